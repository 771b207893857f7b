"""Run length and extremal index: equations 13 to 19 and 38. A NaN splits a series."""

import itertools
import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.errors import InputError
from bayes_extremes.loads._types import Indices
from bayes_extremes.ops.internal import Array

_LONGEST_WINDOW = 5000
_CHUNK = 2**18
# As the power nears zero, the intercept of equation 38 can go anywhere.
_POWERS = np.linspace(0.5, 4.0, 351)


def _count(value: object, what: str) -> int:
    if not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"The {what} must be a whole number of values, 1 or more, not {value}.")
    return int(value)


def _autocorrelation(series: ArrayLike, lags: int) -> Array:
    """From lag 0, for as long as a tenth of the values have a partner in their own stretch."""
    values = np.asarray(series, dtype=float).ravel()
    seen = values[~np.isnan(values)]
    if seen.size < 2 or not np.isfinite(seen).all() or np.ptp(seen) == 0:
        raise InputError("A scale of fluctuation needs finite values that vary. Check the series.")
    from scipy import signal  # slow to import, and no fit needs it

    mean, products, pairs = seen.mean(), np.zeros(lags), np.zeros(lags)
    for before, stop in itertools.pairwise([-1, *np.flatnonzero(np.isnan(values)), values.size]):
        for start in range(before + 1, stop, _CHUNK):
            ahead = values[start : min(start + _CHUNK + lags, stop)] - mean
            chunk, reach = ahead[:_CHUNK], min(lags, ahead.size)
            products[:reach] += signal.correlate(ahead, chunk)[chunk.size - 1 :][:reach]
            pairs[:reach] += np.minimum(chunk.size, ahead.size - np.arange(reach))
    covariance = (products / np.maximum(pairs, 1))[pairs >= seen.size / 10]
    return covariance / covariance[0]


