"""Peaks as the largest values within a window on either side, so that no threshold decides them.

Runs of exceedances would join a whole winter into one cluster at a low threshold, and would give
each threshold other peaks, so that no two could be compared.
"""

import numpy as np
from scipy import fft

from bayes_extremes.loads._types import Indices
from bayes_extremes.loads.record import HOURS_PER_YEAR, Record
from bayes_extremes.ops.internal import Array

_MOST_VALUES = 1_000_000
_LONGEST_HOURS = 15 * 24.0
_LEAST_WINDOWS = 80
# The correlations, of ranks and of exceedances, at which values count as one event.
_RANK_CORRELATION = 0.4
_EXCEEDANCE_CORRELATION = 0.3
_EXCEEDANCE_SHARE = 0.05


def local_peaks(values: Array, places: Indices, window: int) -> Indices:
    """The rows whose value is the largest within ``window`` places; of equal ones, the first."""
    if not window:
        return np.arange(values.size)
    largest = np.full(places[-1] + 1 + 2 * window, -np.inf)
    largest[places + window] = values
    # Double the run that each maximum covers. scipy.ndimage would take longer to import.
    covered, wanted = 1, 2 * window + 1
    while covered < wanted:
        shift = min(covered, wanted - covered)
        largest, covered = np.maximum(largest[:-shift], largest[shift:]), covered + shift
    rows = np.flatnonzero(values == largest[places])
    return rows[np.diff(places[rows], prepend=-window - 1) > window]


def _without_seasons(marks: Array, record: Record) -> Array:
    """Take away the mean of each time of year or, in a record under two years, the mean."""
    assert record.hours is not None
    hours = record.hours[: marks.size]
    phase = (hours % HOURS_PER_YEAR * (24 / HOURS_PER_YEAR)).astype(np.intp)
    phase *= hours[-1] > 1.9 * HOURS_PER_YEAR and marks.size > 500
    return marks - (np.bincount(phase, marks) / np.maximum(np.bincount(phase), 1))[phase]


def _correlations(marks: Array, places: Indices, lags: int) -> Array:
    """At lags from 1 to ``lags``."""
    padded = np.zeros(fft.next_fast_len(int(places[-1]) + lags + 2))
    padded[places] = marks
    covariances = fft.irfft(np.abs(fft.rfft(padded)) ** 2, padded.size)
    return covariances[1 : lags + 1] / (covariances[0] or 1.0)


def choose_window(record: Record, values: Array, places: Indices) -> int:
    """The first lag from which values are no longer strongly correlated; 0 if they never are."""
    values, places = values[:_MOST_VALUES], places[:_MOST_VALUES]
    longest = values.size // _LEAST_WINDOWS
    if record.step_hours:
        longest = min(longest, int(_LONGEST_HOURS / record.step_hours))
    _, level, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - ties / 2)[level] / values.size
    by_rank, by_exceedance = (
        _correlations(_without_seasons(marks, record), places, max(longest, 1))
        for marks in (ranks, np.where(ranks > 1 - _EXCEEDANCE_SHARE, 1.0, 0.0))
    )
    if max(by_rank[0], by_exceedance[0]) < 3 / np.sqrt(values.size):
        return 0
    # The last such lag, since a daily cycle makes the correlation fall and rise again.
    strong = (by_rank >= _RANK_CORRELATION) | (by_exceedance >= _EXCEEDANCE_CORRELATION)
    return max(1, min(int(np.flatnonzero(strong).max(initial=-1)) + 2, longest))
