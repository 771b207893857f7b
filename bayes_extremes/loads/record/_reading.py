"""`read_record`: from a table or an array to a checked `Record`."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bayes_extremes import tables
from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.loads._types import Indices, Outage, SeasonLike
from bayes_extremes.loads.record._calendar import parse_month, parse_season, season_hours
from bayes_extremes.loads.record._counts import read_classes
from bayes_extremes.loads.record._exposure import (
    Rows,
    annual_maxima,
    as_maxima,
    counted,
    events_record,
    series_record,
)
from bayes_extremes.loads.record._outages import read_outages
from bayes_extremes.loads.record._record import (
    HOURS_PER_YEAR,
    Record,
    length_text,
)
from bayes_extremes.loads.record._spacing import timed_grid, untimed_grid
from bayes_extremes.loads.record._values import find_resolution
from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import (
    Column,
    Duration,
    MissingCodes,
    TableLike,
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
    table: TableLike | None = None,
    *,
    value: Column | None = None,
    time: Column | None = None,
    step: Duration | None = None,
    per_year: float | None = None,
    kind: str | None = None,
    trigger: float | None = None,
    minima: bool = False,
    blocks: str | None = None,
    min_coverage: float = 0.8,
    season: SeasonLike | None = None,
    outages: str | Iterable[Outage] | None = (),
    duration: Duration | None = None,
    count: Column | None = None,
    cumulative: bool | None = None,
    covariate: Column | None = None,
    missing: MissingCodes = (),
    resolution: float | None = None,
    day_first: bool | None = None,
    time_unit: str | None = None,
    time_zone: str | None = None,
) -> Record:
    """Read a load record, detect its kind and work out the time that was observed.

    Parameters
    ----------
    table
        A path, DataFrame, mapping of arrays, Series or array. An index of dates is the time, unless
        ``time`` is given.
    value
        The loads, in any unit: a column's name or an array. It is not needed if the table has one
        column.
    time
        The times: a column's name, several as in ``"date,hour"``, or an array.
    step
        The time between values, with its unit, such as ``"10min"``.
    per_year
        The number of values in a year. Beside times or a step, their number in one season.
    kind
        ``"series"``, ``"events"`` or ``"maxima"``; detected unless given.
    trigger
        The level short of which events were not recorded, in the load's unit.
    minima
        Whether small values are the severe ones.
    blocks
        Cut the record to the maxima of ``"calendar"`` or ``"water"`` years, or of years from a
        named month.
    min_coverage
        Leave out a block of which less than this share, from 0 to 1, was observed.
    season
        The months that count, such as ``"nov-mar"``. A year then means one season.
    outages
        Stretches that were not observed, each ``"START/END"`` or a pair.
    duration
        The length of a record of events or counts, outages included, such as ``"11d"``.
    count
        For counts per level, the counts: a column's name or an array. ``value`` then holds the
        levels.
    cumulative
        Whether the counts are running totals; detected unless given.
    covariate
        What a trend depends on, in place of time: a column's name or an array.
    missing
        Codes for no reading, such as -9999.
    resolution
        The step to which values are rounded, in the load's unit, or 0 for none; detected unless
        given.
    day_first
        Whether 01/02/2024 is the first of February, where the dates do not show it.
    time_unit
        What times that are plain numbers count: ``"s"``, ``"15h"``, ``"year"``, ``"unix"`` or
        ``"excel"``.
    time_zone
        The zone of clock times that follow daylight saving, such as ``"Europe/Berlin"``.

    Returns
    -------
    Record
        The values in time order, the stretches observed, and notes on whatever was detected,
        assumed or left out.

    Raises
    ------
    InputError
        If the table cannot be read, has no time scale, or an option does not apply to its kind.

    Examples
    --------
    >>> from bayes_extremes.loads import read_record
    >>> record = read_record("bayes_extremes/data/newlyn_surge.csv", value="surge_m", step="15h")
    >>> record.kind, record.observations, round(record.exposure_years, 2)
    ('series', 2894, 4.95)
    """
    if kind is not None and kind not in _KINDS:
        raise unknown_name("kind", kind, _KINDS)
    frame, value, time = record_table(table, value, time)
    notes = list(frame.attrs.get("notes", ()))
    sign = -1.0 if minima else 1.0
    trigger = None if trigger is None else sign * _number(trigger, "--trigger")
    per_year = None if per_year is None else _number(per_year, "--per-year", 1e-9)
    step_hours, total_hours = _hours(step, "step"), _hours(duration, "duration")
    months = None if season is None else parse_season(season)
    declared_outages = [outages] if isinstance(outages, str) else list(outages or ())
    label = column_name(frame, value)
    description: dict[str, Any] = {
        "minima": bool(minima),
        "name": tables.split_unit(label)[0] if label and not label.isdecimal() else "load",
        "unit": column_unit(frame, value),
        "source": frame.attrs.get("source"),
    }
    if count is not None or kind == "counts":
        unused: dict[str, object] = {
            "time": time,
            "step": step_hours,
            "per-year": per_year,
            "blocks": blocks,
        }
        unused |= {
            "covariate": covariate,
            "outage": declared_outages or None,
            "resolution": resolution,
        }
        _refuse_unused("counts", unused | {"kind": None if kind in ("counts", "events") else kind})
        levels = sign * column_or_array(frame, value, tables.numbers, "value")
        record = _counts_record(frame, levels, count, cumulative, trigger, total_hours, sign, notes)
        year = season_hours(months) if months else HOURS_PER_YEAR
        return replace(record, **description, hours_per_year=year, notes=tuple(notes))
    _refuse_unused("a record without --count", {"cumulative": cumulative or None})

    values = readings(frame, value, "value", missing, notes)
    values *= sign
    covariates = None if covariate is None else _covariate(frame, covariate, values, missing, notes)
    assumed_annual = (
        time is None and kind == "maxima" and not (step_hours or per_year or total_hours)
    )
    from_file = bool(description["source"]) and frame.index.name == "line"
    description["rows_are_lines"] = from_file
    numbers = np.asarray(frame.index) if from_file else np.arange(1, values.size + 1)
    grid = None
    if time is None:
        if kind == "events" or trigger is not None:
            raise InputError("Events need their times. Give --time, or counts per level (--count).")
        _refuse_unused("a record without --time", {"time-unit": time_unit, "time-zone": time_zone})
        if total_hours and not (step_hours or per_year):
            step_hours, total_hours = total_hours / values.size, None
        grid = untimed_grid(frame, step_hours, 1.0 if assumed_annual else per_year)
        clock = tables.Times(np.empty(0), None)
        rows = Rows(
            values, np.asarray(grid.places * grid.step, dtype=float), covariates, None, numbers
        )
    else:
        clock = row_times(
            frame, time, day_first=day_first, time_unit=time_unit, time_zone=time_zone
        )
        notes += clock.notes
        rows = Rows(
            values, np.divide(clock.seconds, 3600, clock.seconds), covariates, clock.start, numbers
        )
    if months and rows.start is None:
        raise InputError("A season needs dates. Give them with --time, or give --per-year instead.")
    del values
    order = _time_order(rows.hours, notes)
    rows = rows if order is None else rows.take(order)
    gaps = read_outages(declared_outages, clock, rows.hours[-1], notes)

    read_as = "series"
    if grid is None:
        hint = "events" if trigger is not None or total_hours else None
        grid = timed_grid(rows.hours, rows.start, kind, hint, step_hours, per_year, notes)
    if grid is None:
        read_as = "events"
        _refuse_unused("events", {"step": step_hours, "per-year": per_year})
        rows = _without_copies(rows, frame, order, notes)
        record = events_record(rows, months, gaps, total_hours, trigger, notes)
    else:
        annual = abs(grid.step / HOURS_PER_YEAR - 1) < 0.003
        declared_maxima = kind == "maxima" and bool(step_hours or per_year) and grid.step >= 28 * 24
        if (annual and kind != "series") or (declared_maxima and blocks is None):
            read_as = "maxima"
        _refuse_unused(
            f"regular times (--kind {read_as})", {"trigger": trigger, "duration": total_hours}
        )
        record = series_record(rows, grid, months, gaps, per_year, notes)
    del rows, grid, clock
    if np.ptp(record.values) == 0:
        raise InputError(
            f"Every value is {sign * record.values[0]:g}, so the record has no extremes. Check "
            "the column given to --value."
        )
    notes.append(_kind_note(record, read_as, detected=kind is None))
    record = _with_rounding(record, resolution, sign, notes)
    month = _block_month(blocks)
    if read_as == "maxima":
        record = as_maxima(record)
        if blocks is not None:
            notes.append("The values are maxima already, so no blocks were cut.")
    elif blocks is not None or kind == "maxima":
        share = _number(min_coverage, "--min-coverage", 0.0, 1.0)
        record = annual_maxima(record, month, share, notes)
    warnings = record.warnings + (_ASSUMED_ANNUAL,) * assumed_annual
    return replace(record, **description, notes=tuple(notes), warnings=warnings)


def _number(given: float, flag: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number within limits. ``flag`` names the option in messages."""
    try:
        if low <= float(given) <= high and math.isfinite(float(given)):
            return float(given)
    except (TypeError, ValueError):
        pass
    wanted = "a number" if low < 0 else "a positive number" if high > 1 else "a share from 0 to 1"
    raise InputError(f"{flag} is {given!r}. Give {wanted}.")


