"""Clusters of exceedances, and the extremal index theta: one over their mean size.

The run length K is the number of values below the threshold that end a cluster.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.loads._types import Indices
from bayes_extremes.ops.internal import Array

_RUN_LENGTHS = np.unique(np.round(1.4 ** np.arange(40)).astype(int))


@dataclass(frozen=True)
class Gaps:
    """The K-gaps likelihood of Süveges and Davison.

    It is (1 - theta)^within theta^(2 between) exp(-theta wait). A gap cut short by the end of a
    stretch counts as half a gap between clusters.
    """

    within: float
    between: float
    wait: float

    @property
    def theta(self) -> float:
        """The maximum-likelihood estimate."""
        b = self.within + 2 * self.between + self.wait
        return 4 * self.between / (b + math.sqrt(max(b * b - 8 * self.between * self.wait, 0.0)))

    @property
    def standard_error(self) -> float:
        """From the observed information."""
        if not 0 < self.theta < 1 - 1e-12:
            return math.nan
        return (self.within / (1 - self.theta) ** 2 + 2 * self.between / self.theta**2) ** -0.5


def _stretch_of(above: Indices, breaks: Indices) -> Indices:
    return np.searchsorted(breaks, above, side="right") - 1


def inner_gaps(above: Indices, breaks: Indices) -> Indices:
    """Steps between successive exceedances of one stretch; ``above`` holds their indices."""
    return np.diff(above)[np.diff(_stretch_of(above, breaks)) == 0]


def count_gaps(above: Indices, breaks: Indices, run_length: int) -> Gaps:
    """``above`` holds the indices of the exceedances, and ``breaks`` those of the stretches."""
    stretch = _stretch_of(above, breaks)
    first = np.flatnonzero(np.diff(stretch, prepend=-1))
    last = np.append(first[1:], above.size) - 1
    cut = np.append(
        above[first] - breaks[stretch[first]], breaks[stretch[last] + 1] - 1 - above[last]
    )
    whole, cut = (np.maximum(gaps - run_length, 0) for gaps in (inner_gaps(above, breaks), cut))
    wait = whole.sum() + cut.sum()
    between = np.count_nonzero(whole) + np.count_nonzero(cut) / 2
    return Gaps(float(np.sum(whole == 0)), float(between), float(wait * above.size / breaks[-1]))


def theta_from_intervals(gaps: Indices) -> float:
    """The intervals estimator of Ferro and Segers, which needs no run length."""
    if gaps.size < 2:
        return math.nan
    t = gaps.astype(float)
    if t.max() <= 2:
        return min(1.0, float(2 * t.mean() ** 2 / np.mean(t**2)))
    return min(1.0, float(2 * np.mean(t - 1) ** 2 / np.mean((t - 1) * (t - 2))))


def _exceedances(series: ArrayLike, threshold: float) -> tuple[Indices, Indices]:
    """Indices above the threshold and of the stretches' starts, once the NaNs are left out."""
    values = np.asarray(series, dtype=float).ravel()
    seen = ~np.isnan(values)
    above = np.flatnonzero(values[seen] > threshold)
    if above.size < 2:
        raise InputError(f"Fewer than two values exceed {threshold:g}. Lower the threshold.")
    starts = np.flatnonzero(np.diff(np.flatnonzero(seen), prepend=-2) > 1)
    return above, np.append(starts, seen.sum())


def kgaps_estimate(series: ArrayLike, threshold: float, run_length: int = 1) -> tuple[float, float]:
    """Estimate the extremal index by the K-gaps likelihood of Süveges and Davison.

    Parameters
    ----------
    series
        Values in order, in any unit. A NaN splits the series.
    threshold
        The level that an exceedance lies above, in the same unit.
    run_length
        K: how many values below the threshold end a cluster.

    Returns
    -------
    theta : float
        The maximum-likelihood estimate, from 0 to 1.
    standard_error : float
        From the observed information; NaN if theta is 0 or 1.

    Raises
    ------
    InputError
        If fewer than two values exceed the threshold.
    """
    gaps = count_gaps(*_exceedances(series, threshold), run_length)
    return gaps.theta, gaps.standard_error


def intervals_estimate(series: ArrayLike, threshold: float) -> float:
    """Estimate the extremal index by the intervals estimator of Ferro and Segers.

    Parameters
    ----------
    series
        Values in order, in any unit. A NaN splits the series.
    threshold
        The level that an exceedance lies above, in the same unit.

    Returns
    -------
    float
        Theta, at most 1; NaN if there are fewer than two gaps between exceedances.

    Raises
    ------
    InputError
        If fewer than two values exceed the threshold.
    """
    return theta_from_intervals(inner_gaps(*_exceedances(series, threshold)))


def cluster_starts(places: Indices, run_length: int) -> Indices:
    """Which exceedances begin a cluster, given each one's place in the sequence."""
    return np.flatnonzero(np.diff(places, prepend=-np.inf) > run_length + 0.5)


def cluster_peaks(values: Array, starts: Indices) -> Indices:
    """The index of each cluster's largest value."""
    cluster = np.repeat(np.arange(starts.size), np.diff(starts, append=values.size))
    return np.lexsort((-values, cluster))[starts]


def choose_run_length(places: Indices, total: int) -> int:
    """The shortest run length beyond which short gaps are no longer in clear excess.

    Gaps between independent clusters are geometric. The search goes on while those of up to
    three run lengths are half as many again as that predicts, and significantly so. It stops
    before chance alone would merge a quarter of the clusters.
    """
    gaps = np.diff(places)
    chosen = 1
    for run_length in _RUN_LENGTHS.tolist():
        between = gaps[gaps > run_length + 0.5]
        rate = between.size / max(total - places.size, 1)
        if between.size < 10 or rate * run_length > 0.25:
            break
        chosen, share = run_length, -math.expm1(-2 * run_length * rate)
        short = int(np.sum(between < 3 * run_length + 0.5))
        if (
            short < 1.5 * share * between.size
            or special.bdtrc(short - 1, between.size, share) > 0.05
        ):
            break
    return chosen
