"""The spectral moments of a field, as covariances of its derivatives."""

import math
from collections.abc import Sequence
from numbers import Real

import numpy as np
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.fields._contours import ROUNDING

# Derivatives, by their orders in x, y and t.
type Derivatives = Sequence[tuple[int, int, int]]
SLOPES = ((1, 0, 0), (0, 1, 0))
MOTION = (*SLOPES, (0, 0, 1))
CURVATURES = ((2, 0, 0), (1, 1, 0), (0, 2, 0))
_DETERMINANT = np.array([[0, 0, 0.5], [0, -1, 0], [0.5, 0, 0]])


def product_orders(derivatives: Derivatives) -> list[tuple[int, int, int]]:
    """List the orders of the moment of each pair of derivatives, row by row."""
    return [(a + x, b + y, c + t) for a, b, c in derivatives for x, y, t in derivatives]


def check_covariance(matrix: Array, what: str) -> None:
    """Raise `InputError` unless the matrix is positive semidefinite, to within rounding."""
    scale = np.sqrt(np.maximum(np.abs(np.diag(matrix)), 1e-150))
    if np.linalg.eigvalsh(matrix / np.outer(scale, scale))[0] < -ROUNDING:
        raise InputError(
            f"{what} are impossible together: they give a negative variance or a correlation "
            "beyond 1. Check their values and units."
        )


def finite_number(value: object, what: str) -> float:
    """Return the value as a float, or raise `InputError` unless it is a finite number."""
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise InputError(f"{what} is {value!r}, but it must be a finite number. Correct it.")
    return float(value)


def mean_determinant(curvatures: Array) -> float:
    """E|Wxx Wyy - Wxy^2| (Longuet-Higgins; equation 5.9)."""
    variances, axes = np.linalg.eigh(curvatures)
    root = axes * np.sqrt(np.maximum(variances, 0))
    low, middle, high = np.linalg.eigvalsh(root.T @ _DETERMINANT @ root)
    if not low < 0 < high:
        return 0.0
    middle = min(middle, 1e-100 * low)
    rest = middle * (high - low) / (low * (high - middle))  # 1 - k^2
    bracket = (high - middle) * special.ellipe(1 - rest) + middle * special.ellipkm1(rest)
    return float(4 / math.pi * math.sqrt(-low / (high - middle)) * bracket)
