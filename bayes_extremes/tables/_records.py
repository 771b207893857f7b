"""The table of a monitoring record, and which of its columns are the value, time and site."""

import difflib
import os
import re
import shlex
from collections.abc import Hashable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayes_extremes import _limits
from bayes_extremes.errors import InputError
from bayes_extremes.tables._calendars import decode_objects
from bayes_extremes.tables._columns import (
    Column,
    cell_labels,
    column_name,
    column_or_array,
    is_label,
)
from bayes_extremes.tables._declared import declared
from bayes_extremes.tables._durations import YEAR
from bayes_extremes.tables._netcdf import is_xarray, xarray_table
from bayes_extremes.tables._numeric_times import calendar_columns, calendar_part
from bayes_extremes.tables._reading import as_table, read_table
from bayes_extremes.tables._rows import POSITION
from bayes_extremes.tables._spelling import cell_text, is_missing
from bayes_extremes.tables._times import Times, times
from bayes_extremes.tables._units import VALUE_NAMES, unit_column
from bayes_extremes.tables._wide import is_spread, stacked

if TYPE_CHECKING:
    import xarray as xr

_QUANTITY_COLUMNS = ("element", "param", "parameter", "parameter_code", "statistic_id")

# A file, a table, named columns, or the values themselves.
type TableLike = str | os.PathLike[str] | pd.DataFrame | Mapping[str, ArrayLike] | ArrayLike


def _frame(table: TableLike, value: Column | None) -> pd.DataFrame:
    """The table of a record. Of a netCDF file or a Dataset, it is the part that holds ``value``."""
    variable = value if isinstance(value, str) else None
    if isinstance(table, str | os.PathLike):
        return read_table(Path(table), variable=variable)
    if is_xarray(table):
        return xarray_table(cast("xr.Dataset", table), variable)
    if not isinstance(table, Mapping | pd.DataFrame | pd.Series):
        if np.ndim(table) == 2 and np.shape(table)[1] == 1:
            table = np.ravel(table)
        if np.ndim(table) != 1:
            raise InputError("The values must be one flat array. Give that, or a table.")
        table = pd.Series(cast("list[float]", table)).rename_axis(POSITION)
    return as_table(table)


def _means_all_months(frame: pd.DataFrame, value: Column | None) -> bool:
    """Whether the table has a column for each month or day, and ``value`` asks for none of them."""
    if not (value is None or isinstance(value, str)) or not is_spread(frame):
        return False
    if value is None:
        return True
    slip = difflib.get_close_matches(value.title(), [str(name).title() for name in frame.columns])
    return column_name(frame, value) is None and not slip


def _long_table(
    table: TableLike, value: Column | None, time: Column | None
) -> tuple[pd.DataFrame, Column | None, Column | None]:
    """A table with a row for each time, and its value and time, as given or as declared."""
    frame = _frame(table, value)
    if frame.empty:
        raise InputError("The record has no rows. Give one that holds values.")
    if frame.index.name not in frame and calendar_part(frame.index.name) == "year":
        indexed = frame.reset_index()
        frame = indexed if _means_all_months(indexed, value) else frame
    if _means_all_months(frame, value):
        frame, time = stacked(frame, value if isinstance(value, str) else "value"), None
    facts = declared(frame)
    if time is None and "time" in facts:
        time = ",".join(facts["time"])
    return frame, facts.get("value") if value is None else value, time


def _refuse_mixed(frame: pd.DataFrame, value: Column | None, site: str | None) -> None:
    """Refuse a column named just "value" whose rows are of several quantities, or units."""
    if (name := column_name(frame, value)) is None or name.casefold() not in VALUE_NAMES:
        return
    columns = [k for k in frame.columns.unique() if str(k).casefold() in _QUANTITY_COLUMNS]
    for column in [*columns, unit_column(name, frame)]:
        if column is None or str(column) == column_name(frame, site) or frame[column].ndim > 1:
            continue
        if len(labels := cell_labels(frame[column])[1]) > 1:
            listed = ", ".join(labels[:12]) + ", ..." * (len(labels) > 12)
            raise InputError(
                f"Column {name!r} holds several quantities, which {column!r} tells apart: "
                f"{listed}. Choose one, as in --where {shlex.quote(f'{column}={labels[0]}')}."
            )


