"""`StrengthFit`: predictions and checks from a fitted strength model."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from bayes_extremes import _limits
from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import (
    CodedWarning,
    Fit,
    anderson_darling,
    announce,
    spread_evenly,
)
from bayes_extremes.ops import _strength as k
from bayes_extremes.ops.internal import Array, Loading
from bayes_extremes.strength._answer import StrengthAnswer
from bayes_extremes.strength._distribution import Geometry, Strengths
from bayes_extremes.strength._prediction import StrengthPrediction
from bayes_extremes.strength._specimens import positive_number

if TYPE_CHECKING:
    from bayes_extremes.strength._model import StrengthModel

_QUESTION_KEYS = ("length", "width", "loading", "batch", "stress")
_FEW = 10
# Limits of the Anderson-Darling distance that a right law passes about once in a thousand fits:
# for all specimens together, whose level and scatter are fitted, and for those of one size.
_POOLED_LIMIT = 2.0
_GROUP_LIMIT = 6.0
_SMALL = 10.0  # correlation lengths across


def checked_question(model: "StrengthModel", question: Mapping[str, Any]) -> dict[str, Any]:
    """Complete and check the description of a member. It needs no fit, so it can fail early."""
    for key in question:
        if key not in _QUESTION_KEYS:
            raise unknown_name("key of a prediction", key, _QUESTION_KEYS)
    data = model._specimens
    length, width, loading, batch, stress = map(question.get, _QUESTION_KEYS)
    if length is None:
        raise InputError("A prediction needs a length. Give one, such as length=100.")
    if not data.has_width and width:
        raise InputError(
            "The specimens were fitted as lines, so a prediction cannot have a width. Leave it "
            "out, or give the specimens' width to the fit."
        )
    if data.has_width and width is None:
        if np.ptp(data.width):
            raise InputError("The specimens have widths, so a prediction needs one. Add width.")
        width = data.width[0]
    if batch is not None:
        labels = {label.casefold(): label for label in data.batches[1]}
        text = f"{batch:.15g}" if isinstance(batch, float) else str(batch)
        if not labels:
            raise InputError("The model has no batches. Leave batch out of the prediction.")
        if (batch := labels.get(text.strip().casefold())) is None:
            raise unknown_name("batch", text, labels.values())
    return {
        "length": positive_number(length, "length to predict"),
        "width": positive_number(width, "width to predict") if data.has_width else 0.0,
        "loading": Loading.named(loading or "uniform").name,
        "batch": batch,
        "stress": None if stress is None else positive_number(stress, "stress"),
    }


class StrengthFit(Fit):
    """The posterior of a `StrengthModel`."""

    model: "StrengthModel"

    def _strengths(self, geometry: Geometry, rows: Any, draws: Any) -> Strengths:
        """Within the average batch, for these rows of a geometry and these posterior draws."""
        model, found = self.model, self.posterior_draws
        if model._law == k.WEIBULL:
            mu, sigma = np.log(found["scale"][draws]), 1 / found["shape"][draws]
            extents = (geometry.size[rows] / model._reference_size, 0.0)
        else:
            mu, sigma, gamma = (found[name][draws] for name in ("mu", "sigma", "gamma"))
            extents = (gamma * geometry.length[rows], gamma * geometry.width[rows])
        mu, sigma, length, width, zero = np.broadcast_arrays(mu, sigma, *extents, 0.0)
        profile = geometry.profile[rows]
        return Strengths(mu, sigma, length, width, zero, profile, model._law, geometry.table)

    def _tested(self, rows: Any, draws: Any) -> Strengths:
        """For rows of the data, each in its own batch."""
        codes, labels = self.model._specimens.batches
        strengths = self._strengths(self.model._geometry, rows, draws)
        effects = self.posterior_draws["batch_effect"][draws, codes[rows]] if labels else 0.0
        return replace(strengths, mu=strengths.mu + effects)

    def _predict(self, question: Mapping[str, Any], draws: Any = slice(None)) -> StrengthPrediction:
        length, width, loading = (question[key] for key in ("length", "width", "loading"))
        batch = question.get("batch")
        geometry = self.model._geometry_of(np.array([length]), np.array([width]), [loading])
        strengths, labels = self._strengths(geometry, 0, draws), self.model._specimens.batches[1]
        if batch is not None:
            effect = self.posterior_draws["batch_effect"][draws, labels.index(batch)]
            strengths = replace(strengths, mu=strengths.mu + effect)
        elif labels:
            strengths = replace(strengths, batch_sd=self.posterior_draws["batch_sd"][draws])
        size, tested = geometry.effective_size[0], self.model._geometry.effective_size
        ratio = float(size / np.clip(size, tested.min(), tested.max()))
        about = (ratio, self.model._options["strength_unit"], self.warnings)
        return StrengthPrediction(length, width, loading, batch, strengths, *about)

    def predict(
        self,
        *,
        length: float,
        width: float | None = None,
        loading: str | Loading = "uniform",
        batch: object = None,
    ) -> StrengthPrediction:
        """The strength of a member from a new batch or, if named, from a tested one.

        Sizes are in the specimens' unit. ``width`` may be left out when all specimens share one.
        """
        question = {"length": length, "width": width, "loading": loading, "batch": batch}
        prediction = self._predict(checked_question(self.model, question))
        announce(prediction.warnings)
        return prediction

    def answer(
        self, *, predict: Iterable[Mapping[str, Any]] = (), rivals: Iterable["StrengthFit"] = ()
    ) -> StrengthAnswer:
        """The results as the command gives them.

        Each item of ``predict`` holds the arguments of `predict`, and perhaps a ``stress`` whose
        failure probability is wanted. ``rivals`` are fits of other laws to the same data.
        """
        questions = tuple(checked_question(self.model, question) for question in predict)
        _limits.few_questions(questions)
        return StrengthAnswer(self, questions, tuple(rivals))

    def _row_likelihoods(self, terms: xr.Dataset) -> list[xr.DataArray]:
        found = [terms["strength"]]
        if "variance" in terms:
            variance = terms["variance"].rename(row_with_sd="row")
            found.append(variance.reindex(row=terms["row"], fill_value=0.0))
        return found

    def _ranks(self) -> Array:
        """Where each specimen lies in its distribution, per draw: uniform, if the law is right."""
        data = self.model._specimens
        draws = spread_evenly(self.diagnostics.chains * self.diagnostics.draws, 40)[:, None]
        ranks = np.exp(self._tested(slice(None), draws).log_tail(data.strength))
        # A survivor lies anywhere above its proof stress: spread them by the golden ratio.
        above = (np.cumsum(data.censored) * (5**0.5 - 1) / 2) % 1
        return np.where(data.censored, ranks + (1 - ranks) * above, ranks)

    def _fits_poorly(self) -> bool:
        data = self.model._specimens
        if data.count is not None:
            return False
        ranks = self._ranks()
        common = np.flatnonzero(np.bincount(data.kinds) >= _FEW)
        return anderson_darling(ranks) > _POOLED_LIMIT or any(
            anderson_darling(ranks[:, data.kinds == kind]) > _GROUP_LIMIT for kind in common
        )

    def _checks(self) -> list[CodedWarning]:
        data, sizes = self.model._specimens, self.model._geometry.effective_size
        one_size = sizes.max() < 1.1 * sizes.min()
        if self.model._law == k.WEIBULL:
            rests = "Weibull's law, which these data cannot check"
        else:
            rests = "gamma, and gamma rests on its prior"
        batches, broken = len(data.batches[1]), int(data.weights[~data.censored].sum())
        longest = max(self.model._geometry.length.max(), self.model._geometry.width.max())
        gamma = self.posterior_draws.get("gamma")
        across = np.inf if gamma is None else longest * np.quantile(gamma, 0.975)
        candidates = {
            "one-size": one_size
            and f"All specimens have about one size, so the size effect rests on {rests}. Test a "
            "second size before relying on a prediction for another.",
            "poor-fit": self._fits_poorly()
            and f"The {self.model._name} law does not describe these strengths well. Look at the "
            "fitted distributions for outliers or mixed populations, and compare the other laws.",
            "small-specimens": across < _SMALL
            and f"The largest specimen is at most {across:.1f} correlation lengths across. The "
            "closed form is rough there, and tends to make a large member about a tenth of sigma "
            "too strong. Allow for that, or test larger specimens.",
            "few-specimens": broken < _FEW
            and f"Only {broken} specimens broke, too few to check the shape of the distribution. "
            "Low quantiles rest on the assumed law.",
            "one-batch": data.batch is not None
            and not batches
            and "All specimens are of one batch, so predictions hold for that batch only. Test "
            "others to learn how much batches differ.",
            "few-batches": 0 < batches < 5
            and f"With {batches} batches, the scatter between batches rests largely on its prior, "
            "and so does a prediction for a new batch. Test more batches, or set that prior.",
            "group-summaries": data.count is not None
            and "The fit uses group summaries, which cannot check the shape of the distribution. "
            "Low quantiles rest on the assumed law.",
        }
        found = [CodedWarning(code, text) for code, text in candidates.items() if text]
        return found + super()._checks()
