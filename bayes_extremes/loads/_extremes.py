"""The distribution of the largest load in a period, one per posterior draw, as arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise

from bayes_extremes.inference.internal import Maxima
from bayes_extremes.loads._types import Draws, Indices
from bayes_extremes.loads.tail import Tail
from bayes_extremes.ops.internal import (
    NO_TABLE,
    Array,
    evaluate,
    extreme_at_variate,
    extreme_variate,
)


def _body(tail: Tail) -> tuple[Array, Array] | None:
    """Below the threshold: levels relative to it, and minus the log of their relative rates."""
    record = tail.record
    if tail.threshold is None:
        return None
    if record.counts is not None:
        levels = np.append(record.trigger or 0.0, record.values[:-1])
        shares = np.cumsum(record.counts[::-1])[::-1] / record.observations
    else:
        shares = np.geomspace(1 - 0.5 / record.observations, tail.share, 60)
        levels = np.quantile(tail.sequence.values, 1 - shares)
    keep = (levels < tail.origin) & (shares > tail.share)
    rates = np.append(shares[keep], tail.share)
    rates = -np.log1p(-np.minimum(rates, 1 - 1e-9)) if record.kind == "series" else rates
    levels, last = np.unique(np.append(levels[keep] - tail.origin, 0.0)[::-1], return_index=True)
    return levels, np.log(rates[-1] / rates[::-1][last])


@dataclass(frozen=True, eq=False)
class Extremes(Maxima):
    """The largest of a number of independent peaks.

    A peak exceeds x with probability exp(-t), t the reduced variate of x under ``location``,
    ``scale`` and ``xi``. Those have one column per draw, and one row for each part of the period,
    which holds the share ``parts`` of it. The expected number of peaks is ``count``; with Cox
    arrivals it is itself random, and taken as gamma with the relative ``variance``.
    """

    count: Array
    location: Array
    scale: Array
    xi: Array
    parts: Array
    variance: Array
    body: tuple[Array, Array] | None

    @classmethod
    def of(
        cls,
        tail: Tail,
        draws: Draws,
        count: ArrayLike,
        covariate: tuple[Array, Array] | None = None,
        variance: ArrayLike = 0.0,
    ) -> "Extremes":
        """``covariate`` gives centred values over the period, and the share that each holds for."""
        c, parts = covariate or (np.zeros(1), np.ones(1))
        xi, c = draws["xi"], c[:, None]
        location = draws.get("location", tail.origin) + draws.get("location_trend", 0 * xi) * c
        scale = draws["scale"] * np.exp(draws.get("scale_trend", 0.0) * c)
        count, variance = (
            np.broadcast_to(item, xi.shape).astype(float) for item in (count, variance)
        )
        return cls(count, location, scale, xi, parts, np.maximum(variance, 1e-100), _body(tail))

    def _share_above(self, level: ArrayLike, draws: Indices | slice = slice(None)) -> Array:
        location, x = self.location[:, draws], np.asarray(level, dtype=float)
        t = evaluate(extreme_variate, NO_TABLE, x, location, self.scale[:, draws], self.xi[draws])
        if self.body is not None and (below := x < location).any():
            t = np.where(below, np.interp(x - location, *self.body), t)
        return self.parts @ np.exp(-np.maximum(t, -600.0))

    def log_cdf(self, level: ArrayLike) -> Array:
        """Log of the probability that nothing exceeds the level."""
        expected = self.count * self._share_above(level)
        return -np.log1p(self.variance * expected) / self.variance

    def level_for(self, expected: ArrayLike) -> Array:
        """The level that this many peaks are expected to exceed."""
        t = np.log(self.count) - np.log(expected)
        levels = evaluate(extreme_at_variate, NO_TABLE, t, self.location, self.scale, self.xi)
        if self.body is not None:
            levels = np.where(t < 0, self.location + np.interp(t, *self.body[::-1]), levels)
        low, high = levels.min(axis=0), levels.max(axis=0)
        if self.parts.size == 1:
            return low

        def miss(x: Array, index: Array) -> Array:
            draws = index.astype(int)
            return np.log(np.maximum(self._share_above(x, draws), 1e-300)) + t[draws]

        index = np.arange(t.size)
        root = elementwise.find_root(miss, (low, high), args=(index,), tolerances={"fatol": 1e-8})
        return np.where(root.success, root.x, low)

    def levels(self, exceedance: ArrayLike) -> Array:
        """The level that is exceeded with this probability."""
        hazard = -np.log1p(-np.asarray(exceedance))
        return self.level_for(np.expm1(np.minimum(self.variance * hazard, 600.0)) / self.variance)

    @property
    def has_mean(self) -> bool:
        """No mean exists for xi >= 1: ask that the posterior keep well clear of it."""
        return bool(self.xi.max() < 1 and self.xi.mean() + 4 * self.xi.std() < 1)

    @property
    def unit(self) -> float:
        return float(np.median(self.scale))

    @property
    def floor(self) -> float:
        return -np.inf if self.body is None else self.location.min() + self.body[0][0]

    @property
    def size(self) -> int:
        return self.xi.size
