"""What `tables` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.tables._columns import (
    column_name,
    column_or_array,
    column_unit,
    positive_column,
)
from bayes_extremes.tables._dates import MONTHS, month_number
from bayes_extremes.tables._durations import SECONDS
from bayes_extremes.tables._files import on_disk
from bayes_extremes.tables._records import readings, record_table, refuse_codes, row_times

__all__ = [
    "MONTHS",
    "SECONDS",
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
