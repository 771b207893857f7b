"""Slams of a ship's bow, and the stress they cause (Rychlik's section 4.2.1)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import for_each
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Values, as_given, finite, numbers
from bayes_extremes.processes.gaussian import (
    GaussianProcess,
    as_gaussian,
    checked_covariance,
    slepian_marks,
    upcrossing_slope,
)
from bayes_extremes.processes.spectra import Spectrum, gauss_rule

_FASTEST = 39.0  # a Rayleigh density is zero in floating point beyond this
_CLOSING_IN = np.outer([-1, 1], 0.5 ** np.arange(4, 40)).ravel()


def _speeds(speed: ArrayLike) -> Array:
    if ((speeds := finite(speed, "Speeds")) < 0).any():
        raise InputError("The speed of re-entry counts downwards. Give it as a positive number.")
    return speeds


def slamming_rate(
    motion: GaussianProcess | Spectrum, draft: ArrayLike, speed: ArrayLike = 0.0
) -> Values:
    """Compute how often the bow comes down through ``draft`` faster than ``speed``.

    Parameters
    ----------
    motion
        The bow's height relative to the waves, Z, as a Gaussian process or its spectrum.
    draft
        The level of Z at which the bow enters the water.
    speed
        The least downward speed of a slam, in the unit of Z per second. It is the lectures' -c.

    Returns
    -------
    float or ndarray
        Slams per second.

    Raises
    ------
    InputError
        If the motion is not Gaussian, or a speed is negative.
    """
    entries = as_gaussian(motion).upcrossing_rate(numbers(draft, "Drafts"))
    return as_given(entries * upcrossing_slope(motion).sf(_speeds(speed)))


def slamming_stress_rate(
    covariance: ArrayLike,
    draft: float,
    speed: float = 0.0,
    *,
    whipping: float,
    above: ArrayLike | None = None,
    below: ArrayLike | None = None,
) -> Values:
    """Compute how often a slam's stress, Y + ``whipping`` Z'^2, is above or below a value.

    Parameters
    ----------
    covariance
        The covariance matrix of the relative motion, its velocity and the wave-induced stress, (Z,
        Z', Y), all of mean zero; see `response_covariance`.
    draft
        The level of Z at which the bow enters the water.
    speed
        The least downward speed of a slam, in the unit of Z per second. It is the lectures' -c.
    whipping
        The stress per squared speed of entry. The lectures' k is negative.
    above
        Count the slams whose stress exceeds this.
    below
        Count those whose stress is under this instead, as the lectures do.

    Returns
    -------
    float or ndarray
        Slams per second.

    Raises
    ------
    InputError
        If the covariance is impossible or not 3 by 3, or unless exactly one of ``above`` and
        ``below`` is given.
    """
    joint = checked_covariance(covariance)
    if len(joint) != 3:
        raise InputError("Give the 3 by 3 covariance of the motion, its velocity and the stress.")
    if (above is None) == (below is None):
        raise InputError("Give the stress as either above= or below=.")
    model, sign = slepian_marks(joint, draft, direction="down"), 1 if below is None else -1
    slope_std, slowest = model.slope_std, float(_speeds(speed)) / model.slope_std
    quadratic = float(finite(whipping, "Whipping factors")) * slope_std**2
    spread = math.sqrt(max(model.residual[1, 1], 1e-200 * joint[2, 2]))
    grid = np.linspace(slowest, slowest + _FASTEST, 800)

    def share(stress: float) -> float:
        """Integrate over the Rayleigh speed; panels close in on where the stress is reached."""
        excess = [quadratic, -model.per_slope[1] * slope_std, model.base[1] - stress]
        near = np.roots(excess).real[:, None] + _CLOSING_IN
        r, weights = gauss_rule(np.union1d(grid, near[(near > grid[0]) & (near < grid[-1])]))
        reached = ndtr(sign * np.polyval(excess, r) / spread)
        return float(np.sum(weights * r * np.exp(-(r**2) / 2) * reached))

    std = math.sqrt(joint[0, 0])
    entries = slope_std / (2 * math.pi * std) * math.exp(-((float(draft) / std) ** 2) / 2)
    return entries * for_each(share, finite(below if above is None else above, "Stresses"))
