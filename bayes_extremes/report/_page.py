"""The self-contained HTML page."""

import base64
import importlib
import io
import threading
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure

from bayes_extremes._kinds import ANSWERS
from bayes_extremes.errors import unknown_name
from bayes_extremes.inference.internal import Answer, Fit, Table, versions, write_files
from bayes_extremes.report._margins import POINTS_PER_INCH, fit_margins
from bayes_extremes.report._posterior import chain_charts, prior_charts
from bayes_extremes.report._style import Chart, lay_out

# Matplotlib's settings belong to the whole process, so threads take turns to draw.
_drawing = threading.Lock()
_SETTINGS: Any = {
    "font.size": 9.5,
    "svg.hashsalt": "bayes-extremes",
    "savefig.format": "svg",  # so that the layout measures text as the page will show it
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
}


def _image(chart: Chart) -> str:
    """The figure as a data address. Inside an ``img``, SVG can run and fetch nothing."""
    svg = io.BytesIO()
    with _drawing, matplotlib.rc_context(_SETTINGS):
        figure = Figure(dpi=POINTS_PER_INCH)
        axes = lay_out(figure, chart.panels or 1)
        if chart.rows:
            figure.set_figheight(0.8 + 0.3 * chart.rows)
        chart.draw(axes if chart.panels else axes[0])
        fit_margins(figure, axes)
        figure.savefig(svg, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def _sampler_table(fit: Fit) -> Table:
    diagnostics = fit.diagnostics
    checks = [
        ["Largest R-hat", f"{diagnostics.rhat_max:.3f}", "at most 1.01"],
        ["Fewest effective draws, bulk", f"{diagnostics.ess_bulk_min:,.0f}", "at least 400"],
        ["Fewest effective draws, tails", f"{diagnostics.ess_tail_min:,.0f}", "at least 400"],
        ["Divergences", str(diagnostics.divergences), "none"],
    ]
    note = f"{diagnostics.chains} chains of {diagnostics.draws:,} draws, seed {fit.seed}."
    return Table("Diagnostics", ["Check", "Found", "Required"], checks, note)


def _prior_table(fit: Fit) -> Table:
    priors = [[name, str(prior)] for name, prior in fit.model.priors.items()]
    return Table("Priors", ["Parameter", "Prior"], priors)


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("bayes_extremes.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )


def fill(template: str, **content: object) -> str:
    """A page from one of the templates. Whatever is filled in is escaped."""
    return _templates().get_template(template).render(**content, versions=versions(), image=_image)


def render(answer: Answer) -> str:
    """The page's text. The module named after the analysis supplies its charts and method."""
    if answer.kind not in ANSWERS:
        raise unknown_name("kind of answer", answer.kind, ANSWERS)
    subject = importlib.import_module(f"bayes_extremes.report._{answer.kind}")
    fit = answer.fit if isinstance(answer.fit, Fit) else None
    return fill(
        "report.html",
        title=answer.title,
        headline=answer.headline,
        warnings=sorted(answer.warnings, key=lambda warning: warning.code != "not-converged"),
        results=answer.tables(),
        charts=subject.charts(answer),
        parameters=answer.parameter_tables(),
        fit=fit,
        prior_table=fit and _prior_table(fit),
        prior_charts=prior_charts(fit) if fit else [],
        sampler_table=fit and _sampler_table(fit),
        chain_charts=chain_charts(fit) if fit else [],
        method=subject.method(answer),
        facts=answer.facts(),
    )


def write_report(result: Answer | Fit, path: str | PathLike[str]) -> None:
    """Write the results as one self-contained HTML page, with their figures and checks.

    Parameters
    ----------
    result : Answer or Fit
        What ``fit.answer(...)`` or another analysis gave, or a fit for its default answer.
    path : str or path-like
        The file to write. An earlier file survives any failure.

    Raises
    ------
    InputError
        If the file cannot be written.

    Examples
    --------
    >>> import bayes_extremes as bx
    >>> table = "bayes_extremes/data/simulated_sea.csv"
    >>> counted = bx.fatigue.count_record(table, value="elevation_m", time="time_s")
    >>> bx.write_report(counted, "cycles.html")
    """
    page = render(result.answer() if isinstance(result, Fit) else result)
    write_files({Path(path): page.encode()})
