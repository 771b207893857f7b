"""Simulated load records: when events come, and how large they are."""

import math

import numpy as np
from scipy import signal, special

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array

type Seed = int | np.random.Generator | None

_STEPS_PER_TAU = 50
_CHUNK = 1_000_000
_MOST = 200_000_000


def _require(wanted: str, holds: bool, **values: float) -> None:
    for name, value in values.items():
        if not (holds and math.isfinite(value)):
            raise InputError(f"Cannot simulate with {name} {value}. Give {wanted}.")


def simulate_arrivals(
    *, mu: float, sigma: float, tau_hours: float, hours: float, seed: Seed = None
) -> Array:
    """The sorted times, in hours from 0, of log-Gaussian Cox arrivals.

    Events per hour are exp(mu + sigma z(t)), where z is a standard Gaussian process with
    correlation exp(-t / tau_hours): Bhattacharya's equation 39. It is drawn 50 times per
    ``tau_hours``. With ``sigma=0`` the arrivals are Poisson.

    Parameters
    ----------
    mu
        The mean of the logarithm of events per hour.
    sigma
        The sd of that logarithm.
    tau_hours
        Its correlation time, in hours.
    hours
        The length of the record, in hours.
    seed
        A seed or a NumPy generator. The same seed gives the same values.

    Returns
    -------
    numpy.ndarray
        The times of the events, in hours.

    Raises
    ------
    InputError
        If an argument is out of range, or the record would need over 200 million events or steps.
    """
    _require("a finite number", True, mu=mu)
    _require("zero or a positive number", sigma >= 0, sigma=sigma)
    _require("a positive number", tau_hours > 0, tau_hours=tau_hours)
    _require("a positive number", hours > 0, hours=hours)
    needed = hours / tau_hours * _STEPS_PER_TAU if sigma else 1
    if needed > _MOST or mu + sigma**2 / 2 + math.log(hours) > math.log(_MOST):
        raise InputError(
            f"That needs more than {_MOST:,} events or time steps. Simulate fewer hours, and "
            "check that mu is the logarithm of events per hour."
        )
    random, steps = np.random.default_rng(seed), math.ceil(needed)
    step = hours / steps
    rho, state, parts = math.exp(-step / tau_hours), random.standard_normal(), []
    for first in range(0, steps, _CHUNK):
        shocks = math.sqrt(1 - rho**2) * random.standard_normal(min(_CHUNK, steps - first))
        path, _ = signal.lfilter([1.0], [1.0, -rho], shocks, zi=[rho * state])
        counts, state = random.poisson(step * np.exp(mu + sigma * path)), path[-1]
        cells = first + np.repeat(np.arange(path.size), counts)
        parts.append(np.sort(cells + random.random(cells.size)) * step)
    return np.concatenate(parts)


def simulate_marks(
    count: int, *, theta: float, scale: float, xi: float, threshold: float = 0.0, seed: Seed = None
) -> Array:
    """A stationary sequence of loads with extremal index ``theta`` and a GPD above ``threshold``.

    It is the max-autoregression X[t] = max((1 - theta) X[t - 1], theta Z[t]) of unit Frechet
    variables, carried to the GPD.

    Parameters
    ----------
    count
        How many loads to simulate.
    theta
        The extremal index, above 0 and at most 1. 1 is independence.
    scale
        The GPD's scale, in the load's unit.
    xi
        The GPD's shape. Above 0 is a heavy tail.
    threshold
        The least possible load.
    seed
        A seed or a NumPy generator. The same seed gives the same values.

    Returns
    -------
    numpy.ndarray
        The loads, in order.

    Raises
    ------
    InputError
        If an argument is out of range.

    Examples
    --------
    >>> from bayes_extremes.loads import kgaps_estimate, simulate_marks
    >>> loads = simulate_marks(100_000, theta=0.5, scale=1, xi=0, seed=1)
    >>> theta, standard_error = kgaps_estimate(loads, threshold=4)
    >>> round(theta, 1)
    0.5
    """
    _require(
        "a whole number from 1", isinstance(count, int | np.integer) and count > 0, count=count
    )
    _require("a number above 0 and at most 1", 0 < theta <= 1, theta=theta)
    _require("a positive number", scale > 0, scale=scale)
    _require("a finite number", True, xi=xi, threshold=threshold)
    log_x = np.random.default_rng(seed).gumbel(size=count)
    if theta < 1:
        log_x[1:] += math.log(theta)
        fading = np.arange(count) * math.log1p(-theta)
        log_x = np.maximum.accumulate(log_x - fading) + fading
    exponential = -np.log(-np.expm1(-np.exp(-log_x)))
    return threshold + scale * exponential * special.exprel(xi * exponential)
