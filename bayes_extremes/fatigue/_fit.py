"""`SNFit`: lives, strengths and design curves from a fitted S-N model."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special

from bayes_extremes import _limits
from bayes_extremes.fatigue._answer import SNAnswer, SNQuestions
from bayes_extremes.fatigue._curve import SNCurve, as_range
from bayes_extremes.fatigue._data import SNData
from bayes_extremes.fatigue._posterior import SNPosterior
from bayes_extremes.fatigue._terms import BLEND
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
from bayes_extremes.processes.internal import positive

_FEW = 10
_MISFIT = 2.0  # the Anderson-Darling distance above which a fit is poor


def _weibull_advantage(scores: Array, runout: NDArray[np.bool_]) -> float:
    """How much higher the log-likelihood of these log-life residuals is under Weibull's law."""

    def best(density: Callable[[Array], Array], survival: Callable[[Array], Array]) -> float:
        def loss(point: Array) -> float:
            z = np.minimum((scores - point[0]) / np.exp(point[1]), 50)
            return -np.where(runout, survival(z), density(z) - point[1]).sum()

        return -optimize.minimize(loss, [0.0, 0.0]).fun

    normal = best(lambda z: -(z * z + math.log(math.tau)) / 2, lambda z: special.log_ndtr(-z))
    return best(lambda z: z - np.exp(z), lambda z: -np.exp(z)) - normal


