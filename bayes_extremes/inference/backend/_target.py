"""Handing a compiled program and one data set to nutpie."""

import functools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np
import pandas as pd
from llvmlite import ir
from numba.core.base import BaseContext
from numba.core.ccallback import CFunc
from numba.core.typing import Context, Signature
from numba.extending import intrinsic

from bayes_extremes.inference.backend._machine_code import Density
from bayes_extremes.inference.backend._nutpie import groups_of, nutpie
from bayes_extremes.inference.backend._programs import program_for
from bayes_extremes.inference.backend._running import Draws, Recipe, Run, run_to_end
from bayes_extremes.ops.internal import Array


@intrinsic
def _call(context: Context, *types: numba.types.Type) -> tuple[Signature, Callable[..., ir.Value]]:
    """Call the C function at the first argument, an address, with the other arguments."""

    def build(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: list[ir.Value]
    ) -> ir.Value:
        address, *rest = (builder.extract_value(args[0], i) for i in range(len(types)))
        kind = ir.FunctionType(ir.IntType(64), [argument.type for argument in rest])
        return builder.call(builder.inttoptr(address, kind.as_pointer()), rest)

    return numba.int64(numba.types.StarArgTuple.from_types(types)), build


def _expand(dimensions: int, count: int, point: Array, out: Array, header: Any) -> int:
    """Write one draw: run the program, then put the coordinates in its gradient's place."""
    logp = np.empty(1)
    _call(header[0], count, point, out, logp.ctypes.data, header)
    for i in range(dimensions):
        out[i] = point[i]
    return 0 if np.isfinite(logp[0]) else 1


@functools.cache
def _expander() -> CFunc:
    doubles, integers = numba.types.CPointer(numba.float64), numba.types.CPointer(numba.int64)
    signature = numba.int64(numba.int64, numba.int64, doubles, doubles, integers)
    try:
        return numba.cfunc(signature, cache=True)(_expand)
    except (RuntimeError, OSError):  # Numba has nowhere to write its cache
        return numba.cfunc(signature)(_expand)


def sample_compiled(recipe: Recipe, run: Run, tell: Callable[[str], None]) -> Draws:
    """Sample a recipe with its stored program, which is compiled first if it is new."""
    expander = _expander()  # this also starts Numba's runtime, which the program links against
    program = program_for(recipe, tell)
    density, sizes = Density(program, recipe.inputs), recipe.inputs.sizes
    target = nutpie.compile_pymc.CompiledPyMCModel(
        dims=density.dims,
        compiled_logp_func=SimpleNamespace(address=program.address),
        compiled_expand_func=expander,
        initial_point_func=density.start,
        shared_data=density.arrays,
        shared_var_keys={},
        user_data=density.header,
        n_expanded=density.size,
        shape_info=(list(density.shapes), None, list(density.shapes.values())),
        logp_func=None,
        expand_func=None,
        _n_dim=density.dimensions,
        _shapes=density.shapes,
        _coords={d: pd.RangeIndex(sizes[d]) for dims in density.dims.values() for d in dims},
    )
    trace, seconds = run_to_end(nutpie, target, run, return_raw_trace=True)
    names = [name for name, _ in program.layout.derived]
    return Draws(*groups_of(trace, names, run.tune), seconds)


def compiled_density(recipe: Recipe, tell: Callable[[str], None]) -> Density:
    """The recipe's log-density, by its stored program, which is compiled first if it is new."""
    _expander()  # this starts Numba's runtime, which the program links against
    return Density(program_for(recipe, tell), recipe.inputs)
