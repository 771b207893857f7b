"""LLVM code for PyTensor's array ops.

Most results are not computed here. They are `Elements` that say how to compute one element from
the inputs, so a chain of ops becomes one loop wherever its end is stored or summed.
"""

import functools
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pytensor.scalar as ps
from llvmlite import ir
from numba.core import cgutils
from pytensor.compile.ops import TypeCastingOp
from pytensor.graph import Apply, Op
from pytensor.raise_op import CheckAndRaise
from pytensor.tensor import basic, subtensor
from pytensor.tensor.elemwise import CAReduce, DimShuffle, Elemwise
from pytensor.tensor.extra_ops import CumOp
from pytensor.tensor.math import Argmax, Dot
from pytensor.tensor.shape import Reshape, Shape, Shape_i, SpecifyShape

from bayes_extremes.inference.backend._kernel_call import call_kernel
from bayes_extremes.inference.backend._machine_code import UnusableCode
from bayes_extremes.inference.backend._scalar_ops import is_true, scalar
from bayes_extremes.inference.backend._writer import (
    DOUBLE,
    INTEGER,
    ONE,
    ZERO,
    Elements,
    Index,
    Writer,
    blocks_of,
)
from bayes_extremes.ops.internal_graphs import KernelOp, Tensor

type Arrays = Sequence[Elements]


def constant(writer: Writer, data: np.ndarray) -> Elements:
    """The elements of a constant."""
    lengths, numbers = tuple(map(INTEGER, data.shape)), data.astype(float).ravel().tolist()
    if len(numbers) == 1:
        return Elements(lengths, lambda _: DOUBLE(numbers[0]))
    module, values = writer.builder.module, ir.ArrayType(DOUBLE, len(numbers))(numbers)
    stored = cgutils.global_constant(module, module.get_unique_name("constant"), values)
    return writer.view(stored.bitcast(DOUBLE.as_pointer()), lengths)


def _spread(writer: Writer, array: Elements, variable: Tensor, lengths: Index) -> Elements:
    """Broadcast an array as PyTensor does: only along axes that are known to be of length 1."""
    single = getattr(variable.type, "broadcastable", ())
    skip = len(lengths) - len(single)
    for own, length, is_single in zip(array.shape, lengths[skip:], single, strict=True):
        if not is_single:
            writer.require_equal(own, length)

    def at(index: Index) -> ir.Value:
        return array.at([ZERO if one else i for i, one in zip(index[skip:], single, strict=True)])

    return Elements(tuple(lengths), at, array.blocks)


def _together(writer: Writer, arrays: Arrays, variables: Sequence[Tensor]) -> list[Elements]:
    """Broadcast arrays against each other."""
    lengths = [ONE] * max(len(array.shape) for array in arrays)
    pairs = list(zip(arrays, variables, strict=True))
    for array, variable in pairs:
        for axis in range(-len(array.shape), 0):
            if not variable.type.broadcastable[axis]:
                lengths[axis] = array.shape[axis]
    return [_spread(writer, array, variable, lengths) for array, variable in pairs]


def _vector(writer: Writer, numbers: Sequence[ir.Value]) -> Elements:
    result = writer.empty([INTEGER(len(numbers))])
    for i, number in enumerate(numbers):
        writer.put(result, [INTEGER(i)], number)
    return result


def _lengths(writer: Writer, numbers: Sequence[ir.Value]) -> list[ir.Value]:
    lengths = [writer.integer(number) for number in numbers]
    for length in lengths:
        writer.require(writer.builder.icmp_signed(">=", length, ZERO))
    return lengths


def _items(vector: Elements, count: int) -> list[ir.Value]:
    return [vector.at([INTEGER(i)]) for i in range(count)]


