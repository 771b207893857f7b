"""What a Gaussian process shows at its crossings: slopes, Slepian models and local maxima."""

import math
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Seed, Values, as_given, finite, numbers
from bayes_extremes.processes.gaussian._process import GaussianProcess, as_gaussian, standard_score
from bayes_extremes.processes.spectra import FrequencyFunction, Spectrum, gauss_rule

type Direction = Literal["up", "down", "both"]

_SIGNS = {"up": (1.0,), "down": (-1.0,), "both": (1.0, -1.0)}
_ROUNDING = 1e-8


def upcrossing_slope(process: GaussianProcess | Spectrum) -> Any:
    """Return the distribution of the slope at upcrossings of any level.

    It is Rayleigh (Rychlik's Lemma 1). The slope at downcrossings is its mirror image.

    Parameters
    ----------
    process
        A Gaussian process, or the spectrum of one of mean zero.

    Returns
    -------
    frozen SciPy distribution
        Of the slope, in the unit of the process per second.

    Raises
    ------
    InputError
        If the spectrum's second moment diverges.
    """
    from scipy import stats  # slow to import, and no fit needs it

    return stats.rayleigh(
        scale=math.sqrt(as_gaussian(process).spectrum.details.finite_moments(2)[0])
    )


def local_maximum_exceedance(process: GaussianProcess | Spectrum, level: ArrayLike) -> Values:
    """Compute the share of local maxima above a level (Rychlik's equations 4.14 and 4.16).

    Parameters
    ----------
    process
        A Gaussian process, or the spectrum of one of mean zero.
    level
        The level, in the unit of the process.

    Returns
    -------
    float or ndarray

    Raises
    ------
    InputError
        If the spectrum's fourth moment diverges.
    """
    given = as_gaussian(process)
    score, b = standard_score(given, numbers(level, "Levels")), given.spectrum.irregularity
    a = max(math.sqrt(1 - b**2), 1e-100)
    return as_given(ndtr(-score / a) + b * np.exp(-(score**2) / 2) * ndtr(score * b / a))


def local_maximum_rate(process: GaussianProcess | Spectrum, above: ArrayLike = -math.inf) -> Values:
    """Compute how often the process has a local maximum.

    Parameters
    ----------
    process
        A Gaussian process, or the spectrum of one of mean zero.
    above
        Only maxima above this level count. By default all do.

    Returns
    -------
    float or ndarray
        Local maxima per second.

    Raises
    ------
    InputError
        If the spectrum's fourth moment diverges.
    """
    spectrum = as_gaussian(process).spectrum
    return local_maximum_exceedance(process, above) / (spectrum.irregularity * spectrum.mean_period)


@dataclass(frozen=True, eq=False)
class SlepianModel:
    """Values seen at crossings: ``base + per_slope * slope + noise``.

    This is Rychlik's Lemma 2, equation 4.10. The slope is ``slope_std`` times a Rayleigh variable
    with the sign of the crossing. The noise is Gaussian and independent of it. Make one with
    `slepian_marks` or `slepian_path`.

    Attributes
    ----------
    base
        The mean of each value at a crossing of zero slope.
    per_slope
        The change of each value per unit of slope.
    residual
        The covariance matrix of the noise.
    slope_std
        The standard deviation of the slope at any instant, per second.
    direction
        Which crossings count: ``"up"``, ``"down"`` or ``"both"``.
    """

    base: Array
    per_slope: Array
    residual: Array
    slope_std: float
    direction: Direction
    _scale: Array = field(repr=False)

    def __post_init__(self) -> None:
        if self.direction not in _SIGNS:
            raise unknown_name("direction", self.direction, _SIGNS)

    @property
    def _mean_slope(self) -> float:
        return self.slope_std * math.sqrt(math.pi / 2) * float(np.mean(_SIGNS[self.direction]))

    @property
    def mean(self) -> Array:
        """The mean over many crossings."""
        return self.base + self.per_slope * self._mean_slope

    @property
    def covariance(self) -> Array:
        """The covariance over many crossings. The values are not Gaussian."""
        slope_variance = 2 * self.slope_std**2 - self._mean_slope**2
        return self.residual + slope_variance * np.outer(self.per_slope, self.per_slope)

    @property
    def std(self) -> Array:
        """The standard deviation over many crossings."""
        return np.sqrt(np.maximum(np.diag(self.covariance), 0.0))

    def sample(self, size: int, *, seed: Seed = None) -> Array:
        """Draw the values at independent crossings.

        Parameters
        ----------
        size
            The number of crossings.
        seed
            The seed or generator of the random numbers. The same seed gives the same result.

        Returns
        -------
        ndarray
            One row for each crossing.

        Raises
        ------
        InputError
            If ``size`` is not a whole number of at least 1.
        """
        if not isinstance(size, Integral) or size < 1:
            raise InputError(f"size is {size!r}. Give a whole number of at least 1.")
        random = np.random.default_rng(seed)
        slope = random.rayleigh(self.slope_std, size) * random.choice(_SIGNS[self.direction], size)
        # Marks may be in pascals and in metres, so factor on a common scale: that of any instant,
        # because the spread at a crossing can be mere rounding.
        scale = self._scale
        variances, axes = np.linalg.eigh(self.residual / np.outer(scale, scale))
        noise = random.standard_normal((size, scale.size)) * np.sqrt(np.maximum(variances, 0.0))
        return self.base + np.outer(slope, self.per_slope) + noise @ axes.T * scale


