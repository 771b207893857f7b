"""Log-Gaussian Cox arrivals of events: Bhattacharya's equation 39, with optional cycles."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import CodedWarning, Parameter, chain_steps
from bayes_extremes.loads._types import Draws, GraphInputs
from bayes_extremes.loads.arrivals._bins import (
    Bins,
    bin_width,
    clock_tick,
    count_in_bins,
    cycle_terms,
)
from bayes_extremes.loads.arrivals._cox_mode import cox_mode, cox_parameters
from bayes_extremes.loads.arrivals._silence import find_silences
from bayes_extremes.loads.record import Record
from bayes_extremes.ops.internal import COUNT, EXPOSURE, Array, sample_expected_counts


class CoxNumbers[T](NamedTuple):
    """The graph's input ``cox_numbers``. The data put mu near ``level + slope * sigma**2``."""

    bin_hours: T
    events: T
    exposure_hours: T
    level: T
    slope: T


class _Cycle(NamedTuple):
    hours: float
    widest_bin: float
    coarsest_clock: float


_CYCLES = {"daily": _Cycle(24.0, 2.0, 3.0), "weekly": _Cycle(168.0, 8.0, 24.0)}
_HARMONICS = (1, 2, 3)
_WEEK: Array = np.linspace(0.5, 167.5, 168, dtype=np.float64)
_PATHS, _LISTED = 200, 3


def _check_cycle(name: str, hours: Array, exposure: float, width: float) -> None:
    """Raise `InputError` unless the record is long enough, and timed finely enough, to show it."""
    period, _, coarsest = _CYCLES[name]
    remedy = f"Leave {name} out of --cycles."
    if exposure < 1.99 * period:
        raise InputError(
            f"A {name} cycle needs {period / 12:g} days of observation, and the record has "
            f"{exposure / 24:.3g}. {remedy}"
        )
    if (tick := clock_tick(hours)) > coarsest * 1.001:
        raise InputError(f"Times given to the nearest {tick:g} h show no {name} cycle. {remedy}")
    if width > coarsest * 1.001:
        raise InputError(
            f"The record is so long that its events are counted per {width:g} h, which hides a "
            f"{name} cycle. {remedy}"
        )


