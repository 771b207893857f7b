"""What the spacing of sorted times says about a record: its kind, its step and its years."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.loads._types import Indices
from bayes_extremes.loads.record._calendar import month_edges, observed_season
from bayes_extremes.loads.record._record import HOURS_PER_YEAR, length_text
from bayes_extremes.ops.internal import Array

MONTH = HOURS_PER_YEAR / 12
_JITTER = 0.2  # Of a step.


@dataclass(frozen=True, eq=False)
class Grid:
    """Each row's place in a series, and the hour at which place 0 begins."""

    places: Indices
    step: float
    origin: float = 0.0


def _tidy(step: float, tolerance: float) -> float:
    """The round number of days, hours, minutes or seconds near a measured step, if any."""
    if step > 27 * 24 and abs(step / MONTH - round(step / MONTH)) < 0.03 and step != 30 * 24:
        return round(step / MONTH) * MONTH
    for unit in (24, 1, 1 / 60, *(10.0**-power / 3600 for power in range(7))):
        if abs(round(step / unit) * unit - step) <= tolerance:
            return round(step / unit) * unit
    return step


def usual_step(hours: Array) -> tuple[float, float]:
    """The usual gap between distinct times, and the share of gaps that are about that long."""
    gaps = np.diff(hours)
    gaps = gaps[gaps > 0]
    if not gaps.size:
        raise InputError("Every row has the same time. Check the column given to --time.")
    middle = float(np.quantile(gaps[:: gaps.size // 200_000 + 1], 0.5, method="lower"))
    near = np.abs(gaps - middle) <= _JITTER * middle
    # Jitter cancels along a run of steps, so the mean is far better than the median.
    runs = 1 + np.count_nonzero(near[1:] & ~near[:-1])
    gaps = gaps[near]
    # An airport's routine reports keep exact time, and its special ones only shorten some gaps.
    if np.isclose(middle, [0.5, 1, 3, 6]).any() and np.isclose(gaps, middle).mean() > 0.7:
        return round(middle, 1), float(near.mean())
    step = float(gaps.mean())
    return _tidy(step, 3 * gaps.std() * runs**0.5 / gaps.size + 1e-9 * step), float(near.mean())


def is_series(hours: Array, start: pd.Timestamp | None) -> bool:
    """Whether times are regular. Short regular bursts could be either kind, and are refused."""
    step, share = usual_step(hours)
    if share < 0.5:
        return False
    gaps = np.diff(hours)
    long = np.flatnonzero(gaps > 1.5 * step)
    filled = 1 - (gaps[long] - step).sum() / (hours[-1] + step)
    if share >= 0.9 and (long.size < 5 or filled > 0.5):
        return True
    if share >= 0.9 and start is not None:
        spans = np.column_stack([np.append(0, hours[long + 1]), hours[np.append(long, -1)] + step])
        season = observed_season(start, spans)
        if season and np.diff(spans).sum() > 0.5 * season[1] * hours[-1] / HOURS_PER_YEAR:
            return True
    gaps /= step
    if np.mean(np.abs(gaps - np.round(gaps)) <= _JITTER) < 0.9:
        return False
    if filled > 0.65:
        return True
    raise InputError(
        f"The times lie on steps of {length_text(step)}, but only {filled:.0%} of the steps have a "
        "row. Give --kind series if nothing was observed in the rest, or --kind events if the "
        "load was too small to record."
    )


def find_grid(
    hours: Array, start: pd.Timestamp | None, given: float | None, notes: list[str]
) -> Grid:
    """Place times on a regular step. Rows may share a place."""
    usual, share = usual_step(hours)
    step = given or usual
    if usual > 1.5 * step:
        raise InputError(
            f"The rows are {length_text(usual)} apart, but the step is {length_text(step)}. "
            "Correct --step, or leave it out."
        )
    if start is not None and step >= MONTH and step % MONTH == 0:
        edges = month_edges(start, hours[-1])
        month = np.searchsorted(edges, hours + 1, side="right") - 1  # An hour for summer time.
        return Grid((month - month[0]) // round(step / MONTH), step, float(edges[month[0]]))
    if share < 0.5 or usual < 0.9 * step:
        if given is None:
            raise InputError(
                "The times have no regular step. Give --step to take the most severe value in "
                "each step, or --kind events."
            )
        origin = 0.0
        if start is not None:
            origin = -((start - start.normalize()) / pd.Timedelta(hours=1) % step)
        return Grid(np.floor((hours - origin) / step + 1e-6).astype(np.int64), step, origin)
    places = hours / step
    error = np.abs(places - np.round(places))
    if moved := np.count_nonzero(error > 1e-3):
        notes.append(f"Moved {moved:,} times to the nearest step.")
    if error.max() > 0.4:  # The clock drifted, or was restarted out of phase.
        places[1:] = np.cumsum(np.round(np.diff(places)))
        places += np.round(np.maximum.accumulate(hours / step - places) - 0.49).clip(0)
    grid = Grid(np.round(places).astype(np.int64), step)
    del places, error
    _refuse_changed_step(grid)
    return grid


def _refuse_changed_step(grid: Grid) -> None:
    """Refuse a stretch that was logged more slowly: it would seem mostly unobserved."""
    jumps = np.diff(grid.places)
    steady = (jumps[2:] > 1) & (jumps[2:] == jumps[1:-1]) & (jumps[2:] == jumps[:-2])
    runs = np.diff(np.flatnonzero(np.concatenate([[True], ~steady, [True]])))
    if runs.max() > 20:
        slow = length_text(float(np.median(jumps[2:][steady])) * grid.step)
        raise InputError(
            f"The step changes between {length_text(grid.step)} and {slow}. Give --step "
            f"'{slow}' to take the most severe value in each longer step, or split the record."
        )


def annual_grid(hours: Array, start: pd.Timestamp | None) -> Grid | None:
    """Years that hold one distinct time each, if times are about a year apart and there are any.

    Calendar years are tried first, then years from each month, then from each day.
    """
    gaps = np.diff(hours)
    distinct = gaps > 0
    if not distinct.any() or hours[-1] < 0.4 * HOURS_PER_YEAR * distinct.sum():
        return None
    apart = gaps[distinct] / (365.2425 * 24)  # Calendar years.
    whole_years = apart.min() < 1.01 and np.abs(apart - np.round(apart)).max() < 0.01
    if not (whole_years or 0.6 < np.median(apart) < 1.5):
        return None
    choices = [np.arange(-1, hours[-1] / HOURS_PER_YEAR + 2) * HOURS_PER_YEAR - 1e-6]
    if start is not None:
        months = month_edges(start, hours[-1])
        choices = [months[first::12] for first in (0, 9, *range(1, 12))]
    for edges in choices + [choices[0] + 24 * day for day in range(1, 365)]:
        years = np.searchsorted(edges, hours, side="right") - 1
        if np.diff(years)[distinct].all():
            return Grid(years - years[0], HOURS_PER_YEAR, round(float(edges[years[0]]), 4))
    return None


def water_year_grid(hours: Array, start: pd.Timestamp, month: int, notes: list[str]) -> Grid | None:
    """Years from a month, for values that their publisher gives as the maximum of one each.

    None if many share a year, as those of several sites do.
    """
    edges = month_edges(start, hours[-1])[month - 1 :: 12]
    years = np.searchsorted(edges, hours + 1e-6, side="right") - 1
    # Where the year turns at 09:00, a peak on its first day may be the last of the year before.
    years[:-1] -= (np.diff(years) == 0) & (hours - edges[years] < 24)[:-1]
    shared = np.count_nonzero(np.diff(years) == 0)
    if shared > max(1, 0.1 * hours.size) or not np.diff(hours).all():
        return None
    if shared:
        notes.append(
            f"{shared} of the maxima share a year with another; each has the next free one."
        )
    return Grid(next_free(years - years[0]), HOURS_PER_YEAR, round(float(edges[years[0]]), 4))


def next_free(years: Indices) -> Indices:
    """Give each of the sorted years a place of its own, moving it on if its own is taken."""
    count = np.arange(years.size)
    return np.maximum.accumulate(years - count) + count


def untimed_grid(frame: pd.DataFrame, step: float | None, per_year: float | None) -> Grid:
    """The steps of rows that have no times."""
    places = np.arange(len(frame))
    if step and per_year and (rest := round(HOURS_PER_YEAR / step - per_year)) > 0.02 * per_year:
        places += (places // per_year).astype(np.int64) * rest  # One season after another.
    if step or per_year:
        return Grid(places, step or HOURS_PER_YEAR / (per_year or 1))
    likely = [name for name in frame.columns if re.search("time|date|year", str(name), re.I)]
    raise InputError(
        "The record has no time scale. Name the column of times with --time"
        f"{f' (perhaps {likely[0]})' if likely else ''}, or give --step (such as 10min), "
        "--per-year, --duration for a list of peaks, or --kind maxima for annual maxima."
    )


def timed_grid(
    hours: Array,
    start: pd.Timestamp | None,
    kind: str | None,
    hint: str | None,
    step: float | None,
    per_year: float | None,
    notes: list[str],
) -> Grid | None:
    """The steps or years that the rows stand for; None for events."""
    if (kind or hint) == "events":
        return None
    if step in (None, HOURS_PER_YEAR) and (grid := annual_grid(hours, start)):
        return grid
    sparse = hours[-1] > 0.6 * HOURS_PER_YEAR * hours.size
    if not step and (per_year == 1 or kind == "maxima") and sparse:
        usual, share = usual_step(hours)
        if share < 0.9 or usual < HOURS_PER_YEAR:
            # Each is declared a year's maximum, so none is merged with its neighbour.
            years = np.floor(hours / HOURS_PER_YEAR + 0.5).astype(np.int64)
            notes.append("No start of the year separates the maxima; each has the next free year.")
            return Grid(next_free(years), HOURS_PER_YEAR)
    if per_year == 1 and not step:
        raise InputError(
            "The times are less than a year apart, but --per-year is 1. Give --blocks calendar "
            "in its place to take annual maxima."
        )
    if step or kind == "series" or is_series(hours, start):
        return find_grid(hours, start, step, notes)
    return None
