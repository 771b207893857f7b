"""The tail's part of the load model's PyMC graph: GPD or GEV, rate and extremal index."""

from collections.abc import Mapping

import pymc as pm
import pytensor.tensor as pt

from bayes_extremes.distributions.internal import RoundedExtreme, log_survival
from bayes_extremes.inference.internal import Parameter
from bayes_extremes.inference.internal_graphs import Chain, free_parameter, normal_effects
from bayes_extremes.loads.tail._inputs import GapNumbers
from bayes_extremes.loads.tail._tail import Tail
from bayes_extremes.ops.internal import EXTREME
from bayes_extremes.ops.internal_graphs import Tensor, covering_link, farthest


def _adjust(graph: pm.Model, names: list[str], log_likelihood: Tensor) -> None:
    """Chandler and Bate's vertical adjustment, which keeps the support and the skewness.

    In each direction from the best fit, the fall of the log-likelihood is scaled by the ratio of
    the true information to that which independence claims.
    """
    point = [*(graph[name] for name in names[:-1]), pt.log(graph["scale"])]
    offsets = [value - graph["best_point"][i] for i, value in enumerate(point)]
    naive, true = (
        sum(graph[name][i, j] * a * b for i, a in enumerate(offsets) for j, b in enumerate(offsets))
        + 1e-12
        for name in ("naive_information", "true_information")
    )
    fall = log_likelihood - graph["best_log_likelihood"]
    pm.Potential("clustering", pt.switch(pt.isinf(fall), 0.0, (true / naive - 1) * fall))


def add_tail(tail: Tail, parameters: Mapping[str, Parameter], graph: pm.Model) -> None:
    """Add the parameters of the GPD or GEV, and the likelihood of the fitted values."""
    sample, chain = tail.fitted, Chain(graph["tail_steps"])
    variables = {name: chain.add(parameters[name]) for name in sample.names[:-1]}
    observed, covariate, half_width = graph["observed_load"], graph["covariate"], graph["width"] / 2
    mu = variables.get("location", pt.zeros(()))
    mu = mu + variables["location_trend"] * covariate if "location_trend" in variables else mu
    stretch = pt.exp(variables["scale_trend"] * covariate) if "scale_trend" in variables else 1.0
    if tail.sequence.parts:
        effects = normal_effects("part_effects", pt.ones(()), 0.0, graph["part_noise"], "harmonic")
        stretch *= pt.exp((graph["part_basis"] * effects).sum(axis=1))[graph["part_of_row"]]
    # The scale's reparameterisation keeps every value inside the support, whatever xi is.
    high = farthest((observed - half_width - mu) / stretch)[0]
    if tail.record.history:
        high = pt.maximum(high, farthest((graph["history_load"] - mu) * graph["history_weight"])[0])
    low = farthest((observed + half_width - mu) / stretch)[1] if sample.family == EXTREME else 0.0
    shape = variables["xi"] + graph["fade"]
    link = covering_link(shape * high, shape * low)
    sigma = chain.add(parameters["scale"], link) * stretch
    arguments = (mu, sigma, variables["xi"], sample.family, graph["width"], graph["weight"])
    load = RoundedExtreme("load", *arguments, graph["fade"], observed=observed, dims="row")
    if "xi_range" in graph.named_vars:
        inside = pt.clip(variables["xi"], graph["xi_range"][0], graph["xi_range"][1])
        pm.Potential("xi_within_range", -50 * (variables["xi"] - inside) ** 2)
    if "best_point" in graph.named_vars:
        _adjust(graph, sample.names, pm.logp(load, observed).sum())


def add_theta(parameter: Parameter, graph: pm.Model) -> Tensor:
    """Add the extremal index, with the K-gaps likelihood if the graph holds the record's gaps."""
    if "gaps" not in graph.named_vars or parameter.prior is None or parameter.prior.fixed:
        return free_parameter(parameter)
    gaps = GapNumbers(*(graph["gaps"][i] for i in range(len(GapNumbers._fields))))
    theta = free_parameter(parameter, gaps.logit_centre, gaps.logit_sd)
    pm.Potential(
        "k_gaps",
        gaps.within * pt.log1p(-theta) + 2 * gaps.between * pt.log(theta) - gaps.wait * theta,
    )
    return theta


def add_rates(tail: Tail, parameters: Mapping[str, Parameter], graph: pm.Model) -> None:
    """Add the rate, from a Poisson count tempered by its dispersion, and theta, from the K-gaps."""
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
    theta = add_theta(parameters["theta"], graph)
    if tail.peaks:
        pm.Deterministic("exceedances_per_year", rate / theta)
    else:
        pm.Deterministic("clusters_per_year", rate * theta)


def add_history(tail: Tail, graph: pm.Model) -> None:
    """Add the known large loads of other years, and that nothing else in them exceeded a level."""
    family, fade, weight = tail.sample.family, graph["fade"], graph["history_weight"]
    shape = (graph["location"] if family == EXTREME else 0.0, graph["scale"], graph["xi"])
    loads, length = graph["history_load"], graph["history_length"]
    sizes = pm.logp(RoundedExtreme.dist(*shape, family, 0.0, weight, fade), loads).sum()
    beyond = pt.exp(log_survival(family, loads[0], *shape, fade=fade))
    if family == EXTREME:
        numbers = (length - weight.sum()) * pt.log1p(-beyond)
    else:
        rate = graph["clusters_per_year"]
        numbers = weight.sum() * pt.log(rate) - rate * length * beyond
    pm.Potential("history", sizes + numbers)
