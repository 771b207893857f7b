"""The settings of a fit, and sampling again when a run does not converge."""

import math
import secrets
from dataclasses import dataclass, replace

import xarray as xr

from bayes_extremes import _limits
from bayes_extremes.errors import InputError
from bayes_extremes.inference._budget import Budget
from bayes_extremes.inference._diagnostics import Diagnostics, diagnose
from bayes_extremes.inference.backend import OutOfTime, Run, Sampler

_ATTEMPTS = 3
_REPEAT_SHARE = 0.75  # of the time left, so that a repeat which fails leaves some for the forms
_OBSERVED = "observed_"
_RANGES = {
    "seed": (0, 2**63 - 1),
    "draws": (4, 1_000_000),
    "tune": (10, 1_000_000),
    "chains": (2, 64),
    "cores": (1, 1024),
    "target_accept": (0.5, 0.9999),
    "time_limit": (0.001, 1e7),
}


@dataclass(frozen=True)
class Settings:
    """The arguments of ``fit``. None leaves the choice to the sampler."""

    seed: int | None = None
    draws: int | None = None
    tune: int | None = None
    chains: int = 4
    cores: int | None = None
    target_accept: float | None = None
    progress: bool = True
    time_limit: float | None = None

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise InputError(f"{name} is {value}. Give a value from {low} to {high}.")
        total = self.chains * (self.draws or 0)
        _limits.at_most(total, _limits.DRAWS, "That is {} draws in all", "Ask for fewer.")

    def first_run(self) -> Run:
        """Fill in what the user has left open, the seed included. `sample` sets the time."""
        return Run(
            draws=self.draws or 1000,
            tune=self.tune or 400,
            target_accept=self.target_accept or 0.85,
            chains=self.chains,
            cores=self.cores,
            seed=secrets.randbelow(2**31) if self.seed is None else int(self.seed),
            progress_bar=self.progress,
            seconds=math.inf,
        )

    def next_run(self, run: Run, diagnostics: Diagnostics) -> Run:
        """Take smaller steps against divergences and more draws against slow mixing, if allowed."""
        rejected = (1 - run.target_accept) / (5 if diagnostics.divergences else 1)
        return replace(
            run,
            draws=self.draws or run.draws * (1 if diagnostics.mixed else 3),
            tune=self.tune or 1000,
            target_accept=self.target_accept or round(1 - rejected, 4),
        )


def sample(
    sampler: Sampler, inputs: xr.Dataset, settings: Settings, budget: Budget
) -> tuple[xr.DataTree, Diagnostics]:
    """Sample a graph that has these inputs; if that does not converge, tighten and try again."""
    observed = {k: k.removeprefix(_OBSERVED) for k in map(str, inputs) if k.startswith(_OBSERVED)}
    data = {"observed_data": inputs[list(observed)].rename(observed), "constant_data": inputs}
    seconds, labels, run = 0.0, inputs.coords, settings.first_run()
    for attempt in range(1, _ATTEMPTS + 1):
        allowed = budget.left * (1.0 if attempt == 1 else _REPEAT_SHARE)
        try:
            posterior, stats, duration = sampler.sample(replace(run, seconds=allowed))
        except OutOfTime:
            budget.spent += allowed
            if attempt > 1:
                break  # the run before is reported, as not converged
            raise budget.error() from None
        seconds += duration
        budget.spent += duration
        posterior = posterior.assign_coords({d: labels[d] for d in posterior.dims if d in labels})
        posterior.attrs |= {"seed": run.seed, "sampling_time": seconds, "attempts": attempt}
        posterior.attrs |= {k: getattr(run, k) for k in ("draws", "tune", "target_accept")}
        groups = {"posterior": posterior, "sample_stats": stats}
        idata = xr.DataTree.from_dict(groups | data).copy(deep=True)
        diagnostics = diagnose(idata)
        run, tried = settings.next_run(run, diagnostics), run
        if diagnostics.converged or run == tried:
            break
    return idata, diagnostics
