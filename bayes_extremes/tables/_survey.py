"""A first look at a table: what each column holds, what is odd in it, and which is the time."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.tables._columns import cell_labels
from bayes_extremes.tables._declared import declared
from bayes_extremes.tables._layout import is_value
from bayes_extremes.tables._numeric_times import calendar_columns, calendar_part, words_of
from bayes_extremes.tables._publishers import holds_codes
from bayes_extremes.tables._spelling import (
    cell_text,
    is_missing,
    is_number,
    parse_column,
    reading_text,
    without_marks,
)
from bayes_extremes.tables._times import times
from bayes_extremes.tables._units import split_unit
from bayes_extremes.tables._values import (
    BELOW_LIMIT,
    TOP_VALUES,
    TRACES,
    MissingCodes,
    likely_codes,
    missing_codes,
    standing_out,
)

_SAMPLE = 200
_MOST_LISTED = 5
_TIME_WORDS = {"time", "date", "datetime", "timestamp", "epoch", "year", "period", "zeit", "datum"}
_TIME_WORDS |= {"t", "yyyymmdd", "yr", "wy", "seconds", "elapsed"}


@dataclass(frozen=True)
class Suspect:
    """A cell that may not be a reading, with how often it occurs and where it first does."""

    cell: str
    reason: str  # "code", "text" or "outlier"
    count: int
    position: int  # of its first row, from 0


@dataclass(frozen=True)
class ColumnSurvey:
    """What one column holds."""

    name: Hashable
    holds: str  # "numbers", "dates", "times of day", "labels" or "nothing"
    unit: str | None
    missing: int
    distinct: int
    examples: tuple[str, ...]  # the least and the greatest number, or the first labels
    suspects: tuple[Suspect, ...] = ()


def _holds(name: Hashable, column: pd.Series) -> str:
    present = column.dropna()
    if column.dtype.kind in "fiuMm" and len(present):
        return {"M": "dates", "m": "times of day"}.get(column.dtype.kind, "numbers")
    texts = [cell_text(cell) for cell in present.iloc[:: len(present) // _SAMPLE + 1]]
    if not (texts := [text for text in texts if not is_missing(text)]):
        return "nothing"
    if holds_codes(name):
        return "labels"
    if 2 * sum(is_number(text.rstrip("*#$|")) or text in TRACES for text in texts) > len(texts):
        return "numbers"
    if all(re.match(r"\d+:\d\d", text) for text in texts):
        return "times of day"
    dated = (is_value(text) or re.search(r"(^|\W)(1[6-9]|20)\d\d\b", text) for text in texts)
    return "dates" if all(dated) else "labels"


def _outliers(values: np.ndarray) -> Iterator[float]:
    """The few values, at either end, that stand out by the rule with which a fit screens loads."""
    known = np.sort(values[~np.isnan(values)])
    for sign, end in (
        ((1, known[-TOP_VALUES:]), (-1, known[:TOP_VALUES])) if known.size >= 10 else ()
    ):
        yield from dict.fromkeys(end[standing_out(sign * end)].tolist())


def _numbers(table: pd.DataFrame, name: Hashable, missing: MissingCodes) -> ColumnSurvey:
    column, (words, codes) = without_marks(table[name])[0], missing_codes(missing)
    suspects: list[Suspect] = []
    if column.dtype.kind in "fiu":
        values = column.to_numpy(dtype=float, na_value=np.nan, copy=True)
    else:
        values, wrong = parse_column(column, table.attrs.get("decimal", {}).get(name, "."))
        values[column.isin(TRACES).to_numpy()] = 0.0
        places, texts = cell_labels(column)
        accepted = {word.casefold() for word in (*words, *TRACES)}
        for place in np.unique(places[wrong]).tolist():
            usual = texts[place].casefold() in accepted or re.match(BELOW_LIMIT, texts[place])
            if not usual and len(suspects) < _MOST_LISTED:
                rows = places == place
                suspects.append(Suspect(texts[place], "text", int(rows.sum()), int(rows.argmax())))
    values[np.isin(values, codes)] = np.nan
    for reason, find in ("code", likely_codes), ("outlier", _outliers):
        for value in list(find(values)):
            rows = values == value
            cell = (
                f"{value:.10g}"
                if reason == "code"
                else reading_text(value, np.nanmax(values) - np.nanmin(values))
            )
            suspects.append(Suspect(cell, reason, int(rows.sum()), int(rows.argmax())))
            values[rows & (reason == "code")] = np.nan
    known = values[~np.isnan(values)]
    ends = (f"{known.min():.10g}", f"{known.max():.10g}") if known.size else ()
    unit, lacking = split_unit(name, table)[1], values.size - known.size
    return ColumnSurvey(
        name, "numbers", unit, lacking, np.unique(known).size, ends, tuple(suspects)
    )


def survey(table: pd.DataFrame, missing: MissingCodes = ()) -> list[ColumnSurvey]:
    """Describe every column. ``missing`` gives the codes that are known to mean no reading."""
    columns = []
    for name, column in table.items():
        if (holds := _holds(name, column)) == "numbers":
            columns.append(_numbers(table, name, missing))
            continue
        present = column[~(column.isna() | column.isin(["NA", "N/A", "null"]))]
        shown = present.drop_duplicates().iloc[:_MOST_LISTED]
        if holds in ("dates", "times of day"):
            shown = present.iloc[[0, -1]]
        lacking, examples = len(column) - len(present), tuple(map(cell_text, shown))
        columns.append(ColumnSurvey(name, holds, None, lacking, present.nunique(), examples))
    return columns


def _unnamed_within(column: ColumnSurvey, ends: tuple[int, int]) -> bool:
    """Whether a column has no name and no gap, and runs between whole numbers within these."""
    plain = str(column.name).isdecimal() and column.holds == "numbers" and not column.missing
    return plain and all(x.isdecimal() and ends[0] <= int(x) <= ends[1] for x in column.examples)


def _runs_over_dates(column: ColumnSurvey) -> bool:
    """Whether the least and the greatest number are dates such as 20240331, perhaps with a time."""
    date = r"(1[89]|20)\d\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d)?"
    return column.distinct > 9 and all(re.fullmatch(date, text) for text in column.examples)


def likely_time(table: pd.DataFrame, columns: list[ColumnSurvey]) -> list[Hashable]:
    """The columns that most likely hold the time; none if there seems to be no time."""
    if stated := declared(table).get("time"):
        return list(stated)
    whole = [column for column in columns if not column.missing]
    names = [column.name for column in whole]
    parts = calendar_columns(table[names])
    dates = [column.name for column in whole if column.holds == "dates"]
    named = [x.name for x in whole if x.holds == "numbers" and words_of(x.name) & _TIME_WORDS]
    named += [x.name for x in whole if x.holds == "numbers" and _runs_over_dates(x)]
    if len(parts) > 2 or (len(parts) > 1 and not dates):
        return parts
    clocks = [column.name for column in whole if column.holds == "times of day"]
    hours = [k for k in names if calendar_part(k) == "hour" or "hour" in words_of(k)]
    for name in [*dates, *named, *parts]:
        sample = table.iloc[:_SAMPLE]
        for clock in [*clocks, *hours] if table[name].duplicated().any() else ():
            try:
                times(sample, [name, clock], day_first=True)
            except InputError:
                continue
            return [name, clock]
        if name in dates or table[name].nunique() > len(table) / 2 or name in parts:
            return [name]
    if clocks:
        return clocks[:1]
    # Without a header, the year, month, day and hour are known by their ranges.
    station = len(columns) > 4 and columns[0].distinct == 1  # Its number may come first.
    station = station and not _unnamed_within(columns[0], (1600, 2200))
    ranges = zip(columns[station:-1], [(1600, 2200), (1, 12), (1, 31), (0, 24)], strict=False)
    if leading := [x.name for x, _ in takewhile(lambda pair: _unnamed_within(*pair), ranges)]:
        return leading
    # Without a header, a first column that rises by even steps is the time.
    first = table.iloc[:, 0]
    if len(columns) > 1 and columns[0].name == "1" and first.dtype.kind == "f" and len(table) > 3:
        steps = np.diff(first)
        if steps.min() > 0 and np.ptp(steps) < 0.5 * steps.min():
            return ["1"]
    return []
