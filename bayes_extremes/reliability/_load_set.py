"""Several loads in the order in which they are summed, and what holds on any grid of stresses."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayes_extremes.ops.internal import Array
from bayes_extremes.reliability._load_sum import exceedance, whole_periods
from bayes_extremes.reliability._sides import PROBES, Indices, strata
from bayes_extremes.reliability._sum_clusters import Clustering, Series, extremal_index
from bayes_extremes.reliability._variable_load import CheckedLoad, Timing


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

    @property
    def pause(self) -> float:
        """Upcrossings closer than this belong to one peak of the sum: twice the briefest peak.

        A longer pause is sharper for most loads, but unsafe for a noisy series beside a smooth one.
        """
        timings = map(timing_of, self.loads)
        return 2 * min(x.fluctuation.severe_peak if x.fluctuation else x.years for x in timings)

    def own_draws(self, place: int, draws: Indices) -> Indices:
        """One load's draws in these draws of the set; a single one if it has no more."""
        own = self.partners[place][draws]
        return own if self.loads[place].stresses.severity.size > 1 else own[:1]

    def log_rates(self, place: int, years: float, draws: Indices) -> Array:
        """`Load.log_rates` of one load, in these draws of the set."""
        return self.loads[place].stresses.log_rates(years, self.own_draws(place, draws))

    def _series(self, load: CheckedLoad) -> Series | None:
        """The load as `extremal_index` takes it, if it is a series without a trend."""
        own, stresses = timing_of(load).fluctuation, load.stresses
        if own is None or own.record is None:
            return None
        draws, counts = strata(stresses.order, PROBES)
        rates = np.average(np.exp(stresses.log_rates(0.0, draws)), 0, counts, keepdims=True)
        above = exceedance(own.motion(stresses.levels, rates, draws, self.pause).instant[0])
        record = own.record._replace(stresses=np.maximum(own.record.stresses, own.least))
        return Series(record, own.step, own.span, stresses.levels, above)

    @cached_property
    def clusterings(self) -> dict[int, tuple[Array, Clustering]]:
        """`extremal_index` under each place from which all loads are series on one clock."""
        fastest: list[Series] = []
        clusterings = {}
        for place, load in reversed(list(enumerate(self.loads))):
            if (series := self._series(load)) is None:
                break
            if fastest:
                short, long = sorted([series.step, min(x.step for x in fastest)])
                if whole_periods(long, short)[1]:
                    break
                clusterings[place] = extremal_index([series, *fastest])
            fastest.insert(0, series)
        return clusterings
