"""Strength distributions as arrays, one per posterior draw, with the batch effect integrated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special
from scipy.optimize import elementwise

from bayes_extremes.ops.internal import (
    DENSITY,
    FAILURE,
    NORMAL,
    ON_SURFACE,
    SURVIVAL,
    Array,
    Loading,
    evaluate,
    normal_equivalent,
    positive_strength,
    profile_table,
    strength_at_hazard,
    strength_log_probability,
    tangent_stress,
)

type Index = int | slice | NDArray[np.intp]

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_SECANT_STEPS = 7
_SETS_AT_ONCE = 200  # with their nodes these fit the processor's cache


def normal_nodes(count: int) -> tuple[Array, Array]:
    """Gauss-Hermite nodes and weights for a mean over a standard normal."""
    nodes, weights = special.roots_hermitenorm(count)
    return nodes, weights / weights.sum()


def hazard_at(score: ArrayLike) -> Array:
    """The cumulative hazard at the quantile with this normal score."""
    return -special.log_ndtr(np.negative(score))


def score_miss(log_tail: Array | float, probability: float) -> Array:
    """How far the nearer tail puts a stress above a quantile, as a normal score."""
    reached = special.ndtri_exp(np.clip(log_tail, -1e6, -1e-300))
    return (-reached if probability > 0.5 else reached) - special.ndtri(probability)


def secant_roots(
    miss: Callable[[Array, NDArray[np.intp]], Array], start: Array, slope: Array
) -> tuple[Array, Array]:
    """Roots of nearly straight, rising functions, and the slopes there, from guesses at both.

    ``miss(y, index)`` evaluates some of the functions, as normal scores. A root is good to about
    1e-6 of such a score, or else NaN: a bracketing method is surer, but takes twice the steps.
    """
    y, slope, roots = start.copy(), slope.copy(), np.full(start.size, np.nan)
    last, step = np.full((2, start.size), np.nan)
    index = np.flatnonzero(np.isfinite(y) & (slope > 0))
    for turn in range(_SECANT_STEPS):
        if not index.size:
            break
        now = miss(y[index], index)
        with np.errstate(all="ignore"):
            if turn:
                slope[index] = (now - last[index]) / step[index]
            step[index] = -now / slope[index]
        y[index] += step[index]
        # After a secant step, what is left is of the order of the last two misses' product.
        settled = (np.abs(now) < 1e-7) | (np.abs(now) < 1e-3) & (np.abs(now * last[index]) < 1e-6)
        usable = np.isfinite(y[index]) & (slope[index] > 0) & (np.abs(now) < 5)
        roots[index[settled & usable]], last[index] = y[index[settled & usable]], now
        index = index[usable & ~settled]
    return roots, slope


def _equivalent_when_bent(
    start: Array, join: Array, table: Array, hazard: Array, mu: Array, *rows: Array
) -> Array:
    """Invert `Strengths.log_probability` below the join, by the secant method from ``start``."""
    equivalent, before, last, slope = start, start, start, np.ones_like(start)
    for turn in range(30):
        tangent = tangent_stress(equivalent, join)
        miss = evaluate(strength_at_hazard, table, hazard, mu + tangent - equivalent, *rows)
        miss -= tangent
        if turn:
            with np.errstate(divide="ignore", invalid="ignore"):
                slope = np.clip(np.nan_to_num((last - miss) / (equivalent - before), nan=1), 0.3, 9)
        before, last, equivalent = equivalent, miss, equivalent + miss / slope
        if not np.any(np.abs(miss) > 1e-5 * join):
            break
    return equivalent


@dataclass(frozen=True, eq=False)
class Geometry:
    """Sizes and loadings as the kernels take them. ``length`` is the part that counts.

    Lines and faces have depth 0. ``solid`` says that the flaws fill the volume.
    """

    length: Array
    width: Array
    profile: Array
    table: Array
    effective_size: Array
    depth: Array
    solid: bool

    @classmethod
    def of(
        cls,
        length: Array,
        width: Array,
        depth: Array,
        loadings: Sequence[Loading],
        form: int,
        *,
        solid: bool,
    ) -> "Geometry":
        """``effective_size`` is the length, area or volume that is stressed enough to matter."""
        table, first, share = profile_table(loadings, form, deep=bool(depth.any()))
        effective = {loading: loading.effective_share for loading in set(loadings)}
        size = length * np.where(width > 0, width, 1.0) * [effective[each] for each in loadings]
        if solid:  # in bending, Weibull's factors at the modulus of `Loading.effective_share`
            size = size * depth * np.where(first < 0, 1, 1 / 18)
        elif depth.any():
            size = size * np.where(first < 0, 2 + 2 * depth / width, 1 + depth / width / 9)
            first = first + ON_SURFACE
        return cls(length * share, width, first, table, size, depth, solid)

    @property
    def size(self) -> Array:
        """The length, area of one face, or volume that counts."""
        face = self.length * np.where(self.width > 0, self.width, 1.0)
        return face * self.depth if self.solid else face

    @property
    def aspect(self) -> Array:
        """The depth over the width, which Weibull's law takes in place of a depth."""
        return self.depth / np.where(self.width > 0, self.width, 1.0)


