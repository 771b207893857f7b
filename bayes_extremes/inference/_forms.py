"""Averaging over forms: choices, such as a tail's threshold, that the data do not settle.

Each form is a graph or a density of its own. The average is held as one set of equally weighted
draws, to which each form gives a number in proportion to its weight, so whatever works on posterior
draws works on the average.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import xarray as xr

from bayes_extremes.inference._array_density import ArrayDensity
from bayes_extremes.inference._budget import Budget
from bayes_extremes.inference._chains import Chains
from bayes_extremes.inference._estimates import read_only
from bayes_extremes.inference._importance import ImportanceSampler
from bayes_extremes.inference._priors import Parameter
from bayes_extremes.inference._sampling import Settings, sample
from bayes_extremes.inference._warnings import CodedWarning
from bayes_extremes.inference.backend import FastSampler, OutOfTime, Recipe
from bayes_extremes.ops.internal import Array

MIXTURE_DRAWS = 2000
_LEAST_DRAWS = 200  # for showing the answer of a form that has little weight
_LEAST_EFFECTIVE = 400
_SCORED_DRAWS = 400  # for weights that come from the draws themselves
# Beyond these limits importance sampling gives way to chains, where the weights allow it.
_MOST_DIMENSIONS = 12
_LEAST_EFFICIENCY = 0.3
_GROUP = "form_{}"


@dataclass(frozen=True, eq=False)
class Form[D]:
    """One form before it is fitted. ``recipe`` gives its graph when that is needed.

    A form that has a ``density`` is sampled from that, and needs no graph.
    """

    name: str
    data: D
    parameters: Mapping[str, Parameter]
    recipe: Callable[[], Recipe]
    density: ArrayDensity | None = None


@dataclass(frozen=True, eq=False, repr=False)
class FittedForm[D]:
    """One of the forms that a fit averages over.

    Attributes
    ----------
    name
        What sets it apart, in words.
    weight
        Its share of the average, from 0 to 1.
    data
        The subject's data as this form sees them. They are not public.
    draws
        Its own posterior draws by name, in random order.
    count
        How many of those, from the first on, belong to the average.
    log_evidence
        The log of its graph's marginal likelihood, if that was needed.
    effective_draws
        The number of independent draws that its sampling was worth.
    """

    name: str
    weight: float
    data: D
    draws: Mapping[str, Array]
    count: int
    log_evidence: float = np.nan
    effective_draws: float = np.inf

    def __repr__(self) -> str:
        return f"{self.name}: weight {self.weight:.3f}"


class _Sample(Protocol):
    """Draws of one form, weighted or from chains."""

    @property
    def effective_size(self) -> float: ...

    @property
    def log_evidence(self) -> float: ...

    def resampled(self, count: int, rng: np.random.Generator) -> dict[str, Array]: ...


class _Source(Protocol):
    """Gives a form's draws, and first adds to them if it can and they are worth too little."""

    def worth(self, effective_size: float) -> _Sample: ...


