"""The results of a reliability analysis."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    Estimate,
    Table,
    by_figures,
    number,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.reliability._data import ReliabilityData
from bayes_extremes.reliability._design_point import DesignPoint
from bayes_extremes.reliability._design_tables import design_summary, design_table, factor_table
from bayes_extremes.reliability._risk import SMALLEST, Risk, bounded_index, index_of, needed_scale
from bayes_extremes.reliability._variable_load import span_text

_FEW_DRAWS = 30
_REMEDIES = {
    "resistance": "test more specimens",
    "load": "monitor for longer",
    "fatigue": "run more fatigue tests, or record more load",
}


class Assessed(Protocol):
    """What an answer needs of the `ReliabilityModel` behind it."""

    @property
    def data(self) -> ReliabilityData: ...
    def facts(self) -> dict[str, str]: ...


@dataclass(frozen=True, eq=False, repr=False)
class ReliabilityAnswer(Answer):
    """The results of a reliability analysis, from `ReliabilityModel.assess`.

    Arrays follow the order of the lives asked for.

    Attributes
    ----------
    model : ReliabilityModel
        The model that was assessed.
    life_years : tuple of float
        The lives, in years from now.
    target_index : float or None
        The reliability index to be kept, if one was given.
    """

    kind = "reliability"
    title = "Probability of failure in time"
    fit = None

    model: Assessed
    life_years: tuple[float, ...]
    target_index: float | None

    @property
    def details(self) -> Risk:
        """What the report draws on. Its contents may change in any release."""
        return self._risk

    @cached_property
    def _risk(self) -> Risk:
        longest = max(self.life_years)
        between = longest * np.append(np.geomspace(0.01, 0.1, 4)[:-1], np.linspace(0.1, 0.9, 9))
        apart = np.abs(np.log(between[:, None] / self.life_years)).min(axis=1) > 0.02
        return self.model.data.risk(np.union1d(between[apart], self.life_years), check=True)

    @property
    def _columns(self) -> list[int]:
        return np.searchsorted(self._risk.times, self.life_years).tolist()

    @property
    def failure_probability(self) -> Array:
        """The predictive probability of failure in each life: averaged over every fit's draws."""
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
        return self._risk.hazard[self._columns]

    @property
    def density_per_year(self) -> Array:
        """The density of the time to failure there (equation 1.3)."""
        return self.hazard_per_year * self.reliability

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
        return self.model.data.life_at(self.target_index, self._risk)

    @cached_property
    def resistance_factor(self) -> float | None:
        """By how much a new member's resistance must be multiplied to keep the target index.

        That is for the longest life. It is NaN if none will do, as when fatigue alone misses it.
        """
        overload = self.model.data.overload
        if self.target_index is None or overload is None:
            return None
        return needed_scale(
            overload, self.model.data.fatigue, max(self.life_years), self.target_index
        )

    @cached_property
    def design_point(self) -> DesignPoint | None:
        """The likeliest failure of a new member by overload in the longest life, with each alpha.

        It is None without a resistance, or if FORM finds no such point within an index of 8.
        """
        return self.model.data.design_point(max(self.life_years))

    @cached_property
    def target_design_point(self) -> DesignPoint | None:
        """The design point of the member that `resistance_factor` gives, if there is one."""
        factor = self.resistance_factor
        if factor is None or math.isnan(factor):
            return None
        return self.model.data.design_point(max(self.life_years), factor)

    @property
    def partial_factors(self) -> dict[str, float] | None:
        """The partial factors with which a new member just reaches the target index."""
        return self.target_design_point.partial_factors if self.target_design_point else None

    @cached_property
    def _by_law(self) -> list[tuple[str, float, float]]:
        return self.model.data.by_law(max(self.life_years))

    @cached_property
    def _warnings(self) -> list[CodedWarning]:
        risk, warnings = self._risk, self.model.data.input_warnings(max(self.life_years))
        warnings += self.model.data.combination_warnings(min(self.life_years))
        if (fewest := min(map(risk.effective_draws, self._columns))) < _FEW_DRAWS:
            message = (
                f"The predictive probability rests on about {max(fewest, 1):.0f} posterior draws, "
                "so it may be well off, and more likely too low. Fit with more draws, or collect "
                "more data."
            )
            warnings.append(CodedWarning("few-draws", message))
        if self.failure_probability.min() < SMALLEST:
            message = (
                f"Probabilities under {SMALLEST:g} are not resolved, and no model holds so far "
                "out. Read them as negligible, and check the units if that is a surprise."
            )
            warnings.append(CodedWarning("numerical-error", message))
        elif risk.error > 0.01:
            message = (
                f"The quadrature's error may be {100 * risk.error:.0f} % of the probability. Allow "
                "that much margin against a target."
            )
            warnings.append(CodedWarning("numerical-error", message))
        if risk.survival < 0.05:
            message = (
                f"By these inputs only {number(100 * risk.survival, 2)} % of such members would "
                "have survived so far. Check the inputs before trusting the update."
            )
            warnings.append(CodedWarning("unlikely-survival", message))
        return warnings

    def _own_warnings(self) -> list[CodedWarning]:
        return self._warnings

    @property
    def headline(self) -> str:
        """The probability of failure in the longest life, in one sentence."""
        probability, life = self._risk.predictive[-1], span_text(max(self.life_years))
        opening = f"The probability of failure in {'the next ' * bool(self.model.data.age)}{life}"
        if probability < SMALLEST:
            return f"{opening} is under {SMALLEST:g}, too small to resolve."
        if probability > 0.999:
            return f"{opening} is over 0.999: failure is all but certain."
        index = index_of(probability)
        text = f"{opening} is {number(probability, 2)}, a reliability index of {index:.2f}"
        if self.target_index is None:
            return f"{text}."
        verdict = "meets" if index >= self.target_index else "falls short of"
        return f"{text}, which {verdict} the target of {self.target_index:g}."

    def facts(self) -> dict[str, str]:
        """The model's inputs, in words.

        Returns
        -------
        dict of str to str
            One line of text under each heading.
        """
        return self.model.facts()

    def _at(self, column: int) -> dict[str, Any]:
        """The results at one time, as ``summary.json`` holds them."""
        risk, probability = self._risk, self._risk.predictive[column]
        return {
            "life_years": risk.times[column],
            "failure_probability": probability,
            "reliability_index": index_of(probability),
            "probability_estimate": Estimate.from_draws(risk.draws[:, column]),
            "index_estimate": Estimate.from_draws(bounded_index(risk.draws[:, column])),
            "hazard_per_year": self._risk.hazard[column],
            "density_per_year": self._risk.hazard[column] * (1 - probability),
            "modes": {name: values[column] for name, values in risk.by_mode.items()},
            "effective_draws": risk.effective_draws(column),
        }

    def _results(self) -> dict[str, object]:
        results: dict[str, object] = {
            "inputs": self.facts(),
            "results": list(map(self._at, self._columns)),
            "curve": list(map(self._at, range(self._risk.times.size))),
            "numerical_error": self._risk.error,
            "survival_probability": self._risk.survival,
            "importance": self.importance,
            "design_point": design_summary(self.design_point),
        }
        if self._by_law:
            keys = ("name", "weight", "failure_probability")
            results["resistance_forms"] = [dict(zip(keys, x, strict=True)) for x in self._by_law]
        if self.target_index is not None:
            factor, overload = self.resistance_factor, self.model.data.overload
            results["target"] = {
                "index": self.target_index,
                "life_years": self.life_at_target,
                "resistance_factor": factor,
                "median_resistance": factor * overload.resistance.median
                if factor and overload
                else None,
                "design_point": design_summary(self.target_design_point, factors=True),
            }
        return results

    def _target_table(self) -> Table:
        life, factor, overload = (
            self.life_at_target or 0.0,
            self.resistance_factor,
            self.model.data.overload,
        )
        text = {0.0: "under a day", math.inf: "over 1,000 years"}.get(life) or span_text(life)
        rows = [["Life at that index", text]]
        if factor and overload:
            needed = (
                f"{factor:.2f} times the present, a median of "
                f"{number(factor * overload.resistance.median, 3)}"
            )
            name = f"Resistance that a new member needs for {span_text(max(self.life_years))}"
            rows.append([name, "none will do" if math.isnan(factor) else needed])
        return Table(f"Target index {self.target_index:g}", ["Question", "Answer"], rows)

    def _design_tables(self) -> list[Table]:
        overload, years, tables = self.model.data.overload, max(self.life_years), []
        if overload and (point := self.target_design_point) and self.target_index is not None:
            left = float(overload.shares_left(years).min())
            tables.append(factor_table(point, span_text(years), self.target_index, left))
        if overload and self.design_point:
            new = not overload.age and overload.proof is None
            tables.append(design_table(self.design_point, span_text(years), new=new))
        return tables

    def tables(self) -> list[Table]:
        """The results as the terminal and the report show them.

        Returns
        -------
        list of Table
            Failure within each life, any target and its partial factors, the design point, each
            strength law of an average, and the fitted inputs' shares of the uncertainty.
        """
        risk, fitted, rows = self._risk, len(self._risk.draws) > 1, []
        results = list(map(self._at, self._columns))
        shown = [x["probability_estimate"] for x in results] * fitted
        write = by_figures([*shown, *self.failure_probability])
        for column, result in zip(self._columns, results, strict=True):
            p, index = result["probability_estimate"], result["index_estimate"]
            intervals = [
                write.interval(p),
                f"{index.lower:.2f} to {index.upper:.2f}",
            ]
            head = [
                span_text(risk.times[column]),
                write(result["failure_probability"]),
                f"{result['reliability_index']:.2f}",
            ]
            rows.append(head + intervals * fitted)
        columns = ["Life", "Failure probability", "Index"]
        columns += ["95 % interval of the probability", "95 % interval of the index"]
        note = "The probability is predictive: it includes the uncertainty of every fit. " * fitted
        error = "under 0.1" if risk.error < 1e-3 else f"about {number(100 * risk.error, 1)}"
        note += f"The numerical error is {error} % of the probability."
        if len(self.model.data.loads) > 1:
            note += " The variable loads are taken as independent of each other."
        if len(risk.by_mode) > 1:
            note += (
                " In the longest life: "
                + ", ".join(f"{k} {number(v[-1], 2)}" for k, v in risk.by_mode.items())
                + "."
            )
        tables = [Table("Failure within a life", columns[: len(rows[0])], rows, note)]
        if self.target_index is not None:
            tables.append(self._target_table())
        tables += self._design_tables()
        if self._by_law:
            write = by_figures(p for *_, p in self._by_law)
            laws = [[name, f"{100 * w:.0f} %", write(p)] for name, w, p in self._by_law]
            title = f"Each strength law alone, in {span_text(max(self.life_years))}"
            note = "The results above average over these laws."
            tables.append(Table(title, ["Law", "Weight", "Failure probability"], laws, note))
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