def _hours(given: Duration | None, what: str) -> float | None:
    return None if given is None else tables.duration(given, what=what) / 3600


def _refuse_unused(what: str, options: Mapping[str, object]) -> None:
    """Raise `InputError` if any of these options, which do not apply to ``what``, was given."""
    for flag, given in options.items():
        if given is not None:
            raise InputError(f"--{flag} does not apply to {what}. Leave it out.")


def _covariate(
    frame: pd.DataFrame, column: Column, values: Array, missing: MissingCodes, notes: list[str]
) -> Array:
    """The covariate, which must be known wherever the load is."""
    covariate = readings(frame, column, "covariate", missing, notes)
    if (lacking := np.isnan(covariate) & ~np.isnan(values)).any():
        raise InputError(
            f"The covariate is missing in {tables.row_name(frame, int(lacking.argmax()))}, "
            f"and in {counted(lacking.sum(), 'row')} in all. Fill it in, or blank the value."
        )
    return covariate


def _time_order(hours: Array, notes: list[str]) -> Indices | None:
    """The order that sorts the rows by time, or None if they are sorted."""
    if early := np.count_nonzero(hours[1:] < hours[:-1]):
        notes.append(f"Sorted by time: {counted(early, 'row')} came after a later one.")
        return np.argsort(hours, kind="stable")
    return None


def _without_copies(
    rows: Rows, frame: pd.DataFrame, order: Indices | None, notes: list[str]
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


def _block_month(blocks: str | None) -> int:
    """The month in which each yearly block begins, from 1 to 12."""
    month = _BLOCKS.get(str(blocks or "calendar").lower()) or parse_month(blocks)
    if month is None:
        raise InputError(
            f"Unknown blocks {blocks!r}. Give --blocks calendar, water (from October), or the "
            "month in which the year begins."
        )
    return month


def _kind_note(record: Record, kind: str, *, detected: bool) -> str:
    step = length_text(record.step_hours or 0)
    what = {"series": f"a series with a step of {step}", "maxima": f"extremes of blocks of {step}"}
    if detected:
        return f"Detected {what.get(kind, 'events at irregular times')}; --kind overrides this."
    return f"Read as {what.get(kind, 'events')}."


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


def _counts_record(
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
