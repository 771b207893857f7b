"""From sorted rows to a record of each kind, with the time that was really observed."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.loads._types import Indices, Mask
from bayes_extremes.loads.record._calendar import (
    Months,
    event_season,
    hours_between,
    inside,
    merged,
    month_edges,
    month_name,
    observed_season,
    off_season,
    season_hours,
    without,
)
from bayes_extremes.loads.record._record import HOURS_PER_YEAR, Record, clock_at, length_text
from bayes_extremes.loads.record._spacing import MONTH, Grid
from bayes_extremes.ops.internal import Array

_SECOND = 1 / 3600


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows of a table. Large values are severe, and missing ones are NaN."""

    values: Array
    hours: Array
    covariate: Array | None
    start: pd.Timestamp | None
    positions: Indices  # In the table, from 0.
    direction: Array | None = None

    def take(self, rows: Mask | Indices) -> "Rows":
        """The rows that a mask, or an array of positions, selects."""
        if rows.dtype == bool and rows.all():
            return self
        covariate = None if self.covariate is None else self.covariate[rows]
        direction = None if self.direction is None else self.direction[rows]
        return Rows(
            self.values[rows],
            self.hours[rows],
            covariate,
            self.start,
            self.positions[rows],
            direction,
        )

    def from_first(self) -> "Rows":
        """The same rows, with hours counted from the first of them."""
        first = float(self.hours[0])
        start = None if self.start is None else clock_at(self.start, first)
        return replace(self, hours=self.hours - first, start=start) if first else self


def counted(number: int | np.integer, noun: str) -> str:
    """A number with its noun, as in "1 row" or "1,200 rows"."""
    return f"{int(number):,} {noun}{'' if number == 1 else 's'}"


def _drop(keep: Mask, marked: Mask, noun: str, why: str, notes: list[str]) -> None:
    """Clear the marked rows in ``keep``, and note how many that leaves out."""
    if number := np.count_nonzero(keep & marked):
        notes.append(f"Left out {counted(number, noun)}{why}.")
        keep &= ~marked


def _observed(rows: Rows, season: Months | None, outages: Array, notes: list[str]) -> Mask:
    """Which rows have a value, are in season and lie outside the outages."""
    keep = np.ones(rows.values.size, dtype=bool)
    if len(outages):
        _drop(keep, inside(rows.hours, outages), "row", " within outages", notes)
    if season:
        assert rows.start is not None
        off = off_season(rows.start, rows.hours[-1], season)
        _drop(keep, inside(rows.hours + 1e-7, off), "row", " outside the season", notes)
    _drop(keep, np.isnan(rows.values), "missing value", ", not counted as observed", notes)
    if np.count_nonzero(keep) < 2:
        raise InputError(
            "Fewer than two values are left. Check --value, --missing, --season and --outage."
        )
    return keep


def _most_severe(values: Array, places: Indices) -> Indices:
    """The position of the largest value at each of the sorted places."""
    first = np.append(True, places[1:] != places[:-1])
    filled = np.where(np.isnan(values), -np.inf, values)
    largest = np.maximum.reduceat(filled, np.flatnonzero(first))
    positions = np.flatnonzero(filled == largest[np.cumsum(first) - 1])
    return positions[np.append(True, np.diff(places[positions]) != 0)]


def _seasonal(months: Months, hours: float, remedy: str) -> CodedWarning:
    """The warning that a season was detected, and not declared."""
    return CodedWarning(
        "seasonal-record",
        f"The record covers only {', '.join(map(month_name, months))}, so a year means "
        f"one such season of {length_text(hours)}, and loads in the rest of the year are not "
        f"allowed for. Give --season to confirm this{remedy}.",
    )


