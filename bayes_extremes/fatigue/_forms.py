"""The forms of the S-N model: their parameters, default priors and weights in the average.

The forms share the priors of the line's three parameters, which have the same meaning in each. So
their marginal likelihoods can be compared, and those give the weights.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from bayes_extremes.fatigue._data import AVERAGED_CURVES, SNData
from bayes_extremes.fatigue._form_lives import FormLives
from bayes_extremes.inference.internal import POSITIVE, FittedForm, Parameter, Prior
from bayes_extremes.ops.internal import Array

# The weights before the tests are seen, for lognormal and for Weibull lives. Most goes to one
# scatter and to lognormal lives, as codes assume: equal weights make the intervals 1.4 times as
# wide as the line's where the codes are right.
_PRIOR_WEIGHTS = {
    "basquin": (0.31, 0.18),
    "widening": (0.07, 0.03),
    "curved": (0.24, 0.06),
    "curved-widening": (0.04, 0.02),
    "levelling": (0.035, 0.015),
}
_STRAIGHT = ("basquin", "widening")
_MOST_TERMS = 200_000  # of the likelihood that are held at once


def _positive(
    name: str, meaning: str, median: float, sd: float, unit: str | None = None
) -> Parameter:
    return Parameter(
        name, meaning, Prior("LogNormal", mu=math.log(median), sigma=sd), POSITIVE, unit
    )


def _added_parameters(data: SNData) -> list[Parameter]:
    """Those that the form has beyond the line's."""
    unit, (low, high) = data.unit, data.tested_range
    limit_sd = _positive("log_limit_sd", "sd of the log fatigue limit", 0.05, 0.75)
    if data.curve == "two-slope":
        span = math.log(high / low)
        middle = low * math.exp(0.4 * span)
        return [
            _positive("slope_increase", "by how much the slope grows", 4.0, 1.0),
            _positive("knee", "the stress below which it does", middle, span / 4, unit),
            Parameter("second_slope", "the slope below the knee", None, POSITIVE),
        ]
    if data.curve == "limit":
        return [
            limit_sd,
            _positive("limit", "median fatigue limit", data.runout_stress, 0.25, unit),
        ]
    if data.curve == "random-limit":
        return [
            limit_sd,
            _positive("limit", "median fatigue limit", 0.75 * low, 0.35, unit),
            Parameter("intercept", "natural log of life at a stress 1 above the limit"),
        ]
    # The line already describes small changes, so these priors lie on those that it does not.
    growth = _positive("scatter_growth", "log of the scatter's ratio over the tests", 1.1, 0.6)
    flattening = _positive("flattening", "log of the slope's ratio over the tests", 1.0, 0.6)
    levelling = _positive("levelling", "log of the slope's ratio over their lives", 1.0, 0.7)
    return {
        "widening": [growth],
        "curved": [flattening],
        "curved-widening": [flattening, growth],
        "levelling": [levelling],
    }.get(data.curve, [])


def default_parameters(data: SNData) -> list[Parameter]:
    """The parameters of the form that the data name, with priors scaled to the tests."""
    meanings = (
        "sd of the natural log of life",
        "Basquin's exponent: life goes as stress^-slope",
        f"the line's median life at {data.reference_stress:.4g}",
    )
    if data.curve == "random-limit":
        meanings = (
            "sd of the natural log of life, given the limit",
            "life goes as (stress - limit)^-slope",
            f"median life at {data.tested_range[1]:.4g}, given the median limit",
        )
    typical_life = math.exp(np.log(data.cycles[~data.runout]).mean())
    parameters = [
        _positive("log_life_sd", meanings[0], 0.5, 1.0),
        _positive("slope", meanings[1], 7.0, 1.25),
        _positive("reference_cycles", meanings[2], typical_life, 4.0),
        *_added_parameters(data),
    ]
    if data.curve == "random-limit":  # the others are sampled given the limit
        parameters.sort(key=lambda parameter: parameter.name != "limit")
    return parameters


def averaged_forms(data: SNData) -> list[SNData]:
    """The data as each form sees them, the lognormal line first."""
    return [
        replace(data, curve=curve, weibull=weibull, averaged=False)
        for curve in (_STRAIGHT if data.straight else AVERAGED_CURVES)
        for weibull in (False, True)
    ]


def form_weights(forms: Sequence[FittedForm[SNData]]) -> Array:
    """The forms' posterior probabilities."""
    before = [_PRIOR_WEIGHTS[form.data.curve][form.data.weibull] for form in forms]
    return special.softmax(np.log(before) + [form.log_evidence for form in forms])


def log_likelihood(data: SNData, values: Mapping[str, Array]) -> Array:
    """That of all the tests, for each set of parameters."""
    lives, count = FormLives.of(data, values), values["slope"].size
    batches = np.array_split(np.arange(count), 1 + count * data.stress.size // _MOST_TERMS)
    return np.concatenate([lives.take(x[:, None]).log_likelihoods().sum(axis=1) for x in batches])


def least_squares(data: SNData) -> dict[str, float]:
    """The line through the broken specimens, from which the search for a mode starts."""
    x = np.log(data.stress[~data.runout] / data.reference_stress)
    y = np.log(data.cycles[~data.runout])
    slope = max(-(x @ y) / (x @ x), 1.0)
    sd = max(np.std(y + slope * x), 0.05)
    return {"log_life_sd": sd, "slope": slope, "reference_cycles": math.exp(y.mean())}
