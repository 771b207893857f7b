"""The distribution of fatigue life, from an S-N curve and a load."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bayes_extremes.fatigue import _scatter
from bayes_extremes.fatigue._terms import predictive_life
from bayes_extremes.inference.internal import (
    SECONDS_PER_YEAR,
    CodedWarning,
    Estimate,
    checked_probability,
    number,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Duration, Values, seconds


class Lives(NamedTuple):
    """Under each posterior draw, the median and sd of log life in seconds, and its distribution."""

    log_median: Array
    log_sd: Array
    weibull: bool | NDArray[np.bool_]

    def log_survival(self, log_seconds: Values) -> Array:
        """The log of the share that last so long. The draws run along the last axis."""
        scores = (log_seconds - self.log_median) / np.maximum(self.log_sd, 1e-12)
        return _scatter.log_survival(np.clip(scores, -1e6, 1e6), self.weibull)

    def scatter_warnings(self) -> list[CodedWarning]:
        """Warn, for a probability of failure, if every member is given the same life."""
        if np.any(self.log_sd):
            return []
        message = (
            "The curve has no scatter, so this is only the probability that Miner's sum reaches "
            "its critical value. Give a median curve with log_life_sd, or fit the tests."
        )
        return [CodedWarning("no-scatter", message)]


@dataclass(frozen=True, eq=False, repr=False)
class FatigueLife:
    """The distribution of a member's fatigue life, from `fatigue_life`.

    Given the parameters, life is lognormal (Rychlik's equation 3.9), or Weibull under those draws
    of an S-N fit that are.

    Attributes
    ----------
    warnings : tuple
        What to know before using it, the warnings of the curve's and the load's fits included.
    """

    _log_rate: Array
    _log_sd: Array
    _critical: float
    warnings: tuple[CodedWarning, ...]
    _weibull: bool | NDArray[np.bool_] = False

    @property
    def _log_median(self) -> Array:
        return math.log(self._critical) - self._log_rate

    @property
    def details(self) -> Lives:
        """What the package's other parts draw on. Its contents may change in any release."""
        return Lives(self._log_median, self._log_sd, self._weibull)

    def _broken(self, log_seconds: Values) -> Array:
        return -np.expm1(self.details.log_survival(log_seconds))

    def damage(self, life: Duration) -> Estimate:
        """The expected Palmgren-Miner sum; equation 3.10 asks that it be under 0.3.

        Parameters
        ----------
        life : str, timedelta or float
            A duration such as ``"50y"``, or seconds.

        Returns
        -------
        Estimate
            The damage in that life, with an interval from the parameters.

        Raises
        ------
        InputError
            If the life is not a positive duration.
        """
        return Estimate.from_draws(seconds(life, "life") * np.exp(self._log_rate))

    def failure_probability(self, life: Duration) -> Estimate:
        """The share of such members that break within a life.

        Parameters
        ----------
        life : str, timedelta or float
            A duration such as ``"50y"``, or seconds.

        Returns
        -------
        Estimate
            The share, with its interval. Its mean is the predictive probability.

        Raises
        ------
        InputError
            If the life is not a positive duration.
        """
        return Estimate.from_draws(self._broken(math.log(seconds(life, "life"))))

    def years(self, probability: float = 0.5) -> Estimate:
        """The years by which this share of members break, with its interval.

        Parameters
        ----------
        probability : float, default 0.5
            Strictly between 0 and 1.

        Returns
        -------
        Estimate
            Years of 365.25 days.

        Raises
        ------
        InputError
            If the probability is not between 0 and 1.
        """
        score = _scatter.score_at(checked_probability(probability), self._weibull)
        logs = self._log_median + self._log_sd * score
        with np.errstate(over="ignore"):
            return Estimate.from_draws(np.exp(logs) / SECONDS_PER_YEAR)

    def design_years(self, probability: float = 0.05) -> float:
        """The years by which a new member breaks with this predictive probability.

        Parameters
        ----------
        probability : float, default 0.05
            Strictly between 0 and 1.

        Returns
        -------
        float
            Years of 365.25 days.

        Raises
        ------
        InputError
            If the probability is not between 0 and 1.
        """
        life = predictive_life(self._broken, checked_probability(probability), -100.0, 300.0)
        return life / SECONDS_PER_YEAR

    def __repr__(self) -> str:
        lines = [
            f"Median fatigue life in years: {self.years()}",
            f"Predictive 5 % life in years: {number(self.design_years())}",
        ]
        return "\n".join([*lines, *(f"Warning {warning}" for warning in self.warnings)])
