"""A batch's items side by side: a table, a CSV file and the index page."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from bayes_extremes import tables
from bayes_extremes.inference.internal import (
    SECONDS_PER_YEAR,
    SUMMARY_FORMAT,
    Digits,
    Estimate,
    Table,
    by_decimals,
    by_figures,
    labelled,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

type Result = dict[str, float] | float | None  # an estimate with its interval, or one number

_MOST_DRAWN = 200
_ENDS = ("median", "lower", "upper")
_WIDE_RANGING = (
    "probability",
    "failure",
    "characteristic life",
    "Miner",
    "life",
    "predictive life",
)
_MEASURED = r"\b(value by|strength|level,|load|range)"
_FATIGUE_LIFE = {
    "life_years": "life in years",
    "design_years": "predictive life in years",
    "remaining_years": "remaining years",
    "damage": "Miner's sum",
}


def _span(row: dict[str, Any], key: str) -> str:
    return tables.duration_text(row.get(f"{key}_seconds") or row[f"{key}_years"] * SECONDS_PER_YEAR)


def _headlines(summary: dict[str, Any]) -> Iterator[tuple[str, Result]]:
    """What was asked, then the parameters: each a number or an estimate, under its label."""
    for name in ("characteristic", "design"):
        if (value := summary.get("code", {}).get(name)) is not None:
            yield f"{name} value by {summary['code']['name']}", value
    for row in summary.get("predictions", ()):
        keys: tuple[str, ...] = ("length", "width", "depth", "loading", "batch")
        keys = ("field", "batch") if "field" in row else keys
        member = ", ".join(f"{key} {row[key]}".removesuffix(".0") for key in keys if row.get(key))
        if row["length"] is None:
            member = member.replace("loading uniform", "as tested")
        yield f"predictive 5 % strength, {member}", row["strength"]["quantiles"]["0.05"]
        yield f"characteristic strength, {member}", row["characteristic"]
        for item in row.get("fractiles", ()):
            share = f"{100 * item['probability']:g} % strength"
            yield f"predictive {share}, {member}", item["predictive"]
            if confidence := item["confidence"]:
                yield f"{share} at {100 * confidence:g} % confidence, {member}", item["lower_bound"]
        if "stress" in row:
            yield f"failure probability at {row['stress']:g}, {member}", row["failure_probability"]
    for row in summary.get("return_levels", ()):
        yield f"return level, {_span(row, 'period')}", row.get("level", row.get("load"))
    for row in summary.get("maxima", ()):
        life, share = _span(row, "life"), "0.05" if summary["data"].get("minima") else "0.95"
        yield f"predictive {float(share):.0%} load in {life}", row["load"]["quantiles"][share]
        for item in row.get("exceedance", ()):
            yield f"probability of passing {item['load']:g} in {life}", item["probability"]["mean"]
        for item in row.get("design_loads", ()):
            yield f"design load at {item['probability']:g} in {life}", item["load"]
    for row in summary.get("lives", ()):
        stress = row.get("range", row.get("amplitude"))
        yield f"characteristic life at {stress:g}", row["characteristic"]
    for row in summary.get("strengths", ()):
        yield f"characteristic strength at {row['cycles']:g} cycles", row["characteristic"]
    for key, label in _FATIGUE_LIFE.items():
        if summary.get(key) is not None:
            yield label, summary[key]
    for row in summary.get("service", ()):
        yield f"Miner's sum in {_span(row, 'life')}", row["damage"]
    for row in summary.get("equivalent", ()):
        period = f" in {_span(row, 'life')}" if row.get("life_years") else ""
        yield f"equivalent range{period}, slope {row['slope']:g}", row["range"]
    for key in ("largest_range", "total_cycles"):
        if key in summary:
            yield key.replace("_", " "), summary[key]
    yield from summary.get("parameters", {}).items()


def _heading(label: str) -> str:
    """A label as it is shown. Files keep their key, which could pass for a code's value."""
    return label.replace("characteristic strength, ", "estimated 5 % fractile, ")


def _as_text(cell: object) -> object:
    """Keep a spreadsheet from running a user's text as a formula."""
    risky = isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@＝＋－＠")
    return f"'{cell}" if risky else cell


def _end(value: Result, end: str) -> float | None:
    return value[end] if isinstance(value, dict) else value


def _column(label: str, values: Sequence[Result]) -> list[str]:
    """One result of every item, in one style. An end that the summary lacks is unlimited."""
    shown = [
        Estimate(0.0, 0.0, *(math.inf if value[end] is None else value[end] for end in _ENDS))
        if isinstance(value, dict)
        else value
        for value in values
    ]
    write = (by_figures if label.startswith(_WIDE_RANGING) else by_decimals)(shown)
    if label == "total cycles":
        write = Digits(figures=12, decimals=1)
    return [
        write.bracketed(x) if isinstance(x, Estimate) else "" if x is None else write(x)
        for x in shown
    ]


