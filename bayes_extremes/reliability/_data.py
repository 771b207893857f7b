"""The checked inputs of a reliability analysis, from which its answer works."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from bayes_extremes.fatigue import FatigueLife
from bayes_extremes.inference.internal import SECONDS_PER_YEAR, CodedWarning
from bayes_extremes.loads.internal import LoadFit
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import ProcessFit
from bayes_extremes.reliability._overload import Overload
from bayes_extremes.reliability._risk import Risk
from bayes_extremes.strength import StrengthPrediction


@dataclass(frozen=True, eq=False)
class ReliabilityData:
    """The two ways to fail, and the years that the member has survived.

    The other fields are the fitted inputs and how the load is asked, for the sake of their
    warnings.
    """

    overload: Overload | None
    fatigue: FatigueLife | None
    age: float
    prediction: StrengthPrediction | None
    load_fit: LoadFit | ProcessFit | None
    start: str | date | None
    covariate: float | None
    active_share: float | None

    def risk(self, times: Array, *, check: bool = False) -> Risk:
        """Failure by each of these years from now. ``check`` counts every rule's error."""
        return Risk.of(self.overload, self.fatigue, self.age, times, check=check)

    def input_warnings(self, years: float) -> list[CodedWarning]:
        """The warnings of each fit for a life of so many years, saying whose they are."""
        by_input: dict[str, Sequence[CodedWarning]] = {}
        if self.fatigue:
            by_input["Fatigue"] = self.fatigue.warnings
        if self.prediction is not None:
            prediction = self.prediction
            by_input["Resistance"] = (*prediction.details.fit_warnings, *prediction.warnings)
        if isinstance(self.load_fit, LoadFit):
            answer = self.load_fit.answer(
                life=f"{years}y", start=self.start, covariate=self.covariate
            )
            by_input["Load"] = [warning for warning in answer.warnings if warning.code != "no-mean"]
        if isinstance(self.load_fit, ProcessFit):
            active_seconds = years * SECONDS_PER_YEAR * (self.active_share or 1)
            by_input["Load"] = self.load_fit.answer(life=active_seconds).warnings
        return [
            CodedWarning(warning.code, f"{name}: {warning.message}")
            for name, warnings in by_input.items()
            for warning in warnings
        ]
