"""`ProcessFit`: crossing rates, return levels and maxima with the spectrum's uncertainty."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from bayes_extremes import _limits
from bayes_extremes.inference.internal import (
    CodedWarning,
    Estimate,
    Fit,
    FittedForm,
    MaximumPrediction,
    announce,
    checked_probability,
    listed,
    prior_warnings,
    read_only,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._answer import ProcessAnswer
from bayes_extremes.processes._arguments import Duration, seconds
from bayes_extremes.processes._checks import record_warnings
from bayes_extremes.processes._data import ProcessData
from bayes_extremes.processes._forms import NAMES, averaged_shape, fitted_forms
from bayes_extremes.processes._posterior import ProcessPosterior
from bayes_extremes.processes.gaussian import DEFAULT_METHOD
from bayes_extremes.processes.spectra import Spectrum, scaled_to_std


class ProcessFit(Fit[ProcessData]):
    """The posterior of a `ProcessModel`, from its ``fit`` method or from `open_fit`.

    Predictions take the record's conditions to last. One for a period of over 100 times the record
    comes with a warning.

    Attributes
    ----------
    model
        The model that was fitted.
    idata
        The draws, as a ``DataTree`` for ArviZ.
    diagnostics
        The sampler's checks of convergence.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        _ = self.details  # read now, so that no later edit of idata can alter a prediction

    @cached_property
    def details(self) -> ProcessPosterior:
        """The draws in the form that the package's other parts use. Any release may change it."""
        inputs = self.idata["constant_data"].to_dataset()
        grid = {str(name): read_only(variable.values) for name, variable in inputs.items()}
        shape = averaged_shape(self.forms[1]) if len(self.forms) > 1 else {}
        return ProcessPosterior(self.model.data, self.posterior_draws | shape, grid)

    @cached_property
    def forms(self) -> tuple[FittedForm[ProcessData], ...]:
        """The forms that every prediction averages over, each with its ``name`` and ``weight``.

        By default the Hermite transformation joins the Gaussian form if the record calls for it.
        """
        data, draws = self.model.data, self.posterior_draws
        both = fitted_forms(data, draws, self.idata) if data.transform == "auto" else ()
        return both or (FittedForm(self.form_name, 1.0, data, draws, draws["std"].size),)

    @property
    def form_name(self) -> str:
        """The form that `parameters`, `draws` and ``idata`` describe."""
        return NAMES.get(self.model.data.transform, NAMES["none"])

    def spectrum(self, draw: int | None = None) -> Spectrum:
        """Return the fitted spectrum, without measurement noise.

        Parameters
        ----------
        draw
            The index of one posterior draw. By default the spectrum is the posterior mean.

        Returns
        -------
        Spectrum
            It holds neither the record's mean nor any transformation, so give `fatigue_life` and
            `ReliabilityModel` the fit itself.

        Warns
        -----
        AnalysisWarning
            If the fit is not Gaussian.
        """
        if self.details.crossings.hermite is not None:
            message = (
                "The record is not Gaussian, and a spectrum cannot say so: maxima and damage that "
                "are worked out from it alone may be too low. Ask the fit itself."
            )
            announce([CodedWarning("non-gaussian", message)])
        density = (
            self.details.densities(self.details.spread_rows(500) if draw is None else [draw])
            .mean(axis=0)
            .ravel()
        )
        order = np.argsort(omega := self.details.grid["omega"].ravel())
        table = Spectrum.tabulated(
            np.append(0, omega[order]), density[np.append(0, order)], unit="rad/s"
        )
        return scaled_to_std(
            table, float(np.sqrt(density @ self.details.grid["omega_step"].ravel()))
        )

    def upcrossing_rate(self, level: float) -> Estimate:
        """Estimate how often one level is upcrossed.

        Parameters
        ----------
        level
            The level, in the unit of the record.

        Returns
        -------
        Estimate
            Upcrossings per second, with their interval.
        """
        return Estimate.from_draws(self.details.crossings.rate(float(level)))

    def upcrossing_rates(self, levels: ArrayLike) -> Array:
        """Compute how often each of many levels is upcrossed, under each posterior draw.

        Parameters
        ----------
        levels
            The levels, in the unit of the record.

        Returns
        -------
        ndarray
            Upcrossings per second, with one row per draw and one column per level.
        """
        return self.details.crossings.rate(np.reshape(levels, (-1, 1))).T

    def return_level(self, period: Duration) -> Estimate:
        """Estimate the level that is upcrossed once per period on average.

        Parameters
        ----------
        period
            A duration such as ``"3h"``, or a number of seconds.

        Returns
        -------
        Estimate
            The level in the unit of the record, with its interval.

        Raises
        ------
        InputError
            If even the mean is crossed less often than that.
        """
        announce(self.details.horizon_warnings(seconds(period)))
        return self.details.return_level(seconds(period))

    def maximum(self, life: Duration, *, method: str = DEFAULT_METHOD) -> MaximumPrediction:
        """Predict the largest value in a life.

        Parameters
        ----------
        life
            The length of the life, such as ``"3h"``, or a number of seconds.
        method
            The approximation to the maximum; see `GaussianProcess`.

        Returns
        -------
        MaximumPrediction
            Its ``warnings`` include those of the record and the fit.

        Raises
        ------
        InputError
            If the life is not a positive duration, or the method is unknown.
        """
        prediction = self.details.maximum(seconds(life, "life"), method)
        announce(prediction.warnings)
        return replace(prediction, warnings=(*self.warnings, *prediction.warnings))

    def answer(
        self,
        *,
        life: Duration | Iterable[Duration] | None = None,
        return_period: Duration | Iterable[Duration] = (),
        load: str | float | Iterable[float] = (),
        probability: str | float | Iterable[float] = (),
    ) -> ProcessAnswer:
        """Collect the results as the command gives them. Each argument may be a list.

        Parameters
        ----------
        life
            The lives whose maximum is predicted, as durations or seconds. The default is 3 hours.
        return_period
            The periods whose return level is estimated, as durations or seconds.
        load
            Loads, in the unit of the record. Each life gets the probability of exceeding each.
        probability
            Probabilities of exceedance. Each life gets the design load for each.

        Returns
        -------
        ProcessAnswer

        Raises
        ------
        InputError
            If a duration or a probability is out of range, or too many questions are asked.
        """
        periods, lives = listed(return_period), listed("3h" if life is None else life)
        loads, probabilities = listed(load), listed(probability)
        _limits.few_questions(periods, lives, loads, probabilities)
        return ProcessAnswer(
            self,
            self.details,
            tuple(seconds(period, "return period") for period in periods),
            tuple(seconds(length, "life") for length in lives),
            tuple(map(float, loads)),
            tuple(checked_probability(float(share)) for share in probabilities),
        )

    def _row_likelihoods(self, terms: xr.Dataset) -> list[xr.DataArray]:
        return [terms["bands"]]

    def _checks(self) -> list[CodedWarning]:
        nuisance = ("noise", "roughness", "band_level")
        parameters = self.model.parameters
        judged = [parameters[name] for name in parameters if name not in nuisance]
        return record_warnings(self.details) + prior_warnings(judged, self.posterior_draws)
