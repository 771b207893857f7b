"""The standard form of a quadratic process: its cumulants, and the saddle-point crossing rate.

Given Z, the vector dZ/dt is normal with mean S12' Z and covariance V = S22 - S12' S12. So the
expectation of exp(s X + t dX/dt) is a Gaussian integral (Rychlik's Theorem 1):

    log M = s (m - sum(gamma)) + t^2 beta' V beta / 2 - log det(A) / 2 + b' inv(A) b / 2
    A = I - 2 s G - t C - t^2 W,     C = 2 (S12 G + G S12'),     W = 4 G V G
    b = s beta + t S12 beta + 2 t^2 G V beta,     G = diag(gamma)
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, special

from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Values

# Saddle points are indexed by a reach, which is about asinh of the level's standard score. At this
# one a level is within rounding of the end of the support, or its rate has long underflowed.
FULL_REACH = 30.0


@dataclass(frozen=True, eq=False)
class Form:
    """Checked coefficients; ``residual`` is V. Arguments named ``s`` are vectors."""

    mean: float
    beta: Array
    gamma: Array
    s12: Array
    residual: Array

    @cached_property
    def std(self) -> float:
        return math.sqrt(np.sum(self.beta**2 + 2 * self.gamma**2))

    @cached_property
    def offset(self) -> float:
        return self.mean - float(self.gamma.sum())

    @cached_property
    def c(self) -> Array:
        half = 2 * self.s12 * self.gamma
        return half + half.T

    @cached_property
    def w(self) -> Array:
        return 4 * np.outer(self.gamma, self.gamma) * self.residual

    def terms_in(self, t: complex) -> tuple[complex, NDArray[np.inexact]]:
        """The parts of log M and of b that depend on t alone."""
        spread = self.residual @ self.beta
        b = t * (self.s12 @ self.beta) + 2 * t**2 * self.gamma * spread
        return t**2 * float(self.beta @ spread) / 2, b

    def log_mgf(self, s: float, t: float) -> float:
        """Log M at one real point; infinite where the expectation diverges."""
        constant, b = self.terms_in(t)
        try:
            root = np.linalg.cholesky(np.diag(1 - 2 * s * self.gamma) - t * self.c - t * t * self.w)
        except np.linalg.LinAlgError:
            return math.inf
        b = linalg.solve_triangular(root, b + s * self.beta, lower=True)
        return float(s * self.offset + constant.real - np.log(root.diagonal()).sum() + b @ b / 2)

    def _tilted(self, s: NDArray[np.inexact]) -> Array:
        """The variances of Z under the weight exp(s X), one row for each s."""
        return 1 / (1 - 2 * s[:, None] * self.gamma)

    def exponent(self, s: NDArray[np.inexact], level: Values) -> Array:
        """K(s, 0) - s u, for real or complex s."""
        d = self._tilted(s)
        return s * (self.offset - level) + (np.log(d).sum(axis=1) + s * s * (d @ self.beta**2)) / 2

    def level_at(self, s: Array) -> Array:
        """The level whose saddle point is s: the first derivative of K(s, 0)."""
        d = self._tilted(s)
        return self.offset + d @ self.gamma + s * ((d + d * d) @ self.beta**2) / 2

    def cumulant(self, s: Array, order: int) -> Array:
        """The second or a higher derivative of K(s, 0)."""
        d = self._tilted(s)
        pole = 2 * self.gamma * d
        terms = pole ** (order - 2) * (pole**2 + order * self.beta**2 * d**3)
        return math.factorial(order - 1) / 2 * terms.sum(axis=1)

    def saddle_at(self, reach: Array) -> Array:
        """Map the real line onto the s for which M(s, 0) is finite."""
        free = np.sinh(reach) / self.std
        poles = np.maximum(free * self.gamma.max(), free * self.gamma.min())
        return free / (1 + 2 * np.maximum(poles, 0.0))

    def saddle_of(self, level: Array) -> Array:
        """The saddle point of each level inside `ends`."""
        low, high = np.full(level.shape, -FULL_REACH), np.full(level.shape, FULL_REACH)
        for _ in range(58):
            middle = (low + high) / 2
            short = self.level_at(self.saddle_at(middle)) < level
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return self.saddle_at((low + high) / 2)

    @cached_property
    def ends(self) -> Array:
        """The levels beyond which nothing crosses."""
        return self.level_at(self.saddle_at(np.array([-FULL_REACH, FULL_REACH])))

    def slope_variance(self, s: NDArray[np.inexact]) -> Array:
        """K02: the variance of dX/dt under the weight exp(s X)."""
        d = self._tilted(s)
        gradient = self.beta * d
        linear = (gradient @ self.residual) * gradient + (gradient @ self.s12) ** 2 / d
        return d @ self.w.diagonal() + np.sum(linear + (d @ self.c**2) * d / 2, axis=1)

    def _slope_shape(self, d: Array) -> tuple[float, float]:
        """K03 and K04 for one row of tilted variances, from the series of log M in t."""
        root, gradient = np.sqrt(d), self.beta * d
        c, w = self.c * np.outer(root, root), self.w * np.outer(root, root)
        first = self.s12 @ gradient / root
        second = 2 * root * self.gamma * (self.residual @ gradient)
        square, turned = c @ c.T, c @ first
        third = np.vdot(c, 3 * w + square) + first @ (6 * second + 3 * turned)
        traces = 6 * np.vdot(w, w) + np.vdot(square, 12 * w + 3 * square)
        return third, traces + 12 * (np.sum((second + turned) ** 2) + first @ w @ first)

    def log_rate(self, s: Array, level: Array) -> Array:
        """Rice's formula as the density of X times the mean of the positive slope given X.

        Both factors carry their second-order terms. The density's is measured from the gamma
        distribution of the same skewness, which makes the rate exact for normal and chi-squared
        processes.
        """
        k20, k30, k40 = (self.cumulant(s, order) for order in (2, 3, 4))
        k02 = self.slope_variance(s)
        # A step along the imaginary axis gives two derivatives from one evaluation.
        step = 1e-4 / np.sqrt(k20)
        moved = self.slope_variance(s + 1j * step)
        k12, k22 = moved.imag / step, 2 * (k02 - moved.real) / step**2
        k03, k04 = np.reshape([self._slope_shape(d) for d in self._tilted(s)], (-1, 2)).T
        skew2 = k30**2 / k20**3
        density = (k40 / k20**2 - 1.5 * skew2) / 8 - _stirling_error(skew2 / 4)
        spread = (k30 * k12 / k20 - k22) / (4 * k20 * k02)
        shape = (k03**2 / k02 - k04 + 3 * k12**2 / k20) / (24 * k02**2)
        leading = self.exponent(s, level) + np.log(k02 / k20) / 2 - math.log(2 * math.pi)
        return leading + density + spread + shape

    def log_below(self, s: Array, level: Array) -> Array:
        """Log P(X <= level) at one instant, by Barndorff-Nielsen's saddle-point formula."""
        k20 = self.cumulant(s, 2)
        root = np.sign(s) * np.sqrt(np.maximum(-2 * self.exponent(s, level), 0.0))
        with np.errstate(divide="ignore", invalid="ignore"):
            shift = np.log(s * np.sqrt(k20) / root) / root
        central = self.cumulant(s, 3) / k20**1.5 / 6
        return special.log_ndtr(root + np.where(np.abs(root) < 1e-3, central, shift))


def _stirling_error(inverse: Array) -> Array:
    """Log of the gamma function over Stirling's formula, at 1 / ``inverse``."""
    a = 1 / np.maximum(inverse, 1e-3)
    exact = special.gammaln(a) - (a - 0.5) * np.log(a) + a - math.log(2 * math.pi) / 2
    return np.where(inverse < 1e-3, inverse / 12, exact)
