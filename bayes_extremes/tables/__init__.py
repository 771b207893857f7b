"""Users' tables: read a file as it was saved, then take checked columns from it."""

from bayes_extremes.tables._columns import find_column, labels, numbers, row_name
from bayes_extremes.tables._durations import duration, duration_text
from bayes_extremes.tables._outcomes import flags
from bayes_extremes.tables._reading import as_table, read_table
from bayes_extremes.tables._times import Times, times
from bayes_extremes.tables._units import split_unit

__all__ = [
    "Times",
    "as_table",
    "duration",
    "duration_text",
    "find_column",
    "flags",
    "labels",
    "numbers",
    "read_table",
    "row_name",
    "split_unit",
    "times",
]
