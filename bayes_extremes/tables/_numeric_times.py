"""Times written as numbers: years, epoch counts, spreadsheet serials, or units since a start."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.tables._columns import numbers, refuse_rows
from bayes_extremes.tables._dates import DAY, SECOND, Readings
from bayes_extremes.tables._durations import SECONDS, YEAR, duration, duration_text

_EPOCH = {"unix", "epoch", "posix", "unixtime"}
_SERIAL = {"excel", "serial", "spreadsheet"}
_SERIAL_OF_1970 = 25569
_UNIT_IN_NAME = re.compile(r"(?:^|[\s_(\[/])(\d+(?:\.\d+)?)?[\s_]?([a-zµ]+)[)\]]?(?=$|[\s_]since)")


def words_of(name: Hashable) -> set[str]:
    """The words of a column's name, in lower case."""
    return set(re.findall("[a-z]+", str(name).lower()))


def calendar_face(year: np.ndarray, month: np.ndarray | int = 1) -> np.ndarray:
    """Microseconds since 1970 at the start of each month."""
    months = ((year - 1970) * 12 + month - 1).astype(np.int64)
    return months.astype("M8[M]").astype("M8[us]").view(np.int64)


def _named_unit(table: pd.DataFrame, name: Hashable) -> float | None:
    text = f"{name} {table.attrs.get('units', {}).get(name, '')}".strip().lower()
    for number, unit in _UNIT_IN_NAME.findall(text):
        if unit in SECONDS and unit not in ("a", "y", "w"):
            return float(number or 1) * SECONDS[unit]
    return YEAR if words_of(name) & {"year", "yr"} else None


def _digits_as_dates(values: np.ndarray) -> np.ndarray | None:
    """20240331, 2024033114, 202403311430 or 20240331143000, if every value is such a date."""
    width = len(f"{values.max():.0f}")
    if width not in (8, 10, 12, 14) or (values % 1).any():
        return None
    full = values.astype(np.int64) * 10 ** (14 - width)
    year = full // 10**10
    month, day, hour, minute, second = (full // 10**power % 100 for power in (8, 6, 4, 2, 0))
    limits = (year, 1600, 2200), (month, 1, 12), (hour, 0, 24), (minute, 0, 59), (second, 0, 60)
    if any(part.min() < low or part.max() > high for part, low, high in limits):
        return None
    face = calendar_face(year, month) + (day - 1) * DAY
    if day.min() < 1 or (face >= calendar_face(year, month + 1)).any():
        return None
    return face + (hour * 3600 + minute * 60 + second) * SECOND


def _from_epoch(values: np.ndarray, size: float | None, notes: list[str]) -> Readings:
    size = size or next((s for s in (1, 1e-3, 1e-6) if np.abs(values).max() * s < 1e10), 1e-9)
    notes.append(f"Read times as steps of {duration_text(size)} since 1970, in UTC.")
    face = np.round(values * (size * SECOND)).astype(np.int64)
    return Readings(face, np.zeros(face.size, dtype=np.int64))


def read_numbers(
    table: pd.DataFrame, name: Hashable, time_unit: object, notes: list[str]
) -> Readings | np.ndarray:
    """Clock readings where the numbers are dates, and otherwise seconds since the earliest."""
    values = numbers(table, name)
    low, high = values.min(), values.max()
    if time_unit is None:
        words, size = words_of(name), _named_unit(table, name)
    else:
        words = words_of(time_unit)
        text = str(time_unit).strip().lower()
        if words & (_EPOCH | _SERIAL):
            size = next((SECONDS[word] for word in words if word in SECONDS), None)
        else:
            size = duration("1" + text if text.isalpha() else time_unit, what="--time-unit")
    if words & _EPOCH and (time_unit is not None or high > 1e8):
        return _from_epoch(values, size, notes)
    undecided = size is None and time_unit is None
    if undecided and (face := _digits_as_dates(values)) is not None:
        notes.append(f"Read times such as {values[0]:.0f} as year, month, day and so on.")
        return Readings(face)
    if undecided and "timestamp" in words and low > 1e8:
        return _from_epoch(values, None, notes)
    called_date = undecided and words & {"date", "datetime"}
    if (words & _SERIAL and (time_unit or low > 10_000)) or (
        called_date and 1e4 < low < high < 8e4
    ):
        refuse_rows(table, name, (values < 61) | (values > 2e6), "{} is not a spreadsheet's date.")
        notes.append("Read times as spreadsheet serials: days since 30 December 1899.")
        return Readings(np.round((values - _SERIAL_OF_1970) * 86_400_000).astype(np.int64) * 1000)
    if (size == YEAR and 500 <= low <= high < 9999) or (called_date and 1600 <= low <= high < 2200):
        year = np.floor(values)
        face = calendar_face(year)
        return Readings(
            face + ((values - year) * (calendar_face(year + 1) - face)).astype(np.int64)
        )
    if size is None:
        raise InputError(
            f"The times in column {name!r} are plain numbers, such as {values[0]:.12g}. Say what "
            "they count with --time-unit: s, min, h, d, year, a step such as 15h, unix or excel."
        )
    if time_unit is None and high <= 366 and (np.diff(values) < -0.8 * (high - low)).any():
        raise InputError(
            f"The times in column {name!r} start again, like hours of the day. Name the date too, "
            "as in --time date,hour; if the rows are only out of order, give --time-unit."
        )
    notes.append(f"Read column {name!r} as time in units of {duration_text(size)}.")
    values -= low
    values *= size
    return values
