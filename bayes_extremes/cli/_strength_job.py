"""The options of ``strength``, as flags and as keys of its model file."""

from typing import TYPE_CHECKING, Annotated, Literal

from bayes_extremes import _limits
from bayes_extremes.cli._job import FitSettings, TableJob
from bayes_extremes.cli._sections import DataFile, Flag, Priors, Questions, Section, pairs

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer

_LAWS = (("field", "normal"), ("field", "lognormal"), ("weibull", "normal"))


class _Data(DataFile):
    heading = "Columns, with one row per specimen"
    strength: str
    "Column of peak stresses at failure."
    length: float | str
    "Span or gauge length: a column or a number."
    width: float | str | None = None
    "Width of the stressed face: a column or a number. Without it a specimen is a line."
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
    marginal: Literal["normal", "lognormal"] = "normal"
    "Distribution of strength at a point."
    law: Literal["field", "weibull"] = "field"
    "Gaussian field, or Weibull's weakest link."
    whole_span: bool = False
    "Count the outer thirds under third-point loading too."
    compare: bool = False
    "Fit the other laws as well, and rank them by leave-one-out prediction."


class _Member(Section):
    length: float
    width: float | None = None
    loading: str = "uniform"
    batch: str | None = None
    stress: float | None = None


def _members(texts: list[str]) -> list[dict[str, str]]:
    return [pairs(text.split(","), "--predict", "length=72,width=24") for text in texts]


class _Predictions(Questions):
    predict: Annotated[list[_Member], Flag(parse=_members)] = []
    """A member, such as width=24,length=72,loading=third-point. Add batch=NAME for a tested batch,
    or stress=X for a failure probability. Repeatable."""


class StrengthJob(TableJob, _Predictions):
    """Strength of a full-size member from tests on specimens."""

    heading = "Model"
    questions = _Predictions
    command_options = ("compare",)
    data: _Data
    options: _Options = _Options()
    priors: Priors = {}
    "Replace a prior, such as 'gamma=LogNormal(mu=0, sigma=0.5)'. Repeatable."

    def run(self, settings: FitSettings) -> "Answer":
        from bayes_extremes.strength import StrengthModel
        from bayes_extremes.strength.internal import checked_member

        _limits.few_questions(self.predict)
        model = StrengthModel(self.data.read(), **self.arguments())
        members = [member.model_dump() for member in self.predict]
        for member in members:
            checked_member(model.data, member)  # refuse before the work, not after it
        fit = model.fit(**settings)
        others = [model.with_law(law, marginal=m) for law, m in _LAWS if self.options.compare]
        again: FitSettings = {**settings, "seed": fit.seed}
        rivals = [other.fit(**again) for other in others if other.data.form != model.data.form]
        return fit.answer(predict=members, rivals=rivals)


JOB = StrengthJob
