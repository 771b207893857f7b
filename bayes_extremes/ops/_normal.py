"""Derivatives of log Phi, the standard normal's log-CDF, accurate in both tails."""

import math

from bayes_extremes.ops._compile import inlined, kernel

ROOT_TWO = math.sqrt(2.0)
ROOT_TWO_PI = math.sqrt(2.0 * math.pi)
_LOG_ROOT_TWO_PI = math.log(ROOT_TWO_PI)

type Derivatives = tuple[float, float, float, float, float, float, float]


@kernel
def _lower_tail(u: float) -> Derivatives:
    """Avoid the cancellation in u + phi/Phi.

    log Phi(u) + u^2/2 generates the cumulants of the density exp(u t - t^2/2) on t > 0, and the
    ratios of its successive moments obey the continued fraction r_k = k / (r_{k+1} - u).
    """
    r5 = 0.0
    for k in range(48, 4, -1):
        r5 = k / (r5 - u)
    r4 = 4.0 / (r5 - u)
    r3 = 3.0 / (r4 - u)
    r2 = 2.0 / (r3 - u)
    m1 = 1.0 / (r2 - u)
    m2 = m1 * r2
    m3 = m2 * r3
    m4 = m3 * r4
    k2 = m2 - m1 * m1
    k3 = m3 - m1 * m2 - 2.0 * k2 * m1
    k4 = m4 - m1 * m3 - 3.0 * k2 * m2 - 3.0 * k3 * m1
    k5 = m4 * r5 - m1 * m4 - 4.0 * k2 * m3 - 6.0 * k3 * m2 - 4.0 * k4 * m1
    h = m1 - u
    return 0.0, -0.5 * u * u - _LOG_ROOT_TWO_PI - math.log(h), h, k2 - 1.0, k3, k4, k5


@inlined
def log_cdf_derivatives(u: float) -> Derivatives:
    """Return ``(c, g0, ..., g5)``, where the k-th derivative of log Phi at u is ``exp(c) g_k``.

    ``c`` is 0 until the derivatives would underflow.
    """
    if u < -5.0:
        return _lower_tail(u)
    log_density = -0.5 * u * u - _LOG_ROOT_TWO_PI
    if u > 25.0:
        fraction = 0.0
        for k in range(12, 0, -1):
            fraction = k / (u + fraction)
        # Terms quadratic in the derivatives are below rounding error here.
        c, g0, g1, quadratic = log_density, -1.0 / (u + fraction), 1.0, 0.0
    else:
        tail = 0.5 * math.erfc(abs(u) / ROOT_TWO)
        cdf = 1.0 - tail if u > 0.0 else tail
        g0 = math.log1p(-tail) if u > 0.0 else math.log(tail)
        c, g1, quadratic = 0.0, math.exp(log_density) / cdf, 1.0
    slope = u + 2.0 * quadratic * g1
    g2 = -g1 * (u + quadratic * g1)
    g3 = -g2 * slope - g1
    g4 = -g3 * slope - 2.0 * g2 * (1.0 + quadratic * g2)
    g5 = -g4 * slope - 3.0 * g3 * (1.0 + 2.0 * quadratic * g2)
    return c, g0, g1, g2, g3, g4, g5
