"""How the exceedances of a sum of independent series cluster: its extremal index, by level.

A sum that lingers near a level upcrosses it again and again, but a member fails only once. The
records show how often. Any moment of one may meet any moment of another, so moments are paired at
random, and a pair counts as a peak if their neighbours nowhere sum to more. Severe moments are
chosen more often and weighted down, which reaches levels that no pair of whole records would.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayes_extremes.ops.internal import Array, kernel
from bayes_extremes.reliability._fluctuation import Recorded
from bayes_extremes.reliability._sides import Indices

_PAIRS = 120_000  # for each series after the first
_DEEPEST = 30.0  # -log of the least share of the time that is sampled for one series
_POWER = 2.5  # puts half the samples among the everyday values, and the rest in the tail
_SPANS = 3  # a peak has nothing higher within so many spans of the longest cluster


class Series(NamedTuple):
    """A ``record`` with its step and the span of a cluster, in years.

    From the record's ``high`` up, it gives only the shape of a cluster. The height is then the
    fit's: one of ``levels``, which are exceeded for the predictive shares ``above`` of the time.
    """

    record: Recorded
    step: float
    span: float
    levels: Array
    above: Array


class Clustering(NamedTuple):
    """``theta``, the extremal index, is the share of the steps above each level that are peaks.

    It is one standard error on the safe side. A peak has nothing higher within ``reach`` years.
    The two ends of a life cut through clusters, which adds as many peaks as if every step above
    the level were one for ``ends`` steps. The sum acts for the share ``season`` of a year.
    """

    theta: Array
    ends: Array
    reach: float
    season: float


def _moments(series: Series, variates: Array, rng: np.random.Generator) -> tuple[Array, ...]:
    """Rows of the record, their stresses, and by how much the cluster around each is stretched.

    Each stress is exceeded for the share exp(-variate) of the time. Where the fitted tail grows
    wider, a cluster grows steeper with it.
    """
    stresses, high, _ = series.record
    ranked, severe = np.argsort(-stresses, kind="stable"), int(np.sum(stresses >= high))
    ranks = np.minimum(np.exp(-variates) * ranked.size, ranked.size - 1).astype(np.intp)
    fitted = ranks < severe
    rows = ranked[np.where(fitted, rng.integers(severe, size=ranks.size), ranks)]

    def level(variate: Array | float) -> Array:
        return np.asarray(np.interp(variate, -np.log(series.above), series.levels))

    first = math.log(ranked.size / severe) + 0.5
    recorded = max(float(level(first + 1) - level(first)), 1e-300)
    heights, stretches, beyond = stresses[rows], np.ones(rows.size), variates[fitted]
    heights[fitted] = np.maximum(level(beyond), high)
    stretches[fitted] = np.clip(level(beyond + 1) - level(beyond), recorded, 1e6 * recorded)
    stretches[fitted] /= recorded
    return rows, heights, stretches


@kernel
def _steps_to_higher(
    records: Array, sizes: Indices, holds: Indices, now: Indices, stretches: Array, reach: int
) -> Array:
    """For each column of ``now``, the steps back to a sum as high, and on to a higher one.

    They are 0 if there is none within reach. Time is counted in the briefest step, and each record
    keeps a value for ``holds`` of those.
    """
    steps, present = np.zeros((2, now.shape[1])), np.zeros(sizes.size)
    for pair in range(now.shape[1]):
        for i in range(sizes.size):
            present[i] = records[i, now[i, pair] // holds[i]]
        for onwards in range(2):
            for lag in range(1, reach + 1):
                rise = 0.0
                for i in range(sizes.size):
                    row = now[i, pair] + (lag if onwards else -lag)
                    if holds[i] > 1:
                        row //= holds[i]
                    then = records[i, row if 0 <= row < sizes[i] else row % sizes[i]]
                    rise += stretches[i, pair] * (then - present[i])
                if rise > 0 or (rise == 0 and not onwards):
                    steps[onwards, pair] = lag
                    break
    return steps


def extremal_index(loads: Sequence[Series]) -> tuple[Array, Clustering]:
    """Rising levels of the sum of series on one clock, and its clustering at each."""
    rng, step = np.random.default_rng(0), min(load.step for load in loads)
    holds = np.array([round(load.step / step) for load in loads])
    sizes = np.array([load.record.stresses.size for load in loads])
    reach = math.ceil(_SPANS * max(load.span for load in loads) / step)
    uniform = rng.random((len(loads), _PAIRS * (len(loads) - 1)))
    variates = _DEEPEST * uniform**_POWER
    weights = np.prod(np.exp(-variates) * uniform ** (_POWER - 1), axis=0)
    moments = (_moments(*pair, rng) for pair in zip(loads, variates, strict=True))
    rows, heights, stretches = map(np.array, zip(*moments, strict=True))
    now = rows * holds[:, None] + rng.integers(holds[:, None], size=rows.shape)
    records = np.array([np.resize(load.record.stresses, sizes.max()) for load in loads])
    before, after = _steps_to_higher(records, sizes, holds, now, stretches, reach)

    sums = heights.sum(axis=0)
    order = np.argsort(-sums)
    sums, weights, before, after = sums[order], weights[order], before[order], after[order]
    peaks, cut = before + after == 0, (before + after) * (before * after == 0)
    above = np.cumsum(weights)
    knots = np.searchsorted(above, above[-1] * np.exp(-np.arange(0.25, _DEEPEST - 2, 0.25)))
    levels = np.unique(sums[knots])
    last = np.searchsorted(-sums, -levels, side="right") - 1  # equal sums count together
    index, ends = (np.cumsum(weights * x)[last] / above[last] for x in (peaks, cut))
    squares = np.cumsum(weights**2 * peaks)[last], np.cumsum(weights**2 * ~peaks)[last]
    error = np.sqrt(squares[0] * (1 - index) ** 2 + squares[1] * index**2) / above[last]
    # Where next to no peak was sampled, the standard error itself is unknown.
    unsampled = sum(squares) / above[last] ** 2
    season = max(load.record.season for load in loads)
    index = np.minimum(index + error + unsampled, 1.0)
    return levels, Clustering(index, ends, reach * step, season)
