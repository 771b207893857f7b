"""Lives and fatigue strengths under the posterior draws of an S-N model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from bayes_extremes.fatigue._curve import DrawIndex
from bayes_extremes.fatigue._data import SNData
from bayes_extremes.fatigue._terms import life_terms, predictive_life
from bayes_extremes.inference.internal import Fit
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Values, solve_level


@dataclass(frozen=True, eq=False)
class SNPosterior:
    """The data of a fit, and its draws by name. Stress is in the measure of the tests."""

    data: SNData
    draws: Mapping[str, Array]

    @classmethod
    def of(cls, fit: Fit[SNData]) -> Self:
        """The posterior of a fit."""
        return cls(fit.model.data, fit.posterior_draws)

    def share_broken(
        self, stress: Values, log_cycles: Values, chosen: DrawIndex = slice(None)
    ) -> Array:
        """The share of specimens that have broken by then, under each chosen draw."""
        draws = {name: values[chosen] for name, values in self.draws.items()}
        mean, sd, above = life_terms(np, draws, stress, self.data.reference_stress)
        return special.ndtr(above) * special.ndtr((log_cycles - mean) / sd)

    def lives(self, stress: float, probability: float) -> Array:
        """The cycles by which this share break, per draw; infinite if so many never do."""
        mean, sd, above = life_terms(np, self.draws, stress, self.data.reference_stress)
        with np.errstate(over="ignore", divide="ignore"):
            score = special.ndtri(np.minimum(probability / special.ndtr(above), 1))
            return np.exp(mean + sd * score)

    def design_life(self, stress: float, probability: float) -> float:
        """The cycles by which a new specimen breaks with this predictive probability."""
        return predictive_life(lambda y: self.share_broken(stress, y), probability, -50.0, 250.0)

    def residuals(self) -> Array:
        """Each test's log life less that of the posterior's median curve, in sds."""
        typical = {name: np.median(values) for name, values in self.draws.items()}
        mean, sd, _ = life_terms(np, typical, self.data.stress, self.data.reference_stress)
        return (np.log(self.data.cycles) - mean) / sd

    def strengths(self, cycles: float, probability: float) -> Array:
        """The stress that breaks this share within so many cycles, per draw."""

        def log_share(log_stress: Array) -> Array:
            return np.log(self.share_broken(np.exp(log_stress), math.log(cycles)) + 1e-300)

        middle = np.full(self.draws["slope"].size, math.log(self.data.reference_stress))
        return np.exp(solve_level(log_share, 1 - probability, middle - 30, middle + 30))