@dataclass(frozen=True)
class Outcome:
    """One item: its ``summary.json`` and where its files lie, or else why it failed."""

    name: str
    summary: dict[str, Any] | None = None
    folder: str | None = None
    files: tuple[str, ...] = ()
    error: str | None = None

    @property
    def warnings(self) -> list[dict[str, str]]:
        """Each has a code and a message."""
        return self.summary["warnings"] if self.summary else []

    @property
    def codes(self) -> str:
        """The codes of its warnings."""
        return " ".join(dict.fromkeys(item["code"] for item in self.warnings))

    @property
    def status(self) -> str:
        """``done``, ``not-converged`` or ``failed``."""
        if self.summary is None:
            return "failed"
        return "not-converged" if "not-converged" in self.codes else "done"

    def unit_of(self, label: str) -> str:
        """The unit of a result that is a load or a strength, if the summary has it."""
        data = (self.summary or {}).get("data", {})
        if label.startswith(_WIDE_RANGING) or not re.search(_MEASURED, label):
            return ""
        return data.get("stress_unit") or data.get("strength_unit") or data.get("unit") or ""

    @cached_property
    def results(self) -> dict[str, Result]:
        """The numbers to compare."""
        return dict(_headlines(self.summary or {}))


@dataclass(frozen=True)
class Comparison:
    """All the items of a batch, in the order given."""

    model_file: str
    items: Sequence[Outcome]

    @cached_property
    def _labels(self) -> dict[str, bool]:
        """Each result's label, and whether it has an interval."""
        return {k: isinstance(v, dict) for item in self.items for k, v in item.results.items()}

    @property
    def headline(self) -> str:
        """How many items ran, and the range of their first result, in one sentence."""
        done = sum(item.status == "done" for item in self.items)
        text = f"{done:,} of {len(self.items):,} items finished"
        label = next(iter(self._labels), "")
        ends = [(_end(item.results.get(label), "median"), item) for item in self.items]
        ranked = sorted(((x, item) for x, item in ends if x is not None), key=lambda pair: pair[0])
        if not ranked:
            return f"{text}."
        extremes = [ranked[0], ranked[-1]]
        low, high = (
            f"{value} {item.unit_of(label)}".strip() + f" at {item.name}"
            for value, (_, item) in zip(
                _column(label, [x for x, _ in extremes]), extremes, strict=True
            )
        )
        spread = f"runs from {low} to {high}" if len(ranked) > 1 else f"is {low}"
        name, _, condition = _heading(label).partition(", ")
        return f"{text}; the {name}{f' ({condition})' * bool(condition)} {spread}."

    def _with_unit(self, label: str) -> str:
        units = {item.unit_of(label) for item in self.items if item.summary}
        return labelled(_heading(label), units.pop() if len(units) == 1 else None)

    def table(self, most: int) -> Table:
        """The first results of each item."""
        labels = list(self._labels)[:most]
        cells = [_column(k, [item.results.get(k) for item in self.items]) for k in labels]
        rows = [
            [item.name, *own, item.error or item.codes]
            for item, *own in zip(self.items, *cells, strict=True)
        ]
        note = "Medians, with 95 % intervals in brackets. comparison.csv has every result."
        columns = ["Item", *map(self._with_unit, labels), "Warnings or error"]
        return Table("Comparison", columns, rows, note)

    def csv(self) -> str:
        """One row per item. An estimate takes three columns."""
        columns = [(k, end) for k, wide in self._labels.items() for end in _ENDS[: 1 + 2 * wide]]
        names = [k if end == "median" else f"{k} {end}" for k, end in columns]
        rows: list[list[object]] = [["item", "status", *names, "warnings", "error", "folder"]]
        for item in self.items:
            values = [_end(item.results.get(k), end) for k, end in columns]
            rows.append([item.name, item.status, *values, item.codes, item.error, item.folder])
        text = io.StringIO()
        csv.writer(text).writerows(map(_as_text, row) for row in rows)
        return text.getvalue()

    def summary(self) -> dict[str, object]:
        """The content of the batch's ``summary.json``."""
        keys = ("name", "status", "error", "folder", "warnings", "results")
        return {
            "format": SUMMARY_FORMAT,
            "analysis": "batch",
            "warnings": [
                {"code": warning["code"], "message": f"{item.name}: {warning['message']}"}
                for item in self.items
                for warning in item.warnings
            ],
            "items": [{key: getattr(item, key) for key in keys} for item in self.items],
        }

    def _draw(self, label: str, ax: "Axes") -> None:
        from bayes_extremes.report import _style as style

        rows: list[Any] = [
            (*(_end(item.results.get(label), end) for end in _ENDS), item.name)
            for item in self.items
        ]
        rows = sorted(row for row in rows if None not in row)[-_MOST_DRAWN:]
        ax, places = style.panel(ax), range(len(rows))
        ax.figure.set_figheight(1.0 + 0.18 * len(rows))  # type: ignore[union-attr]
        ax.hlines(places, [row[1] for row in rows], [row[2] for row in rows], color=style.BLUE)
        style.dots(ax, [row[0] for row in rows], places, color=style.BLUE, alpha=1, markersize=5)
        ax.set_yticks(places, [style.plain(row[3][:40]) for row in rows])
        ax.set(xlabel=style.plain(self._with_unit(label)), ylim=(-0.7, len(rows) - 0.3))

    def page(self) -> str:
        """The text of ``index.html``."""
        from bayes_extremes.report._page import fill
        from bayes_extremes.report._style import Chart

        charts = []
        for label, has_interval in list(self._labels.items())[:1]:
            shown = "The median and its 95 % interval" if has_interval else "Each item's value"
            caption = f"{shown}, for at most the {_MOST_DRAWN} largest."
            charts.append(Chart(label[0].upper() + label[1:], caption, partial(self._draw, label)))
        content = {"items": self.items, "comparison": self.table(most=4), "charts": charts}
        content["headline"] = self.headline
        return fill("index.html", title=f"{self.model_file}: {len(self.items)} items", **content)
