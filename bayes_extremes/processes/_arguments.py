"""Checks and conversions that the functions of this package share."""

import math
from numbers import Real
from typing import Any

import numpy as np

from bayes_extremes import tables
from bayes_extremes.errors import InputError


def positive(value: Any, what: str) -> float:
    """A finite number above zero."""
    if not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise InputError(f"{what} is {value!r}, but it must be a positive number. Correct it.")
    return float(value)


def share_of_time(share: float) -> float:
    """An ``active_share``."""
    if not 0 < share <= 1:
        raise InputError(f"active_share is {share}. Give a share above 0, at most 1.")
    return share


def seconds(period: Any, what: str = "period") -> Any:
    """A duration such as ``"3h"``, a bare number of seconds, or an array of either."""
    if np.ndim(period):
        return np.array([seconds(item, what) for item in period])
    if isinstance(period, Real) and not isinstance(period, np.timedelta64):
        return positive(period, f"The {what}")
    return tables.duration(period, what=what)


def as_given(values: Any) -> Any:
    """A float for a single value, and otherwise the array."""
    return np.asarray(values) if np.ndim(values) else float(values)
