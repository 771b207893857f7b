"""Figures and method text of a reliability analysis."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from bayes_extremes.reliability._answer import ReliabilityAnswer, bounded_index
from bayes_extremes.report import _style as style
from bayes_extremes.report._style import BLUE, GREY, ORANGE, Chart


def plot_reliability(answer: ReliabilityAnswer, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """The index, the probability of failure and the hazard against time."""
    found, risk = style.panels(axes, 3), answer._risk
    scales = [bounded_index, lambda p: np.maximum(p, 1e-15)]
    for ax, scale in zip(found, scales, strict=False):
        if len(risk.draws) > 1:
            style.band(ax, risk.times, scale(risk.draws), BLUE, label="Median, 95 % interval")
        ax.plot(risk.times, scale(risk.predictive), color=ORANGE, label="Predictive")
    if answer.target_index is not None:
        found[0].axhline(answer.target_index, color=GREY, linestyle=":", label="Target")
    found[2].plot(risk.times, np.maximum(answer._hazard, 1e-18), color=ORANGE)
    titles = ("Reliability index", "Probability of failure", "Hazard, per year")
    for ax, title in zip(found, titles, strict=True):
        ax.set(xlabel="Years from now", yscale="linear" if ax is found[0] else "log")
        ax.set_title(title, fontsize="medium")
    style.legend(found[0])
    return found


def charts(answer: ReliabilityAnswer) -> list[Chart]:
    """The figures of the report."""
    caption = "Index and probability are for failure at any time up to then."
    caption += (len(answer._risk.draws) > 1) * (
        " The predictive curve averages the probability over the fits' uncertainty, so it shows "
        "more risk than the median."
    )
    return [Chart("Safety in time", caption, lambda axes: plot_reliability(answer, axes), 3)]


def method(answer: ReliabilityAnswer) -> list[str]:
    """How the numbers were found."""
    model, found = answer.model, []
    if model.resistance is not None:
        found.append(
            "The member fails when dead and live load together exceed its resistance. Resistance, "
            "dead load, model uncertainty and all fitted parameters are drawn once for the whole "
            "life. Given them, survival is Eimer's equation 2.8, which is then averaged by "
            "quadrature."
        )
    if model.fatigue is not None:
        found.append(
            "It fails by fatigue when Palmgren-Miner damage reaches its critical value. That is "
            "taken as independent of overload, and as not weakening the member beforehand."
        )
    if model.survived or model.proof_load:
        found.append("All results are conditional on what the member has already survived.")
    return [
        *found,
        "The probability is notional: it leaves out gross errors and whatever the inputs do not "
        "model.",
    ]
