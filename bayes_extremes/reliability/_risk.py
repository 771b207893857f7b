"""Failure probabilities in time, with overload and fatigue joined."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import overload

import numpy as np
from scipy import interpolate, optimize, special

from bayes_extremes.errors import InputError
from bayes_extremes.fatigue import FatigueLife
from bayes_extremes.inference.internal import SECONDS_PER_YEAR
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Values
from bayes_extremes.reliability._overload import Overload

SMALLEST = 1e-15  # the least probability that the quadrature resolves
_REACH = 0.7  # the most that the log of the resistance changes between two solutions


@overload
def index_of(probability: Array) -> Array: ...
@overload
def index_of(probability: float) -> float: ...
def index_of(probability: Values) -> Values:
    """The reliability index."""
    return -special.ndtri(probability)


def bounded_index(probability: Array) -> Array:
    """The index, held at about 8 where the quadrature no longer resolves the probability."""
    return index_of(np.clip(probability, SMALLEST, 1 - SMALLEST))


def _either(first: Array, second: Values) -> Array:
    """The probability of at least one of two independent events."""
    return first + second - first * second


def _conditional(joint: Array) -> Array:
    """Rows of failure probabilities given survival, resampled by how likely each was to survive."""
    survival = np.cumsum(joint[:, 0])
    rows = np.searchsorted(survival, (np.arange(len(joint)) + 0.5) / len(joint) * survival[-1])
    return np.clip(joint[rows, 1:] / joint[rows, :1], 0.0, 1.0)


def _fatigue(life: FatigueLife, age: float, times: Array) -> Array:
    """In the form of an `Outcome`'s arrays, with one row per draw of the life."""
    seconds = np.maximum(np.append(age, age + times) * SECONDS_PER_YEAR, 1e-300)
    lasts = life.details.log_survival(np.log(seconds)[:, None]).T
    return np.exp(lasts[:, :1]) * np.column_stack(
        [np.ones(len(lasts)), -np.expm1(lasts[:, 1:] - lasts[:, :1])]
    )


@dataclass(frozen=True)
class Risk:
    """Failure by each of ``times``, given survival so far.

    ``draws`` has one row per draw of all parameters. ``by_input`` has, for each input that was
    fitted, one row per draw of it, with the other inputs averaged over. ``stepped`` says
    that the probability jumps whenever a held load is renewed.
    """

    times: Array
    predictive: Array
    draws: Array
    by_input: dict[str, Array]
    by_mode: dict[str, Array]
    survival: float
    error: float
    stepped: bool

    @classmethod
    def of(
        cls,
        overload: Overload | None,
        fatigue: FatigueLife | None,
        age: float,
        times: Array,
        *,
        check: bool = False,
    ) -> "Risk":
        """The two ways to fail are taken as independent, which errs on the safe side."""
        inputs: dict[str, tuple[str, Array]] = {}
        modes, error = {}, 0.0
        if overload is not None:
            outcome = overload.solve(times, check=check)
            modes["overload"], error = (outcome.by_load, outcome.pairs), outcome.error
            inputs |= {
                "resistance": ("overload", outcome.by_resistance),
                "load": ("overload", outcome.by_load),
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
        first, stepped = next(iter(by_mode)), bool(overload and overload.held_years)
        return cls(
            times,
            joined(by_mode[first], first),
            draws,
            by_input,
            by_mode,
            float(survival),
            error,
            stepped,
        )

    @cached_property
    def hazard(self) -> Array:
        """Failures per year among the survivors (Eimer's equation 1.4), by differences.

        Where the risk is ``stepped``, it is the mean since the time before.
        """
        cumulative = -np.log1p(-np.minimum(self.predictive, 1 - 1e-16))
        if self.stepped:
            return np.diff(cumulative, prepend=0.0).clip(0) / np.diff(self.times, prepend=0.0)
        logs, times = np.log(np.maximum(cumulative, 1e-300)), self.times
        return np.maximum(np.gradient(logs, np.log(times), edge_order=2), 0) * cumulative / times

    def effective_draws(self, column: int) -> float:
        """How many draws, of the input that has fewest, carry the predictive probability."""
        shares = [rows[:, column] / (rows[:, column].sum() or 1) for rows in self.by_input.values()]
        return min((1 / float(p @ p) if p.any() else 0.0 for p in shares), default=math.inf)

    def life_at(self, target: float) -> float:
        """When the index falls to the target: 0 if before the first time, inf if after the last."""
        index = np.minimum.accumulate(np.clip(index_of(self.predictive), -40, 40))
        if not index[-1] <= target <= index[0]:
            return 0.0 if target > index[0] else math.inf
        curve = interpolate.PchipInterpolator(np.log(self.times), index - target)
        return math.exp(optimize.brentq(lambda x: float(curve(x)), curve.x[0], curve.x[-1]))


def needed_scale(
    overload: Overload, fatigue: FatigueLife | None, years: float, target: float
) -> float:
    """The factor on a new member's resistance that gives this index; NaN if none will."""
    times, scale = np.array([years]), 1.0
    other = 0.0 if fatigue is None else _fatigue(fatigue, 0.0, times)[:, 1].mean()
    allowed = (special.ndtr(-target) - other) / max(1 - other, 1e-300)
    for _ in range(12 * bool(allowed > 0)):
        at_scale = replace(overload, scale=scale, proof=None, age=0.0).solve(times).at_scale

        def miss(step: float, at_scale: Callable[[float], Array] = at_scale) -> float:
            return math.log(max(at_scale(math.exp(step))[1], 1e-300) / allowed)

        if miss(-_REACH) * miss(_REACH) > 0:
            step = math.copysign(_REACH, miss(0.0))
        else:
            step = optimize.brentq(miss, -_REACH, _REACH, xtol=1e-4)
        scale *= math.exp(step)
        if abs(step) < 0.02:  # near enough for the grid that was refined at the last scale
            return scale
    return math.nan
