"""Damage per second from each kind of load, one value per posterior draw."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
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
from bayes_extremes.fatigue._damage import COLUMNS, damaging_cycles, grouped_damage, has_means
from bayes_extremes.fatigue._stress import Stress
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

_BLOCKS = 20
_FEW_CYCLES = 30
_RESAMPLES = 4000


@dataclass(frozen=True)
class Loading:
    """One load, how it becomes stress, and the share of the time for which it acts.

    ``options`` holds the arguments that suit only some kinds of load. A ``name`` tells its warnings
    from those of other loads.
    """

    load: FatigueLoad
    stress: Stress
    share: float
    options: Mapping[str, object]
    name: str | None = None

    def named(self, warnings: Iterable[CodedWarning]) -> list[CodedWarning]:
        """The warnings, saying whose they are."""
        prefix = f"{self.name}: " * bool(self.name)
        return [replace(warning, message=prefix + warning.message) for warning in warnings]


@dataclass(frozen=True)
class DamageRate:
    """The log of the damage per second, and of the same sum with each life squared.

    ``resampled`` is how the record's being a sample moves the log damage in each draw.
    """

    log_rate: Array
    log_squared: Array
    resampled: Values = 0.0
    warnings: Sequence[CodedWarning] = ()


def unit_and_means(load: FatigueLoad) -> tuple[str | None, bool]:
    """A load's unit, if it knows it, and whether it has a mean."""
    if isinstance(load, Cycles):
        return load.unit, has_means(load)
    if isinstance(load, ProcessFit):
        return load.model.data.signal.unit, True
    return None, not isinstance(load, Spectrum) and bool(getattr(load, "mean", True))


def aligned(curve: SNCurve, loads: Iterable[FatigueLoad]) -> tuple[SNCurve, int]:
    """The curve with as many draws as the largest fit has, and that number."""
    sizes = [load.details.crossings.std.size for load in loads if isinstance(load, ProcessFit)]
    if not curve.details.has_draws:
        return curve, max(sizes, default=_RESAMPLES)
    draws = np.size(curve.slope)
    size = max([draws, *sizes])
    return curve.details.take(np.arange(size) * draws // size), size


def _of_cycles(
    curve: SNCurve,
    cycles: Cycles,
    stress: Stress,
    size: int,
    seed: int,
    *,
    duration: Duration | None = None,
    repeats: bool = False,
) -> DamageRate:
    """A sample's uncertainty comes from the Bayesian bootstrap, on blocks of the record.

    It is centred on the counted damage: where few blocks do the damage, the bootstrap's own median
    is lower, and would lengthen the life.
    """
    if duration is None:
        raise InputError('Cycles need the time in which they were counted, as duration="20min".')
    ranges, warnings = np.asarray(stress.ranges(cycles.range, cycles.mean)), []
    blocks = cycles.end * _BLOCKS // (cycles.end.max(initial=0) + 1)
    damage = grouped_damage(curve, ranges, cycles.count, blocks)
    total, span = damage.sum(axis=1), seconds(duration, "duration")
    resampled: Values = 0.0
    if not repeats and cycles.end.any() and total.any():
        weights = np.random.default_rng(seed).dirichlet(np.ones(damage.shape[1]), size)
        shares = (damage + 1e-300) / (total[:, None] + 1e-300)
        resampled = np.log((weights * shares).sum(axis=1))
        resampled = resampled - np.median(resampled)
        if (effective := damaging_cycles(curve, ranges, cycles.count)) < _FEW_CYCLES:
            message = (
                f"About {effective:.0f} of the record's cycles do the damage, so larger ones that "
                "it missed may well shorten the life. Record for longer or, if the load repeats "
                "exactly, give --repeats."
            )
            warnings.append(CodedWarning("few-cycles", message))
    squared = grouped_damage(curve, ranges, cycles.count, power=2)[:, 0]
    with np.errstate(divide="ignore"):
        return DamageRate(np.log(total / span), np.log(squared / span), resampled, warnings)


def _summed(
    curve: SNCurve, cycles: list[_spectral.Population], to_range: Callable[[Array], Values]
) -> DamageRate:
    columns = curve.details.take(COLUMNS)

    def log_rate(power: int) -> Array:
        parts = [
            population.log_damage(columns, lambda z: np.asarray(to_range(z)), power)
            for population in cycles
        ]
        return special.logsumexp(np.broadcast_arrays(*parts), axis=0)

    return DamageRate(log_rate(1), log_rate(2))


def _of_gaussian(
    curve: SNCurve,
    load: Spectrum | GaussianProcess,
    stress: Stress,
    *,
    method: str = _spectral.METHODS[0],
) -> DamageRate:
    spectrum, mean = (load, 0.0) if isinstance(load, Spectrum) else (load.spectrum, load.mean)
    cycles = _spectral.spectrum_cycles(spectrum, method)
    return _summed(curve, cycles, lambda z: stress.ranges(2 * spectrum.std * z, mean))


def _of_fit(
    curve: SNCurve,
    fit: ProcessFit,
    stress: Stress,
    size: int,
    seed: int,
    *,
    method: str = _spectral.METHODS[0],
) -> DamageRate:
    """A transformation keeps the order of peaks, so it maps the Gaussian process's cycles."""
    rows = np.arange(size) * fit.details.crossings.std.size // size
    rows = np.random.default_rng(seed).permutation(rows)  # the two fits may share a seed
    crossings = fit.details.crossings.take(rows[:, None])
    m0, m1, m2, m4 = fit.details.spectral_moments(rows, (0, 1, 2, 4))[:, :, None]
    cycles = _spectral.gaussian_cycles(
        method, 1 / crossings.mean_period, m1 / np.sqrt(m0 * m2), m2 / np.sqrt(m0 * m4)
    )

    def to_range(z: Array) -> Values:
        return stress.ranges(crossings.level(z) - crossings.level(-z), crossings.mean)

    return _summed(curve, cycles, to_range)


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
    return _summed(curve, [cycles], lambda z: stress.ranges(to_range(z), grid[rates.argmax()]))


def damage_rate(curve: SNCurve, loading: Loading, size: int, seed: int) -> DamageRate:
    """The damage rate of any load while it acts, under a curve that is `aligned` to ``size``."""
    load, stress, options = loading.load, loading.stress, loading.options
    rate: Callable[..., DamageRate]
    if isinstance(load, Cycles):
        rate = partial(_of_cycles, curve, load, stress, size, seed)
    elif isinstance(load, Spectrum | GaussianProcess):
        rate = partial(_of_gaussian, curve, load, stress)
    elif isinstance(load, ProcessFit):
        rate = partial(_of_fit, curve, load, stress, size, seed)
    elif callable(getattr(load, "upcrossing_rate", load)):
        rate = partial(_of_crossings, curve, load, stress)
    else:
        raise InputError(
            f"The load cannot be a {type(load).__name__}. Give rainflow(signal), "
            "Cycles.from_histogram(...), a spectrum, a process or a process fit."
        )
    if unused := [name for name in options if name not in inspect.signature(rate).parameters]:
        raise InputError(f"{unused[0]} has no meaning for this kind of load. Leave it out.")
    return rate(**options)
