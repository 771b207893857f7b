"""Crossings and maxima of a Gaussian or transformed process, one per posterior draw."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.inference.internal import Maxima
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Indices, Values
from bayes_extremes.processes.gaussian import _first_passage as passage
from bayes_extremes.processes.gaussian._first_passage import DEFAULT_METHOD
from bayes_extremes.processes.gaussian._hermite import Hermite


@dataclass(frozen=True, eq=False)
class Crossings:
    """``mean_period`` is that of the underlying Gaussian process. Draws lie along the last axis."""

    mean: float
    std: Array
    mean_period: Array
    bandwidth: Array
    hermite: Hermite | None

    def take(self, draws: Indices) -> "Crossings":
        """Select some of the draws; the result has the shape of ``draws``."""
        hermite = self.hermite and Hermite(self.hermite.c3[draws], self.hermite.c4[draws])
        std, period, bandwidth = (x[draws] for x in (self.std, self.mean_period, self.bandwidth))
        return Crossings(self.mean, std, period, bandwidth, hermite)

    def score(self, level: ArrayLike) -> Array:
        """The underlying Gaussian's level, in its standard deviations."""
        x = (np.asarray(level, dtype=float) - self.mean) / self.std
        return x if self.hermite is None else self.hermite.inverse(x)

    def level(self, score: Values) -> Array:
        """The inverse of `score`."""
        return self.mean + self.std * (
            score if self.hermite is None else self.hermite.forward(score)
        )

    def rate(self, level: ArrayLike) -> Array:
        """Upcrossings per second."""
        return np.exp(-(self.score(level) ** 2) / 2) / self.mean_period


@dataclass(frozen=True, eq=False)
class ProcessMaxima(Maxima):
    """The maximum over so many seconds."""

    crossings: Crossings
    seconds: float
    method: str = DEFAULT_METHOD

    @property
    def _period(self) -> tuple[Array, Array, str]:
        return self.seconds / self.crossings.mean_period, self.crossings.bandwidth, self.method

    def log_cdf(self, level: ArrayLike) -> Array:
        return passage.log_cdf(self.crossings.score(level), *self._period)

    def levels(self, exceedance: ArrayLike) -> Array:
        return self.crossings.level(passage.level(exceedance, *self._period))

    @property
    def size(self) -> int:
        return self.crossings.std.size

    @property
    def unit(self) -> float:
        return float(np.median(self.crossings.std)) / 4
