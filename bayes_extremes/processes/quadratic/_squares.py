"""Sums of squares of correlated Gaussian processes, von Mises stress, and the envelope."""

import math
from dataclasses import dataclass
from typing import Any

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


def hilbert_pair(spectrum: Spectrum) -> dict[str, Any]:
    """s12 and s22 of a standardised process and its Hilbert transform (Remark 3)."""
    m0, m1, m2 = spectrum.details.finite_moments(0, 1, 2)
    return {"s12": np.array([[0, m1], [-m1, 0]]) / m0, "s22": np.eye(2) * m2 / m0}


@dataclass(frozen=True, eq=False)
class Envelope(RootProcess):
    """Cramer and Leadbetter's envelope; its crossing rate is equation 2.9.

    A wave group is a spell of the envelope above one standard deviation, the level it crosses most.
    """

    spectrum: Spectrum

    @property
    def group_rate(self) -> float:
        """Groups per second."""
        return self.upcrossing_rate(self.spectrum.std)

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
    """The envelope of a Gaussian process of mean zero. Levels are in the process's own unit."""
    pair, variance = hilbert_pair(spectrum), spectrum.std**2
    squared = QuadraticProcess(mean=2 * variance, beta=[0, 0], gamma=[variance] * 2, **pair)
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


def _form_of(weights: Array, values: Any, slopes: Any, cross: Any, mean: Any) -> QuadraticProcess:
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
    """The sum of Y_i(t)^2 (equation 2.13). The covariance of Y may be singular.

    ``cross_covariance[i, j]`` is Cov(Y_i, dY_j/dt): zero when no component lags another.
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
    """Squared von Mises stress (Example 8); `QuadraticProcess.square_root` gives the stress.

    The components are (sx, sy, txy) in plane stress, or (sx, sy, sz) and the three shear stresses.
    The arguments are those of `sum_of_squares`.
    """
    if (n := len(np.atleast_1d(np.asarray(covariance, dtype=object)))) not in _STRESSES:
        raise InputError(
            f"The covariance has {n} rows. Give 3 for (sx, sy, txy), or 6 for (sx, sy, sz) and the "
            "shear stresses."
        )
    weights = _VON_MISES[np.ix_(_STRESSES[n], _STRESSES[n])]
    return _form_of(weights, covariance, derivative_covariance, cross_covariance, mean)
