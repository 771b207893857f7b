"""From a PyMC graph to C functions in an object file.

The graph is written straight as LLVM code. PyTensor's own way, through Numba, compiles each node
as a function and then all of them again, which takes twenty times as long.
"""

import functools
import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import llvmlite.binding as llvm
import numpy as np
import pymc as pm
import pytensor
from llvmlite import ir
from numba.core import cgutils
from pytensor.compile.builders import OpFromGraph
from pytensor.compile.rewriting import inline_ofg_node
from pytensor.compile.sharedvalue import SharedVariable
from pytensor.graph import Apply, Constant, FunctionGraph, graph_replace, rewrite_graph
from pytensor.graph.traversal import ancestors, graph_inputs
from pytensor.tensor.elemwise import CAReduce, Elemwise

from bayes_extremes.inference.backend._array_ops import apply, constant
from bayes_extremes.inference.backend._machine_code import (
    EXPAND,
    LOG_DENSITY,
    Layout,
    Variables,
    target_machine,
)
from bayes_extremes.inference.backend._writer import (
    DOUBLE,
    INTEGER,
    ZERO,
    Elements,
    Writer,
    blocks_of,
)
from bayes_extremes.ops.internal_graphs import Tensor

_DOUBLES, _INTEGERS = DOUBLE.as_pointer(), INTEGER.as_pointer()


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


def _simplified(inputs: list[Tensor], outputs: list[Tensor]) -> FunctionGraph:
    """Rewrite as PyMC does before it compiles, but for what serves PyTensor's own back ends."""
    graph = FunctionGraph(inputs, outputs)
    wanted = ["fast_run", "local_check_parameter_to_ninf_switch"]
    unwanted = ["cxx_only", "BlasOpt", "fusion", "inplace", "local_uint_constant_indices"]
    rewrite_graph(graph, include=wanted, exclude=unwanted)
    while nested := [node for node in graph.toposort() if isinstance(node.op, OpFromGraph)]:
        graph.replace_all(zip(nested[0].outputs, inline_ofg_node(nested[0]), strict=True))
    return graph


def _needs_storing(graph: FunctionGraph, variable: Tensor) -> bool:
    """Whether a result would be computed repeatedly if it were left to the loops that use it."""
    if not isinstance(variable.owner.op, Elemwise):
        return False
    (user, _), *others = graph.clients[variable]
    if others or not isinstance(user.op, Elemwise | CAReduce):
        return True
    return isinstance(user.op, Elemwise) and user.out.broadcastable != variable.broadcastable


def _evaluate(
    writer: Writer, graph: FunctionGraph, inputs: Sequence[Elements], *stages: Sequence[Tensor]
) -> Iterator[list[Elements]]:
    """Give the outputs of each stage in turn, after writing the code of the nodes that they need.

    Each array is freed once nothing needs it.
    """
    known = dict(zip(graph.inputs, inputs, strict=True))
    uses = Counter({variable: len(users) for variable, users in graph.clients.items()})

    def elements(variable: Tensor) -> Elements:
        if isinstance(variable, Constant):
            return constant(writer, np.asarray(0 if variable.data is None else variable.data))
        return known[variable]

    def write(node: Apply) -> None:
        results = apply(node.op, writer, node, [elements(item) for item in node.inputs])
        for variable, result in zip(node.outputs, results, strict=True):
            if all(getattr(variable.type, "broadcastable", ())):
                known[variable] = _computed(result)
            elif uses[variable]:
                known[variable] = writer.copy(result) if _needs_storing(graph, variable) else result
        uses.subtract(node.inputs)
        for variable in node.inputs:
            if not uses[variable]:
                known.pop(variable, None)
        writer.release(blocks_of(known.values()))

    waiting = graph.toposort()
    for outputs in stages:
        needed = {variable.owner for variable in ancestors(outputs)}
        for node in filter(needed.__contains__, waiting):
            write(node)
        waiting = [node for node in waiting if node not in needed]
        yield [elements(output) for output in outputs]


def _computed(single: Elements) -> Elements:
    """An array of one element, which is computed here and now."""
    number = single.at([ZERO] * len(single.shape))
    return Elements(single.shape, lambda _: number)


