"""Crossland's criterion for Gaussian plane stress (Rychlik's Examples 3 and 8)."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import (
    FREQUENCY_UNITS,
    Duration,
    Values,
    as_given,
    numbers,
    positive,
    rising_frequencies,
    seconds,
)

# Von Mises stress is the length of this matrix times (sx, sy, txy).
_MISES = np.array([[0.5, 0.5, 0], [0.75**0.5, -(0.75**0.5), 0], [0, 0, 3**0.5]])
_PRESSURE = np.array([1, 1, 0]) / 3
_METHODS = ("rice", "largest")
_POINTS = 1000
_FEWEST_WAVES = 10


def _hemisphere() -> tuple[Array, Array]:
    """Directions about the last axis, and weights that sum to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(10)
    polar, turn = np.meshgrid((nodes + 1) * np.pi / 4, (np.arange(10) + 0.5) * np.pi / 5)
    across, weights = np.sin(polar), weights * np.sin(polar)
    directions = np.array([across * np.cos(turn), across * np.sin(turn), np.cos(polar)])
    return directions.reshape(3, -1), weights.ravel() / weights.sum()


def _gaussian_maximum(variance: Array, slopes: Array, span: float) -> Array:
    """The mean maximum by equation 1.19; ``slopes`` is the variance of the derivative."""
    waves = span * np.sqrt(np.maximum(slopes, 0) / np.maximum(variance, 1e-300)) / (2 * np.pi)
    mode = np.sqrt(2 * np.log(np.maximum(waves, math.e)))
    return np.sqrt(np.maximum(variance, 0)) * (mode + np.euler_gamma / mode)


def _mises_maximum(moments: NDArray[np.complex128], span: float, method: str) -> Array:
    """The mean maximum of von Mises stress. ``moments`` is (3, points, 3, 3), complex."""
    moments = _MISES @ moments @ _MISES.T
    variances, axes = np.linalg.eigh(moments[0].real)
    lagged, slopes = axes.mT @ np.array([moments[1].imag, moments[2].real]) @ axes
    level = _gaussian_maximum(variances[:, 2], slopes[:, 2, 2], 2 * span)  # equation 2.15
    if method == "largest":
        return level
    # Rice's formula on the sphere. The stress is sd * radius * direction, with a chi radius;
    # given it, its outward speed is normal with mean drift * radius and sd spread.
    top = np.maximum(variances[:, 2:], 1e-200)
    sd, (directions, weights) = np.sqrt(np.maximum(variances / top, 1e-10)), _hemisphere()
    gain, slopes = lagged / top[..., None] / sd[:, None, :], slopes / top[..., None]
    stress = sd[..., None] * directions
    length = np.linalg.norm(stress, axis=1)
    outward = stress / length[:, None]
    drift = (outward * (gain @ directions)).sum(axis=1)
    residual = (outward * ((slopes - gain @ gain.mT) @ outward)).sum(axis=1)
    spread = np.sqrt(np.maximum(residual, 1e-30))
    squared = np.maximum(level[:, None] ** 2 / top, 1.0)
    for _ in range(4):  # a Gumbel maximum's mean is crossed exp(-0.5772) times in the period
        radius = np.sqrt(squared) / length
        score = drift * radius / spread
        speed = spread * (np.exp(-(score**2) / 2) / math.tau**0.5 + score * special.ndtr(score))
        density = math.sqrt(2 / math.pi) * radius**2 * np.exp(-(radius**2) / 2) / length
        count = np.maximum(span * (density * speed) @ weights, 1e-300)[:, None]
        squared = np.maximum(squared + 2 * (np.log(count) + np.euler_gamma), 1.0)
    return np.sqrt(squared * np.maximum(variances[:, 2:], 0))[:, 0]


def _moments(spectra: NDArray[np.inexact], weights: Array) -> NDArray[np.complex128]:
    """The spectral moments of orders 0 to 2, checked to come from valid cross-spectra."""
    moments = np.tensordot(weights, spectra, ([1], [-3])).astype(complex)
    size = np.abs(moments[0]).max(axis=(-1, -2), keepdims=True)
    if not np.isfinite(moments).all():
        raise InputError("The cross-spectra must be finite. Correct them.")
    if (np.abs(moments[0] - moments[0].conj().mT) > 1e-5 * size).any() or (
        np.linalg.eigvalsh(moments[0]) < -1e-5 * size[..., 0]
    ).any():
        raise InputError(
            "Each cross-spectral matrix must be Hermitian, with coherences of at most 1. Fill in "
            "both of its triangles."
        )
    return moments


