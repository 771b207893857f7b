"""From counts at some levels to the largest load of a life: equations 25, 32 to 35, 42 and 43."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import overload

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
    """Equation 25: k / (n + 1), where k of n loads are at or below a level.

    Parameters
    ----------
    at_or_below
        The number k of loads at or below each level.
    total
        The number n of all loads.

    Returns
    -------
    numpy.ndarray
        The estimated probability that one load is at or below each level.

    Raises
    ------
    InputError
        If a count is negative or above the total.
    """
    return checked_counts(at_or_below, total) / (total + 1)


def beta_parameters(at_or_below: ArrayLike, total: int, theta: float = 1.0) -> tuple[Array, Array]:
    """Equation 33: alpha_1 and alpha_2 of the Beta posterior of the CDF at each level.

    Parameters
    ----------
    at_or_below
        The number k of loads at or below each level.
    total
        The number n of all loads.
    theta
        The extremal index, above 0 and at most 1. 1 is independence.

    Returns
    -------
    alpha_1, alpha_2 : numpy.ndarray
        The two parameters for each level.

    Raises
    ------
    InputError
        If a count is negative or above the total, or theta is out of range.

    Examples
    --------
    >>> from bayes_extremes.loads.paper import beta_parameters
    >>> [float(alpha) for alpha in beta_parameters(90, total=100)]
    [92.0, 11.0]
    """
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

    The average over the Beta distribution is exact.

    Parameters
    ----------
    alpha_1, alpha_2
        The Beta posterior at each level, from `beta_parameters`.
    measure
        The expected number of loads in the period, M_t: one number, or draws of it.
    theta
        The extremal index, above 0 and at most 1. 1 is independence.
    theta_inside
        Equation 35 raises the average to the power theta. True gives E[exp(-theta M (1 - P))]
        instead, which is the posterior probability.

    Returns
    -------
    numpy.ndarray
        The probability for each level.

    Raises
    ------
    InputError
        If a Beta parameter is not positive, ``measure`` is negative, or theta is out of range.
    """
    theta, expected = checked_theta(theta), np.asarray(measure, dtype=float).ravel()
    first, second = (np.asarray(alpha, dtype=float)[..., None] for alpha in (alpha_1, alpha_2))
    if not (expected.size and np.all(expected >= 0) and np.all((first > 0) & (second > 0))):
        raise InputError("The Beta parameters and the expected number of loads must be positive.")
    inner, outer = (theta, 1.0) if theta_inside else (1.0, theta)
    return special.hyp1f1(second, first + second, -inner * expected).mean(axis=-1) ** outer


def _reduced(probability: ArrayLike) -> Array:
    """Gumbel's reduced variate, -log(-log p)."""
    p = np.asarray(probability, dtype=float)
    if not np.all((p > 0) & (p < 1)):
        raise InputError("A probability must lie between 0 and 1. Write 5 % as 0.05.")
    return -np.log(-np.log(p))


def _clusters(periods: float, theta: float) -> float:
    """The number of independent base periods that so many amount to."""
    if not periods > 0:
        raise InputError(f"The number of periods must be positive, not {periods}.")
    return periods * checked_theta(theta)


@dataclass(frozen=True)
class Gumbel:
    """Gumbel's distribution, equation 42: F(x) = exp(-exp(-alpha (x - mode))).

    Parameters
    ----------
    alpha
        The inverse of the scale, per unit of load.
    mode
        The most likely value, in the load's unit.
    r_squared
        How well the line fitted, from 0 to 1; NaN if it was not fitted.

    Examples
    --------
    >>> from bayes_extremes.loads.paper import Gumbel
    >>> daily = Gumbel(alpha=0.05, mode=150.0)
    >>> round(daily.scaled(365, theta=0.9).mode, 1)  # of a year's largest load
    265.9
    """

    alpha: float
    mode: float
    r_squared: float = math.nan

    def scaled(self, periods: float, theta: float = 1.0) -> "Gumbel":
        """Equation 43: the largest load of so many periods, with extremal index theta.

        Parameters
        ----------
        periods
            The length of the life, as a multiple of the period that this distribution is for.
        theta
            The extremal index, above 0 and at most 1. 1 is independence.

        Returns
        -------
        Gumbel
            The distribution of the life's largest load.

        Raises
        ------
        InputError
            If ``periods`` is not positive, or theta is out of range.
        """
        return replace(self, mode=self.mode + math.log(_clusters(periods, theta)) / self.alpha)

    @overload
    def quantile(self, probability: float) -> float: ...
    @overload
    def quantile(self, probability: Sequence[float] | Array) -> Array: ...
    def quantile(self, probability: ArrayLike) -> float | Array:
        """The load with this probability below it.

        Parameters
        ----------
        probability
            One probability or several, between 0 and 1.

        Returns
        -------
        float or numpy.ndarray
            The load for each, in the load's unit.

        Raises
        ------
        InputError
            If a probability is not between 0 and 1.
        """
        return self.mode + _reduced(probability) / self.alpha

    def mean(self) -> float:
        """The mean.

        Returns
        -------
        float
            The mean, in the load's unit.
        """
        return self.mode + np.euler_gamma / self.alpha

    def sd(self) -> float:
        """The standard deviation.

        Returns
        -------
        float
            The standard deviation, in the load's unit.
        """
        return math.pi / math.sqrt(6) / self.alpha


