"""The maximum's distribution per posterior draw: all that a reliability model needs of a fit."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayes_extremes.inference.internal import JoinedMaxima, Maxima
from bayes_extremes.loads._fit import LoadFit
from bayes_extremes.loads._future import Future, block_years
from bayes_extremes.loads._questions import checked_outlook
from bayes_extremes.loads._types import Indices, TimeLike
from bayes_extremes.loads.record import HOURS_PER_YEAR
from bayes_extremes.loads.tail import PARTS, covers_the_year, part_of_rows, shows_seasons
from bayes_extremes.ops.internal import Array

_HIGH_PEAKS = 15  # so many of the largest clusters show how long a severe peak lasts


class Course(NamedTuple):
    """How a series moves in time. All lengths of time are in years.

    Attributes
    ----------
    step
        The time for which one value stands.
    mean_cluster, high_cluster
        The time that a cluster spends above the threshold, and above the level ``high``.
    quiet
        The time that parts one cluster from the next.
    season
        The share of a year that the record covers.
    high
        Below that level the record shows how often the load is exceeded.
    values
        The record in order of time. If it has a ``trend`` they are freed of it, and will not recur.
    months
        The month of each value, from 0, if the peaks favour a time of year. Without dates, the
        months are counted from the start of the record.
    """

    step: float
    mean_cluster: float
    high_cluster: float
    quiet: float
    season: float
    high: float
    values: Array
    trend: bool
    months: Indices | None = None


@dataclass(frozen=True, eq=False)
class LoadMaxima:
    """The distribution of the largest load in a period, under each posterior draw of a load fit.

    It says nothing of how the tail is modelled. Loads are multiplied by `sign`, so that large is
    always severe. The scatter of Cox arrivals is left out, which errs on the safe side.
    """

    _fit: LoadFit
    _future: Future

    @classmethod
    def of(
        cls, fit: LoadFit, *, start: TimeLike | None = None, covariate: ArrayLike | None = None
    ) -> Self:
        """Take ``start`` and ``covariate`` as `LoadFit.maximum` does, or raise `InputError`."""
        return cls(
            fit, Future.of(fit.forms, checked_outlook(fit.model.data.tail, start, covariate))
        )

    @property
    def sign(self) -> float:
        """1 for a fit of maxima, and -1 for a fit of minima."""
        return self._fit.model.data.record.sign

    @property
    def unit(self) -> str | None:
        """The unit of the load, if the record names one."""
        return self._fit.model.data.record.unit

    @property
    def size(self) -> int:
        """The number of posterior draws."""
        return self._future.size

    @property
    def steady(self) -> bool:
        """Whether every year is alike, so that ``after_years`` changes nothing."""
        tail = self._fit.model.data.tail
        return not tail.sequence.trends or tail.record.covariate is not None

    @property
    def block_years(self) -> float | None:
        """For a fit of block maxima, the length of a block."""
        tail = self._fit.model.data.tail
        return block_years(tail) if tail.threshold is None else None

    @property
    def course(self) -> Course | None:
        """For a series, how long its peaks last and what it does between them."""
        tail = self._fit.model.data.tail
        record = tail.record
        if record.kind != "series" or not record.step_hours or self.block_years:
            return None
        step = record.step_hours / HOURS_PER_YEAR
        theta = np.median(np.concatenate([x.draws["theta"] for x in self._future.members]))
        trend = bool(tail.sequence.trends)
        values = tail.sequence.values if trend else record.values
        peaks = np.sort(values[tail.clustering.peak_rows])
        high = float(peaks[-min(_HIGH_PEAKS, peaks.size)])
        steps = np.sum(values >= high) / np.sum(peaks >= high)
        dated = replace(record, start=record.start or pd.Timestamp("2001"))
        rows = tail.clustering.peak_rows if tail.sequence.window is None else tail.sequence.peaks
        seasonal = covers_the_year(dated) and shows_seasons(dated, values, rows)
        return Course(
            step=step,
            mean_cluster=step / float(theta),
            high_cluster=step * float(steps),
            quiet=step * (tail.sequence.window or tail.run_length),
            season=min(record.hours_per_year / HOURS_PER_YEAR, 1.0),
            high=high,
            values=values,
            trend=trend,
            months=part_of_rows(dated, "month") if seasonal else None,
        )

    @property
    def months(self) -> list[Self]:
        """The peaks of each month alone, from January, if the fit tells months apart."""
        future, parts = self._future, self._fit.model.data.tail.sequence.parts
        if parts is None or parts.by != "month" or self.block_years:
            return []
        outlooks = (replace(future.outlook, part=month) for month in range(PARTS))
        return [replace(self, _future=replace(future, outlook=outlook)) for outlook in outlooks]

    @property
    def floor(self) -> float:
        """The least load that the record shows; minus infinity for block maxima."""
        return self._future.steady_maxima(1.0).floor

    def over(self, years: float, draws: Indices, *, after_years: float = 0.0) -> Maxima:
        """The maximum's distribution over a period, for each of the chosen draws.

        Parameters
        ----------
        years
            The length of the period, in years.
        draws
            Positions of posterior draws, each less than `size`.
        after_years
            The time since the start, in years. Its conditions hold throughout the period.
        """
        future, outlook = self._future, self._future.outlook
        if outlook.covariate and not self.steady:
            later = (outlook.covariate[0] + after_years,) * 2
            future = replace(future, outlook=replace(outlook, covariate=later))
        order = np.argsort(draws, kind="stable")
        return JoinedMaxima(future.take(draws[order]).steady_maxima(years).forms, order)
