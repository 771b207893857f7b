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
    """A stable code for scripts, and a message for people."""

    code: str
    message: str

    def __str__(self) -> str:
        return f"[{self.code}] {self.message}"


class Warned(Protocol):
    """Anything that carries coded warnings."""

    @property
    def warnings(self) -> tuple[CodedWarning, ...]: ...


def announce(found: Iterable[CodedWarning]) -> None:
    """Raise each as an `AnalysisWarning`, pointing at the caller's own line."""
    package = str(Path(__file__).parents[1])
    for item in found:
        warnings.warn(str(item), AnalysisWarning, skip_file_prefixes=(package,))
