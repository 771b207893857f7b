"""Did the sampler converge, and did the data speak?"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from bayes_extremes.inference._estimates import number
from bayes_extremes.inference._mixing import mixing
from bayes_extremes.inference._priors import Parameter
from bayes_extremes.inference._warnings import CodedWarning
from bayes_extremes.ops.internal import Array

RHAT_LIMIT = 1.01
ESS_LIMIT = 400


@dataclass(frozen=True)
class Diagnostics:
    """Converged means no divergence, R-hat at most 1.01 and 400 effective draws, throughout."""

    rhat_max: float
    ess_bulk_min: float
    ess_tail_min: float
    divergences: int
    sampling_seconds: float
    chains: int
    draws: int
    attempts: int

    @property
    def mixed(self) -> bool:
        """Whether the chains agree and hold enough effective draws."""
        enough = min(self.ess_bulk_min, self.ess_tail_min) >= ESS_LIMIT
        return enough and self.rhat_max <= RHAT_LIMIT

    @property
    def converged(self) -> bool:
        """Whether the draws can be trusted to represent the posterior."""
        return self.mixed and self.divergences == 0

    def as_dict(self) -> dict[str, Any]:
        """The ``diagnostics`` of ``summary.json``."""
        return {"converged": self.converged, **asdict(self)}

    def __str__(self) -> str:
        return (
            f"R-hat at most {self.rhat_max:.3f}, at least "
            f"{min(self.ess_bulk_min, self.ess_tail_min):.0f} effective draws, "
            f"{self.divergences} divergences"
        )


def diagnose(idata: Any) -> Diagnostics:
    """Check every variable of the posterior but those that are fixed."""
    posterior = idata["posterior"]
    chains, draws = posterior.sizes["chain"], posterior.sizes["draw"]
    columns = [item.values.reshape(chains, draws, -1) for item in posterior.data_vars.values()]
    values = np.moveaxis(np.concatenate(columns, axis=2), 2, 0)
    moving = np.ptp(values, axis=(1, 2)) != 0
    values = values[moving] if moving.any() else values
    rhat, bulk, tail = mixing(values)
    return Diagnostics(
        rhat_max=rhat,
        ess_bulk_min=bulk,
        ess_tail_min=tail,
        divergences=int(idata["sample_stats"]["diverging"].sum()),
        sampling_seconds=float(posterior.attrs["sampling_time"]),
        chains=chains,
        draws=draws,
        attempts=int(posterior.attrs["attempts"]),
    )


def convergence_warnings(diagnostics: Diagnostics) -> list[CodedWarning]:
    """Warn when the run did not converge."""
    if diagnostics.converged:
        return []
    remedy = "raise target_accept" if diagnostics.divergences else "take more draws"
    message = (
        f"The sampler did not converge ({diagnostics}). Do not design from these numbers: "
        f"{remedy}, or check the priors against the data."
    )
    return [CodedWarning("not-converged", message)]


def prior_warnings(
    parameters: Iterable[Parameter], draws: Mapping[str, Array]
) -> list[CodedWarning]:
    """Warn of a posterior that repeats its prior, or lies where its prior hardly reaches."""
    found = []
    for item in parameters:
        if item.prior is None or item.prior.fixed:
            continue
        # On the prior's own probability scale, a posterior that has learnt nothing is uniform.
        ranks = item.prior.cdf(draws[item.name])
        if ranks.std() > 0.8 / math.sqrt(12):
            message = (
                f"The data say little about {item.name} ({item.meaning}): its posterior mostly "
                f"repeats the prior {item.prior}. Check that the answer holds under another prior."
            )
            found.append(CodedWarning("prior-dominated", message))
        elif not 0.001 < np.median(ranks) < 0.999:
            message = (
                f"The data put {item.name} near {number(np.median(draws[item.name]))}, far out in "
                f"its prior {item.prior}. Check the units and the data, or widen the prior."
            )
            found.append(CodedWarning("prior-conflict", message))
    return found


def anderson_darling(probabilities: Array) -> float:
    """The Anderson-Darling distance from uniform; the median, given one row per posterior draw."""
    p = np.sort(np.clip(probabilities, 1e-12, 1 - 1e-12), axis=-1)
    count = p.shape[-1]
    terms = (2 * np.arange(count) + 1) * (np.log(p) + np.log1p(-p[..., ::-1]))
    return float(np.median(-count - terms.mean(axis=-1)))
