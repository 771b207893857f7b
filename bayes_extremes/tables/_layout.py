"""From the first rows of a file, find its delimiter, header, units row and first row of data."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise, takewhile
from typing import TYPE_CHECKING

from bayes_extremes.errors import InputError
from bayes_extremes.tables._spelling import is_missing, is_number

if TYPE_CHECKING:
    from _csv import Reader
from bayes_extremes.tables._units import is_unit

SPACES = " "
ONE_COLUMN = "\x1f"  # A delimiter that no table holds.
_STARTS_AS_VALUE = re.compile(r"[<>~≤≥=$]?\s*[+\-−]?[.,]?\d|[+-]?inf(inity)?$|#[A-Z/0]+[!?]", re.I)
_DATE = re.compile(
    r"\d{1,4}[-/.:]\d\d?[-/.:]\d|"
    r"\d\d?[-/ ](jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/ ]\d\d",
    re.I,
)
_DATE_THEN_NUMBER = re.compile(rf"(?:{_DATE.pattern}).*\s[+-]?[\d.,]+(\s|$)", re.I)
_FORMAT = re.compile(r"\d+[sdn]")  # a column's width and type, in the USGS's RDB files
_RULE = re.compile(r"[-=_+:| ]*[-=_]{3}[-=_+:| ]*")

Row = list[str]


@dataclass(frozen=True)
class Layout:
    """Where the table lies among the rows; all positions count rows from zero."""

    names: Row  # Empty strings where there is no name.
    header: int | None
    units: Row | None
    start: int
    optional: int = 0  # How many cells a row may lack at its end.
    written: Row | None = None  # The header's own cells, where it leaves some columns unnamed.


def split_rows(lines: Iterable[str], delimiter: str) -> "Reader":
    """A CSV reader that splits lines as pandas does."""
    if delimiter == SPACES:
        lines = (line.replace("\t", " ").strip(" \r\n") for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _rows(lines: list[str], delimiter: str) -> list[Row]:
    return [[cell.strip() for cell in row] for row in split_rows(lines, delimiter)]


def is_value(cell: str) -> bool:
    """Whether a cell is a number or begins as a date does."""
    return is_number(cell) or bool(_DATE.match(cell))


def _with_values(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if any(map(is_value, row)) and not row[0].startswith("#"))


def find_delimiter(lines: list[str], decimal: str | None, source: str) -> str:
    """The character between cells: ``SPACES`` for aligned text, ``ONE_COLUMN`` for none."""
    if declared := re.fullmatch(r'"?sep=(.)"?\r?\n', lines[0]):
        return declared[1]
    rows = {mark: _rows(lines, mark) for mark in ("\t", ";", "|", ",", SPACES, ONE_COLUMN)}
    votes = {
        mark: sum(len(row) > 1 or mark == ONE_COLUMN for row in _with_values(split))
        for mark, split in rows.items()
    }
    if not any(votes.values()):
        return next((m for m in "\t;|," if any(len(row) > 1 for row in rows[m])), ONE_COLUMN)
    likely = [mark for mark in rows if votes[mark] > max(votes.values()) / 2]
    if likely[0] in "\t;|":
        return likely[0]
    if likely[0] == ",":
        words = [word for row in _with_values(rows[SPACES]) for word in row if "," in word]
        late = words[-len(words) // 2 :]
        could_be_marks = bool(words) and all(is_number(x) and x[-1] != "," for x in late)
        layout = find_layout(rows[","])
        if layout.header is not None and len(layout.names) > 1:
            return ","
        if not could_be_marks:
            return ","
        if SPACES not in likely and find_layout(rows[ONE_COLUMN]).header is None:
            if decimal is None:
                raise InputError(
                    f"{source} has no header, so {words[-1]!r} could be one number or two. Give "
                    "--decimal ',' for one or --decimal '.' for two, or add a header."
                )
            return "," if decimal == "." else ONE_COLUMN
    if SPACES not in likely:
        return ONE_COLUMN
    # "1 234.5" or a date and time under a single name is one column.
    spaced = find_layout(rows[SPACES]).header is not None
    spaced |= all(
        _DATE_THEN_NUMBER.match(row[0]) for row in list(_with_values(rows[ONE_COLUMN]))[-3:]
    )
    return ONE_COLUMN if ONE_COLUMN in likely and not spaced else SPACES


def _filled(row: Row) -> int:
    """The number of cells up to the last one that holds something."""
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def _is_rule(row: Row) -> bool:
    return any(row) and all(_RULE.fullmatch(cell) for cell in row if cell)


def is_buoy_header(names: Row) -> bool:
    """Whether these are the names of a file from the US National Data Buoy Center."""
    return names[:1] in (["YY"], ["YYYY"], ["#YY"]) and names[1:4] == ["MM", "DD", "hh"]


def _is_formats(row: Row) -> bool:
    """Whether a row gives the columns' formats. A column that was added later has none."""
    return sum(bool(_FORMAT.fullmatch(cell)) for cell in row) >= max(3, 0.7 * len(row))


