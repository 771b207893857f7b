"""Adaptive importance sampling, for a graph of few parameters whose posterior is nearly normal.

One evaluation of the density gives most of an independent draw, where the No-U-Turn sampler needs
ten or more, and the same evaluations give the marginal likelihood.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.inference._approximation import normal_approximation
from bayes_extremes.inference.backend import NO_START, Evaluator
from bayes_extremes.ops.internal import Array

_FREEDOM = 7.0  # of the proposal, whose tails must be heavier than the posterior's
_PILOT = 400
_ROUNDS = 6
_EFFICIENT = 0.55
_MOST_BATCHES = 8


@dataclass(frozen=True, eq=False)
class Weighted:
    """Draws of a graph's variables, each with the log of its importance ratio."""

    points: Array
    log_ratios: Array
    variables: dict[str, Array]

    @property
    def weights(self) -> Array:
        """The ratios, scaled to add up to 1."""
        return special.softmax(self.log_ratios)

    @property
    def effective_size(self) -> float:
        """The number of independent draws that these are worth, after Kish."""
        return float(1 / np.sum(self.weights**2))

    @property
    def log_evidence(self) -> float:
        """The log of the marginal likelihood."""
        return float(special.logsumexp(self.log_ratios) - math.log(self.log_ratios.size))

    def joined(self, other: Self) -> "Weighted":
        """These draws and more of the same graph."""
        return Weighted(
            np.concatenate([self.points, other.points]),
            np.concatenate([self.log_ratios, other.log_ratios]),
            {k: np.concatenate([v, other.variables[k]]) for k, v in self.variables.items()},
        )

    def resampled(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        """So many equally weighted draws, in random order, by systematic resampling."""
        marks = (np.arange(count) + rng.random()) / count
        totals = np.cumsum(self.weights)
        chosen = rng.permutation(np.searchsorted(totals / totals[-1], marks))
        return {name: values[chosen] for name, values in self.variables.items()}


class ImportanceSampler:
    """Proposes from a multivariate t, first placed at the mode and then moved to fit the draws.

    ``draws`` holds the draws so far.
    """

    def __init__(self, density: Evaluator, rng: np.random.Generator) -> None:
        self._density, self._rng = density, rng
        self._centre, self._spread = normal_approximation(self._slope, np.zeros(density.dimensions))
        for _ in range(_ROUNDS):
            self.draws = self._propose(_PILOT)
            if not np.isfinite(self.draws.log_ratios).any():
                raise InputError(NO_START)
            if self.draws.effective_size > _EFFICIENT * _PILOT:
                break
            self._adapt()

    def _slope(self, point: Array) -> tuple[float, Array]:
        log_density, gradient, _ = self._density.at(point[None])
        return float(log_density[0]), gradient[0]

    def _propose(self, count: int) -> Weighted:
        size, root = self._centre.size, np.linalg.cholesky(self._spread)
        z = self._rng.standard_normal((count // 2, size))
        z /= np.sqrt(self._rng.chisquare(_FREEDOM, (count // 2, 1)) / _FREEDOM)
        z = np.concatenate([z, -z])
        log_proposal = (
            math.lgamma((_FREEDOM + size) / 2)
            - math.lgamma(_FREEDOM / 2)
            - size / 2 * math.log(_FREEDOM * math.pi)
            - np.log(np.diag(root)).sum()
            - (_FREEDOM + size) / 2 * np.log1p((z**2).sum(axis=1) / _FREEDOM)
        )
        points = self._centre + z @ root.T
        log_density, _, variables = self._density.at(points)
        return Weighted(points, log_density - log_proposal, variables)

    def _adapt(self) -> None:
        """Move towards the draws' mean and covariance, as far as their number warrants."""
        points, weights, worth = self.draws.points, self.draws.weights, self.draws.effective_size
        self._centre = weights @ points
        offsets, trust = points - self._centre, worth / (worth + 3 * self._centre.size)
        self._spread = trust * (offsets.T * weights) @ offsets + (1 - trust) * self._spread

    def extend(self, effective_size: float) -> None:
        """Draw until the draws are worth so many independent ones, or that proves hopeless."""
        for _ in range(_MOST_BATCHES):
            worth = self.draws.effective_size
            if worth >= effective_size:
                return
            efficiency = max(worth / self.draws.log_ratios.size, 0.25)
            if efficiency < _EFFICIENT:
                self._adapt()
            more = self._propose(50 + int((effective_size - worth) / efficiency))
            self.draws = self.draws.joined(more)
