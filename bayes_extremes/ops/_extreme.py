"""Row kernels for the generalised Pareto and generalised extreme value laws.

Both are written in the reduced variate t = log(1 + xi z) / xi, with z = (x - mu) / sigma, which
is a standard exponential under the first law and a standard Gumbel under the second. A positive
xi is a heavy tail. Invalid arguments give NaN; an infinite result has a zero gradient.

The one number in each kernel's table is the *fade* c, which is 0 for those two distributions. A
positive c gives a Weibull-type tail, t = ((1 + (xi + c) z)^(c / (xi + c)) - 1) / c. It leaves mu
with the same scale and shape, but its local shape then fades as xi / (1 + c t).
"""

import math

import numpy as np

from bayes_extremes.ops._compile import Array, kernel
from bayes_extremes.ops._strength import DENSITY, FAILURE, SURVIVAL

PARETO, EXTREME = 0, 1
NO_TABLE = np.zeros((1, 1))

# Below this size of xi z or xi t, the closed form of a derivative in xi cancels: use its series.
_SERIES = 0.01
# An interval this short in t is its density times its width, more exactly than by subtraction.
_POINT = 1e-5

type _Variate = tuple[float, float, float, float]


@kernel
def _undefined(x: float, mu: float, sigma: float, xi: float) -> bool:
    return math.isnan(x) or not (math.isfinite(mu) and math.isfinite(xi) and 0.0 < sigma < math.inf)


@kernel
def _variate(excess: float, sigma: float, xi: float) -> _Variate:
    """The variate at x - mu = ``excess``, and its derivatives in x, sigma and xi."""
    z = excess / sigma
    u = xi * z
    if not -1.0 < u < math.inf:
        return math.copysign(math.inf, z), 0.0, 0.0, 0.0
    t = z if abs(u) < 1e-17 else math.log1p(u) / xi
    slope = 1.0 / (1.0 + u)
    if abs(u) < _SERIES:
        series = 0.0
        for n in range(9, 0, -1):
            series = -n / (n + 1.0) - u * series
        d_xi = z * z * series
    else:
        d_xi = (z * slope - t) / xi
    return t, slope / sigma, -z * slope / sigma, d_xi


@kernel
def _faded(variate: _Variate, fade: float) -> _Variate:
    """The variate of a Weibull-type tail, from that of the GPD with the shape xi + ``fade``."""
    if fade == 0.0:
        return variate
    rise = math.expm1(fade * variate[0])
    growth = 1.0 + rise if math.isfinite(rise) else 0.0
    t = rise / fade if math.isfinite(variate[0]) else variate[0]
    return t, growth * variate[1], growth * variate[2], growth * variate[3]


@kernel
def variate_of(excess: float, sigma: float, xi: float, fade: float) -> float:
    """The variate at x - mu = ``excess``, for other kernels."""
    return _faded(_variate(excess, sigma, xi + fade), fade)[0]


@kernel
def excess_at(t: float, sigma: float, xi: float, fade: float) -> float:
    """The inverse of `variate_of`."""
    if fade:
        t = math.log1p(fade * t) / fade if fade * t > -1.0 else -math.inf
    u = 0.0 if xi + fade == 0.0 else (xi + fade) * t
    return sigma * (t if abs(u) < 1e-17 else math.expm1(u) / (xi + fade))


@kernel
def _log_one_minus_exp(a: float) -> float:
    """log(1 - exp(-a)) for positive a."""
    return math.log(-math.expm1(-a)) if a < 0.7 else math.log1p(-math.exp(-a))


@kernel
def _log_between(low: float, high: float, family: float) -> tuple[float, float, float]:
    """Log of the probability that the variate lies in an interval, and its slopes in the ends."""
    cut = family == PARETO and low < 0.0
    if cut:
        low = 0.0
    if not high > low:
        return -math.inf, 0.0, 0.0
    gap = high - low
    value = _log_one_minus_exp(gap) - low
    d_low, d_high = 1.0 / math.expm1(-gap), 1.0 / math.expm1(gap)
    if family == PARETO:
        return value, 0.0 if cut else d_low, d_high
    # Gumbel: P = exp(-above) (1 - exp(-inside)), for the Poisson means above and in the interval.
    above, inside = math.exp(-high), math.exp(value)
    if inside > 700.0:
        return -above, 0.0, above
    if inside < 1e-9:
        value, share = value - 0.5 * inside, 1.0 - 0.5 * inside
    else:
        value, share = _log_one_minus_exp(inside), inside / math.expm1(inside)
    return value - above, share * d_low, share * d_high + above


@kernel
def _log_density(
    excess: float, sigma: float, xi: float, family: float, fade: float
) -> tuple[float, float, float, float]:
    """The log-density, and its derivatives in x, sigma and xi."""
    s, d_x, d_sigma, d_xi = _variate(excess, sigma, xi + fade)
    if xi == -1.0 and excess == sigma and not fade:  # the density is finite at this end point
        return -math.log(sigma), 0.0, -1.0 / sigma, 0.0
    rise = math.expm1(fade * s) if fade else 0.0
    t = rise / fade if fade else s
    if math.isinf(s) or math.isinf(t) or (family == PARETO and s < 0.0):
        return -math.inf, 0.0, 0.0, 0.0
    above = 0.0 if family == PARETO else math.exp(-t)
    slope = (1.0 + rise) * (above - 1.0) - xi
    value = -math.log(sigma) - (1.0 + xi) * s - (t - s) - above
    return value, slope * d_x, slope * d_sigma - 1.0 / sigma, slope * d_xi - s


