"""The results of one analysis, in the form that terminal, JSON and report all draw on."""

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Protocol

import numpy as np

from bayes_extremes.inference._display import Table, as_html
from bayes_extremes.inference._estimates import Estimate
from bayes_extremes.inference._warnings import CodedWarning, Warned

SUMMARY_FORMAT = 1


class Fitted(Warned, Protocol):
    """What an answer needs of the fit behind it."""

    def facts(self) -> dict[str, str]: ...
    def summary(self) -> dict[str, Any]: ...
    def parameter_table(self) -> Table: ...
    def to_bytes(self) -> bytes: ...


def listed(given: Any) -> list[Any]:
    """A list from one value, an iterable, or text with commas."""
    if isinstance(given, str):
        return [part for part in given.split(",") if part.strip()]
    return list(given) if isinstance(given, Iterable) else [given]


def _strict(value: Any) -> Any:
    """Plain JSON types, with null for whatever is not finite."""
    if isinstance(value, Estimate):
        value = value.as_dict()
    if isinstance(value, Mapping):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Answer(ABC):
    """The results of one analysis. Print it, take its `summary`, or pass it to `write_report`."""

    kind: ClassVar[str]
    title: ClassVar[str]
    fit: Fitted | None

    @abstractmethod
    def _results(self) -> dict[str, Any]:
        """This analysis's own keys of ``summary.json``."""

    @abstractmethod
    def tables(self) -> list[Table]:
        """What the engineer asked for."""

    def _own_warnings(self) -> list[CodedWarning]:
        return []

    def files(self) -> dict[str, str]:
        """Any text files for ``--out``, besides the report and the summary."""
        return {}

    def facts(self) -> dict[str, str]:
        return self.fit.facts() if self.fit else {}

    @property
    def converged(self) -> bool:
        """Whether every fit behind the answer converged."""
        return all(item.code != "not-converged" for item in self.warnings)

    @property
    def warnings(self) -> tuple[CodedWarning, ...]:
        """Those of the fit, then those of the questions asked."""
        inherited = self.fit.warnings if self.fit else ()
        return tuple(dict.fromkeys([*inherited, *self._own_warnings()]))

    def parameter_tables(self) -> list[Table]:
        return [self.fit.parameter_table()] if self.fit else []

    def summary(self) -> dict[str, Any]:
        """The content of ``summary.json``."""
        content: dict[str, Any] = {"format": SUMMARY_FORMAT, "analysis": self.kind}
        content["warnings"] = [{"code": w.code, "message": w.message} for w in self.warnings]
        if self.fit is not None:
            content |= self.fit.summary()
        return _strict(content | self._results())

    def to_json(self) -> str:
        """The text of ``summary.json``."""
        return json.dumps(self.summary(), indent=2, allow_nan=False) + "\n"

    def _repr_html_(self) -> str:
        return as_html(self.tables(), self.warnings)

    def __repr__(self) -> str:
        parts = [*self.tables(), *(f"Warning {item}" for item in self.warnings)]
        return "\n\n".join(map(str, parts))
