"""Counts of events per level, as classes."""

import re

import numpy as np
import pandas as pd

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.loads.record._record import Record
from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import Column, column_name, column_or_array

_SAYS_CUMULATIVE = re.compile(r"cum|exceed|above|below|(?<![a-z])(over|under)(?![a-z])", re.I)


def _is_cumulative(counts: Array, name: str, given: bool | None) -> bool:
    """Whether counts are running totals: as given, or as their order and column's name show."""
    rising, falling = (np.diff(counts) >= 0).all(), (np.diff(counts) <= 0).all()
    if given and not (rising or falling):
        raise InputError(
            "The counts both rise and fall with the level, so they are not cumulative. Correct "
            "them, or give --cumulative no."
        )
    if given is not None or not (rising or falling):
        return bool(given)
    # Classes thin out towards the severe end, so only totals rise all the way there.
    if _SAYS_CUMULATIVE.search(name) or (rising and not falling and counts.size > 3):
        return True
    raise InputError(
        "The counts could be those of each class, or totals beyond each level. Give "
        "--cumulative yes for totals or --cumulative no for classes."
    )


def read_classes(
    levels: Array,
    counts: Array,
    name: str,
    cumulative: bool | None,
    trigger: float | None,
    sign: float,
    notes: list[str],
) -> tuple[Array, Array, float]:
    """The upper edge and count of each class, and the trigger, all with large as severe."""
    order = np.argsort(levels)
    levels, counts = levels[order], counts[order]
    if levels.size < 3 or not np.diff(levels).all():
        raise InputError("Counts need three or more levels, each given once. Correct the table.")
    if (counts < 0).any() or (counts % 1).any():
        raise InputError("Counts must be whole numbers, none negative. Check --count.")
    beyond, within = ("above", "at or below") if sign > 0 else ("below", "at or above")
    totals = _is_cumulative(counts, name, cumulative)
    if totals and counts[0] > counts[-1]:
        notes.append(f"Read counts as totals {beyond} each level.")
        edges, counts = np.append(levels, np.inf), -np.diff(counts, append=0)
    elif not totals and trigger == levels[0] and counts[0]:
        notes.append("Read counts as classes that begin at each level; the last is open.")
        edges = np.append(levels, np.inf)
    else:
        what = f"totals {within}" if totals else "classes that end at"
        notes.append(f"Read counts as {what} each level.")
        edges, counts = levels, np.diff(counts, prepend=0) if totals else counts
        if trigger is not None and trigger < levels[0] and counts[0]:
            edges = np.append(trigger, levels)
        else:
            if counts[0]:
                notes.append(
                    f"Left out the {counts[0]:,.0f} events of the first class, which has no "
                    "start; give --trigger to keep them."
                )
            counts = counts[1:]
    if trigger is not None and trigger > edges[0]:
        if trigger not in edges[:-2]:
            listed = ", ".join(f"{sign * edge:g}" for edge in edges[:-2])
            raise InputError(f"The trigger must be where a class begins. Choose from: {listed}.")
        first = int(np.searchsorted(edges, trigger))
        notes.append(f"Left out {counts[:first].sum():,.0f} events short of the trigger.")
        edges, counts = edges[first:], counts[first:]
    if np.isinf(edges[-1]) and not counts[-1]:
        edges, counts = edges[:-1], counts[:-1]
    if np.count_nonzero(counts) < 2:
        raise InputError("Fewer than two classes hold any events. Check --count.")
    return edges[1:], counts + 0.0, float(edges[0])


def counts_record(
    frame: pd.DataFrame,
    levels: Array,
    count: Column | None,
    cumulative: bool | None,
    trigger: float | None,
    duration: float | None,
    sign: float,
    notes: list[str],
) -> Record:
    """A record of counts per level. ``duration`` is in hours."""
    if count is None:
        raise InputError("Counts per level need their column. Name it with --count.")
    if duration is None:
        raise InputError(
            "Counts have no time scale. Give the time observed with --duration, such as 11d."
        )
    numbers = column_or_array(frame, count, tables.numbers, "count")
    name = column_name(frame, count) or ""
    edges, numbers, trigger = read_classes(levels, numbers, name, cumulative, trigger, sign, notes)
    return Record("counts", edges, None, np.array([[0, duration]]), trigger=trigger, counts=numbers)
