"""Palmgren-Miner damage from counted cycles or counted oscillations."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.fatigue._curve import CurveBasis, SNCurve
from bayes_extremes.fatigue._cycles import Cycles
from bayes_extremes.fatigue._fit import SNFit
from bayes_extremes.fatigue._mean_stress import MeanCorrection
from bayes_extremes.fatigue._spectral import rising_levels
from bayes_extremes.fatigue._stress import StressOptions
from bayes_extremes.inference.internal import announce
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Values, as_given

COLUMNS = (slice(None), None)
_BIN = 0.004  # of log range: the damage is then right to 0.02 % at a slope of 16


def as_curve(given: SNCurve | SNFit | str) -> SNCurve:
    """A curve, the curves of a fit, or the curve that a code gives this name."""
    curve = SNCurve.named(given) if isinstance(given, str) else getattr(given, "curve", given)
    if not isinstance(curve, SNCurve):
        raise InputError(f"The curve cannot be a {type(given).__name__}. Give an SNCurve or SNFit.")
    return curve


def basis_of(given: SNCurve | SNFit | str) -> CurveBasis:
    """What a curve or a fit assumes of the stresses that it is given."""
    return as_curve(given).details.basis


def has_means(cycles: Cycles) -> bool:
    """Whether the cycles' means are known: a histogram may have been given none."""
    return bool(cycles.end.any() or cycles.mean.any() or not len(cycles))


def grouped_damage(
    curve: SNCurve,
    ranges: Array,
    counts: Array,
    groups: int | NDArray[np.int64] = 0,
    power: int = 1,
) -> Array:
    """Each group's sum of count over life to the ``power``, with one row per draw of the curve."""
    groups = np.broadcast_to(groups, ranges.shape)
    width, columns = int(groups.max(initial=0)) + 1, curve.details.take(COLUMNS)
    if not curve.details.has_draws:
        each = counts * np.exp(-power * curve.details.log_median(ranges))
        return np.bincount(groups, each, width).astype(float)[None]
    keep = (ranges > 1e-9 * ranges.max(initial=0.0)) & (counts > 0)
    ranges, counts, groups = ranges[keep], counts[keep], groups[keep]
    bins, place = np.unique(np.floor(np.log(ranges) / _BIN), return_inverse=True)
    centres = np.bincount(place, counts * ranges) / np.bincount(place, counts)
    table = np.bincount(place * width + groups, counts, bins.size * width).reshape(-1, width)
    return np.exp(-power * columns.details.log_median(centres)) @ table


def _per_draw(curve: SNCurve, damage: Array) -> Values:
    return damage[:, 0] if curve.details.has_draws else as_given(damage[0, 0])


def miner_damage(
    curve: SNCurve | SNFit | str,
    cycles: Cycles | Sequence[Cycles],
    *,
    factor: float | None = None,
    ultimate: float | None = None,
    correction: str | None = None,
    walker_exponent: float | None = None,
    mean_stress: float | None = None,
    modulus: float | str | None = None,
    scf: float = 1.0,
) -> Values:
    """The Palmgren-Miner sum of count over median life (Rychlik's Theorem 2).

    Parameters
    ----------
    curve : SNCurve, SNFit or str
        The S-N curve, or its name in a code, such as ``"en1993:71"``.
    cycles : Cycles or sequence of Cycles
        From `rainflow`, `count_record` or `Cycles.from_histogram`. Several records add up.
    factor, modulus, scf : optional
        How the signal becomes stress, as for `fatigue_life`.
    ultimate, correction, walker_exponent, mean_stress : optional
        How each cycle is corrected for its mean, as for `fatigue_life`. A fit whose tests were
        corrected does the same to the cycles without being told.

    Returns
    -------
    float or ndarray
        The damage; for a fit, one value per posterior draw.

    Raises
    ------
    InputError
        If the curve or the cycles are of another type, their units cannot be matched, or a mean
        stress reaches ``ultimate``.

    Warns
    -----
    AnalysisWarning
        For each warning of the records, and if a unit or a mean stress had to be assumed.
    """
    asked = MeanCorrection.chosen(correction, ultimate, walker_exponent)
    options = StressOptions(basis_of(curve), factor, modulus, scf, asked, mean_stress)
    records = list(cycles) if isinstance(cycles, Sequence) else [cycles]
    if not records or not all(isinstance(record, Cycles) for record in records):
        raise InputError(
            "Damage is summed over cycles. Give rainflow(signal), Cycles.from_histogram(...), or "
            "a list of those."
        )
    curve, damages = as_curve(curve), []
    for record in records:
        stress = options.for_load(record.unit, has_means=has_means(record))
        announce((*record.warnings, *stress.warnings))
        ranges = np.asarray(stress.ranges(record.range, record.mean))
        damages.append(grouped_damage(curve, ranges, record.count))
    return _per_draw(curve, np.sum(damages, axis=0))


def oscillation_damage(
    curve: SNCurve | SNFit, intensity: Callable[[Array, Array], ArrayLike], levels: ArrayLike
) -> Values:
    """Damage from the oscillations through each interval (Rychlik's equation 3.12).

    Parameters
    ----------
    curve : SNCurve or SNFit
        The S-N curve.
    intensity : callable
        ``intensity(lower, upper)`` gives the number of oscillations through each interval, or
        their rate.
    levels : array_like
        Ten or more rising stresses that span the load. The damage is summed by parts on them.

    Returns
    -------
    float or ndarray
        A damage or a rate of damage, to match ``intensity``; for a fit, one value per draw.

    Raises
    ------
    InputError
        If the levels do not rise or span the load, or the intensity is not finite.
    """
    stress = StressOptions(basis_of(curve)).for_load(None, has_means=True)
    curve, grid = as_curve(curve), rising_levels(levels)
    lower, upper = np.triu_indices(grid.size)
    table = np.zeros((grid.size, grid.size))
    table[lower, upper] = intensity(grid[lower], grid[upper])
    if not np.isfinite(table).all() or max(table[0, 0], table[-1, -1]) > 1e-6 * table.max():
        raise InputError("The intensity must be finite and end within the levels. Widen them.")
    cells = np.triu_indices(grid.size - 1, 1)
    counts, middles = -np.diff(np.diff(table, axis=0))[cells], (grid[1:] + grid[:-1]) / 2
    low, high, counts = (x[counts != 0] for x in (middles[cells[0]], middles[cells[1]], counts))
    # Cells of nearly one range are joined; on an even grid, those of each diagonal have just one.
    sizes = np.asarray(stress.ranges(high - low, (high + low) / 2))
    _, place = np.unique(np.round(np.log(sizes) / _BIN), return_inverse=True)
    ranges = np.bincount(place, sizes) / np.bincount(place)
    each = np.exp(-curve.details.take(COLUMNS).details.log_median(np.atleast_2d(ranges)))
    return _per_draw(curve, each @ np.bincount(place, counts)[:, None])


def damaging_cycles(curve: SNCurve, ranges: Array, counts: Array) -> float:
    """How many equal cycles would give the damage as little scatter as these do."""
    typical = (
        curve.details.take(np.argsort(curve.slope)[np.size(curve.slope) // 2])
        if curve.details.has_draws
        else curve
    )
    logs = -typical.details.log_median(ranges)
    if not np.isfinite(logs[counts > 0]).any():
        return 0.0
    return math.exp(2 * special.logsumexp(logs, b=counts) - special.logsumexp(2 * logs, b=counts))
