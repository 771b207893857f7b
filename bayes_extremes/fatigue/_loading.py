"""`fatigue_life`: one load or several, weighted by how often they act, on an S-N curve."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.fatigue import _rates, _scatter
from bayes_extremes.fatigue._curve import SNCurve
from bayes_extremes.fatigue._cycles import Cycles
from bayes_extremes.fatigue._damage import as_curve, basis_of
from bayes_extremes.fatigue._fit import SNFit
from bayes_extremes.fatigue._life import FatigueLife
from bayes_extremes.fatigue._mean_stress import MeanCorrection
from bayes_extremes.fatigue._rates import DamageRate, FatigueLoad, Loading
from bayes_extremes.fatigue._stress import StressOptions
from bayes_extremes.inference.internal import SECONDS_PER_YEAR, CodedWarning, announce
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import (
    Duration,
    Durations,
    numbers,
    positive,
    seconds,
    share_of_time,
)


@dataclass(frozen=True)
class Weights:
    """How often each load acts: by ``share`` of the time, ``per_year``, or else as recorded."""

    share: ArrayLike | None = None
    per_year: ArrayLike | None = None
    active_share: float = 1.0

    def _checked(self, name: str, count: int) -> Array:
        values = np.ravel(numbers(getattr(self, name), name))
        if values.size != count or not (np.isfinite(values) & (values >= 0)).all():
            raise InputError(f"Give {name} as one number, not negative, for each of {count} loads.")
        if not values.any():
            raise InputError(f"With a {name} of 0, no load ever acts. Give one above 0.")
        return values

    def timing(self, spans: Sequence[float | None]) -> tuple[Array, Sequence[float | None]]:
        """Each load's share of the time, and the seconds that its cycles then take."""
        active = share_of_time(self.active_share)
        if self.per_year is not None:
            if self.share is not None or active != 1:
                raise InputError("--per-year and a share both say how often a load acts. Give one.")
            times = self._checked("per_year", len(spans))
            return times, [SECONDS_PER_YEAR] * len(spans)
        if self.share is not None:
            if (shares := self._checked("share", len(spans))).sum() > 1.001:
                raise InputError(
                    f"The shares of time add up to {shares.sum():g}. Write 30 % as 0.3, or give "
                    "how often each load occurs with --per-year."
                )
            return active * shares, spans
        if len(spans) == 1:
            return np.array([active]), spans
        if None in spans:
            raise InputError("Several loads need their durations, or each one's share of the time.")
        return active * np.array(spans) / np.sum(np.array(spans)), spans


def loadings(
    loads: Sequence[FatigueLoad],
    spans: Sequence[float | None],
    stress: StressOptions,
    weights: Weights,
    options: Mapping[str, object],
    units: Sequence[str | None] | None = None,
) -> list[Loading]:
    """Each load with its stress and its share. One that occurs so often a year repeats exactly.

    ``units`` stand in for those that the loads know.
    """
    shares, spans = weights.timing(spans)
    result = []
    for i, (load, share, span) in enumerate(zip(loads, shares.tolist(), spans, strict=True)):
        if weights.per_year is not None and not isinstance(load, Cycles):
            raise InputError("--per-year is for counted cycles. Give this load a --share of time.")
        unit, has_means = _rates.unit_and_means(load)
        unit = units[i] if units else unit
        given = {**options, "duration": span}
        given["repeats"] = given.get("repeats") or weights.per_year is not None or None
        given = {name: value for name, value in given.items() if value is not None}
        result.append(Loading(load, stress.for_load(unit, has_means=has_means), share, given))
    return result


def _log_total(logs: Sequence[Array], parts: Sequence[Loading]) -> Array:
    """The log of the sum over the loads, each taken for its share."""
    with np.errstate(divide="ignore"):
        weighted = [log + np.log(part.share) for log, part in zip(logs, parts, strict=True)]
        return special.logsumexp(np.broadcast_arrays(*weighted), axis=0)


def life_under(
    given: SNCurve | SNFit | str,
    parts: Sequence[Loading],
    critical_damage: float,
    critical_damage_log_sd: float,
) -> tuple[FatigueLife, list[DamageRate]]:
    """The life under all the loads together, and the rate of damage of each while it acts."""
    if not 0 <= critical_damage_log_sd < math.inf:
        raise InputError("critical_damage_log_sd cannot be negative. Correct it.")
    curve, size = _rates.aligned(as_curve(given), [part.load for part in parts])

    def rates_on(chosen: SNCurve) -> list[DamageRate]:
        return [_rates.damage_rate(chosen, part, size, seed) for seed, part in enumerate(parts)]

    rates, weibull = rates_on(curve), curve.details.weibull
    counted = _log_total([rate.log_rate for rate in rates], parts)
    curve_sd = np.ravel(curve.log_life_sd)
    if (weak := curve.details.characteristic) and np.isfinite(counted).all():
        faster = _log_total([rate.log_rate for rate in rates_on(weak)], parts) - counted
        curve_sd = -faster / _scatter.score_at(_scatter.CHARACTERISTIC_SHARE, weibull)

    warnings = list(basis_of(given).warnings)
    for part, rate in zip(parts, rates, strict=True):
        warnings += part.named([*getattr(part.load, "warnings", ()), *rate.warnings])
        warnings += part.stress.warnings
    if not np.isfinite(counted).any():
        message = "No cycle is above the curve's cut-off. A longer record may hold one that is."
        warnings.append(CodedWarning("no-damage", message))
    elif isinstance(given, SNFit):
        # The life of the ranges that do the damage is the sum of n / N over that of n / N^2.
        with np.errstate(invalid="ignore", over="ignore"):
            lives = np.exp(counted - _log_total([rate.log_squared for rate in rates], parts))
        warnings += given.model.data.reach_warnings(float(np.nanmedian(lives)))

    log_rate = _log_total([rate.log_rate + rate.resampled for rate in rates], parts)
    life = FatigueLife(
        log_rate,
        np.broadcast_to(np.hypot(curve_sd, critical_damage_log_sd), log_rate.shape),
        positive(critical_damage, "The critical damage"),
        tuple(dict.fromkeys(warnings)),
        weibull,
    )
    return life, rates


