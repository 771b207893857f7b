"""Crossings of levels and intervals, and crests, counted in a sampled signal. A NaN is a gap."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array, kernel
from bayes_extremes.processes._arguments import as_given, intervals, numbers, samples, seconds


@kernel
def _upcrossings(values: Array, rising_levels: Array) -> NDArray[np.int64]:
    change = np.zeros(rising_levels.size + 1, np.int64)
    for i in range(1, values.size):
        if values[i - 1] < values[i]:
            change[np.searchsorted(rising_levels, values[i - 1])] += 1
            change[np.searchsorted(rising_levels, values[i])] -= 1
    return np.cumsum(change[:-1])


@kernel
def _oscillations(values: Array, lower: Array, upper: Array) -> NDArray[np.int64]:
    counts = np.zeros(lower.size, np.int64)
    for j in range(lower.size):
        from_below = False
        for value in values:
            if value < lower[j]:
                from_below = True
            elif value > upper[j]:
                counts[j] += from_below
                from_below = False
            elif np.isnan(value):
                from_below = False
    return counts


@kernel
def excursions(values: Array, level: float) -> tuple[Array, Array]:
    """The height and the length, in steps, of each whole excursion above the level."""
    heights, lengths = np.empty(values.size // 2), np.empty(values.size // 2)
    found, start, top = 0, np.nan, 0.0
    for i in range(1, values.size):
        before, now = values[i - 1] - level, values[i] - level
        if np.isnan(now):
            start = np.nan
        elif before <= 0 < now:
            start, top = i - now / (now - before), now
        elif now > 0:
            top = max(top, now)
        elif not np.isnan(start):
            heights[found], lengths[found] = top, i - now / (now - before) - start
            found, start = found + 1, np.nan
    return heights[:found].copy(), lengths[:found].copy()


def _shaped(counts: NDArray[np.int64], like: Array) -> Any:
    return counts.reshape(like.shape) if like.ndim else int(counts[0])


def count_upcrossings(signal: ArrayLike, levels: ArrayLike) -> Any:
    """How often a sample at or below each level is followed by one above it. A NaN is a gap."""
    given = numbers(levels, "Levels")
    rising, place = np.unique(given.ravel(), return_inverse=True)
    return _shaped(_upcrossings(samples(signal), rising)[place], given)


def count_oscillations(signal: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Any:
    """How often the signal goes from below ``lower`` to above ``upper`` with no gap between."""
    low, high = intervals(lower, upper)
    return _shaped(_oscillations(samples(signal), low.flatten(), high.flatten()), low)


def oscillation_intensity(signal: ArrayLike, step: Any, lower: ArrayLike, upper: ArrayLike) -> Any:
    """Oscillations per second of observed time: mu_osc(u, v) of Rychlik's Definition 2.

    One that spans a gap is not counted, so gaps every few waves make the result too low.
    """
    values = samples(signal)
    present = ~np.isnan(values)
    if not (steps := np.count_nonzero(present[1:] & present[:-1])):
        raise InputError("The signal has no two samples in a row. Give a longer record.")
    return as_given(count_oscillations(values, lower, upper) / (steps * seconds(step, "step")))
