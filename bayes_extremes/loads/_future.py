"""From draws of each tail's parameters to the extremes of a period, averaged over the tails."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import FittedForm, JoinedMaxima, spread_evenly
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._extremes import Extremes, Stretches
from bayes_extremes.loads._types import Draws, Indices
from bayes_extremes.loads.record import HOURS_PER_YEAR
from bayes_extremes.loads.tail import MONTH_HOURS, PARTS, Tail, exposure, hours_by_month, part_basis
from bayes_extremes.ops.internal import Array


@dataclass(frozen=True)
class Outlook:
    """The conditions in a period.

    Attributes
    ----------
    covariate
        The centred covariate at its start and end; None if it varies as in the record.
    start_hours
        When it starts, in the record's time, if its seasons matter.
    part
        The one month or sector that counts, if not all do.
    """

    covariate: tuple[float, float] | None
    start_hours: float | None = None
    part: int | None = None


class TailDraws(NamedTuple):
    """A tail, with draws of its parameters."""

    tail: Tail
    draws: Draws

    @property
    def size(self) -> int:
        """The number of draws."""
        return self.draws["xi"].size

    def take(self, chosen: Indices | slice) -> "TailDraws":
        """Some of the draws."""
        return TailDraws(self.tail, {name: values[chosen] for name, values in self.draws.items()})


def block_years(tail: Tail) -> float:
    """The length of a block of maxima."""
    years = (tail.record.step_hours or 0.0) / tail.record.hours_per_year
    return 1.0 if abs(years - 1) < 0.01 else years


@dataclass(frozen=True)
class Future:
    """Predictions from equally weighted draws of one tail or several, one tail after another."""

    members: tuple[TailDraws, ...]
    outlook: Outlook
    independent: bool = False

    @classmethod
    def of(
        cls, forms: Sequence[FittedForm[LoadData]], outlook: Outlook, independent: bool = False
    ) -> Self:
        """The average of a fit's forms."""
        members = [TailDraws(f.data.tail, f.draws).take(slice(f.count)) for f in forms if f.count]
        return cls(tuple(members), outlook, independent)

    @property
    def tail(self) -> Tail:
        """One of the tails. All have the same record, trend and parts."""
        return self.members[0].tail

    @property
    def size(self) -> int:
        """The number of draws."""
        return sum(member.size for member in self.members)

    def take(self, chosen: Indices) -> Self:
        """The draws at these positions, in this order."""
        ends = np.cumsum([member.size for member in self.members])
        owner = np.searchsorted(ends, chosen, side="right")
        runs = np.split(np.arange(owner.size), np.flatnonzero(np.diff(owner)) + 1)
        members = [
            self.members[i].take(chosen[run] - ends[i]) for run in runs for i in [owner[run[0]]]
        ]
        return replace(self, members=tuple(members))

    def thinned(self, count: int) -> Self:
        """At most so many draws, with each tail's share of them unchanged."""
        return self.take(spread_evenly(self.size, count))

    def covariate(self, years: float) -> tuple[Array, Array] | None:
        """Values of the centred covariate over a life, and the share that each holds for."""
        sequence = self.tail.sequence
        if not sequence.trends:
            return None
        if self.outlook.covariate is None:
            return sequence.climate, np.full(sequence.climate.size, 1 / sequence.climate.size)
        first, last = self.outlook.covariate
        last = first + years if self.tail.record.covariate is None else (last if years else first)
        count = 1 if first == last else 6 if sequence.parts else 16
        nodes, weights = np.polynomial.legendre.leggauss(count)
        return first + (last - first) * (nodes + 1) / 2, weights / 2

    def _years_in_parts(self, years: float, life: bool) -> Array:
        """How many times a period takes in each month or sector, or the year as a whole."""
        record, parts, start = self.tail.record, self.tail.sequence.parts, self.outlook.start_hours
        if life and parts and parts.by == "month" and start is not None:
            # Whole years are counted apart, so that no calendar need span them.
            whole, rest = divmod(years, 1.0)
            begins = start % (400 * 365.2425 * 24)
            span = np.array([[begins, begins + rest * HOURS_PER_YEAR]])
            times = whole + hours_by_month(record, span) / MONTH_HOURS
            if not times @ exposure(record, "month")[1]:
                raise InputError(
                    "That life lies wholly outside the season that the record covers. Give "
                    "another --start, or a record of the whole year."
                )
            return times
        if years < 1:  # less than a year is taken to lie in the season
            years = min(years * HOURS_PER_YEAR / record.hours_per_year, 1.0)
        if parts is None:
            return np.array([years])
        chosen = self.outlook.part
        return years * (np.ones(PARTS) if chosen is None else np.eye(PARTS)[chosen])

    def _count(self, member: TailDraws, years: float, life: bool) -> Array:
        """The expected number of one tail's blocks or peaks in so many years, under each draw."""
        tail, draws = member
        weight = self._years_in_parts(years, life) * tail.part_shares
        if tail.threshold is None:
            return np.full(member.size, weight.sum() / block_years(tail))
        count = weight.sum() * draws["clusters_per_year"]
        if self.independent:
            return count / draws["theta"]
        if life and tail.record.kind == "series":  # a cluster may be under way at the start
            return count + (1 - draws["theta"]) * tail.share * _relative_rate(tail, weight)
        return count

    def _extremes(
        self, member: TailDraws, years: float, life: bool, span: float, variance: ArrayLike = 0.0
    ) -> Extremes:
        """One tail's peaks in so many years, with the conditions of a ``span`` of years."""
        (tail, draws), parts = member, member.tail.sequence.parts
        weight = self._years_in_parts(years, life) * tail.part_shares
        count = self._count(member, years, life)
        nodes, node_weight = self.covariate(span) or (np.zeros(1), np.ones(1))
        zeros = np.zeros(member.size)
        location = (draws.get("location", zeros) + tail.origin)[:, None]
        log_scale = np.log(draws["scale"])[:, None]
        if parts:
            location = parts.offset + location * parts.stretch
            log_scale = (
                log_scale + np.log(parts.stretch) + draws["part_effects"] @ part_basis(tail).T
            )
        used = np.flatnonzero(weight)
        part, node = np.tile(used, nodes.size), np.repeat(np.arange(nodes.size), used.size)
        rise, growth = (
            np.outer(draws.get(name, zeros), nodes[node])
            for name in ("location_trend", "scale_trend")
        )
        # Arrays of one layout, so that the kernels are compiled once.
        body_level, body_variate = np.ascontiguousarray(tail.body[:, part])
        period = Stretches(
            weight[part] * node_weight[node] / weight.sum(),
            np.ascontiguousarray(location[:, part] + rise),
            np.ascontiguousarray(np.exp(log_scale[:, part] + growth)),
            np.array(draws["xi"], dtype=float),
            float(tail.fade),
            body_level,
            body_variate,
        )
        return Extremes(period, count, np.maximum(np.broadcast_to(variance, count.shape), 1e-100))

    def counts(self, years: float, *, life: bool) -> Array:
        """The expected number of blocks, or of peaks beyond the threshold, under each draw."""
        return np.concatenate([self._count(m, years, life) for m in self.members])

    def return_levels(self, years: float) -> Array:
        """The return level of each draw, as stored."""
        return self.return_curves([years])[:, 0]

    def return_curves(self, periods: Sequence[float] | Array) -> Array:
        """The same with one column for each period. Only the number of peaks differs among them."""
        curves = []
        for member in self.members:
            extremes, levels = self._extremes(member, periods[0], False, 0.0), []
            for years in periods:
                count, expected = self._count(member, years, False), np.ones(1)
                if member.tail.threshold is None:  # a block's maximum exceeds it once in so many
                    expected = -count * np.log1p(-1 / count)
                levels.append(replace(extremes, count=count).level_for(expected))
            curves.append(np.transpose(levels))
        return np.concatenate(curves)

    def steady_maxima(self, years: float) -> JoinedMaxima:
        """The largest of the peaks that begin in a period, under the conditions of its start."""
        return JoinedMaxima(tuple(self._extremes(m, years, False, 0.0) for m in self.members))

    def maxima(self, years: float, variance: ArrayLike = 0.0) -> JoinedMaxima:
        """The largest load in a life. ``variance`` is that of the number of events, per draw."""
        return JoinedMaxima(
            tuple(
                self._extremes(member, years, True, years, np.resize(variance, member.size))
                for member in self.members
            )
        )


def _relative_rate(tail: Tail, weight: Array) -> float:
    """The rate of peaks in a period with these weights of the parts, over that in a whole year."""
    parts = tail.sequence.parts
    if parts is None or parts.by != "month":
        return 1.0
    year, used = exposure(tail.record, "month")[1], weight > 0
    hours = weight[used] / tail.part_shares[used] @ year[used]
    return float(weight.sum() / hours * year.sum())
