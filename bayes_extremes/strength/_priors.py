"""The parameters of each law, with default priors that follow the data's scale."""

import math

import numpy as np
from scipy import optimize, special

from bayes_extremes.inference.internal import POSITIVE, Parameter, Prior
from bayes_extremes.ops.internal import NORMAL, WEIBULL
from bayes_extremes.strength._data import StrengthData

_WIDE = 1.25  # the log-sd of the prior on scatter
# For one size the priors are all but flat in the level and in the log of the scatter. Predictive
# quantiles are then those of EN 1990, and one-sided bounds the classical tolerance limits.
_FLAT = 10.0


def _weibull_modulus(cov: float) -> float:
    """The modulus that has this coefficient of variation."""

    def miss(inverse: float) -> float:
        log_ratio = special.gammaln(1 + 2 * inverse) - 2 * special.gammaln(1 + inverse)
        return log_ratio - math.log1p(cov**2)

    return 1 / optimize.brentq(miss, 0.0, 1.0)


def _scatter_prior(data: StrengthData, median: float, known: float | None) -> Prior:
    if known is not None:
        return Prior("Fixed", value=known)
    # Batches of one specimen each would let a flat prior put all the scatter between them.
    flat = not data.sized and (data.grade or not data.specimens.batch_labels)
    return Prior("LogNormal", mu=math.log(median), sigma=_FLAT if flat else _WIDE)


def _weibull(data: StrengthData, mean: float) -> list[Parameter]:
    sd, unit = data.scatter, data.strength_unit
    modulus = _scatter_prior(data, 1.3 / sd, data.cov and _weibull_modulus(data.cov))
    shape = Parameter("shape", "Weibull modulus", modulus, POSITIVE)
    scale = Prior("LogNormal", mu=mean, sigma=5 * sd if data.sized else _FLAT)
    if not data.sized:
        return [shape, Parameter("scale", "Weibull scale", scale, POSITIVE, unit)]
    size = "volume" if data.solid else "area" if data.specimens.has_width else "length"
    at_size = f"Weibull scale at an evenly stressed {size} of"
    parameters = [
        shape,
        Parameter("scale", f"{at_size} {data.reference_size:.4g}", scale, POSITIVE, unit),
        Parameter("unit_scale", f"{at_size} 1", None, POSITIVE, unit),
    ]
    if data.flaws == "both":
        area = f"Weibull scale at an evenly stressed area of {data.on_surface.reference_size:.4g}"
        parameters += [
            Parameter("surface_shape", "Weibull modulus of the surface", modulus, POSITIVE),
            Parameter("surface_scale", area, scale, POSITIVE, unit),
        ]
    return parameters


def _field(data: StrengthData, mean: float, what: str, unit: str | None) -> list[Parameter]:
    sd = data.scatter
    if not data.sized:
        mu = Prior("Normal", mu=mean, sigma=_FLAT * (mean if data.form == NORMAL else 1.0))
        return [
            Parameter("mu", f"mean {what}", mu, unit=unit),
            Parameter(
                "sigma", f"sd of {what}", _scatter_prior(data, sd, data.known_sd), POSITIVE, unit
            ),
        ]
    side = data.reference_size ** (1 / (1 + data.specimens.has_width + data.solid))
    mu = Prior("Normal", mu=mean + 3 * sd, sigma=10 * sd)
    sigma = _scatter_prior(data, 1.5 * sd, None)
    gamma = Prior("LogNormal", mu=math.log(10 / side), sigma=1.5)
    per_size = data.size_unit and f"1/{data.size_unit}"
    return [
        Parameter("mu", f"mean {what} at a point", mu, unit=unit),
        Parameter("sigma", f"sd of {what} at a point", sigma, POSITIVE, unit),
        Parameter("gamma", "inverse correlation length", gamma, POSITIVE, per_size),
    ]


def default_parameters(data: StrengthData) -> list[Parameter]:
    """The parameters of the law that ``data`` names."""
    mean = float(np.average(data.response, weights=data.specimens.weights))
    unit, what = (data.strength_unit, "strength") if data.form == NORMAL else (None, "log strength")
    parameters = _weibull(data, mean) if data.form == WEIBULL else _field(data, mean, what, unit)
    if data.specimens.batch_labels:
        prior = Prior("HalfNormal", sigma=1.5 * data.scatter)
        parameters.append(
            Parameter("batch_sd", f"sd of {what} between batches", prior, POSITIVE, unit)
        )
    return parameters
