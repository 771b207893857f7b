"""Wave crests: bounded by crossing rates, measured in a signal, or simulated from a spectrum."""

import math
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import checked_probability, for_each
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import as_given, intervals, numbers, samples, seconds
from bayes_extremes.processes.gaussian import GaussianProcess, as_gaussian
from bayes_extremes.processes.spectra import Spectrum
from bayes_extremes.processes.waves._counting import excursions

_LEVELS = 9
_BATCHES = 32
_WAVES_PER_RECORD = 5000
_MISSED = 0.002


class _Crossing(Protocol):
    def upcrossing_rate(self, level: Any, /) -> Any: ...


def _crossing(process: _Crossing | Spectrum) -> _Crossing:
    if isinstance(process, Spectrum):
        return GaussianProcess(process)
    if not hasattr(process, "upcrossing_rate"):
        raise InputError(
            f"A {type(process).__name__} has no upcrossing_rate. Give a process or a Spectrum; "
            "for samples use oscillation_intensity or measure_crests."
        )
    return process


def oscillation_bound(process: _Crossing | Spectrum, lower: ArrayLike, upper: ArrayLike) -> Any:
    """An upper bound on oscillations per second across an interval (Rychlik's equation 3.1).

    It is the least upcrossing rate of nine levels that span the interval.
    """
    levels = np.linspace(*intervals(lower, upper), _LEVELS)
    distinct, place = np.unique(levels.ravel(), return_inverse=True)
    rates = np.asarray(_crossing(process).upcrossing_rate(distinct))
    return as_given(rates[place].reshape(levels.shape).min(axis=0))


def crest_exceedance(
    process: _Crossing | Spectrum, height: ArrayLike, *, still_water: float | None = None
) -> Any:
    """An upper bound on the share of crests higher than ``height`` above still water.

    Equation 3.3, which for a Gaussian process is the Rayleigh law 3.4; it is close for high
    crests. Still water is the process's mean unless given.
    """
    crossing, heights = _crossing(process), np.maximum(numbers(height, "Heights"), 0.0)
    if (level := getattr(crossing, "mean", None) if still_water is None else still_water) is None:
        raise InputError("The process has no mean to measure crests from. Give still_water.")
    if not (waves := oscillation_bound(crossing, level, level)) > 0:
        raise InputError(f"The process never crosses {level:g}. Give another still_water.")
    return as_given(np.minimum(oscillation_bound(crossing, level, level + heights) / waves, 1.0))


def crest_height(
    process: _Crossing | Spectrum, probability: ArrayLike, *, still_water: float | None = None
) -> Any:
    """The height that at most this share of crests exceeds: the inverse of `crest_exceedance`."""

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
    """A statistic of a sample of crests, with its standard error."""

    value: Any
    error: Any


@dataclass(frozen=True, eq=False)
class Crests:
    """Successive crests: ``height`` above still water (Ac) and ``period`` above it (Tc, seconds).

    ``missed`` is the share of waves that fell between the samples, where that is known.
    Standard errors come from 32 consecutive batches, so they allow for wave groups.
    """

    height: Array = field(repr=False)
    period: Array = field(repr=False)
    step: float
    missed: float | None = None

    def __len__(self) -> int:
        return self.height.size

    def _batches(self) -> list[Any]:
        if len(self) < _BATCHES:
            raise InputError(
                f"{len(self)} whole crests are too few for a standard error. Give a record with "
                f"at least {_BATCHES}."
            )
        return np.array_split(np.arange(len(self)), _BATCHES)

    def _share(self, counts: list[Any], per: Any = 1.0) -> CrestEstimate:
        share = np.sum(counts, axis=0) / len(self)
        misfit = [
            count - share * batch.size for count, batch in zip(counts, self._batches(), strict=True)
        ]
        # At least one crest: that none was seen does not make the share exactly zero.
        error = np.maximum(math.sqrt(_BATCHES) * np.std(misfit, axis=0, ddof=1), 1.0) / len(self)
        return CrestEstimate(as_given(share / per), as_given(error / per))

    def exceedance(self, height: ArrayLike) -> CrestEstimate:
        """The share of crests higher than this, P(Ac > h)."""
        heights = numbers(height, "Heights")
        parts = [np.sort(self.height[batch]) for batch in self._batches()]
        return self._share([part.size - np.searchsorted(part, heights, "right") for part in parts])

    def period_density(self, edges: ArrayLike, above: float = 0.0) -> CrestEstimate:
        """The density of the period, between these edges, of crests higher than ``above``.

        This is f_h of Rychlik's Example 14: its integral is P(Ac > h), not 1.
        """
        bins, high = numbers(edges, "Edges"), self.height > numbers(above, "Heights")
        if bins.ndim != 1 or bins.size < 2 or not (np.diff(bins) > 0).all():
            raise InputError("Give two or more rising periods as the edges of the bins.")
        counts = [np.histogram(self.period[b[high[b]]], bins)[0] for b in self._batches()]
        return self._share(counts, np.diff(bins))


def measure_crests(signal: ArrayLike, step: Any, *, still_water: float | None = None) -> Crests:
    """The crests of a record, from each upcrossing of still water to the next downcrossing.

    Still water is the record's mean unless given. A crest that a gap (NaN) or an end of the
    record cuts has no known height or period, and is not among them.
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
    process: GaussianProcess | Spectrum, waves: int = 50_000, *, seed: Any = None
) -> Crests:
    """About ``waves`` simulated crests of a Gaussian process (Rychlik's Example 14).

    A mean period gets 64 to 512 samples: the fewest that miss under 0.2 % of the waves.
    """
    spectrum = as_gaussian(process).spectrum
    if not isinstance(waves, Integral) or waves < 1000:
        raise InputError(f"waves is {waves!r}. Give a whole number of at least 1000.")
    step, missed = _fine_step(spectrum)
    records, random = math.ceil(waves / _WAVES_PER_RECORD), np.random.default_rng(seed)
    duration = waves / records * spectrum.mean_period
    found = [
        excursions(spectrum.simulate(duration, step, seed=random), 0.0) for _ in range(records)
    ]
    heights, lengths = map(np.concatenate, zip(*found, strict=True))
    return Crests(heights, lengths * step, step, missed)
