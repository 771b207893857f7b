"""One member's strength under the draws of several laws, which act as one set of draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special
from scipy.optimize import elementwise

from bayes_extremes.ops.internal import NORMAL, Array
from bayes_extremes.strength._distribution import Strengths

_NEGLIGIBLE = 1e-6  # a relative change of probability that no result shows


@dataclass(frozen=True, eq=False)
class PositiveStrengths:
    """A normal field's strengths, given that they are positive, as those of real members are.

    `in_batch` is left as it was, since it serves only to order draws and to find ranges.
    """

    whole: Strengths

    @cached_property
    def _log_negative(self) -> Array:
        return np.minimum(self.whole.log_tail(0.0), -1e-9)

    def take(self, index: NDArray[np.intp]) -> Self:
        """The same for some of the parameter sets."""
        return replace(self, whole=self.whole.take(index))

    def in_batch(self, score: ArrayLike, batch_score: ArrayLike = 0.0) -> Array:
        """As in `Strengths`."""
        return self.whole.in_batch(score, batch_score)

    def log_tail(self, stress: ArrayLike, *, upper: bool = False) -> Array:
        """Log P(strength <= stress), or of the other tail, for each parameter set."""
        tail, negative = self.whole.log_tail(stress, upper=upper), self._log_negative
        if not upper:
            with np.errstate(divide="ignore", invalid="ignore"):
                tail = np.where(tail > negative, tail + np.log(-np.expm1(negative - tail)), -np.inf)
        return np.minimum(tail - np.log(-np.expm1(negative)), 0.0)

    def quantiles(self, probability: float) -> Array:
        """The quantile under each parameter set."""
        quantiles = np.array(self.whole.quantiles(probability))
        moved = np.flatnonzero(self._log_negative > np.log(_NEGLIGIBLE * probability))
        if not moved.size:
            return quantiles
        whole, negative = self.whole.take(moved), np.exp(self._log_negative[moved])
        scores = special.ndtri(negative + probability * (1 - negative))

        def miss(stress: Array, index: Array) -> Array:
            sets = index.astype(int)
            tail = np.clip(whole.take(sets).log_tail(stress), -1e6, -1e-300)
            return special.ndtri_exp(tail) - scores[sets]

        above = np.maximum(scores, 0.0) + 1
        ends = (np.zeros(moved.size), whole.in_batch(above, above))
        root = elementwise.find_root(
            miss, ends, args=(np.arange(moved.size),), tolerances={"xrtol": 1e-6}
        )
        quantiles[moved] = np.nan_to_num(root.x)  # no root is found within rounding of zero
        return quantiles

    def means(self) -> Array:
        """The mean under each parameter set: where the cut matters, the area under survival."""
        means = np.array(self.whole.means())
        if (moved := np.flatnonzero(self._log_negative > np.log(_NEGLIGIBLE))).size:
            some, (nodes, weights) = self.take(moved), special.roots_sh_legendre(24)
            top = np.maximum(some.in_batch(4.5, 3.0), 0.0)
            survival = [np.exp(some.log_tail(node * top, upper=True)) for node in nodes]
            means[moved] = top * (weights @ survival)
        return means


type LawStrengths = Strengths | PositiveStrengths


@dataclass(frozen=True, eq=False)
class Mixture:
    """Equally weighted parameter sets. ``owner`` gives the law of each, as a place in ``laws``.

    Every array that a method returns has one entry for each set along its last axis.
    """

    laws: tuple[LawStrengths, ...]
    owner: NDArray[np.intp]

    @classmethod
    def of(cls, laws: Sequence[Strengths], *, positive: bool = False) -> Self:
        """All the sets of these laws. ``positive`` cuts a normal field off at zero strength."""
        owner = np.repeat(np.arange(len(laws)), [law.mu.size for law in laws])
        cut = (PositiveStrengths(law) if positive and law.form == NORMAL else law for law in laws)
        return cls(tuple(cut), owner)

    @property
    def size(self) -> int:
        """The number of parameter sets."""
        return self.owner.size

    @property
    def allows_negative(self) -> bool:
        """Whether any law gives negative strength a probability."""
        return any(not isinstance(x, PositiveStrengths) and x.form == NORMAL for x in self.laws)

    def take(self, index: NDArray[np.intp]) -> "Mixture":
        """The same for some of the parameter sets, in the order given."""
        present, owner = np.unique(self.owner[index], return_inverse=True)
        laws = [
            self.laws[law].take((np.cumsum(self.owner == law) - 1)[index[owner == place]])
            for place, law in enumerate(present)
        ]
        return Mixture(tuple(laws), owner)

    def _gathered(self, values_of: Callable[[LawStrengths], Array]) -> Array:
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
            values = law.in_batch(*rng.standard_normal((2, own.sum())))
            while (
                isinstance(law, PositiveStrengths) and (again := np.flatnonzero(values <= 0)).size
            ):
                some = law.take(again)
                values[again] = some.in_batch(*rng.standard_normal((2, again.size)))
                if not (values[again] > 0).any():  # these sets leave next to nothing above zero
                    values[again] = some.quantiles(rng.uniform(1e-9, 1))
                    break
            members[own] = values
        return members

    def log_predictive_tail(self, stress: float, *, upper: bool = False) -> float:
        """`log_tail` with the probability averaged over the parameter sets."""
        return float(special.logsumexp(self.log_tail(stress, upper=upper)) - np.log(self.size))

    def predictive_quantile(self, probability: float) -> float:
        """The quantile of the average over the parameter sets."""
        first, *others = self.laws
        if not others and not isinstance(first, PositiveStrengths):
            return first.predictive_quantile(probability)
        upper, score = probability > 0.5, special.ndtri(probability)
        known: dict[float, float] = {}

        def miss(log_stress: float) -> float:
            """The distance from the target as a normal score, which rises with the stress."""
            if log_stress not in known:
                tail = self.log_predictive_tail(np.exp(log_stress), upper=upper)
                reached = special.ndtri_exp(np.clip(tail, -1e6, -1e-300))
                known[log_stress] = (-reached if upper else reached) - score
            return known[log_stress]

        guesses = self.take(np.arange(0, self.size, 1 + self.size // 100)).in_batch(score)
        near = float(np.log(np.median(np.abs(guesses))))
        step = -np.copysign(0.05, miss(near))
        while miss(near) * miss(near + step) > 0:
            near, step = near + step, 2 * step
            if abs(step) > 300:
                return 0.0 if step < 0 else np.inf
        return float(np.exp(optimize.brentq(miss, near, near + step, xtol=1e-7)))
