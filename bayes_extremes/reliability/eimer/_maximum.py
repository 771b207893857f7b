"""The largest load in a life, by Eimer's three routes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import as_given, numbers
from bayes_extremes.reliability._named import as_frozen


@dataclass(frozen=True, eq=False, repr=False)
class MaximumLoad:
    """A live load, known by the rate at which it would break each strength.

    A distribution is a `Distribution` or a frozen one of SciPy. Durations carry a unit.
    ``centre`` and ``spread`` say roughly where the maxima lie.
    """

    _rate: Callable[[Array], Any]
    centre: float
    spread: float
    _name: str

    def __repr__(self) -> str:
        return f"the maximum {self._name}"

    @classmethod
    def from_blocks(cls, distribution: Any, *, per: Any) -> "MaximumLoad":
        """From the distribution of the maximum in each of independent periods (equation 1.5)."""
        law, span = as_frozen(distribution), tables.duration(per, what="period")

        def rate(level: Array) -> Array:
            above = law.sf(level)
            return -np.where(above < 0.5, np.log1p(-above), law.logcdf(level)) / span

        low, centre, high = law.ppf([0.16, 0.5, 0.84])
        return cls(rate, centre, (high - low) / 2, f"from blocks of {tables.duration_text(span)}")

    @classmethod
    def from_crossings(
        cls, upcrossing_rate: Callable[[Array], Any], *, mean: float, sd: float
    ) -> "MaximumLoad":
        """From upcrossings per second, taken as a Poisson stream (equation 1.7).

        ``mean`` and ``sd`` are the load's. A strength below the mean fails at once.
        """
        if not (math.isfinite(mean) and 0 < sd < math.inf):
            raise InputError("The load needs a finite mean and a positive sd. Correct them.")

        def rate(level: Array) -> Array:
            return np.where(level < mean, np.inf, upcrossing_rate(np.maximum(level, mean)))

        return cls(rate, mean + 4 * sd, sd, "from a crossing rate")

    @classmethod
    def from_readings(cls, distribution: Any, *, step: Any) -> "MaximumLoad":
        """The extreme-value limit (equation 1.8) of independent readings, ``step`` apart."""
        law, span = as_frozen(distribution), tables.duration(step, what="step")
        centre, high = law.isf([1e-3, 1e-4])
        return cls(lambda level: law.sf(level) / span, centre, high - centre, "of readings")

    def rate(self, level: ArrayLike) -> Any:
        """Per second: minus the log of the probability of staying below the level."""
        with np.errstate(all="ignore"):
            found = np.asarray(self._rate(numbers(level, "Levels")), dtype=float)
        if not (found >= 0).all():
            raise InputError("A rate must be a number, not negative, at every level. Correct it.")
        return as_given(found)

    def cdf(self, level: ArrayLike, life: Any) -> Any:
        """The probability that the load stays below the level throughout."""
        return as_given(np.exp(-self.rate(level) * tables.duration(life, what="life")))

    def exceedance_probability(self, level: ArrayLike, life: Any) -> Any:
        """One minus `cdf`, with all its digits."""
        return as_given(-np.expm1(-self.rate(level) * tables.duration(life, what="life")))

    def density(self, level: ArrayLike, life: Any) -> Any:
        """The density of the life's maximum (equation 1.6)."""
        level, step = numbers(level, "Levels"), 1e-5 * self.spread
        below, above = (self.exceedance_probability(level + x, life) for x in (-step, step))
        return as_given((below - above) / (2 * step))

    def survival(self, strengths: ArrayLike, *, per: Any) -> float:
        """The probability of surviving successive periods with these strengths (equation 2.7)."""
        return math.exp(-np.sum(self.rate(strengths)) * tables.duration(per, what="period"))
