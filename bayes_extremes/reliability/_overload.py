"""The probability that the load overtakes a falling resistance, by quadrature.

Given the resistance r and dead load d, which hold for a whole life, failure by time t has the
probability 1 - exp(-H), H the integral of the load's rate of exceeding r g(t) - d: Eimer's
equation 2.8. That is averaged over d, and then over r on a grid that is refined where it matters.
Resistance and load draws meet only in that last sum, so every pair of them is covered.
With several loads, H is the sum of the terms that their `Combination` gives.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import NDArray
from scipy import interpolate, special

from bayes_extremes.ops.internal import Array, kernel
from bayes_extremes.reliability._combination import Combination, Term
from bayes_extremes.reliability._load_set import LoadSet, timing_of
from bayes_extremes.reliability._named import Distribution, Variable, quadrature_nodes, quantiles_at
from bayes_extremes.reliability._sides import PROBES, Indices, Load, Resistance, strata

_TOLERANCE = 1e-3
_LOAD_DRAWS = 500


@kernel
def _advance(
    rates: Array, cell: NDArray[np.int64], part: Array, years: float, last: Array, hazard: Array
) -> None:
    """Add one step to ``hazard`` (draw, r, d). ``last`` keeps the log rate, and the rate itself.

    The log rate is taken as straight between levels, and between ``last`` and now.
    """
    for j in range(hazard.shape[0]):
        for i in range(hazard.shape[1]):
            for k in range(hazard.shape[2]):
                below, before = rates[j, cell[i, k]], last[1, j, i, k]
                now = max(below + part[i, k] * (rates[j, cell[i, k] + 1] - below), -200.0)
                rise = now - last[0, j, i, k]
                rate = math.exp(now) if rise else before
                mean = (rate + before) / 2 if abs(rise) < 1e-4 else (rate - before) / rise
                last[0, j, i, k], last[1, j, i, k] = now, rate
                hazard[j, i, k] += years * mean


@kernel
def _broken(hazard: Array, weight: Array) -> Array:
    """The weighted sum over the dead loads, on the last axis, of 1 - exp(-hazard)."""
    broken = np.zeros(hazard.shape[:2])
    for j in range(hazard.shape[0]):
        for i in range(hazard.shape[1]):
            for k in range(hazard.shape[2]):
                h = hazard[j, i, k]
                share = h * (1 - h / 2) if h < 1e-4 else 1.0 if h > 40 else -math.expm1(-h)
                broken[j, i] += weight[j, i, k] * share
    return broken


@kernel
def _add(logs: Array, cell: NDArray[np.int64], part: Array, counts: Array, hazard: Array) -> None:
    """Add ``counts`` (r) times a table, whose log is straight in a cell, to ``hazard``."""
    for j in range(hazard.shape[0]):
        row = logs[j % logs.shape[0]]
        for i in range(hazard.shape[1]):
            for k in range(hazard.shape[2]):
                below = row[cell[i, k]]
                if below > -200.0 and counts[i]:
                    rise = part[i, k] * (row[cell[i, k] + 1] - below)
                    hazard[j, i, k] += counts[i] * math.exp(below + rise)


def _located(margin: Array, grid: Array) -> tuple[NDArray[np.int64], Array]:
    """The cell of the grid that holds each margin, and how far along it the margin lies."""
    place = np.interp(margin, grid, np.arange(grid.size))
    cell = np.minimum(place.astype(np.int64), grid.size - 2)
    return cell, place - cell


def _chunks(draws: Indices) -> list[Indices]:
    return np.array_split(draws, 1 + draws.size // 250)


def _trapezoid(cdf: Array) -> Array:
    """Weights of the grid's points in a mean over the resistance; the tails go to the ends."""
    middles = (cdf[:, 1:] + cdf[:, :-1]) / 2
    return np.maximum(np.diff(middles, prepend=0.0, append=1.0), 0.0)


def _under_several(
    combination: Combination,
    levels: Array,
    dead: Array,
    weight: Array,
    ages: list[float],
    draws: Indices,
) -> Array:
    """As `Overload._given_resistance`. The first of the ages is now."""

    def add(terms: list[Term], hazard: Array) -> Array:
        for share, table, count, shift, reference in terms:
            margin = levels[:, None] * share - dead - shift
            counts = count * combination.reference_weights(reference, levels)
            _add(table, *_located(margin, combination.levels), counts, hazard)
        return hazard

    lasting, past, columns = np.zeros(weight.shape), None, []
    for kept, closing in combination.terms(ages, draws):
        hazard = add(closing, add(kept, lasting).copy())
        if past is None:
            past, weight = hazard, weight * np.exp(-hazard)
            columns.append(weight.sum(axis=2))
        else:
            columns.append(-(weight * np.expm1(np.minimum(past - hazard, 0.0))).sum(axis=2))
    return np.stack(columns, axis=2)


