"""The scatter of log life: normal for lognormal lives, and of smallest extremes for Weibull lives.

A score is a log life less its median, in standard deviations. ``weibull`` says which of the two
distributions holds, for all scores or for each.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.ops.internal import Array

CHARACTERISTIC_SHARE = 0.05
EXTREME_SD = math.pi / math.sqrt(6)
EXTREME_MEDIAN = math.log(math.log(2))


def _log_hazard(score: ArrayLike) -> Array:
    return np.minimum(EXTREME_MEDIAN + EXTREME_SD * np.asarray(score), 300.0)


def log_survival(score: ArrayLike, weibull: ArrayLike) -> Array:
    """The log of the share of specimens that outlast this score."""
    if np.ndim(weibull):
        return np.where(weibull, log_survival(score, True), log_survival(score, False))
    return -np.exp(_log_hazard(score)) if weibull else special.log_ndtr(-np.asarray(score))


def share_below(score: ArrayLike, weibull: ArrayLike) -> Array:
    """The share of specimens that have broken by this score."""
    return -np.expm1(log_survival(score, weibull))


def log_density(score: Array, weibull: bool) -> Array:
    """The log of the scores' probability density."""
    if not weibull:
        return -(score**2 + math.log(math.tau)) / 2
    hazard = _log_hazard(score)
    return hazard - np.exp(hazard) + math.log(EXTREME_SD)


def score_at(share: float, weibull: ArrayLike) -> Array:
    """The score by which this share of specimens have broken."""
    extreme = (math.log(-math.log1p(-share)) - EXTREME_MEDIAN) / EXTREME_SD
    return np.where(weibull, extreme, special.ndtri(share))
