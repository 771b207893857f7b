"""The likelihood of two populations of flaws, each after Weibull, of which the weaker decides."""

from collections.abc import Mapping

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayes_extremes.inference.internal import Parameter
from bayes_extremes.inference.internal_graphs import free_parameter
from bayes_extremes.ops.internal import DENSITY, SURVIVAL, WEIBULL
from bayes_extremes.ops.internal_graphs import Tensor, at_hazard, log_probability


def observe_competing(parameters: Mapping[str, Parameter], graph: pm.Model, mu: Tensor) -> None:
    """Add the surface's parameters and the strengths. ``mu`` is the volume's, with its batch.

    A specimen survived both populations up to its strength. It then broke at the rate of its
    recorded origin or, without one, at the sum of the two rates.
    """
    centre = np.log(np.pi / np.sqrt(6)) - graph["log_scatter"]
    shape = free_parameter(parameters["surface_shape"], centre, 0.3)
    scale = free_parameter(parameters["surface_scale"], graph["surface_level"], 1 / shape)
    volume = (mu, 1 / graph["shape"], graph["relative_size"], graph["profile"])
    shifted = mu + pt.log(scale / graph["scale"])
    surface = (shifted, 1 / shape, graph["surface_size"], graph["surface_profile"])

    def rows(inputs: tuple[Tensor, ...]) -> list[tuple[Tensor, ...]]:
        return [(*inputs[i : i + 3], 0.0, inputs[8], inputs[i + 3], WEIBULL) for i in (0, 4)]

    def logp(value: Tensor, *inputs: Tensor) -> Tensor:
        table, *possible = inputs[9:]
        survivals = [log_probability(table, value, *row, SURVIVAL) for row in rows(inputs)]
        densities = [log_probability(table, value, *row, DENSITY) for row in rows(inputs)]
        first, second = densities[0] + survivals[1], densities[1] + survivals[0]
        recorded = possible[0] * first + possible[1] * second
        broken = pt.switch(possible[0] * possible[1] > 0, pt.logaddexp(first, second), recorded)
        return pt.switch(possible[0] + possible[1] > 0, broken, survivals[0] + survivals[1])

    def draw(*inputs: Tensor) -> Tensor:
        hazards = [pm.Exponential.dist(pt.ones_like(inputs[2]), size=inputs[-1]) for _ in range(2)]
        pairs = zip(hazards, rows(inputs), strict=True)
        return pt.minimum(*(at_hazard(inputs[9], hazard, *row) for hazard, row in pairs))

    pm.CustomDist(
        "strength",
        *volume,
        *surface,
        *(graph[name] for name in ("aspect", "profile_table", "from_volume", "from_surface")),
        logp=logp,
        dist=draw,
        signature="(),(),(),(),(),(),(),(),(),(k,c),(),()->()",
        observed=graph["observed_strength"],
        dims="row",
    )
