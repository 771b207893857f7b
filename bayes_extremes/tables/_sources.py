"""Cut a text file into cells, indexed by line."""

import csv
import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice, repeat
from pathlib import Path

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.tables import _spelling
from bayes_extremes.tables._aligned import aligned_layout, with_blanks_in_place, with_whole_dates
from bayes_extremes.tables._dates import iso_stamps
from bayes_extremes.tables._declared import Declared
from bayes_extremes.tables._encoding import find_encoding
from bayes_extremes.tables._files import check_shape, reading_progress
from bayes_extremes.tables._layout import (
    SPACES,
    Layout,
    Row,
    find_delimiter,
    find_layout,
    join_units,
    split_rows,
)

SAMPLE_ROWS = 1000
# Up to this many rows, every cell's spelling is looked at. Beyond, plain columns go straight to
# floats.
BULK_ROWS = 50_000
_LONGEST_LINE = 250_000


@dataclass(frozen=True)
class Cells:
    """The rows below the header, in columns numbered from zero."""

    frame: pd.DataFrame
    layout: Layout
    delimiter: str | None = None
    fields: np.ndarray | None = None  # How many cells each line of a text file really had.
    gaps: tuple[int, ...] = ()  # Rows that look empty in the frame but say NA in the file.
    preamble: tuple[str, ...] = ()  # The lines above the data.
    declared: Declared = field(default_factory=Declared)


def empty_file(source: str) -> InputError:
    """The error for a file without data."""
    return InputError(f"{source} has no rows of data. Check that it is the right file.")


def text_cells(path: Path, decimal: str | None, encoding: str | None, notes: list[str]) -> Cells:
    """Read a delimited or aligned text file."""
    encoding = find_encoding(path, encoding, notes)
    with path.open(encoding=encoding) as file:
        lines = list(islice(iter(lambda: file.readline(_LONGEST_LINE), ""), SAMPLE_ROWS))
    longest = max(lines, key=len, default="")
    if len(longest) == _LONGEST_LINE:
        raise InputError(
            f"{path.name} has a line of over {_LONGEST_LINE:,} characters. Give one row per "
            "observation and one column per quantity."
        )
    if not any(re.search(r"\w", line) for line in lines):
        raise empty_file(path.name)
    if re.match(r'\s*(\{\s*"|\[\s*[{\[]|<[?!a-zA-Z].*>|%PDF)', "".join(lines[:3])):
        raise InputError(f"{path.name} is JSON, markup or PDF, not a table. Save it as CSV.")
    try:
        delimiter = find_delimiter(lines, decimal, path.name)
        reader = split_rows(lines, delimiter)
        records = [([cell.strip() for cell in row], reader.line_num) for row in reader]
        rows = [row for row, _ in records]
        layout, date = _text_layout(rows, lines, delimiter, path.name)
        skip = records[layout.start - 1][1] if layout.start else 0
        line_numbers, fields = _count_fields(path, encoding, delimiter, skip)
        if not fields.any():
            raise empty_file(path.name)
        plain: list[int] = []
        mark = "."
        bulk = len(fields) > BULK_ROWS and not date
        if bulk:
            plain, mark = _plain_columns(rows[layout.start :], decimal, delimiter)
        width = max(int(fields.max()), len(layout.names))
        stamps = _stamp_columns(rows[layout.start :]) if bulk else []
        check_shape(len(fields), width, path.name)
        how = (path, encoding, delimiter, skip, width)
        try:
            frame = _joined(_chunks(*how, plain, mark), stamps, len(fields), path.name)
        except ValueError:  # Text further down a column of numbers.
            frame = _joined(_chunks(*how, [], mark), [], len(fields), path.name)
        frame.index = line_numbers
    except InputError:
        raise
    except (csv.Error, ValueError):
        raise InputError(
            f"{path.name} cannot be cut into rows and cells. Look for a quotation mark that is "
            "never closed, or save the table again as CSV."
        ) from None
    if date:
        frame, fields = with_whole_dates(frame, fields, date)
    elif delimiter == SPACES and not layout.optional:
        width = len(layout.names)
        frame, fields = with_blanks_in_place(frame, fields, width, path, encoding, notes)
    gaps = _gaps(frame, path, encoding) if plain else ()
    return Cells(frame, layout, delimiter, fields, gaps, tuple(lines[:skip]))


def _gaps(frame: pd.DataFrame, path: Path, encoding: str) -> tuple[int, ...]:
    """The positions of rows made wholly of missing values, which are data and not empty lines."""
    positions = np.flatnonzero(frame.isna().all(axis=1))
    wanted = dict(zip(frame.index[positions].tolist(), positions.tolist(), strict=True))
    with path.open(encoding=encoding) as file:
        lines = enumerate(islice(file, max(wanted, default=0)), start=1)
        return tuple(wanted[n] for n, line in lines if n in wanted and line.strip(' \t\n,;|"'))