@dataclass(frozen=True, eq=False)
class Average[D]:
    """Forms, and the rule that turns their separate fits into weights.

    ``by_prediction`` says that the rule needs no marginal likelihood, and that the first form is
    the model's own. That form then keeps the model's draws, and any other may be sampled by chains.
    ``least_total`` is the least number of draws in the average.
    """

    forms: tuple[Form[D], ...]
    weigh: Callable[[Sequence[FittedForm[D]]], Array]
    by_prediction: bool = False
    least_total: int = 0

    def _source(
        self, form: Form[D], settings: Settings, rng: np.random.Generator, budget: Budget
    ) -> _Source:
        if form.density is not None:
            return ImportanceSampler(form.density, rng, budget)
        recipe = form.recipe()
        route = FastSampler(recipe, lambda _: None)
        density = route.evaluator()
        if not self.by_prediction or density.dimensions <= _MOST_DIMENSIONS:
            sampler = ImportanceSampler(density, rng, budget)
            if not self.by_prediction or sampler.draws.efficiency > _LEAST_EFFICIENCY:
                return sampler
        return Chains(*sample(route, recipe.inputs, settings, budget))

    def fit(
        self,
        seed: int,
        total: int = MIXTURE_DRAWS,
        own: Chains | None = None,
        settings: Settings | None = None,
        budget: Budget | None = None,
    ) -> tuple[FittedForm[D], ...]:
        """Sample each form roughly, weigh them, then sample each as much as its weight needs.

        ``own`` is the run of the model's own graph, and ``settings`` those that it was made with.
        The forms share what is left of the ``budget``.
        """
        settings = replace(settings or Settings(), seed=seed, progress=False)
        budget = budget or Budget()
        rng = np.random.default_rng([seed, len(self.forms)])
        sources: list[_Source] = [own] if own and self.by_prediction else []
        try:
            sources += [self._source(f, settings, rng, budget) for f in self.forms[len(sources) :]]
            return self._fitted(sources, max(total, self.least_total), rng)
        except OutOfTime:
            raise budget.error() from None

    def _fitted(
        self, sources: Sequence[_Source], total: int, rng: np.random.Generator
    ) -> tuple[FittedForm[D], ...]:
        pilots = [
            FittedForm(
                form.name,
                np.nan,
                form.data,
                draws.resampled(_SCORED_DRAWS if self.by_prediction else _LEAST_DRAWS, rng),
                0,
                draws.log_evidence,
            )
            for form, draws in zip(self.forms, (source.worth(0) for source in sources), strict=True)
        ]
        weights = self.weigh(pilots)
        counts = np.diff(np.round(total * np.cumsum(weights)), prepend=0).astype(int).tolist()
        fitted = []
        for pilot, source, weight, count in zip(pilots, sources, weights, counts, strict=True):
            enough = source.worth(count)
            draws = enough.resampled(max(count, _LEAST_DRAWS), rng)
            fitted.append(
                replace(
                    pilot,
                    weight=float(weight),
                    draws={name: read_only(values) for name, values in draws.items()},
                    count=count,
                    effective_draws=enough.effective_size,
                )
            )
        return tuple(fitted)

    def read(self, idata: xr.DataTree) -> tuple[FittedForm[D], ...]:
        """The fitted forms that `form_groups` put in ``idata``; none if it has no such groups."""
        if _GROUP.format(0) not in idata.children:
            return ()
        groups = [idata[_GROUP.format(i)] for i in range(len(self.forms))]
        return tuple(
            FittedForm(
                str(group.attrs["name"]),
                float(group.attrs["weight"]),
                form.data,
                {str(k): read_only(v.values) for k, v in group.to_dataset().items()},
                int(group.attrs["count"]),
                float(group.attrs["log_evidence"]),
                float(group.attrs["effective_draws"]),
            )
            for form, group in zip(self.forms, groups, strict=True)
        )


def form_groups[D](forms: Sequence[FittedForm[D]]) -> dict[str, xr.DataTree]:
    """One group of ``idata`` for each form: its draws, and the rest as attributes."""
    about = ("name", "weight", "count", "log_evidence", "effective_draws")
    return {
        _GROUP.format(i): xr.DataTree(
            xr.Dataset(
                {
                    name: (
                        ("sample", *(f"{name}_{axis}" for axis in range(1, values.ndim))),
                        values,
                    )
                    for name, values in form.draws.items()
                },
                attrs={name: getattr(form, name) for name in about},
            )
        )
        for i, form in enumerate(forms)
    }


def effective_draws[D](forms: Sequence[FittedForm[D]]) -> float:
    """The number of independent draws that the average is worth, before it is resampled."""
    variance = sum(form.weight**2 / form.effective_draws for form in forms)
    return 1 / variance if variance else np.inf


def form_warnings[D](forms: Sequence[FittedForm[D]]) -> list[CodedWarning]:
    """Warn if the average rests on too few effective draws."""
    if (worth := effective_draws(forms)) >= _LEAST_EFFECTIVE:
        return []
    message = (
        f"The average over forms is worth only {worth:.0f} independent draws. Do not design from "
        "these numbers: take more draws, or name one form."
    )
    return [CodedWarning("not-converged", message)]
