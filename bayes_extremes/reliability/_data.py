"""The checked inputs of a reliability analysis, from which its answer works."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayes_extremes.errors import InputError
from bayes_extremes.fatigue import FatigueLife
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.ops.internal import Array
from bayes_extremes.reliability._design_point import DesignPoint, design_point
from bayes_extremes.reliability._load_sum import whole_periods
from bayes_extremes.reliability._overload import Overload
from bayes_extremes.reliability._risk import Risk
from bayes_extremes.reliability._sides import Resistance
from bayes_extremes.reliability._variable_load import CheckedLoad, span_text
from bayes_extremes.strength import StrengthPrediction

_DRAWS_OF_ONE_LAW = 100


@dataclass(frozen=True, eq=False)
class ReliabilityData:
    """The two ways to fail, and the years that the member has survived.

    The other fields are the fitted resistance and the variable loads, in the order given.
    """

    overload: Overload | None
    fatigue: FatigueLife | None
    age: float
    prediction: StrengthPrediction | None
    loads: tuple[CheckedLoad, ...]

    def risk(self, times: Array, *, check: bool = False) -> Risk:
        """Failure by each of these years from now. ``check`` counts every rule's error."""
        return Risk.of(self.overload, self.fatigue, self.age, times, check=check)

    def life_at(self, target: float, risk: Risk) -> float:
        """Years until the index falls to the target, looking beyond ``risk`` where need be."""
        years, (first, last) = risk.life_at(target), risk.times[[0, -1]]
        if years == 0 and first > 2 / 365.25:
            risk = self.risk(np.geomspace(1 / 365.25, 1.1 * first, 12))
        elif years == math.inf and last < 1000:
            risk = self.risk(np.geomspace(0.9 * last, 1000, 40))
        years, period = risk.life_at(target), self.overload and self.overload.held_years
        if not period or not 0 < years < math.inf:
            return years
        # The index drops at each renewal, so look on both sides of those that are near.
        after = int(np.clip(np.searchsorted(risk.times, years), 1, risk.times.size - 1))
        first, last = risk.times[[after - 1, after]]
        renewals = period * (np.floor((self.age + years) / period) + np.arange(2)) - self.age
        near = np.append(renewals, renewals + 1e-4 * period).clip(first, last)
        times = np.unique(np.append(np.linspace(first, last, 6), near).round(9))
        return float(np.clip(self.risk(times).life_at(target), first, last))

    def design_point(self, years: float, scale: float = 1.0) -> DesignPoint | None:
        """That of a new member whose resistance is multiplied by ``scale``, if it has one."""
        if self.overload is None:
            return None
        new = replace(self.overload, proof=None, age=0.0, scale=scale)
        return design_point(new, self.loads, years)

    def combination_warnings(self, shortest_life: float) -> list[CodedWarning]:
        """Warn where the result rests on how several loads are taken to move in time."""
        return [*self._chance_meetings(), *self._aligned_seasons(), *self._unrenewed(shortest_life)]

    def _unrenewed(self, years: float) -> list[CodedWarning]:
        warnings = []
        for load in self.loads if len(self.loads) > 1 and self.age else ():
            if not (load.timing and load.timing.held):
                continue
            period, into_period = load.timing.years, whole_periods(self.age, load.timing.years)[1]
            if into_period and into_period + years <= period * (1 + 1e-7):
                message = (
                    f"Counted from the start of service, {load.name} keeps its present value for "
                    f"the next {span_text(period - into_period)}, and the member has survived "
                    "that value. If it may change sooner, the probability for a life within that "
                    "time is too low: give the time survived as a whole number of its periods."
                )
                warnings.append(CodedWarning("not-renewed", message))
        return warnings

    def _chance_meetings(self) -> list[CodedWarning]:
        pulses = [load.name for load in self.loads if load.timing and not load.timing.held]
        if len(pulses) < 2:
            return []
        message = (
            f"The peaks of {', '.join(pulses[:-1])} and {pulses[-1]} are taken as independent, so "
            "they meet only by chance. If one storm brings them together, or a time of day, or a "
            "season that their records do not both show, the probability is too low, perhaps by "
            "far: add their stresses in one record and fit that."
        )
        return [CodedWarning("assumed-independent", message)]

    def _aligned_seasons(self) -> list[CodedWarning]:
        undated = [load.name for load in self.loads if load.stresses.cycle]
        if not undated or sum(load.stresses.seasonal for load in self.loads) < 2:
            return []
        message = (
            f"There is a yearly cycle in {' and '.join(undated)}, but no fit by month says when "
            "in the year it peaks. The loads' severe seasons are taken to coincide, which is the "
            "safe side. If they do not, fit each record with its dates for a lower probability."
        )
        return [CodedWarning("seasons-aligned", message)]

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
        unit = None if self.prediction is None else self.prediction.details.unit
        for load in self.loads:
            name = "Load" if len(self.loads) == 1 else load.name
            by_input[name] = [*load.warnings(years), *load.unit_warnings(unit)]
        return [
            CodedWarning(warning.code, f"{name}: {warning.message}")
            for name, warnings in by_input.items()
            for warning in warnings
        ]
