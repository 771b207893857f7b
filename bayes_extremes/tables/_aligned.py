"""Text whose columns are set apart by spaces alone, where a cell's place can say what it is."""

import re
import statistics
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from bayes_extremes.tables._dates import month_number
from bayes_extremes.tables._layout import Layout, Row
from bayes_extremes.tables._spelling import counted

_WORD = re.compile(r"\S+")
_DATE_AND_CLOCK = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4} \d\d?:\d\d\S*")


def aligned_layout(layout: Layout, rows: list[Row], lines: list[str]) -> tuple[Layout, range]:
    """Mend a layout that was found by splitting at spaces, and say which cells make one date."""
    above = layout.start - 1 if layout.header is None else layout.header
    body = [row for row in rows[layout.start :] if row]
    if not body:
        return layout, range(0)
    usual = max(statistics.multimode(map(len, body)))
    heading = rows[above] if above >= 0 else []
    date = _split_date(next(row for row in body if len(row) == usual), len(heading))
    if date:
        usual -= len(date) - 1
        if len(heading) == usual:
            return replace(layout, names=heading, header=above), date
    if layout.header is not None:
        commented = lines[above].lstrip().startswith("#") and (
            len(set(layout.names)) < len(layout.names) or len(layout.names) != usual
        )
        # More words than columns: a title, or names with spaces in them.
        if (commented or len(layout.names) > max(map(len, body))) and not layout.optional:
            layout = replace(layout, header=None, units=None)
        elif layout.units and len(layout.units) < len(layout.names):
            row = rows.index(layout.units, above + 1)
            layout = replace(layout, units=_units_below(lines[above], lines[row], layout))
    if layout.header is not None:
        return layout, range(0)
    # Names with spaces in them are set apart by wider gaps.
    names = re.split(r"\s{2,}", lines[above].strip()) if above >= 0 else []
    if len(names) == usual > 1:
        return replace(layout, names=names, header=above), date
    return replace(layout, names=[""] * usual), date


def _split_date(row: Row, names: int) -> range:
    """The cells of one date: 26 Jan 1981, or a date and a time that have one name between them."""
    for first in range(len(row) - 1):
        day, month, year = [*row[first : first + 3], ""][:3]
        if re.fullmatch(r"\d\d? \d{4}", f"{day} {year}") and month_number(month):
            return range(first, first + 3) if names != len(row) else range(0)
        if _DATE_AND_CLOCK.fullmatch(f"{day} {month}") and names == len(row) - 1:
            return range(first, first + 2)
    return range(0)


def with_whole_dates(
    frame: pd.DataFrame, fields: np.ndarray, date: range
) -> tuple[pd.DataFrame, np.ndarray]:
    """Join the columns of one date, and count each line's cells accordingly."""
    parts = frame[list(date)].astype("str").fillna("")
    joined = parts[date[0]].str.cat(parts[list(date[1:])], sep=" ")
    frame = frame.drop(columns=list(date[1:]))
    frame[date[0]] = joined
    fields = np.where(fields > date[-1], fields - len(date) + 1, np.minimum(fields, date[0] + 1))
    return frame.set_axis(range(frame.shape[1]), axis=1), fields


def _units_below(header: str, line: str, layout: Layout) -> Row | None:
    """Give each unit to the name above it. None if the two rows do not line up."""
    names, words = (list(re.finditer(r"[^\s#]+", text.expandtabs())) for text in (header, line))
    units = [""] * len(names)
    for word in words:
        overlaps = [min(x.end(), word.end()) - max(x.start(), word.start()) for x in names]
        if max(overlaps) > 0:
            units[overlaps.index(max(overlaps))] = word[0]
    whole = len(names) == len(layout.names) and sum(map(bool, units)) == len(words)
    return units if whole else None


def with_blanks_in_place(
    frame: pd.DataFrame, fields: np.ndarray, width: int, path: Path, encoding: str, notes: list[str]
) -> tuple[pd.DataFrame, np.ndarray]:
    """Put the cells of short lines in their columns, if the columns all end at fixed places."""
    short = set(frame.index[(fields > 1) & (fields < width)].tolist())
    whole = set(frame.index[fields == width][:200].tolist())
    if not short or len(whole) < 3:
        return frame, fields
    with path.open(encoding=encoding) as file:
        words = {
            number: {word.end(): word[0] for word in _WORD.finditer(line.expandtabs())}
            for number, line in enumerate(file, start=1)
            if (number in short or number in whole) and line.lstrip()[:1] != "#"
        }
    edges = {tuple(words[number]) for number in whole & words.keys()}
    if len(edges) != 1 or len(ends := edges.pop()) != width:
        return frame, fields
    placed = {
        number: [cells.get(end) for end in ends]
        for number, cells in sorted(words.items())
        if number in short and ends[0] in cells and cells.keys() <= set(ends)
    }
    if not placed:
        return frame, fields
    notes.append(
        f"Placed the cells of {counted(len(placed), 'short line')} by their position, the first "
        f"on line {next(iter(placed))}."
    )
    frame = frame.astype("str")
    frame.loc[list(placed), list(range(width))] = np.array(list(placed.values()), dtype=object)
    return frame, np.where(frame.index.isin(placed), width, fields)
