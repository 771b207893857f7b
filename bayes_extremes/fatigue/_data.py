"""The checked fatigue tests and options of an S-N analysis."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bayes_extremes.inference.internal import CodedWarning, number
from bayes_extremes.ops.internal import Array

COLUMN_NAMES = ("stress", "cycles", "runout")
EXTENT_NAMES = ("reference_stress", "lowest_stress", "highest_stress", "log_life_span")
AVERAGED_CURVES = ("basquin", "widening", "curved", "curved-widening", "levelling")
NAMED_CURVES = (*AVERAGED_CURVES, "two-slope", "limit", "random-limit")
_CURVE_NAMES = {
    "basquin": "straight",
    "widening": "straight with growing scatter",
    "curved-widening": "curved with growing scatter",
    "levelling": "levelling off with scatter in strength",
}
_NEAR = 0.8  # a run-out below this share of the lowest stress that broke a specimen shows nothing
_FAR = 10.0  # a life so many times outside the tested ones is an extrapolation


@dataclass(frozen=True, eq=False)
class SNData:
    """One row per test, the options of `SNModel`, and where the tests were read from.

    ``stress`` is an amplitude or a range, as ``measure`` says, after any correction for the mean.
    ``curve`` and ``weibull`` name one form, which is the lognormal line if the fit is ``averaged``.
    ``straight`` keeps curved forms out of the average.
    ``unused_flags`` names a column that seems to mark run-outs but was not given as that.
    """

    stress: Array
    cycles: Array
    runout: NDArray[np.bool_]
    curve: str
    measure: str
    ultimate: float | None
    unit: str | None
    source: str | None
    notes: list[str]
    averaged: bool = False
    straight: bool = False
    weibull: bool = False
    unused_flags: str | None = None

    def options(self) -> dict[str, object]:
        """Every field but the columns, as a stored fit and ``summary.json`` hold them."""
        names = [field.name for field in fields(self) if field.name not in COLUMN_NAMES]
        return {name: getattr(self, name) for name in names}

    @property
    def bending(self) -> bool:
        """Whether the form is one of those averaged, whose formulas are in `Bending`."""
        return self.curve in AVERAGED_CURVES

    @property
    def like_a_code(self) -> bool:
        """Whether damage is summed on one or two straight lines, with lognormal lives."""
        return self.curve in ("basquin", "two-slope", "limit") and not self.weibull

    @property
    def form_name(self) -> str:
        """The form's curve and the distribution of life, in words."""
        scatter = "Weibull" if self.weibull else "lognormal"
        return f"{_CURVE_NAMES.get(self.curve, self.curve)}, {scatter}"

    @property
    def to_range(self) -> float:
        """The factor that turns ``stress`` into a range."""
        return 1.0 if self.measure == "range" else 2.0

    @cached_property
    def reference_stress(self) -> float:
        """The typical stress of a broken specimen."""
        return float(np.exp(np.log(self.stress[~self.runout]).mean()))

    @cached_property
    def informative(self) -> NDArray[np.bool_]:
        """The tests that default priors may follow.

        A run-out far below the stresses that broke specimens, or one stopped before any broke, is
        fitted like the others but says nothing of where the curve lies.
        """
        stress, cycles = self.stress[~self.runout], self.cycles[~self.runout]
        return (self.stress >= _NEAR * stress.min()) & (self.cycles >= cycles.min())

    @cached_property
    def tested_range(self) -> tuple[float, float]:
        """The lowest informative stress, and the highest that broke a specimen."""
        return float(self.stress[self.informative].min()), float(self.stress[~self.runout].max())

    @cached_property
    def log_life_span(self) -> float:
        """The range of the informative tests' log lives, and at least 1."""
        return max(float(np.ptp(np.log(self.cycles[self.informative]))), 1.0)

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """The numbers that `EXTENT_NAMES` names."""
        return self.reference_stress, *self.tested_range, self.log_life_span

    @property
    def runout_stress(self) -> float:
        """The typical stress of an informative run-out, or else one below every failure."""
        stress = self.stress[self.runout & self.informative]
        return float(np.exp(np.log(stress).mean())) if stress.size else _NEAR * self.tested_range[0]

    @property
    def continuation(self) -> str:
        """How the curve goes on below the tested stresses, in words."""
        lowest = f"{self.tested_range[0]:.4g} {self.unit or ''}".strip()
        steepest = f"below {lowest} the curve goes straight on, with its steepest slope"
        if self.averaged or (self.bending and not self.like_a_code):
            return f"{steepest} and no fatigue limit"
        limited = "the limit holds at a constant amplitude; for damage,"
        return {
            "basquin": "the line goes straight on, with no fatigue limit",
            "two-slope": "the second slope goes on, with no fatigue limit",
            "limit": f"{limited} the line goes straight on",
            "random-limit": f"{limited} {steepest}",
        }[self.curve]

    def reach_warnings(self, cycles: float) -> list[CodedWarning]:
        """Warn if this life is far outside the tested ones."""
        tested = self.cycles
        if tested.min() / _FAR <= cycles <= tested.max() * _FAR:
            return []
        message = (
            f"A life of {number(cycles, 2)} cycles is far outside the tests, "
            f"{number(tested.min(), 2)} to {number(tested.max(), 2)}. No test shows how the curve "
            "goes on there. Test at that life, or compare with the curve of a code."
        )
        return [CodedWarning("extrapolation", message)]
