"""Codes for no reading and units, as a layout knows them or the lines above a table state them."""

import html
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from bayes_extremes.tables import _spelling
from bayes_extremes.tables._spelling import counted
from bayes_extremes.tables._units import VALUE_NAMES, known_unit, unit_in_sentence

_STATED_CODE = re.compile(
    r"(?:missing|no[ _-]?data|(?:fill|null)[ _]?value|fehl(?:wert|kennung))[^\d\n]{0,120}?"
    r"(-9{2,}(?:\.\d+)?|9{4,}(?:\.\d+)?)(?!\d)",
    re.I,
)
_STATED_UNIT = re.compile(
    r"\W*(?:units?(?: of measure(?:ment)?| symbol)?|einheit)[\s\"]*[:=,;][\s\",;]*([^\",;]+)", re.I
)
_ENTRY = re.compile(r"[#\s]*(?:\d+-\d+\s+)?(\w+)\s*[:=\s](.*)")
_TRACE = re.compile(r"\((-\d+) \w+ <\s?0\.\d")  # as in "(-1 for <0.05 mm)"


def cell_texts(column: pd.Series) -> pd.Series:
    """A column as trimmed text, whether or not its cells were read as numbers."""
    return column.map(_spelling.cell_text, na_action="ignore").astype("str")


def cell_numbers(column: pd.Series) -> np.ndarray:
    """The numbers of a column whose decimal mark may not be settled yet; NaN for other cells."""
    if column.dtype.kind == "f":
        return column.to_numpy()
    mark = _spelling.proven_mark(_spelling.number_texts(column)) or "."
    return _spelling.parse_column(column, mark)[0]


def blank_codes(
    table: pd.DataFrame, codes: Mapping[str, Sequence[str | float]], whose: str
) -> None:
    """Empty the cells that hold each column's codes, and note how many they were."""
    total, seen = 0, []
    for name, own in codes.items():
        if name not in table or (column := table[name]).dtype.kind not in "fO":
            continue
        values = cell_numbers(column)
        for code in own:
            coded = column.isin([code]).to_numpy() if isinstance(code, str) else values == code
            if coded.any():
                table[name] = table[name].mask(coded)
                total += int(coded.sum())
                seen.append(code if isinstance(code, str) else f"{code:g}")
    if total:
        listed = ", ".join(dict.fromkeys(seen))
        table.attrs["notes"].append(
            f"Read {counted(total, 'cell')} as missing, by {whose}: {listed}."
        )


def zero_traces(table: pd.DataFrame, name: str, code: float) -> None:
    """Put 0 for a column's code for an amount too small to measure."""
    if (traces := cell_numbers(column := table[name]) == code).any():
        table[name] = column.mask(traces, 0.0 if column.dtype.kind == "f" else "0")
        table.attrs["notes"].append(
            f"Read {counted(int(traces.sum()), 'trace')} in {name}, written as {code:g}, as 0."
        )


def by_name[T](groups: Mapping[str, T]) -> dict[str, T]:
    """A mapping whose keys each list several names, with a key for each name."""
    return {name: fact for group, fact in groups.items() for name in group.split()}


def add_units(table: pd.DataFrame, units: Iterable[tuple[Hashable, str | None]]) -> None:
    """Give the table's columns these units, unless they have their own."""
    known = {name: unit for name, unit in units if unit and name in table}
    table.attrs["units"] = known | table.attrs["units"]


def name_columns(table: pd.DataFrame, names: Sequence[str]) -> None:
    """Name the columns of a known layout that has no header. Some may have been left out."""
    table.columns = pd.Index([names[int(number) - 1] for number in table.columns])
    notes = table.attrs["notes"]
    notes[:] = [note for note in notes if not note.startswith("Found no header")]


def apply_legend(table: pd.DataFrame, preamble: Sequence[str]) -> None:
    """Apply, in place, the codes and the units that the lines above the table state."""
    names = [str(name) for name in table.columns]
    if stated := [float(code) for line in preamble for code in _STATED_CODE.findall(line)]:
        codes = tuple(dict.fromkeys(stated))
        blank_codes(table, dict.fromkeys(names, codes), "the code that the file states")
    # A legend has a line for each column, such as "FXX = Maximum wind gust (in 0.1 m/s)".
    entries = [x for x in map(_ENTRY.match, preamble) if x and x[1] in names]
    add_units(table, ((x[1], unit_in_sentence(html.unescape(x[2]))) for x in entries))
    for entry in entries:
        if trace := _TRACE.search(entry[2]):
            zero_traces(table, entry[1], float(trace[1]))
    units = {known_unit(x[1].strip()) for x in map(_STATED_UNIT.match, preamble) if x}
    if len(units) == 1:  # One unit for the file is that of a column that names no quantity.
        plain = ["2"] if names == ["1", "2"] else [x for x in names if x.casefold() in VALUE_NAMES]
        add_units(table, dict.fromkeys(plain, units.pop()).items())
