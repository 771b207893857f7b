"""Building blocks of the PyMC graphs.

Every free variable is sampled in a coordinate that is shifted and scaled so that its posterior is
near a standard normal. Shift and scale may depend on the data and on other parameters, which is
what straightens ridges and funnels. All numbers enter as ``pm.Data``, so that one compiled graph
serves every data set of the same structure.
"""

import pymc as pm
import pytensor.tensor as pt

from bayes_extremes.inference._priors import REAL, Parameter
from bayes_extremes.ops.internal_graphs import Link, Tensor, in_coordinate, interval_link


def free_parameter(
    parameter: Parameter, centre: Tensor = None, scale: Tensor = None, link: Link | None = None
) -> Tensor:
    """Add a parameter with its prior to the current model, and return it.

    ``centre`` and ``scale`` roughly say what the data alone tell of it, given the parameters
    added before: of its log if it is positive, of its logit if it is a fraction, or on the
    unconstrained scale of ``link``. Without them, or when the prior has bounds of its own, the
    reparameterisation follows the prior.
    """
    name, prior = parameter.name, parameter.prior
    assert prior is not None
    keys = [key for key, _ in prior.arguments]
    numbers = pm.modelcontext(None)[f"{name}_prior"]
    middle, spread, arguments = numbers[0], numbers[1], [numbers[2 + i] for i in range(len(keys))]
    if prior.fixed:
        return pm.Deterministic(name, arguments[0])
    if centre is None or prior.support != parameter.domain:
        centre, scale, link = middle, spread, None
    else:
        weight = spread**2 / (spread**2 + scale**2)
        centre, scale = middle + weight * (centre - middle), scale * pt.sqrt(weight)

    def family(*values: Tensor, size: Tensor = None) -> Tensor:
        given = dict(zip(keys, values, strict=True))
        return getattr(pm, prior.distribution).dist(**given, size=size)

    family.__name__ = prior.distribution
    link = link or interval_link(*prior.support)
    return in_coordinate(name, family, arguments, link, centre, scale)


class Chain:
    """Adds parameters one after another, each centred on a normal approximation given the others.

    ``steps`` is the input that `chain_steps` makes from that approximation.
    """

    def __init__(self, steps: Tensor) -> None:
        self._steps = steps
        self._offsets: list[Tensor] = []

    def add(self, parameter: Parameter, link: Link | None = None) -> Tensor:
        """Add the next parameter; ``link`` replaces that of its domain."""
        i = len(self._offsets)
        mode, scale = self._steps[i, 0], self._steps[i, 1]
        centre = mode + sum(
            self._steps[i, 2 + j] * offset for j, offset in enumerate(self._offsets)
        )
        value = free_parameter(parameter, centre, scale, link)
        link = link or interval_link(*parameter.domain)
        inferred = parameter.prior is not None and not parameter.prior.fixed
        usable = inferred or parameter.domain == REAL  # a fixed value may sit on its domain's end
        self._offsets.append(link.to_line(value, *link.arguments) - mode if usable else 0.0)
        return value


def normal_effects(name: str, sd: Tensor, seen: Tensor, noise: Tensor, dims: str) -> Tensor:
    """Add effects that are Normal(0, sd), of which the data show ``seen`` with sd ``noise``.

    The coordinate moves by itself between the centred and the non-centred form.
    """

    def Normal(sigma: Tensor, size: Tensor = None) -> Tensor:
        return pm.Normal.dist(0.0, sigma, size=size)

    weight = sd**2 / (sd**2 + noise**2)
    centre, scale = weight * seen, noise * pt.sqrt(weight)
    return in_coordinate(name, Normal, [sd], interval_link(*REAL), centre, scale, dims=dims)
