"""The results of a strength analysis."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Answer, CodedWarning, Table, compare, labelled, number
from bayes_extremes.strength._prediction import StrengthPrediction

if TYPE_CHECKING:
    from bayes_extremes.strength._fit import StrengthFit


@dataclass(frozen=True, eq=False, repr=False)
class StrengthAnswer(Answer):
    """From `StrengthFit.answer`."""

    kind = "strength"
    title = "Strength from test data"

    fit: "StrengthFit"
    _questions: tuple[Mapping[str, Any], ...]
    _rivals: tuple["StrengthFit", ...]

    @cached_property
    def predictions(self) -> tuple[StrengthPrediction, ...]:
        """One for each member asked about."""
        return tuple(map(self.fit._predict, self._questions))

    @cached_property
    def _shown(self) -> tuple[StrengthPrediction, ...]:
        """The predictions or, where none was asked for, that for the largest specimen."""
        data, row = self.fit.model._specimens, self.fit.model._geometry.effective_size.argmax()
        largest = {key: getattr(data, key)[row].item() for key in ("length", "width", "loading")}
        return self.predictions or (self.fit._predict(largest),)

    @cached_property
    def _laws(self) -> dict[str, "StrengthFit"]:
        fits = {fit.model._name: fit for fit in (self.fit, *self._rivals)}
        if len(fits) <= len(self._rivals):
            raise InputError("Each rival must have another law. Use compare for other contests.")
        return fits

    @cached_property
    def comparison(self) -> pd.DataFrame | None:
        """The laws ranked by `compare`, if rivals were given."""
        return compare(self._laws) if self._rivals else None

    @cached_property
    def _by_law(self) -> dict[str, list[StrengthPrediction]]:
        members = [vars(item) for item in self._shown]
        found = {fit.model._name: list(map(fit._predict, members)) for fit in self._rivals}
        return found | {self.fit.model._name: list(self._shown)}

    def _stresses(self) -> list[tuple[StrengthPrediction, float]]:
        pairs = zip(self.predictions, self._questions, strict=True)
        return [(item, question["stress"]) for item, question in pairs if question["stress"]]

    def _own_warnings(self) -> list[CodedWarning]:
        found = [warning for item in self.predictions for warning in item.warnings]
        for fit in self._rivals:
            if not fit.diagnostics.converged:
                message = f"The {fit.model._name} fit did not converge, so its score is unsure."
                found.append(CodedWarning("not-converged", message))
        if (scores := self.comparison) is not None:
            own = scores.loc[self.fit.model._name]
            if own["elpd_diff"] < -2 * own["dse"]:
                message = f"The {scores.index[0]} law predicts these data clearly better. Use it."
                found.append(CodedWarning("better-law", message))
            if scores["unreliable"].any():
                message = (
                    f"Up to {scores['unreliable'].max()} rows sway the fit too much for "
                    "leave-one-out scores to be estimated well. Take the comparison as rough."
                )
                found.append(CodedWarning("loo-unreliable", message))
        return found

    def _results(self) -> dict[str, Any]:
        predictions = []
        for item, question in zip(self.predictions, self._questions, strict=True):
            predictions.append(item._summary())
            if stress := question["stress"]:
                probability = item.failure_probability(stress)
                predictions[-1] |= {"stress": stress, "failure_probability": probability}
        results: dict[str, Any] = {"predictions": predictions}
        if self.comparison is not None:
            results["comparison"] = [
                {"law": name, **row} for name, row in self.comparison.to_dict("index").items()
            ]
        return results

    def tables(self) -> list[Table]:
        options = self.fit.model._options
        unit, member = options["strength_unit"], labelled("Member", options["size_unit"])
        columns = [member, "Characteristic", "95 % interval", "Predictive 5 %", "Predictive median"]
        rows = [
            [
                item._label,
                number(item.characteristic().median),
                item.characteristic().interval,
                *map(number, item.quantile([0.05, 0.5])),
            ]
            for item in self._shown
        ]
        note = (
            "The characteristic value is the strength that 5 % of such members fall below; its "
            "interval shows how well the tests fix it. The predictive values include that "
            "uncertainty."
        )
        note += " A member is from a new batch unless one is named." * (
            "batch_sd" in self.fit.model.priors
        )
        title = "Predicted strength" if self.predictions else "Strength of the largest specimen"
        found = [Table(labelled(title, unit), columns, rows, note)]
        if stresses := self._stresses():
            rows = []
            for item, stress in stresses:
                p = item.failure_probability(stress)
                interval = f"{number(p.lower, 2)} to {number(p.upper, 2)}"
                rows.append([item._label, f"{stress:g}", number(p.mean, 2), interval])
            columns = [member, labelled("Stress", unit), "Predictive", "95 % interval"]
            found.append(Table("Probability of failure", columns, rows))
        return found + self._comparison_tables()

    def _comparison_tables(self) -> list[Table]:
        if self.comparison is None:
            return []
        columns = ["Law", "LOO score", "Behind the best", "Standard error", "Characteristic"]
        rows = [
            [
                str(name),
                *(f"{value:.1f}" for value in (row["elpd"], abs(row["elpd_diff"]), row["dse"])),
                "; ".join(number(item.characteristic().median) for item in self._by_law[str(name)]),
            ]
            for name, row in self.comparison.iterrows()
        ]
        note = "A gap under about two standard errors does not tell two laws apart."
        return [Table("Laws compared by leave-one-out prediction", columns, rows, note)]
