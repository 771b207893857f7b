"""What `tables` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.tables._columns import (
    Column,
    cell_labels,
    column_name,
    column_or_array,
    column_unit,
    outcome_named,
    positive_column,
    refuse_rows,
)
from bayes_extremes.tables._dates import MONTHS, month_number
from bayes_extremes.tables._durations import SECONDS, Duration
from bayes_extremes.tables._files import on_disk
from bayes_extremes.tables._records import (
    MissingCodes,
    TableLike,
    missing_codes,
    readings,
    record_table,
    refuse_codes,
    row_times,
)
from bayes_extremes.tables._rows import in_row_order, rows_for
from bayes_extremes.tables._spelling import is_missing
from bayes_extremes.tables._units import count_multiplier

__all__ = [
    "MONTHS",
    "SECONDS",
    "Column",
    "Duration",
    "MissingCodes",
    "TableLike",
    "cell_labels",
    "column_name",
    "column_or_array",
    "column_unit",
    "count_multiplier",
    "in_row_order",
    "is_missing",
    "missing_codes",
    "month_number",
    "on_disk",
    "outcome_named",
    "positive_column",
    "readings",
    "record_table",
    "refuse_codes",
    "refuse_rows",
    "row_times",
    "rows_for",
]
