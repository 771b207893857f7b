"""First passage of a varying barrier, and of several barriers: Ditlevsen's equations 8 and 9."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, ndtri

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Duration, finite, seconds
from bayes_extremes.processes.gaussian._process import GaussianProcess, as_gaussian, standard_score
from bayes_extremes.processes.spectra import Spectrum

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_MOST_PIECES = 4_000_000
_POINTS = 2**14
_ROUNDING = 1e-9


def _hazard(z: Array, times: Array, mean_period: float) -> float:
    """Minus the log of equation 8, integrated exactly along straight pieces of the barrier."""
    rise, reach = np.diff(z), np.diff(times) * 2 * math.pi / mean_period
    slope = rise / np.maximum(reach, 1e-100)
    overtaking = reach * np.exp(-(slope**2) / 2) / _ROOT_TWO_PI - rise * ndtr(-slope)
    middle, flat, below = z[:-1] + rise / 2, np.abs(rise) < 1e-5, log_ndtr(z)
    at_barrier = np.where(  # the mean of phi / Phi along the piece
        flat,
        np.exp(-(middle**2) / 2 - log_ndtr(middle)) / _ROOT_TWO_PI,
        np.diff(below) / np.where(flat, 1.0, rise),
    )
    return float(np.sum(overtaking * at_barrier) - below[0])


def _function_hazard(
    process: GaussianProcess, barrier: Callable[..., ArrayLike], length: float
) -> float:
    mean_period, coarse, last = process.spectrum.mean_period, math.nan, math.nan
    # Counts that are not round, and not multiples of each other, fall out of step with a tide.
    pieces = int(np.clip(16 * length / mean_period, 4000, _MOST_PIECES / 10)) + 7
    while pieces < _MOST_PIECES:
        times = np.linspace(0, length, pieces + 1)
        try:
            given: object = barrier(times)
        except (TypeError, ValueError):  # written for one time at once
            given = [barrier(time) for time in times.tolist()]
        levels = finite(given, "The barrier's levels")
        if levels.shape not in ((), times.shape):
            raise InputError("The barrier must return one level for each time. Correct it.")
        score = np.broadcast_to(standard_score(process, levels), times.shape)
        fine = _hazard(score, times, mean_period)
        hazard = max(fine + (fine - coarse) / 3, 0.0)  # chords err by the square of their length
        if abs(hazard - last) <= 1e-3 * hazard or (hazard > 40 and last > 40):
            return hazard
        coarse, last, pieces = fine, hazard, 2 * pieces + 11
    raise InputError(
        "The barrier varies too fast to follow over this period. Give its corners as samples "
        "with times, or use a shorter period."
    )


def barrier_exceedance(
    process: GaussianProcess | Spectrum,
    barrier: Callable[[Array], ArrayLike] | ArrayLike,
    period: Duration | None = None,
    *,
    times: ArrayLike | None = None,
) -> float:
    """Compute the probability that a process ever exceeds a varying barrier.

    This is Ditlevsen's equation 8. Clumps of crossings are not allowed for, so a narrow band gives
    too high a value.

    Parameters
    ----------
    process
        A Gaussian process, or the spectrum of one of mean zero.
    barrier
        A function of seconds from the start, or samples joined by straight lines. It is in the unit
        of the process.
    period
        One duration such as ``"3h"``, or a number of seconds. Samples span it evenly.
    times
        The time of each sample in seconds, in place of ``period``. A repeated time is a step.

    Returns
    -------
    float

    Raises
    ------
    InputError
        Unless exactly one of ``period`` and ``times`` is given, or if the times go backwards or the
        barrier varies too fast to follow.
    """
    given = as_gaussian(process)
    if (period is None) == (times is None) or np.asarray(period).ndim:
        raise InputError("Give either one period or the times of the barrier's samples.")
    if callable(barrier):
        if period is None:
            raise InputError("A barrier that is a function takes a period, not times.")
        return -math.expm1(-_function_hazard(given, barrier, seconds(period)))
    levels = finite(barrier, "The barrier's levels")
    levels = levels if levels.ndim else np.repeat(levels, 2)
    at = finite(times, "Times") if period is None else np.linspace(0, seconds(period), levels.size)
    if levels.ndim != 1 or levels.size < 2 or at.shape != levels.shape:
        raise InputError("A sampled barrier needs two or more levels, each with one time.")
    if (np.diff(at) < 0).any():
        raise InputError("The barrier's times go backwards. Sort them.")
    return -math.expm1(-_hazard(standard_score(given, levels), at, given.spectrum.mean_period))


def _orthant(limits: Array, covariance: Array, points: Array) -> Array:
    """Genz's estimates of P(Y < limits), one per row; the covariance may be singular."""
    share, rest = np.ones(len(points)), covariance.copy()
    for j in range(len(rest)):
        if rest[j, j] < _ROUNDING:
            share *= limits[..., j] > 0
            continue
        column = rest[j] / math.sqrt(rest[j, j])
        below = ndtr(limits[..., j] / column[j])
        share *= below
        limits = limits - np.outer(ndtri(np.maximum(points[:, j] * below, 1e-300)), column)
        rest -= np.outer(column, column)
    return share