@kernel
def _log_interval(
    start: float, stop: float, sigma: float, xi: float, family: float, fade: float
) -> tuple[float, float, float, float]:
    """Log of P(start < X - mu <= stop), and its derivatives in a shift, sigma and xi."""
    low = _faded(_variate(start, sigma, xi + fade), fade)
    high = _faded(_variate(stop, sigma, xi + fade), fade)
    value, a, b = _log_between(low[0], high[0], family)
    return value, a * low[1] + b * high[1], a * low[2] + b * high[2], a * low[3] + b * high[3]


@kernel
def extreme_log_probability(arguments: Array, table: Array) -> tuple[Array, Array]:
    """Log of P(X > x), P(X <= x) or the density, for rows (x, mu, sigma, xi, family, which, width).

    With a positive width, `DENSITY` is the probability of x +- width / 2, not divided by the
    width: the likelihood of a rounded or binned value. The last three rows have no gradient.
    """
    values = np.empty(arguments.shape[1])
    jacobian = np.zeros(arguments.shape)
    for j in range(values.size):
        x, mu, sigma, xi = arguments[0, j], arguments[1, j], arguments[2, j], arguments[3, j]
        family, which, width = arguments[4, j], arguments[5, j], arguments[6, j]
        if _undefined(x, mu, sigma, xi) or not 0.0 <= width < math.inf:
            values[j] = math.nan
            continue
        excess, offset = x - mu, 0.0
        if which == DENSITY and width == 0.0:
            result = _log_density(excess, sigma, xi, family, table[0, 0])
        elif which == SURVIVAL:
            result = _log_interval(excess, math.inf, sigma, xi, family, table[0, 0])
        elif which == FAILURE:
            result = _log_interval(-math.inf, excess, sigma, xi, family, table[0, 0])
        elif width < _POINT * (sigma + xi * excess) and (family == EXTREME or excess > width / 2):
            result, offset = _log_density(excess, sigma, xi, family, table[0, 0]), math.log(width)
        else:
            result = _log_interval(
                excess - width / 2, excess + width / 2, sigma, xi, family, table[0, 0]
            )
        values[j] = result[0] + offset
        if math.isfinite(result[0]):
            jacobian[0, j], jacobian[1, j] = result[1], -result[1]
            jacobian[2, j], jacobian[3, j] = result[2], result[3]
    return values, jacobian


@kernel
def extreme_variate(arguments: Array, table: Array) -> tuple[Array, Array]:
    """The reduced variate, for rows (x, mu, sigma, xi). It is infinite from an end point on."""
    values = np.empty(arguments.shape[1])
    jacobian = np.zeros(arguments.shape)
    for j in range(values.size):
        x, mu, sigma, xi = arguments[0, j], arguments[1, j], arguments[2, j], arguments[3, j]
        if _undefined(x, mu, sigma, xi):
            values[j] = math.nan
            continue
        values[j], d_x, jacobian[2, j], jacobian[3, j] = _faded(
            _variate(x - mu, sigma, xi + table[0, 0]), table[0, 0]
        )
        jacobian[0, j], jacobian[1, j] = d_x, -d_x
    return values, jacobian


@kernel
def extreme_at_variate(arguments: Array, table: Array) -> tuple[Array, Array]:
    """The level mu + sigma (exp(xi t) - 1) / xi, for rows (t, mu, sigma, xi)."""
    values = np.empty(arguments.shape[1])
    jacobian = np.zeros(arguments.shape)
    for j in range(values.size):
        t, mu, sigma, xi = arguments[0, j], arguments[1, j], arguments[2, j], arguments[3, j]
        if _undefined(t, mu, sigma, xi):
            values[j] = math.nan
            continue
        fade, stretch = table[0, 0], 1.0
        if fade:
            stretch = max(1.0 + fade * t, 0.0)
            t, xi = (math.log(stretch) / fade if stretch else -math.inf), xi + fade
        u = 0.0 if xi == 0.0 else xi * t
        z = t if abs(u) < 1e-17 else math.expm1(u) / xi
        values[j] = mu + sigma * z
        if math.isinf(z):
            continue
        growth = math.exp(u)
        if abs(u) < _SERIES:
            series = 1.0
            for n in range(7, 0, -1):
                series = 1.0 + series * u * (n + 1.0) / (n * (n + 2.0))
            d_xi = 0.5 * t * t * series
        else:
            d_xi = ((t * growth if growth > 0.0 else 0.0) - z) / xi
        jacobian[0, j], jacobian[1, j] = sigma * growth / stretch if stretch else 0.0, 1.0
        jacobian[2, j], jacobian[3, j] = z, sigma * d_xi
    return values, jacobian
