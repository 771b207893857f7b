"""The likeliest way to fail by overload, by the first-order reliability method (FORM).

The variables are the resistance, the model uncertainty, the dead load, and the largest sum of the
variable loads in the life. The design value of that sum is then shared out among the loads, slowest
first, as in Rackwitz and Fiessler's algorithm. Fitted inputs enter by their predictive form.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayes_extremes.ops.internal import Array
from bayes_extremes.reliability._combination import Combination
from bayes_extremes.reliability._load_sum import LoadSum, exceedance
from bayes_extremes.reliability._named import quantiles_at
from bayes_extremes.reliability._overload import Overload
from bayes_extremes.reliability._sides import PROBES, Resistance, strata
from bayes_extremes.reliability._variable_load import CheckedLoad

LASTING = ("resistance", "model uncertainty", "dead load")  # drawn once for a whole life
_DEEPEST = 8.0
_SCORES = np.linspace(-_DEEPEST, _DEEPEST, 1601)
_STRENGTH_FRACTILE = 0.05


@dataclass(frozen=True)
class DesignPoint:
    """The likeliest values with which a new member fails by overload, from FORM.

    Each attribute but the index has an entry for ``"resistance"``, ``"model uncertainty"`` and
    ``"dead load"``, where the model has them, and for each variable load under its name. All
    values but the model uncertainty are stresses, so a load's includes its factor.

    Attributes
    ----------
    first_order_index : float
        The point's distance from the origin of standard normal space. It only approximates the
        answer's own index, which comes from quadrature.
    values : dict of str to float
        The design values. That of the resistance is before any degradation.
    sensitivity_factors : dict of str to float
        The direction cosines alpha, positive for a resistance and negative for a load, as in
        EN 1990. Their squares sum to 1.
    characteristic_values : dict of str to float
        The resistance's 5 % quantile, the means of model uncertainty and dead load, and each
        variable load's ``characteristic``.
    """

    first_order_index: float
    values: dict[str, float]
    sensitivity_factors: dict[str, float]
    characteristic_values: dict[str, float]

    @property
    def partial_factors(self) -> dict[str, float]:
        """Design over characteristic value for a load, and the inverse on the resistance's side.

        A load's includes its combination factor. It is NaN unless the divisor is positive.
        """
        factors = {}
        for name, value in self.values.items():
            pair = (self.characteristic_values[name], value)
            above, below = pair if name in LASTING[:2] else pair[::-1]
            factors[name] = above / below if below > 0 else math.nan
        return factors


def _quantiles(levels: Array, scores: Array) -> Array:
    """The level at each of `_SCORES`, from the normal score at each of some rising levels."""
    return np.interp(_SCORES, np.maximum.accumulate(np.clip(scores, -40.0, 40.0)), levels)


def _resistances(resistance: Resistance) -> Array:
    if not resistance.sd:
        return np.full(_SCORES.size, resistance.median)
    ends = (np.array([resistance.low, resistance.high]) - resistance.median) / resistance.sd
    low, high = np.arcsinh(ends)
    levels = resistance.median + resistance.sd * np.sinh(np.linspace(low, high, 1500))
    cdf = resistance.cdf(levels, np.arange(resistance.counts.size))
    return _quantiles(levels, special.ndtri(np.average(cdf, 0, resistance.counts).clip(0, 1)))


def _nearest(margin: Callable[[Array], Array], start: Array) -> tuple[float, Array] | None:
    """Hasofer and Lind's index and the direction cosines, by damped steps from one start."""
    point, nudges = start, 0.02 * np.eye(start.size)
    for count in range(400):
        here, *nudged = margin(np.vstack([point, point + nudges, point - nudges]).T)
        slope = np.subtract(*np.split(np.array(nudged), 2)) / 0.04
        if not (length := float(np.linalg.norm(slope))) > 0:
            return None
        index, cosines = (here - slope @ point) / length, slope / length
        move = -index * cosines - point
        if (distance := float(np.linalg.norm(move))) < (1e-5 if count < 200 else 1e-2):
            return float(index), cosines
        point = point + move * min(0.6 if count < 100 else 0.1, 1 / distance)
    return None


