"""Hazards of a rectangular bar whose flaws lie in its volume or on its surface.

In bending the stress falls linearly from the tension face to the neutral axis, and the compressed
half does not count. Equation 12 is then applied a second time, through the depth, with the hazard
of a whole layer in place of that of a line. Each function returns a `Hazard`, as in `_field`.
"""

import math

from bayes_extremes.ops._compile import Array, kernel
from bayes_extremes.ops._field import (
    Five,
    Hazard,
    box_hazard,
    profile_hazard,
    stressed_share,
    weibull_hazard,
)
from bayes_extremes.ops._normal import ROOT_TWO, ROOT_TWO_PI

# Under a lognormal marginal the level is curved through the depth. It is taken as linear between
# the layers at which it has risen by these amounts; below the last there is no hazard left.
_RISES = (0.0, 0.3, 0.8, 1.6, 3.0, 8.0)
# Away from the peak of the span the stress falls more slowly through the depth. A normal field
# allows for that as Weibull's law with this modulus would, which is within 1 % of the strength.
_TYPICAL_MODULUS = 15.0
_UNLOADED = 1e-4  # a steepness below which differences through the depth would cancel
_ZEROS = (0.0, 0.0, 0.0, 0.0, 0.0)


@kernel
def _combined(a: Five, weight: float, b: Five) -> Five:
    return (
        a[0] + weight * b[0],
        a[1] + weight * b[1],
        a[2] + weight * b[2],
        a[3] + weight * b[3],
        a[4] + weight * b[4],
    )


@kernel
def _plus(a: Hazard, weight: float, b: Hazard) -> Hazard:
    """a + weight b, on the scale of a."""
    w = weight * math.exp(b[0] - a[0])
    return (
        a[0],
        a[1] + w * b[1],
        a[2] + w * b[2],
        _combined(a[3], w, b[3]),
        _combined(a[4], w, b[4]),
    )


@kernel
def _slab(
    fall: Hazard, ratio: float, slopes: tuple[float, float, float, float], moves: float
) -> Hazard:
    """What lies between two layers whose hazards differ by ``fall``.

    ``ratio`` is the slab's extent over the rise of the level across it. ``slopes`` are its
    derivatives in the steepness k and the depth d: k, kk, d and kd. ``moves`` is 1 if the steepness
    grows with the load, and otherwise 0.
    """
    c, h, r, dh, dr = fall
    by_k, by_kk, by_d, by_kd = slopes
    z = min(1.0 / ratio, 40.0)
    bell = math.exp(-0.5 * z * z) / ROOT_TWO_PI
    f, curvature = ratio * bell - 0.5 * math.erfc(z / ROOT_TWO), bell * z**3
    f_k, f_d = bell * by_k, bell * by_d
    f_kk, f_kd = curvature * by_k**2 + bell * by_kk, curvature * by_k * by_d + bell * by_kd
    d_hazard = _combined((0.0, f_k * h, 0.0, 0.0, f_d * h), f, dh)
    rate = f * r + moves * f_k * h
    if rate < 0.0:  # only at loads that no large body survives; see `box_hazard`
        return c, f * h, 0.0, d_hazard, _ZEROS
    own = (0.0, f_k * r + moves * f_kk * h, 0.0, 0.0, f_d * r + moves * f_kd * h)
    return c, f * h, rate, d_hazard, _combined(_combined(own, f, dr), moves * f_k, dh)


@kernel
def _widened(state: Hazard, by_width: float, by_depth: float) -> Hazard:
    """The hazard of a face whose width is by_width * width + by_depth * depth."""
    c, h, r, dh, dr = state
    d_hazard = (dh[0], dh[1], dh[2], by_width * dh[3], by_depth * dh[3])
    return c, h, r, d_hazard, (dr[0], dr[1], dr[2], by_width * dr[3], by_depth * dr[3])