def fatigue_life(
    curve: SNCurve | SNFit | str,
    load: FatigueLoad | Sequence[FatigueLoad],
    *,
    duration: Duration | Durations | None = None,
    repeats: bool = False,
    method: str | None = None,
    levels: ArrayLike | None = None,
    factor: float | None = None,
    modulus: float | str | None = None,
    scf: float = 1.0,
    active_share: float = 1.0,
    share: ArrayLike | None = None,
    per_year: ArrayLike | None = None,
    correction: str | None = None,
    ultimate: float | None = None,
    walker_exponent: float | None = None,
    mean_stress: float | None = None,
    critical_damage: float = 1.0,
    critical_damage_log_sd: float = 0.0,
) -> FatigueLife:
    """The life until Palmgren-Miner damage reaches its critical value.

    Parameters
    ----------
    curve : SNCurve, SNFit or str
        The S-N curve, or its name in a code, such as ``"en1993:71"``. A fit carries its uncertainty
        into the life, and also its unit and any correction that its tests had for mean stress.
    load : Cycles, Spectrum, process, ProcessFit, callable, or a list of them
        `Cycles`, a `Spectrum`, a `GaussianProcess`, a `ProcessFit`, or any process or function
        that gives upcrossings per second. The last kind gives an upper bound on damage.
    duration : str, timedelta or float, optional
        For cycles that do not know it: the time in which they were counted, such as ``"20min"``,
        or seconds. For a list of loads, one each.
    repeats : bool, default False
        For cycles: whether the load repeats them exactly. If not, they are a sample, and their
        uncertainty enters the intervals. A histogram is always taken as exact.
    method : str, optional
        For a spectrum or fit: ``"tovo-benasciutti"`` unless ``"dirlik"`` or ``"narrow-band"``.
    levels : array_like, optional
        For upcrossing rates: a grid that spans the load. A quadratic process needs none.
    factor : float, optional
        Stress, in the curve's unit, per unit of load. Without it, a load that knows its unit of
        stress is converted, and one that knows no unit is taken to be in the curve's.
    modulus : float or str, optional
        For strains: Young's modulus, such as ``"210GPa"``, or a number in the curve's unit.
    scf : float, default 1
        A further factor on the stress, for a stress concentration, thickness or safety.
    active_share : float, default 1
        The share of the time for which any load acts.
    share : sequence of float, optional
        The share of that time that each load takes. By default records count by their durations.
    per_year : float or sequence of float, optional
        In place of durations and shares: how often each record occurs in a year, exactly as it is.
    correction : {"goodman", "walker", "swt"}, optional
        Move each cycle to zero mean stress, by Goodman's line, Walker's formula or that of Smith,
        Watson and Topper. A process is moved from its own mean.
    ultimate, walker_exponent : float, optional
        The constant of the first or the second. Either is enough to choose its correction.
    mean_stress : float, optional
        A static stress that the load does not show, such as from dead weight, in the curve's unit.
    critical_damage, critical_damage_log_sd : float, default 1 and 0
        The median damage at failure, and scatter in its natural log beyond the curve's.

    Returns
    -------
    FatigueLife
        The distribution of life, to question or to pass to `ReliabilityModel`.

    Raises
    ------
    InputError
        If a load is of another kind, lacks an argument that it needs, or is given one that has no
        meaning for it; or if its unit or correction cannot be matched with the curve's.

    Warns
    -----
    AnalysisWarning
        For each warning of the curve and the loads; and if few cycles or none do the damage, they
        lie far outside the fatigue tests, or a unit or a mean stress had to be assumed.

    Examples
    --------
    One cycle of range 100 a minute, on a curve that gives it two million:

    >>> from bayes_extremes.fatigue import SNCurve, fatigue_life, rainflow
    >>> curve = SNCurve.basquin(slope=3, cycles=2e6, range=100)
    >>> life = fatigue_life(curve, rainflow([0, 100, 0]), duration="1min", repeats=True)
    >>> round(life.years().median, 1)
    3.8
    """
    asked = MeanCorrection.chosen(correction, ultimate, walker_exponent)
    stress = StressOptions(basis_of(curve), factor, modulus, scf, asked, mean_stress)
    several = isinstance(load, Sequence) and len(load) and not np.isscalar(load[0])
    loads: list = list(load) if several and isinstance(load, Sequence) else [load]
    spans = [getattr(each, "duration_seconds", None) for each in loads]
    if duration is not None:
        spans = np.ravel(seconds(duration, "duration")).tolist()
        if len(spans) != len(loads) or per_year is not None:
            raise InputError(f"Give one duration for each of {len(loads)} loads, or else per_year.")
    options = {"repeats": repeats, "method": method, "levels": levels}
    parts = loadings(loads, spans, stress, Weights(share, per_year, active_share), options)
    if len(parts) > 1:
        parts = [replace(part, name=f"Load {i}") for i, part in enumerate(parts, 1)]
    life, _ = life_under(curve, parts, critical_damage, critical_damage_log_sd)
    announce(life.warnings)
    return life
