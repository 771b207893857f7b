"""Cumulative hazards H = -log P(no point of a body fails), after Ditlevsen and after Weibull.

Each function returns a `Hazard`, ``(c, H, R, dH, dR)``, all but ``c`` divided by ``exp(c)`` so
that nothing underflows. ``R`` is the rate at which ``H`` grows with the standardised load. ``dH``
and ``dR`` are gradients in (level, steepness, length extent, width extent, depth extent). An
extent is gamma times a size. The level is that of the most stressed point; elsewhere it is higher
by steepness times the profile's ``DROP``.

A stress profile is a run of rows in a table, one per knot, linear between knots.
"""

import math

from bayes_extremes.ops._compile import Array, inlined, kernel
from bayes_extremes.ops._normal import ROOT_TWO, ROOT_TWO_PI, log_cdf_derivatives

type Five = tuple[float, float, float, float, float]
type Four = tuple[float, float, float, float]
type Six = tuple[float, float, float, float, float, float]
type Hazard = tuple[float, float, float, Five, Five]

# Columns of a profile table.
DROP = 0  # rise of the level above its lowest value, per unit steepness
RATE = 1  # fall of the level per unit of standardised load
END = 2  # half the number of the span's ends that this knot stands for
SPAN = 3  # share of the span from here to the next knot; 0 on the last knot
COPIES = 4  # 2 where only one half of a symmetric profile is listed

# The third derivative of log Phi peaks at this level, with this value.
_PEAK_LEVEL = 1.0023693422683706
_PEAK_VALUE = 0.2957188191931231
# Below the peak, the ratio of the fourth derivative to the third stays under 1 / _CAP.
_CAP = 1.4


@inlined
def box_hazard(u: float, length: float, width: float, depth: float) -> Hazard:
    """Equation 11 and its extension to a box: log F = prod_i (1 - L_i d/du) log Phi(u).

    For large boxes that expression is not monotone in its lower tail. There, below the peak of
    the third derivative, the volume term is allowed to fall only as fast as the area term can
    make up for. The density stays continuous, and nothing changes where F exceeds 1e-19.
    """
    c, g0, g1, g2, g3, g4, g5 = log_cdf_derivatives(u)
    a, b, d = length / ROOT_TWO_PI, width / ROOT_TWO_PI, depth / ROOT_TWO_PI
    edges, faces, volume = a + b + d, a * b + a * d + b * d, a * b * d
    if u < _PEAK_LEVEL and volume > _CAP * faces:
        h_face, h_volume = -g2 - _CAP * (_PEAK_VALUE - g3), _PEAK_VALUE
        r_face, r_volume, moving = g3 - _CAP * g4, 0.0, _CAP * faces
    else:
        h_face, h_volume, r_face, r_volume, moving = -g2, g3, g3, -g4, volume
    hazard = -g0 + edges * g1 + faces * h_face + volume * h_volume
    rate = g1 - edges * g2 + faces * r_face + volume * r_volume
    d_hazard = (
        -rate,
        0.0,
        (g1 + (b + d) * h_face + b * d * h_volume) / ROOT_TWO_PI,
        (g1 + (a + d) * h_face + a * d * h_volume) / ROOT_TWO_PI,
        (g1 + (a + b) * h_face + a * b * h_volume) / ROOT_TWO_PI,
    )
    d_rate = (
        g2 - edges * g3 + faces * g4 - moving * g5,
        0.0,
        (-g2 + (b + d) * r_face + b * d * r_volume) / ROOT_TWO_PI,
        (-g2 + (a + d) * r_face + a * d * r_volume) / ROOT_TWO_PI,
        (-g2 + (a + b) * r_face + a * b * r_volume) / ROOT_TWO_PI,
    )
    return c, hazard, rate, d_hazard, d_rate


@kernel
def _cross_line(u: float, width: float, scale: float) -> tuple[Four, Four]:
    """G, the log-CDF of the maximum across the width, and dG/dwidth, with three derivatives."""
    c, g0, g1, g2, g3, g4, _ = log_cdf_derivatives(u)
    f = 1.0 if c == scale else math.exp(c - scale)
    w = -f / ROOT_TWO_PI
    v = w * width
    line = (f * g0 + v * g1, f * g1 + v * g2, f * g2 + v * g3, f * g3 + v * g4)
    return line, (w * g1, w * g2, w * g3, w * g4)


@kernel
def _divided_difference(a: Four, b: Four, step: float) -> Six:
    """M, the mean of G' between two levels, and its derivatives a, b, aa, ab, bb in them."""
    m = (b[0] - a[0]) / step
    m_a, m_b = (m - a[1]) / step, (b[1] - m) / step
    return m, m_a, m_b, (2.0 * m_a - a[2]) / step, (m_b - m_a) / step, (b[2] - 2.0 * m_b) / step


@kernel
def _add_node(m: Six, g: Four, t: float, weight: float) -> Six:
    s = 1.0 - t
    return (
        m[0] + weight * g[1],
        m[1] + weight * s * g[2],
        m[2] + weight * t * g[2],
        m[3] + weight * s * s * g[3],
        m[4] + weight * s * t * g[3],
        m[5] + weight * t * t * g[3],
    )


