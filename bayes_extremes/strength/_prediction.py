"""The strength of one member, as the posterior predicts it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.inference.internal import (
    CodedWarning,
    Estimate,
    checked_probability,
    for_each,
    number,
    predictive_summary,
)
from bayes_extremes.ops import _strength as k
from bayes_extremes.ops.internal import Array
from bayes_extremes.strength._distribution import Strengths
from bayes_extremes.strength._specimens import positive_number

# Comparable with the failure probabilities that structures are designed to.
_NOTICEABLE = 1e-4
_FAR = 10.0


@dataclass(frozen=True, eq=False, repr=False)
class StrengthPrediction:
    """The strength of a member, from `StrengthFit.predict`.

    Members differ from each other, and the parameters are uncertain. `quantile`, `cdf`, `mean`
    and `sample` are *predictive*: they merge the two. `characteristic` and `failure_probability`
    keep them apart: each is a property of the members, with an interval from the parameters.
    """

    length: float
    width: float
    loading: str
    batch: str | None
    _strengths: Strengths
    _times_tested: float
    _unit: str | None
    _fit_warnings: tuple[CodedWarning, ...]
    _known: dict[tuple[str, float], Any] = field(default_factory=dict)

    def _remembered(self, method: str, probability: float) -> Any:
        key = (method, checked_probability(probability))
        if key not in self._known:
            self._known[key] = getattr(self._strengths, method)(probability)
        return self._known[key]

    def quantile(self, probability: ArrayLike) -> Any:
        """The predictive quantile: a new member is weaker than this with that probability."""
        return for_each(lambda p: self._remembered("predictive_quantile", p), probability)

    def cdf(self, stress: ArrayLike) -> Any:
        """The predictive probability that the strength is at most ``stress``."""
        return for_each(lambda x: np.exp(self._strengths.log_predictive_tail(x)), stress)

    def mean(self) -> float:
        """The predictive mean."""
        return float(self._strengths.means().mean())

    def sample(self, size: int, *, seed: int | None = None) -> Array:
        """Predictive draws, each with parameters and, if new, a batch of its own."""
        rng = np.random.default_rng(seed)
        chosen = self._strengths.take(rng.integers(self._strengths.mu.size, size=size))
        return chosen.in_batch(*rng.standard_normal((2, size)))

    def characteristic(self, probability: float = 0.05) -> Estimate:
        """The strength that this share of such members fall below, with its interval."""
        return Estimate.from_draws(self._remembered("quantiles", probability))

    def failure_probability(self, stress: float) -> Estimate:
        """The share of such members that this peak stress breaks. Its mean is the predictive."""
        stress = positive_number(stress, "stress")
        return Estimate.from_draws(np.exp(self._strengths.log_tail(stress)))

    @property
    def _label(self) -> str:
        parts = [f"length {self.length:g}", self.width and f"width {self.width:g}", self.loading]
        return ", ".join(part for part in [*parts, self.batch and f"batch {self.batch}"] if part)

    @cached_property
    def warnings(self) -> tuple[CodedWarning, ...]:
        """What to know about this prediction, besides the fit's own warnings."""
        found = []
        if self._strengths.law == k.NORMAL and (negative := self.cdf(0.0)) > _NOTICEABLE:
            message = (
                f"At {self._label}, the normal marginal gives negative strength a probability of "
                f"{number(negative, 2)}. Probabilities near or below that mean nothing: use the "
                "lognormal marginal or the Weibull law for them; the laws can differ widely there."
            )
            found.append(CodedWarning("negative-strength", message))
        if not 1 / _FAR <= self._times_tested <= _FAR:
            nearest = "largest" if self._times_tested > 1 else "smallest"
            message = (
                f"At {self._label}, the stressed size is {number(self._times_tested, 2)} times "
                f"that of the {nearest} specimen. The interval assumes that the size law holds so "
                "far: compare the laws, or test nearer that size."
            )
            found.append(CodedWarning("extrapolation", message))
        return tuple(found)

    def _summary(self) -> dict[str, Any]:
        return {
            "length": self.length,
            "width": self.width,
            "loading": self.loading,
            "batch": self.batch,
            "strength": predictive_summary(self.mean(), self.quantile),
            "characteristic": self.characteristic(),
        }

    def __repr__(self) -> str:
        lines = [
            f"Strength at {self._label}",
            f"  characteristic (5 %) value  {self.characteristic()}",
            f"  predictive 5 % quantile     {number(self.quantile(0.05))}",
            f"  predictive median           {number(self.quantile(0.5))}",
        ]
        return "\n".join(lines + [f"Warning {item}" for item in self.warnings])
