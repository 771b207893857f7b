"""The PyTensor op that wraps a compiled kernel with its analytic gradient."""

import functools
import hashlib
import importlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import DisconnectedType, disconnected_type, grad_not_implemented
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_and_cache_key

type Tensor = Any


class KernelOp(Op):
    """Evaluate ``kernel(arguments, table) -> (values, jacobian)``.

    ``arguments`` has one row per argument and one column per point. ``values[j]`` depends on
    column ``j`` alone, and ``jacobian[i, j]`` is its derivative in argument ``i``. ``table`` is a
    matrix of data that all points share; it has no gradient. One pass gives value and gradient,
    which is what a sampler asks for. Second derivatives are not provided.
    """

    __props__ = ("module", "function")

    def __init__(self, kernel: Callable[..., Any]) -> None:
        self.module = kernel.__module__
        self.function = kernel.__name__

    def __str__(self) -> str:
        return self.function

    @property
    def kernel(self) -> Callable[..., Any]:
        """The kernel, looked up by name so that the op pickles small."""
        return getattr(importlib.import_module(self.module), self.function)

    def make_node(self, arguments: Tensor, table: Tensor) -> Apply:
        inputs = [pt.as_tensor(item).astype("float64") for item in (arguments, table)]
        if any(item.ndim != 2 for item in inputs):
            raise TypeError(f"{self} takes two matrices")
        return Apply(self, inputs, [pt.dvector(), pt.dmatrix()])

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: list[list[Any]]) -> None:
        outputs[0][0], outputs[1][0] = self.kernel(*(np.array(x, order="C") for x in inputs))

    def infer_shape(self, *context: Any) -> list[tuple[Tensor, ...]]:
        shape = context[-1][0]
        return [(shape[1],), tuple(shape)]

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        return [[True, True], [False, False]]

    def pullback(
        self, inputs: Sequence[Tensor], outputs: Sequence[Tensor], cotangents: Sequence[Tensor]
    ) -> list[Tensor]:
        if not isinstance(cotangents[1].type, DisconnectedType):
            reason = "Only first derivatives are available."
            return [grad_not_implemented(self, 0, inputs[0], reason), disconnected_type()]
        return [outputs[1] * cotangents[0][None, :], disconnected_type()]

    def pushforward(
        self, inputs: Sequence[Tensor], outputs: Sequence[Tensor], tangents: Sequence[Tensor]
    ) -> list[Tensor]:
        if isinstance(tangents[0].type, DisconnectedType):
            return [disconnected_type(), disconnected_type()]
        return [(outputs[1] * tangents[0]).sum(axis=0), disconnected_type()]

    def elementwise(self, table: Tensor, *args: Tensor) -> Tensor:
        """Apply the kernel to tensors that broadcast together."""
        rows = pt.broadcast_arrays(*(pt.cast(_as_tensor(arg), "float64") for arg in args))
        like = rows[0]
        values, _ = self(pt.stack([row.ravel() for row in rows]), table)
        return pt.specify_shape(values.reshape(like.shape, ndim=like.ndim), like.type.shape)


def _as_tensor(value: Tensor) -> Tensor:
    # A bare Python float would become float32 where that is exact, and drag its products along.
    return pt.as_tensor(np.float64(value) if isinstance(value, int | float) else value)


@functools.cache
def _source_hash() -> str:
    """Fingerprint of the kernels, so that an upgrade never runs stale machine code."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


@register_funcify_and_cache_key(KernelOp)
def _numba_kernel_op(op: KernelOp, node: Apply, **kwargs: Any) -> tuple[Callable[..., Any], str]:
    kernel = op.kernel

    @numba_njit(fastmath=False)
    def kernel_op(arguments: Any, table: Any) -> Any:
        # Copies give the kernel one signature whatever the layout or write flag of its inputs.
        return kernel(arguments.copy(), table.copy())

    key = f"{op.module}.{op.function}:{_source_hash()}"
    return kernel_op, hashlib.sha256(key.encode()).hexdigest()
