"""Figures and method text of a network's analysis."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Estimate
from bayes_extremes.loads import NetworkAnswer
from bayes_extremes.loads.internal import span_text
from bayes_extremes.report import _style as style
from bayes_extremes.report._style import BLUE, GREY, ORANGE, Chart

_MOST_LABELS = 40


def _intervals(ax: Axes, at: Sequence[float], levels: Sequence[Estimate], **look: object) -> None:
    median, lower, upper = np.reshape([[x.median, x.lower, x.upper] for x in levels], (-1, 3)).T
    few = len(at) <= _MOST_LABELS
    sizes = {"markersize": 4 if few else 1.5, "elinewidth": 1.2 if few else 0.3}
    ax.errorbar(at, median, [median - lower, upper - median], fmt="o", **sizes, **look)  # type: ignore[arg-type]


def plot_sites(answer: NetworkAnswer, ax: Axes | None = None) -> Axes:
    """Each site's level for the longest return period, alone and pooled, with 95 % intervals.

    Parameters
    ----------
    answer : NetworkAnswer
        The results to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If the answer has no return period.
    """
    asked, sites = answer.details
    if not asked.periods:
        raise InputError("This answer has no return levels to draw. Ask for a return period.")
    ax, longest = style.panel(ax), int(np.argmax(asked.periods))
    names = sorted(sites, key=lambda name: sites[name].levels[longest].median)
    ordered = [sites[name] for name in names]
    alone = {i - 0.15: site.alone[longest] for i, site in enumerate(ordered) if site.alone}
    _intervals(ax, list(alone), list(alone.values()), color=GREY, alpha=0.6, label="Alone")
    pooled = [site.levels[longest] for site in ordered]
    _intervals(ax, [i + 0.15 for i in range(len(names))], pooled, color=BLUE, label="Pooled")
    if len(names) <= _MOST_LABELS:
        labels = [style.plain(name[:20]) for name in names]
        ax.set_xticks(range(len(names)), labels, rotation=60, ha="right", rotation_mode="anchor")
    else:
        ax.set_xlabel("Sites, in order of their level")
    if 0 < 10 * pooled[0].lower < pooled[-1].median and all(x.lower > 0 for x in alone.values()):
        ax.set_yscale("log")
    what = f"Level for {span_text(asked.periods[longest])}"
    ax.set_ylabel(style.axis_label(what, answer.fit.model.data.unit))
    style.legend(ax, loc="upper left")
    return ax


def _plot_estimates(answer: NetworkAnswer, ax: Axes) -> None:
    data = answer.fit.model.data
    shape, spread = (layer.estimate for layer in data.evidence.layers.values())
    ax = style.panel(ax)
    style.dots(ax, np.exp(spread), shape, color=BLUE, markersize=5)
    for name, x, y in zip(data.sites, np.exp(spread), shape, strict=True):
        if any(w.code == "does-not-belong" for w in answer.details.sites[name].warnings):
            style.dots(ax, [x], [y], color=ORANGE, markersize=6, alpha=1)
            ax.annotate(style.plain(name), (x, y), (4, 4), textcoords="offset points")
    mean = answer.fit.parameters["shape_mean"]
    ax.axhspan(mean.lower, mean.upper, color=BLUE, alpha=0.12, linewidth=0)
    ax.set(xlabel=style.axis_label("Spread", data.unit), ylabel="Shape")
    style.log_x(ax)


def charts(answer: NetworkAnswer) -> list[Chart]:
    """The figures of the report."""
    levels = Chart(
        "Sites, alone and pooled",
        "Points are posterior medians and bars are 95 % intervals.",
        lambda ax: plot_sites(answer, ax),
    )
    estimates = Chart(
        "What each record shows by itself",
        "Each point is one site's own estimate, and most of their scatter is chance. The band is "
        "the 95 % interval of the mean shape. A site that does not belong is named.",
        lambda ax: _plot_estimates(answer, ax),
    )
    return [levels, estimates] if answer.details.asked.periods else [estimates]


def method(answer: NetworkAnswer) -> list[str]:
    """How the numbers were found."""
    return [
        "Each record gives an estimate of its tail's shape and spread. A hierarchical model, "
        "sampled with the No-U-Turn sampler, learns how much the sites differ in each. Storms that "
        "strike many sites give their estimates a common error, whose size is measured from the "
        "records. Any site may be one that does not belong.",
        "Each site's own peaks or maxima are then fitted, with its own level, rate and seasons, "
        "under the priors that the other sites give it. The results average over a generalised "
        "Pareto or extreme-value tail and one of Weibull type. Alone is the default fit of that "
        "record by itself.",
        "Intervals cover the uncertainty of the parameters. They do not cover a kind of storm that "
        "no site has seen, or loads that change in future. A year is 365.25 days.",
    ]
