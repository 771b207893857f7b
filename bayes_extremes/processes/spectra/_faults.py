"""Spikes and short holes in a sampled record.

The record is given as its finite ``values`` and the ``breaks`` between its stretches: stretch ``i``
is ``values[breaks[i]:breaks[i + 1]]``.
"""

import numpy as np
from numpy.typing import NDArray

from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Indices

_WIDEST_SPIKE = 3
_ABRUPT = 3.0  # a spike's jump, as a multiple of the steps beside it
_SHORT_HOLE = 10  # samples; a hole within one mean period is short too
_SAMPLED = 200_000


def _departure(values: Array, starts: Indices, width: int, before: Array, after: Array) -> Array:
    """How far all ``width`` samples from each start lie to one side of their neighbours' chord."""
    along = np.arange(1, width + 1)[:, None] / (width + 1)
    offsets = values[starts + np.arange(width)[:, None]] - (before + along * (after - before))
    return np.maximum(offsets.min(axis=0), -offsets.max(axis=0))


def spike_rows(values: Array, breaks: Indices) -> Indices:
    """The samples in runs of up to three that jump far out and straight back.

    A run at the end of a stretch has one neighbour, so there a single jump outwards will do. The
    top of a steep peak, as under an axle, is no spike: the steps that lead to it are large too.
    """
    if values.size <= 20:
        return np.empty(0, np.intp)
    some = np.arange(1, values.size - _WIDEST_SPIKE, 1 + values.size // _SAMPLED)
    centre = float(np.median(values[some]))
    least = 3 * float(np.median(np.abs(values[some] - centre))) or 2 * float(values.std())
    limits = {}
    for width in range(1, _WIDEST_SPIKE + 1):
        usual = _departure(values, some, width, values[some - 1], values[some + width])
        limits[width] = max(5 * float(np.quantile(np.abs(usual), 0.9)), least)
    jumps = np.flatnonzero(np.abs(np.diff(values)) > min(limits.values()) / 2) + 1
    jumps = jumps[~np.isin(jumps, breaks)]
    stretch = np.searchsorted(breaks, jumps, side="right")
    behind, ahead = jumps - breaks[stretch - 1], breaks[stretch] - jumps
    usual_step = float(np.quantile(np.abs(values[some] - values[some - 1]), 0.9))

    def step_into(rows: Indices) -> Array:
        inside = (rows < values.size) & ~np.isin(rows, breaks)
        steps = values.take(rows, mode="clip") - values.take(rows - 1, mode="clip")
        return np.where(inside, np.abs(steps), 0.0)

    runs = []
    for width, limit in limits.items():
        starts = jumps[ahead > width]
        before, after = values[starts - 1], values[starts + width]
        size = _departure(values, starts, width, before, after)
        far = size > limit
        if width > 1:
            far &= size > _ABRUPT * np.maximum(step_into(starts - 1), step_into(starts + width + 1))
        runs.append((starts[far & (np.abs(after - before) < size / 2)], width))
        last, first = jumps[ahead == width], jumps[behind == width]
        for starts, inner, next_step in (
            (last, values[last - 1], step_into(last - 1)),
            (first - width, values[first], step_into(first + 1)),
        ):
            sudden = np.maximum(_ABRUPT * next_step, max(5 * usual_step, least))
            far = _departure(values, starts, width, inner, inner) > sudden
            outward = np.abs(values[starts] - centre) > 2 * np.abs(inner - centre)
            runs.append((starts[far & outward], width))
    return np.unique(np.concatenate([at + i for at, width in runs for i in range(width)]))


def short_holes(values: Array, breaks: Indices, missing: Array) -> NDArray[np.bool_]:
    """Which of the holes between stretches, of so many ``missing`` samples, break no cycle.

    A short hole lasts at most ten samples or one mean period, and at most 1 % of the record. The
    load must also be able to move that far in the time: a gauge that was zeroed again makes a gap.
    """
    inner = breaks[1:-1]
    if not inner.size:
        return np.zeros(0, dtype=bool)
    above = values > values.mean()
    period = values.size / max(int(np.sum(above[1:] > above[:-1])), 1)
    steps = np.abs(np.diff(values))
    across = steps[inner - 1]
    steps[inner - 1] = 0.0
    reach = 2 * steps.max() * (missing + 1)
    return (missing <= min(max(_SHORT_HOLE, period), values.size / 100)) & (across <= reach)
