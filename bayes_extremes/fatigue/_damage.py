"""Palmgren-Miner damage from counted cycles or counted oscillations."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.fatigue._curve import SNCurve, goodman
from bayes_extremes.fatigue._cycles import Cycles
from bayes_extremes.fatigue._fit import SNFit
from bayes_extremes.fatigue._spectral import rising_levels
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Values, as_given, positive

COLUMNS = (slice(None), None)
_BIN = 0.004  # of log range: the damage is then right to 0.02 % at a slope of 16


def as_curve(given: SNCurve | SNFit) -> SNCurve:
    """A curve, or the curves of a fit."""
    curve = getattr(given, "curve", given)
    if not isinstance(curve, SNCurve):
        raise InputError(f"The curve cannot be a {type(given).__name__}. Give an SNCurve or SNFit.")
    return curve


def stress_per_load(factor: float, mean: Values, ultimate: float | None) -> Values:
    """The stress range at zero mean per unit of the load's range."""
    size = positive(abs(factor), "The size of the factor")
    return size if ultimate is None else goodman(size, factor * mean, ultimate)


def grouped_damage(
    curve: SNCurve, ranges: Array, counts: Array, groups: int | NDArray[np.int64] = 0
) -> Array:
    """The damage of each group of cycles, with one row per draw of the curve."""
    groups = np.broadcast_to(groups, ranges.shape)
    width, columns = int(groups.max(initial=0)) + 1, curve.details.take(COLUMNS)
    if not curve.details.has_draws:
        return np.bincount(groups, counts * np.exp(-curve.details.log_median(ranges)), width)[None]
    keep = ranges > 1e-9 * ranges.max(initial=0.0)
    ranges, counts, groups = ranges[keep], counts[keep], groups[keep]
    bins, place = np.unique(np.floor(np.log(ranges) / _BIN), return_inverse=True)
    centres = np.bincount(place, counts * ranges) / np.bincount(place, counts)
    table = np.bincount(place * width + groups, counts, bins.size * width).reshape(-1, width)
    return np.exp(-columns.details.log_median(centres)) @ table


def _per_draw(curve: SNCurve, damage: Array) -> Values:
    return damage[:, 0] if curve.details.has_draws else as_given(damage[0, 0])


def miner_damage(
    curve: SNCurve | SNFit, cycles: Cycles, *, factor: float = 1.0, ultimate: float | None = None
) -> Values:
    """The Palmgren-Miner sum of count over median life (Rychlik's Theorem 2).

    Parameters
    ----------
    curve : SNCurve or SNFit
        The S-N curve.
    cycles : Cycles
        From `rainflow`.
    factor : float, default 1
        Stress, in the curve's unit, per unit of the signal.
    ultimate : float, optional
        The ultimate strength. With it, Goodman's line corrects each cycle for its mean.

    Returns
    -------
    float or ndarray
        The damage; for a fit, one value per posterior draw.

    Raises
    ------
    InputError
        If the curve is of another type, the factor is 0, or a mean stress reaches ``ultimate``.
    """
    curve, ranges = as_curve(curve), cycles.range * stress_per_load(factor, cycles.mean, ultimate)
    return _per_draw(curve, grouped_damage(curve, ranges, cycles.count))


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
    curve, grid = as_curve(curve), rising_levels(levels)
    lower, upper = np.triu_indices(grid.size)
    table = np.zeros((grid.size, grid.size))
    table[lower, upper] = intensity(grid[lower], grid[upper])
    if not np.isfinite(table).all() or max(table[0, 0], table[-1, -1]) > 1e-6 * table.max():
        raise InputError("The intensity must be finite and end within the levels. Widen them.")
    cells = np.triu_indices(grid.size - 1, 1)
    counts, middles = -np.diff(np.diff(table, axis=0))[cells], (grid[1:] + grid[:-1]) / 2
    # Cells on one diagonal of an even grid share a range.
    ranges, place = np.unique(
        np.float32(middles[cells[1]] - middles[cells[0]]), return_inverse=True
    )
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
    if not np.isfinite(logs).any():
        return 0.0
    return math.exp(2 * special.logsumexp(logs, b=counts) - special.logsumexp(2 * logs, b=counts))
