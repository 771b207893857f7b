"""From counts at some levels to the largest load of a life: equations 25, 32 to 35, 42 and 43."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array


def checked_theta(theta: float) -> float:
    """Refuse what cannot be an extremal index."""
    if not 0 < theta <= 1:
        raise InputError(f"theta must be above 0 and at most 1, not {theta}. 1 is independence.")
    return float(theta)


def checked_counts(at_or_below: ArrayLike, total: int) -> Array:
    """Refuse counts that the total cannot hold."""
    counts = np.asarray(at_or_below, dtype=float)
    if not np.all((counts >= 0) & (counts <= total)):
        raise InputError(f"Each count must lie from 0 to the total, {total}. Check the counts.")
    return counts


def point_cdf(at_or_below: ArrayLike, total: int) -> Array:
    """Equation 25: k / (n + 1), where k of n loads are at or below a level."""
    return checked_counts(at_or_below, total) / (total + 1)


def beta_parameters(at_or_below: ArrayLike, total: int, theta: float = 1.0) -> tuple[Array, Array]:
    """Equation 33: alpha_1 and alpha_2 of the Beta posterior of the CDF at each level."""
    counts, theta = checked_counts(at_or_below, total), checked_theta(theta)
    return (counts + 1) * theta + 1, (total - counts) * theta + 1


def maximum_cdf(
    alpha_1: ArrayLike,
    alpha_2: ArrayLike,
    measure: ArrayLike,
    theta: float = 1.0,
    *,
    theta_inside: bool = False,
) -> Array:
    """Equations 34 and 35: the probability that a period's largest load is at most each level.

    ``measure`` is the expected number of loads M_t: one number, or draws of it. The average over
    the Beta law is exact. Equation 35 raises the average to theta; ``theta_inside`` gives
    E[exp(-theta M (1 - P))], which is the posterior probability.
    """
    theta, expected = checked_theta(theta), np.asarray(measure, dtype=float).ravel()
    first, second = (np.asarray(item, dtype=float)[..., None] for item in (alpha_1, alpha_2))
    if not (expected.size and np.all(expected >= 0) and np.all((first > 0) & (second > 0))):
        raise InputError("The Beta parameters and the expected number of loads must be positive.")
    inner, outer = (theta, 1.0) if theta_inside else (1.0, theta)
    return special.hyp1f1(second, first + second, -inner * expected).mean(axis=-1) ** outer


def _reduced(probability: ArrayLike) -> Any:
    p = np.asarray(probability, dtype=float)
    if not np.all((p > 0) & (p < 1)):
        raise InputError("A probability must lie between 0 and 1. Write 5 % as 0.05.")
    return -np.log(-np.log(p))


def _clusters(periods: float, theta: float) -> float:
    if not periods > 0:
        raise InputError(f"The number of periods must be positive, not {periods}.")
    return periods * checked_theta(theta)


@dataclass(frozen=True)
class Gumbel:
    """Equation 42: F(x) = exp(-exp(-alpha (x - mode))). ``r_squared`` is that of its fit."""

    alpha: float
    mode: float
    r_squared: float = math.nan

    def scaled(self, periods: float, theta: float = 1.0) -> "Gumbel":
        """Equation 43: the largest load of so many periods, with extremal index theta."""
        return replace(self, mode=self.mode + math.log(_clusters(periods, theta)) / self.alpha)

    def quantile(self, probability: ArrayLike) -> Any:
        """The load with this probability below it."""
        return self.mode + _reduced(probability) / self.alpha

    def mean(self) -> float:
        """The mean."""
        return self.mode + np.euler_gamma / self.alpha

    def sd(self) -> float:
        """The standard deviation."""
        return math.pi / math.sqrt(6) / self.alpha


@dataclass(frozen=True)
class Frechet:
    """F(x) = exp(-(x / scale)^-shape). ``r_squared`` is that of its fit."""

    shape: float
    scale: float
    r_squared: float = math.nan

    def scaled(self, periods: float, theta: float = 1.0) -> "Frechet":
        """The largest load of so many periods, with extremal index theta."""
        return replace(self, scale=self.scale * _clusters(periods, theta) ** (1 / self.shape))

    def quantile(self, probability: ArrayLike) -> Any:
        """The load with this probability below it."""
        return self.scale * np.exp(_reduced(probability) / self.shape)


def fit_gumbel(levels: ArrayLike, cdf: ArrayLike) -> Gumbel:
    """The least-squares line of -log(-log F) on the level, as in Figure 4a."""
    x, y = np.asarray(levels, dtype=float), _reduced(cdf)
    if x.ndim != 1 or x.shape != y.shape or x.size < 2 or not np.isfinite(x).all():
        raise InputError("Give one probability for each of at least two finite levels.")
    if np.ptp(x) == 0 or np.ptp(y) == 0 or not (fit := np.corrcoef(x, y)[0, 1]) > 0:
        raise InputError("The probability must rise with the level. Spread the levels wider.")
    alpha = float(fit * y.std() / x.std())
    return Gumbel(alpha, float(x.mean() - y.mean() / alpha), float(fit**2))


def fit_frechet(levels: ArrayLike, cdf: ArrayLike) -> Frechet:
    """The same line on the logarithm of the level, as in Figure 4b."""
    if not np.all(np.asarray(levels) > 0):
        raise InputError("Frechet's law is for positive loads. Use fit_gumbel.")
    line = fit_gumbel(np.log(levels), cdf)
    return Frechet(line.alpha, math.exp(line.mode), line.r_squared)
