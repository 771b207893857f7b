"""The process model's PyMC graph.

The periodogram's bands give the spectrum's shape, through a debiased Whittle likelihood whose
level is left free. The record's variance gives its size. A Whittle fit weighs relative errors, so
taking the size from it too would let a slight misfit far from the peak bias every design level.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayes_extremes.inference.internal_graphs import Chain, free_parameter, normal_effects
from bayes_extremes.ops.internal_graphs import Tensor
from bayes_extremes.processes._families import expected_bands, moment, shape

if TYPE_CHECKING:
    from bayes_extremes.processes._model import ProcessModel


def _shape_parameters(model: "ProcessModel", graph: Any) -> dict[str, Tensor]:
    if model._family != "flexible":
        chain = Chain(graph["shape_steps"])
        return {item.name: chain.add(model.parameters[item.name]) for item in model._shape}
    roughness = free_parameter(model.parameters["roughness"], graph["log_roughness"], 0.2)
    seen, noise = graph["wiggle_seen"], graph["wiggle_noise"]
    return {"wiggle": normal_effects("wiggle", roughness, seen, noise, "wiggle_number")}


def _hermite(model: "ProcessModel", graph: Any) -> None:
    """The sample's skewness and kurtosis are taken as normal about the true ones."""
    steps, chain = graph["moment_steps"], Chain(graph["moment_steps"])
    skew, kurt = (
        chain.add(model.parameters[n]) - steps[i, 0] for i, n in enumerate(("skewness", "kurtosis"))
    )
    misses = (skew / steps[0, 1]) ** 2 + ((kurt - steps[1, 2] * skew) / steps[1, 1]) ** 2
    pm.Potential("sample_moments", -misses / 2)


def add_variables(model: "ProcessModel", graph: Any) -> None:
    """The shape, then the size."""
    found = _shape_parameters(model, graph)
    values, noise = shape(pt, model._family, graph, found), found.get("noise", 0.0)
    expected, dof, observed = (
        expected_bands(graph, values, noise),
        graph["dof"],
        graph["observed_bands"],
    )
    best = pt.log(pt.sum(dof * observed / expected) / dof.sum())
    level = free_parameter(model.parameters["band_level"], best, dof.sum() ** -0.5)
    pm.Gamma("bands", alpha=dof, beta=dof / (level * expected), observed=observed, dims="band")

    energy = expected * graph["band_width"]
    count = energy.sum() ** 2 / pt.sum(energy**2 / dof) / graph["variance_inflation"]
    variance = graph["observed_variance"]
    std = free_parameter(
        model.parameters["std"], pt.log(variance / (1 + noise)) / 2, count**-0.5 / 2
    )
    pm.Gamma("variance", alpha=count, beta=count / (std**2 * (1 + noise)), observed=variance)

    first, second = moment(graph, values, 1), moment(graph, values, 2)
    pm.Deterministic("mean_period_seconds", 2 * np.pi / pt.sqrt(second))
    pm.Deterministic("bandwidth", pt.sqrt(1 - first**2 / second))
    if "skewness" in model.priors:
        _hermite(model, graph)
