"""Figures that every fit has."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from bayes_extremes.inference.internal import POSITIVE, Fit, Parameter
from bayes_extremes.report._style import BLUE, GREY, Chart, axis_label, legend, log_x, panels


def _inferred(fit: Fit) -> list[Parameter]:
    return [
        parameter
        for parameter in fit.model.parameters.values()
        if parameter.prior and not parameter.prior.fixed
    ]


def plot_priors(fit: Fit, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Draw each parameter's prior against its posterior, one panel each.

    Parameters
    ----------
    fit : Fit
        Any fitted model.
    axes : sequence of matplotlib.axes.Axes, optional
        One for each parameter that is not fixed. A new figure is made unless they are given.

    Returns
    -------
    list of matplotlib.axes.Axes
        The panels.

    Raises
    ------
    InputError
        If there are too few axes.
    """
    drawn = panels(axes, len(_inferred(fit)))
    for ax, parameter in zip(drawn, _inferred(fit), strict=True):
        draws, prior = fit.draws(parameter.name), fit.model.priors[parameter.name]
        low, high = np.quantile(draws, [0.002, 0.998])
        in_logs = parameter.domain == POSITIVE and high > 20 * low
        values = np.log(draws) if in_logs else draws
        low, high = np.quantile(values, [0.002, 0.998])
        heights, edges = np.histogram(values, 35, (low, high), density=True)
        x = np.linspace(2 * low - high, 2 * high - low, 300)
        x = np.exp(x) if in_logs else x[(x > parameter.domain[0]) & (x < parameter.domain[1])]
        edges = np.exp(edges) if in_logs else edges
        ax.stairs(heights, edges, fill=True, color=BLUE, alpha=0.55, label="posterior")
        density = np.gradient(prior.cdf(x), np.log(x) if in_logs else x)
        ax.plot(x, density, color=GREY, label="prior")
        ax.set(xlabel=axis_label(parameter.name, parameter.unit), yticks=[])
        ax.set_ylim(0, 1.05 * np.clip(density.max(), heights.max(), 1.5 * heights.max()))
        if in_logs:
            log_x(ax)
    legend(drawn[0])
    return drawn


def plot_traces(fit: Fit, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Draw each parameter's draws in order, one colour per chain and one panel each.

    Parameters
    ----------
    fit : Fit
        Any fitted model.
    axes : sequence of matplotlib.axes.Axes, optional
        One for each parameter that is not fixed. A new figure is made unless they are given.

    Returns
    -------
    list of matplotlib.axes.Axes
        The panels.

    Raises
    ------
    InputError
        If there are too few axes.
    """
    drawn = panels(axes, len(_inferred(fit)))
    for ax, parameter in zip(drawn, _inferred(fit), strict=True):
        chains = fit.draws(parameter.name).reshape(fit.diagnostics.chains, -1)
        # Up to this many draws, lines make a smaller page than an image, and in less time.
        ax.plot(chains.T, linewidth=0.4, alpha=0.6, rasterized=chains.size > 5000)
        ax.set(xlabel="Draw", ylabel=axis_label(parameter.name, parameter.unit))
        ax.locator_params(nbins=3)  # ticks take most of a small panel's drawing time
    return drawn


def prior_charts(fit: Fit) -> list[Chart]:
    """The figure of priors and posteriors, unless every parameter is fixed."""
    count = len(_inferred(fit))
    caption = "Where the posterior is much narrower than the prior, the data decide."
    return [Chart("Prior and posterior", caption, partial(plot_priors, fit), count)] * bool(count)


def chain_charts(fit: Fit) -> list[Chart]:
    """The figure of the chains, unless every parameter is fixed."""
    count, caption = len(_inferred(fit)), "The chains should overlap and show no drift."
    return [Chart("Chains", caption, partial(plot_traces, fit), count)] * bool(count)
