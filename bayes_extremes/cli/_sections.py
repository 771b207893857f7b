"""The tables of a model file that several analyses share.

A field of a `Section` is the one declaration of an option. Its name is the key in a model file
and, with hyphens, the flag. Its type checks both, and the text below it is the flag's help.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationInfo,
    model_validator,
)

from bayes_extremes.errors import InputError, unknown_name

if TYPE_CHECKING:
    import pandas as pd

    from bayes_extremes._kinds import SavedFit
    from bayes_extremes.inference.internal import Answer


@dataclass(frozen=True)
class Flag:
    """How a flag departs from its key. Attach it to the field with ``Annotated``.

    Attributes
    ----------
    name : str, optional
        The flag's own name, with underscores.
    parse : callable, optional
        Turns the texts of a repeated flag into the key's value.
    opposite : tuple of str, optional
        The name and help of a second switch, which sets the key to false.
    only : tuple of str, optional
        For a whole table, the keys that have flags.
    hidden : bool
        Whether the key has no flag.
    """

    name: str | None = None
    parse: Callable[[list[str]], object] | None = None
    opposite: tuple[str, str] | None = None
    only: tuple[str, ...] | None = None
    hidden: bool = False


def pairs(texts: Iterable[str], flag: str, example: str) -> dict[str, str]:
    """Read texts of the form ``name=value``."""
    values: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value) or name in values:
            raise InputError(f"Cannot read {text!r} in {flag}. Name each once, as in {example}.")
        values[name] = value
    return values


def _priors(texts: list[str]) -> dict[str, str]:
    return pairs(texts, "--prior", "'name=Normal(mu=0, sigma=1)'")


def conditions(texts: list[str]) -> dict[str, str]:
    """Read the texts of ``--where``."""
    return pairs(texts, "--where", "station=A")


def _as_list(given: object) -> object:
    return given if isinstance(given, list) else [given]


def _located(path: Path, info: ValidationInfo) -> Path:
    """Take a path as relative to the model file, and note it as an input."""
    context = info.context or {}
    located = path if str(path) == "-" else context["folder"] / path.expanduser()
    context["inputs"].append(located)
    return located


InputPath = Annotated[Path, AfterValidator(_located)]
Priors = Annotated[dict[str, object], Flag("prior", parse=_priors)]
_OR_MONTH_FIRST = Flag(opposite=("month_first", "03/04/2020 is in March."))


class Section(BaseModel):
    """A table of a model file. A key it does not know is an error that suggests the right one."""

    model_config = ConfigDict(
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,  # a command builds the validators of its own analysis only
    )
    heading: ClassVar[str] = "Model"  # where --help lists the flags that this class declares

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: object) -> object:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise unknown_name("key", key, cls.model_fields)
        return given


class DataFile(Section):
    """The ``[data]`` table; each analysis adds the roles of its columns."""

    heading = "Reading"
    file: Annotated[InputPath, Flag(hidden=True)]  # a command takes it as its first argument
    sheet: str | None = None
    "Sheet of a workbook, file of a zip archive, or group of a netCDF file."
    decimal: Literal[".", ","] | None = None
    "The decimal mark."
    encoding: str | None = None
    "Text encoding, such as cp1252."
    where: Annotated[dict[str, str], Flag(parse=conditions)] = {}
    "Keep only the rows in which a column holds a value, such as station=A. Repeatable."
    keep_flagged: bool = False
    "Use as ordinary values those that the publisher rejected or marked as historic."
    _rows: "pd.DataFrame | None" = None  # a batch's share of a table, in place of the file

    def model_post_init(self, context: dict) -> None:
        self._rows = context["rows"]

    def variable(self) -> str | None:
        """The variable of a netCDF file that the analysis is about, if it names one."""
        return None

    def read(self) -> "pd.DataFrame":
        """Load the table."""
        from bayes_extremes.tables import read_table

        if self._rows is not None:
            return self._rows
        options = self.model_dump(include=set(DataFile.model_fields) - {"file"})
        return read_table(self.file, variable=self.variable(), **options)


class TimedDataFile(DataFile):
    """The ``[data]`` table of a record whose times may not say how to read them."""

    day_first: Annotated[bool | None, _OR_MONTH_FIRST] = None
    "03/04/2020 is in April."
    time_unit: str | None = None
    "The unit of times that are plain numbers."
    time_zone: str | None = None
    "The zone of local times, such as Europe/Berlin."


class RecordFile(TimedDataFile):
    """The ``[data]`` table of a record in time."""

    heading = "Record"
    value: str | None = None
    "Column of loads, stresses or elevations; needed if there are several."
    time: str | list[str] | None = None
    "Column of times, or DATE,HOUR for two."
    step: str | None = None
    "Time between values, such as 0.25s or 15h."
    missing: Annotated[list[str], BeforeValidator(_as_list)] = []
    "A number or a word that stands for no reading, such as -9999 or MM. Repeatable."

    def variable(self) -> str | None:
        return self.value


class SampledFile(RecordFile):
    """The ``[data]`` table of an evenly sampled record."""

    detrend: bool = False
    "Take out a straight drift first."


class PartKeys(Section):
    """A stress field as the member: its file, and the arguments of `StressField.read`."""

    field: InputPath | None = None
    name: str | None = None
    components: str | None = None
    thickness: float | None = None
    copies: int | None = None


class Questions(Section):
    """What to ask of a fit, whether it is new or saved."""

    heading = "Questions"

    def put_to(self, fit: "SavedFit") -> "Answer":
        """The fit's answer. Unless a subclass says otherwise, each key is an argument of it."""
        return fit.answer(**self.model_dump(exclude_none=True))


class MaximumQuestions(Questions):
    """The ``[ask]`` table for the largest load."""

    return_period: list[str] | str | None = None
    "Give the level exceeded once in each of these periods on average, such as 10y,100y."
    life: list[str] | str | None = None
    "Periods whose largest load is wanted, such as 1d,75y."
    load: list[float] | float = []
    "Give the probability that this load is exceeded in each life. Repeatable."
    probability: list[float] | float = []
    "Give the design load that is exceeded with this probability in each life. Repeatable."


class Sampler(Section):
    """The ``[sampler]`` table."""

    heading = "Sampling"
    seed: int | None = None
    "The same seed gives the same result."
    draws: int | None = None
    "Draws per chain; 1,000 unless the run needs more."
    tune: int | None = None
    "Tuning steps per chain."
    chains: int | None = None
    "Number of chains; 4 unless given."
    target_accept: float | None = None
    "Raise it towards 1 against divergences."
    time_limit: float | None = None
    "Seconds after which sampling is given up; 900 unless given."
