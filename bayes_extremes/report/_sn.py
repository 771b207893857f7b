"""Figures and method text of an S-N analysis."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, MaxNLocator, NullLocator
from scipy import special

from bayes_extremes.fatigue import SNAnswer
from bayes_extremes.fatigue.internal import FLATTEST, SNData, SNPosterior
from bayes_extremes.inference.internal import Fit
from bayes_extremes.report import _style as style
from bayes_extremes.report._style import BLUE, ORANGE, Chart

_MARGIN = 1.08  # of stress, beyond the tests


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
    stresses = np.geomspace(data.stress.min() / _MARGIN, data.stress.max() * _MARGIN, 20)
    stresses = np.union1d(stresses, np.geomspace(*data.tested_range, 20))
    shortest, longest, some = data.cycles.min() / 4, data.cycles.max() * 4, posterior.thinned(1000)
    for share, colour, name in [
        (0.5, BLUE, "Median"),
        (probability, ORANGE, f"{100 * probability:g} % broken"),
    ]:
        lives = np.minimum([some.lives(stress, share) for stress in stresses], 1e6 * longest)
        lower, median, upper = np.quantile(lives, [0.025, 0.5, 0.975], axis=1)
        ax.fill_betweenx(stresses, lower, upper, color=colour, alpha=0.18, linewidth=0)
        ax.plot(median, stresses, color=colour, label=name)
    out = data.runout
    style.dots(ax, data.cycles[~out], data.stress[~out], color="black", label="Broke")
    if out.any():
        look = {"marker": ">", "mfc": "none", "mew": 1, "markersize": 6, "color": "black"}
        style.dots(ax, data.cycles[out], data.stress[out], **look, label="Ran out")
    for stress in np.unique(data.stress[out]):  # run-outs that were stopped alike hide each other
        if (stops := data.cycles[out & (data.stress == stress)]).size > 1:
            place = (stops.max(), stress)
            ax.annotate(str(stops.size), place, (6, 0), textcoords="offset points", va="center")
    ax.set(xscale="log", yscale="log", xlabel="Cycles")
    ax.set(xlim=(shortest, longest), ylim=(stresses[0], stresses[-1]))
    ax.set_ylabel(style.axis_label(f"Stress {data.measure}", data.unit))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
    if stresses[-1] < 4 * stresses[0]:  # too narrow for a logarithmic scale's own ticks
        ax.yaxis.set(major_locator=MaxNLocator(8, steps=[1, 2, 5, 10]), minor_locator=NullLocator())
    style.legend(ax, loc="upper right")
    return ax


def plot_life_scatter(fit: Fit[SNData], ax: Axes | None = None) -> Axes:
    """The lives' scatter about the curve, on normal probability paper.

    For an average, it is the scatter about the form of most weight.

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
    levels, seen = style.kaplan_meier(scores, out)
    broke = np.sort(scores[~out])
    shares = ((seen + np.append(0, seen[:-1])) / 2)[np.searchsorted(levels, broke)]
    style.dots(ax, special.ndtri(shares), broke, color="black")
    ax.axline((0, 0), slope=1, color=BLUE, linewidth=1)
    ax.set(xlabel="Normal score of the rank", ylabel="Normal score under the fit")
    return ax


def charts(answer: SNAnswer) -> list[Chart]:
    """The figures of the report."""
    fit, share = answer.fit, answer.details.probability
    curve = (
        "Lines are posterior medians and bands are 95 % intervals. A number counts the run-outs "
        "at that stress. "
        f"Beyond the tests, {fit.model.data.continuation}."
    )
    form = SNPosterior.of(fit).heaviest.data.form_name
    scatter = (
        f"If the form ({form}) is right, the points follow the line. The lower end matters most."
    )
    return [
        Chart("S-N curve", curve, lambda ax: plot_sn_curve(fit, ax, probability=share)),
        Chart("Scatter of life", scatter, lambda ax: plot_life_scatter(fit, ax)),
    ]


def method(answer: SNAnswer) -> list[str]:
    """How the numbers were found."""
    data = answer.fit.model.data
    line = "Log life is normal about Basquin's line, with one standard deviation at all stresses."
    form = {
        "basquin": line,
        "two-slope": f"{line} Below a knee the line is flatter.",
        "limit": f"{line} Each specimen has a lognormal fatigue limit, and below it never breaks.",
        "random-limit": "Each specimen has a lognormal fatigue limit. Its log life is normal about "
        "a line in the log of the stress less that limit (Pascual and Meeker, 1999).",
    }.get("" if data.weibull else data.curve, f"One form is fitted: {data.form_name}.")
    sampler = "The posterior is sampled with the No-U-Turn sampler."
    if averaged := len(answer.fit.forms) > 1:
        form = (
            "The results average over forms, each weighted by its posterior probability. Life is "
            "lognormal or Weibull, the curve is straight or flattens at low stress, and the "
            "scatter is constant or grows there."
        )
        sampler = (
            "The forms are fitted by importance sampling. The parameters and chains shown are "
            "those of the lognormal line, from the No-U-Turn sampler."
        )
    beyond = f"Beyond the tests, {data.continuation}."
    if averaged or not data.like_a_code:
        beyond += (
            f" In a sum of damage the exponent is at most {FLATTEST} times that at the highest "
            "stress, since large cycles lower a fatigue limit."
        )
    return [
        f"{form} A run-out counts as a life longer than its test.",
        beyond,
        f"{sampler} Intervals cover the uncertainty of the fit. They do not cover a detail, "
        "surface or environment unlike the specimens'.",
    ]