def _known_header(rows: list[Row]) -> Layout | None:
    """The layout of a format that marks its own header."""
    if rows[0][:1] == ["TOA5"] and len(rows) > 3:  # station, names, units, then how each was made
        return Layout(rows[1], 1, rows[2], 4)
    if rows[0][:2] == ["file", "timestamp"]:  # The NRFA's daily series have facts, but no header.
        facts = list(takewhile(lambda row: row and not is_value(row[0]), rows))
        unit = next((row[-1] for row in facts if row[:2] == ["dataType", "units"]), "")
        return Layout(["date", "value", "flag"], len(facts) - 1, ["", unit], len(facts), optional=2)
    for index, (row, below) in enumerate(pairwise(rows)):
        once = _is_formats(below) and not any(map(_is_formats, rows[index : index + 3 : 2]))
        if once and len(row) == len(below):
            return Layout(row, index, None, index + 2, optional=len(row) - 1)
        if row[:2] == ["yyyy", "mm"]:  # The Met Office's rows may end in remarks.
            return _below_header(rows, index, list(range(len(row))))
        if row[:3] == ["Cycle", "Date", "Time"] and below[:1] == ["Number"]:  # BODC's tide gauges
            return Layout(row, index, None, index + 2)
        if row[:4] == ["STN---", "WBAN", "YEARMODA", "TEMP"] and len(below) == len(row) + 6:
            means = [name + end for name in row[3:9] for end in ("", "_ATTRIBUTES")]  # with counts
            return Layout([*row[:3], *means, *row[9:]], index, None, index + 1, written=row)
        if is_buoy_header(row):  # The tide was added to some files in the middle of a year.
            units = below if below[:1] == ["#yr"] else None
            names, start = [row[0].lstrip("#"), *row[1:]], index + 1 + bool(units)
            return Layout(names, index, units, start, optional=int(row[-1] == "TIDE"))
    return None


def join_units(row: Row) -> Row:
    """Rejoin a header that was split at spaces: ``Stress``, ``(MPa)`` is one name."""
    joined: Row = []
    for cell in row:
        if joined and cell[:1] in ("(", "[") and joined[-1][-1:] not in ")]":
            joined[-1] += f" {cell}"
        elif joined or cell not in ("#", "%"):
            joined.append(cell)
    return joined


def _is_label(row: Row) -> bool:
    return _filled(row) == 1 and row[0].endswith(":")


def _after_facts(
    rows: list[Row], is_names: Callable[[Row], bool], is_data: Callable[[Row], bool]
) -> int:
    """The row below a station's facts, if those are tables of a line or two with other widths."""
    for index in range(3, min(len(rows) - 1, 30)):
        if not any(rows[index - 1]) and is_names(rows[index]) and is_data(rows[index + 1]):
            above = [row for row in rows[:index] if is_data(row)]
            if 0 < len(above) <= 2 and all(len(row) != len(rows[index + 1]) for row in above):
                return index
    return 0