def scale_of_fluctuation(series: ArrayLike, longest: int | None = None) -> Array:
    """The scale of fluctuation T gamma(T) of equations 17 and 18, for windows T = 1, 2, and so on.

    Parameters
    ----------
    series
        Values in order, in any unit. A NaN splits the series.
    longest
        The longest window, in steps. By default a tenth of the series, and at most 5000.

    Returns
    -------
    numpy.ndarray
        The scale for each window, in steps; 1 for independent values. It stops short of ``longest``
        if the unbroken stretches do.

    Raises
    ------
    InputError
        If the values do not vary, any is infinite, or ``longest`` is not a whole number from 1.
    """
    default = min(max(np.size(series) // 10, 2), _LONGEST_WINDOW)
    rho = _autocorrelation(series, default if longest is None else _count(longest, "window"))
    lag = np.arange(rho.size)
    return 2 * (np.cumsum(rho) - np.cumsum(lag * rho) / (lag + 1)) - 1


def settled_window(scales: Array) -> int:
    """The first window ten times as long as its scale, where equation 17's limit is read."""
    settled = np.arange(1, scales.size + 1) >= 10 * np.maximum(scales, 1)
    return int(settled.argmax()) + 1 if settled.any() else scales.size


def run_length_estimate(series: ArrayLike) -> int:
    """Estimate the run length from the scale of fluctuation, by equation 19.

    Parameters
    ----------
    series
        Values in order, in any unit. A NaN splits the series.

    Returns
    -------
    int
        How many values below a threshold end a cluster: the paper's r less one.

    Raises
    ------
    InputError
        If the values do not vary, or any is infinite.
    """
    scales = scale_of_fluctuation(series)
    return max(round(scales[settled_window(scales) - 1]), 2) - 1


def _exceedances(series: ArrayLike, threshold: float) -> tuple[Indices, Indices]:
    """The index of each exceedance, and of the first value of its stretch."""
    values = np.asarray(series, dtype=float).ravel()
    above = np.flatnonzero(values > threshold)
    if not above.size:
        raise InputError(f"No value exceeds {threshold:g}. Lower the threshold.")
    starts = np.append(0, np.flatnonzero(np.isnan(values)) + 1)
    return above, starts[np.searchsorted(starts, above, side="right") - 1]


def runs_estimate(series: ArrayLike, threshold: float, run_length: int = 1) -> float:
    """Estimate the extremal index as clusters per exceedance, by equation 13.

    Parameters
    ----------
    series
        Values in order, in any unit. A NaN splits the series.
    threshold
        The level that an exceedance lies above, in the same unit.
    run_length
        How many values below the threshold end a cluster: the paper's r less one.

    Returns
    -------
    float
        Theta, above 0 and at most 1.

    Raises
    ------
    InputError
        If no value exceeds the threshold, or the run length is not a whole number from 1.
    """
    above, start = _exceedances(series, threshold)
    ends = (np.diff(above) > _count(run_length, "run length")) | (np.diff(start) > 0)
    return float((ends.sum() + 1) / above.size)


def blocks_estimate(series: ArrayLike, threshold: float, block: int) -> float:
    """Estimate the extremal index as blocks that hold an exceedance, per exceedance.

    Parameters
    ----------
    series
        Values in order, in any unit. A NaN splits the series.
    threshold
        The level that an exceedance lies above, in the same unit.
    block
        The number of values in a block.

    Returns
    -------
    float
        Theta, above 0 and at most 1.

    Raises
    ------
    InputError
        If no value exceeds the threshold, or ``block`` is not a whole number from 1.
    """
    above, start = _exceedances(series, threshold)
    return np.unique(above - (above - start) % _count(block, "block")).size / above.size


@dataclass(frozen=True)
class ThetaFit:
    """Equation 38: the estimate of theta is ``theta + factor * q**power``.

    Here q is the probability of exceeding the threshold at which the estimate is made.

    Attributes
    ----------
    theta
        The extremal index: the limit for ever higher thresholds.
    factor, power
        The paper's beta_1 and beta_2.
    """

    theta: float
    factor: float
    power: float

    def __call__(self, exceedance: ArrayLike) -> Array:
        """The fitted estimate at these probabilities of exceedance.

        Parameters
        ----------
        exceedance
            Probabilities q of exceeding the threshold.

        Returns
        -------
        numpy.ndarray
            The value of equation 38 at each.
        """
        return self.theta + self.factor * np.asarray(exceedance, dtype=float) ** self.power


def extrapolate_theta(exceedance: ArrayLike, estimates: ArrayLike) -> ThetaFit:
    """Fit equation 38 by least squares to estimates at several probabilities of exceedance q.

    The power is kept from 0.5 to 4, and theta from half the least estimate to 1.

    Parameters
    ----------
    exceedance
        The probability of exceeding each threshold.
    estimates
        The estimate of theta at each, as from `runs_estimate`.

    Returns
    -------
    ThetaFit
        The fitted curve, with the extremal index as its ``theta``.

    Raises
    ------
    InputError
        Unless there are four or more different probabilities, each with an estimate, all between 0
        and 1.
    """
    q, y = np.asarray(exceedance, dtype=float), np.asarray(estimates, dtype=float)
    if q.ndim != 1 or q.shape != y.shape or np.unique(q).size < 4:
        raise InputError("Give one estimate for each of at least four different probabilities.")
    if not np.all((q > 0) & (q < 1) & (y > 0) & (y <= 1)):
        raise InputError("Probabilities and estimates must lie between 0 and 1. Check them.")
    best, least = ThetaFit(1.0, 0.0, 1.0), math.inf
    for power in _POWERS.tolist():
        x = q**power
        theta = float(np.clip(np.polyfit(x, y, 1)[1], y.min() / 2, 1.0))
        fit = ThetaFit(theta, float(x @ (y - theta) / (x @ x)), power)
        if (error := float(np.sum((fit(q) - y) ** 2))) < least:
            best, least = fit, error
    return best
