"""`SNFit`: lives, strengths and design curves from a fitted S-N model."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes import _limits
from bayes_extremes.fatigue._answer import SNAnswer, SNQuestions
from bayes_extremes.fatigue._checks import fit_warnings, runout_warnings
from bayes_extremes.fatigue._curve import CurveBasis, SNCurve, as_range
from bayes_extremes.fatigue._data import SNData
from bayes_extremes.fatigue._fitted_curve import fitted_curve
from bayes_extremes.fatigue._posterior import SNPosterior
from bayes_extremes.fatigue._terms import BLEND
from bayes_extremes.inference.internal import (
    CodedWarning,
    Estimate,
    Fit,
    announce,
    checked_probability,
    listed,
    spread_evenly,
)
from bayes_extremes.processes.internal import positive


class SNFit(Fit[SNData]):
    """The posterior of an `SNModel`. Stress is always named: ``amplitude=`` or ``range=``.

    `life` and `strength` are properties of the specimens, with an interval from the parameters.
    `design_life` is predictive: it merges the scatter with that uncertainty. All three, and
    `curve`, average over the `forms`.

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
    def form_name(self) -> str:
        """The form that `parameters`, `draws` and ``idata`` describe."""
        return self.model.data.form_name

    @cached_property
    def curve(self) -> SNCurve:
        """The curve of each draw, for `fatigue_life`.

        It leaves a fitted fatigue limit out: large cycles lower the limit, so under a varying load
        the smaller ones do damage too. For the same reason, a curve that is averaged or has a
        random limit is never flatter than three times its steepest slope, and goes on with that
        steepest slope below the tested stresses.
        """
        data, draws = self.model.data, self.posterior_draws
        basis = CurveBasis.of_tests(data.unit, data.ultimate, self.warnings)
        if len(self.forms) > 1 or not data.like_a_code:
            return fitted_curve(SNPosterior.of(self).forms, basis)
        line = (draws["slope"], draws["reference_cycles"], data.to_range * data.reference_stress)
        knee = data.to_range * draws["knee"] if "knee" in draws else None
        bend = (knee, draws.get("second_slope"))
        return SNCurve(*line, draws["log_life_sd"], *bend, _blend=BLEND, _basis=basis)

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
            levels = np.unique(self.model.data.stress[self.model.data.informative])[::-1]
            stresses = levels[spread_evenly(levels.size, 5)].tolist()
        return SNAnswer(
            self, SNQuestions(tuple(stresses), tuple(counts), checked_probability(probability))
        )

    def _checks(self) -> list[CodedWarning]:
        data, averaged = self.model.data, len(self.forms) > 1
        warnings = runout_warnings(data) + fit_warnings(
            data, SNPosterior.of(self), averaged=averaged
        )
        return warnings + super()._checks()
