"""What every model has: priors that print, a PyMC graph, and ``fit``."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, Self

import numpy as np
import xarray as xr

from bayes_extremes.inference._diagnostics import diagnose
from bayes_extremes.inference._display import Table, as_html, facts_table
from bayes_extremes.inference._priors import Parameter, Prior, PriorLike, with_priors
from bayes_extremes.inference._sampling import Settings, sample
from bayes_extremes.inference._warnings import Warned, announce


class Model[D, F: Warned](ABC):
    """Data, options and priors. A subclass supplies its parameters, its graph and its storage.

    ``D`` is the type of `data`, the checked data and options that the subject's graph, fit and
    answer all work from. ``F`` is the type of the fit.
    """

    kind: ClassVar[str]
    data: D
    _fit_class: Callable[..., F]  # takes the model, the draws and their diagnostics
    parameters: dict[str, Parameter]

    def _set_priors(self, priors: Mapping[str, PriorLike] | None) -> None:
        self.parameters = with_priors(self._default_parameters(), priors or {})

    @abstractmethod
    def _default_parameters(self) -> list[Parameter]:
        """The parameters, with priors scaled to the data."""

    @abstractmethod
    def _inputs(self) -> xr.Dataset:
        """Every number and dimension that the graph uses, found without PyMC.

        A variable ``observed_x`` is the observed value of the random variable ``x``.
        """

    @abstractmethod
    def _add_variables(self, graph: Any) -> None:
        """Add the variables to the current PyMC model, which holds the inputs as data."""

    def _structure(self) -> Hashable:
        """Any option that changes the graph without showing in the names of inputs or priors."""
        return None

    @abstractmethod
    def facts(self) -> dict[str, str]:
        """The data and options, in words."""

    @abstractmethod
    def data_summary(self) -> dict[str, Any]:
        """The ``data`` of ``summary.json``."""

    @abstractmethod
    def stored(self) -> tuple[xr.Dataset, dict[str, Any]]:
        """The data, and options that JSON can hold, from which `_load` rebuilds the model."""

    @abstractmethod
    def _load(self, data: xr.Dataset, options: dict[str, Any]) -> None:
        """Fill an empty model from what `_stored` gave."""

    @classmethod
    def restore(
        cls, data: xr.Dataset, options: dict[str, Any], priors: Mapping[str, PriorLike]
    ) -> Self:
        """Rebuild a model from what `stored` gave, and its priors."""
        model = cls.__new__(cls)
        model._load(data, options)
        model._set_priors(priors)
        return model

    def restore_fit(self, idata: xr.DataTree) -> F:
        """The fit of this model that has these stored draws."""
        return self._fit_class(self, idata, diagnose(idata))

    @property
    def priors(self) -> Mapping[str, Prior]:
        """Every prior by name. Replace any with the constructor's ``priors``."""
        items = self.parameters.items()
        return MappingProxyType({name: item.prior for name, item in items if item.prior})

    @cached_property
    def _all_inputs(self) -> xr.Dataset:
        numbers = {f"{name}_prior": prior.graph_numbers() for name, prior in self.priors.items()}
        return self._inputs().assign({k: ("prior_number", v) for k, v in numbers.items()})

    def _graph(self) -> Any:
        import pymc as pm

        inputs = self._all_inputs
        with pm.Model(coords={dim: inputs[dim].values for dim in inputs.dims}, model=None) as graph:
            for name, item in inputs.data_vars.items():
                pm.Data(name, item.values.copy(), dims=item.dims)
            self._add_variables(graph)
        return graph

    @cached_property
    def pymc(self) -> Any:
        """The ``pm.Model``, to inspect, extend or sample yourself. `fit` heeds your changes."""
        graph = self._graph()
        self._own_variables = frozenset(graph.named_vars)
        return graph

    def _changes(self) -> list[str]:
        """The variables that the user has added to `pymc`, or set to other data."""
        if (graph := vars(self).get("pymc")) is None:
            return []
        inputs = self._all_inputs.data_vars.items()
        reset = [str(k) for k, v in inputs if not np.array_equal(graph[k].get_value(), v.values)]
        return sorted({*graph.named_vars} - self._own_variables | {*reset})

    def _target(self, progress: bool) -> tuple[Any, list[str]]:
        """What nutpie samples, and the names of its variables."""
        if self._changes():
            import nutpie

            names = [item.name for item in self.pymc.unobserved_RVs]
            return nutpie.compile_pymc_model(self.pymc, freeze_model=True), names

        from bayes_extremes.inference._target import compiled_target

        def notify() -> None:
            if progress:
                print("Compiling this kind of model. That is done once.", file=sys.stderr)

        forms = [
            (
                name,
                prior.distribution,
                [key for key, _ in prior.arguments],
                prior.fixed or prior.support,
            )
            for name, prior in self.priors.items()
        ]
        structure = repr((self.kind, self._structure(), forms, list(self._all_inputs)))
        packages = ("ops", "distributions", "inference", self._fit_class.__module__.split(".")[1])
        target = compiled_target(self._all_inputs, structure, packages, self._graph, notify)
        return target, [name for name in target.shapes if not name.endswith("__")]

    def fit(
        self,
        *,
        seed: int | None = None,
        draws: int | None = None,
        tune: int | None = None,
        chains: int = 4,
        cores: int | None = None,
        target_accept: float | None = None,
        progress: bool = True,
    ) -> F:
        """Sample the posterior with nutpie. The same seed gives the same draws.

        By default each chain takes 1,000 draws after 400 of tuning, at a target acceptance of
        0.85. A run that does not converge is repeated, at most twice, with smaller steps or more
        draws; a setting that you give is never changed.
        """
        settings = Settings(seed, draws, tune, chains, cores, target_accept, progress)
        idata, diagnostics = sample(*self._target(progress), self._all_inputs, settings)
        if changes := self._changes():
            idata["posterior"].attrs["changed_variables"] = ", ".join(changes)
        fit = self._fit_class(self, idata, diagnostics)
        announce(fit.warnings)
        return fit

    def __repr__(self) -> str:
        facts = self.facts()
        width = max(map(len, [*facts, *self.priors]))
        lines = [type(self).__name__, *(f"  {k:<{width}}  {v}" for k, v in facts.items()), "Priors"]
        lines += [
            f"  {name:<{width}}  ~ {prior}   {self.parameters[name].meaning}"
            for name, prior in self.priors.items()
        ]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        rows = [
            [name, str(prior), self.parameters[name].meaning] for name, prior in self.priors.items()
        ]
        priors = Table("Priors", ["Parameter", "Prior", "Meaning"], rows)
        return as_html([facts_table(type(self).__name__, self.facts()), priors])

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "pymc"}
