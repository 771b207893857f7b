"""Events counted in bins of time, with each bin's exposure and its mean of the cycle terms."""

import math
from dataclasses import dataclass

import numpy as np

from bayes_extremes.ops.internal import Array

MOST_BINS = 200_000
_FEWEST_BINS, _AMPLE_BINS = 256, 2048
_LEAST_MEAN_COUNT, _AMPLE_MEAN_COUNT = 0.25, 4


@dataclass(frozen=True, eq=False)
class Bins:
    """The bins that hold any observed time. ``table`` is laid out for `cox_log_likelihood`.

    ``index`` counts bin widths from the first, and ``hours`` is the middle of the observed part.
    """

    width: float
    index: Array
    hours: Array
    table: Array


def clock_tick(hours: Array) -> float:
    """The step to which the times are rounded, such as 24 for bare dates; 0 if none shows."""
    steps = np.diff(hours)
    steps = steps[steps > 1e-9]
    if steps.size < 5:
        return 0.0
    multiples = steps / steps.min()
    return float(steps.min()) if np.abs(multiples - multiples.round()).max() < 1e-4 else 0.0


def bin_width(hours: Array, spans: Array, widest: float = math.inf) -> float:
    """An hour, halved for a short dense record and doubled for a sparse or very long one.

    Sparseness takes it no further than ``widest``. It holds a whole number of the clock's ticks.
    """
    exposure = float(np.diff(spans).sum())
    wanted = max(_FEWEST_BINS, min(_AMPLE_BINS, hours.size / _AMPLE_MEAN_COUNT))
    short = min(0, math.floor(math.log2(exposure / wanted)))
    sparse = math.ceil(math.log2(min(_LEAST_MEAN_COUNT * exposure / max(hours.size, 1), widest)))
    width = 2.0 ** max(short, sparse, math.ceil(math.log2(exposure / MOST_BINS)))
    tick = clock_tick(hours)
    return tick * math.ceil(width / tick - 1e-6) if tick > width / 1000 else width


def cycle_terms(middle: Array, length: Array | float, periods: Array) -> Array:
    """Rows cos, sin, cos, ... of each period, averaged over stretches of time."""
    angle = 2 * np.pi * middle / periods[:, None]
    damping = np.sinc(length / periods[:, None])
    pairs = np.stack([np.cos(angle) * damping, np.sin(angle) * damping], axis=1)
    return pairs.reshape(-1, middle.size)


def count_in_bins(
    hours: Array, spans: Array, width: float, periods: Array | None = None, phase: float = 0.0
) -> Bins:
    """Cut the spans on one grid. ``phase`` is the time within the cycles at hour 0."""
    spans = spans[spans[:, 1] > spans[:, 0]]
    origin, slack = spans[0, 0], 1e-6
    edges = (spans - origin) / width
    first = np.floor(edges[:, 0] + slack)
    sizes = np.maximum(np.ceil(edges[:, 1] - slack) - first, 1).astype(int)
    span = np.repeat(np.arange(sizes.size), sizes)
    cell = first[span] + np.arange(span.size) - (np.cumsum(sizes) - sizes)[span]
    low, high = np.maximum(cell, edges[span, 0]), np.minimum(cell + 1, edges[span, 1])
    length, middle = np.maximum(high - low, slack) * width, origin + (low + high) / 2 * width
    index, bin_of_piece = np.unique(cell, return_inverse=True)
    exposure = np.bincount(bin_of_piece, length)
    piece = np.searchsorted(low, (hours - origin) / width + slack, side="right") - 1
    counts = np.bincount(bin_of_piece[np.maximum(piece, 0)], minlength=index.size)
    terms = [] if periods is None else list(cycle_terms(middle + phase, length, periods))
    times, *means = (np.bincount(bin_of_piece, length * row) / exposure for row in [middle, *terms])
    distance = np.diff(index, append=index[-1] + 1)
    return Bins(width, index, times, np.array([counts, exposure, distance, *means], dtype=float))
