"""Approximations to the maximum of a standard Gaussian process, as array functions.

``z`` is the level in standard deviations, ``waves`` the expected number of upcrossings of the mean
in the period, and ``bandwidth`` Vanmarcke's q. All broadcast.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Values

METHODS = ("vanmarcke", "ditlevsen", "poisson", "rice-bound", "gumbel", "envelope")
DEFAULT_METHOD = METHODS[0]
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


def log_cdf(z: Values, waves: Values, bandwidth: Values, method: str = DEFAULT_METHOD) -> Array:
    """Log P(the maximum is at most z)."""
    if method not in METHODS:
        raise unknown_name("method", method, METHODS)
    z = np.clip(np.asarray(z, dtype=float), -1e4, 1e4)
    high, start = np.maximum(z, 0.0), special.log_ndtr(z)
    crossings = waves * np.exp(-(high**2) / 2)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if method == "poisson":  # equation 1.9, which says nothing below the mean
            return np.where(z < 0, -np.inf, -crossings)
        if method == "rice-bound":  # equation 1.8
            return np.log1p(-np.minimum(special.ndtr(-z) + crossings, 1.0))
        if method == "envelope":  # equation 2.9, held at its peak below one sd
            r = np.maximum(z, 1.0)
            return np.where(
                z < 0, -np.inf, -waves * _ROOT_TWO_PI * bandwidth * r * np.exp(-r * r / 2)
            )
        if method == "gumbel":  # equation 1.20
            if np.any(np.asarray(waves) <= 1):
                raise InputError("The Gumbel form needs many waves. Use the default method.")
            mode = np.sqrt(2 * np.log(waves))
            return -np.exp(-(z - mode) * mode)
        rate = np.exp(-(z**2) / 2 - start)  # Ditlevsen's equation 8
        if method == "vanmarcke":
            # Crossings come in clumps, and only the first of each counts. Near the mean the
            # formula overshoots, and equation 8 takes over. The common q^1.2 in place of q suits
            # only an oscillator under white noise, and is unsafe for other narrow bands.
            clumps = -np.expm1(-_ROOT_TWO_PI * bandwidth * high) / np.expm1(high**2 / 2)
            rate = np.fmin(rate, clumps)
        return start - waves * rate


def bisect(short: Callable[[Array], ArrayLike], low: Values, high: Values) -> Array:
    """The place between two bounds at which ``short`` stops being true."""
    for _ in range(50):
        middle = (low + high) / 2
        below = short(np.asarray(middle))
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.asarray((low + high) / 2)


def solve_level(
    log_cdf: Callable[[Array], Array], exceedance: ArrayLike, low: Values, high: Values
) -> Array:
    """The level between two bounds that is exceeded with this probability."""
    target = np.log1p(-np.asarray(exceedance, dtype=float))
    return bisect(lambda level: log_cdf(level) < target, low, high)


def level(
    exceedance: ArrayLike, waves: Values, bandwidth: Values, method: str = DEFAULT_METHOD
) -> Array:
    """The z that the maximum exceeds with this probability."""
    return solve_level(lambda z: log_cdf(z, waves, bandwidth, method), exceedance, -10.0, 60.0)


def mean_of(levels: Callable[[Array], Array]) -> Array:
    """The mean of a distribution, from the levels that it exceeds with given probabilities.

    The probabilities come along the first axis, as a vector.
    """
    scores = np.linspace(-6, 7, 131)
    weights = np.exp(-(scores**2) / 2)
    return np.tensordot(weights / weights.sum(), levels(special.ndtr(-scores)), 1)
