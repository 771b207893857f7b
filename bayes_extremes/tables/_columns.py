"""Take one column from a table as numbers, labels or flags, naming the row that is wrong."""

import re
import unicodedata
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.tables import _spelling
from bayes_extremes.tables._units import split_unit

_YES_NO = {
    **dict.fromkeys(["1", "true", "t", "yes", "y"], True),
    **dict.fromkeys(["0", "false", "f", "no", "n"], False),
}
_SURVIVED = "censored rightcensored runout survived survivor survival suspended unbroken intact"
_FAILED = "uncensored failure failed fail broke broken fracture fractured ruptured observed event"
_OUTCOMES = dict.fromkeys(_SURVIVED.split(), True) | dict.fromkeys(_FAILED.split(), False)


def _folded(name: object) -> str:
    return " ".join(unicodedata.normalize("NFC", str(name)).split()).casefold()


def _joined(name: object) -> str:
    return re.sub("[ _]", "", _folded(name))


def find_column(table: pd.DataFrame, name: Hashable) -> Hashable:
    """The column called ``name``: exactly; ignoring case, spaces and underscores; or by number."""
    columns = list(table.columns)
    matches = [column for column in columns if column == name]
    matches = matches or [column for column in columns if _folded(column) == _folded(name)]
    matches = matches or [column for column in columns if _joined(column) == _joined(name)]
    if len(matches) > 1:
        listed = ", ".join(map(repr, matches))
        raise InputError(f"{name!r} fits several columns: {listed}. Give each its own name.")
    if matches:
        return matches[0]
    if _folded(name).isdecimal() and 1 <= int(_folded(name)) <= len(columns):
        return find_column(table, columns[int(_folded(name)) - 1])
    raise unknown_name("column", name, columns)


def row_name(table: pd.DataFrame, position: int) -> str:
    """How a message names the row at a zero-based position: "row 6 (line 7 of beams.csv)"."""
    source = table.attrs.get("source")
    if source and table.index.name == "line":
        return f"row {position + 1} (line {table.index[position]} of {source})"
    return f"row {position + 1}"


def _refuse(table: pd.DataFrame, name: Hashable, mask: np.ndarray, problem: str) -> None:
    """Raise for the first marked row, if any; ``{}`` in ``problem`` stands for its cell."""
    if mask.any():
        first, count = int(mask.argmax()), int(mask.sum())
        cell = repr(_spelling.cell_text(table[name].iloc[first]))
        others = f" The column has {count} such rows." if count > 1 else ""
        raise InputError(
            f"Column {name!r}, {row_name(table, first)}: {problem.format(cell)}{others}"
        )


_NO_VALUE = "the value is missing. Fill it in or remove the row."


def numbers(table: pd.DataFrame, name: Hashable, *, allow_missing: bool = False) -> np.ndarray:
    """A column as finite float64 values; with ``allow_missing``, NaN where a value is missing."""
    name = find_column(table, name)
    column = table[name]
    if column.dtype.kind in "fiu":
        values = column.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
    else:
        mark = table.attrs.get("decimal", {}).get(name)
        if mark is None:
            mark = _spelling.decimal_marks({name: _spelling.number_texts(column)}, None, [])[name]
        values, wrong = _spelling.parse_column(column, mark)
        problem = "{} is not a number. Correct it or remove the row."
        if wrong.any() and _spelling.is_number(str(column.iloc[wrong.argmax()]).strip()):
            problem = f"{{}} does not use the decimal mark {mark!r}. Correct it or give --decimal."
        _refuse(table, name, wrong, problem)
    _refuse(table, name, np.isinf(values), "{} is not finite. Correct it or remove the row.")
    if not allow_missing:
        _refuse(table, name, np.isnan(values), _NO_VALUE)
    return values


