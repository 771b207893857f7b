"""Turn a file, or whatever table the user holds, into a DataFrame."""

import os
from collections import Counter
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, cast

import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.tables import _spelling
from bayes_extremes.tables._data_rows import data_rows
from bayes_extremes.tables._declared import declare
from bayes_extremes.tables._files import on_disk, unpacked
from bayes_extremes.tables._layout import Layout
from bayes_extremes.tables._netcdf import NETCDF_MARKS, is_xarray, netcdf_table, xarray_table
from bayes_extremes.tables._noaa import ghcn_month_cells, is_ghcn_months
from bayes_extremes.tables._publishers import apply_conventions, holds_codes
from bayes_extremes.tables._rows import table_of_columns
from bayes_extremes.tables._selection import rows_where
from bayes_extremes.tables._sources import SAMPLE_ROWS, Cells, text_cells
from bayes_extremes.tables._spelling import counted
from bayes_extremes.tables._stored import parquet_cells, workbook_cells
from bayes_extremes.tables._units import bare_unit
from bayes_extremes.tables._winfap import is_winfap, winfap_cells

if TYPE_CHECKING:
    import xarray as xr

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ENOUGH_NAMES = 3  # that do not repeat, for the table to be of use although others do
_DECIMALS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


def read_table(
    source: str | Path,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    where: Mapping[str, object] | None = None,
    variable: str | None = None,
    keep_flagged: bool = False,
) -> pd.DataFrame:
    """Read a text table, a workbook, or a Parquet or netCDF file as it was saved.

    Parameters
    ----------
    source : str or pathlib.Path
        The file, which may be compressed, or ``"-"`` for standard input.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number from 1; one file of a zip archive; or one
        group of a netCDF file.
    decimal : {".", ","}, optional
        The decimal mark, where the numbers leave it open.
    encoding : str, optional
        The text encoding, such as "cp1252", where the file leaves it open.
    where : mapping, optional
        Keep only the rows in which each named column holds its value, as in ``{"station": "A"}``.
    variable : str, optional
        For a netCDF file, the variable whose dimensions make the rows. Unless given, they are the
        dimensions that most variables have. Other files ignore it.
    keep_flagged : bool, default False
        Have a record use, as ordinary values, those that its publisher rejected or marked as
        historic.

    Returns
    -------
    pandas.DataFrame
        The table, indexed by each row's line in the file. Columns of numbers are float64, unless
        that would damage labels such as 01 or 1.10; `numbers` reads either kind.
        ``attrs["notes"]`` lists what was skipped or assumed, and ``attrs["source"]`` is the
        file's name.

    Raises
    ------
    InputError
        If the file is unreadable, empty, ragged or too large, could be read in two ways, or
        has no row that ``where`` asks for.

    Examples
    --------
    >>> import bayes_extremes as bx
    >>> table = bx.read_table("bayes_extremes/data/carbon_fibres.csv")
    >>> len(table), table.attrs["source"]
    (255, 'carbon_fibres.csv')
    """
    if decimal is not None and decimal not in _DECIMALS:
        raise InputError(f"--decimal must be '.' or ',', not {decimal!r}.")
    decimal = _DECIMALS[decimal] if decimal else None
    notes: list[str] = []
    with (
        on_disk(Path(source).expanduser()) as saved,
        unpacked(saved, sheet, notes) as (path, sheet),
    ):
        with path.open("rb") as file:
            head = file.read(200)
        if sheet is not None and head[:4] not in (*_WORKBOOK_MARKS, *NETCDF_MARKS):
            raise InputError(f"{path.name} is not a workbook. Leave out --sheet.")
        if head.startswith(b"GRIB") and b"\0" in head:
            raise InputError(f"{path.name} is a GRIB file. Download it as netCDF, or convert it.")
        if head[:4] in NETCDF_MARKS:
            frame = netcdf_table(path, variable, where, sheet)
        else:
            if head[:4] in _WORKBOOK_MARKS:
                cells = workbook_cells(path, sheet, notes)
            elif head[:4] == b"PAR1":
                cells = parquet_cells(path, notes)
            elif is_ghcn_months(head):
                cells = ghcn_month_cells(path)
            elif is_winfap(head):
                cells = winfap_cells(path, encoding, keep_flagged, notes)
            else:
                cells = text_cells(path, decimal, encoding, notes)
            frame = _table_of_cells(cells, path.name, decimal, notes)
    if keep_flagged:
        declare(frame, keep_flagged=True)
    return rows_where(frame, where) if where else frame


