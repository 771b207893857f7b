"""The maximum over many stationary states, such as the sea states of a scatter diagram."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import checked_probability, for_each
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import as_given, numbers, seconds
from bayes_extremes.processes.gaussian import _first_passage as passage
from bayes_extremes.processes.gaussian._process import GaussianProcess
from bayes_extremes.processes.spectra import Spectrum
from bayes_extremes.tables.internal import SECONDS, column_or_array, column_unit

_INSTANT = 1e-30


@dataclass(frozen=True)
class _GaussianState:
    """A Gaussian process of unknown bandwidth, so that clumps cannot be allowed for."""

    mean: float
    std: float
    mean_period: float

    def upcrossing_rate(self, level: Array) -> Array:
        return np.exp(-(((level - self.mean) / self.std) ** 2) / 2) / self.mean_period

    def exceedance_probability(self, level: Array, period: float, method: str = "ditlevsen") -> Any:
        if method in ("vanmarcke", "envelope"):
            raise InputError(f"Method {method!r} needs each state's spectrum. Use 'ditlevsen'.")
        z = (level - self.mean) / self.std
        return -np.expm1(passage.log_cdf(z, period / self.mean_period, 1.0, method))


@dataclass(frozen=True)
class _State:
    """A process, its share of the time, a much-crossed level and the scale of its variation."""

    process: Any
    share: float
    centre: float
    scale: float

    @classmethod
    def of(cls, process: Any, share: float) -> "_State":
        source = process.spectrum if isinstance(process, GaussianProcess) else process
        centre, scale = getattr(process, "mean", 0.0), getattr(source, "std", None)
        if scale is None or not hasattr(process, "mean"):
            offsets = np.geomspace(1e-9, 1e12, 4000)
            levels = centre + np.r_[-offsets[::-1], 0.0, offsets]
            rates = np.asarray(process.upcrossing_rate(levels))
            if not rates.max() > 0:
                raise InputError(f"No level is crossed by {process!r}. Give it a mean and a std.")
            centre = levels[rates.argmax()]
            scale = levels[min(np.flatnonzero(rates > rates.max() / 2)[-1] + 1, 8000)] - centre
        return cls(process, share, float(centre), float(scale))

    def log_cdf(self, level: Array, period: float, method: str | None) -> Array:
        """This state's term: its crossings in its share of the period, and of the start."""
        own = getattr(self.process, "exceedance_probability", None)
        chooses = own and method and "method" in inspect.signature(own).parameters
        if not chooses and method not in (None, "poisson"):
            raise InputError(f"{self.process!r} has no method {method!r}. Leave the method out.")
        if own is None or (method and not chooses):
            crossings = self.share * period * np.asarray(self.process.upcrossing_rate(level))
            return np.where(level < self.centre, -np.inf, -crossings)
        options = {"method": method} if chooses else {}
        whole, start = (own(level, time, **options) for time in (self.share * period, _INSTANT))
        with np.errstate(divide="ignore", invalid="ignore"):
            if method == "rice-bound":  # these add as probabilities; see `_log_cdf`
                return np.where(whole < 1, (1 - self.share) * start - whole, -np.inf)
            term = np.log1p(-whole) - (1 - self.share) * np.log1p(-start)
        return np.where(whole < 1, term, -np.inf)


def _column(table: Any, spec: Any, role: str) -> Array:
    """A column by name, an array, or one number for all rows. Periods come in seconds."""
    spec = spec if isinstance(spec, str) or np.ndim(spec) else np.full(len(table), spec)
    values = column_or_array(table, spec, tables.numbers, role)
    if role != "mean" and (wrong := values < 0 if role == "frequency" else values <= 0).any():
        row, rule = int(wrong.argmax()), "zero or more" if role == "frequency" else "positive"
        raise InputError(
            f"The {role} in {tables.row_name(table, row)} is {values[row]:g}, but it must be "
            f"{rule}. Correct it."
        )
    unit = column_unit(table, spec) if role in ("tp", "mean_period") else None
    if unit is not None and unit not in SECONDS:
        raise InputError(f"The {role} is in {unit}, which is not a time. Give it in seconds.")
    return np.asarray(values * (SECONDS[unit] if unit else 1.0))