def _distinct_texts(table: pd.DataFrame, name: Hashable) -> tuple[np.ndarray, list[str]]:
    """Each row's place among the column's distinct cells, and their texts."""
    codes, distinct = pd.factorize(table[name])
    texts = [re.sub(r"^(\d+)\.0$", r"\1", _spelling.cell_text(cell)) for cell in distinct]
    # "None" is a fair label, of a treatment for instance.
    missing = [_spelling.is_missing(text) and text.casefold() != "none" for text in texts]
    _refuse(table, name, np.array([*missing, True])[codes], _NO_VALUE)
    errors = np.array([bool(re.fullmatch(r"#[A-Z/0]+[!?]", text)) for text in texts], dtype=bool)
    _refuse(table, name, errors[codes], "{} is a spreadsheet's error. Correct it.")
    return codes, texts


def labels(table: pd.DataFrame, name: Hashable) -> np.ndarray:
    """A column as trimmed strings. Labels that differ only by case take the first spelling."""
    codes, texts = _distinct_texts(table, find_column(table, name))
    first: dict[str, str] = {}
    return np.array([first.setdefault(_folded(text), text) for text in texts], dtype=str)[codes]


def flags(table: pd.DataFrame, name: Hashable) -> np.ndarray:
    """A column as booleans, True where the specimen survived its test (is censored)."""
    name = find_column(table, name)
    codes, texts = _distinct_texts(table, name)
    words = [re.sub(r"(?<=[a-z])[\s_-]+", "", text.casefold()) for text in texts]
    meanings = _YES_NO | _OUTCOMES
    _refuse(
        table,
        name,
        np.array([word not in meanings for word in words], dtype=bool)[codes],
        "{} does not say whether the specimen survived. Write 1, yes or survived if it did, "
        "and 0, no or failed if it broke.",
    )
    if _OUTCOMES.get(_folded(name).removeprefix("is_").rstrip("?")) is False:
        _refuse(
            table,
            name,
            np.array([word in _YES_NO for word in words], dtype=bool)[codes],
            "{} would be read the wrong way round, because 1 and yes mean that the specimen "
            "survived. Write survived or failed, or give a column named censored.",
        )
    return np.array([meanings[word] for word in words], dtype=bool)[codes]


def column_or_array(table: pd.DataFrame, spec: Any, read: Callable[..., Any], role: str) -> Any:
    """Read a column given by name, or an array given in its place."""
    if isinstance(spec, str):
        return read(table, spec.removeprefix("#") if spec not in table.columns else spec)
    if isinstance(spec, pd.Series | pd.Index):
        values = spec.array
    else:  # Objects keep the types of a mixed list, but would cost a long array too much memory.
        values = spec if isinstance(spec, np.ndarray) else np.asarray(spec, dtype=object)
    if values.shape != (len(table),):
        raise InputError(
            f"{role} has {values.size} values for {len(table)} rows. Give one per row, or the "
            "name of a column."
        )
    return read(pd.DataFrame({role: values}, copy=False).infer_objects(), role)


def positive_column(table: pd.DataFrame, spec: Any, role: str) -> np.ndarray:
    """A column or array of sizes, stresses or lives."""
    values = column_or_array(table, spec, numbers, role)
    if (values <= 0).any():
        row = int(np.argmax(values <= 0))
        raise InputError(
            f"The {role} in {row_name(table, row)} is {values[row]:g}, but it must be "
            "positive. Correct or remove that row."
        )
    return values


def column_name(table: pd.DataFrame, spec: Any) -> str | None:
    """The name of a column or of an array given in its place, if it has one."""
    name = getattr(spec, "name", None)
    if isinstance(spec, str):
        with suppress(InputError):
            name = find_column(table, spec if spec in table.columns else spec.removeprefix("#"))
    return name if isinstance(name, str) else None


def column_unit(table: pd.DataFrame, spec: Any) -> str | None:
    """The unit of a column or of an array given in its place, if it is known."""
    name = column_name(table, spec)
    return None if name is None else split_unit(name, table)[1]
