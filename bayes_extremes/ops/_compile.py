"""How every numerical kernel of the package is compiled."""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

type Array = NDArray[np.float64]


def kernel[F: Callable[..., Any]](function: F) -> F:
    """Compile on first use and cache on disk, with IEEE arithmetic: 1/0 is inf, not an error."""
    return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def evaluate(function: Callable[..., tuple[Array, Array]], table: Array, *args: ArrayLike) -> Array:
    """Call a row kernel (see `KernelOp`) on arrays that broadcast together; return its values."""
    stacked = np.array(np.broadcast_arrays(*args), dtype=np.float64, order="C")
    values, _ = function(stacked.reshape(len(args), -1), np.array(table, order="C"))
    return values.reshape(stacked.shape[1:])
