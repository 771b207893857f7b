"""Figures and method text of a load analysis by Bhattacharya's method."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from bayes_extremes.loads.internal import PaperAnswer
from bayes_extremes.report import _style as style
from bayes_extremes.report._style import BLUE, ORANGE, Chart

_DOT = {"markersize": 5, "alpha": 0.9}


def plot_paper_fits(answer: PaperAnswer, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """The paper's Figure 4: the base period's largest load on Gumbel and on Frechet paper.

    Parameters
    ----------
    answer
        From `paper.analyse`.
    axes
        Two axes, or one if there is no Frechet fit; by default those of a new figure.

    Returns
    -------
    list of matplotlib.axes.Axes
        The axes drawn on.
    """
    record, table = answer.details.record, answer.details.marginal
    distributions = [
        distribution for distribution in (answer.gumbel, answer.frechet) if distribution is not None
    ]
    panels = style.panels(axes, len(distributions))
    reduced = -np.log(-np.log(table.maximum))
    ends = reduced[[0, -1]]
    for ax, distribution in zip(panels, distributions, strict=True):
        style.dots(ax, record.sign * table.levels, reduced, **_DOT)
        ax.plot(record.sign * distribution.quantile(np.exp(-np.exp(-ends))), ends, color=BLUE)
        ax.set_title(
            f"{type(distribution).__name__}: R² {distribution.r_squared:.3f}", fontsize="medium"
        )
        ax.set(xlabel=style.axis_label(record.name, record.unit), ylabel="-log(-log F)")
        if distribution is answer.frechet:
            style.log_x(ax)
            if table.levels[-1] < 10 * table.levels[0]:
                ticks = np.geomspace(table.levels[0], table.levels[-1], 4)
                ax.set_xticks([float(f"{tick:.3g}") for tick in ticks])
    return panels


def _dependence(answer: PaperAnswer, axes: Sequence[Axes]) -> None:
    (left, right), dependence = style.panels(axes, 2), answer.details.dependence
    assert dependence is not None
    scales = dependence.scales[: 4 * dependence.window]
    left.plot(np.arange(1, scales.size + 1), scales, color=BLUE)
    style.dots(left, dependence.window, dependence.scale, color=ORANGE, **_DOT)
    left.set(xlabel="Window (values)", ylabel="Scale of fluctuation (values)")
    style.dots(right, dependence.exceedance, dependence.runs, label="Runs", **_DOT)
    style.dots(right, dependence.exceedance, dependence.blocks, marker="x", mew=1, label="Blocks")
    if dependence.fit is not None:
        q = np.linspace(0, dependence.exceedance.max(), 100)
        right.plot(q, dependence.fit(q), color=BLUE, label="Equation 38")
    style.dots(right, 0, answer.theta, color=ORANGE, **_DOT)
    right.set(xlabel="Share beyond the threshold", ylabel="theta", ylim=(0, 1.05))
    style.legend(right)


def _moments(answer: PaperAnswer, axes: Sequence[Axes]) -> None:
    assert answer.details.moments is not None and answer.cox is not None
    hours, *moments = answer.details.moments
    curves = {"Mean": answer.cox.mean(hours), "Variance": answer.cox.variance(hours)}
    for ax, seen, name in zip(style.panels(axes, 2), moments, curves, strict=True):
        style.dots(ax, hours, seen)
        ax.plot(hours, curves[name], color=BLUE)
        ax.set(xlabel="Window (hours)", ylabel=f"{name} of the expected count")


def charts(answer: PaperAnswer) -> list[Chart]:
    """The figures of the report."""
    title = f"The severest load in {answer.details.base_text}, under independence"
    caption = "A law fits if the points follow its line. The results extend the Gumbel line."
    count = 1 + (answer.frechet is not None)
    figures = [Chart(title, caption, lambda axes: plot_paper_fits(answer, axes), count)]
    if answer.details.dependence is not None:
        caption = "The orange points are the values adopted."
        title = "Run length and extremal index"
        figures.append(Chart(title, caption, lambda axes: _dependence(answer, axes), 2))
    if answer.details.moments is not None:
        caption = "The points are from the record, and the lines are equations 40 and 41."
        figures.append(Chart("Arrivals", caption, lambda axes: _moments(answer, axes), 2))
    return figures


def method(answer: PaperAnswer) -> list[str]:
    """How the numbers were found."""
    if answer.cox is None:
        arrivals = "the fixed number of values in that time"
    else:
        process = "log-Gaussian Cox" if answer.cox.sigma else "Poisson"
        arrivals = f"the number of events, which arrive as a {process} process"
    return [
        "This is the method of Bhattacharya, with his equation 41 corrected. At each level, the "
        "probability that one load does not pass it has a Beta posterior (equations 32 and 33). "
        f"The severest load in {answer.details.base_text} follows by averaging over that "
        f"posterior and {arrivals} (34). A Gumbel line is fitted to the result (42), and moved for "
        "the extremal index and the length of the life (43).",
        "The line is then taken as exact. The sd and quantiles describe the scatter of the "
        "severest load about it, and not how little a short record says of its slope or its form.",
    ]