def find_layout(rows: list[Row]) -> Layout:
    """Tell preamble, header and units from data. A row that might be data is kept as data."""
    if known := _known_header(rows):
        return known
    valued = list(_with_values(rows))
    body = valued[len(valued) // 2 :]
    if not body:
        return _without_numbers(rows)
    width = Counter(map(len, body)).most_common(1)[0][0]
    body = [row for row in body if len(row) == width]
    counts = [sum(is_value(row[i]) for row in body) for i in range(width)]
    whole = [row for row in valued if len(row) == width]
    # A gauge that drops out leaves little but blanks, and still holds numbers.
    sparse = {
        i
        for i in range(width)
        if all(is_value(row[i]) or is_missing(row[i]) for row in whole)
        and any(is_value(row[i]) for row in whole)
    }
    used = [i for i in range(width) if i in sparse or any(row[i] for row in body)]
    numeric = [i for i in used if i in sparse or counts[i] >= max(counts) / 2]
    seen = {(i, cell) for row in valued for i, cell in enumerate(row) if cell and i not in numeric}

    def spans(row: Row) -> bool:
        return _filled(row) > numeric[-1] and (len(row) >= width or len(row) > used[-1])

    def is_data(row: Row) -> bool:
        return spans(row) and all(is_value(row[i]) for i in numeric) and row[0][:1] != "#"

    def is_names(row: Row) -> bool:
        return (
            spans(row)
            and sum(not row[i] for i in used if i < len(row)) <= len(used) // 2
            and not any(_STARTS_AS_VALUE.match(row[i]) for i in numeric)
            and not all(is_missing(row[i]) for i in numeric)
            and not _is_rule(row)
        )

    header = first = None
    for index, row in islice(enumerate(rows), _after_facts(rows, is_names, is_data), None):
        if is_data(row):
            first = index if first is None else first
            # Above any header, "Specimens,30" may yet prove to be preamble.
            if header is not None or index > first + 20 or is_value(row[used[0]]):
                break
        elif is_names(row):
            double_spaced = header == index - 2 and not any(map(any, rows[index + 1 : index + 2]))
            below_header = header is not None and (any(rows[index - 1]) or double_spaced)
            if below_header and (_is_units(row, numeric) or seen & set(enumerate(row))):
                continue
            # "C,oops" under "mix,strength" is a bad row, where "Operator:,Smith" is preamble.
            lone_number = header == index - 1 == 0 and len(numeric) == 1 < width
            if lone_number and not re.search("[:=#]", rows[0][0]):
                continue
            if first is not None and not any(map(is_data, rows[index:])):
                break
            if header is None or not row[0].startswith("#") or rows[header][0].startswith("#"):
                header, first = index, None
    if first is None:
        first = rows.index(body[0])
    if header is None:
        # Names such as "10 mm" start as values do; ragged rows above the first whole one are data.
        while first and any(above := rows[first - 1]) and above[0][:1] != "#":
            named = spans(above) and not all(
                is_value(above[i]) or is_missing(above[i]) for i in numeric
            )
            if named and not _is_rule(above):
                header = first - 1
            elif (len(above) != width and not is_value(above[0])) or not any(
                is_value(cell) or (cell and is_missing(cell)) for cell in above
            ):
                break
            first -= 1
    # In "Unit:, m" over "Values:" the first is one more fact, and the second opens the data.
    if header is not None and rows[header][0][-1:] == ":" and _is_label(rows[first - 1]):
        header = None
    if header is None:
        return Layout([""] * width, None, None, first)
    return _below_header(rows, header, numeric)


def _is_units(row: Row, numeric: list[int]) -> bool:
    if len(row) > 1 and any(row) and set(row) <= {"", "-", "–", "—"}:  # no column has a unit
        return True
    # In aligned text, the columns without a unit leave no cell, and the others move left.
    if not any(is_unit(row[i]) for i in numeric if i < len(row)):
        return bool(row) and all(map(is_unit, row)) and len(row) <= max(numeric, default=0)
    cells = [cell for cell in row if not is_missing(cell)]
    known = sum(map(is_unit, cells))
    return 2 * known >= len(cells) and not any(map(is_value, cells))


def _below_header(rows: list[Row], header: int, numeric: list[int]) -> Layout:
    units, start = None, header + 1
    for index in range(start, len(rows)):
        if units is None and _is_units(rows[index], numeric):
            units, start = rows[index], index + 1
        elif _is_rule(rows[index]):
            start = index + 1
        elif any(rows[index]):
            break
    names = list(rows[header])
    names[0] = re.sub(r"^#\s*(?=\w)", "", names[0])
    # Remarks may stand beside the first rows, after an empty column and under a label.
    beside = names[-2:-1] == [""] and names[-1].endswith(":")
    return Layout(names, header, units, start, optional=2 * beside)


def _without_numbers(rows: list[Row]) -> Layout:
    width = Counter(len(row) for row in reversed(rows) if any(row)).most_common(1)[0][0]
    header = next(i for i, row in enumerate(rows) if any(row) and len(row) == width)
    return _below_header(rows, header, [])
