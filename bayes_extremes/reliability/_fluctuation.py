"""Loads that rise and fall all the time: their value at an instant, and their upcrossings.

A fitted series or process knows both, so its peaks need no assumed shape.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from bayes_extremes.inference.internal import SECONDS_PER_YEAR
from bayes_extremes.loads.internal import Course
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import ProcessFit
from bayes_extremes.reliability._sides import Indices

_LEAST_SCORE = -4.0  # a process is counted as at least this, in standard deviations
_SURE = 1 - 1e-12


class Motion(NamedTuple):
    """Tables with a row for each draw: -log P(below a stress) now, and upcrossings in a year."""

    instant: Array
    upcrossings: Array


class Recorded(NamedTuple):
    """A series' stresses in order of time, with `Course.high` as a stress and `Course.season`."""

    stresses: Array
    high: float
    season: float


class Fluctuation(NamedTuple):
    """How a series or a process moves. Times are in years, and the stress is at least ``least``.

    ``motion`` takes stresses, the yearly rates of clusters above them, the fit's draws, and a
    pause: a series that upcrosses again within that time does so in the same peak of a sum.
    Each value of a series stands for a ``step``, which is 0 for a process. A cluster lies within a
    ``span``, of which it spends ``mean_cluster`` above the threshold; a ``severe_peak`` is briefer.
    A series without a trend has its ``record``.
    """

    motion: Callable[[Array, Array, Indices, float], Motion]
    step: float
    span: float
    mean_cluster: float
    severe_peak: float
    least: float
    gaussian: bool = False
    record: Recorded | None = None


def of_series(course: Course, factor: float, floor: float) -> Fluctuation:
    """The record gives the everyday values, and the fit gives those beyond its highest peaks."""
    ordered = np.sort(course.values)

    @cache
    def shares(pause: int) -> tuple[Array, Array]:
        """Rising shares of the steps above a level, and the share of those that end a pause."""
        levels = np.unique(np.append(ordered[0], ordered[ordered < course.high]))[::-1]
        # With one more step in a window, it exceeds a level more often only by such upcrossings.
        windows = (
            np.sort(ndimage.maximum_filter1d(course.values, steps, mode="wrap"))
            for steps in (1, pause, pause + 1)
        )
        above, shorter, longer = (
            x.size - np.searchsorted(x, levels, side="right") for x in windows
        )
        return above / ordered.size, (longer - shorter) / above

    def motion(stresses: Array, rates: Array, _: Indices, pause: float) -> Motion:
        levels, in_season = stresses / factor, rates / course.season
        if course.trend:
            instant = course.mean_cluster * in_season
        else:
            below = np.searchsorted(ordered, levels, side="right") / ordered.size
            # Whatever the record shows, each fitted cluster takes one step and one upcrossing.
            recorded = np.maximum(-np.log(below.clip(1 - _SURE)), course.step * in_season)
            instant = np.where(levels < course.high, recorded, course.high_cluster * in_season)
            instant = np.maximum.accumulate(instant[:, ::-1], axis=1)[:, ::-1]
        above = -np.expm1(-instant)
        new = np.interp(above, *shares(max(round(pause / course.step), 1)))
        upcrossings = np.minimum(new * above, 1 - above) * course.season / course.step
        return Motion(instant, np.maximum(upcrossings, rates * np.exp(-instant)))

    span = (max(course.mean_cluster, course.high_cluster) + course.quiet) / course.season
    record = Recorded(factor * course.values, factor * course.high, course.season)
    times = (course.step, span, course.mean_cluster, course.high_cluster)
    return Fluctuation(motion, *times, factor * floor, record=None if course.trend else record)


def of_process(fit: ProcessFit, factor: float, share: float, rest: float) -> Fluctuation:
    """Rice's upcrossings, for a process that acts for this share of the time or else rests."""
    crossings = fit.details.crossings

    def motion(stresses: Array, _rates: Array, draws: Indices, _pause: float) -> Motion:
        own, levels = crossings.take(draws), stresses[:, None] / factor
        above = share * special.ndtr(-own.score(levels).T)
        upcrossings = share * SECONDS_PER_YEAR * own.rate(levels).T
        return Motion(-np.log1p(-np.minimum(above, _SURE)), upcrossings)

    period = float(np.median(crossings.mean_period)) / SECONDS_PER_YEAR
    # Vanmarcke's number of crests in a clump, at one standard deviation, where clumps are long.
    crests = -1 / math.expm1(-math.sqrt(2 * math.pi) * float(np.median(crossings.bandwidth)))
    least = factor * float(np.median(crossings.level(_LEAST_SCORE))) if share == 1 else rest
    gaussian = share == 1 and crossings.hermite is None
    return Fluctuation(motion, 0.0, period * crests, period, period, least, gaussian)
