"""The process model's PyMC graph.

The periodogram's bands give the spectrum's shape, through a debiased Whittle likelihood whose
level is left free. The record's variance gives its size. A Whittle fit weighs relative errors, so
taking the size from it too would let a slight misfit far from the peak bias every design level.
"""

from collections.abc import Mapping

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayes_extremes.inference.internal import Parameter
from bayes_extremes.inference.internal_graphs import Chain, free_parameter, normal_effects
from bayes_extremes.ops.internal_graphs import Tensor
from bayes_extremes.processes._data import ProcessData
from bayes_extremes.processes.spectra import expected_bands, moment, shape


def _shape_parameters(
    data: ProcessData, parameters: Mapping[str, Parameter], graph: pm.Model
) -> dict[str, Tensor]:
    if data.family != "flexible":
        chain = Chain(graph["shape_steps"])
        return {
            parameter.name: chain.add(parameters[parameter.name])
            for parameter in data.shape_parameters
        }
    roughness = free_parameter(parameters["roughness"], graph["log_roughness"], 0.2)
    seen, noise = graph["wiggle_seen"], graph["wiggle_noise"]
    return {"wiggle": normal_effects("wiggle", roughness, seen, noise, "wiggle_number")}


def _hermite(parameters: Mapping[str, Parameter], graph: pm.Model) -> None:
    """Add skewness and kurtosis, taking the sample's values as normal about the true ones."""
    steps, chain = graph["moment_steps"], Chain(graph["moment_steps"])
    skew, kurt = (
        chain.add(parameters[n]) - steps[i, 0] for i, n in enumerate(("skewness", "kurtosis"))
    )
    misses = (skew / steps[0, 1]) ** 2 + ((kurt - steps[1, 2] * skew) / steps[1, 1]) ** 2
    pm.Potential("sample_moments", -misses / 2)


def add_variables(data: ProcessData, parameters: Mapping[str, Parameter], graph: pm.Model) -> None:
    """Sample the spectrum's shape first, then its variance given that shape."""
    shape_values = _shape_parameters(data, parameters, graph)
    values, noise = shape(pt, data.family, graph, shape_values), shape_values.get("noise", 0.0)
    expected, dof, observed = (
        expected_bands(graph, values, noise),
        graph["dof"],
        graph["observed_bands"],
    )
    best = pt.log(pt.sum(dof * observed / expected) / dof.sum())
    level = free_parameter(parameters["band_level"], best, dof.sum() ** -0.5)
    pm.Gamma("bands", alpha=dof, beta=dof / (level * expected), observed=observed, dims="band")

    energy = expected * graph["band_width"]
    count = energy.sum() ** 2 / pt.sum(energy**2 / dof) / graph["variance_inflation"]
    variance = graph["observed_variance"]
    std = free_parameter(parameters["std"], pt.log(variance / (1 + noise)) / 2, count**-0.5 / 2)
    pm.Gamma("variance", alpha=count, beta=count / (std**2 * (1 + noise)), observed=variance)

    first, second = moment(graph, values, 1), moment(graph, values, 2)
    pm.Deterministic("mean_period_seconds", 2 * np.pi / pt.sqrt(second))
    pm.Deterministic("bandwidth", pt.sqrt(1 - first**2 / second))
    if data.transform == "hermite":
        _hermite(parameters, graph)
