"""A homogeneous Gaussian field in the plane: contours, specular points and maxima (Lecture V)."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import as_given, positive
from bayes_extremes.processes.fields._contours import ROUNDING, Gradient
from bayes_extremes.processes.fields._directional import (
    DirectionalSpectrum,
    checked_orders,
    finite_moment,
)

# Derivatives, by their orders in x, y and t.
_Derivatives = Sequence[tuple[int, int, int]]
_SLOPES = ((1, 0, 0), (0, 1, 0))
_MOTION = (*_SLOPES, (0, 0, 1))
_CURVATURES = ((2, 0, 0), (1, 1, 0), (0, 2, 0))
_DETERMINANT = np.array([[0, 0, 0.5], [0, -1, 0], [0.5, 0, 0]])


def _products(derivatives: _Derivatives) -> list[tuple[int, int, int]]:
    return [(a + x, b + y, c + t) for a, b, c in derivatives for x, y, t in derivatives]


def _check_covariance(matrix: Array, what: str) -> None:
    scale = np.sqrt(np.maximum(np.abs(np.diag(matrix)), 1e-150))
    if np.linalg.eigvalsh(matrix / np.outer(scale, scale))[0] < -ROUNDING:
        raise InputError(
            f"{what} are impossible together: they give a negative variance or a correlation "
            "beyond 1. Check their values and units."
        )


def _finite(value: Any, what: str) -> float:
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise InputError(f"{what} is {value!r}, but it must be a finite number. Correct it.")
    return float(value)


@dataclass(frozen=True, eq=False, repr=False)
class GaussianField:
    """A smooth, homogeneous Gaussian field W(x, y), which may move. Make one with a class method.

    Distributions on a contour are by its length, and a direction there is that of the gradient
    (uphill), in radians from the x axis towards y.
    """

    name: str
    mean: float
    _moment: Callable[[int, int, int], float]

    def __post_init__(self) -> None:
        _finite(self.mean, "The mean")
        positive(self._moment(0, 0, 0), "The variance, moment (0, 0),")

    def __repr__(self) -> str:
        return f"GaussianField.{self.name}"

    @classmethod
    def from_moments(
        cls, moments: Mapping[tuple[int, ...], float], *, mean: float = 0.0
    ) -> "GaussianField":
        """From spectral moments keyed by their orders (x, y) or (x, y, t).

        They are defined as in `DirectionalSpectrum.moment`, so (1, 0, 1) is minus the covariance
        of Wx and Wt. Only those that a result needs must be given; none is taken to be zero.
        """
        if not isinstance(moments, Mapping):
            raise InputError("Give the moments as a dictionary, such as {(0, 0): 1.0, ...}.")
        known = {checked_orders(k): _finite(value, f"Moment {k}") for k, value in moments.items()}
        if len(known) < len(moments):
            raise InputError("A moment is given twice, as (x, y) and as (x, y, 0). Keep one.")

        def moment(*orders: int) -> float:
            if (key := checked_orders(orders)) not in known:
                raise InputError(f"This needs moment {key} in x, y and t. Add it to the moments.")
            return known[key]

        field = cls(f"from_moments({known}, mean={mean})", mean, moment)
        for derivatives in (_SLOPES, _MOTION, _CURVATURES, ((0, 0, 0), *_CURVATURES)):
            if known.keys() >= set(keys := _products(derivatives)):
                _check_covariance(field._moments(derivatives), f"Moments {sorted(set(keys))}")
        return field

    @classmethod
    def from_spectrum(cls, sea: DirectionalSpectrum, *, mean: float = 0.0) -> "GaussianField":
        """The surface of a linear sea."""
        if not isinstance(sea, DirectionalSpectrum):
            raise InputError("A field needs directions. Give a DirectionalSpectrum.")
        return cls(f"from_spectrum({sea!r}, mean={mean})", mean, cache(partial(finite_moment, sea)))

    @classmethod
    def isotropic(cls, gamma: float, *, std: float = 1.0, mean: float = 0.0) -> "GaussianField":
        """A field at rest with correlation exp(-(gamma r)^2 / 2) at distance r."""
        variance, wave_number = positive(std, "std") ** 2, stats.norm(0, positive(gamma, "gamma"))

        def moment(x: int, y: int, t: int) -> float:
            if t:
                raise InputError("This field does not move. Use from_spectrum or from_moments.")
            return float(variance * wave_number.moment(x) * wave_number.moment(y))

        return cls(f"isotropic({gamma}, std={std}, mean={mean})", mean, cache(moment))

    @property
    def std(self) -> float:
        """The standard deviation."""
        return math.sqrt(self._moment(0, 0, 0))

    def _moments(self, derivatives: _Derivatives) -> Array:
        values = [self._moment(*orders) for orders in _products(derivatives)]
        return np.reshape(values, (len(derivatives), -1))

    @cached_property
    def _gradient(self) -> Gradient:
        return Gradient.of(self._moments(_SLOPES))

    def contour_length(self, level: ArrayLike) -> Any:
        """The mean length of the contour at this level, per unit area (Example 16)."""
        density = stats.norm.pdf(np.asarray(level, dtype=float), self.mean, self.std)
        return as_given(density * self._gradient.mean_length)

    @cached_property
    def _mean_determinant(self) -> float:
        """E|Wxx Wyy - Wxy^2| (Longuet-Higgins; equation 5.9)."""
        variances, axes = np.linalg.eigh(self._moments(_CURVATURES))
        root = axes * np.sqrt(np.maximum(variances, 0))
        low, middle, high = np.linalg.eigvalsh(root.T @ _DETERMINANT @ root)
        if not low < 0 < high:
            return 0.0
        middle = min(middle, 1e-100 * low)
        rest = middle * (high - low) / (low * (high - middle))  # 1 - k^2
        bracket = (high - middle) * special.ellipe(1 - rest) + middle * special.ellipkm1(rest)
        return float(4 / math.pi * math.sqrt(-low / (high - middle)) * bracket)

    def specular_density(self, slope_x: ArrayLike = 0.0, slope_y: ArrayLike = 0.0) -> Any:
        """Points per unit area at which the gradient has this value (Example 17)."""
        return as_given(self._gradient.density(slope_x, slope_y) * self._mean_determinant)

    def maxima_density(self) -> float:
        """Local maxima per unit area: a quarter of the level points (equation 5.10)."""
        return float(self.specular_density()) / 4

    def contour_direction_density(self, direction: ArrayLike) -> Any:
        """The density of the gradient's direction on any contour (beta_u, equation 5.14)."""
        return as_given(self._gradient.direction_density(direction))

    def contour_slope_cdf(self, slope: ArrayLike, *, direction: ArrayLike | None = None) -> Any:
        """The distribution of the gradient's length on any contour, or where it has a direction."""
        _, scale, weight = self._gradient.rays(direction)
        ratio = np.asarray(slope, dtype=float)[..., None] / scale
        return as_given(np.sum(weight * stats.chi.cdf(ratio, 3), axis=-1))

    def contour_mark_cdf(
        self,
        value: ArrayLike,
        level: float,
        *,
        covariance: ArrayLike,
        std: float,
        mean: float = 0.0,
    ) -> Any:
        """The distribution, on a contour, of a second Gaussian field Y (Lemma 4).

        Y has this ``mean`` and ``std``, and this ``covariance`` with W, Wx and Wy at one point.
        """
        links, std = np.asarray(covariance, dtype=float), positive(std, "std")
        if links.shape != (3,) or not np.isfinite(links).all():
            raise InputError("covariance takes three finite numbers: with W, with Wx and with Wy.")
        joint = np.diag([self.std**2, 0, 0, std**2])
        joint[1:3, 1:3] = self._moments(_SLOPES)
        joint[3, :3] = joint[:3, 3] = links
        _check_covariance(joint, "The mark's std and covariances")
        gain = links[0] / self.std**2
        centre = _finite(mean, "The mean") + gain * (_finite(level, "The level") - self.mean)
        excess = np.asarray(value, dtype=float) - centre
        variance = max(std**2 - gain * links[0], (ROUNDING * std) ** 2)
        return as_given(self._gradient.mark_cdf(excess, links[1:], variance))

    def _speed(self, direction: ArrayLike | None) -> tuple[Any, Array, float]:
        """The speed's distribution along each ray, the rays' weights, and its unexplained share."""
        moments = self._moments(_MOTION)
        variance = positive(float(moments[2, 2]), "The variance of Wt, moment (0, 0, 2),")
        gain, noise = self._gradient.regression(moments[2, :2], variance)  # of -Wt
        unit, scale, weight = self._gradient.rays(direction)
        speed = stats.t(3, unit @ gain / scale, noise / scale / math.sqrt(3))
        return speed, weight, noise**2 / variance

    def contour_speed_cdf(self, speed: ArrayLike, *, direction: ArrayLike | None = None) -> Any:
        """The distribution of -Wt / |gradient|, the speed of any contour uphill (equation 5.16).

        With ``direction``, it is that on the parts of the contour whose gradient points that way.
        """
        along, weight, _ = self._speed(direction)
        return as_given(np.sum(weight * along.cdf(np.asarray(speed)[..., None]), axis=-1))

    def contour_velocity_density(self, speed: ArrayLike, direction: ArrayLike) -> Any:
        """The joint density of that speed and its direction (Example 18)."""
        along, _, unexplained = self._speed(direction)
        if unexplained < ROUNDING:
            raise InputError(
                "The field moves rigidly, so the direction fixes the speed and they have no joint "
                "density. Use contour_speed_cdf."
            )
        given = along.pdf(np.asarray(speed)[..., None])[..., 0]
        return as_given(given * self._gradient.direction_density(direction))
