"""The results of a load analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    Estimate,
    Fit,
    MaximumPrediction,
    Table,
    labelled,
    maximum_summary,
    maximum_tables,
    number,
)
from bayes_extremes.loads._checks import span_text
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._details import LoadDetails
from bayes_extremes.loads._future import Future
from bayes_extremes.loads._prediction import period_warnings, predict_level, predict_maximum
from bayes_extremes.loads._questions import Questions
from bayes_extremes.loads.record import HOURS_PER_YEAR, time_text


@dataclass(frozen=True, eq=False, repr=False)
class LoadAnswer(Answer):
    """The results of a load analysis, from `LoadFit.answer`.

    Print it, take its `summary`, or pass it to `write_report`.

    Attributes
    ----------
    fit
        The `LoadFit` behind it.
    """

    kind = "loads"
    title = "Design loads from a record"

    fit: Fit[LoadData]
    _asked: Questions

    @cached_property
    def details(self) -> LoadDetails:
        """What the report draws, besides the tables.

        Returns
        -------
        object
            The report's working data. They are not public: any release may change them.
        """
        return LoadDetails(self.fit.model.data, self.fit.posterior_draws, self._asked)

    def _both[T](self, predict: Callable[[Future, float], T], years: float) -> tuple[T, T | None]:
        """Predict with clustering and, where the record can show a difference, without."""
        clustered = predict(self.details.future(), years)
        if "theta" not in self.fit.model.priors or self.fit.draws("theta").min() == 1:
            return clustered, None
        return clustered, predict(self.details.future(independent=True), years)

    @cached_property
    def _levels(self) -> list[tuple[Estimate, Estimate | None]]:
        return [self._both(predict_level, years) for years in self._asked.periods]

    @cached_property
    def _maxima(self) -> list[tuple[MaximumPrediction, MaximumPrediction | None]]:
        predict = partial(predict_maximum, arrivals=self.fit.model.data.arrivals)
        return [self._both(predict, years) for years in self._asked.lives]

    @cached_property
    def _question_warnings(self) -> list[CodedWarning]:
        future = self.details.future()
        dated = [(y, w) for y in self._asked.periods for w in period_warnings(future, y)]
        dated += [(item.life_years, w) for item, _ in self._maxima for w in item.warnings]
        # One of each kind is enough: that of the longest period it applies to.
        latest = {warning.code: warning for _, warning in sorted(dated, key=lambda pair: pair[0])}
        return [*latest.values(), *self.details.sensitivity_warnings()]

    def _own_warnings(self) -> list[CodedWarning]:
        return self._question_warnings

    def _results(self) -> dict[str, Any]:
        asked, sign = self._asked, self.fit.model.data.record.sign

        about = partial(maximum_summary, loads=asked.loads, probabilities=asked.probabilities)
        return {
            "return_levels": [
                {
                    "period_years": years,
                    "level": level,
                    "independent": {"level": independent or level},
                }
                for years, (level, independent) in zip(asked.periods, self._levels, strict=True)
            ],
            "maxima": [
                {
                    "life_years": item.life_years,
                    **clustered,
                    "independent": about(independent) if independent else clustered,
                }
                for item, independent in self._maxima
                for clustered in [about(item)]
            ],
            "sensitivity": [
                {
                    "threshold": sign * (item.tail.threshold or 0.0),
                    "run_length": item.tail.run_length,
                    "period_years": self.details.longest,
                    "level": item.level,
                }
                for item in self.details.by_threshold + self.details.by_run_length
            ],
        }

    def _conditions(self) -> str:
        tail, outlook = self.fit.model.data.tail, self._asked.outlook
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
        record = self.fit.model.data.record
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
        if "threshold" in self.fit.model.data.chosen and self.fit.model.data.tail.ordered:
            note += " The interval leaves out the choice of threshold, so it is a little narrow."
        return Table(labelled("Return levels", record.unit), columns, rows, note)

    def tables(self) -> list[Table]:
        """Lay out the results.

        Returns
        -------
        list of Table
            The return levels and the largest load of each life, in the load's unit.
        """
        asked, unit = self._asked, self.fit.model.data.record.unit
        lives = [
            [clustered, independent] if independent else [clustered]
            for clustered, independent in self._maxima
        ]
        maxima = maximum_tables(lives, asked.loads, asked.probabilities, unit, self._conditions())
        return ([self._level_table()] if self._levels else []) + maxima
