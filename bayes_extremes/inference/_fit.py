"""A fitted model: draws, checks, ArviZ groups on request, and comparison with rivals."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

import pandas as pd
import xarray as xr

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference._answer import Answer
from bayes_extremes.inference._diagnostics import Diagnostics, convergence_warnings, prior_warnings
from bayes_extremes.inference._digits import by_interval
from bayes_extremes.inference._display import Table, as_html, labelled
from bayes_extremes.inference._edits import CHANGED
from bayes_extremes.inference._estimates import Estimate, read_only
from bayes_extremes.inference._files import write_files
from bayes_extremes.inference._forms import FittedForm, form_groups, form_warnings
from bayes_extremes.inference._model import Model
from bayes_extremes.inference._storage import fit_bytes
from bayes_extremes.inference._warnings import CodedWarning
from bayes_extremes.inference.backend import double_precision
from bayes_extremes.ops.internal import Array

if TYPE_CHECKING:
    from arviz_stats.utils import ELPDData


@dataclass(frozen=True, eq=False, repr=False)
class Fit[D](ABC):
    """A model with its posterior, as a model's ``fit`` or `open_fit` gives it.

    No method changes a fit: those that add a group return a new one. It keeps its own read-only
    copy of the draws, so that nothing done to ``idata`` can alter a prediction.

    Attributes
    ----------
    model
        The model that was fitted.
    idata
        The ``DataTree`` for ArviZ.
    diagnostics
        How well the sampler did.

    Examples
    --------
    >>> import bayes_extremes as bx
    >>> path = "bayes_extremes/data/carbon_fibres.csv"
    >>> model = bx.StrengthModel(path, strength="strength_GPa", length="gauge_length_mm")
    >>> fit = model.fit(seed=1, progress=False)
    >>> fit.diagnostics.converged
    True
    >>> sorted(fit.parameters)
    ['gamma', 'mu', 'sigma']
    """

    model: Model[D, Self]
    idata: xr.DataTree
    diagnostics: Diagnostics

    def __post_init__(self) -> None:
        _ = self._posterior, self.posterior_draws, self.forms

    @cached_property
    def _posterior(self) -> xr.Dataset:
        return self.idata["posterior"].to_dataset().copy(deep=True)

    @cached_property
    def posterior_draws(self) -> dict[str, Array]:
        """Every variable's `draws`, by name."""
        return {
            str(name): read_only(array.values.reshape(-1, *array.shape[2:]))
            for name, array in self._posterior.data_vars.items()
        }

    @cached_property
    def forms(self) -> tuple[FittedForm[D], ...]:
        """The forms that every prediction averages over, each with its ``name`` and ``weight``.

        `parameters`, `draws` and ArviZ's groups of ``idata`` describe one form only, which
        `form_name` names.
        """
        average = self.model.average()
        if fitted := average and average.read(self.idata):
            return fitted
        count = self._posterior.sizes["chain"] * self._posterior.sizes["draw"]
        return (FittedForm(self.form_name, 1.0, self.model.data, self.posterior_draws, count),)

    @property
    def form_name(self) -> str:
        """The form that `parameters`, `draws` and ``idata`` describe."""
        return f"{self.model.kind} model"

    def draws(self, name: str) -> Array:
        """Give the posterior draws of one variable.

        Parameters
        ----------
        name
            A parameter, or another variable of the posterior.

        Returns
        -------
        numpy.ndarray
            A read-only array in the variable's unit, with the chains joined along the first axis.

        Raises
        ------
        InputError
            If there is no such variable.
        """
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
        notes = convergence_warnings(self.diagnostics) or form_warnings(self.forms)
        notes += self._checks()
        if changed := self._posterior.attrs.get(CHANGED):
            message = (
                f"The PyMC model was changed ({changed}). The draws reflect that, but "
                "predictions use the model's own parameters in this one form only, and a saved "
                "fit keeps the draws without the change."
            )
            notes.append(CodedWarning("changed-model", message))
        if reason := self._posterior.attrs.get("fallback"):
            message = (
                f"The fast sampler failed ({reason}), so nutpie's public route was used. The "
                "posterior is the same, but each fit compiles anew and a seed gives other draws. "
                "Installing the tested versions of the libraries may restore the speed."
            )
            notes.append(CodedWarning("sampler-fallback", message))
        return tuple(notes)

    def _checks(self) -> list[CodedWarning]:
        """Warnings about data, priors and goodness of fit; a subclass adds its own."""
        return prior_warnings(self.model.parameters.values(), self.posterior_draws)

    @abstractmethod
    def answer(self) -> Answer:
        """Give the results as the command does. Each subject takes its questions as keywords.

        Returns
        -------
        Answer
            Tables, warnings and JSON.
        """

    def facts(self) -> dict[str, str]:
        """Describe the model's data and options in words.

        Returns
        -------
        dict of str to str
            A text under each heading.
        """
        return self.model.facts()

    def summary(self) -> dict[str, Any]:
        """Give the entries of ``summary.json`` that every fit has.

        Returns
        -------
        dict
            ``seed``, ``data``, ``priors``, ``parameters``, ``parameters_form``, ``forms`` and
            ``diagnostics``.
        """
        return {
            "seed": self.seed,
            "data": self.model.data_summary(),
            "priors": {name: prior.as_dict() for name, prior in self.model.priors.items()},
            "parameters": self.parameters,
            "parameters_form": self.form_name,
            "forms": [{"name": form.name, "weight": form.weight} for form in self.forms],
            "diagnostics": self.diagnostics.as_dict(),
        }

    def _with(self, **groups: xr.Dataset | xr.DataTree) -> Self:
        idata = self.idata.copy()
        idata["posterior"] = self._posterior.copy(deep=True)
        if len(self.forms) > 1:
            idata.update(form_groups(self.forms))
        for name, group in groups.items():
            idata[name] = group.to_dataset() if isinstance(group, xr.DataTree) else group
        return replace(self, idata=idata)

    def with_log_likelihood(self) -> Self:
        """Add the pointwise log-likelihood, as ``az.loo`` needs.

        Returns
        -------
        Fit
            A fit whose ``idata`` has the group ``log_likelihood``.
        """
        if "log_likelihood" in self.idata.children:
            return self
        idata = self._with().idata
        with double_precision():
            import pymc as pm

            graph = self.model.pymc_for(idata)
            terms = pm.compute_log_likelihood(
                idata, model=graph, extend_inferencedata=False, progressbar=False
            )
        return self._with(log_likelihood=terms)

    def with_predictive(self, *, seed: int | None = None) -> Self:
        """Add prior and posterior predictive draws, for ArviZ's checks.

        Parameters
        ----------
        seed
            The seed of those draws; by default that of the fit.

        Returns
        -------
        Fit
            A fit whose ``idata`` has the groups ``prior``, ``prior_predictive`` and
            ``posterior_predictive``.
        """
        idata, seed = self._with().idata, self.seed if seed is None else seed
        with double_precision():
            import pymc as pm

            options = {"model": self.model.pymc_for(idata), "random_seed": seed}
            prior = pm.sample_prior_predictive(**options)
            posterior = pm.sample_posterior_predictive(idata, progressbar=False, **options)
        return self._with(
            prior=prior["prior"],
            prior_predictive=prior["prior_predictive"],
            posterior_predictive=posterior["posterior_predictive"],
        )

    def loo(self) -> "ELPDData":
        """Score the fit by Pareto-smoothed leave-one-out prediction of the rows of the data.

        Returns
        -------
        arviz_stats.utils.ELPDData
            ArviZ's result, with each row's score. Measurements that you added to the graph are
            not scored.
        """
        from arviz_stats import loo

        terms = self.with_log_likelihood().idata["log_likelihood"].to_dataset()
        if CHANGED in self._posterior.attrs:
            terms = terms[[name for name in terms if name in self.idata["observed_data"].data_vars]]
        total = xr.Dataset({"total": sum(self._row_likelihoods(terms))})
        return loo(self._with(log_likelihood=total).idata, pointwise=True)

    def _row_likelihoods(self, terms: xr.Dataset) -> list[xr.DataArray]:
        """The log-likelihood terms that add up to that of each row of the data."""
        return list(terms.data_vars.values())

    def save(self, path: str | PathLike[str]) -> None:
        """Write one netCDF file that `open_fit` reads.

        Parameters
        ----------
        path
            The file. An earlier one of that name is replaced, but survives any failure.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        write_files({Path(path): self.to_bytes()})

    def to_bytes(self) -> bytes:
        """Serialise the fit without touching the disk.

        Returns
        -------
        bytes
            The content of the file that `save` writes.
        """
        return fit_bytes(self.model, self._with().idata)

    def parameter_table(self) -> Table:
        """Lay out the estimates of the parameters.

        Returns
        -------
        Table
            Each parameter's median, 95 % interval and meaning, as text.
        """
        rows = []
        for name, estimate in self.parameters.items():
            parameter = self.model.parameters[name]
            label = labelled(name, parameter.unit)
            cells = by_interval(estimate).cells(estimate)
            if estimate.lower == estimate.upper:
                cells = [f"{estimate.median:.4g}", "fixed"]
            rows.append([label, *cells, parameter.meaning])
        title = "Parameters" + f" of one form: {self.form_name}" * (len(self.forms) > 1)
        return Table(title, ["Parameter", "Median", "95 % interval", "Meaning"], rows)

    def _repr_html_(self) -> str:
        note = f"{type(self).__name__}: {self.diagnostics}"
        return as_html([replace(self.parameter_table(), note=note)], self.warnings)

    def __repr__(self) -> str:
        width = max(map(len, self.parameters))
        lines = [f"{type(self).__name__}: {self.diagnostics}"]
        if len(self.forms) > 1:
            lines.append(f"Averaged over {len(self.forms)} forms. Parameters of {self.form_name}:")
        lines += [f"  {name:<{width}}  {estimate}" for name, estimate in self.parameters.items()]
        return "\n".join(lines + [f"Warning {warning}" for warning in self.warnings])


def compare(fits: Mapping[str, Fit[Any]]) -> pd.DataFrame:
    """Rank fits of the same data by leave-one-out predictive score.

    Parameters
    ----------
    fits
        Two or more fits, under the names that the rows are to have.

    Returns
    -------
    pandas.DataFrame
        One row for each fit, the best first. ``elpd`` is the expected log predictive density and
        ``se`` its standard error. ``elpd_diff`` is the loss against the best and ``dse`` its
        standard error: a loss under about two standard errors does not tell the models apart.
        ``unreliable`` counts the rows for which the importance sampling cannot be trusted.

    Raises
    ------
    InputError
        If there are fewer than two fits, or their data differ.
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
