"""Checks that a fit recovers a truth, and the standard errors that sampling theory expects of it.

Nothing here uses the package, so a posterior that widens cannot widen its own bound.
"""

import numpy as np
from scipy import optimize, special


def sharp(sd, error):
    """Whether a posterior sd is under twice the standard ``error`` that theory gives.

    The factor leaves room for small samples, for chance, and for averaging over forms.
    """
    return sd < 2 * error


def holds(estimate, truth, *, error):
    """Whether the truth is within about the 99.9 % interval of an estimate that is `sharp`."""
    return abs(estimate.median - truth) < 3.3 * estimate.sd and sharp(estimate.sd, error)


def brackets(estimate, truth, *, error):
    """Whether the truth is in the 95 % interval, and that is as narrow as a `sharp` normal one."""
    ends = estimate if isinstance(estimate, dict) else estimate.as_dict()
    lower, upper = ends["lower"], ends["upper"]
    return lower < truth < upper and sharp((upper - lower) / 3.92, error)


def standard_errors(log_likelihoods, truth, quantities=lambda *parameters: parameters):
    """Those of maximum likelihood, from the scores at the true parameters and the delta method.

    ``log_likelihoods`` gives one term for each observation. Both functions take the parameters.
    """

    def slopes(function):
        return np.atleast_2d(optimize.approx_fprime(truth, lambda x: np.array(function(*x)), 1e-7))

    scores, gradients = slopes(log_likelihoods), slopes(quantities)
    return np.sqrt(np.diag(gradients @ np.linalg.solve(scores.T @ scores, gradients.T)))


def spectral_errors(density, truth):
    """Whittle's standard errors. ``density`` gives the spectrum at each Fourier frequency."""
    slopes = optimize.approx_fprime(truth, lambda x: np.log(density(*x)), 1e-7)
    return np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes)))


def gumbel_error(reduced, count):
    """That of a Gumbel quantile from so many values, in units of the scale."""
    return np.sqrt((1 + 6 * (reduced + 1 - np.euler_gamma) ** 2 / np.pi**2) / count)


def level_error(*, peaks, scale, xi, per_period):
    """That of a return level, from so many independent peaks with a GPD of this scale and shape.

    The return period holds ``per_period`` of them on average, and their rate is estimated too.
    """
    slopes = optimize.approx_fprime([scale, xi], lambda x: x[0] * special.boxcox(per_period, x[1]))
    covariance = (1 + xi) * np.array([[2 * scale**2, -scale], [-scale, 1 + xi]])  # Smith's
    return np.sqrt((slopes @ covariance @ slopes + (scale * per_period**xi) ** 2) / peaks)
