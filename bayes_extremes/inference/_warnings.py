"""Coded warnings: the way a result says that the data cannot fully answer."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol


class AnalysisWarning(UserWarning):
    """The category under which a `CodedWarning` is raised in Python."""


@dataclass(frozen=True)
class CodedWarning:
    """Something to know before using a result.

    Attributes
    ----------
    code
        A stable name for scripts, such as ``not-converged``.
    message
        The cause and the remedy, for people.
    """

    code: str
    message: str

    def __str__(self) -> str:
        return f"[{self.code}] {self.message}"


class Warned(Protocol):
    """Anything that carries coded warnings."""

    @property
    def warnings(self) -> tuple[CodedWarning, ...]: ...


def announce(notes: Iterable[CodedWarning]) -> None:
    """Raise each as an `AnalysisWarning`, pointing at the caller's own line."""
    package = str(Path(__file__).parents[1])
    for note in notes:
        warnings.warn(str(note), AnalysisWarning, skip_file_prefixes=(package,))
