"""Damage per second from each kind of load, one value per posterior draw."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.fatigue import _spectral
from bayes_extremes.fatigue._curve import SNCurve
from bayes_extremes.fatigue._cycles import Cycles
from bayes_extremes.fatigue._damage import COLUMNS, damaging_cycles, grouped_damage, stress_per_load
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import (
    Duration,
    GaussianProcess,
    ProcessFit,
    QuadraticProcess,
    Spectrum,
    Values,
    seconds,
)


@runtime_checkable
class HasUpcrossings(Protocol):
    """A process that gives its upcrossings per second."""

    def upcrossing_rate(self, level: Array, /) -> ArrayLike: ...


type Upcrossings = HasUpcrossings | Callable[[Array], ArrayLike]
type FatigueLoad = Cycles | Spectrum | GaussianProcess | ProcessFit | Upcrossings
# From the load's mean to the stress range, at zero mean, per unit of the load's range.
type Stress = Callable[[Values], Values]

_BLOCKS = 20
_FEW_CYCLES = 30
_RESAMPLES = 4000


@dataclass(frozen=True)
class DamageRate:
    """``curve`` has its draws in the order of ``log_rate``'s.

    ``typical_cycles`` is the life, on the curve, of the ranges that do the damage.
    """

    curve: SNCurve
    log_rate: Array
    typical_cycles: float
    warnings: Sequence[CodedWarning] = ()
    inherited: Sequence[CodedWarning] = ()


def _squared(curve: SNCurve) -> SNCurve:
    """The curve whose lives are the squares of this one's."""
    second = None if curve.second_slope is None else 2 * curve.second_slope
    return replace(curve, slope=2 * curve.slope, cycles=curve.cycles**2, second_slope=second)


def _typical(log_damage: Array, log_squared: Array) -> float:
    """The life of the ranges that do the damage: the sum of n / N over that of n / N^2."""
    with np.errstate(invalid="ignore", over="ignore"):
        return float(np.exp(np.median(log_damage - log_squared)))


def _of_cycles(
    curve: SNCurve,
    cycles: Cycles,
    stress: Stress,
    *,
    duration: Duration | None = None,
    repeats: bool = False,
) -> DamageRate:
    """A sample's uncertainty comes from the Bayesian bootstrap, on blocks of the record."""
    if duration is None:
        raise InputError('Cycles need the time in which they were counted, as duration="20min".')
    ranges, warnings = cycles.range * stress(cycles.mean), []
    blocks = cycles.end * _BLOCKS // (cycles.end.max(initial=0) + 1)
    damage = grouped_damage(curve, ranges, cycles.count, blocks)
    total = damage.sum(axis=1)
    with np.errstate(divide="ignore"):
        squared = grouped_damage(_squared(curve), ranges, cycles.count)[:, 0]
        typical = _typical(np.log(total), np.log(squared))
    if not repeats and total.any():
        size, width = len(damage) if curve.details.has_draws else _RESAMPLES, damage.shape[1]
        weights = np.random.default_rng(0).dirichlet(np.ones(width), size)
        total = width * (weights * damage).sum(axis=1)
        if (effective := damaging_cycles(curve, ranges, cycles.count)) < _FEW_CYCLES:
            message = (
                f"About {effective:.0f} of the record's cycles do the damage, so larger ones that "
                "it missed may well shorten the life. Record for longer, or use a process fit."
            )
            warnings.append(CodedWarning("few-cycles", message))
    with np.errstate(divide="ignore"):
        return DamageRate(curve, np.log(total / seconds(duration, "duration")), typical, warnings)


def _summed(
    curve: SNCurve, cycles: list[_spectral.Population], to_range: Callable[[Array], Array]
) -> DamageRate:
    def log_rate(given: SNCurve) -> Array:
        parts = [
            population.log_damage(given.details.take(COLUMNS), to_range) for population in cycles
        ]
        return special.logsumexp(np.broadcast_arrays(*parts), axis=0)

    log_damage = log_rate(curve)
    return DamageRate(curve, log_damage, _typical(log_damage, log_rate(_squared(curve))))


