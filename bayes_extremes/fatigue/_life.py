"""The distribution of fatigue life, from an S-N curve and a load."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.fatigue import _rates, _scatter
from bayes_extremes.fatigue._curve import SNCurve
from bayes_extremes.fatigue._damage import as_curve
from bayes_extremes.fatigue._fit import SNFit
from bayes_extremes.fatigue._terms import predictive_life
from bayes_extremes.inference.internal import (
    SECONDS_PER_YEAR,
    CodedWarning,
    Estimate,
    announce,
    checked_probability,
    number,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Duration, Values, positive, seconds, share_of_time


class Lives(NamedTuple):
    """Under each posterior draw, the median and sd of log life in seconds, and its distribution."""

    log_median: Array
    log_sd: Array
    weibull: bool | NDArray[np.bool_]

    def log_survival(self, log_seconds: Values) -> Array:
        """The log of the share that last so long. The draws run along the last axis."""
        scores = (log_seconds - self.log_median) / np.maximum(self.log_sd, 1e-12)
        return _scatter.log_survival(np.clip(scores, -1e6, 1e6), self.weibull)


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


def fatigue_life(
    curve: SNCurve | SNFit,
    load: _rates.FatigueLoad,
    *,
    duration: Duration | None = None,
    repeats: bool = False,
    method: str | None = None,
    levels: ArrayLike | None = None,
    factor: float = 1.0,
    active_share: float = 1.0,
    ultimate: float | None = None,
    critical_damage: float = 1.0,
    critical_damage_log_sd: float = 0.0,
) -> FatigueLife:
    """The life until Palmgren-Miner damage reaches its critical value.

    Parameters
    ----------
    curve : SNCurve or SNFit
        The S-N curve. A fit carries its uncertainty into the life.
    load : Cycles, Spectrum, process, ProcessFit or callable
        `Cycles`, a `Spectrum`, a `GaussianProcess`, a `ProcessFit`, or any process or function
        that gives upcrossings per second. The last kind gives an upper bound on damage.
    duration : str, timedelta or float, optional
        For cycles: the time in which they were counted, such as ``"20min"``, or seconds.
    repeats : bool, default False
        For cycles: whether the load repeats them exactly. If not, they are a sample, and their
        uncertainty enters the intervals.
    method : str, optional
        For a spectrum or fit: ``"tovo-benasciutti"`` unless ``"dirlik"`` or ``"narrow-band"``.
    levels : array_like, optional
        For upcrossing rates: a grid that spans the load. A quadratic process needs none.
    factor, active_share : float, default 1
        Stress per unit of load, and the share of the time for which the load acts.
    ultimate : float, optional
        Correct for mean stress by Goodman's line: each cycle's mean, or a process's.
    critical_damage, critical_damage_log_sd : float, default 1 and 0
        The median damage at failure, and scatter in its natural log beyond the curve's.

    Returns
    -------
    FatigueLife
        The distribution of life, to question or to pass to `ReliabilityModel`.

    Raises
    ------
    InputError
        If the load is of another kind, lacks an argument that it needs, or is given one that has
        no meaning for it.

    Warns
    -----
    AnalysisWarning
        If few cycles or none do the damage, or they lie far outside the fatigue tests.

    Examples
    --------
    One cycle of range 100 a minute, on a curve that gives it two million:

    >>> from bayes_extremes.fatigue import SNCurve, fatigue_life, rainflow
    >>> curve = SNCurve.basquin(slope=3, cycles=2e6, range=100)
    >>> life = fatigue_life(curve, rainflow([0, 100, 0]), duration="1min", repeats=True)
    >>> round(life.years().median, 1)
    3.8
    """
    share = share_of_time(active_share)
    if not 0 <= critical_damage_log_sd < math.inf:
        raise InputError("critical_damage_log_sd cannot be negative. Correct it.")
    given = {"duration": duration, "repeats": repeats or None, "method": method, "levels": levels}
    options = {name: value for name, value in given.items() if value is not None}
    rate = _rates.damage_rate(as_curve(curve), load, factor, ultimate, options)
    log_rate = rate.log_rate + math.log(share)
    curve_sd, weibull = np.ravel(rate.curve.log_life_sd), rate.curve.details.weibull
    if (weak := as_curve(curve).details.characteristic) and np.isfinite(log_rate).all():
        faster = _rates.damage_rate(weak, load, factor, ultimate, options).log_rate - rate.log_rate
        curve_sd = -faster / _scatter.score_at(_scatter.CHARACTERISTIC_SHARE, weibull)
    log_sd = np.hypot(curve_sd, critical_damage_log_sd)
    warnings = list(rate.warnings)
    if not np.isfinite(log_rate).any():
        message = "No cycle is above the curve's cut-off. A longer record may hold one that is."
        warnings.append(CodedWarning("no-damage", message))
    elif isinstance(curve, SNFit):
        warnings += curve.model.data.reach_warnings(rate.typical_cycles)
    announce(warnings)
    return FatigueLife(
        log_rate,
        np.broadcast_to(log_sd, log_rate.shape),
        positive(critical_damage, "The critical damage"),
        (*getattr(curve, "warnings", ()), *rate.inherited, *warnings),
        weibull,
    )
