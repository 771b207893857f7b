"""Row kernel for a fatigue test under Pascual and Meeker's (1999) random fatigue limit.

A specimen has broken once the stress exceeds its limit plus the excess that gives it that life.
Both are lognormal, so the share broken is the probability that their sum is below the stress.

With v and u their normal scores, the plane is turned to p = (v - u) / sqrt 2 and
q = (v + u) / sqrt 2. The specimens that just break lie on a curve q(p) whose slope is between -1
and 1, so an integral along p has a width near 1 however unequal the two scatters are.
"""

import math

import numpy as np

from bayes_extremes.ops._compile import Array, kernel
from bayes_extremes.ops._normal import ROOT_TWO, ROOT_TWO_PI, log_cdf_derivatives

_LAST_STEP = 2e-3  # of Newton's method, which leaves an error of less than its square
_WIDTH = 0.85
_SCORES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)
_NODES = _WIDTH * _SCORES
_LOG_WEIGHTS = np.log(_WIDTH * _WEIGHTS / ROOT_TWO_PI) + _SCORES**2 / 2


@kernel
def _on_curve(
    p: float, guess: float, a: float, s: float, b: float, t: float
) -> tuple[float, float, float]:
    """q at this p, and the limit and the excess there as shares of the stress.

    Newton's method cannot fail, since the log of their sum is convex and rises with q.
    """
    top = min(-ROOT_TWO * a / s - p, -ROOT_TWO * b / t + p)  # where one alone equals the stress
    q, limit, excess = guess, 0.5, 0.5
    for _ in range(60):
        q = min(q, top)
        limit, excess = math.exp(a + s * (q + p) / ROOT_TWO), math.exp(b + t * (q - p) / ROOT_TWO)
        total = limit + excess
        step = ROOT_TWO * math.log(total) * total / (s * limit + t * excess)
        q = q - step if math.isfinite(step) else top
        if abs(step) < _LAST_STEP:
            return q, limit * (1 - s * step / ROOT_TWO), excess * (1 - t * step / ROOT_TWO)
    return q, limit, excess


@kernel
def random_limit_log_likelihood(arguments: Array, table: Array) -> tuple[Array, Array]:
    """Rows: the mean and sd of log(limit / stress), those of log(excess / stress), and run-out.

    For a run-out it gives the log of the share that last. Otherwise it gives the log of the
    density of failure in minus the mean of the log excess.
    """
    values = np.empty(arguments.shape[1])
    jacobian = np.zeros(arguments.shape)
    terms, slopes = np.empty(_NODES.size), np.empty((_NODES.size, 4))
    for j in range(values.size):
        a, s, b, t = arguments[0, j], arguments[1, j], arguments[2, j], arguments[3, j]
        ran_out = arguments[4, j] != 0.0
        centre, nearest, tilt = 0.0, math.inf, 0.0
        for _ in range(2):  # towards the point of the curve that is nearest to the origin
            q, limit, excess = _on_curve(centre, nearest, a, s, b, t)
            tilt = (t * excess - s * limit) / (t * excess + s * limit)
            nearest = (q - tilt * centre) / (1 + tilt * tilt)
            centre = -tilt * nearest
        side = 1.0 if nearest < 0.0 else -1.0  # the smaller tail is the one integrated
        for i in range(_NODES.size):
            p = centre + _NODES[i]
            q, limit, excess = _on_curve(p, nearest + tilt * _NODES[i], a, s, b, t)
            v, u, rise = (q + p) / ROOT_TWO, (q - p) / ROOT_TWO, s * limit + t * excess
            terms[i] = _LOG_WEIGHTS[i] - p * p / 2
            slopes[i, :] = 0.0
            if ran_out:
                scale, tail, d_tail, _, _, _, _ = log_cdf_derivatives(side * q)
                terms[i] += math.exp(scale) * tail
                d_q = side * math.exp(scale) * d_tail
            else:
                terms[i] += b + t * u - q * q / 2 + math.log(ROOT_TWO / (ROOT_TWO_PI * rise))
                share = s * limit / rise
                d_q = share * (t - s) / ROOT_TWO - q
                slopes[i, 0], slopes[i, 1] = -share, -share * v - limit / rise
                slopes[i, 2], slopes[i, 3] = share, share * u - excess / rise
            pull = -ROOT_TWO * d_q / rise
            slopes[i, 0] += pull * limit
            slopes[i, 1] += pull * limit * v
            slopes[i, 2] += pull * excess
            slopes[i, 3] += pull * excess * u
        largest, total = terms.max(), 0.0
        for i in range(_NODES.size):
            weight = math.exp(terms[i] - largest)
            total += weight
            for k in range(4):
                jacobian[k, j] += weight * slopes[i, k]
        values[j], factor = largest + math.log(total), 1 / total
        if ran_out and side > 0.0:
            broken = math.exp(values[j])
            values[j], factor = math.log1p(-broken), -factor * broken / (1 - broken)
        for k in range(4):
            jacobian[k, j] *= factor
    return values, jacobian
