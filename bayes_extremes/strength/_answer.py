"""The results of a strength analysis."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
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
    probability_digits,
    sentence,
)
from bayes_extremes.strength._codes import CHARACTERISTIC, CODES, CodeValues
from bayes_extremes.strength._data import Member, StrengthData, tested_member
from bayes_extremes.strength._fractiles import Fractile
from bayes_extremes.strength._part_answer import part_files, part_summary, part_tables
from bayes_extremes.strength._prediction import StrengthPrediction, predict_member
from bayes_extremes.strength._tables import (
    code_table,
    fractile_table,
    law_table,
    strength_digits,
    strength_table,
)


def _fractile(prediction: StrengthPrediction, fractile: Fractile) -> dict[str, object]:
    share, confidence = fractile.probability, fractile.confidence
    return asdict(fractile) | {
        "predictive": prediction.quantile(share),
        "estimate": prediction.characteristic(share),
        "lower_bound": confidence and prediction.lower_bound(share, confidence),
    }


def _summary(prediction: StrengthPrediction, fractiles: Sequence[Fractile]) -> dict[str, object]:
    """One entry of ``predictions`` in ``summary.json``."""
    summary: dict[str, object] = {
        "length": prediction.length,
        "width": prediction.width,
        "loading": prediction.loading,
        "batch": prediction.batch,
        "strength": predictive_summary(prediction.mean(), prediction.quantile),
        "characteristic": prediction.characteristic(),
    }
    if fractiles:
        summary["fractiles"] = [_fractile(prediction, fractile) for fractile in fractiles]
    if by_form := prediction.details.by_form:
        summary["forms"] = [
            {
                "name": form.name,
                "weight": form.weight,
                "predictive": alone.quantile(0.05),
                "characteristic": alone.characteristic(),
            }
            for form, alone in by_form
        ]
    if stress := prediction.details.member.stress:
        summary |= {"stress": stress, "failure_probability": prediction.failure_probability(stress)}
    return summary | part_summary(prediction)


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
    _code: CodeValues | None = None
    _fractiles: tuple[Fractile, ...] = ()

    @cached_property
    def predictions(self) -> tuple[StrengthPrediction, ...]:
        """One `StrengthPrediction` for each member asked about, in the order asked.

        Specimens of one unstated size are predicted without being asked about.
        """
        data = self.fit.model.data
        members = self._members or (() if data.sized else (tested_member(data, 0),))
        return tuple(predict_member(self.fit, member) for member in members)

    @cached_property
    def _shown(self) -> tuple[StrengthPrediction, ...]:
        """The predictions or, where none was asked for, that for the largest specimen."""
        data = self.fit.model.data
        largest = tested_member(data, int(data.geometry.effective_size.argmax()))
        return self.predictions or (predict_member(self.fit, largest),)

    @property
    def _resized(self) -> bool:
        """Whether members of a stated size are asked about, to which no code's value applies."""
        return self.fit.model.data.sized and bool(self._members)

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
        own = [predict_member(self.fit, member, self.fit.forms[0]) for member in members]
        return by_rival | {self.fit.model.data.form_name: own}

    def _stresses(self) -> list[tuple[StrengthPrediction, float]]:
        pairs = ((prediction, prediction.details.member) for prediction in self.predictions)
        return [(prediction, member.stress) for prediction, member in pairs if member.stress]

    @property
    def headline(self) -> str:
        """The strength to design with, a code's or the weakest member's, in one sentence."""
        data, code = self.fit.model.data, self._code
        unit, write = data.strength_unit, strength_digits(self._shown)
        if code is not None and not self._resized:
            text = f"by {CODES[code.name]}, the characteristic strength is "
            text += write.amount(code.characteristic, unit) if code.characteristic > 0 else "none"
            if code.design is not None and code.design > 0:
                text += f" and the design value is {write.amount(code.design, unit)}"
            return sentence([text], unit)
        weakest = min(self._shown, key=lambda each: each.quantile(CHARACTERISTIC))
        member, strength = weakest.details.member, weakest.quantile(CHARACTERISTIC)
        text = (
            f"the characteristic strength {self._of_member(member)} is "
            f"{'a peak stress of ' * bool(member.field)}{write.amount(strength, unit)}, which 5 % "
            "of such members fall below"
        )
        if not member.stress:
            return sentence([text], unit)
        chance = weakest.failure_probability(member.stress).mean
        stress = f"{member.stress:g} {unit or ''}".strip()
        share = number(chance, 2) if chance >= 1e-15 else "under 1e-15"
        return sentence([text, f"at {stress} its probability of failure is {share}"], unit)

    def _of_member(self, member: Member) -> str:
        """Which member the headline speaks of."""
        if not (member.sized or member.field):
            return member.label
        which = "the member" if self.predictions else "the largest specimen"
        if len(self._shown) > 1:
            which = f"the weakest of the {len(self._shown)} members"
        if member.field:
            return f"of {which} ({member.label})"
        unit = self.fit.model.data.size_unit
        sizes = " × ".join(f"{x:g}" for x in (member.length, member.width, member.depth) if x)
        batch = f", batch {member.batch}" if member.batch else ""
        sizes = f"{sizes} {unit}" if unit else f"size {sizes}"
        return f"of {which} ({sizes}, {member.loading}{batch})"

    def _own_warnings(self) -> list[CodedWarning]:
        warnings = [warning for prediction in self.predictions for warning in prediction.warnings]
        warnings += self._code.warnings if self._code else []
        for fit in self._rivals:
            if not fit.diagnostics.converged:
                message = (
                    f"The {fit.model.data.form_name} fit did not converge, so its score is unsure. "
                    "Fit it again with more draws."
                )
                warnings.append(CodedWarning("not-converged", message))
        if (scores := self.comparison) is not None:
            score = scores.loc[self.fit.model.data.form_name]
            if len(self.fit.forms) == 1 and score["elpd_diff"] < -2 * score["dse"]:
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
        shown = self._shown if self._fractiles else self.predictions
        results: dict[str, object] = {"predictions": [_summary(x, self._fractiles) for x in shown]}
        if self._code is not None:
            results["code"] = asdict(self._code)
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
            The numbers to design with, then any other fractiles and failure probabilities, each
            law of an average, and any comparison of rivals.
        """
        data = self.fit.model.data
        unit, member = data.strength_unit, labelled("Member", data.size_unit)
        title = "Predicted strength" if self.predictions else "Strength of the largest specimen"
        tables = [strength_table(data, title, self._shown, leads=not self._code or self._resized)]
        if self._code is not None:
            tested = predict_member(self.fit, tested_member(data, -1))
            tables.insert(self._resized, code_table(data, self._code, tested))
        if self._fractiles:
            tables.append(fractile_table(data, self._shown, self._fractiles))
        if stresses := self._stresses():
            chances = [prediction.failure_probability(stress) for prediction, stress in stresses]
            write = probability_digits(chances)
            rows = [
                [prediction.details.member.label, f"{stress:g}", write(p.mean), write.interval(p)]
                for (prediction, stress), p in zip(stresses, chances, strict=True)
            ]
            columns = [member, labelled("Stress", unit), "Predictive", "95 % interval"]
            tables.append(Table("Probability of failure", columns, rows))
        tables += part_tables(data, self.predictions)
        if len(self.fit.forms) > 1:
            tables.append(law_table(data, self._shown))
        return tables + self._comparison_tables()

    def files(self) -> dict[str, str]:
        """Give each meshed part with its cells' shares of the risk.

        Returns
        -------
        dict of str to str
            The text of ``risk.vtu``, and of ``risk-2.vtu`` and so on for further parts.
        """
        return part_files(self.predictions)

    def _comparison_tables(self) -> list[Table]:
        if self.comparison is None:
            return []
        columns = ["Law", "LOO score", "Behind the best", "Standard error", "Estimated 5 %"]
        write = strength_digits(self._shown)
        rows = [
            [
                str(name),
                *(f"{value:.1f}" for value in (row["elpd"], abs(row["elpd_diff"]), row["dse"])),
                "; ".join(write(each.characteristic().median) for each in self._by_law[str(name)]),
            ]
            for name, row in self.comparison.iterrows()
        ]
        note = "A gap under about two standard errors does not tell two laws apart."
        return [Table("Laws compared by leave-one-out prediction", columns, rows, note)]
