"""What the case studies share: the bundled data, Markdown tables, and a page of results."""

import textwrap
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path

from matplotlib.figure import Figure

import bayes_extremes as bx

DATA = Path(str(files("bayes_extremes") / "data"))
RESULTS = Path(__file__).resolve().parent / "results"


def markdown_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def with_interval(estimate: bx.Estimate, digits: int = 0) -> str:
    """The posterior median, and the 95 % interval in brackets."""
    values = estimate.median, estimate.lower, estimate.upper
    return "{} ({} to {})".format(*(f"{value:.{digits}f}" for value in values))


def codes(found: Iterable[bx.inference.CodedWarning]) -> str:
    return ", ".join(dict.fromkeys(f"`{item.code}`" for item in found)) or "none"


@dataclass(frozen=True)
class Page:
    """Results in Markdown, printed as they come."""

    name: str
    blocks: list[str] = field(default_factory=list)

    def _add(self, block: str) -> None:
        self.blocks.append(block)
        print(block, end="\n\n", flush=True)

    def heading(self, title: str, level: int = 2) -> None:
        self._add(f"{'#' * level} {title}")

    def text(self, paragraph: str) -> None:
        self._add(textwrap.fill(paragraph, 100, break_on_hyphens=False))

    def table(self, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
        self._add(markdown_table(header, rows))

    def checks(self, fits: Mapping[str, bx.inference.Fit]) -> None:
        rows = [[name, fit.diagnostics, codes(fit.warnings)] for name, fit in fits.items()]
        self.table(["Fit", "Sampling", "Warnings"], rows)

    def figure(self, figure: Figure, name: str, description: str) -> None:
        file = f"{self.name}-{name}.png"
        figure.savefig(RESULTS / file, dpi=90)
        self._add(f"![{description}]({file})")


@contextmanager
def results_page(name: str, title: str) -> Iterator[Page]:
    """Write results/NAME.md if the study finishes. The study lists its warnings on the page."""
    RESULTS.mkdir(exist_ok=True)
    page = Page(name)
    page.heading(title, level=1)
    page.text(
        f"Written by `python case_studies/{name}.py`. An estimate with brackets is a posterior "
        "median and its 95 % interval."
    )
    with warnings.catch_warnings(action="ignore", category=bx.AnalysisWarning):
        yield page
    (RESULTS / f"{name}.md").write_text("\n\n".join(page.blocks) + "\n", encoding="utf-8")
