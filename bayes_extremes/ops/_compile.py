"""How every numerical kernel of the package is compiled."""

import contextlib
import functools
import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import is_jitted
from numpy.typing import ArrayLike, NDArray

type Array = NDArray[np.float64]


@functools.cache
def source_hash(module: str) -> str:
    """A fingerprint of a module and of those whose kernels it imports."""
    loaded = sys.modules[module]
    others = {value.__module__ for value in vars(loaded).values() if is_jitted(value)} - {module}
    parts = "".join(map(source_hash, sorted(others))).encode()
    return hashlib.sha256(Path(str(loaded.__file__)).read_bytes() + parts).hexdigest()


class _Cache(FunctionCache):
    """Numba's cache sees only a kernel's own file change, and would keep a stale callee."""

    def _index_key(self, signature: object, codegen: object) -> tuple[object, ...]:
        return *super()._index_key(signature, codegen), source_hash(self._py_func.__module__)


def kernel[F: Callable[..., object]](function: F, *, inline: bool = False) -> F:
    """Compile on first use and cache on disk, with IEEE arithmetic: 1/0 is inf, not an error."""
    compiled = numba.njit(nogil=True, error_model="numpy", forceinline=inline)(function)
    with contextlib.suppress(RuntimeError):  # nowhere to write a cache
        compiled._cache = _Cache(function)
    return cast(F, compiled)


def inlined[F: Callable[..., object]](function: F) -> F:
    """A `kernel` that is copied into its callers, for one whose call costs as much as its work."""
    return kernel(function, inline=True)


def evaluate(function: Callable[..., tuple[Array, Array]], table: Array, *args: ArrayLike) -> Array:
    """Call a row kernel (see `KernelOp`) on arrays that broadcast together; return its values."""
    stacked = np.array(np.broadcast_arrays(*args), dtype=np.float64, order="C")
    values, _ = function(stacked.reshape(len(args), -1), np.array(table, order="C"))
    return values.reshape(stacked.shape[1:])