def _condition(
    joint: Array, means: Array, level: float, direction: Direction, kept: slice
) -> SlepianModel:
    """Regress on the first two variables, the process and its slope (equations 4.11, 4.12)."""
    links = joint[kept, :2]
    gains = links / np.diag(joint)[:2]
    base = means[kept] + gains[:, 0] * (float(finite(level, "Levels")) - means[0])
    residual = joint[kept, kept] - gains @ links.T
    stds = np.sqrt(np.diag(joint))
    return SlepianModel(base, gains[:, 1], residual, float(stds[1]), direction, stds[kept])


def checked_covariance(covariance: ArrayLike) -> Array:
    """The covariance of a stationary process, its slope, and any marks."""
    joint = finite(covariance, "Covariances")
    if joint.ndim != 2 or not 2 <= len(joint) == joint.shape[1]:
        raise InputError("Give the square covariance matrix of the process, its slope and marks.")
    if not (np.diag(joint) > 0).all():
        raise InputError("Each variance, on the covariance's diagonal, must be above zero.")
    correlation = joint / np.sqrt(np.outer(np.diag(joint), np.diag(joint)))
    if (
        np.abs(correlation - correlation.T).max() > _ROUNDING
        or np.linalg.eigvalsh(correlation)[0] < -_ROUNDING
    ):
        raise InputError(
            "No variables have this covariance: it must be symmetric and positive semidefinite. "
            "Check its correlations."
        )
    if abs(correlation[0, 1]) > _ROUNDING:
        raise InputError(
            "A stationary process is uncorrelated with its own slope. Put the process first and "
            "its slope second, with a covariance of zero."
        )
    return joint


def slepian_marks(
    covariance: ArrayLike, level: float, *, mean: ArrayLike = 0.0, direction: Direction = "up"
) -> SlepianModel:
    """Model the slope Z' and the marks Y1, ... at the instants when Z crosses a level.

    Parameters
    ----------
    covariance
        The covariance matrix of (Z, Z', Y1, ...) at any instant (Rychlik's equation 4.9), as from
        `response_covariance`.
    level
        The level that Z crosses.
    mean
        The means of (Z, Z', Y1, ...). That of the slope must be zero.
    direction
        Which crossings count: ``"up"``, ``"down"`` or ``"both"``.

    Returns
    -------
    SlepianModel
        Of (Z', Y1, ...).

    Raises
    ------
    InputError
        If the covariance is impossible for a stationary process, or the means do not match it.
    """
    joint, means = checked_covariance(covariance), finite(mean, "Means")
    means = np.full(len(joint), means) if means.ndim == 0 else means
    if means.shape != (len(joint),) or means[1] != 0:
        raise InputError(f"Give {len(joint)} means: the process's, 0 for its slope, each mark's.")
    return _condition(joint, means, level, direction, slice(1, None))


def slepian_path(
    process: GaussianProcess | Spectrum,
    level: float,
    lags: ArrayLike,
    *,
    direction: Direction = "up",
) -> SlepianModel:
    """Model the process itself around the instants when it crosses a level.

    Parameters
    ----------
    process
        A Gaussian process, or the spectrum of one of mean zero.
    level
        The level, in the unit of the process.
    lags
        Seconds after the crossing. A negative lag is before it.
    direction
        Which crossings count: ``"up"``, ``"down"`` or ``"both"``.

    Returns
    -------
    SlepianModel
        Of the process at each lag.

    Raises
    ------
    InputError
        If the lags are not one list of finite numbers, or the spectrum's second moment diverges.
    """
    given, times = as_gaussian(process), finite(lags, "Lags")
    if times.ndim > 1 or not times.size:
        raise InputError("Give the lags as one list of seconds.")
    spectrum, times = given.spectrum, np.r_[0.0, 0.0, times]
    # An even grid has few distinct differences, once rounding is set aside.
    apart = np.round(np.abs(times[:, None] - times) / spectrum.mean_period, 12)
    distinct, place = np.unique(apart.ravel(), return_inverse=True)
    joint = spectrum.details.covariance(distinct * spectrum.mean_period, 0)[place].reshape(
        apart.shape
    )
    joint[1] = joint[:, 1] = -spectrum.covariance(times, 1)
    joint[1, 1] = spectrum.details.finite_moments(2)[0]
    return _condition(joint, np.full(times.size, given.mean), level, direction, slice(2, None))


def response_covariance(
    spectrum: Spectrum, crossing: FrequencyFunction, *marks: FrequencyFunction
) -> Array:
    """Compute the covariance of linear responses to one load (Rychlik's equation 4.9).

    Each transfer function maps rad/s to the complex gain on exp(+i omega t): a derivative is ``1j *
    omega``. Conjugate gains that follow the other convention.

    Parameters
    ----------
    spectrum
        The spectrum of the load.
    crossing
        The transfer function of Z, the response whose crossings are watched.
    *marks
        The transfer functions of Y1, Y2 and so on.

    Returns
    -------
    ndarray
        The covariance matrix of (Z, Z', Y1, ...).

    Raises
    ------
    InputError
        If the variance of a response, or of Z', diverges.
    """
    responses = [spectrum.through(transfer) for transfer in (crossing, *marks)]
    responses[0].details.finite_moments(2)
    for response in responses:
        response.details.finite_moments(0)
    edges = np.unique(np.concatenate([response.details.edges for response in responses]))
    omega, weights = (part.ravel() for part in gauss_rule(edges))
    transfers = (crossing, lambda w: 1j * w * np.asarray(crossing(w)), *marks)
    gains = np.array([np.broadcast_to(transfer(omega), omega.shape) for transfer in transfers])
    joint = ((gains * weights * spectrum.density(omega)) @ gains.conj().T).real
    joint[0, 1] = joint[1, 0] = 0.0
    return (joint + joint.T) / 2
