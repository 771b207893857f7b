"""`ProcessFit`: crossing rates, return levels and maxima with the spectrum's uncertainty."""

from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from bayes_extremes import _limits
from bayes_extremes.inference.internal import (
    CodedWarning,
    Estimate,
    Fit,
    MaximumPrediction,
    announce,
    checked_probability,
    listed,
    prior_warnings,
    read_only,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._answer import ProcessAnswer
from bayes_extremes.processes._arguments import seconds
from bayes_extremes.processes._checks import record_warnings
from bayes_extremes.processes._data import ProcessData
from bayes_extremes.processes._posterior import ProcessPosterior
from bayes_extremes.processes.gaussian import DEFAULT_METHOD
from bayes_extremes.processes.spectra import Spectrum, scaled_to_std


class ProcessFit(Fit[ProcessData]):
    """The posterior of a `ProcessModel`. A period is a duration such as ``"3h"``, or seconds."""

    def __post_init__(self) -> None:
        super().__post_init__()
        _ = self.details  # read now, so that no later edit of idata can alter a prediction

    @cached_property
    def details(self) -> ProcessPosterior:
        """The draws in the form that the package's other parts use. Any release may change it."""
        inputs = self.idata["constant_data"].to_dataset()
        grid = {str(name): read_only(variable.values) for name, variable in inputs.items()}
        return ProcessPosterior(self.model.data, self.posterior_draws, grid)

    def spectrum(self, draw: int | None = None) -> Spectrum:
        """The posterior mean spectrum, or that of one draw. Measurement noise is left out."""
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
        """Upcrossings of one level per second, with its interval."""
        return Estimate.from_draws(self.details.crossings.rate(float(level)))

    def upcrossing_rates(self, levels: ArrayLike) -> Array:
        """The same for many levels: one row per posterior draw."""
        return self.details.crossings.rate(np.reshape(levels, (-1, 1))).T

    def return_level(self, period: Any) -> Estimate:
        """The level that is upcrossed once per period on average, with its interval."""
        announce(self.details.horizon_warnings(seconds(period)))
        return self.details.return_level(seconds(period))

    def maximum(self, life: Any, *, method: str = DEFAULT_METHOD) -> MaximumPrediction:
        """The distribution of the largest value in a period; for methods see `GaussianProcess`."""
        prediction = self.details.maximum(seconds(life, "life"), method)
        announce(prediction.warnings)
        return prediction

    def answer(
        self, *, life: Any = None, return_period: Any = (), load: Any = (), probability: Any = ()
    ) -> ProcessAnswer:
        """The results as the command gives them. Each argument may be a list.

        For each life, 3 hours unless given, ``load`` asks the probability that it is passed and
        ``probability`` the design load.
        """
        periods, lives = listed(return_period), listed("3h" if life is None else life)
        loads, probabilities = listed(load), listed(probability)
        _limits.few_questions(periods, lives, loads, probabilities)
        return ProcessAnswer(
            self,
            self.details,
            tuple(seconds(item, "return period") for item in periods),
            tuple(seconds(item, "life") for item in lives),
            tuple(map(float, loads)),
            tuple(checked_probability(float(item)) for item in probabilities),
        )

    def _row_likelihoods(self, terms: xr.Dataset) -> list[Any]:
        return [terms["bands"]]

    def _checks(self) -> list[CodedWarning]:
        nuisance = ("noise", "roughness", "band_level")
        parameters = self.model.parameters
        judged = [parameters[name] for name in parameters if name not in nuisance]
        return record_warnings(self.details) + prior_warnings(judged, self.posterior_draws)