def crossland(
    frequency: ArrayLike,
    cross_spectra: ArrayLike,
    *,
    unit: Literal["Hz", "rad/s"],
    duration: Duration,
    tension_limit: float,
    torsion_limit: float,
    modes: ArrayLike | None = None,
    mean_pressure: ArrayLike = 0.0,
    method: Literal["rice", "largest"] = "rice",
) -> Values:
    """The expected value of Crossland's criterion at each point; above 1, a crack is expected.

    Parameters
    ----------
    frequency : array_like
        Rising frequencies, in ``unit``.
    unit : {"Hz", "rad/s"}
        The unit of frequency.
    cross_spectra : array_like
        One-sided densities of (sx, sy, txy), per ``unit``, of shape (points, frequencies, 3, 3).
    modes : array_like, optional
        The stresses of each mode, of shape (points, 3, modes). ``cross_spectra`` is then that of
        the modal coordinates, (frequencies, modes, modes), which takes far less memory.
    duration : str, timedelta or float
        The period S of equation 1.10, such as ``"1h"``, or seconds.
    tension_limit, torsion_limit : float
        Endurance limits under fully reversed stress, as amplitudes in the unit of the stresses.
    mean_pressure : array_like, default 0
        A third of the static sx + sy; tension is positive.
    method : {"rice", "largest"}, default "rice"
        ``"largest"`` keeps only the largest principal component, as the paper does. That is too
        low where a second is nearly as large.

    Returns
    -------
    float or ndarray
        The criterion at each point, relative to the torsion limit.

    Raises
    ------
    InputError
        If the shapes do not match, a matrix is not Hermitian, the ratio of the limits is outside
        0.577 to 1, or the duration holds under ten waves.
    """
    if method not in _METHODS:
        raise unknown_name("method", method, _METHODS)
    omega, span = rising_frequencies(frequency, unit), seconds(duration, "duration")
    ratio = positive(torsion_limit, "torsion_limit") / positive(tension_limit, "tension_limit")
    if not 3**-0.5 - 1e-3 <= ratio <= 1:
        raise InputError(
            f"The torsion limit is {ratio:.3g} of the tension limit, but Crossland's criterion "
            "needs 0.577 to 1. Check the two."
        )
    spectra, shapes = np.asarray(cross_spectra), None if modes is None else numbers(modes, "modes")
    size = 3 if shapes is None else shapes.shape[-1]
    wrong = shapes is not None and (shapes.shape[-2:-1] != (3,) or spectra.ndim != 3)
    if wrong or spectra.shape[-3:] != (omega.size, size, size):
        raise InputError(
            f"The cross-spectra have shape {spectra.shape}. Give (points, {omega.size}, 3, 3), or "
            f"({omega.size}, modes, modes) with modes of shape (points, 3, modes)."
        )
    steps = np.diff(omega, prepend=omega[0]) + np.diff(omega, append=omega[-1])
    weights = steps / (2 * FREQUENCY_UNITS[unit]) * omega ** np.arange(3)[:, None]
    shape = spectra.shape[:-3] if shapes is None else shapes.shape[:-2]
    points = (
        spectra.reshape(-1, *spectra.shape[-3:]) if shapes is None else shapes.reshape(-1, 3, size)
    )
    modal = None if shapes is None else _moments(spectra[None], weights)
    dynamic, alpha = np.empty(len(points)), 3 * ratio - math.sqrt(3)
    for start in range(0, len(points), _POINTS):
        part = points[start : start + _POINTS]
        moments = _moments(part, weights) if modal is None else part @ modal @ part.mT
        variance, _, slopes = np.trace(moments.real, axis1=-2, axis2=-1)
        if (span**2 * slopes < (math.tau * _FEWEST_WAVES) ** 2 * variance).any():
            raise InputError(f"The duration holds under {_FEWEST_WAVES} waves. Give a longer one.")
        variance, _, slopes = _PRESSURE @ moments.real @ _PRESSURE
        shear = _mises_maximum(moments, span, method) / math.sqrt(3)
        pressure = _gaussian_maximum(variance, slopes, span)
        dynamic[start : start + _POINTS] = shear + alpha * pressure
    static = alpha * numbers(mean_pressure, "mean_pressure")
    return as_given((dynamic.reshape(shape) + static) / torsion_limit)
