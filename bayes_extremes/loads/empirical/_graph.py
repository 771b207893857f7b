"""The empirical model's PyMC graph: extremal index, Dirichlet CDF, Gumbel slope and arrivals."""

from collections.abc import Mapping

import pymc as pm
import pytensor.tensor as pt

from bayes_extremes.inference.internal import Parameter
from bayes_extremes.inference.internal_graphs import free_parameter
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads.arrivals.graph import add_arrivals
from bayes_extremes.loads.tail.graph import add_theta
from bayes_extremes.ops.internal_graphs import Link, Tensor, in_coordinate

# A class with less weight, in clusters, would draw shares too small for floating point.
_LEAST_WEIGHT = 0.03


def _kumaraswamy_link(power: Tensor, rate: Tensor) -> Link:
    """Kumaraswamy's quantile function of a logistic probability.

    It resembles a Beta's, so a share with little weight loses the long slope and the cliff that
    its logit has.
    """

    def log_root(t: Tensor, p: Tensor) -> Tensor:
        return -pt.softplus(-t) / p

    def to_line(share: Tensor, p: Tensor, r: Tensor) -> Tensor:
        log_probability = p * pt.log1mexp(r * pt.log1p(-share))
        return log_probability - pt.log1mexp(log_probability)

    def log_slope(t: Tensor, p: Tensor, r: Tensor) -> Tensor:
        root = log_root(t, p)
        return root + (1 / r - 1) * pt.log1mexp(root) - pt.softplus(t) - pt.log(p * r)

    return Link(
        lambda t, p, r: -pt.expm1(pt.log1mexp(log_root(t, p)) / r),
        to_line,
        log_slope,
        (power, rate),
    )


def _beta_shares(name: str, within: Tensor, beyond: Tensor, dims: str) -> Tensor:
    """Add Beta(within, beyond) variables, standardised by the moments of -log(1 - share)."""

    def Beta(alpha: Tensor, beta: Tensor, size: Tensor = None) -> Tensor:
        return pm.Beta.dist(alpha, beta, size=size)

    mean = pt.log1p(within / (beyond - 0.5))
    sd = pt.sqrt(within / (beyond - 0.5) / (beyond + within - 0.5))
    power = within / pt.sqrt(1 + within**2)
    link, scale = _kumaraswamy_link(power, power / mean), 1.7 * pt.sqrt(power) * sd / mean
    return in_coordinate(name, Beta, [within, beyond], link, power**4 / 2, scale, dims=dims)


def _add_cdf(theta: Tensor, graph: pm.Model) -> Tensor:
    """Add the CDF at each level, and return the log of the probability of exceeding each.

    The shares of the classes are Dirichlet. Each class has theta times its count as its weight,
    the first has theta + 1 more, and the last 1 more. The CDF at any one level is then the Beta of
    Bhattacharya's equation 33. The Dirichlet is built class by class: ``stop_share`` is the share
    of the loads that reach a class and go no further.

    This is already the posterior given theta, so the counts tell nothing of theta itself.
    """
    counts, steps = graph["observed_count"], graph["class_of_step"]
    within = theta * counts[steps] + (theta + 1) * pt.eq(steps, 0)
    beyond = theta * (counts.sum() - pt.cumsum(counts))[steps] + 1
    stop_share = _beta_shares("stop_share", pt.maximum(within, _LEAST_WEIGHT), beyond, "step")
    log_survival = pt.cumsum(pt.log1p(-stop_share))[graph["step_of_level"]]
    pm.Deterministic("cdf", -pt.expm1(log_survival), dims="level")
    pm.Deterministic("survival", pt.exp(log_survival), dims="level")
    return log_survival


def _add_cox_rate(parameters: Mapping[str, Parameter], graph: pm.Model) -> None:
    """Add the Cox process of timed events, and the mean rate that it implies (equation 40)."""
    add_arrivals(parameters, graph)
    per_hour = pt.exp(graph["cox_mu"] + graph["cox_sigma"] ** 2 / 2)
    if terms := [graph[name] for name in parameters if name.startswith(("cox_daily", "cox_week"))]:
        per_hour *= pt.exp((pt.stack(terms)[:, None] * graph["cox_week_terms"]).sum(axis=0)).mean()
    pm.Deterministic("events_per_year", per_hour * graph["hours_per_year"])


def _add_counted_rate(parameters: Mapping[str, Parameter], graph: pm.Model) -> None:
    """Add the rate from the number of events alone, and any Cox process that the priors state."""
    count, years = graph["effective_count"], graph["effective_years"]
    rate = free_parameter(parameters["events_per_year"], pt.log(count / years), count**-0.5)
    pm.Potential("event_count", count * pt.log(rate) - rate * years)
    if "cox_sigma" in parameters:
        sigma = free_parameter(parameters["cox_sigma"])
        free_parameter(parameters["cox_tau_hours"])
        pm.Deterministic("cox_mu", pt.log(rate / graph["hours_per_year"]) - sigma**2 / 2)


def add_variables(data: LoadData, parameters: Mapping[str, Parameter], graph: pm.Model) -> None:
    """Add each part to a graph that holds the inputs. A regular series has no random arrivals."""
    log_survival = _add_cdf(add_theta(parameters["theta"], graph), graph)
    # Gumbel's reduced variate of the maximum, but for a constant: equation 10 or 23.
    is_series = data.record.kind == "series"
    variate = -pt.log(-pt.log1mexp(log_survival)) if is_series else -log_survival
    pm.Deterministic("gumbel_scale", 1 / (graph["slope_weight"] * variate).sum())
    if data.arrivals is not None:
        _add_cox_rate(parameters, graph)
    elif not is_series:
        _add_counted_rate(parameters, graph)