@dataclass(frozen=True, eq=False)
class LongTermProcess:
    """Stationary states, each lasting its share of any period; ``frequencies`` are normalised.

    A state is a `Spectrum` or anything with ``upcrossing_rate``. Its maximum follows its own
    ``exceedance_probability`` where it has one, and otherwise the Poisson approximation.
    A ``method`` is passed on to every state; see `GaussianProcess`.
    """

    processes: Sequence[Any] = field(repr=False)
    frequencies: ArrayLike

    def __post_init__(self) -> None:
        given = tuple(GaussianProcess(p) if isinstance(p, Spectrum) else p for p in self.processes)
        weights = numbers(self.frequencies, "Frequencies")
        if not all(hasattr(process, "upcrossing_rate") for process in given):
            raise InputError("Every state needs an upcrossing_rate. Give processes or spectra.")
        if weights.shape != (len(given),):
            raise InputError(f"Give one frequency for each of the {len(given)} states.")
        if (weights < 0).any() or not 0 < weights.sum() < np.inf:
            raise InputError("Frequencies must be finite, never negative, and not all zero.")
        object.__setattr__(self, "processes", given)
        object.__setattr__(self, "frequencies", weights / weights.sum())

    @classmethod
    def from_table(
        cls,
        table: Any,
        *,
        frequency: Any,
        hs: Any = None,
        tp: Any = None,
        gamma: Any = None,
        omega_max: float | None = None,
        response: Callable[[Spectrum], Any] | None = None,
        mean: Any = None,
        std: Any = None,
        mean_period: Any = None,
    ) -> "LongTermProcess":
        """One state per row of a DataFrame or file. Give a column's name, or one number for all.

        JONSWAP seas take ``hs`` and ``tp``, and may take ``gamma`` (3.3), ``omega_max`` and a
        ``response`` that turns each spectrum into another, or into a process. Gaussian states,
        as of wind, take ``mean``, ``std`` and ``mean_period``.
        """
        rows = tables.as_table(table)
        sea, wind = {"hs": hs, "tp": tp}, {"mean": mean, "std": std, "mean_period": mean_period}
        is_sea = any(item is not None for item in (hs, tp, gamma, omega_max, response))
        wanted, unwanted = (sea, wind) if is_sea else (wind, sea)
        if any(v is None for v in wanted.values()) or any(v is not None for v in unwanted.values()):
            raise InputError("Give hs and tp for sea states, or else mean, std and mean_period.")
        if is_sea:
            wanted["gamma"] = 3.3 if gamma is None else gamma
        weights = _column(rows, frequency, "frequency")
        cells = np.transpose([_column(rows, spec, role) for role, spec in wanted.items()]).tolist()
        if not is_sea:
            return cls([_GaussianState(*row) for row in cells], weights)
        seas = [Spectrum.jonswap(height, peak, shape, omega_max) for height, peak, shape in cells]
        return cls(seas if response is None else [response(state) for state in seas], weights)

    @cached_property
    def _states(self) -> list[_State]:
        pairs = zip(self.processes, np.asarray(self.frequencies).tolist(), strict=True)
        return [_State.of(process, share) for process, share in pairs if share > 0]

    def _high(self, too_low: Callable[[float], Any]) -> float:
        """A level above every state's centre that is not too low."""
        for reach in 2.0 ** np.arange(2, 40):
            if not too_low(level := max(s.centre + reach * s.scale for s in self._states)):
                return float(level)
        raise InputError("The crossing rate does not fall at high levels. Check the states.")

    def upcrossing_rate(self, level: ArrayLike) -> Any:
        """Upcrossings per second, averaged over the states. A change of state is not counted."""
        levels = np.asarray(level, dtype=float)
        return as_given(sum(s.share * s.process.upcrossing_rate(levels) for s in self._states))

    def return_period(self, level: ArrayLike) -> Any:
        """The mean time between upcrossings, in seconds."""
        with np.errstate(divide="ignore", over="ignore"):
            return as_given(1 / np.asarray(self.upcrossing_rate(level)))

    def return_level(self, period: Any) -> Any:
        """The highest level that is upcrossed once per period on average."""

        def solve(length: float) -> float:
            def excess(level: Any) -> Any:
                return self.upcrossing_rate(level) * length - 1

            high, centres = self._high(lambda u: excess(u) >= 0), [s.centre for s in self._states]
            levels = np.union1d(centres, np.linspace(min(centres), high, 64))
            if not (often := np.flatnonzero(excess(levels) >= 0)).size:
                raise InputError("No level is crossed that often. Give a longer return period.")
            low, high = levels[often[-1] : often[-1] + 2]
            return float(brentq(excess, low, high, xtol=1e-10 * (high - low)))

        return for_each(solve, seconds(period))

    def _log_cdf(self, level: ArrayLike, period: Any, method: str | None) -> Array:
        if method == "gumbel":
            raise InputError("The Gumbel form fails in rare states. Leave the method out.")
        levels = numbers(level, "Levels")
        total = np.asarray(sum(state.log_cdf(levels, period, method) for state in self._states))
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum(total, -1.0)) if method == "rice-bound" else total

    def maximum_cdf(self, level: ArrayLike, period: Any, method: str | None = None) -> Any:
        """The probability of staying below the level throughout the period."""
        return as_given(np.exp(self._log_cdf(level, seconds(period), method)))

    def exceedance_probability(
        self, level: ArrayLike, period: Any, method: str | None = None
    ) -> Any:
        """The probability of passing it; small values keep their digits."""
        return as_given(-np.expm1(self._log_cdf(level, seconds(period), method)))

    def _level(self, exceedance: Any, length: float, method: str | None) -> Array:
        least = np.min(exceedance)
        high = self._high(lambda u: self.exceedance_probability(u, length, method) > least)
        low = min(state.centre - 10 * state.scale for state in self._states)
        return passage.solve_level(
            lambda u: self._log_cdf(u, length, method), exceedance, low, high
        )

    def design_level(self, probability: float, period: Any, method: str | None = None) -> Any:
        """The level that is exceeded during the period with this probability."""
        exceedance = checked_probability(probability)
        return for_each(lambda t: float(self._level(exceedance, t, method)), seconds(period))

    def expected_maximum(self, period: Any, method: str | None = None) -> Any:
        """The mean of the period's maximum."""
        return for_each(
            lambda t: passage.mean_of(lambda p: self._level(p, t, method)), seconds(period)
        )
