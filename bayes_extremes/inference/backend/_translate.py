"""From a PyMC graph to one C function in an object file."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import llvmlite.binding as llvm
import numba
import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from llvmlite import ir
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.ccallback import CFunc
from numba.core.typing import Context, Signature
from numba.extending import intrinsic
from pymc.pytensorf import compile as compile_graph
from pytensor.compile.sharedvalue import SharedVariable
from pytensor.graph import Op, graph_replace, rewrite_graph
from pytensor.graph.traversal import graph_inputs, toposort
from pytensor.scalar.math import Erfcx

from bayes_extremes.inference.backend._machine_code import Layout, Variables, target_machine
from bayes_extremes.ops.internal import Array
from bayes_extremes.ops.internal_graphs import Tensor

# Code that is not portable points into the function that it came from, which must stay alive.
_kept_alive: list[CFunc] = []

_SOURCE = """
def log_density(count, point, out, logp, header):
    position = written = 0
{arguments}
    values = ({names},)  # Numba cannot pass over 30 arguments one by one inside a try
    try:
        results = function(*values)
    except Exception:
        return 1
    logp[0] = results[0].item()
{outputs}
    for i in range(position):
        if not np.isfinite(out[i]):
            return 3
    return 0 if np.isfinite(logp[0]) else 4
"""


@dataclass(frozen=True)
class Formulas:
    """A graph's log-density, gradient and parameters, as functions of its ``free`` coordinates."""

    free: list[Tensor]
    outputs: list[Tensor]


def formulas_of(graph: pm.Model) -> Formulas:
    """Derive the formulas as PyMC does: the log-density is stabilised, then differentiated."""
    free = list(graph.value_vars)
    logp = rewrite_graph(graph.logp(), include=["canonicalize", "stabilize"])
    derived = graph.replace_rvs_by_values([*graph.free_RVs, *graph.deterministics])
    return Formulas(free, [logp, *pytensor.grad(logp, free), *derived])


def _erfcx(x: Tensor) -> Tensor:
    """exp(x^2) erfc(x), by its asymptotic series where erfc is about to underflow."""
    y = 1 / (2 * x**2)
    series = (1 - y * (1 - 3 * y * (1 - 5 * y * (1 - 7 * y)))) / (x * math.sqrt(math.pi))
    return pt.switch(x < 25, pt.exp(x**2) * pt.erfc(x), series)


def rewritten(
    outputs: list[Tensor], rule: Callable[[Op, list[Tensor]], Tensor | None]
) -> list[Tensor]:
    """Return a graph in which ``rule(op, inputs)`` replaces each node for which it is not None."""
    new: dict[Tensor, Tensor] = {}
    for node in toposort(outputs):
        inputs = [new.get(variable, variable) for variable in node.inputs]
        if (replacement := rule(node.op, inputs)) is not None:
            new[node.outputs[0]] = replacement
        elif any(variable in new for variable in node.inputs):
            new.update(zip(node.outputs, node.clone_with_new_inputs(inputs).outputs, strict=True))
    return [new.get(output, output) for output in outputs]


def _without_scipy(outputs: list[Tensor]) -> list[Tensor]:
    """Spell out ``erfcx``, which a truncated normal needs.

    PyTensor finds SciPy's version through the Python interpreter, which stored code cannot reach.
    """

    def rule(op: Op, inputs: list[Tensor]) -> Tensor | None:
        return _erfcx(*inputs) if isinstance(getattr(op, "scalar_op", None), Erfcx) else None

    return rewritten(outputs, rule)


@intrinsic
def _pointer(
    context: Context, address: numba.types.Type, offset: numba.types.Type
) -> tuple[Signature, Callable[..., ir.Value]]:
    """The pointer that lies ``offset`` bytes after an address or another pointer."""

    def build(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: list[ir.Value]
    ) -> ir.Value:
        base = args[0]
        if isinstance(address, numba.types.CPointer):
            base = builder.ptrtoint(base, args[1].type)
        return builder.inttoptr(builder.add(base, args[1]), cgutils.voidptr_t)

    return numba.types.voidptr(address, numba.int64), build


