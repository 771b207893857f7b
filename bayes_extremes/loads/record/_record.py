"""A load record, cleaned: what was seen, when, and for how long anyone was looking."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning, labelled
from bayes_extremes.loads._types import Indices, TimeLike
from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import reading_text

HOURS_PER_YEAR = 365.25 * 24
_ARRAYS: dict[str, tuple[str, ...]] = dict.fromkeys(
    ["values", "hours", "counts", "covariate", "direction", "rows"], ("row",)
)
_ARRAYS |= {"spans": ("span", "end")}

type Kind = Literal["series", "events", "maxima", "counts"]


@dataclass(frozen=True)
class History:
    """What is known of years outside the record. Large is severe, as in `Record`.

    Attributes
    ----------
    level
        The level that only ``values`` exceeded in those years.
    years
        How many years, none of them part of the record's observed time.
    values
        The loads that exceeded the level; there may be none.
    """

    level: float
    years: float
    values: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Record:
    """Observations in time order. Large is always severe: minima are stored negated.

    Attributes
    ----------
    kind
        "series", "events", "maxima" or "counts".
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
        The level below which nothing was recorded: for events, counts, and a series whose blank
        rows were calm. Such a series holds one value below the trigger for all those rows.
    resolution
        The step to which the instrument rounds, or 0.
    counts
        For counts, the number of events in each class. The first class begins at the trigger.
    covariate
        What a trend depends on, for each value, if it is not time.
    start
        The clock time of hour 0, without a zone (local clock time at that moment), if known.
    minima
        Whether the user's small values are the severe ones.
    name, unit, source
        The load's name and unit, and the file that it came from, as far as they are known.
    warnings
        What to know of the reading before using a result.
    notes
        What was detected, assumed, merged or left out, with counts.
    hours_per_year
        The observed hours that make one year of exposure: for a seasonal record, one season.
    history
        What is known of the years before the record, if anything.
    direction
        The direction of each value, in degrees from 0 up to 360, if it was given.
    timed
        False for events that came without times. They are independent peaks, and ``hours`` only
        spreads them evenly over the duration.
    rows, rows_are_lines
        Where each value stood, counted from 1, and whether that is a line of the file or a row of
        the table. See `row_text`.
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
    hours_per_year: float = HOURS_PER_YEAR
    history: History | None = None
    direction: Array | None = None
    timed: bool = True
    rows: Indices | None = None
    rows_are_lines: bool = False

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
        """The time actually observed, in years or, for a seasonal record, in seasons."""
        return float(np.diff(self.spans).sum() / self.hours_per_year)

    @cached_property
    def breaks(self) -> Indices:
        """Index of the first value of each span, and then the number of values."""
        assert self.hours is not None
        return np.append(np.searchsorted(self.hours, self.spans[:, 0]), self.values.size)

    def row_text(self, index: int) -> str:
        """Name where a value stands, for people.

        Parameters
        ----------
        index
            The value's position in ``values``.

        Returns
        -------
        str
            Such as "line 1502 (2005-02-09)", or "row 12" in a table without a file or dates.
        """
        if self.rows is None:
            place = f"value {range(self.values.size)[index] + 1}"
        else:
            place = f"{'line' if self.rows_are_lines else 'row'} {self.rows[index]}"
        if self.start is None or self.hours is None:
            return place
        when = time_text(self, self.hours[index]).removesuffix(" 00:00:00")
        if self.kind == "maxima" and (self.step_hours or 0) >= 28 * 24:
            # Blocks of even length stray a little from the calendar.
            when = time_text(self, self.spans[index, 0] + 72)[:7]
            if self.step_hours == HOURS_PER_YEAR:
                when = when[:4] if when.endswith("-01") else f"the year from {when}"
        return f"{place} ({when})"


def without_rows(record: Record, rows: Indices) -> Record:
    """The record as if these values had not been read. A block of maxima goes with its value."""
    by_row = [name for name in _ARRAYS if name != "spans" or record.kind == "maxima"]
    arrays = {name: getattr(record, name) for name in by_row}
    kept: dict[str, Any] = {k: np.delete(v, rows, 0) for k, v in arrays.items() if v is not None}
    return replace(record, **kept)


def length_text(hours: float) -> str:
    """A number of hours for people, in a unit that suits it."""
    return tables.duration_text(hours * 3600)


def clock_at(start: pd.Timestamp, hours: float) -> pd.Timestamp:
    """The clock time some hours after ``start``, which may be centuries."""
    elapsed = np.timedelta64(round(hours * 3.6e9), "us")
    return pd.Timestamp(start.as_unit("us").to_datetime64() + elapsed)


def time_text(record: Record, hours: float) -> str:
    """A time in the record for people, in a form that `hours_at` reads back."""
    if record.start is not None:
        return str(clock_at(record.start, hours).round("s"))
    if record.kind == "maxima":
        return f"{hours / HOURS_PER_YEAR:.6g} y"
    return f"{hours:.10g} h" if record.spans[-1, 1] > 10 else f"{hours * 3600:.10g} s"


