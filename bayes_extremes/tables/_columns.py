"""Take one column from a table as numbers or labels, naming the row that is wrong."""

import re
import unicodedata
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.tables import _spelling
from bayes_extremes.tables._rows import in_row_order
from bayes_extremes.tables._units import split_unit

type Column = str | ArrayLike  # the name of a column, or one value per row in its place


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
        The column's exact name; its name ignoring case, spaces and underscores; that name
        without its unit; or its number, counted from 1. They are tried in that order.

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
    matches = matches or [k for k in columns if _joined(split_unit(k)[0]) == _joined(name)]
    numbered = re.compile(re.escape(folded(name)) + r" #\d+")  # as `read_table` names repeats
    if not matches and (repeats := [k for k in columns if numbered.fullmatch(folded(k))]):
        listed = ", ".join(map(repr, repeats))
        raise InputError(f"There are {len(repeats)} columns named {name!r}. Choose from {listed}.")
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
        if wrong.any() and str(column.iloc[wrong.argmax()]).startswith("="):
            problem = "the formula {} has no result. Open the workbook and save it again."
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


def distinct_texts(table: pd.DataFrame, name: Hashable) -> tuple[np.ndarray, list[str]]:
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
    codes, texts = distinct_texts(table, find_column(table, name))
    first: dict[str, str] = {}
    return np.array([first.setdefault(folded(text), text) for text in texts], dtype=str)[codes]


def is_label(spec: object) -> bool:
    """Whether this names a column, by text or by a whole number, and is not an array."""
    return isinstance(spec, str | int | np.integer) and not isinstance(spec, bool)


def flat(values: ArrayLike) -> ArrayLike:
    """A DataFrame or an array of one column as that column, and a DataArray as its values."""
    if isinstance(values, pd.DataFrame):
        return values.iloc[:, 0] if values.shape[1] == 1 else values
    if hasattr(values, "dims"):
        values = np.asarray(values)
    return values[:, 0] if isinstance(values, np.ndarray) and values.shape[1:] == (1,) else values


def column_or_array[T](
    table: pd.DataFrame, spec: Column, read: Callable[[pd.DataFrame, str], T], role: str
) -> T:
    """Read a column given by name, or an array given in its place."""
    if isinstance(spec, str):
        return read(table, spec.removeprefix("#") if spec not in table.columns else spec)
    if is_label(spec):
        return read(table, cast(str, spec))
    spec = flat(spec)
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
    name = getattr(flat(spec) if isinstance(spec, pd.DataFrame) else spec, "name", None)
    if is_label(spec):
        with suppress(InputError):
            plain = spec if spec in table.columns else str(spec).removeprefix("#")
            name = str(find_column(table, plain))
    return name if isinstance(name, str) else None


def column_unit(table: pd.DataFrame, spec: object) -> str | None:
    """The unit of a column or of an array given in its place, if it is known."""
    name = column_name(table, spec)
    return None if name is None else split_unit(name, table)[1]
