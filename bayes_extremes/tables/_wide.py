"""Tables with a column for each month, or for each day of the month, as one column of values."""

import re
from collections.abc import Hashable
from itertools import takewhile

import numpy as np
import pandas as pd

from bayes_extremes.tables._calendars import dates_face
from bayes_extremes.tables._columns import cell_labels, numbers, refuse_rows
from bayes_extremes.tables._dates import MONTHS, month_number
from bayes_extremes.tables._declared import declare
from bayes_extremes.tables._numeric_times import calendar_part, calendar_values
from bayes_extremes.tables._spelling import is_missing, is_number
from bayes_extremes.tables._units import split_unit

_SEASON = re.compile(r"(\d{4})\s*[-/–]\s*(\d\d|\d{4})")


def _numbered(table: pd.DataFrame, prefix: str, count: int) -> dict[Hashable, int]:
    """The columns numbered from 1 to ``count``, if the table has those and no further ones."""
    matches = {k: re.fullmatch(rf"(?:{prefix})?[ _]?(\d\d?)", str(k), re.I) for k in table.columns}
    places: dict[Hashable, int] = {name: int(match[1]) for name, match in matches.items() if match}
    return places if sorted(places.values()) == list(range(1, count + 1)) else {}


def _spread(table: pd.DataFrame) -> tuple[str, dict[Hashable, int], dict[str, Hashable]] | None:
    """Whether months or days run across, the number of each such column, and the dates' others."""
    parts = {calendar_part(name): name for name in reversed(table.columns)}
    if "year" not in parts and table.columns.size and str(table.columns[0]).lower() == "season":
        parts["year"] = table.columns[0]
    keys: dict[str, Hashable] = {
        part: parts[part] for part in ("year", "month", "day") if part in parts
    }
    if "year" not in keys:
        return None
    if "month" in keys:
        days = _numbered(table, "d|day|value", 31)
        return ("day", days, keys) if days and "day" not in keys else None
    months = _named_months(list(table.columns)) or _numbered(table, "m|month", 12)
    return ("month", months, keys) if months else None


def _named_months(names: list[Hashable]) -> dict[Hashable, int]:
    """The columns named for three or more months in a row, and the number of each."""
    named = {name: month_number(split_unit(name)[0]) or 0 for name in names}
    months = {name: month for name, month in named.items() if month}
    # In other languages, enough of the twelve names are as in English to place the rest.
    januaries = {names.index(name) - month + 1 for name, month in months.items()}
    if len(months) > 4 and len(januaries) == 1 and 0 < (first := min(januaries)) <= len(names) - 12:
        twelve = names[first : first + 12]
        foreign = max(months.values()) - min(months.values()) >= len(months)
        if foreign and all(str(name).rstrip(".").isalpha() for name in twelve):
            return {name: month for month, name in enumerate(twelve, start=1)}
    in_a_row = (np.diff(list(months.values())) % 12 == 1).all()
    if not in_a_row and sorted(months.values()) == list(
        range(1, 13)
    ):  # as a pivot table sorts them
        return dict(sorted(months.items(), key=lambda item: item[1]))
    return months if 3 <= len(months) <= 12 and in_a_row else {}


def is_spread(table: pd.DataFrame) -> bool:
    """Whether a row holds a year's months, or a month's days."""
    return _spread(table) is not None


def _years(table: pd.DataFrame, name: Hashable, later: np.ndarray, notes: list[str]) -> np.ndarray:
    """The year of each cell. ``later`` marks the columns that follow a December."""
    codes, texts = cell_labels(table[name])
    seasons = [_SEASON.fullmatch(text) for text in texts]
    if all(seasons) and codes.min() >= 0:
        return np.array([int(match[1]) for match in seasons if match])[codes, None] + later
    if later.any():
        notes.append("Took each row's year as that in which its months end.")
    return numbers(table, name)[:, None] + later - later.max()


def stacked(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """A row for each cell, with the columns date and ``name``. Rows keep their lines."""
    spread = _spread(table)
    assert spread is not None
    across, places, keys = spread
    notes = list(table.attrs.get("notes", ()))
    order = np.array(list(places.values()))
    later = np.append(False, np.diff(order) < 0)
    later = np.cumsum(later) if across == "month" and later.sum() == 1 else np.zeros_like(order)
    parts = {"year": _years(table, keys["year"], later, notes), across: order[None, :]}
    for part in keys.keys() - {"year"}:
        parts[part] = calendar_values(table, keys[part], part)[:, None]
    year, month, day = np.broadcast_arrays(parts["year"], parts["month"], parts.get("day", 1))
    wrong = dates_face(year, month, day)[1]
    for index, column in enumerate(places):
        codes, texts = cell_labels(table[column])
        filled = [
            not is_missing(x) and is_number(x) and not re.match(r"-9+\b|9{3}", x) for x in texts
        ]
        problem = "{} stands at a date that does not exist. Remove it."
        refuse_rows(table, column, wrong[:, index] & np.array([*filled, False])[codes], problem)
    rows = np.repeat(np.arange(len(table)), len(places))
    used = {*places, *keys.values()}
    # Labels, such as a station's, stay. Other numbers are the row's totals and extremes.
    labels: list[Hashable] = list(takewhile(lambda k: k not in used, table.columns))
    labels += [k for k in table if k not in {*used, *labels} and table[k].dtype.kind == "O"]
    long = table[[k for k in labels if k not in ("date", name)]].iloc[rows]
    dates = zip(*(part.ravel().astype(int).tolist() for part in (year, month, day)), strict=True)
    long["date"] = [f"{y:04}-{m:02}-{d:02}" for y, m, d in dates]
    long[name] = pd.Series(table[list(places)].to_numpy().ravel()).infer_objects().array
    long = long[~wrong.ravel()]
    first, last = (MONTHS[i - 1].title() if across == "month" else i for i in order[[0, -1]])
    notes.append(f"Read the columns of the {across}s, {first} to {last}, as one record.")
    if left_out := [str(k) for k in table.columns if k not in {*used, *labels}]:
        notes.append(f"Left out the other columns: {', '.join(left_out)}.")
    column = next(iter(places))
    marks = {table.attrs.get("decimal", {}).get(k) for k in places} - {None}
    long.attrs = {**table.attrs, "notes": notes, "decimal": {name: min(marks)} if marks else {}}
    long.attrs["units"] = {name: unit} if (unit := split_unit(column, table)[1]) else {}
    declare(long, time=["date"], value=name, series=True)
    return long
