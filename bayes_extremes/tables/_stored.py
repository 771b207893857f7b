"""Cut a worksheet or a Parquet file into cells."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import python_calamine

from bayes_extremes import _limits
from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.tables import _spelling
from bayes_extremes.tables._binary_errors import binary_errors
from bayes_extremes.tables._declared import Declared
from bayes_extremes.tables._files import check_shape, reading_progress
from bayes_extremes.tables._layout import Layout, find_layout
from bayes_extremes.tables._numeric_times import calendar_part
from bayes_extremes.tables._sources import SAMPLE_ROWS, Cells, empty_file


def parquet_cells(path: Path, notes: list[str]) -> Cells:
    """Read a Parquet file; a line is a row's number. An index that only counts is left out."""
    import pyarrow as pa
    from pyarrow import parquet

    def plain(column: pa.Array) -> pd.Series | None:
        if pa.types.is_float32(column.type):  # by way of text, so that 0.1 stays 0.1
            return column.cast(pa.string()).cast(pa.float64()).to_pandas()
        if pa.types.is_floating(column.type):
            return column.cast(pa.float64()).to_pandas()
        if pa.types.is_integer(column.type):
            exact = pd.UInt64Dtype() if pa.types.is_uint64(column.type) else pd.Int64Dtype()
            return column.to_pandas(types_mapper=lambda _: exact)
        if pa.types.is_timestamp(column.type) or pa.types.is_duration(column.type):
            return column.to_pandas()
        try:
            return column.cast(pa.string()).to_pandas().astype("str")
        except pa.ArrowException:  # bytes that are not text, such as an image or a geometry
            return None

    try:
        with parquet.ParquetFile(path) as file:
            rows, schema = file.metadata.num_rows, file.schema_arrow
            check_shape(rows, len(schema), path.name)
            parts: dict[int, list[pd.Series | None]] = {i: [] for i in range(len(schema))}
            with reading_progress(rows, path.name) as advance:
                for batch in file.iter_batches(250_000):
                    for index, column in parts.items():
                        nested = pa.types.is_nested(schema[index].type)
                        column.append(None if nested else plain(batch[index]))
                    advance(len(batch))
    except (pa.ArrowException, OSError):
        raise InputError(
            f"{path.name} is a damaged Parquet file. Copy or export it again."
        ) from None
    kept = [index for index, column in parts.items() if all(x is not None for x in column)]
    if not rows or not kept:
        raise empty_file(path.name)
    if left_out := [schema[index].name for index in parts if index not in kept]:
        notes.append(f"Left out the columns of lists or bytes: {', '.join(left_out)}.")
    frame = pd.DataFrame({n: _joined(parts.pop(index)) for n, index in enumerate(kept)})
    frame.index = pd.RangeIndex(1, rows + 1)
    names = [schema[index].name for index in kept]
    frame, names, facts = _with_index(frame, names, schema.pandas_metadata or {})
    blank = tuple(frame.isna().all(axis=1).to_numpy().nonzero()[0].tolist())
    return Cells(frame, Layout(names, 0, None, 1), gaps=blank, declared=facts)


def _with_index(
    frame: pd.DataFrame, names: list[str], metadata: dict
) -> tuple[pd.DataFrame, list[str], Declared]:
    """Make a column of the index that pandas saved. One of dates or of years is the time."""
    columns = dict(zip(names, (column for _, column in frame.items()), strict=True))
    if len(columns) < len(names):
        return frame, names, {}  # Repeated names are refused later.
    time = []
    for index in metadata.get("index_columns", ()):
        if isinstance(index, dict):  # A range is stored by its ends alone.
            steps = np.arange(index["start"], index["stop"], index["step"], dtype=float)
            index = "__index_level_0__" if index["name"] is None else str(index["name"])
            if steps.size == len(frame):
                columns.setdefault(index, pd.Series(steps, frame.index))
        if (column := columns.get(index)) is None:
            continue
        counts = column.dtype.kind == "f" and bool((column % 1 == 0).all())
        years = counts and column.min() >= 1000 and column.max() < 2500
        if index.startswith("__index_level"):
            del columns[index]
            index = "year" if years else index.replace("__index_level_0__", "index")
            if (counts and not years) or index in columns:
                continue
            columns[index] = column
        if column.dtype.kind == "M" or (years and calendar_part(index) == "year"):
            time.append(index)
    facts: Declared = {"time": time} if len(time) == 1 else {}
    return pd.DataFrame(dict(enumerate(columns.values()))), list(columns), facts


def _joined(parts: list[pd.Series | None]) -> pd.Series:
    """One column. Whole numbers become floats, unless they are too large to stay apart as such."""
    column = pd.concat([part for part in parts if part is not None], ignore_index=True)
    if column.dtype.kind not in "iu":
        return column
    floats = column.astype("float64")
    return column if (floats.abs() >= 2**53).any() else floats