@numba.njit
def _put(out: Array, written: int, count: int, values: Array) -> int:
    for value in values.flat:
        if written < count:
            out[written] = value
            written += 1
    return written


def _source(inputs: list[Tensor], free: list[Tensor], outputs: int) -> str:
    """The C function's Python source, which views the header and the point as arrays."""
    lines, cursor = [], 1
    for i, item in enumerate([*inputs, *free]):
        is_input = i < len(inputs)
        place = f"pointer(header[{cursor}], 0)" if is_input else "pointer(point, 8 * position)"
        cursor += is_input
        shape = "".join(f"header[{cursor + axis}], " for axis in range(item.ndim))
        cursor += item.ndim
        lines.append(f"    a{i} = carray({place}, ({shape}), np.{item.dtype})")
        if not is_input:
            lines.append(f"    position += a{i}.size")
    return _SOURCE.format(
        arguments="\n".join(lines),
        names=", ".join(f"a{i}" for i in range(len(inputs) + len(free))),
        outputs="\n".join(
            f"    written = put(out, written, count, results[{i}])" for i in range(1, outputs)
        ),
    )


def _object_code(function: CFunc) -> tuple[bytes, list[str], bool]:
    """Emit the function with all else made private, so that no two models share a symbol."""
    text = function.inspect_llvm()
    module = llvm.parse_assembly(text)
    imports = []
    for item in [*module.functions, *module.global_variables]:
        if item.name.startswith("llvm.") or item.name == function.native_name:
            continue
        if item.is_declaration:
            imports.append(item.name)
        else:
            item.linkage = "internal"
    # A dynamic global is an address in this process, which another cannot use.
    portable = "numba.dynamic.globals" not in text
    return target_machine().emit_object(module), imports, portable


def translate(graph: pm.Model, formulas: Formulas) -> tuple[Layout, bytes]:
    """Compile ``int f(count, point, out, logp, header)``, which is nutpie's signature.

    ``point`` holds the free variables. ``out`` receives the first ``count`` of: the gradient,
    then the parameters. ``header`` holds the function's own address, each input's address
    and shape, then each free variable's shape.
    The result is 0, or positive where the density cannot be evaluated.
    """
    free, outputs = formulas.free, _without_scipy(formulas.outputs)
    data = [item for item in graph_inputs(outputs) if isinstance(item, SharedVariable)]
    data.sort(key=lambda item: item.name)
    inputs = [item.type(item.name) for item in data]
    outputs = graph_replace(outputs, dict(zip(data, inputs, strict=True)), strict=False)
    with graph:
        compiled = compile_graph([*inputs, *free], outputs, mode="NUMBA", on_unused_input="ignore")
    scope = {"function": compiled.vm.jit_fn, "pointer": _pointer, "put": _put}
    scope |= {"carray": numba.carray, "np": np}
    exec(_source(inputs, free, len(outputs)), scope)
    doubles, integers = numba.types.CPointer(numba.float64), numba.types.CPointer(numba.int64)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaWarning)
        signature = numba.int64(numba.int64, doubles, doubles, doubles, integers)
        function = numba.cfunc(signature)(scope["log_density"])
    code, imports, portable = _object_code(function)
    if not portable:
        _kept_alive.append(function)

    def with_dims(variables: list[Tensor]) -> Variables:
        return [(v.name, list(graph.named_vars_to_dims.get(v.name, ()))) for v in variables]

    layout = Layout(
        entry=function.native_name,
        inputs=[(item.name, item.dtype) for item in inputs],
        free=[(f"{name}_raw__", dims) for name, dims in with_dims(graph.free_RVs)],
        derived=with_dims([*graph.free_RVs, *graph.deterministics]),
        imports=imports,
        portable=portable,
    )
    return layout, code