@functools.singledispatch
def apply(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    """Give the outputs of one node. Raise `UnusableCode` if its op is not provided for."""
    raise UnusableCode(f"there is no machine code for the op {op}")


apply.register(KernelOp, call_kernel)


@apply.register(TypeCastingOp)
@apply.register(basic.ScalarFromTensor)
@apply.register(basic.TensorFromScalar)
def _same(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    return inputs[:1]


@apply.register(SpecifyShape)
def _specify_shape(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    for own, length, variable in zip(inputs[0].shape, inputs[1:], node.inputs[1:], strict=True):
        if hasattr(variable, "dtype"):  # it is None for an axis of any length
            writer.require_equal(own, writer.integer(length.at([])))
    return inputs[:1]


@apply.register(CheckAndRaise)
def _check(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    for condition in inputs[1:]:
        writer.require(is_true(writer, condition.at([])))
    return inputs[:1]


@apply.register(Elemwise)
@apply.register(ps.ScalarOp)
def _elementwise(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    arrays, scalar_op = _together(writer, inputs, node.inputs), getattr(op, "scalar_op", op)

    def at(index: Index) -> ir.Value:
        return scalar(writer, scalar_op, [array.at(index) for array in arrays], node.out.dtype)

    return [Elements(arrays[0].shape, at, blocks_of(arrays))]


@apply.register(DimShuffle)
def _shuffle(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    (array,), order = inputs, list(op.new_order)
    axes = range(len(array.shape))
    for axis in op.drop:
        writer.require_equal(array.shape[axis], ONE)

    def at(index: Index) -> ir.Value:
        return array.at([index[order.index(axis)] if axis in order else ZERO for axis in axes])

    return [Elements(tuple(ONE if a == "x" else array.shape[a] for a in order), at, array.blocks)]


@apply.register(Shape)
def _shape(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    return [_vector(writer, [writer.builder.sitofp(n, DOUBLE) for n in inputs[0].shape])]


@apply.register(Shape_i)
def _length(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    return [Elements((), lambda _: writer.builder.sitofp(inputs[0].shape[op.i], DOUBLE))]


@apply.register(basic.MakeVector)
def _make_vector(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    return [_vector(writer, [array.at([]) for array in inputs])]


@apply.register(basic.Alloc)
def _alloc(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    lengths = _lengths(writer, [length.at([]) for length in inputs[1:]])
    return [_spread(writer, inputs[0], node.inputs[0], lengths)]


@apply.register(basic.ARange)
def _arange(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    builder, (start, stop, step) = writer.builder, (array.at([]) for array in inputs)
    count = writer.call("llvm.ceil.f64", DOUBLE, builder.fdiv(builder.fsub(stop, start), step))

    def at(index: Index) -> ir.Value:
        return builder.fadd(start, builder.fmul(step, builder.sitofp(index[0], DOUBLE)))

    return [
        Elements((writer.integer(writer.call("llvm.maxnum.f64", DOUBLE, count, DOUBLE(0))),), at)
    ]


@apply.register(Reshape)
def _reshape(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    builder, array = writer.builder, inputs[0] if inputs[0].pointer else writer.copy(inputs[0])
    asked = [writer.integer(number) for number in _items(inputs[1], op.ndim)]
    size = writer.size(array.shape)
    others = writer.call("llvm.smax.i64", INTEGER, builder.neg(writer.size(asked)), ONE)
    rest = builder.sdiv(size, others)  # what a length of -1 stands for
    lengths = [builder.select(builder.icmp_signed("<", n, ZERO), rest, n) for n in asked]
    writer.require_equal(size, writer.size(lengths))
    return [writer.view(array.pointer, lengths, array.blocks)]


def _moved(writer: Writer, index: Index, axis: int, step: ir.Value) -> Index:
    return [writer.builder.add(i, step) if a == axis else i for a, i in enumerate(index)]


@apply.register(basic.Join)
def _join(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    starts, lengths = [ZERO], list(inputs[0].shape)
    for array in inputs:
        starts.append(writer.builder.add(starts[-1], array.shape[op.axis]))
        for axis in set(range(len(lengths))) - {op.axis}:
            writer.require_equal(lengths[axis], array.shape[axis])
    lengths[op.axis] = starts.pop()
    result = writer.empty(lengths)
    for array, start in zip(inputs, starts, strict=True):
        with writer.loops(array.shape) as index:
            writer.put(result, _moved(writer, index, op.axis, start), array.at(index))
    return [result]


@apply.register(basic.Split)
def _split(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    whole, axis, start, parts = inputs[0], op.axis, ZERO, []

    def at(start: ir.Value, index: Index) -> ir.Value:
        return whole.at(_moved(writer, index, axis, start))

    for length in _lengths(writer, _items(inputs[1], op.len_splits)):
        lengths = (*whole.shape[:axis], length, *whole.shape[axis + 1 :])
        parts.append(Elements(lengths, functools.partial(at, start), whole.blocks))
        start = writer.builder.add(start, length)
    writer.require_equal(start, whole.shape[axis])
    return parts


def _reduced(
    writer: Writer, array: Elements, axes: Sequence[int], op: ps.ScalarOp, dtype: str
) -> Elements:
    """Combine the elements along some axes, reading them in C order."""
    builder, kept = writer.builder, [a for a in range(len(array.shape)) if a not in axes]
    neutral = DOUBLE(1.0 if isinstance(op, ps.AND) else float(op.identity))
    result = writer.copy(Elements(tuple(array.shape[a] for a in kept), lambda _: neutral))
    outer_axes = kept[-1] + 1 if kept else 0
    with writer.loops(array.shape[:outer_axes]) as outer:
        place = [outer[axis] for axis in kept]
        total = cgutils.alloca_once_value(builder, result.at(place))
        with writer.loops(array.shape[outer_axes:]) as inner:
            numbers = [builder.load(total), array.at([*outer, *inner])]
            if isinstance(op, ps.Add):  # a sum that may be reordered can be vectorised
                builder.store(builder.fadd(*numbers, flags=["reassoc"]), total)
            else:
                builder.store(scalar(writer, op, numbers, dtype), total)
        writer.put(result, place, builder.load(total))
    return result


@apply.register(CAReduce)
def _reduce(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    axes = range(len(inputs[0].shape)) if op.axis is None else op.axis
    return [_reduced(writer, inputs[0], axes, op.scalar_op, node.out.dtype)]


@apply.register(Dot)
def _dot(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    left, right = inputs
    writer.require_equal(left.shape[1], right.shape[0])
    products = Elements(
        (left.shape[0], right.shape[1], left.shape[1]),
        lambda i: writer.builder.fmul(left.at([i[0], i[2]]), right.at([i[2], i[1]])),
    )
    return [_reduced(writer, products, [2], ps.add, node.out.dtype)]


@apply.register(Argmax)
def _argmax(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    builder, (array,) = writer.builder, inputs
    if node.out.ndim:
        raise UnusableCode("there is no machine code for an argmax along one of several axes")
    best = cgutils.alloca_once_value(builder, DOUBLE(-np.inf))
    place = cgutils.alloca_once_value(builder, ZERO)
    with writer.loops(array.shape) as index:
        number = array.at(index)
        writer.require(builder.fcmp_ordered("ord", number, number))
        with builder.if_then(builder.fcmp_ordered(">", number, builder.load(best))):
            builder.store(number, best)
            builder.store(writer.offset(array.shape, index), place)
    return [Elements((), lambda _: builder.sitofp(builder.load(place), DOUBLE))]


@apply.register(CumOp)
def _accumulate(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    builder, result = writer.builder, writer.copy(inputs[0])
    combine = builder.fadd if op.mode == "add" else builder.fmul
    with writer.loops(_moved(writer, result.shape, op.axis, INTEGER(-1))) as index:
        following = _moved(writer, index, op.axis, ONE)
        writer.put(result, following, combine(result.at(index), result.at(following)))
    return [result]


def _sliced(writer: Writer, length: ir.Value, part: slice) -> tuple[ir.Value, ir.Value, ir.Value]:
    """The start, step and length of a slice whose ends are `Elements`, by Python's rules."""
    builder = writer.builder
    step = ONE if part.step is None else writer.integer(part.step.at([]))
    if not isinstance(step, ir.Constant):
        raise UnusableCode("there is no machine code for a slice whose step varies")
    forward = step.constant > 0
    low, high = (ZERO, length) if forward else (INTEGER(-1), builder.sub(length, ONE))

    def end(given: Elements | None, default: ir.Value) -> ir.Value:
        if given is None:
            return default
        place = writer.call(
            "llvm.smax.i64", INTEGER, _from_start(writer, given.at([]), length), low
        )
        return writer.call("llvm.smin.i64", INTEGER, place, high)

    start, stop = (
        end(part.start, low if forward else high),
        end(part.stop, high if forward else low),
    )
    reach = builder.add(builder.sub(stop, start), INTEGER(step.constant - (1 if forward else -1)))
    return start, step, writer.call("llvm.smax.i64", INTEGER, builder.sdiv(reach, step), ZERO)


def _from_start(writer: Writer, number: ir.Value, length: ir.Value) -> ir.Value:
    builder, place = writer.builder, writer.integer(number)
    return builder.select(builder.icmp_signed("<", place, ZERO), builder.add(place, length), place)


def _selection(
    writer: Writer, op: Op, whole: Index, indices: Arrays, variables: Sequence[Tensor]
) -> tuple[tuple[ir.Value, ...], Callable[[Index], Index]]:
    """The shape of an indexed part, and the map from its indices to those of the whole."""
    builder = writer.builder
    entries = [*op.idx_list, *[slice(None)] * (len(whole) - len(op.idx_list))]
    parts = subtensor.unflatten_index_variables(indices, entries)
    axes = [axis for axis, entry in enumerate(entries) if not isinstance(entry, slice)]
    given: list[Tensor] = [variables[entries[axis]] for axis in axes]
    picks = _together(writer, [parts[axis] for axis in axes], given) if axes else []
    picked = picks[0].shape if picks else ()
    if any(v.dtype == "bool" for v in given) or (
        picked and any(b - a > 1 for a, b in pairwise(axes))
    ):
        raise UnusableCode("there is no machine code for a mask, or for indices on separate axes")
    slices = {a: _sliced(writer, whole[a], parts[a]) for a in range(len(whole)) if a not in axes}
    lengths, first = [length for _, _, length in slices.values()], axes[0] if axes else 0
    last = first + len(picked)

    def source(index: Index) -> Index:
        places, others = {}, [*index[:first], *index[last:]]
        for (axis, (start, step, _)), i in zip(slices.items(), others, strict=True):
            places[axis] = builder.add(start, builder.mul(step, i))
        for axis, pick in zip(axes, picks, strict=True):
            places[axis] = _from_start(writer, pick.at(index[first:last]), whole[axis])
            writer.require(builder.icmp_unsigned("<", places[axis], whole[axis]))
        return [places[axis] for axis in range(len(whole))]

    return (*lengths[:first], *picked, *lengths[first:]), source


@apply.register(subtensor.Subtensor)
@apply.register(subtensor.AdvancedSubtensor)
def _take(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    lengths, source = _selection(writer, op, inputs[0].shape, inputs[1:], node.inputs[1:])
    return [Elements(lengths, lambda index: inputs[0].at(source(index)), blocks_of(inputs))]


@apply.register(subtensor.IncSubtensor)
@apply.register(subtensor.AdvancedIncSubtensor)
def _change(op: Op, writer: Writer, node: Apply, inputs: Arrays) -> Arrays:
    result = writer.copy(inputs[0])
    before = inputs[0] if getattr(op, "ignore_duplicates", False) else result
    lengths, source = _selection(writer, op, result.shape, inputs[2:], node.inputs[2:])
    changes = _spread(writer, inputs[1], node.inputs[1], lengths)
    with writer.loops(lengths) as index:
        place, number = source(index), changes.at(index)
        if not op.set_instead_of_inc:
            number = writer.builder.fadd(before.at(place), number)
        writer.put(result, place, number)
    return [result]