def as_table(data: object) -> pd.DataFrame:
    """Make a DataFrame of whatever table the user holds.

    Parameters
    ----------
    data : pandas.DataFrame, pandas.Series, xarray.Dataset, xarray.DataArray, mapping or path
        A table, a mapping from names to columns, or a file for `read_table`. It is not changed.
        An xarray object gives a row for each time at each site.

    Returns
    -------
    pandas.DataFrame
        The table.

    Raises
    ------
    InputError
        If ``data`` is of another type, or its columns differ in length.
    """
    if isinstance(data, str | os.PathLike):
        return read_table(Path(data))
    if is_xarray(data):
        return xarray_table(cast("xr.Dataset", data))
    if isinstance(data, pd.Series):
        return data.to_frame("1" if data.name is None else data.name)
    if isinstance(data, pd.DataFrame):
        return data.copy(deep=False)  # pandas copies on write.
    if not isinstance(data, Mapping):
        raise InputError(
            f"A table cannot be made from {type(data).__name__}. Give a file name, a DataFrame "
            "or named columns such as {'strength': values}."
        )
    try:
        return table_of_columns(data)
    except InputError:
        raise
    except (ValueError, TypeError):
        sizes = ", ".join(
            f"{name} has {len(column) if hasattr(column, '__len__') else 'no length'}"
            for name, column in data.items()
        )
        raise InputError(f"Columns must be flat sequences of one length: {sizes}.") from None


def _table_of_cells(
    cells: Cells, source: str, decimal: str | None, notes: list[str]
) -> pd.DataFrame:
    _note_layout(cells.layout, notes)
    frame, units = _name_columns(data_rows(cells, source, notes), cells.layout, source, notes)
    frame.index.name = "line"
    frame.attrs = {"source": source, "notes": notes, "units": units}
    if cells.declared:
        declare(frame, **cells.declared)
    apply_conventions(frame, cells.preamble)
    frame.attrs["decimal"] = _convert_numbers(frame, decimal, cells.delimiter, frame.attrs["notes"])
    return frame


def _note_layout(layout: Layout, notes: list[str]) -> None:
    above = layout.start if layout.header is None else layout.header
    if above:
        notes.append(f"Skipped {counted(above, 'line')} above the table.")
    if layout.header is None:
        notes.append("Found no header; the columns are named by number, from 1.")
        return
    if layout.start == layout.header + 1:
        return
    if layout.units:
        notes.append("Read the row below the header as units.")
    if rules := layout.start - layout.header - 1 - bool(layout.units):
        notes.append(f"Skipped {counted(rules, 'line')} between the header and the data.")


def _name_columns(
    frame: pd.DataFrame, layout: Layout, source: str, notes: list[str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Name the columns, leaving out those with neither name nor content."""
    names = {
        index: " ".join(name.split()) or str(index + 1)
        for index, name in enumerate(layout.names)
        if name or frame[index].notna().any()
    }
    counts = Counter(names.values())
    name, times = counts.most_common(1)[0]
    if times > 1 and list(counts.values()).count(1) < _ENOUGH_NAMES:
        raise InputError(f"{source} has {times} columns named {name!r}. Give each its own name.")
    if times > 1:
        repeated = ", ".join(name for name in counts if counts[name] > 1)
        notes.append(f"Added each column's number to the names that repeat: {repeated}.")
        names = {
            index: f"{name} #{number}" if counts[name] > 1 else name
            for number, (index, name) in enumerate(names.items(), start=1)
        }
    written = {i: bare_unit(cell) for i, cell in enumerate(layout.units or [])}
    units = {names[i]: unit for i, unit in written.items() if unit and i in names}
    return frame[list(names)].rename(columns=names), units


def _convert_numbers(
    frame: pd.DataFrame, decimal: str | None, delimiter: str | None, notes: list[str]
) -> dict[Hashable, str]:
    """Make columns of numbers float64 in place; return the decimal mark of each text column."""
    texts = {
        name: _spelling.number_texts(column)
        for name, column in frame.items()
        if column.dtype.kind not in "fiuMm" and not holds_codes(name) and _mostly_numbers(column)
    }
    marks: dict[Hashable, str]
    if decimal:
        marks = dict.fromkeys(frame.columns, decimal)
    else:
        marks = _spelling.decimal_marks(texts, delimiter, notes)
        if "," in marks.values():
            notes.append("Read commas in numbers as decimal marks.")
    for name, column in texts.items():
        values, wrong = _spelling.parse_column(frame[name], marks[name])
        if not wrong.any() and not _spelling.spelling_matters(column, marks[name]):
            frame[name] = values
    return marks


def _mostly_numbers(column: pd.Series) -> bool:
    texts = map(_spelling.cell_text, column.dropna().iloc[:SAMPLE_ROWS])
    verdicts = [_spelling.is_number(text) for text in texts if not _spelling.is_missing(text)]
    return 2 * sum(verdicts) >= len(verdicts)
