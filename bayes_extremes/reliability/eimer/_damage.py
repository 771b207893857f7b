"""Eimer's damage along one load history. Damage runs from 0, intact, to 1, broken."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Duration, positive, samples, seconds

type Strength = Callable[[Array], ArrayLike] | None


def _history(load: ArrayLike) -> Array:
    values = samples(load)
    if not values.size or np.isnan(values).any():
        raise InputError("Damage needs a load history without gaps. Fill or split it.")
    return values


def _until_failure(damage: Array, load: Array, strength: Strength) -> Array:
    """Damage jumps to 1 where the load reaches the residual strength (Eimer's Figure 3)."""
    damage = np.minimum(damage, 1.0)
    if strength is None:
        return damage
    return np.where(np.maximum.accumulate(load >= np.asarray(strength(damage))), 1.0, damage)


def linear_damage(load: ArrayLike, beta: float, *, strength: Strength = None) -> Array:
    """Damage at each sample: ``beta`` times the distance the load has travelled (equation 2.5).

    Parameters
    ----------
    load : array_like
        The load history, without gaps.
    beta : float
        Damage per unit of load change.
    strength : callable, optional
        Maps damage to the residual strength, in the unit of the load. Damage jumps to 1 where
        the load reaches it.

    Returns
    -------
    ndarray
        The damage at each sample, from 0 to 1.

    Raises
    ------
    InputError
        If the history is empty or has gaps, or beta is negative.
    """
    values = _history(load)
    travelled = np.cumsum(np.abs(np.diff(values, prepend=values[0])))
    return _until_failure((beta and positive(beta, "beta")) * travelled, values, strength)


def damage_in_time(
    load: ArrayLike,
    step: Duration,
    law: Callable[[float, float, float, float], float],
    *,
    strength: Strength = None,
    initial: float = 0.0,
) -> Array:
    """Damage at each sample, growing at ``law(damage, load, load_rate, seconds)`` (equation 2.3).

    Parameters
    ----------
    load : array_like
        The load history, without gaps.
    step : str, timedelta or float
        The time between samples, as a duration or in seconds. The load is straight between them.
    law : callable
        Gives the damage per second, which may be infinite.
    strength : callable, optional
        Maps damage to the residual strength, in the unit of the load. Damage jumps to 1 where
        the load reaches it.
    initial : float, default 0
        The damage at the first sample, from 0 to below 1.

    Returns
    -------
    ndarray
        The damage at each sample, from 0 to 1.

    Raises
    ------
    InputError
        If the history is empty or has gaps, the initial damage is out of range, or ``law`` gives
        a negative rate.
    """
    values, dt = _history(load), seconds(step, "step")
    if not 0 <= initial < 1:
        raise InputError(f"The initial damage is {initial}. Give one from 0 to below 1.")
    damage = np.ones(values.size)
    damage[0] = initial

    def pace(_: float, state: Array, i: int) -> list[float]:
        """Time and damage along their own arc, which stays smooth where the law blows up."""
        share, now, change = (
            min(state[0], 1.0),
            min(state[1], 1 - 1e-15),
            np.diff(values[i : i + 2]),
        )
        rate = dt * law(now, values[i] + share * change[0], change[0] / dt, (i + share) * dt)
        if not rate >= 0:
            raise InputError(f"The law gave {rate} at sample {i + 1}. It cannot be negative.")
        return [0.0, 1.0] if math.isinf(rate) else [1 / (1 + rate), rate / (1 + rate)]

    def ended(_: float, state: Array, *sample: int) -> float:
        return max(state) - 1

    ended.terminal = True  # type: ignore[attr-defined]
    for i in range(values.size - 1):
        path = integrate.solve_ivp(
            pace, (0, 2.1), [0.0, damage[i]], events=ended, args=(i,), rtol=1e-8, atol=1e-14,
            first_step=0.5,
        )  # fmt: skip
        if path.y[1, -1] >= min(path.y[0, -1], 1 - 1e-12):
            break
        damage[i + 1] = path.y[1, -1]
    return _until_failure(damage, values, strength)


def damage_history(
    load: ArrayLike,
    law: Callable[[float, float], float],
    *,
    strength: Strength = None,
    initial: float = 0.0,
) -> Array:
    """Damage at each sample, growing by ``law(damage, load)`` per unit of load change (2.4).

    Time plays no part, so the turning points of a record are enough.

    Parameters
    ----------
    load : array_like
        The load history, without gaps.
    law : callable
        Gives the damage per unit of load change.
    strength : callable, optional
        Maps damage to the residual strength, in the unit of the load. Damage jumps to 1 where
        the load reaches it.
    initial : float, default 0
        The damage at the first sample, from 0 to below 1.

    Returns
    -------
    ndarray
        The damage at each sample, from 0 to 1.

    Raises
    ------
    InputError
        If the history is empty or has gaps, the initial damage is out of range, or ``law`` gives
        a negative rate.
    """

    def rate(damage: float, level: float, speed: float, _: float) -> float:
        return law(damage, level) * abs(speed) if speed else 0.0

    return damage_in_time(load, 1.0, rate, strength=strength, initial=initial)
