"""The options of ``network``, and those of them that ``loads`` has too."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from bayes_extremes.cli._job import FitSettings, TableJob
from bayes_extremes.cli._sections import Flag, MaximumQuestions, Priors, RecordFile, Section

if TYPE_CHECKING:
    import pandas as pd

    from bayes_extremes.inference.internal import Answer

_WORTH_SHARING = 30  # sites; fewer are done before other processes would have started


class LoadFile(RecordFile):
    """The ``[data]`` table of loads at one site or several."""

    per_year: float | None = None
    "Values per year."
    kind: Literal["series", "events", "maxima"] | None = None
    "What the rows are; detected unless given."
    minima: bool = False
    "Low values are the severe ones."
    trigger: float | None = None
    "For events, the level below which none was recorded."
    blocks: str | None = None
    "Cut to annual maxima: calendar, water, or the month that starts the year."
    min_coverage: float = 0.8
    "Leave out a block with less than this share observed."
    season: str | None = None
    "The months that count, such as nov-mar."
    outages: Annotated[list[str], Flag("outage")] = []
    "START/END of a time when nothing was recorded. Repeatable."
    duration: str | None = None
    "How long events, counts or a list of peaks without times were observed for."
    resolution: float | None = None
    "The step to which values are rounded; detected unless given."
    blank: Literal["missing", "calm"] | None = None
    "What a row without a value means: not observed, or too mild to be written down."
    site: str | None = None
    "Column that names each row's site. The sites are then pooled."
    site_covariates: Annotated[list[str], Flag("site_covariate")] = []
    "Column with one number for each site, such as its height, that its tail follows. Repeatable."


class LoadOptions(Section):
    """The ``[options]`` for loads at one site or several."""

    hazard: str | None = None
    "wind, rain, snow, flow, waves, surge or temperature: a prior from measured records."
    run_length: int | None = None
    "Values on either side that a peak must exceed, or that end a cluster; chosen unless given."
    seasonal: bool | None = None
    "Whether each month has its own threshold, rate and scale; as the record shows unless given."


class Sharing(Section):
    """Where the sites of a network are worked on."""

    heading = "Many sites"
    workers: int | None = None
    "Processes on this machine; one per core for many sites, unless given."
    scheduler: str | None = None
    "Address of a Dask scheduler to run on instead."


class _Data(LoadFile):
    value: str | None = None
    "Column of loads, with --site. Without either, every column but the time is a site."


class _Ask(MaximumQuestions, Sharing):
    pass


def pooled(
    table: "pd.DataFrame", arguments: dict[str, Any], ask: dict[str, Any], settings: FitSettings
) -> "Answer":
    """Fit a network and answer for its sites. ``arguments`` are those of `NetworkModel`."""
    from bayes_extremes._workers import cores
    from bayes_extremes.loads.internal import NetworkModel, network_questions

    model = NetworkModel(table, **arguments)
    del table
    sharing = {name: arguments[name] for name in Sharing.model_fields}
    questions = {name: ask[name] for name in MaximumQuestions.model_fields}
    network_questions(model.data, **questions)
    if not any(sharing.values()) and len(model.data.sites) >= _WORTH_SHARING:
        sharing["workers"] = settings.get("cores") or cores()
    return model.fit(**settings).answer(**questions, **sharing)


class NetworkJob(TableJob):
    """Design loads for many sites at once, each borrowing strength from the others."""

    questions = _Ask
    data: _Data
    options: LoadOptions = LoadOptions()
    priors: Priors = {}
    "Replace a prior, such as 'shape_sd=HalfNormal(sigma=0.1)'. Repeatable."
    ask: MaximumQuestions = MaximumQuestions()
    sharing: Sharing = Sharing()

    def arguments(self) -> dict[str, Any]:
        return super().arguments() | self.sharing.model_dump()

    def run(self, settings: FitSettings) -> "Answer":
        return pooled(self.data.read(), self.arguments(), self.ask.model_dump(), settings)


JOB = NetworkJob
