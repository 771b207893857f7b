"""The largest load in a period: per posterior draw, and as the posterior predicts it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special

from bayes_extremes.inference._digits import number
from bayes_extremes.inference._estimates import (
    Estimate,
    checked_probability,
    for_each,
    predictive_for_scipy,
    predictive_summary,
)
from bayes_extremes.inference._warnings import CodedWarning
from bayes_extremes.ops.internal import Array

if TYPE_CHECKING:
    from scipy.stats.distributions import rv_frozen

SECONDS_PER_YEAR = 365.25 * 86400


class Maxima(ABC):
    """One distribution of the maximum per posterior draw. Draws lie along the last axis."""

    @abstractmethod
    def log_cdf(self, level: ArrayLike) -> Array:
        """Log of the probability that nothing exceeds the level."""

    @abstractmethod
    def levels(self, exceedance: ArrayLike) -> Array:
        """The level that is exceeded with this probability."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of draws."""

    @property
    @abstractmethod
    def unit(self) -> float:
        """A typical scatter of the maximum."""

    @property
    def floor(self) -> float:
        """The least possible maximum."""
        return -np.inf

    @property
    def has_mean(self) -> bool:
        """Whether the predictive mean exists."""
        return True

    def exceedance(self, level: ArrayLike) -> Array:
        """The probability that the level is exceeded."""
        return -np.expm1(self.log_cdf(level))

    def predictive_level(self, exceedance: float) -> float:
        """The level that is exceeded with this probability, averaged over the draws."""
        levels = self.levels(exceedance)
        centre, unit = float(np.median(levels)), self.unit

        @cache
        def miss(z: float) -> float:
            """In the log of the hazard, which is nearly straight in the level."""
            probability = self.exceedance(centre + unit * np.sinh(z)).mean()
            hazards = np.log1p(-np.clip([probability, exceedance], 1e-300, 1 - 1e-16))
            return float(np.log(hazards[0] / hazards[1]))

        low, high = np.arcsinh((np.array([levels.min(), levels.max()]) - centre) / unit)
        if miss(low) * miss(high) >= 0:  # an atom at the least load ever recorded, or one draw
            return float(levels.min())
        return float(centre + unit * np.sinh(optimize.brentq(miss, low, high, xtol=1e-9)))

    def predictive_mean(self) -> float | None:
        """The mean, averaged over the draws, if it exists."""
        if not self.has_mean:
            return None
        low, centre, high = (np.median(self.levels(p)) for p in (0.84, 0.5, 0.16))
        unit = max(high - low, 1e-3 * self.unit) / 2
        z = np.concatenate([np.arange(-6, 6, 0.1), np.arange(6, 26, 0.5)])
        x = centre + unit * np.sinh(z)
        # Work outwards from the centre, until what is left cannot change the mean.
        beyond = np.where(z < 0, 1.0, 0.0)
        for side in (np.flatnonzero(z < 0)[::-1], np.flatnonzero(z >= 0)):
            for i in side:
                limit, beyond[i] = beyond[i], self.exceedance(x[i]).mean()
                if abs((beyond[i] - limit) * (x[side[-1]] - x[i])) < 1e-12 * unit:
                    break
        middles = np.maximum(centre + unit * np.sinh((z[1:] + z[:-1]) / 2), self.floor)
        return float((1 - beyond[0]) * middles[0] - np.diff(beyond) @ middles)


@dataclass(frozen=True, eq=False)
class JoinedMaxima(Maxima):
    """The draws of several forms, one after another or, if given, at the positions ``places``."""

    forms: tuple[Maxima, ...]
    places: NDArray[np.intp] | slice = field(default_factory=lambda: slice(None))

    def _each(self, method: str, argument: ArrayLike) -> Array:
        """Call a method of each form with one number, or with its share of one for each draw."""
        values = np.broadcast_to(np.asarray(argument, dtype=float), self.size)[self.places]
        shares = np.split(values, np.cumsum([form.size for form in self.forms])[:-1])
        pairs = zip(self.forms, shares, strict=True)
        results = np.empty(self.size)
        results[self.places] = np.concatenate([getattr(form, method)(x) for form, x in pairs])
        return results

    def log_cdf(self, level: ArrayLike) -> Array:
        return self._each("log_cdf", level)

    def levels(self, exceedance: ArrayLike) -> Array:
        return self._each("levels", exceedance)

    @property
    def size(self) -> int:
        return sum(form.size for form in self.forms)

    @property
    def unit(self) -> float:
        return max(self.forms, key=lambda form: form.size).unit

    @property
    def floor(self) -> float:
        return min(form.floor for form in self.forms)

    @property
    def has_mean(self) -> bool:
        return all(form.has_mean for form in self.forms)


