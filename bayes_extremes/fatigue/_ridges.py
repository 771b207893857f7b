"""The coordinates in which a random-limit curve is sampled; ``xp`` is NumPy or ``pytensor.tensor``.

Tests fix the curve's local slope and its total scatter far better than the parameters that make
them up. In logs those ridges are curved and the sampler diverges, so three parameters are scaled by
what the limit implies, and the two sds are taken as variances near the posterior's mode.
"""

from collections.abc import Mapping
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_extremes.fatigue._terms import reference_excess
from bayes_extremes.inference.internal import chain_steps
from bayes_extremes.ops.internal import Array

if TYPE_CHECKING:
    from bayes_extremes.ops.internal_graphs import Tensor

SDS = ("log_life_sd", "log_limit_sd")


def scales(
    xp: ModuleType, limit: "Tensor", at_mode: "Tensor", reference: "Tensor"
) -> dict[str, "Tensor"]:
    """The factor by which each parameter follows the limit away from its value at the mode."""
    excess = reference_excess(xp, limit, reference) / reference_excess(xp, at_mode, reference)
    return {"slope": excess, "log_limit_sd": at_mode / limit, "log_life_sd": xp.ones_like(limit)}


def variance_coordinate(xp: ModuleType, sd: "Tensor", turn: "Tensor") -> "Tensor":
    """The log of an sd that is well below ``turn``, and linear in the variance well above it."""
    ratio = (sd / turn) ** 2
    return xp.log(turn) + (ratio + xp.log(-xp.expm1(-ratio))) / 2


def ridge_inputs(mode: Mapping[str, float], covariance: Array, reference: float) -> dict[str, Any]:
    """The graph's inputs, from the parameters at the mode and the covariance of their logs."""

    def coordinates(logs: Array) -> Array:
        values = dict(zip(mode, np.exp(logs), strict=True))
        for name, scale in scales(np, values["limit"], mode["limit"], reference).items():
            values[name] /= scale
        sds = {name: variance_coordinate(np, values[name], mode[name]) for name in SDS}
        return np.array([sds.get(name, np.log(value)) for name, value in values.items()])

    logs = np.log(list(mode.values()))
    centre = coordinates(logs)
    slopes = np.array([coordinates(logs + h) - centre for h in 1e-6 * np.eye(logs.size)]) / 1e-6
    at_mode = {f"{name}_at_mode": mode[name] for name in ("limit", *SDS)}
    return chain_steps("steps", centre, slopes.T @ covariance @ slopes) | at_mode
