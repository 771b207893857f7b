"""Holding new machine code against PyMC's own log-density and gradient.

The graph is evaluated node by node in Python. That takes a fraction of a second, and shares
neither the last rewrites nor the code generation with the machine code.
"""

import math
from collections.abc import Callable
from functools import reduce
from itertools import islice

import numpy as np
import pytensor
from pymc.logprob.utils import ParameterValueError
from pytensor.graph.traversal import toposort
from pytensor.scalar import Add, Mul

from bayes_extremes.errors import InputError
from bayes_extremes.inference.backend._machine_code import Density, UnusableCode
from bayes_extremes.inference.backend._running import NO_START
from bayes_extremes.inference.backend._translate import Formulas
from bayes_extremes.ops.internal import Array
from bayes_extremes.ops.internal_graphs import Tensor

_POINTS = 3
_SEARCH = 500  # as many starting points as nutpie tries
_TOLERANCE = 1e-6


def _in_pairs(outputs: list[Tensor]) -> list[Tensor]:
    """Split long sums and products, since in Python an op takes at most 32 operands."""
    new: dict[Tensor, Tensor] = {}
    for node in toposort(outputs):
        inputs = [new.get(variable, variable) for variable in node.inputs]
        if len(inputs) > 16 and isinstance(getattr(node.op, "scalar_op", None), Add | Mul):
            new[node.out] = reduce(node.op, inputs)
        elif any(variable in new for variable in node.inputs):
            new.update(zip(node.outputs, node.clone_with_new_inputs(inputs).outputs, strict=True))
    return [new.get(output, output) for output in outputs]


def _reference(formulas: Formulas, density: Density) -> Callable[[Array], Array]:
    """Return PyMC's counterpart of `Density.evaluate`, which gives NaN where that gives None."""
    mode = pytensor.Mode(linker="py", optimizer=None)
    outputs = _in_pairs(formulas.outputs)
    with pytensor.config.change_flags(cxx=""):  # or a nested graph would go to the C compiler
        function = pytensor.function(formulas.free, outputs, mode=mode, on_unused_input="ignore")
    ends = np.cumsum([math.prod(shape) for shape in density.free_shapes])[:-1]

    def evaluate(point: Array) -> Array:
        values = map(np.reshape, np.split(point, ends), density.free_shapes)
        try:
            with np.errstate(all="ignore"):
                return np.concatenate([np.ravel(result) for result in function(*values)])
        except ParameterValueError:
            return np.full(1 + density.size, np.nan)

    return evaluate


def _agree(actual: Array, expected: Array, dimensions: int) -> bool:
    """Compare one point's results. Rewrites may mend a NaN in PyMC's gradient, so none counts."""
    if actual.shape != expected.shape or not np.isfinite(expected[0]):
        return False
    known = np.isfinite(expected)
    scale = 1 + np.abs(np.where(known, expected, 0.0))
    gradient = slice(1, 1 + dimensions)
    scale[gradient] = scale[gradient].max(initial=1.0)
    return bool(np.all(np.abs(actual - expected)[known] <= _TOLERANCE * scale[known]))


def check(formulas: Formulas, density: Density) -> None:
    """Compare the code with its graph at a few of the sampler's possible starting points.

    Raises
    ------
    UnusableCode
        If they differ in the log-density, its gradient or a parameter.
    InputError
        If both find the data impossible, so that there is nothing to compare.
    """
    reference = _reference(formulas, density)
    points = [density.start(seed) for seed in range(_SEARCH)]
    for point in points[:_POINTS]:
        refused = density.evaluate(point) is None
        if refused and np.isfinite(reference(point)[: 1 + density.dimensions]).all():
            raise UnusableCode("the compiled log-density fails where PyMC's does not")
    evaluated = ((point, density.evaluate(point)) for point in points)
    accepted = list(islice(((p, values) for p, values in evaluated if values is not None), _POINTS))
    if not accepted:
        raise InputError(NO_START)
    if not all(_agree(values, reference(point), density.dimensions) for point, values in accepted):
        raise UnusableCode("the compiled log-density or its gradient differs from PyMC's")
