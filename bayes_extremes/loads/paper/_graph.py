"""The Beta posteriors of equation 32, as PyMC variables."""

import numpy as np
import pymc as pm
from numpy.typing import ArrayLike
from pymc.distributions.transforms import Interval

from bayes_extremes.loads.paper._maximum import beta_parameters


def beta_model(at_or_below: ArrayLike, total: int, theta: float = 1.0) -> pm.Model:
    """The CDF at each level, ``cdf``, with the Beta posterior of `beta_parameters`.

    As in the paper, each level stands alone, so one draw need not rise from level to level.
    `EmpiricalLoadModel` joins the same distributions into one CDF, and infers theta.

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
    alpha_1, alpha_2 = beta_parameters(np.ravel(at_or_below), total, theta)
    with pm.Model(coords={"level": range(alpha_1.size)}) as model:
        pm.Beta("cdf", alpha_1, alpha_2, dims="level", default_transform=Interval(0, 1))
    return model
