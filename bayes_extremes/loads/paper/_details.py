"""The intermediate results of the paper's method, which its tables and figures show."""

from dataclasses import dataclass

from bayes_extremes.loads._checks import span_text
from bayes_extremes.loads.paper._arrivals import InterarrivalTest
from bayes_extremes.loads.paper._steps import Dependence, Marginal
from bayes_extremes.loads.record import HOURS_PER_YEAR, Record
from bayes_extremes.ops.internal import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class PaperDetails:
    """What lies behind a `PaperAnswer`.

    Attributes
    ----------
    record
        The record analysed.
    lives, periods
        The lives and return periods asked for, in years.
    given
        Which of "theta" and "cox" the user gave in place of estimates.
    base_hours
        The base period, for which the maximum's distribution is fitted.
    dependence
        The run length and extremal index, if the record can show them.
    tests
        The test of Poisson arrivals at each threshold; minus infinity stands for all events.
    moments
        What `measure_moments` gave, if the arrivals were fitted.
    marginal
        The probability of not exceeding each level.
    """

    record: Record
    lives: tuple[float, ...]
    periods: tuple[float, ...]
    given: tuple[str, ...]
    base_hours: float
    dependence: Dependence | None
    tests: dict[float, InterarrivalTest]
    moments: tuple[Array, Array, Array] | None
    marginal: Marginal

    @property
    def base_text(self) -> str:
        """The base period in words."""
        return span_text(self.base_hours / HOURS_PER_YEAR)