def _text_layout(
    rows: list[Row], lines: list[str], delimiter: str, source: str
) -> tuple[Layout, range]:
    """The layout, and the cells into which spaces have cut one date, if any."""
    if delimiter == SPACES:
        rows = [row if row and _spelling.is_number(row[0]) else join_units(row) for row in rows]
        return aligned_layout(find_layout(rows), rows, lines)
    layout = find_layout(rows)
    above, width = layout.start - 1, len(layout.names)
    if layout.header is not None or above < 0:
        return layout, range(0)
    if sum(map(bool, rows[above])) > 1 and not rows[above][0].startswith("#"):
        raise InputError(
            f"The header of {source} (line {above + 1}) has {len(rows[above])} cells, but the rows "
            f"below have {width}. Name every column, and quote any cell that holds {delimiter!r}."
        )
    return layout, range(0)


def _count_fields(
    path: Path, encoding: str, delimiter: str, skip: int
) -> tuple[pd.Index, np.ndarray]:
    """Each row's first line and number of cells, since pandas pads short rows without a word."""
    with path.open(encoding=encoding) as file:
        quoted = any('"' in block for block in iter(lambda: file.read(1 << 20), ""))
        file.seek(0)
        lines = islice(file, skip, None)
        if not quoted and delimiter != SPACES:
            fields = np.fromiter(map(str.count, lines, repeat(delimiter)), dtype=np.int32) + 1
            return pd.RangeIndex(skip + 1, skip + 1 + len(fields)), fields
        reader = split_rows(lines, delimiter)
        ends, counts = array("q", [0]), array("i")
        for row in reader:
            ends.append(reader.line_num)
            counts.append(len(row))
    return pd.Index(np.asarray(ends)[:-1] + skip + 1), np.asarray(counts)


def _plain_columns(rows: list[Row], decimal: str | None, delimiter: str) -> tuple[list[int], str]:
    """The columns that the C parser can turn into floats, judged by the first rows."""
    columns = [[cell for cell in c if cell] for c in pd.DataFrame(rows).fillna("").to_numpy().T]
    texts = [[cell for cell in column if _spelling.is_number(cell)] for column in columns]
    proven = _spelling.proven_mark(text for column in texts for text in column)
    mark = decimal or proven or "."
    if mark == delimiter and not decimal:  # Quoted cells such as "0123,1" may be pairs of codes.
        return [], mark
    certain = decimal or proven or delimiter in (",", SPACES)
    plain = re.compile(rf"[+-]?\d*[{mark}]?\d*([eE][+-]?\d+)?" if certain else r"[+-]?\d+")
    return [
        index
        for index, column in enumerate(texts)
        if 2 * len(column) > len(columns[index])
        and all(map(plain.fullmatch, column))
        and not _spelling.spelling_matters(column, mark)
    ], mark


def _stamp_columns(rows: list[Row]) -> list[int]:
    """The columns of ISO time stamps, which as text would take ten times the memory."""
    stamp = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:[\d:.]+")
    columns = zip(*filter(None, rows), strict=False)
    return [index for index, cells in enumerate(columns) if all(map(stamp.fullmatch, cells))]


def _joined(
    chunks: Iterable[pd.DataFrame], stamps: list[int], rows: int, name: str
) -> pd.DataFrame:
    """Join the parts of a file, converting time stamps on the way."""
    parts: list[pd.DataFrame] = []
    with reading_progress(rows, name) as advance:
        for chunk in chunks:
            for index in stamps:
                converted = iso_stamps(chunk[index])
                if converted is None:
                    raise ValueError("Not every cell is a time stamp.")
                chunk[index] = converted
            parts.append(chunk)
            advance(len(chunk))
    return pd.concat(parts)


def _chunks(
    path: Path,
    encoding: str,
    delimiter: str,
    skip: int,
    width: int,
    plain: list[int],
    mark: str,
) -> Iterator[pd.DataFrame]:
    missing = [case(word) for word in _spelling.MISSING for case in (str.lower, str.upper)]
    # pandas takes column numbers as keys here, though its stubs allow only names.
    blanks: dict = {i: [*missing, "NaN"] if i in plain else [""] for i in range(width)}
    with path.open(encoding=encoding) as file:
        for _ in range(skip):
            file.readline()
        yield from pd.read_csv(
            file,
            chunksize=250_000,
            sep=r"\s+" if delimiter == SPACES else delimiter,
            header=None,
            names=range(width),
            index_col=False,
            dtype={index: "float64" if index in plain else "str" for index in range(width)},
            na_values=blanks,
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            decimal=mark,
        )
