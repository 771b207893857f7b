"""Distributions named by their mean and standard deviation, as codes give them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.ops.internal import Array


def _lognormal(mean: float, sd: float) -> Any:
    variance = math.log1p((sd / mean) ** 2)
    return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))


def _gumbel(mean: float, sd: float) -> Any:
    scale = sd * math.sqrt(6) / math.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def _weibull(mean: float, sd: float) -> Any:
    target = math.log1p((sd / mean) ** 2)
    inverse = optimize.brentq(
        lambda x: math.lgamma(1 + 2 * x) - 2 * math.lgamma(1 + x) - target, 0, 50
    )
    return stats.weibull_min(1 / inverse, scale=mean / math.gamma(1 + inverse))


_FAMILIES = {
    "normal": stats.norm,
    "lognormal": _lognormal,
    "gumbel": _gumbel,
    "weibull": _weibull,
    "gamma": lambda mean, sd: stats.gamma((mean / sd) ** 2, scale=sd**2 / mean),
}


def at_scores(law: Any, scores: Array) -> Array:
    """The quantiles of a SciPy distribution with these normal scores, accurate in both tails."""
    tail = special.ndtr(-np.abs(scores))
    return np.where(scores < 0, law.ppf(tail), law.isf(tail))


@dataclass(frozen=True)
class Distribution:
    """``"normal"``, ``"lognormal"``, ``"gumbel"`` (of maxima), ``"weibull"`` or ``"gamma"``.

    ``mean`` and ``sd`` are those of the quantity itself, not of its logarithm. An ``sd`` of 0
    makes it a constant.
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

    @cached_property
    def _frozen(self) -> Any:
        return _FAMILIES[self.name](self.mean, self.sd)

    def _cdf(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._frozen.cdf(x) if self.sd else (x >= self.mean).astype(float)

    def _at(self, scores: Any) -> Array:
        """The quantiles with these normal scores."""
        if not self.sd:
            return np.zeros(np.shape(scores)) + self.mean
        return at_scores(self._frozen, np.asarray(scores, dtype=float))

    def _nodes(self, step: float) -> tuple[Array, Array]:
        """Values and weights for a mean over it: the trapezoid rule in its normal score."""
        z = (
            step * np.arange(-math.ceil(8.5 / step), math.ceil(8.5 / step) + 1)
            if self.sd
            else np.zeros(1)
        )
        weights = np.exp(-z * z / 2)
        return self._at(z), weights / weights.sum()


def as_distribution(given: Any, what: str) -> Distribution:
    """A distribution, or a number as a constant."""
    if isinstance(given, Distribution):
        return given
    if not isinstance(given, int | float | np.number):
        raise InputError(
            f"{what} cannot be a {type(given).__name__}. Give a Distribution or a number."
        )
    return Distribution("normal", float(given), 0.0)


def as_frozen(given: Any) -> Any:
    """The SciPy form of a `Distribution` with scatter, or a SciPy distribution as it is."""
    law = given._frozen if isinstance(given, Distribution) and given.sd else given
    if not all(hasattr(law, name) for name in ("sf", "isf", "ppf", "logcdf")):
        raise InputError("Give a Distribution with an sd above 0, or a frozen SciPy distribution.")
    return law
