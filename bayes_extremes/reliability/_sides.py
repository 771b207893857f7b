"""Resistance and live load in the one form that the integration takes: arrays over draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property, lru_cache, partial

import numpy as np
from numpy.typing import NDArray
from scipy import interpolate, special

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import SECONDS_PER_YEAR, Maxima, spread_evenly
from bayes_extremes.loads.internal import Course, LoadFit, LoadMaxima
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import ProcessFit, ProcessMaxima
from bayes_extremes.reliability._named import (
    Distribution,
    Variable,
    as_frozen,
    cdf_at,
    quadrature_nodes,
    quantiles_at,
)
from bayes_extremes.reliability.eimer._maximum import MaximumLoad
from bayes_extremes.strength import StrengthPrediction

type Indices = NDArray[np.intp]

PROBES = 60  # draws that stand for all in a first look
_ANNUAL_CHANCE = 0.02  # of exceeding a characteristic load, as in EN 1990
_DEEPEST = 9.0  # the normal score of the weakest resistance that is counted
_RESISTANCE_DRAWS = 600
_BATCH = 10_000  # pairs of a level and a draw that a fit is asked for at once


def strata(order: Indices, count: int) -> tuple[Indices, Indices]:
    """At most ``count`` draws that stand for all, and for how many each stands.

    ``order`` lists the draws from the most dangerous. Those few carry most of a small
    probability, so they stand for themselves, and the groups grow from there.
    """
    if order.size <= count:
        return order, np.ones(order.size, dtype=int)
    edges = np.unique(np.round(order.size * np.linspace(0, 1, count + 1) ** 2.5).astype(int))
    return order[(edges[1:] + edges[:-1]) // 2], np.diff(edges)


@dataclass(frozen=True)
class Resistance:
    """``cdf(levels, draws)`` has one row per draw. Each stands for ``counts`` of them.

    Next to nothing lies outside ``low`` to ``high``.
    """

    cdf: Callable[[Array, Indices], Array]
    counts: Indices
    low: float
    high: float
    median: float
    sd: float

    @classmethod
    def named(cls, given: Variable) -> "Resistance":
        """A distribution whose parameters are known."""
        low, median, high = quantiles_at(given, [-_DEEPEST, 0.0, 6.0]).tolist()
        margin = 1e-3 * abs(median)

        def cdf(levels: Array, draws: Indices) -> Array:
            return np.broadcast_to(cdf_at(given, levels), (len(draws), levels.size))

        return cls(cdf, np.ones(1, dtype=int), low - margin, high + margin, median, given.sd)

    @classmethod
    @lru_cache(maxsize=4)  # a study of several loads or lives asks for one member again and again
    def fitted(cls, prediction: StrengthPrediction, count: int = _RESISTANCE_DRAWS) -> "Resistance":
        """Each draw's normal score is nearly straight in stress, so a spline stands in for it."""
        strengths = prediction.details.strengths
        draws, counts = strata(np.argsort(strengths.in_batch(-3.0, -3.0)), count)
        typical, strengths = (
            strengths.take(spread_evenly(strengths.size, 200)),
            strengths.take(draws),
        )
        lower, median, upper = np.median(
            typical.in_batch(*[np.array([[-0.7], [0.0], [0.7]])] * 2), axis=1
        )
        high = float(strengths.in_batch(4.5, 4.5).max())
        # Even steps, and ever smaller ones towards zero for the models of log strength.
        levels = np.union1d(
            np.geomspace(1e-3, 0.4, 25) * median,
            np.linspace(0.43 * median, min(high, 3 * median), 50),
        )
        levels = np.union1d(levels, median + (upper - lower) * np.arange(-8.1, 4, 0.4))
        levels = np.append(levels[levels > 0], max(high, 1.01 * levels[-1]))
        scores = np.array(
            [special.ndtri_exp(np.clip(strengths.log_tail(x), -1e5, -1e-8)) for x in levels]
        )
        slopes = np.gradient(scores, levels, axis=0)

        def cdf(at: Array, draws: Indices) -> Array:
            spline = interpolate.CubicHermiteSpline(levels, scores[:, draws], slopes[:, draws])
            return special.ndtr(spline(np.clip(at, levels[0], levels[-1])).T)

        return cls(cdf, counts, levels[0], levels[-1], float(median), float(upper - lower) / 2)

    def times(self, factor: Variable, fineness: float) -> "Resistance":
        """The product with an independent positive factor."""
        least, middle, most = quantiles_at(factor, [-_DEEPEST, 0.0, 6.0]).tolist()
        spread = abs(self.median) * factor.sd
        if factor.sd and not self.sd:
            return Resistance.named(factor).times(
                Distribution("normal", self.median, 0.0), fineness
            )
        values, weights = quadrature_nodes(
            factor, max(0.7 * min(1, self.sd / (spread or 1)), 0.02) / fineness
        )

        def cdf(levels: Array, draws: Indices) -> Array:
            parts = self.cdf((levels / np.maximum(values, 1e-12)[:, None]).ravel(), draws)
            return weights @ parts.reshape(len(draws), values.size, levels.size)

        ends = {"low": min(self.low * max(least, 0), self.low * most), "high": self.high * most}
        return replace(
            self,
            cdf=cdf,
            **ends,
            median=self.median * middle,
            sd=float(np.hypot(self.sd * middle, spread)),
        )


