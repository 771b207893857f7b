"""Ditlevsen's own estimate, from the mean strengths of squares of several sizes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import read_only
from bayes_extremes.ops import _strength as k
from bayes_extremes.ops.internal import Array, evaluate
from bayes_extremes.strength._distribution import hazard_at, normal_nodes
from bayes_extremes.strength._specimens import positive_number

_NODES = 32


@dataclass(frozen=True, eq=False)
class MomentEstimate:
    """The result of `moment_estimate`. It has no interval; `StrengthModel` gives one.

    ``corrected_means`` are the model's mean strengths, in the order of the sides given.
    """

    mu: float
    sigma: float
    gamma: float
    corrected_means: Array


def _numbers(values: ArrayLike, name: str, *, zero: bool = False) -> Array:
    wanted = "zero or positive" if zero else "positive"
    try:
        found = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        found = np.array(np.nan)
    if not (np.isfinite(found) & (found >= 0 if zero else found > 0)).all():
        raise InputError(f"Cannot use {values!r} as {name}. Give numbers that are {wanted}.")
    return found


def mean_field_maximum(
    *, gamma: ArrayLike, length: ArrayLike, width: ArrayLike = 0.0, depth: ArrayLike = 0.0
) -> Any:
    """The mean maximum of a standard Gaussian field under equation 11: Ditlevsen's f.

    The region is a line, a rectangle or a box, and an evenly stressed one has the mean strength
    ``mu - sigma * f``. The arguments broadcast: numbers give a float, and arrays an array.
    """
    given = {"gamma": gamma, "length": length, "width": width, "depth": depth}
    rate, *sides = (_numbers(value, name, zero=True)[..., None] for name, value in given.items())
    scores, weights = normal_nodes(_NODES)
    rows: list[ArrayLike] = [0.0, 1.0, *(rate * side for side in sides), k.UNIFORM, k.NORMAL]
    mean = -evaluate(k.strength_at_hazard, k.NO_PROFILES, hazard_at(scores), *rows) @ weights
    return mean if mean.ndim else float(mean)


def _ratios(values: Array) -> Array:
    """Either side of equation 13, for values in order of size."""
    return (values[2:] - values[0]) / (values[1] - values[0])


def _gamma_at_least_ratios(sides: Array, means: Array) -> float:
    """For squares in order of size. The ratios are least at nearly one gamma: take their sum's."""

    def ratios(log_gamma: float) -> Array:
        return _ratios(mean_field_maximum(gamma=np.exp(log_gamma), length=sides, width=sides))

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

    ``sides`` are those of the evenly stressed squares: under third-point loading with a span of
    three widths, the beams' widths. The equation sets ratios of differences of the ``means``
    equal to the same ratios of `mean_field_maximum`. Where the former are too small for any
    gamma, as in the paper, gamma is taken where the latter are least, unless you give it. The
    means then get the least additive corrections that satisfy the equation, and mu and sigma
    follow. The paper does not state its weights for the corrections; here they are equal.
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
    maxima = mean_field_maximum(gamma=gamma, length=sides, width=sides)
    slope, mu = np.polyfit(maxima, means, 1)
    if slope >= 0 or np.ptp(means) == 0:
        raise InputError(
            "These means do not fall with size, so they give no sigma. Check their order, or fit "
            "a StrengthModel to the single results."
        )
    return MomentEstimate(float(mu), float(-slope), gamma, read_only(mu + slope * maxima))