def series_record(
    rows: Rows,
    grid: Grid,
    season: Months | None,
    outages: Array,
    per_year: float | None,
    notes: list[str],
) -> Record:
    """A record with a value for each step. Steps without one do not count as observed."""
    places, step = grid.places, grid.step
    if (places[1:] == places[:-1]).any():
        best = _most_severe(rows.values, places)
        notes.append(
            f"Left out {counted(places.size - best.size, 'row')} with a repeated time or step, "
            "keeping the most severe value."
        )
        rows, places = rows.take(best), places[best]
    if absent := places[-1] + 1 - places.size:
        notes.append(f"Did not count {counted(absent, 'step')} without a row as observed.")
    if step < MONTH:  # Months are uneven, so there the true dates decide what is in season.
        rows = replace(rows, hours=places * step + grid.origin)
    keep = _observed(rows, season, outages, notes)
    rows, places = rows.take(keep), places if keep.all() else places[keep]
    ends = np.flatnonzero(np.diff(places) > 1)
    spans = (
        np.column_stack([places[np.append(0, ends + 1)], places[np.append(ends, -1)] + 1]) * step
    )
    start = None if rows.start is None else clock_at(rows.start, grid.origin)
    year, warnings = HOURS_PER_YEAR, []
    if per_year:
        year = per_year * step
        if year > 1.01 * HOURS_PER_YEAR:
            raise InputError(
                f"A year holds only {HOURS_PER_YEAR / step:,.6g} steps of {length_text(step)}, "
                f"not {per_year:g}. Correct --per-year, or leave it out."
            )
    elif step >= HOURS_PER_YEAR:
        pass
    elif season:
        year = len(season) * MONTH if step >= MONTH else season_hours(season)
    elif start is not None and (detected := observed_season(start, spans)):
        months, hours = detected
        year = round(hours / step) * step if step >= MONTH else hours
        warnings.append(_seasonal(months, year, ", or --season jan-dec if it stands for all year"))
    return Record(
        "series",
        rows.values,
        np.asarray(places * step, dtype=float),
        spans,
        step_hours=step,
        covariate=rows.covariate,
        direction=rows.direction,
        rows=rows.positions,
        start=start,
        hours_per_year=year,
        warnings=tuple(warnings),
    )


def _unread(rows: Rows) -> Array:
    """The share of time that belongs to events without a value, so that rates are not diluted."""
    hours = rows.hours
    lost = np.flatnonzero(np.isnan(rows.values))
    lost = lost[~np.isin(hours[lost], hours[~np.isnan(rows.values)])] if lost.size else lost
    before, after = np.maximum(lost - 1, 0), np.minimum(lost + 1, hours.size - 1)
    return np.column_stack([hours[before] + hours[lost], hours[lost] + hours[after]]) / 2


def events_record(
    rows: Rows,
    season: Months | None,
    outages: Array,
    duration: float | None,
    trigger: float | None,
    notes: list[str],
) -> Record:
    """Events, observed from the first to the last or for a stated duration."""
    last, warnings = float(rows.hours[-1]), []
    if duration is not None and duration < 0.99 * last:
        raise InputError(
            f"The events span {length_text(last)}, more than the duration of "
            f"{length_text(duration)}. Give --duration the whole length, and gaps as --outage."
        )
    # An outage may be named by the events on either side of it, to the second.
    outages = outages.copy()
    nearest = rows.hours[np.searchsorted(rows.hours, outages[:, 0] + _SECOND) - 1]
    named = (np.abs(nearest - outages[:, 0]) < _SECOND) & (nearest + _SECOND < outages[:, 1])
    outages[named, 0] = nearest[named] + 1e-3 * _SECOND
    keep, gaps = _observed(rows, season, outages, notes), outages
    if not season and rows.start is not None and not len(outages):
        season = event_season(rows.start, rows.hours)
        if season:
            remedy = ", or --season jan-dec if it was observed all year"
            warnings.append(_seasonal(season, season_hours(season), remedy))
    end = max(duration or 0.0, last + 1e-3 * _SECOND)
    if season:
        assert rows.start is not None
        gaps = np.vstack([gaps, off_season(rows.start, end, season) - 1e-7])
    spans = without(end, merged(np.vstack([gaps, _unread(rows)])))
    if duration is None:
        # n events bound only n - 1 gaps.
        spans[-1, 1] += np.diff(spans).sum() / (np.count_nonzero(keep) - 1)
        notes.append(
            "Took the record to run from the first event to one mean gap after the last; give "
            "--duration if it was longer."
        )
    _drop(keep, np.isneginf(rows.values), "calm row", ", counted as observed", notes)
    if trigger is not None:
        _drop(keep, rows.values < trigger, "event", " short of the trigger", notes)
    if np.count_nonzero(keep) < 2:
        raise InputError("Fewer than two events reach the trigger. Check --trigger and --value.")
    rows = rows.take(keep)
    if shared := np.count_nonzero(np.diff(rows.hours) == 0):
        notes.append(f"Kept {counted(shared, 'distinct event')} at the same time as another.")
    return Record(
        "events",
        rows.values,
        rows.hours,
        spans,
        trigger=trigger,
        covariate=rows.covariate,
        direction=rows.direction,
        rows=rows.positions,
        start=rows.start,
        hours_per_year=season_hours(season) if season else HOURS_PER_YEAR,
        warnings=tuple(warnings),
    )


