"""Residual strength as a function of damage, and of age."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, special
from scipy.stats.distributions import rv_frozen

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Values, as_given, numbers, positive
from bayes_extremes.reliability._named import Distribution, as_frozen, at_scores

type Curve = Callable[[ArrayLike], Values]


def _checked(damage: ArrayLike) -> Array:
    given = numbers(damage, "Damage")
    if (given < 0).any():
        raise InputError("Damage cannot be negative. Give values from 0 to 1.")
    return given


def wohler_strength(
    amplitude: Callable[[Array], ArrayLike], beta: float, *, static: float
) -> Curve:
    """The R(damage) that makes linear damage reproduce a Wohler curve.

    R solves R = amplitude(damage / (4 beta R)), and is 0 at a damage of 1.

    Parameters
    ----------
    amplitude : callable
        Maps an array of cycles to the fully reversed amplitudes that break in so many.
    beta : float
        Damage per unit of load change, as in `linear_damage`.
    static : float
        The static strength, which caps R, in the unit of the amplitudes.

    Returns
    -------
    callable
        Maps damage, from 0 to 1, to the residual strength.

    Raises
    ------
    InputError
        Unless both numbers are positive, and the curve falls more slowly than 1 / cycles.
    """
    cycles, static = np.geomspace(1e-6, 1e15, 4201), positive(static, "The static strength")
    stress = np.minimum(numbers(amplitude(cycles), "The amplitudes"), static)
    at_failure = 4 * positive(beta, "beta") * cycles * stress
    if stress.min() <= 0 or (np.diff(stress) > 0).any() or (np.diff(at_failure) <= 0).any():
        raise InputError(
            "Equation 2.5 needs a positive Wohler curve that falls, more slowly than 1 / cycles. "
            "Give one with a slope above 1."
        )

    def strength(damage: ArrayLike) -> Values:
        given = _checked(damage)
        logs = np.interp(np.log(np.maximum(given, 1e-300)), np.log(at_failure), np.log(stress))
        return as_given(np.select([given >= 1, given == 0], [0.0, static], np.exp(logs)))

    return strength


def grain_strength(distribution: Distribution | rv_frozen) -> Curve:
    """R(damage) when that share of the grains, the weakest, have broken (Eimer's Figure 4).

    It is the share left times their mean strength.

    Parameters
    ----------
    distribution : Distribution or frozen SciPy distribution
        That of a grain's strength.

    Returns
    -------
    callable
        Maps damage, from 0 to 1, to the residual strength.

    Raises
    ------
    InputError
        If the distribution has no scatter.
    """
    scores = np.linspace(-8, 8, 8001)
    quantiles = np.maximum(at_scores(as_frozen(distribution), scores), 0.0)
    weighted = quantiles * np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)
    left = integrate.cumulative_simpson(weighted[::-1], dx=scores[1] - scores[0], initial=0)[::-1]
    return lambda damage: as_given(
        np.interp(special.ndtri(np.minimum(_checked(damage), 1)), scores, left)
    )


def falling_strength(
    strength: Callable[[float], Values], damage_per_year: float
) -> Callable[[float], float]:
    """The share of strength left at each age in years (2.6), for ``remaining_strength``.

    Parameters
    ----------
    strength : callable
        Maps damage to the residual strength, as from `wohler_strength` or `grain_strength`.
    damage_per_year : float
        The steady rate at which damage grows.

    Returns
    -------
    callable
        Maps an age in years to the share of the intact strength that is left.

    Raises
    ------
    InputError
        Unless the rate and the intact strength are positive.
    """
    rate = positive(damage_per_year, "damage_per_year")
    intact = positive(float(strength(0.0)), "The strength without damage")
    return lambda age: float(strength(rate * age)) / intact if rate * age < 1 else 0.0
