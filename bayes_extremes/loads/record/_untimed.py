"""Values that come without times: a series in its own order, or a list of independent peaks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.loads.record._exposure import Rows, events_record
from bayes_extremes.loads.record._record import HOURS_PER_YEAR, Record
from bayes_extremes.ops.internal import Array

ASSUMED_ANNUAL = CodedWarning(
    "assumed-annual",
    "The maxima have no times, so each is taken as that of one year. If the blocks have another "
    "length, give --step.",
)
ONE_A_YEAR = CodedWarning(
    "assumed-annual",
    "There are as many values as years, so each is taken as the maximum of one year. Give --kind "
    "maxima to confirm this, or --kind events if they are the largest peaks of the whole time.",
)


def _order(values: Array) -> str:
    """Whether the values are "ranked" by size, "dependent" on their neighbours, or neither."""
    ranks = pd.Series(values[~np.isnan(values)][:200_000]).rank().to_numpy()
    if ranks.size < 5 or not np.ptp(ranks):
        return "independent"
    steps = np.diff(ranks)
    if min(np.mean(steps > 0), np.mean(steps < 0)) < 0.05 and (
        abs(np.corrcoef(ranks, np.arange(ranks.size))[0, 1]) > 0.8
    ):
        return "ranked"
    ranks = ranks - ranks.mean()
    correlation = ranks[1:] @ ranks[:-1] / (ranks @ ranks)
    return "dependent" if correlation > 3 / ranks.size**0.5 else "independent"


def peaks_duration(
    values: Array,
    kind: str | None,
    step: float | None,
    per_year: float | None,
    duration: float | None,
    notes: list[str],
) -> float | None:
    """The hours in which the values came, if they are peaks and not a series or maxima."""
    hours = duration or (values.size / per_year * HOURS_PER_YEAR if per_year else None)
    if kind == "events":
        if hours is None or step or (duration and per_year):
            raise InputError(
                "Events need a time scale, and only one. Give --time or, for independent peaks "
                "without times, either --duration or --per-year."
            )
        return hours
    if kind is not None or hours is None or step or (duration and per_year):
        return None
    if abs(hours / values.size / HOURS_PER_YEAR - 1) < 0.003:
        return None
    order = _order(values)
    if duration and order == "dependent":
        notes.append("Neighbouring values are alike, so they are not independent peaks.")
    return hours if order == "ranked" or (duration and order == "independent") else None


def peaks_record(rows: Rows, duration: float, trigger: float | None, notes: list[str]) -> Record:
    """Independent peaks, spread evenly over the duration in the order of the table."""
    hours = (np.arange(rows.values.size) + 0.5) * duration / rows.values.size
    rows = replace(rows, hours=hours)
    record = events_record(rows, None, np.empty((0, 2)), duration, trigger, notes)
    return replace(record, timed=False)
