"""Take the time of each row from one column or several, on one uniform axis."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.tables import _spelling
from bayes_extremes.tables._calendars import DAY, SECOND, calendar_face, dates_face, real_face
from bayes_extremes.tables._columns import find_column, numbers, refuse_rows
from bayes_extremes.tables._dates import Readings, read_texts
from bayes_extremes.tables._numeric_times import calendar_values, read_numbers, words_of


@dataclass(frozen=True, eq=False)
class Times:
    """The times of a table's rows, in the rows' order.

    Attributes
    ----------
    seconds : numpy.ndarray
        Seconds elapsed since the earliest row.
    start : pandas.Timestamp or None
        What the local clock showed at the earliest row; None if the times are not dates.
    notes : tuple of str
        What was assumed or converted.
    zone : datetime.tzinfo or None
        The zone of that clock, if known.
    """

    seconds: np.ndarray
    start: pd.Timestamp | None
    notes: tuple[str, ...] = ()
    zone: tzinfo | None = None


def times(
    table: pd.DataFrame,
    names: Hashable | Sequence[Hashable],
    *,
    day_first: bool | None = None,
    time_unit: str | None = None,
    time_zone: str | None = None,
) -> Times:
    """Read the time of every row.

    Parameters
    ----------
    table : pandas.DataFrame
        The table, usually from `read_table`.
    names : str or sequence of str
        The column of times, or several from the largest unit down, as a list or as "date,hour".
    day_first : bool, optional
        Whether 01/02/2024 is in February. It is needed only where the dates leave that open.
    time_unit : str, optional
        What plain numbers count: "s", "15h", "year", "unix" or "excel".
    time_zone : str, optional
        The zone of a clock that follows daylight saving, such as "Europe/Berlin".

    Returns
    -------
    Times
        The times on one uniform axis, in seconds.

    Raises
    ------
    InputError
        If a time is missing, cannot be read, or could be read in two ways.
    """
    columns = _columns(table, names)
    if table.empty:
        raise InputError("The table has no rows. Give one that holds the record.")
    for name in columns:
        problem = "the time is missing. Fill it in or remove the row."
        if name != columns[0]:
            problem = "the time is missing. Fill it in, or leave this column out of --time."
        refuse_rows(table, name, table[name].isna().to_numpy(), problem)
    notes: list[str] = []
    zone = _zone(time_zone)
    read: Readings | np.ndarray
    if len(columns) > 1 and (year := _years(table, columns, notes)) is not None:
        read = _with_clock(table, *_from_year(table, year, columns[1:]), notes)
    else:
        read = _one_column(table, columns[0], day_first, time_unit, notes)
        if len(columns) > 1:
            if not isinstance(read, Readings) or not read.dated:
                raise InputError(
                    f"Column {columns[0]!r} holds no dates or years. Name the date first, as in "
                    "--time date,hour or --time year,month,day."
                )
            read = _with_clock(table, read, columns[1:], notes)
    if isinstance(read, Readings) and read.model_calendar:
        read = Readings(real_face(read.face, 360, notes), read.offset)
    if isinstance(read, Readings) and not read.dated:
        problem = "{} follows a much later time. Name the date too, as in --time date,time."
        refuse_rows(table, columns[0], np.append(False, np.diff(read.face) < -DAY // 2), problem)
        read = (read.face - read.face.min()) / SECOND
    if not isinstance(read, Readings):
        if zone is not None:
            raise InputError(
                "The times are not dates, so they have no zone. Leave out --time-zone."
            )
        return Times(read, None, tuple(notes))
    if read.offset is None and zone is not None:
        read = Readings(read.face, _zone_offsets(table, columns[0], read.face, zone, notes))
    zone = zone or getattr(table[columns[0]].dtype, "tz", None)
    return _uniform(read, zone, notes)


def _columns(table: pd.DataFrame, names: Hashable | Sequence[Hashable]) -> list[Hashable]:
    if isinstance(names, str) and names not in table.columns:
        names = [name.strip().removeprefix("#") for name in names.split(",")]
    listed = names if isinstance(names, list | tuple) else [names]
    return [find_column(table, name) for name in listed]


def _zone(name: str | None) -> tzinfo | None:
    try:
        return None if name is None else ZoneInfo("UTC" if name.lower() == "utc" else name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"Unknown time zone {name!r}. Give --time-zone a name such as Europe/Berlin or UTC."
        ) from None


def _face(stamps: pd.Series | pd.DatetimeIndex) -> np.ndarray:
    return pd.DatetimeIndex(stamps).tz_localize(None).as_unit("us").to_numpy().view(np.int64)


def _is_numeric(column: pd.Series) -> bool:
    if isinstance(column.dtype, pd.PeriodDtype):
        return False
    cells = (str(cell).strip() for cell in column.iloc[[0, len(column) // 2, -1]])
    return column.dtype.kind in "fiu" or sum(map(_spelling.is_number, cells)) >= 2


def _one_column(
    table: pd.DataFrame, name: Hashable, day_first: bool | None, unit: str | None, notes: list[str]
) -> Readings | np.ndarray:
    column = table[name]
    if _is_numeric(column):
        return read_numbers(table, name, unit, notes)
    if unit is not None:
        raise InputError(f"Column {name!r} does not hold plain numbers. Leave out --time-unit.")
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    if column.dtype.kind == "m":
        return (column - column.min()).to_numpy() / np.timedelta64(1, "s")
    if column.dtype.kind != "M":
        return read_texts(table, name, day_first, notes)
    face = _face(column)
    return Readings(face, None if column.dt.tz is None else face - _face(column.dt.tz_convert(UTC)))


def _years(table: pd.DataFrame, columns: list[Hashable], notes: list[str]) -> np.ndarray | None:
    """The first of several columns of times, if it holds years."""
    name = columns[0]
    if not _is_numeric(table[name]) or ((year := numbers(table, name)) % 1).any():
        return None
    words = words_of(name)
    if year.min() >= 0 and year.max() < 9999 and (year < 100).any() and words & {"yy", "yr"}:
        notes.append("Read two-digit years as 1969 to 2068.")
        return np.where(year < 100, year + np.where(year > 68, 1900, 2000), year)
    least = 1 if words & {"year", "yyyy"} and year.min() < 69 and year.max() > 99 else 500
    return year if least <= year.min() and year.max() < 9999 else None


def _from_year(
    table: pd.DataFrame, year: np.ndarray, rest: list[Hashable]
) -> tuple[Readings, list[Hashable]]:
    """The dates, from the years and the next one or two columns, and the columns that are left."""
    if words_of(rest[0]) & {"doy", "day", "julian", "jday"}:
        day = calendar_values(table, rest[0], "day of the year").astype(np.int64)
        return Readings(calendar_face(year) + (day - 1) * DAY), rest[1:]
    month = calendar_values(table, rest[0], "month")
    if not rest[1:]:
        return Readings(calendar_face(year, month)), []
    face, wrong, model = dates_face(year, month, calendar_values(table, rest[1], "day"))
    refuse_rows(table, rest[1], wrong, "that month has no day {}. Correct it.")
    return Readings(face, model_calendar=model), rest[2:]


def _with_clock(
    table: pd.DataFrame, dates: Readings, rest: list[Hashable], notes: list[str]
) -> Readings:
    """Add the time of day from the columns after those of the date."""
    face, offset = dates.face, dates.offset
    if len(rest) > 3 or (rest and (face % DAY).any()):
        raise InputError(f"The time is complete without {rest[-1]!r}. Leave it out of --time.")
    for name, role, size in zip(rest, ("hour", "minute", "second"), (3600, 60, 1), strict=False):
        if table[name].dtype.kind == "m":
            face = face + table[name].to_numpy().astype("m8[us]").view(np.int64)
        elif _is_numeric(table[name]):
            part = (
                _hours(table, name, notes) if size == 3600 else calendar_values(table, name, role)
            )
            face = face + np.round(part * size * SECOND).astype(np.int64)
        else:
            clock = read_texts(table, name, None, notes)
            if clock.dated:
                raise InputError(f"Column {name!r} is not a time of day. Leave it out of --time.")
            face, offset = face + clock.face, clock.offset
    return replace(dates, face=face, offset=offset)


def _hours(table: pd.DataFrame, name: Hashable, notes: list[str]) -> np.ndarray:
    hours = numbers(table, name)
    if 100 <= hours.max() <= 2400 and hours.min() >= 0 and (hours % 100 < 60).all():
        notes.append(f"Read column {name!r} as hours and minutes, 1430 being 14:30.")
        return hours // 100 + hours % 100 / 60
    hours = calendar_values(table, name, "hour")
    if hours.max() == 24 and hours.min() == 1:
        notes.append("Read hours 1 to 24 as the hours that begin at 00:00 to 23:00.")
        return hours - 1
    return hours


def _zone_offsets(
    table: pd.DataFrame, name: Hashable, face: np.ndarray, zone: tzinfo, notes: list[str]
) -> np.ndarray:
    """Offsets of local times. In the hour that comes twice, the order of the rows decides."""

    def offsets(faces: np.ndarray, summer: bool) -> np.ndarray:
        local = pd.DatetimeIndex(faces.view("M8[us]")).tz_localize(
            zone, ambiguous=np.full(faces.size, summer), nonexistent="NaT"
        )
        problem = f"the clocks of {zone} skip {{}}. If this clock did not, leave out --time-zone."
        refuse_rows(table, name, np.asarray(local.isna()), problem)
        return faces - _face(local.tz_convert(UTC))

    offset, later = offsets(face, True), offsets(face, False)
    twice = np.flatnonzero(offset != later)[:: 1 if face[0] <= face[-1] else -1]
    if twice.size:
        notes.append(f"Placed {twice.size} times in a repeated hour by the order of the rows.")
        for rows in np.split(twice, np.flatnonzero(np.abs(np.diff(face[twice])) > DAY) + 1):
            again = rows[1:][np.cumsum(np.diff(face[rows]) <= 0) > 0]
            offset[again] = later[again]
    return offset


def _uniform(read: Readings, zone: tzinfo | None, notes: list[str]) -> Times:
    moment = read.face if read.offset is None else read.face - read.offset
    first = int(moment.argmin())
    start = pd.Timestamp(np.datetime64(int(read.face[first]), "us"))
    if read.offset is not None:
        fixed_zone = timezone(pd.Timedelta(microseconds=int(read.offset[first])))
        local = start.tz_localize(fixed_zone).tz_convert(zone := zone or fixed_zone)
        start = local.tz_localize(None)
        if changed := int((read.offset != read.offset[first]).sum()):
            notes.append(
                f"{changed:,} times have another offset from UTC than the first; all are put on "
                f"the clock of UTC{local:%z}."
            )
    return Times((moment - moment[first]) / SECOND, start, tuple(notes), zone)
