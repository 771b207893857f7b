"""What `tables` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.tables._columns import (
    Column,
    column_name,
    column_or_array,
    column_unit,
    positive_column,
)
from bayes_extremes.tables._dates import MONTHS, month_number
from bayes_extremes.tables._durations import SECONDS, Duration
from bayes_extremes.tables._files import on_disk
from bayes_extremes.tables._records import (
    MissingCodes,
    TableLike,
    readings,
    record_table,
    refuse_codes,
    row_times,
)

__all__ = [
    "MONTHS",
    "SECONDS",
    "Column",
    "Duration",
    "MissingCodes",
    "TableLike",
    "column_name",
    "column_or_array",
    "column_unit",
    "month_number",
    "on_disk",
    "positive_column",
    "readings",
    "record_table",
    "refuse_codes",
    "row_times",
]
