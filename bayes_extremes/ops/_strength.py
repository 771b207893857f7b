"""Row kernels for weakest-link strength: its log-probabilities and its quantiles.

The rows are ``(x, mu, sigma, length, width, depth, profile, law)``, sizes given as extents.
``profile`` is the first row of a stress profile in the table, or `UNIFORM`. A body with a depth
and a profile is bent, and `ON_SURFACE` added to ``profile`` puts its flaws on the surface. Under
Weibull's law ``length`` is the whole size, and ``depth`` is relative to the width.

A field's maximum is the negative of a strength under uniform stress, so these kernels serve it too.
Invalid arguments give NaN.
"""

import math

import numpy as np

from bayes_extremes.ops._compile import Array, inlined, kernel
from bayes_extremes.ops._field import Hazard, Six, box_hazard, profile_hazard, weibull_hazard
from bayes_extremes.ops._section import bending_hazard, tube_hazard, weibull_bar_hazard

# Laws. Under the last two, mu and sigma belong to log strength; Weibull's shape is 1 / sigma.
NORMAL, LOGNORMAL, WEIBULL = 0, 1, 2
MARGINALS = {"normal": NORMAL, "lognormal": LOGNORMAL}
# What `strength_log_probability` returns, chosen by one more row.
SURVIVAL, FAILURE, DENSITY = 0, 1, 2
UNIFORM = -1
ON_SURFACE = 0.5
NO_PROFILES = np.zeros((1, 5))


@inlined
def _undefined(arguments: Array, j: int) -> bool:
    """Whether point ``j`` has a NaN, a negative extent, or a sigma that is not positive."""
    sized = arguments[3, j] >= 0.0 and arguments[4, j] >= 0.0 and arguments[5, j] >= 0.0
    blank = math.isnan(arguments[0, j]) or math.isnan(arguments[1, j])
    return blank or not (sized and arguments[2, j] > 0.0)


@inlined
def _hazard(level: float, arguments: Array, j: int, table: Array) -> tuple[Hazard, float]:
    """The hazard of point ``j`` when its most stressed spot is at ``level``, and the steepness."""
    mu, sigma = arguments[1, j], arguments[2, j]
    length, width, depth = arguments[3, j], arguments[4, j], arguments[5, j]
    first, law = math.floor(arguments[6, j]), arguments[7, j]
    steepness = mu / sigma - level if law == NORMAL else 1.0 / sigma
    if depth > 0.0:
        surface, normal = arguments[6, j] > first, law == NORMAL
        if law == WEIBULL:
            state = weibull_bar_hazard(level, steepness, length, depth, table, first, surface)
        elif first != UNIFORM:
            state = bending_hazard(
                level, steepness, length, width, depth, table, first, normal, surface
            )
        else:
            state = (
                tube_hazard(level, length, width, depth)
                if surface
                else box_hazard(level, length, width, depth)
            )
        return state, steepness
    if law == WEIBULL:
        return weibull_hazard(level, steepness, length, table, first), steepness
    # A normal field puts some mass on negative strength. Spreading such a "stress" evenly over
    # the span continues the distribution through zero and makes it sum to one.
    if first == UNIFORM or not steepness > 0.0:
        return box_hazard(level, length, width, depth), steepness
    return profile_hazard(level, steepness, length, width, table, first), steepness


@inlined
def _chain(
    state: Hazard, weights: tuple[float, float], x: float, sigma: float, level: float, k: float,
    law: float,
) -> Six:  # fmt: skip
    """Gradient of a weighted sum of H and R in the first six rows."""
    (w_h, w_r), dh, dr = weights, state[3], state[4]
    d_level = (w_h * dh[0] + w_r * dr[0]) / sigma
    d_steep = (w_h * dh[1] + w_r * dr[1]) / sigma
    return (
        d_steep - d_level if law == NORMAL else -d_level / x,
        d_level,
        -d_level * level - d_steep * k,
        w_h * dh[2] + w_r * dr[2],
        w_h * dh[3] + w_r * dr[3],
        w_h * dh[4] + w_r * dr[4],
    )


