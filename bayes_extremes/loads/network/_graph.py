"""The network's PyMC graph: one hierarchy for the sites' shapes, and one for their spreads.

Each site's true value is integrated out, so the parameters are as few for a thousand sites as for
two. What is left of a site's estimate is

    mean + covariates' effects + shared error + its own departure and its own error.
"""

from collections.abc import Mapping

import pymc as pm
import pytensor.tensor as pt

from bayes_extremes.inference.internal import Parameter
from bayes_extremes.inference.internal_graphs import free_parameter, normal_effects
from bayes_extremes.loads._borrowing import STRAY_SD, STRAY_SHARE
from bayes_extremes.loads.network._data import LAYERS, SLOPE_SD
from bayes_extremes.ops.internal_graphs import Tensor


def _logp(estimate: Tensor, centre: Tensor, sd: Tensor, stray_sd: Tensor) -> Tensor:
    def weighted(share: float, sigma: Tensor) -> Tensor:
        return pt.log(share / sigma) - (((estimate - centre) / sigma) ** 2 + pt.log(2 * pt.pi)) / 2

    belongs, strays = weighted(1 - STRAY_SHARE, sd), weighted(STRAY_SHARE, stray_sd)
    return strays + pt.softplus(belongs - strays)


def _draw(centre: Tensor, sd: Tensor, stray_sd: Tensor, size: Tensor) -> Tensor:
    strays = pm.Uniform.dist(size=size) < STRAY_SHARE
    return pm.Normal.dist(centre, pt.switch(strays, stray_sd, sd), size=size)


def _add_layer(name: str, parameters: Mapping[str, Parameter], graph: pm.Model) -> None:
    observed, noise = graph[f"observed_{name}"], graph[f"{name}_noise"]
    variance = free_parameter(parameters[f"{name}_sd"]) ** 2 + noise**2
    # Storms that strike many sites move all their estimates alike.
    effects = pm.Normal(f"{name}_shared_error") * graph[f"{name}_shared"]
    if name == "spread":
        height = graph["log_height"]
        information = pt.sum(height**2 / variance) + 1e-6
        seen = pt.sum(height * observed / variance) - pt.sum(height / variance) * observed.mean()
        power = free_parameter(parameters["height_power"], seen / information, information**-0.5)
        effects += power * height
    if f"{name}_design" in graph.named_vars:
        design = graph[f"{name}_design"]
        error = (pt.sum(design**2 / variance[:, None], axis=0) + 1e-6) ** -0.5
        sd = pt.ones(()) * SLOPE_SD[name]
        effects += (design * normal_effects(f"{name}_slopes", sd, 0.0, error, "covariate")).sum(1)
    information = pt.sum(1 / variance)
    seen = pt.sum((observed - effects) / variance) / information
    centre = free_parameter(parameters[f"{name}_mean"], seen, information**-0.5) + effects
    sds = pt.sqrt(variance), pt.sqrt(variance + STRAY_SD[name] ** 2)
    pm.CustomDist(
        name, centre, *sds, dist=_draw, logp=_logp, observed=observed, dims=f"{name}_site"
    )


def add_variables(parameters: Mapping[str, Parameter], graph: pm.Model) -> None:
    """Add both hierarchies to a graph that holds the inputs."""
    for name in LAYERS:
        _add_layer(name, parameters, graph)
