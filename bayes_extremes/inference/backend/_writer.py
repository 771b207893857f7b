"""Writing one LLVM function that works on arrays: its loops, its memory and its way of failing.

Every element is a double, whatever PyTensor's dtype: truth is 0 or 1, and whole numbers are exact.
Only lengths and indices are integers.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from llvmlite import ir
from numba.core import cgutils

from bayes_extremes.inference.backend._machine_code import UnusableCode

DOUBLE, INTEGER, ADDRESS = ir.DoubleType(), ir.IntType(64), cgutils.voidptr_t
ZERO, ONE = INTEGER(0), INTEGER(1)
_MOST_ON_STACK = 16  # elements of one array
_MOST_BLOCKS = 256

type Index = Sequence[ir.Value]


@dataclass(frozen=True)
class Elements:
    """An array that need not be in memory: ``at(index)`` writes the code for one element.

    ``blocks`` are the allocations that this code reads. ``pointer`` is set if the array does lie in
    memory, in C order.
    """

    shape: tuple[ir.Value, ...]
    at: Callable[[Index], ir.Value]
    blocks: frozenset[int] = frozenset()
    pointer: ir.Value | None = None


def blocks_of(arrays: Iterable[Elements]) -> frozenset[int]:
    """The allocations that any of these arrays reads."""
    return frozenset().union(*(array.blocks for array in arrays))


class Writer:
    """Writes the body of a function that returns 0, or 1 if a requirement fails.

    ``builder`` is llvmlite's, and stands where the next instruction goes.
    """

    def __init__(self, function: ir.Function) -> None:
        self.builder = ir.IRBuilder(function.append_basic_block("start"))
        self._failed = function.append_basic_block("failed")
        # Each slot holds an allocation's address, or null. A freed slot is used again.
        self._slots = cgutils.alloca_once(self.builder, ADDRESS, _MOST_BLOCKS)
        cgutils.memset(self.builder, self._slots, INTEGER(8 * _MOST_BLOCKS), 0)
        self._held: set[int] = set()
        self._allocate = ir.Function(
            function.module, ir.FunctionType(ADDRESS, [INTEGER]), "PyMem_RawMalloc"
        )
        self._allocate.return_value.add_attribute("noalias")  # so that loops can be vectorised
        self._equal: set[tuple[str, str]] = set()

    def call(self, name: str, result: ir.Type, *arguments: ir.Value) -> ir.Value:
        """Call a function of LLVM, of the C library or of the process."""
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return self.builder.call(function, arguments)

    def require(self, condition: ir.Value) -> None:
        """Leave the function with the result 1 unless the condition holds."""
        following = self.builder.append_basic_block()
        self.builder.cbranch(condition, following, self._failed)
        self.builder.position_at_end(following)

    def require_equal(self, first: ir.Value, second: ir.Value) -> None:
        """Require two lengths to be the same. This is for use outside loops."""
        pair = first.get_reference(), second.get_reference()
        if pair[0] != pair[1] and pair not in self._equal:
            self._equal.add(pair)
            self.require(self.builder.icmp_signed("==", first, second))

    def integer(self, number: ir.Value) -> ir.Value:
        """An element as a length or an index."""
        if isinstance(number, ir.Constant):
            return INTEGER(int(number.constant))
        return self.builder.fptosi(number, INTEGER)

    def size(self, shape: Index) -> ir.Value:
        """The number of elements in an array of this shape."""
        if all(isinstance(length, ir.Constant) for length in shape):
            return INTEGER(math.prod(length.constant for length in shape))
        total, *rest = shape
        for length in rest:
            total = self.builder.mul(total, length)
        return total

    def offset(self, shape: Index, index: Index) -> ir.Value:
        """An element's position in C order."""
        total = index[0] if index else ZERO
        for length, i in zip(shape[1:], index[1:], strict=True):
            total = self.builder.add(self.builder.mul(total, length), i)
        return total

    @contextmanager
    def loops(self, shape: Index) -> Iterator[list[ir.Value]]:
        """Repeat the code written within the block for each index, in C order."""
        with ExitStack() as stack:
            yield [
                ZERO
                if isinstance(length, ir.Constant) and length.constant == 1
                else stack.enter_context(cgutils.for_range(self.builder, length)).index
                for length in shape
            ]

    def view(self, pointer: ir.Value, shape: Index, blocks: Iterable[int] = ()) -> Elements:
        """The array that lies at a pointer."""

        def at(index: Index) -> ir.Value:
            return self.builder.load(self.builder.gep(pointer, [self.offset(shape, index)]))

        return Elements(tuple(shape), at, frozenset(blocks), pointer)

    def empty(self, shape: Index) -> Elements:
        """A new array, which lasts until `release` is told that nothing reads it."""
        size = self.size(shape)
        if isinstance(size, ir.Constant) and size.constant <= _MOST_ON_STACK:
            return self.view(cgutils.alloca_once(self.builder, DOUBLE, size.constant), shape)
        memory = self.builder.call(self._allocate, [self.builder.mul(size, INTEGER(8))])
        self.require(cgutils.is_not_null(self.builder, memory))
        block = min(set(range(len(self._held) + 1)) - self._held)
        if block == _MOST_BLOCKS:
            raise UnusableCode(f"the graph holds over {_MOST_BLOCKS} arrays at once")
        self._held.add(block)
        self.builder.store(memory, self.builder.gep(self._slots, [INTEGER(block)]))
        return self.view(self.builder.bitcast(memory, DOUBLE.as_pointer()), shape, [block])

    def put(self, array: Elements, index: Index, number: ir.Value) -> None:
        """Set one element of an array that lies in memory."""
        place = self.builder.gep(array.pointer, [self.offset(array.shape, index)])
        self.builder.store(number, place)

    def copy(self, array: Elements, target: Elements | None = None) -> Elements:
        """Compute every element, into ``target`` or a new array."""
        target = target or self.empty(array.shape)
        with self.loops(array.shape) as index:
            self.put(target, index, array.at(index))
        return target

    def release(self, needed: frozenset[int]) -> None:
        """Free every allocation but these."""
        for block in sorted(self._held - needed):
            self._free(INTEGER(block))
        self._held &= needed

    def _free(self, block: ir.Value) -> None:
        slot = self.builder.gep(self._slots, [block])
        self.call("PyMem_RawFree", ir.VoidType(), self.builder.load(slot))
        self.builder.store(ADDRESS(None), slot)

    def finish_if(self, condition: ir.Value) -> None:
        """Leave the function with the result 0 if the condition holds."""
        with self.builder.if_then(condition):
            for block in sorted(self._held):
                self._free(INTEGER(block))
            self.builder.ret(ZERO)

    def finish(self) -> None:
        """End the function, freeing what is still held."""
        self.release(frozenset())
        self.builder.ret(ZERO)
        self.builder.position_at_end(self._failed)
        with self.loops([INTEGER(_MOST_BLOCKS)]) as (block,):
            self._free(block)
        self.builder.ret(ONE)
