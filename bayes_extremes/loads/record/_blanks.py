"""What blank cells stand for: a coarser step, calm, or no observation."""

from dataclasses import replace

import numpy as np

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.loads._types import Mask
from bayes_extremes.loads.record._exposure import Rows, counted
from bayes_extremes.loads.record._record import Record, length_text
from bayes_extremes.loads.record._spacing import usual_step
from bayes_extremes.ops.internal import Array

CALM = -np.inf  # Stands for a calm row until the resolution is known.
_FEW = 12


def without_filler_rows(rows: Rows, notes: list[str]) -> Rows:
    """Drop the blank rows, if the values come on a regular step that is longer than the rows'."""
    present = ~np.isnan(rows.values)
    if present.mean() > 0.6 or np.unique(hours := rows.hours[present]).size < _FEW:
        return rows
    (step, share), (row_step, row_share) = usual_step(hours), usual_step(rows.hours)
    # Values that are missing at random leave at most a quarter of the gaps at one longer step.
    if min(share, row_share) < (0.5 if hours.size > 50 else 0.7) or step < 1.5 * row_step:
        return rows
    notes.append(
        f"The values come every {length_text(step)} on rows {length_text(row_step)} apart, so each "
        f"stands for the longer step, and {counted((~present).sum(), 'blank row')} were left out."
    )
    return rows.take(present)


def _slower_stretch(hours: Array, step: float) -> CodedWarning | None:
    """The warning that a good part of the values come on a longer step than the rest."""
    jumps = np.round(np.diff(hours) / step)
    steady = (jumps[2:] > 1) & (jumps[2:] == jumps[1:-1]) & (jumps[2:] == jumps[:-2])
    slow = jumps[2:][steady]
    if slow.size < 20 or slow.size < 0.5 * np.count_nonzero(jumps > 1):
        return None
    if slow.sum() < 0.1 * jumps.sum():
        return None
    longer = length_text(float(np.median(slow)) * step)
    return CodedWarning(
        "changed-step",
        f"For {length_text(slow.sum() * step)} the values come only every {longer}, and the blank "
        f"rows between them do not count as observed. Give --step '{longer}' to take the most "
        "severe value in each longer step.",
    )


def _stops_sharply(blank: Mask, record: Record) -> bool:
    """Whether blanks are scattered, and the values stop at a sharp edge."""
    if np.count_nonzero(blank[1:] & ~blank[:-1]) < max(10, 0.02 * record.values.size):
        return False
    least, low, middle = np.quantile(record.values, [0, 0.1, 0.5])
    # Where calm is written as 0, a blank is something else.
    return not ((least == 0 and not record.minima) or low - least > 0.45 * (middle - low))


def _maybe_calm(rows: Rows, record: Record, occasional: bool) -> CodedWarning | None:
    """The warning that blanks are many, and that the publisher or the values suggest calm."""
    blank = np.isnan(rows.values)
    if blank.mean() < 0.1 or not (occasional or _stops_sharply(blank, record)):
        return None
    sign = (
        "this publisher leaves a blank when there is little or nothing to report"
        if occasional
        else f"the values stop sharply at {record.sign * record.values.min():g}, as if milder ones "
        "were not written down"
    )
    return CodedWarning(
        "blank-may-be-calm",
        f"{blank.mean():.0%} of the rows are blank, and {sign}. The blank rows do not count as "
        "observed, which overstates the loads if they were calm. Give --blank calm if they were, "
        "or --blank missing if nothing was measured.",
    )


def blank_warnings(rows: Rows, record: Record, occasional: bool) -> list[CodedWarning]:
    """Warn if the blank rows, taken as not observed, seem to mean something else."""
    if record.kind == "maxima" or not np.isnan(rows.values).any():
        return []
    assert record.hours is not None
    slower = _slower_stretch(record.hours, record.step_hours) if record.step_hours else None
    warning = slower or _maybe_calm(rows, record, occasional)
    return [warning] if warning else []


def with_calm(record: Record, trigger: float | None, notes: list[str]) -> Record:
    """Store the calm rows of a series as one value, a step below the least that was recorded."""
    calm = record.values == CALM
    if trigger is not None:
        if short := np.count_nonzero(~calm & (record.values < trigger)):
            notes.append(f"Read {counted(short, 'value')} short of the trigger as calm.")
        calm = record.values < trigger
    levels = np.unique(record.values[~calm])
    if levels.size < 2:
        raise InputError("Fewer than two different values reach the trigger. Correct --trigger.")
    if not calm.any():
        notes.append("No row is blank, so none was read as calm.")
        return replace(record, trigger=trigger)
    step = record.resolution or float(np.diff(levels).min())
    trigger = float(levels[0] - step / 2) if trigger is None else trigger
    level = float(f"{min(levels[0] - step, trigger - step / 2):.15g}")
    longest = np.diff(np.flatnonzero(np.concatenate([[True], ~calm, [True]]))).max() - 1
    notes.append(
        f"Counted {counted(calm.sum(), 'calm row')} as observed and short of "
        f"{record.sign * levels[0]:g}. The longest calm lasts "
        f"{length_text(longest * (record.step_hours or 0.0))}; give --outage for any time when "
        "nothing was measured."
    )
    return replace(record, values=np.where(calm, level, record.values), trigger=trigger)


def refuse_calm_maxima(maxima: Record, trigger: float | None) -> None:
    """Raise `InputError` if a whole block was calm: its maximum is only known to be small."""
    if trigger is not None and (blocks := np.count_nonzero(maxima.values < trigger)):
        raise InputError(
            f"Nothing but calm was recorded in {counted(blocks, 'block')}, so the maximum there is "
            "unknown. Leave out --blocks, or give --kind events to fit the recorded values."
        )
