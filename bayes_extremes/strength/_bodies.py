"""Strength distributions of a part under a field law, and of two competing populations of flaws."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.ops.internal import (
    NORMAL,
    SURVIVAL,
    Array,
    evaluate,
    part_at_hazard,
    part_hazard_shares,
    part_log_hazard,
)
from bayes_extremes.strength._distribution import Index, Strengths, hazard_at


def _log_probability(log_hazard: Array, which: ArrayLike) -> Array:
    hazard = np.exp(np.minimum(log_hazard, 700.0))
    if which == SURVIVAL:
        return -hazard
    with np.errstate(divide="ignore"):
        return np.where(log_hazard < -30, log_hazard, np.log(-np.expm1(-hazard)))


@dataclass(frozen=True, eq=False)
class PartStrengths(Strengths):
    """A field over a part. ``table`` is the part's, and ``length`` is gamma."""

    def _rows(self, batch_score: ArrayLike) -> tuple[ArrayLike, ...]:
        join = 0.0 if self.join is None else self.join
        return *self.kernel_rows(batch_score)[:3], self.form == NORMAL, join

    def log_hazard(self, stress: ArrayLike, batch_score: ArrayLike = 0.0) -> Array:
        return evaluate(part_log_hazard, self.table, stress, *self._rows(batch_score))

    def log_probability(self, stress: ArrayLike, batch_score: ArrayLike, which: ArrayLike) -> Array:
        return _log_probability(self.log_hazard(stress, batch_score), which)

    def in_batch(self, score: ArrayLike, batch_score: ArrayLike = 0.0) -> Array:
        return evaluate(part_at_hazard, self.table, hazard_at(score), *self._rows(batch_score))

    def hazard_shares(self, stress: ArrayLike, weights: Array) -> Array:
        """The share of the hazard at each of the table's knots and terms, summed over the sets."""
        rows = np.array(np.broadcast_arrays(stress, *self._rows(0.0), weights), dtype=float)
        return part_hazard_shares(rows, self.table)


@dataclass(frozen=True, eq=False, kw_only=True)
class CompetingStrengths(Strengths):
    """Weibull's law for flaws in the volume, whose hazard adds to that of flaws on the surface.

    ``surface.mu`` is counted from ``mu``, so that a batch shifts both populations alike.
    """

    surface: Strengths

    @classmethod
    def of(cls, volume: Strengths, surface: Strengths) -> Self:
        """The two populations in an average batch."""
        return cls(**vars(volume), surface=replace(surface, mu=surface.mu - volume.mu))

    def take(self, index: Index) -> Self:
        return replace(super().take(index), surface=self.surface.take(index))

    def populations(self) -> tuple[Strengths, Strengths]:
        """The strength if there were flaws in the volume only, and on the surface only."""
        sizes = (self.length, self.width, self.batch_sd, self.profile, self.form, self.table)
        surface = replace(self.surface, mu=self.mu + self.surface.mu, batch_sd=self.batch_sd)
        return Strengths(self.mu, self.sigma, *sizes, self.depth), surface

    def log_probability(self, stress: ArrayLike, batch_score: ArrayLike, which: ArrayLike) -> Array:
        first, second = (
            x.log_probability(stress, batch_score, SURVIVAL) for x in self.populations()
        )
        with np.errstate(divide="ignore"):
            return _log_probability(np.log(-first - second), which)

    def in_batch(self, score: ArrayLike, batch_score: ArrayLike = 0.0) -> Array:
        populations = self.populations()
        alone = np.log([each.in_batch(score, batch_score) for each in populations])
        moduli = np.array([np.broadcast_to(1 / each.sigma, alone[0].shape) for each in populations])
        log_stress = alone.min(axis=0)
        for _ in range(8):  # Newton's method, on a convex function that starts within log 2 of 0
            terms = moduli * (log_stress - alone)
            slope = (special.softmax(terms, axis=0) * moduli).sum(axis=0)
            log_stress = log_stress - np.logaddexp(*terms) / slope
        return np.exp(log_stress)
