"""A record's tail in two numbers that can be compared between sites: its shape and its spread.

Both describe the load of a whole year, whatever its seasons, at and beyond a *rate* of peaks per
year. With the levels that are exceeded at that rate, and e^2 and e^4 times more rarely, the
*spread* is half the first step between them, and the *shape* is half the log of the second step
over the first. For a GPD or a GEV the shape is xi.

They are estimated from L-moments, which one wild value cannot carry off. The estimates' bias and
variance, which are large for the few values of a short record, are found by simulation.
"""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
from scipy import special

from bayes_extremes.loads.record import HOURS_PER_YEAR
from bayes_extremes.loads.tail._ladder import with_peaks
from bayes_extremes.loads.tail._sequence import Sequence
from bayes_extremes.ops.internal import EXTREME, PARETO, Array

VARIATES = np.array([0.0, 2.0, 4.0])
LEAST_VALUES = 5  # for an estimate
_LEAST_FOR_HEIGHT = 3
_SIZES = np.array([5, 7, 10, 15, 25, 50, 150])
_SHAPES = np.linspace(-0.8, 0.8, 17)
_SIMULATIONS = 4000
_KEPT = 1.4  # times the root of the number of peaks: about the top of the ladder of thresholds


def shape_and_spread(levels: Array) -> tuple[Array, Array]:
    """The shape and the log spread, from the levels at the three `VARIATES` along the last axis."""
    first, second = np.moveaxis(np.log(np.diff(levels) / 2), -1, 0)
    return (second - first) / 2, first


def _statistics(ordered: Array, family: int) -> Array:
    """A ratio of L-moments and a log size, for values sorted along the last axis."""
    count = ordered.shape[-1]
    below = np.arange(count) / (count - 1)
    mean, scatter = ordered.mean(axis=-1), ordered @ (2 * below - 1) / count
    if family == PARETO:
        return np.array([scatter / mean, np.log(mean)])
    two_below = below * (np.arange(count) - 1) / (count - 2)
    skew = ordered @ (6 * two_below - 6 * below + 1) / count
    return np.array([skew / scatter, np.log(scatter)])


