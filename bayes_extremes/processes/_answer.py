"""The results of a process analysis."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from bayes_extremes import tables
from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    MaximumPrediction,
    Table,
    labelled,
    maximum_summary,
    maximum_tables,
    number,
)
from bayes_extremes.processes._first_passage import DEFAULT

if TYPE_CHECKING:
    from bayes_extremes.processes._fit import ProcessFit


@dataclass(frozen=True, eq=False, repr=False)
class ProcessAnswer(Answer):
    """From `ProcessFit.answer`."""

    kind = "process"
    title = "Maxima of a continuous load"

    fit: "ProcessFit"
    _periods: tuple[float, ...]
    _lives: tuple[float, ...]
    _loads: tuple[float, ...]
    _probabilities: tuple[float, ...]

    @cached_property
    def _maxima(self) -> list[MaximumPrediction]:
        return [self.fit._maximum(life, DEFAULT) for life in self._lives]

    def _own_warnings(self) -> list[CodedWarning]:
        return self.fit._horizon_warnings(max((*self._periods, *self._lives), default=0.0))

    def _results(self) -> dict[str, Any]:
        return {
            "return_levels": [
                {"period_seconds": period, "level": self.fit._return_level(period)}
                for period in self._periods
            ],
            "maxima": [
                {
                    "life_seconds": item.life_seconds,
                    **maximum_summary(item, self._loads, self._probabilities),
                }
                for item in self._maxima
            ],
        }

    def tables(self) -> list[Table]:
        unit = self.fit.model._signal.unit
        found = maximum_tables(
            [[item] for item in self._maxima], self._loads, self._probabilities, unit
        )
        levels = {
            tables.duration_text(item): self.fit._return_level(item) for item in self._periods
        }
        rows = [[name, number(level.median), level.interval] for name, level in levels.items()]
        columns = ["Return period", "Level", "95 % interval"]
        note = "The level is upcrossed once in each such period on average."
        return found + [Table(labelled("Return levels", unit), columns, rows, note)] * bool(rows)
