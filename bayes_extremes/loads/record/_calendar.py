"""Stretches of time, as rows (from, to) in hours: months, seasons, and what they leave observed."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.loads._types import Mask, SeasonLike
from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import MONTHS, month_number

_DAYS = (31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_PLAINLY_EMPTY = 30  # Events expected in the empty months, were there no season.

type Months = tuple[int, ...]


def month_name(month: int) -> str:
    """The name of a month, from "January" for 1."""
    return MONTHS[month - 1].title()


def parse_month(word: object) -> int | None:
    """A month's number, 1 to 12, from its name or number; None if it is neither."""
    text = str(word).strip()
    return int(text) if text.isdecimal() and 1 <= int(text) <= 12 else month_number(text)


def parse_season(season: SeasonLike) -> Months:
    """The months of "nov-mar", "jan", "jun,jul" or [6, 7]."""
    parts = str(season).split(",") if isinstance(season, str | int) else map(str, season)
    months: set[int] = set()
    for part in parts:
        ends = [parse_month(word) or 0 for word in re.split(r"[-–/]|\sto\s", part)]
        if not all(ends) or len(ends) > 2:
            raise InputError(f"The season {part!r} is not in months. Write --season nov-mar.")
        months |= {(ends[0] + i - 1) % 12 + 1 for i in range((ends[-1] - ends[0]) % 12 + 1)}
    if not months:
        raise InputError("The season has no months. Write --season nov-mar, or leave it out.")
    return tuple(sorted(months))


def season_hours(months: Months) -> float:
    """The length of one season, in hours."""
    return 24.0 * sum(_DAYS[month - 1] for month in months)


def _edges(start: pd.Timestamp, end: float, unit: str) -> tuple[NDArray[np.datetime64], Array]:
    """Months or days, from the January of the year before ``start`` to a year past ``end``."""
    origin = start.as_unit("us").to_datetime64()
    first = origin.astype("M8[Y]") - np.timedelta64(1, "Y")
    last = first + np.timedelta64(int(end / 8760) + 4, "Y")
    dates = np.arange(first.astype(f"M8[{unit}]"), last.astype(f"M8[{unit}]"))
    return dates, (dates.astype("M8[us]") - origin) / np.timedelta64(1, "h")


def month_edges(start: pd.Timestamp, end: float) -> Array:
    """The hours at which months begin; the first is a January, a year or more before hour 0."""
    return _edges(start, end, "M")[1]


def off_season(start: pd.Timestamp, end: float, months: Months) -> Array:
    """The stretches of time outside a season, up to at least hour ``end``."""
    edges = month_edges(start, end)
    outside = ~np.isin(np.arange(edges.size - 1) % 12 + 1, months)
    return merged(np.column_stack([edges[:-1], edges[1:]])[outside])


def merged(spans: Array) -> Array:
    """The same time as sorted stretches that do not touch."""
    if not len(spans):
        return np.empty((0, 2))
    spans = spans[np.argsort(spans[:, 0])]
    ends = np.maximum.accumulate(spans[:, 1])
    new = np.append(True, spans[1:, 0] > ends[:-1])
    return np.column_stack([spans[new, 0], ends[np.roll(new, -1)]])


def inside(hours: Array, spans: Array) -> Mask:
    """Which times lie in merged stretches, each of which holds its start but not its end."""
    return np.searchsorted(spans.ravel(), hours, side="right") % 2 == 1


def without(end: float, gaps: Array) -> Array:
    """What merged gaps leave of the time from 0 to ``end``."""
    spans = np.concatenate([[0.0], np.clip(gaps.ravel(), 0, end), [end]]).reshape(-1, 2)
    return spans[spans[:, 1] > spans[:, 0]]


def hours_between(spans: Array, edges: Array) -> Array:
    """How much of the stretches lies between each edge and the next."""
    if not len(spans):
        return np.zeros(edges.size - 1)
    ends = np.cumsum(np.diff(spans).ravel())
    totals = np.column_stack([np.append(0.0, ends[:-1]), ends])
    return np.diff(np.interp(edges, spans.ravel(), totals.ravel()))


def observed_season(start: pd.Timestamp, spans: Array) -> tuple[Months, float] | None:
    """The months and hours of the season, if a series covers the same part of each year only."""
    if len(spans) < 2 or spans[-1, 1] < 8760:
        return None
    dates, edges = _edges(start, spans[-1, 1], "D")
    months = dates[:-1].astype("M8[M]")
    day = months.astype(np.int64) % 12 * 31 + (dates[:-1] - months).astype(np.int64)
    hours = hours_between(spans, edges)
    total, years = np.bincount(day, hours), np.bincount(day, hours > 0)
    length = np.clip(np.repeat(_DAYS, 31) - np.tile(np.arange(31), 12), 0, 1)
    used = total > 0.1 * total.max() * length
    idle = np.tile(~used, 2)
    longest = np.diff(np.flatnonzero(~idle)).max() - 1
    if longest < 28 or np.median(years[used]) < 2:
        return None
    named = np.flatnonzero(used.reshape(12, 31).sum(axis=1) > 1) + 1
    return tuple(named.tolist()), 24 * float(length[used].sum())


def event_season(start: pd.Timestamp, hours: Array) -> Months | None:
    """The months that hold events, if year after year the others are too empty for chance."""
    counts = np.diff(np.searchsorted(hours, month_edges(start, hours[-1])))
    years = np.append(counts, 0).reshape(-1, 12).astype(bool).sum(axis=0)
    empty = int((years == 0).sum())
    if hours.size * empty / 12 < _PLAINLY_EMPTY or np.median(years[years > 0]) < 2:
        return None
    return tuple((np.flatnonzero(years) + 1).tolist())
