"""Historical information: large values known from before the continuous record."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.loads._types import TimeLike
from bayes_extremes.loads.record._calendar import inside
from bayes_extremes.loads.record._exposure import Rows, counted
from bayes_extremes.loads.record._options import checked_number
from bayes_extremes.loads.record._record import (
    HOURS_PER_YEAR,
    History,
    Record,
    clock_at,
    hours_since,
    length_text,
)
from bayes_extremes.ops.internal import Array

_MOST_ROWS = 60  # No more early rows than this are looked for.
_LEAST_GAP = 1.5 * HOURS_PER_YEAR
# In a series, early rows this close belong to one event; in maxima, to one year.
_SAME_EVENT = {"series": 7 * 24.0, "maxima": HOURS_PER_YEAR / 2, "events": 0.0}
# Chances that the record exceeds the level as often as it does, if the history is complete.
_DOUBTFUL, _IMPOSSIBLE = 5e-3, 1e-8


@dataclass(frozen=True)
class HistoricOptions:
    """The options on history, checked. Loads have the sign of the stored values."""

    level: float | None
    values: tuple[float, ...]
    start: TimeLike | None
    record_start: TimeLike | None
    sign: float

    @classmethod
    def of(
        cls,
        level: float | None,
        values: float | Iterable[float] | None,
        start: TimeLike | None,
        record_start: TimeLike | None,
        sign: float,
        flagged: bool = False,
    ) -> Self:
        """Check the user's options against each other. ``flagged`` rows can supply the level."""
        given = values.split(",") if isinstance(values, str) else values
        listed = [] if given is None else given if isinstance(given, Iterable) else [given]
        loads = tuple(sign * checked_number(value, "--historic") for value in listed)
        if level is None and (loads or (start is not None and not flagged)):
            raise InputError(
                "Historical information needs the level that only the known values exceeded. Give "
                "it with --historic-level."
            )
        if loads and start is None:
            raise InputError(
                "The values of --historic have no dates, so the years that they stand for are "
                "unknown. Give --historic-start, such as 1850 or 140y."
            )
        level = None if level is None else sign * checked_number(level, "--historic-level")
        return cls(level, loads, start, record_start, sign)


@dataclass(frozen=True, eq=False)
class EarlyRows:
    """The values before the continuous record, and the hour at which that begins."""

    values: Array
    hours: Array
    end: float
    start: pd.Timestamp | None  # The clock time of hour 0.
    # Historic values within the record's gaps or after its end, and the length of those gaps.
    later: tuple[float, ...] = ()
    later_hours: float = 0.0


def _yearly_maxima(values: Array, hours: Array) -> Array:
    """The largest value in each year from the first."""
    years = np.floor((hours - hours[0]) / HOURS_PER_YEAR + 0.01)
    return np.maximum.reduceat(values, np.flatnonzero(np.diff(years, prepend=-1)))


