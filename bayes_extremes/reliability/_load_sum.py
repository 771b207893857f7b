"""The sum of independent loads that change at different speeds, on one even grid of stresses.

Ferry Borges and Castanheta's rule: while the slowest load keeps one value, the others reach their
largest sum, so the two are convolved; and so on inwards. Pulses are not in step with anything, and
one may already be acting when another begins. That gives Wen's rate of coincidence, the product of
two rates and the sum of their durations, and it stays right when pulses are long or frequent.

Every table is a cumulative hazard, -log P(no exceedance), with one row per draw. Its columns are
the upper edges of the grid's cells, counted from the least that the loads in it can sum to.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bayes_extremes.ops.internal import Array
from bayes_extremes.reliability._variable_load import Timing

TINY = 1e-120  # the product of two such probabilities is still a normal number, and so is quick
_SLACK = 1e-7


def whole_periods(years: float, period: float) -> tuple[int, float]:
    """How many periods fit into so many years, and the years left over."""
    count = math.floor(years / period + _SLACK)
    left = years - count * period
    return count, left if left > _SLACK * period or not count else 0.0


def exceedance(hazard: Array) -> Array:
    """The probability of an exceedance, from its cumulative hazard."""
    return np.maximum(-np.expm1(-hazard), TINY)


def _hazard_of_sum(first: Array, second: Array) -> Array:
    """For two independent values. All terms are positive, so a small probability stays exact."""
    above, other = np.broadcast_arrays(exceedance(first), exceedance(second))
    masses, cells = np.maximum(-np.diff(above, prepend=1.0), 0.0), above.shape[1]
    joint = [np.convolve(mass, tail)[:cells] for mass, tail in zip(masses, other, strict=True)]
    return -np.log1p(-np.minimum(above + joint, 1 - 1e-15))


def _read_higher(hazard: Array, cells: float) -> Array:
    """The table so many cells further up. Its log is straight in a cell, and level past the top."""
    logs, (whole, part) = np.log(hazard.clip(TINY)), divmod(cells, 1.0)
    below, above = (
        logs.take(np.arange(logs.shape[1]) + int(whole) + i, axis=1, mode="clip") for i in (0, 1)
    )
    return np.exp(below + part * (above - below))


@dataclass(frozen=True, eq=False)
class LoadSum:
    """One load, whose hazard in a year is ``own_rate``, plus the sum of all faster ones."""

    timing: Timing
    own_rate: Array
    faster: "LoadSum | None"
    _windows: dict[float, Array] = field(default_factory=dict)
    _gains: dict[tuple, list[Array]] = field(default_factory=dict)

    @cached_property
    def one_value(self) -> Array:
        """The hazard of this load alone, at one instant."""
        return self.timing.years * self.own_rate

    @cached_property
    def in_step(self) -> bool:
        """Whether the next faster load is renewed whenever this one is."""
        if self.faster is None or not (self.timing.held and self.faster.timing.held):
            return False
        return not whole_periods(self.timing.years, self.faster.timing.years)[1]

    @cached_property
    def instant(self) -> Array:
        """The hazard of the sum at one instant."""
        if self.faster is None:
            return self.one_value
        return _hazard_of_sum(self.one_value, self.faster.instant)

    def while_held(self, years: float) -> Array:
        """The hazard in the first so many years for which this load keeps one value."""
        if self.faster is None:
            return self.one_value
        key = float(f"{years:.9g}")
        if key not in self._windows:
            faster = self.faster.over(years, from_renewal=self.in_step)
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
    def per_period(self) -> Array:
        """The hazard that each further period of this load adds."""
        whole = self.while_held(self.timing.years)
        if self.faster is None or self.in_step:
            return whole
        # Faster loads last through a renewal, so an exceedance on both sides of it is only one.
        either_side = _hazard_of_sum(2 * self.one_value, self.faster.instant)
        return np.clip(whole + either_side - 2 * self.instant, whole / 2, whole)

    @property
    def at_start(self) -> Array:
        """The hazard of the first period, less that of each later one."""
        return self.while_held(self.timing.years) - self.per_period

    def over(self, years: float, *, from_renewal: bool) -> Array:
        """The hazard in so many years, from a renewal of this load or from any instant."""
        if not from_renewal:
            return self.instant + years / self.timing.years * self.per_period
        count, left = whole_periods(years, self.timing.years)
        last = self.while_held(left) if left or not count else self.at_start
        return count * self.per_period + last
