"""The load model's parameters with their default priors, and the numbers that its graph takes."""

import math
from typing import NamedTuple

import numpy as np

from bayes_extremes.inference.internal import POSITIVE, UNIT_INTERVAL, Parameter, Prior, chain_steps
from bayes_extremes.loads._types import GraphInputs
from bayes_extremes.loads.tail._sample import XI_PRIOR_SD
from bayes_extremes.loads.tail._tail import Tail


class GapNumbers[T](NamedTuple):
    """The graph's input ``gaps``: the terms of `Gaps`, and roughly where logit theta lies."""

    within: T
    between: T
    wait: T
    logit_centre: T
    logit_sd: T


def tail_parameters(tail: Tail, per: str) -> list[Parameter]:
    """The parameters with their default priors. ``per`` names the unit of a trend's covariate."""
    record, sample, sequence = tail.record, tail.sample, tail.sequence
    unit, spread = record.unit, sample.spread
    family = "GEV" if tail.threshold is None else "GPD"
    negated = " of the negated values" * record.minima
    scale = Prior("LogNormal", mu=math.log(spread), sigma=2.0)
    parameters = [
        Parameter(
            "xi", f"{family} shape; above 0 a heavy tail", Prior("Normal", mu=0, sigma=XI_PRIOR_SD)
        ),
        Parameter("scale", f"{family} scale", scale, POSITIVE, unit),
    ]
    if tail.threshold is None:
        location = Prior("Normal", mu=sample.level, sigma=10 * spread)
        parameters.insert(0, Parameter("location", f"GEV location{negated}", location, unit=unit))
    else:
        rate = Prior("LogNormal", mu=math.log(tail.count / record.exposure_years), sigma=3.0)
        theta = Prior("Beta", alpha=1, beta=1) if tail.ordered else Prior("Fixed", value=1.0)
        parameters.append(
            Parameter("theta", "extremal index: 1 / cluster size", theta, UNIT_INTERVAL)
        )
        for what in ("exceedances", "clusters"):
            name = f"{what}_per_year"
            prior = rate if name == tail.rate_name else None
            parameters.append(Parameter(name, f"rate of {what}", prior, POSITIVE))
    reach = sequence.climate.std()
    if "location_trend" in sequence.trends:
        prior = Prior("Normal", mu=0, sigma=float(3 * record.values.std() / reach))
        parameters.append(Parameter("location_trend", f"rise{negated} per {per}", prior, unit=unit))
    if "scale_trend" in sequence.trends:
        prior = Prior("Normal", mu=0, sigma=float(0.5 / reach))
        parameters.append(Parameter("scale_trend", f"rise of log scale per {per}", prior))
    return parameters


def tail_inputs(tail: Tail) -> GraphInputs:
    """Every number that the tail's part of the graph uses."""
    sample = tail.fitted
    inputs: GraphInputs = {
        "observed_load": ("row", sample.values),
        "width": ("row", sample.width),
        "weight": ("row", sample.weight),
        "covariate": ("row", sample.covariate),
        **chain_steps("tail_steps", *sample.in_user_units(*tail.approximation)),
    }
    if tail.adjustment is not None:
        point, naive, true = tail.adjustment
        inputs["best_log_likelihood"] = sample.log_likelihood(point)[0]
        for name, information in [("naive_information", naive), ("true_information", true)]:
            best, covariance = sample.in_user_units(point, np.linalg.inv(information))
            inputs[name] = (("tail_parameter", "other_parameter"), np.linalg.inv(covariance))
        inputs["best_point"] = ("tail_parameter", best)
    if tail.threshold is not None:
        inputs["effective_count"] = tail.count / tail.dispersion
        inputs["effective_years"] = tail.record.exposure_years / tail.dispersion
        inputs["threshold_slope"] = tail.sequence.slope
        inputs["exceedance_covariate"] = tail.sample.covariate.mean()
        inputs["climate"] = ("climate_class", tail.sequence.climate)
    if tail.ordered:
        gaps = tail.gaps
        ends, goes_on = gaps.between + 1, gaps.within + 1
        theta = float(np.clip(gaps.theta, 0.5 / goes_on / ends, 1 - 0.5 / ends / goes_on))
        centre, sd = math.log(theta / (1 - theta)), math.sqrt(0.5 / ends + 1 / goes_on)
        numbers = GapNumbers(gaps.within, gaps.between, gaps.wait, centre, sd)
        inputs["gaps"] = ("gap_number", np.array(numbers))
    return inputs
