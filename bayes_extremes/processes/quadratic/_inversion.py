"""The crossing rate of a quadratic process by numerical inversion of M(s, t).

A stationary process crosses up as often as down, so the rate is the density of X at the level times
half the mean of |dX/dt| there; and |x| is 2 / pi times the integral of (1 - cos(tau x)) / tau^2.
That leaves two trapezoidal sums: over log tau, and over the vertical line of s through the saddle
point, on which nothing cancels however far out the level is.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.quadratic._form import Form

_LOG_STEP = 0.4
_RUNGS = np.arange(-9, 14)  # tau, in steps from one over the slope's standard deviation
_ALIAS = 30.0  # the distance to the nearest alias of the level, in tilted standard deviations
_HEIGHTS = 12.5 * 2 ** np.arange(0, 4.5, 0.5)  # where the line may end, in their reciprocal


@dataclass(frozen=True)
class _Slice:
    """M(s, i tau) for one tau, diagonalised so that each s costs one pass over the terms."""

    constant: complex
    poles: NDArray[np.inexact]
    numerator: Array  # the coefficients of 1, s and s^2, one row for each pole

    @classmethod
    def of(cls, form: Form, tau: float) -> "_Slice":
        real = np.eye(form.beta.size) + tau**2 * form.w
        turns, basis = linalg.eigh(form.c, real)
        factors = 1 - 1j * tau * turns
        basis = basis / np.sqrt(factors)
        poles, vectors = np.linalg.eig(basis.T * form.gamma @ basis)
        constant, b = form.terms_in(1j * tau)
        both = basis.T @ np.c_[b, form.beta]
        (l0, l1), (r0, r1) = (vectors.T @ both).T, np.linalg.solve(vectors, both).T
        constant -= (np.linalg.slogdet(real)[1] + np.log(factors).sum()) / 2
        return cls(constant, poles, np.c_[l0 * r0, l0 * r1 + l1 * r0, l1 * r1])

    def log_mgf(self, s: Array) -> Array:
        """Without the offset. No factor vanishes between 0 and s, so principal logs are right."""
        factors = 1 - 2 * s[:, None] * self.poles
        p0, p1, p2 = ((1 / factors) @ self.numerator).T
        return self.constant + (p0 + s * (p1 + s * p2) - np.log(factors).sum(axis=1)) / 2


@dataclass(frozen=True, eq=False)
class Inversion:
    """Keeps the slices, which all levels share."""

    form: Form
    _slices: dict[int, _Slice] = field(default_factory=dict)

    def _slice(self, rung: int) -> _Slice:
        if rung not in self._slices:
            self._slices[rung] = _Slice.of(self.form, math.exp(rung * _LOG_STEP))
        return self._slices[rung]

    def log_rate(self, s: Array, level: Array) -> Array:
        """The log rate at each level, given its saddle point."""
        return np.array([self._one(s[i : i + 1], u) for i, u in enumerate(level)])

    def _one(self, saddle: Array, level: float) -> float:
        form = self.form
        peak, std = form.exponent(saddle, level)[0], math.sqrt(form.cumulant(saddle, 2)[0])
        if peak < -1000:  # far past underflow
            return float(peak)
        faded = form.exponent(saddle + 0.5j * _HEIGHTS / std, level).real - peak < -16
        top, step = _HEIGHTS[faded.argmax() if faded.any() else -1], 2 * math.pi / _ALIAS
        height = step * np.arange(-int(top / step), int(top / step) + 1)
        # With few terms M fades only as a power; a flat-topped window then sums the oscillations.
        window = np.exp(-30 * (height / top) ** 12)
        s = saddle + 1j * height / std
        still, shift = np.exp(form.exponent(s, level) - peak), s * (form.offset - level) - peak
        rungs = _RUNGS - round(math.log(form.slope_variance(saddle)[0]) / 2 / _LOG_STEP)
        lost = [
            window @ (still - np.exp(self._slice(int(k)).log_mgf(s) + shift)).real for k in rungs
        ]
        terms = np.array(lost) * np.exp(-rungs * _LOG_STEP)
        terms[[0, -1]] /= -math.expm1(-_LOG_STEP)  # both ends go on as geometric series
        return float(peak + math.log(terms.sum() * _LOG_STEP / (math.pi * _ALIAS * std)))
