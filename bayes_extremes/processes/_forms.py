"""The two forms of a process, Gaussian and Hermite, and the weight that a record gives to each.

They share the spectrum, and differ only in what they expect of the record's skewness and kurtosis.
The Hermite form therefore needs no sampling of its own.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import xarray as xr
from scipy import special

from bayes_extremes.inference.internal import FittedForm, read_only
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._data import ProcessData

NAMES = {"none": "Gaussian", "hermite": "Hermite transformation"}
# Skewness and kurtosis: their values for a Gaussian, and the sds of their default priors.
GAUSSIAN_SHAPE = {"skewness": 0.0, "kurtosis": 3.0}
PRIOR_SDS = {"skewness": 2.0, "kurtosis": 10.0}
_DEPARTURES = np.array([0.5, 1.0])  # how far a load that is not Gaussian usually departs in each
_NEGLIGIBLE = np.array([0.015, 0.03])  # a long record must not make much of so little
_LEAST_WEIGHT = 0.2
_CORRELATED_SAMPLES = 2**18
_STORED_GROUP = "form_1"


def _gaussian_variances(values: Array) -> Array:
    """The variances of skewness and kurtosis between Gaussian records with this correlation."""
    head = values[:_CORRELATED_SAMPLES] - values.mean()
    covariance = np.fft.irfft(np.abs(np.fft.rfft(head, 2 * head.size)) ** 2)[: head.size // 4]
    correlation = covariance / (covariance[0] or 1.0)
    sums = np.array([2 * np.sum(correlation**power) - 1 for power in (3, 4)])
    return np.maximum(np.array([6, 24]) * sums / values.size, _NEGLIGIBLE**2)


def hermite_weight(data: ProcessData) -> float:
    """The probability of the Hermite form, from even odds; 0 if the record does not call for it.

    A kurtosis under 3 counts as 3, because the transformation cannot lighten the tails.
    """
    if data.transform != "auto":
        return float(data.transform == "hermite")
    (skewness, kurtosis), covariance = data.shape_statistics
    departure = np.array([skewness, max(kurtosis - 3, 0.0)])
    gaussian = _gaussian_variances(data.signal.values)
    other = np.maximum(np.diag(covariance), gaussian) + _DEPARTURES**2
    log_odds = np.sum(departure**2 * (1 / gaussian - 1 / other) + np.log(gaussian / other)) / 2
    weight = float(special.expit(log_odds))
    return weight if weight >= _LEAST_WEIGHT else 0.0


def _shape_draws(data: ProcessData, size: int, seed: int) -> dict[str, Array]:
    """The posterior of skewness and kurtosis, as the graph of a Hermite model has it."""
    statistics, covariance = data.shape_statistics
    centre, prior = np.array([*GAUSSIAN_SHAPE.values()]), np.diag([*PRIOR_SDS.values()]) ** 2
    gain = np.linalg.solve(prior + covariance, prior).T
    spread = gain @ covariance
    draws = np.random.default_rng([seed, len(NAMES)]).multivariate_normal(
        centre + gain @ (statistics - centre), (spread + spread.T) / 2, size, check_valid="ignore"
    )
    return dict(zip(GAUSSIAN_SHAPE, draws.T, strict=True))


def fitted_forms(
    data: ProcessData, draws: Mapping[str, Array], idata: xr.DataTree
) -> tuple[FittedForm[ProcessData], ...]:
    """Both forms of a default fit, as saved or else worked out; none if the Gaussian will do."""
    size = draws["std"].size
    if _STORED_GROUP in idata.children:
        group = idata[_STORED_GROUP]
        weight, shape = (
            group.attrs["weight"],
            {name: np.asarray(group[name]) for name in GAUSSIAN_SHAPE},
        )
    elif weight := hermite_weight(data):
        shape = _shape_draws(data, size, idata["posterior"].attrs["seed"])
    else:
        return ()
    shared = {name: values for name, values in draws.items() if values.ndim == 1}
    count, own = round(weight * size), {name: read_only(x) for name, x in shape.items()}
    gaussian, hermite = (replace(data, transform=name) for name in NAMES)
    return (
        FittedForm(NAMES["none"], 1 - float(weight), gaussian, shared, size - count),
        FittedForm(NAMES["hermite"], float(weight), hermite, shared | own, count),
    )


def averaged_shape(hermite: FittedForm[ProcessData]) -> dict[str, Array]:
    """Skewness and kurtosis for every draw. The Hermite form's are spread evenly among them."""
    size = hermite.draws["std"].size
    chosen = np.diff(np.arange(size + 1) * hermite.count // size) > 0
    return {
        name: read_only(np.where(chosen, hermite.draws[name], gaussian))
        for name, gaussian in GAUSSIAN_SHAPE.items()
    }
