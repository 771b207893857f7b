"""Take one column from a table as numbers, labels or flags, naming the row that is wrong."""

import re
import unicodedata
from collections.abc import Callable, Hashable
from contextlib import suppress

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.tables import _spelling
from bayes_extremes.tables._rows import in_row_order
from bayes_extremes.tables._units import split_unit

type Column = str | ArrayLike  # the name of a column, or one value per row in its place

_YES_NO = {
    **dict.fromkeys(["1", "true", "t", "yes", "y"], True),
    **dict.fromkeys(["0", "false", "f", "no", "n"], False),
}
_SURVIVED = "censored rightcensored runout survived survivor survival suspended unbroken intact"
_FAILED = "uncensored failure failed fail broke broken fracture fractured ruptured observed event"
_OUTCOMES = dict.fromkeys(_SURVIVED.split(), True) | dict.fromkeys(_FAILED.split(), False)


def folded(name: object) -> str:
    """A name or label in the form that is compared: without regard to case or spacing."""
    return " ".join(unicodedata.normalize("NFC", str(name)).split()).casefold()


def _joined(name: object) -> str:
    return re.sub("[ _]", "", folded(name))


def find_column(table: pd.DataFrame, name: Hashable) -> Hashable:
    """Find the column that a user means.

    Parameters
    ----------
    table : pandas.DataFrame
        The table, usually from `read_table`.
    name : str or int
        The column's exact name; its name ignoring case, spaces and underscores; or its number,
        counted from 1. They are tried in that order.

    Returns
    -------
    Hashable
        The column's label in ``table``.

    Raises
    ------
    InputError
        If no column matches, or several do.
    """
    columns = list(table.columns)
    matches = [column for column in columns if column == name]
    matches = matches or [column for column in columns if folded(column) == folded(name)]
    matches = matches or [column for column in columns if _joined(column) == _joined(name)]
    if len(matches) > 1:
        listed = ", ".join(map(repr, matches))
        raise InputError(f"{name!r} fits several columns: {listed}. Give each its own name.")
    if matches:
        return matches[0]
    if folded(name).isdecimal() and 1 <= int(folded(name)) <= len(columns):
        return find_column(table, columns[int(folded(name)) - 1])
    raise unknown_name("column", name, columns)


def row_name(table: pd.DataFrame, position: int) -> str:
    """Name a row as the error messages do.

    Parameters
    ----------
    table : pandas.DataFrame
        The table, usually from `read_table`.
    position : int
        The position of the row, counted from 0.

    Returns
    -------
    str
        Such as "row 6 (line 7 of beams.csv)".
    """
    source = table.attrs.get("source")
    if source and table.index.name == "line":
        return f"row {position + 1} (line {table.index[position]} of {source})"
    return f"row {position + 1}"


def refuse_rows(table: pd.DataFrame, name: Hashable, mask: np.ndarray, problem: str) -> None:
    """Raise for the first marked row, if any; ``{}`` in ``problem`` stands for its cell."""
    if mask.any():
        first, count = int(mask.argmax()), int(mask.sum())
        cell = repr(_spelling.cell_text(table[name].iloc[first]))
        others = f" The column has {count} such rows." if count > 1 else ""
        raise InputError(
            f"Column {name!r}, {row_name(table, first)}: {problem.format(cell)}{others}"
        )


_NO_VALUE = "the value is missing. Fill it in or remove the row."


def numbers(
    table: pd.DataFrame, name: Hashable, *, allow_missing: bool = False
) -> NDArray[np.float64]:
    """Read a column as finite numbers.

    Parameters
    ----------
    table : pandas.DataFrame
        The table, usually from `read_table`.
    name : str or int
        The column, as `find_column` takes it.
    allow_missing : bool, default False
        Give NaN for a missing value instead of refusing it.

    Returns
    -------
    numpy.ndarray
        One float per row, in the column's own unit.

    Raises
    ------
    InputError
        If a cell is not a finite number. The message names its row.
    """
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
        refuse_rows(table, name, wrong, problem)
    refuse_rows(table, name, np.isinf(values), "{} is not finite. Correct it or remove the row.")
    if not allow_missing:
        refuse_rows(table, name, np.isnan(values), _NO_VALUE)
    return values


