"""Dates and clock times written as text, to microseconds since 1970 on the clock's own face."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.tables._calendars import SECOND, dates_face
from bayes_extremes.tables._columns import refuse_rows
from bayes_extremes.tables._spelling import counted

_CHUNK = 250_000
_MONTHS = "january february march april may june july august september october november december"
MONTHS = tuple(_MONTHS.split())
_CLOCK_BEGINS = re.compile(
    r"(?:^|[\sT_])(?=\d+:\d\d)|(?<=\d)T(?=\d)|(?<=^\d{4}[-/.]\d\d[-/.]\d\d)[-_.: ](?=\d)"
)
_CLOCK = re.compile(
    r"(\d+?)(?::?(\d\d)(?::?(\d\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?m\.?)?\s*"
    r"(z|utc|gmt)?(?:([+-])(\d\d?):?(\d\d)?)?",
    re.I,
)
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/. ](\d\d?)(?:[-/. ](\d\d?))?|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ] ?(\d\d?)[-/. ] ?(\d{4}|\d\d)")
_NOT_A_TIME = "{} is not a date and time. Write it as 2024-03-31 14:30:00, or remove the row."
_WITH_UNIT = re.compile(r"\s*-?[\d.,]+\s*(m?s|sec|min|h|d)\s*", re.I)
_NOT_BARE = "{} has a unit beside the number. Write the numbers alone, and give --time-unit."


@dataclass(frozen=True, eq=False)
class Readings:
    """What the clock showed, and its offset from UTC where that was written, in microseconds."""

    face: np.ndarray
    offset: np.ndarray | None = None
    dated: bool = True
    model_calendar: bool = False  # The face is counted in years of 360 days.


def month_number(word: str) -> int | None:
    """1 to 12 for an English month's name, or its first three letters or more."""
    word = word.strip().lower()
    return next((i for i, m in enumerate(MONTHS, 1) if word[2:] and m.startswith(word)), None)


def _chunks(column: pd.Series) -> Iterator[tuple[slice, pd.Series]]:
    for first in range(0, len(column), _CHUNK):
        rows = slice(first, first + _CHUNK)
        yield rows, column.iloc[rows].astype("str")


def iso_stamps(texts: pd.Series) -> np.ndarray | None:
    """ISO times without a zone, NaT where the cell is empty; None if any cell is otherwise."""
    try:
        parsed = pd.to_datetime(texts, format="ISO8601", cache=False)
    except ValueError:
        return None
    # pandas also accepts "now" and "NaT".
    if parsed.dt.tz is not None or texts.str.len().min() < 10:
        return None
    return parsed.to_numpy().astype("M8[us]")


def _plain_iso(column: pd.Series) -> np.ndarray | None:
    """The usual case, at the speed of pandas' parser; None for anything else."""
    face = np.empty(len(column), dtype="M8[us]")
    if not re.fullmatch(r"\d{4}-\d\d-\d\d([ T][\d:.]+)?", str(column.iloc[0])):
        return None
    for rows, texts in _chunks(column):
        if (stamps := iso_stamps(texts)) is None:
            return None
        face[rows] = stamps
    return face.view(np.int64)


def _clock(text: str, dated: bool) -> tuple[float, float]:
    """Microseconds since midnight (NaN if unreadable), and the offset (NaN if none)."""
    if dated and re.fullmatch(r"\d\d([-_.]\d\d){1,2}", text):  # as in 2020-01-01-14-30
        text = re.sub("[-_.]", ":", text)
    if not (match := _CLOCK.fullmatch(text.strip() or "0")):
        return np.nan, np.nan
    hour, minute, second, half, utc, sign, zone_hour, zone_minute = match.groups()
    hours, minutes, seconds = int(hour), int(minute or 0), float((second or "0").replace(",", "."))
    if minutes > 59 or seconds >= 61 or (half and hours > 12) or (dated and hours > 24):
        return np.nan, np.nan
    if half:
        hours = hours % 12 + 12 * (half.lower() == "p")
    offset = 0.0 if utc else np.nan
    if sign:
        offset = int(sign + "1") * (int(zone_hour) * 3600 + int(zone_minute or 0) * 60) * SECOND
    return round((hours * 3600 + minutes * 60 + seconds) * SECOND), offset