def _of_gaussian(
    curve: SNCurve,
    load: Spectrum | GaussianProcess,
    stress: Stress,
    *,
    method: str = _spectral.METHODS[0],
) -> DamageRate:
    spectrum, shape = load if isinstance(load, Spectrum) else load.spectrum, (1.0, 1.0)
    if method != "narrow-band":
        if not math.isfinite(spectrum.details.moment(4)):
            raise InputError(
                "This spectrum has infinitely many small peaks. Cut it with omega_max, or use "
                'method="narrow-band", which is an upper bound.'
            )
        shape = spectrum.groupiness, spectrum.irregularity
    size = 2 * spectrum.std * stress(getattr(load, "mean", 0.0))
    cycles = _spectral.gaussian_cycles(method, 1 / spectrum.mean_period, *shape)
    return _summed(curve, cycles, lambda z: size * z)


def _of_fit(
    curve: SNCurve, fit: ProcessFit, stress: Stress, *, method: str = _spectral.METHODS[0]
) -> DamageRate:
    """A transformation keeps the order of peaks, so it maps the Gaussian process's cycles."""
    load_draws, curve_draws = fit.details.crossings.std.size, np.size(curve.slope)
    size = max(load_draws, curve_draws)
    rows, curve = (
        np.arange(size) * load_draws // size,
        curve.details.take(np.arange(size) * curve_draws // size),
    )
    rows = np.random.default_rng(0).permutation(rows)  # the two fits may share a seed
    crossings = fit.details.crossings.take(rows[:, None])
    m0, m1, m2, m4 = fit.details.spectral_moments(rows, (0, 1, 2, 4))[:, :, None]
    cycles = _spectral.gaussian_cycles(
        method, 1 / crossings.mean_period, m1 / np.sqrt(m0 * m2), m2 / np.sqrt(m0 * m4)
    )
    factor = stress(crossings.mean)
    rate = _summed(curve, cycles, lambda z: factor * (crossings.level(z) - crossings.level(-z)))
    return replace(rate, inherited=fit.warnings)


def _of_crossings(
    curve: SNCurve, load: Upcrossings, stress: Stress, *, levels: ArrayLike | None = None
) -> DamageRate:
    if levels is None and isinstance(load, QuadraticProcess):
        levels = load.mean + load.std * np.sinh(np.linspace(-5.5, 5.5, 881))
    if levels is None:
        raise InputError("Upcrossing rates need levels that span the load. Give levels.")
    grid = _spectral.rising_levels(levels)
    rate_at = load.upcrossing_rate if isinstance(load, HasUpcrossings) else load
    rates = np.asarray(rate_at(grid), dtype=float)
    cycles, to_range = _spectral.bounding_cycles(grid, rates)
    factor = stress(grid[rates.argmax()])
    return _summed(curve, [cycles], lambda z: factor * to_range(z))


def damage_rate(
    curve: SNCurve,
    load: FatigueLoad,
    factor: float,
    ultimate: float | None,
    options: Mapping[str, object],
) -> DamageRate:
    """The damage rate of any load. ``options`` holds the arguments that suit only some kinds."""

    def stress(mean: Values) -> Values:
        return stress_per_load(factor, mean, ultimate)

    rate: Callable[..., DamageRate]
    if isinstance(load, Cycles):
        rate = partial(_of_cycles, curve, load, stress)
    elif isinstance(load, Spectrum | GaussianProcess):
        rate = partial(_of_gaussian, curve, load, stress)
    elif isinstance(load, ProcessFit):
        rate = partial(_of_fit, curve, load, stress)
    elif callable(getattr(load, "upcrossing_rate", load)):
        rate = partial(_of_crossings, curve, load, stress)
    else:
        raise InputError(
            f"The load cannot be a {type(load).__name__}. Give rainflow(signal), a spectrum, a "
            "process or a process fit."
        )
    if unused := [name for name in options if name not in inspect.signature(rate).parameters]:
        raise InputError(f"{unused[0]} has no meaning for this kind of load. Leave it out.")
    return rate(**options)
