"""The Cox arrivals' part of the load model's PyMC graph. The latent path is not sampled."""

import math
from collections.abc import Mapping

import pymc as pm
import pytensor.tensor as pt

from bayes_extremes.inference.internal import Parameter
from bayes_extremes.inference.internal_graphs import Chain, free_parameter
from bayes_extremes.loads.arrivals._arrivals import CoxNumbers
from bayes_extremes.ops.internal import cox_log_likelihood
from bayes_extremes.ops.internal_graphs import KernelOp, Link, Tensor

_LOG_2 = math.log(2)


def _soft_log(knee: Tensor) -> Link:
    """An unconstrained scale that is the logarithm up to about ``knee``, and linear above it.

    Poisson arrivals only bound sigma from above. On a log scale that bound is a cliff, at which
    the sampler diverges.
    """

    def to_line(x: Tensor, c: Tensor) -> Tensor:
        y = _LOG_2 * x * pt.exp(-c)
        return c + (y + pt.log1mexp(-y)) / (2 * _LOG_2)

    return Link(
        lambda t, c: pt.exp(c) * pt.softplus(2 * _LOG_2 * (t - c)) / _LOG_2,
        to_line,
        lambda t, c: c + _LOG_2 - pt.softplus(2 * _LOG_2 * (c - t)),
        (knee,),
    )


def add_arrivals(parameters: Mapping[str, Parameter], graph: pm.Model) -> None:
    """Add the parameters of `Arrivals` and their likelihood to a graph that holds its inputs."""
    numbers = CoxNumbers(*(graph["cox_numbers"][i] for i in range(len(CoxNumbers._fields))))
    width, level = numbers.bin_hours, numbers.level
    # Rows are log tau and log sigma; columns are the mode, the sd and the slope on log tau.
    steps = graph["cox_steps"]
    tau = free_parameter(parameters["cox_tau_hours"], steps[0, 0], steps[0, 1])
    centre = steps[1, 0] + steps[1, 2] * (pt.log(tau) - steps[0, 0])
    # A tau shorter than a bin hides part of sigma, which bends the ridge between the two.
    decay, usual = width / tau / 4, width * pt.exp(-steps[0, 0]) / 4
    centre += (pt.log((1 + decay) / (1 + usual)) - usual / (1 + usual) * pt.log(decay / usual)) / 4
    sigma = free_parameter(parameters["cox_sigma"], centre, steps[1, 1], _soft_log(centre))
    names = [name for name in parameters if name.startswith(("cox_daily", "cox_weekly"))]
    coefficients = []
    if names:
        chain = Chain(graph["cox_cycle_steps"])
        coefficients = [chain.add(parameters[name]) for name in names]
        cycle = pt.sum(pt.stack(coefficients)[:, None] * graph["cox_week_terms"], axis=0)
        level = level - pt.log(pt.sum(graph["cox_week_share"] * pt.exp(cycle)))
    # The record fixes its own mean rate. How well that fixes mu depends on sigma and tau.
    error = pt.sqrt(1 / numbers.events + sigma**2 / (1 + numbers.exposure_hours / (2 * tau)))
    mu = free_parameter(parameters["cox_mu"], level + numbers.slope * sigma**2, error)
    arguments = (mu, sigma, width / tau, *coefficients)
    likelihood = KernelOp(cox_log_likelihood).elementwise(graph["cox_table"], *arguments)
    pm.Potential("cox_arrivals", likelihood)
