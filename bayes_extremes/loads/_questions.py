"""What is asked of a load fit, checked: periods, lives, and the conditions that hold in them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes import _limits, tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import SECONDS_PER_YEAR, Model, checked_probability, listed
from bayes_extremes.loads._checks import span_text
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._future import Outlook, block_years
from bayes_extremes.loads._types import Durations, TimeLike
from bayes_extremes.loads.record import HOURS_PER_YEAR, hours_at
from bayes_extremes.loads.tail import Tail, covers_the_year
from bayes_extremes.tables.internal import Duration

_MOST_YEARS = 1e9


@dataclass(frozen=True)
class Questions:
    """What is asked of a load fit, checked; periods and lives in years."""

    periods: tuple[float, ...]
    lives: tuple[float, ...]
    loads: tuple[float, ...]
    probabilities: tuple[float, ...]
    outlook: Outlook


def checked_years(duration: Duration, what: str) -> float:
    """A duration in years. ``what`` names it in messages."""
    years = tables.duration(duration, what=what) / SECONDS_PER_YEAR
    if years > _MOST_YEARS:
        raise InputError(f"A {what} of {duration} is past all meaning. Check its unit.")
    return years


def checked_period(tail: Tail, duration: Duration) -> float:
    """A return period in years. For block maxima it must be longer than a block."""
    years = checked_years(duration, "return period")
    if tail.threshold is None and years <= block_years(tail):
        raise InputError(
            f"With block maxima, a return period must be longer than a block, "
            f"{span_text(block_years(tail))}. Give a longer one, or ask for that --life."
        )
    return years


def _covariate_ends(
    tail: Tail, hours: float, covariate: ArrayLike | None
) -> tuple[float, float] | None:
    """The centred covariate at the start and at the end of a life; None for the record's climate.

    For a trend in time both are those of the start, and the life is added later.
    """
    if tail.record.covariate is None:
        if covariate is not None:
            raise InputError("The model has no covariate. Leave its value out, or fit with one.")
        return (hours / HOURS_PER_YEAR - tail.sequence.reference,) * 2
    if covariate is None:
        return None
    ends = np.ravel(np.asarray(covariate, dtype=float)) - tail.sequence.reference
    if ends.size not in (1, 2) or not np.isfinite(ends).all():
        raise InputError("Give the covariate as one number, or two for the life's start and end.")
    return float(ends[0]), float(ends[-1])


def checked_outlook(tail: Tail, start: TimeLike | None, covariate: ArrayLike | None) -> Outlook:
    """The conditions in a period. Raise `InputError` for any that the model cannot heed."""
    record, sequence = tail.record, tail.sequence
    if start is None:
        return Outlook(_covariate_ends(tail, record.spans[-1, 1], covariate))
    by_month = sequence.parts is not None and sequence.parts.by == "month"
    # An averaged fit of a dated year looked for seasons, so any start will do if it found none.
    seasonless = sequence.window is not None and not sequence.parts and covers_the_year(record)
    if not (by_month or seasonless or (sequence.trends and record.covariate is None)):
        raise InputError(
            "A start matters only with a trend in time or with seasons. Leave it out, or add "
            "--trend or --seasonal yes."
        )
    hours = hours_at(record, start)
    return Outlook(_covariate_ends(tail, hours, covariate), hours)


def checked_questions(
    model: Model[LoadData, Any],
    *,
    return_period: Durations | None = None,
    life: Durations | None = None,
    load: ArrayLike = (),
    probability: ArrayLike = (),
    start: TimeLike | None = None,
    covariate: ArrayLike | None = None,
) -> Questions:
    """Check the arguments of `LoadFit.answer`. It needs no fit, so it can fail early."""
    tail = model.data.tail
    loads = [float(level) for level in listed(load)]
    probabilities = [checked_probability(float(p)) for p in listed(probability)]
    if not all(map(math.isfinite, loads)):
        raise InputError("A load must be a finite number. Correct it.")
    usual_periods = ["10y", "50y", "100y"] if life is None else []
    usual_lives = ["50y"] if loads or probabilities or return_period is None else []
    periods = usual_periods if return_period is None else listed(return_period)
    lives = usual_lives if life is None else listed(life)
    _limits.few_questions(periods, lives, loads, probabilities)
    return Questions(
        tuple(checked_period(tail, period) for period in periods),
        tuple(checked_years(length, "life") for length in lives),
        tuple(loads),
        tuple(probabilities),
        checked_outlook(tail, start, covariate),
    )