def as_maxima(record: Record) -> Record:
    """Read a series as block maxima, each step being one block."""
    assert record.hours is not None and record.step_hours
    places, step = np.round(record.hours / record.step_hours), record.step_hours
    spans = np.column_stack([places, places + 1]) * step
    return replace(record, kind="maxima", hours=spans.mean(axis=1), spans=spans)


def annual_maxima(record: Record, month: int, min_coverage: float, notes: list[str]) -> Record:
    """The most severe value of each year from the first of ``month`` that was observed enough."""
    assert record.hours is not None
    end = record.spans[-1, 1]
    if record.start is None:
        edges = np.arange(end // HOURS_PER_YEAR + 2) * HOURS_PER_YEAR
        blocks = "years from the first value, as there are no dates"
    else:
        edges = month_edges(record.start, end)[month - 1 :: 12]
        blocks = "calendar years" if month == 1 else f"years from 1 {month_name(month)}"
    # Even steps stray from the calendar by a few days when they stand for months.
    slack = MONTH / 2 if (record.step_hours or 0) >= MONTH else 1e-7
    block = np.searchsorted(edges, record.hours + slack, side="right") - 1
    coverage = hours_between(record.spans, edges) / record.hours_per_year
    # A year of 365 days is whole.
    enough = (coverage >= min_coverage * 0.99) if min_coverage > 0.99 else coverage >= min_coverage
    enough &= coverage > 0.005
    held = np.bincount(block, minlength=enough.size) > 0
    if (empty := enough & ~held).any():
        raise InputError(
            f"No event came in {counted(empty.sum(), 'observed year')}, so the maximum there is "
            "unknown. Leave out --blocks to fit the events, or declare an --outage."
        )
    best = _most_severe(record.values, block)
    best = best[enough[block[best]]]
    if best.size < 2:
        raise InputError(
            f"Only {counted(best.size, 'year')} of the record reached the coverage of "
            f"{min_coverage:.0%}. Leave out --blocks, or lower --min-coverage."
        )
    notes.append(f"Cut {counted(record.values.size, 'value')} to the extremes of {blocks}.")
    if short := np.count_nonzero(held & ~enough):
        notes.append(f"Left out {counted(short, 'year')} covered less than {min_coverage:.0%}.")
    covariate = record.covariate
    if covariate is not None:
        covariate = np.bincount(block, covariate)[block[best]] / np.bincount(block)[block[best]]
        notes.append("Averaged the covariate over each year.")
    first = block[best[0]]
    yearly = replace(
        record,
        values=record.values[best],
        hours=(block[best] - first) * HOURS_PER_YEAR,
        step_hours=HOURS_PER_YEAR,
        trigger=None,
        covariate=covariate,
        direction=None if record.direction is None else record.direction[best],
        rows=None if record.rows is None else record.rows[best],
        start=None if record.start is None else clock_at(record.start, edges[first]),
        hours_per_year=HOURS_PER_YEAR,
    )
    return as_maxima(yearly)
