"""Sums of squares of correlated Gaussian processes, von Mises stress, and the envelope."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.quadratic._process import (
    ROUNDING,
    QuadraticProcess,
    RootProcess,
    finite_array,
    nearest_residual,
)
from bayes_extremes.processes.spectra import Spectrum

_NEGLIGIBLE = 1e-11
_VON_MISES = linalg.block_diag(1.5 * np.eye(3) - 0.5, 3 * np.eye(3))
_STRESSES = {3: [0, 1, 3], 6: list(range(6))}


def hilbert_pair(spectrum: Spectrum) -> tuple[Array, Array]:
    """s12 and s22 of a standardised process and its Hilbert transform (Remark 3)."""
    m0, m1, m2 = spectrum.details.finite_moments(0, 1, 2)
    return np.array([[0, m1], [-m1, 0]]) / m0, np.eye(2) * m2 / m0


@dataclass(frozen=True, eq=False)
class Envelope(RootProcess):
    """Cramer and Leadbetter's envelope, whose crossing rate is Rychlik's equation 2.9.

    Make one with `envelope`. A wave group is a spell of the envelope above one standard deviation,
    the level that it crosses most.

    Attributes
    ----------
    squared
        The square of the envelope.
    spectrum
        The spectrum of the process that it encloses.
    """

    spectrum: Spectrum

    @property
    def group_rate(self) -> float:
        """The number of wave groups per second."""
        return float(self.upcrossing_rate(self.spectrum.std))

    @property
    def group_length(self) -> float:
        """The mean duration of a group, in seconds."""
        return math.exp(-0.5) / self.group_rate

    @property
    def waves_per_group(self) -> float:
        """Rychlik's measure: a group's length over the process's own mean spell above that level.

        It is 1.525 / sqrt(1 - alpha_1^2); the lectures print 1.081 for the same ratio.
        """
        spell = special.ndtr(-1.0) * self.spectrum.mean_period * math.exp(0.5)
        return float(self.group_length / spell)


def envelope(spectrum: Spectrum) -> Envelope:
    """Make the envelope of a Gaussian process of mean zero.

    Parameters
    ----------
    spectrum
        The spectrum of the process.

    Returns
    -------
    Envelope
        Its levels are in the unit of the process.

    Raises
    ------
    InputError
        If the spectrum's second moment diverges.
    """
    (s12, s22), variance = hilbert_pair(spectrum), spectrum.std**2
    squared = QuadraticProcess(
        mean=2 * variance, beta=np.zeros(2), gamma=np.full(2, variance), s12=s12, s22=s22
    )
    return Envelope(squared, spectrum)


def _check_joint(values: Array, slopes: Array, cross: Array) -> None:
    if not (values.diagonal().max() > 0 and slopes.diagonal().max() > 0):
        raise InputError("Both covariance matrices need a positive variance. Correct them.")
    a, b = values.diagonal().max(), slopes.diagonal().max()
    cross = cross / math.sqrt(a * b)
    joint = np.block([[values / a, cross], [cross.T, slopes / b]])
    if np.abs(joint - joint.T).max() > ROUNDING:
        raise InputError("A covariance matrix must be symmetric. Correct it.")
    if np.abs(cross + cross.T).max() > ROUNDING:
        raise InputError(
            "A stationary process has cross_covariance[i, j] = -cross_covariance[j, i]. Correct it."
        )
    if np.linalg.eigvalsh(joint)[0] < -ROUNDING:
        raise InputError(
            "The covariance is impossible: it gives a combination of the components and their "
            "derivatives a negative variance. Check the entries and their units."
        )


def _form_of(
    weights: Array,
    values: ArrayLike,
    slopes: ArrayLike,
    cross: ArrayLike | None,
    mean: ArrayLike | None,
) -> QuadraticProcess:
    """Y' weights Y in standard form, for weights without a negative eigenvalue."""
    n = len(weights)
    values = finite_array(values, "covariance", (n, n))
    slopes = finite_array(slopes, "derivative_covariance", (n, n))
    cross = finite_array(np.zeros((n, n)) if cross is None else cross, "cross_covariance", (n, n))
    mean = finite_array(np.zeros(n) if mean is None else mean, "mean", (n,))
    _check_joint(values, slopes, cross)
    variances, axes = np.linalg.eigh(values)
    kept = variances > _NEGLIGIBLE * variances[-1]
    if np.trace(axes[:, ~kept].T @ slopes @ axes[:, ~kept]) > ROUNDING * np.trace(slopes):
        raise InputError(
            "The covariance is impossible: a combination of the components has no variance, yet "
            "its derivative has. Take both matrices from the same model."
        )
    axes, stds = axes[:, kept], np.sqrt(variances[kept])
    gamma, turn = np.linalg.eigh((axes * stds).T @ weights @ (axes * stds))
    felt = gamma > _NEGLIGIBLE * variances[-1]
    if not felt.any():
        raise InputError("Only the hydrostatic stress varies, so von Mises stress is constant.")
    colour, whiten = axes * stds @ turn[:, felt], axes / stds @ turn[:, felt]
    s12 = whiten.T @ (cross - cross.T) @ whiten / 2
    # Whitening magnifies the rounding in nearly singular directions.
    residual = nearest_residual(s12, whiten.T @ slopes @ whiten)[0]
    return QuadraticProcess(
        mean=mean @ weights @ mean + gamma[felt].sum(),
        beta=2 * mean @ weights @ colour,
        gamma=gamma[felt],
        s12=s12,
        s22=residual + s12.T @ s12,
    )


