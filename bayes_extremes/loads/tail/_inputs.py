"""The load model's parameters with their default priors, and the numbers that its graph takes."""

import math
from typing import Any

import numpy as np

from bayes_extremes.inference.internal import POSITIVE, UNIT_INTERVAL, Parameter, Prior, chain_steps
from bayes_extremes.loads.tail._sample import XI_PRIOR_SD
from bayes_extremes.loads.tail._tail import Tail


def tail_parameters(tail: Tail, per: str) -> list[Parameter]:
    """``per`` names the unit of the trend's covariate."""
    record, sample, sequence = tail.record, tail.sample, tail.sequence
    unit, spread = record.unit, sample.spread
    law = "GEV" if tail.threshold is None else "GPD"
    of = " of the negated values" * record.minima
    scale = Prior("LogNormal", mu=math.log(spread), sigma=2.0)
    found = [
        Parameter(
            "xi", f"{law} shape; above 0 a heavy tail", Prior("Normal", mu=0, sigma=XI_PRIOR_SD)
        ),
        Parameter("scale", f"{law} scale", scale, POSITIVE, unit),
    ]
    if tail.threshold is None:
        location = Prior("Normal", mu=sample.level, sigma=10 * spread)
        found.insert(0, Parameter("location", f"GEV location{of}", location, unit=unit))
    else:
        rate = Prior("LogNormal", mu=math.log(tail.count / record.exposure_years), sigma=3.0)
        theta = Prior("Beta", alpha=1, beta=1) if tail.ordered else Prior("Fixed", value=1.0)
        found.append(Parameter("theta", "extremal index: 1 / cluster size", theta, UNIT_INTERVAL))
        for what in ("exceedances", "clusters"):
            name = f"{what}_per_year"
            prior = rate if name == tail.rate_name else None
            found.append(Parameter(name, f"rate of {what}", prior, POSITIVE))
    reach = sequence.climate.std()
    if "location_trend" in sequence.trends:
        prior = Prior("Normal", mu=0, sigma=float(3 * record.values.std() / reach))
        found.append(Parameter("location_trend", f"rise{of} per {per}", prior, unit=unit))
    if "scale_trend" in sequence.trends:
        prior = Prior("Normal", mu=0, sigma=float(0.5 / reach))
        found.append(Parameter("scale_trend", f"rise of log scale per {per}", prior))
    return found


def tail_inputs(tail: Tail) -> dict[str, Any]:
    """For an ``xr.Dataset``."""
    sample = tail.fitted
    found: dict[str, Any] = {
        "observed_load": ("row", sample.values),
        "width": ("row", sample.width),
        "weight": ("row", sample.weight),
        "covariate": ("row", sample.covariate),
        **chain_steps("tail_steps", *sample.in_user_units(*tail.approximation)),
    }
    if tail.adjustment is not None:
        point, naive, true = tail.adjustment
        found["best_log_likelihood"] = sample.log_likelihood(point)[0]
        for name, information in [("naive_information", naive), ("true_information", true)]:
            best, covariance = sample.in_user_units(point, np.linalg.inv(information))
            found[name] = (("tail_parameter", "other_parameter"), np.linalg.inv(covariance))
        found["best_point"] = ("tail_parameter", best)
    if tail.threshold is not None:
        found["effective_count"] = tail.count / tail.dispersion
        found["effective_years"] = tail.record.exposure_years / tail.dispersion
        found["threshold_slope"] = tail.sequence.slope
        found["exceedance_covariate"] = tail.sample.covariate.mean()
        found["climate"] = ("climate_class", tail.sequence.climate)
    if tail.ordered:
        gaps = tail.gaps
        ends, goes_on = gaps.between + 1, gaps.within + 1
        theta = float(np.clip(gaps.theta, 0.5 / goes_on / ends, 1 - 0.5 / ends / goes_on))
        coordinate = (math.log(theta / (1 - theta)), math.sqrt(0.5 / ends + 1 / goes_on))
        found["gaps"] = ("gap_number", [gaps.within, gaps.between, gaps.wait, *coordinate])
    return found
