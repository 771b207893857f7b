"""Checks and conversions that the functions of this package share."""

import math
from collections.abc import Sequence
from datetime import timedelta
from numbers import Real
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array

# A duration such as "3h", or a bare number of seconds.
type Duration = str | float | timedelta | np.timedelta64
type Durations = Duration | Sequence[Duration] | Array
# A float where one value was asked for, and an array where several were.
type Values = float | Array
type Indices = NDArray[np.intp]
type Seed = int | np.random.Generator | np.random.SeedSequence | None


def positive(value: object, what: str) -> float:
    """Return the value as a float, or raise `InputError` unless it is finite and above zero."""
    if not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise InputError(f"{what} is {value!r}, but it must be a positive number. Correct it.")
    return float(value)


def share_of_time(share: float) -> float:
    """Return an ``active_share``, or raise `InputError` unless it is above 0 and at most 1."""
    if not 0 < share <= 1:
        raise InputError(f"active_share is {share}. Give a share above 0, at most 1.")
    return share


@overload
def seconds(period: Duration, what: str = ...) -> float: ...
@overload
def seconds(period: Durations, what: str = ...) -> Values: ...
def seconds(period: Any, what: str = "period") -> Values:
    """Convert a duration such as ``"3h"``, a bare number, or an array of either, to seconds."""
    if np.ndim(period):
        return np.array([seconds(duration, what) for duration in period])
    if isinstance(period, Real) and not isinstance(period, np.timedelta64):
        return positive(period, f"The {what}")
    return tables.duration(period, what=what)


def as_given(values: ArrayLike) -> Values:
    """Return a float for a single value, and otherwise the array."""
    array = np.asarray(values)
    return array if array.ndim else float(array)


def numbers(values: object, what: str) -> Array:
    """An array of floats without NaN."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if np.isnan(array).any():
        raise InputError(f"{what} must be numbers, with none missing. Correct them.")
    return array


def intervals(lower: ArrayLike, upper: ArrayLike) -> tuple[Array, Array]:
    """The ends of intervals, broadcast together."""
    low, high = np.broadcast_arrays(numbers(lower, "Levels"), numbers(upper, "Levels"))
    if (low > high).any() or np.isinf(high - low).any():
        raise InputError("An interval needs finite ends, the lower one first. Correct the levels.")
    return low, high


def samples(signal: ArrayLike) -> Array:
    """One series of floats, with masked values as gaps."""
    try:
        values = np.ma.asarray(signal, dtype=float).filled(np.nan)
    except (TypeError, ValueError):
        raise InputError("A signal must hold numbers. Mark a missing sample with NaN.") from None
    if values.shape[1:] == (1,):  # a table of one column
        values = values[:, 0]
    if values.ndim != 1:
        raise InputError(f"The signal has shape {values.shape}. Give one series of samples.")
    if (wrong := np.isinf(values)).any():
        raise InputError(
            f"Sample {wrong.argmax() + 1} is infinite. Correct it, or mark it as a gap with NaN."
        )
    return np.ascontiguousarray(values)


def finite(values: object, what: str) -> Array:
    """An array of finite floats."""
    if np.isinf(array := numbers(values, what)).any():
        raise InputError(f"{what} must be finite. Correct them.")
    return array
