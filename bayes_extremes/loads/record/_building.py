"""From the rows of a table to a record: its order, its history, its kind and its blocks."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.loads._types import Outage
from bayes_extremes.loads.record._blanks import (
    blank_warnings,
    refuse_calm_maxima,
    with_calm,
    without_filler_rows,
)
from bayes_extremes.loads.record._calendar import Months, inside
from bayes_extremes.loads.record._exposure import (
    Rows,
    annual_maxima,
    as_maxima,
    counted,
    events_record,
    series_record,
)
from bayes_extremes.loads.record._history import (
    HistoricOptions,
    early_values_warning,
    split_history,
    with_history,
)
from bayes_extremes.loads.record._options import block_month, checked_number, refuse_unused
from bayes_extremes.loads.record._outages import read_outages
from bayes_extremes.loads.record._published import HistoricRows, with_flagged_history
from bayes_extremes.loads.record._record import HOURS_PER_YEAR, Record, length_text
from bayes_extremes.loads.record._repeats import (
    refuse_shared_years,
    repeat_warnings,
    separated_years,
    site_warnings,
    without_copies,
)
from bayes_extremes.loads.record._spacing import Grid, timed_grid, untimed_grid, water_year_grid
from bayes_extremes.loads.record._untimed import (
    ASSUMED_ANNUAL,
    ONE_A_YEAR,
    peaks_duration,
    peaks_record,
)
from bayes_extremes.loads.record._values import with_rounding
from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import Declared


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The options of `read_record`, with times in hours and loads in the stored sign."""

    kind: str | None
    step: float | None
    per_year: float | None
    duration: float | None
    trigger: float | None
    minima: bool
    season: Months | None
    outages: list[Outage]
    blocks: str | None
    min_coverage: float
    resolution: float | None
    blank: str | None
    history: HistoricOptions
    historic_rows: HistoricRows | None = None
    year_start: int | None = None  # the month, if the file says that its rows are annual maxima
    occasional: bool = False  # The publisher leaves a blank when there is nothing to report.

    def as_declared(self, facts: Declared, notes: list[str]) -> "Reading":
        """With what the file says of its kind and its gaps, unless the options say otherwise."""
        if self.step or self.duration or self.per_year not in (None, 1):
            facts = {"outages": facts.get("outages", [])}
        reading = replace(self, outages=[*self.outages, *facts.get("outages", ())])
        if self.kind in (None, "maxima") and self.trigger is None:
            reading = replace(reading, year_start=facts.get("year_start"))
        if self.kind is None and facts.get("series") and not self.suggests_events:
            reading = replace(reading, kind="series")
        if self.kind in (None, "events") and "days" in facts and not self.minima:
            notes.append("Took the period of the record, its gaps and its threshold from the file.")
            trigger = facts.get("trigger") if self.trigger is None else self.trigger
            reading = replace(reading, kind="events", trigger=trigger, duration=24 * facts["days"])
        return reading

    @property
    def calm(self) -> bool:
        """Whether blank rows were calm."""
        return self.blank == "calm"

    @property
    def suggests_events(self) -> bool:
        """Whether a trigger says that the rows are events. A series with calm rows has one too."""
        return self.trigger is not None and not self.calm


def build_record(
    rows: Rows,
    clock: tables.Times | None,
    frame: pd.DataFrame,
    others: pd.DataFrame,
    reading: Reading,
    notes: list[str],
) -> Record:
    """The record that the rows make. Its ``rows`` are still positions in ``frame``, from 0.

    Rows without times have no ``clock``. ``others`` holds the columns that were given no role.
    """
    if reading.season and rows.start is None:
        raise InputError("A season needs dates. Give them with --time, or give --per-year instead.")
    warnings, historic, flagged = site_warnings(others), reading.historic_rows, None
    if historic and clock is None:
        raise InputError("Some rows are flagged as historic, which needs their dates. Give --time.")
    if clock is None:
        refuse_unused("a record without --time", {"record-start": reading.history.record_start})
        early, begins = split_history(rows, reading.history)[0], 0.0
        rows, record = _untimed_record(rows, frame, reading, notes, warnings)
    else:
        rows = _in_time_order(rows, notes)
        outages = read_outages(reading.outages, clock, rows.hours[-1], notes)
        if historic:
            flagged, rows = historic.split(rows)
            flagged = flagged.take(~inside(flagged.hours, outages))
        doubt = early_values_warning(rows, outages, reading.history)
        early, rows = split_history(rows, reading.history)
        kind = reading.kind
        if not reading.step and kind != "events" and not reading.suggests_events:
            filled = without_filler_rows(rows, notes)
            rows, kind = filled, kind if filled is rows else kind or "series"
        begins = float(rows.hours[0])
        rows = rows.from_first()
        if reading.year_start and rows.start is not None:
            grid = water_year_grid(rows.hours, rows.start, reading.year_start, notes)
            if grid is None:
                refuse_shared_years(others)
        else:
            grid = _grid(rows, replace(reading, kind=kind), doubt, notes)
        warnings += [doubt] if doubt else []
        if grid is None:
            refuse_unused("events", {"step": reading.step, "per-year": reading.per_year})
            rows = without_copies(rows, frame, notes)
            record = events_record(
                rows, reading.season, outages - begins, reading.duration, reading.trigger, notes
            )
            record = _described(record, "events", reading, notes)
        else:
            annual = grid.step >= 0.997 * HOURS_PER_YEAR
            step_given = bool(reading.step or (annual and reading.blocks))
            shared: list[CodedWarning] = []
            if annual and not step_given:
                grid, shared = separated_years(rows, grid, others)
            warnings += shared or repeat_warnings(
                rows, others, annual=annual, step_given=step_given
            )
            record = _regular_record(rows, grid, outages - begins, reading, notes)
            begins += grid.origin
    if reading.blank is None:
        warnings += blank_warnings(rows, record, reading.occasional)
    record = replace(record, warnings=record.warnings + tuple(warnings))
    record = _in_blocks(record, reading, notes)
    if historic and flagged and flagged.values.size:
        since = historic.highest_since
        return with_flagged_history(record, flagged, since, early, begins, reading.history, notes)
    return record if early is None else with_history(record, early, begins, reading.history, notes)


