"""The results of counting a record's cycles."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bayes_extremes.fatigue._cycles import Cycles
from bayes_extremes.fatigue._rainflow import Residue, rainflow
from bayes_extremes.inference.internal import Answer, CodedWarning, Table, labelled, listed, number
from bayes_extremes.processes.internal import Signal, positive, read_signal

_BINS = 10


@dataclass(frozen=True, eq=False, repr=False)
class RainflowAnswer(Answer):
    """From `count_record`."""

    kind = "rainflow"
    title = "Rainflow cycles"
    fit = None

    cycles: Cycles
    _signal: Signal
    _options: dict[str, Any]
    _slopes: tuple[float, ...]

    def facts(self) -> dict[str, str]:
        found = self._signal.facts() | {"residue": self._options["residue"]}
        if size := self._options["hysteresis"]:
            found["hysteresis"] = f"{size:g}, which left out {self.cycles.filtered:,.1f} cycles"
        return found

    def _own_warnings(self) -> list[CodedWarning]:
        # A count assumes nothing of the signal, so a changing mean or scatter is no fault.
        return [item for item in self._signal.warnings if item.code not in ("drift", "unsteady")]

    @cached_property
    def _found(self) -> dict[str, Any]:
        cycles = self.cycles
        largest = cycles.range.max(initial=0.0)
        counts, edges = np.histogram(cycles.range, _BINS, (0, largest or 1), weights=cycles.count)
        with np.errstate(over="ignore"):
            sums = [cycles.count @ cycles.range**slope for slope in self._slopes]
        return {
            "full_cycles": int((cycles.count == 1).sum()),
            "half_cycles": int((cycles.count < 1).sum()),
            "total_cycles": cycles.count.sum(),
            "filtered_cycles": cycles.filtered,
            "largest_range": largest,
            "equivalent": [
                {"slope": slope, "range": cycles.equivalent_range(slope), "range_power_sum": total}
                for slope, total in zip(self._slopes, sums, strict=True)
            ],
            "histogram": {"range_edges": edges, "counts": counts},
        }

    def _results(self) -> dict[str, Any]:
        return {"data": self._signal.summary(), **self._options, **self._found}

    def files(self) -> dict[str, str]:
        cycles, signal = self.cycles, self._signal
        columns = {"range": cycles.range, "mean": cycles.mean, "count": cycles.count}
        markers = signal.breaks[1:-1] + np.arange(signal.breaks.size - 2)
        for name in ("start", "end"):
            rows = getattr(cycles, name)
            rows = rows - np.searchsorted(markers, rows)
            if np.isnan(signal.step):
                columns[f"{name}_sample"] = signal.sample_at(rows)
            else:
                columns[f"{name}_seconds"] = signal.seconds_at(rows)
        text = pd.DataFrame(columns).to_csv(index=False, float_format="%.12g", lineterminator="\n")
        return {"cycles.csv": text}

    def tables(self) -> list[Table]:
        found, unit = self._found, self._signal.unit
        counts, edges = found["histogram"]["counts"], found["histogram"]["range_edges"]
        totals = [f"{found['full_cycles']:,}", f"{found['half_cycles']:,}"]
        return [
            Table(
                "Cycles",
                ["Full", "Half", labelled("Largest range", unit)],
                [[*totals, number(found["largest_range"])]],
            ),
            Table(
                "Damage-equivalent range",
                ["S-N slope", labelled("Range", unit), "Sum of count × range^slope"],
                [
                    [f"{row['slope']:g}", number(row["range"]), number(row["range_power_sum"], 7)]
                    for row in found["equivalent"]
                ],
                f"The constant range that does the same damage in {found['total_cycles']:,.1f} "
                "cycles.",
            ),
            Table(
                "Cycles by range",
                [labelled("Range", unit), "Cycles"],
                [
                    [f"{number(edges[i], 3)} to {number(edges[i + 1], 3)}", f"{count:,.1f}"]
                    for i, count in enumerate(counts)
                ],
            ),
        ]


def count_record(
    table: Any,
    *,
    residue: Residue = "half",
    hysteresis: float = 0.0,
    slope: Any = (3, 5),
    **columns: Any,
) -> RainflowAnswer:
    """Check and count a record, as the command does.

    ``table`` and ``columns`` are as for `ProcessModel`, but no time is needed. Each ``slope`` gets
    a damage-equivalent range.
    """
    slopes = tuple(positive(float(item), "The slope") for item in listed(slope))
    signal = read_signal(table, needs_time=False, **columns)
    cycles = rainflow(signal.with_gaps(), residue=residue, hysteresis=hysteresis)
    return RainflowAnswer(cycles, signal, {"residue": residue, "hysteresis": hysteresis}, slopes)
