"""Tell a table's rows of data from its empty rows, comments, repeated headers and footers."""

import re

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.tables._layout import SPACES, is_value
from bayes_extremes.tables._numeric_times import calendar_part
from bayes_extremes.tables._sources import Cells, empty_file
from bayes_extremes.tables._spelling import cell_text, counted, is_missing

_SUMMARY = re.compile(
    r"((grand )?totals?|sum|mean|average|median|max(imum)?|min(imum)?|"
    r"st(an)?d(ard)?\.? ?(dev(iation)?)?|sd|cov)[.:]?",
    re.I,
)
_SERIES_NUMBER = re.compile(r"^\d+_(?=\d{5})")  # The USGS gives each site's series its own.


def data_rows(cells: Cells, source: str, notes: list[str]) -> pd.DataFrame:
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
        ragged = (cells.fields < named - cells.layout.optional) | filled[:, width:].any(axis=1)
    remarks = _remarks(frame, filled, ragged, cells.delimiter)
    headers = _repeated_headers(frame, cells, source) & ~remarks
    ragged &= ~empty & ~remarks & ~headers
    if cells.fields is not None and ragged.any():
        ragged &= ~_with_closing_words(frame, ragged, cells, notes)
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
    for rows, what in (remarks, "comment or summary row"), (headers, "repeated header row"):
        if rows.any():
            line = frame.index[int(rows.argmax())]
            notes.append(f"Skipped {counted(int(rows.sum()), what)}, the first on line {line}.")
    keep = ~(empty | remarks | headers)
    if not keep.any():
        raise empty_file(source)
    return frame.iloc[:, :width] if keep.all() else frame.iloc[keep, :width]


def _texts(frame: pd.DataFrame, position: int) -> list[str]:
    """The cells of one row that hold something."""
    return [cell_text(cell) for cell in frame.iloc[position].dropna()]


def _remarks(
    frame: pd.DataFrame, filled: np.ndarray, ragged: np.ndarray, delimiter: str | None
) -> np.ndarray:
    """Mark comment lines, and the totals and footnotes that close a table."""
    remarks = np.zeros(len(frame), dtype=bool)
    if frame.empty or frame[0].dtype.kind in "fiuMm":
        return remarks
    first = frame[0].astype("str")
    alone = ~filled[:, 1:].any(axis=1)
    # "#3" may name a specimen and "#N/A" is a cell; "# remark" is neither.
    hashed = first.str.match(r"#(?!\d|[A-Z/0]+[!?]?$)").to_numpy(dtype=bool)
    remarks |= alone & (first == "```").to_numpy(dtype=bool)  # the end of a pasted block
    remarks |= hashed & (alone | ragged | (delimiter == SPACES))
    top = first[filled[:, 0] & ~remarks].iloc[:100]
    begins_with_values = 2 * sum(map(is_value, top)) > len(top)
    for position in range(len(frame) - 1, 0, -1):
        if remarks[position] or not filled[position].any():
            continue
        text = str(first.iloc[position]) if filled[position, 0] else ""
        # A lone word may be the label of a specimen whose result is missing.
        footnote = alone[position] and re.match(r"\D\S*\s+\S+\s|\D.*:", text)
        closing = _is_closing_line(_texts(frame, position), ragged[position], begins_with_values)
        # A label that recurs, such as a batch called SD, is data.
        summary = (_SUMMARY.fullmatch(text) or footnote) and (first == text).sum() == 1
        if not text and begins_with_values:  # such as the years of the maxima in the row above
            summary = _SUMMARY.fullmatch(str(first.iloc[position - 1]))
        if not summary and not (closing and text and frame.shape[1] > 1):
            break
        remarks[position] = True
    return remarks


def _is_closing_line(texts: list[str], ragged: bool, begins_with_values: bool) -> bool:
    """Whether a row at the end is a ruled line or a sentence, however it fell into cells."""
    if re.fullmatch(r"[-=_*]{5,}", "".join(texts)) and (ragged or min(map(len, texts)) > 4):
        return True
    if not re.match(r"[*(\[]*([^\W\d]|$)", texts[0]) or is_missing(texts[0]):
        return False
    if begins_with_values:  # A row of data would begin with a number or a date.
        if ragged:
            return 2 * sum(map(is_value, texts)) < len(texts)
        return not any(re.search(r"\d", text) or is_missing(text) for text in texts)
    return ragged and len(texts) > 3 and not any(map(is_value, texts))


def _repeated_headers(frame: pd.DataFrame, cells: Cells, source: str) -> np.ndarray:
    """Mark the header and its units where they come again, as in files that were joined."""
    repeats, layout = np.zeros(len(frame), dtype=bool), cells.layout
    if layout.header is None or len(layout.names) < 2 or frame[0].dtype.kind != "O":
        return repeats
    names = [_SERIES_NUMBER.sub("", name) for name in layout.written or layout.names if name]
    own = layout.names[0]
    for position in np.flatnonzero(frame[0].isin([own, f"#{own}", f"\ufeff{own}"])).tolist():
        texts = [_SERIES_NUMBER.sub("", text) for text in _texts(frame, position)]
        if texts[1:] == names[1:]:
            repeats[position] = True
            for below in range(
                position + 1, min(position + layout.start - layout.header, len(frame))
            ):
                repeats[below] = not any(map(is_value, _texts(frame, below)))
        elif texts[1:2] == names[1:2] and not any(map(is_value, texts)):
            raise InputError(
                f"Line {frame.index[position]} of {source} begins another table, with other "
                "columns. Save each table as a file of its own."
            )
    return repeats


def _with_closing_words(
    frame: pd.DataFrame, ragged: np.ndarray, cells: Cells, notes: list[str]
) -> np.ndarray:
    """Mark the rows of a dated record that are whole, and end in a remark such as Provisional."""
    names, remarked = cells.layout.names, np.zeros(len(frame), dtype=bool)
    width, dated = len(names), calendar_part(names[0]) == "year"
    if cells.delimiter != SPACES or frame.shape[1] <= width:
        return remarked
    words = frame[width].astype("str")
    pattern = r"[^\W\d]{2}|[|*$]+$" if dated else "(?i)provisional$"
    last = frame[width - 1].astype("str").str.match(r"[-+.\d]")
    remarked = ragged & (words.str.match(pattern) & last).to_numpy(dtype=bool)
    if remarked.any():
        first = int(remarked.argmax())
        notes.append(
            f"Kept {counted(int(remarked.sum()), 'row')} with a remark after the last column, such "
            f"as {' '.join(_texts(frame, first)[width:])!r} on line {frame.index[first]}."
        )
    return remarked
