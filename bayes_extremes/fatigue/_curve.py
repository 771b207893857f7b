"""S-N curves."""

import math
from dataclasses import dataclass, fields, replace
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.fatigue._code_curves import code_curve
from bayes_extremes.fatigue._mean_stress import MeanCorrection
from bayes_extremes.inference.internal import CodedWarning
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


def _crossing(slopes: tuple[float, float], log_intercepts: tuple[float, float]) -> float:
    """The life at which two lines meet, each given by its slope and log10 of its intercept."""
    if slopes[1] <= slopes[0]:
        raise InputError("second_log_a needs a second_slope above the first slope. Give one.")
    log_range = (log_intercepts[1] - log_intercepts[0]) / (slopes[1] - slopes[0])
    return 10.0 ** min(log_intercepts[0] - slopes[0] * log_range, 300)


@dataclass(frozen=True)
class CurveBasis:
    """What a curve assumes of the stresses that it is given, and where it comes from.

    ``correction`` is the one that moved its tests to zero mean stress. A ``design`` curve is a
    code's, which lies below the median. ``warnings`` are those of its fit.
    """

    name: str | None = None
    unit: str | None = None
    correction: MeanCorrection | None = None
    design: bool = False
    warnings: tuple[CodedWarning, ...] = ()

    @classmethod
    def of_tests(
        cls, unit: str | None, ultimate: float | None, warnings: tuple[CodedWarning, ...]
    ) -> "CurveBasis":
        """That of a fit, whose tests Goodman's line moved if there is an ultimate strength."""
        return cls(None, unit, MeanCorrection.chosen(None, ultimate, None), False, warnings)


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

    Make one with `basquin` or `named`, or take a fit's with `SNFit.curve`; that holds one value per
    posterior draw in each fitted field. Ranges are stresses in one unit.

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
    _basis: CurveBasis = CurveBasis()

    @classmethod
    def basquin(
        cls,
        *,
        slope: float,
        cycles: float | None = None,
        amplitude: float | None = None,
        range: float | None = None,
        log_life_sd: float = 0.0,
        knee_cycles: float | None = None,
        second_slope: float | None = None,
        cutoff_cycles: float | None = None,
        log_a: float | None = None,
        second_log_a: float | None = None,
        unit: str | None = None,
    ) -> "SNCurve":
        """A curve by its constants: one point on it, or its intercept ``log_a``.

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
        log_a : float, optional
            In place of the point, the intercept in ``log10(life) = log_a - slope log10(range)``.
            For an intercept in amplitudes, give ``cycles=10**log_a`` and ``amplitude=1``.
        second_log_a : float, optional
            In place of ``knee_cycles``, the intercept of the second slope.
        unit : str, optional
            The unit of stress, such as ``"MPa"``. A record in another is then converted to it.

        Returns
        -------
        SNCurve
            The curve, with its stresses as ranges.

        Raises
        ------
        InputError
            If a constant is not positive, or the point lies beyond the knee and is no intercept.
        """
        if log_a is not None:
            if (cycles, amplitude, range) != (None, None, None) or not abs(log_a) < 300:
                raise InputError(
                    "log_a is the base-10 logarithm of the life at a range of 1, such as 12.164. "
                    "Give it without cycles and without a stress."
                )
            cycles, range = 10.0**log_a, 1.0
        if second_log_a is not None:
            if log_a is None or knee_cycles is not None:
                raise InputError("second_log_a fixes the knee. Give log_a, and no knee_cycles.")
            knee_cycles = _crossing((slope, second_slope or 0.0), (log_a, second_log_a))
        if cycles is None:
            raise InputError("A curve needs cycles at some stress, or log_a. Give one of the two.")
        stress = positive(float(as_range(amplitude, range)), "The stress")
        if not 0 <= log_life_sd < math.inf:
            raise InputError(
                f"log_life_sd is {log_life_sd}, but it cannot be negative. Correct it."
            )
        if (knee_cycles is None) != (second_slope is None):
            raise InputError("A second slope begins at a knee. Give knee_cycles and second_slope.")
        curve = cls(positive(slope, "The slope"), positive(cycles, "cycles"), stress, log_life_sd)
        if knee_cycles is not None:
            if positive(knee_cycles, "knee_cycles") < cycles and 1 not in (amplitude, range):
                raise InputError(
                    "The curve's point must lie above its knee. Give fewer cycles, or the first "
                    "slope's intercept as log_a."
                )
            knee = curve.median_range(knee_cycles)
            curve = replace(
                curve, knee_range=knee, second_slope=positive(second_slope, "second_slope")
            )
        if cutoff_cycles is not None:
            curve = replace(
                curve,
                cutoff_range=float(curve.median_range(positive(cutoff_cycles, "cutoff_cycles"))),
            )
        return replace(curve, _basis=CurveBasis(unit=unit))

    @classmethod
    def named(cls, name: str) -> "SNCurve":
        """A design curve of EN 1993-1-9:2005 or of DNV-RP-C203 (April 2016), in MPa.

        The constants come from secondary transcriptions. No partial factor and no correction for
        thickness is included. A design curve lies below the median, and is given no scatter.

        Parameters
        ----------
        name : str
            ``"en1993:71"`` for a detail category, or ``"en1993:100:shear"``. ``"dnv:D"`` for a
            curve in air, ``"dnv:D:seawater"`` with cathodic protection, or ``"dnv:D:corrosion"``.

        Returns
        -------
        SNCurve
            The curve.

        Raises
        ------
        InputError
            If the code has no such curve.

        Examples
        --------
        >>> from bayes_extremes.fatigue import SNCurve
        >>> round(SNCurve.named("en1993:71").median_range(5e6), 1)
        52.3
        """
        title, constants = code_curve(name)
        curve = cls.basquin(**constants, unit=None)
        return replace(curve, _basis=CurveBasis(title, "MPa", design=True))

    @property
    def details(self) -> "CurveDetails":
        """What the package's other parts draw on. Its contents may change in any release."""
        return CurveDetails(self, self._blend, self._basis)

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
    basis: CurveBasis = CurveBasis()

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
