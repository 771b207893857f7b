"""The strength model's PyMC graph.

mu, sigma and gamma lie along a curved ridge, because the data fix the level and scatter of the
specimens and not those of a point. So sigma is sampled relative to what gamma and the observed
scatter imply, and mu relative to what both imply with the observed level.
"""

from collections.abc import Mapping

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayes_extremes.distributions.internal import WeakestLink
from bayes_extremes.inference.internal import Parameter
from bayes_extremes.inference.internal_graphs import free_parameter, normal_effects
from bayes_extremes.ops.internal import WEIBULL
from bayes_extremes.ops.internal_graphs import Tensor, at_hazard, field_max_quantile
from bayes_extremes.strength._competing_graph import observe_competing
from bayes_extremes.strength._data import StrengthData
from bayes_extremes.strength._distribution import hazard_at, normal_nodes

type Parameters = Mapping[str, Parameter]

_NODE_SIDES = ("node_length", "node_width", "node_depth")


def _field(parameters: Parameters, graph: pm.Model) -> tuple[Tensor, Tensor, Tensor, Tensor]:
    """sigma, gamma, each batch's mean loss of strength to size, and the typical scatter."""
    gamma = free_parameter(parameters["gamma"])
    extents = [gamma * graph[name] for name in _NODE_SIDES if name in graph.named_vars]
    levels = field_max_quantile(graph["node_probability"], *extents)
    spread = pt.sum(graph["node_contrast"] * levels)
    sigma = free_parameter(parameters["sigma"], graph["log_scatter"] - pt.log(spread), 0.3)
    return sigma, gamma, sigma * pt.sum(graph["batch_mix"] * levels, axis=1), sigma * spread


def _add_grade(graph: pm.Model, mu: Tensor, sigma: Tensor) -> None:
    """The factor that turns flat priors into the JCSS's normal-inverse-gamma prior."""
    mean, sd, tests_of_mean, tests_of_sd = (graph["grade"][i] for i in range(4))
    squares = tests_of_sd * sd**2 + tests_of_mean * (mu - mean) ** 2
    pm.Potential("grade_prior", -(tests_of_sd + 1) * pt.log(sigma) - squares / (2 * sigma**2))


def _location(
    data: StrengthData, parameters: Parameters, graph: pm.Model, loss: Tensor, scatter: Tensor
) -> Tensor:
    """Each row's mu, batch effect included."""
    has_batches = "batch_sd" in parameters
    seen, noise = graph["batch_mean"] + loss, scatter / pt.sqrt(graph["batch_count"])
    batch_sd = free_parameter(parameters["batch_sd"]) if has_batches else 0.0
    precision = 1 / (noise**2 + batch_sd**2)
    centre, scale = (precision * seen).sum() / precision.sum(), precision.sum() ** -0.5
    if data.form == WEIBULL:
        mu = pt.log(free_parameter(parameters["scale"], centre, scale))
    else:
        mu = free_parameter(parameters["mu"], centre, scale)
    if "grade" in graph.named_vars:
        _add_grade(graph, mu, scatter)
    if not has_batches:
        return mu
    effects = normal_effects("batch_effect", batch_sd, seen - mu, noise, "batch")
    return mu + effects[graph["batch_index"]]


def _observe_groups(graph: pm.Model, rows: tuple[Tensor, ...]) -> None:
    """The likelihood of group means and sds, from the first four moments of strength.

    The sample variance is taken as gamma distributed and the mean, given it, as normal. Their
    means, variances and covariance are exact. A group without an sd adds its mean alone.
    """
    scores, weights = normal_nodes(12)
    values = at_hazard(graph["profile_table"], hazard_at(scores)[:, None], *rows)
    mean = pt.sum(weights[:, None] * values, axis=0)
    m2, m3, m4 = (pt.sum(weights[:, None] * (values - mean) ** p, axis=0) for p in (2, 3, 4))
    n = graph["count"]
    variance = m2 / n
    if "observed_variance" in graph.named_vars:
        at = graph["sd_index"]
        variance_of_variance = (m4 - m2**2 * (n - 3) / pt.maximum(n - 1, 1))[at] / n[at]
        sample_variance = pm.Gamma(
            "variance",
            mu=m2[at],
            sigma=pt.sqrt(variance_of_variance),
            observed=graph["observed_variance"],
            dims="row_with_sd",
        )
        covariance = (m3 / n)[at]
        mean = mean[at].inc(covariance / variance_of_variance * (sample_variance - m2[at]))
        variance = variance[at].inc(-(covariance**2) / variance_of_variance)
    pm.Normal("strength", mean, pt.sqrt(variance), observed=graph["observed_strength"], dims="row")


def add_variables(data: StrengthData, parameters: Parameters, graph: pm.Model) -> None:
    """Strength = mu + batch effect - sigma * field maximum, or Weibull's law."""
    deep = "depth" in graph.named_vars
    if data.form == WEIBULL:
        gumbel_sd = np.pi / np.sqrt(6)
        centre = np.log(gumbel_sd) - graph["log_scatter"]
        sigma = 1 / free_parameter(parameters["shape"], centre, 0.3)
        loss = sigma * (np.euler_gamma + graph["batch_log_size"])
        mu = _location(data, parameters, graph, loss, sigma * gumbel_sd)
        pm.Deterministic("unit_scale", graph["scale"] * graph["reference_size"] ** sigma)
        if "surface_shape" in parameters:
            observe_competing(parameters, graph, mu)
            return
        extents = (graph["relative_size"], 0.0, graph["aspect"] if deep else 0.0)
    elif not data.sized:  # a field without extent: the plain normal or lognormal distribution
        sigma = free_parameter(parameters["sigma"], graph["log_scatter"], 0.3)
        mu, extents = (
            _location(data, parameters, graph, 0.0, sigma),
            (0.0 * graph["length"], 0.0, 0.0),
        )
    else:
        sigma, gamma, loss, scatter = _field(parameters, graph)
        mu = _location(data, parameters, graph, loss, scatter)
        extents = (
            gamma * graph["length"],
            gamma * graph["width"],
            gamma * graph["depth"] if deep else 0.0,
        )
    rows = (mu, sigma, *extents, graph["profile"], graph["law"])
    observed = {"observed": graph["observed_strength"], "dims": "row"}
    if "count" in graph.named_vars:
        _observe_groups(graph, rows)
    elif "proof_stress" in graph.named_vars:
        uncensored = WeakestLink.dist(*rows, graph["profile_table"])
        pm.Censored("strength", uncensored, lower=None, upper=graph["proof_stress"], **observed)
    else:
        WeakestLink("strength", *rows, graph["profile_table"], **observed)
