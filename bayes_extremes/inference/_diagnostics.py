"""Did the sampler converge, and did the data speak?"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass

import numpy as np
import xarray as xr

from bayes_extremes.inference._digits import number
from bayes_extremes.inference._mixing import mixing
from bayes_extremes.inference._priors import Parameter
from bayes_extremes.inference._warnings import CodedWarning
from bayes_extremes.ops.internal import Array

RHAT_LIMIT = 1.01
ESS_LIMIT = 400


@dataclass(frozen=True)
class Diagnostics:
    """How well the sampler did.

    A fit has converged when there is no divergence, and every variable has an R-hat of at most
    1.01 and 400 effective draws.

    Attributes
    ----------
    rhat_max
        The largest rank-normalised R-hat, which is 1 when the chains agree.
    ess_bulk_min, ess_tail_min
        The least effective sample size for a variable's centre, and for its 5 % and 95 % points.
    divergences
        The number of draws whose trajectory diverged.
    sampling_seconds
        The time of all attempts, without compiling.
    chains, draws
        The number of chains, and of draws in each.
    attempts
        How many runs were made. The draws are those of the last.
    """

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

    def as_dict(self) -> dict[str, float]:
        """Give the diagnostics for programs.

        Returns
        -------
        dict
            The attributes and ``converged``: the entry ``diagnostics`` of ``summary.json``.
        """
        return {"converged": self.converged, **asdict(self)}

    def __str__(self) -> str:
        return (
            f"R-hat at most {self.rhat_max:.3f}, at least "
            f"{min(self.ess_bulk_min, self.ess_tail_min):.0f} effective draws, "
            f"{self.divergences} divergences"
        )


def diagnose(idata: xr.DataTree) -> Diagnostics:
    """Check every variable of the posterior but those that are fixed."""
    posterior = idata["posterior"].to_dataset()
    chains, draws = posterior.sizes["chain"], posterior.sizes["draw"]
    columns = [array.values.reshape(chains, draws, -1) for array in posterior.data_vars.values()]
    values = np.moveaxis(np.concatenate(columns, axis=2), 2, 0)
    moving = np.ptp(values, axis=(1, 2)) != 0
    values = values[moving] if moving.any() else values
    rhat, bulk, tail = mixing(values)
    return Diagnostics(
        rhat_max=rhat,
        ess_bulk_min=bulk,
        ess_tail_min=tail,
        divergences=int(idata["sample_stats"].to_dataset()["diverging"].sum()),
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
    notes = []
    for parameter in parameters:
        if parameter.prior is None or parameter.prior.fixed:
            continue
        # On the prior's own probability scale, a posterior that has learnt nothing is uniform.
        name, prior = parameter.name, parameter.prior
        ranks = prior.cdf(draws[name])
        if ranks.std() > 0.8 / math.sqrt(12):
            message = (
                f"The data say little about {name} ({parameter.meaning}): its posterior mostly "
                f"repeats the prior {prior}. Check that the answer holds under another prior."
            )
            notes.append(CodedWarning("prior-dominated", message))
        elif not 0.001 < np.median(ranks) < 0.999:
            message = (
                f"The data put {name} near {number(np.median(draws[name]))}, far out in "
                f"its prior {prior}. Check the units and the data, or widen the prior."
            )
            notes.append(CodedWarning("prior-conflict", message))
    return notes


def anderson_darling(probabilities: Array) -> float:
    """The Anderson-Darling distance from uniform; the median, given one row per posterior draw."""
    p = np.sort(np.clip(probabilities, 1e-12, 1 - 1e-12), axis=-1)
    count = p.shape[-1]
    terms = (2 * np.arange(count) + 1) * (np.log(p) + np.log1p(-p[..., ::-1]))
    return float(np.median(-count - terms.mean(axis=-1)))