def _in_time_order(rows: Rows, notes: list[str]) -> Rows:
    if early := np.count_nonzero(rows.hours[1:] < rows.hours[:-1]):
        notes.append(f"Sorted by time: {counted(early, 'row')} came after a later one.")
        return rows.take(np.argsort(rows.hours, kind="stable"))
    return rows


def _grid(
    rows: Rows, reading: Reading, doubt: CodedWarning | None, notes: list[str]
) -> Grid | None:
    """The steps of timed rows, or None for events. ``doubt`` warns of historic rows among them."""
    hint = "events" if reading.suggests_events or reading.duration else None
    try:
        return timed_grid(
            rows.hours, rows.start, reading.kind, hint, reading.step, reading.per_year, notes
        )
    except InputError:
        if doubt is None:
            raise
        raise InputError(doubt.message) from None  # Those rows are what spoils the spacing.


def _untimed_record(
    rows: Rows,
    frame: pd.DataFrame,
    reading: Reading,
    notes: list[str],
    warnings: list[CodedWarning],
) -> tuple[Rows, Record]:
    """The rows used and their record: peaks, or a series or maxima in the order of the table."""
    step, per_year, duration = reading.step, reading.per_year, reading.duration
    kind = reading.kind or ("events" if reading.suggests_events else None)
    if reading.calm:
        kind = kind or "series"
    if hours := peaks_duration(rows.values, kind, step, per_year, duration, notes):
        unused = {"blocks": reading.blocks, "outage": reading.outages or None}
        refuse_unused("peaks without times", unused | {"covariate": rows.covariate})
        record = peaks_record(rows, hours, reading.trigger, notes)
        return rows, _described(record, "peaks", reading, notes)
    if duration and not (step or per_year):
        step = duration / rows.values.size
        reading = replace(reading, step=step, duration=None)
        if kind is None and abs(step / HOURS_PER_YEAR - 1) < 0.003:
            warnings.append(ONE_A_YEAR)
    if assumed_annual := kind == "maxima" and not (step or per_year):
        warnings.append(ASSUMED_ANNUAL)
    grid = untimed_grid(frame, step, 1.0 if assumed_annual else per_year)
    rows = replace(rows, hours=np.asarray(grid.places * grid.step, dtype=float))
    outages = read_outages(reading.outages, tables.Times(np.empty(0), None), rows.hours[-1], notes)
    if not per_year and (filled := without_filler_rows(rows, notes)) is not rows:
        rows, outages = filled.from_first(), outages - filled.hours[0]
        grid = timed_grid(rows.hours, None, "series", None, None, None, notes) or grid
    return rows, _regular_record(rows, grid, outages, reading, notes)


def _regular_record(
    rows: Rows, grid: Grid, outages: Array, reading: Reading, notes: list[str]
) -> Record:
    """A series or, if each step is a block, maxima."""
    annual = abs(grid.step / HOURS_PER_YEAR - 1) < 0.003
    declared = reading.kind == "maxima" and bool(reading.step or reading.per_year)
    are_maxima = (annual and reading.kind != "series") or (
        declared and grid.step >= 28 * 24 and reading.blocks is None
    )
    read_as = "maxima" if are_maxima else "series"
    unused = {"trigger": None if reading.calm else reading.trigger, "duration": reading.duration}
    refuse_unused(f"regular times (--kind {read_as})", unused)
    record = series_record(rows, grid, reading.season, outages, reading.per_year, notes)
    record = _described(record, read_as, reading, notes)
    if reading.calm:
        record = with_calm(record, reading.trigger, notes)
    if are_maxima:
        refuse_calm_maxima(record, record.trigger)
        return replace(as_maxima(record), trigger=None)
    return record


def _described(record: Record, read_as: str, reading: Reading, notes: list[str]) -> Record:
    """Note what the record was read as, and add its sign and its rounding."""
    step = length_text(record.step_hours or 0)
    what = {
        "series": f"a series with a step of {step}",
        "maxima": f"extremes of blocks of {step}",
        "events": "events" if reading.kind else "events at irregular times",
        "peaks": "independent peaks without times",
    }[read_as]
    notes.append(f"Read as {what}." if reading.kind else f"Detected {what}; --kind overrides this.")
    return with_rounding(replace(record, minima=reading.minima), reading.resolution, notes)


def _in_blocks(record: Record, reading: Reading, notes: list[str]) -> Record:
    """Cut the record to annual maxima, if that was asked for."""
    month = block_month(reading.blocks)
    if record.kind == "maxima":
        if reading.blocks is not None:
            notes.append("The values are maxima already, so no blocks were cut.")
        return record
    if reading.blocks is None and reading.kind != "maxima":
        return record
    share = checked_number(reading.min_coverage, "--min-coverage", 0.0, 1.0)
    maxima = annual_maxima(record, month, share, notes)
    refuse_calm_maxima(maxima, record.trigger)
    return maxima