def _log_cdfs(maxima: Callable[[Indices], Maxima], draws: Indices, levels: Array) -> Array:
    """A row for each draw. Each is repeated, so that one call answers for many levels."""
    blocks = np.array_split(levels, min(1 + draws.size * levels.size // _BATCH, levels.size))
    size = blocks[0].size
    repeated = maxima(np.repeat(draws, size))
    logs = (repeated.log_cdf(np.tile(np.resize(block, size), draws.size)) for block in blocks)
    pairs = zip(logs, blocks, strict=True)
    return np.hstack([each.reshape(-1, size)[:, : block.size] for each, block in pairs])


def _yearly_cycle(course: Course) -> Callable[[Array], Array] | None:
    """From the share of all the time above a level to that of each month, if the months differ.

    The rarest levels keep the proportions of twice as many steps as the fit takes over for.
    """
    if course.months is None:
        return None
    ranked = course.months[np.argsort(-course.values, kind="stable")]
    fewest = min(2 * int(np.sum(course.values >= course.high)), ranked.size)
    counts = np.append(0, np.geomspace(fewest, ranked.size, 30).round().astype(int))
    above = np.array([np.bincount(ranked[:count], minlength=12) for count in counts]).T
    pooled = counts / ranked.size
    months = [row / row[-1] if row[-1] else pooled for row in above]
    return lambda shares: np.array([np.interp(shares, pooled, row) for row in months])


@dataclass(frozen=True)
class Load:
    """``log_rates(years, draws)``: log of -log P(a year's maximum is below each of ``levels``).

    It has one row per draw. Only an unsteady load depends on the years since the start.
    ``severity`` is a rare stress under each draw, and ``characteristic`` the predictive stress
    that a year exceeds with a probability of 2 %. ``months`` is for a fit that tells them apart:
    it gives the predictive yearly rate at some stresses, with a row for each month's conditions.
    ``cycle`` is for a series that has seasons but was not fitted by month: see `_yearly_cycle`.
    """

    levels: Array
    log_rates: Callable[[float, Indices], Array]
    severity: Array
    characteristic: float
    sd: float
    steady: bool = True
    months: Callable[[Array], Array] | None = None
    cycle: Callable[[Array], Array] | None = None

    @cached_property
    def order(self) -> Indices:
        """The draws, from the most dangerous."""
        return np.argsort(-self.severity)

    @property
    def seasonal(self) -> bool:
        """Whether it is known how the load differs between months."""
        return bool(self.months or self.cycle)

    @staticmethod
    def _grid(centre: float, unit: float, count: int) -> Array:
        return centre + unit * np.sinh(np.linspace(-5, 13, count))

    @staticmethod
    def _logs(log_cdf: Array) -> Array:
        return np.log(np.clip(-log_cdf, 1e-300, 1e12))

    @classmethod
    def named(cls, given: Variable, per_years: float, factor: float) -> "Load":
        """``given`` is the distribution of the maximum in each period of ``per_years``."""
        if given.sd:
            return cls.known(MaximumLoad.from_blocks(as_frozen(given), per=f"{per_years}y"), factor)

        def rate(level: Array) -> Array:
            return np.where(level < given.mean, np.inf, 0.0)

        fixed = MaximumLoad(rate, given.mean, 1e-7 * (abs(given.mean) or 1), "")
        return replace(cls.known(fixed, factor), sd=0.0)

    @classmethod
    def known(cls, load: MaximumLoad, factor: float) -> "Load":
        """A load without uncertain parameters."""
        levels = cls._grid(load.centre, load.spread, 20_000)
        rates = cls._logs(-np.asarray(load.rate(levels)) * SECONDS_PER_YEAR)
        return cls(
            factor * levels,
            lambda _, draws: np.tile(rates, (len(draws), 1)),
            np.zeros(1),
            factor * float(np.interp(-np.log(-np.log1p(-_ANNUAL_CHANCE)), -rates, levels)),
            factor * load.spread,
        )

    @classmethod
    def _of_maxima(
        cls, year: Callable[[float, Indices], Maxima], size: int, factor: float, steady: bool
    ) -> "Load":
        typical = year(0.0, spread_evenly(size, 100))
        low, centre, high = (float(np.median(typical.levels(p))) for p in (0.84, 0.5, 0.16))
        unit = max((high - low) / 2, 0.1 * typical.unit)
        levels = cls._grid(centre, unit, 1500 if steady else 500)

        @cache
        def table(years: float, draws: tuple[int, ...]) -> Array:
            return cls._logs(_log_cdfs(partial(year, years), np.array(draws), levels))

        def log_rates(years: float, draws: Indices) -> Array:
            keep = steady or len(draws) <= 100  # the grid's probes ask for these again and again
            return (table if keep else table.__wrapped__)(0.0 if steady else years, tuple(draws))

        severity = factor * year(0.0 if steady else 50.0, np.arange(size)).levels(1e-4)
        characteristic = factor * year(0.0, np.arange(size)).predictive_level(_ANNUAL_CHANCE)
        return cls(factor * levels, log_rates, severity, characteristic, factor * unit, steady)

    @classmethod
    def of_record(
        cls, fit: LoadFit, factor: float, start: str | date | None, covariate: float | None
    ) -> "Load":
        """From a fit of peaks or block maxima. The scatter of Cox arrivals is left out, safely."""
        maxima = LoadMaxima.of(fit, start=start, covariate=covariate)
        if factor * maxima.sign < 0:
            side = (
                "minima, so it needs a negative"
                if maxima.sign < 0
                else "maxima, so it needs a positive"
            )
            raise InputError(
                f"The load fit is of {side} factor. Change its sign, or fit the other side."
            )

        def year(years: float, draws: Indices) -> Maxima:
            return maxima.over(1.0, draws, after_years=years)

        load = cls._of_maxima(year, maxima.size, abs(factor), maxima.steady)
        coarse = load.levels[:: load.levels.size // 250]

        @cache
        def monthly_logs() -> Array:
            draws = spread_evenly(maxima.size, PROBES)
            months = [partial(month.over, 1.0) for month in maxima.months]
            logs = [_log_cdfs(month, draws, coarse / abs(factor)) for month in months]
            return cls._logs(len(months) * np.mean(logs, axis=1))

        def months(stresses: Array) -> Array:
            return np.exp([np.interp(stresses, coarse, row) for row in monthly_logs()])

        if maxima.months:
            return replace(load, months=months)
        return replace(load, cycle=_yearly_cycle(course)) if (course := maxima.course) else load

    @classmethod
    def of_process(cls, fit: ProcessFit, factor: float, share: float) -> "Load":
        """From a process that acts for this share of the time."""

        def year(years: float, draws: Indices) -> Maxima:
            return ProcessMaxima(fit.details.crossings.take(draws), share * SECONDS_PER_YEAR)

        return cls._of_maxima(year, fit.draws("std").size, factor, True)
