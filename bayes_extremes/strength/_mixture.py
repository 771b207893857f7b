"""One member's strength under the draws of several laws, which act as one set of draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special

from bayes_extremes.ops.internal import Array
from bayes_extremes.strength._distribution import Strengths, score_miss, secant_roots


@dataclass(frozen=True, eq=False)
class Mixture:
    """Equally weighted parameter sets. ``owner`` gives the law of each, as a place in ``laws``.

    Every array that a method returns has one entry for each set along its last axis.
    """

    laws: tuple[Strengths, ...]
    owner: NDArray[np.intp]

    @classmethod
    def of(cls, laws: Sequence[Strengths]) -> Self:
        """All the sets of these laws."""
        return cls(tuple(laws), np.repeat(np.arange(len(laws)), [law.mu.size for law in laws]))

    @property
    def size(self) -> int:
        """The number of parameter sets."""
        return self.owner.size

    @property
    def allows_negative(self) -> bool:
        """Whether any law gives negative strength a probability."""
        return any(law.allows_negative for law in self.laws)

    def take(self, index: NDArray[np.intp]) -> "Mixture":
        """The same for some of the parameter sets, in the order given."""
        present, owner = np.unique(self.owner[index], return_inverse=True)
        laws = [
            self.laws[law].take((np.cumsum(self.owner == law) - 1)[index[owner == place]])
            for place, law in enumerate(present)
        ]
        return Mixture(tuple(laws), owner)

    def _gathered(self, values_of: Callable[[Strengths], Array]) -> Array:
        values = np.concatenate([values_of(law) for law in self.laws], axis=-1)
        gathered = np.empty_like(values)
        gathered[..., np.argsort(self.owner, kind="stable")] = values
        return gathered

    def in_batch(self, score: ArrayLike, batch_score: ArrayLike = 0.0) -> Array:
        """As in `Strengths`, for scores that all sets share."""
        return self._gathered(lambda law: law.in_batch(score, batch_score))

    def log_tail(self, stress: float, *, upper: bool = False) -> Array:
        """Log P(strength <= stress), or of the other tail, for each parameter set."""
        return self._gathered(lambda law: law.log_tail(stress, upper=upper))

    def quantiles(self, probability: float) -> Array:
        """The quantile under each parameter set."""
        return self._gathered(lambda law: law.quantiles(probability))

    def means(self) -> Array:
        """The mean under each parameter set."""
        return self._gathered(lambda law: law.means())

    def sample(self, rng: np.random.Generator) -> Array:
        """One member for each parameter set, each from a batch of its own."""
        members = np.empty(self.size)
        for place, law in enumerate(self.laws):
            own = self.owner == place
            members[own] = law.in_batch(*rng.standard_normal((2, own.sum())))
        return members

    def log_predictive_tail(self, stress: float, *, upper: bool = False) -> float:
        """`log_tail` with the probability averaged over the parameter sets."""
        return float(special.logsumexp(self.log_tail(stress, upper=upper)) - np.log(self.size))

    def predictive_miss(self, stress: float, probability: float) -> float:
        """How far a stress lies above the predictive quantile, as a normal score."""
        tail = self.log_predictive_tail(stress, upper=probability > 0.5)
        return float(score_miss(tail, probability))

    def _quantile_by_secants(self, probability: float) -> float:
        """Solve on a hundred sets, then refine on all. The result is NaN if either step fails."""
        few = self.take(np.arange(0, self.size, 1 + self.size // 100))
        stress_at = (lambda y: y) if self.allows_negative else np.exp

        def guesses(law: Strengths) -> Array:
            y, spread = law.rough_quantiles(probability)
            stresses = law.stress_at([y, y + spread])
            return stresses if self.allows_negative else np.log(stresses)

        def miss(sets: Mixture, y: Array, _: object) -> Array:
            return np.array([sets.predictive_miss(float(stress_at(y[0])), probability)])

        with np.errstate(all="ignore"):
            y, higher = np.median(np.hstack([*map(guesses, few.laws)]), axis=1, keepdims=True)
            slope = 1 / (higher - y)
            for sets in (few, self):
                y, slope = secant_roots(partial(miss, sets), y, slope)
        return float(stress_at(y[0]))

    def predictive_quantile(self, probability: float) -> float:
        """The quantile of the average over the parameter sets."""
        if 0 < abs(quantile := self._quantile_by_secants(probability)) < np.inf:
            return quantile
        first, *others = self.laws
        if not others and first.join is None:
            return first.predictive_quantile(probability)

        @cache
        def miss(log_stress: float) -> float:
            return self.predictive_miss(np.exp(log_stress), probability)

        few = self.take(np.arange(0, self.size, 1 + self.size // 100))
        guesses = few.in_batch(special.ndtri(probability))
        near = float(np.log(np.median(np.abs(guesses))))
        step = -np.copysign(0.05, miss(near))
        while miss(near) * miss(near + step) > 0:
            near, step = near + step, 2 * step
            if abs(step) > 300:
                return 0.0 if step < 0 else np.inf
        return float(np.exp(optimize.brentq(miss, near, near + step, xtol=1e-7)))
