"""`StrengthFit`: predictions and checks from a fitted strength model."""

from collections.abc import Iterable, Mapping

import numpy as np
import xarray as xr

from bayes_extremes import _limits
from bayes_extremes.inference.internal import (
    CodedWarning,
    Fit,
    anderson_darling,
    announce,
)
from bayes_extremes.ops.internal import WEIBULL, Array, Loading
from bayes_extremes.strength._answer import StrengthAnswer
from bayes_extremes.strength._codes import code_values
from bayes_extremes.strength._data import StrengthData, checked_member
from bayes_extremes.strength._flaws import origin_warnings
from bayes_extremes.strength._fractiles import checked_fractiles
from bayes_extremes.strength._knowledge import knowledge_warnings
from bayes_extremes.strength._posterior import AveragedPosterior
from bayes_extremes.strength._prediction import StrengthPrediction, predict_member
from bayes_extremes.strength._specimens import FEW_SPECIMENS
from bayes_extremes.strength.parts import StressField
from bayes_extremes.tables.internal import TableLike

# Limits of the Anderson-Darling distance that a true model exceeds about once in a thousand fits:
# for all specimens together, whose level and scatter are fitted, and for those of one size.
_POOLED_LIMIT = 2.0
_GROUP_LIMIT = 6.0
_SMALL = 10.0  # correlation lengths across


