"""Distributions named by their mean and standard deviation, as codes give them, or SciPy's."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special, stats
from scipy.stats.distributions import rv_frozen

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.ops.internal import Array


def _lognormal(mean: float, sd: float) -> rv_frozen:
    variance = math.log1p((sd / mean) ** 2)
    return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))


def _gumbel(mean: float, sd: float) -> rv_frozen:
    scale = sd * math.sqrt(6) / math.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def _weibull(mean: float, sd: float) -> rv_frozen:
    target = math.log1p((sd / mean) ** 2)
    inverse = optimize.brentq(
        lambda x: math.lgamma(1 + 2 * x) - 2 * math.lgamma(1 + x) - target, 0, 50
    )
    return stats.weibull_min(1 / inverse, scale=mean / math.gamma(1 + inverse))


_FAMILIES: dict[str, Callable[[float, float], rv_frozen]] = {
    "normal": stats.norm,
    "lognormal": _lognormal,
    "gumbel": _gumbel,
    "weibull": _weibull,
    "gamma": lambda mean, sd: stats.gamma((mean / sd) ** 2, scale=sd**2 / mean),
}
_SCIPY_NAMES = {"norm": "normal", "lognorm": "lognormal", "expon": "exponential"}
_SCIPY_NAMES |= {"gumbel_r": "gumbel", "genextreme": "gev", "weibull_min": "weibull"}


def at_scores(frozen: rv_frozen, scores: Array) -> Array:
    """The quantiles of a SciPy distribution with these normal scores, accurate in both tails."""
    tail = special.ndtr(-np.abs(scores))
    return np.where(scores < 0, frozen.ppf(tail), frozen.isf(tail))


@dataclass(frozen=True)
class Distribution:
    """A distribution named by its mean and standard deviation, as codes give them.

    Parameters
    ----------
    name : {"normal", "lognormal", "gumbel", "weibull", "gamma"}
        The family. Gumbel's is that of maxima.
    mean, sd : float
        Those of the quantity itself, not of its logarithm, in its own unit. An ``sd`` of 0 makes
        it a constant.

    Raises
    ------
    InputError
        If the name is unknown, the sd is negative, or the family cannot have that mean.
    """

    name: str
    mean: float
    sd: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", str(self.name).strip().lower())
        if self.name not in _FAMILIES:
            raise unknown_name("distribution", self.name, _FAMILIES)
        if not (math.isfinite(self.mean) and 0 <= self.sd < math.inf):
            raise InputError("A distribution needs a finite mean, and an sd that is not negative.")
        if self.name not in ("normal", "gumbel") and self.mean <= 0:
            raise InputError(
                f"The mean of a {self.name} distribution must be positive. Correct it."
            )

    def __str__(self) -> str:
        return f"{self.name}, mean {self.mean:g}, sd {self.sd:g}" if self.sd else f"{self.mean:g}"


@dataclass(frozen=True, eq=False)
class SciPyVariable:
    """A frozen SciPy distribution, with a centre and a scatter that exist for any tail.

    ``sd`` is half the central 68 % range. ``mean`` is the median if a tail takes it out of that.
    """

    frozen: rv_frozen
    family: str
    mean: float
    sd: float

    @classmethod
    def of(cls, frozen: rv_frozen, what: str) -> "SciPyVariable":
        """Raise `InputError` unless it is one continuous distribution with valid parameters."""
        if not isinstance(frozen.dist, stats.rv_continuous):
            raise InputError(f"{what} is a discrete distribution. Give a continuous one.")
        family = frozen.dist.name
        if np.ndim(median := frozen.median()) or not np.isfinite(median):
            raise InputError(
                f"{what} has parameters that SciPy's {family} cannot take. Give one "
                "valid number for each."
            )
        (low, high), mean = at_scores(frozen, np.array([-1.0, 1.0])), float(frozen.mean())
        return cls(
            frozen, family, mean if low <= mean <= high else float(median), float(high - low) / 2
        )

    def __str__(self) -> str:
        low, median, high = (f"{x:.4g}" for x in self.frozen.ppf([0.05, 0.5, 0.95]))
        return (
            f"{_SCIPY_NAMES.get(self.family, self.family)}, median {median}, 5 % {low}, 95 % {high}"
        )


type Variable = Distribution | SciPyVariable


@lru_cache(maxsize=64)
def _scipy_form(name: str, mean: float, sd: float) -> rv_frozen:
    return _FAMILIES[name](mean, sd)


def _frozen(distribution: Variable) -> rv_frozen:
    if isinstance(distribution, SciPyVariable):
        return distribution.frozen
    return _scipy_form(distribution.name, float(distribution.mean), float(distribution.sd))


def cdf_at(distribution: Variable, x: Array) -> Array:
    """The probability of a value at most ``x``."""
    if not distribution.sd:
        return (x >= distribution.mean).astype(float)
    with np.errstate(all="ignore"):
        return _frozen(distribution).cdf(x)


def quantiles_at(distribution: Variable, scores: ArrayLike) -> Array:
    """The quantiles with these normal scores."""
    if not distribution.sd:
        return np.zeros(np.shape(scores)) + distribution.mean
    frozen, scores = _frozen(distribution), np.asarray(scores, dtype=float)
    values = at_scores(frozen, scores)
    if not np.isfinite(values).all():  # some of SciPy's families invert one minus the CDF
        values = np.where(np.isfinite(values), values, at_scores(frozen, np.clip(scores, -8, 8)))
    return values


def quadrature_nodes(distribution: Variable, step: float) -> tuple[Array, Array]:
    """Values and weights for a mean over it: the trapezoid rule in its normal score."""
    reach = math.ceil(8.5 / step) if distribution.sd else 0
    scores = step * np.arange(-reach, reach + 1)
    weights = np.exp(-scores * scores / 2)
    return quantiles_at(distribution, scores), weights / weights.sum()


def is_distribution(given: object) -> bool:
    """Whether `as_distribution` takes it."""
    return isinstance(given, Distribution | rv_frozen | int | float | np.number)


def as_distribution(given: object, what: str) -> Variable:
    """A distribution, or a number as a constant."""
    if isinstance(given, Distribution):
        return given
    if isinstance(given, rv_frozen):
        return SciPyVariable.of(given, what)
    if not isinstance(given, int | float | np.number):
        raise InputError(
            f"{what} cannot be a {type(given).__name__}. Give a Distribution, a number, or a "
            "frozen SciPy distribution such as scipy.stats.norm(10, 2)."
        )
    return Distribution("normal", float(given), 0.0)


def as_frozen(given: Variable | rv_frozen) -> rv_frozen:
    """The SciPy form of a `Distribution` with scatter, or a SciPy distribution as it is."""
    frozen = (
        _frozen(given) if isinstance(given, Distribution | SciPyVariable) and given.sd else given
    )
    if isinstance(frozen, Distribution | SciPyVariable) or not all(
        hasattr(frozen, name) for name in ("sf", "isf", "ppf", "logcdf")
    ):
        raise InputError("Give a Distribution with an sd above 0, or a frozen SciPy distribution.")
    return frozen
