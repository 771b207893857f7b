"""The results of a reliability analysis."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_extremes import tables
from bayes_extremes.inference.internal import (
    SECONDS_PER_YEAR,
    Answer,
    CodedWarning,
    Estimate,
    Table,
    number,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.reliability._risk import Risk, index_of, needed_scale

if TYPE_CHECKING:
    from bayes_extremes.reliability._model import ReliabilityModel

_FEW_DRAWS = 30
_SMALLEST = 1e-15
_REMEDIES = {
    "resistance": "test more specimens",
    "load": "monitor for longer",
    "fatigue": "run more fatigue tests, or record more load",
}


def _span(years: float) -> str:
    return tables.duration_text(years * SECONDS_PER_YEAR)


def bounded_index(probability: Any) -> Any:
    """The index, held at about 8 where the quadrature no longer resolves the probability."""
    return index_of(np.clip(probability, _SMALLEST, 1 - _SMALLEST))


@dataclass(frozen=True, eq=False, repr=False)
class ReliabilityAnswer(Answer):
    """From `ReliabilityModel.assess`. Arrays follow the order of the lives asked for."""

    kind = "reliability"
    title = "Probability of failure in time"
    fit = None

    model: "ReliabilityModel"
    life_years: tuple[float, ...]
    target_index: float | None

    def _solved(self, times: Array, *, check: bool = False) -> Risk:
        return Risk.of(
            self.model._overload, self.model.fatigue, self.model._age, times, check=check
        )

    @cached_property
    def _risk(self) -> Risk:
        longest = max(self.life_years)
        between = longest * np.append(np.geomspace(0.01, 0.1, 4)[:-1], np.linspace(0.1, 0.9, 9))
        apart = np.abs(np.log(between[:, None] / self.life_years)).min(axis=1) > 0.02
        return self._solved(np.union1d(between[apart], self.life_years), check=True)

    @property
    def _columns(self) -> list[int]:
        return np.searchsorted(self._risk.times, self.life_years).tolist()

    @property
    def failure_probability(self) -> Array:
        """Predictive: averaged over the uncertainty of every fit."""
        return self._risk.predictive[self._columns]

    @property
    def reliability_index(self) -> Array:
        """The index of the predictive probability."""
        return index_of(self.failure_probability)

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """What the probability would be if the parameters were known, with its interval."""
        return tuple(Estimate.from_draws(self._risk.draws[:, i]) for i in self._columns)

    @property
    def reliability(self) -> Array:
        """The predictive probability of survival (Eimer's equation 1.1)."""
        return 1 - self.failure_probability

    @property
    def hazard_per_year(self) -> Array:
        """The rate of failure among the survivors, at the end of each life (equation 1.4)."""
        return self._hazard[self._columns]

    @property
    def density_per_year(self) -> Array:
        """The density of the time to failure there (equation 1.3)."""
        return self.hazard_per_year * self.reliability

    @cached_property
    def _hazard(self) -> Array:
        """Failures per year among the survivors (Eimer's equation 1.4), by differences."""
        cumulative = -np.log1p(-np.minimum(self._risk.predictive, 1 - 1e-16))
        logs, times = np.log(np.maximum(cumulative, 1e-300)), self._risk.times
        return np.maximum(np.gradient(logs, np.log(times), edge_order=2), 0) * cumulative / times

    @cached_property
    def importance(self) -> dict[str, float]:
        """Each fitted input's share of the variance of the longest life's index, largest first."""
        variances = {
            name: float(bounded_index(rows[:, -1]).var())
            for name, rows in self._risk.by_input.items()
        }
        ranked = sorted(variances, key=lambda name: -variances[name])
        return {name: variances[name] / (sum(variances.values()) or 1) for name in ranked}

    @cached_property
    def life_at_target(self) -> float | None:
        """Years until the index falls to the target: 0 if under a day, inf if over 1,000 years."""
        if self.target_index is None:
            return None
        found = self._risk.life_at(self.target_index)
        first, last = self._risk.times[[0, -1]]
        if found == 0 and first > 2 / 365.25:
            return self._solved(np.geomspace(1 / 365.25, 1.1 * first, 12)).life_at(
                self.target_index
            )
        if found == math.inf and last < 1000:
            return self._solved(np.geomspace(0.9 * last, 1000, 40)).life_at(self.target_index)
        return found

    @cached_property
    def resistance_factor(self) -> float | None:
        """By how much a new member's resistance must be multiplied to keep the target index.

        That is for the longest life. It is NaN if none will do, as when fatigue alone misses it.
        """
        overload = self.model._overload
        if self.target_index is None or overload is None:
            return None
        return needed_scale(overload, self.model.fatigue, max(self.life_years), self.target_index)

    @cached_property
    def _found_warnings(self) -> list[CodedWarning]:
        risk, found = self._risk, self.model._input_warnings(max(self.life_years))
        if (fewest := min(map(risk.effective_draws, self._columns))) < _FEW_DRAWS:
            message = (
                f"The predictive probability rests on about {max(fewest, 1):.0f} posterior draws, "
                "so it may be well off, and more likely too low. Fit with more draws, or collect "
                "more data."
            )
            found.append(CodedWarning("few-draws", message))
        if self.failure_probability.min() < _SMALLEST:
            message = (
                f"Probabilities under {_SMALLEST:g} are not resolved, and no model holds so far "
                "out."
            )
            found.append(CodedWarning("numerical-error", message))
        elif risk.error > 0.01:
            message = f"The quadrature's error may be {100 * risk.error:.0f} % of the probability."
            found.append(CodedWarning("numerical-error", message))
        if risk.survival < 0.05:
            message = (
                f"By these inputs only {number(100 * risk.survival, 2)} % of such members would "
                "have survived so far. Check the inputs before trusting the update."
            )
            found.append(CodedWarning("unlikely-survival", message))
        return found

    def _own_warnings(self) -> list[CodedWarning]:
        return self._found_warnings

    def facts(self) -> dict[str, str]:
        return self.model.facts()

    def _at(self, column: int) -> dict[str, Any]:
        risk, probability = self._risk, self._risk.predictive[column]
        return {
            "life_years": risk.times[column],
            "failure_probability": probability,
            "reliability_index": index_of(probability),
            "probability_estimate": Estimate.from_draws(risk.draws[:, column]),
            "index_estimate": Estimate.from_draws(bounded_index(risk.draws[:, column])),
            "hazard_per_year": self._hazard[column],
            "density_per_year": self._hazard[column] * (1 - probability),
            "modes": {name: values[column] for name, values in risk.by_mode.items()},
            "effective_draws": risk.effective_draws(column),
        }

    def _results(self) -> dict[str, Any]:
        found = {
            "inputs": self.facts(),
            "results": list(map(self._at, self._columns)),
            "curve": list(map(self._at, range(self._risk.times.size))),
            "numerical_error": self._risk.error,
            "survival_probability": self._risk.survival,
            "importance": self.importance,
        }
        if self.target_index is not None:
            factor, overload = self.resistance_factor, self.model._overload
            found["target"] = {
                "index": self.target_index,
                "life_years": self.life_at_target,
                "resistance_factor": factor,
                "median_resistance": factor * overload.resistance.median
                if factor and overload
                else None,
            }
        return found

    def _target_table(self) -> Table:
        life, factor, overload = (
            self.life_at_target or 0.0,
            self.resistance_factor,
            self.model._overload,
        )
        text = {0.0: "under a day", math.inf: "over 1,000 years"}.get(life) or _span(life)
        rows = [["Life at that index", text]]
        if factor and overload:
            needed = (
                f"{factor:.3f} times the present, a median of "
                f"{number(factor * overload.resistance.median)}"
            )
            name = f"Resistance that a new member needs for {_span(max(self.life_years))}"
            rows.append([name, "none will do" if math.isnan(factor) else needed])
        return Table(f"Target index {self.target_index:g}", ["Question", "Answer"], rows)

    def tables(self) -> list[Table]:
        risk, fitted, rows = self._risk, len(self._risk.draws) > 1, []
        for column in self._columns:
            found = self._at(column)
            p, index = found["probability_estimate"], found["index_estimate"]
            intervals = [
                f"{number(p.lower, 2)} to {number(p.upper, 2)}",
                f"{index.lower:.2f} to {index.upper:.2f}",
            ]
            head = [
                _span(risk.times[column]),
                number(found["failure_probability"], 3),
                f"{found['reliability_index']:.2f}",
            ]
            rows.append(head + intervals * fitted)
        columns = ["Life", "Failure probability", "Index", "95 % interval", "Interval of the index"]
        note = "The probability is predictive: it includes the uncertainty of every fit. " * fitted
        note += f"The numerical error is about {100 * risk.error:.1g} % of the probability."
        if len(risk.by_mode) > 1:
            note += (
                " In the longest life: "
                + ", ".join(f"{k} {number(v[-1], 2)}" for k, v in risk.by_mode.items())
                + "."
            )
        tables = [Table("Failure within a life", columns[: len(rows[0])], rows, note)]
        if self.target_index is not None:
            tables.append(self._target_table())
        if self.importance:
            shares = [
                [name, f"{100 * share:.0f} %", _REMEDIES[name]]
                for name, share in self.importance.items()
            ]
            tables.append(
                Table(
                    "Where the uncertainty comes from", ["Input", "Share", "To narrow it"], shares
                )
            )
        return tables
