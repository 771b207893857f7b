"""The options of ``loads``, as flags and as keys of its model file."""

from collections.abc import Collection
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, Literal

from bayes_extremes.cli._job import FitSettings, TableJob
from bayes_extremes.cli._network_job import LoadFile, LoadOptions, Sharing, pooled
from bayes_extremes.cli._sections import (
    DataFile,
    Flag,
    InputPath,
    MaximumQuestions,
    Priors,
    Section,
    pairs,
)
from bayes_extremes.errors import InputError

if TYPE_CHECKING:
    from bayes_extremes._kinds import SavedFit
    from bayes_extremes.inference.internal import Answer
    from bayes_extremes.loads import TailPrior

_EMPIRICAL_OPTIONS = {"run_length", "cycles", "arrivals"}
_OF_SITES = {"site", "site_covariates"}


def _refuse_for_empirical(given: Collection[str]) -> None:
    if given:
        raise InputError(
            f"The empirical method has no {', '.join(sorted(given))}. Leave it out, or use the "
            "default method."
        )


def _site_values(texts: list[str]) -> dict[str, str]:
    return pairs(texts, "--at", "height=24")


class _Data(LoadFile):
    count: str | None = None
    "Column of counts; --value then holds each class's upper level."
    cumulative: bool | None = None
    "Whether each count includes those below it."
    covariate: str | None = None
    "Column on which a trend depends, in place of time."
    direction: str | None = None
    "Column of directions, in degrees or points of the compass."
    historic_level: float | None = None
    "The level that the unrecorded years before the continuous record did not reach."
    historic: list[float] = []
    "A value beyond that level from those years, if it is not in the table. Repeatable."
    historic_start: str | date | None = None
    "When that knowledge begins: a year, a date, or a time before the record such as 140y."
    record_start: str | date | None = None
    "When the continuous record begins; detected unless given."


class _Options(LoadOptions):
    method: Literal["bayes", "empirical", "paper"] = "bayes"
    "empirical fits the record's own CDF, with no tail; paper is Bhattacharya's, with no interval."
    threshold: float | None = None
    "Fit one GPD from this level, instead of averaging over thresholds and tails."
    tail: Literal["peaks", "all"] | None = None
    "Fit one GPD, to cluster peaks or to all exceedances by an adjusted likelihood."
    trend: Literal["location", "scale", "both"] | None = None
    "A linear trend."
    by: Literal["month", "direction"] | None = None
    "Also give return levels for each month, or each sector of --direction."
    cycles: list[str] | str = []
    "Cycles in the arrivals of events: daily, weekly or daily,weekly."
    arrivals: bool = True
    "Leave out the Cox model of events. It is slow, and lives of a month or more hardly need it."
    network: InputPath | None = None
    "The fit.nc of a network of similar sites, from which to take the tail's priors."
    at: Annotated[dict[str, float], Flag(parse=_site_values)] = {}
    "This site's value of one of that network's covariates, such as height=24. Repeatable."


class _Paper(Section):
    levels: list[float] | None = None
    theta: float | None = None
    cox: tuple[float, float, float] | None = None


class _Ask(MaximumQuestions):
    start: str | date | None = None
    "When the life begins. It matters with seasons, and with a trend in time."
    covariate: Annotated[list[float] | float | None, Flag("covariate_value")] = None
    "The covariate during the life. Give it twice for its start and end."

    def conditions(self) -> set[str]:
        """The names of the conditions of the life that were given."""
        return set(self.model_dump(include={"start", "covariate"}, exclude_none=True))

    def put_to(self, fit: "SavedFit") -> "Answer":
        if fit.model.kind == "loads_empirical":
            _refuse_for_empirical(self.conditions())
        return super().put_to(fit)


class LoadsJob(TableJob):
    """Design loads from a series, a list of events or block maxima."""

    questions = _Ask
    command_options = ("method", "at")
    data: _Data
    options: _Options = _Options()
    paper: Annotated[_Paper, Flag(hidden=True)] = _Paper()
    priors: Priors = {}
    "Replace a prior, such as 'xi=Normal(mu=0, sigma=0.1)' or xi=0. Repeatable."
    ask: _Ask = _Ask()
    sharing: Sharing = Sharing()

    def roles(self) -> dict[str, Any]:
        return {name: value for name, value in super().roles().items() if name not in _OF_SITES}

    def run(self, settings: FitSettings) -> "Answer":
        from bayes_extremes.loads.internal import LoadModel, checked_questions

        if self.data.site is not None:
            return self._pooled(settings)
        if self.data.site_covariates or self.sharing != Sharing():
            raise InputError("--site-covariate, --workers and --scheduler need --site. Give it.")
        if self.options.method == "paper":
            return self._by_the_paper(settings.get("seed"))
        if self.paper != _Paper():
            raise InputError('The [paper] table needs method = "paper". Add that, or remove it.')
        if self.options.method == "empirical":
            return self._empirical(settings)
        arguments = self.arguments()
        arguments["network"] = self._network_prior()
        model = LoadModel(self.data.read(), **arguments)
        questions = self.ask.model_dump()
        checked_questions(model, **questions)
        return model.fit(**settings).answer(**questions)

    def _network_prior(self) -> "TailPrior | None":
        from bayes_extremes._open import open_fit
        from bayes_extremes.loads import NetworkFit

        if (path := self.options.network) is None:
            if self.options.at:
                raise InputError("--at places the site in a --network. Give that, or leave it out.")
            return None
        if not isinstance(saved := open_fit(path), NetworkFit):
            raise InputError(f"{path} is a {saved.model.kind} fit. Give one made with --site.")
        return saved.prior(self.options.at)

    def _pooled(self, settings: FitSettings) -> "Answer":
        unused: set[str] = set()
        arguments = self.sharing.model_dump() | self.model_dump(include={"priors"})
        for section, shared in [
            (self.data, set(LoadFile.model_fields)),
            (self.options, set(LoadOptions.model_fields)),
        ]:
            unused |= section.model_dump(exclude_defaults=True).keys() - shared
            arguments |= section.model_dump(include=shared - set(DataFile.model_fields))
        unused |= self.ask.conditions() | self.paper.model_dump(exclude_defaults=True).keys()
        if unused:
            raise InputError(
                f"Pooled sites have no {', '.join(sorted(unused))}. Leave it out, or fit one site "
                "with --where, and --network for the others' prior."
            )
        return pooled(self.data.read(), arguments, self.ask.model_dump(), settings)

    def _empirical(self, settings: FitSettings) -> "Answer":
        from bayes_extremes.loads.internal import EmpiricalLoadModel, checked_questions

        options = self.options.model_dump(exclude_defaults=True, exclude={"method"})
        _refuse_for_empirical(options.keys() - _EMPIRICAL_OPTIONS | self.ask.conditions())
        options |= self.model_dump(include={"priors"})
        model = EmpiricalLoadModel(self.data.read(), **self.roles(), **options)
        checked_questions(model, **self.ask.model_dump())
        return self.ask.put_to(model.fit(**settings))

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
        record = read_record(self.data.read(), **self.roles())
        return paper.analyse(record, **given, **self.paper.model_dump(), seed=seed)


JOB = LoadsJob
