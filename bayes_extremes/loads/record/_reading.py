"""`read_record`: from a table or an array to a checked `Record`."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import timezone
from typing import Any

import numpy as np
import pandas as pd

from bayes_extremes import tables
from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.loads.record._calendar import merged, parse_month, parse_season, season_hours
from bayes_extremes.loads.record._counts import read_classes
from bayes_extremes.loads.record._exposure import (
    Rows,
    annual_maxima,
    as_maxima,
    counted,
    events_record,
    series_record,
)
from bayes_extremes.loads.record._record import (
    HOURS_PER_YEAR,
    Record,
    hours_since,
    length_text,
    moment,
)
from bayes_extremes.loads.record._spacing import timed_grid, untimed_grid
from bayes_extremes.loads.record._values import find_resolution
from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import (
    column_name,
    column_or_array,
    column_unit,
    readings,
    record_table,
    row_times,
)

_KINDS = ("series", "events", "maxima", "counts")
_BLOCKS = {"calendar": 1, "year": 1, "annual": 1, "water": 10}
_ASSUMED_ANNUAL = CodedWarning(
    "assumed-annual",
    "The maxima have no times, so each is taken as that of one year. If the blocks have another "
    "length, give --step.",
)


def read_record(
    table: Any = None,
    *,
    value: Any = None,
    time: Any = None,
    step: Any = None,
    per_year: float | None = None,
    kind: str | None = None,
    trigger: float | None = None,
    minima: bool = False,
    blocks: str | None = None,
    min_coverage: float = 0.8,
    season: Any = None,
    outages: Any = (),
    duration: Any = None,
    count: Any = None,
    cumulative: bool | None = None,
    covariate: Any = None,
    missing: Any = (),
    resolution: float | None = None,
    day_first: bool | None = None,
    time_unit: str | None = None,
    time_zone: str | None = None,
) -> Record:
    """Read a load record, detect its kind and work out the time that was observed.

    Parameters
    ----------
    table
        A DataFrame, a mapping of arrays, a path, a Series or an array. An index of dates is the
        time, unless ``time`` is given.
    value, time, covariate, count
        Column names or arrays. ``time`` may be several columns, as in "date,hour".
    step, per_year
        The time between values, such as "10min", or their number in a year. Beside times or a
        step, ``per_year`` is the number of values in one season.
    kind
        "series", "events" or "maxima", in place of the one detected.
    trigger
        The level short of which events were not recorded.
    minima
        Whether small values are the severe ones.
    blocks, min_coverage
        Cut the record to the maxima of "calendar" or "water" years, or of years from a named
        month, leaving out those with a smaller share observed than ``min_coverage``.
    season
        The months that count, such as "nov-mar". A year then means one season.
    outages
        Stretches that were not observed, each "START/END" or a pair.
    duration
        The length of a record of events or counts, outages included.
    cumulative
        Whether counts are running totals.
    missing
        Codes for no reading, such as -9999.
    resolution
        The step to which values are rounded, in place of the one detected; 0 for none.
    day_first, time_unit, time_zone
        As for `bayes_extremes.tables.times`.
    """
    if kind is not None and kind not in _KINDS:
        raise unknown_name("kind", kind, _KINDS)
    frame, value, time = record_table(table, value, time)
    notes = list(frame.attrs.get("notes", ()))
    sign = -1.0 if minima else 1.0
    trigger = None if trigger is None else sign * _number(trigger, "--trigger")
    per_year = None if per_year is None else _number(per_year, "--per-year", 1e-9)
    step, duration = _hours(step, "step"), _hours(duration, "duration")
    months = None if season is None else parse_season(season)
    outages = [outages] if isinstance(outages, str) else list(outages or ())
    label = column_name(frame, value)
    about: dict[str, Any] = {
        "minima": bool(minima),
        "name": tables.split_unit(label)[0] if label and not label.isdecimal() else "load",
        "unit": column_unit(frame, value),
        "source": frame.attrs.get("source"),
    }
    if count is not None or kind == "counts":
        unused = {"time": time, "step": step, "per-year": per_year, "blocks": blocks}
        unused |= {"covariate": covariate, "outage": outages or None, "resolution": resolution}
        _refuse_unused("counts", unused | {"kind": None if kind in ("counts", "events") else kind})
        levels = sign * column_or_array(frame, value, tables.numbers, "value")
        record = _counts(frame, levels, count, cumulative, trigger, duration, sign, notes)
        year = season_hours(months) if months else HOURS_PER_YEAR
        return replace(record, **about, hours_per_year=year, notes=tuple(notes))
    _refuse_unused("a record without --count", {"cumulative": cumulative or None})

    values = readings(frame, value, "value", missing, notes)
    values *= sign
    if covariate is not None:
        covariate = readings(frame, covariate, "covariate", missing, notes)
        if (lacking := np.isnan(covariate) & ~np.isnan(values)).any():
            raise InputError(
                f"The covariate is missing in {tables.row_name(frame, int(lacking.argmax()))}, "
                f"and in {counted(lacking.sum(), 'row')} in all. Fill it in, or blank the value."
            )
    assumed = time is None and kind == "maxima" and not (step or per_year or duration)
    grid = None
    if time is None:
        if kind == "events" or trigger is not None:
            raise InputError("Events need their times. Give --time, or counts per level (--count).")
        _refuse_unused("a record without --time", {"time-unit": time_unit, "time-zone": time_zone})
        if duration and not (step or per_year):
            step, duration = duration / values.size, None
        grid = untimed_grid(frame, step, 1.0 if assumed else per_year)
        clock = tables.Times(np.empty(0), None)
        rows = Rows(values, grid.places * grid.step, covariate, None)
    else:
        clock = row_times(
            frame, time, day_first=day_first, time_unit=time_unit, time_zone=time_zone
        )
        notes += clock.notes
        rows = Rows(values, np.divide(clock.seconds, 3600, clock.seconds), covariate, clock.start)
    if months and rows.start is None:
        raise InputError("A season needs dates. Give them with --time, or give --per-year instead.")
    del values
    order = _time_order(rows.hours, notes)
    rows = rows if order is None else rows.take(order)
    gaps = _outages(outages, clock, rows.hours[-1], notes)

    found = "series"
    if grid is None:
        hint = "events" if trigger is not None or duration else None
        grid = timed_grid(rows.hours, rows.start, kind, hint, step, per_year, notes)
    if grid is None:
        found = "events"
        _refuse_unused("events", {"step": step, "per-year": per_year})
        rows = _without_copies(rows, frame, order, notes)
        record = events_record(rows, months, gaps, duration, trigger, notes)
    else:
        annual = abs(grid.step / HOURS_PER_YEAR - 1) < 0.003
        declared = kind == "maxima" and bool(step or per_year) and grid.step >= 28 * 24
        if (annual and kind != "series") or (declared and blocks is None):
            found = "maxima"
        _refuse_unused(
            f"regular times (--kind {found})", {"trigger": trigger, "duration": duration}
        )
        record = series_record(rows, grid, months, gaps, per_year, notes)
    del rows, grid, clock
    if np.ptp(record.values) == 0:
        raise InputError(
            f"Every value is {sign * record.values[0]:g}, so the record has no extremes. Check "
            "the column given to --value."
        )
    notes.append(_kind_note(record, found, detected=kind is None))
    record = _with_rounding(record, resolution, sign, notes)
    month = _block_month(blocks)
    if found == "maxima":
        record = as_maxima(record)
        if blocks is not None:
            notes.append("The values are maxima already, so no blocks were cut.")
    elif blocks is not None or kind == "maxima":
        share = _number(min_coverage, "--min-coverage", 0.0, 1.0)
        record = annual_maxima(record, month, share, notes)
    warnings = record.warnings + (_ASSUMED_ANNUAL,) * assumed
    return replace(record, **about, notes=tuple(notes), warnings=warnings)


def _number(given: Any, flag: str, low: float = -math.inf, high: float = math.inf) -> float:
    try:
        if low <= float(given) <= high and math.isfinite(float(given)):
            return float(given)
    except (TypeError, ValueError):
        pass
    wanted = "a number" if low < 0 else "a positive number" if high > 1 else "a share from 0 to 1"
    raise InputError(f"{flag} is {given!r}. Give {wanted}.")


def _hours(given: Any, what: str) -> float | None:
    return None if given is None else tables.duration(given, what=what) / 3600


def _refuse_unused(what: str, options: Mapping[str, Any]) -> None:
    for flag, given in options.items():
        if given is not None:
            raise InputError(f"--{flag} does not apply to {what}. Leave it out.")


def _time_order(hours: Array, notes: list[str]) -> np.ndarray | None:
    if early := np.count_nonzero(hours[1:] < hours[:-1]):
        notes.append(f"Sorted by time: {counted(early, 'row')} came after a later one.")
        return np.argsort(hours, kind="stable")
    return None


def _without_copies(
    rows: Rows, frame: pd.DataFrame, order: np.ndarray | None, notes: list[str]
) -> Rows:
    """Drop events whose whole row repeats. Distinct events may share a time."""
    same = np.diff(rows.hours) == 0
    tied = np.flatnonzero(np.append(same, False) | np.append(False, same))
    cells = frame.iloc[tied if order is None else order[tied]].astype("str").to_numpy()
    copies = pd.DataFrame(cells).assign(t=rows.hours[tied], x=rows.values[tied]).duplicated()
    keep = np.ones(rows.hours.size, dtype=bool)
    keep[tied[copies.to_numpy(dtype=bool)]] = False
    if not keep.all():
        notes.append(f"Left out {counted(copies.sum(), 'row')} repeating another in every column.")
    return rows.take(keep)


def _outages(given: list[Any], clock: tables.Times, last: float, notes: list[str]) -> Array:
    def hours(when: Any) -> float:
        if clock.start is None or clock.zone is None:
            return hours_since(clock.start, when)
        local = {"ambiguous": True, "nonexistent": "shift_forward"}
        stamp = moment(when)
        stamp = stamp if stamp.tz else stamp.tz_localize(clock.zone, **local)
        offset = timezone(clock.start.tz_localize(clock.zone, **local).utcoffset())
        return hours_since(clock.start, stamp.tz_convert(offset))

    spans = []
    for outage in given:
        ends = outage.split("/") if isinstance(outage, str) else outage
        if np.ndim(ends) != 1 or len(ends) != 2:
            raise InputError(
                f"The outage {outage!r} is not START/END. Write --outage 2024-03-01/2024-03-10."
            )
        low, high = map(hours, ends)
        # A day, month or year named as the end is part of the outage.
        end = str(ends[1]).strip()
        if clock.start is not None and re.fullmatch(r"\d{4}(-\d\d?){0,2}", end):
            unit = ("years", "months", "days")[end.count("-")]
            high = hours(moment(end) + pd.DateOffset(**{unit: 1}))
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


def _block_month(blocks: str | None) -> int:
    month = _BLOCKS.get(str(blocks or "calendar").lower()) or parse_month(blocks)
    if month is None:
        raise InputError(
            f"Unknown blocks {blocks!r}. Give --blocks calendar, water (from October), or the "
            "month in which the year begins."
        )
    return month


def _kind_note(record: Record, found: str, *, detected: bool) -> str:
    step = length_text(record.step_hours or 0)
    what = {"series": f"a series with a step of {step}", "maxima": f"extremes of blocks of {step}"}
    if detected:
        return f"Detected {what.get(found, 'events at irregular times')}; --kind overrides this."
    return f"Read as {what.get(found, 'events')}."


def _with_rounding(record: Record, given: float | None, sign: float, notes: list[str]) -> Record:
    """Add the resolution and, for events, the trigger that follows from it."""
    if given is not None:
        resolution = _number(given, "--resolution", 0.0)
    elif resolution := find_resolution(record.values):
        notes.append(f"The values are rounded to {resolution:g}; --resolution overrides this.")
    trigger = record.trigger
    if record.kind == "events" and trigger is None:
        trigger = float(record.values.min() - resolution / 2)
        notes.append(f"Took the trigger as {sign * trigger:g}, from the least severe event.")
    return replace(record, resolution=resolution, trigger=trigger)


def _counts(
    frame: pd.DataFrame,
    levels: Array,
    count: Any,
    cumulative: bool | None,
    trigger: float | None,
    duration: float | None,
    sign: float,
    notes: list[str],
) -> Record:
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
