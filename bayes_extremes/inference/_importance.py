"""Adaptive importance sampling, for a graph of few parameters whose posterior is nearly normal.

One evaluation of the density gives most of an independent draw, where the No-U-Turn sampler needs
ten or more, and the same evaluations give the marginal likelihood.
"""

import math
import os
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.inference._approximation import normal_approximation
from bayes_extremes.inference._budget import Budget
from bayes_extremes.inference.backend import NO_START, Evaluator, OutOfTime
from bayes_extremes.ops.internal import Array

_FREEDOM = 7.0  # of the proposal, whose tails must be heavier than the posterior's
_PILOT = 400
_ROUNDS = 6
_EFFICIENT = 0.55
_MOST_BATCHES = 8
_CHUNK = 200  # points that are evaluated between two looks at the clock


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
    def efficiency(self) -> float:
        """The effective size as a share of the number of draws."""
        return self.effective_size / self.log_ratios.size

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

    ``draws`` holds the draws so far. The density is evaluated on so many ``cores``, or on all for
    None, and `OutOfTime` is raised once that has used up the ``budget``.
    """

    def __init__(
        self, density: Evaluator, rng: np.random.Generator, budget: Budget, cores: int | None = 1
    ) -> None:
        self._density, self._rng, self._budget = density, rng, budget
        self._cores = cores or os.cpu_count()
        self._centre, self._spread = normal_approximation(self._slope, np.zeros(density.dimensions))
        for _ in range(_ROUNDS):
            self.draws = self._propose(_PILOT)
            if not np.isfinite(self.draws.log_ratios).any():
                raise InputError(NO_START)
            if self.draws.efficiency > _EFFICIENT:
                break
            self._adapt()

    def _at(self, points: Array) -> tuple[Array, Array, dict[str, Array]]:
        start = time.perf_counter()

        def evaluate(chunk: Array) -> tuple[Array, Array, dict[str, Array]]:
            if time.perf_counter() - start + self._budget.spent > self._budget.seconds:
                raise OutOfTime
            return self._density.at(chunk)

        chunks = np.array_split(points, math.ceil(len(points) / _CHUNK))
        with ThreadPoolExecutor(self._cores) as pool:
            each = map if self._cores == 1 or len(chunks) == 1 else pool.map
            logs, gradients, variables = zip(*each(evaluate, chunks), strict=True)
        self._budget.spent += time.perf_counter() - start
        joined = {name: np.concatenate([v[name] for v in variables]) for name in variables[0]}
        return np.concatenate(logs), np.concatenate(gradients), joined

    def _slope(self, point: Array) -> tuple[float, Array]:
        log_density, gradient, _ = self._at(point[None])
        return float(log_density[0]), gradient[0]

    def _standard(self, count: int) -> Array:
        z = self._rng.standard_normal((count, self._centre.size))
        return z / np.sqrt(self._rng.chisquare(_FREEDOM, (count, 1)) / _FREEDOM)

    def _propose(self, count: int) -> Weighted:
        """Proposals in opposite pairs, whose errors partly cancel."""
        z = self._standard(count // 2)
        return self._weighted(np.concatenate([z, -z]))

    def independent(self, count: int) -> Weighted:
        """Proposals that are independent of each other. They are not added to ``draws``."""
        return self._weighted(self._standard(count))

    def _weighted(self, z: Array) -> Weighted:
        size, root = self._centre.size, np.linalg.cholesky(self._spread)
        log_proposal = (
            math.lgamma((_FREEDOM + size) / 2)
            - math.lgamma(_FREEDOM / 2)
            - size / 2 * math.log(_FREEDOM * math.pi)
            - np.log(np.diag(root)).sum()
            - (_FREEDOM + size) / 2 * np.log1p((z**2).sum(axis=1) / _FREEDOM)
        )
        points = self._centre + z @ root.T
        log_density, _, variables = self._at(points)
        return Weighted(points, log_density - log_proposal, variables)

    def _adapt(self) -> None:
        """Move towards the draws' mean and covariance, as far as their number warrants."""
        points, weights, worth = self.draws.points, self.draws.weights, self.draws.effective_size
        self._centre = weights @ points
        offsets, trust = points - self._centre, worth / (worth + 3 * self._centre.size)
        self._spread = trust * (offsets.T * weights) @ offsets + (1 - trust) * self._spread

    def worth(self, effective_size: float) -> Weighted:
        """Draw until the draws are worth so many independent ones, or that proves hopeless."""
        for _ in range(_MOST_BATCHES):
            worth = self.draws.effective_size
            if worth >= effective_size:
                break
            efficiency = max(self.draws.efficiency, 0.25)
            if efficiency < _EFFICIENT:
                self._adapt()
            more = self._propose(50 + int((effective_size - worth) / efficiency))
            self.draws = self.draws.joined(more)
        return self.draws
