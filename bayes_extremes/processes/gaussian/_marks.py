"""What a Gaussian process shows at its crossings: slopes, Slepian models and local maxima."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import as_given, finite, numbers
from bayes_extremes.processes.gaussian._process import GaussianProcess, as_gaussian, standard_score
from bayes_extremes.processes.spectra import Spectrum, gauss_rule

type Direction = Literal["up", "down", "both"]

_SIGNS = {"up": (1.0,), "down": (-1.0,), "both": (1.0, -1.0)}
_ROUNDING = 1e-8


def upcrossing_slope(process: GaussianProcess | Spectrum) -> Any:
    """The distribution of the slope at upcrossings of any level, as a SciPy distribution.

    It is Rayleigh (Rychlik's Lemma 1). The slope at downcrossings is its mirror image.
    """
    from scipy import stats  # slow to import, and no fit needs it

    return stats.rayleigh(
        scale=math.sqrt(as_gaussian(process).spectrum.details.finite_moments(2)[0])
    )


def local_maximum_exceedance(process: GaussianProcess | Spectrum, level: ArrayLike) -> Any:
    """The share of local maxima that lie above the level (equations 4.14 and 4.16)."""
    given = as_gaussian(process)
    score, b = standard_score(given, numbers(level, "Levels")), given.spectrum.irregularity
    a = max(math.sqrt(1 - b**2), 1e-100)
    return as_given(ndtr(-score / a) + b * np.exp(-(score**2) / 2) * ndtr(score * b / a))


def local_maximum_rate(process: GaussianProcess | Spectrum, above: ArrayLike = -math.inf) -> Any:
    """Local maxima per second, or only those above a level."""
    spectrum = as_gaussian(process).spectrum
    return local_maximum_exceedance(process, above) / (spectrum.irregularity * spectrum.mean_period)


@dataclass(frozen=True, eq=False)
class SlepianModel:
    """Values seen at crossings: ``base + per_slope * slope + noise`` (Lemma 2, equation 4.10).

    The slope is ``slope_std`` times a Rayleigh variable with the sign of the crossing. The noise
    is Gaussian, independent of it, with covariance ``residual``. Make one with `slepian_marks`
    or `slepian_path`.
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

    def sample(self, size: int, *, seed: Any = None) -> Array:
        """Independent crossings, one a row."""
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
    """The slope and the marks (Z', Y1, ...) at the instants when Z crosses the level.

    ``covariance`` (equation 4.9) and ``mean`` are those of (Z, Z', Y1, ...) at any instant.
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
    """The process itself, ``lags`` seconds after it crosses the level; a negative lag is before."""
    given, times = as_gaussian(process), finite(lags, "Lags")
    if times.ndim > 1 or not times.size:
        raise InputError("Give the lags as one list of seconds.")
    spectrum, times = given.spectrum, np.r_[0.0, 0.0, times]
    # An even grid has few distinct differences, once rounding is set aside.
    apart = np.round(np.abs(times[:, None] - times) / spectrum.mean_period, 12)
    distinct, place = np.unique(apart.ravel(), return_inverse=True)
    joint = spectrum.covariance(distinct * spectrum.mean_period)[place].reshape(apart.shape)
    joint[1] = joint[:, 1] = -spectrum.covariance(times, 1)
    joint[1, 1] = spectrum.details.finite_moments(2)[0]
    return _condition(joint, np.full(times.size, given.mean), level, direction, slice(2, None))


def response_covariance(
    spectrum: Spectrum, crossing: Callable[[Array], Any], *marks: Callable[[Array], Any]
) -> Array:
    """The covariance of (Z, Z', Y1, ...), linear responses to one load (equation 4.9).

    Each transfer function maps rad/s to the complex gain on exp(+i omega t): a derivative is
    ``1j * omega``. Conjugate gains that follow the other convention.
    """
    responses = [spectrum.through(transfer) for transfer in (crossing, *marks)]
    responses[0].details.finite_moments(2)
    for response in responses:
        response.details.finite_moments(0)
    edges = np.unique(np.concatenate([response.details.edges for response in responses]))
    omega, weights = (part.ravel() for part in gauss_rule(edges))
    transfers = (crossing, lambda w: 1j * w * crossing(w), *marks)
    gains = np.array([np.broadcast_to(transfer(omega), omega.shape) for transfer in transfers])
    joint = ((gains * weights * spectrum.density(omega)) @ gains.conj().T).real
    joint[0, 1] = joint[1, 0] = 0.0
    return (joint + joint.T) / 2
