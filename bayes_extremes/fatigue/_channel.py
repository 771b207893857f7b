"""One channel's records on an S-N curve: their damage, their life and their equivalent ranges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayes_extremes.fatigue import _spectral
from bayes_extremes.fatigue._cycles import Cycles
from bayes_extremes.fatigue._life import FatigueLife
from bayes_extremes.fatigue._rates import DamageRate, Loading
from bayes_extremes.fatigue._records import Record
from bayes_extremes.inference.internal import SECONDS_PER_YEAR, Estimate
from bayes_extremes.ops.internal import Array


@dataclass(frozen=True, eq=False)
class Contribution:
    """One record, as it loads the member."""

    record: Record
    loading: Loading
    rate: DamageRate

    @property
    def seconds(self) -> float:
        """The time that one occurrence is taken to last. A spectrum without one lasts a year."""
        given = self.loading.options.get("duration")
        return given if isinstance(given, float) else self.record.seconds or SECONDS_PER_YEAR

    @property
    def per_year(self) -> float:
        """How often the record occurs in a year."""
        return self.loading.share * SECONDS_PER_YEAR / self.seconds

    @property
    def damage(self) -> Array:
        """Miner's sum for one occurrence, under each draw of the curve."""
        return self.seconds * np.exp(self.rate.log_rate)

    @cached_property
    def stress_cycles(self) -> Cycles:
        """The cycles of one occurrence, with the ranges with which they enter the curve."""
        load, stress = self.record.load, self.loading.stress
        if isinstance(load, Cycles):
            return Cycles(np.asarray(stress.ranges(load.range, load.mean)), load.mean, load.count)
        method = str(self.loading.options.get("method", _spectral.METHODS[0]))
        sizes, rates = np.hstack([x.histogram() for x in _spectral.spectrum_cycles(load, method)])
        ranges = np.asarray(stress.ranges(2 * load.std * sizes, 0.0))
        return Cycles(ranges, np.zeros(1), rates * self.seconds)


@dataclass(frozen=True, eq=False)
class Channel:
    """One gauge or one detail, with all its records."""

    name: str
    parts: list[Contribution]
    life: FatigueLife

    @cached_property
    def damage(self) -> Estimate:
        """Miner's sum for one occurrence of each record."""
        return Estimate.from_draws(sum(part.damage for part in self.parts))

    @cached_property
    def damage_shares(self) -> Array:
        """Each record's share of the damage in service."""
        yearly = np.array([part.per_year * np.median(part.damage) for part in self.parts])
        return yearly / (yearly.sum() or 1.0)

    def stress_cycles(self, years: float | None = None) -> Cycles:
        """The cycles in so many years of service, or else in one occurrence of each record."""
        ranges = [part.stress_cycles.range for part in self.parts]
        counts = [
            part.stress_cycles.count * (1.0 if years is None else years * part.per_year)
            for part in self.parts
        ]
        return Cycles.from_histogram(range=np.concatenate(ranges), count=np.concatenate(counts))

    @cached_property
    def largest_range(self) -> float | None:
        """The largest stress range that was counted; a spectrum has none."""
        if not isinstance(self.parts[0].record.load, Cycles):
            return None
        return float(self.stress_cycles().range.max(initial=0.0))