def _check_unpacked(path: Path) -> None:
    size = path.stat().st_size
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(item.file_size for item in archive.infolist())
    what = path.name + " unpacks to {} bytes"
    _limits.at_most(size, _limits.WORKBOOK_BYTES, what, "Save the sheet as CSV or Parquet.")


def workbook_cells(path: Path, sheet: str | int | None, notes: list[str]) -> Cells:
    """Read one sheet of a workbook; a line is the sheet's row number."""
    try:
        _check_unpacked(path)
        with path.open("rb") as file:
            book = python_calamine.CalamineWorkbook.from_filelike(file)
        names = book.sheet_names if sheet is None else [_sheet_name(book.sheet_names, sheet)]
        sheets = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except (python_calamine.CalamineError, zipfile.BadZipFile):
        raise InputError(
            f"{path.name} is an archive, or a damaged or locked workbook. "
            "Save the table as CSV or as .xlsx without a password."
        ) from None
    sheets = {n: rows for n, rows in sheets.items() if any(c != "" for r in rows for c in r)}
    others = "are empty"
    numeric = [n for n, rows in sheets.items() if any(type(c) is float for r in rows for c in r)]
    if len(numeric) == 1 < len(sheets):
        sheets, others = {numeric[0]: sheets[numeric[0]]}, "hold no numbers"
    if len(sheets) > 1:
        raise InputError(f"{path.name} has sheets {', '.join(sheets)}. Choose one with --sheet.")
    if not sheets:
        raise empty_file(path.name)
    ((name, rows),) = sheets.items()
    if sheet is None and len(names) > 1:
        notes.append(f"Read sheet {name!r}; the others {others}.")
    check_shape(len(rows), len(rows[0]), path.name)
    cells = [[c if type(c) is float else _text(c) or None for c in row] for row in rows]
    errors = binary_errors(path, book.sheet_names.index(name))
    for row, column, text in errors or _unread_cells(path, name):
        cells += [[None] * len(cells[0]) for _ in range(row + 1 - len(cells))]
        if column < len(cells[row]) and cells[row][column] is None:
            cells[row][column] = text
    filled = next(i for i, row in enumerate(cells) if any(cell is not None for cell in row))
    top = cells[: filled + SAMPLE_ROWS]
    texts = [["" if cell is None else _spelling.cell_text(cell) for cell in row] for row in top]
    layout = find_layout(texts)
    frame = pd.DataFrame(cells, index=pd.RangeIndex(1, len(cells) + 1), dtype=object)
    frame = frame.iloc[layout.start :]
    if errors is None and (frame.isna() & frame.notna().any()).any(axis=None):
        notes.append(
            "In this workbook, an error such as #DIV/0! cannot be told from an empty cell. "
            "Save it as .xlsx to have errors refused."
        )
    return Cells(frame, layout, preamble=tuple(map(" ".join, texts[: layout.start])))


def _text(cell: object) -> str:
    """A cell as text. A length of time is written in hours, as the format [h]:mm:ss shows it."""
    if isinstance(cell, timedelta) and cell >= timedelta(0):
        hours, rest = divmod(cell, timedelta(hours=1))
        return f"{hours}:{str(rest).partition(':')[2]}"
    return str(cell).strip()


def _sheet_xml(path: Path, name: str) -> bytes:
    """The XML of one sheet of an .xlsx workbook; empty for a workbook of another kind."""
    if not zipfile.is_zipfile(path):
        return b""
    with zipfile.ZipFile(path) as archive:
        if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
            return b""
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        sheet = next(item for item in book.findall(".//{*}sheet") if item.get("name") == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
        return archive.read(posixpath.normpath(posixpath.join("xl", target)).lstrip("/"))


def _unread_cells(path: Path, name: str) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of the cells that calamine gives as empty, though they are not.

    They are errors such as #DIV/0!, and formulas whose result was never stored.
    """
    xml = _sheet_xml(path, name)
    if not re.search(rb"""t=["']e["']|f>\s*<(/|(\w+:)?v\s*(/|></))""", xml):
        return
    row = -1
    for line in ElementTree.fromstring(xml).findall("{*}sheetData/{*}row"):
        row, column = int(line.get("r", row + 2)) - 1, -1
        for cell in line:
            column += 1
            if letters := cell.get("r", "").rstrip("0123456789"):
                column = sum((ord(x) - 64) * 26**i for i, x in enumerate(reversed(letters))) - 1
            result, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
            if cell.get("t") == "e":
                yield row, column, result or "#VALUE!"
            elif formula and not result and cell.get("t", "n") == "n":
                yield row, column, f"={formula}"


def _sheet_name(names: list[str], sheet: str | int) -> str:
    for name in names:
        if name.strip().casefold() == str(sheet).strip().casefold():
            return name
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise unknown_name("sheet", sheet, names)
