"""Crossings of levels and intervals, and crests, counted in a sampled signal. A NaN is a gap."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array, kernel
from bayes_extremes.processes._arguments import (
    Duration,
    Values,
    as_given,
    intervals,
    numbers,
    samples,
    seconds,
)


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
    count, start, top = 0, np.nan, 0.0
    for i in range(1, values.size):
        before, now = values[i - 1] - level, values[i] - level
        if np.isnan(now):
            start = np.nan
        elif before <= 0 < now:
            start, top = i - now / (now - before), now
        elif now > 0:
            top = max(top, now)
        elif not np.isnan(start):
            heights[count], lengths[count] = top, i - now / (now - before) - start
            count, start = count + 1, np.nan
    return heights[:count].copy(), lengths[:count].copy()


def _shaped(counts: NDArray[np.int64], like: Array) -> int | NDArray[np.int64]:
    return counts.reshape(like.shape) if like.ndim else int(counts[0])


def count_upcrossings(signal: ArrayLike, levels: ArrayLike) -> int | NDArray[np.int64]:
    """Count how often a sample at or below a level is followed by one above it.

    Parameters
    ----------
    signal
        One series of evenly spaced samples. A NaN is a gap.
    levels
        The levels, in the unit of the signal.

    Returns
    -------
    int or ndarray
        The count for each level.

    Raises
    ------
    InputError
        If a sample is infinite, or a level is not a number.

    Examples
    --------
    >>> count_upcrossings([0, 2, 0, 3, 1], [1, 2.5]).tolist()
    [2, 1]
    """
    given = numbers(levels, "Levels")
    rising, place = np.unique(given.ravel(), return_inverse=True)
    return _shaped(_upcrossings(samples(signal), rising)[place], given)


def count_oscillations(
    signal: ArrayLike, lower: ArrayLike, upper: ArrayLike
) -> int | NDArray[np.int64]:
    """Count how often the signal goes from below an interval to above it, with no gap between.

    Parameters
    ----------
    signal
        One series of evenly spaced samples. A NaN is a gap.
    lower
        The lower end of each interval, in the unit of the signal.
    upper
        The upper end of each interval.

    Returns
    -------
    int or ndarray
        The count for each interval.

    Raises
    ------
    InputError
        If a sample is infinite, or an interval's ends are not finite and in order.
    """
    low, high = intervals(lower, upper)
    return _shaped(_oscillations(samples(signal), low.flatten(), high.flatten()), low)


def oscillation_intensity(
    signal: ArrayLike, step: Duration, lower: ArrayLike, upper: ArrayLike
) -> Values:
    """Estimate how often the signal oscillates across an interval (Rychlik's Definition 2).

    An oscillation that spans a gap is not counted, so gaps every few waves make the result too low.

    Parameters
    ----------
    signal
        One series of evenly spaced samples. A NaN is a gap.
    step
        The time between samples, such as ``"0.25s"``, or a number of seconds.
    lower
        The lower end of each interval, in the unit of the signal.
    upper
        The upper end of each interval.

    Returns
    -------
    float or ndarray
        Oscillations per second of observed time, mu_osc(u, v).

    Raises
    ------
    InputError
        If the signal has no two samples in a row, or an interval's ends are not finite and in
        order.
    """
    values = samples(signal)
    present = ~np.isnan(values)
    if not (steps := np.count_nonzero(present[1:] & present[:-1])):
        raise InputError("The signal has no two samples in a row. Give a longer record.")
    return as_given(count_oscillations(values, lower, upper) / (steps * seconds(step, "step")))
