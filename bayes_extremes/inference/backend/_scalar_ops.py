"""LLVM code for PyTensor's scalar ops, which are looked up by the name of their class."""

import functools
import math
from collections.abc import Callable, Sequence

import pytensor.tensor as pt
from llvmlite import ir
from pytensor.graph.traversal import toposort
from pytensor.scalar import ScalarOp

from bayes_extremes.inference.backend._machine_code import UnusableCode
from bayes_extremes.inference.backend._writer import DOUBLE, Writer
from bayes_extremes.ops.internal_graphs import Tensor

_INSTRUCTIONS = {"Add": "fadd", "Sub": "fsub", "Mul": "fmul", "TrueDiv": "fdiv"}
_COMPARISONS = {"LT": "<", "LE": "<=", "GT": ">", "GE": ">=", "EQ": "=="}
_LOGIC = {"AND": "and_", "OR": "or_", "XOR": "xor"}
_INTRINSICS = {"Abs": "fabs", "RoundHalfToEven": "rint"} | {
    name: name.lower()
    for name in (
        *("Exp", "Exp2", "Log", "Log2", "Log10", "Sqrt", "Pow", "Sin", "Cos"),
        *("Floor", "Ceil", "Trunc"),
    )
}
_C_FUNCTIONS = {"GammaLn": "lgamma", "Gamma": "tgamma", "ArcTan": "atan", "ArcSinh": "asinh"} | {
    name: name.lower() for name in ("Log1p", "Expm1", "Erf", "Erfc", "Tan", "Tanh", "Sinh", "Cosh")
}


def _erfcx(x: Tensor) -> Tensor:
    """exp(x^2) erfc(x), by its asymptotic series where erfc is about to underflow."""
    y = 1 / (2 * x**2)
    series = (1 - y * (1 - 3 * y * (1 - 5 * y * (1 - 7 * y)))) / (x * math.sqrt(math.pi))
    return pt.switch(x < 25, pt.exp(x**2) * pt.erfc(x), series)


def _digamma(x: Tensor) -> Tensor:
    """For positive x: ten steps of the recurrence, then the asymptotic series."""
    far = x + 10
    y = 1 / far**2
    series = y * (1 / 12 - y * (1 / 120 - y * (1 / 252 - y * (1 / 240 - y / 132))))
    value = pt.log(far) - 0.5 / far - series - sum(1 / (x + k) for k in range(10))
    return pt.switch(x > 0, value, math.nan)


# Ops that are spelled out in simpler ones. A maximum or minimum is NaN if either argument is.
_FORMULAS: dict[str, Callable[..., Tensor]] = {
    "Clip": lambda x, low, high: pt.switch(x < low, low, pt.switch(x > high, high, x)),
    "Erfcx": _erfcx,
    "Identity": lambda x: x,
    "IntDiv": lambda x, y: pt.floor(x / y),
    "IsInf": lambda x: pt.eq(abs(x), math.inf),
    "IsNan": lambda x: pt.neq(x, x),
    "Log1mexp": lambda x: pt.switch(x < -math.log(2), pt.log1p(-pt.exp(x)), pt.log(-pt.expm1(x))),
    "Maximum": lambda x, y: pt.switch((x > y) | pt.isnan(x), x, y),
    "Minimum": lambda x, y: pt.switch((x < y) | pt.isnan(x), x, y),
    "Mod": lambda x, y: x - y * pt.floor(x / y),
    "Psi": _digamma,
    "Reciprocal": lambda x: 1 / x,
    "Second": lambda _, y: y,
    "Sigmoid": lambda x: 1 / (1 + pt.exp(-x)),
    "Sign": lambda x: pt.switch(x > 0, 1.0, pt.switch(x < 0, -1.0, x)),
    "Softplus": lambda x: pt.maximum(x, 0.0) + pt.log1p(pt.exp(-abs(x))),
    "Sqr": lambda x: x * x,
}


@functools.cache
def _spelled_out(name: str, count: int) -> tuple[list[Tensor], Tensor]:
    inputs = [pt.dscalar() for _ in range(count)]
    return inputs, _FORMULAS[name](*inputs)


def _by_graph(
    writer: Writer, inputs: list[Tensor], output: Tensor, numbers: Sequence[ir.Value]
) -> ir.Value:
    """Evaluate a graph of scalars."""
    known = dict(zip(inputs, numbers, strict=True))
    for node in toposort([output]):
        arguments = [known[v] if v in known else DOUBLE(float(v.data)) for v in node.inputs]
        op = getattr(node.op, "scalar_op", node.op)
        known[node.out] = scalar(writer, op, arguments, node.out.dtype)
    return known[output]


def is_true(writer: Writer, number: ir.Value) -> ir.Value:
    """An element as a condition."""
    return writer.builder.fcmp_unordered("!=", number, DOUBLE(0.0))


def _condition(writer: Writer, name: str, numbers: Sequence[ir.Value]) -> ir.Value:
    """The result of an op whose dtype is bool."""
    builder = writer.builder
    if name in _COMPARISONS:
        return builder.fcmp_ordered(_COMPARISONS[name], *numbers)
    if name == "NEQ":
        return builder.fcmp_unordered("!=", *numbers)
    truths = [is_true(writer, number) for number in numbers]
    if name == "Invert":
        return builder.not_(*truths)
    instruction = (_LOGIC | {"Add": "or_", "Mul": "and_", "Cast": "or_"}).get(name)
    return instruction and functools.reduce(getattr(builder, instruction), truths)


def scalar(writer: Writer, op: ScalarOp, numbers: Sequence[ir.Value], dtype: str) -> ir.Value:
    """Apply a scalar op whose result has this dtype in PyTensor."""
    builder, name = writer.builder, type(op).__name__
    if name in _FORMULAS:
        return _by_graph(writer, *_spelled_out(name, len(numbers)), numbers)
    if name == "Composite" and len(op.outputs) == 1:
        return _by_graph(writer, op.inputs, op.outputs[0], numbers)
    if name == "Switch":
        return builder.select(is_true(writer, numbers[0]), *numbers[1:])
    if dtype == "bool" and (condition := _condition(writer, name, numbers)):
        return builder.uitofp(condition, DOUBLE)
    if name in _INSTRUCTIONS:
        return functools.reduce(getattr(builder, _INSTRUCTIONS[name]), numbers)
    if name == "Neg":
        return builder.fneg(*numbers)
    if name == "Cast":
        return numbers[0] if "float" in dtype else writer.call("llvm.trunc.f64", DOUBLE, *numbers)
    if name in _INTRINSICS:
        return writer.call(f"llvm.{_INTRINSICS[name]}.f64", DOUBLE, *numbers)
    if name in _C_FUNCTIONS:
        return writer.call(_C_FUNCTIONS[name], DOUBLE, *numbers)
    raise UnusableCode(f"there is no machine code for the scalar op {name}")
