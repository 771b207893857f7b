"""The options of ``sn``, as flags and as keys of its model file."""

from typing import TYPE_CHECKING, Annotated, Literal, cast

from pydantic import Field, PositiveFloat

from bayes_extremes.cli._job import FitSettings, TableJob
from bayes_extremes.cli._sections import DataFile, Flag, Priors, Questions, Section

if TYPE_CHECKING:
    from bayes_extremes._kinds import SavedFit
    from bayes_extremes.fatigue import SNFit
    from bayes_extremes.inference.internal import Answer

_Curve = Literal[
    "basquin", "widening", "curved", "curved-widening", "levelling", "two-slope", "limit",
    "random-limit",
]  # fmt: skip


class _Data(DataFile):
    heading = "Columns, with one row per test"
    cycles: str
    "Column of the cycles at which each test ended."
    amplitude: str | None = None
    "Column of stress amplitudes. Give this or --range."
    range: str | None = None
    "Column of stress ranges."
    runout: str | None = None
    "Column that is 1, yes or RunOut where the specimen had not broken."
    mean: str | None = None
    "Column of mean stresses, for Goodman's correction."


class _Options(Section):
    curve: _Curve | None = None
    "Fit only this curve. Unless it is given, forms are averaged."
    scatter: Literal["lognormal", "weibull"] | None = None
    "The distribution of life about a named curve; lognormal unless given."
    ultimate: float | None = None
    "The ultimate strength, for Goodman's correction."


class _Ask(Questions):
    stress: Annotated[list[PositiveFloat], Flag("at_stress")] = []
    "Give the life at this stress, an amplitude or range as the tests are. Repeatable."
    amplitude: Annotated[list[PositiveFloat], Flag(hidden=True)] = []
    range: Annotated[list[PositiveFloat], Flag(hidden=True)] = []
    cycles: Annotated[list[PositiveFloat], Flag("at_cycles")] = []
    "Give the fatigue strength at this life. Repeatable."
    probability: Annotated[float, Field(gt=0, lt=1)] = 0.05
    "The share broken on the design curve."

    def put_to(self, fit: "SavedFit") -> "Answer":
        asked = self.model_dump(exclude={"stress"})
        asked[cast("SNFit", fit).model.data.measure] += self.stress
        return fit.answer(**asked)


class SNJob(TableJob):
    """An S-N curve from fatigue tests."""

    questions = _Ask
    data: _Data
    options: _Options = _Options()
    priors: Priors = {}
    "Replace a prior, such as slope=3. Repeatable."
    ask: _Ask = _Ask()

    def run(self, settings: FitSettings) -> "Answer":
        from bayes_extremes.fatigue import SNModel

        return self.ask.put_to(SNModel(self.data.read(), **self.arguments()).fit(**settings))


JOB = SNJob