def record_table(
    table: TableLike | None, value: Column | None, time: Column | None
) -> tuple[pd.DataFrame, Column, Column | None]:
    """The table, and what stands for the value and the time in it."""
    if table is None:
        if value is None or is_label(value):
            raise InputError("There is no record. Give a table, or the values as an array.")
        table, value = value, None
    frame, value, time = _long_table(table, value, time)
    _refuse_mixed(frame, value, None)
    if (site := declared(frame).get("site")) and (count := frame[site].nunique()) > 1:
        one = shlex.quote(f"{site}={cell_text(frame[site].iloc[0])}")
        raise InputError(
            f"The table holds {count:,} sites. Give --where {one} to analyse one; --site {site} "
            f"to pool their loads; or `batch` with --group {site} to analyse each."
        )
    if value is None:
        when = evident_time(frame) if time is None else time
        times_named = {column_name(frame, spec) for spec in time_columns(frame, when)}
        others = [name for name in frame.columns if str(name) not in times_named]
        if len(others) != 1:
            listed = ", ".join(map(str, others))
            raise InputError(f"Name the column of loads with --value. Choose from: {listed}.")
        value = others[0] if is_label(others[0]) else frame[others[0]].rename(str(others[0]))
    index = frame.index
    dated = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex)
    named = isinstance(time, str) and time == index.name and time not in frame.columns
    if named or (time is None and (dated or str(index.name).lower() == "year")):
        time = index
    elif time is None and hasattr(index[0], "calendar"):
        notes = list(frame.attrs.get("notes", ()))
        time = pd.DatetimeIndex(decode_objects(index.to_numpy(), notes))
        frame.attrs["notes"] = notes
    return frame, value, time


def site_table(
    table: object, site: str | None, value: str | None, time: object
) -> tuple[pd.DataFrame, str | None, str | None, list[Hashable]]:
    """A network's table with its site, value and times, as given or as its file declares."""
    frame, when = _frame(cast(TableLike, table), value), cast("Column | None", time)
    site = declared(frame).get("site") if site is None else site
    if site is not None or not is_spread(frame):
        frame, named, when = _long_table(frame, value, when)
        value = value if site is None else cast("str | None", named)
        _refuse_mixed(frame, value, site)
    names = list(when) if isinstance(when, list | tuple) else time_columns(frame, when)
    if site is None and value is None:  # Each column is a site, unless it is one of remarks.
        times_named = frame.columns.map(str).isin([column_name(frame, name) for name in names])
        remarks = [name for name in frame.columns[~times_named] if _is_words(frame[name])]
        rows = frame.loc[:, times_named] if times_named.any() else frame.index
        if remarks and not rows.duplicated().any():  # Where times repeat, the text names sites.
            note = f"Left out the columns of text: {', '.join(map(str, remarks))}."
            frame = frame.drop(columns=remarks)
            frame.attrs["notes"] = [*frame.attrs.get("notes", ()), note]
    return frame, site, value, names


def _is_words(column: pd.Series) -> bool:
    """Whether a column holds text alone, without a digit."""
    if column.ndim != 1 or column.dtype.kind != "O":
        return False
    texts = cell_labels(column)[1]
    return bool(texts) and not any(re.search(r"\d", text) or is_missing(text) for text in texts)


def time_columns(frame: pd.DataFrame, time: Column | None) -> list[Hashable]:
    """The names in ``time``; none if it is an array."""
    if isinstance(time, str) and time not in frame.columns:
        return [name.strip() for name in time.split(",")]
    if isinstance(time, list | tuple) and len(frame) != len(time) <= 6:
        return list(time)
    return [cast(Hashable, time)] if is_label(time) else []


def evident_time(frame: pd.DataFrame) -> Column | None:
    """The times of a table that was given no time scale, if its index or its names leave no doubt.

    They are an index of years or of dates as text, or columns for the year, the month and so on.
    """
    index = frame.index
    if index.name != "line" and index.nlevels == 1:
        ends = [cell_text(index[position]) for position in (0, -1)]
        unnamed = index.name is None or calendar_part(index.name) == "year"
        if unnamed and all(re.fullmatch(r"1\d{3}|2[0-4]\d\d", text) for text in ends):
            return index.rename("year")
        if all(re.match(r"\d{4}-\d\d", text) for text in ends):
            return index
    parts = calendar_columns(frame)
    whole = len(parts) > 1 and frame[parts].notna().all(axis=None)
    return ",".join(map(str, parts)) if whole else None


def row_times(
    frame: pd.DataFrame,
    spec: Column,
    *,
    day_first: bool | None = None,
    time_unit: str | None = None,
    time_zone: str | None = None,
) -> Times:
    """The time of each row, from columns or from an array."""
    read = partial(times, day_first=day_first, time_unit=time_unit, time_zone=time_zone)
    if time_columns(frame, spec):
        clock = read(frame, cast(Hashable, spec))
    else:
        name = getattr(spec, "name", None)
        role = name if isinstance(name, str) else "time"
        clock = column_or_array(frame, spec, read, role)
    years, remedy = clock.seconds.max() / YEAR, "Check the times and their --time-unit."
    _limits.at_most(years, _limits.SPAN_YEARS, "The times span {} years", remedy)
    return clock
