"""Times written as numbers: years, epoch counts, spreadsheet serials, or units since a start."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.tables._calendars import SECOND, calendar_face, dates_face
from bayes_extremes.tables._columns import cell_labels, numbers, refuse_rows
from bayes_extremes.tables._dates import Readings, month_number
from bayes_extremes.tables._durations import SECONDS, YEAR, duration, duration_text

_EPOCH = {"unix", "epoch", "posix", "unixtime"}
_SERIAL = {"excel", "serial", "spreadsheet"}
_SERIAL_OF_1970 = 25569
_PARTS = {
    "year": "year years yyyy yy yr wy wateryear jahr année annee año ano anno jaar",
    "month": "month mm mo mon mnth monat mois mes mese maand",
    "day": "day dd dy da tag jour día dia giorno dag",
    "hour": "hour hh hr stunde heure hora ora uur",
    "minute": "minute mi mn",
}
_LARGEST = {"month": 12, "day": 31, "day of the year": 366, "hour": 24, "minute": 60, "second": 60}
_UNIT_IN_NAME = re.compile(r"(?:^|[\s_(\[/])(\d+(?:\.\d+)?)?[\s_]?([a-zµ]+)[)\]]?(?=$|[\s_]since)")


def words_of(name: Hashable) -> set[str]:
    """The words of a column's name, in lower case."""
    return set(re.findall("[a-z]+", str(name).lower()))


def calendar_part(name: Hashable) -> str | None:
    """ "year", "month", "day", "hour" or "minute", if that is all that a column's name says."""
    word = re.sub(r"[\W_]", "", str(name).casefold())
    return next((part for part, words in _PARTS.items() if word in words.split()), None)


def calendar_columns(table: pd.DataFrame) -> list[Hashable]:
    """The columns named for the year, the month and so on, as far down as they go."""
    columns: list[Hashable] = []
    for part in _PARTS:
        # mm is the month, or the minute if a month came before it.
        fitting = {part, "month"} if part == "minute" else {part}
        names = [k for k in table.columns if calendar_part(k) in fitting and k not in columns]
        if not names:
            days = [k for k in table.columns if str(k).casefold() in ("doy", "jday")]
            return columns + days[: part == "month"]
        columns.append(names[0])
    return columns


def calendar_values(table: pd.DataFrame, name: Hashable, part: str) -> np.ndarray:
    """A column of months, days, hours, minutes or seconds. A month may be written by its name."""
    if part == "month" and table[name].dtype.kind == "O":
        codes, texts = cell_labels(table[name])
        if codes.min() >= 0 and all(months := [month_number(text) or 0 for text in texts]):
            return np.array(months, dtype=float)[codes]
    values, counts_from_one = numbers(table, name), part.startswith(("month", "day"))
    wrong = (values < counts_from_one) | (values > _LARGEST[part])
    wrong |= (values % 1 != 0) & counts_from_one
    order = "Give --time its columns from the largest unit to the smallest, or correct the row."
    refuse_rows(table, name, wrong, f"{{}} cannot be the {part}. {order}")
    return values


def _named_unit(table: pd.DataFrame, name: Hashable) -> float | None:
    text = f"{name} {table.attrs.get('units', {}).get(name, '')}".strip().lower()
    for number, unit in _UNIT_IN_NAME.findall(text):
        if unit in SECONDS and unit not in ("a", "y", "w"):
            return float(number or 1) * SECONDS[unit]
    return YEAR if words_of(name) & {"year", "yr"} or calendar_part(name) == "year" else None


def _digits_as_dates(values: np.ndarray, monthly: bool) -> Readings | None:
    """20240331, 2024033114, 202403311430 or 20240331143000, if every value is such a date.

    With ``monthly``, 202403 is one too.
    """
    if monthly and 1e5 < values.min() <= values.max() < 1e6:
        values = values * 100 + 1
    width = len(f"{values.max():.0f}")
    if width not in (8, 10, 12, 14) or (values % 1).any():
        return None
    full = values.astype(np.int64) * 10 ** (14 - width)
    year = full // 10**10
    month, day, hour, minute, second = (full // 10**power % 100 for power in (8, 6, 4, 2, 0))
    limits = (year, 1600, 2200), (month, 1, 12), (hour, 0, 24), (minute, 0, 59), (second, 0, 60)
    if any(part.min() < low or part.max() > high for part, low, high in limits):
        return None
    face, wrong, model = dates_face(year, month, day)
    face += (hour * 3600 + minute * 60 + second) * SECOND
    return None if wrong.any() else Readings(face, model_calendar=model)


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
    monthly = bool(words & {"date", "yyyymm", "aaaamm"})
    if undecided and (dates := _digits_as_dates(values, monthly)) is not None:
        notes.append(f"Read times such as {values[0]:.0f} as year, month, day and so on.")
        return dates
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
