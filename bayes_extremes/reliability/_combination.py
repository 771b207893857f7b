"""Several loads against a resistance that may change with age: the terms of a life's hazard."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from bayes_extremes.ops.internal import Array
from bayes_extremes.reliability._load_set import LoadSet, timing_of
from bayes_extremes.reliability._load_sum import (
    TINY,
    LoadSum,
    exceedance,
    seasonal_factor,
    whole_periods,
)
from bayes_extremes.reliability._sides import PROBES, Indices, strata
from bayes_extremes.reliability._sum_clusters import Clustering

_CELLS = 3000
_CELLS_WITH_DRAWS = 600
_STEPS = 24  # in a life, where the resistance or a load changes with age
_SURE = 9.0  # a hazard at which exceedance is so sure that lower stresses need no cells
_CERTAIN = 1e3

type Sums = Callable[[float, float, float], LoadSum]


class Term(NamedTuple):
    """A part of the hazard: ``weight`` times a table.

    The table is read at the margin that this share of the strength leaves, less ``shift``.
    With a ``reference``, it counts only by that one's `Combination.reference_weights`.
    """

    share: float
    table: Array
    weight: float = 1.0
    shift: float = 0.0
    reference: int | None = None


@dataclass(frozen=True, eq=False)
class Combination:
    """A set of loads on a grid that reaches the stress ``top``, for a member of this ``age``.

    ``references`` are one or two rising capacities that span those of the members likely to fail.
    """

    loads: LoadSet
    top: float
    references: tuple[float, ...]
    remaining: Callable[[Array], Array] | None
    age: float
    fineness: float
    _probed: dict[tuple[float, ...], list[tuple[list[Term], list[Term]]]] = field(
        default_factory=dict
    )

    @property
    def _cells(self) -> int:
        return round(self.fineness * (_CELLS if self.loads.order.size == 1 else _CELLS_WITH_DRAWS))

    @cached_property
    def grid(self) -> tuple[Array, float]:
        """The middle of each load's first cell, and the width of a cell.

        A load's resting stress, or else its median, is the middle of a cell. So a load of little
        scatter is not moved by rounding.
        """
        probes, marks = strata(self.loads.order, PROBES)[0], []
        for place, load in enumerate(self.loads.loads):
            timing, levels = timing_of(load), load.stresses.levels
            if timing.fluctuation:
                marks.append((timing.fluctuation.least,) * 2)
                continue
            hazard = timing.years * np.exp(np.median(self.loads.log_rates(place, 0.0, probes), 0))
            least, median = (
                levels[max(int((hazard > h).sum()) - 1, 0)] for h in (_SURE, math.log(2))
            )
            marks.append((timing.rest,) * 2 if timing.rest >= least else (least, median))
        lows, anchors = np.transpose(marks)
        reach = 1.1 * max(self.top - lows.sum(), 0.0) + 4 * self.loads.sd
        width = max(reach, 1e-6 * np.abs([self.top, *lows]).max()) / self._cells
        return anchors - width * np.ceil((anchors - lows) / width - 1e-3), float(width)

    @cached_property
    def levels(self) -> Array:
        """The least sum of the loads, and then the upper edge of each cell."""
        lows, width = self.grid
        return lows.sum() + width * np.append(0.0, np.arange(self._cells) + 0.5)

    def _edges(self, place: int) -> Array:
        lows, width = self.grid
        return lows[place] + width * (np.arange(self._cells) + 0.5)

    def _on_grid(self, place: int, age: float, draws: Indices) -> Array:
        edges, levels = self._edges(place), self.loads.loads[place].stresses.levels
        rates = self.loads.log_rates(place, age - self.age, draws)
        logs = np.array([np.interp(edges, levels, row) for row in rates])
        return np.maximum.accumulate(logs[:, ::-1], axis=1)[:, ::-1]

    def _alone(self, place: int, rates: Array, draws: Indices) -> LoadSum:
        timing = timing_of(self.loads.loads[place])
        if timing.fluctuation is None:
            return LoadSum(timing, rates, None)
        own = self.loads.own_draws(place, draws)
        motion = timing.fluctuation.motion(self._edges(place), rates, own, self.loads.pause)
        return LoadSum(timing, rates, None, motion)

    def _instants_by_month(self, place: int) -> Array:
        """A load's predictive hazard at an instant: a row for each month, if they differ."""
        timing, months = timing_of(self.loads.loads[place]), self.loads.loads[place].stresses.months
        if months is None:
            draws, counts = strata(self.loads.order, PROBES)
            own = self._alone(place, np.exp(self._on_grid(place, self.age, draws)), draws).instant
            return np.average(own, 0, counts[: len(own)], keepdims=True)
        rates = months(self._edges(place))
        if timing.fluctuation is None:
            return timing.years * rates
        recorded = rates[:, :1] > TINY  # a series of one season is taken to go on as in that season
        return timing.fluctuation.mean_cluster * np.where(
            recorded, rates, rates[recorded[:, 0]].mean(0)
        )

    @cached_property
    def _seasons(self) -> dict[int, Array]:
        """If two loads or more have seasons, their factor, under the place of the slowest."""
        places = [place for place, load in enumerate(self.loads.loads) if load.stresses.seasonal]
        if len(places) < 2:
            return {}
        instants, undated = [], []
        for place, load in list(enumerate(self.loads.loads))[places[0] :]:
            instant = self._instants_by_month(place)
            if cycle := load.stresses.cycle:
                undated.append(cycle(exceedance(instant[0])))
            else:
                instants.append(instant)
        return {places[0]: seasonal_factor(instants, undated)}

    def _clustering(self, place: int) -> Clustering | None:
        """That of the sum of this load and the faster ones, at the edges of its cells."""
        if place not in self.loads.clusterings:
            return None
        levels, clustering = self.loads.clusterings[place]
        edges = self._edges(place) + self.grid[0][place + 1 :].sum()
        theta, ends = (np.interp(edges, levels, x) for x in (clustering.theta, clustering.ends))
        return clustering._replace(theta=theta, ends=ends)

    def sums(self, draws: Indices, last_age: float) -> Sums:
        """A function that gives the sum under the mean conditions between two ages.

        Its third argument is the `LoadSum.slope`.
        """
        knots = np.linspace(0.0, last_age, round(_STEPS * self.fineness / 2) + 1)
        tables = [
            [
                self._on_grid(place, age, draws)
                for age in knots[: 1 if load.stresses.steady else None]
            ]
            for place, load in enumerate(self.loads.loads)
        ]

        def rate(place: int, first: float, last: float) -> Array:
            if len(own := tables[place]) == 1:
                return np.exp(own[0])
            count = 1 + math.ceil(2 * (last - first) / knots[1])
            nodes, weights = np.polynomial.legendre.leggauss(count)
            positions = (first + (last - first) * (nodes + 1) / 2) / knots[1]
            mean = np.zeros_like(own[0])
            for position, weight in zip(positions, weights / 2, strict=True):
                i = int(np.clip(position, 0, knots.size - 2))
                mean += weight * np.exp(own[i] + (position - i) * (own[i + 1] - own[i]))
            return mean

        @lru_cache(maxsize=3 * len(tables))
        def from_place(place: int, first: float, last: float, slope: float) -> LoadSum:
            if (first or last) and all(len(own) == 1 for own in tables[place:]):
                return from_place(place, 0.0, 0.0, slope)
            alone = self._alone(place, rate(place, first, last), draws)
            slope *= alone.timing.held
            faster = from_place(place + 1, first, last, slope) if place + 1 < len(tables) else None
            together = (self._seasons.get(place), slope, self._clustering(place))
            return LoadSum(alone.timing, alone.own_rate, faster, alone.motion, *together)

        return lambda first, last, slope: from_place(0, first, last, slope)

    def _shares(self, *ages: float) -> Array:
        return np.ones(len(ages)) if self.remaining is None else self.remaining(np.array(ages))

    def _steps(self, start: float, years: float, step: float) -> tuple[Array, Array, Array]:
        """Windows that grow from the end of a stretch at which the member is weaker.

        Each has its beginning, its length, and the share of strength in the step that it adds.
        """
        faster = timing_of(self.loads.loads[1])
        hold = faster.years if faster.held else 0.0
        lengths = np.array([years])
        weakens = bool(np.diff(self._shares(start, start + years))[0] <= 0)
        if self.remaining is not None:
            step = min(step, years / 2)
            step = hold * max(math.floor(step / hold), 1) if hold else step
            first = (hold and weakens and whole_periods(years, hold)[1]) or hold
            lengths = np.append(np.arange(first, years * (1 - 1e-6), step), years)
        nearest = np.append(0.0, lengths[:-1])
        offsets = nearest + np.maximum(lengths - nearest - hold, 0.0) / 2
        shares = self._shares(*(start + (years - offsets if weakens else offsets)))
        return (
            start + (years - lengths) * weakens,
            lengths,
            np.minimum.accumulate(shares[::-1])[::-1],
        )

    def _slope(self, start: float, years: float) -> float:
        """The least change of the share of strength in a year of this stretch; 0 if it turns."""
        if len(self.loads.loads) < 3:
            return 0.0
        changes = np.diff(self._shares(*np.linspace(start, start + years, _STEPS + 1)))
        return float(max(changes.min(), -changes.max(), 0.0)) * _STEPS / years

    def reference_weights(self, reference: int | None, capacities: Array) -> Array:
        """How much a term counts for members of these capacities."""
        if reference is None:
            return np.ones(capacities.size)
        return np.interp(capacities, self.references, np.eye(len(self.references))[reference])

    def _within_period(self, between: Sums, start: float, years: float, step: float) -> list[Term]:
        """The terms for so many years in which the slowest load is held.

        The loss of strength in that time is exact for a member of a reference capacity, as a shift
        of the faster loads. For another member, what each step adds to the hazard is read at the
        difference, which is still exact if the held load or the faster ones govern alone. Otherwise
        it errs in proportion to that difference, so the two references' errors cancel.
        """
        begins, lengths, shares = self._steps(start, years, step)
        references = list(enumerate(self.references)) if self.remaining else [(None, 0.0)]
        terms, width = [], self.grid[1]
        for reference, capacity in references:
            shifts = capacity * (shares - shares[0])
            slope = float(f"{capacity * self._slope(start, years) / width:.4g}")
            windows = tuple(
                (between(begin, begin + length, slope), length, round(shift / width, 4))
                for begin, length, shift in zip(begins, lengths, shifts, strict=True)
            )
            gains = between(start, start + years, slope).gains_while_held(windows)
            terms += [
                Term(share, gain, 1.0, shift, reference)
                for share, gain, shift in zip(shares, gains, shifts, strict=True)
            ]
        return terms

    def _terms(self, ages: list[float], draws: Indices) -> Iterator[tuple[list[Term], list[Term]]]:
        between, slowest = self.sums(draws, ages[-1]), timing_of(self.loads.loads[0])
        if self.remaining is None and self.loads.steady:
            for age in ages:
                hazard = between(0.0, age, 0.0).over(age, from_renewal=slowest.held)
                yield [], [Term(1.0, hazard)] if age else []
            return
        period, step, done = slowest.years, ages[-1] / (_STEPS * self.fineness), 0.0
        for age in ages:
            lasting, closing = [], []
            if slowest.held:
                count, left = whole_periods(age, period)
                for number, weight in _some_of(int(done), count, step / period):
                    whole = between(start := number * period, start + period, 0.0)
                    kept = whole.per_period / whole.while_held(period).clip(TINY)
                    terms = self._within_period(between, start, period, step / 2)
                    lasting += [x._replace(table=x.table * kept, weight=weight) for x in terms]
                done = count
                if left:
                    closing = self._within_period(between, age - left, left, step / 2)
                elif age:
                    closing = [Term(self._shares(age)[0], between(age - period, age, 0.0).at_start)]
            elif age:
                for at, years in _nodes(done, age, step):
                    table = between(at, at, 0.0).per_period
                    lasting.append(Term(self._shares(at)[0], table, years / period))
                opening = between(age, age, 0.0).opening(age)
                closing, done = [Term(self._shares(0.0, age).min(), opening)], age
            yield lasting, closing

    def terms(self, ages: list[float], draws: Indices) -> Iterator[tuple[list[Term], list[Term]]]:
        """For each of some rising ages, two lists of terms, with tables of logs at `levels`.

        The first list counts at that age and at every later one, and the second at that age only.
        """

        def in_logs(terms: list[Term]) -> list[Term]:
            return [term._replace(table=_in_logs(term.table)) for term in terms]

        fresh = ((in_logs(a), in_logs(b)) for a, b in self._terms(ages, draws))
        if len(draws) > PROBES or len(ages) > 3:
            return fresh
        key = (*ages, *draws.tolist())  # the grid of resistances is refined with these, many times
        if key not in self._probed:
            self._probed[key] = list(fresh)
        return iter(self._probed[key])


def _in_logs(table: Array) -> Array:
    """The logs of a table, after a column for the least sum, which is always exceeded."""
    logs = np.full((len(table), table.shape[1] + 1), math.log(_CERTAIN))
    np.log(np.maximum(table, TINY), out=logs[:, 1:])
    return logs


def _nodes(first: float, last: float, step: float) -> list[tuple[float, float]]:
    """Gauss's nodes and weights for an integral, about ``step`` apart."""
    nodes, weights = np.polynomial.legendre.leggauss(max(math.ceil((last - first) / step), 2))
    half = (last - first) / 2
    return list(zip((first + half * (nodes + 1)).tolist(), (half * weights).tolist(), strict=True))


def _some_of(first: int, last: int, step: float) -> list[tuple[float, float]]:
    """Numbers and weights for a sum over periods: all of them, or Gauss's rule for very many."""
    if last - first <= 2 or step <= 1:
        return [(number, 1.0) for number in range(first, last)]
    return _nodes(first - 0.5, last - 0.5, step)
