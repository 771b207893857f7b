"""Rows that share a time: copies, several sites in one table, or two peaks in a calendar year."""

import re
from collections.abc import Hashable
from dataclasses import replace
from typing import NoReturn

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.loads._types import Indices
from bayes_extremes.loads.record._exposure import Rows, counted
from bayes_extremes.loads.record._spacing import Grid, next_free
from bayes_extremes.tables.internal import cell_labels

_SITE = re.compile(r"(?<![a-z])(stations?|stn|site|gauge|gage|buoy)(id|no|name)?(?![a-z])", re.I)
_TIME = re.compile(r"date|time|hour|minute|month|(?<![a-z])(day|hr|hh|min|dt|year)(?![a-z])", re.I)
_DATE = re.compile(r"\d{1,4}[-/. ]\w+[-/. ]\d{1,4}|(1[6-9]|20)\d\d[01]\d[0-3]\d$")
_SAMPLE = 100_000


def _tied(rows: Rows) -> Indices:
    """The positions of the rows that share their time with another."""
    same = np.diff(rows.hours) == 0
    return np.flatnonzero(np.append(same, False) | np.append(False, same))


def without_copies(rows: Rows, frame: pd.DataFrame, notes: list[str]) -> Rows:
    """Drop events whose whole row repeats. Distinct events may share a time."""
    tied = _tied(rows)
    cells = frame.iloc[rows.positions[tied]].astype("str").to_numpy()
    copies = pd.DataFrame(cells).assign(t=rows.hours[tied], x=rows.values[tied]).duplicated()
    keep = np.ones(rows.hours.size, dtype=bool)
    keep[tied[copies.to_numpy(dtype=bool)]] = False
    if not keep.all():
        notes.append(f"Left out {counted(copies.sum(), 'row')} repeating another in every column.")
    return rows.take(keep)


def _site_remedy(others: pd.DataFrame, name: Hashable | None) -> str:
    column = "COLUMN" if name is None else str(name)
    label = "VALUE" if name is None else cell_labels(others[name])[1][0]
    choice = f"{column}={label}"
    column, choice = (f'"{text}"' if " " in text else text for text in (column, choice))
    return f"--where {choice} to fit one site, or --site {column} to fit them all"


def _site_column(others: pd.DataFrame, least_rows: int = 5) -> Hashable | None:
    """A column that is named for sites and holds several labels, each in many rows."""
    for name in filter(lambda name: _SITE.search(str(name)), others.columns):
        if re.search(r"height|level|ht\b|press|depth|stage|flag|code|cd\b", str(name), re.I):
            continue  # A gauge height or a station's pressure is a reading.
        if 1 < others[name].nunique() <= len(others) / least_rows:
            return name
    return None


def _separating_column(others: pd.DataFrame, clashes: pd.DataFrame) -> Hashable | None:
    """A column of a few labels that tells apart the rows of each time."""
    clashes = clashes.iloc[:_SAMPLE]
    most = clashes["hours"].value_counts().max()
    for name in filter(lambda name: not _TIME.search(str(name)), others.columns):
        labels = others[name].iloc[clashes["position"]].to_numpy()
        repeats = clashes[["hours"]].assign(label=labels).duplicated()
        if repeats.mean() < 0.01 and 1 < others[name].nunique() <= min(3 * most, len(others) / 5):
            return name
    return None


def _date_column(others: pd.DataFrame) -> Hashable | None:
    """A column that holds whole dates."""
    for name in others.columns:
        texts = cell_labels(others[name].iloc[:50])[1]
        if texts and all(map(_DATE.match, texts)):
            return name
    return None


def refuse_shared_years(others: pd.DataFrame) -> NoReturn:
    """Refuse a publisher's annual maxima, many of which share a year."""
    raise InputError(
        "The file should hold one maximum a year, but many share a year. If it holds several "
        f"sites, give {_site_remedy(others, _site_column(others, least_rows=1))}."
    )


