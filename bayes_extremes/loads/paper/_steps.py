"""The three stages of the paper's method on a record. Loads are as stored: large is severe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bayes_extremes.errors import InputError
from bayes_extremes.loads.paper._arrivals import FEWEST_GAPS, InterarrivalTest, interarrival_test
from bayes_extremes.loads.paper._dependence import (
    ThetaFit,
    blocks_estimate,
    extrapolate_theta,
    run_length_estimate,
    runs_estimate,
    scale_of_fluctuation,
    settled_window,
)
from bayes_extremes.loads.paper._maximum import beta_parameters, maximum_cdf, point_cdf
from bayes_extremes.loads.record import Record
from bayes_extremes.ops.internal import Array

_FEWEST_VALUES = 100
_TAIL_SHARE = 0.2  # the paper's lowest threshold and level leave 18 % above them


@dataclass(frozen=True)
class Dependence:
    """Section 3.1. All but ``scales`` have one entry for each threshold."""

    scales: Array
    run_length: int
    thresholds: Array
    exceedance: Array
    runs: Array
    blocks: Array
    block: int
    fit: ThetaFit | None

    @property
    def window(self) -> int:
        """Where the scale of fluctuation is read."""
        return settled_window(self.scales)

    @property
    def scale(self) -> float:
        """The scale of fluctuation, in values."""
        return float(self.scales[self.window - 1])


@dataclass(frozen=True)
class Marginal:
    """Table 1. ``maximum`` is for the base period, under independence."""

    levels: Array
    point: Array
    mean: Array
    cov: Array
    maximum: Array
    clustered: Array
    theta_inside: Array


def observed_hours(record: Record) -> float:
    """The time actually observed."""
    return float(np.diff(record.spans).sum())


def base_hours(record: Record) -> float:
    """The paper's day; longer if that holds under 20 values, but at most a fifth of the record."""
    hours = observed_hours(record)
    return min(max(24.0, 20 * hours / record.observations), hours / 5)


def study_dependence(record: Record, run_length: int | None) -> Dependence | None:
    """Section 3.1; None where the record has no order, or too few values to show clusters."""
    values = record.values
    if record.hours is None or values.size < _FEWEST_VALUES:
        return None
    series = np.insert(values, record.breaks[1:-1], np.nan)
    if run_length is None:
        run_length = run_length_estimate(series)
    most = min(_TAIL_SHARE, max(0.5 / max(run_length, 1), 100 / values.size))
    shares = np.geomspace(most, max(most / 15, 7 / values.size), 16)
    thresholds = np.unique(np.quantile(values, 1 - shares, method="lower"))
    thresholds = thresholds[thresholds < values.max()]
    if not thresholds.size:
        return None
    q = 1 - point_cdf([np.sum(values <= u) for u in thresholds], values.size)
    block = 5 * (run_length + 1)
    runs = np.array([runs_estimate(series, u, run_length) for u in thresholds])
    blocks = np.array([blocks_estimate(series, u, block) for u in thresholds])
    fit = extrapolate_theta(q, runs) if q.size >= 4 else None
    scales = scale_of_fluctuation(series)
    return Dependence(scales, run_length, thresholds, q, runs, blocks, block, fit)


def poisson_tests(record: Record, thresholds: Sequence[float]) -> dict[float, InterarrivalTest]:
    """Test at each threshold that leaves enough waits. A wait across an outage is not counted."""
    assert record.hours is not None
    tests = {}
    for threshold in [-math.inf, *thresholds]:
        times = record.hours[record.values > threshold]
        span = np.searchsorted(record.spans[:, 0], times, side="right")
        gaps = np.diff(times)[np.diff(span) == 0]
        if gaps.size >= FEWEST_GAPS:
            tests[threshold] = interarrival_test(gaps)
    return tests


def _counted(record: Record, given: Sequence[float] | None, expected: float) -> tuple[Array, Array]:
    """The levels, and how many loads are at or below each."""
    values = record.values
    levels = None if given is None else np.unique(record.sign * np.asarray(given, dtype=float))
    if record.counts is not None:
        below = np.cumsum(record.counts)
        if levels is None:
            usable = np.isfinite(values) & (below > 0)
            tail = usable & (below >= (1 - _TAIL_SHARE) * below[-1])
            levels = values[tail if tail.sum() >= 3 else usable]
        if absent := [f"{record.sign * x:g}" for x in levels if x not in values]:
            raise InputError(f"The table has no count at {', '.join(absent)}. Use its own levels.")
        return levels, below[np.searchsorted(values, levels)]
    if levels is None:
        lowest = np.quantile(values, 1 - min(_TAIL_SHARE, 8 / expected))
        levels = np.unique(np.linspace(lowest, values.max(), 9))
    return levels, np.array([np.sum(values <= level) for level in levels])


def study_marginal(
    record: Record, given: Sequence[float] | None, measure: Array, theta: float
) -> Marginal:
    """Table 1. As there, the Beta posterior has theta 1, except in the column with theta inside."""
    total = record.observations
    levels, counts = _counted(record, given, float(measure.mean()))
    if levels.size < 3 or not np.isfinite(levels).all() or np.ptp(counts) == 0:
        raise InputError(
            "The paper's method needs at least three finite levels, with loads between them. "
            "Give levels that span the severest fifth of the record."
        )
    if counts[0] == 0 or np.sum(counts == total) > 1:
        raise InputError(
            "Levels outside the record say nothing of the tail. Give levels that have loads on "
            "both sides, and at most one beyond the severest load."
        )
    a, b = beta_parameters(counts, total)
    maximum = maximum_cdf(a, b, measure)
    if maximum[0] == 0:
        raise InputError(f"Every period passes {record.sign * levels[0]:g}. Give severer levels.")
    wider = beta_parameters(counts, total, theta)
    inside = maximum_cdf(*wider, measure, theta, theta_inside=True)
    point, cov = point_cdf(counts, total), np.sqrt(b / a / (a + b + 1))
    return Marginal(levels, point, a / (a + b), cov, maximum, maximum**theta, inside)
