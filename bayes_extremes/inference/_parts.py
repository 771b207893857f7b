"""Sampling a graph in parts that share no parameter, so that a costly one need not slow the rest.

The posterior is the product of the parts' posteriors, so their draws are simply put side by side.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from bayes_extremes.inference._budget import Budget
from bayes_extremes.inference._importance import ImportanceSampler, Weighted
from bayes_extremes.inference.backend import Draws, FastSampler, Run, Sampler
from bayes_extremes.ops.internal import Array

if TYPE_CHECKING:
    import pymc as pm

# Shares of the proposals that their importance ratios make them worth.
_LEAST_EFFICIENCY = 0.4
_EFFICIENT = 0.7  # below this a draw takes two steps
_BURN_IN = 25  # draws, in which a chain all but surely leaves its start


@dataclass(frozen=True)
class Part:
    """Some of a model's variables, which ``add_variables`` adds to a graph that holds the inputs.

    A ``costly`` part has only scalar variables, and a likelihood that is slow to evaluate.
    """

    name: str
    add_variables: Callable[["pm.Model"], None]
    costly: bool = False


def metropolis_states(log_ratios: Array, rng: np.random.Generator) -> list[int]:
    """Which proposal a chain holds at each step. It starts at the first, and they are independent.

    ``log_ratios`` are their log importance ratios.
    """
    states = [0]
    for i, slack in enumerate(rng.exponential(size=log_ratios.size - 1), start=1):
        states.append(i if log_ratios[i] + slack > log_ratios[states[-1]] else states[-1])
    return states


class MetropolisSampler:
    """Metropolis-Hastings chains whose proposals come independently from a fitted multivariate t.

    A draw takes one or two evaluations of the density, where the No-U-Turn sampler takes ten. That
    sampler takes over if the posterior is not close to the proposal.
    """

    def __init__(self, route: FastSampler) -> None:
        self._route, self._suits = route, True

    def _proposals(self, run: Run, budget: Budget, rng: np.random.Generator) -> Weighted | None:
        """Enough proposals for every chain; None if too few of them would be accepted."""
        sampler = ImportanceSampler(self._route.evaluator(), rng, budget, run.cores)
        if sampler.draws.efficiency < _LEAST_EFFICIENCY:
            return None
        steps = 1 if sampler.draws.efficiency > _EFFICIENT else 2
        proposals = sampler.independent(run.chains * (run.draws + _BURN_IN) * steps)
        return proposals if proposals.efficiency >= _LEAST_EFFICIENCY else None

    def sample(self, run: Run) -> Draws:
        """Run the chains once. Raise `InputError` if they find no place to start."""
        budget, rng = Budget(run.seconds), np.random.default_rng(run.seed)
        if not self._suits or (proposals := self._proposals(run, budget, rng)) is None:
            self._suits = False
            draws = self._route.sample(replace(run, seconds=budget.left))
            return draws._replace(seconds=draws.seconds + budget.spent)
        rows = np.arange(proposals.log_ratios.size).reshape(run.chains, -1)
        states = np.array([row[metropolis_states(proposals.log_ratios[row], rng)] for row in rows])
        kept = states.reshape(run.chains, run.draws + _BURN_IN, -1)[:, _BURN_IN:, -1]
        dims = ("chain", "draw")
        posterior = {name: (dims, values[kept]) for name, values in proposals.variables.items()}
        stats = {"diverging": (dims, np.zeros(kept.shape, bool))}
        return Draws(xr.Dataset(posterior), xr.Dataset(stats), budget.spent)


@dataclass(frozen=True)
class SideBySide:
    """Samples each part in turn. The statistics are the first part's, with any divergence."""

    samplers: Sequence[Sampler]

    def sample(self, run: Run) -> Draws:
        """Run the chains once. Raise `InputError` if they find no place to start."""
        budget, parts = Budget(run.seconds), []
        seeds = np.random.SeedSequence(run.seed).generate_state(len(self.samplers)).tolist()
        for sampler, seed in zip(self.samplers, seeds, strict=True):
            parts.append(sampler.sample(replace(run, seed=seed, seconds=budget.left)))
            budget.spent += parts[-1].seconds
        posterior = xr.merge([part.posterior for part in parts], combine_attrs="drop_conflicts")
        diverging = np.any([part.sample_stats["diverging"] for part in parts], axis=0)
        stats = parts[0].sample_stats.assign(diverging=(("chain", "draw"), diverging))
        return Draws(posterior, stats, budget.spent)