@dataclass(frozen=True, eq=False)
class Strengths:
    """One member's strength under each of many parameter sets, in the kernels' terms.

    ``mu`` gains a batch effect that is Normal(0, ``batch_sd``). Below the stress ``join``, if
    there is one, a normal field has the positive lower tail of `ops._positive`.
    """

    mu: Array
    sigma: Array
    length: Array
    width: Array
    batch_sd: Array
    profile: ArrayLike
    form: int
    table: Array
    depth: Array
    join: Array | None = None

    @property
    def allows_negative(self) -> bool:
        """Whether negative strength has a probability."""
        return self.form == NORMAL and self.join is None

    def take(self, index: Index) -> Self:
        """The same for some of the parameter sets."""
        names = ("mu", "sigma", "length", "width", "depth", "batch_sd")
        join = None if self.join is None else self.join[index]
        return replace(self, join=join, **{name: getattr(self, name)[index] for name in names})

    def kernel_rows(self, batch_score: ArrayLike) -> tuple[ArrayLike, ...]:
        """The kernels' arguments, in the batch with this normal score."""
        mu = self.mu + self.batch_sd * np.asarray(batch_score)
        return mu, self.sigma, self.length, self.width, self.depth, self.profile, self.form

    def log_probability(self, stress: ArrayLike, batch_score: ArrayLike, which: ArrayLike) -> Array:
        """The log of `FAILURE`, `SURVIVAL` or `DENSITY`, in the batch with this normal score."""
        mu, *rows = self.kernel_rows(batch_score)
        if self.join is None or np.all(np.greater_equal(stress, self.join)):
            return evaluate(strength_log_probability, self.table, stress, mu, *rows, which)
        # Take the plain normal field that has the same level and steepness at the peak stress.
        equivalent = np.maximum(self.linear(stress), -1e200)
        tangent = tangent_stress(equivalent, self.join)
        mu = np.asarray(mu) + tangent - equivalent
        logs = evaluate(strength_log_probability, self.table, tangent, mu, *rows, which)
        if np.any(density := np.equal(which, DENSITY)):
            logs += density * np.log(np.divide(tangent, stress))
        return logs

    def in_batch(self, score: ArrayLike, batch_score: ArrayLike = 0.0) -> Array:
        """The quantile with normal score ``score``, in the batch with that of ``batch_score``."""
        rows = (hazard_at(score), *self.kernel_rows(batch_score))
        plain = evaluate(strength_at_hazard, self.table, *rows)
        if self.join is None:
            return plain
        if (bent := (plain < self.join) & np.greater_equal(self.profile, 0)).any():
            join, *chosen = (np.broadcast_to(x, plain.shape)[bent] for x in (self.join, *rows))
            plain[bent] = _equivalent_when_bent(plain[bent], join, self.table, *chosen)
        return self.stress_at(plain)

    def linear(self, stress: ArrayLike) -> Array:
        """Stress on the scale on which the batch effect adds."""
        if self.allows_negative:
            return np.asarray(stress)
        with np.errstate(divide="ignore"):
            if self.join is None:
                return np.log(np.maximum(stress, 0.0))
            return normal_equivalent(np.maximum(stress, 0.0), self.join)

    def stress_at(self, linear: ArrayLike) -> Array:
        """The inverse of `linear`."""
        if self.join is not None:
            return positive_strength(np.asarray(linear), self.join)
        return np.asarray(linear) if self.form == NORMAL else np.exp(linear)

    @cached_property
    def _centre_and_spread(self) -> Array:
        low, centre, high = self.linear(self.in_batch(np.array([[-1.0], [0.0], [1.0]])))
        return np.array([centre, np.minimum(centre - low, high - centre)])

    def log_tail(
        self, stress: ArrayLike, *, upper: bool = False, index: Index | None = None
    ) -> Array:
        """Log P(strength <= stress), or of the other tail, for each parameter set or some."""
        which, sign = (SURVIVAL, -1.0) if upper else (FAILURE, 1.0)
        sets = self if index is None else self.take(index)
        x = np.broadcast_to(np.asarray(stress, dtype=float), sets.mu.shape)
        if not self.batch_sd.any():
            return sets.log_probability(x, 0.0, which)
        # The trapezoid rule over the batch's normal score. Its step resolves both the normal
        # curve and the specimen's own scatter. It reaches as far into the tail as a lower bound
        # on the answer requires, so tiny probabilities keep their relative accuracy.
        centre, spread = self._centre_and_spread[:, slice(None) if index is None else index]
        by_specimen = sets.log_probability(x, 0.0, which)
        by_batch = special.log_ndtr(sign * (sets.linear(x) - centre) / sets.batch_sd)
        reach = np.sqrt(34.0 - 2.0 * np.clip(np.maximum(by_specimen, by_batch), -700.0, 0.0))
        step = np.clip(0.55 * spread / sets.batch_sd, 0.005, 0.7)
        counts = np.ceil((reach + 5.8) / step).astype(int)
        sums = np.empty(counts.size)
        for first in range(0, counts.size, _SETS_AT_ONCE):
            some = slice(first, first + _SETS_AT_ONCE)
            nodes = counts[some]
            starts, owner = np.cumsum(nodes) - nodes, np.repeat(np.arange(nodes.size), nodes)
            z = 5.8 - (np.arange(owner.size) - starts[owner]) * step[some][owner]
            terms = sets.take(first + owner).log_probability(x[some][owner], sign * z, which)
            terms -= z * z / 2
            top = np.maximum(np.maximum.reduceat(terms, starts), -1e300)
            with np.errstate(divide="ignore"):
                sums[some] = top + np.log(np.add.reduceat(np.exp(terms - top[owner]), starts))
        return np.minimum(sums + np.log(step) - _LOG_ROOT_TWO_PI, 0.0)

    def _bounds(self, probability: float) -> Array:
        """Limits on a quantile, from giving half its tail to the batch and half to the specimen."""
        scores = np.array(
            [[special.ndtri(probability / 2)], [-special.ndtri((1 - probability) / 2)]]
        )
        return self.linear(self.in_batch(scores, scores))

    def rough_quantiles(self, probability: float) -> tuple[Array, Array]:
        """Quantiles on the linear scale if specimens were normal, and their rise per score."""
        score, (centre, spread) = special.ndtri(probability), self._centre_and_spread
        with np.errstate(invalid="ignore"):
            if abs(score) > 1:
                spread = (self.linear(self.in_batch(score)) - centre) / score
            spread = np.hypot(spread, self.batch_sd)
            return centre + score * spread, spread

    def quantiles(self, probability: float) -> Array:
        """The quantile under each parameter set."""
        if not self.batch_sd.any():
            return self.in_batch(special.ndtri(probability))

        def miss(y: Array, index: Array | NDArray[np.intp]) -> Array:
            sets = index.astype(int)
            tail = self.log_tail(self.take(sets).stress_at(y), upper=probability > 0.5, index=sets)
            return score_miss(tail, probability)

        start, spread = self.rough_quantiles(probability)
        roots, _ = secant_roots(miss, start, 1 / spread)
        if (left := np.flatnonzero(np.isnan(roots))).size:
            low, high = self._bounds(probability)[:, left]
            root = elementwise.find_root(
                miss, (low, high), args=(left,), tolerances={"fatol": 1e-6}
            )
            # A positive tail has no root to find within rounding of zero.
            roots[left] = np.where(np.isfinite(low) | (self.join is None), root.x, -np.inf)
        return self.stress_at(roots)

    def log_predictive_tail(self, stress: float, *, upper: bool = False) -> float:
        """`log_tail` with the probability averaged over the parameter sets."""
        return float(special.logsumexp(self.log_tail(stress, upper=upper)) - np.log(self.mu.size))

    def predictive_quantile(self, probability: float) -> float:
        """The quantile of the average over the parameter sets, which must have no ``join``."""

        def miss(y: float) -> float:
            tail = self.log_predictive_tail(float(self.stress_at(y)), upper=probability > 0.5)
            return float(score_miss(tail, probability))

        low, high = self._bounds(probability)
        tolerance = 1e-6 * float(np.median(high - low))
        return float(self.stress_at(optimize.brentq(miss, low.min(), high.max(), xtol=tolerance)))

    def means(self) -> Array:
        """The mean under each parameter set."""
        scores, weights = normal_nodes(12)
        batches = normal_nodes(5 if self.batch_sd.any() else 1)
        terms = [
            w * weights @ self.in_batch(scores[:, None], z) for z, w in zip(*batches, strict=True)
        ]
        return np.sum(terms, axis=0)