@dataclass(frozen=True)
class _LimitState:
    """Each table holds a variable's value at each of `_SCORES`.

    Under degradation, the load that breaks a member at its ``weakest`` depends a little on its
    capacity. ``loads`` holds for this ``capacity``, and rises by ``slopes`` with it.
    """

    lasting: list[Array]
    weakest: float
    capacity: float
    loads: Array
    slopes: Array

    @classmethod
    def near(
        cls, overload: Overload, years: float, lasting: list[Array], capacity: float
    ) -> "_LimitState":
        def loads_at(capacity: float) -> Array:
            margins, probabilities = overload.breaking_loads(capacity, years)
            return _quantiles(margins, -special.ndtri(probabilities))

        loads = loads_at(capacity)
        stronger = loads if overload.remaining is None else loads_at(1.02 * capacity)
        weakest = float(overload.shares_left(years).min())
        return cls(lasting, weakest, capacity, loads, (stronger - loads) / (0.02 * capacity))

    def values(self, scores: Array) -> list[Array]:
        """Resistance, model uncertainty, dead load and the loads' maximum, at their scores."""
        pairs = zip([*scores, scores[-1]], [*self.lasting, self.loads, self.slopes], strict=True)
        resistance, factor, dead, load, slope = (np.interp(u, _SCORES, table) for u, table in pairs)
        return [resistance, factor, dead, load + slope * (resistance * factor - self.capacity)]

    def margin(self, scores: Array) -> Array:
        resistance, factor, dead, load = self.values(scores)
        return self.weakest * resistance * factor - dead - load


def _lasting_point(
    overload: Overload, years: float, lasting: list[Array]
) -> tuple[float, Array, Array] | None:
    """The index, and the cosines and values of the lasting variables and of the loads' maximum."""
    capacity = overload.scale * overload.resistance.median * overload.factor.mean
    # A heavy tail can give a second design point, so each side is also tried as the cause.
    starts = np.array([[0.0, 0, 0, 0], [-4, 0, 0, 0], [0, 0, 0, 4]])
    for _ in range(1 if overload.remaining is None else 3):
        state = _LimitState.near(overload, years, lasting, capacity)
        points = [point for start in starts if (point := _nearest(state.margin, start))]
        if not points or state.weakest <= 0:
            return None
        index, cosines = min(points, key=lambda point: abs(point[0]))
        design = np.array(state.values(-index * cosines))
        if abs(index) > _DEEPEST or (capacity := design[0] * design[1]) <= 0:
            return None
    return index, cosines, design


def _shared_out(
    combination: Combination, years: float, total: float
) -> dict[str, tuple[float, float]]:
    """Each load's part of the sum's design value, and its share of the sum's cosine."""
    draws, counts = strata(combination.loads.order, PROBES)
    (lows, width), parts, share = combination.grid, {}, 1.0

    def score_at(hazard: Array, cells: Array) -> Array:
        above = np.broadcast_to(exceedance(hazard), (counts.size, hazard.shape[1]))
        scores = -special.ndtri(np.average(above, 0, counts).clip(max=1 - 1e-15))
        # The first cell holds all the time at rest, and being at rest is no rare event.
        edges = np.append(0.0, np.arange(scores.size) + 0.5)
        return np.interp(cells, edges, np.append(min(scores[0], 0.0), scores))

    loads: LoadSum = combination.sums(draws, years)(0.0, years, 0.0)
    cells = max(total - lows.sum(), 0.0) / width
    for load, low in zip(combination.loads.loads, lows.tolist(), strict=True):
        if loads.faster is None:
            parts[load.name] = (total if cells >= 0.5 else low, share)
            break
        one_value, window = loads.meeting(years)
        own = np.linspace(0.0, cells, 20_001)
        scores = np.array([score_at(one_value, own), score_at(window, cells - own)])
        best = np.argmin(np.hypot(*scores))
        angle = math.atan2(*np.abs(scores[:, best]))
        taken = float(own[best]) if own[best] >= 0.5 else 0.0
        parts[load.name] = (value := low + width * taken, share * math.sin(angle))
        loads, cells, total = loads.faster, cells - taken, total - value
        share *= math.cos(angle)
    return parts


def design_point(
    overload: Overload, loads: tuple[CheckedLoad, ...], years: float
) -> DesignPoint | None:
    """For a new member and a life of so many years; None if there is none within an index of 8."""
    lasting = [overload.scale * _resistances(overload.resistance)]
    lasting += [quantiles_at(given, _SCORES) for given in (overload.factor, overload.dead)]
    if (point := _lasting_point(overload, years, lasting)) is None:
        return None
    index, cosines, design = point[0], point[1].tolist(), point[2].tolist()
    fractile = float(np.interp(special.ndtri(_STRENGTH_FRACTILE), _SCORES, lasting[0]))
    usual = [fractile, overload.factor.mean, overload.dead.mean]
    rows = dict(zip(LASTING, zip(design, cosines, usual, strict=False), strict=False))
    for name, given, neutral in zip(
        LASTING[1:], (overload.factor, overload.dead), (1, 0), strict=True
    ):
        if not given.sd and given.mean == neutral:
            del rows[name]
    parts = {loads[0].name: (design[3], 1.0)}
    if combination := overload.combination(years):
        parts = _shared_out(combination, years, design[3])
    for load in loads:
        value, share = parts[load.name]
        rows[load.name] = (value, share * cosines[3], load.characteristic)
    return DesignPoint(
        index, *({name: row[i] + 0.0 for name, row in rows.items()} for i in range(3))
    )
