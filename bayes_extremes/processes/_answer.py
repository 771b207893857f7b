"""The results of a process analysis."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from bayes_extremes import tables
from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    Fit,
    MaximumPrediction,
    Table,
    labelled,
    maximum_summary,
    maximum_tables,
    number,
)
from bayes_extremes.processes._data import ProcessData
from bayes_extremes.processes._posterior import ProcessPosterior


@dataclass(frozen=True, eq=False)
class ProcessDetails:
    """The posterior behind an answer, and the maximum in each life that was asked for."""

    posterior: ProcessPosterior
    maxima: list[MaximumPrediction]


@dataclass(frozen=True, eq=False, repr=False)
class ProcessAnswer(Answer):
    """The return levels and maxima that were asked of `ProcessFit.answer`.

    Print it, take its `summary`, or pass it to `write_report`.

    Attributes
    ----------
    fit
        The fit that gave these results.
    """

    kind = "process"
    title = "Maxima of a continuous load"

    fit: Fit[ProcessData]
    _posterior: ProcessPosterior
    _periods: tuple[float, ...]
    _lives: tuple[float, ...]
    _loads: tuple[float, ...]
    _probabilities: tuple[float, ...]

    @cached_property
    def details(self) -> ProcessDetails:
        """What the report draws. Any release may change it."""
        maxima = [self._posterior.maximum(life) for life in self._lives]
        return ProcessDetails(self._posterior, maxima)

    def _own_warnings(self) -> list[CodedWarning]:
        return self._posterior.horizon_warnings(max((*self._periods, *self._lives), default=0.0))

    @property
    def headline(self) -> str:
        """The largest value in the longest life, in one sentence."""
        if not self._lives:
            return ""
        maximum = max(self.details.maxima, key=lambda each: each.life_seconds)
        unit = self.fit.model.data.signal.unit
        median, high = (
            f"{number(maximum.quantile(p), 3)} {unit or ''}".strip() for p in (0.5, 0.95)
        )
        return (
            f"The largest value in {maximum.life_text} is about {median}, with a 5 % chance of "
            f"exceeding {high}."
        )

    def _results(self) -> dict[str, Any]:
        return {
            "return_levels": [
                {"period_seconds": period, "level": self._posterior.return_level(period)}
                for period in self._periods
            ],
            "maxima": [
                {
                    "life_seconds": maximum.life_seconds,
                    **maximum_summary(maximum, self._loads, self._probabilities),
                }
                for maximum in self.details.maxima
            ],
        }

    def tables(self) -> list[Table]:
        """Lay out the maxima, the return levels, and each form of an average.

        Returns
        -------
        list of Table
        """
        unit = self.fit.model.data.signal.unit
        life_tables = maximum_tables(
            [[maximum] for maximum in self.details.maxima], self._loads, self._probabilities, unit
        )
        levels = {
            tables.duration_text(period): self._posterior.return_level(period)
            for period in self._periods
        }
        rows = [[name, number(level.median), level.interval] for name, level in levels.items()]
        columns = ["Return period", "Level", "95 % interval"]
        note = "The level is upcrossed once in each such period on average."
        life_tables += [Table(labelled("Return levels", unit), columns, rows, note)] * bool(rows)
        return life_tables + self._form_tables()

    def _form_tables(self) -> list[Table]:
        if len(self.fit.forms) < 2 or not self._lives:
            return []
        life, rows = max(self._lives), []
        for form in self.fit.forms:
            maximum = ProcessPosterior(form.data, form.draws, self._posterior.grid).maximum(life)
            rows.append([form.name, f"{100 * form.weight:.0f} %", number(maximum.quantile(0.5), 3)])
        heading = f"Median maximum in {tables.duration_text(life)}"
        columns = ["Form", "Weight", labelled(heading, self.fit.model.data.signal.unit)]
        note = "The results above average over these, by the record's skewness and kurtosis."
        return [Table("Each form alone", columns, rows, note)]