@dataclass(frozen=True, eq=False, repr=False)
class MaximumPrediction:
    """The largest load in one life, or the least for a model of minima.

    One life differs from another, and the parameters are uncertain. `quantile`, `cdf`, `mean`,
    `sample` and `design_load` are *predictive*: they merge the two. `level` and
    `exceedance_probability` keep them apart: each has an interval from the parameters.
    Loads are in the unit of the record. For minima, to exceed a load is to fall below it.

    Attributes
    ----------
    life_seconds
        The length of the life.
    warnings
        What to know before using this prediction.
    """

    life_seconds: float
    _life_text: str
    warnings: tuple[CodedWarning, ...]
    _maxima: Maxima
    _sign: float

    @property
    def life_years(self) -> float:
        """The life, in years of 365.25 days."""
        return self.life_seconds / SECONDS_PER_YEAR

    @property
    def life_text(self) -> str:
        """The life in words, such as "50 years"."""
        return self._life_text

    @property
    def sign(self) -> float:
        """1 where large loads are severe, and -1 for a model of minima."""
        return self._sign

    @property
    def per_draw(self) -> Maxima:
        """The maximum's distribution under each posterior draw, of loads multiplied by `sign`."""
        return self._maxima

    def design_load(self, probability: float) -> float:
        """Find the load that is exceeded during the life with a given predictive probability.

        Parameters
        ----------
        probability
            The probability for the whole life, not for one year.

        Returns
        -------
        float
            The load. It allows for the uncertainty of the parameters, so design with this.

        Raises
        ------
        InputError
            If a probability is not strictly between 0 and 1.
        """
        probability = checked_probability(probability)
        if probability not in self._design_loads:
            self._design_loads[probability] = self._maxima.predictive_level(probability)
        return self._sign * self._design_loads[probability]

    @cached_property
    def _design_loads(self) -> dict[float, float]:
        """Those found so far: the headline, the tables and the summary ask for the same ones."""
        return {}

    def level(self, probability: float) -> Estimate:
        """Estimate the load that a given share of such lives exceed.

        Parameters
        ----------
        probability
            That share.

        Returns
        -------
        Estimate
            The load, with the interval that the uncertainty of the parameters gives it.

        Raises
        ------
        InputError
            If a probability is not strictly between 0 and 1.
        """
        levels = self._maxima.levels(checked_probability(probability))
        return Estimate.from_draws(self._sign * levels)

    def exceedance_probability(self, load: float) -> Estimate:
        """Estimate the share of such lives that exceed a load.

        Parameters
        ----------
        load
            The load, in the unit of the record.

        Returns
        -------
        Estimate
            The share. Its mean is the predictive probability.
        """
        return Estimate.from_draws(self._maxima.exceedance(self._sign * load))

    @overload
    def quantile(self, probability: float) -> float: ...
    @overload
    def quantile(self, probability: Sequence[float] | Array) -> Array: ...
    @overload
    def quantile(self, probability: ArrayLike) -> float | Array: ...
    def quantile(self, probability: ArrayLike) -> float | Array:
        """Find predictive quantiles of the life's extreme load.

        Parameters
        ----------
        probability
            One or more probabilities of a value at most the quantile.

        Returns
        -------
        float or numpy.ndarray
            The loads, in the shape of ``probability``.

        Raises
        ------
        InputError
            If a probability is not strictly between 0 and 1.
        """

        def one(p: float) -> float:
            return self.design_load(p if self._sign < 0 else 1 - checked_probability(p))

        return for_each(one, probability)

    @overload
    def cdf(self, load: float) -> float: ...
    @overload
    def cdf(self, load: Sequence[float] | Array) -> Array: ...
    @overload
    def cdf(self, load: ArrayLike) -> float | Array: ...
    def cdf(self, load: ArrayLike) -> float | Array:
        """Find the predictive probability that the life's extreme is at most a load.

        Parameters
        ----------
        load
            One or more loads, in the unit of the record.

        Returns
        -------
        float or numpy.ndarray
            The probabilities, in the shape of ``load``.
        """
        if self._sign < 0:
            return for_each(lambda x: self._maxima.exceedance(-x).mean(), load)
        return for_each(lambda x: np.exp(self._maxima.log_cdf(x)).mean(), load)

    def mean(self) -> float | None:
        """Find the predictive mean of the life's extreme load.

        Returns
        -------
        float or None
            The mean, or None where the tail may be too heavy to have one.
        """
        return self._mean

    @cached_property
    def _mean(self) -> float | None:
        mean = self._maxima.predictive_mean()
        return None if mean is None else self._sign * mean

    def sample(self, size: int, *, seed: int | None = None) -> Array:
        """Simulate the extreme loads of whole lives, each with parameters of its own.

        Parameters
        ----------
        size
            The number of lives.
        seed
            The same seed gives the same loads.

        Returns
        -------
        numpy.ndarray
            One load for each life.
        """
        rng, draws = np.random.default_rng(seed), self._maxima.size
        rounds = [self._maxima.levels(rng.random(draws)) for _ in range(-(-size // draws))]
        return self._sign * rng.permutation(np.concatenate(rounds))[:size]

    def to_scipy(self) -> "rv_frozen":
        """Give the predictive distribution in SciPy's form, for a solver such as Pystra.

        Returns
        -------
        frozen SciPy distribution
            That of the whole life's extreme load. Each tail is cut off at a probability of 1e-17,
            so its moments are finite; they mean nothing where `mean` is None.

        Raises
        ------
        InputError
            If the life is so short that it nearly always has the least load on record.
        """

        def score(load: float) -> float:
            if self._sign * load < self._maxima.floor:
                return -self._sign * np.inf
            log_cdf = self._maxima.log_cdf(self._sign * load)
            below, above = np.exp(log_cdf).mean(), -np.expm1(log_cdf).mean()
            return self._sign * (special.ndtri(below) if below < 0.5 else -special.ndtri(above))

        return predictive_for_scipy(score, self.quantile)

    def summary(self) -> dict[str, Any]:
        """Give the predictive distribution for programs.

        Returns
        -------
        dict
            The ``mean``, and ``quantiles`` from 1 % to 99 %, as in ``summary.json``.
        """
        return predictive_summary(self.mean(), self.quantile)

    def __repr__(self) -> str:
        low, median, high = map(number, self.quantile([0.05, 0.5, 0.95]))
        what = "Largest" if self._sign > 0 else "Least"
        line = f"{what} load in {self._life_text}: median {median}, 5 % {low}, 95 % {high}"
        return "\n".join([line, *(f"Warning {warning}" for warning in self.warnings)])
