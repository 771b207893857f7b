"""A stationary Gaussian process: crossings by Rice's formula, and its maximum."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import checked_probability
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import as_given, seconds
from bayes_extremes.processes.gaussian import _first_passage as passage
from bayes_extremes.processes.gaussian._first_passage import DEFAULT_METHOD
from bayes_extremes.processes.spectra import Spectrum


def return_score(period: Any, mean_period: Any) -> Any:
    """The level, in standard deviations, that is upcrossed once per period (equation 1.5)."""
    if np.any(np.asarray(period) < mean_period):
        raise InputError(
            f"Even the mean is crossed only every {np.max(mean_period):.4g} s. Give a longer "
            "return period."
        )
    return np.sqrt(2 * np.log(period / mean_period))


@dataclass(frozen=True)
class GaussianProcess:
    """A stationary Gaussian process. A period is a duration such as ``"3h"``, or seconds.

    The maximum's ``method`` is ``"vanmarcke"``, which allows for the clumps of a narrow band;
    ``"ditlevsen"`` (his equation 8); or Rychlik's ``"poisson"`` (1.9), ``"rice-bound"`` (1.8),
    ``"gumbel"`` (1.20) or ``"envelope"`` (2.9).
    """

    spectrum: Spectrum
    mean: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.spectrum, Spectrum) or not math.isfinite(self.mean):
            raise InputError("A Gaussian process takes a Spectrum and a finite mean.")

    def _level(self, score: Any) -> Any:
        return as_given(self.mean + self.spectrum.std * score)

    def _over(self, period: Any) -> tuple[Any, float]:
        return seconds(period) / self.spectrum.mean_period, self.spectrum.bandwidth

    def upcrossing_rate(self, level: ArrayLike) -> Any:
        """Upcrossings per second: Rice's formula, equation 1.16."""
        return as_given(np.exp(-(standard_score(self, level) ** 2) / 2) / self.spectrum.mean_period)

    def return_period(self, level: ArrayLike) -> Any:
        """The mean time between upcrossings, in seconds."""
        with np.errstate(over="ignore"):
            return as_given(
                self.spectrum.mean_period * np.exp(standard_score(self, level) ** 2 / 2)
            )

    def return_level(self, period: Any) -> Any:
        """The high level that is upcrossed once per period on average."""
        return self._level(return_score(seconds(period), self.spectrum.mean_period))

    def maximum_cdf(self, level: ArrayLike, period: Any, method: str = DEFAULT_METHOD) -> Any:
        """The probability that the process stays below the level throughout the period."""
        return as_given(
            np.exp(passage.log_cdf(standard_score(self, level), *self._over(period), method))
        )

    def exceedance_probability(
        self, level: ArrayLike, period: Any, method: str = DEFAULT_METHOD
    ) -> Any:
        """The probability that it does not; small values keep their digits."""
        return as_given(
            -np.expm1(passage.log_cdf(standard_score(self, level), *self._over(period), method))
        )

    def design_level(self, probability: float, period: Any, method: str = DEFAULT_METHOD) -> Any:
        """The level that is exceeded during the period with this probability."""
        exceedance = checked_probability(probability)
        return self._level(passage.level(exceedance, *self._over(period), method))

    def expected_maximum(self, period: Any, method: str = DEFAULT_METHOD) -> Any:
        """The mean maximum: equation 1.18 by ``"poisson"``, and 1.19 by ``"gumbel"``."""
        waves, bandwidth = self._over(period)
        shape = (-1, *[1] * np.ndim(waves))
        return self._level(
            passage.mean_of(lambda p: passage.level(p.reshape(shape), waves, bandwidth, method))
        )

    def simulate(
        self, duration: Any, step: Any, *, size: int | None = None, seed: Any = None
    ) -> Array:
        """Seeded samples; see `Spectrum.simulate`."""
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
