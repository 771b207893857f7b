"""Lives and fatigue strengths under the posterior draws of an S-N model, of one form or several."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bayes_extremes.fatigue._data import SNData
from bayes_extremes.fatigue._form_lives import FormLives
from bayes_extremes.fatigue._terms import predictive_life
from bayes_extremes.inference.internal import Fit, FittedForm, spread_evenly
from bayes_extremes.ops.internal import Array


@dataclass(frozen=True, eq=False)
class SNPosterior:
    """Equally weighted draws of one or more forms. Stress is in the measure of the tests."""

    forms: tuple[FormLives, ...]

    @classmethod
    def of(cls, fit: Fit[SNData]) -> Self:
        """The posterior of a fit, to which each form gives draws in proportion to its weight."""
        shares = (FormLives.of(x.data, x.draws).take(slice(x.count)) for x in fit.forms if x.count)
        return cls(tuple(shares))

    @classmethod
    def alone(cls, form: FittedForm[SNData]) -> Self:
        """The posterior of one form, whatever its weight."""
        return cls((FormLives.of(form.data, form.draws),))

    @property
    def heaviest(self) -> FormLives:
        """The form that has the most draws."""
        return max(self.forms, key=lambda form: form.draws["slope"].size)

    def thinned(self, count: int) -> Self:
        """About so many of the draws."""
        sizes = np.array([form.draws["slope"].size for form in self.forms])
        kept = np.round(count * sizes / sizes.sum()).astype(int)
        parts = zip(self.forms, sizes, kept, strict=True)
        return type(self)(tuple(form.take(spread_evenly(n, k)) for form, n, k in parts if k))

    def lives(self, stress: float, probability: float) -> Array:
        """The cycles by which this share break, per draw; infinite if so many never do."""
        with np.errstate(over="ignore"):
            return np.exp(np.concatenate([x.log_lives(stress, probability) for x in self.forms]))

    def design_life(self, stress: float, probability: float) -> float:
        """The cycles by which a new specimen breaks with this predictive probability."""

        def broken(log_cycles: Array) -> Array:
            return np.concatenate([form.share_broken(stress, log_cycles) for form in self.forms])

        return predictive_life(broken, probability, -50.0, 250.0)

    def strengths(self, cycles: float, probability: float) -> Array:
        """The stress that breaks this share within so many cycles, per draw."""
        return np.concatenate([form.strengths(cycles, probability) for form in self.forms])

    def residuals(self) -> Array:
        """Each test's normal score under the median parameters of the heaviest form."""
        form = self.heaviest
        typical = {name: np.asarray(np.median(values)) for name, values in form.draws.items()}
        return FormLives.of(form.data, typical).normal_scores()
