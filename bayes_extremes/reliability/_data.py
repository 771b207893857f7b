"""The checked inputs of a reliability analysis, from which its answer works."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from bayes_extremes.errors import InputError
from bayes_extremes.fatigue import FatigueLife
from bayes_extremes.inference.internal import SECONDS_PER_YEAR, CodedWarning
from bayes_extremes.loads.internal import LoadFit
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import ProcessFit
from bayes_extremes.reliability._overload import Overload
from bayes_extremes.reliability._risk import Risk
from bayes_extremes.reliability._sides import Resistance
from bayes_extremes.strength import StrengthPrediction

_DRAWS_OF_ONE_LAW = 100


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

    def by_law(self, years: float) -> list[tuple[str, float, float]]:
        """Each strength law of an average: its name, its weight, and its probability of failure.

        That is NaN for a law under which the member could not have survived its past.
        """
        if self.prediction is None or self.overload is None:
            return []
        rows = []
        for form, alone in self.prediction.details.by_form:
            overload = replace(
                self.overload, resistance=Resistance.fitted(alone, _DRAWS_OF_ONE_LAW)
            )
            try:
                probability = replace(self, overload=overload).risk(np.array([years])).predictive[0]
            except InputError:
                probability = np.nan
            rows.append((form.name, form.weight, float(probability)))
        return rows

    def input_warnings(self, years: float) -> list[CodedWarning]:
        """The warnings of each fit for a life of so many years, saying whose they are."""
        by_input: dict[str, Sequence[CodedWarning]] = {}
        if self.fatigue:
            by_input["Fatigue"] = (*self.fatigue.warnings, *self.fatigue.details.scatter_warnings())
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
