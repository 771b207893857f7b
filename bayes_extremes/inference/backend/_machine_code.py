"""A model's log-density as machine code: loading it, and calling it on one data set."""

import ctypes
import math
from dataclasses import dataclass

import llvmlite.binding as llvm
import numpy as np
import xarray as xr

from bayes_extremes.ops.internal import Array

type Variables = list[tuple[str, list[str]]]

_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, *[ctypes.c_void_p] * 4)


class UnusableCode(Exception):
    """The machine code cannot be loaded, or does not compute what its graph does."""


@dataclass(frozen=True)
class Layout:
    """What the code reads and writes; see `translate` for its arguments.

    ``inputs`` are names with dtypes. ``free`` and ``derived`` are names with dimensions.
    ``imports`` are the symbols that the process must supply. Code that is not ``portable`` holds
    addresses of the process that compiled it.
    """

    entry: str
    inputs: list[tuple[str, str]]
    free: Variables
    derived: Variables
    imports: list[str]
    portable: bool


@dataclass(frozen=True)
class Program:
    """Code that is loaded at ``address``, where it stays until the process ends."""

    layout: Layout
    address: int


def processor() -> tuple[str, str]:
    """Return the name and the features of this processor."""
    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def target_machine() -> llvm.TargetMachine:
    """Return LLVM's code generator for this processor."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(*processor(), jit=True)


def load(layout: Layout, code: bytes) -> Program:
    """Load an object file. Numba must have run something, so that its runtime can be linked."""
    if missing := [name for name in layout.imports if not llvm.address_of_symbol(name)]:
        raise UnusableCode(f"this process lacks the symbol {missing[0]}")
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    if not (address := engine.get_function_address(layout.entry)):
        raise UnusableCode("the code lacks its entry point")
    engine.detach()  # never freed, so that no thread can outlive the code that it runs
    return Program(layout, address)


class Density:
    """A program with one data set. It owns the memory that ``header`` points to.

    ``shapes`` covers the free variables, which take ``dimensions`` numbers, and then the derived
    ones. All together take ``size`` numbers.
    """

    def __init__(self, program: Program, inputs: xr.Dataset) -> None:
        layout, sizes = program.layout, inputs.sizes
        self.address = program.address
        self.arrays = {
            name: np.array(sizes[name] if name in sizes else inputs[name].values, dtype, order="C")
            for name, dtype in layout.inputs
        }
        self.dims = {name: tuple(dims) for name, dims in layout.free + layout.derived}
        self.shapes = {name: tuple(sizes[d] for d in dims) for name, dims in self.dims.items()}
        self.free_shapes = [self.shapes[name] for name, _ in layout.free]
        self.dimensions = sum(map(math.prod, self.free_shapes))
        self.size = sum(map(math.prod, self.shapes.values()))
        header = [program.address]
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
