"""The values and times of a monitoring record, with its codes for no reading."""

import os
import re
from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from bayes_extremes import _limits
from bayes_extremes.errors import InputError
from bayes_extremes.tables._columns import Column, column_or_array, find_column, numbers
from bayes_extremes.tables._durations import YEAR
from bayes_extremes.tables._reading import as_table, counted
from bayes_extremes.tables._rows import POSITION
from bayes_extremes.tables._times import Times, times

# A file, a table, named columns, or the values themselves.
type TableLike = str | os.PathLike[str] | pd.DataFrame | Mapping[str, ArrayLike] | ArrayLike
type MissingCodes = str | float | Iterable[str | float] | None  # text may list several, by commas

_TRACES = ("T", "t", "Tr", "TR", "tr", "Trace", "TRACE", "trace")
_CODE = re.compile(r"9{2,}(\.9+)?|9{3,}0+|9\.9{2,}|8{4,}|7{4,}|3276[78]|65535|214748364[78]")


def _is_code(value: float) -> bool:
    return abs(value) >= 1e20 or bool(_CODE.fullmatch(f"{abs(value):.10g}"))


def refuse_codes(values: np.ndarray, name: str, remedy: str = "Give --missing={}") -> None:
    """Refuse a value such as -9999 far from the rest: it would pass for a load, or for exposure."""
    rest = values[~np.isnan(values)]
    codes: list[float] = []
    for pick in (np.max, np.min):
        while rest.size and len(codes) < 8 and _is_code(code := float(pick(rest))):
            codes.append(code)
            rest = rest[rest != code]
    if not codes or rest.size < 3:
        return
    low, high = rest.min(), rest.max()
    for code in codes:
        gap, count = max(code - high, low - code), int((values == code).sum())
        needed = 3.0 if abs(code) < 99.5 else 1.0 if count < 3 else 0.25
        if gap > needed * (high - low) or (code <= -99 and low >= 0):
            raise InputError(
                f"{name} has {code:.10g} in {count:,} row{'s' * (count > 1)}, far from the other "
                f"values ({low:g} to {high:g}), like a code for no reading. "
                f"{remedy.format(f'{code:.10g}')}; if it is a real value, change its last digit."
            )


def record_table(
    table: TableLike | None, value: Column | None, time: Column | None
) -> tuple[pd.DataFrame, Column, Column | None]:
    """The table, and what stands for the value and the time in it."""
    if table is None:
        if value is None or isinstance(value, str):
            raise InputError("There is no record. Give a table, or the values as an array.")
        table, value = value, None
    if not isinstance(table, str | os.PathLike | Mapping | pd.DataFrame | pd.Series):
        if np.ndim(table) != 1:
            raise InputError("The values must be one flat array. Give that, or a table.")
        table = pd.Series(cast("list[float]", table)).rename_axis(POSITION)
    frame = as_table(table)
    if frame.empty:
        raise InputError("The record has no rows. Give one that holds values.")
    if value is None:
        if frame.shape[1] > 1:
            listed = ", ".join(map(str, frame.columns))
            raise InputError(f"Name the column of loads with --value. Choose from: {listed}.")
        value = frame.iloc[:, 0].rename(str(frame.columns[0]))
    dated = isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex)
    named = isinstance(time, str) and time == frame.index.name and time not in frame.columns
    if named or (time is None and (dated or str(frame.index.name).lower() == "year")):
        time = frame.index
    return frame, value, time


def missing_codes(missing: MissingCodes) -> tuple[list[str], list[float]]:
    """The declared codes for no reading: those that are words, and those that are numbers."""
    if isinstance(missing, str):
        missing = missing.split(",")
    codes = list(missing) if isinstance(missing, Iterable) else [] if missing is None else [missing]
    words = [c.strip() for c in codes if not re.fullmatch(r"\s*[+-]?[\d.]+(e[+-]?\d+)?\s*", str(c))
             and isinstance(c, str)]  # fmt: skip
    return words, [float(code) for code in codes if str(code).strip() not in words]


def readings(
    frame: pd.DataFrame,
    spec: Column,
    role: str,
    missing: MissingCodes,
    notes: list[str],
    *,
    blank: float = np.nan,
    traces: bool = False,
) -> NDArray[np.float64]:
    """A column with NaN for the declared codes, and ``blank`` for cells without a value.

    With ``traces``, the T that stands for a trace of rain or snow is read as 0.
    """
    words, numeric = missing_codes(missing)

    def read(table: pd.DataFrame, name: Hashable) -> NDArray[np.float64]:
        name = find_column(table, name)
        coded = table[name].isin(words).to_numpy(copy=True)
        if coded.any():
            table = table.copy(deep=False)
            table[name] = table[name].mask(coded)
        if traces and table[name].dtype.kind == "O":
            trace = table[name].isin(_TRACES)
            if trace.any():
                table = table.copy(deep=False)
                table[name] = table[name].astype(object).mask(trace, "0")
                notes.append(f"Read {counted(int(trace.sum()), 'trace')}, written as text, as 0.")
        values = numbers(table, name, allow_missing=True)
        for code in numeric:  # The code may have passed through single precision.
            coded |= np.abs(values - code) <= 1e-7 * abs(code)
        if coded.any():
            values[coded] = np.nan
            notes.append(f"Read {counted(int(coded.sum()), 'code')} for the {role} as missing.")
        refuse_codes(values, f"Column {name!r}")
        values[np.isnan(values) & ~coded] = blank
        return values

    return column_or_array(frame, spec, read, role)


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
    if isinstance(spec, str) or (isinstance(spec, list | tuple) and len(frame) != len(spec) <= 6):
        clock = read(frame, spec)  # the names of one column or several
    else:
        name = getattr(spec, "name", None)
        role = name if isinstance(name, str) else "time"
        clock = column_or_array(frame, spec, read, role)
    years, remedy = clock.seconds.max() / YEAR, "Check the times and their --time-unit."
    _limits.at_most(years, _limits.SPAN_YEARS, "The times span {} years", remedy)
    return clock
