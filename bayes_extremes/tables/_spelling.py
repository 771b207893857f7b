"""How people write numbers and missing values, and which decimal mark a table uses."""

import functools
import math
import re
from collections.abc import Collection, Hashable, Iterable, Mapping

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan", "null", "none", "missing"}
    | {"-", "--", "---", "----", "–", "—", ".", "?", "\\n"}
)
_SPACERS = " '’\u00a0\u202f\u2009"
_MINUS = str.maketrans("−–", "--")
_FULL_WIDTH = str.maketrans("．，－＋", ".,-+")
_THREE_DECIMALS = re.compile(r"[+\-−–]?[1-9]\d{0,2}[.,]\d{3}")
_MARKED = r"^([+-]?[\d.,]*\d)\s?[*#$|]+$"
_LABEL_LIKE = re.compile(r"0\d+|\d{16,}")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}{_SPACERS}]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+,\d{{3}}"
    if decimal == ",":  # The second form, 12,34,567, exists only beside a decimal point.
        grouped = grouped.partition("|")[0]
    return re.compile(
        rf"[+\-−–]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+\-−]?\d+)?"
    )


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    ".": _MINUS | str.maketrans("", "", "," + _SPACERS),
    ",": _MINUS | str.maketrans(",", ".", "." + _SPACERS),
}


def is_missing(text: str) -> bool:
    """Whether trimmed text is one of the usual spellings of "no value"."""
    return text.casefold() in MISSING


@functools.lru_cache(maxsize=8192)  # each way of splitting a file asks about the same cells
def is_number(text: str, marks: str = ".,") -> bool:
    """Whether trimmed text is a number with one of the decimal ``marks``."""
    return any(_NUMBER[mark].fullmatch(text) for mark in marks)


def cell_text(value: object) -> str:
    """Trimmed text of any cell; a whole float reads 1, not 1.0."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def reading_text(value: float, spread: float = 0.0) -> str:
    """A measured value to four figures, or to more if it takes more to show three of ``spread``."""
    if not 1e-4 < abs(value) < 1e15:
        return f"{value:.4g}"
    decimals = 3 - math.floor(math.log10(abs(value)))
    if spread > 0:
        decimals = max(decimals, 2 - math.floor(math.log10(spread)))
    return np.format_float_positional(value, max(decimals, 0), trim="-")


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in "1 row" or "1,200 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def without_marks(column: pd.Series) -> tuple[pd.Series, int]:
    """A column without the marks that follow some numbers, as in 61.4*, and how many had one."""
    if column.dtype.kind != "O":
        return column, 0
    texts = (cell for cell in column.unique().tolist() if isinstance(cell, str))
    bare = {text: match[1] for text in texts if (match := re.match(_MARKED, text))}
    marked = column.isin(bare)
    if not bare:
        return column, 0
    return column.astype(object).mask(marked, column.map(bare)).astype("str"), int(marked.sum())


def number_texts(column: pd.Series) -> list[str]:
    """The distinct text cells of a column that are numbers."""
    texts = (value.strip() for value in column.unique().tolist() if isinstance(value, str))
    return [text for text in texts if is_number(text)]


def proven_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of most numbers that can be read in one way only, if there are any."""
    lead = None
    for text in texts:
        if "." in text or "," in text:
            vote = is_number(text, ".") - is_number(text, ",")
            lead = (lead or 0) + vote if vote else lead
    return None if lead is None else "." if lead >= 0 else ","


def unproven_mark(
    name: Hashable, texts: Collection[str], delimiter: str | None, notes: list[str]
) -> str:
    """Settle a column whose only marks are as in 1.234 or 1,234, or refuse it."""
    doubtful = [text for text in texts if _THREE_DECIMALS.fullmatch(text)]
    example = next((text for text in doubtful if "," in text), None)
    if doubtful and example is None and delimiter not in (",", None):
        # 987 beside 1.012 is how thousands look in much of Europe.
        if any(len(text) == 3 and text.isdigit() for text in texts):
            example = doubtful[0]
        elif delimiter == ";":
            notes.append(
                f"Took the point in {doubtful[0]} (column {name!r}) as a decimal point; "
                "if it separates thousands, give --decimal ','."
            )
    if example is not None:
        raise InputError(
            f"In column {name!r}, {example!r} could be {example.replace(',', '.')} or "
            f"{re.sub('[.,]', '', example)}. Name the decimal mark with --decimal ',' or "
            "--decimal '.' (in Python, read_table(..., decimal=...))."
        )
    return "."


def decimal_marks(
    texts: Mapping[Hashable, list[str]], delimiter: str | None, notes: list[str]
) -> dict[Hashable, str]:
    """Each column's mark: its own numbers decide, or else those of all the other columns."""
    proven = {name: proven_mark(column) for name, column in texts.items()}
    in_use = {mark for mark in proven.values() if mark}
    common = in_use.pop() if len(in_use) == 1 else None
    return {
        name: proven[name] or common or unproven_mark(name, column, delimiter, notes)
        for name, column in texts.items()
    }


def parse_column(column: pd.Series, mark: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the cells as floats (NaN where missing), and a mask of those that are not numbers."""
    codes, distinct = pd.factorize(column)
    values = np.full(len(distinct) + 1, np.nan)  # Code -1, a missing cell, finds the last entry.
    wrong = np.zeros(len(values), dtype=bool)
    for index, cell in enumerate(distinct.tolist()):
        text, own = (cell.strip(), mark) if isinstance(cell, str) else (str(cell), ".")
        text = text if text.isascii() else text.translate(_FULL_WIDTH)
        if _NUMBER[own].fullmatch(text):
            values[index] = float(text.translate(_TO_PLAIN[own]))
        else:
            wrong[index] = not is_missing(text)
    return values[codes], wrong[codes]


def spelling_matters(texts: Collection[str], mark: str) -> bool:
    """Whether floats would damage labels such as 01, or merge ones such as 1.1 and 1.10."""
    if any(map(_LABEL_LIKE.fullmatch, texts)):
        return True
    fractions = {text for text in texts if mark in text and is_number(text, mark)}
    # In hexadecimal, -0.00 and 0.00 stay apart.
    return len({float(t.translate(_TO_PLAIN[mark])).hex() for t in fractions}) < len(fractions)
