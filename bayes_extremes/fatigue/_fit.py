"""`SNFit`: lives, strengths and design curves from a fitted S-N model."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import optimize, special

from bayes_extremes import _limits
from bayes_extremes.fatigue._answer import SNAnswer
from bayes_extremes.fatigue._curve import SNCurve, as_range
from bayes_extremes.fatigue._terms import BLEND, life_terms, predictive_life
from bayes_extremes.inference.internal import (
    CodedWarning,
    Estimate,
    Fit,
    anderson_darling,
    announce,
    checked_probability,
    listed,
    spread_evenly,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import positive, solve_level

if TYPE_CHECKING:
    from bayes_extremes.fatigue._model import SNModel

_FEW = 10
_FAR = 10.0
_MISFIT = 2.0


def _weibull_advantage(scores: Array, runout: Any) -> float:
    """How much higher the log-likelihood of these log-life residuals is under Weibull's law."""

    def best(density: Any, survival: Any) -> float:
        def loss(point: Array) -> float:
            z = np.minimum((scores - point[0]) / np.exp(point[1]), 50)
            return -np.where(runout, survival(z), density(z) - point[1]).sum()

        return -optimize.minimize(loss, [0.0, 0.0]).fun

    normal = best(lambda z: -(z * z + math.log(math.tau)) / 2, lambda z: special.log_ndtr(-z))
    return best(lambda z: z - np.exp(z), lambda z: -np.exp(z)) - normal


