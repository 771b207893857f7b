"""The figure of how a load fit moves with its threshold and run length."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Estimate
from bayes_extremes.loads.internal import Alternative, LoadAnswer, Tail, span_text
from bayes_extremes.report import _style as style
from bayes_extremes.report._style import BLUE, ORANGE


def _mean_excess(tail: Tail) -> Estimate:
    sample = tail.sample
    closed = sample.width < 1e3 * sample.spread
    values = np.where(closed, sample.values, sample.values - sample.width / 2)
    mean = np.average(values, weights=sample.weight)
    variance = np.average((values - mean) ** 2, weights=sample.weight)
    sd = np.sqrt(variance * tail.inflation / tail.count)
    return Estimate(mean, sd, mean, mean - 1.96 * sd, mean + 1.96 * sd)


def _estimates(ax: Axes, x: list[float], estimates: list[Estimate], is_chosen: list[bool]) -> None:
    for place, estimate, chosen in zip(x, estimates, is_chosen, strict=True):
        reach = [[estimate.median - estimate.lower], [estimate.upper - estimate.median]]
        ax.errorbar(place, estimate.median, reach, fmt="o", ms=4, color=ORANGE if chosen else BLUE)


def sensitivity_panels(answer: LoadAnswer) -> int:
    return 4 + bool(answer.details.by_run_length)


def plot_sensitivity(answer: LoadAnswer, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Mean excess, stability of the parameters, and the level against threshold and run length.

    Parameters
    ----------
    answer
        From `LoadFit.answer`. The level is that of the longest period or life in it.
    axes
        Five axes, or four for counts per level; by default those of a new figure.

    Returns
    -------
    list of matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        For block maxima, which have no threshold.
    """
    tail, record = answer.fit.model.data.tail, answer.fit.model.data.record
    if tail.threshold is None:
        raise InputError("Block maxima have no threshold to vary. Use plot_quantiles.")
    panels, level = (
        style.panels(axes, sensitivity_panels(answer)),
        span_text(answer.details.longest),
    )
    others: list[Alternative] = answer.details.by_threshold
    x, is_chosen = (
        [record.sign * (refit.tail.threshold or 0.0) for refit in others],
        [refit.tail is tail for refit in others],
    )
    columns = [
        ("Mean excess", record.unit, [_mean_excess(refit.tail) for refit in others]),
        ("xi", None, [refit.xi for refit in others]),
        ("Scale at the chosen threshold", None, [refit.modified_scale for refit in others]),
        (f"Level, {level}", record.unit, [refit.level for refit in others]),
    ]
    for ax, (name, unit, estimates) in zip(panels, columns, strict=False):
        _estimates(ax, x, estimates, is_chosen)
        ax.set_xlabel(style.axis_label("Threshold", record.unit))
        ax.set_title(style.axis_label(name, unit), fontsize="medium")
    levels = [refit.level for refit in others]
    if 0 < 30 * min(refit.lower for refit in levels) < max(refit.upper for refit in levels):
        panels[3].set_yscale("log")
    if others := answer.details.by_run_length:
        lengths = [float(refit.tail.run_length) for refit in others]
        _estimates(
            panels[4],
            lengths,
            [refit.level for refit in others],
            [refit.tail is tail for refit in others],
        )
        panels[4].set(xlabel="Run length", xticks=lengths)
        panels[4].set_title(panels[3].get_title(), fontsize="medium")
    return panels
