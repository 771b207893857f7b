"""What the model files of all analyses share. A command's flags fill in the same structure."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationInfo, model_validator

from bayes_extremes.errors import unknown_name

if TYPE_CHECKING:
    import pandas as pd

    from bayes_extremes.inference.internal import Answer

MODEL_FILE_FORMAT = 1
ALWAYS_WRITTEN = ("report.html", "summary.json")


def _located(path: Path, info: ValidationInfo) -> Path:
    """Take a path as relative to the model file, and note it as an input."""
    context = info.context or {}
    located = path if str(path) == "-" else context["folder"] / path.expanduser()
    context["inputs"].append(located)
    return located


InputPath = Annotated[Path, AfterValidator(_located)]


class Section(BaseModel):
    """A table of a model file. A key it does not know is an error that suggests the right one."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise unknown_name("key", key, cls.model_fields)
        return given


class DataFile(Section):
    """The ``[data]`` table; each analysis adds the roles of its columns."""

    file: InputPath
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    _rows: Any = None  # a batch's share of a table, in place of the file

    def read(self) -> "pd.DataFrame":
        """Load the table."""
        from bayes_extremes.tables import read_table

        if self._rows is not None:
            return self._rows
        options = self.model_dump(include=set(DataFile.model_fields) - {"file"})
        return read_table(self.file, **options)

    def roles(self) -> dict[str, Any]:
        """The analysis's own keys."""
        return self.model_dump(exclude=set(DataFile.model_fields))


class TimedDataFile(DataFile):
    """The ``[data]`` table of a record in time."""

    value: str
    time: str | list[str] | None = None
    step: str | None = None
    missing: list[float] = []
    day_first: bool | None = None
    time_unit: str | None = None
    time_zone: str | None = None


class SampledFile(TimedDataFile):
    """The ``[data]`` table of an evenly sampled record."""

    detrend: bool = False


class Questions(Section):
    """The ``[ask]`` table."""

    return_period: list[str] | str | None = None
    life: list[str] | str | None = None
    load: list[float] | float = []
    probability: list[float] | float = []


class Sampler(Section):
    """The ``[sampler]`` table."""

    seed: int | None = None
    draws: int | None = None
    tune: int | None = None
    chains: int | None = None
    target_accept: float | None = None


class Job(Section):
    """One analysis, ready to run."""

    model: str
    format: int = MODEL_FILE_FORMAT
    sampler: Sampler = Sampler()
    _inputs: list[Path]
    _writes: ClassVar[tuple[str, ...]] = (*ALWAYS_WRITTEN, "fit.nc")

    def settings(self, flags: dict[str, Any]) -> dict[str, Any]:
        """The arguments of ``fit``: the model file's, unless a flag overrides them."""
        return self.sampler.model_dump(exclude_none=True) | flags

    def run(self, settings: dict[str, Any]) -> "Answer":
        """Do the analysis; ``settings`` are the arguments of ``fit``."""
        raise NotImplementedError
