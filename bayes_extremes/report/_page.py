"""The self-contained HTML page."""

import base64
import importlib
import io
import threading
from os import PathLike
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure

from bayes_extremes.inference.internal import Answer, Fit, Table, versions, write_files
from bayes_extremes.report._posterior import posterior_charts
from bayes_extremes.report._style import Chart, lay_out

# Matplotlib's settings belong to the whole process, so threads take turns to draw.
_drawing = threading.Lock()


def _image(chart: Chart) -> str:
    """The figure as a data address. Inside an ``img``, SVG can run and fetch nothing."""
    svg = io.BytesIO()
    with _drawing, matplotlib.rc_context({"font.size": 9.5, "svg.hashsalt": "bayes-extremes"}):
        figure = Figure()
        axes = lay_out(figure, chart.panels or 1)
        chart.draw(axes if chart.panels else axes[0])
        figure.savefig(svg, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def _fit_tables(fit: Fit) -> list[Table]:
    found = fit.diagnostics
    checks = [
        ["Converged", "yes" if found.converged else "NO", ""],
        ["Largest R-hat", f"{found.rhat_max:.3f}", "at most 1.01"],
        ["Fewest effective draws, bulk", f"{found.ess_bulk_min:.0f}", "at least 400"],
        ["Fewest effective draws, tails", f"{found.ess_tail_min:.0f}", "at least 400"],
        ["Divergences", str(found.divergences), "none"],
    ]
    note = f"{found.chains} chains of {found.draws} draws, seed {fit.seed}."
    priors = [[name, str(prior)] for name, prior in fit.model.priors.items()]
    return [
        Table("Diagnostics", ["Check", "Found", "Required"], checks, note),
        Table("Priors", ["Parameter", "Prior"], priors),
    ]


def fill(template: str, **content: Any) -> str:
    """A page from one of the templates. Whatever is filled in is escaped."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bayes_extremes.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return environment.get_template(template).render(**content, versions=versions(), image=_image)


def render(answer: Answer) -> str:
    """The page's text. The module named after the analysis supplies its charts and method."""
    subject = importlib.import_module(f"bayes_extremes.report._{answer.kind}")
    fit = answer.fit
    return fill(
        "report.html",
        title=answer.title,
        warnings=answer.warnings,
        results=answer.tables(),
        charts=subject.charts(answer),
        parameters=answer.parameter_tables(),
        fit_charts=posterior_charts(fit) if fit else [],
        fit_tables=_fit_tables(fit) if fit else [],
        method=subject.method(answer),
        facts=answer.facts(),
    )


def write_report(result: Answer | Fit, path: str | PathLike[str]) -> None:
    """Write one HTML page, for ``fit.answer(...)`` or for a fit with its default answer."""
    page = render(result.answer() if isinstance(result, Fit) else result)
    write_files({Path(path): page.encode()})
