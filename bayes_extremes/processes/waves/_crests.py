"""Wave crests: bounded by crossing rates, measured in a signal, or simulated from a spectrum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import checked_probability, for_each
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import (
    Duration,
    Indices,
    Seed,
    Values,
    as_given,
    intervals,
    numbers,
    samples,
    seconds,
)
from bayes_extremes.processes.gaussian import (
    CrossingProcess,
    GaussianProcess,
    as_crossing,
    as_gaussian,
)
from bayes_extremes.processes.spectra import Spectrum
from bayes_extremes.processes.waves._counting import excursions

_LEVELS = 9
_BATCHES = 32
_WAVES_PER_RECORD = 5000
_MISSED = 0.002


def oscillation_bound(
    process: CrossingProcess | Spectrum, lower: ArrayLike, upper: ArrayLike
) -> Values:
    """Bound from above how often a process oscillates across an interval.

    The bound is the least upcrossing rate of nine levels that span the interval (Rychlik's equation
    3.1).

    Parameters
    ----------
    process
        A `Spectrum`, or any process with an ``upcrossing_rate``.
    lower
        The lower end of each interval, in the unit of the process.
    upper
        The upper end of each interval.

    Returns
    -------
    float or ndarray
        Oscillations per second.

    Raises
    ------
    InputError
        If the process has no crossing rate, or an interval's ends are not finite and in order.
    """
    levels = np.linspace(*intervals(lower, upper), _LEVELS)
    distinct, place = np.unique(levels.ravel(), return_inverse=True)
    rates = np.asarray(as_crossing(process).upcrossing_rate(distinct))
    return as_given(rates[place].reshape(levels.shape).min(axis=0))


def crest_exceedance(
    process: CrossingProcess | Spectrum, height: ArrayLike, *, still_water: float | None = None
) -> Values:
    """Bound from above the share of crests that exceed a height.

    This is Rychlik's equation 3.3, which for a Gaussian process is the Rayleigh distribution 3.4.
    It is close for high crests.

    Parameters
    ----------
    process
        A `Spectrum`, or any process with an ``upcrossing_rate``.
    height
        Crest heights above still water, in the unit of the process.
    still_water
        The level from which crests are measured. By default it is the mean.

    Returns
    -------
    float or ndarray

    Raises
    ------
    InputError
        If the process never crosses still water, or has no mean and ``still_water`` is not given.
    """
    crossing, heights = as_crossing(process), np.maximum(numbers(height, "Heights"), 0.0)
    if (level := getattr(crossing, "mean", None) if still_water is None else still_water) is None:
        raise InputError("The process has no mean to measure crests from. Give still_water.")
    if not (waves := oscillation_bound(crossing, level, level)) > 0:
        raise InputError(f"The process never crosses {level:g}. Give another still_water.")
    return as_given(np.minimum(oscillation_bound(crossing, level, level + heights) / waves, 1.0))


def crest_height(
    process: CrossingProcess | Spectrum, probability: ArrayLike, *, still_water: float | None = None
) -> Values:
    """Find the height that at most a given share of crests exceeds, by `crest_exceedance`.

    Parameters
    ----------
    process
        A `Spectrum`, or any process with an ``upcrossing_rate``.
    probability
        The share of crests, between 0 and 1.
    still_water
        The level from which crests are measured. By default it is the mean.

    Returns
    -------
    float or ndarray
        The height above still water.

    Raises
    ------
    InputError
        If a share is not between 0 and 1, or as `crest_exceedance` does.
    """

    def solve(share: float) -> float:
        def excess(height: float) -> float:
            return float(crest_exceedance(process, height, still_water=still_water)) - share

        checked_probability(share)
        high = 1.0
        while excess(high) > 0:
            high *= 4
        while excess(high / 4) <= 0:
            high /= 4
        return float(brentq(excess, high / 4, high, xtol=1e-12 * high))

    return for_each(solve, probability)


class CrestEstimate(NamedTuple):
    """A statistic of a sample of crests, with its standard error.

    Attributes
    ----------
    value
        The statistic.
    error
        Its standard error.
    """

    value: Values
    error: Values


@dataclass(frozen=True, eq=False)
class Crests:
    """Successive crests, from `measure_crests` or `simulate_crests`.

    Standard errors come from 32 consecutive batches, so they allow for wave groups.

    Attributes
    ----------
    height
        The height of each crest above still water, Ac.
    period
        The time that each crest spends above still water, Tc, in seconds.
    step
        The time between samples, in seconds.
    missed
        The share of waves that fell between the samples, where that is known.
    """

    height: Array = field(repr=False)
    period: Array = field(repr=False)
    step: float
    missed: float | None = None

    def __len__(self) -> int:
        return self.height.size

    def _batches(self) -> list[Indices]:
        if len(self) < _BATCHES:
            raise InputError(
                f"{len(self)} whole crests are too few for a standard error. Give a record with "
                f"at least {_BATCHES}."
            )
        return np.array_split(np.arange(len(self)), _BATCHES)

    def _share(self, counts: Sequence[Indices], per: Values = 1.0) -> CrestEstimate:
        share = np.sum(counts, axis=0) / len(self)
        misfit = [
            count - share * batch.size for count, batch in zip(counts, self._batches(), strict=True)
        ]
        # At least one crest: that none was seen does not make the share exactly zero.
        error = np.maximum(math.sqrt(_BATCHES) * np.std(misfit, axis=0, ddof=1), 1.0) / len(self)
        return CrestEstimate(as_given(share / per), as_given(error / per))

    def exceedance(self, height: ArrayLike) -> CrestEstimate:
        """Estimate the share of crests that exceed a height, P(Ac > h).

        Parameters
        ----------
        height
            Crest heights above still water, in the unit of the process.

        Returns
        -------
        CrestEstimate

        Raises
        ------
        InputError
            If there are fewer than 32 crests.
        """
        heights = numbers(height, "Heights")
        parts = [np.sort(self.height[batch]) for batch in self._batches()]
        return self._share([part.size - np.searchsorted(part, heights, "right") for part in parts])

    def period_density(self, edges: ArrayLike, above: float = 0.0) -> CrestEstimate:
        """Estimate the density of the period of crests that exceed a height.

        This is f_h of Rychlik's Example 14: its integral is P(Ac > h), not 1.

        Parameters
        ----------
        edges
            The rising edges of the bins, in seconds.
        above
            The height h above still water.

        Returns
        -------
        CrestEstimate
            The density in each bin, per second.

        Raises
        ------
        InputError
            If the edges do not rise, or there are fewer than 32 crests.
        """
        bins, high = numbers(edges, "Edges"), self.height > numbers(above, "Heights")
        if bins.ndim != 1 or bins.size < 2 or not (np.diff(bins) > 0).all():
            raise InputError("Give two or more rising periods as the edges of the bins.")
        counts = [np.histogram(self.period[b[high[b]]], bins)[0] for b in self._batches()]
        return self._share(counts, np.diff(bins))


def measure_crests(
    signal: ArrayLike, step: Duration, *, still_water: float | None = None
) -> Crests:
    """Measure a record's crests, from each upcrossing of still water to the next downcrossing.

    A crest that a gap or an end of the record cuts has no known height or period, and is not among
    them.

    Parameters
    ----------
    signal
        One series of evenly spaced samples. A NaN is a gap.
    step
        The time between samples, such as ``"0.25s"``, or a number of seconds.
    still_water
        The level from which crests are measured. By default it is the mean.

    Returns
    -------
    Crests

    Raises
    ------
    InputError
        If the signal has no samples, or an infinite one.
    """
    values, dt = samples(signal), seconds(step, "step")
    if np.isnan(values).all():
        raise InputError("The signal has no samples. Give a longer record.")
    level = np.nanmean(values) if still_water is None else numbers(still_water, "Levels")
    heights, lengths = excursions(values, float(level))
    return Crests(heights, lengths * dt, dt)


def _fine_step(spectrum: Spectrum) -> tuple[float, float]:
    """A step, and the share of Rice's crossings that samples so far apart do not show."""
    steps = spectrum.mean_period / np.array([64, 128, 256, 512])
    correlation = spectrum.covariance(steps) / spectrum.covariance(0.0)
    missed = 1 - np.arccos(correlation) / (2 * np.pi * steps) * spectrum.mean_period
    chosen = min(np.count_nonzero(missed > _MISSED), steps.size - 1)
    return float(steps[chosen]), max(float(missed[chosen]), 0.0)


