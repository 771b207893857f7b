"""The cycles that a stationary process does per second, without a record of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.fatigue._curve import SNCurve
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Spectrum, Values, bisect, gauss_rule, numbers

METHODS = ("tovo-benasciutti", "dirlik", "narrow-band")
_STEPS, _WEIGHTS = (part.ravel() for part in gauss_rule(np.linspace(0, 1, 33) ** 2))


@dataclass(frozen=True)
class Population:
    """``rate`` cycles a second, whose size over ``scale`` is Rayleigh or exponential.

    Fields are numbers, or columns with one row per draw.
    """

    rate: Values
    scale: Values = 1.0
    exponential: bool = False

    def _nodes(self, low: Array) -> tuple[Array, Array]:
        """Sizes from ``low`` times the scale up, and the log of the share that each stands for."""
        z = low + self._span * _STEPS
        density = -z if self.exponential else np.log(z) - z * z / 2
        return self.scale * z, density + np.log(self._span * _WEIGHTS)

    @property
    def _span(self) -> float:
        return 200.0 if self.exponential else 16.0

    def histogram(self) -> tuple[Array, Array]:
        """Sizes and their cycles per second, fine enough to integrate over. Fields are numbers."""
        sizes, log_shares = self._nodes(np.zeros(1))
        return sizes, self.rate * np.exp(log_shares)

    def log_damage(
        self, curve: SNCurve, to_range: Callable[[Array], Array], power: int = 1
    ) -> Array:
        """The log of the cycles per second over their life to the ``power``.

        ``to_range`` is the stress range of a size, and never falls.
        """
        low, cutoff = np.zeros((1, 1)), curve.cutoff_range
        if cutoff:  # the integral starts there
            low = bisect(lambda z: to_range(self.scale * z) < cutoff, low, 50 * self._span)
        sizes, log_shares = self._nodes(low)
        terms = log_shares - power * curve.details.log_median(to_range(sizes))
        with np.errstate(divide="ignore"):
            return np.log(np.ravel(self.rate)) + special.logsumexp(terms, axis=1)


def gaussian_cycles(method: str, rate: Values, alpha1: Values, alpha2: Values) -> list[Population]:
    """Sizes are amplitudes in standard deviations, and ``rate`` is that of mean upcrossings.

    ``alpha1`` is the groupiness and ``alpha2`` the irregularity factor.
    """
    if method not in METHODS:
        raise unknown_name("method", method, METHODS)
    if method == "narrow-band":  # Rychlik's equation 3.13
        return [Population(rate)]
    alpha2 = np.minimum(alpha2, 1 - 1e-4)  # both formulas are 0/0 for a single frequency
    alpha1 = np.clip(alpha1, alpha2, 1)
    if method == "tovo-benasciutti":
        gap = alpha1 - alpha2
        weight = (
            gap
            * (1.112 * (1 - alpha1) * (1 - alpha2) * np.exp(2.11 * alpha2) + gap)
            / (1 - alpha2) ** 2
        )
        weight = np.clip(weight, 0, 1)
        return [Population(weight * rate), Population((1 - weight) * rate / alpha2, alpha2)]
    d1 = np.maximum(2 * alpha2 * (alpha1 - alpha2) / (1 + alpha2**2), 1e-12)
    rest = 1 - alpha2 - d1 + d1**2
    r = (alpha2 - alpha1 * alpha2 - d1**2) / rest
    d2, peaks = np.clip(rest / (1 - r), 0, 1 - d1), rate / alpha2
    return [
        Population(d1 * peaks, 1.25 * d1, exponential=True),  # Dirlik's Q reduces to 1.25 D1
        Population(d2 * peaks, np.abs(r)),
        Population((1 - d1 - d2) * peaks),
    ]


def spectrum_cycles(spectrum: Spectrum, method: str) -> list[Population]:
    """The cycles of a Gaussian process with this spectrum, as `gaussian_cycles` gives them."""
    shape = (1.0, 1.0)
    if method != "narrow-band":
        if not math.isfinite(spectrum.details.moment(4)):
            raise InputError(
                "This spectrum has infinitely many small peaks. Cut it with omega_max, or use "
                'method="narrow-band", which is an upper bound.'
            )
        shape = spectrum.groupiness, spectrum.irregularity
    return gaussian_cycles(method, 1 / spectrum.mean_period, *shape)


def rising_levels(levels: ArrayLike) -> Array:
    """A checked grid of levels."""
    given = numbers(levels, "The levels")
    if given.ndim != 1 or given.size < 10 or not (np.diff(given) > 0).all():
        raise InputError("Give ten or more rising levels that span all the load reaches.")
    return given


def bounding_cycles(levels: Array, rates: Array) -> tuple[Population, Callable[[Array], Array]]:
    """The most damaging cycles that have these upcrossing rates, and the map from size to range.

    Pairing the two levels that are crossed equally often makes the oscillation intensity of
    equation 3.12 equal to its bound, min(rate(u), rate(v)).
    """
    if not (np.isfinite(rates).all() and rates.min() >= 0 and rates.max() > 0):
        raise InputError("Upcrossing rates must be finite, not negative and not all 0. Check them.")
    peak = int(rates.argmax())
    if max(rates[0], rates[-1]) > 1e-8 * rates[peak]:
        raise InputError("The outer levels are still crossed often. Give wider levels.")
    sides = []
    for side in (slice(peak, None, -1), slice(peak, None)):
        outer = np.maximum.accumulate(rates[side][::-1])[::-1]
        sizes = np.sqrt(2 * (math.log(rates[peak]) - np.log(np.maximum(outer, 1e-300))))
        sides.append((sizes, levels[side]))
    return Population(rates[peak]), lambda z: np.interp(z, *sides[1]) - np.interp(z, *sides[0])
