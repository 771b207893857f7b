"""Reading a load record: its kind, its times and the time that was really observed.

This is not public: any release may change it.
"""

from bayes_extremes.loads.record._calendar import (
    hours_between,
    month_edges,
    month_name,
    season_hours,
)
from bayes_extremes.loads.record._reading import read_record
from bayes_extremes.loads.record._record import (
    HOURS_PER_YEAR,
    History,
    Record,
    from_stored,
    hours_at,
    record_facts,
    time_text,
    to_stored,
    without_rows,
)

__all__ = [
    "HOURS_PER_YEAR",
    "History",
    "Record",
    "from_stored",
    "hours_at",
    "hours_between",
    "month_edges",
    "month_name",
    "read_record",
    "record_facts",
    "season_hours",
    "time_text",
    "to_stored",
    "without_rows",
]
