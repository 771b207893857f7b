"""The strength model file."""

from typing import TYPE_CHECKING, Any, Literal

from bayes_extremes import _limits
from bayes_extremes.cli._job import DataFile, Job, Section

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer

_LAWS = (("field", "normal"), ("field", "lognormal"), ("weibull", "normal"))


class _Data(DataFile):
    strength: str
    length: float | str
    width: float | str | None = None
    loading: str = "uniform"
    batch: str | None = None
    censored: str | None = None
    count: float | str | None = None
    sd: str | None = None


class _Options(Section):
    marginal: Literal["normal", "lognormal"] = "normal"
    law: Literal["field", "weibull"] = "field"
    whole_span: bool = False
    compare: bool = False


class Member(Section):
    length: float
    width: float | None = None
    loading: str = "uniform"
    batch: str | None = None
    stress: float | None = None


class StrengthJob(Job):
    """``model = "strength"``."""

    data: _Data
    options: _Options = _Options()
    priors: dict[str, Any] = {}
    predict: list[Member] = []

    def run(self, settings: dict[str, Any]) -> "Answer":
        from bayes_extremes.strength import StrengthModel
        from bayes_extremes.strength.internal import checked_member

        _limits.few_questions(self.predict)
        options = self.options.model_dump(exclude={"compare"})
        model = StrengthModel(self.data.read(), **self.data.roles(), **options, priors=self.priors)
        members = [member.model_dump() for member in self.predict]
        for member in members:
            checked_member(model.data, member)  # refuse before the work, not after it
        fit = model.fit(**settings)
        others = [model.with_law(law, marginal=m) for law, m in _LAWS if self.options.compare]
        again: dict[str, Any] = {**settings, "seed": fit.seed}
        rivals = [other.fit(**again) for other in others if other.data.form != model.data.form]
        return fit.answer(predict=members, rivals=rivals)
