"""Handing a compiled program and one data set to nutpie."""

import functools
import math
from collections.abc import Callable, Hashable, Iterable
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np
import pandas as pd
import xarray as xr
from llvmlite import ir
from numba.extending import intrinsic

from bayes_extremes.inference._machine_code import program_for
from bayes_extremes.inference._nutpie import nutpie


@intrinsic
def _call(context: Any, *types: Any) -> Any:
    """Call the C function at the first argument, an address, with the other arguments."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address, *rest = (builder.extract_value(args[0], i) for i in range(len(types)))
        kind = ir.FunctionType(ir.IntType(64), [item.type for item in rest])
        return builder.call(builder.inttoptr(address, kind.as_pointer()), rest)

    return numba.int64(numba.types.StarArgTuple.from_types(types)), build


def _expand(dimensions: int, count: int, point: Any, out: Any, header: Any) -> int:
    """Write one draw: run the program, then put the coordinates in its gradient's place."""
    logp = np.empty(1)
    _call(header[0], count, point, out, logp.ctypes.data, header)
    for i in range(dimensions):
        out[i] = point[i]
    return 0 if np.isfinite(logp[0]) else 1


@functools.cache
def _expander() -> Any:
    doubles, integers = numba.types.CPointer(numba.float64), numba.types.CPointer(numba.int64)
    signature = numba.int64(numba.int64, numba.int64, doubles, doubles, integers)
    return numba.cfunc(signature, cache=True)(_expand)


def compiled_target(
    inputs: xr.Dataset,
    structure: Hashable,
    packages: Iterable[str],
    graph: Callable[[], Any],
    notify: Callable[[], Any],
) -> Any:
    """What ``nutpie.sample`` takes, for these inputs; see `program_for` for the other arguments."""
    expander = _expander()
    program = program_for(structure, packages, graph, notify)
    layout, sizes = program.layout, inputs.sizes
    arrays = {
        name: np.array(sizes[name] if name in sizes else inputs[name].values, dtype, order="C")
        for name, dtype in layout.inputs
    }
    shapes = {name: tuple(sizes[d] for d in dims) for name, dims in layout.free + layout.derived}
    header = [program.address]
    for array in arrays.values():
        header += [array.ctypes.data, *array.shape]
    header += [length for name, _ in layout.free for length in shapes[name]]
    dimensions = sum(math.prod(shapes[name]) for name, _ in layout.free)
    variables = dict(layout.free + layout.derived)
    return nutpie.compile_pymc.CompiledPyMCModel(
        dims={name: tuple(dims) for name, dims in variables.items()},
        compiled_logp_func=SimpleNamespace(address=program.address),
        compiled_expand_func=expander,
        # Every coordinate is standardised, so one way of starting suits all models.
        initial_point_func=lambda seed: np.random.default_rng(seed).uniform(-1, 1, dimensions),
        shared_data=arrays,
        shared_var_keys={},
        user_data=np.array(header, dtype=np.int64),
        n_expanded=sum(map(math.prod, shapes.values())),
        shape_info=(list(shapes), None, list(shapes.values())),
        logp_func=None,
        expand_func=None,
        _n_dim=dimensions,
        _shapes=shapes,
        _coords={d: pd.RangeIndex(sizes[d]) for dims in variables.values() for d in dims},
    )
