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


def listed(given: object) -> list[Any]:
    """A list from one value, an iterable, or text with commas."""
    if isinstance(given, str):
        return [part for part in given.split(",") if part.strip()]
    return list(given) if isinstance(given, Iterable) else [given]


def _strict(value: object) -> object:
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
    """The results of one analysis. Print it, take its `summary`, or pass it to `write_report`.

    An answer comes from a fit's ``answer`` method, or from a function that needs no fit.

    Attributes
    ----------
    kind
        The analysis's name in ``summary.json``.
    title
        The heading of its report.
    fit
        The fit behind it, or None.
    """

    kind: ClassVar[str]
    title: ClassVar[str]
    fit: Fitted | None

    @abstractmethod
    def _results(self) -> dict[str, Any]:
        """This analysis's own keys of ``summary.json``."""

    @abstractmethod
    def tables(self) -> list[Table]:
        """Lay out the results that were asked for.

        Returns
        -------
        list of Table
            Each has a ``title``, ``columns``, ``rows`` of text and a ``note``, and prints.
        """

    def _own_warnings(self) -> list[CodedWarning]:
        return []

    def files(self) -> dict[str, str]:
        """Give the text files that ``--out`` writes besides the report and the summary.

        Returns
        -------
        dict of str to str
            Each file's content under its name.
        """
        return {}

    def facts(self) -> dict[str, str]:
        """Describe the data and options in words.

        Returns
        -------
        dict of str to str
            A text under each heading.
        """
        return self.fit.facts() if self.fit else {}

    @property
    def headline(self) -> str:
        """The answer in one plain sentence, which opens the report; empty if there is none."""
        return ""

    @property
    def converged(self) -> bool:
        """Whether every fit behind the answer converged."""
        return all(warning.code != "not-converged" for warning in self.warnings)

    @property
    def warnings(self) -> tuple[CodedWarning, ...]:
        """The warnings of the fit, then those of the questions asked."""
        inherited = self.fit.warnings if self.fit else ()
        return tuple(dict.fromkeys([*inherited, *self._own_warnings()]))

    def parameter_tables(self) -> list[Table]:
        """Lay out the estimates of the parameters.

        Returns
        -------
        list of Table
            One table for each fit behind the answer.
        """
        return [self.fit.parameter_table()] if self.fit else []

    def summary(self) -> dict[str, Any]:
        """Give the results for programs.

        Returns
        -------
        dict
            The content of ``summary.json`` in plain types, with None for what is not finite.
        """
        content: dict[str, object] = {"format": SUMMARY_FORMAT, "analysis": self.kind}
        content["warnings"] = [{"code": w.code, "message": w.message} for w in self.warnings]
        if self.fit is not None:
            content |= self.fit.summary()
        return {key: _strict(value) for key, value in (content | self._results()).items()}

    def to_json(self) -> str:
        """Write the `summary` as JSON.

        Returns
        -------
        str
            The text of ``summary.json``.
        """
        return json.dumps(self.summary(), indent=2, allow_nan=False) + "\n"

    def _repr_html_(self) -> str:
        return as_html(self.tables(), self.warnings, self.headline)

    def __repr__(self) -> str:
        parts = [
            self.headline,
            *self.tables(),
            *(f"Warning {warning}" for warning in self.warnings),
        ]
        return "\n\n".join(filter(None, map(str, parts)))