def _mean_correlation(x: NDArray[np.inexact]) -> Array:
    """The mean of exp(-x |s - t|) over the unit square; its real part if x is complex."""
    small = np.abs(x) < 1e-4
    safe = np.where(small, 1.0, x)
    return np.where(small, 1 - x / 3, 2 * (safe + np.expm1(-safe)) / safe**2).real


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Events per hour are exp(mu + cycles + sigma z(t)), where z has correlation exp(-t / tau).

    Cycles run from Monday midnight if the record has dates, and from its hour 0 otherwise.
    ``hours`` and ``spans`` are those of the `Record`, ``phase`` is the hour of the week at its
    hour 0, and ``width`` is that of the bins in which events are counted, in hours.
    """

    hours: Array
    spans: Array
    cycles: tuple[str, ...]
    phase: float
    width: float

    @classmethod
    def of(cls, record: Record, cycles: Iterable[str] = ()) -> Self:
        """The arrivals of a record of events. ``cycles`` may hold "daily" and "weekly"."""
        asked, hours, exposure = list(cycles), record.hours, float(np.diff(record.spans).sum())
        for name in asked:
            if name not in _CYCLES:
                raise unknown_name("cycle", name, _CYCLES)
        if hours is None or not exposure > 0:
            raise InputError("Arrivals need events at different times. Give a column of times.")
        names = tuple(name for name in _CYCLES if name in asked)
        widest = min((_CYCLES[name].widest_bin for name in names), default=math.inf)
        width = bin_width(hours, record.spans, widest)
        for name in names:
            _check_cycle(name, hours, exposure, width)
        phase = 0.0
        if (start := record.start) is not None:
            phase = 24 * start.weekday() + start.hour + start.minute / 60 + start.second / 3600
        return cls(hours, record.spans, names, phase, width)

    @property
    def _periods(self) -> Array:
        """The period of each harmonic of the cycles, in hours."""
        return np.array([_CYCLES[name].hours / k for name in self.cycles for k in _HARMONICS])

    @property
    def _terms(self) -> dict[str, str]:
        """The name and meaning of each harmonic's coefficients."""
        return {
            f"cox_{name}_{wave}{k}": f"{wave} term of {_CYCLES[name].hours / k:g} h in the log rate"
            for name in self.cycles
            for k in _HARMONICS
            for wave in ("cos", "sin")
        }

    @cached_property
    def bins(self) -> Bins:
        """The counts that the likelihood sees."""
        return count_in_bins(self.hours, self.spans, self.width, self._periods, self.phase)

    def parameters(self) -> list[Parameter]:
        """The parameters, with priors scaled to the record."""
        return cox_parameters(self.bins, list(self._terms.items()))

    def inputs(self) -> GraphInputs:
        """The counts per bin, and the normal approximation that standardises each parameter."""
        table = self.bins.table
        mode, covariance = cox_mode(self.bins)
        variance = math.exp(2 * mode[1])
        slope = covariance[0, 1] / covariance[1, 1] / (2 * variance)
        level = mode[0] - slope * variance
        inputs: GraphInputs = {"cox_table": (("cox_row", "cox_bin"), table)}
        if self.cycles:
            hour = ((self.bins.hours + self.phase) % _WEEK.size).astype(int)
            share = np.bincount(hour, table[EXPOSURE], _WEEK.size) / table[EXPOSURE].sum()
            terms = cycle_terms(_WEEK, 1.0, self._periods)
            level += math.log(share @ np.exp(mode[3:] @ terms))
            inputs["cox_week_share"] = ("cox_hour", share)
            inputs["cox_week_terms"] = (("cox_term", "cox_hour"), terms)
            inputs |= chain_steps("cox_cycle_steps", mode[3:], covariance[3:, 3:])
        numbers = CoxNumbers(self.width, table[COUNT].sum(), table[EXPOSURE].sum(), level, slope)
        inputs["cox_numbers"] = ("cox_number", np.array(numbers))
        return inputs | chain_steps("cox_steps", mode[[2, 1]], covariance[np.ix_([2, 1], [2, 1])])

    def _parameter_rows(self, draws: Draws) -> Array:
        """One row per parameter and one column per draw."""
        names = ["cox_mu", "cox_sigma", "cox_tau_hours", *self._terms]
        return np.array([np.ravel(draws[name]) for name in names], dtype=float)

    def count_variance(self, draws: Draws, hours: float) -> Array:
        """For each draw, the variance of M_t / E[M_t] over a life of so many hours.

        Unlike equation 41 this integrates the lognormal's own covariance, exp(sigma^2 rho) - 1,
        as a power series. With cycles, the life starts at a random time of the week.
        """
        _, sigma, tau, *coefficients = self._parameter_rows(draws)
        power, rotation = np.ones((1, sigma.size)), np.zeros((1, 1))
        if self.cycles:
            shape = np.exp(cycle_terms(_WEEK, 0.0, self._periods).T @ np.array(coefficients))
            power = 2 * np.abs(np.fft.rfft(shape / shape.sum(axis=0), axis=0)) ** 2
            power[0] = 1.0
            (kept,) = np.nonzero(power.mean(axis=1) > 1e-5)
            power, rotation = power[kept], 2j * np.pi * hours / _WEEK.size * kept[:, None]
        total = (power * _mean_correlation(rotation))[1:].sum(axis=0)
        term = np.ones(sigma.size)
        for k in range(1, 400):
            term = term * sigma**2 / k
            total += term * (power * _mean_correlation(k * hours / tau + rotation)).sum(axis=0)
            if np.all(term <= 1e-10 * sigma**2):
                break
        return total

    def _pooled(self, counts: Array, points: int) -> Array:
        """Amounts per bin as rates per hour, in runs of bins so that about ``points`` are left."""
        run = self.bins.index // self.pooling(points)
        starts = np.flatnonzero(np.diff(run, prepend=-1))
        return np.add.reduceat(counts, starts) / np.add.reduceat(self.bins.table[EXPOSURE], starts)

    def pooling(self, points: int) -> int:
        """How many bins `intensity` and `observed_rates` take together."""
        return math.ceil(self.bins.index.size / points)

    def observed_rates(self, points: int = 2000) -> Array:
        """Events per observed hour, at the times of `intensity`."""
        return self._pooled(self.bins.table[COUNT], points)

    def intensity(self, draws: Draws, points: int = 2000) -> tuple[Array, Array]:
        """Hours, and posterior samples (draw by time) of events per hour.

        A long record is averaged over runs of bins, to leave about ``points`` times.
        """
        table, random, rows = (
            self.bins.table,
            np.random.default_rng(0),
            self._parameter_rows(draws).T,
        )
        rows[:, 2] = self.width / rows[:, 2]
        paths = (
            sample_expected_counts(rows[i].copy(), table, random.normal(size=table[0].shape))
            for i in np.linspace(0, len(rows) - 1, _PATHS).astype(int)
        )
        hours = self._pooled(self.bins.hours * table[EXPOSURE], points)
        return hours, np.array([self._pooled(path, points) for path in paths])

    def warnings(self, draws: Draws, time_text: Callable[[float], str]) -> list[CodedWarning]:
        """The longest silences that the arrivals elsewhere in the record cannot explain.

        An outage inflates sigma and tau, so ``draws`` only start a fit that leaves it out.
        """
        exposure = np.diff(self.spans).sum()
        periods = [
            c.hours for n, c in _CYCLES.items() if n in self.cycles or exposure >= 3 * c.hours
        ]
        mu, sigma, tau = np.median(self._parameter_rows(draws)[:3], axis=1)
        start = np.array([mu, math.log(sigma), math.log(tau)])
        gaps = find_silences(self.hours, self.spans, max(periods, default=None), start)
        messages = [
            f"No event came in the {_silence_length(high - low)} from {time_text(low)} to "
            f"{time_text(high)}, which is too long for the arrivals in the rest of the record. If "
            "nothing was being recorded, the rate of events and the design load are too low: "
            f"declare it with --outage {_quoted(f'{time_text(low)}/{time_text(high)}')}."
            for low, high in gaps[:_LISTED].tolist()
        ]
        if len(rest := gaps[_LISTED:]):
            messages.append(
                f"Shorter silences that are also too long: {len(rest)}, of "
                f"{_silence_length(np.diff(rest).sum())} in all. Declare the longest with --outage "
                "START/END to see the next."
            )
        return [CodedWarning("silence", message) for message in messages]


def _silence_length(hours: float) -> str:
    return f"{hours:.3g} hours" if hours < 72 else f"{hours / 24:,.1f} days"


def _quoted(text: str) -> str:
    """Text as it must be typed in a shell."""
    return f'"{text}"' if " " in text else text
