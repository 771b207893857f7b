"""A record as a sequence: where each value lies in observed time, and along a trend."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize

from bayes_extremes.loads._types import Indices
from bayes_extremes.loads.record import HOURS_PER_YEAR, Record
from bayes_extremes.loads.tail._parts import Parts, part_of_rows
from bayes_extremes.loads.tail._peaks import local_peaks
from bayes_extremes.ops.internal import Array

_CLASSES = 32


@dataclass(frozen=True, eq=False)
class Sequence:
    """A record whose ``values`` are freed of its trend and seasons, and whose peaks are marked.

    Attributes
    ----------
    trends, slope
        The names of the trend's parameters, and a first guess at the slope of its level.
    parts
        The months or sectors, if the model tells them apart.
    window
        A peak is the largest of so many values on either side. With None it is the largest of a
        run of exceedances instead.
    apart_hours
        Events further apart in time than this never belong to one cluster.
    """

    record: Record
    trends: tuple[str, ...] = ()
    slope: float = 0.0
    parts: Parts | None = None
    window: int | None = None
    apart_hours: float | None = None

    @cached_property
    def _covariate(self) -> Array:
        record = self.record
        if record.covariate is not None or record.hours is None or not self.trends:
            return record.covariate if record.covariate is not None else np.zeros(1)
        return record.hours / HOURS_PER_YEAR

    @cached_property
    def reference(self) -> float:
        """The covariate's mean, at which the parameters hold."""
        return float(self._covariate.mean())

    def covariate(self, rows: Indices | slice) -> Array:
        """The centred covariate of these rows."""
        if not self.trends:
            return np.zeros(self.record.values[rows].size)
        return self._covariate[rows] - self.reference

    @cached_property
    def part(self) -> Indices:
        """The month or sector of each row."""
        assert self.parts is not None
        return part_of_rows(self.record, self.parts.by)

    @cached_property
    def values(self) -> Array:
        """The record's values, moved along the slope to the reference, and to the severest part."""
        values = self.record.values
        if self.slope:
            values = values - self.slope * self.covariate(slice(None))
        if self.parts:
            offset, stretch = np.array([self.parts.offset, self.parts.stretch])[:, self.part]
            values = (values - offset) / stretch
        return values

    @cached_property
    def sorted_parts(self) -> list[Array]:
        """The sorted `values` of each part, or of all as one. Each form takes their quantiles."""
        if self.parts is None:
            return [np.sort(self.values)]
        return [np.sort(self.values[self.part == i]) for i in range(len(self.parts.stretch))]

    @cached_property
    def peaks(self) -> Indices:
        """The rows that are the largest of their window. The least value, such as 0, is no peak."""
        assert self.window is not None
        values = self.record.values
        rows = local_peaks(values, self.padded(self.window), self.window)
        return rows[values[rows] > values.min()] if self.record.kind == "series" else rows

    @cached_property
    def _edges(self) -> tuple[Array, Array]:
        """The ends of the spans, and the share of all observed time that lies before each."""
        ends = np.cumsum(np.diff(self.record.spans).ravel())
        before = np.column_stack([np.append(0, ends[:-1]), ends])
        return self.record.spans.ravel(), before.ravel() / ends[-1]

    def progress(self, rows: Indices) -> Array:
        """The share of the observed time that had passed at these rows."""
        assert self.record.hours is not None
        return np.interp(self.record.hours[rows], *self._edges)

    @cached_property
    def climate(self) -> Array:
        """Values of the centred covariate that each hold for an equal share of the record."""
        shares = (np.arange(_CLASSES) + 0.5) / _CLASSES
        if self.trends and self.record.covariate is None:
            return np.interp(shares, *self._edges[::-1]) / HOURS_PER_YEAR - self.reference
        ordered = np.sort(self._covariate) - self.reference
        parts = np.array_split(np.repeat(ordered, 1 if ordered.size > 3200 else _CLASSES), _CLASSES)
        return np.array([part.mean() for part in parts])

    def breaks(self, run_length: int) -> Indices:
        """The first row of each unbroken stretch, and then the number of rows.

        A short hole in a series is bridged, so that a missing value does not cut a cluster in two.
        """
        record = self.record
        holes = record.spans[1:, 0] - record.spans[:-1, 1]
        bridged = (record.step_hours or 0.0) * max(10, 2 * run_length)
        return np.unique(record.breaks[np.concatenate([[True], holes > bridged, [True]])])

    @cached_property
    def _long_waits(self) -> Indices:
        """The events that come too long after the one before to share its cluster."""
        if self.apart_hours is None or self.record.hours is None:
            return np.empty(0, np.intp)
        return np.flatnonzero(np.diff(self.record.hours) > self.apart_hours) + 1

    @property
    def mostly_apart(self) -> bool:
        """Whether most events stand alone in time, as in a list of storms."""
        return self._long_waits.size > self.record.values.size / 2

    def spaced(self, rows: Indices, run_length: int) -> Indices:
        """Position in the sequence, in which a long wait counts as a run of small values."""
        return rows + run_length * np.searchsorted(self._long_waits, rows, side="right")

    def padded(self, run_length: int) -> Indices:
        """Every row's `spaced` position, with a run of small values between stretches too."""
        rows = np.arange(self.record.values.size)
        stretch = np.searchsorted(self.breaks(run_length), rows, side="right") - 1
        return self.spaced(rows, run_length) + run_length * stretch

    def places(self, rows: Indices, run_length: int) -> Indices:
        """The `spaced` position, with the stretches set far apart."""
        stretch = np.searchsorted(self.breaks(run_length), rows, side="right")
        return self.spaced(rows, run_length) + (self.record.values.size + run_length) * stretch

    def levelled(self, share: float) -> "Sequence":
        """With the slope of the quantile that this share of the values exceed."""
        rows = slice(None, None, 1 + self.record.values.size // 200_000)
        y, c = self.record.values[rows], self.covariate(rows)
        unit = y.std() / c.std()

        def pinball(slope: float) -> float:
            residual = y - slope * unit * c
            residual -= np.quantile(residual, 1 - share)
            return float(np.sum(residual * ((residual > 0) - share)))

        best = optimize.minimize_scalar(pinball, bounds=(-5, 5), options={"xatol": 1e-5})
        return replace(self, slope=float(best.x * unit))
