"""The S-N model's formulas, where ``xp`` is NumPy or ``pytensor.tensor``."""

import math
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import TYPE_CHECKING

from bayes_extremes.fatigue._curve import log_median
from bayes_extremes.ops.internal import NO_LIMIT, Array
from bayes_extremes.processes.internal import bisect

if TYPE_CHECKING:
    from bayes_extremes.ops.internal_graphs import Tensor

# The knee is rounded over this much log stress: a sharp one would give the likelihood a kink at
# every tested stress.
BLEND = 0.02


def life_terms(
    xp: ModuleType, values: Mapping[str, "Tensor"], stress: "Tensor", reference: "Tensor"
) -> tuple["Tensor", "Tensor", "Tensor"]:
    """Mean and sd of log life at these stresses, and how many sds they lie above the limit."""
    x, intercept = xp.log(stress / reference), xp.log(values["reference_cycles"])
    knee = xp.log(values["knee"] / reference) if "knee" in values else 0.0
    bend = values.get("slope_increase", 0.0)
    mean = log_median(xp, x, intercept, values["slope"], knee, bend, BLEND)
    above = (
        xp.log(stress / values["limit"]) / values["log_limit_sd"] if "limit" in values else NO_LIMIT
    )
    return mean, values["log_life_sd"], above


def reference_excess(xp: ModuleType, limit: "Tensor", highest: "Tensor") -> "Tensor":
    """By how much the highest stress exceeds a limit. It stays positive if the limit is near."""
    return BLEND * highest * xp.logaddexp(0.0, (1 - limit / highest) / BLEND)


def random_limit_intercept(
    xp: ModuleType, values: Mapping[str, "Tensor"], highest: "Tensor"
) -> "Tensor":
    """Pascual and Meeker's beta_0, for a life in cycles."""
    excess = reference_excess(xp, values["limit"], highest)
    return xp.log(values["reference_cycles"]) + values["slope"] * xp.log(excess)


def random_limit_log_terms(
    xp: ModuleType,
    kernel: Callable[..., "Tensor"],
    values: Mapping[str, "Tensor"],
    highest: "Tensor",
    stress: "Tensor",
    log_cycles: "Tensor",
    runout: "Tensor",
) -> "Tensor":
    """The log density of a life in cycles under a random limit, or for a run-out log survival."""
    slope = values["slope"]
    log_excess = (random_limit_intercept(xp, values, highest) - log_cycles) / slope
    limit = (xp.log(values["limit"] / stress), values["log_limit_sd"])
    excess = (log_excess - xp.log(stress), values["log_life_sd"] / slope)
    return kernel(*limit, *excess, runout) - xp.where(runout, 0.0, xp.log(slope) + log_cycles)


def predictive_life(
    broken: Callable[[Array], Array], probability: float, low: float, high: float
) -> float:
    """When the mean of ``broken(log life)`` reaches the probability; inf if not by ``high``."""
    log_life = float(bisect(lambda y: broken(y).mean() < probability, low, high))
    return math.exp(log_life) if log_life < high - 1 else math.inf
