"""`NetworkFit`: each site's design loads, and the prior for a new site."""

import warnings
from collections.abc import Mapping
from functools import cached_property

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from bayes_extremes._workers import check_workers, mapped
from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import AnalysisWarning, CodedWarning, Fit, prior_warnings
from bayes_extremes.loads._borrowing import TailPrior, with_warnings
from bayes_extremes.loads._fit import LoadFit
from bayes_extremes.loads._types import Durations
from bayes_extremes.loads.network._answer import NetworkAnswer, NetworkDetails
from bayes_extremes.loads.network._data import NetworkData
from bayes_extremes.loads.network._pooling import Pooled, Pooling
from bayes_extremes.loads.network._results import model_of, network_questions, site_result
from bayes_extremes.loads.network._sites import named


class NetworkFit(Fit[NetworkData]):
    """The posterior of a `NetworkModel`, from its ``fit`` or from `open_fit`.

    Its draws are of what the sites share. Each site's own tail is fitted when it is asked for,
    under the priors that the other sites give it and with this fit's seed.

    Attributes
    ----------
    model
        The `NetworkModel` that was fitted.
    idata
        The draws and the sites' estimates, as the ``DataTree`` that ArviZ takes.
    diagnostics
        How well the chains converged.
    """

    @property
    def sites(self) -> tuple[str, ...]:
        """The names of the sites, in the table's order."""
        return self.model.data.names

    @cached_property
    def _pooled(self) -> dict[str, Pooled]:
        pooling = Pooling(self.model.data, self.posterior_draws)
        return {name: pooling.site(name) for name in self.model.data.sites}

    @cached_property
    def _site_fits(self) -> dict[str, LoadFit]:
        return {}

    def site(self, name: object) -> LoadFit:
        """Give one site's pooled fit.

        Parameters
        ----------
        name
            The site's label, or its column in a wide table.

        Returns
        -------
        LoadFit
            It answers, saves and enters a reliability model as any load fit does. Its ``warnings``
            include the network's, if that did not converge.

        Raises
        ------
        InputError
            If there is no such site, or it has next to no values.
        """
        label = str(name)
        if label not in self.sites:
            raise unknown_name("site", label, self.sites)
        if label not in self.model.data.sites:
            raise InputError(f"Site {label} has too few values to show its level. Give it more.")
        if label not in self._site_fits:
            model = model_of(with_warnings(self._pooled[label].data(), *self._unconverged))
            with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
                self._site_fits[label] = model.fit(seed=self.seed, cores=1, progress=False)
        return self._site_fits[label]

    @property
    def _unconverged(self) -> tuple[CodedWarning, ...]:
        message = "The network's sampler did not converge. Fit it again, with more draws."
        return () if self.diagnostics.converged else (CodedWarning("not-converged", message),)

    def prior(self, covariates: Mapping[str, float] | None = None) -> TailPrior:
        """Give the prior for a site that is not in the network. Nothing is sampled again.

        Parameters
        ----------
        covariates
            The new site's value of each site covariate, such as ``{"height": 24}``.

        Returns
        -------
        TailPrior
            What to pass to `LoadModel` as ``network``.

        Raises
        ------
        InputError
            If a covariate is missing or unknown, or the network's sampler did not converge.
        """
        if self._unconverged:
            raise InputError(self._unconverged[0].message)
        return Pooling(self.model.data, self.posterior_draws).new_site(covariates or {})

    def answer(
        self,
        *,
        return_period: Durations | None = None,
        life: Durations | None = None,
        load: ArrayLike = (),
        probability: ArrayLike = (),
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> NetworkAnswer:
        """The results for every site, pooled and alone, as the command gives them.

        With nothing asked, they are the 10, 50 and 100-year levels and a life of 50 years.

        Parameters
        ----------
        return_period
            One return period or several, such as ``"10y,100y"``.
        life
            One life or several.
        load
            Loads whose probability of being exceeded in each life is wanted.
        probability
            Probabilities of exceedance in each life, for which the design load is wanted.
        workers
            Processes among which to share the sites. Unless given, all are done in this one.
        scheduler
            The address of a Dask scheduler to share them on instead.

        Returns
        -------
        NetworkAnswer
            The tables, warnings and summary, to print or to pass to `write_report`.

        Raises
        ------
        InputError
            If a duration has no unit, or a probability is not between 0 and 1.
        """
        check_workers(workers, scheduler)
        sites = self.model.data.sites
        asked = network_questions(
            self.model.data,
            return_period=return_period,
            life=life,
            load=load,
            probability=probability,
        )
        tasks = ((pooled, asked, self.seed) for pooled in self._pooled.values())
        results = mapped(site_result, tasks, workers, scheduler)
        return NetworkAnswer(self, NetworkDetails(asked, dict(zip(sites, results, strict=True))))

    def _row_likelihoods(self, terms: xr.Dataset) -> list[xr.DataArray]:
        shape, spread = (terms[k].rename({f"{k}_site": "site"}) for k in ("shape", "spread"))
        return [shape, spread.reindex_like(shape, fill_value=0.0)]

    def _checks(self) -> list[CodedWarning]:
        data = self.model.data
        notes = list(data.warnings)
        if empty := [name for name in data.names if name not in data.sites]:
            message = (
                f"{named(empty)}: too few values to show even a level, so there is no answer. "
                "Record for longer there."
            )
            notes.append(CodedWarning("no-data", message))
        by_warning: dict[CodedWarning, list[str]] = {}
        for name, pooled in self._pooled.items():
            if pooled.warning is not None:
                by_warning.setdefault(pooled.warning, []).append(name)
        for warning, names in by_warning.items():
            notes.append(CodedWarning(warning.code, f"{', '.join(names)}: {warning.message}"))
        # How much sites differ is seldom well known, and the posterior carries that doubt.
        checked = [p for p in self.model.parameters.values() if np.isinf(p.domain[0])]
        conflicts = prior_warnings(checked, self.posterior_draws)
        return notes + [warning for warning in conflicts if warning.code == "prior-conflict"]
