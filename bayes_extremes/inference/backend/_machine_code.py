"""A model's log-density as machine code: loading it, and calling it on one data set."""

import ctypes
import importlib
import math
from dataclasses import dataclass

import llvmlite.binding as llvm
import numpy as np
import xarray as xr
from numba import types

from bayes_extremes.ops.internal import Array

type Variables = list[tuple[str, list[str]]]

LOG_DENSITY, EXPAND = "log_density", "expand"
KERNEL = "kernel."  # starts a kernel's symbol, before its module and name
MATRIX = types.float64[:, ::1]
RESULTS = types.Tuple([types.float64[::1], MATRIX])
_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, *[ctypes.c_void_p] * 4)


class UnusableCode(Exception):
    """The machine code cannot be loaded, or does not compute what its graph does."""


@dataclass(frozen=True)
class Layout:
    """What the code reads and writes; see `translate` for its arguments.

    ``inputs`` are names. ``free`` and ``derived`` are names with dimensions.
    ``imports`` are the symbols that the process must supply.
    """

    inputs: list[str]
    free: Variables
    derived: Variables
    imports: list[str]


@dataclass(frozen=True)
class Program:
    """The addresses of loaded code, which stays there until the process ends."""

    layout: Layout
    log_density: int
    expand: int


def processor() -> tuple[str, str]:
    """Return the name and the features of this processor."""
    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def target_machine() -> llvm.TargetMachine:
    """Return LLVM's code generator for this processor."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(*processor(), jit=True)


def _link_kernel(symbol: str) -> None:
    """Make a kernel known to LLVM. Numba compiles it, or reads it from its own cache."""
    module, _, name = symbol.removeprefix(KERNEL).rpartition(".")
    kernel = getattr(importlib.import_module(module), name)
    kernel.compile((MATRIX, MATRIX))
    compiled = kernel.overloads[MATRIX, MATRIX]
    if compiled.signature.return_type != RESULTS:
        raise UnusableCode(f"the kernel {name} does not return a vector and a matrix in C order")
    llvm.add_symbol(symbol, compiled.library.get_pointer_to_function(compiled.fndesc.mangled_name))


def load(layout: Layout, code: bytes) -> Program:
    """Load an object file, and link it with the kernels that it calls."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    for symbol in layout.imports:
        if symbol.startswith(KERNEL):
            _link_kernel(symbol)
    if missing := [name for name in layout.imports if not llvm.address_of_symbol(name)]:
        raise UnusableCode(f"this process lacks the symbol {missing[0]}")
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    addresses = [engine.get_function_address(name) for name in (LOG_DENSITY, EXPAND)]
    if not all(addresses):
        raise UnusableCode("the code lacks its entry points")
    engine.detach()  # never freed, so that no thread can outlive the code that it runs
    return Program(layout, *addresses)


class Density:
    """A program with one data set. It owns the memory that ``header`` points to.

    ``shapes`` covers the free variables, which take ``dimensions`` numbers, and then the derived
    ones. All together take ``size`` numbers.
    """

    def __init__(self, program: Program, inputs: xr.Dataset) -> None:
        layout, sizes = program.layout, inputs.sizes
        self.address = program.log_density
        self.arrays = {
            name: np.array(sizes[name] if name in sizes else inputs[name].values, float, order="C")
            for name in layout.inputs
        }
        self.dims = {name: tuple(dims) for name, dims in layout.free + layout.derived}
        self.shapes = {name: tuple(sizes[d] for d in dims) for name, dims in self.dims.items()}
        self.free_shapes = [self.shapes[name] for name, _ in layout.free]
        self.dimensions = sum(map(math.prod, self.free_shapes))
        self.size = sum(map(math.prod, self.shapes.values()))
        header: list[int] = []
        for array in self.arrays.values():
            header += [array.ctypes.data, *array.shape]
        header += [length for shape in self.free_shapes for length in shape]
        self.header = np.array(header, dtype=np.int64)

    def start(self, seed: int) -> Array:
        """Return a random point. Every coordinate is standardised, so this suits all models."""
        return np.random.default_rng(seed).uniform(-1, 1, self.dimensions)

    def evaluate(self, point: Array) -> Array | None:
        """Return log-density, gradient and derived values in a row, or None if the code refuses."""
        results = np.full(1 + self.size, np.nan)
        arrays = (point, results[1:], results, self.header)
        status = _SIGNATURE(self.address)(self.size, *(array.ctypes.data for array in arrays))
        return None if status else results

    def at(self, points: Array) -> tuple[Array, Array, dict[str, Array]]:
        """Evaluate many points, as an `Evaluator` does."""
        points = np.ascontiguousarray(points, dtype=float)
        results = np.full((len(points), 1 + self.size), np.nan)
        function, header = _SIGNATURE(self.address), self.header.ctypes.data
        first_point, first_result = points.ctypes.data, results.ctypes.data
        for i in range(len(points)):
            point, row = (
                first_point + 8 * i * self.dimensions,
                first_result + 8 * i * (1 + self.size),
            )
            if function(self.size, point, row + 8, row, header):
                results[i, 0] = -np.inf
        ends = np.cumsum([1, *map(math.prod, self.shapes.values())])
        variables = {
            name: results[:, start:stop].reshape(-1, *shape)
            for (name, shape), start, stop in zip(self.shapes.items(), ends, ends[1:], strict=False)
            if start > self.dimensions
        }
        return results[:, 0], results[:, 1 : 1 + self.dimensions], variables
