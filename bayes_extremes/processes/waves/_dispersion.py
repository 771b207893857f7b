"""The dispersion relation of linear gravity waves."""

import math

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.ops.internal import Array

GRAVITY = 9.81  # m/s²


def wave_number(omega: ArrayLike, depth: float, gravity: float = GRAVITY) -> Array:
    """Solve omega^2 = g k tanh(k depth)."""
    deep = np.asarray(omega, dtype=float) ** 2 / gravity
    if depth == math.inf:
        return deep
    target = np.clip(deep * depth, 1e-300, 40.0)  # past 40, tanh is 1
    root = target / np.sqrt(np.tanh(target))
    for _ in range(5):  # Newton's method, from a start within 5 %
        tanh = np.tanh(root)
        root = root - (root * tanh - target) / (tanh + root * (1 - tanh**2))
    return deep / np.tanh(root)
