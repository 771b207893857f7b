"""Quadratic forms of Gaussian processes (Rychlik's Lecture II): crossings and maxima."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, optimize

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import checked_probability, for_each
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import as_given, seconds
from bayes_extremes.processes.quadratic._form import FULL_REACH, Form
from bayes_extremes.processes.quadratic._inversion import Inversion

METHODS = ("saddle-point", "integration")
DEFAULT = METHODS[0]
ROUNDING = 1e-5  # covariances typed with six digits are still accepted
_AT_ONCE = 4096


def finite_array(values: Any, name: str, shape: tuple[int, ...]) -> Array:
    """A read-only copy with this shape."""
    try:
        array = np.array(values, dtype=float, ndmin=len(shape))
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold real numbers only. Correct it.") from None
    if array.shape != shape:
        raise InputError(f"{name} has shape {array.shape}, but it needs {shape}. Correct it.")
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds a value that is not finite. Correct it.")
    array.flags.writeable = False
    return array


def nearest_residual(s12: Array, s22: Array) -> tuple[Array, float]:
    """V = S22 - S12' S12 without negative eigenvalues, and the lowest that it had."""
    values, vectors = np.linalg.eigh((s22 + s22.T) / 2 - s12.T @ s12)
    return vectors * np.maximum(values, 0.0) @ vectors.T, float(values[0])


class _Crossings:
    """What follows from the crossing rate of a form, or of a rising function of one."""

    _form: Form
    _inversion: Inversion

    def _inward(self, level: Array) -> Array:
        return level

    def _outward(self, level: Any) -> Any:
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

    def _solve(self, excess: Callable[[Array, Array], Any], method: str) -> float:
        """The level where a falling function of those two logs is zero, or the support's end."""
        form = self._form

        def at(reach: float) -> float:
            s = form.saddle_at(np.array([reach]))
            u = form.level_at(s)
            return excess(self._log_rate(s, u, method), form.log_below(s, u)).item()

        side = 1.0 if at(0.0) >= 0 else -1.0
        near, reach = 0.0, side * FULL_REACH
        for far in side * np.array([2, 3, 4, 6, 9, 14, 21]):
            if side * at(far) < 0:
                reach = optimize.brentq(at, near, far, xtol=1e-10)
                break
            near = far
        return float(self._outward(form.level_at(form.saddle_at(np.array([reach]))))[0])

    def upcrossing_rate(self, level: ArrayLike, method: str = DEFAULT) -> Any:
        """Upcrossings per second; zero where the process cannot go."""
        return as_given(np.exp(self._logs(level, method)[0]))

    def return_period(self, level: ArrayLike, method: str = DEFAULT) -> Any:
        """The mean time between upcrossings, in seconds."""
        with np.errstate(over="ignore"):
            return as_given(np.exp(-self._logs(level, method)[0]))

    def return_level(self, period: Any, method: str = DEFAULT) -> Any:
        """The high level that is upcrossed once per period on average."""
        periods = seconds(period)
        shortest = self.return_period(self._outward(self._form.mean), method)
        if np.any(periods < shortest):
            raise InputError(
                f"Even the mean is crossed only every {shortest:.4g} s. Give a longer "
                "return period."
            )
        return for_each(lambda t: self._solve(lambda r, _: r + math.log(t), method), periods)

    def _log_cdf(self, level: ArrayLike, period: Any, method: str) -> Array:
        with np.errstate(over="ignore"):
            return -np.exp(_log_hazard(*self._logs(level, method), seconds(period)))

    def maximum_cdf(self, level: ArrayLike, period: Any, method: str = DEFAULT) -> Any:
        """The probability that the process stays below the level throughout the period."""
        return as_given(np.exp(self._log_cdf(level, period, method)))

    def exceedance_probability(self, level: ArrayLike, period: Any, method: str = DEFAULT) -> Any:
        """The probability that it does not; small values keep their digits."""
        return as_given(-np.expm1(self._log_cdf(level, period, method)))

    def design_level(self, probability: float, period: Any, method: str = DEFAULT) -> Any:
        """The level that is exceeded during the period with this probability."""
        target = math.log(-math.log1p(-checked_probability(probability)))
        return for_each(
            lambda t: self._solve(lambda r, below: _log_hazard(r, below, t) - target, method),
            seconds(period),
        )

    def expected_maximum(self, period: Any, method: str = DEFAULT) -> Any:
        """The mean of the maximum over the period."""

        def mean(duration: float) -> float:
            low, high = (self.design_level(p, duration, method) for p in (1 - 1e-7, 1e-7))
            levels = np.linspace(low, high, 65)
            above = self.exceedance_probability(levels, duration, method)
            return float(low + integrate.trapezoid(above, levels))

        return for_each(mean, seconds(period))


