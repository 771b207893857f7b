"""The maximum over many stationary states, such as the sea states of a scatter diagram."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import checked_probability, for_each
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Durations, Values, as_given, numbers, seconds
from bayes_extremes.processes.gaussian import _first_passage as passage
from bayes_extremes.processes.gaussian._process import GaussianProcess
from bayes_extremes.processes.gaussian._states import (
    CrossingProcess,
    GaussianState,
    State,
    as_crossing,
)
from bayes_extremes.processes.spectra import Spectrum
from bayes_extremes.tables.internal import SECONDS, Column, TableLike, column_or_array, column_unit


def _column(table: pd.DataFrame, spec: Column, role: str) -> Array:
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
    """A mixture of stationary states, each of which lasts its share of any period.

    A state's maximum follows its own ``exceedance_probability`` where it has one, and otherwise the
    Poisson approximation.

    Parameters
    ----------
    processes
        The states. Each is a `Spectrum`, or anything with an ``upcrossing_rate``.
    frequencies
        How often each state occurs. They are scaled to add up to 1.

    Raises
    ------
    InputError
        If a state has no crossing rate, or the frequencies are negative, all zero, or not one per
        state.

    Examples
    --------
    >>> from bayes_extremes.processes import GaussianProcess, Spectrum
    >>> calm, storm = Spectrum.jonswap(2, 7, omega_max=3), Spectrum.jonswap(7, 11, omega_max=3)
    >>> site = LongTermProcess([calm, storm], [99, 1])
    >>> round(site.upcrossing_rate(6.0) / GaussianProcess(storm).upcrossing_rate(6.0), 6)
    0.01
    """

    processes: Sequence[CrossingProcess | Spectrum] = field(repr=False)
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
        table: TableLike,
        *,
        frequency: Column,
        hs: Column | None = None,
        tp: Column | None = None,
        gamma: Column | None = None,
        omega_max: float | None = None,
        response: Callable[[Spectrum], CrossingProcess | Spectrum] | None = None,
        mean: Column | None = None,
        std: Column | None = None,
        mean_period: Column | None = None,
    ) -> "LongTermProcess":
        """Make one state from each row of a table, such as a scatter diagram.

        JONSWAP seas take ``hs`` and ``tp``. Gaussian states, as of wind, take ``mean``, ``std`` and
        ``mean_period``. Give each quantity as a column's name, an array, or one number for all
        rows.

        Parameters
        ----------
        table
            A DataFrame, a mapping of columns, or the path of a file.
        frequency
            How often each state occurs.
        hs
            The significant wave height.
        tp
            The peak period, in seconds unless the column's name has another unit.
        gamma
            The peak enhancement factor, 3.3 by default.
        omega_max
            The angular frequency, in rad/s, above which the density is zero. By default it is not
            cut.
        response
            A function that turns each sea's spectrum into another spectrum, or into a process.
        mean
            The mean of a Gaussian state.
        std
            Its standard deviation.
        mean_period
            Its mean time between upcrossings of the mean, in the same way as ``tp``.

        Returns
        -------
        LongTermProcess

        Raises
        ------
        InputError
            If the two kinds of state are mixed, one is incomplete, or a cell is out of range.
        """
        rows = tables.as_table(table)
        sea, wind = {"hs": hs, "tp": tp}, {"mean": mean, "std": std, "mean_period": mean_period}
        is_sea = any(option is not None for option in (hs, tp, gamma, omega_max, response))
        wanted, unwanted = (sea, wind) if is_sea else (wind, sea)
        if any(v is None for v in wanted.values()) or any(v is not None for v in unwanted.values()):
            raise InputError("Give hs and tp for sea states, or else mean, std and mean_period.")
        if is_sea:
            wanted["gamma"] = 3.3 if gamma is None else gamma
        weights = _column(rows, frequency, "frequency")
        columns = [_column(rows, spec, role) for role, spec in wanted.items() if spec is not None]
        cells = np.transpose(columns).tolist()
        if not is_sea:
            return cls([GaussianState(*row) for row in cells], weights)
        seas = [Spectrum.jonswap(height, peak, shape, omega_max) for height, peak, shape in cells]
        return cls(seas if response is None else [response(state) for state in seas], weights)

    @cached_property
    def _states(self) -> list[State]:
        pairs = zip(self.processes, np.asarray(self.frequencies).tolist(), strict=True)
        return [State.of(as_crossing(process), share) for process, share in pairs if share > 0]

    def _high(self, too_low: Callable[[float], bool | NDArray[np.bool_]]) -> float:
        """A level above every state's centre that is not too low."""
        for reach in 2.0 ** np.arange(2, 40):
            if not too_low(level := max(s.centre + reach * s.scale for s in self._states)):
                return float(level)
        raise InputError("The crossing rate does not fall at high levels. Check the states.")

    def upcrossing_rate(self, level: ArrayLike) -> Values:
        """Average the upcrossing rate over the states. A change of state is not counted.

        Parameters
        ----------
        level
            The level, in the unit of the process.

        Returns
        -------
        float or ndarray
            Upcrossings per second.
        """
        levels = np.asarray(level, dtype=float)
        return as_given(sum(s.share * s.process.upcrossing_rate(levels) for s in self._states))

    def return_period(self, level: ArrayLike) -> Values:
        """Compute the mean time between upcrossings of a level.

        Parameters
        ----------
        level
            The level, in the unit of the process.

        Returns
        -------
        float or ndarray
            The time, in seconds.
        """
        with np.errstate(divide="ignore", over="ignore"):
            return as_given(1 / np.asarray(self.upcrossing_rate(level)))

    def return_level(self, period: Durations) -> Values:
        """Find the highest level that is upcrossed once per period on average.

        Parameters
        ----------
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.

        Returns
        -------
        float or ndarray
            The level for each period.

        Raises
        ------
        InputError
            If no level is crossed that often.
        """

        def solve(length: float) -> float:
            def excess(level: Values) -> Values:
                return self.upcrossing_rate(level) * length - 1

            high, centres = self._high(lambda u: excess(u) >= 0), [s.centre for s in self._states]
            levels = np.union1d(centres, np.linspace(min(centres), high, 64))
            if not (often := np.flatnonzero(excess(levels) >= 0)).size:
                raise InputError("No level is crossed that often. Give a longer return period.")
            low, high = levels[often[-1] : often[-1] + 2]
            return float(brentq(lambda u: float(excess(u)), low, high, xtol=1e-10 * (high - low)))

        return for_each(solve, seconds(period))

    def _log_cdf(self, level: ArrayLike, period: Values, method: str | None) -> Array:
        if method == "gumbel":
            raise InputError("The Gumbel form fails in rare states. Leave the method out.")
        levels = numbers(level, "Levels")
        total = np.asarray(sum(state.log_cdf(levels, period, method) for state in self._states))
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum(total, -1.0)) if method == "rice-bound" else total

    def maximum_cdf(self, level: ArrayLike, period: Durations, method: str | None = None) -> Values:
        """Compute the probability that the process stays below a level throughout a period.

        Parameters
        ----------
        level
            The level, in the unit of the process.
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.
        method
            A method of `GaussianProcess` other than ``"gumbel"``, for every state. By default each
            state uses its own.

        Returns
        -------
        float or ndarray
            The probability. Levels and periods broadcast together.

        Raises
        ------
        InputError
            If the method is unknown or does not apply, or a period is not positive.
        """
        return as_given(np.exp(self._log_cdf(level, seconds(period), method)))

    def exceedance_probability(
        self, level: ArrayLike, period: Durations, method: str | None = None
    ) -> Values:
        """Compute the probability that the process exceeds a level during a period.

        Parameters
        ----------
        level
            The level, in the unit of the process.
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.
        method
            A method of `GaussianProcess` other than ``"gumbel"``, for every state. By default each
            state uses its own.

        Returns
        -------
        float or ndarray
            One minus `maximum_cdf`, computed so that small values keep their digits.

        Raises
        ------
        InputError
            If the method is unknown or does not apply, or a period is not positive.
        """
        return as_given(-np.expm1(self._log_cdf(level, seconds(period), method)))

    def _level(self, exceedance: Values, length: float, method: str | None) -> Array:
        least = np.min(exceedance)
        high = self._high(lambda u: self.exceedance_probability(u, length, method) > least)
        low = min(state.centre - 10 * state.scale for state in self._states)
        return passage.solve_level(
            lambda u: self._log_cdf(u, length, method), exceedance, low, high
        )

    def design_level(
        self, probability: float, period: Durations, method: str | None = None
    ) -> Values:
        """Find the level that is exceeded during a period with a given probability.

        Parameters
        ----------
        probability
            The probability of exceedance, between 0 and 1.
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.
        method
            A method of `GaussianProcess` other than ``"gumbel"``, for every state. By default each
            state uses its own.

        Returns
        -------
        float or ndarray
            The level for each period.

        Raises
        ------
        InputError
            If the probability is not between 0 and 1, or the method is unknown or does not apply.
        """
        exceedance = checked_probability(probability)
        return for_each(lambda t: float(self._level(exceedance, t, method)), seconds(period))

    def expected_maximum(self, period: Durations, method: str | None = None) -> Values:
        """Compute the mean of the maximum over a period.

        Parameters
        ----------
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.
        method
            A method of `GaussianProcess` other than ``"gumbel"``, for every state. By default each
            state uses its own.

        Returns
        -------
        float or ndarray
            The mean maximum for each period, in the unit of the process.
        """
        return for_each(
            lambda t: float(passage.mean_of(lambda p: self._level(p, t, method))), seconds(period)
        )