class SNFit(Fit[SNData]):
    """The posterior of an `SNModel`. Stress is always named: ``amplitude=`` or ``range=``.

    `life` and `strength` are properties of the specimens, with an interval from the parameters.
    `design_life` is predictive: it merges the scatter with that uncertainty.

    Attributes
    ----------
    model : SNModel
        The model that was fitted.
    idata : xarray.DataTree
        The draws, for ArviZ.
    diagnostics : Diagnostics
        R-hat, effective sizes and divergences of the run.
    """

    @property
    def curve(self) -> SNCurve:
        """The curve of each draw, for `fatigue_life`.

        It leaves a fitted fatigue limit out: large cycles lower the limit, so under a varying load
        the smaller ones do damage too.
        """
        draws, to_range = self.posterior_draws, self.model.data.to_range
        line = (
            draws["slope"],
            draws["reference_cycles"],
            to_range * self.model.data.reference_stress,
        )
        knee = to_range * draws["knee"] if "knee" in draws else None
        return SNCurve(*line, draws["log_life_sd"], knee, draws.get("second_slope"), 0.0, BLEND)

    def _in_tested_measure(self, amplitude: float | None, range: float | None) -> float:
        return positive(float(as_range(amplitude, range)), "The stress") / self.model.data.to_range

    def life(
        self,
        *,
        amplitude: float | None = None,
        range: float | None = None,
        probability: float = 0.5,
    ) -> Estimate:
        """The cycles by which this share of specimens break; infinite if so many never do.

        Parameters
        ----------
        amplitude, range : float, optional
            The stress, in the unit of the tests. Give one of the two; a range is twice the
            amplitude.
        probability : float, default 0.5
            The share of specimens.

        Returns
        -------
        Estimate
            Cycles, with an interval from the parameters.

        Raises
        ------
        InputError
            Unless one positive stress is given, and the probability is between 0 and 1.

        Warns
        -----
        AnalysisWarning
            If the life is more than ten times outside the tested ones.
        """
        lives = SNPosterior.of(self).lives(
            self._in_tested_measure(amplitude, range), checked_probability(probability)
        )
        announce(self.model.data.reach_warnings(float(np.median(lives))))
        return Estimate.from_draws(lives)

    def design_life(
        self,
        *,
        amplitude: float | None = None,
        range: float | None = None,
        probability: float = 0.05,
    ) -> float:
        """The cycles by which a new specimen breaks with this predictive probability.

        Parameters
        ----------
        amplitude, range : float, optional
            The stress, in the unit of the tests. Give one of the two; a range is twice the
            amplitude.
        probability : float, default 0.05
            The probability, which includes the uncertainty of the parameters.

        Returns
        -------
        float
            Cycles; infinite if a specimen is less likely than that ever to break.

        Raises
        ------
        InputError
            Unless one positive stress is given, and the probability is between 0 and 1.

        Warns
        -----
        AnalysisWarning
            If the life is more than ten times outside the tested ones.
        """
        cycles = SNPosterior.of(self).design_life(
            self._in_tested_measure(amplitude, range), checked_probability(probability)
        )
        announce(self.model.data.reach_warnings(cycles))
        return cycles

    def strength(self, cycles: float, *, probability: float = 0.5) -> Estimate:
        """The stress that breaks this share of specimens within so many cycles.

        Parameters
        ----------
        cycles : float
            The life, in cycles.
        probability : float, default 0.5
            The share of specimens.

        Returns
        -------
        Estimate
            An amplitude or a range, as the tests were, and in their unit.

        Raises
        ------
        InputError
            Unless the cycles are positive and the probability is between 0 and 1.

        Warns
        -----
        AnalysisWarning
            If the life is more than ten times outside the tested ones.
        """
        announce(self.model.data.reach_warnings(positive(cycles, "cycles")))
        return Estimate.from_draws(
            SNPosterior.of(self).strengths(cycles, checked_probability(probability))
        )

    def answer(
        self,
        *,
        amplitude: ArrayLike = (),
        range: ArrayLike = (),
        cycles: ArrayLike = (),
        probability: float = 0.05,
    ) -> SNAnswer:
        """The results as the command gives them: lives at stresses, and strengths at ``cycles``.

        With nothing asked, it gives the lives at some of the tested stresses.

        Parameters
        ----------
        amplitude, range : float or sequence of float, optional
            Stresses at which the life is wanted, in the unit of the tests.
        cycles : float or sequence of float, optional
            Lives at which the fatigue strength is wanted.
        probability : float, default 0.05
            The share broken on the design curve.

        Returns
        -------
        SNAnswer
            Tables, warnings and the summary, to print or to pass to `write_report`.

        Raises
        ------
        InputError
            If a value is not positive, the probability is not between 0 and 1, or there are more
            than 200 questions.
        """
        stresses = [self._in_tested_measure(float(each), None) for each in listed(amplitude)]
        stresses += [self._in_tested_measure(None, float(each)) for each in listed(range)]
        counts = [positive(float(each), "cycles") for each in listed(cycles)]
        _limits.few_questions(stresses, counts)
        if not stresses and not counts:
            levels = np.unique(self.model.data.stress)[::-1]
            stresses = levels[spread_evenly(levels.size, 5)].tolist()
        return SNAnswer(
            self, SNQuestions(tuple(stresses), tuple(counts), checked_probability(probability))
        )

    def _checks(self) -> list[CodedWarning]:
        data, posterior, warnings = self.model.data, SNPosterior.of(self), []
        some = spread_evenly(self.posterior_draws["slope"].size, 40)[:, None]
        ranks = posterior.share_broken(data.stress, np.log(data.cycles), some)
        # A run-out lies anywhere beyond its cycles: spread them by the golden ratio.
        ranks += data.runout * (1 - ranks) * ((np.cumsum(data.runout) * (5**0.5 - 1) / 2) % 1)
        parts = np.array_split(np.argsort(data.stress, kind="stable"), 4)
        if anderson_darling(ranks) > _MISFIT or any(
            anderson_darling(ranks[:, p]) > 3 * _MISFIT for p in parts
        ):
            message = (
                f"The {data.curve} curve with one lognormal scatter does not describe "
                "these lives well. Look at the figures, and try another --curve."
            )
            warnings.append(CodedWarning("poor-fit", message))
        if (
            "limit" not in self.posterior_draws
            and _weibull_advantage(posterior.residuals(), data.runout) > 1
        ):
            message = (
                "The short lives lie further out than the long ones, as under Weibull's law. If "
                "that is real, the design life is too long. Look at the scatter's figure."
            )
            warnings.append(CodedWarning("early-failures", message))
        if (broken := int((~data.runout).sum())) < _FEW:
            message = f"Only {broken} specimens broke, so short lives rest on the lognormal law."
            warnings.append(CodedWarning("few-specimens", message))
        return warnings + super()._checks()
