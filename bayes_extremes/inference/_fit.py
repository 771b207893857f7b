"""A fitted model: draws, checks, ArviZ groups on request, and comparison with rivals."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any, Self

import pandas as pd
import xarray as xr

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference._answer import Answer
from bayes_extremes.inference._diagnostics import Diagnostics, convergence_warnings, prior_warnings
from bayes_extremes.inference._display import Table, as_html, labelled
from bayes_extremes.inference._estimates import Estimate, number, read_only
from bayes_extremes.inference._model import Model
from bayes_extremes.inference._storage import fit_bytes, write_files
from bayes_extremes.inference._warnings import CodedWarning
from bayes_extremes.ops.internal import Array


@dataclass(frozen=True, eq=False, repr=False)
class Fit[D](ABC):
    """A model with its posterior. No method changes it: those that add a group return a new fit.

    ``idata`` is the ``DataTree`` for ArviZ. The fit keeps its own read-only copy of the draws, so
    that nothing done to ``idata`` can alter a prediction.
    """

    model: Model[D, Self]
    idata: xr.DataTree
    diagnostics: Diagnostics

    def __post_init__(self) -> None:
        _ = self._posterior, self.posterior_draws

    @cached_property
    def _posterior(self) -> xr.Dataset:
        return self.idata["posterior"].to_dataset().copy(deep=True)

    @cached_property
    def posterior_draws(self) -> dict[str, Array]:
        return {
            str(name): read_only(item.values.reshape(-1, *item.shape[2:]))
            for name, item in self._posterior.data_vars.items()
        }

    def draws(self, name: str) -> Array:
        """The posterior draws of one variable, the chains joined along the first axis."""
        if name not in self.posterior_draws:
            raise unknown_name("variable", name, self.posterior_draws)
        return self.posterior_draws[name]

    @property
    def seed(self) -> int:
        """The seed that repeats this fit, also when none was given."""
        return int(self._posterior.attrs["seed"])

    @property
    def parameters(self) -> Mapping[str, Estimate]:
        """An estimate of each parameter."""
        names = self.model.parameters
        return MappingProxyType(
            {name: Estimate.from_draws(self.posterior_draws[name]) for name in names}
        )

    @cached_property
    def warnings(self) -> tuple[CodedWarning, ...]:
        """What to know before using this fit."""
        found = convergence_warnings(self.diagnostics) + self._checks()
        if added := self._posterior.attrs.get("changed_variables"):
            message = (
                f"The PyMC model was changed ({added}). The draws reflect that, but "
                "predictions use the model's own parameters only, and a saved fit keeps the "
                "draws without the change."
            )
            found.append(CodedWarning("changed-model", message))
        return tuple(found)

    def _checks(self) -> list[CodedWarning]:
        """Warnings about data, priors and goodness of fit; a subclass adds its own."""
        return prior_warnings(self.model.parameters.values(), self.posterior_draws)

    @abstractmethod
    def answer(self) -> Answer:
        """The results as the command gives them; a subclass takes its questions as keywords."""

    def facts(self) -> dict[str, str]:
        """The model's data and options, in words."""
        return self.model.facts()

    def summary(self) -> dict[str, Any]:
        """The keys of ``summary.json`` that every fit has."""
        return {
            "seed": self.seed,
            "data": self.model.data_summary(),
            "priors": {name: item.as_dict() for name, item in self.model.priors.items()},
            "parameters": self.parameters,
            "diagnostics": self.diagnostics.as_dict(),
        }

    def _with(self, **groups: Any) -> Self:
        idata = self.idata.copy()
        idata["posterior"] = self._posterior.copy(deep=True)
        for name, group in groups.items():
            idata[name] = group.to_dataset() if isinstance(group, xr.DataTree) else group
        return replace(self, idata=idata)

    def with_log_likelihood(self) -> Self:
        """A fit whose ``idata`` has the pointwise log-likelihood, as ``az.loo`` needs."""
        import pymc as pm

        if "log_likelihood" in self.idata.children:
            return self
        terms = pm.compute_log_likelihood(
            self._with().idata, model=self.model.pymc, extend_inferencedata=False, progressbar=False
        )
        return self._with(log_likelihood=terms)

    def with_predictive(self, *, seed: int | None = None) -> Self:
        """A fit whose ``idata`` has prior and posterior predictive draws, for ArviZ's checks."""
        import pymc as pm

        options = {"model": self.model.pymc, "random_seed": self.seed if seed is None else seed}
        prior = pm.sample_prior_predictive(**options)
        posterior = pm.sample_posterior_predictive(self._with().idata, progressbar=False, **options)
        return self._with(
            prior=prior["prior"],
            prior_predictive=prior["prior_predictive"],
            posterior_predictive=posterior["posterior_predictive"],
        )

    def loo(self) -> Any:
        """ArviZ's Pareto-smoothed leave-one-out score, over the rows of the data."""
        from arviz_stats import loo

        terms = self.with_log_likelihood().idata["log_likelihood"].to_dataset()
        total = xr.Dataset({"total": sum(self._row_likelihoods(terms))})
        return loo(self._with(log_likelihood=total).idata, pointwise=True)

    def _row_likelihoods(self, terms: xr.Dataset) -> list[Any]:
        """The log-likelihood terms that add up to that of each row of the data."""
        return list(terms.data_vars.values())

    def save(self, path: str | PathLike[str]) -> None:
        """Write one netCDF file that `open_fit` reads. An earlier file survives any failure."""
        write_files({Path(path): self.to_bytes()})

    def to_bytes(self) -> bytes:
        return fit_bytes(self.model, self._with().idata)

    def parameter_table(self) -> Table:
        rows = []
        for name, estimate in self.parameters.items():
            item = self.model.parameters[name]
            label = labelled(name, item.unit)
            rows.append([label, number(estimate.median), estimate.interval, item.meaning])
        return Table("Parameters", ["Parameter", "Median", "95 % interval", "Meaning"], rows)

    def _repr_html_(self) -> str:
        note = f"{type(self).__name__}: {self.diagnostics}"
        return as_html([replace(self.parameter_table(), note=note)], self.warnings)

    def __repr__(self) -> str:
        width = max(map(len, self.parameters))
        lines = [f"{type(self).__name__}: {self.diagnostics}"]
        lines += [f"  {name:<{width}}  {item}" for name, item in self.parameters.items()]
        return "\n".join(lines + [f"Warning {item}" for item in self.warnings])


def compare(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """Rank fits of the same data by leave-one-out predictive score, the best first.

    ``elpd_diff`` is the loss against the best and ``dse`` its standard error: a loss under about
    two standard errors does not tell the models apart. ``unreliable`` counts the rows for which
    the importance sampling cannot be trusted.
    """
    if len(fits) < 2:
        raise InputError("A comparison needs two or more fits. Pass {'name': fit, ...}.")
    first, *others = (fit.idata["observed_data"].to_dataset() for fit in fits.values())
    if not all(first.equals(other) for other in others):
        raise InputError("These fits are of different data. Fit each model to the same rows.")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Estimated shape parameter")  # counted below
        scores = {name: fit.loo() for name, fit in fits.items()}
    best = max(scores.values(), key=lambda score: score.elpd)
    rows = {}
    for name, score in scores.items():
        loss = (score.elpd_i - best.elpd_i).values
        rows[name] = {
            "elpd": float(score.elpd),
            "se": float(score.se),
            "elpd_diff": float(loss.sum()),
            "dse": float(loss.std() * loss.size**0.5),
            "unreliable": int((score.pareto_k > score.good_k).sum()),
        }
    return pd.DataFrame.from_dict(rows, orient="index").sort_values("elpd", ascending=False)
