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

    def moment(self, order: float) -> float:
        edges = self.edges
        total = float(self.panel_moments(edges, order).sum())
        if order + 1 + self._power_law(edges[1] * 1e-3, 0.1) < 1e-3:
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
