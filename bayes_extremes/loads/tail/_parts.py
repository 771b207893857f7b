"""Twelve parts of a record, months or sectors of direction, each with its own level and scatter."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from bayes_extremes.loads._types import Indices
from bayes_extremes.loads.record import (
    HOURS_PER_YEAR,
    Record,
    hours_between,
    month_edges,
    month_name,
    season_hours,
)
from bayes_extremes.ops.internal import Array

type By = Literal["month", "direction"]

PARTS = 12
MONTH_HOURS = np.array([season_hours((month + 1,)) for month in range(PARTS)])
_ANGLES = 2 * np.pi * np.arange(PARTS) / PARTS
HARMONICS = np.column_stack([wave(k * _ANGLES) for k in (1, 2) for wave in (np.cos, np.sin)])

HARMONIC_SIZES = np.array([1.0, 1.0, 0.5, 0.5])  # their prior sds, relative to the first
_SCATTER_SD = 0.2 * HARMONIC_SIZES  # of the log scatter of all peaks
_CHI_SQUARE = 13.3  # the upper 1 % point, with the four harmonics' degrees of freedom
_PRIOR_PEAKS = 4.0
_LEAST_SEEN = 0.25  # of a month, in all years together
_UNEVEN = 0.7


def part_names(by: By) -> list[str]:
    """January to December, or sectors of 30 degrees named by their middles, from north."""
    return [month_name(i + 1) if by == "month" else f"{30 * i}°" for i in range(PARTS)]


def part_of_rows(record: Record, by: By) -> Indices:
    """The part to which each value belongs."""
    if by == "direction":
        assert record.direction is not None
        return ((record.direction + 15) // 30).astype(np.intp) % PARTS
    assert record.start is not None and record.hours is not None
    edges = month_edges(record.start, record.spans[-1, 1])
    return (np.searchsorted(edges, record.hours + 1e-6) - 1) % PARTS


def hours_by_month(record: Record, spans: Array) -> Array:
    """The hours of these stretches, in the record's time, that fall in each month of the year."""
    assert record.start is not None
    hours = hours_between(spans, month_edges(record.start, spans[-1, 1]))
    return np.bincount(np.arange(hours.size) % PARTS, hours)


def exposure(record: Record, by: By) -> tuple[Array, Array]:
    """Each part's hours that were observed, and its hours in one year or season."""
    if by == "direction":
        year = np.full(PARTS, record.hours_per_year)
        return record.exposure_years * year, year
    seen = hours_by_month(record, record.spans)
    if record.hours_per_year > 0.99 * HOURS_PER_YEAR:
        return seen, MONTH_HOURS
    whole_months = MONTH_HOURS * (seen > 0)
    if abs(whole_months.sum() / record.hours_per_year - 1) < 0.02:
        return seen, whole_months
    return seen, seen / record.exposure_years


def is_dated(record: Record) -> bool:
    """Whether each value of a series or list of events has a date."""
    return record.start is not None and record.kind in ("series", "events")


def covers_the_year(record: Record) -> bool:
    """Whether the record has dates, and has seen some of each month of its year or season."""
    if not is_dated(record):
        return False
    seen, year = exposure(record, "month")
    return bool(np.count_nonzero(year) >= 3 and (seen >= _LEAST_SEEN * year).all())


def unevenly_seen(record: Record) -> bool:
    """Whether some months were observed in far fewer years than others."""
    seen, year = exposure(record, "month")
    years = seen[year > 0] / year[year > 0]
    return bool(years.min() < _UNEVEN * years.max())


def shows_seasons(record: Record, values: Array, peaks: Indices) -> bool:
    """Whether the largest peaks favour a time of year by more than chance."""
    seen, months = exposure(record, "month")[0], part_of_rows(record, "month")
    shares, ranked = seen / seen.sum(), peaks[np.argsort(-values[peaks], kind="stable")]
    centred = HARMONICS - shares @ HARMONICS
    inverse = np.linalg.pinv((centred.T * shares) @ centred, rcond=1e-6)
    for share in (0.6, 0.15):
        rows = ranked[: int(np.clip(share * ranked.size, 20, 1000 * share))]
        totals = centred[months[rows]].sum(axis=0)
        if totals @ inverse @ totals / rows.size > _CHI_SQUARE:
            return True
    return False


@dataclass(frozen=True)
class Parts:
    """In each part, a load is ``offset + stretch * value``, for a value of the most severe part.

    ``tail_sd`` is the prior sd of the first harmonic that a tail adds to the log of the stretch.
    """

    by: By
    offset: tuple[float, ...]
    stretch: tuple[float, ...]
    tail_sd: float = 0.15

    @classmethod
    def alike(cls, by: By) -> "Parts":
        """Parts that share one threshold."""
        return cls(by, (0.0,) * PARTS, (1.0,) * PARTS)

    @property
    def names(self) -> list[str]:
        """What each part is called."""
        return part_names(self.by)


def _log_scatter(excesses: Array, part: Indices) -> Array:
    """Each part's log mean excess, as harmonics that are shrunk towards none."""
    basis = np.column_stack([np.ones(PARTS), HARMONICS])
    precision = np.diag(np.append(0.0, _SCATTER_SD**-2))
    counts = np.bincount(part, minlength=PARTS)
    terms = np.append(np.log(excesses.mean()), np.zeros(_SCATTER_SD.size))
    for _ in range(12):
        # One slip of the pen must not set a season's scatter.
        ratios = np.minimum(excesses * np.exp(-basis @ terms)[part], 7.0)
        slope = basis.T @ (np.bincount(part, ratios, PARTS) - counts) - precision @ terms
        terms += np.linalg.solve((basis.T * counts) @ basis + precision, slope)
    return basis @ terms


def fit_parts(
    by: By, peaks: Array, part: Indices, share: float, floor: float
) -> tuple[Parts, float]:
    """Find the level that this share of the peaks exceed in and beside each part, and the scatter.

    Returns the parts and that level in the most severe of them. No level is below ``floor``.
    """
    distinct = np.unique(np.append(peaks, floor))
    levels = np.empty(PARTS)
    for i in range(PARTS):
        near = peaks[(part - i + 1) % PARTS <= 2]
        level = np.quantile(near if near.size >= 5 else peaks, 1 - share, method="lower")
        place = np.clip(np.searchsorted(distinct, level), 1, distinct.size - 2)
        levels[i] = max(distinct[place - 1 : place + 1].mean(), floor)
    above = peaks > levels[part]
    scatter = np.exp(_log_scatter((peaks - levels[part])[above], part[above]))
    counts = np.bincount(part[above], minlength=PARTS)
    severe = np.argmax(levels + scatter * np.log(10 * counts + 1e-9))
    stretch = scatter / scatter[severe]
    offset = levels - levels[severe] * stretch
    return Parts(by, tuple(offset.tolist()), tuple(stretch.tolist())), float(levels[severe])


def shares_of_year(counts: Indices, seen: Array, year: Array) -> Array:
    """The share of a whole year's peaks that falls in each part, from its count and `exposure`.

    A part's rate is drawn towards that of its neighbours, as if by a few more peaks.
    """

    def smooth(values: Array) -> Array:
        return 2 * values + np.roll(values, 1) + np.roll(values, -1)

    overall = counts.sum() / seen.sum()
    near = smooth(counts.astype(float)) / np.maximum(smooth(seen), 1e-9) + 1e-3 * overall
    expected = year * (counts + _PRIOR_PEAKS) / (seen + _PRIOR_PEAKS / near)
    return expected / expected.sum()
