"""S-N curves, and Goodman's correction for mean stress."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import as_given, positive


def as_range(amplitude: ArrayLike | None, range: ArrayLike | None) -> Array:
    """The stress range, from whichever of the two the caller names."""
    if (amplitude is None) == (range is None):
        raise InputError(
            "Say whether the stress is an amplitude or a range, which is twice the amplitude. "
            "Give one of the two."
        )
    values = np.asarray(amplitude if range is None else range, dtype=float)
    if not (np.isfinite(values).all() and (values >= 0).all()):
        raise InputError("A stress range or amplitude must be a number, not negative. Correct it.")
    return 2 * values if range is None else values


def goodman(stress: ArrayLike, mean: ArrayLike, ultimate: float) -> Any:
    """The range, or amplitude, that does the same damage at zero mean stress.

    A compressive mean is given no credit.
    """
    share = np.maximum(mean, 0.0) / positive(ultimate, "The ultimate strength")
    if np.any(share >= 1):
        raise InputError(
            f"A mean stress of {share.max() * ultimate:g} is not below the ultimate strength, "
            f"{ultimate:g}. Check their units."
        )
    return as_given(np.asarray(stress, dtype=float) / (1 - share))


def log_median(
    xp: Any, x: Any, intercept: Any, slope: Any, knee: Any, bend: Any, blend: Any
) -> Any:
    """Log median life at log stress ``x``. Below ``knee`` the slope grows by ``bend``.

    ``xp`` is NumPy or ``pytensor.tensor``. The corner is rounded over ``blend`` in log stress.
    """
    below = knee - x
    return intercept - slope * x + bend * (below + xp.sqrt(below**2 + blend**2)) / 2


@dataclass(frozen=True, eq=False)
class SNCurve:
    """Basquin's line with lognormal scatter: the median life at ``reference_range`` is ``cycles``.

    Make one with `basquin`, or take a fit's with `SNFit.curve`; that holds one value per posterior
    draw in each field. Below ``knee_range`` the slope is ``second_slope``, and ranges below
    ``cutoff_range`` do no damage.
    """

    slope: Any
    cycles: Any
    reference_range: float
    log_life_sd: Any = 0.0
    knee_range: Any = None
    second_slope: Any = None
    cutoff_range: float = 0.0
    _blend: float = 0.0

    @classmethod
    def basquin(
        cls,
        *,
        slope: float,
        cycles: float,
        amplitude: float | None = None,
        range: float | None = None,
        log_life_sd: float = 0.0,
        knee_cycles: float | None = None,
        second_slope: float | None = None,
        cutoff_cycles: float | None = None,
    ) -> "SNCurve":
        """A curve by its constants, as in a code: it passes through ``cycles`` at that stress.

        ``log_life_sd`` is the scatter of the natural log of life about it. A code's design curve
        already lies below the median, so it is usually given none.
        """
        stress = positive(float(as_range(amplitude, range)), "The stress")
        if not 0 <= log_life_sd < math.inf:
            raise InputError(
                f"log_life_sd is {log_life_sd}, but it cannot be negative. Correct it."
            )
        if (knee_cycles is None) != (second_slope is None):
            raise InputError("A second slope begins at a knee. Give knee_cycles and second_slope.")
        curve = cls(positive(slope, "The slope"), positive(cycles, "cycles"), stress, log_life_sd)
        if knee_cycles is not None:
            if positive(knee_cycles, "knee_cycles") < cycles:
                raise InputError("The curve's point must lie above its knee. Give fewer cycles.")
            knee = curve.median_range(knee_cycles)
            curve = replace(
                curve, knee_range=knee, second_slope=positive(second_slope, "second_slope")
            )
        if cutoff_cycles is not None:
            curve = replace(
                curve, cutoff_range=curve.median_range(positive(cutoff_cycles, "cutoff_cycles"))
            )
        return curve

    @property
    def _drawn(self) -> bool:
        return bool(np.ndim(self.slope))

    def _take(self, index: Any) -> "SNCurve":
        """Index the fields that hold draws; ``(slice(None), None)`` makes them columns."""
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        return replace(self, **{name: v[index] for name, v in values.items() if np.ndim(v)})

    def _log_median(self, ranges: ArrayLike) -> Array:
        """Log median life, infinite below the cut-off. Ranges broadcast with the draws."""
        given = np.asarray(ranges, dtype=float)
        x, bent = (
            np.log(np.maximum(given / self.reference_range, 1e-300)),
            self.knee_range is not None,
        )
        knee = np.log(self.knee_range / self.reference_range) if bent else 0.0
        bend = self.second_slope - self.slope if bent else 0.0
        logs = log_median(np, x, np.log(self.cycles), self.slope, knee, bend, self._blend)
        return np.where((given < self.cutoff_range) | (given == 0), np.inf, logs)

    def median_life(
        self, *, amplitude: ArrayLike | None = None, range: ArrayLike | None = None
    ) -> Any:
        """Cycles to failure at a constant stress."""
        with np.errstate(over="ignore"):
            return as_given(np.exp(self._log_median(as_range(amplitude, range))))

    def median_range(self, cycles: float) -> Any:
        """The stress range whose median life this is."""
        ranges = self.reference_range * (self.cycles / cycles) ** (1 / self.slope)
        if self.knee_range is not None:
            lower = self.knee_range * (ranges / self.knee_range) ** (self.slope / self.second_slope)
            ranges = np.where(ranges < self.knee_range, lower, ranges)
        return as_given(np.maximum(ranges, self.cutoff_range))
