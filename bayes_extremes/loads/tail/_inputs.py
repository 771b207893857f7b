"""The load model's parameters with their default priors, and the numbers that its graph takes."""

import math
from typing import NamedTuple

import numpy as np

from bayes_extremes.inference.internal import POSITIVE, UNIT_INTERVAL, Parameter, Prior, chain_steps
from bayes_extremes.loads._types import GraphInputs
from bayes_extremes.loads.tail._parts import HARMONIC_SIZES, HARMONICS, PARTS
from bayes_extremes.loads.tail._sample import XI_PRIOR
from bayes_extremes.loads.tail._tail import Tail
from bayes_extremes.ops.internal import Array

# The averaged tails' priors on xi have heavy tails, which end softly here. Far outside, a few tied
# values at either end would make a second, meaningless mode.
_XI_RANGE = np.array([-0.9, 1.5])


class GapNumbers[T](NamedTuple):
    """The graph's input ``gaps``: the terms of `Gaps`, and roughly where logit theta lies."""

    within: T
    between: T
    wait: T
    logit_centre: T
    logit_sd: T


def theta_parameter(tail: Tail) -> Parameter:
    """The extremal index. It is fixed at 1 where the record has no sequence to show it."""
    shown = tail.ordered and tail.record.timed
    prior = Prior("Beta", alpha=1, beta=1) if shown else Prior("Fixed", value=1.0)
    return Parameter("theta", "extremal index: 1 / cluster size", prior, UNIT_INTERVAL)


def tail_parameters(tail: Tail, per: str) -> list[Parameter]:
    """The parameters with their default priors. ``per`` names the unit of a trend's covariate."""
    record, sample, sequence = tail.record, tail.sample, tail.sequence
    unit, spread = record.unit, sample.spread
    family = "GEV" if tail.threshold is None else "GPD"
    negated = " of the negated values" * record.minima
    scale = tail.scale_prior or Prior("LogNormal", mu=math.log(spread), sigma=2.0)
    parameters = [
        Parameter("xi", f"{family} shape; above 0 a heavy tail", tail.xi_prior),
        Parameter("scale", f"{family} scale", scale, POSITIVE, unit),
    ]
    if tail.threshold is None:
        location = Prior("Normal", mu=sample.level, sigma=10 * spread)
        parameters.insert(0, Parameter("location", f"GEV location{negated}", location, unit=unit))
    else:
        rate = Prior("LogNormal", mu=math.log(tail.count / tail.years_seen[0]), sigma=3.0)
        parameters.append(theta_parameter(tail))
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


def part_basis(tail: Tail) -> Array:
    """What each of the ``part_effects`` adds to each part's log scale; to their mean, nothing."""
    assert tail.sequence.parts is not None
    return (HARMONICS - tail.part_shares @ HARMONICS) * HARMONIC_SIZES * tail.sequence.parts.tail_sd


def effective_exposure(tail: Tail) -> tuple[float, float]:
    """The count and the years of a Poisson process that says as much of the rate as the record."""
    years, unevenness = tail.years_seen
    return tail.count / (tail.dispersion * unevenness), years / (tail.dispersion * unevenness)


def gap_numbers(tail: Tail) -> GapNumbers[float]:
    """The K-gaps likelihood, tempered so that theta's interval is honest.

    The waits add up to the record's length whatever theta is, yet the published likelihood takes
    them as evidence. That overstates its information by the factor 2 - theta.
    """
    gaps = tail.gaps
    ends, goes_on = gaps.between + 1, gaps.within + 1
    theta = float(np.clip(gaps.theta, 0.5 / goes_on / ends, 1 - 0.5 / ends / goes_on))
    within, between, wait = np.array([gaps.within, gaps.between, gaps.wait]) / (2 - theta)
    centre, sd = math.log(theta / (1 - theta)), math.sqrt(1 / ends + 1 / goes_on)
    return GapNumbers(within, between, wait, centre, sd)


def _history_inputs(tail: Tail) -> GraphInputs:
    if (history := tail.record.history) is None:
        return {}
    # The level itself, with no weight, keeps the dimension from being empty.
    values = np.array([history.level, *history.values]) - tail.origin
    if tail.threshold is not None:  # loads short of the threshold are no part of this tail
        values = np.append(max(values[0], 0.0), values[1:][values[1:] > 0])
    known = np.arange(values.size) > 0
    per_year = 1.0
    if tail.threshold is None:
        per_year = tail.record.hours_per_year / (tail.record.step_hours or 1.0)
    return {
        "history_load": ("history_row", values),
        "history_weight": ("history_row", 1.0 * known),
        "history_length": history.years * per_year,
    }


def tail_inputs(tail: Tail, shown: Tail | None = None) -> GraphInputs:
    """Every number that the tail's part of the graph uses.

    For one form of an average, ``shown`` is the tail whose parameters the fit shows. All forms take
    theta from that one, and are standardised only roughly, since their sampler finds the mode.
    """
    sample, size = tail.fitted, len(tail.fitted.names)
    if shown is None or tail.adjustment is not None:
        approximation = tail.approximation
    else:
        approximation = np.zeros(size), np.eye(size) / (sample.weight.sum() + 20)
    inputs: GraphInputs = {
        "observed_load": ("row", sample.values),
        "width": ("row", sample.width),
        "weight": ("row", sample.weight),
        "covariate": ("row", sample.covariate),
        "fade": sample.fade,
        **chain_steps("tail_steps", *sample.in_user_units(*approximation)),
        **_history_inputs(tail),
    }
    if tail.xi_prior != XI_PRIOR:
        inputs["xi_range"] = ("range_end", _XI_RANGE)
    if tail.sequence.parts:
        part = tail.sequence.part[tail.rows]
        inputs["part_basis"] = (("part", "harmonic"), part_basis(tail))
        inputs["part_of_row"] = ("row", part)
        information = np.bincount(part, minlength=PARTS) @ part_basis(tail) ** 2
        inputs["part_noise"] = ("harmonic", 1 / np.sqrt(information + 1e-6))
    if tail.adjustment is not None:
        point, naive, true = tail.adjustment
        inputs["best_log_likelihood"] = sample.log_likelihood(point)[0]
        for name, information in [("naive_information", naive), ("true_information", true)]:
            best, covariance = sample.in_user_units(point, np.linalg.inv(information))
            inputs[name] = (("tail_parameter", "other_parameter"), np.linalg.inv(covariance))
        inputs["best_point"] = ("tail_parameter", best)
    if tail.threshold is not None:
        inputs["effective_count"], inputs["effective_years"] = effective_exposure(tail)
        inputs["threshold_slope"] = tail.sequence.slope
        inputs["exceedance_covariate"] = tail.sample.covariate.mean()
        inputs["climate"] = ("climate_class", tail.sequence.climate)
    if tail.ordered:
        inputs["gaps"] = ("gap_number", np.array(gap_numbers(shown or tail)))
    return inputs