def _count_early(values: Array, hours: Array, *, whatever_size: bool) -> int:
    """How many leading values lie far apart, and are too large to be ordinary observations."""
    most = min(_MOST_ROWS, values.size // 2)
    gaps = np.diff(hours[: most + 1])
    for count in np.flatnonzero(gaps > _LEAST_GAP)[::-1] + 1:
        usual = float(np.median(np.diff(hours[count : count + 10_000]))) if most > 1 else np.inf
        if whatever_size and gaps[:count].min() > max(_LEAST_GAP, 10 * usual):
            return int(count)
        if gaps[count - 1] < 1.5 * usual or gaps[:count].mean() < 5 * usual:
            continue
        least, later = values[:count].min(), values[count:]
        chance = ((np.count_nonzero(later >= least) + 1) / (later.size + 1)) ** count
        if chance < 0.1 and least >= np.median(_yearly_maxima(later, hours[count:])):
            return int(count)
    return 0


def _when(start: pd.Timestamp | None, hours: float) -> str:
    if start is None:
        return f"{length_text(hours)} after the first row"
    return str(clock_at(start, hours).round("s"))[:10].removesuffix("-01-01")


def _hours_at(start: pd.Timestamp | None, when: TimeLike) -> float:
    """As `hours_since`, but a year may have three digits."""
    return hours_since(start, f"0{when}" if re.fullmatch(r"\d{3}", str(when)) else when)


def early_values_warning(
    rows: Rows, outages: Array, options: HistoricOptions
) -> CodedWarning | None:
    """The warning that the first rows look historical, unless the user has said what they are."""
    if options.level is not None or options.record_start is not None:
        return None
    if rows.hours[-1] < _LEAST_GAP:
        return None
    rows = rows.take(~np.isnan(rows.values) & ~inside(rows.hours, outages))
    count = _count_early(rows.values, rows.hours, whatever_size=False)
    if not count:
        return None
    first, begins = (_when(rows.start, rows.hours[index]) for index in (0, count))
    return CodedWarning(
        "historic-values",
        f"The table has {counted(count, 'severe value')} from {first} on, long before the "
        f"continuous record begins ({begins}). Values that were noted because they were severe "
        "distort the result if they count as ordinary observations. Give --historic-level, the "
        "level that the unrecorded years did not reach (perhaps "
        f"{options.sign * rows.values[:count].min():g}), and --historic-start if you know when "
        "that knowledge begins; or remove those rows.",
    )


def split_history(rows: Rows, options: HistoricOptions) -> tuple[EarlyRows | None, Rows]:
    """The rows before the continuous record, if there is a history, and the rest."""
    if options.level is None and options.record_start is None:
        return None, rows
    seen = rows.take(~np.isnan(rows.values))
    if not seen.values.size:
        return None, rows  # A record without values is refused later.
    if options.record_start is None:
        end = float(seen.hours[_count_early(seen.values, seen.hours, whatever_size=True)])
    else:
        end = _hours_at(rows.start, options.record_start)
    if np.count_nonzero(seen.hours >= end - 1e-6) < 2:
        raise InputError(
            "Fewer than two values are left in the continuous record. Correct --record-start."
        )
    early = seen.take((seen.hours < end - 1e-6) & np.isfinite(seen.values))
    if options.level is None:
        if early.values.size:
            raise InputError(
                f"The table has {counted(early.values.size, 'value')} before --record-start. Give "
                "--historic-level, the level that the other early years did not reach, or leave "
                "those rows out with --outage."
            )
        return None, rows
    later = rows.take(rows.hours >= end - 1e-6)
    return EarlyRows(early.values, early.hours, end, rows.start), later


def _historic_hours(early: EarlyRows, end: float, options: HistoricOptions, events: int) -> float:
    """The length of the historical period, which lasts until hour ``end``."""
    if options.start is None:
        if early.later and not events:
            return 0.0
        if not events:
            raise InputError(
                "No rows were found before the continuous record, so the historical period has no "
                "start. Give --historic-start or, if there are such rows, --record-start."
            )
        # Knowledge began before its first event: k events cover k / (k + 1) of it on average.
        return float(end - early.hours[0]) * (events + 1) / events
    if re.fullmatch(r"[\d.]+\s*[A-Za-z]+", str(options.start).strip()):
        begins = early.end - tables.duration(str(options.start), what="--historic-start") / 3600
    elif early.start is None:
        raise InputError(
            "The record has no dates. Give --historic-start as the time before it, such as 140y."
        )
    else:
        begins = _hours_at(early.start, options.start)
    if begins >= end:
        raise InputError(
            f"--historic-start {options.start} is not before the continuous record, which begins "
            f"at {_when(early.start, end)}. Correct it, or give --record-start."
        )
    if events and begins > early.hours[0] + 48:  # Years of even length stray from the calendar.
        raise InputError(
            f"The table has a value at {_when(early.start, early.hours[0])}, before "
            f"--historic-start {options.start}. Give an earlier start, or remove that row."
        )
    return end - begins


def _conflict(record: Record, history: History) -> tuple[CodedWarning, ...]:
    """Warn, or refuse, if the record exceeds the level far more often than its history did."""
    assert record.hours is not None
    years = record.exposure_years
    beyond = np.count_nonzero(_yearly_maxima(record.values, record.hours) > history.level)
    known = len(history.values)
    chance = bdtrc(beyond - 1, beyond + known, years / (years + history.years)) if beyond else 1.0
    message = (
        f"The record goes beyond the historic level of {record.sign * history.level:g} in "
        f"{beyond} of its {years:.3g} years, but only {known} such values are known from the "
        f"{history.years:.0f} years before, so some were probably missed. Give a --historic-level "
        "so severe that none could have been missed, or a later --historic-start."
    )
    if chance < _IMPOSSIBLE:
        raise InputError(message)
    return (CodedWarning("historic-conflict", message),) if chance < _DOUBTFUL else ()


def with_history(
    record: Record, early: EarlyRows, begins: float, options: HistoricOptions, notes: list[str]
) -> Record:
    """Add the history. The record's first step or block ``begins`` at that hour of ``early``."""
    assert options.level is not None
    level, sign = options.level, options.sign
    if record.covariate is not None:
        raise InputError(
            "The covariate of the historical years is unknown. Leave out --covariate or "
            "--historic-level."
        )
    if record.trigger is not None and level < record.trigger:
        raise InputError(
            f"The historic level {sign * level:g} is short of the trigger, "
            f"{sign * record.trigger:g}, so the record itself would miss such values. Correct "
            "--historic-level."
        )
    firsts = np.flatnonzero(np.diff(early.hours, prepend=-np.inf) > _SAME_EVENT[record.kind])
    peaks = np.maximum.reduceat(early.values, firsts).tolist() if firsts.size else []
    values = (*peaks, *early.later, *options.values)
    if values and min(values) < level:
        raise InputError(
            f"The historic value {sign * min(values):g} is short of the historic level, "
            f"{sign * level:g}. Correct --historic-level, or remove that value."
        )
    if repeated := set(peaks) & set(options.values):
        notes.append(
            f"Counted {sign * max(repeated):g} twice: it is both in the table and in --historic."
        )
    hours = _historic_hours(early, min(early.end, begins), options, len(peaks))
    years = (hours + early.later_hours) / HOURS_PER_YEAR
    if years <= 0 or len(values) > years + 0.01:
        raise InputError(
            f"There are {counted(len(values), 'historic value')} in only {years:.3g} years. "
            "Correct --historic-start or --record-start."
        )
    if merged := early.values.size - len(peaks):
        notes.append(f"Merged {counted(merged, 'early row')} with a more severe one close by.")
    notes.append(
        f"Took {counted(len(values), 'value')} as all that went beyond {sign * level:g} in the "
        f"{years:.0f} years {'outside' if early.later else 'before'} the continuous record."
    )
    if options.start is None and peaks:
        notes.append(
            "Began those years one mean gap before the first such value; --historic-start "
            "overrides this."
        )
    history = History(level, years, values)
    return replace(record, history=history, warnings=record.warnings + _conflict(record, history))
