"""S-N curves, and Goodman's correction for mean stress."""

import math
from dataclasses import dataclass, fields, replace
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Values, as_given, positive

if TYPE_CHECKING:
    from bayes_extremes.ops.internal_graphs import Tensor

type DrawIndex = int | np.intp | slice | NDArray[np.intp] | tuple[slice, None]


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


def goodman(stress: ArrayLike, mean: ArrayLike, ultimate: float) -> Values:
    """The range, or amplitude, that does the same damage at zero mean stress.

    A compressive mean is given no credit.

    Parameters
    ----------
    stress : array_like
        Ranges or amplitudes.
    mean : array_like
        The mean stress of each, in the same unit. Tension is positive.
    ultimate : float
        The ultimate strength, in that unit.

    Returns
    -------
    float or ndarray
        The equivalent stress, in the measure and unit given.

    Raises
    ------
    InputError
        Unless the ultimate strength is positive and above every mean.

    Examples
    --------
    >>> from bayes_extremes.fatigue import goodman
    >>> goodman(100, mean=250, ultimate=500)
    200.0
    """
    share = np.maximum(mean, 0.0) / positive(ultimate, "The ultimate strength")
    if np.any(share >= 1):
        raise InputError(
            f"A mean stress of {share.max() * ultimate:g} is not below the ultimate strength, "
            f"{ultimate:g}. Check their units."
        )
    return as_given(np.asarray(stress, dtype=float) / (1 - share))


def log_median(
    xp: ModuleType,
    x: "Tensor",
    intercept: "Tensor",
    slope: "Tensor",
    knee: "Tensor",
    bend: "Tensor",
    blend: float,
) -> "Tensor":
    """Log median life at log stress ``x``. Below ``knee`` the slope grows by ``bend``.

    ``xp`` is NumPy or ``pytensor.tensor``. The corner is rounded over ``blend`` in log stress.
    """
    below = knee - x
    return intercept - slope * x + bend * (below + xp.sqrt(below**2 + blend**2)) / 2


@dataclass(frozen=True, eq=False)
class SNCurve:
    """Basquin's line with lognormal scatter: the median life at ``reference_range`` is ``cycles``.

    Make one with `basquin`, or take a fit's with `SNFit.curve`; that holds one value per posterior
    draw in each fitted field. Ranges are stresses in one unit.

    Attributes
    ----------
    slope : float or ndarray
        Basquin's exponent: life goes as ``range ** -slope``.
    cycles : float or ndarray
        The median life at the reference range.
    reference_range : float
        The stress range at which ``cycles`` holds.
    log_life_sd : float or ndarray
        The standard deviation of the natural log of life.
    knee_range, second_slope : float, ndarray or None
        The range below which the slope changes, and the slope there.
    cutoff_range : float
        Smaller ranges do no damage.

    Examples
    --------
    >>> from bayes_extremes.fatigue import SNCurve
    >>> curve = SNCurve.basquin(slope=3, cycles=2e6, range=100)
    >>> round(curve.median_life(range=200))
    250000
    """

    slope: Values
    cycles: Values
    reference_range: float
    log_life_sd: Values = 0.0
    knee_range: Values | None = None
    second_slope: Values | None = None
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

        Parameters
        ----------
        slope : float
            Basquin's exponent: life goes as ``stress ** -slope``.
        cycles : float
            The median life at the stress given.
        amplitude, range : float
            That stress, in any unit. Give one of the two.
        log_life_sd : float, default 0
            The scatter of the natural log of life about the curve. A code's design curve already
            lies below the median, so it is usually given none.
        knee_cycles, second_slope : float, optional
            The life beyond which the slope changes, and the slope there. Give both or neither.
        cutoff_cycles : float, optional
            Stresses with a longer life than this do no damage.

        Returns
        -------
        SNCurve
            The curve, with its stresses as ranges.

        Raises
        ------
        InputError
            If a constant is not positive, or the knee is at fewer cycles than ``cycles``.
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
                curve,
                cutoff_range=float(curve.median_range(positive(cutoff_cycles, "cutoff_cycles"))),
            )
        return curve

    @property
    def details(self) -> "CurveDetails":
        """What the package's other parts draw on. Its contents may change in any release."""
        return CurveDetails(self, self._blend)

    def median_life(
        self, *, amplitude: ArrayLike | None = None, range: ArrayLike | None = None
    ) -> Values:
        """Cycles to failure at a constant stress.

        Parameters
        ----------
        amplitude, range : array_like
            The stress, in the curve's unit. Give one of the two. It broadcasts with any draws.

        Returns
        -------
        float or ndarray
            The median life in cycles; infinite below the cut-off.

        Raises
        ------
        InputError
            Unless just one of the two is given, and it is finite and not negative.
        """
        with np.errstate(over="ignore"):
            return as_given(np.exp(self.details.log_median(as_range(amplitude, range))))

    def median_range(self, cycles: float) -> Values:
        """The stress range whose median life this is.

        Parameters
        ----------
        cycles : float
            The life, in cycles.

        Returns
        -------
        float or ndarray
            The range in the curve's unit, and at least the cut-off; for a fit, one per draw.
        """
        ranges = self.reference_range * (self.cycles / cycles) ** (1 / self.slope)
        if self.knee_range is not None:
            lower = self.knee_range * (ranges / self.knee_range) ** (
                self.slope / np.asarray(self.second_slope)
            )
            ranges = np.where(ranges < self.knee_range, lower, ranges)
        return as_given(np.maximum(ranges, self.cutoff_range))


@dataclass(frozen=True, eq=False)
class CurveDetails:
    """A curve as the damage sums use it. Its knee is rounded over ``blend`` in log stress."""

    curve: SNCurve
    blend: float

    @property
    def has_draws(self) -> bool:
        """Whether the curve's fields hold one value per posterior draw."""
        return bool(np.ndim(self.curve.slope))

    @property
    def weibull(self) -> bool | NDArray[np.bool_]:
        """Whether life is Weibull and not lognormal, for all draws or for each."""
        return False

    @property
    def characteristic(self) -> SNCurve | None:
        """The curve on which 5 % break, if the scatter changes with stress.

        The scatter under a varying load then follows from the damage on that curve and on this one.
        """
        return None

    def take(self, index: DrawIndex) -> SNCurve:
        """Index the fields that hold draws; ``(slice(None), None)`` makes them columns."""
        values = {field.name: getattr(self.curve, field.name) for field in fields(self.curve)}
        return replace(self.curve, **{name: v[index] for name, v in values.items() if np.ndim(v)})

    def log_median(self, ranges: ArrayLike) -> Array:
        """Log median life, infinite below the cut-off. Ranges broadcast with the draws."""
        curve, given = self.curve, np.asarray(ranges, dtype=float)
        x = np.log(np.maximum(given / curve.reference_range, 1e-300))
        knee: Values = 0.0
        bend: Values = 0.0
        if curve.knee_range is not None:
            knee = np.log(curve.knee_range / curve.reference_range)
            bend = np.asarray(curve.second_slope) - curve.slope
        logs = log_median(np, x, np.log(curve.cycles), curve.slope, knee, bend, self.blend)
        return np.where((given < curve.cutoff_range) | (given == 0), np.inf, logs)
