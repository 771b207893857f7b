"""The checked fatigue tests and options of an S-N analysis."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.ops.internal import Array

COLUMN_NAMES = ("stress", "cycles", "runout")
_FAR = 10.0  # a life so many times outside the tested ones is an extrapolation


@dataclass(frozen=True, eq=False)
class SNData:
    """One row per test, the options of `SNModel`, and where the tests were read from.

    ``stress`` is an amplitude or a range, as ``measure`` says, after any correction for the mean.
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

    def options(self) -> dict[str, object]:
        """Every field but the columns, as a stored fit and ``summary.json`` hold them."""
        names = [field.name for field in fields(self) if field.name not in COLUMN_NAMES]
        return {name: getattr(self, name) for name in names}

    @property
    def to_range(self) -> float:
        """The factor that turns ``stress`` into a range."""
        return 1.0 if self.measure == "range" else 2.0

    @cached_property
    def reference_stress(self) -> float:
        """The typical stress of a broken specimen."""
        return float(np.exp(np.log(self.stress[~self.runout]).mean()))

    def reach_warnings(self, cycles: float) -> list[CodedWarning]:
        """Warn if this life is far outside the tested ones."""
        tested = self.cycles
        if tested.min() / _FAR <= cycles <= tested.max() * _FAR:
            return []
        message = (
            f"A life of {cycles:.3g} cycles is far outside the tests, {tested.min():.3g} to "
            f"{tested.max():.3g}. The interval assumes that the curve's form holds there."
        )
        return [CodedWarning("extrapolation", message)]
