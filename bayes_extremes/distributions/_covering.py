"""A scale that keeps the data inside the support of a `GenPareto` or `GenExtreme`."""

import pytensor.tensor as pt
from pymc.distributions.distribution import SymbolicRandomVariable
from pymc.distributions.shape_utils import change_dist_size, rv_size_is_none
from pymc.util import check_dist_not_registered
from pytensor.graph.basic import Constant
from pytensor.tensor.random.op import RandomVariable

from bayes_extremes.distributions._hazard import double
from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal_graphs import Tensor, covering_link, farthest, in_coordinate


def covering_scale(
    name: str, prior: Tensor, *, xi: Tensor, observed: Tensor, mu: Tensor = 0.0
) -> Tensor:
    """Add the scale of a `GenPareto` or `GenExtreme` to the current model.

    Their support ends at ``mu - sigma / xi``, and a sampler that steps across that wall diverges.
    This scale is sampled in a coordinate that has no wall. Prior and posterior are unchanged.

    Parameters
    ----------
    name
        The variable's name in the model.
    prior
        One positive number's distribution, such as ``pm.LogNormal.dist(0, 1)``. Bounds of its own
        would be new walls.
    xi, observed, mu
        As given to the likelihood. ``xi`` is one number; ``mu`` may have one for each value.

    Returns
    -------
    TensorVariable
        The scale, in the unit of ``observed``.

    Raises
    ------
    InputError
        If ``prior`` is not a distribution, or it or ``xi`` is not one number.
    """
    node = getattr(prior, "owner", None)
    if node is None or not isinstance(node.op, RandomVariable | SymbolicRandomVariable):
        raise InputError("Give the prior as a distribution, such as pm.LogNormal.dist(0, 1).")
    check_dist_not_registered(prior)
    xi, values = double(xi), double(observed)
    if prior.ndim or xi.ndim:
        raise InputError("The prior and xi must each be one number. Add one scale for each group.")
    # What the prior depends on becomes an argument, so that it may be another variable.
    free = [
        i
        for i, item in enumerate(node.inputs)
        if isinstance(item.type, pt.TensorType) and not isinstance(item, Constant)
    ]

    def scale(*arguments: Tensor, size: Tensor = None) -> Tensor:
        given = dict(zip(free, arguments, strict=True))
        inputs = [given.get(i, item) for i, item in enumerate(node.inputs)]
        copy = node.op.make_node(*inputs).outputs[prior.index]
        return change_dist_size(copy, () if rv_size_is_none(size) else size)

    seen = ~pt.isnan(values)
    values = pt.switch(seen, values, 0.0)
    excess = pt.switch(seen, values - mu, 0.0)
    high, low = farthest(excess)
    link = covering_link(xi * high, xi * low)
    spread = pt.sum(seen * abs(values - values.sum() / seen.sum())) / seen.sum()
    centre = pt.log(pt.switch(spread > 0, spread, 1.0))
    return in_coordinate(name, scale, [node.inputs[i] for i in free], link, centre, 1.0)
