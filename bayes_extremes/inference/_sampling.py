"""Sampling with nutpie."""

import secrets
import time
from dataclasses import dataclass
from typing import Any

import xarray as xr

from bayes_extremes import _limits
from bayes_extremes.errors import InputError
from bayes_extremes.inference._diagnostics import Diagnostics, diagnose

_FIRST = {"draws": 1000, "tune": 400, "target_accept": 0.85}
_ATTEMPTS = 3
_OBSERVED = "observed_"
_RANGES = {
    "seed": (0, 2**63 - 1),
    "draws": (4, 1_000_000),
    "tune": (10, 1_000_000),
    "chains": (2, 64),
    "cores": (1, 1024),
    "target_accept": (0.5, 0.9999),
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

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise InputError(f"{name} is {value}. Give a value from {low} to {high}.")
        total = self.chains * (self.draws or 0)
        _limits.at_most(total, _limits.DRAWS, "That is {} draws in all", "Ask for fewer.")

    def plan(self, proposed: dict[str, Any]) -> dict[str, Any]:
        """The proposed settings, except where the user has chosen."""
        return {name: getattr(self, name) or value for name, value in proposed.items()}


def _tightened(plan: dict[str, Any], found: Diagnostics) -> dict[str, Any]:
    """Smaller steps against divergences, more draws against slow mixing."""
    miss = (1 - plan["target_accept"]) / (5 if found.divergences else 1)
    draws = plan["draws"] * (1 if found.mixed else 3)
    return {"draws": draws, "tune": 1000, "target_accept": round(1 - miss, 4)}


def _run(target: Any, names: list[str], **options: Any) -> tuple[xr.Dataset, xr.Dataset]:
    from bayes_extremes.inference._nutpie import groups, nutpie

    try:
        running = nutpie.sample(target, **options, return_raw_trace=True, blocking=False)
        try:
            return groups(running.wait(), names, options["tune"])
        except KeyboardInterrupt:
            running.cancel()  # nutpie would return the draws so far, but half a run is no result
            raise
    except RuntimeError as error:
        if "initial" not in str(error).lower():
            raise
        raise InputError(
            "The sampler found no place to start. The data may be "
            "impossible under the priors: check the units, or widen the priors."
        ) from error


def sample(
    target: Any, names: list[str], inputs: xr.Dataset, settings: Settings
) -> tuple[xr.DataTree, Diagnostics]:
    """Sample the variables ``names``; if that does not converge, tighten and try again."""
    seed = secrets.randbelow(2**31) if settings.seed is None else int(settings.seed)
    observed = {k: k.removeprefix(_OBSERVED) for k in map(str, inputs) if k.startswith(_OBSERVED)}
    data = {"observed_data": inputs[list(observed)].rename(observed), "constant_data": inputs}
    seconds, labels = 0.0, inputs.coords
    plan = settings.plan(_FIRST)
    for attempt in range(1, _ATTEMPTS + 1):
        start = time.perf_counter()
        options = {"chains": settings.chains, "cores": settings.cores, "seed": seed}
        posterior, stats = _run(target, names, **plan, **options, progress_bar=settings.progress)
        seconds += time.perf_counter() - start
        posterior = posterior.assign_coords({d: labels[d] for d in posterior.dims if d in labels})
        posterior.attrs = {"seed": seed, "sampling_time": seconds, "attempts": attempt, **plan}
        groups = {"posterior": posterior, "sample_stats": stats}
        idata = xr.DataTree.from_dict(groups | data).copy(deep=True)
        diagnostics = diagnose(idata)
        plan, tried = settings.plan(_tightened(plan, diagnostics)), plan
        if diagnostics.converged or plan == tried:
            break
    return idata, diagnostics
