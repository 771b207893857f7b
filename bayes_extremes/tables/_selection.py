"""Keep the rows of a table that hold given values."""

from collections.abc import Hashable, Mapping
from contextlib import suppress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.tables._columns import cell_labels, find_column, folded

_LISTED = 12


def _holds(table: pd.DataFrame, name: Hashable, wanted: str) -> NDArray[np.bool_]:
    """Which cells equal ``wanted``: as numbers or dates in such a column, else as labels."""
    column = table[name]
    with suppress(ValueError, TypeError):
        if column.dtype.kind in "iu" and wanted.isdecimal():  # A float would merge long ones.
            return (column == int(wanted)).to_numpy(bool, na_value=False)
        if column.dtype.kind in "fiu":
            mark = table.attrs.get("decimal", {}).get(name, ".")
            return (column == float(wanted.replace(mark, "."))).to_numpy(bool, na_value=False)
        if column.dtype.kind == "M" and wanted[4:5] == "-":
            return (column == pd.Timestamp(wanted)).to_numpy(bool, na_value=False)
    codes, texts = cell_labels(column)
    return np.array([*(folded(text) == folded(wanted) for text in texts), False])[codes]


def rows_where(table: pd.DataFrame, where: Mapping[str, object]) -> pd.DataFrame:
    """The rows in which every named column holds its value, with a note of how many they are."""
    if not isinstance(where, Mapping):
        raise InputError(f"where is {where!r}. Give columns and values, as in {{'station': 'A'}}.")
    for given, value in where.items():
        name, wanted = find_column(table, given), str(value).strip()
        keep = _holds(table, name, wanted)
        if not keep.any():
            texts = cell_labels(table[name])[1]
            listed = ", ".join(texts[:_LISTED]) + ", ..." * (len(texts) > _LISTED)
            raise InputError(
                f"--where leaves no row, as {name} is never {wanted!r}. "
                + (f"Choose from: {listed}." if texts else "That column is empty; name another.")
            )
        table = table[keep]
        note = f"Kept the {len(table):,} of {keep.size:,} rows whose {name} is {wanted}."
        table.attrs["notes"] = [*table.attrs.get("notes", ()), note]
    return table
