"""Palmgren-Miner damage from counted cycles or counted oscillations."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.fatigue._curve import SNCurve, goodman
from bayes_extremes.fatigue._cycles import Cycles
from bayes_extremes.fatigue._spectral import rising_levels
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import as_given, positive

COLUMNS = (slice(None), None)
_BIN = 0.004  # of log range: the damage is then right to 0.02 % at a slope of 16


def as_curve(given: Any) -> SNCurve:
    """A curve, or the curves of a fit."""
    curve = getattr(given, "curve", given)
    if not isinstance(curve, SNCurve):
        raise InputError(f"The curve cannot be a {type(given).__name__}. Give an SNCurve or SNFit.")
    return curve


def stress_per_load(factor: float, mean: Any, ultimate: float | None) -> Any:
    """The stress range at zero mean per unit of the load's range."""
    size = positive(abs(factor), "The size of the factor")
    return size if ultimate is None else goodman(size, factor * mean, ultimate)


def grouped_damage(curve: SNCurve, ranges: Array, counts: Array, groups: Any = 0) -> Array:
    """The damage of each group of cycles, with one row per draw of the curve."""
    groups = np.broadcast_to(groups, ranges.shape)
    width, columns = int(groups.max(initial=0)) + 1, curve._take(COLUMNS)
    if not curve._drawn:
        return np.bincount(groups, counts * np.exp(-curve._log_median(ranges)), width)[None]
    keep = ranges > 1e-9 * ranges.max(initial=0.0)
    ranges, counts, groups = ranges[keep], counts[keep], groups[keep]
    bins, place = np.unique(np.floor(np.log(ranges) / _BIN), return_inverse=True)
    centres = np.bincount(place, counts * ranges) / np.bincount(place, counts)
    table = np.bincount(place * width + groups, counts, bins.size * width).reshape(-1, width)
    return np.exp(-columns._log_median(centres)) @ table


def _per_draw(curve: SNCurve, damage: Array) -> Any:
    return damage[:, 0] if curve._drawn else as_given(damage[0, 0])


def miner_damage(
    curve: Any, cycles: Cycles, *, factor: float = 1.0, ultimate: float | None = None
) -> Any:
    """The sum of count over median life (Rychlik's Theorem 2); for a fit, one value per draw.

    ``factor`` is the stress per unit of the signal. With ``ultimate``, Goodman's line corrects
    each cycle for its mean.
    """
    curve, ranges = as_curve(curve), cycles.range * stress_per_load(factor, cycles.mean, ultimate)
    return _per_draw(curve, grouped_damage(curve, ranges, cycles.count))


def oscillation_damage(
    curve: Any, intensity: Callable[[Array, Array], Any], levels: ArrayLike
) -> Any:
    """Damage from the oscillations through each interval (Rychlik's equation 3.12).

    ``intensity(lower, upper)`` gives their number, or their rate, and the result is a damage or a
    rate to match. It is summed by parts on ``levels``, which must span the load.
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
    each = np.exp(-curve._take(COLUMNS)._log_median(np.atleast_2d(ranges)))
    return _per_draw(curve, each @ np.bincount(place, counts)[:, None])


def damaging_cycles(curve: SNCurve, ranges: Array, counts: Array) -> float:
    """How many equal cycles would give the damage as little scatter as these do."""
    typical = curve._take(np.argsort(curve.slope)[curve.slope.size // 2]) if curve._drawn else curve
    logs = -typical._log_median(ranges)
    if not np.isfinite(logs).any():
        return 0.0
    return math.exp(2 * special.logsumexp(logs, b=counts) - special.logsumexp(2 * logs, b=counts))
