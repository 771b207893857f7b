"""Winterstein's Hermite transformation of a Gaussian process, matched exactly to two moments."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Values

_BLOCKS = 20
_LARGEST = 0.3


def shape_statistics(values: Array) -> tuple[Array, Array]:
    """Skewness and kurtosis, and their covariance by the jackknife over long blocks."""
    mean, std = values.mean(), values.std()
    blocks = (((block - mean) / std) for block in np.array_split(values, _BLOCKS))
    sums = np.array([[z.size, z.sum(), z @ z, z * z @ z, z * z @ (z * z)] for z in blocks])
    kept = np.vstack([sums.sum(axis=0), sums.sum(axis=0) - sums])
    a, b, c, d = (kept[:, 1:] / kept[:, :1]).T
    variance = np.maximum(b - a * a, 1e-12)
    third, fourth = c - 3 * a * b + 2 * a**3, d - 4 * a * c + 6 * a * a * b - 3 * a**4
    statistics = np.array([third / variance**1.5, fourth / variance**2])
    return statistics[:, 0], (_BLOCKS - 1) * np.cov(statistics[:, 1:], ddof=0) + 1e-10 * np.eye(2)


@dataclass(frozen=True, eq=False)
class Hermite:
    """x = (z + c3 (z^2 - 1) + c4 (z^3 - 3 z)) / norm, of unit variance and always rising."""

    c3: Array
    c4: Array

    @property
    def _variance(self) -> Array:
        return 1 + 2 * self.c3**2 + 6 * self.c4**2

    @property
    def skewness(self) -> Array:
        """The skewness of x."""
        a, b = self.c3, self.c4
        return a * (6 + 36 * b + 8 * a * a + 108 * b * b) / self._variance**1.5

    @property
    def kurtosis(self) -> Array:
        """The kurtosis of x, which is 3 for a Gaussian."""
        a, b = self.c3**2, self.c4
        total = 3 + b * (24 + b * (252 + b * (1296 + 3348 * b)))
        return (total + a * (60 + 60 * a + b * (576 + 2232 * b))) / self._variance**2

    @classmethod
    def matching(cls, skewness: Array, kurtosis: Array) -> "Hermite":
        """Find the cubic with these moments; a kurtosis too low for a rising one is raised."""
        low, high = np.full(np.shape(skewness), 1e-6), np.full(np.shape(skewness), _LARGEST)
        for _ in range(30):
            c4, c3 = (low + high) / 2, 0 * low
            for _ in range(8):
                c3 = np.clip(c3 + (skewness - cls(c3, c4).skewness) / (6 + 30 * c4), -0.6, 0.6)
            steepest = np.sqrt(3 * c4 * (1 - 3 * c4))
            more = (cls(c3, c4).kurtosis < kurtosis) | ((np.abs(c3) > steepest) & (c4 < 1 / 6))
            low, high = np.where(more, c4, low), np.where(more, high, c4)
        return cls(np.clip(c3, -steepest, steepest), c4)

    @property
    def out_of_range(self) -> NDArray[np.bool_]:
        """Whether the tails are too heavy for a cubic."""
        return self.c4 > 0.999 * _LARGEST

    @property
    def period_ratio(self) -> Array:
        """The mean period of z over that which the spectrum of x gives."""
        return np.sqrt((1 + 4 * self.c3**2 + 18 * self.c4**2) / self._variance)

    def forward(self, z: Values) -> Array:
        """Transform the Gaussian z to x."""
        return (z + self.c3 * (z * z - 1) + self.c4 * (z**3 - 3 * z)) / np.sqrt(self._variance)

    def inverse(self, x: Array) -> Array:
        """Transform x back to z, the cubic's one real root."""
        a, shift = self.c3 / self.c4, self.c3 / (3 * self.c4)
        linear = 1 / self.c4 - 3
        p = np.maximum(linear - a * shift, 1e-9)
        q = 2 * shift**3 - shift * linear - a - x * np.sqrt(self._variance) / self.c4
        return -2 * np.sqrt(p / 3) * np.sinh(np.arcsinh(1.5 * q / p * np.sqrt(3 / p)) / 3) - shift
