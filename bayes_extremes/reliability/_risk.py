"""Failure probabilities in time, with overload and fatigue joined."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import optimize, special

from bayes_extremes.errors import InputError
from bayes_extremes.inference._maxima import SECONDS_PER_YEAR
from bayes_extremes.ops._compile import Array
from bayes_extremes.reliability._named import Distribution
from bayes_extremes.reliability._overload import Overload


def index_of(probability: Any) -> Any:
    """The reliability index."""
    return -special.ndtri(probability)


def _either(first: Any, second: Any) -> Any:
    return first + second - first * second


def _conditional(joint: Array) -> Array:
    """Rows of failure probabilities given survival, resampled by how likely each was to survive."""
    survival = np.cumsum(joint[:, 0])
    rows = np.searchsorted(survival, (np.arange(len(joint)) + 0.5) / len(joint) * survival[-1])
    return np.clip(joint[rows, 1:] / joint[rows, :1], 0.0, 1.0)


def _fatigue(life: Any, age: float, times: Array) -> Array:
    """In the form of an `Outcome`'s arrays: the life of each draw is lognormal."""
    median, sd = (np.reshape(item, (-1, 1)) for item in (life._log_median, life._log_sd))
    seconds = np.maximum(np.append(age, age + times) * SECONDS_PER_YEAR, 1e-300)
    lasts = special.log_ndtr(np.clip((median - np.log(seconds)) / np.maximum(sd, 1e-12), -1e6, 1e6))
    return np.exp(lasts[:, :1]) * np.column_stack(
        [np.ones(len(lasts)), -np.expm1(lasts[:, 1:] - lasts[:, :1])]
    )


@dataclass(frozen=True)
class Risk:
    """Failure by each of ``times``, given survival so far.

    ``draws`` has one row per draw of all parameters. ``by_input`` has, for each input that was
    fitted, one row per draw of it, with the other inputs averaged over.
    """

    times: Array
    predictive: Array
    draws: Array
    by_input: dict[str, Array]
    by_mode: dict[str, Array]
    survival: float
    error: float

    @classmethod
    def of(
        cls,
        overload: Overload | None,
        fatigue: Any,
        age: float,
        times: Array,
        *,
        check: bool = False,
    ) -> "Risk":
        """The two ways to fail are taken as independent, which errs on the safe side."""
        modes, inputs, error = {}, {}, 0.0
        if overload is not None:
            found = overload.solve(times, check=check)
            modes["overload"], error = (found.by_load, found.pairs), found.error
            inputs |= {
                "resistance": ("overload", found.by_resistance),
                "load": ("overload", found.by_load),
            }
        if fatigue is not None:
            joint = _fatigue(fatigue, age, times)
            modes["fatigue"], inputs["fatigue"] = (joint, joint), ("fatigue", joint)
        means = {name: joint.mean(axis=0) for name, (joint, _) in modes.items()}
        if (survival := math.prod(mean[0] for mean in means.values())) < 1e-6:
            raise InputError(
                "By these inputs the member could not have survived its past or its proof load. "
                "Check the units of resistance and loads."
            )
        by_mode = {name: np.clip(mean[1:] / mean[0], 0, 1) for name, mean in means.items()}

        def joined(rows: Array, mode: str) -> Array:
            return _either(rows, sum(p for name, p in by_mode.items() if name != mode))

        draws, count = np.zeros((1, times.size)), max(len(pairs) for _, pairs in modes.values())
        for seed, (_, pairs) in enumerate(modes.values()):
            order = np.random.default_rng(seed).permutation(count)
            draws = _either(draws, _conditional(pairs)[order * len(pairs) // count])
        by_input = {
            name: joined(_conditional(rows), mode)
            for name, (mode, rows) in inputs.items()
            if len(rows) > 1
        }
        first = next(iter(by_mode))
        return cls(
            times, joined(by_mode[first], first), draws, by_input, by_mode, float(survival), error
        )

    def effective_draws(self, column: int) -> float:
        """How many draws, of the input that has fewest, carry the predictive probability."""
        shares = [rows[:, column] / (rows[:, column].sum() or 1) for rows in self.by_input.values()]
        return min((1 / (p @ p) if p.any() else 0.0 for p in shares), default=math.inf)

    def life_at(self, target: float) -> float:
        """When the index falls to the target: 0 if before the first time, inf if after the last."""
        index = np.minimum.accumulate(np.clip(index_of(self.predictive), -40, 40))
        if not index[-1] <= target <= index[0]:
            return 0.0 if target > index[0] else math.inf
        return float(np.exp(np.interp(-target, -index, np.log(self.times))))


def needed_scale(overload: Overload, fatigue: Any, years: float, target: float) -> float:
    """The factor on a new member's resistance that gives this index; NaN if none will."""
    times, factor = np.array([years]), overload.factor

    def miss(log_scale: float) -> float:
        scaled = Distribution(
            factor.name, *(math.exp(log_scale) * x for x in (factor.mean, factor.sd))
        )
        new = replace(overload, factor=scaled, proof=None, age=0.0)
        return (
            float(np.clip(index_of(Risk.of(new, fatigue, 0.0, times).predictive[0]), -9, 9))
            - target
        )

    known = {0.0: miss(0.0)}
    for step in -np.sign(known[0.0] or 1) * np.array([0.3, 1.0, 2.5, 6.9]):
        inner, known[step] = [*known][-1], miss(step)
        if known[step] * known[0.0] <= 0:
            return math.exp(
                optimize.brentq(lambda x: known.get(x) or miss(x), inner, step, xtol=3e-4)
            )
    return math.nan