@dataclass(frozen=True)
class Outcome:
    """Probabilities per time (last axis) of failing, jointly with having survived so far.

    Column 0 is that of having survived. ``by_load`` has one row per load draw and averages over
    the resistance's draws, ``by_resistance`` the reverse, and ``pairs`` one draw of each.
    ``at_scale`` gives the mean for a resistance multiplied by a factor near 1.
    """

    by_load: Array
    by_resistance: Array
    pairs: Array
    error: float
    at_scale: Callable[[float], Array]


@dataclass(frozen=True)
class Overload:
    """``remaining`` maps an age in years to the share of the resistance left, if that falls.

    ``scale`` multiplies the resistance.
    """

    resistance: Resistance
    factor: Variable
    dead: Variable
    load: Load | LoadSet
    remaining: Callable[[Array], Array] | None
    proof: float | None
    age: float
    fineness: float = 1.0
    scale: float = 1.0

    @cached_property
    def _capacity(self) -> Resistance:
        capacity = self.resistance.times(self.factor, self.fineness)
        return (
            capacity
            if self.scale == 1
            else capacity.times(Distribution("normal", self.scale, 0), 1)
        )

    @cached_property
    def _combinations(self) -> dict[float, Combination]:
        return {}

    def combination(self, years: float) -> Combination | None:
        """Several loads, on a grid that covers the margins of a life of so many years."""
        if not isinstance(self.load, LoadSet):
            return None
        capacity = self._capacity
        strongest = min(capacity.high, capacity.median + 8 * capacity.sd)
        top = strongest * self.shares_left(self.age + years).max() - self._dead[0].min()
        likely = {max(capacity.median - k * capacity.sd, capacity.median / 3) for k in (0.5, 3.5)}
        references = tuple(sorted(likely))
        fresh = Combination(self.load, top, references, self.remaining, self.age, self.fineness)
        return self._combinations.setdefault(top, fresh)

    @property
    def held_years(self) -> float | None:
        """The longest period for which one of several loads is held, if any is."""
        timings = map(timing_of, self.load.loads) if isinstance(self.load, LoadSet) else ()
        return max((timing.years for timing in timings if timing.held), default=None)

    def shares_left(self, years: float) -> Array:
        """The share of the resistance that is left, at even steps up to this age."""
        return np.ones(1) if self.remaining is None else self.remaining(np.linspace(0, years, 97))

    @cached_property
    def _dead(self) -> tuple[Array, Array]:
        # A proof load cuts the resistance off sharply, which leaves only the load to smooth it.
        others = (
            self.load.sd if self.proof is not None else math.hypot(self._capacity.sd, self.load.sd)
        )
        total = math.hypot(others, self.dead.sd) or 1.0
        values, weights = quadrature_nodes(
            self.dead, max(1.1 * others / total, 0.1) / self.fineness
        )
        # The design point lies in the dead load's tail only as far as that load matters.
        least, most = quantiles_at(self.dead, [-5.0, 5.0 + 7 * self.dead.sd / total])
        kept = (values >= least) & (values <= most)
        return values[kept], weights[kept]

    def _ages(self, times: Array) -> Array:
        ages = np.concatenate([[0.0, self.age], self.age + times])
        if self.remaining is not None or not self.load.steady:
            ages = np.append(ages, np.linspace(0, ages.max(), round(23 * self.fineness) + 1))
        return np.unique(ages)

    def _given_resistance(
        self, levels: Array, times: Array, draws: Indices, dead: tuple[Array, Array]
    ) -> Array:
        """Per load draw and resistance: surviving so far, and that with failing by each time.

        ``dead`` holds dead loads and their weights. The loads may have one row per resistance.
        """
        ages = [self.age, *(self.age + times).tolist()]
        weight = np.broadcast_to(dead[1], (len(draws), levels.size, dead[1].size)).copy()
        if self.proof is not None:
            weight *= levels[:, None] * self.shares_left(self.age)[-1] - dead[0] > self.proof
        if combination := self.combination(times[-1]):
            return _under_several(combination, levels, dead[0], weight, ages, draws)
        assert isinstance(self.load, Load)
        steps, by_age = self._ages(times), {}
        last, hazard = np.zeros((2, *weight.shape)), np.zeros(weight.shape)
        last[1] = 1.0
        left = np.ones(steps.size) if self.remaining is None else self.remaining(steps)
        for step, age in enumerate(steps.tolist()):
            cell, part = _located(levels[:, None] * left[step] - dead[0], self.load.levels)
            years, rates = age - steps[max(step - 1, 0)], self.load.log_rates(age - self.age, draws)
            _advance(rates, cell, part, years, last, hazard)
            if age == self.age:
                weight *= np.exp(-hazard)
                hazard[:], by_age[age] = 0.0, weight.sum(axis=2)
            elif age in ages:
                by_age[age] = _broken(hazard, weight)
        return np.stack([by_age[age] for age in ages], axis=2)

    def breaking_loads(self, capacity: float, years: float) -> tuple[Array, Array]:
        """Margins, and the predictive probability that a member with each fails in the life.

        The margin is what this capacity leaves for the variable loads when it is at its weakest.
        """
        margins = (self.combination(years) or cast(Load, self.load)).levels
        dead = capacity * self.shares_left(years).min() - margins[:, None]
        draws, counts = strata(self.load.order, PROBES)
        capacities = np.full(margins.size, capacity)
        given = self._given_resistance(capacities, np.array([years]), draws, (dead, np.ones(1)))
        return margins, np.average(given[:, :, 1], 0, counts).clip(0, 1)

    def _probe(self, levels: Array, times: Array) -> tuple[Array, Array]:
        """CDF and `_given_resistance` by level: the mean of a few draws, then single draws."""
        counts, (draws, shares) = self._capacity.counts, strata(self.load.order, PROBES)
        rows, sizes = strata(np.arange(counts.size), PROBES)
        cdf, given = (
            self._capacity.cdf(levels, rows),
            self._given_resistance(levels, times, draws, self._dead),
        )
        means = np.average(cdf, 0, counts[rows] * sizes), np.average(given, 0, shares)
        count = 6 if len(cdf) * len(given) > 1 else 0
        cdf, given = (
            np.vstack([mean[None], each[np.linspace(0, len(each) - 1, count).astype(int)]])
            for mean, each in zip(means, (cdf, given), strict=True)
        )
        return cdf.T, given.swapaxes(0, 1)

    def refined_grid(self, times: Array) -> tuple[Array, float, Array]:
        """Levels, the relative error that they leave, and the probes' failure probabilities."""
        capacity, ends = self._capacity, times[[0, -1]]
        far = 12 * 1.5 ** np.arange(60)  # these count only for a resistance with a heavy tail
        near = capacity.median + capacity.sd * np.concatenate([np.arange(-8.0, 5.0), -far, far])
        edges = np.unique(
            np.clip(
                np.append(np.linspace(capacity.low, capacity.high, 12), near),
                capacity.low,
                capacity.high,
            )
        )
        levels, (cdf, given) = edges, self._probe(edges, ends)
        fresh = (edges[1:] + edges[:-1]) / 2
        for _ in range(40):
            order = np.argsort(np.append(levels, fresh), kind="stable")
            joined = zip((levels, cdf, given), (fresh, *self._probe(fresh, ends)), strict=True)
            levels, cdf, given = (np.concatenate(pair)[order] for pair in joined)
            # Cells come in equal pairs, and a pair is judged against one cell in its place.
            fine = np.diff(cdf, axis=0)[..., None] * (given[1:] + given[:-1]) / 2
            coarse = np.diff(cdf[::2], axis=0)[..., None] * (given[2::2] + given[:-2:2]) / 2
            total = (
                fine.sum(axis=0) + cdf[0][:, None] * given[0] + (1 - cdf[-1])[:, None] * given[-1]
            )
            errors = np.abs(fine[::2] + fine[1::2] - coarse) / 2 / np.maximum(total, 1e-15)
            errors[:, 1:] /= 10  # single draws only set the interval
            worst = errors.max(axis=(1, 2))
            if errors.sum(axis=0).max() < _TOLERANCE or levels.size > 900:
                break
            split = np.repeat(worst > max(worst.max() / 20, _TOLERANCE / 4 / worst.size), 2)
            fresh = ((levels[1:] + levels[:-1]) / 2)[split]
        return (
            levels,
            float(errors[:, 0].sum(axis=0).max()),
            total[0, 1:] / max(total[0, 0], 1e-300),
        )

    def solve(self, times: Array, *, check: bool = False) -> Outcome:
        """``times`` are years from now, rising. ``check`` counts every rule's error."""
        levels, error, probed = self.refined_grid(times)
        if check:
            finer = replace(self, fineness=2.0).refined_grid(times)[2]
            error += float(np.max(np.abs(finer - probed) / np.maximum(probed, 1e-15)))
        (draws, shares), counts = strata(self.load.order, _LOAD_DRAWS), self._capacity.counts
        given = np.vstack(
            [self._given_resistance(levels, times, part, self._dead) for part in _chunks(draws)]
        )
        cdf = np.vstack([self._capacity.cdf(levels, x) for x in _chunks(np.arange(counts.size))])
        weights, mean = _trapezoid(cdf), np.average(given, 0, shares)
        # Back from the strata to every draw; each load draw meets one resistance draw in a pair.
        loads, resistances = (np.repeat(np.arange(n.size), n) for n in (shares, counts))
        by_resistance = (weights @ mean)[resistances]
        partners = np.random.default_rng(0).choice(resistances, loads.size)
        pairs = np.array([weights[i] @ given[j] for i, j in zip(partners, loads, strict=True)])

        def at_scale(scale: float) -> Array:
            scores = special.ndtri(np.average(cdf, 0, counts).clip(1e-300, 1 - 1e-16))
            spline = interpolate.PchipInterpolator(levels, scores)
            scaled = spline(np.clip(levels / scale, levels[0], levels[-1]))
            return _trapezoid(special.ndtr(scaled)[None])[0] @ mean

        by_load = (np.average(weights, 0, counts) @ given)[loads]
        return Outcome(
            by_load, by_resistance, pairs if loads.size > 1 else by_resistance, error, at_scale
        )
