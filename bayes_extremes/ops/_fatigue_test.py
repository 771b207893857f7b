"""Row kernel for the outcome of one fatigue test."""

import math

import numpy as np

from bayes_extremes.ops._compile import Array, kernel
from bayes_extremes.ops._normal import ROOT_TWO_PI, log_cdf_derivatives

# A specimen this many sds above the fatigue limit is certain to be above its own.
NO_LIMIT = 40.0


@kernel
def _log_cdf(u: float) -> tuple[float, float]:
    scale, value, slope, _, _, _, _ = log_cdf_derivatives(u)
    return math.exp(scale) * value, math.exp(scale) * slope


@kernel
def fatigue_log_likelihood(arguments: Array, table: Array) -> tuple[Array, Array]:
    """Rows: log cycles, their mean and sd, the stress in sds above the fatigue limit, run-out.

    A specimen above its own limit has a lognormal life, and one below it never breaks.
    """
    values = np.empty(arguments.shape[1])
    jacobian = np.zeros(arguments.shape)
    for j in range(values.size):
        y, sd, above = arguments[0, j], arguments[2, j], arguments[3, j]
        z = (y - arguments[1, j]) / sd
        mortal, d_mortal = _log_cdf(above)
        if arguments[4, j] == 0.0:
            values[j] = mortal - z * z / 2 - math.log(sd * ROOT_TWO_PI) - y
            d_z, jacobian[3, j] = -z, d_mortal
            jacobian[0, j], jacobian[2, j] = -1.0, -1 / sd
        else:
            (immortal, d_immortal), (lasts, d_lasts) = _log_cdf(-above), _log_cdf(-z)
            values[j] = np.logaddexp(immortal, mortal + lasts)
            share = math.exp(mortal + lasts - values[j])
            d_z, jacobian[3, j] = -share * d_lasts, share * d_mortal - (1 - share) * d_immortal
        jacobian[0, j] += d_z / sd
        jacobian[1, j] = -d_z / sd
        jacobian[2, j] -= d_z * z / sd
    return values, jacobian
