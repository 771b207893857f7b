"""The loads model file."""

from datetime import date
from typing import TYPE_CHECKING, Any, Literal

from bayes_extremes.cli._job import Job, Questions, Section, TimedDataFile
from bayes_extremes.errors import InputError

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer


class _Data(TimedDataFile):
    per_year: float | None = None
    kind: Literal["series", "events", "maxima"] | None = None
    minima: bool = False
    trigger: float | None = None
    blocks: str | None = None
    min_coverage: float = 0.8
    season: str | None = None
    outages: list[str] = []
    duration: str | None = None
    count: str | None = None
    cumulative: bool | None = None
    resolution: float | None = None
    covariate: str | None = None


class _Options(Section):
    method: Literal["bayes", "paper"] = "bayes"
    threshold: float | None = None
    run_length: int | None = None
    tail: Literal["peaks", "all"] | None = None
    trend: Literal["location", "scale", "both"] | None = None
    cycles: list[str] | str = []
    arrivals: bool = True


class _Paper(Section):
    levels: list[float] | None = None
    theta: float | None = None
    cox: tuple[float, float, float] | None = None


class _Ask(Questions):
    start: str | date | None = None
    covariate: list[float] | float | None = None


class LoadsJob(Job):
    """``model = "loads"``."""

    data: _Data
    options: _Options = _Options()
    paper: _Paper = _Paper()
    priors: dict[str, Any] = {}
    ask: _Ask = _Ask()

    def run(self, settings: dict[str, Any]) -> "Answer":
        from bayes_extremes.loads.internal import LoadModel, checked_questions

        if self.options.method == "paper":
            return self._by_the_paper(settings.get("seed"))
        if self.paper != _Paper():
            raise InputError('The [paper] table needs method = "paper". Add that, or remove it.')
        options = self.options.model_dump(exclude={"method"})
        model = LoadModel(self.data.read(), **self.data.roles(), **options, priors=self.priors)
        questions = self.ask.model_dump()
        checked_questions(model, **questions)
        return model.fit(**settings).answer(**questions)

    def _by_the_paper(self, seed: int | None) -> "Answer":
        from bayes_extremes.loads import paper, read_record

        given = self.options.model_dump(exclude_defaults=True)
        given |= self.ask.model_dump(exclude_defaults=True) | dict.fromkeys(self.priors)
        if unused := set(given) - {"method", "run_length", "life", "return_period"}:
            raise InputError(
                f"The paper's method has no {', '.join(sorted(unused))}. Leave it out."
            )
        del given["method"]
        for name in ("life", "return_period"):
            if isinstance(given.get(name), str):
                given[name] = given[name].split(",")
        record = read_record(self.data.read(), **self.data.roles())
        return paper.analyse(record, **given, **self.paper.model_dump(), seed=seed)
