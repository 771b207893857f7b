"""Integrals of a spectral density, by Gauss's rule on panels that resolve its peaks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array

# A function of angular frequency in rad/s: a spectral density, or the complex gain of a system.
type FrequencyFunction = Callable[[Array], ArrayLike]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_OCTAVE = np.geomspace(1, 2, 4096)
_SLOWEST_DECAY = 0.05  # a moment whose tail falls by a smaller power counts as divergent


def gauss_rule(edges: Array) -> tuple[Array, Array]:
    """Nodes and weights, one row per panel."""
    half = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + half * (1 + _NODES), half * _WEIGHTS


def _split(edges: Array, parts: int) -> Array:
    places = np.arange((edges.size - 1) * parts + 1) / parts
    return np.interp(places, np.arange(edges.size), edges)


@dataclass(frozen=True, eq=False)
class Quadrature:
    """The numerical side of a `Spectrum`, which ``label`` names in messages.

    ``grid`` holds the edges of the first panels, in rad/s.
    """

    label: str
    omega_max: float
    function: FrequencyFunction
    grid: Array

    def density(self, omega: ArrayLike) -> Array:
        """Evaluate the density, which is zero below 0 and above ``omega_max``."""
        w = np.asarray(omega, dtype=float)
        with np.errstate(over="ignore", under="ignore"):
            inside = self.function(np.clip(w, 0, self.omega_max))
        return np.where((w >= 0) & (w <= self.omega_max), inside, 0.0)

    def panel_moments(self, edges: Array, order: float) -> Array:
        nodes, weights = gauss_rule(edges)
        return np.sum(weights * nodes**order * self.density(nodes), axis=1)

    @cached_property
    def edges(self) -> Array:
        """Panels, halved until Gauss's rule resolves every peak."""
        edges = self.grid
        for _ in range(30):
            halves = self.panel_moments(_split(edges, 2), 0).reshape(-1, 2).sum(axis=1)
            error = np.abs(halves - self.panel_moments(edges, 0))
            rough = error > 1e-10 * halves + 1e-13 * halves.sum()
            if not rough.any() or edges.size > 20_000:
                break
            edges = np.union1d(edges, _split(edges, 2)[1::2][rough])
        return edges

    def _power_law(self, omega: float, ratio: float) -> float:
        """The exponent of S between omega and ratio times it; NaN where S vanishes."""
        # Means over an octave, so that a transfer function's ripples do not pass for a trend.
        near, far = self.density(np.outer([omega, omega * ratio], _OCTAVE)).mean(axis=1)
        return math.log(far / near) / math.log(ratio) if near > 0 and far > 0 else math.nan

    @cached_property
    def _power_near_zero(self) -> float:
        return self._power_law(self.edges[1] * 1e-3, 0.1)

    def moment(self, order: float) -> float:
        edges = self.edges
        total = float(self.panel_moments(edges, order).sum())
        if order + 1 + self._power_near_zero < 1e-3:
            return math.inf
        if self.omega_max == math.inf:
            power = order + 1 + self._power_law(edges[-1], 10.0)
            if power > -_SLOWEST_DECAY:
                return math.inf
            if power < 0:
                total -= self.density(edges[-1]) * edges[-1] ** (order + 1) / power
        return float(total)

    def divergence_message(self, order: float) -> str:
        return (
            f"Moment {order:g} of {self.label} diverges. Cut the spectrum, with omega_max or a "
            "filter, where the structure stops responding; the result will depend on that cut."
        )

    def finite_moments(self, *orders: float) -> list[float]:
        """Moments that a formula needs."""
        values = [self.moment(order) for order in orders]
        if math.inf in values:
            raise InputError(self.divergence_message(orders[values.index(math.inf)]))
        return values

    @cached_property
    def cells(self) -> Array:
        return np.unique(_split(self.edges, 16 if self.edges.size < 2000 else 2))

    def variance_below(self, omega: ArrayLike) -> Array:
        """The variance below each frequency."""
        return np.interp(np.asarray(omega, dtype=float), self.cells, self.cumulative_variance)

    @cached_property
    def cumulative_variance(self) -> Array:
        return np.append(0.0, np.cumsum(self.panel_moments(self.cells, 0)))

    def covariance(self, lag: ArrayLike, derivative: int) -> Array:
        """Transform the density, taken as even within each cell, to a covariance at these lags."""
        self.finite_moments(derivative + derivative % 2)
        parts = self.panel_moments(self.cells, derivative)
        kept = parts > 1e-14 * parts.sum()
        half, parts = np.diff(self.cells)[kept] / 2, parts[kept]
        middle, lags = self.cells[:-1][kept] + half, np.asarray(lag, dtype=float)
        blocks = [
            np.cos(middle * t + derivative * np.pi / 2) * np.sinc(half * t / np.pi) @ parts
            for t in np.array_split(lags.reshape(-1, 1), 1 + lags.size // 200)
        ]
        return np.concatenate(blocks).reshape(lags.shape)

    def check_density(self) -> None:
        """Raise `InputError` unless the density is real, finite, never negative and not zero."""
        values = self.density(gauss_rule(self.grid)[0])
        if np.iscomplexobj(values):
            raise InputError("The spectral density is complex. Give a complex gain to `through`.")
        if not np.isfinite(values).all() or values.min() < 0:
            raise InputError("A spectral density must be finite and never negative. Correct it.")
        if not values.any():
            raise InputError("The spectral density is zero everywhere. Check its frequencies.")

    def peak_omega(self) -> float:
        """Find the angular frequency at which the density is highest, in rad/s."""
        omega = self.cells
        for _ in range(3):  # never at zero itself, where a gain may be infinite
            best = int(np.argmax(self.density(np.maximum(omega, self.cells[1] * 1e-6))))
            omega = np.linspace(omega[max(best - 1, 0)], omega[min(best + 1, omega.size - 1)], 201)
        return float(omega[100])