def moment(when: TimeLike) -> pd.Timestamp:
    """A date from ISO text, a date object, or a year such as 2030 or 2030.5."""
    text = str(when).strip()
    try:
        if re.fullmatch(r"\d{4}(\.\d+)?", text):
            first = pd.Timestamp(year=int(text[:4]), month=1, day=1)
            return clock_at(first, float(text) % 1 * 24 * (365 + first.is_leap_year))
        if re.match(r"\d{4}[-/]\d", text):  # Any other order could be misread.
            return pd.Timestamp(text).as_unit("us")
    except ValueError:
        pass
    raise InputError(f"{text!r} is not a date. Write it as 2030, 2030-06-01 or 2030-06-01 14:30.")


def hours_since(start: pd.Timestamp | None, when: TimeLike) -> float:
    """Hours from ``start`` to a date or, where there is no clock, in a duration."""
    if start is not None:
        elapsed = (
            moment(when).tz_localize(None).to_datetime64() - clock_at(start, 0).to_datetime64()
        )
        return float(elapsed / np.timedelta64(1, "h"))
    if re.fullmatch(r"0+(\.0*)?\s*[a-z]*", str(when).strip()):
        return 0.0
    if re.fullmatch(r"\d{4}([-/]\d.*)?", str(when).strip()):
        raise InputError(
            f"The record has no dates, so {when} has no place in it. Give the time since its "
            "start, such as 10y, or give dates with --time."
        )
    return tables.duration(when, what="time since the record's start") / 3600


def hours_at(record: Record, when: TimeLike) -> float:
    """The record's hours at a date or year or, if it has no dates, a duration after its start."""
    return hours_since(record.start, when)


def _history_text(history: History, sign: float) -> str:
    values = ", ".join(f"{sign * value:g}" for value in history.values)
    known = f"only {values}" if values else "nothing"
    return f"in {history.years:.0f} earlier years, {known} went beyond {sign * history.level:g}"


def record_facts(record: Record) -> dict[str, str]:
    """What was read, for display."""
    step = length_text(record.step_hours or 0.0)
    step = step.removeprefix("1 ") if step != "1 s" else "second"
    extremes = "minima" if record.minima else "maxima"
    kind = {
        "series": f"series, one value every {step}",
        "maxima": f"block {extremes}, one every {step}",
        "events": "events" if record.timed else "independent peaks",
        "counts": f"counts in {record.values.size} classes",
    }[record.kind]
    if record.trigger is not None:
        kind += f" {'below' if record.minima else 'above'} {record.sign * record.trigger:g}"
    if record.minima and record.kind != "maxima":
        kind += "; small values are severe"
    observed = length_text(float(np.diff(record.spans).sum()))
    if record.hours_per_year < 0.99 * HOURS_PER_YEAR:
        season = length_text(record.hours_per_year)
        observed += f": {record.exposure_years:.3g} seasons of {season}, each counted as a year"
    if gaps := int((record.spans[1:, 0] > record.spans[:-1, 1]).sum()):
        observed += f", with {gaps:,} gap{'s' * (gaps > 1)}"
    values = record.values[np.isfinite(record.values)] if record.kind == "counts" else record.values
    if record.kind == "series" and record.trigger is not None:
        values = values[values >= record.trigger]  # Calm rows have no value of their own.
    low, high = sorted([record.sign * values.min(), record.sign * values.max()])
    ends = [time_text(record, hours) for hours in record.spans[[0, -1], [0, 1]]]
    if record.kind == "maxima" and record.start is not None:
        # Blocks of even length stray a little from the calendar.
        within = record.spans[[0, -1], [0, 1]] + [72, -72]
        ends = [time_text(record, hours)[:7] for hours in within]
    facts = {
        "file": record.source,
        "kind": kind,
        "values": f"{record.observations:,}",
        labelled(record.name, record.unit): " to ".join(
            reading_text(end, high - low) for end in (low, high)
        ),
        "period": record.start and " to ".join(end.removesuffix(" 00:00:00") for end in ends),
        "observed": observed,
        "history": record.history and _history_text(record.history, record.sign),
        "reading": " ".join(record.notes),
    }
    return {name: text for name, text in facts.items() if text}


def to_stored(record: Record) -> tuple[xr.Dataset, dict[str, object]]:
    """The arrays, and the rest in a form that JSON holds."""
    scalars = {item.name: getattr(record, item.name) for item in fields(record)}
    arrays = {name: (dims, scalars.pop(name)) for name, dims in _ARRAYS.items()}
    scalars["start"] = None if record.start is None else record.start.isoformat()
    scalars["history"] = record.history and asdict(record.history)
    scalars["notes"] = list(record.notes)
    scalars["warnings"] = [[item.code, item.message] for item in record.warnings]
    return xr.Dataset({name: item for name, item in arrays.items() if item[1] is not None}), scalars


def from_stored(dataset: xr.Dataset, stored: Mapping[str, Any]) -> Record:
    """The inverse of `to_stored`."""
    parts = dict(stored)
    parts |= {name: dataset[name].to_numpy() if name in dataset else None for name in _ARRAYS}
    parts["start"] = stored["start"] and pd.Timestamp(stored["start"])
    parts["notes"] = tuple(stored["notes"])
    parts["warnings"] = tuple(CodedWarning(*warning) for warning in stored["warnings"])
    if history := stored.get("history"):
        parts["history"] = History(history["level"], history["years"], tuple(history["values"]))
    return Record(**parts)
