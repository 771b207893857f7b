"""Cut a worksheet or a Parquet file into cells."""

import zipfile
from pathlib import Path

import pandas as pd
import python_calamine

from bayes_extremes import _limits
from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.tables import _spelling
from bayes_extremes.tables._files import check_shape, reading_progress
from bayes_extremes.tables._layout import Layout, find_layout
from bayes_extremes.tables._sources import SAMPLE_ROWS, Cells, empty_file


def parquet_cells(path: Path) -> Cells:
    """Read a Parquet file; a line is a row's number. An unnamed index is left out."""
    import pyarrow as pa
    from pyarrow import parquet

    def plain(column: pa.Array) -> pd.Series:
        if pa.types.is_float32(column.type):  # by way of text, so that 0.1 stays 0.1
            column = column.cast(pa.string())
            return column.cast(pa.float64()).to_pandas()
        if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
            return column.cast(pa.float64(), safe=False).to_pandas()
        if pa.types.is_timestamp(column.type) or pa.types.is_duration(column.type):
            return column.to_pandas()
        return column.cast(pa.string()).to_pandas().astype("str")

    try:
        with parquet.ParquetFile(path) as file:
            rows, schema = file.metadata.num_rows, file.schema_arrow
            check_shape(rows, len(schema), path.name)
            kept = [
                i
                for i, item in enumerate(schema)
                if not pa.types.is_nested(item.type)
                and not (item.name.startswith("__index_level") and pa.types.is_integer(item.type))
            ]
            parts = []
            with reading_progress(rows, path.name) as advance:
                for batch in file.iter_batches(250_000):
                    parts.append(pd.DataFrame({n: plain(batch[i]) for n, i in enumerate(kept)}))
                    advance(len(batch))
    except (pa.ArrowException, OSError):
        raise InputError(
            f"{path.name} is a damaged Parquet file. Copy or export it again."
        ) from None
    if not rows or not kept:
        raise empty_file(path.name)
    frame = pd.concat(parts).set_axis(pd.RangeIndex(1, rows + 1))
    names = [schema[i].name.replace("__index_level_0__", "index") for i in kept]
    blank = tuple(frame.isna().all(axis=1).to_numpy().nonzero()[0].tolist())
    return Cells(frame, Layout(names, 0, None, 1), gaps=blank)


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
    if len(sheets) > 1:
        raise InputError(f"{path.name} has sheets {', '.join(sheets)}. Choose one with --sheet.")
    if not sheets:
        raise empty_file(path.name)
    ((name, rows),) = sheets.items()
    if sheet is None and len(names) > 1:
        notes.append(f"Read sheet {name!r}; the others are empty.")
    check_shape(len(rows), len(rows[0]), path.name)
    filled = next(i for i, row in enumerate(rows) if any(cell != "" for cell in row))
    layout = find_layout([list(map(_spelling.cell_text, r)) for r in rows[: filled + SAMPLE_ROWS]])
    cells = [[c if type(c) is float else str(c).strip() or None for c in row] for row in rows]
    frame = pd.DataFrame(cells, index=pd.RangeIndex(1, len(rows) + 1), dtype=object)
    return Cells(frame.iloc[layout.start :], layout)


def _sheet_name(names: list[str], sheet: str | int) -> str:
    for name in names:
        if name.strip().casefold() == str(sheet).strip().casefold():
            return name
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise unknown_name("sheet", sheet, names)
