"""What the posterior draws imply: spectra, crossing rates, return levels and maxima."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayes_extremes import tables
from bayes_extremes.errors import unknown_name
from bayes_extremes.inference.internal import (
    CodedWarning,
    Estimate,
    MaximumPrediction,
    spread_evenly,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Indices
from bayes_extremes.processes._data import ProcessData
from bayes_extremes.processes.gaussian import (
    DEFAULT_METHOD,
    METHODS,
    Crossings,
    Hermite,
    ProcessMaxima,
    return_score,
)
from bayes_extremes.processes.spectra import shape

_FAR = 100  # a period of more than so many record lengths is an extrapolation


@dataclass(frozen=True, eq=False)
class ProcessPosterior:
    """The data and the draws of a fit. ``grid`` holds the graph's inputs, as they were sampled."""

    data: ProcessData
    draws: Mapping[str, Array]
    grid: Mapping[str, Array]

    @cached_property
    def crossings(self) -> Crossings:
        """The crossing rates under each draw."""
        draws = self.draws
        period, hermite = draws["mean_period_seconds"], None
        if "skewness" in draws:
            hermite = Hermite.matching(draws["skewness"], draws["kurtosis"])
            period = period * hermite.period_ratio
        return Crossings(self.data.signal.mean, draws["std"], period, draws["bandwidth"], hermite)

    def spread_rows(self, count: int) -> Indices:
        """Choose at most so many draws, evenly spread through the chains."""
        return spread_evenly(self.draws["std"].size, count)

    def densities(self, rows: Indices | Sequence[int]) -> Array:
        """Evaluate the spectrum of these draws at ``grid["omega"]``, indexed [draw, fold, cell]."""
        densities = []
        for row in rows:
            draw = {name: values[row] for name, values in self.draws.items()}
            values = shape(np, self.data.family, self.grid, draw)
            densities.append(values * draw["std"] ** 2 / (values * self.grid["omega_step"]).sum())
        return np.array(densities)

    def spectral_moments(self, rows: Indices, orders: Sequence[int]) -> Array:
        """Integrate the spectrum of these draws: one row per order, and one column per draw."""
        omega, steps = self.grid["omega"].ravel(), self.grid["omega_step"].ravel()
        powers = steps * omega ** np.array(orders)[:, None]
        parts = np.array_split(rows, 8)  # to bound the memory
        return np.hstack([powers @ self.densities(part).reshape(part.size, -1).T for part in parts])

    def horizon_warnings(self, period: float) -> list[CodedWarning]:
        """Warn if the period, in seconds, is far longer than the record."""
        if (times := period / self.data.signal.duration) <= _FAR:
            return []
        message = (
            f"{tables.duration_text(period)} is {times:,.0f} times the record. The answer assumes "
            "that its conditions last throughout; for changing ones use LongTermProcess or loads."
        )
        return [CodedWarning("extrapolation", message)]

    def return_level(self, period: float) -> Estimate:
        """Estimate the level that is upcrossed once in so many seconds on average."""
        crossings = self.crossings
        return Estimate.from_draws(crossings.level(return_score(period, crossings.mean_period)))

    def maximum(self, life: float, method: str = DEFAULT_METHOD) -> MaximumPrediction:
        """Predict the largest value in so many seconds."""
        if method not in METHODS:
            raise unknown_name("method", method, METHODS)
        warnings = tuple(self.horizon_warnings(life))
        maxima = ProcessMaxima(self.crossings, life, method)
        return MaximumPrediction(life, tables.duration_text(life), warnings, maxima, 1.0)
