"""The largest load in a life, by Eimer's three routes."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats.distributions import rv_frozen

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Values, as_given, numbers
from bayes_extremes.reliability._named import Distribution, as_frozen
from bayes_extremes.tables.internal import Duration


@dataclass(frozen=True, eq=False, repr=False)
class MaximumLoad:
    """A live load, known by the rate at which it would break each strength.

    Make one with `from_blocks`, `from_crossings` or `from_readings`.

    Attributes
    ----------
    centre, spread : float
        Roughly where the maxima lie and how they scatter, in the unit of the load.
    """

    _rate: Callable[[Array], ArrayLike]
    centre: float
    spread: float
    _name: str

    def __repr__(self) -> str:
        return f"the maximum {self._name}"

    @classmethod
    def from_blocks(cls, distribution: Distribution | rv_frozen, *, per: Duration) -> "MaximumLoad":
        """From the distribution of the maximum in each of independent periods (equation 1.5).

        Parameters
        ----------
        distribution : Distribution or frozen SciPy distribution
            That of one period's maximum.
        per : str or timedelta
            The length of a period, such as ``"1y"``.

        Returns
        -------
        MaximumLoad
            The load, to question or to pass to `ReliabilityModel`.

        Raises
        ------
        InputError
            If the distribution has no scatter, or the duration has no unit.
        """
        frozen, span = as_frozen(distribution), tables.duration(per, what="period")

        def rate(level: Array) -> Array:
            above = frozen.sf(level)
            return -np.where(above < 0.5, np.log1p(-above), frozen.logcdf(level)) / span

        low, centre, high = frozen.ppf([0.16, 0.5, 0.84])
        return cls(rate, centre, (high - low) / 2, f"from blocks of {tables.duration_text(span)}")

    @classmethod
    def from_crossings(
        cls, upcrossing_rate: Callable[[Array], ArrayLike], *, mean: float, sd: float
    ) -> "MaximumLoad":
        """From upcrossings per second, taken as a Poisson stream (equation 1.7).

        Parameters
        ----------
        upcrossing_rate : callable
            Maps an array of levels to their upcrossings per second.
        mean, sd : float
            Those of the load, in its unit. A strength below the mean fails at once.

        Returns
        -------
        MaximumLoad
            The load, to question or to pass to `ReliabilityModel`.

        Raises
        ------
        InputError
            Unless the mean is finite and the sd positive.
        """
        if not (math.isfinite(mean) and 0 < sd < math.inf):
            raise InputError("The load needs a finite mean and a positive sd. Correct them.")

        def rate(level: Array) -> Array:
            return np.where(level < mean, np.inf, upcrossing_rate(np.maximum(level, mean)))

        return cls(rate, mean + 4 * sd, sd, "from a crossing rate")

    @classmethod
    def from_readings(
        cls, distribution: Distribution | rv_frozen, *, step: Duration
    ) -> "MaximumLoad":
        """The extreme-value limit (equation 1.8) of independent readings, ``step`` apart.

        Parameters
        ----------
        distribution : Distribution or frozen SciPy distribution
            That of one reading.
        step : str or timedelta
            The time between readings, such as ``"10min"``.

        Returns
        -------
        MaximumLoad
            The load, to question or to pass to `ReliabilityModel`.

        Raises
        ------
        InputError
            If the distribution has no scatter, or the duration has no unit.
        """
        frozen, span = as_frozen(distribution), tables.duration(step, what="step")
        centre, high = frozen.isf([1e-3, 1e-4])
        return cls(lambda level: frozen.sf(level) / span, centre, high - centre, "of readings")

    def rate(self, level: ArrayLike) -> Values:
        """Minus the log of the probability of staying below the level for one second.

        Parameters
        ----------
        level : array_like
            In the unit of the load.

        Returns
        -------
        float or ndarray
            Rates per second, with the shape of ``level``.

        Raises
        ------
        InputError
            If a level is not a number, or the load's rate is negative or undefined there.
        """
        with np.errstate(all="ignore"):
            rates = np.asarray(self._rate(numbers(level, "Levels")), dtype=float)
        if not (rates >= 0).all():
            raise InputError("A rate must be a number, not negative, at every level. Correct it.")
        return as_given(rates)

    def cdf(self, level: ArrayLike, life: Duration) -> Values:
        """The probability that the load stays below the level throughout.

        Parameters
        ----------
        level : array_like
            In the unit of the load.
        life : str or timedelta
            A duration such as ``"50y"``.

        Returns
        -------
        float or ndarray
            Probabilities, with the shape of ``level``.

        Raises
        ------
        InputError
            If a level is not a number, or the life has no unit.
        """
        return as_given(np.exp(-self.rate(level) * tables.duration(life, what="life")))

    def exceedance_probability(self, level: ArrayLike, life: Duration) -> Values:
        """One minus `cdf`, with all its digits.

        Parameters
        ----------
        level : array_like
            In the unit of the load.
        life : str or timedelta
            A duration such as ``"50y"``.

        Returns
        -------
        float or ndarray
            Probabilities, with the shape of ``level``.

        Raises
        ------
        InputError
            If a level is not a number, or the life has no unit.
        """
        return as_given(-np.expm1(-self.rate(level) * tables.duration(life, what="life")))

    def density(self, level: ArrayLike, life: Duration) -> Values:
        """The density of the life's maximum (equation 1.6).

        Parameters
        ----------
        level : array_like
            In the unit of the load.
        life : str or timedelta
            A duration such as ``"50y"``.

        Returns
        -------
        float or ndarray
            Probability per unit of load, with the shape of ``level``.

        Raises
        ------
        InputError
            If a level is not a number, or the life has no unit.
        """
        level, step = numbers(level, "Levels"), 1e-5 * self.spread
        below, above = (self.exceedance_probability(level + x, life) for x in (-step, step))
        return as_given((below - above) / (2 * step))

    def survival(self, strengths: ArrayLike, *, per: Duration) -> float:
        """The probability of surviving successive periods with these strengths (equation 2.7).

        Parameters
        ----------
        strengths : array_like
            The strength in each period, in the unit of the load.
        per : str or timedelta
            The length of a period, such as ``"1y"``.

        Returns
        -------
        float
            The probability of surviving them all.

        Raises
        ------
        InputError
            If a strength is not a number, or the period has no unit.
        """
        return math.exp(-np.sum(self.rate(strengths)) * tables.duration(per, what="period"))
