"""The distribution of fatigue life, from an S-N curve and a load."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.fatigue import _rates
from bayes_extremes.fatigue._damage import as_curve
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
from bayes_extremes.processes.internal import positive, seconds, share_of_time


@dataclass(frozen=True, eq=False, repr=False)
class FatigueLife:
    """From `fatigue_life`. Given the parameters, life is lognormal (Rychlik's equation 3.9).

    A life is a duration such as ``"50y"``, or seconds.
    """

    _log_rate: Array
    _log_sd: Array
    _critical: float
    warnings: tuple[CodedWarning, ...]

    @property
    def _log_median(self) -> Array:
        return math.log(self._critical) - self._log_rate

    def _broken(self, log_seconds: Any) -> Array:
        return special.ndtr((log_seconds - self._log_median) / np.maximum(self._log_sd, 1e-12))

    def damage(self, life: Any) -> Estimate:
        """The expected Palmgren-Miner sum; equation 3.10 asks that it be under 0.3."""
        return Estimate.from_draws(seconds(life, "life") * np.exp(self._log_rate))

    def failure_probability(self, life: Any) -> Estimate:
        """With its interval. The mean is the predictive probability."""
        return Estimate.from_draws(self._broken(math.log(seconds(life, "life"))))

    def years(self, probability: float = 0.5) -> Estimate:
        """The years by which this share of members break, with its interval."""
        logs = self._log_median + self._log_sd * special.ndtri(checked_probability(probability))
        with np.errstate(over="ignore"):
            return Estimate.from_draws(np.exp(logs) / SECONDS_PER_YEAR)

    def design_years(self, probability: float = 0.05) -> float:
        """The years by which a new member breaks with this predictive probability."""
        found = predictive_life(self._broken, checked_probability(probability), -100.0, 300.0)
        return found / SECONDS_PER_YEAR

    def __repr__(self) -> str:
        lines = [
            f"Median fatigue life in years: {self.years()}",
            f"Predictive 5 % life in years: {number(self.design_years())}",
        ]
        return "\n".join([*lines, *(f"Warning {item}" for item in self.warnings)])


def fatigue_life(
    curve: Any,
    load: Any,
    *,
    duration: Any = None,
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
    curve
        An `SNCurve` or an `SNFit`.
    load
        `Cycles`, a `Spectrum`, a `GaussianProcess`, a `ProcessFit`, or any process or function
        that gives upcrossings per second. The last kind gives an upper bound on damage.
    duration, repeats
        For cycles: the time in which they were counted, and whether the load repeats them exactly.
        If not, they are a sample, and their uncertainty enters the intervals.
    method
        For a spectrum or fit: ``"tovo-benasciutti"`` unless ``"dirlik"`` or ``"narrow-band"``.
    levels
        For upcrossing rates: a grid that spans the load. A quadratic process needs none.
    factor, active_share
        Stress per unit of load, and the share of the time for which the load acts.
    ultimate
        Correct for mean stress by Goodman's line: each cycle's mean, or a process's.
    critical_damage, critical_damage_log_sd
        The median damage at failure, and scatter in its natural log beyond the curve's.
    """
    share = share_of_time(active_share)
    if not 0 <= critical_damage_log_sd < math.inf:
        raise InputError("critical_damage_log_sd cannot be negative. Correct it.")
    given = {"duration": duration, "repeats": repeats or None, "method": method, "levels": levels}
    options = {name: value for name, value in given.items() if value is not None}
    found = _rates.damage_rate(as_curve(curve), load, factor, ultimate, options)
    log_rate = found.log_rate + math.log(share)
    log_sd = np.hypot(np.ravel(found.curve.log_life_sd), critical_damage_log_sd)
    own = list(found.warnings)
    if not np.isfinite(log_rate).any():
        message = "No cycle is above the curve's cut-off. A longer record may hold one that is."
        own.append(CodedWarning("no-damage", message))
    elif hasattr(curve, "_reach_warnings"):
        own += curve._reach_warnings(found.typical_cycles)
    announce(own)
    return FatigueLife(
        log_rate,
        np.broadcast_to(log_sd, log_rate.shape),
        positive(critical_damage, "The critical damage"),
        (*getattr(curve, "warnings", ()), *found.inherited, *own),
    )
