"""Figures and method text of a process analysis."""

import numpy as np
from matplotlib.axes import Axes

from bayes_extremes.inference.internal import MaximumPrediction
from bayes_extremes.processes.internal import (
    Duration,
    ProcessAnswer,
    ProcessFit,
    ProcessPosterior,
    Signal,
    count_upcrossings,
)
from bayes_extremes.report import _style as style
from bayes_extremes.report._style import BLUE, GREY, ORANGE, Chart


def draw_signal(signal: Signal, ax: Axes) -> None:
    """The record, as the range of the samples in each of many columns."""
    rows = np.union1d(
        np.linspace(0, signal.values.size - 1, 2000).astype(int), signal.breaks[:-1][:2000]
    )
    low, high = np.minimum.reduceat(signal.values, rows), np.maximum.reduceat(signal.values, rows)
    joined = ~np.isin(np.append(rows[1:], signal.values.size), signal.breaks)
    following = np.where(joined, signal.values[np.append(rows[1:], rows[-1])], low)
    x, ax = rows, style.panel(ax)
    ax.set(xlabel="Sample", ylabel=style.axis_label(signal.name, signal.unit))
    if not np.isnan(signal.step):
        hours = signal.seconds_at(rows) / 3600
        x = style.time_axis(ax, None, float(hours[-1]))(hours)
    ends = np.minimum(low, following), np.maximum(high, following)
    ax.vlines(x, *ends, color=GREY, linewidth=0.5, rasterized=True)


def _spectrum(posterior: ProcessPosterior, ax: Axes | None) -> Axes:
    """The spectrum with its 95 % band, over the periodogram."""
    ax, bands, unit = style.panel(ax), posterior.data.periodogram, posterior.data.signal.unit
    style.dots(ax, bands.omega, bands.density, label="Periodogram, in bands")
    densities = posterior.densities(posterior.spread_rows(400))[:, 0]
    style.band(ax, bands.cells, densities, BLUE, label="Median and 95 % interval")
    top = bands.density.max()
    ax.set(yscale="log", ylim=(max(bands.density.min() / 3, 1e-6 * top), 3 * top))
    ax.set(xlabel="Angular frequency (rad/s)", xlim=(bands.omega.min() / 3, bands.cells.max()))
    ax.set_ylabel(style.axis_label("Spectral density", unit and f"{unit}² s/rad"))
    style.log_x(ax)
    style.legend(ax)
    return ax


def plot_spectrum(fit: ProcessFit, ax: Axes | None = None) -> Axes:
    """Plot the fitted spectrum with its 95 % band, over the periodogram.

    Parameters
    ----------
    fit
        A fit of a `ProcessModel`.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
    """
    return _spectrum(fit.details, ax)


def _crossings(posterior: ProcessPosterior, ax: Axes | None) -> Axes:
    """Upcrossings counted in the record, against those predicted."""
    ax, signal = style.panel(ax), posterior.data.signal
    low, high = signal.values.min(), signal.values.max()
    levels = np.linspace(low - 0.1 * (high - low), high + 0.1 * (high - low), 81)
    rates = posterior.crossings.rate(levels[:, None]).T
    style.band(ax, levels, signal.duration * rates, BLUE, label="Predicted")
    counted = np.asarray(count_upcrossings(signal.with_gaps(), levels))
    style.dots(ax, levels[counted > 0], counted[counted > 0], color="black", label="Counted")
    ax.set(yscale="log", ylim=(0.1, 3 * max(counted.max(), 1)), ylabel="Upcrossings in the record")
    ax.set_xlabel(style.axis_label(signal.name, signal.unit))
    style.legend(ax)
    return ax


def plot_crossings(fit: ProcessFit, ax: Axes | None = None) -> Axes:
    """Plot the upcrossings counted in the record against those predicted.

    Parameters
    ----------
    fit
        A fit of a `ProcessModel`.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
    """
    return _crossings(fit.details, ax)


def _maximum(signal: Signal, prediction: MaximumPrediction, ax: Axes) -> Axes:
    levels = np.linspace(prediction.design_load(0.999), prediction.design_load(1e-4), 60)
    curves = np.transpose([prediction.per_draw.exceedance(level) for level in levels])
    style.band(ax, levels, curves, BLUE, label="Median and 95 % interval")
    ax.plot(levels, curves.mean(axis=0), color=ORANGE, linestyle="--", label="Predictive")
    ax.set(yscale="log", ylim=(1e-4, 1.5), xlabel=style.axis_label(signal.name, signal.unit))
    ax.set_ylabel(f"Probability of being passed in {prediction.life_text}")
    style.legend(ax)
    return ax


def plot_maximum(fit: ProcessFit, ax: Axes | None = None, *, life: Duration = "3h") -> Axes:
    """Plot the probability that each level is exceeded during a life.

    Parameters
    ----------
    fit
        A fit of a `ProcessModel`.
    ax
        The axes to draw on. By default a new figure is made.
    life
        The length of the life, such as ``"3h"``, or a number of seconds.

    Returns
    -------
    Axes

    Raises
    ------
    InputError
        If the life is not a positive duration.
    """
    return _maximum(fit.model.data.signal, fit.maximum(life), style.panel(ax))


def charts(answer: ProcessAnswer) -> list[Chart]:
    """The figures of the report."""
    posterior, maxima = answer.details.posterior, answer.details.maxima
    signal = posterior.data.signal
    spectrum = "The points include leakage, aliasing and noise; the curve is the process's own."
    crossings = "Counts above the curve at high levels mean that the maxima are too low."
    figures = [
        Chart("Spectrum", spectrum, lambda ax: _spectrum(posterior, ax)),
        Chart("Crossings, counted and predicted", crossings, lambda ax: _crossings(posterior, ax)),
    ]
    if maxima:
        longest = max(maxima, key=lambda maximum: maximum.life_seconds)
        caption = "The predictive curve includes the uncertainty of the spectrum."
        figures.append(
            Chart("The maximum", caption, lambda ax: _maximum(signal, longest, style.panel(ax)))
        )
    caption = "The model takes the level and scatter as steady."
    return [*figures, Chart("The record", caption, lambda ax: draw_signal(signal, ax))]


def method(answer: ProcessAnswer) -> list[str]:
    """How the numbers were found."""
    hermite = answer.details.posterior.crossings.hermite is not None
    return [
        "The load is a stationary Gaussian process"
        + ", passed through a cubic that matches the record's skewness and kurtosis" * hermite
        + ". The shape of its spectrum is fitted to the periodogram by a Whittle likelihood that "
        "allows for leakage and, for a parametric spectrum, aliasing. Its size comes from the "
        "record's variance.",
        "Crossing rates follow from Rice's formula, and the maximum from Vanmarcke's correction "
        "for crossings that come in clumps. Intervals cover the uncertainty of the parameters. "
        "They do not cover a change of conditions, or a tail unlike the model's.",
    ]
