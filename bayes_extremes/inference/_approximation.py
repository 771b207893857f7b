"""A normal approximation at a posterior's mode, from which a graph takes its coordinates."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from bayes_extremes.ops.internal import Array

type LogDensity = Callable[[Array], tuple[float, Array]]


def with_gradient(value: Callable[[Array], float]) -> LogDensity:
    """Add a gradient by differences."""

    def both(point: Array) -> tuple[float, Array]:
        slopes = [value(point + h) - value(point - h) for h in 1e-4 * np.eye(point.size)]
        return value(point), np.array(slopes) / 2e-4

    return both


def curvature(log_density: LogDensity, point: Array) -> Array:
    """Minus the Hessian, by differences of the gradient, made positive definite."""
    steps = 1e-5 * np.eye(point.size)
    rows = np.array([log_density(point - h)[1] - log_density(point + h)[1] for h in steps]) / 2e-5
    values, vectors = np.linalg.eigh(np.nan_to_num(rows + rows.T) / 2)
    return vectors * np.maximum(np.abs(values), 1e-2) @ vectors.T


def normal_approximation(log_density: LogDensity, start: ArrayLike) -> tuple[Array, Array]:
    """Mode and covariance. ``log_density`` gives value and gradient, in arguments of order 1."""

    def loss(point: Array) -> tuple[float, Array]:
        with np.errstate(all="ignore"):
            value, gradient = log_density(point)
        usable = np.isfinite(value) and np.isfinite(gradient).all()
        return (-value, -gradient) if usable else (np.inf, np.zeros(point.size))

    mode = optimize.minimize(loss, np.asarray(start, dtype=float), jac=True, method="BFGS").x
    return mode, np.linalg.inv(curvature(log_density, mode))


def chain_steps(name: str, mode: Array, covariance: Array) -> dict[str, Any]:
    """The input ``name`` for a `Chain`: each mode, conditional sd, and slopes on earlier ones."""
    root = np.linalg.cholesky(covariance)
    slopes = np.eye(mode.size) - np.diag(root)[:, None] * np.linalg.inv(root)
    return {
        name: ((f"{name}_row", f"{name}_column"), np.column_stack([mode, np.diag(root), slopes]))
    }
