"""Checks of the options that say how to read a record."""

import math
from collections.abc import Mapping

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.loads.record._calendar import parse_month
from bayes_extremes.tables.internal import Duration

_BLOCKS = {"calendar": 1, "year": 1, "annual": 1, "water": 10}


def checked_number(
    given: float | str, flag: str, low: float = -math.inf, high: float = math.inf
) -> float:
    """A finite number within limits. ``flag`` names the option in messages."""
    try:
        if low <= float(given) <= high and math.isfinite(float(given)):
            return float(given)
    except (TypeError, ValueError):
        pass
    wanted = "a number" if low < 0 else "a positive number" if high > 1 else "a share from 0 to 1"
    raise InputError(f"{flag} is {given!r}. Give {wanted}.")


def duration_hours(given: Duration | None, what: str) -> float | None:
    """A duration in hours, if one was given."""
    return None if given is None else tables.duration(given, what=what) / 3600


def refuse_unused(what: str, options: Mapping[str, object]) -> None:
    """Raise `InputError` if any of these options, which do not apply to ``what``, was given."""
    for flag, given in options.items():
        if given is not None:
            raise InputError(f"--{flag} does not apply to {what}. Leave it out.")


def block_month(blocks: str | None) -> int:
    """The month in which each yearly block begins, from 1 to 12."""
    month = _BLOCKS.get(str(blocks or "calendar").lower()) or parse_month(blocks)
    if month is None:
        raise InputError(
            f"Unknown blocks {blocks!r}. Give --blocks calendar, water (from October), or the "
            "month in which the year begins."
        )
    return month
