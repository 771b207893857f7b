"""Flags that several commands share."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

from cyclopts import Parameter

from bayes_extremes.errors import InputError


def _given(flags: Any) -> dict[str, Any]:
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

    given = _given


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

    given = _given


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