def _day_comes_first(
    texts: list[str], name: Hashable, given: bool | None, notes: list[str]
) -> bool:
    matches = [match for match in map(_YEAR_LAST.fullmatch, texts) if match]
    if any(len(match[3]) == 2 for match in matches):
        notes.append("Read two-digit years as 1969 to 2068.")
    unequal = [match for match in matches if int(match[1]) != int(match[2])]
    if given is not None or not unequal:
        return bool(given)
    proof = next((match for match in unequal if max(int(match[1]), int(match[2])) > 12), None)
    if proof is None:
        raise InputError(
            f"In column {name!r}, {unequal[0][0]!r} could have the day or the month first, and no "
            "other date settles it. Give --day-first or --month-first."
        )
    first = int(proof[1]) > 12
    notes.append(f"Read dates with the {'day' if first else 'month'} first, as in {proof[0]}.")
    return first


def _date(text: str, day_first: bool) -> tuple[int, int, int]:
    """The year, month and day as they are written; the month is -1 if this is no date."""
    parts: tuple[str, str | int, str | int]
    if match := _YEAR_FIRST.fullmatch(text):
        parts = match[1], match[2] or match[4], match[3] or match[5] or 1
    elif match := _YEAR_LAST.fullmatch(text):
        parts = (match[3], match[2], match[1]) if day_first else (match[3], match[1], match[2])
    elif match := re.fullmatch(r"(\d\d?)[-/.](\d{4})", text):
        parts = match[2], match[1], 1
    else:
        month = next(filter(None, map(month_number, re.findall("[A-Za-z]+", text))), None)
        digits = re.findall(r"\d+", text)
        if not month or not (len(digits) == 2 or [len(item) for item in digits] == [4]):
            return 1970, -1, 1
        year, day = [*(digits if len(digits[0]) == 4 else digits[::-1]), "1"][:2]
        parts = year, month, day
    century = 0 if len(parts[0]) > 2 else 1900 if int(parts[0]) > 68 else 2000
    year_number, day_number = century + int(parts[0]), int(parts[2])
    valid = 0 < year_number < 10_000 and day_number < 32
    return (year_number, int(parts[1]), day_number) if valid else (1970, -1, 1)


def _days(
    written: list[str], which: np.ndarray, day_first: bool, notes: list[str]
) -> tuple[np.ndarray, np.ndarray, bool]:
    """What `dates_face` gives for each distinct date. 00 stands for an unknown day or month."""
    year, month, day = np.array([_date(text, day_first) for text in written]).T
    if (unknown := (day == 0) & (month >= 0)).any():
        notes.append(
            f"Placed {counted(int(unknown[which].sum()), 'date')} with an unknown day or month, "
            f"such as {written[int(unknown.argmax())]}, on the first of the month or year."
        )
    return dates_face(year, np.where(unknown & (month == 0), 1, month), day + unknown)


def read_texts(
    table: pd.DataFrame, name: Hashable, day_first: bool | None, notes: list[str]
) -> Readings:
    """Read a column of dates, of clock times, or of both."""
    column = table[name]
    if (face := _plain_iso(column)) is not None:
        return Readings(face)
    dated = not re.match(r"\s*\d+:\d\d", str(column.iloc[0]))
    dates: dict[str, int] = {}
    which = np.empty(len(column), dtype=np.int32)
    clock, offset = np.empty(len(column)), np.empty(len(column))
    for rows, texts in _chunks(column):
        halves = [_CLOCK_BEGINS.split(text, maxsplit=1) for text in texts.tolist()]
        which[rows] = [dates.setdefault(pair[0], len(dates)) for pair in halves]
        clocks: dict[str, int] = {}
        codes = [clocks.setdefault(pair[1] if pair[1:] else "", len(clocks)) for pair in halves]
        clock[rows], offset[rows] = np.array([_clock(text, dated) for text in clocks])[codes].T
    written = [text.strip(" ,") for text in dates]
    order = _day_comes_first(written, name, day_first, notes)
    days, wrong, model = np.zeros(len(written), np.int64), np.array(written) != "", False
    if dated:
        days, wrong, model = _days(written, which, order, notes)
    problem = _NOT_BARE if _WITH_UNIT.fullmatch(str(table[name].iloc[0])) else _NOT_A_TIME
    refuse_rows(table, name, wrong[which] | np.isnan(clock), problem)
    face = days[which]
    face += clock.astype(np.int64)
    if (bare := np.isnan(offset)).all():
        return Readings(face, None, dated, model)
    refuse_rows(table, name, bare, "{} has no offset from UTC, but other rows have. Add it.")
    return Readings(face, offset.astype(np.int64), dated, model)
