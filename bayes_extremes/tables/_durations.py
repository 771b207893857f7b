"""Lengths of time, as people write them."""

import math
import re
from datetime import timedelta

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError

type Duration = str | timedelta | np.timedelta64  # text carries its unit, as in "75y"

DAY = 86400.0
YEAR = 365.25 * DAY
_SPELLINGS = {
    1e-9: "ns nanosecond nanoseconds",
    1e-6: "us µs μs microsecond microseconds",
    1e-3: "ms msec millisecond milliseconds",
    1.0: "s sec secs second seconds",
    60.0: "min mins minute minutes",
    3600.0: "h hr hrs hour hours",
    DAY: "d day days",
    7 * DAY: "w wk wks week weeks",
    YEAR / 12: "mo month months",
    YEAR: "y a yr yrs year years",
}
SECONDS = {word: size for size, words in _SPELLINGS.items() for word in words.split()}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_PART = re.compile(rf"({_NUMBER})[\s-]*([a-zµμ]+)\s*")


def duration(text: object, *, what: str = "duration") -> float:
    """Convert a length of time to seconds.

    Parameters
    ----------
    text : str or timedelta
        A number with its unit, such as "0.25s", "10min", "1h 30min" or "75 years". A year is
        365.25 days, and a month is a twelfth of that.
    what : str, default "duration"
        What error messages call the quantity.

    Returns
    -------
    float
        The length in seconds.

    Raises
    ------
    InputError
        If the unit is missing or unclear, or the length is not positive.

    Examples
    --------
    >>> import bayes_extremes as bx
    >>> bx.tables.duration("1h 30min")
    5400.0
    """
    if isinstance(text, timedelta | np.timedelta64):
        try:
            seconds = pd.Timedelta(text) / pd.Timedelta(seconds=1)
        except ValueError:
            raise InputError(f"The {what} {text!r} has no fixed length. Write it as 75y.") from None
    else:
        seconds = _written(str(text).strip(), what)
    if not 0 < seconds < math.inf:
        raise InputError(f"The {what} is {text}, but it must be longer than zero. Correct it.")
    return float(seconds)


def _written(text: str, what: str) -> float:
    body = text.lower().lstrip("+-")
    if re.fullmatch(_NUMBER, body):
        raise InputError(
            f"The {what} {text} has no unit. Add one, as in {body}y, {body}d, {body}h, {body}min "
            f"or {body}s."
        )
    parts = _PART.findall(body) if re.fullmatch(f"(?:{_PART.pattern})+", body) else []
    for number, unit in parts:
        if unit == "m":
            raise InputError(
                f"The {what} {text!r} could be minutes or months. Write {number}min or {number}mo."
            )
    if not parts or any(unit not in SECONDS for _, unit in parts):
        raise InputError(
            f"The {what} {text!r} is not a length of time. Write a number and one of s, min, h, "
            "d, w, mo or y, as in 10min or 75y."
        )
    total = sum(float(number) * SECONDS[unit] for number, unit in parts)
    return -total if text.startswith("-") else total


def duration_text(seconds: float) -> str:
    """Write a length of time for people to read.

    Parameters
    ----------
    seconds : float
        The length in seconds.

    Returns
    -------
    str
        Three digits in the largest unit that fits, such as "0.25 s", "15 hours" or "75 years".
    """
    for size, unit in ((YEAR, "year"), (DAY, "day"), (3600.0, "hour"), (60.0, "minute")):
        if seconds >= size * 0.9995:
            count = seconds / size
            number = f"{count:,.0f}" if count >= 999.5 else f"{count:.3g}"
            return f"{number} {unit}{'' if number == '1' else 's'}"
    return f"{seconds:.3g} s"
