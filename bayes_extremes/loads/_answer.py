"""The results of a load analysis."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    Estimate,
    MaximumPrediction,
    Table,
    labelled,
    maximum_summary,
    maximum_tables,
    number,
)
from bayes_extremes.loads._checks import span_text
from bayes_extremes.loads._future import Future
from bayes_extremes.loads.record import HOURS_PER_YEAR, time_text
from bayes_extremes.loads.tail import Tail, other_run_lengths, other_thresholds

if TYPE_CHECKING:
    from bayes_extremes.loads._fit import LoadFit


@dataclass(frozen=True)
class Questions:
    """What is asked of a load fit, checked; periods and lives in years."""

    periods: tuple[float, ...]
    lives: tuple[float, ...]
    loads: tuple[float, ...]
    probabilities: tuple[float, ...]
    outlook: tuple[float, float] | None


@dataclass(frozen=True)
class Alternative:
    """A quick fit at another threshold or run length, and the longest period's level under it."""

    tail: Tail
    xi: Estimate
    modified_scale: Estimate
    level: Estimate


@dataclass(frozen=True, eq=False, repr=False)
class LoadAnswer(Answer):
    """From `LoadFit.answer`."""

    kind = "loads"
    title = "Design loads from a record"

    fit: "LoadFit"
    _asked: Questions

    def _both(self, method: Any, years: float) -> tuple[Any, Any]:
        """With clustering, and under independence where the record can show a difference."""
        found = method(self.fit._future(self._asked.outlook), years)
        if "theta" not in self.fit.model.priors or self.fit.draws("theta").min() == 1:
            return found, None
        return found, method(self.fit._future(self._asked.outlook, independent=True), years)

    @cached_property
    def _levels(self) -> list[tuple[Estimate, Estimate | None]]:
        return [self._both(self.fit._return_level, years) for years in self._asked.periods]

    @cached_property
    def _maxima(self) -> list[tuple[MaximumPrediction, MaximumPrediction | None]]:
        return [self._both(self.fit._maximum, years) for years in self._asked.lives]

    @property
    def _longest(self) -> float:
        return max((*self._asked.periods, *self._asked.lives), default=100.0)

    def _alternative(self, tail: Tail) -> Alternative:
        draws, own = tail.approximate_draws(), self.fit.posterior_draws
        if not tail.ordered:
            draws["theta"] = np.full(draws["xi"].size, own["theta"].mean())
        future = Future(tail, draws, self._asked.outlook)
        modified = draws["scale"] - draws["xi"] * (tail.origin - self.fit.model._tail.origin)
        level = self.fit._return_level(future, self._longest)
        return Alternative(
            tail, Estimate.from_draws(draws["xi"]), Estimate.from_draws(modified), level
        )

    @cached_property
    def _by_threshold(self) -> list[Alternative]:
        return list(map(self._alternative, other_thresholds(self.fit.model._tail)))

    @cached_property
    def _by_run_length(self) -> list[Alternative]:
        return list(map(self._alternative, other_run_lengths(self.fit.model._tail)))

    def _moves_too_far(self, own: Estimate, medians: list[float]) -> bool:
        """Whether the range exceeds the interval: as a difference, or as a ratio of excesses.

        A heavy tail's interval is so lopsided that no fall could exceed its width.
        """
        tail = self.fit.model._tail
        origin = min((item.tail.origin for item in self._by_threshold), default=tail.origin)
        ends, moved = (tail.record.sign * np.array(x) for x in ([own.lower, own.upper], medians))
        scales = [(ends, moved)]
        if min(ends.min(), moved.min()) > origin:
            scales.append((np.log(ends - origin), np.log(moved - origin)))
        return any(np.ptp(found) > np.ptp(interval) for interval, found in scales)

    def _sensitivity_warnings(self) -> list[CodedWarning]:
        found = []
        for what, others in [
            ("threshold", self._by_threshold),
            ("run length", self._by_run_length),
        ]:
            own = next((item.level for item in others if item.tail is self.fit.model._tail), None)
            medians = [item.level.median for item in others]
            if own is not None and self._moves_too_far(own, medians):
                message = (
                    f"The level for {span_text(self._longest)} moves from {number(min(medians))} "
                    f"to {number(max(medians))} with the {what}, more than its interval. The "
                    "interval is too narrow: look at the sensitivity figure in the report."
                )
                found.append(CodedWarning("sensitive", message))
        return found

    @cached_property
    def _question_warnings(self) -> list[CodedWarning]:
        future = self.fit._future(self._asked.outlook)
        dated = [
            (y, w) for y in self._asked.periods for w in self.fit._period_warnings(future, y, None)
        ]
        dated += [(item.life_years, w) for item, _ in self._maxima for w in item.warnings]
        # One of each kind is enough: that of the longest period it applies to.
        latest = {warning.code: warning for _, warning in sorted(dated, key=lambda pair: pair[0])}
        return [*latest.values(), *self._sensitivity_warnings()]

    def _own_warnings(self) -> list[CodedWarning]:
        return self._question_warnings

    def _results(self) -> dict[str, Any]:
        asked, sign = self._asked, self.fit.model._record.sign

        about = partial(maximum_summary, loads=asked.loads, probabilities=asked.probabilities)
        return {
            "return_levels": [
                {"period_years": years, "level": level, "independent": {"level": other or level}}
                for years, (level, other) in zip(asked.periods, self._levels, strict=True)
            ],
            "maxima": [
                {
                    "life_years": item.life_years,
                    **own,
                    "independent": about(other) if other else own,
                }
                for item, other in self._maxima
                for own in [about(item)]
            ],
            "sensitivity": [
                {
                    "threshold": sign * (item.tail.threshold or 0.0),
                    "run_length": item.tail.run_length,
                    "period_years": self._longest,
                    "level": item.level,
                }
                for item in self._by_threshold + self._by_run_length
            ],
        }

    def _conditions(self) -> str:
        tail, outlook = self.fit.model._tail, self._asked.outlook
        if not tail.sequence.trends:
            return ""
        if outlook is None:
            return " The covariate varies as in the record."
        first, last = (tail.sequence.reference + end for end in outlook)
        if tail.record.covariate is None:
            return f" The period starts at {time_text(tail.record, first * HOURS_PER_YEAR)}."
        return f" The covariate starts at {first:g}" + (
            f" and ends at {last:g}." if last != first else "."
        )

    def _level_table(self) -> Table:
        record = self.fit.model._record
        rows = [
            [
                span_text(years),
                number(level.median),
                level.interval,
                *([number(other.median)] if other else []),
            ]
            for years, (level, other) in zip(self._asked.periods, self._levels, strict=True)
        ]
        columns = ["Return period", "Level", "95 % interval", "If independent"][: len(rows[0])]
        what = "block's extreme" if record.kind == "maxima" else "cluster"
        note = f"On average one {what} passes the level in each such period.{self._conditions()}"
        if "threshold" in self.fit.model._options["chosen"] and self.fit.model._tail.ordered:
            note += " The interval leaves out the choice of threshold, so it is a little narrow."
        return Table(labelled("Return levels", record.unit), columns, rows, note)

    def tables(self) -> list[Table]:
        asked, unit = self._asked, self.fit.model._record.unit
        lives = [[item, other] if other else [item] for item, other in self._maxima]
        found = maximum_tables(lives, asked.loads, asked.probabilities, unit, self._conditions())
        return ([self._level_table()] if self._levels else []) + found
