"""Turn a file, or whatever table the user holds, into a DataFrame."""

import os
import re
from collections import Counter
from collections.abc import Hashable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.tables import _spelling
from bayes_extremes.tables._files import on_disk
from bayes_extremes.tables._layout import SPACES, Layout
from bayes_extremes.tables._rows import table_of_columns
from bayes_extremes.tables._selection import rows_where
from bayes_extremes.tables._sources import (
    SAMPLE_ROWS,
    Cells,
    empty_file,
    text_cells,
)
from bayes_extremes.tables._stored import parquet_cells, workbook_cells
from bayes_extremes.tables._units import bare_unit

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DECIMALS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_SUMMARY = re.compile(
    r"((grand )?totals?|sum|mean|average|median|st(an)?d(ard)?\.? ?(dev(iation)?)?|sd|cov)[.:]?",
    re.I,
)


def read_table(
    source: str | Path,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    where: Mapping[str, object] | None = None,
) -> pd.DataFrame:
    """Read a text table, a workbook or a Parquet file as it was saved.

    Parameters
    ----------
    source : str or pathlib.Path
        The file, or ``"-"`` for standard input.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number from 1.
    decimal : {".", ","}, optional
        The decimal mark, where the numbers leave it open.
    encoding : str, optional
        The text encoding, such as "cp1252", where the file leaves it open.
    where : mapping, optional
        Keep only the rows in which each named column holds its value, as in ``{"station": "A"}``.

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
    with on_disk(Path(source).expanduser()) as path:
        cells = _read_cells(path, sheet, decimal, encoding, notes)
    _note_layout(cells.layout, notes)
    frame = _data_rows(cells, path.name, notes)
    frame, units = _name_columns(frame, cells.layout, path.name)
    marks = _convert_numbers(frame, decimal, cells.delimiter, notes)
    frame.index.name = "line"
    frame.attrs = {"source": path.name, "notes": notes, "units": units, "decimal": marks}
    return rows_where(frame, where) if where else frame


def as_table(data: object) -> pd.DataFrame:
    """Make a DataFrame of whatever table the user holds.

    Parameters
    ----------
    data : pandas.DataFrame, pandas.Series, mapping or path
        A table, a mapping from names to columns, or a file for `read_table`. It is not changed.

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


def _read_cells(
    path: Path, sheet: str | int | None, decimal: str | None, encoding: str | None, notes: list[str]
) -> Cells:
    with path.open("rb") as file:
        mark = file.read(4)
    if mark in _WORKBOOK_MARKS:
        return workbook_cells(path, sheet, notes)
    if sheet is not None:
        raise InputError(f"{path.name} is not a workbook. Leave out --sheet.")
    return parquet_cells(path) if mark == b"PAR1" else text_cells(path, decimal, encoding, notes)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _note_layout(layout: Layout, notes: list[str]) -> None:
    above = layout.start if layout.header is None else layout.header
    if above:
        notes.append(f"Skipped {counted(above, 'line')} above the table.")
    if layout.header is None:
        notes.append("Found no header; the columns are named by number, from 1.")
        return
    if layout.units:
        notes.append("Read the row below the header as units.")
    if rules := layout.start - layout.header - 1 - bool(layout.units):
        notes.append(f"Skipped {counted(rules, 'line')} between the header and the data.")


def _data_rows(cells: Cells, source: str, notes: list[str]) -> pd.DataFrame:
    """Drop and count the rows that hold no data; refuse ragged ones."""
    frame, width = cells.frame.copy(deep=False), len(cells.layout.names)
    for index in frame:
        if frame[index].dtype == "str":
            text = frame[index].str.strip(" \t\r\n\u00a0\x1a")
            frame[index] = text.mask(text == "")
    filled = frame.notna().to_numpy()
    empty = ~filled.any(axis=1)
    empty[list(cells.gaps)] = False
    ragged = np.zeros(len(frame), dtype=bool)
    if cells.fields is not None:
        named = max((i + 1 for i, name in enumerate(cells.layout.names) if name), default=width)
        ragged = (cells.fields < named) | filled[:, width:].any(axis=1)
    remarks = _remarks(frame, filled, ragged, cells.delimiter)
    ragged &= ~empty & ~remarks
    if cells.fields is not None and ragged.any():
        first = int(ragged.argmax())
        remedy = "Fill the missing cells, or quote any cell that holds the delimiter."
        if cells.delimiter == SPACES:
            remedy = "Write NA in empty cells, and quote any cell that holds a space."
        raise InputError(
            f"Line {frame.index[first]} of {source} has {counted(int(cells.fields[first]), 'cell')}"
            f", but the table has {counted(width, 'column')}. {remedy}"
        )
    if empty.any():
        notes.append(f"Skipped {counted(int(empty.sum()), 'empty row')}.")
    if remarks.any():
        notes.append(
            f"Skipped {counted(int(remarks.sum()), 'comment or summary row')}, "
            f"the first on line {frame.index[int(remarks.argmax())]}."
        )
    keep = ~(empty | remarks)
    if not keep.any():
        raise empty_file(source)
    return frame.iloc[:, :width] if keep.all() else frame.iloc[keep, :width]


def _remarks(
    frame: pd.DataFrame, filled: np.ndarray, ragged: np.ndarray, delimiter: str | None
) -> np.ndarray:
    """Mark comment lines, and the totals and footnotes that close a table."""
    remarks = np.zeros(len(frame), dtype=bool)
    if frame.empty or frame[0].dtype.kind in "fMm":
        return remarks
    first = frame[0].astype("str")
    alone = ~filled[:, 1:].any(axis=1)
    # "#3" may name a specimen and "#N/A" is a cell; "# remark" is neither.
    hashed = first.str.match(r"#(?!\d|[A-Z/0]+[!?]?$)").to_numpy(dtype=bool)
    remarks |= alone & (first == "```").to_numpy(dtype=bool)  # the end of a pasted block
    remarks |= hashed & (alone | ragged | (delimiter == SPACES))
    for position in range(len(frame) - 1, 0, -1):
        if remarks[position] or not filled[position].any():
            continue
        text = str(first.iloc[position]) if filled[position, 0] else ""
        # A lone word may be the label of a specimen whose result is missing.
        footnote = alone[position] and re.match(r"\D\S*\s+\S+\s|\D.*:", text)
        # A label that recurs, such as a batch called SD, is data.
        if not (_SUMMARY.fullmatch(text) or footnote) or (first == text).sum() > 1:
            break
        remarks[position] = True
    return remarks


def _name_columns(
    frame: pd.DataFrame, layout: Layout, source: str
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Name the columns, leaving out those with neither name nor content."""
    names = {
        index: " ".join(name.split()) or str(index + 1)
        for index, name in enumerate(layout.names)
        if name or frame[index].notna().any()
    }
    name, times = Counter(names.values()).most_common(1)[0]
    if times > 1:
        raise InputError(f"{source} has {times} columns named {name!r}. Give each its own name.")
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
        if column.dtype.kind not in "fMm" and _mostly_numbers(column)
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
