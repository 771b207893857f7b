"""From draws of a tail's parameters to the extremes of a period."""

from dataclasses import dataclass

import numpy as np

from bayes_extremes.loads._extremes import Extremes
from bayes_extremes.loads._types import Draws
from bayes_extremes.loads.record import HOURS_PER_YEAR
from bayes_extremes.loads.tail import Tail
from bayes_extremes.ops.internal import Array

# The centred covariate at the start and end of a life; None if it varies as in the record.
type Outlook = tuple[float, float] | None


def block_years(tail: Tail) -> float:
    """The length of a block of maxima."""
    years = (tail.record.step_hours or 0.0) / tail.record.hours_per_year
    return 1.0 if abs(years - 1) < 0.01 else years


@dataclass(frozen=True)
class Future:
    """Predictions from any draws of a tail's parameters: the posterior's, or an approximation's."""

    tail: Tail
    draws: Draws
    outlook: Outlook
    independent: bool = False

    def covariate(self, years: float) -> tuple[Array, Array] | None:
        """Values of the centred covariate over a life, and the share that each holds for."""
        sequence = self.tail.sequence
        if not sequence.trends:
            return None
        if self.outlook is None:
            return sequence.climate, np.full(sequence.climate.size, 1 / sequence.climate.size)
        first, last = self.outlook
        last = first + years if self.tail.record.covariate is None else (last if years else first)
        nodes, weights = np.polynomial.legendre.leggauss(1 if first == last else 16)
        return first + (last - first) * (nodes + 1) / 2, weights / 2

    def count(self, years: float) -> Array | float:
        """The expected number of blocks, or of independent peaks beyond the threshold."""
        if years < 1:  # less than a year is taken to lie in the season
            years = min(years * HOURS_PER_YEAR / self.tail.record.hours_per_year, 1.0)
        if self.tail.threshold is None:
            return years / block_years(self.tail)
        theta = 1.0 if self.independent else self.draws["theta"]
        return years * theta * self.draws["exceedances_per_year"]

    def return_levels(self, years: float) -> Array:
        """The return level of each draw, as stored."""
        count = self.count(years)
        # A block's maximum exceeds the level with probability 1 / count.
        expected = 1.0 if self.tail.threshold is not None else -count * np.log1p(-1 / count)
        return Extremes.of(self.tail, self.draws, count, self.covariate(0.0)).level_for(expected)

    def extremes(self, years: float, variance: Array | float = 0.0) -> Extremes:
        """The largest load in a life."""
        count = self.count(years)
        if self.tail.record.kind == "series" and not self.independent:
            count = count + (1 - self.draws["theta"]) * self.tail.share  # a cluster under way
        return Extremes.of(self.tail, self.draws, count, self.covariate(years), variance)
