"""Named loads and shorthands that the reliability tests share."""

import numpy as np
from scipy import stats

from bayes_extremes.reliability import ReliabilityModel


def gumbel(mean, sd):
    scale = sd * np.sqrt(6) / np.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def gumbel_draws(distribution, count, rng):
    """As ``distribution.rvs``, in a fraction of the time."""
    location, scale = distribution.args
    draws = rng.standard_exponential(count)
    np.log(draws, out=draws)
    draws *= -scale
    draws += location
    return draws


def probability(life, **member):
    return ReliabilityModel(**member).assess(life).failure_probability
