"""The values of a monitoring record, with its codes for no reading and its publisher's flags."""

import re
import shlex
from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.tables._columns import (
    Column,
    cell_labels,
    column_or_array,
    find_column,
    numbers,
    refuse_rows,
)
from bayes_extremes.tables._qualifiers import Flagged, Treatment, flagged
from bayes_extremes.tables._spelling import counted, is_missing, without_marks

type MissingCodes = str | float | Iterable[str | float] | None  # text may list several, by commas

TRACES = ("T", "t", "Tr", "TR", "tr", "Trace", "TRACE", "trace")
BELOW_LIMIT = r"<\s?(\d+\.?\d*)$"
TOP_VALUES = 25  # among which those that stand out are sought
_MOST_SUSPECTS = 3
_WIDE_GAP = 4.5  # in mean spacings; an exponential tail's largest value exceeds it 2 % of the time
_CODE = re.compile(
    r"9{2,}(\.9+)?|9{3,}0+|9\.9{2,}|8{4,}|7{4,}|[67]999|3276[78]|65535|214748364[78]"
)


def _is_code(value: float) -> bool:
    return abs(value) >= 1e20 or bool(_CODE.fullmatch(f"{abs(value):.10g}"))


def likely_codes(values: np.ndarray) -> list[float]:
    """The values, such as -9999 far from the rest, that look like codes for no reading."""
    rest = values[~np.isnan(values)]
    codes: list[float] = []
    for pick in (np.max, np.min):
        while rest.size and len(codes) < 8 and _is_code(code := float(pick(rest))):
            codes.append(code)
            rest = rest[rest != code]
    if not codes or rest.size < 3:
        return []
    low, high = rest.min(), rest.max()

    def stands_apart(code: float) -> bool:
        needed = 3.0 if abs(code) < 99.5 else 1.0 if (values == code).sum() < 3 else 0.25
        return max(code - high, low - code) > needed * (high - low) or (code <= -99 and low >= 0)

    return list(filter(stands_apart, codes))


