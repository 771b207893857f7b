"""Building blocks of the PyMC graphs.

Every free variable is a *coordinate*: a parameter shifted and scaled so that its posterior is
near a standard normal. Shift and scale may depend on the data and on other parameters, which is
what straightens ridges and funnels. The prior is carried over exactly, so the choice affects
speed and never the posterior. All numbers enter as ``pm.Data``, so that one compiled graph
serves every data set of the same structure.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pymc as pm
import pytensor.tensor as pt

from bayes_extremes.inference._priors import Parameter
from bayes_extremes.ops._kernel_op import Tensor


@dataclass(frozen=True)
class _Link:
    """A map of the real line onto a support: there, back, and the log of its slope."""

    to_value: Callable[[Tensor], Tensor]
    to_line: Callable[[Tensor], Tensor]
    log_slope: Callable[[Tensor], Tensor]


def _link(low: float, high: float) -> _Link:
    if math.isfinite(low) and math.isfinite(high):
        return _Link(
            lambda t: low + (high - low) * pt.sigmoid(t),
            lambda x: pt.log(x - low) - pt.log(high - x),
            lambda t: math.log(high - low) - pt.softplus(t) - pt.softplus(-t),
        )
    if math.isfinite(low):
        return _Link(lambda t: low + pt.exp(t), lambda x: pt.log(x - low), lambda t: t)
    if math.isfinite(high):
        return _Link(lambda t: high - pt.exp(t), lambda x: pt.log(high - x), lambda t: t)
    return _Link(lambda t: t, lambda x: x, pt.zeros_like)


def free_parameter(parameter: Parameter, centre: Tensor = None, scale: Tensor = None) -> Tensor:
    """Add a parameter with its prior to the current model, and return it.

    ``centre`` and ``scale`` roughly say what the data alone tell of it, given the parameters
    added before: of its log if it is positive, of its logit if it is a fraction. Without them,
    or when the prior has bounds of its own, the coordinate follows the prior.
    """
    name, prior = parameter.name, parameter.prior
    assert prior is not None
    keys = [key for key, _ in prior.arguments]
    numbers = pm.modelcontext(None)[f"{name}_prior"]
    shape, arguments = (numbers[0], numbers[1]), [numbers[2 + i] for i in range(len(keys))]
    if prior.fixed:
        return pm.Deterministic(name, arguments[0])
    link, family = _link(*prior.support), getattr(pm, prior.distribution)
    if centre is None or prior.support != parameter.domain:
        centre, scale = shape[0], shape[1]
    else:
        weight = shape[1] ** 2 / (shape[1] ** 2 + scale**2)
        centre, scale = shape[0] + weight * (centre - shape[0]), scale * pt.sqrt(weight)

    def draw(shift: Tensor, stretch: Tensor, *rest: Tensor) -> Tensor:
        value = family.dist(**dict(zip(keys, rest[:-1], strict=True)), size=rest[-1])
        return (link.to_line(value) - shift) / stretch

    def logp(z: Tensor, shift: Tensor, stretch: Tensor, *rest: Tensor) -> Tensor:
        t = shift + stretch * z
        density = pm.logp(family.dist(**dict(zip(keys, rest, strict=True))), link.to_value(t))
        return density + link.log_slope(t) + pt.log(stretch)

    z = pm.CustomDist(
        f"{name}_raw",
        centre,
        scale,
        *arguments,
        dist=draw,
        logp=logp,
        support_point=lambda rv, *_: pt.zeros_like(rv),
    )
    return pm.Deterministic(name, link.to_value(centre + scale * z))


def normal_effects(name: str, sd: Tensor, seen: Tensor, noise: Tensor, dims: Any) -> Tensor:
    """Add effects that are Normal(0, sd), of which the data show ``seen`` with sd ``noise``.

    The coordinate moves by itself between the centred and the non-centred form.
    """
    weight = sd**2 / (sd**2 + noise**2)
    centre, scale = weight * seen, noise * pt.sqrt(weight)
    z = pm.Normal(f"{name}_raw", -centre / scale, sd / scale, dims=dims)
    return pm.Deterministic(name, centre + scale * z, dims=dims)
