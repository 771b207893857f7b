"""Outages that the user declares, as stretches in the record's own hours."""

import re
from collections.abc import Sequence
from datetime import timezone

import numpy as np
import pandas as pd

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.loads._types import Outage, TimeLike
from bayes_extremes.loads.record._calendar import merged
from bayes_extremes.loads.record._exposure import counted
from bayes_extremes.loads.record._record import hours_since, length_text, moment
from bayes_extremes.ops.internal import Array

# The length of a year, a month and a day, by the number of hyphens in its ISO form.
_LENGTHS = (pd.DateOffset(years=1), pd.DateOffset(months=1), pd.DateOffset(days=1))


def _hours_at(clock: tables.Times, when: TimeLike) -> float:
    """The record's hours at a time, allowing for any daylight saving since its start."""
    if clock.start is None or clock.zone is None:
        return hours_since(clock.start, when)
    start, stamp = (
        time
        if time.tz
        else time.tz_localize(clock.zone, ambiguous=True, nonexistent="shift_forward")
        for time in (clock.start, moment(when))
    )
    offset = start.utcoffset()
    assert offset is not None
    return hours_since(clock.start, stamp.tz_convert(timezone(offset)))


def read_outages(
    given: Sequence[Outage], clock: tables.Times, last: float, notes: list[str]
) -> Array:
    """Merged rows (from, to) in hours. ``last`` is the hour of the record's last row."""
    spans = []
    for outage in given:
        ends = outage.split("/") if isinstance(outage, str) else outage
        if np.asarray(ends, dtype=object).ndim != 1 or len(ends) != 2:
            raise InputError(
                f"The outage {outage!r} is not START/END. Write --outage 2024-03-01/2024-03-10."
            )
        low, high = (_hours_at(clock, end) for end in ends)
        # A day, month or year named as the end is part of the outage.
        end = str(ends[1]).strip()
        if clock.start is not None and re.fullmatch(r"\d{4}(-\d\d?){0,2}", end):
            high = _hours_at(clock, moment(end) + _LENGTHS[end.count("-")])
        if high <= low:
            raise InputError(f"The outage {outage!r} ends before it starts. Write START/END.")
        if high <= 0 or low > last:
            notes.append(f"The outage {ends[0]} to {ends[1]} lies outside the times of the rows.")
        spans.append((low - 1e-7, high - 1e-7))
    gaps = merged(np.array(spans))
    if spans:
        total = length_text(float(np.diff(gaps).sum()))
        notes.append(f"Did not count {counted(len(spans), 'outage')} of {total} in all.")
    return gaps