def _correlation(
    values: ArrayLike, derivatives: ArrayLike, cross: ArrayLike | None
) -> tuple[Array, Array]:
    """The joint correlation and standard deviations of the values, then the derivatives."""
    blocks = [np.atleast_2d(finite(block, "Covariances")) for block in (values, derivatives)]
    mixed = np.zeros_like(blocks[0]) if cross is None else finite(cross, "Covariances")
    count = len(blocks[0])
    if any(block.shape != (count, count) for block in (*blocks, mixed)):
        raise InputError("The covariances must be square matrices of one size. Correct them.")
    joint = np.block([[blocks[0], mixed], [mixed.T, blocks[1]]])
    if (np.diag(joint) <= 0).any():
        raise InputError("Every process and derivative needs a positive variance. Correct it.")
    std = np.sqrt(np.diag(joint))
    joint = joint / np.outer(std, std)
    if np.abs(joint - joint.T).max() > _ROUNDING:
        raise InputError("A covariance matrix must be symmetric. Correct it.")
    if (np.abs(mixed + mixed.T) > _ROUNDING * np.outer(std[:count], std[count:])).any():
        raise InputError(
            "Stationary processes have cross_covariance[i, j] = -cross_covariance[j, i], and "
            "zeros on its diagonal. Correct it."
        )
    variances, directions = np.linalg.eigh(joint[:count, :count])
    # A combination that never varies cannot have a derivative that does.
    fixed = directions[:, variances < 1e-13].T * std[count:] / std[:count]
    moving = np.sum(fixed @ joint[count:, count:] * fixed, axis=1) > 1e-6 * np.sum(fixed**2, axis=1)
    if np.linalg.eigvalsh(joint)[0] < -_ROUNDING or moving.any():
        raise InputError(
            "No processes have these covariances: a combination of them would have a negative "
            "variance, or be constant and yet move. Check the correlations, and their rounding."
        )
    return joint, std


def joint_exceedance(
    levels: ArrayLike,
    period: Duration,
    *,
    covariance: ArrayLike,
    derivative_covariance: ArrayLike,
    cross_covariance: ArrayLike | None = None,
    mean: ArrayLike = 0.0,
) -> float:
    """Compute the probability that any of several Gaussian processes X_i exceeds its level.

    This is Ditlevsen's equation 9, for stationary processes. A lower limit on X is an upper limit
    on -X.

    Parameters
    ----------
    levels
        The upper limit of each process, or one for all.
    period
        One duration such as ``"3h"``, or a number of seconds.
    covariance
        The covariance matrix of the processes. It may be singular.
    derivative_covariance
        The covariance matrix of their derivatives, per second squared.
    cross_covariance
        The matrix of Cov(X_i, dX_j/dt), per second. It is zero in Ditlevsen's equation and by
        default; give it for processes out of phase.
    mean
        The mean of each process, or one for all.

    Returns
    -------
    float

    Raises
    ------
    InputError
        If the shapes disagree, or no stationary processes have these covariances.
    """
    from scipy import stats  # slow to import, and no fit needs it

    joint, std = _correlation(covariance, derivative_covariance, cross_covariance)
    count = len(std) // 2
    limit, centre = finite(levels, "Levels"), finite(mean, "Means")
    if {limit.shape, centre.shape} - {(), (count,)} or np.asarray(period).ndim:
        raise InputError(f"Give one period, and a level and a mean for each of {count} processes.")
    z, length = (limit - centre) / std[:count], seconds(period)
    points = stats.qmc.Sobol(count + 1, scramble=False).random(_POINTS) + 0.5 / _POINTS
    first, points = points[:, 0], points[:, 1:]
    start = rate = 0.0
    for i in range(count):
        others = np.delete(np.arange(count), i)
        with_value, with_slope = joint[i, others], joint[count + i, others]
        rest = joint[np.ix_(others, others)] - np.outer(with_value, with_value)
        # X_i is the first that starts outside. Summing these keeps a small probability's digits.
        above = -ndtri(np.maximum(first * ndtr(-z[i]), 1e-300))
        limits = z[others] - np.outer(above, with_value)
        start += ndtr(-z[i]) * _orthant(limits[:, :i], rest[:i, :i], points).mean()
        # X_i crosses, at a Rayleigh slope, while the others are inside. Copies count once.
        limits = z[others] - z[i] * with_value + _ROUNDING * np.sign(others - i)
        limits = limits - np.outer(np.sqrt(-2 * np.log(first)), with_slope)
        inside = _orthant(limits, rest - np.outer(with_slope, with_slope), points).mean()
        rate += std[count + i] / std[i] / (2 * math.pi) * math.exp(-(z[i] ** 2) / 2) * inside
    if start > 0.5:
        safe = _orthant(z, joint[:count, :count], points).mean()
        return float(1 - safe * math.exp(-length * rate / safe)) if safe > 0 else 1.0
    return -math.expm1(math.log1p(-start) - length * rate / (1 - start))
