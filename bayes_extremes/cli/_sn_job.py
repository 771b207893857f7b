"""The S-N model file."""

from typing import TYPE_CHECKING, Any

from pydantic import Field, PositiveFloat

from bayes_extremes.cli._job import DataFile, Job, Section

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer


class _Data(DataFile):
    cycles: str
    amplitude: str | None = None
    range: str | None = None
    runout: str | None = None
    mean: str | None = None


class _Options(Section):
    curve: str = "basquin"
    ultimate: float | None = None


class _Ask(Section):
    amplitude: list[PositiveFloat] = []
    range: list[PositiveFloat] = []
    cycles: list[PositiveFloat] = []
    probability: float = Field(0.05, gt=0, lt=1)


class SNJob(Job):
    """``model = "sn"``."""

    data: _Data
    options: _Options = _Options()
    priors: dict[str, Any] = {}
    ask: _Ask = _Ask.model_validate({})

    def run(self, settings: dict[str, Any]) -> "Answer":
        from bayes_extremes.fatigue import SNModel

        options = self.options.model_dump()
        model = SNModel(self.data.read(), **self.data.roles(), **options, priors=self.priors)
        return model.fit(**settings).answer(**self.ask.model_dump())
