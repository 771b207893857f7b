"""The results of counting a record's cycles."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayes_extremes.fatigue._cycles import Cycles
from bayes_extremes.fatigue._rainflow import Residue, count_signal
from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    Table,
    announce,
    by_decimals,
    by_figures,
    labelled,
    listed,
    number,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Signal, positive, read_signal
from bayes_extremes.tables.internal import TableLike

_BINS = 10


@dataclass(frozen=True, eq=False)
class CountDetails:
    """The record that was counted, and the options of `count_record`."""

    signal: Signal
    residue: Residue
    hysteresis: float
    slopes: tuple[float, ...]
    equivalent_cycles: float


@dataclass(frozen=True, eq=False, repr=False)
class RainflowAnswer(Answer):
    """The results of counting a record, from `count_record`.

    Attributes
    ----------
    cycles : Cycles
        The counted cycles.
    """

    kind = "rainflow"
    title = "Rainflow cycles"
    fit = None

    cycles: Cycles
    _details: CountDetails

    @property
    def details(self) -> CountDetails:
        """What the report draws on. Its contents may change in any release."""
        return self._details

    def facts(self) -> dict[str, str]:
        """The record and the options, in words.

        Returns
        -------
        dict of str to str
            One line of text under each heading.
        """
        facts = self._details.signal.facts() | {"residue": self._details.residue}
        if size := self._details.hysteresis:
            facts["hysteresis"] = f"{size:g}, which left out {self.cycles.filtered:,.1f} cycles"
        return facts

    @property
    def headline(self) -> str:
        """The number of cycles and the largest range, in one sentence."""
        total = f"{self.cycles.count.sum():,.1f}".removesuffix(".0")
        largest = f"{number(self.cycles.range.max(initial=0.0), 3)} {self.cycles.unit or ''}"
        return f"The record holds {total} cycles, and the largest has a range of {largest.strip()}."

    def _own_warnings(self) -> list[CodedWarning]:
        return list(self.cycles.warnings)

    @property
    def _full_and_half(self) -> tuple[int, int]:
        return int((self.cycles.count == 1).sum()), int((self.cycles.count < 1).sum())

    @cached_property
    def _histogram(self) -> tuple[Array, Array]:
        """The counts in ten bins of range, and the bins' edges."""
        ranges = self.cycles.range
        largest = ranges.max(initial=0.0)
        return np.histogram(ranges, _BINS, (0, largest or 1), weights=self.cycles.count)

    @cached_property
    def _equivalents(self) -> list[dict[str, float]]:
        """For each slope, the damage-equivalent range and the sum of count times range^slope."""
        cycles, slopes = self.cycles, self._details.slopes
        with np.errstate(over="ignore"):
            sums = [float(cycles.count @ cycles.range**slope) for slope in slopes]
        stated = self._details.equivalent_cycles
        return [
            {
                "slope": slope,
                "cycles": stated,
                "range": cycles.equivalent_range(slope, stated or None),
                "range_power_sum": total,
            }
            for slope, total in zip(slopes, sums, strict=True)
        ]

    def _results(self) -> dict[str, object]:
        (full, half), (counts, edges) = self._full_and_half, self._histogram
        return {
            "data": self._details.signal.summary(),
            "residue": self._details.residue,
            "hysteresis": self._details.hysteresis,
            "full_cycles": full,
            "half_cycles": half,
            "total_cycles": self.cycles.count.sum(),
            "filtered_cycles": self.cycles.filtered,
            "largest_range": self.cycles.range.max(initial=0.0),
            "equivalent": self._equivalents,
            "histogram": {"range_edges": edges, "counts": counts},
        }

    def files(self) -> dict[str, str]:
        """The text files that ``--out`` writes beside the report.

        Returns
        -------
        dict of str to str
            The text of ``cycles.csv``, which has one row per cycle, under that name.
        """
        cycles, signal = self.cycles, self._details.signal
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
        """The results as the terminal and the report show them.

        Returns
        -------
        list of Table
            The totals, the damage-equivalent ranges, and the cycles by range.
        """
        cycles, unit = self.cycles, self._details.signal.unit
        counts, edges = self._histogram
        ranges = by_decimals(row["range"] for row in self._equivalents)
        sums = by_figures([row["range_power_sum"] for row in self._equivalents], 3)
        bins = by_decimals(edges)
        totals = [f"{count:,}" for count in self._full_and_half]
        return [
            Table(
                "Cycles",
                ["Full", "Half", labelled("Largest range", unit)],
                [[*totals, number(cycles.range.max(initial=0.0), 3)]],
            ),
            Table(
                "Damage-equivalent range",
                ["S-N slope", labelled("Range", unit), "Sum of count × range^slope"],
                [
                    [f"{row['slope']:g}", ranges(row["range"]), sums(row["range_power_sum"])]
                    for row in self._equivalents
                ],
                "The constant range that does the same damage in "
                f"{self._details.equivalent_cycles:,.1f} cycles.",
            ),
            Table(
                "Cycles by range",
                [labelled("Range", unit), "Cycles"],
                [
                    [f"{bins(edges[i])} to {bins(edges[i + 1])}", f"{count:,.1f}"]
                    for i, count in enumerate(counts)
                ],
            ),
        ]


def count_record(
    table: TableLike,
    *,
    residue: Residue = "half",
    hysteresis: float = 0.0,
    longest_hole: int | None = None,
    slope: ArrayLike = (3, 5),
    equivalent_cycles: float | None = None,
    **columns: Any,
) -> RainflowAnswer:
    """Check and count a record, as the command does.

    Parameters
    ----------
    table : DataFrame, mapping, path or array_like
        The record, as for `ProcessModel`.
    residue : str, default "half"
        What becomes of the ranges that never close; see `rainflow`.
    hysteresis : float, default 0
        Leave out cycles with a smaller range, in the record's unit.
    longest_hole : int, optional
        The most missing samples across which cycles go on; see `rainflow`.
    slope : float or sequence of float, default (3, 5)
        S-N slopes, each of which gets a damage-equivalent range.
    equivalent_cycles : float, optional
        The number of cycles of that range; by default, as many as were counted.
    **columns
        How to read the record, as for `ProcessModel`: ``value``, ``time``, ``step``, ``missing``
        and so on. No time is needed.

    Returns
    -------
    RainflowAnswer
        The cycles, with tables to print or to pass to `write_report`.

    Raises
    ------
    InputError
        If the record cannot be read, or an option is invalid.

    Warns
    -----
    AnalysisWarning
        If the record has holes, gaps or spikes. The cycles keep these warnings.
    """
    slopes = tuple(positive(float(each), "The slope") for each in listed(slope))
    signal = read_signal(table, needs_time=False, **columns)
    cycles = count_signal(signal, residue, hysteresis, longest_hole)
    stated = float(cycles.count.sum())
    if equivalent_cycles is not None:
        stated = positive(equivalent_cycles, "equivalent_cycles")
    announce(cycles.warnings)
    return RainflowAnswer(cycles, CountDetails(signal, residue, hysteresis, slopes, stated))
