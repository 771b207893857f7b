"""Which row each value belongs to, when a pandas Series is given beside a table or other Series."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError

POSITION = "position"  # names the index of a table made from arrays, whose rows have no labels


def _only_counts(index: pd.Index) -> bool:
    return index.equals(pd.RangeIndex(len(index)))


def in_row_order[T](given: T, rows: pd.Index, role: str) -> T:
    """Put a Series in the order of these rows, by its index. Anything else is left as it is.

    Position decides only where one side has no labels of its own. A wrong length is left for the
    caller to refuse.
    """
    if not isinstance(given, pd.Series) or len(given) != len(rows) or given.index.equals(rows):
        return given
    labels = given.index
    if rows.name == POSITION != labels.name:
        return given
    if labels.is_unique and rows.is_unique and (places := labels.get_indexer(rows)).min() >= 0:
        return cast(T, given.iloc[places])
    in_file_order = rows.name == "line" != labels.name and labels.is_monotonic_increasing
    if in_file_order or _only_counts(labels) or _only_counts(rows):
        return given
    raise InputError(
        f"The index of {role} does not match the other columns', so its values cannot be paired "
        "with their rows. Take it from the same table, or pair by position with .to_numpy()."
    )


def table_of_columns(columns: Mapping[str, Any]) -> pd.DataFrame:
    """A table in the order of its first Series, whose labels it keeps unless they are times."""
    rows = next((each.index for each in columns.values() if isinstance(each, pd.Series)), None)
    if rows is None:
        return pd.DataFrame(dict(columns)).rename_axis(POSITION)
    ordered = {name: in_row_order(each, rows, str(name)) for name, each in columns.items()}
    table = pd.DataFrame(
        {k: v.array if isinstance(v, pd.Series) else v for k, v in ordered.items()}
    )
    if isinstance(rows, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return table.rename_axis(POSITION)  # a record would take such an index for its times
    return table.set_axis(rows.set_names([None] * rows.nlevels))


def rows_for(role: str, columns: Mapping[str, object]) -> pd.DataFrame:
    """A table of the column ``role`` alone, for a model that was given arrays and no table.

    Its rows are those of the first Series among the columns.
    """
    values = np.ravel(cast(Any, columns[role]))
    series = (each for each in (columns[role], *columns.values()) if isinstance(each, pd.Series))
    rows = next((each.index for each in series if len(each) == values.size), None)
    return pd.DataFrame({role: values}, rows)
