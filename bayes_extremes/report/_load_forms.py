"""Figures and text of what a load fit averages over, and of its months or sectors."""

import numpy as np
from matplotlib.axes import Axes

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Estimate
from bayes_extremes.loads.internal import LoadAnswer, predict_level, span_text
from bayes_extremes.report import _style as style
from bayes_extremes.report._style import BLUE, ORANGE


def _reach(level: Estimate) -> list[list[float]]:
    return [[level.median - level.lower], [level.upper - level.median]]


def plot_forms(answer: LoadAnswer, ax: Axes | None = None) -> Axes:
    """The return level under each form of tail, with its weight, and under their average.

    Parameters
    ----------
    answer
        From `LoadFit.answer`. The level is that of the longest period or life in it.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    ax, details = style.panel(ax), answer.details
    levels = [form.level for form in details.by_form]
    levels.append(predict_level(details.future(), details.longest))
    names = [f"{form.name} ({100 * form.weight:.0f} %)" for form in details.forms]
    for row, level in enumerate(levels):
        colour = BLUE if row < len(names) else ORANGE
        ax.errorbar(level.median, -row, xerr=_reach(level), fmt="o", ms=5, color=colour)
    ax.set_yticks(-np.arange(len(levels)), [*names, "Average"])
    ax.set_ylim(0.5 - len(levels), 0.5)
    if 0 < 30 * min(level.lower for level in levels) < max(level.upper for level in levels):
        style.log_x(ax)
    ax.set_xlabel(
        style.axis_label(f"Level, {span_text(details.longest)}", details.data.record.unit)
    )
    return ax


def plot_parts(answer: LoadAnswer, ax: Axes | None = None) -> Axes:
    """The level of the longest return period in each month or sector, and in all together.

    Parameters
    ----------
    answer
        From `LoadFit.answer`, of a model with ``by``.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If the model was made without ``by``.
    """
    details = answer.details
    if not details.by_part:
        raise InputError("The model has no table by month or direction. Fit it with by=.")
    ax, longest = style.panel(ax), int(np.argmax(details.part_periods))
    years = details.part_periods[longest]
    for place, levels in enumerate(details.by_part.values()):
        level = levels[longest]
        ax.errorbar(place, level.median, _reach(level), fmt="o", ms=4, color=BLUE)
    whole = predict_level(details.future(), years).median
    ax.axhline(whole, color=ORANGE, linewidth=1, label="All together")
    names = [name[:3] if details.data.by == "month" else name for name in details.by_part]
    ax.set_xticks(range(len(names)), names)
    ax.set_ylabel(style.axis_label(f"Level, {span_text(years)}", details.data.record.unit))
    style.legend(ax)
    return ax


def method_of_average(answer: LoadAnswer) -> str:
    """How an averaged fit describes the tail."""
    tail = answer.details.data.tail
    if tail.threshold is None:
        text = (
            "Block maxima follow a generalised extreme-value distribution, or one of Weibull type "
            "whose shape fades as the level rises."
        )
    else:
        text = (
            "Peaks are the values that are the largest within a run length on either side. "
            * bool(tail.sequence.window)
        )
        text += (
            "Beyond each of several thresholds the loads follow a generalised Pareto distribution "
            "or, at the most extreme ones, a tail of Weibull type."
        )
    return text + (
        " Each form is sampled by importance sampling, and every result averages over them, with "
        "weights from how well each explains the same values."
    )
