"""From a PyMC graph to one C function in an object file."""

import warnings
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
import pytensor
from numba.core import cgutils
from numba.extending import intrinsic
from pymc.pytensorf import compile as compile_graph
from pytensor.compile.sharedvalue import SharedVariable
from pytensor.graph import graph_replace, rewrite_graph
from pytensor.graph.traversal import graph_inputs

from bayes_extremes.inference._machine_code import Layout, target_machine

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


@intrinsic
def _pointer(context: Any, address: Any, offset: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        base = args[0]
        if isinstance(address, numba.types.CPointer):
            base = builder.ptrtoint(base, args[1].type)
        return builder.inttoptr(builder.add(base, args[1]), cgutils.voidptr_t)

    return numba.types.voidptr(address, numba.int64), build


@numba.njit
def _put(out: Any, written: int, count: int, values: Any) -> int:
    for value in values.flat:
        if written < count:
            out[written] = value
            written += 1
    return written


def _source(inputs: list[Any], free: list[Any], outputs: int) -> str:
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


def _object_code(function: Any) -> tuple[bytes, list[str], bool]:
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


def translate(graph: Any) -> tuple[Layout, bytes]:
    """Compile ``int f(count, point, out, logp, header)``, which is nutpie's signature.

    ``point`` holds the free variables. ``out`` receives the first ``count`` of: the gradient,
    then the parameters. ``header`` holds the function's own address, each input's address
    and shape, then each free variable's shape.
    The result is 0, or positive where the density cannot be evaluated.
    """
    free = list(graph.value_vars)
    logp = rewrite_graph(graph.logp(), include=["canonicalize", "stabilize"])
    reported = [*graph.free_RVs, *graph.deterministics]
    derived = graph.replace_rvs_by_values(reported)
    outputs = [logp, *pytensor.grad(logp, free), *derived]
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

    def with_dims(variables: list[Any]) -> list[tuple[str, list[str]]]:
        return [(v.name, list(graph.named_vars_to_dims.get(v.name, ()))) for v in variables]

    layout = Layout(
        entry=function.native_name,
        inputs=[(item.name, item.dtype) for item in inputs],
        free=[(f"{name}_raw__", dims) for name, dims in with_dims(graph.free_RVs)],
        derived=with_dims(reported),
        imports=imports,
        portable=portable,
    )
    return layout, code
