"""Questions for a saved fit."""

from typing import TYPE_CHECKING, Any

from bayes_extremes.cli._job import ALWAYS_WRITTEN, InputPath, Job, Questions
from bayes_extremes.cli._strength_job import Member
from bayes_extremes.errors import InputError

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer

_TAKES = {
    "strength": ["predict"],
    "loads": [*Questions.model_fields, "start", "covariate"],
    "process": [*Questions.model_fields],
    "sn": ["at_stress", "at_cycles", "probability"],
}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-") + "-value" * (name == "covariate")


class PredictJob(Job, Questions):
    """The flags of ``predict``."""

    fit: InputPath
    predict: list[Member] = []
    start: str | None = None
    covariate: list[float] = []
    at_stress: list[float] = []
    at_cycles: list[float] = []
    _writes = ALWAYS_WRITTEN

    def run(self, settings: dict[str, Any]) -> "Answer":
        from bayes_extremes._open import open_fit

        fit = open_fit(self.fit)
        kind = fit.model.kind
        asked = self.model_dump(include=self.model_fields_set - {"model", "fit"})
        if unused := [name for name in asked if name not in _TAKES[kind]]:
            raise InputError(
                f"{self.fit} is a {kind} fit, which has no use for {_flag(unused[0])}. Ask it with "
                f"{', '.join(map(_flag, _TAKES[kind]))}."
            )
        if kind == "sn":
            share, *others = asked.get("probability", [0.05])
            if others:
                raise InputError("An S-N fit gives one design curve. Give --probability once.")
            stress = {fit.model.data.measure: self.at_stress}
            asked = {**stress, "cycles": self.at_cycles, "probability": share}
        return fit.answer(**asked)