def cell_labels(column: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Each row's place among the column's distinct cells, or -1 if it is empty, and their texts."""
    codes, distinct = pd.factorize(column)
    return codes, [re.sub(r"^(\d+)\.0$", r"\1", _spelling.cell_text(cell)) for cell in distinct]


def _distinct_texts(table: pd.DataFrame, name: Hashable) -> tuple[np.ndarray, list[str]]:
    """As `cell_labels`, but a missing value or a spreadsheet's error is refused."""
    codes, texts = cell_labels(table[name])
    # "None" is a fair label, of a treatment for instance.
    missing = [_spelling.is_missing(text) and text.casefold() != "none" for text in texts]
    refuse_rows(table, name, np.array([*missing, True])[codes], _NO_VALUE)
    errors = np.array([bool(re.fullmatch(r"#[A-Z/0]+[!?]", text)) for text in texts], dtype=bool)
    refuse_rows(table, name, errors[codes], "{} is a spreadsheet's error. Correct it.")
    return codes, texts


def labels(table: pd.DataFrame, name: Hashable) -> NDArray[np.str_]:
    """Read a column as labels, such as the names of batches.

    Parameters
    ----------
    table : pandas.DataFrame
        The table, usually from `read_table`.
    name : str or int
        The column, as `find_column` takes it.

    Returns
    -------
    numpy.ndarray
        One trimmed string per row. Labels that differ only by case take the first spelling.

    Raises
    ------
    InputError
        If a cell is empty or holds a spreadsheet's error.
    """
    codes, texts = _distinct_texts(table, find_column(table, name))
    first: dict[str, str] = {}
    return np.array([first.setdefault(folded(text), text) for text in texts], dtype=str)[codes]


def outcome_named(name: Hashable) -> bool | None:
    """Whether a column's name speaks of surviving (True), of breaking (False) or of neither."""
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)))
    words = re.findall(r"[a-z]+", re.sub(r"run[\s_-]+out", "runout", text))
    said = {_OUTCOMES.get(word, _OUTCOMES.get(word.removesuffix("s"))) for word in words} - {None}
    if len(said) != 1:
        return None
    return said.pop() != bool({"no", "not", "non"} & set(words))


def flags(table: pd.DataFrame, name: Hashable) -> NDArray[np.bool_]:
    """Read a column that says which specimens survived their test (are censored).

    Parameters
    ----------
    table : pandas.DataFrame
        The table, usually from `read_table`.
    name : str or int
        The column, as `find_column` takes it.

    Returns
    -------
    numpy.ndarray
        True where the cell is 1, yes, survived, runout or the like.

    Raises
    ------
    InputError
        If a cell is unclear, or if the column has a name such as "failed", under which 1 would
        mean the opposite.
    """
    name = find_column(table, name)
    codes, texts = _distinct_texts(table, name)
    words = [re.sub(r"(?<=[a-z])[\s_-]+", "", text.casefold()) for text in texts]
    meanings = _YES_NO | _OUTCOMES
    refuse_rows(
        table,
        name,
        np.array([word not in meanings for word in words], dtype=bool)[codes],
        "{} does not say whether the specimen survived. Write 1, yes or survived if it did, "
        "and 0, no or failed if it broke.",
    )
    if outcome_named(name) is False:
        refuse_rows(
            table,
            name,
            np.array([word in _YES_NO for word in words], dtype=bool)[codes],
            "{} would be read the wrong way round, because 1 and yes mean that the specimen "
            "survived. Write survived or failed, or give a column named censored.",
        )
    return np.array([meanings[word] for word in words], dtype=bool)[codes]


def column_or_array[T](
    table: pd.DataFrame, spec: Column, read: Callable[[pd.DataFrame, str], T], role: str
) -> T:
    """Read a column given by name, or an array given in its place."""
    if isinstance(spec, str):
        return read(table, spec.removeprefix("#") if spec not in table.columns else spec)
    values: np.ndarray | pd.api.extensions.ExtensionArray
    if isinstance(spec, pd.Series | pd.Index):
        values = in_row_order(spec, table.index, role).array
    else:  # Objects keep the types of a mixed list, but would cost a long array too much memory.
        values = spec if isinstance(spec, np.ndarray) else np.asarray(spec, dtype=object)
    if values.shape != (len(table),):
        raise InputError(
            f"{role} has {values.size} values for {len(table)} rows. Give one per row, or the "
            "name of a column."
        )
    return read(pd.DataFrame({role: values}, copy=False).infer_objects(), role)


def positive_column(table: pd.DataFrame, spec: Column, role: str) -> NDArray[np.float64]:
    """A column or array of sizes, stresses or lives."""
    values = column_or_array(table, spec, numbers, role)
    if (values <= 0).any():
        row = int(np.argmax(values <= 0))
        raise InputError(
            f"The {role} in {row_name(table, row)} is {values[row]:g}, but it must be "
            "positive. Correct or remove that row."
        )
    return values


def column_name(table: pd.DataFrame, spec: object) -> str | None:
    """The name of a column or of an array given in its place, if it has one."""
    name = getattr(spec, "name", None)
    if isinstance(spec, str):
        with suppress(InputError):
            name = find_column(table, spec if spec in table.columns else spec.removeprefix("#"))
    return name if isinstance(name, str) else None


def column_unit(table: pd.DataFrame, spec: object) -> str | None:
    """The unit of a column or of an array given in its place, if it is known."""
    name = column_name(table, spec)
    return None if name is None else split_unit(name, table)[1]
