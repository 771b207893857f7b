"""The S-N model's PyMC graph."""

from collections.abc import Mapping

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayes_extremes.fatigue._terms import life_terms
from bayes_extremes.inference.internal import Parameter
from bayes_extremes.inference.internal_graphs import Chain
from bayes_extremes.ops.internal import NO_TABLE, fatigue_log_likelihood
from bayes_extremes.ops.internal_graphs import KernelOp, Tensor

_log_likelihood = KernelOp(fatigue_log_likelihood).elementwise


def _logp(cycles: Tensor, mean: Tensor, sd: Tensor, above: Tensor, stop: Tensor) -> Tensor:
    return _log_likelihood(NO_TABLE, pt.log(cycles), mean, sd, above, cycles >= stop)


def _draw(mean: Tensor, sd: Tensor, above: Tensor, stop: Tensor, size: Tensor) -> Tensor:
    can_break = pm.Normal.dist(size=size) < above
    return pt.minimum(pt.switch(can_break, pm.LogNormal.dist(mean, sd, size=size), np.inf), stop)


def add_variables(parameters: Mapping[str, Parameter], graph: pm.Model) -> None:
    """Lognormal lives, each censored where its test was, or would have been, stopped."""
    chain = Chain(graph["steps"])
    values = {
        name: chain.add(parameter) for name, parameter in parameters.items() if parameter.prior
    }
    if "slope_increase" in values:
        pm.Deterministic("second_slope", values["slope"] + values["slope_increase"])
    terms = life_terms(pt, values, graph["stress"], graph["reference_stress"])
    observed = {"observed": graph["observed_cycles"], "dims": "row"}
    pm.CustomDist("cycles", *terms, graph["stopped_at"], dist=_draw, logp=_logp, **observed)
