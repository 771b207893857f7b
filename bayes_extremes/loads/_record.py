"""A load record, cleaned: what was seen, when, and for how long anyone was looking."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from bayes_extremes.inference._warnings import CodedWarning
from bayes_extremes.ops._compile import Array

HOURS_PER_YEAR = 365.25 * 24

type Kind = Literal["series", "events", "maxima", "counts"]


@dataclass(frozen=True, eq=False)
class Record:
    """Observations in time order. Large is always severe: minima are stored negated.

    values
        Finite. For counts, the upper edge of each class; inf for an open last class.
    hours
        Time of each value since ``start``: for maxima, the middle of its block. None for counts.
    spans
        Rows (from, to) in the same hours: the sorted, disjoint stretches that were observed. A
        value of a series stands for the step that begins at its time, so a missing value ends a
        span. For maxima, the blocks.
    step_hours
        The step of a series, or the length of a block.
    trigger
        For events and counts, the level below which nothing was recorded.
    resolution
        The step to which the instrument rounds, or 0.
    counts
        For counts, the number of events in each class. The first class begins at the trigger.
    start
        The clock time of hour 0, without a zone (local clock time at that moment), if known.
    notes
        What was detected, assumed, merged or left out, with counts.
    """

    kind: Kind
    values: Array
    hours: Array | None
    spans: Array
    step_hours: float | None = None
    trigger: float | None = None
    resolution: float = 0.0
    counts: Array | None = None
    covariate: Array | None = None
    start: pd.Timestamp | None = None
    minima: bool = False
    name: str = "load"
    unit: str | None = None
    source: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[CodedWarning, ...] = ()

    @property
    def sign(self) -> float:
        """Multiply by this to go between stored values and the user's."""
        return -1.0 if self.minima else 1.0

    @property
    def observations(self) -> int:
        """How many values were seen."""
        return self.values.size if self.counts is None else int(self.counts.sum())

    @property
    def exposure_years(self) -> float:
        """The time actually observed."""
        return float(np.diff(self.spans).sum() / HOURS_PER_YEAR)

    @cached_property
    def breaks(self) -> Array:
        """Index of the first value of each span, and then the number of values."""
        assert self.hours is not None
        return np.append(np.searchsorted(self.hours, self.spans[:, 0]), self.values.size)
