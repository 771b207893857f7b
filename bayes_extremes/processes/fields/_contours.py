"""The gradient of a Gaussian field, seen along a contour (Rychlik's Lemma 4).

In coordinates where the gradient is standard normal it is R times a unit vector. On a contour R is
chi with three degrees of freedom, and each unit vector is weighted by the slope s it stands for.
Integrating over that vector, not over the direction on the ground, stays accurate as crests grow
long.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array

ROUNDING = 1e-9
_LONG_CRESTED = 1e-6  # the ratio of the two slopes' standard deviations
_RAYS = 2048


def _unit(angle: ArrayLike) -> Array:
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def _chi_plus_normal_cdf(value: Array, chi: Array, normal: float) -> Array:
    """P(chi R + normal U <= value): by parts, a skew-normal distribution and a remainder."""
    scale = np.hypot(chi, normal)
    z, skew, share = np.clip(value / scale, -40, 40), chi / normal, chi / scale
    rest = share * z * special.ndtr(skew * z) + normal / scale * stats.norm.pdf(skew * z)
    return special.ndtr(z) - 2 * special.owens_t(z, skew) - 2 * share * stats.norm.pdf(z) * rest


@dataclass(frozen=True, eq=False)
class Gradient:
    """A gradient by its principal axes (columns) and its standard deviations along them."""

    axes: Array
    stds: Array

    @classmethod
    def of(cls, covariance: Array) -> "Gradient":
        """From the covariance of Wx and Wy, in any orientation."""
        variances, axes = np.linalg.eigh(covariance)
        if not variances[1] > 0:
            raise InputError("The field is flat. Moment (2, 0) or (0, 2) must be above zero.")
        if variances[0] < _LONG_CRESTED**2 * variances[1]:
            variances[0] = 0.0
        return cls(axes, np.sqrt(variances))

    @property
    def mean_length(self) -> float:
        """The mean slope over the whole plane."""
        low, high = self.stds
        return float(math.sqrt(2 / math.pi) * high * special.ellipe(1 - (low / high) ** 2))

    def _standard(self, vector: Array) -> Array:
        if not self.stds[0]:
            raise InputError(
                "The field is long-crested: its gradient keeps to one line, so it has no isolated "
                "level points and no spread of directions. Give it some spreading."
            )
        return vector @ self.axes / self.stds

    def density(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The gradient's density over the whole plane."""
        standard = self._standard(np.stack(np.broadcast_arrays(x, y), axis=-1))
        return np.prod(stats.norm.pdf(standard) / self.stds, axis=-1)

    def rays(self, direction: ArrayLike | None) -> tuple[Array, Array, Array]:
        """Standard unit vectors, their slopes s and their weights, to sum over a last axis.

        They cover the contour, or only its parts with a given direction.
        """
        if direction is None:
            unit = _unit((np.arange(_RAYS) + 0.5) * 2 * np.pi / _RAYS)
            scale = np.linalg.norm(unit * self.stds, axis=-1)
            return unit, scale, scale / scale.sum()
        standard = self._standard(_unit(np.asarray(direction, dtype=float)[..., None]))
        scale = 1 / np.linalg.norm(standard, axis=-1)
        return standard * scale[..., None], scale, np.ones(1)

    def direction_density(self, direction: ArrayLike) -> Array:
        """Proportional to s cubed (equation 5.14)."""
        scale = self.rays(direction)[1][..., 0]
        return scale**3 / (math.sqrt(8 * math.pi) * self.stds.prod() * self.mean_length)

    def regression(self, covariance: Array, variance: float) -> tuple[Array, float]:
        """A variable's coefficients on the standard gradient, and the deviation that is left."""
        gain = covariance @ self.axes / np.where(self.stds > 0, self.stds, np.inf)
        return gain, math.sqrt(max(variance - float(gain @ gain), ROUNDING**2 * variance))

    def mark_cdf(self, value: Array, covariance: Array, variance: float) -> Array:
        """On a contour, for a variable of mean zero with this covariance with the gradient."""
        gain, noise = self.regression(covariance, variance)
        unit, _, weight = self.rays(None)
        return np.clip(_chi_plus_normal_cdf(value[..., None], unit @ gain, noise) @ weight, 0, 1)
