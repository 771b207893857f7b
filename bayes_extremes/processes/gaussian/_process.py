"""A stationary Gaussian process: crossings by Rice's formula, and its maximum."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import checked_probability
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Duration, Durations, Seed, Values, as_given, seconds
from bayes_extremes.processes.gaussian import _first_passage as passage
from bayes_extremes.processes.gaussian._first_passage import DEFAULT_METHOD
from bayes_extremes.processes.spectra import Spectrum


def return_score(period: Values, mean_period: Values) -> Values:
    """The level, in standard deviations, that is upcrossed once per period (equation 1.5)."""
    if np.any(np.asarray(period) < mean_period):
        raise InputError(
            f"Even the mean is crossed only every {np.max(mean_period):.4g} s. Give a longer "
            "return period."
        )
    return np.sqrt(2 * np.log(period / mean_period))


@dataclass(frozen=True)
class GaussianProcess:
    """A stationary Gaussian process: its crossing rates, return levels and maxima.

    The maximum's ``method`` is ``"vanmarcke"``, which allows for the clumps of a narrow band;
    ``"ditlevsen"`` (his equation 8); or Rychlik's ``"poisson"`` (1.9), ``"rice-bound"`` (1.8),
    ``"gumbel"`` (1.20) or ``"envelope"`` (2.9).

    Parameters
    ----------
    spectrum
        The spectrum of the variation about the mean.
    mean
        The mean, in the unit of the process.

    Raises
    ------
    InputError
        If the spectrum is not a `Spectrum`, or the mean is not finite.

    Examples
    --------
    >>> from bayes_extremes.processes import Spectrum
    >>> sea = GaussianProcess(Spectrum.jonswap(hs=7, tp=11, omega_max=3))
    >>> crest = sea.design_level(0.01, "3h")
    >>> round(sea.exceedance_probability(crest, "3h"), 6)
    0.01
    """

    spectrum: Spectrum
    mean: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.spectrum, Spectrum) or not math.isfinite(self.mean):
            raise InputError("A Gaussian process takes a Spectrum and a finite mean.")

    def _level(self, score: Values) -> Values:
        return as_given(self.mean + self.spectrum.std * score)

    def _waves_and_bandwidth(self, period: Durations) -> tuple[Values, float]:
        return seconds(period) / self.spectrum.mean_period, self.spectrum.bandwidth

    def upcrossing_rate(self, level: ArrayLike) -> Values:
        """Compute how often a level is upcrossed, by Rice's formula (Rychlik's equation 1.16).

        Parameters
        ----------
        level
            The level, in the unit of the process.

        Returns
        -------
        float or ndarray
            Upcrossings per second.
        """
        return as_given(np.exp(-(standard_score(self, level) ** 2) / 2) / self.spectrum.mean_period)

    def return_period(self, level: ArrayLike) -> Values:
        """Compute the mean time between upcrossings of a level.

        Parameters
        ----------
        level
            The level, in the unit of the process.

        Returns
        -------
        float or ndarray
            The time, in seconds.
        """
        with np.errstate(over="ignore"):
            return as_given(
                self.spectrum.mean_period * np.exp(standard_score(self, level) ** 2 / 2)
            )

    def return_level(self, period: Durations) -> Values:
        """Find the high level that is upcrossed once per period on average.

        Parameters
        ----------
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.

        Returns
        -------
        float or ndarray
            The level for each period.

        Raises
        ------
        InputError
            If even the mean is crossed less often than that.
        """
        return self._level(return_score(seconds(period), self.spectrum.mean_period))

    def maximum_cdf(
        self, level: ArrayLike, period: Durations, method: str = DEFAULT_METHOD
    ) -> Values:
        """Compute the probability that the process stays below a level throughout a period.

        Parameters
        ----------
        level
            The level, in the unit of the process.
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.
        method
            The approximation to the maximum; see `GaussianProcess`.

        Returns
        -------
        float or ndarray
            The probability. Levels and periods broadcast together.

        Raises
        ------
        InputError
            If the method is unknown or does not apply, or a period is not positive.
        """
        return as_given(
            np.exp(
                passage.log_cdf(
                    standard_score(self, level), *self._waves_and_bandwidth(period), method
                )
            )
        )

    def exceedance_probability(
        self, level: ArrayLike, period: Durations, method: str = DEFAULT_METHOD
    ) -> Values:
        """Compute the probability that the process exceeds a level during a period.

        Parameters
        ----------
        level
            The level, in the unit of the process.
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.
        method
            The approximation to the maximum; see `GaussianProcess`.

        Returns
        -------
        float or ndarray
            One minus `maximum_cdf`, computed so that small values keep their digits.

        Raises
        ------
        InputError
            If the method is unknown or does not apply, or a period is not positive.
        """
        return as_given(
            -np.expm1(
                passage.log_cdf(
                    standard_score(self, level), *self._waves_and_bandwidth(period), method
                )
            )
        )

    def design_level(
        self, probability: float, period: Durations, method: str = DEFAULT_METHOD
    ) -> Values:
        """Find the level that is exceeded during a period with a given probability.

        Parameters
        ----------
        probability
            The probability of exceedance, between 0 and 1.
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.
        method
            The approximation to the maximum; see `GaussianProcess`.

        Returns
        -------
        float or ndarray
            The level for each period.

        Raises
        ------
        InputError
            If the probability is not between 0 and 1, or the method is unknown or does not apply.
        """
        exceedance = checked_probability(probability)
        return self._level(passage.level(exceedance, *self._waves_and_bandwidth(period), method))

    def expected_maximum(self, period: Durations, method: str = DEFAULT_METHOD) -> Values:
        """Compute the mean of the maximum over a period.

        This is Rychlik's equation 1.18 by ``"poisson"``, and 1.19 by ``"gumbel"``.

        Parameters
        ----------
        period
            A duration such as ``"3h"``, or a number of seconds. Several may be given.
        method
            The approximation to the maximum; see `GaussianProcess`.

        Returns
        -------
        float or ndarray
            The mean maximum for each period, in the unit of the process.
        """
        waves, bandwidth = self._waves_and_bandwidth(period)
        shape = (-1, *[1] * np.ndim(waves))
        return self._level(
            passage.mean_of(lambda p: passage.level(p.reshape(shape), waves, bandwidth, method))
        )

    def simulate(
        self, duration: Duration, step: Duration, *, size: int | None = None, seed: Seed = None
    ) -> Array:
        """Simulate the process, as `Spectrum.simulate` does, about its mean.

        Parameters
        ----------
        duration
            The length of each record, such as ``"20min"``, or a number of seconds.
        step
            The time between samples, such as ``"0.25s"``, or a number of seconds.
        size
            The number of independent records. By default there is one.
        seed
            The seed or generator of the random numbers. The same seed gives the same result.

        Returns
        -------
        ndarray
            The samples, with one record in each row if ``size`` is given.
        """
        return self.mean + self.spectrum.simulate(duration, step, size=size, seed=seed)


def as_gaussian(process: GaussianProcess | Spectrum) -> GaussianProcess:
    """The process itself, or the one of mean zero with this spectrum."""
    if not isinstance(process, GaussianProcess | Spectrum):
        raise InputError(
            f"This holds for Gaussian processes only, not for a {type(process).__name__}. "
            "Give a GaussianProcess or a Spectrum."
        )
    return GaussianProcess(process) if isinstance(process, Spectrum) else process


def standard_score(process: GaussianProcess, level: ArrayLike) -> Array:
    """Return the level's distance above the mean, in standard deviations."""
    return (np.asarray(level, dtype=float) - process.mean) / process.spectrum.std
