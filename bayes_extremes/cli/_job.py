"""A job: one checked analysis, from a model file or from the flags that fill in the same keys."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypedDict, cast

from bayes_extremes.cli._sections import DataFile, Questions, Sampler, Section

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer

MODEL_FILE_FORMAT = 1
ALWAYS_WRITTEN = ("report.html", "summary.json")


class FitSettings(TypedDict, total=False):
    """The arguments of ``Model.fit``."""

    seed: int | None
    draws: int | None
    tune: int | None
    chains: int
    cores: int | None
    target_accept: float | None
    progress: bool
    time_limit: float | None


class Job(Section):
    """One analysis, ready to run. Each field that is a `Section` is a table of its model file."""

    writes: ClassVar[tuple[str, ...]] = (*ALWAYS_WRITTEN, "fit.nc")
    questions: ClassVar[type[Questions]] = Questions  # what `predict` can ask of its saved fit
    model: str
    format: int = MODEL_FILE_FORMAT
    sampler: Sampler = Sampler()
    _inputs: list[Path]
    _read_model_file: Callable[[Path], "Job"]  # for a job that builds on other model files

    def model_post_init(self, context: dict) -> None:
        self._inputs, self._read_model_file = context["inputs"], context["read_model_file"]

    @property
    def inputs(self) -> list[Path]:
        """The files that the job names, which its results must not overwrite."""
        return self._inputs

    def settings(self, overrides: Mapping[str, object]) -> FitSettings:
        """The arguments of ``fit``: those of ``[sampler]``, unless a flag overrides them."""
        return cast(FitSettings, {**self.sampler.model_dump(exclude_none=True), **overrides})

    def run(self, settings: FitSettings) -> "Answer":
        """Do the analysis; ``settings`` are the arguments of ``fit``."""
        raise NotImplementedError


class TableJob(Job):
    """An analysis of one table. It has a command of its own, and can run as a batch."""

    command_options: ClassVar[tuple[str, ...]] = ()  # keys of [options] that `run` itself acts on
    data: DataFile
    options: Section

    def shared_files(self) -> dict[str, Path]:
        """The keys of ``[options]`` that name a file, which a batch sends with every item."""
        return {}

    def roles(self) -> dict[str, Any]:
        """The keys of ``[data]`` that say what the table holds."""
        return self.data.model_dump(exclude=set(DataFile.model_fields))

    def arguments(self) -> dict[str, Any]:
        """The keywords of the model's constructor."""
        options = self.options.model_dump(exclude=set(self.command_options))
        return self.roles() | options | self.model_dump(include={"priors"})