class SNFit(Fit):
    """The posterior of an `SNModel`. Stress is always named: ``amplitude=`` or ``range=``.

    `life` and `strength` are properties of the specimens, with an interval from the parameters.
    `design_life` is predictive: it merges the scatter with that uncertainty.
    """

    model: "SNModel"

    @property
    def curve(self) -> SNCurve:
        """The curve of each draw, for `fatigue_life`.

        It leaves a fitted fatigue limit out: large cycles lower the limit, so under a varying load
        the smaller ones do damage too.
        """
        draws, to_range = self.posterior_draws, self.model._to_range
        line = (draws["slope"], draws["reference_cycles"], to_range * self.model._reference)
        knee = to_range * draws["knee"] if "knee" in draws else None
        return SNCurve(*line, draws["log_life_sd"], knee, draws.get("second_slope"), 0.0, BLEND)

    def _own_measure(self, amplitude: float | None, range: float | None) -> float:
        return positive(float(as_range(amplitude, range)), "The stress") / self.model._to_range

    def _broken(self, stress: Any, log_cycles: Any, draws: Any = slice(None)) -> Array:
        """The share of specimens that have broken."""
        found = {name: values[draws] for name, values in self.posterior_draws.items()}
        mean, sd, above = life_terms(np, found, stress, self.model._reference)
        return special.ndtr(above) * special.ndtr((log_cycles - mean) / sd)

    def _lives(self, stress: float, probability: float) -> Array:
        mean, sd, above = life_terms(np, self.posterior_draws, stress, self.model._reference)
        with np.errstate(over="ignore", divide="ignore"):
            return np.exp(
                mean + sd * special.ndtri(np.minimum(probability / special.ndtr(above), 1))
            )

    def _design_life(self, stress: float, probability: float) -> float:
        return predictive_life(lambda y: self._broken(stress, y), probability, -50.0, 250.0)

    def _residuals(self) -> Array:
        """Each test's log life less that of the posterior's median curve, in sds."""
        typical = {name: np.median(values) for name, values in self.posterior_draws.items()}
        mean, sd, _ = life_terms(np, typical, self.model._stress, self.model._reference)
        return (np.log(self.model._cycles) - mean) / sd

    def _strengths(self, cycles: float, probability: float) -> Array:
        def log_share(x: Array) -> Array:
            return np.log(self._broken(np.exp(x), math.log(cycles)) + 1e-300)

        middle = np.full(self.posterior_draws["slope"].size, math.log(self.model._reference))
        return np.exp(solve_level(log_share, 1 - probability, middle - 30, middle + 30))

    def _reach_warnings(self, cycles: float) -> list[CodedWarning]:
        tested = self.model._cycles
        if tested.min() / _FAR <= cycles <= tested.max() * _FAR:
            return []
        message = (
            f"A life of {cycles:.3g} cycles is far outside the tests, {tested.min():.3g} to "
            f"{tested.max():.3g}. The interval assumes that the curve's form holds there."
        )
        return [CodedWarning("extrapolation", message)]

    def life(
        self,
        *,
        amplitude: float | None = None,
        range: float | None = None,
        probability: float = 0.5,
    ) -> Estimate:
        """The cycles by which this share of specimens break; infinite if so many never do."""
        lives = self._lives(self._own_measure(amplitude, range), checked_probability(probability))
        announce(self._reach_warnings(float(np.median(lives))))
        return Estimate.from_draws(lives)

    def design_life(
        self,
        *,
        amplitude: float | None = None,
        range: float | None = None,
        probability: float = 0.05,
    ) -> float:
        """The cycles by which a new specimen breaks with this predictive probability."""
        found = self._design_life(
            self._own_measure(amplitude, range), checked_probability(probability)
        )
        announce(self._reach_warnings(found))
        return found

    def strength(self, cycles: float, *, probability: float = 0.5) -> Estimate:
        """The stress that breaks this share by then: an amplitude or a range, as the tests were."""
        announce(self._reach_warnings(positive(cycles, "cycles")))
        return Estimate.from_draws(self._strengths(cycles, checked_probability(probability)))

    def answer(
        self, *, amplitude: Any = (), range: Any = (), cycles: Any = (), probability: float = 0.05
    ) -> SNAnswer:
        """The results as the command gives them: lives at stresses, and strengths at ``cycles``.

        With nothing asked, it gives the lives at some of the tested stresses.
        """
        stresses = [self._own_measure(float(item), None) for item in listed(amplitude)]
        stresses += [self._own_measure(None, float(item)) for item in listed(range)]
        counts = [positive(float(item), "cycles") for item in listed(cycles)]
        _limits.few_questions(stresses, counts)
        if not stresses and not counts:
            levels = np.unique(self.model._stress)[::-1]
            stresses = levels[spread_evenly(levels.size, 5)].tolist()
        return SNAnswer(self, tuple(stresses), tuple(counts), checked_probability(probability))

    def _checks(self) -> list[CodedWarning]:
        model, found = self.model, []
        some = spread_evenly(self.posterior_draws["slope"].size, 40)[:, None]
        ranks = self._broken(model._stress, np.log(model._cycles), some)
        # A run-out lies anywhere beyond its cycles: spread them by the golden ratio.
        ranks += model._runout * (1 - ranks) * ((np.cumsum(model._runout) * (5**0.5 - 1) / 2) % 1)
        parts = np.array_split(np.argsort(model._stress, kind="stable"), 4)
        if anderson_darling(ranks) > _MISFIT or any(
            anderson_darling(ranks[:, p]) > 3 * _MISFIT for p in parts
        ):
            message = (
                f"The {model._options['curve']} curve with one lognormal scatter does not describe "
                "these lives well. Look at the figures, and try another --curve."
            )
            found.append(CodedWarning("poor-fit", message))
        if (
            "limit" not in self.posterior_draws
            and _weibull_advantage(self._residuals(), model._runout) > 1
        ):
            message = (
                "The short lives lie further out than the long ones, as under Weibull's law. If "
                "that is real, the design life is too long. Look at the scatter's figure."
            )
            found.append(CodedWarning("early-failures", message))
        if (broken := int((~model._runout).sum())) < _FEW:
            message = f"Only {broken} specimens broke, so short lives rest on the lognormal law."
            found.append(CodedWarning("few-specimens", message))
        return found + super()._checks()