def sum_of_squares(
    covariance: ArrayLike,
    derivative_covariance: ArrayLike,
    cross_covariance: ArrayLike | None = None,
    *,
    mean: ArrayLike | None = None,
) -> QuadraticProcess:
    """Make the sum of the squares of stationary Gaussian processes Y_i (Rychlik's equation 2.13).

    Parameters
    ----------
    covariance
        The covariance matrix of the components Y_i. It may be singular.
    derivative_covariance
        The covariance matrix of their derivatives, per second squared.
    cross_covariance
        The matrix of Cov(Y_i, dY_j/dt), per second. By default it is zero: no component lags
        another.
    mean
        The mean of each component, zero by default.

    Returns
    -------
    QuadraticProcess

    Raises
    ------
    InputError
        If the shapes disagree, or no processes have these covariances.
    """
    weights = np.eye(max(len(np.atleast_1d(np.asarray(covariance, dtype=object))), 1))
    return _form_of(weights, covariance, derivative_covariance, cross_covariance, mean)


def von_mises_squared(
    covariance: ArrayLike,
    derivative_covariance: ArrayLike,
    cross_covariance: ArrayLike | None = None,
    *,
    mean: ArrayLike | None = None,
) -> QuadraticProcess:
    """Make the squared von Mises stress of Gaussian stress components (Rychlik's Example 8).

    Parameters
    ----------
    covariance
        The covariance matrix of the components Y_i: (sx, sy, txy) in plane stress, or (sx, sy, sz)
        and the three shear stresses.
    derivative_covariance
        The covariance matrix of their derivatives, per second squared.
    cross_covariance
        The matrix of Cov(Y_i, dY_j/dt), per second. By default it is zero: no component lags
        another.
    mean
        The mean of each component, zero by default.

    Returns
    -------
    QuadraticProcess
        `QuadraticProcess.square_root` gives the stress itself.

    Raises
    ------
    InputError
        If there are not 3 or 6 components, the covariances are impossible, or only the hydrostatic
        stress varies.
    """
    if (n := len(np.atleast_1d(np.asarray(covariance, dtype=object)))) not in _STRESSES:
        raise InputError(
            f"The covariance has {n} rows. Give 3 for (sx, sy, txy), or 6 for (sx, sy, sz) and the "
            "shear stresses."
        )
    weights = _VON_MISES[np.ix_(_STRESSES[n], _STRESSES[n])]
    return _form_of(weights, covariance, derivative_covariance, cross_covariance, mean)
