"""LLVM code that calls a row kernel.

Numba compiles each kernel once, for all graphs and predictions. A graph's code holds only the
kernel's name, which `load` resolves.
"""

from collections.abc import Sequence

from llvmlite import ir
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.np.arrayobj import populate_array
from pytensor.graph import Apply, Op

from bayes_extremes.inference.backend._machine_code import KERNEL, MATRIX, RESULTS
from bayes_extremes.inference.backend._writer import INTEGER, ONE, Elements, Writer


def _as_matrix(writer: Writer, array: Elements) -> ir.Value:
    """An array in memory as Numba passes it. Numba does not own it, and so does not free it."""
    context = cpu_target.target_context
    matrix, strides = context.make_array(MATRIX)(context, writer.builder), [INTEGER(8)] * 2
    strides[0] = writer.builder.mul(array.shape[1], strides[1])
    populate_array(matrix, array.pointer, list(array.shape), strides, strides[1], None)
    return matrix._getvalue()  # noqa: SLF001


def call_kernel(op: Op, writer: Writer, node: Apply, inputs: Sequence[Elements]) -> list[Elements]:
    """Give the values and the Jacobian's rows of a `KernelOp`."""
    builder, context, (table, *rows) = writer.builder, cpu_target.target_context, inputs
    length = next((row.shape[0] for row in rows if row.shape), ONE)
    arguments = writer.empty([INTEGER(len(rows)), length])
    for i, row in enumerate(rows):
        if row.shape:
            writer.require_equal(row.shape[0], length)
        with writer.loops([length]) as index:
            writer.put(arguments, [INTEGER(i), *index], row.at(index[: len(row.shape)]))
    matrices = [_as_matrix(writer, a if a.pointer else writer.copy(a)) for a in (arguments, table)]
    values = writer.empty([length])
    signature = context.call_conv.get_function_type(RESULTS, [MATRIX] * 2)
    name = f"{KERNEL}{op.module}.{op.function}"
    function = cgutils.get_or_insert_function(builder.module, signature, name)
    status, results = context.call_conv.call_function(
        builder, function, RESULTS, [MATRIX] * 2, matrices
    )
    writer.require(builder.not_(status.is_error))
    for i, target in enumerate([values, arguments]):  # the Jacobian takes the arguments' place
        result = context.make_array(RESULTS[i])(context, builder, builder.extract_value(results, i))
        writer.copy(writer.view(result.data, target.shape), target)
        writer.call("NRT_MemInfo_release", ir.VoidType(), result.meminfo)
    starts = [builder.mul(INTEGER(i), length) for i in range(len(rows))]
    slopes = [builder.gep(arguments.pointer, [start]) for start in starts]
    return [values, *(writer.view(row, [length], arguments.blocks) for row in slopes)]