def _write_log_density(module: ir.Module, graph: FunctionGraph, free: int) -> ir.Function:
    """Write the function of a graph whose last ``free`` inputs are the coordinates."""
    kind = ir.FunctionType(INTEGER, [INTEGER, _DOUBLES, _DOUBLES, _DOUBLES, _INTEGERS])
    function = ir.Function(module, kind, LOG_DENSITY)
    function.attributes.add("noinline")
    writer, (count, point, out, logp, header) = Writer(function), function.args
    builder, inputs = writer.builder, []
    entries = (builder.load(builder.gep(header, [INTEGER(i)])) for i in itertools.count())
    for variable in graph.inputs[:-free]:
        pointer = builder.inttoptr(next(entries), _DOUBLES)
        inputs.append(writer.view(pointer, [next(entries) for _ in range(variable.ndim)]))
    for variable in graph.inputs[-free:]:
        inputs.append(writer.view(point, [next(entries) for _ in range(variable.ndim)]))
        point = builder.gep(point, [writer.size(inputs[-1].shape)])

    def require_finite(number: ir.Value) -> None:
        size = writer.call("llvm.fabs.f64", DOUBLE, number)
        writer.require(builder.fcmp_ordered("<", size, DOUBLE(np.inf)))

    def write_out(outputs: Sequence[Elements], start: ir.Value, *, finite: bool) -> None:
        for output in outputs:
            end = builder.add(start, writer.size(output.shape))
            with builder.if_then(builder.icmp_signed("<=", end, count)):
                written = writer.copy(output, writer.view(builder.gep(out, [start]), output.shape))
                if finite:
                    with writer.loops(written.shape) as index:
                        require_finite(written.at(index))
            start = end

    # The parameters come first, so that `expand` can stop before the likelihood.
    stages = _evaluate(writer, graph, inputs, graph.outputs[1 + free :], graph.outputs[: 1 + free])
    dimensions = functools.reduce(builder.add, (writer.size(x.shape) for x in inputs[-free:]))
    write_out(next(stages), dimensions, finite=False)
    writer.finish_if(cgutils.is_null(builder, logp))
    log_density, *gradient = next(stages)
    builder.store(value := log_density.at([]), logp)
    require_finite(value)
    write_out(gradient, ZERO, finite=True)
    writer.finish()
    return function


def _write_expand(module: ir.Module, log_density: ir.Function) -> None:
    """Write one draw: the parameters, and the coordinates in the gradient's place."""
    kind = ir.FunctionType(INTEGER, [INTEGER, INTEGER, _DOUBLES, _DOUBLES, _INTEGERS])
    function = ir.Function(module, kind, EXPAND)
    dimensions, count, point, out, header = function.args
    builder = ir.IRBuilder(function.append_basic_block())
    status = builder.call(log_density, [count, point, out, _DOUBLES(None), header])
    cgutils.memcpy(builder, out, point, dimensions)
    builder.ret(status)


def _object_code(source: ir.Module) -> tuple[bytes, list[str]]:
    """Optimise a module for this processor. Give its object file, and the symbols that it needs."""
    machine = target_machine()
    source.triple, source.data_layout = llvm.get_process_triple(), str(machine.target_data)
    module = llvm.parse_assembly(str(source))
    module.verify()
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_unrolling = tuning.loop_interleaving = False  # they double the time, to no gain
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    declared = [item.name for item in module.functions if item.is_declaration]
    return machine.emit_object(module), [name for name in declared if not name.startswith("llvm.")]


def translate(graph: pm.Model, formulas: Formulas) -> tuple[Layout, bytes]:
    """Compile the two functions that nutpie calls.

    In ``int log_density(count, point, out, logp, header)``, ``point`` holds the free variables.
    ``out`` receives the first ``count`` of: the gradient, then the parameters. ``header`` holds
    each input's address and shape, then each free variable's shape. The result is 0, or 1 where the
    density cannot be evaluated. ``int expand(dimensions, count, point, out, header)`` gives the
    coordinates and the parameters, without evaluating the density.

    Raises
    ------
    UnusableCode
        If the graph has an op that `_array_ops` or `_scalar_ops` does not provide for.
    """
    free, outputs = formulas.free, formulas.outputs
    data = [item for item in graph_inputs(outputs) if isinstance(item, SharedVariable)]
    data.sort(key=lambda item: item.name)
    inputs = [item.type(item.name) for item in data]
    outputs = graph_replace(outputs, dict(zip(data, inputs, strict=True)), strict=False)
    module, simple = ir.Module(), _simplified([*inputs, *free], outputs)
    _write_expand(module, _write_log_density(module, simple, len(free)))
    code, imports = _object_code(module)

    def with_dims(variables: list[Tensor]) -> Variables:
        return [(v.name, list(graph.named_vars_to_dims.get(v.name, ()))) for v in variables]

    layout = Layout(
        inputs=[item.name for item in inputs],
        free=[(f"{name}_raw__", dims) for name, dims in with_dims(graph.free_RVs)],
        derived=with_dims([*graph.free_RVs, *graph.deterministics]),
        imports=imports,
    )
    return layout, code
