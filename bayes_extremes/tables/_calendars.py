"""Calendars, the climate models' included. Times are microseconds since 1970."""

import re

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.tables._durations import SECONDS

type Counts = NDArray[np.int64]

SECOND = 1_000_000
DAY = 86400 * SECOND
_COMMON = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
# The day of the year on which each month begins, by the length of a model's year.
_FIRSTS = {
    360: np.arange(13) * 30,
    365: np.cumsum([0, *_COMMON]),
    366: np.cumsum([0, 31, 29, *_COMMON[2:]]),
}
_MODEL_YEARS = {"360_day": 360, "noleap": 365, "365_day": 365, "all_leap": 366, "366_day": 366}
_REAL = ("standard", "gregorian", "proleptic_gregorian", "julian")
_ENOUGH_DATES = 60  # to tell a calendar without a 31st from a slip of the pen
SINCE = re.compile(
    r"\s*([a-z]+)\s+since\s+(\d{1,4})-(\d\d?)(?:-(\d\d?))?"
    r"(?:[T\s]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?"
    r"\s*(?:Z|UTC|GMT)?\s*(?:([+-]?)(\d\d?):?(\d\d)?)?\s*",
    re.I,
)


def calendar_face(year: ArrayLike, month: ArrayLike = 1) -> Counts:
    """The start of each month."""
    months = ((np.asarray(year) - 1970) * 12 + np.asarray(month) - 1).astype(np.int64)
    return months.astype("M8[M]").astype("M8[us]").view(np.int64)


def model_face(year: ArrayLike, month: ArrayLike, day: ArrayLike, length: int) -> Counts:
    """The start of each day, counted in a calendar whose every year has ``length`` days."""
    years, months, days = (np.asarray(part).astype(np.int64) for part in (year, month, day))
    return ((years - 1970) * length + _FIRSTS[length][months - 1] + days - 1) * DAY


def dates_face(
    year: np.ndarray, month: np.ndarray, day: np.ndarray
) -> tuple[Counts, np.ndarray, bool]:
    """The start of each day, which dates do not exist, and whether the calendar has 360 days.

    It has if many dates include a 30 February and no 31st. The count is then `model_face`'s.
    """
    wrong = (month < 1) | (month > 12) | (day < 1)
    if not wrong.any() and day.max() == 30 and ((month == 2) & (day == 30)).any():
        face = model_face(year, month, day, 360)
        if np.unique(face).size >= _ENOUGH_DATES:
            return face, wrong, True
    face = calendar_face(year, month) + (day.astype(np.int64) - 1) * DAY
    return face, wrong | (face >= calendar_face(year, month + 1)), False


def real_face(face: Counts, length: int, notes: list[str]) -> Counts:
    """Put the times of a model's calendar on the real one, so that a year is still a year."""
    years, within = np.divmod(face, length * DAY)
    if length == 365:
        notes.append("The calendar has no leap days, so each 29 February is a gap.")
        month = np.searchsorted(_FIRSTS[365] * DAY, within, side="right")
        return calendar_face(years + 1970, month) + within - _FIRSTS[365][month - 1] * DAY
    notes.append(
        f"The calendar has {length} days a year. They were spread evenly over a real year, so "
        "dates in the results may differ from the file's by up to three days."
    )
    # From the year after a leap year, no model year begins before the real one does.
    first = int(years.min()) - (int(years.min()) + 1969) % 4
    stretched = np.round(within * (365.25 / length)).astype(np.int64)
    return calendar_face(first + 1970) + (years - first) * (1461 * DAY // 4) + stretched


def _julian_face(year: int, month: int, day: int) -> int:
    """The start of a day of the Julian calendar."""
    year, month = (year - 1, month + 9) if month < 3 else (year, month - 3)
    return (365 * year + year // 4 + (153 * month + 2) // 5 + day - 719_471) * DAY


def _year_length(calendar: str) -> int | None:
    """The days in every year of a model's calendar; None for a real calendar."""
    if calendar not in _MODEL_YEARS and calendar not in _REAL:
        raise InputError(
            f"The times have the calendar {calendar!r}, which is not one of CF's: "
            f"{', '.join([*_REAL, *_MODEL_YEARS])}. Convert them to one of those."
        )
    return _MODEL_YEARS.get(calendar)


def decode_since(counts: np.ndarray, units: str, calendar: str, notes: list[str]) -> np.ndarray:
    """Dates from CF's numbers, whose units are such as "days since 1950-01-01"."""
    calendar, match = calendar.strip().lower(), SINCE.fullmatch(units)
    if match is None or match[1].lower() not in SECONDS or not 1 <= int(match[3]) <= 12:
        raise InputError(
            f"The times have the units {units!r}. Give them as in 'days since 1950-01-01'."
        )
    size, length = SECONDS[match[1].lower()], _year_length(calendar)
    year, month, day = int(match[2]), int(match[3]), int(match[4] or 1)
    hour, minute, second = (float(part or 0) for part in match.group(5, 6, 7))
    ahead = (int(match[9] or 0) * 60 + int(match[10] or 0)) * (-60 if match[8] == "-" else 60)
    clock = round((hour * 3600 + minute * 60 + second - ahead) * SECOND)
    known = np.abs(counts * size) < 3e12  # A fill value is not a time.
    steps = counts[known].astype(np.float64)
    if size >= SECONDS["month"]:  # Whoever counts in months means those of the calendar.
        whole, part = np.divmod(steps * round(size / SECONDS["month"]), 1)
        face, length = calendar_face(year, month + whole), None
        face += (part * (calendar_face(year, month + whole + 1) - face)).astype(np.int64)
        face += (day - 1) * DAY + clock
    else:
        if length:
            origin = int(model_face(year, month, day, length))
        elif calendar == "julian" or (
            calendar in _REAL[:2] and (year, month, day) < (1582, 10, 15)
        ):
            origin = _julian_face(year, month, day)
        else:
            origin = int(calendar_face(year, month)) + (day - 1) * DAY
        # A fraction of a day or an hour carries noise far below a millisecond.
        grain = 1000 if size >= 3600 else 1
        face = origin + clock + np.round(steps * (size * SECOND / grain)).astype(np.int64) * grain
    stamps = np.full(counts.shape, np.datetime64("NaT", "us"))
    stamps[known] = (real_face(face, length, notes) if length and face.size else face).view(
        "M8[us]"
    )
    return stamps


def decode_objects(dates: np.ndarray, notes: list[str]) -> np.ndarray:
    """Dates from those of the cftime package, which xarray gives for a model's calendar."""
    fields = ("year", "month", "day", "hour", "minute", "second", "microsecond")
    parts = np.array([[getattr(date, name) for name in fields] for date in dates.ravel()])
    year, month, day, hour, minute, second, micro = parts.T
    clock = (hour * 3600 + minute * 60 + second) * SECOND + micro
    if length := _year_length(dates.flat[0].calendar):
        face = real_face(model_face(year, month, day, length) + clock, length, notes)
    else:
        face = calendar_face(year, month) + (day - 1) * DAY + clock
    return face.view("M8[us]").reshape(dates.shape)
