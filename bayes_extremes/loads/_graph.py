"""The load model's PyMC graph: tail, rate, extremal index and, for events, arrivals."""

from typing import TYPE_CHECKING, Any

import pymc as pm
import pytensor.tensor as pt

from bayes_extremes.distributions.internal import RoundedExtreme
from bayes_extremes.inference.internal_graphs import Chain, free_parameter
from bayes_extremes.ops.internal import EXTREME
from bayes_extremes.ops.internal_graphs import Tensor, covering_link

if TYPE_CHECKING:
    from bayes_extremes.loads._model import LoadModel


def _adjust(graph: Any, names: list[str], log_likelihood: Tensor) -> None:
    """Chandler and Bate's vertical adjustment, which keeps the support and the skewness.

    In each direction from the best fit, the fall of the log-likelihood is scaled by the ratio of
    the true information to that which independence claims.
    """
    point = [*(graph[name] for name in names[:-1]), pt.log(graph["scale"])]
    d = [value - graph["best_point"][i] for i, value in enumerate(point)]
    naive, true = (
        sum(graph[name][i, j] * a * b for i, a in enumerate(d) for j, b in enumerate(d)) + 1e-12
        for name in ("naive_information", "true_information")
    )
    fall = log_likelihood - graph["best_log_likelihood"]
    pm.Potential("clustering", pt.switch(pt.isinf(fall), 0.0, (true / naive - 1) * fall))


def _tail(model: "LoadModel", graph: Any) -> None:
    sample, chain = model._tail.fitted, Chain(graph["tail_steps"])
    found = {name: chain.add(model.parameters[name]) for name in sample.names[:-1]}
    y, c, half = graph["observed_load"], graph["covariate"], graph["width"] / 2
    mu = found.get("location", pt.zeros(()))
    mu = mu + found["location_trend"] * c if "location_trend" in found else mu
    stretch = pt.exp(found["scale_trend"] * c) if "scale_trend" in found else 1.0
    # The scale's coordinate keeps every value inside the support, whatever xi is.
    high = pt.maximum(pt.max((y - half - mu) / stretch), 0.0)
    low = pt.min((y + half - mu) / stretch) if sample.family == EXTREME else pt.zeros(())
    low = pt.minimum(low, 0.0)
    link = covering_link(found["xi"] * high, found["xi"] * low)
    sigma = chain.add(model.parameters["scale"], link) * stretch
    arguments = (mu, sigma, found["xi"], sample.family, graph["width"], graph["weight"])
    load = RoundedExtreme("load", *arguments, observed=y, dims="row")
    if "best_point" in graph.named_vars:
        _adjust(graph, sample.names, pm.logp(load, y).sum())


def _rates(model: "LoadModel", graph: Any) -> None:
    """A Poisson count, tempered by its dispersion, and the K-gaps likelihood."""
    parameters, tail = model.parameters, model._tail
    count, years = graph["effective_count"], graph["effective_years"]
    log_likelihood, weight = 0.0, 1.0
    if "location_trend" in parameters:
        # The threshold follows a first guess at the slope. What is left of the true slope shows
        # as a drift in the rate of exceedances.
        error = graph["scale"] / pt.sqrt(count * pt.mean(graph["climate"] ** 2))
        slope = free_parameter(parameters["location_trend"], graph["threshold_slope"], error)
        drift = (slope - graph["threshold_slope"]) / graph["scale"]
        log_likelihood = drift * count * graph["exceedance_covariate"]
        weight = pt.mean(pt.exp(drift * graph["climate"]))
    rate = free_parameter(parameters[tail.rate_name], pt.log(count / years / weight), count**-0.5)
    pm.Potential("exceedance_count", log_likelihood + count * pt.log(rate) - rate * years * weight)
    if tail.ordered and not model.priors["theta"].fixed:
        within, between, wait, centre, scale = (graph["gaps"][i] for i in range(5))
        theta = free_parameter(parameters["theta"], centre, scale)
        pm.Potential(
            "k_gaps", within * pt.log1p(-theta) + 2 * between * pt.log(theta) - wait * theta
        )
    else:
        theta = free_parameter(parameters["theta"])
    if tail.peaks:
        pm.Deterministic("exceedances_per_year", rate / theta)
    else:
        pm.Deterministic("clusters_per_year", rate * theta)


def add_variables(model: "LoadModel", graph: Any) -> None:
    """The parts share no parameter, but for the scale in a trend."""
    _tail(model, graph)
    if model._tail.threshold is not None:
        _rates(model, graph)
    if model._arrivals is not None:
        from bayes_extremes.loads.arrivals.graph import add_arrivals

        add_arrivals(model.parameters, graph)
