"""The default priors of the Cox model, and the mode of its posterior under them."""

import math
from collections.abc import Sequence

import numpy as np

from bayes_extremes.inference.internal import (
    POSITIVE,
    Parameter,
    Prior,
    curvature,
    normal_approximation,
)
from bayes_extremes.loads.arrivals._bins import Bins
from bayes_extremes.ops.internal import COUNT, EXPOSURE, TERMS, Array, cox_log_likelihood

_MU_SD, _SIGMA_SD, _CYCLE_SD = 2.0, 1.0, 1.0


def _scales(bins: Bins) -> tuple[float, float, float]:
    """The log of the mean rate; the centre and spread of log tau, between bin and record."""
    count, exposure = bins.table[COUNT].sum(), bins.table[EXPOSURE].sum()
    reach = math.log(max(exposure / bins.width, 10) / 10)
    return math.log(max(count, 1) / exposure), math.log(bins.width) + reach / 2, 1.5


def cox_parameters(bins: Bins, terms: Sequence[tuple[str, str]]) -> list[Parameter]:
    """Equation 39's mu, sigma and tau_0, then a coefficient for each (name, meaning)."""
    log_rate, centre, spread = _scales(bins)
    mu, tau = (
        Prior("Normal", mu=log_rate, sigma=_MU_SD),
        Prior("LogNormal", mu=centre, sigma=spread),
    )
    sigma, cycle = Prior("HalfNormal", sigma=_SIGMA_SD), Prior("Normal", mu=0, sigma=_CYCLE_SD)
    return [
        Parameter("cox_mu", "mean of the log of events per hour", mu),
        Parameter("cox_sigma", "sd of the log of the arrival rate", sigma, POSITIVE),
        Parameter("cox_tau_hours", "correlation time of the arrival rate", tau, POSITIVE, "h"),
        *(Parameter(name, meaning, cycle) for name, meaning in terms),
    ]


def cox_mode(bins: Bins, start: Array | None = None) -> tuple[Array, Array]:
    """Mode and covariance of mu, log sigma, log tau and the cycles' coefficients."""
    log_rate, log_tau, spread = _scales(bins)
    cycles = bins.table.shape[0] - TERMS
    centre = np.array([log_rate, 0.0, log_tau, *[0.0] * cycles])
    precision = np.array([_MU_SD**-2, 0.0, spread**-2, *[_CYCLE_SD**-2] * cycles])

    def log_density(point: Array) -> tuple[float, Array]:
        sigma, decay = np.exp(point[1]), bins.width * np.exp(-point[2])
        arguments = np.array([point[0], sigma, decay, *point[3:]])
        values, jacobian = cox_log_likelihood(arguments[:, None].copy(), bins.table)
        offset, relative = point - centre, (sigma / _SIGMA_SD) ** 2
        gradient = jacobian[:, 0] * [1, sigma, -decay, *[1] * cycles] - precision * offset
        gradient[1] += 1 - relative
        return values[0] - precision @ offset**2 / 2 + point[1] - relative / 2, gradient

    # Scaled down, the slopes of a long record can meet the search's fixed tolerance.
    size = bins.table[COUNT].sum() + 1

    def scaled(point: Array) -> tuple[float, Array]:
        value, gradient = log_density(point)
        return value / size**0.5, gradient / size**0.5

    mode, _ = normal_approximation(
        scaled, centre - 0.7 * (precision == 0) if start is None else start
    )
    return mode, np.linalg.inv(curvature(log_density, mode))