def site_warnings(others: pd.DataFrame) -> list[CodedWarning]:
    """Warn if the table's ``others`` columns, which were given no role, name several sites."""
    if (name := _site_column(others)) is None:
        return []
    message = (
        f"Column {name!r} names {others[name].nunique():,} sites, and their rows were read as one "
        f"record. Unless they are one place, give {_site_remedy(others, name)}."
    )
    return [CodedWarning("several-sites", message)]


def separated_years(
    rows: Rows, grid: Grid, others: pd.DataFrame
) -> tuple[Grid, list[CodedWarning]]:
    """Keep every value where calendar years label the maxima of water years or of winters.

    Such a table has two values in some years, and about as many years with none.
    """
    repeats = np.flatnonzero(np.diff(grid.places) == 0)
    places = next_free(grid.places)
    absent = grid.places[-1] + 1 - (grid.places.size - repeats.size)
    if not repeats.size or absent < max(1, repeats.size - 1) or (places - grid.places).max() > 1:
        return grid, []
    copies = rows.values[repeats] == rows.values[repeats + 1]
    if copies.all() or _date_column(others) is not None or _site_column(others) is not None:
        return grid, []
    message = (
        f"Two values share a year {counted(repeats.size, 'time')}, and other years have none, as "
        "when each is the extreme of a water year or a winter. All were kept, each as one year's. "
        "If they are not that, give --blocks calendar to keep the most severe of each year."
    )
    return replace(grid, places=places), [CodedWarning("repeated-times", message)]


def repeat_warnings(
    rows: Rows, others: pd.DataFrame, *, annual: bool, step_given: bool
) -> list[CodedWarning]:
    """Warn if many times hold different values, and refuse the table if they are several sites'.

    A series or maxima keep only the most severe value of each time. ``others`` holds the columns
    that were given no role.
    """
    tied = rows.take(_tied(rows))
    clashes = pd.DataFrame({"hours": tied.hours, "value": tied.values, "position": tied.positions})
    clashes = clashes.dropna().drop_duplicates(["hours", "value"])
    clashes = clashes[clashes.duplicated("hours", keep=False)]
    if clashes.empty:
        return []
    times = clashes["hours"].nunique()
    share = times / np.unique(rows.hours[~np.isnan(rows.values)]).size
    site = _site_column(others) if share >= 0.1 else None
    if site is None and share >= (0.5 if annual else 0.1):
        site = _separating_column(others, clashes)
    if site is not None:
        raise InputError(
            f"The table holds several records: {counted(times, 'time')} have different values, "
            f"which column {site!r} tells apart. Give {_site_remedy(others, site)}."
        )
    lost = counted(len(clashes) - times, "value")
    if annual and step_given:
        return []
    if annual:
        if (dates := _date_column(others)) is not None:
            raise InputError(
                f"{lost.capitalize()} would be lost for sharing a year with a more severe one. If "
                f"each is the extreme of a water year or a winter, give --time {dates}, which "
                "keeps them all. Give --blocks calendar to keep only the most severe of each year."
            )
        message = (
            f"Left out {lost} for sharing a year with a more severe one. If each is the extreme of "
            "a water year or a winter, none should be lost: give --time with their dates, or "
            "--per-year 1 in place of --time. If the table holds several sites, give --where or "
            "--site."
        )
        return [CodedWarning("repeated-times", message)]
    if step_given or share < 0.01 or times < 3:
        return []
    remedy = (
        f"If the table holds several sites, give {_site_remedy(others, None)}. If the times are "
        "incomplete, name all their columns, as in --time date,hour. Give --step to confirm that "
        "the most severe value of each step is wanted."
    )
    if share >= 0.5 and not any(_TIME.search(str(name)) for name in others.columns):
        raise InputError(f"Most times ({times:,}) have several different values. {remedy}")
    message = f"Left out {lost} for sharing a time with a more severe one. {remedy}"
    return [CodedWarning("repeated-times", message)]
