"""Sampling a variable in a coordinate that depends on other variables.

The variable keeps its own distribution. Only the sampler sees the coordinate, through a PyMC
transform, so the choice affects speed and never the posterior.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pymc as pm
import pytensor.tensor as pt
from pymc.logprob.transforms import Transform

from bayes_extremes.ops._kernel_op import Tensor


@dataclass(frozen=True)
class Link:
    """A map from the unconstrained scale onto a variable's support.

    ``to_line`` is the inverse of ``to_value``, and ``log_slope`` the log of its derivative. Each
    function takes ``arguments`` after its first.
    """

    to_value: Callable[..., Tensor]
    to_line: Callable[..., Tensor]
    log_slope: Callable[..., Tensor]
    arguments: tuple[Tensor, ...] = ()


def interval_link(low: float, high: float) -> Link:
    """The identity, logarithm or logit, as the interval has no, one or two finite ends."""
    if math.isfinite(low) and math.isfinite(high):
        return Link(
            lambda t: low + (high - low) * pt.sigmoid(t),
            lambda x: pt.log(x - low) - pt.log(high - x),
            lambda t: math.log(high - low) - pt.softplus(t) - pt.softplus(-t),
        )
    if math.isfinite(low):
        return Link(lambda t: low + pt.exp(t), lambda x: pt.log(x - low), lambda t: t)
    if math.isfinite(high):
        return Link(lambda t: high - pt.exp(t), lambda x: pt.log(high - x), lambda t: t)
    return Link(lambda t: t, lambda x: x, pt.zeros_like)


def farthest(excesses: Tensor) -> tuple[Tensor, Tensor]:
    """The largest and the least of the excesses and 0, which a scale must cover.

    Each is taken by its index, since PyTensor's gradient of a maximum counts every tied value.
    """
    flat = pt.flatten(excesses)
    return pt.maximum(flat[pt.argmax(flat)], 0.0), pt.minimum(flat[pt.argmin(flat)], 0.0)


def covering_link(first: Tensor, second: Tensor) -> Link:
    """For a scale s that must keep s + first and s + second positive.

    The unconstrained scale is the log of the geometric mean of those two sums. Unlike a lower
    bound, it is smooth where they change places, as they do when a GPD's or GEV's shape is zero.
    """

    def root(t: Tensor, a: Tensor, b: Tensor) -> Tensor:
        return pt.sqrt((a - b) ** 2 / 4 + pt.exp(2 * t))

    return Link(
        lambda t, a, b: root(t, a, b) - (a + b) / 2,
        lambda s, a, b: (pt.log(s + a) + pt.log(s + b)) / 2,
        lambda t, a, b: 2 * t - pt.log(root(t, a, b)),
        (first, second),
    )


class _Coordinate(Transform):
    """value = link(centre + scale * z). The variable's inputs are its size, then those two."""

    name = "raw"
    ndim_supp = 0

    def __init__(self, link: Link) -> None:
        self.link, self.extra = link, slice(3, 3 + len(link.arguments))

    def backward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return self.link.to_value(inputs[1] + inputs[2] * value, *inputs[self.extra])

    def forward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return (self.link.to_line(value, *inputs[self.extra]) - inputs[1]) / inputs[2]

    def log_jac_det(self, value: Tensor, *inputs: Tensor) -> Tensor:
        line = inputs[1] + inputs[2] * value
        return self.link.log_slope(line, *inputs[self.extra]) + pt.log(inputs[2])


def in_coordinate(
    name: str,
    family: Callable[..., Tensor],
    arguments: Sequence[Tensor],
    link: Link,
    centre: Tensor,
    scale: Tensor,
    **options: object,
) -> Tensor:
    """Add ``family(*arguments, size=)`` to the current model, as link(centre + scale * z)."""
    transform, skip = _Coordinate(link), 2 + len(link.arguments)
    return pm.CustomDist(
        name,
        centre,
        scale,
        *link.arguments,
        *arguments,
        dist=lambda *inputs: family(*inputs[skip:-1], size=inputs[-1]),
        logp=lambda value, *inputs: pm.logp(family(*inputs[skip:]), value),
        support_point=lambda rv, *inputs: transform.backward(pt.zeros_like(rv), *inputs),
        default_transform=transform,
        class_name=getattr(family, "__name__", name),
        **options,
    )
