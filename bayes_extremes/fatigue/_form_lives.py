"""Fatigue life under the draws of one form: its likelihood, its quantiles and its continuation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import special
from scipy.optimize import elementwise

from bayes_extremes.fatigue import _scatter
from bayes_extremes.fatigue._bending import Bending
from bayes_extremes.fatigue._curve import DrawIndex
from bayes_extremes.fatigue._data import SNData
from bayes_extremes.fatigue._terms import life_terms, random_limit_log_terms, reference_excess
from bayes_extremes.ops.internal import (
    NO_TABLE,
    Array,
    evaluate,
    fatigue_log_likelihood,
    random_limit_log_likelihood,
)
from bayes_extremes.processes.internal import Values, bisect

_BRACKETS = 9


@dataclass(frozen=True, eq=False)
class FormLives:
    """Lognormal lives about a line that has a knee or ends at a fatigue limit.

    Stress is in the measure of the tests, and broadcasts with the draws. Subclasses are the other
    forms.
    """

    data: SNData
    draws: Mapping[str, Array]

    @staticmethod
    def of(data: SNData, draws: Mapping[str, Array]) -> "FormLives":
        """The lives of the form that these data name."""
        if data.curve == "random-limit":
            return _RandomLimit(data, draws)
        return (_Continued if data.bending else FormLives)(data, draws)

    def take(self, index: DrawIndex) -> Self:
        """The same for some of the draws."""
        return replace(self, draws={name: values[index] for name, values in self.draws.items()})

    def _terms(self, stress: Values) -> tuple[Array, Array, Array]:
        return life_terms(np, self.draws, stress, self.data.reference_stress)

    @property
    def steepest_slope(self) -> Array:
        """The exponent of the median life at the highest stress that broke a specimen."""
        return self.draws["slope"]

    def log_likelihoods(self) -> Array:
        """That of each test, along the last axis."""
        data = self.data
        rows = (np.log(data.cycles), *self._terms(data.stress), data.runout)
        return evaluate(fatigue_log_likelihood, NO_TABLE, *rows)

    def share_broken(self, stress: Values, log_cycles: Values) -> Array:
        """The share of specimens that have broken by then."""
        mean, sd, above = self._terms(stress)
        return special.ndtr(above) * special.ndtr((log_cycles - mean) / sd)

    def log_lives(self, stress: float, share: float) -> Array:
        """The log of the cycles by which this share break; infinite if so many never do."""
        mean, sd, above = self._terms(stress)
        with np.errstate(over="ignore", divide="ignore"):
            return mean + sd * special.ndtri(np.minimum(share / special.ndtr(above), 1))

    def normal_scores(self) -> Array:
        """Each test's life as a normal score; under ``limit``, among specimens that can break."""
        mean, sd, _ = self._terms(self.data.stress)
        return (np.log(self.data.cycles) - mean) / sd

    def strengths(self, cycles: float, share: float) -> Array:
        """The least stress that breaks this share within so many cycles.

        Where scatter grows quickly, the life of a small share may shorten as the stress falls, so
        more than one stress may have it.
        """

        def lasts(log_stress: Values) -> NDArray[np.bool_]:
            return self.share_broken(np.exp(log_stress), math.log(cycles)) < share

        tested = np.log(np.geomspace(*self.data.tested_range, _BRACKETS))
        ends = np.concatenate([tested[:1] - 30, tested, tested[-1:] + 30])
        below = np.cumprod([lasts(level) for level in tested], axis=0).sum(axis=0)
        return np.exp(bisect(lasts, ends[below], ends[below + 1]))


class _ScoredByShare(FormLives):
    def normal_scores(self) -> Array:
        shares = self.share_broken(self.data.stress, np.log(self.data.cycles))
        return special.ndtri(np.clip(shares, 1e-15, 1 - 1e-15))


class _Continued(_ScoredByShare):
    """The forms of `Bending`. Outside the tested stresses, every quantile goes straight on."""

    @property
    def _bending(self) -> Bending:
        return Bending(np, self.draws, *self.data.extent)

    def _nearest_tested(self, stress: Values) -> tuple[Array, Array]:
        """That stress, and by how much log life is longer than there."""
        nearest = np.clip(stress, *self.data.tested_range)
        return nearest, self.steepest_slope * np.log(nearest / stress)

    @property
    def steepest_slope(self) -> Array:
        return self._bending.steepest_slope

    def log_likelihoods(self) -> Array:
        data, log_cycles = self.data, np.log(self.data.cycles)
        scores, log_slope = self._bending.scores(data.stress, log_cycles)
        logs = _scatter.log_density(scores, data.weibull) + log_slope - log_cycles
        logs[..., data.runout] = _scatter.log_survival(scores[..., data.runout], data.weibull)
        return logs

    def share_broken(self, stress: Values, log_cycles: Values) -> Array:
        nearest, longer = self._nearest_tested(stress)
        return _scatter.share_below(
            self._bending.scores(nearest, log_cycles - longer)[0], self.data.weibull
        )

    def log_lives(self, stress: float, share: float) -> Array:
        nearest, longer = self._nearest_tested(stress)
        with np.errstate(divide="ignore"):
            score = _scatter.score_at(share, self.data.weibull)
            return self._bending.log_life(nearest, score) + longer


class _RandomLimit(_ScoredByShare):
    """Pascual and Meeker's curve: life is a power of the stress less the specimen's own limit."""

    def _log_terms(self, stress: Values, log_cycles: Values, runout: object) -> Array:
        def kernel(*rows: Array) -> Array:
            return evaluate(random_limit_log_likelihood, NO_TABLE, *rows)

        highest = self.data.tested_range[1]
        return random_limit_log_terms(np, kernel, self.draws, highest, stress, log_cycles, runout)

    @property
    def steepest_slope(self) -> Array:
        highest = self.data.tested_range[1]
        return self.draws["slope"] * highest / reference_excess(np, self.draws["limit"], highest)

    def log_likelihoods(self) -> Array:
        return self._log_terms(self.data.stress, np.log(self.data.cycles), self.data.runout)

    def share_broken(self, stress: Values, log_cycles: Values) -> Array:
        return -np.expm1(self._log_terms(stress, log_cycles, True))

    def log_lives(self, stress: float, share: float) -> Array:
        def miss(log_cycles: Array, index: Array) -> Array:
            broken = self.take(index.astype(int)).share_broken(stress, log_cycles)
            return special.ndtri(np.clip(broken, 1e-300, 1 - 1e-16)) - special.ndtri(share)

        slope, highest = self.draws["slope"], self.data.tested_range[1]
        excess = reference_excess(np, self.draws["limit"], highest)
        without_limit = np.log(self.draws["reference_cycles"]) - slope * np.log(stress / excess)
        least = without_limit + self.draws["log_life_sd"] * (special.ndtri(share) - 1)
        ends = (least, least + 10 * (slope + self.draws["log_life_sd"]))
        root = elementwise.find_root(
            miss, ends, args=(np.arange(slope.size),), tolerances={"xatol": 1e-6}
        )
        return np.where(root.success, root.x, np.inf)