def standing_out(values: NDArray[np.float64]) -> NDArray[np.intp]:
    """The positions of the largest few values, if a wide gap parts them from the rest; or none."""
    order = np.argsort(-values, kind="stable")[:TOP_VALUES]
    spacings = -np.diff(values[order]) * np.arange(1, order.size)
    counts = range(1, min(_MOST_SUSPECTS, order.size // 5) + 1)
    widths = [spacings[k - 1] / k**0.5 / (spacings[k:].mean() or np.inf) for k in counts]
    return order[: 1 + np.argmax(widths) if widths and max(widths) > _WIDE_GAP else 0]


def refuse_codes(values: np.ndarray, name: str, remedy: str = "Give --missing={}") -> None:
    """Refuse a likely code for no reading: it would pass for a load, or for exposure."""
    if codes := likely_codes(values):
        code, rest = codes[0], values[~np.isnan(values) & ~np.isin(values, codes)]
        raise InputError(
            f"{name} has {code:.10g} in {counted(int((values == code).sum()), 'row')}, far from "
            f"the other values ({rest.min():g} to {rest.max():g}), like a code for no reading. "
            f"{remedy.format(f'{code:.10g}')}; if it is a real value, change its last digit."
        )


def missing_codes(missing: MissingCodes) -> tuple[list[str], list[float]]:
    """The declared codes for no reading: those that are words, and those that are numbers."""
    if isinstance(missing, str):
        missing = missing.split(",")
    given = list(missing) if isinstance(missing, Iterable) else [] if missing is None else [missing]
    words, numeric = [], []
    for item in given:
        if not isinstance(item, str):
            numeric.append(float(item))
            continue
        if re.fullmatch(r"[+-]?\d+,\d\d?", item.strip()):
            raise InputError(
                f"--missing {item} could be one code or two. Write {item.replace(',', '.')} for "
                "one, or give --missing twice."
            )
        for code in filter(None, map(str.strip, item.split(","))):
            if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", code, re.I):
                numeric.append(float(code))
            else:
                words.append(code)
    return words, numeric


def _with_cells(table: pd.DataFrame, name: Hashable, column: pd.Series) -> pd.DataFrame:
    table = table.copy(deep=False)
    table[name] = column
    return table


def _as_numbers(
    table: pd.DataFrame, name: Hashable, words: list[str], traces: bool, notes: list[str]
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The numbers of a column that may hold text, and which cells are among the ``words``."""
    coded = np.zeros(len(table), dtype=bool)
    if table[name].dtype.kind != "O":
        return numbers(table, name, allow_missing=True), coded
    column, marked = without_marks(table[name])
    if marked:
        notes.append(f"Kept {counted(marked, 'value')} with a mark after them, such as *.")
    codes, texts = cell_labels(column)
    wanted = {word.casefold() for word in words}
    coded = np.array([*(text.casefold() in wanted for text in texts), False])[codes]
    column = column.astype(object).mask(coded)
    if traces and (trace := column.isin(TRACES)).any():
        column = column.mask(trace, "0")
        notes.append(f"Read {counted(int(trace.sum()), 'trace')}, written as text, as 0.")
    table = _with_cells(table, name, column)
    unknown = [not re.search(r"\d", text) and not is_missing(text) for text in texts]
    if (wrong := np.array([*unknown, False])[codes] & column.notna().to_numpy()).any():
        wrong &= (column != "0").to_numpy()
        word = shlex.quote(texts[codes[wrong.argmax()]]).replace("{", "{{").replace("}", "}}")
        remedy = f"Correct it or, if it stands for no reading, give --missing={word}."
        refuse_rows(table, name, wrong, "{} is not a number. " + remedy)
    return numbers(table, name, allow_missing=True), coded


def _limits_of(column: pd.Series, words: list[str]) -> NDArray[np.float64] | None:
    """The limit in each cell such as <31, and NaN in the others; None if there is no such cell."""
    if column.dtype.kind != "O":
        return None
    codes, texts = cell_labels(column)
    matches = [None if text in words else re.match(BELOW_LIMIT, text) for text in texts]
    limits = [float(match[1]) if match else np.nan for match in matches]
    return np.array([*limits, np.nan])[codes] if any(matches) else None


def readings(
    frame: pd.DataFrame,
    spec: Column,
    role: str,
    missing: MissingCodes,
    notes: list[str],
    *,
    blank: float = np.nan,
    traces: bool = False,
    below_limit: float | None = None,
    flagged_out: list[tuple[Flagged, NDArray[np.float64]]] | None = None,
) -> NDArray[np.float64]:
    """A column with NaN for the declared codes, and ``blank`` for cells without a value.

    With ``traces``, the T that stands for a trace of rain or snow is read as 0. The values that a
    publisher's flag rejects are NaN too. ``flagged_out`` gains each flag, with the values under it.
    A cell such as <31 is refused, unless ``below_limit`` gives the value that stands for it.
    """
    words, numeric = missing_codes(missing)

    def read(table: pd.DataFrame, name: Hashable) -> NDArray[np.float64]:
        name = find_column(table, name)
        written, limits = table, _limits_of(table[name], words) if below_limit is not None else None
        if limits is not None:
            table = _with_cells(table, name, table[name].mask(limits >= 0))
        values, coded = _as_numbers(table, name, words, traces, notes)
        for code in numeric:  # The code may have passed through single precision.
            coded |= np.abs(values - code) <= 1e-7 * abs(code)
        if coded.any():
            values[coded] = np.nan
            notes.append(f"Read {counted(int(coded.sum()), 'code')} for the {role} as missing.")
        for flag in flagged(table, name):
            if flagged_out is not None:
                flagged_out.append((flag, values[flag.rows]))
            count = int(np.count_nonzero(flag.rows & ~np.isnan(values)))
            what = f"{counted(count, 'value')} flagged as {flag.meaning}"
            if flag.treatment is Treatment.LEAVE_OUT:
                values[flag.rows], coded = np.nan, coded | flag.rows
                notes.extend([f"Read {what} as missing; --keep-flagged overrides this."][:count])
            elif flag.treatment is not Treatment.HISTORIC:
                notes.extend([f"Kept {what}."][:count])
        refuse_codes(values, f"Column {name!r}")
        values[np.isnan(values) & ~coded] = blank
        if limits is not None:
            problem = "{} is not a number, and its limit is too high for it to count as calm."
            known = values[np.isfinite(values)]
            high = limits > (np.median(known) if known.size else -np.inf)
            refuse_rows(written, name, high, problem + " Correct it or remove the row.")
            values[(limits >= 0) & ~coded] = below_limit
            notes.append(f"Read cells below a limit, such as <{np.nanmax(limits):g}, as calm.")
        return values

    return column_or_array(frame, spec, read, role)
