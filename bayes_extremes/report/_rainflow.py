"""Figures and method text of a rainflow count."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from bayes_extremes.fatigue import Cycles, RainflowAnswer
from bayes_extremes.report import _style as style
from bayes_extremes.report._process import draw_signal
from bayes_extremes.report._style import BLUE, Chart


def plot_cycle_spectrum(cycles: Cycles, ax: Axes | None = None, *, unit: str | None = None) -> Axes:
    """How many cycles reach each range.

    Parameters
    ----------
    cycles : Cycles
        From `rainflow`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    unit : str, optional
        The signal's unit, for the labels.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    ax, order = style.panel(ax), np.argsort(-cycles.range)
    some = np.unique(np.geomspace(1, max(len(cycles), 1), 2000).round().astype(int) - 1)
    some = some[: len(cycles)]
    ax.step(np.cumsum(cycles.count[order])[some], cycles.range[order][some], color=BLUE)
    ax.set(xlabel="Cycles of this range or more", ylabel=style.axis_label("Range", unit))
    ax.set(xscale="log", ylim=(0, None))
    return ax


def plot_rainflow_matrix(
    cycles: Cycles, ax: Axes | None = None, *, unit: str | None = None
) -> Axes:
    """The cycles by range and mean.

    Parameters
    ----------
    cycles : Cycles
        From `rainflow`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    unit : str, optional
        The signal's unit, for the labels.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    ax = style.panel(ax)
    counts, ranges, means = cycles.matrix()
    norm = LogNorm(0.5, max(counts.max(), 10))
    mesh = ax.pcolormesh(means, ranges, np.ma.masked_equal(counts, 0), norm=norm, cmap="viridis")
    ax.figure.colorbar(mesh, ax=ax, label="Cycles", format="%g")
    ax.set(xlabel=style.axis_label("Mean", unit), ylabel=style.axis_label("Range", unit))
    return ax


def charts(answer: RainflowAnswer) -> list[Chart]:
    """The figures of the report."""
    cycles, signal = answer.cycles, answer.details.signal
    record = Chart("The record", "Look for spikes and drift.", lambda ax: draw_signal(signal, ax))
    spectrum = Chart(
        "Cycle spectrum",
        "The few large cycles on the left usually do most of the damage.",
        lambda ax: plot_cycle_spectrum(cycles, ax, unit=signal.unit),
    )
    matrix = Chart(
        "Rainflow matrix",
        "Only the figure is binned.",
        lambda ax: plot_rainflow_matrix(cycles, ax, unit=signal.unit),
    )
    return [spectrum, matrix, record] if len(cycles) else [record]


def method(answer: RainflowAnswer) -> list[str]:
    """How the numbers were found."""
    rules = {
        "half": "count as half cycles, as in ASTM E1049",
        "repeat": "are closed as if the record repeated",
        "full": "count as whole cycles",
        "discard": "are left out, though they include the largest",
    }
    return [
        "Cycles are counted by the rainflow method, without binning. Ranges that never close "
        f"{rules[answer.details.residue]}. Cycles go on across a short hole, and the two sides of "
        "a gap are counted apart. A range is twice an amplitude."
    ]
