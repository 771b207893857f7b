"""Return levels and maxima that follow from the crossing rate of a quadratic form."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, optimize

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import checked_probability, for_each
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Durations, Values, as_given, seconds
from bayes_extremes.processes.quadratic._form import FULL_REACH, Form
from bayes_extremes.processes.quadratic._inversion import Inversion

METHODS = ("saddle-point", "integration")
DEFAULT = METHODS[0]
_AT_ONCE = 4096  # levels in one batch, to bound the memory


class FormCrossings:
    """What follows from the crossing rate of a form, or of a rising function of one."""

    _form: Form
    _inversion: Inversion

    def _inward(self, level: Array) -> Array:
        return level

    def _outward(self, level: Values) -> Values:
        return level

    def _log_rate(self, s: Array, level: Array, method: str) -> Array:
        if method not in METHODS:
            raise unknown_name("method", method, METHODS)
        return (self._form if method == DEFAULT else self._inversion).log_rate(s, level)

    def _logs(self, level: ArrayLike, method: str) -> tuple[Array, Array]:
        """Logs of the rate, and of the probability of being below the level at one instant."""
        form, given = self._form, np.asarray(level, dtype=float)
        u = self._inward(given.ravel())
        rate = np.where(np.isnan(u), np.nan, -np.inf)
        below = np.where(u >= form.ends[1], 0.0, rate)
        inside = np.flatnonzero((u > form.ends[0]) & (u < form.ends[1]))
        for part in np.array_split(inside, 1 + inside.size // _AT_ONCE):
            s = form.saddle_of(u[part])
            rate[part], below[part] = self._log_rate(s, u[part], method), form.log_below(s, u[part])
        return rate.reshape(given.shape), below.reshape(given.shape)

    def _solve(self, excess: Callable[[Array, Array], Array]) -> float:
        """The level where a falling function of saddle point and level is zero, or else the end."""
        form = self._form

        @cache  # Brent's method asks again for the ends of the bracket
        def at(reach: float) -> float:
            s = form.saddle_at(np.array([reach]))
            return excess(s, form.level_at(s)).item()

        side = 1.0 if at(0.0) >= 0 else -1.0
        near, reach = 0.0, side * FULL_REACH
        for far in side * np.array([2, 3, 4, 6, 9, 14, 21]):
            if side * at(far) < 0:
                reach = optimize.brentq(at, near, far, xtol=1e-10)
                break
            near = far
        return float(self._outward(form.level_at(form.saddle_at(np.array([reach])))[0]))

    def upcrossing_rate(self, level: ArrayLike, method: str = DEFAULT) -> Values:
        """Compute how often a level is upcrossed.

        Parameters
        ----------
        level
            The level, in the unit of the process.
        method
            How the crossing rate is found: ``"saddle-point"``, or ``"integration"``, which is
            slower and accurate.

        Returns
        -------
        float or ndarray
            Upcrossings per second, which is zero where the process cannot go.

        Raises
        ------
        InputError
            If the method is unknown.
        """
        return as_given(np.exp(self._logs(level, method)[0]))

    def return_period(self, level: ArrayLike, method: str = DEFAULT) -> Values:
        """Compute the mean time between upcrossings of a level.

        Parameters
        ----------
        level
            The level, in the unit of the process.
        method
            How the crossing rate is found: ``"saddle-point"``, or ``"integration"``, which is
            slower and accurate.

        Returns
        -------
        float or ndarray
            The time, in seconds.
        """
        with np.errstate(over="ignore"):
            return as_given(np.exp(-self._logs(level, method)[0]))

    def return_level(self, period: Durations, method: str = DEFAULT) -> Values:
        """Find the high level that is upcrossed once per period on average.

        Parameters
        ----------
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.
        method
            How the crossing rate is found: ``"saddle-point"``, or ``"integration"``, which is
            slower and accurate.

        Returns
        -------
        float or ndarray
            The level for each period.

        Raises
        ------
        InputError
            If even the mean is crossed less often than that.
        """
        periods = seconds(period)
        # The mean's saddle point is zero.
        shortest = math.exp(-self._log_rate(np.zeros(1), np.array([self._form.mean]), method)[0])
        if np.any(periods < shortest):
            raise InputError(
                f"Even the mean is crossed only every {shortest:.4g} s. Give a longer "
                "return period."
            )
        return for_each(
            lambda t: self._solve(lambda s, u: self._log_rate(s, u, method) + math.log(t)), periods
        )

    def _log_cdf(self, level: ArrayLike, period: Durations, method: str) -> Array:
        with np.errstate(over="ignore"):
            return -np.exp(_log_hazard(*self._logs(level, method), seconds(period)))

    def maximum_cdf(self, level: ArrayLike, period: Durations, method: str = DEFAULT) -> Values:
        """Compute the probability that the process stays below a level throughout a period.

        Parameters
        ----------
        level
            The level, in the unit of the process.
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.
        method
            How the crossing rate is found: ``"saddle-point"``, or ``"integration"``, which is
            slower and accurate.

        Returns
        -------
        float or ndarray
            The probability. Levels and periods broadcast together.

        Raises
        ------
        InputError
            If the method is unknown or does not apply, or a period is not positive.
        """
        return as_given(np.exp(self._log_cdf(level, period, method)))

    def exceedance_probability(
        self, level: ArrayLike, period: Durations, method: str = DEFAULT
    ) -> Values:
        """Compute the probability that the process exceeds a level during a period.

        Parameters
        ----------
        level
            The level, in the unit of the process.
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.
        method
            How the crossing rate is found: ``"saddle-point"``, or ``"integration"``, which is
            slower and accurate.

        Returns
        -------
        float or ndarray
            One minus `maximum_cdf`, computed so that small values keep their digits.

        Raises
        ------
        InputError
            If the method is unknown or does not apply, or a period is not positive.
        """
        return as_given(-np.expm1(self._log_cdf(level, period, method)))

    def design_level(self, probability: float, period: Durations, method: str = DEFAULT) -> Values:
        """Find the level that is exceeded during a period with a given probability.

        Parameters
        ----------
        probability
            The probability of exceedance, between 0 and 1.
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.
        method
            How the crossing rate is found: ``"saddle-point"``, or ``"integration"``, which is
            slower and accurate.

        Returns
        -------
        float or ndarray
            The level for each period.

        Raises
        ------
        InputError
            If the probability is not between 0 and 1, or the method is unknown or does not apply.
        """
        target = math.log(-math.log1p(-checked_probability(probability)))

        def excess(duration: float, s: Array, u: Array) -> Array:
            logs = self._log_rate(s, u, method), self._form.log_below(s, u)
            return _log_hazard(*logs, duration) - target

        return for_each(lambda t: self._solve(partial(excess, t)), seconds(period))

    def expected_maximum(self, period: Durations, method: str = DEFAULT) -> Values:
        """Compute the mean of the maximum over a period.

        Parameters
        ----------
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.
        method
            How the crossing rate is found: ``"saddle-point"``, or ``"integration"``, which is
            slower and accurate.

        Returns
        -------
        float or ndarray
            The mean maximum for each period, in the unit of the process.
        """

        def mean(duration: float) -> float:
            low, high = (self.design_level(p, duration, method) for p in (1 - 1e-7, 1e-7))
            levels = np.linspace(low, high, 65)
            above = self.exceedance_probability(levels, duration, method)
            return float(low + integrate.trapezoid(np.asarray(above), levels))

        return for_each(mean, seconds(period))


def _log_hazard(log_rate: Array, log_below: Array, period: Values) -> Array:
    """Log of -log P(no exceedance), by Ditlevsen's equation 8."""
    with np.errstate(divide="ignore", invalid="ignore"):
        log_hazard = np.logaddexp(np.log(-log_below), np.log(period) + log_rate - log_below)
    return np.where(log_below == -np.inf, np.inf, log_hazard)
