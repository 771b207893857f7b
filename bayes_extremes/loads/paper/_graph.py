"""The Bayesian updating of equation 26, as a PyMC model."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from numpy.typing import ArrayLike

from bayes_extremes.loads.paper._maximum import checked_counts, checked_theta


def beta_model(at_or_below: ArrayLike, total: int, theta: float = 1.0) -> pm.Model:
    """The CDF at each level, ``cdf``, with a uniform prior and the likelihood of equation 31.

    Its posterior is that of `beta_parameters`. As in the paper, each level is updated alone, so
    one draw need not rise from level to level.

    Parameters
    ----------
    at_or_below
        The number k of loads at or below each level.
    total
        The number n of all loads.
    theta
        The extremal index, above 0 and at most 1. 1 is independence.

    Returns
    -------
    pymc.Model
        A model to sample or extend, with the variable ``cdf`` along the dimension ``level``.

    Raises
    ------
    InputError
        If a count is negative or above the total, or theta is out of range.
    """
    counts, theta = np.ravel(checked_counts(at_or_below, total)), checked_theta(theta)
    with pm.Model(coords={"level": range(counts.size)}) as model:
        cdf = pm.Uniform("cdf", 0, 1, dims="level")
        log_likelihood = (counts + 1) * pt.log(cdf) + (total - counts) * pt.log1p(-cdf)
        pm.Potential("likelihood", theta * log_likelihood, dims="level")
    return model
