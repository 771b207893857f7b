"""Figures and method text of an S-N analysis."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter
from scipy import special, stats

from bayes_extremes.fatigue import SNAnswer
from bayes_extremes.fatigue.internal import SNData, SNPosterior
from bayes_extremes.inference.internal import Fit
from bayes_extremes.report import _style as style
from bayes_extremes.report._style import BLUE, ORANGE, Chart


def plot_sn_curve(fit: Fit[SNData], ax: Axes | None = None, *, probability: float = 0.05) -> Axes:
    """The median and design curves with their 95 % bands, over the tests.

    Parameters
    ----------
    fit : SNFit
        The fit to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    probability : float, default 0.05
        The share of specimens broken on the design curve.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    ax, data, posterior = style.panel(ax), fit.model.data, SNPosterior.of(fit)
    cycles = np.geomspace(data.cycles.min() / 3, data.cycles.max() * 3, 25)
    for share, colour, name in [
        (0.5, BLUE, "Median"),
        (probability, ORANGE, f"{100 * probability:g} % broken"),
    ]:
        curves = np.transpose([posterior.strengths(count, share) for count in cycles])
        style.band(ax, cycles, curves, colour, label=name)
    out = data.runout
    style.dots(ax, data.cycles[~out], data.stress[~out], color="black", label="Broke")
    if out.any():
        look = {"marker": ">", "mfc": "none", "mew": 1, "markersize": 6, "color": "black"}
        style.dots(ax, data.cycles[out], data.stress[out], **look, label="Ran out")
    ax.set(xscale="log", yscale="log", xlabel="Cycles")
    ax.set_ylabel(style.axis_label(f"Stress {data.measure}", data.unit))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
    style.legend(ax)
    return ax


def plot_life_scatter(fit: Fit[SNData], ax: Axes | None = None) -> Axes:
    """The lives' scatter about the curve, on normal probability paper.

    Parameters
    ----------
    fit : SNFit
        The fit to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    ax, data, posterior = style.panel(ax), fit.model.data, SNPosterior.of(fit)
    counted = ~data.runout if data.curve == "limit" else slice(None)
    scores, out = posterior.residuals()[counted], data.runout[counted]
    seen = stats.ecdf(stats.CensoredData.right_censored(scores, out)).cdf
    broke = np.sort(scores[~out])
    shares = (seen.evaluate(broke) + seen.evaluate(broke - 1e-9)) / 2
    style.dots(ax, special.ndtri(shares), broke, color="black")
    ax.axline((0, 0), slope=1, color=BLUE, linewidth=1)
    ax.set(xlabel="Normal score", ylabel="Log life less the curve's, in sds")
    return ax


def charts(answer: SNAnswer) -> list[Chart]:
    """The figures of the report."""
    fit, share = answer.fit, answer.details.probability
    curve = "Lines are posterior medians and bands are 95 % intervals."
    scatter = "If lives are lognormal the points follow the line. The lower end matters most."
    return [
        Chart("S-N curve", curve, lambda ax: plot_sn_curve(fit, ax, probability=share)),
        Chart("Scatter of life", scatter, lambda ax: plot_life_scatter(fit, ax)),
    ]


def method(answer: SNAnswer) -> list[str]:
    """How the numbers were found."""
    form = {
        "basquin": "",
        "two-slope": " Below a knee the line is flatter.",
        "limit": " Each specimen also has a lognormal fatigue limit, below which it never breaks.",
    }
    return [
        "Log life is normal about Basquin's line, with one standard deviation at all stresses."
        + form[answer.fit.model.data.curve]
        + " A run-out counts as a life longer than its test.",
        "The posterior is sampled with the No-U-Turn sampler. Intervals cover the uncertainty of "
        "the parameters. They do not cover a detail, surface or environment unlike the specimens'.",
    ]
