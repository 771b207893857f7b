"""A homogeneous Gaussian field in the plane: contours, specular points and maxima (Lecture V)."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Values, as_given, positive
from bayes_extremes.processes.fields._contours import ROUNDING, Gradient
from bayes_extremes.processes.fields._directional import (
    DirectionalSpectrum,
    checked_orders,
    finite_moment,
)
from bayes_extremes.processes.fields._moments import (
    CURVATURES,
    MOTION,
    SLOPES,
    Derivatives,
    check_covariance,
    finite_number,
    mean_determinant,
    product_orders,
)


@dataclass(frozen=True, eq=False, repr=False)
class GaussianField:
    """A smooth, homogeneous Gaussian field W(x, y), which may move. Make one with a class method.

    Distributions on a contour are by its length, and a direction there is that of the gradient
    (uphill). Equation numbers are Rychlik's. A method raises `InputError` if a moment that it needs
    is missing or diverges.

    Attributes
    ----------
    name
        How the field was made, for its repr.
    mean
        The mean of the field.

    Examples
    --------
    >>> field = GaussianField.isotropic(1.0)
    >>> round(field.contour_length(0.0), 6)
    0.5
    """

    name: str
    mean: float
    _moment: Callable[[int, int, int], float]

    def __post_init__(self) -> None:
        finite_number(self.mean, "The mean")
        positive(self._moment(0, 0, 0), "The variance, moment (0, 0),")

    def __repr__(self) -> str:
        return f"GaussianField.{self.name}"

    @classmethod
    def from_moments(
        cls, moments: Mapping[tuple[int, ...], float], *, mean: float = 0.0
    ) -> "GaussianField":
        """Make a field from its spectral moments.

        Parameters
        ----------
        moments
            The moments, keyed by their orders (x, y) or (x, y, t). They are defined as in
            `DirectionalSpectrum.moment`, so (1, 0, 1) is minus the covariance of Wx and Wt. Only
            those that a result needs must be given; none is taken to be zero.
        mean
            The mean of the field.

        Returns
        -------
        GaussianField

        Raises
        ------
        InputError
            If the variance is missing, a moment is given twice, or the moments are impossible
            together.
        """
        if not isinstance(moments, Mapping):
            raise InputError("Give the moments as a dictionary, such as {(0, 0): 1.0, ...}.")
        known = {
            checked_orders(k): finite_number(value, f"Moment {k}") for k, value in moments.items()
        }
        if len(known) < len(moments):
            raise InputError("A moment is given twice, as (x, y) and as (x, y, 0). Keep one.")

        def moment(*orders: int) -> float:
            if (key := checked_orders(orders)) not in known:
                raise InputError(f"This needs moment {key} in x, y and t. Add it to the moments.")
            return known[key]

        field = cls(f"from_moments({known}, mean={mean})", mean, moment)
        for derivatives in (SLOPES, MOTION, CURVATURES, ((0, 0, 0), *CURVATURES)):
            if known.keys() >= set(keys := product_orders(derivatives)):
                check_covariance(field._moments(derivatives), f"Moments {sorted(set(keys))}")
        return field

    @classmethod
    def from_spectrum(cls, sea: DirectionalSpectrum, *, mean: float = 0.0) -> "GaussianField":
        """Make the surface of a linear sea, in metres and seconds.

        Parameters
        ----------
        sea
            The directional spectrum of the sea.
        mean
            The mean of the field.

        Returns
        -------
        GaussianField

        Raises
        ------
        InputError
            If ``sea`` is not a `DirectionalSpectrum`.
        """
        if not isinstance(sea, DirectionalSpectrum):
            raise InputError("A field needs directions. Give a DirectionalSpectrum.")
        return cls(f"from_spectrum({sea!r}, mean={mean})", mean, cache(partial(finite_moment, sea)))

    @classmethod
    def isotropic(cls, gamma: float, *, std: float = 1.0, mean: float = 0.0) -> "GaussianField":
        """Make a field at rest with correlation exp(-(gamma r)^2 / 2) at distance r.

        Parameters
        ----------
        gamma
            The reciprocal of the correlation length.
        std
            The standard deviation of the field.
        mean
            The mean of the field.

        Returns
        -------
        GaussianField

        Raises
        ------
        InputError
            If ``gamma`` or ``std`` is not positive.
        """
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

    def _moments(self, derivatives: Derivatives) -> Array:
        values = [self._moment(*orders) for orders in product_orders(derivatives)]
        return np.reshape(values, (len(derivatives), -1))

    @cached_property
    def _gradient(self) -> Gradient:
        return Gradient.of(self._moments(SLOPES))

    def contour_length(self, level: ArrayLike) -> Values:
        """Compute the mean length of a contour (Example 16).

        Parameters
        ----------
        level
            The level of the contour, in the unit of the field.

        Returns
        -------
        float or ndarray
            The length per unit area.
        """
        density = stats.norm.pdf(np.asarray(level, dtype=float), self.mean, self.std)
        return as_given(density * self._gradient.mean_length)

    @cached_property
    def _mean_determinant(self) -> float:
        return mean_determinant(self._moments(CURVATURES))

    def specular_density(self, slope_x: ArrayLike = 0.0, slope_y: ArrayLike = 0.0) -> Values:
        """Compute the density of points at which the gradient has a given value (Example 17).

        Parameters
        ----------
        slope_x, slope_y
            The components of the gradient.

        Returns
        -------
        float or ndarray
            Points per unit area.

        Raises
        ------
        InputError
            If the field is long-crested.
        """
        return as_given(self._gradient.density(slope_x, slope_y) * self._mean_determinant)

    def maxima_density(self) -> float:
        """Compute the density of local maxima, a quarter of that of level points (equation 5.10).

        Returns
        -------
        float
            Maxima per unit area.
        """
        return float(self.specular_density()) / 4

    def contour_direction_density(self, direction: ArrayLike) -> Values:
        """Compute the density of the gradient's direction on any contour (equation 5.14).

        Parameters
        ----------
        direction
            The direction of the gradient, in radians from the x axis towards y.

        Returns
        -------
        float or ndarray
            The density beta_u, per radian.

        Raises
        ------
        InputError
            If the field is long-crested.
        """
        return as_given(self._gradient.direction_density(direction))

    def contour_slope_cdf(self, slope: ArrayLike, *, direction: ArrayLike | None = None) -> Values:
        """Compute the distribution of the gradient's length on any contour.

        Parameters
        ----------
        slope
            The length of the gradient.
        direction
            If given, only the parts of the contour whose gradient points this way count.

        Returns
        -------
        float or ndarray
            The share of the contour on which the slope is at most this.
        """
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
    ) -> Values:
        """Compute the distribution, on a contour, of a second Gaussian field Y (Lemma 4).

        Parameters
        ----------
        value
            The value of Y.
        level
            The level of the contour, in the unit of the field.
        covariance
            The three covariances of Y with W, Wx and Wy at one point.
        std
            The standard deviation of Y.
        mean
            The mean of Y.

        Returns
        -------
        float or ndarray
            The share of the contour on which Y is at most ``value``.

        Raises
        ------
        InputError
            If the covariances are not three, or are impossible with this ``std``.
        """
        links, std = np.asarray(covariance, dtype=float), positive(std, "std")
        if links.shape != (3,) or not np.isfinite(links).all():
            raise InputError("covariance takes three finite numbers: with W, with Wx and with Wy.")
        joint = np.diag([self.std**2, 0, 0, std**2])
        joint[1:3, 1:3] = self._moments(SLOPES)
        joint[3, :3] = joint[:3, 3] = links
        check_covariance(joint, "The mark's std and covariances")
        gain = links[0] / self.std**2
        centre = finite_number(mean, "The mean") + gain * (
            finite_number(level, "The level") - self.mean
        )
        excess = np.asarray(value, dtype=float) - centre
        variance = max(std**2 - gain * links[0], (ROUNDING * std) ** 2)
        return as_given(self._gradient.mark_cdf(excess, links[1:], variance))

    def _speed(self, direction: ArrayLike | None) -> tuple[tuple[int, Array, Array], Array, float]:
        """Return Student's t of the speed on each ray, the weights, and the unexplained share."""
        moments = self._moments(MOTION)
        variance = positive(float(moments[2, 2]), "The variance of Wt, moment (0, 0, 2),")
        gain, noise = self._gradient.regression(moments[2, :2], variance)  # of -Wt
        unit, scale, weight = self._gradient.rays(direction)
        student = (3, unit @ gain / scale, noise / scale / math.sqrt(3))
        return student, weight, noise**2 / variance

    def contour_speed_cdf(self, speed: ArrayLike, *, direction: ArrayLike | None = None) -> Values:
        """Compute the distribution of -Wt / |gradient|, any contour's speed (equation 5.16).

        Parameters
        ----------
        speed
            The speed of the contour uphill, in units of length per second.
        direction
            If given, only the parts of the contour whose gradient points this way count.

        Returns
        -------
        float or ndarray
            The share of the contour on which the speed is at most this.

        Raises
        ------
        InputError
            If the field does not move.
        """
        student, weight, _ = self._speed(direction)
        return as_given(
            np.sum(weight * stats.t.cdf(np.asarray(speed)[..., None], *student), axis=-1)
        )

    def contour_velocity_density(self, speed: ArrayLike, direction: ArrayLike) -> Values:
        """Compute the joint density of a contour's speed and direction (Example 18).

        Parameters
        ----------
        speed
            The speed of the contour uphill, in units of length per second.
        direction
            The direction of the gradient, in radians from the x axis towards y.

        Returns
        -------
        float or ndarray
            The density, per unit of speed and per radian.

        Raises
        ------
        InputError
            If the field is at rest, is long-crested, or moves rigidly.
        """
        student, _, unexplained = self._speed(direction)
        if unexplained < ROUNDING:
            raise InputError(
                "The field moves rigidly, so the direction fixes the speed and they have no joint "
                "density. Use contour_speed_cdf."
            )
        given = np.asarray(stats.t.pdf(np.asarray(speed)[..., None], *student))[..., 0]
        return as_given(given * self._gradient.direction_density(direction))