class StrengthFit(Fit[StrengthData]):
    """The posterior of a `StrengthModel`, from its ``fit`` method or from `open_fit`.

    `predict` gives the strength of one member, and `answer` the tables of the command.

    Attributes
    ----------
    model : StrengthModel
        The model that was fitted.
    idata : xarray.DataTree
        The draws, for ArviZ.
    diagnostics : Diagnostics
        R-hat, effective sizes and divergences of the run.
    """

    @property
    def form_name(self) -> str:
        """The law that `parameters`, `draws` and ``idata`` describe."""
        return self.model.data.form_name

    def predict(
        self,
        *,
        length: float | None = None,
        width: float | None = None,
        loading: str | Loading = "uniform",
        batch: object = None,
        depth: float | None = None,
        field: StressField | TableLike | None = None,
    ) -> StrengthPrediction:
        """The strength of a member from a new batch or, if named, from a tested one.

        Parameters
        ----------
        length : float, optional
            Span or gauge length, in the specimens' unit. Leave it out if they were given none.
        width : float, optional
            Width of the stressed face, in that unit. Leave it out for lines, or to use the one
            width that all specimens share.
        loading : str or Loading, default "uniform"
            How the stress varies along the span.
        batch : str or number, optional
            The label of a tested batch. After an ``earlier`` fit it is the new one by default.
        depth : float, optional
            The depth, if the specimens have one. Leave it out to use the one that they all share.
        field : StressField, path, DataFrame or meshio.Mesh, optional
            A part's stresses, in place of sizes and a loading; see `StressField.read`. Its strength
            is the peak stress at failure, and the prediction's ``part`` tells where the risk is.

        Returns
        -------
        StrengthPrediction
            The distribution of the member's strength.

        Raises
        ------
        InputError
            If a size is not positive, a width is missing or has no meaning, or the loading or
            batch is unknown.

        Warns
        -----
        AnalysisWarning
            If the member is far outside the tested sizes, or negative strength is noticeable.
        """
        question = {"length": length, "width": width, "loading": loading, "batch": batch}
        question |= {"depth": depth, "field": field}
        prediction = predict_member(self, checked_member(self.model.data, question))
        announce(prediction.warnings)
        return prediction

    def answer(
        self,
        *,
        predict: Iterable[Mapping[str, object]] = (),
        rivals: Iterable["StrengthFit"] = (),
        code: str | None = None,
        fractile: float | Iterable[float] = (),
        confidence: float | None = None,
        basis: str | Iterable[str] = (),
    ) -> StrengthAnswer:
        """The results as the command gives them.

        Parameters
        ----------
        predict : iterable of mappings, optional
            Each holds the arguments of `predict`, and perhaps a ``stress`` whose failure
            probability is wanted. With none, the tables show the largest specimen.
        rivals : iterable of StrengthFit, optional
            Fits of other distributions to the same data; see `StrengthModel.with_law`.
        code : {"en1990", "en14358"}, optional
            Give that code's own values too, for specimens of one size.
        fractile : float or iterable of float, optional
            Shares of members, such as 0.01, whose strengths are wanted besides that of 5 %.
        confidence : float, optional
            Give each of those a one-sided lower bound with this confidence, such as 0.75.
        basis : str or iterable of str, optional
            ``"A"`` or ``"B"``: the 1 % or 10 % fractile's lower bound with 95 % confidence.

        Returns
        -------
        StrengthAnswer
            Tables, warnings and the summary, to print or to pass to `write_report`.

        Raises
        ------
        InputError
            If a member cannot be predicted, more than 200 are asked for, or the code does not
            cover these specimens.
        """
        data, fractiles = self.model.data, checked_fractiles(fractile, confidence, basis)
        members = tuple(checked_member(data, question) for question in predict)
        _limits.few_questions(members)
        values = None if code is None else code_values(data, code)
        return StrengthAnswer(self, members, tuple(rivals), values, fractiles)

    def _row_likelihoods(self, terms: xr.Dataset) -> list[xr.DataArray]:
        by_row = [terms["strength"]]
        if "variance" in terms:
            variance = terms["variance"].rename(row_with_sd="row")
            by_row.append(variance.reindex(row=terms["row"], fill_value=0.0))
        return by_row

    def _ranks(self) -> Array:
        """Each specimen's cumulative probability, per draw: uniform, if the model is right."""
        specimens = self.model.data.specimens
        ranks = AveragedPosterior.of(self).thinned(40).specimen_cdf(slice(None), specimens.strength)
        # A survivor lies anywhere above its proof stress: spread them by the golden ratio.
        above = (np.cumsum(specimens.censored) * (5**0.5 - 1) / 2) % 1
        return np.where(specimens.censored, ranks + (1 - ranks) * above, ranks)

    def _fits_poorly(self) -> bool:
        specimens = self.model.data.specimens
        if specimens.count is not None:
            return False
        ranks = self._ranks()
        common = np.flatnonzero(np.bincount(specimens.kinds) >= FEW_SPECIMENS)
        return anderson_darling(ranks) > _POOLED_LIMIT or any(
            anderson_darling(ranks[:, specimens.kinds == kind]) > _GROUP_LIMIT for kind in common
        )

    def _checks(self) -> list[CodedWarning]:
        data = self.model.data
        specimens, sizes = data.specimens, data.geometry.effective_size
        one_size = data.sized and sizes.max() < 1.1 * sizes.min()
        if data.form == WEIBULL:
            rests = "Weibull's law, which these data cannot check"
        else:
            rests = "gamma, and gamma rests on its prior"
        batches, broken = len(specimens.batch_labels), specimens.broken
        misfit = f"The {data.form_name} law does not describe these strengths well."
        remedy = ", and compare the other laws"
        if len(self.forms) > 1:
            misfit, remedy = "None of the laws describes these strengths well.", ""
        longest = max(data.geometry.length.max(), data.geometry.width.max())
        gamma = self.posterior_draws.get("gamma")
        across = np.inf if gamma is None else longest * np.quantile(gamma, 0.975)
        candidates = {
            "one-size": one_size
            and f"All specimens have about one size, so the size effect rests on {rests}. Test a "
            "second size before relying on a prediction for another.",
            "poor-fit": self._fits_poorly()
            and f"{misfit} Look at the fitted distributions for outliers or mixed "
            f"populations{remedy}.",
            "small-specimens": across < _SMALL
            and f"The largest specimen is at most {across:.1f} correlation lengths across. The "
            "closed form is rough there, and tends to make a large member about a tenth of sigma "
            "too strong. Allow for that, or test larger specimens.",
            "few-specimens": broken < FEW_SPECIMENS
            and f"Only {broken} specimen{'s' * (broken > 1)} broke, too few to check the shape "
            f"of the distribution. Low quantiles rest on the assumed law{'s' * data.averaged}. "
            "Test more, or design with the predictive value, which allows for few tests.",
            "one-batch": specimens.batch is not None
            and not batches
            and "All specimens are of one batch, so predictions hold for that batch only. Test "
            "others to learn how much batches differ.",
            "few-batches": 0 < batches < 5
            and f"With {batches} batches, the scatter between batches rests largely on its prior, "
            "and so does a prediction for a new batch. Test more batches, or set that prior.",
            "group-summaries": specimens.count is not None
            and "The fit uses group summaries, which cannot check the shape of the distribution. "
            "Low quantiles rest on the assumed law. Fit the single results if you have them.",
        }
        warnings = [CodedWarning(code, text) for code, text in candidates.items() if text]
        return warnings + knowledge_warnings(data) + origin_warnings(data) + super()._checks()
