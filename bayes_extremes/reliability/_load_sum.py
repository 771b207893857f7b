"""The sum of independent loads that change at different speeds, on one even grid of stresses.

Ferry Borges and Castanheta's rule: while the slowest load keeps one value, the others reach their
largest sum, so the two are convolved; and so on inwards. Pulses are not in step with anything, and
one may already be acting when another begins. That gives Wen's rate of coincidence, the product of
two rates and the sum of their durations, and it stays right when pulses are long or frequent.

A series or a process has no flat peaks. Its sum with the faster loads takes the least of three
rates that are each too high: that of pulses which envelop its clusters, the point-crossing formula
(Larrabee and Cornell), and for a series that of a fresh value in every step.
Series on one clock need no such bound: their records give the extremal index of their sum.

Every table is a cumulative hazard, -log P(no exceedance), with one row per draw. Its columns are
the upper edges of the grid's cells, counted from the least that the loads in it can sum to.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np

from bayes_extremes.ops.internal import Array, kernel
from bayes_extremes.reliability._fluctuation import Motion
from bayes_extremes.reliability._sum_clusters import Clustering
from bayes_extremes.reliability._variable_load import Timing

TINY = 1e-120  # the product of two such probabilities is still a normal number, and so is quick
_SLACK = 1e-7
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


def whole_periods(years: float, period: float) -> tuple[int, float]:
    """How many periods fit into so many years, and the years left over."""
    count = math.floor(years / period + _SLACK)
    left = years - count * period
    return count, left if left > _SLACK * period or not count else 0.0


def exceedance(hazard: Array) -> Array:
    """The probability of an exceedance, from its cumulative hazard."""
    return np.maximum(-np.expm1(-hazard), TINY)


@kernel
def _convolved(masses: Array, table: Array) -> Array:
    """Row by row, and only as far as the grid goes. Four masses at a time keep the loop fast."""
    cells = table.shape[1]
    sums, own, padded = np.zeros(table.shape), np.zeros(cells + 3), np.zeros(cells + 3)
    for row in range(table.shape[0]):
        for k in range(cells):
            own[k], padded[k + 3] = masses[row, k], table[row, k]
        for i in range(0, cells, 4):
            a, b, c, d, total = own[i], own[i + 1], own[i + 2], own[i + 3], sums[row, i:]
            if a + b + c + d > 0:
                for k in range(total.size):
                    first_two = a * padded[k + 3] + b * padded[k + 2]
                    total[k] += first_two + (c * padded[k + 1] + d * padded[k])
    return sums


def _mean_over(hazard: Array, table: Array) -> Array:
    """The mean of a table, read at what is left of each sum by a value with this hazard."""
    above, table = np.broadcast_arrays(exceedance(hazard), table)
    masses = np.maximum(-np.diff(above, prepend=1.0), 0.0, order="C")
    return _convolved(masses, np.maximum(table, TINY, order="C"))


def _hazard_of(probability: Array) -> Array:
    return -np.log1p(-np.minimum(probability, 1 - 1e-15))


def _hazard_of_sum(first: Array, second: Array) -> Array:
    """For two independent values. All terms are positive, so a small probability stays exact."""
    return _hazard_of(exceedance(first) + _mean_over(first, exceedance(second)))


def _falling(table: Array) -> Array:
    """The least table that never rises and is nowhere below this one."""
    return np.maximum.accumulate(table[:, ::-1], axis=1)[:, ::-1]


def _first_passages(upcrossings: Array, instant: Array) -> Array:
    """The hazard in a year: upcrossings for each year that is spent below the level."""
    return _falling(upcrossings * np.exp(np.minimum(instant, 30.0)))


def seasonal_factor(instants: list[Array], undated: list[Array]) -> Array:
    """How many times as often a sum is exceeded because its loads share a season; at least 1.

    Each load has its hazard at an instant, with a row for each month or one row for them all.
    The ``undated`` have instead a probability for each month, and nobody knows which month that
    is. So their most severe month meets that of the others, and so on down.
    """
    undated = [_hazard_of(own) for own in undated]
    pooled = [_hazard_of(exceedance(x).mean(axis=0, keepdims=True)) for x in instants + undated]
    if undated:
        dated = [reduce(_hazard_of_sum, instants)] if instants else []
        instants = [np.sort(own, axis=0) for own in dated + undated]
    by_month, by_chance = (
        exceedance(reduce(_hazard_of_sum, loads)).mean(axis=0) for loads in (instants, pooled)
    )
    return np.maximum(by_month / by_chance, 1.0)


def _read_higher(hazard: Array, cells: float) -> Array:
    """The table so many cells further up. Its log is straight in a cell, and level past the top."""
    logs, (whole, part) = np.log(hazard.clip(TINY)), divmod(cells, 1.0)
    below, above = (
        logs.take(np.arange(logs.shape[1]) + int(whole) + i, axis=1, mode="clip") for i in (0, 1)
    )
    return np.exp(below + part * (above - below))


@dataclass(frozen=True, eq=False)
class LoadSum:
    """One load, whose hazard in a year is ``own_rate``, plus the sum of all faster ones.

    A series or a process has a ``motion``. ``seasons`` is the `seasonal_factor` of the sum,
    which has a ``clustering`` if all its loads are series on one clock.
    While a held load keeps its value, the member is stronger by ``slope`` cells for each year
    from the end at which it is weakest, and the tables hold for that end.
    """

    timing: Timing
    own_rate: Array
    faster: "LoadSum | None"
    motion: Motion | None = None
    seasons: Array | None = None
    slope: float = 0.0
    clustering: Clustering | None = None
    _windows: dict[float, Array] = field(default_factory=dict)
    _gains: dict[tuple, list[Array]] = field(default_factory=dict)

    @cached_property
    def one_value(self) -> Array:
        """The hazard of one value of this load alone, or of its envelope, at one instant."""
        pulses = self.timing.years * self.own_rate
        return pulses if self.motion is None else np.maximum(pulses, self.motion.instant)

    @cached_property
    def _own(self) -> Motion:
        return self.motion or Motion(self.one_value, self.own_rate * np.exp(-self.one_value))

    def _in_season(self, table: Array) -> Array:
        return table if self.seasons is None else _falling(self.seasons * table)

    @cached_property
    def in_step(self) -> bool:
        """Whether the next faster load is renewed whenever this one is."""
        if self.faster is None or not (self.timing.held and self.faster.timing.held):
            return False
        return not whole_periods(self.timing.years, self.faster.timing.years)[1]

    @cached_property
    def common_step(self) -> float:
        """The step in which the sum moves, if all its loads are series on one clock; or else 0."""
        step = self.timing.fluctuation.step if self.timing.fluctuation else 0.0
        if self.faster is None:
            return step
        short, long = sorted([step, self.faster.common_step])
        return short if short and not whole_periods(long, short)[1] else 0.0

    @property
    def gaussian(self) -> bool:
        """Whether every load in the sum is a Gaussian process."""
        own = self.timing.fluctuation
        return bool(own and own.gaussian) and (self.faster is None or self.faster.gaussian)

    @cached_property
    def _instant_by_chance(self) -> Array:
        if self.faster is None:
            return self._own.instant
        return _hazard_of_sum(self._own.instant, self.faster.instant)

    @cached_property
    def instant(self) -> Array:
        """The hazard of the sum at one instant."""
        return self._in_season(self._instant_by_chance)

    @cached_property
    def _upcrossings_by_chance(self) -> Array:
        """The point-crossing formula: each side upcrosses what the other's present value leaves."""
        if self.faster is None:
            return self._own.upcrossings
        by_this = _mean_over(self.faster.instant, self._own.upcrossings)
        by_faster = _mean_over(self._own.instant, self.faster.upcrossings)
        # Gaussian slopes add in squares, which makes it Rice's formula for the sum.
        return np.hypot(by_this, by_faster) if self.gaussian else by_this + by_faster

    @property
    def upcrossings(self) -> Array:
        """The sum's mean number of upcrossings in a year, on the safe side."""
        return self._upcrossings_by_chance * (1.0 if self.seasons is None else self.seasons)

    def meeting(self, years: float) -> tuple[Array, Array]:
        """The hazards of one value of this load and of the faster ones meanwhile, in this life."""
        assert self.faster is not None
        if not (self.timing.fluctuation and (step := self.timing.fluctuation.step)):
            years = min(years, self.timing.years)
            return self.one_value, self.faster.over(years, from_renewal=self.in_step)
        rate = _first_passages(self.faster.upcrossings, self.faster.instant)
        return self._own.instant, self.faster.instant + (step - self.common_step) * rate

    def while_held(self, years: float) -> Array:
        """The hazard in the first so many years for which this load keeps one value."""
        if self.faster is None:
            return self.one_value
        key = float(f"{years:.9g}")
        if key not in self._windows:
            faster = self.faster.over(years, from_renewal=self.in_step)
            hold = self.faster.timing.years if self.faster.timing.held else 0.0
            if self.slope and years > hold:
                first = self.faster.over(hold, from_renewal=self.in_step)
                offsets = self.slope * (years + (years - hold) * _NODES) / 2
                later = np.array([_read_higher(faster - first, cells) for cells in offsets])
                faster = first + np.average(later, 0, _WEIGHTS)
            self._windows[key] = _hazard_of_sum(self.one_value, faster)
        return self._windows[key]

    def gains_while_held(self, windows: tuple[tuple["LoadSum", float, float], ...]) -> list[Array]:
        """What each of some ever longer windows adds to the hazard while this load is held.

        A window has the sum under its own conditions, its length in years, and the number of cells
        by which the member is stronger in the part that it adds.
        """
        key = tuple((loads, f"{years:.9g}", cells) for loads, years, cells in windows)
        if key not in self._gains:
            shorter = faster = total = np.zeros(1)
            self._gains[key] = []
            for loads, years, cells in windows:
                assert loads.faster is not None
                longer = loads.faster.over(years, from_renewal=self.in_step)
                faster, shorter = faster + _read_higher(longer - shorter, cells), longer
                before, total = total, _hazard_of_sum(self.one_value, faster)
                self._gains[key].append(total - before)
        return self._gains[key]

    @cached_property
    def separate_peaks(self) -> Array:
        """The least hazard in a year: one load's own clusters, each at one instant of the others.

        It governs where a heavy tail takes over, far beyond the records.
        """
        if self.faster is None or self.clustering is None:
            return self.own_rate
        years = self.clustering.reach
        by_this = _hazard_of_sum(self.faster.instant, years * self.own_rate)
        by_faster = _hazard_of_sum(self._own.instant, years * self.faster.separate_peaks)
        return np.maximum(by_this, by_faster) / years

    @cached_property
    def per_period(self) -> Array:
        """The hazard that each further period of this load adds, in the long run."""
        if self.clustering is None:
            return self._most_per_period
        (theta, _, reach, season), step = self.clustering, self.common_step
        peaks = theta * exceedance(self._instant_by_chance) / step
        # A peak hides any lower one within its reach, so frequent peaks are too few.
        unhidden = np.maximum(1 - (2 * reach + step) * peaks, 1e-6)
        rate = _first_passages(season * peaks / np.sqrt(unhidden), self._instant_by_chance)
        added = self.timing.years * np.maximum(rate, self.separate_peaks)
        return np.minimum(self._in_season(added), self._most_per_period)

    def opening(self, years: float) -> Array:
        """The hazard in so many years from any instant, less `per_period` for that time.

        A cluster may be under way as they begin or end, with its peak outside them.
        """
        if self.clustering is None:
            return self.instant
        most = years / self.timing.years * (self._most_per_period - self.per_period)
        return self.instant + np.minimum(self.clustering.ends * self.instant, most)

    @cached_property
    def _most_per_period(self) -> Array:
        """`per_period`, but with every new rise of a sum of series counted as a peak."""
        whole = self.while_held(self.timing.years)
        if self.faster is None or self.in_step:
            return whole
        # Faster loads last through a renewal, so an exceedance on both sides of it is only one.
        either_side, one_side = (
            _hazard_of_sum(2 * self.one_value, self.faster.instant),
            self._instant_by_chance,
        )
        if self.motion:
            one_side = _hazard_of_sum(self.one_value, self.faster.instant)
        added = np.clip(whole + either_side - 2 * one_side, whole / 2, whole)
        if fluctuation := self.timing.fluctuation:
            rate = _first_passages(self._upcrossings_by_chance, self._instant_by_chance)
            if fluctuation.step:
                each_step = _hazard_of_sum(*self.meeting(fluctuation.step))
                rate = np.minimum(rate, each_step / fluctuation.step)
            added = np.minimum(added, self.timing.years * rate)
        return self._in_season(added)

    @property
    def at_start(self) -> Array:
        """The hazard of the first period, less that of each later one."""
        return self.while_held(self.timing.years) - self.per_period

    def over(self, years: float, *, from_renewal: bool) -> Array:
        """The hazard in so many years, from a renewal of this load or from any instant."""
        if not from_renewal:
            return self.opening(years) + years / self.timing.years * self.per_period
        count, left = whole_periods(years, self.timing.years)
        last = self.while_held(left) if left or not count else self.at_start
        return count * self.per_period + last
