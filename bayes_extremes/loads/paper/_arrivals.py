"""When loads arrive: the test of Poisson arrivals, and the Cox process of equations 39 to 41."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array

FEWEST_GAPS = 15
_STEPS_PER_CORRELATION = 20
_MOST_STEPS = 2000
_MOST_WINDOWS = 200_000


@dataclass(frozen=True)
class InterarrivalTest:
    """The result of Pearson's chi-squared test, from `interarrival_test`.

    Attributes
    ----------
    statistic
        Chi-squared.
    degrees_of_freedom
        The number of classes less two.
    p_value
        A small value speaks against Poisson arrivals.
    """

    statistic: float
    degrees_of_freedom: int
    p_value: float


def interarrival_test(gaps: ArrayLike) -> InterarrivalTest:
    """Test whether times between events are exponential, in classes of equal probability.

    Parameters
    ----------
    gaps
        The times between successive events, in any one unit.

    Returns
    -------
    InterarrivalTest
        The statistic, its degrees of freedom and its p-value.

    Raises
    ------
    InputError
        If there are fewer than 15 times, or any is negative.
    """
    waits = np.asarray(gaps, dtype=float).ravel()
    if waits.size < FEWEST_GAPS or not (np.all(waits >= 0) and 0 < waits.sum() < math.inf):
        raise InputError(f"Give at least {FEWEST_GAPS} times between events, none negative.")
    classes = min(waits.size // 5, round(2 * waits.size**0.4))
    counts, _ = np.histogram(-np.expm1(-waits / waits.mean()), classes, (0, 1))
    statistic = float(counts.var() * classes / counts.mean())
    return InterarrivalTest(statistic, classes - 2, float(special.chdtrc(classes - 2, statistic)))


def _variance_shape(hours: float | Array, tau: float | Array) -> Array:
    """Equation 41 for an intensity of unit variance. The paper prints tau^3 for tau^2."""
    return 2 * tau**2 * (hours / tau + np.expm1(-hours / tau))


@dataclass(frozen=True)
class Cox:
    """Equation 39: events per hour are exp(mu + sigma z(t)), with z correlated over tau_hours.

    A sigma of 0 is a Poisson process.

    Parameters
    ----------
    mu
        The mean of the logarithm of events per hour.
    sigma
        The sd of that logarithm, from 0 to 5.
    tau_hours
        Its correlation time, in hours.

    Raises
    ------
    InputError
        If a parameter is out of range.

    Examples
    --------
    >>> from bayes_extremes.loads.paper import Cox
    >>> round(Cox(mu=0.53, sigma=0.56, tau_hours=19.4).mean(24), 1)  # events in a day
    47.7
    """

    mu: float
    sigma: float = 0.0
    tau_hours: float = 1.0

    def __post_init__(self) -> None:
        if not (abs(self.mu) < 100 and 0 <= self.sigma < 5 and 0 < self.tau_hours < math.inf):
            raise InputError(
                f"{self} is not a usable process. Give mu and sigma of the logarithm of the "
                "hourly rate, with sigma from 0 to 5, and a positive tau_hours."
            )

    def mean[T: (float, Array)](self, hours: T) -> T:
        """Equation 40: the mean of M_t, which is the expected number of events.

        Parameters
        ----------
        hours
            The length of the period, in hours: a number or an array.

        Returns
        -------
        float or numpy.ndarray
            The expected number of events in each period.
        """
        return hours * math.exp(self.mu + self.sigma**2 / 2)

    def variance(self, hours: float | Array) -> float | Array:
        """Equation 41, corrected: the variance of M_t. That of the count is larger by the mean.

        Parameters
        ----------
        hours
            The length of the period, in hours: a number or an array.

        Returns
        -------
        float or numpy.ndarray
            The variance for each period, in events squared.
        """
        spread = self.mean(1.0) ** 2 * math.expm1(self.sigma**2)
        return spread * _variance_shape(hours, self.tau_hours)

    def simulate_measure(self, hours: float, size: int = 20_000, seed: int | None = None) -> Array:
        """Draws of M_t (equation 20), from simulated paths of the intensity.

        Over more than 100 correlation times M_t varies little, and is drawn as a lognormal with
        the moments of equations 40 and 41.

        Parameters
        ----------
        hours
            The length of the period, in hours.
        size
            The number of draws.
        seed
            The same seed gives the same draws.

        Returns
        -------
        numpy.ndarray
            The expected number of events along each simulated path.

        Raises
        ------
        InputError
            If the period is not positive and finite.
        """
        if not 0 < hours < math.inf:
            raise InputError(f"The period must be a positive number of hours, not {hours}.")
        rng = np.random.default_rng(seed)
        steps = max(math.ceil(_STEPS_PER_CORRELATION * hours / self.tau_hours), 24)
        z = rng.standard_normal(size)
        if steps > _MOST_STEPS:
            spread = math.log1p(self.variance(hours) / self.mean(hours) ** 2)
            return self.mean(hours) * np.exp(math.sqrt(spread) * z - spread / 2)
        memory, total = math.exp(-hours / steps / self.tau_hours), np.zeros(size)
        for _ in range(steps):
            total += np.exp(self.mu + self.sigma * z)
            z = memory * z + math.sqrt(1 - memory**2) * rng.standard_normal(size)
        return total * hours / steps


def measure_moments(
    hours: ArrayLike, spans: ArrayLike, windows: ArrayLike = range(1, 25)
) -> tuple[Array, Array, Array]:
    """Estimate the mean and variance of M_t in windows of several lengths, from events' times.

    Windows slide within the observed stretches. The variance is that of the counts less their mean.

    Parameters
    ----------
    hours
        The times of the events, in hours.
    spans
        The stretches observed, in the same hours: one pair (from, to), or rows of them.
    windows
        The lengths of the windows, in hours. One that fits fewer than three times is left out.

    Returns
    -------
    windows : numpy.ndarray
        The lengths kept, in hours.
    means, variances : numpy.ndarray
        The moments of M_t for each length.

    Raises
    ------
    InputError
        If a time is not finite, a window or span is not positive, or fewer than three lengths fit.
    """
    times = np.sort(np.asarray(hours, dtype=float).ravel())
    stretches = np.asarray(spans, dtype=float).reshape(-1, 2)
    lengths, observed = np.asarray(windows, dtype=float).ravel(), np.diff(stretches).ravel()
    if not (np.isfinite(times).all() and np.all(lengths > 0) and np.all(observed >= 0)):
        raise InputError("Give finite times, positive windows, and spans as (from, to).")
    step = max(lengths.min(), observed.sum() / _MOST_WINDOWS)
    starts = [np.arange(first, last, step) for first, last in stretches]
    start, limit = np.concatenate(starts), np.repeat(stretches[:, 1], list(map(len, starts)))
    before, rows = np.searchsorted(times, start), []
    for length in lengths[[np.sum(observed // length) >= 3 for length in lengths]]:
        inside = start + length <= limit + 1e-9 * length
        counts = np.searchsorted(times, start[inside] + length) - before[inside]
        rows.append((length, counts.mean(), counts.var(ddof=1) - counts.mean()))
    if len(rows) < 3 or not rows[0][1]:
        raise InputError(
            "The observed stretches are too short or too empty to fit the arrivals. Use shorter "
            "windows, or give cox as (mu, sigma, tau_hours)."
        )
    kept, means, variances = np.array(rows).T
    return kept, means, variances


def fit_cox(windows: ArrayLike, means: ArrayLike, variances: ArrayLike) -> Cox:
    """Fit equations 40 and 41 by least squares to the result of `measure_moments`.

    Counts that vary no more than Poisson's give a sigma of 0. tau is sought from a tenth of the
    shortest window to a hundred times the longest.

    Parameters
    ----------
    windows
        The lengths of the windows, in hours.
    means, variances
        The moments of M_t for each length.

    Returns
    -------
    Cox
        The fitted process.

    Raises
    ------
    InputError
        Unless there are three or more windows, each with a mean and a variance.
    """
    t, mean, variance = (np.asarray(given, dtype=float) for given in (windows, means, variances))
    if t.size < 3 or not (t.shape == mean.shape == variance.shape and t.min() > 0 < mean.sum()):
        raise InputError("Give a positive mean and a variance for each of three or more windows.")
    rate, taus = t @ mean / (t @ t), np.geomspace(t.min() / 10, t.max() * 100, 4000)
    shapes = _variance_shape(t, taus[:, None])
    rate_variances = np.maximum(shapes @ variance, 0) / np.sum(shapes**2, axis=1)
    best = np.sum((rate_variances[:, None] * shapes - variance) ** 2, axis=1).argmin()
    sigma_squared = math.log1p(rate_variances[best] / rate**2)
    return Cox(math.log(rate) - sigma_squared / 2, math.sqrt(sigma_squared), float(taus[best]))