def simulate_crests(
    process: GaussianProcess | Spectrum, waves: int = 50_000, *, seed: Seed = None
) -> Crests:
    """Simulate the crests of a Gaussian process (Rychlik's Example 14).

    A mean period gets 64 to 512 samples: the fewest that miss under 0.2 % of the waves.

    Parameters
    ----------
    process
        A Gaussian process, or its spectrum.
    waves
        The approximate number of crests, at least 1,000.
    seed
        The seed or generator of the random numbers. The same seed gives the same result.

    Returns
    -------
    Crests

    Raises
    ------
    InputError
        If the process is not Gaussian, or too few waves are asked for.
    """
    spectrum = as_gaussian(process).spectrum
    if not isinstance(waves, Integral) or waves < 1000:
        raise InputError(f"waves is {waves!r}. Give a whole number of at least 1000.")
    step, missed = _fine_step(spectrum)
    records, random = math.ceil(waves / _WAVES_PER_RECORD), np.random.default_rng(seed)
    duration = waves / records * spectrum.mean_period
    per_record = [
        excursions(spectrum.simulate(duration, step, seed=random), 0.0) for _ in range(records)
    ]
    heights, lengths = map(np.concatenate, zip(*per_record, strict=True))
    return Crests(heights, lengths * step, step, missed)
