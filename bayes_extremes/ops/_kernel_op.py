"""The PyTensor op that wraps a compiled kernel with its analytic gradient."""

import hashlib
import importlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import DisconnectedType, disconnected_type, grad_not_implemented
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.link.numba.cache import compile_numba_function_src
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_and_cache_key

from bayes_extremes.ops._compile import Array, source_hash

type Tensor = Any
type RowKernel = Callable[[Array, Array], tuple[Array, Array]]


class KernelOp(Op):
    """Evaluate a row kernel, ``kernel(arguments, table) -> (values, jacobian)``.

    ``arguments`` has one row per argument and one column per point. ``values[j]`` depends on
    column ``j`` alone, and ``jacobian[i, j]`` is its derivative in argument ``i``. ``table`` is a
    matrix of data that all points share; it has no gradient. One pass gives value and gradient,
    which is what a sampler asks for. Second derivatives are not provided.

    The op's inputs are the table and then the rows: scalars, or vectors of one length. Its
    outputs are the values and then the rows of the Jacobian.
    """

    __props__ = ("module", "function")

    def __init__(self, kernel: RowKernel) -> None:
        self.module = kernel.__module__
        self.function = kernel.__name__

    def __str__(self) -> str:
        return self.function

    @property
    def kernel(self) -> RowKernel:
        """The kernel, looked up by name so that the op pickles small."""
        return getattr(importlib.import_module(self.module), self.function)

    def make_node(self, table: Tensor, *rows: Tensor) -> Apply:
        inputs = [_as_tensor(item).astype("float64") for item in (table, *rows)]
        if inputs[0].ndim != 2 or any(row.ndim > 1 for row in inputs[1:]):
            raise TypeError(f"{self} takes a matrix, then scalars or vectors")
        return Apply(self, inputs, [pt.dvector() for _ in inputs])

    def perform(self, node: Apply, inputs: Sequence[Array], outputs: list[list[Array]]) -> None:
        arguments = np.array(np.broadcast_arrays(*inputs[1:])).reshape(len(inputs) - 1, -1)
        values, jacobian = self.kernel(arguments, np.array(inputs[0], order="C"))
        for output, result in zip(outputs, (values, *jacobian), strict=True):
            output[0] = result

    def infer_shape(self, *context: Sequence[tuple[Tensor, ...]]) -> list[tuple[Tensor, ...]]:
        shapes = context[-1]
        return [next((shape for shape in shapes[1:] if shape), (1,))] * len(shapes)

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        return [[i > 0] * len(node.outputs) for i in range(len(node.inputs))]

    def pullback(
        self, inputs: Sequence[Tensor], outputs: Sequence[Tensor], cotangents: Sequence[Tensor]
    ) -> list[Tensor]:
        gradients = [disconnected_type()]
        for i, (row, slope) in enumerate(zip(inputs[1:], outputs[1:], strict=True), start=1):
            if any(not isinstance(item.type, DisconnectedType) for item in cotangents[1:]):
                reason = "Only first derivatives are available."
                gradients.append(grad_not_implemented(self, i, row, reason))
            else:
                product = slope * cotangents[0]
                gradients.append(product if row.ndim else product.sum())
        return gradients

    def pushforward(
        self, inputs: Sequence[Tensor], outputs: Sequence[Tensor], tangents: Sequence[Tensor]
    ) -> list[Tensor]:
        pairs = zip(outputs[1:], tangents[1:], strict=True)
        terms = [slope * t for slope, t in pairs if not isinstance(t.type, DisconnectedType)]
        first = pt.add(*terms) if terms else disconnected_type()
        return [first, *(disconnected_type() for _ in outputs[1:])]

    def elementwise(self, table: Tensor, *args: Tensor) -> Tensor:
        """Apply the kernel to tensors that broadcast together."""
        rows = [_as_tensor(arg) for arg in args]
        arrays = [row for row in rows if row.ndim]
        if not arrays:
            return self(table, *rows)[0][0]
        if all(row.broadcastable == (False,) for row in arrays):
            return self(table, *rows)[0]
        spread = pt.broadcast_arrays(*arrays)
        like, flat = spread[0], (row.ravel() for row in spread)
        values = self(table, *(next(flat) if row.ndim else row for row in rows))[0]
        return pt.specify_shape(values.reshape(like.shape, ndim=like.ndim), like.type.shape)


def _as_tensor(value: Tensor) -> Tensor:
    # A bare Python float would become float32 where that is exact, and drag its products along.
    return pt.as_tensor(np.float64(value) if isinstance(value, int | float) else value)


@numba_njit(fastmath=False)
def _fill(row: Array, values: Array) -> None:
    if values.ndim and values.size != row.size:
        raise ValueError("The vectors given to a kernel differ in length")
    flat = values.flat
    for j in range(row.size):
        row[j] = flat[j if values.ndim else 0]


@register_funcify_and_cache_key(KernelOp)
def _numba_kernel_op(
    op: KernelOp, node: Apply, **kwargs: object
) -> tuple[Callable[..., tuple[Array, ...]], str]:
    rows = range(len(node.inputs) - 1)
    length = next((f"row{i}.size" for i in rows if node.inputs[i + 1].ndim), "1")
    # The table is copied so that the kernel has one signature, whatever the input's layout.
    lines = [
        f"def kernel_op(table, {', '.join(f'row{i}' for i in rows)}):",
        f"arguments = np.empty(({len(rows)}, {length}))",
        *(f"fill(arguments[{i}], row{i})" for i in rows),
        "values, jacobian = kernel(arguments, table.copy())",
        f"return values, {', '.join(f'jacobian[{i}]' for i in rows)}",
    ]
    source = "\n    ".join(lines)
    scope = {"np": np, "fill": _fill, "kernel": op.kernel}
    function = compile_numba_function_src(source, "kernel_op", scope)
    key = f"{op.function}{source}{source_hash(op.module)}{source_hash(__name__)}"
    return numba_njit(function, fastmath=False), hashlib.sha256(key.encode()).hexdigest()
