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
    by_decimals,
    labelled,
    maximum_headline,
    maximum_summary,
    maximum_tables,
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
        """The longest period's return level and the longest life's design load, in one sentence."""
        period = max(self._periods, default=None)
        return maximum_headline(
            (tables.duration_text(period), self._posterior.return_level(period))
            if period
            else None,
            self.details.maxima,
            self._loads,
            self._probabilities,
            self.fit.model.data.signal.unit,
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
        write = by_decimals(levels.values())
        rows = [[name, *write.cells(level)] for name, level in levels.items()]
        columns = ["Return period", "Level", "95 % interval"]
        note = "The level is upcrossed once in each such period on average."
        life_tables += [Table(labelled("Return levels", unit), columns, rows, note)] * bool(rows)
        return life_tables + self._form_tables()

    def _form_tables(self) -> list[Table]:
        if len(self.fit.forms) < 2 or not self._lives:
            return []
        life, grid = max(self._lives), self._posterior.grid
        medians = [
            ProcessPosterior(form.data, form.draws, grid).maximum(life).quantile(0.5)
            for form in self.fit.forms
        ]
        write = by_decimals(medians)
        rows = [
            [form.name, f"{100 * form.weight:.0f} %", write(median)]
            for form, median in zip(self.fit.forms, medians, strict=True)
        ]
        heading = f"Median maximum in {tables.duration_text(life)}"
        columns = ["Form", "Weight", labelled(heading, self.fit.model.data.signal.unit)]
        note = "The results above average over these, by the record's skewness and kurtosis."
        return [Table("Each form alone", columns, rows, note)]