@inlined
def _log_probability(state: Hazard, which: float) -> tuple[float, tuple[float, float]]:
    """One of the three log-probabilities, and its derivatives in the scaled H and R."""
    c, scaled, rate = state[0], state[1], state[2]
    factor = 1.0 if c == 0.0 else math.exp(c)
    hazard = factor * scaled
    if which == SURVIVAL:
        return -hazard, (-factor, 0.0)
    if which == DENSITY:
        return c + math.log(rate) - hazard, (-factor, 1.0 / rate)
    if hazard < 1e-9:
        return c + math.log(scaled) - 0.5 * hazard, ((1.0 - 0.5 * hazard) / scaled, 0.0)
    value = math.log(-math.expm1(-hazard)) if hazard < 0.7 else math.log1p(-math.exp(-hazard))
    return value, (factor / math.expm1(hazard) if hazard < 700.0 else 0.0, 0.0)


@kernel
def strength_log_probability(arguments: Array, table: Array) -> tuple[Array, Array]:
    """Log of P(strength > x), P(strength <= x) or the density, as the ninth row says."""
    values = np.empty(arguments.shape[1])
    jacobian = np.zeros(arguments.shape)
    for j in range(values.size):
        if _undefined(arguments, j):
            values[j] = math.nan
            continue
        x, mu, sigma = arguments[0, j], arguments[1, j], arguments[2, j]
        law, which = arguments[7, j], arguments[8, j]
        y = x if law == NORMAL else (-math.inf if x <= 0.0 else math.log(x))
        level = (mu - y) / sigma
        if abs(level) > 1e30:
            values[j] = 0.0 if which == (SURVIVAL if level > 0.0 else FAILURE) else -math.inf
            continue
        state, steepness = _hazard(level, arguments, j, table)
        values[j], weights = _log_probability(state, which)
        gradient = _chain(state, weights, x, sigma, level, steepness, law)
        for i in range(6):
            jacobian[i, j] = gradient[i]
        if which == DENSITY:
            values[j] -= math.log(sigma)
            jacobian[2, j] -= 1.0 / sigma
            if law != NORMAL:
                values[j] -= y
                jacobian[0, j] -= 1.0 / x
    return values, jacobian


@kernel
def strength_at_hazard(arguments: Array, table: Array) -> tuple[Array, Array]:
    """The stress at which -log P(survival) equals the first row: the quantile function."""
    values = np.empty(arguments.shape[1])
    jacobian = np.zeros(arguments.shape)
    for j in range(values.size):
        if _undefined(arguments, j):
            values[j] = math.nan
            continue
        target, mu, sigma, law = arguments[0, j], arguments[1, j], arguments[2, j], arguments[7, j]
        if target == 0.0 or target == math.inf:
            values[j] = math.inf if target > 0.0 else (-math.inf if law == NORMAL else 0.0)
            continue
        log_target = math.log(target)
        cells = (0.3 + arguments[3, j]) * (1.0 + arguments[4, j]) * (1.0 + arguments[5, j])
        level = math.sqrt(2.0 * max(math.log(0.2 * cells) - log_target, 0.0))
        low, high = -math.inf, math.inf
        for _ in range(200):  # Newton's method on log H, kept inside a bracket
            state, steepness = _hazard(level, arguments, j, table)
            excess = state[0] + math.log(state[1]) - log_target
            step = excess * state[1] / state[2]
            if not abs(step) > 1e-9 * max(1.0, abs(level)):
                level += step
                break
            low, high = (level, high) if excess > 0.0 else (low, level)
            reach = max(2.0, abs(level))
            level += min(max(step, -reach), reach)
            if not low < level < high:
                level = 0.5 * (low + high)
        x = mu - sigma * level if law == NORMAL else math.exp(mu - sigma * level)
        gradient = _chain(state, (1.0, 0.0), x, sigma, level, steepness, law)
        values[j] = x
        jacobian[0, j] = state[1] / (target * gradient[0])
        for i in range(1, 6):
            jacobian[i, j] = -gradient[i] / gradient[0]
    return values, jacobian
