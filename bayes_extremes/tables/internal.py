"""What `tables` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.tables._columns import (
    Column,
    cell_labels,
    column_name,
    column_or_array,
    column_unit,
    positive_column,
    refuse_rows,
)
from bayes_extremes.tables._dates import MONTHS, month_number
from bayes_extremes.tables._declared import Declared, declared
from bayes_extremes.tables._durations import SECONDS, Duration
from bayes_extremes.tables._files import on_disk
from bayes_extremes.tables._outcomes import outcome_named
from bayes_extremes.tables._qualifiers import Flagged, Treatment, flag_columns
from bayes_extremes.tables._records import (
    TableLike,
    evident_time,
    record_table,
    row_times,
    site_table,
    time_columns,
)
from bayes_extremes.tables._rows import in_row_order, rows_for
from bayes_extremes.tables._spelling import is_missing, reading_text
from bayes_extremes.tables._survey import ColumnSurvey, likely_time, survey
from bayes_extremes.tables._units import count_multiplier
from bayes_extremes.tables._values import (
    MissingCodes,
    missing_codes,
    readings,
    refuse_codes,
    standing_out,
)
from bayes_extremes.tables._wide import is_spread

__all__ = [
    "MONTHS",
    "SECONDS",
    "Column",
    "ColumnSurvey",
    "Declared",
    "Duration",
    "Flagged",
    "MissingCodes",
    "TableLike",
    "Treatment",
    "cell_labels",
    "column_name",
    "column_or_array",
    "column_unit",
    "count_multiplier",
    "declared",
    "evident_time",
    "flag_columns",
    "in_row_order",
    "is_missing",
    "is_spread",
    "likely_time",
    "missing_codes",
    "month_number",
    "on_disk",
    "outcome_named",
    "positive_column",
    "reading_text",
    "readings",
    "record_table",
    "refuse_codes",
    "refuse_rows",
    "row_times",
    "rows_for",
    "site_table",
    "standing_out",
    "survey",
    "time_columns",
]