@kernel
def _close_levels(start: float, step: float, width: float, scale: float) -> tuple[Six, Six]:
    """The same as `_divided_difference` by Gauss's rule, for steps where that would cancel."""
    m = m_width = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for node in range(-1, 2):
        t = 0.5 + node * math.sqrt(0.15)
        weight = (8.0 - 3.0 * abs(node)) / 18.0
        line, line_width = _cross_line(start + t * step, width, scale)
        m, m_width = _add_node(m, line, t, weight), _add_node(m_width, line_width, t, weight)
    return m, m_width


@kernel
def profile_hazard(
    level: float, steepness: float, length: float, width: float, table: Array, first: int
) -> Hazard:
    """Equation 12, corrected, integrated exactly for a piecewise linear level.

    Its integrand is G'(u) times a function of the slope of u, so a linear piece contributes
    W M: M is the divided difference of G, and W = E|a N + du| / 2 for a piece of extent a over
    which the level changes by du. Each end of the span adds -G / 2. Centre-point loading gives
    equations 14 and 15.
    """
    scale = log_cdf_derivatives(level)[0] if level > 25.0 else 0.0
    negligible = max(level, 0.0) + 9.0
    h = h_u = h_k = h_l = h_w = r = r_u = r_k = r_l = r_w = 0.0
    u_a = d_a = p_a = 0.0
    g_a = gw_a = (0.0, 0.0, 0.0, 0.0)
    known = False
    row = first
    while True:
        d_b, p_b, end = table[row, DROP], table[row, RATE], table[row, END]
        u_b = level + steepness * d_b
        counts = u_b < negligible or (row > first and u_a < negligible)
        g_b, gw_b = g_a, gw_a
        if counts:
            g_b, gw_b = _cross_line(u_b, width, scale)
            h -= end * g_b[0]
            h_u -= end * g_b[1]
            h_k -= end * g_b[1] * d_b
            h_w -= end * gw_b[0]
            r += end * p_b * g_b[1]
            r_u += end * p_b * g_b[2]
            r_k += end * p_b * g_b[2] * d_b
            r_w += end * p_b * gw_b[1]
        if counts and row > first:
            share, n = table[row - 1, SPAN], table[row - 1, COPIES]
            dd, dp = d_b - d_a, p_b - p_a
            step = steepness * dd
            if abs(step) * max(1.0, u_b) < 0.05:
                m, mw = _close_levels(u_a, step, width, scale)
            else:
                if not known:
                    g_a, gw_a = _cross_line(u_a, width, scale)
                m = _divided_difference(g_a, g_b, step)
                mw = _divided_difference(gw_a, gw_b, step)
            extent = max(length * share, 1e-100)
            z = step / extent
            bell = n * math.exp(-0.5 * z * z) / ROOT_TWO_PI
            w1 = n * 0.5 * math.erf(z / ROOT_TWO)
            w, w2 = extent * bell + step * w1, bell / extent
            m_p, m_u, m_k = m[1] * p_a + m[2] * p_b, m[1] + m[2], m[1] * d_a + m[2] * d_b
            m_pa, m_pb = m[3] * p_a + m[4] * p_b, m[4] * p_a + m[5] * p_b
            h += w * m[0]
            h_u += w * m_u
            h_k += w1 * dd * m[0] + w * m_k
            h_l += share * bell * m[0]
            h_w += w * mw[0]
            r -= w1 * dp * m[0] + w * m_p
            r_u -= w1 * dp * m_u + w * (m_pa + m_pb)
            r_k -= w2 * dp * dd * m[0] + w1 * (dp * m_k + dd * m_p) + w * (m_pa * d_a + m_pb * d_b)
            r_l -= share * (bell * m_p - z * w2 * dp * m[0])
            r_w -= w1 * dp * mw[0] + w * (mw[1] * p_a + mw[2] * p_b)
        if table[row, SPAN] == 0.0:
            return scale, h, r, (h_u, h_k, h_l, h_w, 0.0), (r_u, r_k, r_l, r_w, 0.0)
        u_a, d_a, p_a, g_a, gw_a, known = u_b, d_b, p_b, g_b, gw_b, counts
        row += 1


@kernel
def stressed_share(shape: float, table: Array, row: int) -> tuple[float, float]:
    """The mean of (relative stress)^shape over the span, and its derivative in the shape."""
    total = slope = 0.0
    power = shape + 1.0
    while table[row, SPAN] > 0.0:
        weight = table[row, SPAN] * table[row, COPIES]
        a, b = max(table[row, RATE], 1e-300), max(table[row + 1, RATE], 1e-300)
        if abs(b - a) < 1e-7:
            mean = (0.5 * (a + b)) ** shape
            d_mean = mean * math.log(0.5 * (a + b))
        else:
            top_a, top_b, below = a**power, b**power, power * (b - a)
            mean = (top_b - top_a) / below
            d_mean = (top_b * math.log(b) - top_a * math.log(a)) / below - mean / power
        total += weight * mean
        slope += weight * d_mean
        row += 1
    return total, slope


@inlined
def weibull_hazard(level: float, shape: float, size: float, table: Array, first: int) -> Hazard:
    """Weibull's weakest link: H = size exp(-level) times the mean of (relative stress)^shape."""
    share, slope = stressed_share(shape, table, first) if first >= 0 else (1.0, 0.0)
    gradient = (-1.0, slope / share, 1.0 / size, 0.0, 0.0)
    return math.log(size * share) - level, 1.0, 1.0, gradient, gradient
