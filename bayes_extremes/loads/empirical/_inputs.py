"""The empirical model's parameters with their default priors, and the numbers of its graph."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import xarray as xr

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import POSITIVE, Parameter, Prior
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._types import Draws, GraphInputs
from bayes_extremes.loads.arrivals import Arrivals
from bayes_extremes.loads.empirical._data import Classes
from bayes_extremes.loads.tail import effective_exposure, gap_numbers, theta_parameter
from bayes_extremes.ops.internal import Array

_STATED_ARRIVALS = ("cox_sigma", "cox_tau_hours")


def _arrival_parameters(data: LoadData, replaced: Collection[str]) -> list[Parameter]:
    record = data.record
    if record.kind == "series":
        return []
    rate = Parameter("events_per_year", "mean rate of events", None, POSITIVE)
    if data.arrivals is not None:
        return [rate, *data.arrivals.parameters()]
    prior = Prior("LogNormal", mu=math.log(record.observations / record.exposure_years), sigma=3.0)
    parameters = [replace(rate, prior=prior)]
    stated = [name for name in _STATED_ARRIVALS if name in replaced]
    if record.counts is None or not stated:
        return parameters
    if len(stated) == 1:
        raise InputError(
            "Counts per level cannot show how the rate of events varies. Give priors for both "
            f"{' and '.join(_STATED_ARRIVALS)}, or for neither."
        )
    unused = Prior("HalfNormal", sigma=1)  # the user's own priors take its place
    return [
        *parameters,
        Parameter("cox_mu", "mean of the log of events per hour"),
        Parameter("cox_sigma", "sd of the log of the arrival rate", unused, POSITIVE),
        Parameter("cox_tau_hours", "correlation time of the arrival rate", unused, POSITIVE, "h"),
    ]


def empirical_parameters(data: LoadData, replaced: Collection[str]) -> list[Parameter]:
    """The parameters. Counts have a Cox process only if its priors are among those ``replaced``."""
    meaning = "scale of the Gumbel line, used only beyond the record"
    scale = Parameter("gumbel_scale", meaning, None, POSITIVE, data.record.unit)
    return [theta_parameter(data.tail), *_arrival_parameters(data, replaced), scale]


def count_variance(data: LoadData, draws: Draws, hours: float) -> Array | float:
    """The relative variance of the expected number of events in so many hours, for each draw."""
    if "cox_sigma" not in draws:
        return 0.0
    arrivals = data.arrivals or Arrivals(np.empty(0), data.record.spans, (), 0.0, 1.0)
    return arrivals.count_variance(draws, hours)


def _rate_inputs(data: LoadData, priors: Mapping[str, Prior]) -> GraphInputs:
    record = data.record
    if record.kind == "series":
        return {}
    inputs: GraphInputs = {"hours_per_year": record.hours_per_year}
    if data.arrivals is not None:
        return inputs | data.arrivals.inputs()
    count, years = effective_exposure(replace(data.tail, threshold=None, peaks=False))
    if "cox_sigma" in priors:  # a varying rate makes the count a poorer guide to its mean
        medians = {name: priors[name].quantiles([0.5]) for name in _STATED_ARRIVALS}
        hours = years * record.hours_per_year
        variance = count_variance(data, {"cox_mu": np.zeros(1), **medians}, hours)
        dispersion = 1 + count * float(np.mean(variance))
        count, years = count / dispersion, years / dispersion
    return inputs | {"effective_count": count, "effective_years": years}


def empirical_inputs(data: LoadData, priors: Mapping[str, Prior]) -> xr.Dataset:
    """Every number and dimension that the graph uses.

    A *step* is a class in which the CDF can rise: the first, and any other that holds a load.
    """
    classes = Classes.of(data.record)
    is_step = np.append(True, classes.counts[1:-1] > 0)
    centred = classes.on_line * (classes.levels - classes.levels[classes.on_line].mean())
    inputs: GraphInputs = {
        "observed_count": ("load_class", classes.counts),
        "class_of_step": ("step", np.flatnonzero(is_step)),
        "step_of_level": ("level", np.cumsum(is_step) - 1),
        "slope_weight": ("level", centred / (centred @ centred)),
    }
    if data.tail.ordered and data.record.timed:
        inputs["gaps"] = ("gap_number", np.array(gap_numbers(data.tail)))
    labels = {
        "level": data.record.sign * classes.levels,
        "load_class": np.arange(classes.counts.size),
    }
    return xr.Dataset(inputs | _rate_inputs(data, priors), labels)
