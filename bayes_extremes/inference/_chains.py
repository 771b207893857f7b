"""Draws of the No-U-Turn sampler, for a form that importance sampling does not suit."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr

from bayes_extremes.inference._diagnostics import Diagnostics
from bayes_extremes.ops.internal import Array

_UNCONVERGED_WORTH = 20.0  # so few draws that the average warns, unless the form has little weight


@dataclass(frozen=True, eq=False)
class Chains:
    """A finished run, which an average reads as it does weighted draws."""

    idata: xr.DataTree
    diagnostics: Diagnostics
    log_evidence: float = np.nan

    @property
    def effective_size(self) -> float:
        """The number of independent draws that the run is worth."""
        return self.diagnostics.ess_bulk_min if self.diagnostics.converged else _UNCONVERGED_WORTH

    def worth(self, effective_size: float) -> Self:
        """The run as it is, since chains are not extended."""
        return self

    def resampled(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        """So many draws in random order. None is repeated unless there are too few."""
        chosen = np.resize(rng.permutation(self.diagnostics.chains * self.diagnostics.draws), count)
        return {
            str(name): array.values.reshape(-1, *array.shape[2:])[chosen]
            for name, array in self.idata["posterior"].to_dataset().items()
        }
