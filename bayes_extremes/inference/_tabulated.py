"""A predictive distribution in SciPy's form, from a table of its normal scores.

One predictive probability is a sum over thousands of draws, and a reliability solver asks for
very many. The normal score is smooth in the value, so a short table keeps both tails' digits.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy import interpolate, special, stats
from scipy.stats.distributions import rv_frozen

from bayes_extremes.ops.internal import Array

_DEEPEST = 8.5  # the normal score at which each tail is cut off, a probability of 1e-17
_TOLERANCE = 3e-4  # in the normal score
_FARTHEST = 60.0  # the inverse hyperbolic sine of the distance from the centre, in spreads
_HALVINGS = 24


class Predictive(stats.rv_continuous):
    """``table`` holds rising values, their normal scores, and a centre and spread."""

    def __init__(self, table: tuple[Array, Array, float, float], **options: Any) -> None:
        self._table = table
        self._values, self._scores, self._centre, self._spread = table
        options |= {"a": self._values[0], "b": self._values[-1], "name": "predictive"}
        super().__init__(**options)

    def _updated_ctor_param(self) -> dict[str, Any]:
        """SciPy freezes a distribution by building it again from these arguments."""
        return {"table": self._table}

    def _place(self, x: Array) -> Array:
        return np.arcsinh((x - self._centre) / self._spread)

    @cached_property
    def _curve(self) -> interpolate.PchipInterpolator:
        return interpolate.PchipInterpolator(self._place(self._values), self._scores)

    @cached_property
    def _inverse(self) -> tuple[Array, Array]:
        knots = self._place(self._values)
        places = np.interp(np.arange(0, knots.size - 0.999, 1 / 256), np.arange(knots.size), knots)
        return np.maximum.accumulate(self._curve(places)), places

    def _value_at(self, score: Array) -> Array:
        return self._centre + self._spread * np.sinh(np.interp(score, *self._inverse))

    def _cdf(self, x: Any, *shapes: Any) -> Any:
        return special.ndtr(self._curve(self._place(x)))

    def _sf(self, x: Any, *shapes: Any) -> Any:
        return special.ndtr(-self._curve(self._place(x)))

    def _pdf(self, x: Any, *shapes: Any) -> Any:
        place = self._place(x)
        slope = np.maximum(self._curve(place, 1), 0.0) / (self._spread * np.cosh(place))
        return slope * np.exp(-(self._curve(place) ** 2) / 2) / np.sqrt(2 * np.pi)

    def _ppf(self, q: Any, *shapes: Any) -> Any:
        return self._value_at(special.ndtri(q))

    def _isf(self, q: Any, *shapes: Any) -> Any:
        return self._value_at(-special.ndtri(q))

    def _stats(self, *shapes: Any, **options: Any) -> Any:
        scores = np.linspace(-_DEEPEST, _DEEPEST, 4001)
        weights, values = special.softmax(-(scores**2) / 2), self._value_at(scores)
        mean = weights @ values
        second, third, fourth = (weights @ (values - mean) ** k for k in (2, 3, 4))
        return mean, second, third / second**1.5, fourth / second**2 - 3


def tabulated(score: Callable[[float], float], centre: float, spread: float) -> rv_frozen:
    """The distribution with this normal score at each value, frozen.

    The table grows outwards from the centre, and its cells are then halved until a monotone
    spline predicts their middles. That also closes in on an end of the support.
    """

    @cache
    def score_at(place: float) -> float:
        return float(np.clip(score(centre + spread * np.sinh(place)), -40.0, 40.0))

    places = [0.0]
    for side in (-0.5, 0.5):
        place = 0.0
        while (abs(place) < _FARTHEST and abs(score_at(place)) < _DEEPEST) or not place:
            places.append(place := place + side * max(1.0, abs(place) / 4))
    knots = np.sort(places)
    for _ in range(_HALVINGS):
        scores = np.maximum.accumulate([score_at(place) for place in knots.tolist()])
        counted = (scores[1:] > -_DEEPEST) & (scores[:-1] < _DEEPEST)
        middles = ((knots[1:] + knots[:-1]) / 2)[counted]
        exact = np.array([score_at(place) for place in middles.tolist()])
        missed = np.abs(interpolate.PchipInterpolator(knots, scores)(middles) - exact)
        # Far out, where only a few draws count, a rougher table will do.
        rough = missed > _TOLERANCE * np.where(np.abs(exact) < 6.5, 1, 100)
        knots = np.union1d(knots, middles[rough] if rough.any() else middles)
        if not rough.any():
            break
    scores = np.maximum.accumulate([score_at(place) for place in knots.tolist()])
    first = max(np.searchsorted(scores, -_DEEPEST, side="right") - 1, 0)
    kept = slice(first, np.searchsorted(scores, _DEEPEST) + 1)
    return Predictive((centre + spread * np.sinh(knots[kept]), scores[kept], centre, spread))()
