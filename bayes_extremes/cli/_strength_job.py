"""The options of ``strength``, as flags and as keys of its model file."""

from typing import TYPE_CHECKING, Annotated, Literal

from bayes_extremes import _limits
from bayes_extremes.cli._job import FitSettings, TableJob
from bayes_extremes.cli._sections import (
    DataFile,
    Flag,
    InputPath,
    PartKeys,
    Priors,
    Questions,
    Section,
    pairs,
)

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer


class _Data(DataFile):
    heading = "Columns, with one row per specimen"
    strength: str
    "Column of peak stresses at failure."
    length: float | str | None = None
    "Span or gauge length: a column or a number. Without it the specimens are of one size."
    width: float | str | None = None
    "Width of the stressed face: a column or a number. Without it a specimen is a line."
    depth: float | str | None = None
    "Depth of the section: a column or a number. It needs --flaws."
    origin: str | None = None
    "With --flaws both: column that says volume or surface where the origin of fracture is known."
    loading: str = "uniform"
    "A column, or uniform, third-point, centre-point, four-point:SHARE or profile:S0/S1/..."
    batch: str | None = None
    "Column naming each specimen's mix, heat or lot."
    censored: str | None = None
    "Column that is 1 or yes where the specimen survived its stress."
    count: float | str | None = None
    "For a table of group means: specimens per group, a column or a number."
    sd: str | None = None
    "For a table of group means: column of standard deviations."


class _Options(Section):
    marginal: Literal["normal", "lognormal"] | None = None
    "Fit only the field with this distribution at a point. Three laws are averaged by default."
    law: Literal["field", "weibull"] | None = None
    "Fit only the Gaussian field, or only Weibull's weakest link."
    flaws: Literal["volume", "surface", "both"] | None = None
    "Where fracture begins. Both are competing populations, under Weibull's law."
    whole_span: bool = False
    "Count the outer thirds under third-point loading too."
    cov: float | None = None
    "For one size: the coefficient of variation, if it is known beforehand, such as 0.1."
    grade: str | None = None
    "For one size: the JCSS prior for ready-mixed concrete in MPa. C15, C25, C35 or C45."
    earlier: InputPath | None = None
    "A fit.nc of earlier tests, as the prior. These specimens are then one new batch."
    compare: bool = False
    "Fit the other laws as well, and rank them by leave-one-out prediction."


class _Member(PartKeys):
    length: float | None = None
    width: float | None = None
    loading: str = "uniform"
    batch: str | None = None
    stress: float | None = None
    depth: float | None = None


def _members(texts: list[str]) -> list[dict[str, str]]:
    return [pairs(text.split(","), "--predict", "length=72,width=24") for text in texts]


class _Predictions(Questions):
    predict: Annotated[list[_Member], Flag(parse=_members)] = []
    """A member, such as width=24,length=72,loading=third-point. Add batch=NAME for a tested batch,
    or stress=X for a failure probability. Or a part, as field=FILE: a mesh or a table, with
    name=, components=, thickness= and copies= if needed. Repeatable."""
    code: Literal["en1990", "en14358"] | None = None
    "Give this code's own values too. They are lognormal unless the marginal is normal."
    fractile: list[float] | float = []
    "Give the strength that this share of members fall below, such as 0.01. Repeatable."
    confidence: float | None = None
    "Give each fractile a one-sided lower bound with this confidence, such as 0.75."
    basis: list[str] | str = []
    "Give the A or the B basis value, or A,B."


class StrengthJob(TableJob, _Predictions):
    """Strength to design with, at the tested size or another, from tests on specimens."""

    heading = "Model"
    questions = _Predictions
    command_options = ("compare",)
    data: _Data
    options: _Options = _Options()
    priors: Priors = {}
    "Replace a prior, such as 'gamma=LogNormal(mu=0, sigma=0.5)'. Repeatable."

    def run(self, settings: FitSettings) -> "Answer":
        from bayes_extremes._open import open_fit
        from bayes_extremes.strength import StrengthModel
        from bayes_extremes.strength.internal import (
            FORMS,
            checked_fractiles,
            checked_member,
            code_values,
            with_field_read,
        )

        _limits.few_questions(self.predict)
        arguments = self.arguments()
        arguments["earlier"] = self.options.earlier and open_fit(self.options.earlier)
        model = StrengthModel(self.data.read(), **arguments)
        members = [with_field_read(member.model_dump()) for member in self.predict]
        for member in members:
            checked_member(model.data, member)  # refuse before the work, not after it
        checked_fractiles(self.fractile, self.confidence, self.basis)
        if self.code:
            code_values(model.data, self.code)
        others = [model.with_law(law, marginal=m) for law, m in FORMS if self.options.compare]
        fit = model.fit(**settings)
        again: FitSettings = {**settings, "seed": fit.seed}
        rivals = [other.fit(**again) for other in others if other.data.form != model.data.form]
        return fit.answer(**self.model_dump(include=set(_Predictions.model_fields)), rivals=rivals)


JOB = StrengthJob