def _log_hazard(log_rate: Array, log_below: Array, period: Any) -> Array:
    """Log of -log P(no exceedance), by Ditlevsen's equation 8."""
    with np.errstate(divide="ignore", invalid="ignore"):
        found = np.logaddexp(np.log(-log_below), np.log(period) + log_rate - log_below)
    return np.where(log_below == -np.inf, np.inf, found)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class QuadraticProcess(_Crossings):
    """X = mean + sum(beta_j Z_j + gamma_j (Z_j^2 - 1)): Rychlik's equation 2.6.

    At any instant the Z_j are independent standard normals. ``s12[i, j]`` is Cov(Z_i, dZ_j/dt) and
    ``s22`` the covariance of dZ/dt, with time in seconds. A period is a duration such as ``"3h"``,
    or seconds. ``method`` finds the rate: ``"saddle-point"``, or ``"integration"``, which is slower
    and accurate. The maximum follows by Ditlevsen's equation 8, which errs high for a narrow band.
    """

    mean: float = 0.0
    beta: Any
    gamma: Any
    s12: Any
    s22: Any

    def __post_init__(self) -> None:
        n = np.asarray(self.beta, dtype=object).size
        object.__setattr__(self, "mean", float(finite_array(self.mean, "mean", ())))
        for name, shape in (("beta", (n,)), ("gamma", (n,)), ("s12", (n, n)), ("s22", (n, n))):
            object.__setattr__(self, name, finite_array(getattr(self, name), name, shape))
        if not (self.beta.any() or self.gamma.any()):
            raise InputError("beta and gamma are all zero, so the process is constant. Set one.")
        scale = np.abs(self.s22).max()
        if np.abs(self.s22 - self.s22.T).max() > ROUNDING * scale:
            raise InputError("s22 is a covariance matrix, so it must be symmetric. Correct it.")
        if np.abs(self.s12 + self.s12.T).max() > ROUNDING * math.sqrt(scale):
            raise InputError(
                "A stationary process has s12[i, j] = -s12[j, i], and zeros on that diagonal. "
                "Correct s12, which is Cov(Z_i, dZ_j/dt)."
            )
        form, lowest = standard_form(self)
        if lowest < -ROUNDING * scale:
            raise InputError(
                f"The covariance is impossible: s22 - s12.T @ s12 has the eigenvalue {lowest:.4g}, "
                "and none may be negative. Check that both use the same unit of time."
            )
        if (
            not form.slope_variance(np.zeros(1))[0]
            > 1e-14 * form.std**2 * self.s22.diagonal().min()
        ):
            raise InputError("With this s12 and s22 the process never changes. Correct them.")
        object.__setattr__(self, "_form", form)
        object.__setattr__(self, "_inversion", Inversion(form))

    def __repr__(self) -> str:
        return f"QuadraticProcess({self.beta.size} terms, mean={self.mean:.4g}, std={self.std:.4g})"

    @property
    def std(self) -> float:
        """The standard deviation."""
        return self._form.std

    @cached_property
    def skewness(self) -> float:
        """The third cumulant over the cube of the standard deviation."""
        return float(self._form.cumulant(np.zeros(1), 3)[0]) / self.std**3

    def mgf(self, s: ArrayLike, t: ArrayLike = 0.0) -> Any:
        """E exp(s X + t dX/dt) for real s and t (Theorem 1); infinite where it diverges."""
        if np.iscomplexobj(s) or np.iscomplexobj(t) or not np.isfinite(np.add(s, t)).all():
            raise InputError("s and t must be real and finite. Correct them.")
        with np.errstate(over="ignore", invalid="ignore"):
            return as_given(np.exp(np.vectorize(self._form.log_mgf, otypes=[float])(s, t)))

    def square_root(self) -> "RootProcess":
        """The root of a process that is never negative, such as squared von Mises stress."""
        return RootProcess(self)


@dataclass(frozen=True, eq=False)
class RootProcess(_Crossings):
    """The square root of a `QuadraticProcess`, with the same crossing and maximum methods."""

    squared: QuadraticProcess

    def __post_init__(self) -> None:
        form = standard_form(self.squared)[0]
        if form.ends[0] < -ROUNDING * abs(form.mean):
            raise InputError("This process can be negative, so it has no root. Use it as it is.")
        object.__setattr__(self, "_form", form)
        object.__setattr__(self, "_inversion", Inversion(form))

    def _inward(self, level: Array) -> Array:
        return np.where(level <= 0, -np.inf, level**2)

    def _outward(self, level: Any) -> Any:
        return np.sqrt(np.maximum(level, 0.0))


def standard_form(process: QuadraticProcess) -> tuple[Form, float]:
    """Return the coefficients freed of rounding, and the lowest eigenvalue that V had before."""
    s12 = (process.s12 - process.s12.T) / 2
    residual, lowest = nearest_residual(s12, process.s22)
    return Form(process.mean, process.beta, process.gamma, s12, residual), lowest
