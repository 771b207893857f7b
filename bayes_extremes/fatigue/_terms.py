"""The S-N model's formulas, where ``xp`` is NumPy or ``pytensor.tensor``."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from bayes_extremes.fatigue._curve import log_median
from bayes_extremes.ops.internal import NO_LIMIT, Array
from bayes_extremes.processes.internal import bisect

# A sharp corner gives the likelihood a kink at every tested stress.
BLEND = 0.02


def life_terms(xp: Any, found: Mapping[str, Any], stress: Any, reference: Any) -> tuple[Any, ...]:
    """Mean and sd of log life at these stresses, and how many sds they lie above the limit."""
    x, intercept = xp.log(stress / reference), xp.log(found["reference_cycles"])
    knee = xp.log(found["knee"] / reference) if "knee" in found else 0.0
    bend = found.get("slope_increase", 0.0)
    mean = log_median(xp, x, intercept, found["slope"], knee, bend, BLEND)
    above = (
        xp.log(stress / found["limit"]) / found["log_limit_sd"] if "limit" in found else NO_LIMIT
    )
    return mean, found["log_life_sd"], above


def predictive_life(
    broken: Callable[[Array], Array], probability: float, low: float, high: float
) -> float:
    """When the mean of ``broken(log life)`` reaches the probability; inf if not by ``high``."""
    found = float(bisect(lambda y: broken(y).mean() < probability, low, high))
    return math.exp(found) if found < high - 1 else math.inf
