"""What every model has: priors that print, a PyMC graph, and ``fit``."""

import copy
import inspect
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Self

import xarray as xr

from bayes_extremes.errors import InputError
from bayes_extremes.inference._budget import Budget
from bayes_extremes.inference._chains import Chains
from bayes_extremes.inference._diagnostics import Diagnostics, diagnose
from bayes_extremes.inference._display import Table, as_html, facts_table
from bayes_extremes.inference._edits import CHANGED, EditableGraph
from bayes_extremes.inference._forms import MIXTURE_DRAWS, Average, Form, form_groups
from bayes_extremes.inference._parts import MetropolisSampler, Part, SideBySide
from bayes_extremes.inference._priors import Parameter, Prior, PriorLike, with_priors
from bayes_extremes.inference._sampling import Settings, sample
from bayes_extremes.inference._warnings import Warned, announce
from bayes_extremes.inference.backend import FastSampler, PublicSampler, Recipe, double_precision

if TYPE_CHECKING:
    import pymc as pm

_PACKAGE = Path(__file__).parents[1]


class Model[D, F: Warned](ABC):
    """Data, options and priors. A subclass supplies its parameters, its graph and its storage.

    ``D`` is the type of `data`, the checked data and options that the subject's graph, fit and
    answer all work from. ``F`` is the type of the fit.
    """

    kind: ClassVar[str]
    data: D
    _fit_class: Callable[..., F]  # takes the model, the draws and their diagnostics
    parameters: dict[str, Parameter]
    _editable: EditableGraph | None = None  # set once `pymc` has been asked for
    _lost_edits: tuple[str, ...] = ()  # what pickling could not carry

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
    def _add_variables(self, graph: "pm.Model") -> None:
        """Add the variables to the current PyMC model, which holds the inputs as data."""

    def _structure(self) -> Hashable:
        """Any option that changes the graph without showing in the names of inputs or priors."""
        return None

    def _parts(self) -> Sequence[Part]:
        """The graph in independent parts, if it is quicker to sample each by itself."""
        return ()

    @classmethod
    def _form_of(cls, name: str, data: D, priors: Mapping[str, PriorLike]) -> Form[D]:
        """A model of this class, with these data and priors, as one form of an average."""
        model = cls.__new__(cls)
        model.data = data
        cls._set_priors(model, priors)
        return Form(name, data, model.parameters, partial(cls._recipe, model))

    def average(self, data: D | None = None) -> Average[D] | None:
        """Give the forms that `fit` averages over.

        Parameters
        ----------
        data
            Other data of this subject, in place of the model's own.

        Returns
        -------
        object or None
            The forms and the rule for their weights, which are not public; None if the model is of
            one form.
        """
        return None

    @abstractmethod
    def facts(self) -> dict[str, str]:
        """Describe the data and options in words.

        Returns
        -------
        dict of str to str
            A text under each heading, as printed and as shown in the report.
        """

    @abstractmethod
    def data_summary(self) -> dict[str, Any]:
        """Describe the data for programs.

        Returns
        -------
        dict
            The entry ``data`` of ``summary.json``.
        """

    @abstractmethod
    def stored(self) -> tuple[xr.Dataset, dict[str, Any]]:
        """Give what a saved fit keeps of the model, from which `restore` rebuilds it.

        Returns
        -------
        data : xarray.Dataset
            The checked data.
        options : dict
            The options, as values that JSON can hold.
        """

    @abstractmethod
    def _load(self, data: xr.Dataset, options: dict[str, Any]) -> None:
        """Fill an empty model from what `stored` gave."""

    @classmethod
    def restore(
        cls, data: xr.Dataset, options: dict[str, Any], priors: Mapping[str, PriorLike]
    ) -> Self:
        """Rebuild a saved model. To open a file, use `open_fit`.

        Parameters
        ----------
        data, options
            What `stored` gave.
        priors
            The priors by name.

        Returns
        -------
        Model
            A model of this class.
        """
        model = cls.__new__(cls)
        cls._load(model, data, options)
        cls._set_priors(model, priors)
        return model

    def restore_fit(self, idata: xr.DataTree) -> F:
        """Rebuild a fit of this model. To open a file, use `open_fit`.

        Parameters
        ----------
        idata
            The ``idata`` of an earlier fit of this model.

        Returns
        -------
        Fit
            The fit that has these draws.
        """
        return self._fit_class(self, idata, diagnose(idata))

    @property
    def priors(self) -> Mapping[str, Prior]:
        """Every prior by name. Replace any with the constructor's ``priors``."""
        return MappingProxyType({k: v.prior for k, v in self.parameters.items() if v.prior})

    @cached_property
    def _all_inputs(self) -> xr.Dataset:
        numbers = {f"{name}_prior": prior.graph_numbers() for name, prior in self.priors.items()}
        return self._inputs().assign({k: ("prior_number", v) for k, v in numbers.items()})

    def _graph(self, inputs: xr.Dataset, part: Part | None = None) -> "pm.Model":
        with double_precision():
            import pymc as pm

            coords = {dim: inputs[dim].values for dim in inputs.dims}
            with pm.Model(coords=coords, model=None) as graph:
                for name, array in inputs.data_vars.items():
                    pm.Data(name, array.values.copy(), dims=array.dims)
                (part.add_variables if part else self._add_variables)(graph)
        return graph

    def _recipe(self, part: Part | None = None) -> Recipe:
        """The graph and its inputs, as the fast sampler takes them."""
        inputs = self._all_inputs
        forms = [
            (name, prior.distribution, list(dict(prior.arguments)), prior.fixed or prior.support)
            for name, prior in self.priors.items()
        ]
        source = Path(inspect.getfile(self._add_variables))
        if source.is_relative_to(_PACKAGE):
            source = _PACKAGE / source.relative_to(_PACKAGE).parts[0]
        structure = repr((self.kind, self._structure(), forms, part and part.name))
        return Recipe(inputs, structure, source, lambda: self._graph(inputs, part))

    @property
    def pymc(self) -> "pm.Model":
        """The ``pm.Model``, to inspect, extend or sample yourself.

        `fit` heeds variables that you add to it and data that you set in it, and says so. Copies
        of the model keep such changes, and earlier fits are not affected by them.

        Raises
        ------
        InputError
            If another graph is assigned, such as the result of ``pm.do`` or ``pm.observe``.
        """
        if self._editable is None:
            self._editable = EditableGraph.watch(self._graph(self._all_inputs), self._all_inputs)
        return self._editable.graph

    @pymc.setter
    def pymc(self, graph: "pm.Model") -> None:
        if self._editable is None or graph is not self._editable.graph:
            raise InputError(
                "model.pymc cannot be replaced. To fix a parameter, give it a number as its prior: "
                "priors={'name': 1.5}. To add a measurement, add it inside 'with model.pymc:'. "
                "To sample another graph, pass it to pm.sample."
            )

    @pymc.deleter
    def pymc(self) -> None:
        self._editable, self._lost_edits = None, ()

    def _changes(self) -> list[str]:
        return self._editable.changes() if self._editable else []

    def pymc_for(self, idata: xr.DataTree) -> "pm.Model":
        """Give the graph behind a fit's draws, whatever has been done to `pymc` since.

        Parameters
        ----------
        idata
            The ``idata`` of a fit of this model.

        Returns
        -------
        pymc.Model
            A graph with the data that were fitted. It has the variables that you had added only
            as long as `pymc` is as it was then.
        """
        if not (changed := idata["posterior"].attrs.get(CHANGED)):
            return self._graph(self._all_inputs)
        inputs = idata["constant_data"].to_dataset()
        same_variables = changed == ", ".join(self._changes())
        if self._editable and same_variables and self._editable.inputs().equals(inputs):
            return self._editable.graph
        return self._graph(inputs)

    def _sample(self, settings: Settings) -> tuple[xr.DataTree, Diagnostics]:
        """Sample the model's own graph by the fast route, or an edited one by the public route."""
        if self._lost_edits:
            raise InputError(
                f"The changes to model.pymc ({', '.join(self._lost_edits)}) were lost when this "
                "model was pickled. Run 'del model.pymc', then make them again if you want them."
            )
        budget = Budget(settings.time_limit)
        if self._editable and (changes := self._editable.changes()):
            sampler = PublicSampler(self._editable.graph)
            idata, diagnostics = sample(sampler, self._editable.inputs(), settings, budget)
            idata["posterior"].attrs[CHANGED] = ", ".join(changes)
            return idata, diagnostics

        def tell(news: str) -> None:
            if settings.progress:
                print(news, file=sys.stderr)

        routes = {part: FastSampler(self._recipe(part), tell) for part in self._parts()}
        parts = [MetropolisSampler(r) if part.costly else r for part, r in routes.items()]
        whole = SideBySide(parts) if parts else FastSampler(self._recipe(), tell)
        idata, diagnostics = sample(whole, self._all_inputs, settings, budget)
        if average := self.average():
            total = max(MIXTURE_DRAWS, settings.chains * (settings.draws or 0) // 2)
            seed, own = idata["posterior"].attrs["seed"], Chains(idata, diagnostics)
            idata.update(form_groups(average.fit(seed, total, own, settings, budget)))
        return idata, diagnostics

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
        time_limit: float | None = None,
    ) -> F:
        """Sample the posterior with nutpie.

        A run that does not converge is repeated, at most twice, with smaller steps or more draws.
        A setting that you give is never changed.

        Parameters
        ----------
        seed
            The same seed gives the same draws. Without one, the fit's ``seed`` tells which it was.
        draws
            Draws to keep in each chain; 1,000 at first by default.
        tune
            Draws of tuning before those; 400 at first by default.
        chains
            The number of chains, at least 2.
        cores
            How many chains run at once; by default as many as there are cores.
        target_accept
            The acceptance probability that the step size aims at; 0.85 at first by default.
        progress
            Whether to show progress on standard error.
        time_limit
            The seconds that all sampling together may take, without compiling; 900 by default.

        Returns
        -------
        Fit
            The subject's fit. Read its ``warnings`` before you use it.

        Raises
        ------
        InputError
            If a setting is out of range, the data are impossible under the priors, or the time
            is up before the model and each of its forms have been sampled once.

        Warns
        -----
        AnalysisWarning
            For each of the fit's warnings.
        """
        settings = Settings(seed, draws, tune, chains, cores, target_accept, progress, time_limit)
        fit = self._fit_class(self, *self._sample(settings))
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

    def __copy__(self) -> Self:
        edited = self._editable.copy() if self._editable and self._changes() else None
        duplicate = type(self).__new__(type(self))
        vars(duplicate).update(vars(self), _editable=edited)
        return duplicate

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        duplicate = memo[id(self)] = copy.copy(self)
        state = {name: value for name, value in vars(self).items() if name != "_editable"}
        vars(duplicate).update(copy.deepcopy(state, memo))
        return duplicate

    def __getstate__(self) -> dict[str, object]:
        # A graph cannot be pickled, so the model remembers which edits it has lost.
        return vars(self) | {
            "_editable": None,
            "_lost_edits": (*self._lost_edits, *self._changes()),
        }
