"""Several loads against a resistance that may change with age: the terms of a life's hazard."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from bayes_extremes.ops.internal import Array
from bayes_extremes.reliability._load_sum import TINY, LoadSum, whole_periods
from bayes_extremes.reliability._sides import PROBES, Indices, strata
from bayes_extremes.reliability._variable_load import CheckedLoad, Timing

_CELLS = 3000
_CELLS_WITH_DRAWS = 600
_STEPS = 24  # in a life, where the resistance or a load changes with age
_SURE = 9.0  # a hazard at which exceedance is so sure that lower stresses need no cells
_CERTAIN = 1e3


def timing_of(load: CheckedLoad) -> Timing:
    """The timing, which every load of a combination has."""
    assert load.timing is not None
    return load.timing


@dataclass(frozen=True, eq=False)
class LoadSet:
    """Two or more loads, slowest first. A draw of the set is one draw of each load's fit."""

    loads: tuple[CheckedLoad, ...]

    @classmethod
    def of(cls, loads: tuple[CheckedLoad, ...]) -> "LoadSet":
        """Sort the loads. Of two that are equally slow, a held one goes first."""
        return cls(tuple(sorted(loads, key=lambda load: timing_of(load)[:2], reverse=True)))

    @cached_property
    def partners(self) -> list[Indices]:
        """For each load, its draw in each draw of the set. Loads from one fit share theirs."""
        sizes = [load.stresses.severity.size for load in self.loads]
        sources = [id(load.given.load) for load in self.loads]
        orders = (np.random.default_rng(sources.index(x)).permutation(max(sizes)) for x in sources)
        return [order * size // order.size for order, size in zip(orders, sizes, strict=True)]

    @cached_property
    def order(self) -> Indices:
        """The draws, from the most dangerous."""
        pairs = zip(self.loads, self.partners, strict=True)
        return np.argsort(-np.sum([load.stresses.severity[own] for load, own in pairs], axis=0))

    @property
    def sd(self) -> float:
        """Roughly the scatter of the sum's maximum."""
        return math.hypot(*(load.stresses.sd for load in self.loads))

    @property
    def steady(self) -> bool:
        """Whether every year is alike."""
        return all(load.stresses.steady for load in self.loads)

    def log_rates(self, place: int, years: float, draws: Indices) -> Array:
        """`Load.log_rates` of one load, in these draws of the set; one row if it has no draws."""
        stresses = self.loads[place].stresses
        own = self.partners[place][draws]
        rates = stresses.log_rates(years, own if stresses.severity.size > 1 else own[:1])
        least = timing_of(self.loads[place]).least_log_rates
        return rates if least is None else np.maximum(rates, least)


class Term(NamedTuple):
    """A part of the hazard: ``weight`` times a table.

    The table is read at the margin that this share of the strength leaves, less ``shift``.
    """

    share: float
    table: Array
    weight: float = 1.0
    shift: float = 0.0


@dataclass(frozen=True, eq=False)
class Combination:
    """A set of loads on a grid that reaches the stress ``top``, for a member of this ``age``.

    ``typical`` is the capacity of a member that is likely to fail, when it was new.
    """

    loads: LoadSet
    top: float
    typical: float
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

    def _on_grid(self, place: int, age: float, draws: Indices) -> Array:
        (lows, width), levels = self.grid, self.loads.loads[place].stresses.levels
        edges = lows[place] + width * (np.arange(self._cells) + 0.5)
        rates = self.loads.log_rates(place, age - self.age, draws)
        logs = np.array([np.interp(edges, levels, row) for row in rates])
        return np.maximum.accumulate(logs[:, ::-1], axis=1)[:, ::-1]

    def sums(self, draws: Indices, last_age: float) -> Callable[[float, float], LoadSum]:
        """A function that gives the sum under the mean conditions between two ages."""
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

        @lru_cache(maxsize=2 * len(tables))
        def from_place(place: int, first: float, last: float) -> LoadSum:
            if (first or last) and all(len(own) == 1 for own in tables[place:]):
                return from_place(place, 0.0, 0.0)
            faster = from_place(place + 1, first, last) if place + 1 < len(tables) else None
            return LoadSum(timing_of(self.loads.loads[place]), rate(place, first, last), faster)

        return lambda first, last: from_place(0, first, last)

    def _shares(self, *ages: float) -> Array:
        return np.ones(len(ages)) if self.remaining is None else self.remaining(np.array(ages))

    def _steps(self, start: float, years: float, step: float) -> tuple[Array, Array, Array]:
        """Windows that grow from the end of a stretch at which the member is weaker.

        Each has its beginning, its length, and the share of strength in the step that it adds.
        """
        faster = timing_of(self.loads.loads[1])
        hold = faster.years if faster.held else 0.0
        lengths = np.array([years])
        if self.remaining is not None:
            step = min(step, years / 2)
            step = hold * max(math.floor(step / hold), 1) if hold else step
            lengths = np.append(np.arange(hold, years * (1 - 1e-6), step), years)
        nearest = np.append(0.0, lengths[:-1])
        offsets = nearest + np.maximum(lengths - nearest - hold, 0.0) / 2
        weakens = bool(np.diff(self._shares(start, start + years))[0] <= 0)
        shares = self._shares(*(start + (years - offsets if weakens else offsets)))
        return (
            start + (years - lengths) * weakens,
            lengths,
            np.minimum.accumulate(shares[::-1])[::-1],
        )

    def _within_period(
        self, between: Callable[[float, float], LoadSum], start: float, years: float, step: float
    ) -> list[Term]:
        """The terms for so many years in which the slowest load is held.

        The loss of strength in that time is exact for a member of the ``typical`` capacity, as a
        shift of the faster loads. For another member, what each step adds to the hazard is read at
        the difference. That is still exact if the held load or the faster ones govern alone.
        """
        begins, lengths, shares = self._steps(start, years, step)
        shifts = self.typical * (shares - shares[0])
        windows = []
        for begin, length, shift in zip(begins.tolist(), lengths.tolist(), shifts, strict=True):
            windows.append((between(begin, begin + length), length, round(shift / self.grid[1], 4)))
        gains = between(start, start + years).gains_while_held(tuple(windows))
        return [
            Term(share, gain, 1.0, shift)
            for share, gain, shift in zip(shares, gains, shifts, strict=True)
        ]

    def _terms(self, ages: list[float], draws: Indices) -> Iterator[tuple[list[Term], list[Term]]]:
        between, slowest = self.sums(draws, ages[-1]), timing_of(self.loads.loads[0])
        if self.remaining is None and self.loads.steady:
            for age in ages:
                hazard = between(0.0, age).over(age, from_renewal=slowest.held)
                yield [], [Term(1.0, hazard)] if age else []
            return
        period, step, done = slowest.years, ages[-1] / (_STEPS * self.fineness), 0.0
        for age in ages:
            lasting, closing = [], []
            if slowest.held:
                count, left = whole_periods(age, period)
                for number, weight in _some_of(int(done), count, step / period):
                    whole = between(start := number * period, start + period)
                    kept = whole.per_period / whole.while_held(period).clip(TINY)
                    terms = self._within_period(between, start, period, step / 2)
                    lasting += [x._replace(table=x.table * kept, weight=weight) for x in terms]
                done = count
                if left:
                    closing = self._within_period(between, age - left, left, step / 2)
                elif age:
                    closing = [Term(self._shares(age)[0], between(age - period, age).at_start)]
            elif age:
                for at, years in _nodes(done, age, step):
                    table = between(at, at).per_period
                    lasting.append(Term(self._shares(at)[0], table, years / period))
                closing, done = [Term(self._shares(0.0, age).min(), between(age, age).instant)], age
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
    return np.log(np.insert(table.clip(TINY), 0, _CERTAIN, axis=1))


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