@cache
def _simulated(family: int) -> Array:
    """The statistics' means and sds at a spread of 1, by size, shape, mean or sd, and statistic."""
    rng, table = np.random.default_rng(0), np.empty((_SIZES.size, _SHAPES.size, 2, 2))
    for i, size in enumerate(_SIZES):
        draw = rng.exponential if family == PARETO else rng.gumbel
        variates = np.sort(draw(size=(_SIMULATIONS * 25 // max(size, 25), size)))
        for j, xi in enumerate(_SHAPES):
            values = variates * special.exprel(xi * variates) / special.exprel(2 * xi)
            statistics = _statistics(values, family)
            table[i, j] = statistics.mean(axis=1), statistics.std(axis=1) * math.sqrt(size)
    return table


def _expected(family: int, count: int) -> tuple[Array, Array]:
    """The statistics' means and sds for so many values, with a row for each of the shapes."""
    shares = [np.interp(-1 / count, -1 / _SIZES, row) for row in np.eye(_SIZES.size)]
    table = np.tensordot(shares, _simulated(family), 1)
    return table[:, 0], table[:, 1] / math.sqrt(count)


def _at_shape(table: Array, shape: float) -> Array:
    return np.array([np.interp(shape, _SHAPES, column) for column in table.T])


def _peaked(sequence: Sequence) -> Sequence:
    """With its peaks marked, and without the adjustment for seasons."""
    plain = replace(sequence, parts=None)
    return with_peaks(plain, None, by_year=True) if plain.window is None else plain


def usable_rates(sequence: Sequence) -> tuple[float, float]:
    """The rate per year at which this record shows its tail best, and the highest that it has."""
    record = sequence.record
    if record.kind == "maxima":
        return (record.hours_per_year / (record.step_hours or HOURS_PER_YEAR),) * 2
    peaks = _peaked(sequence).peaks.size if record.counts is None else record.observations
    best = min(_KEPT * math.sqrt(peaks), 0.8 * peaks)
    return best / record.exposure_years, 0.8 * peaks / record.exposure_years


@dataclass(frozen=True, eq=False)
class Largest:
    """A record's block maxima, or the excesses of its peaks over the level that has some rate.

    Attributes
    ----------
    family
        `EXTREME` for maxima, or `PARETO`.
    values
        In rising order. There are none if the record cannot show that rate.
    hours
        When each happened: since 1970 if the record has dates, and otherwise since its start.
    height
        What the spread is relative to: the level's height above the record's median, or the mean
        of the maxima. It is NaN if it is unknown or meaningless.
    """

    family: int
    values: Array
    hours: Array
    height: float

    @classmethod
    def of(cls, sequence: Sequence, rate: float) -> Self:
        """The values of this record that stand for its tail at ``rate`` peaks per year."""
        record, nothing = sequence.record, np.empty(0)
        if record.hours is None:
            return cls(PARETO, nothing, nothing, math.nan)
        epoch = record.start.to_datetime64().astype("M8[h]").astype(float) if record.start else 0.0
        if record.kind == "maxima":
            rows, values = np.argsort(sequence.values), sequence.values
            height = abs(values.mean()) if values.min() * values.max() >= 0 else math.nan
            return cls(EXTREME, values[rows], record.hours[rows] + epoch, height)
        sequence = _peaked(sequence)
        rows, wanted = sequence.peaks, round(rate * record.exposure_years)
        # Rounded values are spread evenly over their step, since ties would look like a heavy tail.
        place = (np.arange(rows.size) * (5**0.5 - 1) / 2) % 1 - 0.5
        peaks = sequence.values[rows] + record.resolution * place
        order = np.argsort(peaks)[-wanted - 1 :]
        if order.size < 2:
            return cls(PARETO, nothing, nothing, math.nan)
        level = peaks[order[0]]
        height = level - np.median(sequence.values)
        known = _LEAST_FOR_HEIGHT <= wanted < rows.size and height > record.resolution
        hours = record.hours[rows[order[1:]]] + epoch
        return cls(PARETO, peaks[order[1:]] - level, hours, height if known else math.nan)

    @property
    def enough(self) -> bool:
        """Whether there are enough different values for `estimates`."""
        return np.unique(self.values).size >= 3 and self.values.size >= LEAST_VALUES

    def estimates(self, near: float) -> tuple[Array, Array]:
        """The shape and the log spread, and their standard errors, if the shape is ``near`` that.

        The estimates are linear in the statistics, so that their mean over sites has no bias.
        """
        means, sds = _expected(self.family, self.values.size)
        slope = (_at_shape(means, near + 0.1)[0] - _at_shape(means, near - 0.1)[0]) / 0.2
        misses = _statistics(self.values, self.family) - _at_shape(means, near)
        units = np.array([slope, 1.0])
        return misses / units + [near, 0.0], _at_shape(sds, near) / units

    def influences(self, edges: Array) -> Array:
        """How far each statistic moves without the values of each block between these hours."""
        block, moves = np.searchsorted(edges, self.hours) - 1, np.zeros((2, edges.size - 1))
        whole = _statistics(self.values, self.family)
        for i in np.unique(block):
            if np.unique(rest := self.values[block != i]).size >= 3:
                moves[:, i] = _statistics(rest, self.family) - whole
        return moves


def common_shape(samples: list[Largest]) -> float:
    """The one shape that suits all these samples best."""
    shape = 0.0
    for _ in range(3):
        estimates, errors = np.array([sample.estimates(shape) for sample in samples])[..., 0].T
        # No one long record may settle it for the rest.
        shape = float(np.clip(np.average(estimates, weights=1 / (errors**2 + 0.01)), -0.6, 0.6))
    return shape


def shared_error(samples: list[Largest], errors: Array) -> Array:
    """The mean correlation between two sites' errors, in shape and in spread.

    It comes from how alike their estimates move when the same block of time is left out of each.
    ``errors`` has the standard errors, by which the sites are weighted.
    """
    hours = np.concatenate([sample.hours for sample in samples])
    if samples[0].family == EXTREME:  # a block for each year, or as many as the longest record has
        step = np.median(np.diff(np.sort(max(samples, key=lambda x: x.hours.size).hours)))
        edges = np.arange(hours.min() - step / 2, hours.max() + step, step)
    else:
        typical = np.median([np.ptp(sample.hours) for sample in samples]) or 1.0
        blocks = int(min(24 * np.ptp(hours) / typical, 400))
        edges = np.linspace(hours.min() - 1e-3, hours.max() + 1e-3, max(blocks, 1) + 1)
    moves = np.array([sample.influences(edges) for sample in samples])
    lengths = np.linalg.norm(moves, axis=2, keepdims=True)
    moves *= 1 / (errors[..., None] * np.where(lengths > 0, lengths, np.inf))
    between = (moves.sum(axis=0) ** 2).sum(axis=1) - (moves**2).sum(axis=(0, 2))
    return between / ((1 / errors).sum(axis=0) ** 2 - (errors**-2).sum(axis=0))
