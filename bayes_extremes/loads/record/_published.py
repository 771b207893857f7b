"""What a publisher says of a record: its kind, its gaps, and its flags on single values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.loads._types import Indices
from bayes_extremes.loads.record._calendar import inside
from bayes_extremes.loads.record._exposure import Rows, counted
from bayes_extremes.loads.record._history import EarlyRows, HistoricOptions, with_history
from bayes_extremes.loads.record._record import HOURS_PER_YEAR, Record
from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import Flagged, Treatment, reading_text

type Flags = Sequence[tuple[Flagged, Array]]  # each flag, with the values that carry it

# A load that the record exceeds more often than this, per year, could well have gone unnoticed.
_REMARKABLE = 0.2


@dataclass(frozen=True, eq=False)
class HistoricRows:
    """The positions of the rows flagged as historic, and the year since which each is highest."""

    positions: Indices
    highest_since: Array

    @classmethod
    def of(cls, frame: pd.DataFrame, flags: Flags) -> "HistoricRows | None":
        """The table's historic rows, if it has any."""
        masks = [flag.rows for flag, _ in flags if flag.treatment is Treatment.HISTORIC]
        if not masks:
            return None
        since = np.full(len(frame), np.nan)
        if "year_last_pk" in frame.columns:
            since = tables.numbers(frame, "year_last_pk", allow_missing=True)
        return cls(np.flatnonzero(np.any(masks, axis=0)), since)

    def split(self, rows: Rows) -> tuple[Rows, Rows]:
        """These rows, and the others."""
        historic = np.isin(rows.positions, self.positions)
        if np.count_nonzero(~historic) < 2:
            raise InputError(
                "Nearly every value is flagged as historic, so there is no continuous record. "
                "Give --keep-flagged if they are the maxima of years that were observed anyway."
            )
        return rows.take(historic), rows.take(~historic)


def flag_warnings(flags: Flags, record: Record) -> list[CodedWarning]:
    """Warn of doubtful values among the severe ones, and of severe values that were left out."""
    share = 0.0 if record.kind == "maxima" else 0.5 if record.kind == "events" else 0.99
    clauses = []
    for flag, given in flags:
        values = record.sign * given[~np.isnan(given)]
        if flag.treatment not in (Treatment.DOUBT, Treatment.LEAVE_OUT) or not values.size:
            continue
        kept = flag.treatment is Treatment.DOUBT
        if values.max() >= np.quantile(record.values, share if kept else max(share, 0.9)):
            most = reading_text(record.sign * values.max())
            clauses.append(
                f"{counted(values.size, 'value')}, the most severe {most}, "
                f"as {flag.meaning} ({'kept' if kept else 'left out'})"
            )
    if not clauses:
        return []
    message = (
        f"The file flags {'; and '.join(clauses)}. Check that this suits your purpose: --outage "
        "leaves a period out, and --keep-flagged keeps every value."
    )
    return [CodedWarning("flagged-values", message)]


def _gap_hours(record: Record, hours: Array) -> float:
    """The length of the gaps that hold these times. One after the record ends at its last."""
    after = np.unique(np.searchsorted(record.spans[:, 1], hours, side="right"))
    years_on = np.floor((hours.max(initial=0) - record.spans[-1, 1]) / HOURS_PER_YEAR) + 1
    ends = np.append(record.spans[1:, 0], record.spans[-1, 1] + years_on * HOURS_PER_YEAR)
    return float((ends - record.spans[:, 1])[after - 1].sum())


def _with_level(
    record: Record,
    flagged: Rows,
    early: EarlyRows,
    begins: float,
    options: HistoricOptions,
    notes: list[str],
) -> Record:
    """Add the history in which only the flagged and the early rows reached the options' level."""
    before = flagged.hours < begins
    hours = np.append(early.hours, flagged.hours[before])
    order = np.argsort(hours, kind="stable")
    early = replace(
        early,
        values=np.append(early.values, flagged.values[before])[order],
        hours=hours[order],
        later=tuple(flagged.values[~before].tolist()),
        later_hours=_gap_hours(record, flagged.hours[~before] - begins),
    )
    return with_history(record, early, begins, options, notes)


def with_flagged_history(
    record: Record,
    flagged: Rows,
    since: Array,
    early: EarlyRows | None,
    begins: float,
    options: HistoricOptions,
    notes: list[str],
) -> Record:
    """Add the rows flagged as historic. Unless given, the level is the least of them that is safe.

    ``since`` is that of `HistoricRows`, and the other arguments are those of `with_history`.
    """
    total, unmeasured = flagged.values.size, int(np.isnan(flagged.values).sum())
    flagged = flagged.take(
        ~np.isnan(flagged.values) & ~inside(flagged.hours - begins, record.spans)
    )
    early = early or EarlyRows(np.empty(0), np.empty(0), begins, flagged.start)
    if options.level is not None:
        flagged = flagged.take(flagged.values >= options.level)
        if left_out := total - flagged.values.size:
            notes.append(
                f"Left out {counted(left_out, 'historic row')}: without a value, short of "
                "--historic-level, or in a year that has another."
            )
        return _with_level(record, flagged, early, begins, options, notes)
    usable = not record.minima and record.covariate is None
    for level in np.unique(flagged.values).tolist() if usable else ():
        if np.count_nonzero(record.values > level) > _REMARKABLE * record.exposure_years:
            continue
        rows = flagged.take(flagged.values >= level)
        chosen = replace(options, level=level)
        # Nothing exceeded the least of them since the year that the publisher gives with it.
        year = since[rows.positions[rows.values.argmin()]]
        attempts = [replace(chosen, start=f"{year + 1:.0f}")] if year > 0 else []
        for attempt in [chosen] if options.start is not None else [*attempts, chosen]:
            own_notes: list[str] = []
            try:
                result = _with_level(record, rows, early, begins, attempt, own_notes)
            except InputError:
                if options.start is not None:
                    raise
                continue
            if result.warnings == record.warnings:
                notes += own_notes
                return _warned(result, total, rows.values.size, unmeasured)
    return _warned(record, total, 0, unmeasured)


def _warned(record: Record, total: int, used: int, unmeasured: int) -> Record:
    message = f"The file flags {counted(total, 'peak')} as historic, not as ordinary observations. "
    if record.history:
        message += (
            f"The fit assumes that in {record.history.years:.0f} unrecorded years only {used} of "
            f"them reached {record.sign * record.history.level:g}. "
        )
    if total > used:
        why = "too mild to be sure that none was missed, or of no use with these options"
        counts = {"without a value": unmeasured, why: total - used - unmeasured}
        message += f"Left out {' and '.join(f'{n} {text}' for text, n in counts.items() if n)}. "
    message += (
        "Give --historic-level, the level that could not have gone unnoticed, and --historic-start "
        "if you know better; --outage over their years leaves them out."
    )
    return replace(record, warnings=(*record.warnings, CodedWarning("historic-peaks", message)))
