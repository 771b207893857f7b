"""Ditlevsen's own estimate, from the mean strengths of squares of several sizes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import read_only
from bayes_extremes.ops.internal import (
    NO_PROFILES,
    NORMAL,
    UNIFORM,
    Array,
    evaluate,
    strength_at_hazard,
)
from bayes_extremes.strength._distribution import hazard_at, normal_nodes
from bayes_extremes.strength._specimens import positive_number

_NODES = 32


@dataclass(frozen=True, eq=False)
class MomentEstimate:
    """The result of `moment_estimate`. It has no interval; `StrengthModel` gives one.

    Attributes
    ----------
    mu, sigma : float
        The mean and standard deviation of strength at a point, in the unit of the means.
    gamma : float
        The inverse correlation length, per unit of the sides.
    corrected_means : ndarray
        The model's mean strengths, in the order of the sides given.
    """

    mu: float
    sigma: float
    gamma: float
    corrected_means: Array


def _numbers(values: ArrayLike, name: str, *, zero: bool = False) -> Array:
    wanted = "zero or positive" if zero else "positive"
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if not (np.isfinite(array) & (array >= 0 if zero else array > 0)).all():
        raise InputError(f"Cannot use {values!r} as {name}. Give numbers that are {wanted}.")
    return array


def mean_field_maximum(
    *, gamma: ArrayLike, length: ArrayLike, width: ArrayLike = 0.0, depth: ArrayLike = 0.0
) -> float | Array:
    """The mean maximum of a standard Gaussian field under equation 11: Ditlevsen's f.

    An evenly stressed region has the mean strength ``mu - sigma * f``. The arguments broadcast.

    Parameters
    ----------
    gamma : array_like
        The inverse correlation length, per unit of the sides.
    length, width, depth : array_like
        The sides of a line, a rectangle or a box, in one unit. A side of 0 is absent.

    Returns
    -------
    float or ndarray
        The mean maximum, in standard deviations of the field.

    Raises
    ------
    InputError
        If an argument is negative or not a finite number.
    """
    given = {"gamma": gamma, "length": length, "width": width, "depth": depth}
    rate, *sides = (_numbers(value, name, zero=True)[..., None] for name, value in given.items())
    scores, weights = normal_nodes(_NODES)
    rows: list[ArrayLike] = [0.0, 1.0, *(rate * side for side in sides), UNIFORM, NORMAL]
    mean = -evaluate(strength_at_hazard, NO_PROFILES, hazard_at(scores), *rows) @ weights
    return mean if mean.ndim else float(mean)


def _square_maxima(gamma: float, sides: Array) -> Array:
    return np.asarray(mean_field_maximum(gamma=gamma, length=sides, width=sides))


def _ratios(values: Array) -> Array:
    """Either side of equation 13, for values in order of size."""
    return (values[2:] - values[0]) / (values[1] - values[0])


def _gamma_at_least_ratios(sides: Array, means: Array) -> float:
    """The gamma at which the sum of equation 13's ratios is least, for squares in order of size."""

    def ratios(log_gamma: float) -> Array:
        return _ratios(_square_maxima(np.exp(log_gamma), sides))

    bounds = np.log([0.1 / sides[-1], 1000 / sides[0]])
    best = optimize.minimize_scalar(lambda x: ratios(x).sum(), bounds=bounds, method="bounded").x
    if means[1] < means[0] and (_ratios(means) > ratios(best)).all():
        raise InputError(
            "The ratios of these means exceed the least that equation 13 allows, so it may hold "
            "at both a smaller and a larger gamma. Give gamma, or fit a StrengthModel."
        )
    return float(np.exp(best))


def moment_estimate(
    sides: ArrayLike, means: ArrayLike, gamma: float | None = None
) -> MomentEstimate:
    """Estimate mu, sigma and gamma from mean strengths alone, by Ditlevsen's equation 13.

    The equation sets ratios of differences of the mean strengths of evenly stressed squares
    equal to the same ratios of `mean_field_maximum`. Where the former are too small for any
    gamma, as in the paper, gamma is taken where the latter are least, unless you give it. The
    means then get the least additive corrections that satisfy the equation, and mu and sigma
    follow. The paper does not state its weights for the corrections; here they are equal.

    Parameters
    ----------
    sides : array_like
        The squares' sides. Under third-point loading with a span of three widths, they are the
        beams' widths.
    means : array_like
        The mean strength at each side, in any unit of stress.
    gamma : float, optional
        The inverse correlation length, per unit of the sides, if it is known.

    Returns
    -------
    MomentEstimate
        The three parameters and the corrected means.

    Raises
    ------
    InputError
        If there are too few sizes, a side is repeated, the means do not fall with size, or they
        leave gamma ambiguous.
    """
    sides, means = _numbers(sides, "sides"), _numbers(means, "means")
    if sides.ndim != 1 or sides.shape != means.shape:
        raise InputError(f"There are {sides.size} sides and {means.size} means. List one of each.")
    if np.unique(sides).size < sides.size:
        raise InputError("A side is repeated. Pool its tests into one mean.")
    if sides.size < (3 if gamma is None else 2):
        raise InputError("Too few sizes. Give three or more, or two and gamma.")
    if gamma is None:
        order = np.argsort(sides)
        gamma = _gamma_at_least_ratios(sides[order], means[order])
    gamma = positive_number(gamma, "gamma")
    # Equation 13 holds just when the means are linear in f, so the corrections are residuals.
    maxima = _square_maxima(gamma, sides)
    slope, mu = np.polyfit(maxima, means, 1)
    if slope >= 0 or np.ptp(means) == 0:
        raise InputError(
            "These means do not fall with size, so they give no sigma. Check their order, or fit "
            "a StrengthModel to the single results."
        )
    return MomentEstimate(float(mu), float(-slope), gamma, read_only(mu + slope * maxima))
