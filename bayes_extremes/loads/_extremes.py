"""The distribution of the largest load in a period under one tail, per posterior draw."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.inference.internal import Maxima
from bayes_extremes.ops.internal import Array, excess_at, kernel, variate_of

_LEAST_SHARE = 1e-300
_TOLERANCE = 1e-9


class Stretches(NamedTuple):
    """A period as stretches, such as months, in each of which the tail is steady.

    In a stretch a peak exceeds x with probability exp(-t), where t is the reduced variate of x.

    Attributes
    ----------
    weight
        Each stretch's share of the peaks.
    location, scale
        One row for each draw, and one column for each stretch.
    xi, fade
        The shape for each draw, and how it fades.
    body_level, body_variate
        For each stretch, a table of t below ``location``, against the level relative to it. It has
        no columns for block maxima, whose formula holds there too.
    """

    weight: Array
    location: Array
    scale: Array
    xi: Array
    fade: float
    body_level: Array
    body_variate: Array


@kernel
def _share_above(level: float, draw: int, period: Stretches) -> float:
    share = 0.0
    for i in range(period.weight.size):
        excess = level - period.location[draw, i]
        if excess < 0.0 and period.body_level.shape[1]:
            t = _between(excess, period.body_level[i], period.body_variate[i])
        else:
            t = variate_of(excess, period.scale[draw, i], period.xi[draw], period.fade)
        share += period.weight[i] * math.exp(min(-t, 600.0))
    return share


@kernel
def _between(x: float, xs: Array, ys: Array) -> float:
    """Linear interpolation in a rising table, which is flat beyond its ends."""
    i = int(np.searchsorted(xs, x))
    if i == 0 or i == xs.size:
        return float(ys[min(i, xs.size - 1)])
    return float(ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1]))


@kernel
def _level_within(t: float, draw: int, i: int, period: Stretches) -> float:
    """The level whose variate is t in one stretch."""
    if t < 0.0 and period.body_level.shape[1]:
        excess = _between(t, period.body_variate[i], period.body_level[i])
    else:
        excess = excess_at(t, period.scale[draw, i], period.xi[draw], period.fade)
    return float(period.location[draw, i] + excess)


@kernel
def _level_at(t: float, draw: int, period: Stretches) -> float:
    """The level that the share exp(-t) of all peaks exceed, by the Illinois method."""
    low = high = -math.inf
    for i in range(period.weight.size):
        high = max(high, _level_within(t, draw, i, period))
        if period.weight.size == 1:
            return high
        low = max(low, _level_within(t + math.log(period.weight[i]), draw, i, period))
    at_low = math.log(max(_share_above(low, draw, period), _LEAST_SHARE)) + t
    at_high = math.log(max(_share_above(high, draw, period), _LEAST_SHARE)) + t
    if at_low <= 0.0 or at_high >= 0.0:
        return low if at_low <= 0.0 else high
    level, side = low, 0
    for _ in range(60):
        # Past a bounded tail's end the logarithm is no guide.
        step = at_low / (at_low - at_high) if at_high > -50.0 else 0.5
        level = low + step * (high - low)
        miss = math.log(max(_share_above(level, draw, period), _LEAST_SHARE)) + t
        if abs(miss) < _TOLERANCE:
            break
        if miss > 0.0:
            low, at_low, at_high, side = level, miss, at_high / (2 if side > 0 else 1), 1
        else:
            high, at_high, at_low, side = level, miss, at_low / (2 if side < 0 else 1), -1
    return level


@kernel
def _shares_above(levels: Array, period: Stretches) -> Array:
    return np.array([_share_above(levels[draw], draw, period) for draw in range(levels.size)])


@kernel
def _levels_at(variates: Array, period: Stretches) -> Array:
    return np.array([_level_at(variates[draw], draw, period) for draw in range(variates.size)])


class PeakMaxima(Maxima):
    """The largest of a number of independent peaks.

    Their expected number under each draw is ``count``. With Cox arrivals it is itself random, and
    taken as gamma with the relative ``variance``.
    """

    count: Array
    variance: Array

    def _per_draw(self, values: ArrayLike) -> Array:
        return np.array(np.broadcast_to(values, self.size), dtype=float)

    @abstractmethod
    def expected_above(self, level: ArrayLike) -> Array:
        """The expected number of peaks that exceed the level."""

    @abstractmethod
    def level_for(self, expected: ArrayLike) -> Array:
        """The level that this many peaks are expected to exceed."""

    def log_cdf(self, level: ArrayLike) -> Array:
        """Log of the probability that nothing exceeds the level."""
        return -np.log1p(self.variance * self.expected_above(level)) / self.variance

    def levels(self, exceedance: ArrayLike) -> Array:
        """The level that is exceeded with this probability."""
        hazard = -np.log1p(-np.asarray(exceedance))
        return self.level_for(np.expm1(np.minimum(self.variance * hazard, 600.0)) / self.variance)


@dataclass(frozen=True, eq=False)
class Extremes(PeakMaxima):
    """The largest of the peaks of a period, under a fitted tail."""

    period: Stretches
    count: Array
    variance: Array

    def expected_above(self, level: ArrayLike) -> Array:
        """The expected number of peaks that exceed the level."""
        return self.count * _shares_above(self._per_draw(level), self.period)

    def level_for(self, expected: ArrayLike) -> Array:
        """The level that this many peaks are expected to exceed."""
        return _levels_at(self._per_draw(np.log(self.count) - np.log(expected)), self.period)

    @property
    def has_mean(self) -> bool:
        """No mean exists for a lasting xi >= 1: ask that the posterior keep well clear of it."""
        xi = self.period.xi
        return bool(self.period.fade or (xi.max() < 1 and xi.mean() + 4 * xi.std() < 1))

    @property
    def unit(self) -> float:
        return float(np.median(self.period.scale))

    @property
    def floor(self) -> float:
        if not self.period.body_level.size:
            return -np.inf
        return float((self.period.location + self.period.body_level[:, 0]).min())

    @property
    def size(self) -> int:
        return self.period.xi.size