@kernel
def tube_hazard(level: float, length: float, width: float, depth: float) -> Hazard:
    """The four long faces of a bar in tension: a rectangle, less the two edges that are joined."""
    unrolled = _widened(box_hazard(level, length, 2.0 * (width + depth), 0.0), 2.0, 2.0)
    return _plus(unrolled, -1.0, _widened(box_hazard(level, length, 0.0, 0.0), 0.0, 0.0))


@kernel
def _unloaded(
    level: float, length: float, width: float, depth: float, share: float, surface: bool
) -> Hazard:
    """The limit of `bending_hazard` at zero stress, where ``share`` of the depth counts."""
    if surface:
        state = box_hazard(level, length, width + 2.0 * share * depth, 0.0)
        return _widened(state, 1.0, 2.0 * share)
    c, h, r, dh, dr = box_hazard(level, length, width, share * depth)
    d_hazard = (dh[0], dh[1], dh[2], dh[3], share * dh[4])
    return c, h, r, d_hazard, (dr[0], dr[1], dr[2], dr[3], share * dr[4])


@kernel
def bending_hazard(
    level: float, k: float, length: float, width: float, depth: float, table: Array, first: int,
    normal: bool, surface: bool,
) -> Hazard:  # fmt: skip
    """A field in bending, with steepness ``k``: the tension face and what lies beneath it.

    That is half the volume or, for surface flaws, half of each side face.
    """
    half = 0.5
    if normal:
        half *= stressed_share(_TYPICAL_MODULUS - 1.0, table, first)[0]
        half /= stressed_share(_TYPICAL_MODULUS, table, first)[0]
        if not k > _UNLOADED:
            share = half * stressed_share(1.0, table, first)[0]
            return _unloaded(level, length, width, depth, share, surface)
    total = profile_hazard(level, k, length, width, table, first)
    copies, across = (2.0, 0.0) if surface else (1.0, 1.0)
    upper = total
    if surface:
        upper = _widened(profile_hazard(level, k, length, 0.0, table, first), 0.0, 0.0)
    if normal:
        c, h, _, dh, _ = box_hazard(level + k, length, across * width, 0.0)
        axis = (c, h, 0.0, (dh[0], dh[0], dh[2], across * dh[3], 0.0), _ZEROS)
        ratio = half * depth / k
        slopes = (-ratio / k, 2.0 * ratio / k**2, half / k, -half / k**2)
        return _plus(total, copies, _slab(_plus(upper, -1.0, axis), ratio, slopes, 1.0))
    for i in range(1, len(_RISES)):
        a, b = _RISES[i - 1], _RISES[i]
        fall = upper
        if i < len(_RISES) - 1:
            lower = profile_hazard(level + b, k, length, across * width, table, first)
            upper = _widened(lower, across, 0.0)
            fall = _plus(fall, -1.0, upper)
        stress_a, stress_b = math.exp(-a / k), math.exp(-b / k)
        by_depth = half * (stress_a - stress_b) / (b - a)
        by_k = half * depth * (a * stress_a - b * stress_b) / (k * k * (b - a))
        total = _plus(total, copies, _slab(fall, depth * by_depth, (by_k, 0.0, by_depth, 0.0), 0.0))
    return total


@kernel
def weibull_bar_hazard(
    level: float, shape: float, size: float, aspect: float, table: Array, first: int, surface: bool
) -> Hazard:
    """Weibull's law for a bar whose depth is ``aspect`` times its width.

    ``size`` is its volume or, for surface flaws, the area of one face across the width.
    """
    c, _, _, dh, _ = weibull_hazard(level, shape, size, table, first)
    power = shape + 1.0
    if first < 0:
        factor, by_shape, by_aspect = (2.0 + 2.0 * aspect, 0.0, 2.0) if surface else (1.0, 0.0, 0.0)
    elif surface:
        factor, by_shape, by_aspect = 1.0 + aspect / power, -aspect / power**2, 1.0 / power
    else:
        factor, by_shape, by_aspect = 0.5 / power, -0.5 / power**2, 0.0
    gradient = (dh[0], dh[1] + by_shape / factor, dh[2], 0.0, by_aspect / factor)
    return c + math.log(factor), 1.0, 1.0, gradient, gradient
