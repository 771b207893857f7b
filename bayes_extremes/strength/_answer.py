"""The results of a strength analysis."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    Fit,
    Table,
    compare,
    labelled,
    number,
    predictive_summary,
)
from bayes_extremes.strength._data import Member, StrengthData
from bayes_extremes.strength._prediction import StrengthPrediction, predict_member


def _summary(prediction: StrengthPrediction) -> dict[str, object]:
    """One entry of ``predictions`` in ``summary.json``."""
    summary: dict[str, object] = {
        "length": prediction.length,
        "width": prediction.width,
        "loading": prediction.loading,
        "batch": prediction.batch,
        "strength": predictive_summary(prediction.mean(), prediction.quantile),
        "characteristic": prediction.characteristic(),
    }
    if stress := prediction.details.member.stress:
        summary |= {"stress": stress, "failure_probability": prediction.failure_probability(stress)}
    return summary


@dataclass(frozen=True, eq=False, repr=False)
class StrengthAnswer(Answer):
    """The results of a strength analysis, from `StrengthFit.answer`.

    Attributes
    ----------
    fit : StrengthFit
        The fit behind the results.
    """

    kind = "strength"
    title = "Strength from test data"

    fit: Fit[StrengthData]
    _members: tuple[Member, ...]
    _rivals: tuple[Fit[StrengthData], ...]

    @cached_property
    def predictions(self) -> tuple[StrengthPrediction, ...]:
        """One `StrengthPrediction` for each member asked about, in the order asked."""
        return tuple(predict_member(self.fit, member) for member in self._members)

    @cached_property
    def _shown(self) -> tuple[StrengthPrediction, ...]:
        """The predictions or, where none was asked for, that for the largest specimen."""
        data = self.fit.model.data
        specimens, row = data.specimens, data.geometry.effective_size.argmax()
        largest = Member(
            specimens.length[row].item(), specimens.width[row].item(), specimens.loading[row].item()
        )
        return self.predictions or (predict_member(self.fit, largest),)

    @cached_property
    def _laws(self) -> dict[str, Fit[StrengthData]]:
        fits = {fit.model.data.form_name: fit for fit in (self.fit, *self._rivals)}
        if len(fits) <= len(self._rivals):
            raise InputError("Each rival must have another law. Use compare for other contests.")
        return fits

    @cached_property
    def comparison(self) -> pd.DataFrame | None:
        """The fit and its rivals as `compare` ranks them, or None without rivals.

        Raises
        ------
        InputError
            If two of the fits have the same distribution, or different data.
        """
        return compare(self._laws) if self._rivals else None

    @cached_property
    def _by_law(self) -> dict[str, list[StrengthPrediction]]:
        """The members shown, as each fit predicts them."""
        members = [prediction.details.member for prediction in self._shown]
        by_rival = {
            fit.model.data.form_name: [predict_member(fit, member) for member in members]
            for fit in self._rivals
        }
        return by_rival | {self.fit.model.data.form_name: list(self._shown)}

    def _stresses(self) -> list[tuple[StrengthPrediction, float]]:
        pairs = zip(self.predictions, self._members, strict=True)
        return [(prediction, member.stress) for prediction, member in pairs if member.stress]

    def _own_warnings(self) -> list[CodedWarning]:
        warnings = [warning for prediction in self.predictions for warning in prediction.warnings]
        for fit in self._rivals:
            if not fit.diagnostics.converged:
                message = (
                    f"The {fit.model.data.form_name} fit did not converge, so its score is unsure."
                )
                warnings.append(CodedWarning("not-converged", message))
        if (scores := self.comparison) is not None:
            score = scores.loc[self.fit.model.data.form_name]
            if score["elpd_diff"] < -2 * score["dse"]:
                message = f"The {scores.index[0]} law predicts these data clearly better. Use it."
                warnings.append(CodedWarning("better-law", message))
            if scores["unreliable"].any():
                message = (
                    f"Up to {scores['unreliable'].max()} rows sway the fit too much for "
                    "leave-one-out scores to be estimated well. Take the comparison as rough."
                )
                warnings.append(CodedWarning("loo-unreliable", message))
        return warnings

    def _results(self) -> dict[str, object]:
        results: dict[str, object] = {"predictions": list(map(_summary, self.predictions))}
        if self.comparison is not None:
            results["comparison"] = [
                {"law": name, **row} for name, row in self.comparison.to_dict("index").items()
            ]
        return results

    def tables(self) -> list[Table]:
        """The results as the terminal and the report show them.

        Returns
        -------
        list of Table
            Predicted strengths, then any failure probabilities and any comparison of rivals.
        """
        data = self.fit.model.data
        unit, member = data.strength_unit, labelled("Member", data.size_unit)
        columns = [member, "Characteristic", "95 % interval", "Predictive 5 %", "Predictive median"]
        rows = [
            [
                prediction.details.member.label,
                number(prediction.characteristic().median),
                prediction.characteristic().interval,
                *(number(prediction.quantile(p)) for p in (0.05, 0.5)),
            ]
            for prediction in self._shown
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
        tables = [Table(labelled(title, unit), columns, rows, note)]
        if stresses := self._stresses():
            rows = []
            for prediction, stress in stresses:
                p = prediction.failure_probability(stress)
                interval = f"{number(p.lower, 2)} to {number(p.upper, 2)}"
                rows.append(
                    [prediction.details.member.label, f"{stress:g}", number(p.mean, 2), interval]
                )
            columns = [member, labelled("Stress", unit), "Predictive", "95 % interval"]
            tables.append(Table("Probability of failure", columns, rows))
        return tables + self._comparison_tables()

    def _comparison_tables(self) -> list[Table]:
        if self.comparison is None:
            return []
        columns = ["Law", "LOO score", "Behind the best", "Standard error", "Characteristic"]
        rows = [
            [
                str(name),
                *(f"{value:.1f}" for value in (row["elpd"], abs(row["elpd_diff"]), row["dse"])),
                "; ".join(number(each.characteristic().median) for each in self._by_law[str(name)]),
            ]
            for name, row in self.comparison.iterrows()
        ]
        note = "A gap under about two standard errors does not tell two laws apart."
        return [Table("Laws compared by leave-one-out prediction", columns, rows, note)]
