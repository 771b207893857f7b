"""Flags that several commands share."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from cyclopts import Parameter

from bayes_extremes.errors import InputError

File = Annotated[Path, Parameter(allow_leading_hyphen=True)]  # "-" is standard input


def given(flags: Any) -> dict[str, Any]:
    """The flags of a group that were given."""
    return {name: value for name, value in asdict(flags).items() if value is not None}


@Parameter(name="*", group="Reading")
@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read a file, where it does not say itself."""

    sheet: str | None = None
    "Sheet of a workbook."
    decimal: Literal[".", ","] | None = None
    "The decimal mark."
    encoding: str | None = None
    "Text encoding, such as cp1252."


@Parameter(name="*", group="Reading")
@dataclass(frozen=True, kw_only=True)
class Clock:
    """How to read times, where they do not say themselves."""

    day_first: bool = False
    "03/04/2020 is in April."
    month_first: bool = False
    "03/04/2020 is in March."
    time_unit: str | None = None
    "The unit of times that are plain numbers."
    time_zone: str | None = None
    "The zone of local times, such as Europe/Berlin."

    def keywords(self) -> dict[str, Any]:
        """As a model file has them."""
        if self.day_first and self.month_first:
            raise InputError("--day-first and --month-first contradict each other. Give one.")
        order = self.day_first if self.day_first or self.month_first else None
        return {"day_first": order, "time_unit": self.time_unit, "time_zone": self.time_zone}


@Parameter(name="*", group="Questions")
@dataclass(frozen=True, kw_only=True)
class Ask:
    """What to compute."""

    return_period: str | None = None
    "Such as 10y,100y."
    life: str | None = None
    "Periods whose largest load is wanted, such as 1d,75y."
    load: list[float] | None = None
    "Give the probability that each life passes this load. Repeatable."
    probability: list[float] | None = None
    "Give the design load that each life passes with this probability. Repeatable."


@Parameter(name="*", group="Questions")
@dataclass(frozen=True, kw_only=True)
class AskWithTrend(Ask):
    """What to compute, with a trend too."""

    start: str | None = None
    "With a trend in time, when the life begins; the record's end unless given."
    covariate_value: list[float] | None = None
    "The covariate during the life. Give it twice for its start and end."

    def keywords(self) -> dict[str, Any]:
        """As a model file has them."""
        return {name.removesuffix("_value"): value for name, value in given(self).items()}


@Parameter(name="*", group="Record")
@dataclass(frozen=True, kw_only=True)
class Sampled:
    """An evenly sampled record."""

    time: str | None = None
    "Column of times."
    step: str | None = None
    "Time between samples, such as 0.25s."
    missing: list[float] | None = None
    "A code for a missing value, such as -9999. Repeatable."
    detrend: bool = False
    "Take out a straight drift first."


@Parameter(name="*", group="Sampling")
@dataclass(frozen=True, kw_only=True)
class Sampling:
    """Settings of the sampler."""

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


@Parameter(name="*", group="Output")
@dataclass(frozen=True, kw_only=True)
class Output:
    """Where the results go."""

    out: Path | None = None
    "Folder for report.html, summary.json and fit.nc."
    json: bool = False
    "Print only the summary, as JSON."


def pairs(items: Iterable[str], flag: str, example: str) -> dict[str, str]:
    """Read ``name=value`` items."""
    found: dict[str, str] = {}
    for item in items:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and value) or name in found:
            raise InputError(f"Cannot read {item!r} in {flag}. Name each once, as in {example}.")
        found[name] = value
    return found


def priors(items: Iterable[str]) -> dict[str, str]:
    """Read the ``--prior`` flags."""
    return pairs(items, "--prior", "'name=Normal(mu=0, sigma=1)'")


def members(items: Iterable[str]) -> list[dict[str, str]]:
    """Read the ``--predict`` flags."""
    return [pairs(item.split(","), "--predict", "length=72,width=24") for item in items]
