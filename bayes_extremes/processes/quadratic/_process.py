"""Quadratic forms of Gaussian processes (Rychlik's Lecture II): crossings and maxima."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Values, as_given
from bayes_extremes.processes.quadratic._crossings import FormCrossings
from bayes_extremes.processes.quadratic._form import Form
from bayes_extremes.processes.quadratic._inversion import Inversion

ROUNDING = 1e-5  # covariances typed with six digits are still accepted


def finite_array(values: object, name: str, shape: tuple[int, ...]) -> Array:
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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class QuadraticProcess(FormCrossings):
    """The process X = mean + sum(beta_j Z_j + gamma_j (Z_j^2 - 1)) of Rychlik's equation 2.6.

    At any instant the Z_j are independent standard normals. The maximum follows from the crossing
    rate by Ditlevsen's equation 8, which errs high for a narrow band.

    Parameters
    ----------
    mean
        The mean, in the unit of the process.
    beta
        The n linear coefficients, in the same unit.
    gamma
        The n quadratic coefficients, in the same unit.
    s12
        The n by n matrix of Cov(Z_i, dZ_j/dt), per second.
    s22
        The n by n covariance of dZ/dt, per second squared.

    Raises
    ------
    InputError
        If the shapes disagree, the covariances are impossible, or the process is constant.

    Examples
    --------
    With no quadratic term the process is Gaussian, and the rate is that of Rice's formula.

    >>> process = QuadraticProcess(beta=[1], gamma=[0], s12=[[0]], s22=[[1]])
    >>> round(process.return_period(0.0), 3)
    6.283
    """

    mean: float = 0.0
    beta: Array
    gamma: Array
    s12: Array
    s22: Array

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

    def mgf(self, s: ArrayLike, t: ArrayLike = 0.0) -> Values:
        """Evaluate the moment generating function E exp(s X + t dX/dt) (Rychlik's Theorem 1).

        Parameters
        ----------
        s
            The real argument that multiplies the process.
        t
            The real argument that multiplies its derivative.

        Returns
        -------
        float or ndarray
            The expectation, which is infinite where it diverges.

        Raises
        ------
        InputError
            If an argument is complex or not finite.
        """
        if np.iscomplexobj(s) or np.iscomplexobj(t) or not np.isfinite(np.add(s, t)).all():
            raise InputError("s and t must be real and finite. Correct them.")
        with np.errstate(over="ignore", invalid="ignore"):
            return as_given(np.exp(np.vectorize(self._form.log_mgf, otypes=[float])(s, t)))

    def square_root(self) -> "RootProcess":
        """Take the root of a process that is never negative, such as squared von Mises stress.

        Returns
        -------
        RootProcess

        Raises
        ------
        InputError
            If the process can be negative.
        """
        return RootProcess(self)


@dataclass(frozen=True, eq=False)
class RootProcess(FormCrossings):
    """The square root of a `QuadraticProcess`, with the same crossing and maximum methods.

    Parameters
    ----------
    squared
        The square of this process.

    Raises
    ------
    InputError
        If ``squared`` can be negative.
    """

    squared: QuadraticProcess

    def __post_init__(self) -> None:
        form = standard_form(self.squared)[0]
        if form.ends[0] < -ROUNDING * abs(form.mean):
            raise InputError("This process can be negative, so it has no root. Use it as it is.")
        object.__setattr__(self, "_form", form)
        object.__setattr__(self, "_inversion", Inversion(form))

    def _inward(self, level: Array) -> Array:
        return np.where(level <= 0, -np.inf, level**2)

    def _outward(self, level: Values) -> Values:
        return np.sqrt(np.maximum(level, 0.0))


def standard_form(process: QuadraticProcess) -> tuple[Form, float]:
    """Return the coefficients freed of rounding, and the lowest eigenvalue that V had before."""
    s12 = (process.s12 - process.s12.T) / 2
    residual, lowest = nearest_residual(s12, process.s22)
    return Form(process.mean, process.beta, process.gamma, s12, residual), lowest
