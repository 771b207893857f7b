"""Figures and method text of a reliability analysis."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatterSciNotation

from bayes_extremes.reliability import ReliabilityAnswer
from bayes_extremes.reliability.internal import bounded_index
from bayes_extremes.report import _style as style
from bayes_extremes.report._style import BLUE, GREY, ORANGE, Chart


def plot_reliability(answer: ReliabilityAnswer, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """The index, the probability of failure and the hazard against time.

    Parameters
    ----------
    answer : ReliabilityAnswer
        From `ReliabilityModel.assess`.
    axes : sequence of matplotlib.axes.Axes, optional
        Three axes to draw on; by default those of a new figure.

    Returns
    -------
    list of matplotlib.axes.Axes
        The three panels.

    Raises
    ------
    InputError
        If there are fewer than three axes.
    """
    panels, risk = style.panels(axes, 3), answer.details
    scales = [bounded_index, lambda p: np.maximum(p, 1e-15)]
    for ax, scale in zip(panels, scales, strict=False):
        if len(risk.draws) > 1:
            style.band(ax, risk.times, scale(risk.draws), BLUE, label="Median, 95 % interval")
        ax.plot(risk.times, scale(risk.predictive), color=ORANGE, label="Predictive")
    if answer.target_index is not None:
        panels[0].axhline(answer.target_index, color=GREY, linestyle=":", label="Target")
    panels[2].plot(risk.times, np.maximum(risk.hazard, 1e-18), color=ORANGE)
    low, high = panels[2].dataLim.intervaly
    titles = ("Reliability index", "Probability of failure", "Hazard, per year")
    for ax, title in zip(panels, titles, strict=True):
        ax.set(xlabel="Years from now", yscale="linear" if ax is panels[0] else "log")
        ax.set_title(title, fontsize="medium")
    if high < 10 * low:  # a narrower axis would make much of a nearly steady hazard
        panels[2].set_ylim(np.sqrt(low * high) / 4, np.sqrt(low * high) * 4)
        panels[2].yaxis.set_minor_formatter(LogFormatterSciNotation(minor_thresholds=(2, 0.4)))
    style.legend(panels[0])
    return panels


def charts(answer: ReliabilityAnswer) -> list[Chart]:
    """The figures of the report."""
    caption = "Index and probability are for failure at any time up to then."
    caption += (len(answer.details.draws) > 1) * (
        " The predictive curve averages the probability over the fits' uncertainty, so it shows "
        "more risk than the median."
    )
    if answer.details.stepped:
        caption += (
            " Risk rises in a step whenever a held load is renewed. The curves smooth those steps, "
            "and the hazard is the mean since the point before."
        )
    return [Chart("Safety in time", caption, lambda axes: plot_reliability(answer, axes), 3)]


def method(answer: ReliabilityAnswer) -> list[str]:
    """How the numbers were found."""
    data, paragraphs = answer.model.data, []
    if data.overload is not None:
        paragraphs.append(
            "The member fails when dead and live load together exceed its resistance. Resistance, "
            "dead load, model uncertainty and all fitted parameters are drawn once for the whole "
            "life. Given them, survival is Eimer's equation 2.8, which is then averaged by "
            "quadrature."
        )
    if len(data.loads) > 1:
        paragraphs.append(
            "The variable loads are independent of each other, and are combined in time. While the "
            "slowest keeps one value, the faster ones reach their largest sum (Ferry Borges and "
            "Castanheta). A pulse keeps its peak value for its whole duration, and meets other "
            "pulses only by chance. The peaks of a sum of series are counted by pairing their "
            "records' moments at random."
        )
    if answer.design_point is not None:
        paragraphs.append(
            "The design point comes from the first-order reliability method. A sensitivity factor "
            "is positive for a resistance and negative for a load, and its square is that "
            "variable's share of the variance of the safety margin."
        )
    if data.fatigue is not None:
        paragraphs.append(
            "The member fails by fatigue when Palmgren-Miner damage reaches its critical value. "
            + (
                "Failure by overload is not assessed."
                if data.overload is None
                else "That is taken as independent of overload, and as not weakening it beforehand."
            )
        )
    if data.age or (data.overload and data.overload.proof):
        paragraphs.append("All results are conditional on what the member has already survived.")
    return [
        *paragraphs,
        "The probability is notional: it leaves out gross errors and whatever the inputs do not "
        "model.",
    ]
