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


def predictive_life(
    broken: Callable[[Array], Array], probability: float, low: float, high: float
) -> float:
    """When the mean of ``broken(log life)`` reaches the probability; inf if not by ``high``."""
    log_life = float(bisect(lambda y: broken(y).mean() < probability, low, high))
    return math.exp(log_life) if log_life < high - 1 else math.inf