@dataclass(frozen=True)
class Frechet:
    """Frechet's distribution: F(x) = exp(-(x / scale)^-shape).

    Parameters
    ----------
    shape
        The power with which the tail falls; 1 / xi.
    scale
        The load with probability 1 / e below it, in the load's unit.
    r_squared
        How well the line fitted, from 0 to 1; NaN if it was not fitted.
    """

    shape: float
    scale: float
    r_squared: float = math.nan

    def scaled(self, periods: float, theta: float = 1.0) -> "Frechet":
        """The largest load of so many periods, with extremal index theta.

        Parameters
        ----------
        periods
            The length of the life, as a multiple of the period that this distribution is for.
        theta
            The extremal index, above 0 and at most 1. 1 is independence.

        Returns
        -------
        Frechet
            The distribution of the life's largest load.

        Raises
        ------
        InputError
            If ``periods`` is not positive, or theta is out of range.
        """
        return replace(self, scale=self.scale * _clusters(periods, theta) ** (1 / self.shape))

    @overload
    def quantile(self, probability: float) -> float: ...
    @overload
    def quantile(self, probability: Sequence[float] | Array) -> Array: ...
    def quantile(self, probability: ArrayLike) -> float | Array:
        """The load with this probability below it.

        Parameters
        ----------
        probability
            One probability or several, between 0 and 1.

        Returns
        -------
        float or numpy.ndarray
            The load for each, in the load's unit.

        Raises
        ------
        InputError
            If a probability is not between 0 and 1.
        """
        return self.scale * np.exp(_reduced(probability) / self.shape)


def fit_gumbel(levels: ArrayLike, cdf: ArrayLike) -> Gumbel:
    """Fit Gumbel's distribution by least squares of -log(-log F) on the level, as in Figure 4a.

    Parameters
    ----------
    levels
        Two or more loads, in any unit.
    cdf
        The probability that the period's largest load is at most each, as from `maximum_cdf`.

    Returns
    -------
    Gumbel
        The fitted distribution, with its ``r_squared``.

    Raises
    ------
    InputError
        Unless each level has a probability between 0 and 1, and these rise with the level.
    """
    x, y = np.asarray(levels, dtype=float), _reduced(cdf)
    if x.ndim != 1 or x.shape != y.shape or x.size < 2 or not np.isfinite(x).all():
        raise InputError("Give one probability for each of at least two finite levels.")
    if np.ptp(x) == 0 or np.ptp(y) == 0 or not (correlation := np.corrcoef(x, y)[0, 1]) > 0:
        raise InputError("The probability must rise with the level. Spread the levels wider.")
    alpha = float(correlation * y.std() / x.std())
    return Gumbel(alpha, float(x.mean() - y.mean() / alpha), float(correlation**2))


def fit_frechet(levels: ArrayLike, cdf: ArrayLike) -> Frechet:
    """Fit Frechet's distribution by least squares of -log(-log F) on log level, as in Figure 4b.

    Parameters
    ----------
    levels
        Two or more positive loads, in any unit.
    cdf
        The probability that the period's largest load is at most each, as from `maximum_cdf`.

    Returns
    -------
    Frechet
        The fitted distribution, with its ``r_squared``.

    Raises
    ------
    InputError
        If a level is not positive, or for the same reasons as `fit_gumbel`.
    """
    if not np.all(np.asarray(levels) > 0):
        raise InputError("Frechet's law is for positive loads. Use fit_gumbel.")
    of_logs = fit_gumbel(np.log(levels), cdf)
    return Frechet(of_logs.alpha, math.exp(of_logs.mode), of_logs.r_squared)
