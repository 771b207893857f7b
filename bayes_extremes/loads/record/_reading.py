"""`read_record`: from a table or an array to a checked `Record`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bayes_extremes import tables
from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.loads._types import Outage, SeasonLike, TimeLike
from bayes_extremes.loads.record._blanks import CALM
from bayes_extremes.loads.record._building import Reading, build_record
from bayes_extremes.loads.record._calendar import parse_season, season_hours
from bayes_extremes.loads.record._counts import counts_record
from bayes_extremes.loads.record._direction import read_directions, with_every_direction
from bayes_extremes.loads.record._exposure import Rows, counted
from bayes_extremes.loads.record._history import HistoricOptions
from bayes_extremes.loads.record._options import checked_number, duration_hours, refuse_unused
from bayes_extremes.loads.record._published import HistoricRows, flag_warnings
from bayes_extremes.loads.record._record import HOURS_PER_YEAR, Record
from bayes_extremes.loads.record._values import zero_traces
from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import (
    Column,
    Duration,
    Flagged,
    MissingCodes,
    TableLike,
    column_name,
    column_or_array,
    column_unit,
    declared,
    evident_time,
    readings,
    record_table,
    row_times,
    time_columns,
)

_KINDS = ("series", "events", "maxima", "counts")
_BLANKS = ("missing", "calm")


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
    blank: str | None = None,
    direction: Column | None = None,
    historic_level: float | None = None,
    historic: float | Iterable[float] | None = (),
    historic_start: TimeLike | None = None,
    record_start: TimeLike | None = None,
) -> Record:
    """Read a load record, detect its kind and work out the time that was observed.

    Parameters
    ----------
    table
        A path, DataFrame, mapping of arrays, Series, xarray object or array. An index of dates or
        years is the time, unless ``time`` is given.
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
        Values without times are then independent peaks, unless they are plainly a series or
        ``kind`` says so.
    count
        For counts per level, the counts: a column's name or an array. ``value`` then holds the
        levels.
    cumulative
        Whether the counts are running totals; detected unless given.
    covariate
        What a trend depends on, in place of time: a column's name or an array.
    missing
        Codes for no reading, such as -9999 or ``"M"``.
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
    blank
        What a row without a value means: ``"missing"`` (not observed), or ``"calm"`` (observed,
        and milder than every recorded value). Unless given it is missing, with a warning in doubt.
    direction
        The direction of each load, in degrees or points of the compass: a column's name or an
        array.
    historic_level
        The level that the unrecorded years before the continuous record did not reach, in the
        load's unit. Rows from those years are then the only values that did.
    historic
        Further values that went beyond ``historic_level`` in those years and are not in the table.
    historic_start
        When that knowledge begins: a year, a date, or a time before the record such as ``"140y"``.
        Unless given it is one mean gap before the first historic row.
    record_start
        The year or date at which the continuous record begins; detected unless given.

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
    if blank is not None and blank not in _BLANKS:
        raise unknown_name("meaning of a blank", blank, _BLANKS)
    frame, value, time = record_table(table, value, time)
    notes = list(frame.attrs.get("notes", ()))
    if time is None and not (step or per_year or duration or count is not None):
        time = evident_time(frame)
        notes += [f"Took the times from {time if isinstance(time, str) else 'the index'}."] * (
            time is not None
        )
    sign = -1.0 if minima else 1.0
    flags: list[tuple[Flagged, Array]] = []
    counts, has_calm = count is not None or kind == "counts", False
    if not counts:
        for_blank = sign * CALM if blank == "calm" else np.nan
        values = readings(
            frame,
            value,
            "value",
            missing,
            notes,
            blank=for_blank,
            traces=True,
            below_limit=None if minima else CALM,
            flagged_out=flags,
        )
        has_calm = bool((values == CALM).any())
    historic_rows = HistoricRows.of(frame, flags)
    flagged = historic_rows is not None
    label = column_name(frame, value)
    reading = Reading(
        kind=kind,
        step=duration_hours(step, "step"),
        per_year=None if per_year is None else checked_number(per_year, "--per-year", 1e-9),
        duration=duration_hours(duration, "duration"),
        trigger=None if trigger is None else sign * checked_number(trigger, "--trigger"),
        minima=bool(minima),
        season=None if season is None else parse_season(season),
        outages=[outages] if isinstance(outages, str) else list(outages or ()),
        blocks=blocks,
        min_coverage=min_coverage,
        resolution=resolution,
        blank="calm" if has_calm else blank,
        history=HistoricOptions.of(
            historic_level, historic, historic_start, record_start, sign, flagged
        ),
        historic_rows=historic_rows,
        occasional=label in declared(frame).get("occasional", ()),
    ).as_declared(declared(frame), notes)
    description: dict[str, Any] = {
        "minima": bool(minima),
        "name": tables.split_unit(label)[0] if label and not label.isdecimal() else "load",
        "unit": column_unit(frame, value),
        "source": frame.attrs.get("source"),
    }
    if counts:
        unused = {"time": time, "step": step, "per-year": per_year, "blocks": blocks}
        refuse_unused("counts", unused | {"covariate": covariate, "direction": direction})
        refuse_unused("counts", {"outage": reading.outages or None, "resolution": resolution})
        refuse_unused("counts", {"historic-level": historic_level, "record-start": record_start})
        other_kind = None if kind in ("counts", "events") else kind
        refuse_unused("counts", {"blank": blank, "kind": other_kind})
        levels = sign * column_or_array(frame, value, tables.numbers, "value")
        record = counts_record(
            frame, levels, count, cumulative, reading.trigger, reading.duration, sign, notes
        )
        year = season_hours(reading.season) if reading.season else HOURS_PER_YEAR
        return replace(record, **description, hours_per_year=year, notes=tuple(notes))
    refuse_unused("a record without --count", {"cumulative": cumulative or None})

    zero_traces(values, notes)
    values *= sign
    covariates = None if covariate is None else _covariate(frame, covariate, values, missing, notes)
    directions = None if direction is None else read_directions(frame, direction, missing)
    from_file = bool(description["source"]) and frame.index.name == "line"
    clock = None
    if time is None:
        refuse_unused("a record without --time", {"time-unit": time_unit, "time-zone": time_zone})
        if blank == "calm" and any("empty row" in note for note in notes):
            raise InputError(
                "The file has empty lines, which may or may not be calm steps. Write NA in those "
                "that are and remove the others, or give --time."
            )
    else:
        clock = row_times(
            frame, time, day_first=day_first, time_unit=time_unit, time_zone=time_zone
        )
        notes += clock.notes
    hours = (
        np.zeros(values.size) if clock is None else np.divide(clock.seconds, 3600, clock.seconds)
    )
    start = None if clock is None else clock.start
    rows = Rows(values, hours, covariates, start, np.arange(values.size), directions)
    others = _other_columns(frame, value, time, covariate, direction)
    record = build_record(rows, clock, frame, others, reading, notes)

    assert record.rows is not None
    numbers = np.asarray(frame.index[record.rows]) if from_file else record.rows + 1
    record = replace(record, **description, rows=numbers, rows_are_lines=from_file)
    record = with_every_direction(record, notes)
    warnings = (*record.warnings, *flag_warnings(flags, record))
    return replace(record, notes=tuple(notes), warnings=warnings)


def _other_columns(frame: pd.DataFrame, *roles: Column | None) -> pd.DataFrame:
    """The columns of the table that were given no role."""
    # The times may be in several columns.
    specs = [*roles, *(name for role in roles for name in time_columns(frame, role))]
    named = {column_name(frame, spec) for spec in specs}
    return frame.loc[:, ~(frame.columns.map(str).isin(named) | frame.columns.duplicated())]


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
