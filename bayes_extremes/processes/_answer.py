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
        """Lay out the maxima and the return levels.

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
        return life_tables + [Table(labelled("Return levels", unit), columns, rows, note)] * bool(
            rows
        )
