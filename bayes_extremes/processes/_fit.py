"""`ProcessFit`: crossing rates, return levels and maxima with the spectrum's uncertainty."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes import _limits, tables
from bayes_extremes.errors import unknown_name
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
    spread_evenly,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes import _first_passage as passage
from bayes_extremes.processes._answer import ProcessAnswer
from bayes_extremes.processes._arguments import seconds
from bayes_extremes.processes._crossings import Crossings, ProcessMaxima
from bayes_extremes.processes._families import expected_bands, shape
from bayes_extremes.processes._gaussian import return_score
from bayes_extremes.processes._hermite import Hermite
from bayes_extremes.processes._spectrum import Spectrum

if TYPE_CHECKING:
    from bayes_extremes.processes._model import ProcessModel

_FEW_WAVES = 100
_FAR = 100


class ProcessFit(Fit):
    """The posterior of a `ProcessModel`. A period is a duration such as ``"3h"``, or seconds."""

    model: "ProcessModel"

    def __post_init__(self) -> None:
        super().__post_init__()
        _ = self._grid

    @cached_property
    def _crossings(self) -> Crossings:
        draws = self.posterior_draws
        period, mean = draws["mean_period_seconds"], self.model._signal.mean
        found = Crossings(mean, draws["std"], period, draws["bandwidth"], None)
        if "skewness" not in draws:
            return found
        hermite = Hermite.matching(draws["skewness"], draws["kurtosis"])
        return replace(found, mean_period=found.mean_period * hermite.period_ratio, hermite=hermite)

    @cached_property
    def _grid(self) -> dict[str, Array]:
        """The inputs that were sampled with, and are stored with the draws."""
        inputs = self.idata["constant_data"].to_dataset()
        return {str(name): read_only(item.values) for name, item in inputs.items()}

    def _densities(self, rows: Any) -> Array:
        """The spectrum on the grid, for these draws."""
        found = []
        for row in rows:
            draw = {name: values[row] for name, values in self.posterior_draws.items()}
            values = shape(np, self.model._family, self._grid, draw)
            found.append(values * draw["std"] ** 2 / (values * self._grid["omega_step"]).sum())
        return np.array(found)

    def _some(self, count: int) -> Any:
        return spread_evenly(self.posterior_draws["std"].size, count)

    def spectrum(self, draw: int | None = None) -> Spectrum:
        """The posterior mean spectrum, or that of one draw. Measurement noise is left out."""
        density = self._densities(self._some(500) if draw is None else [draw]).mean(axis=0).ravel()
        order = np.argsort(omega := self._grid["omega"].ravel())
        found = Spectrum.tabulated(
            np.append(0, omega[order]), density[np.append(0, order)], unit="rad/s"
        )
        return found._with_std(float(np.sqrt(density @ self._grid["omega_step"].ravel())))

    def upcrossing_rate(self, level: float) -> Estimate:
        """Upcrossings of one level per second, with its interval."""
        return Estimate.from_draws(self._crossings.rate(float(level)))

    def upcrossing_rates(self, levels: ArrayLike) -> Array:
        """The same for many levels: one row per posterior draw."""
        return self._crossings.rate(np.reshape(levels, (-1, 1))).T

    def _horizon_warnings(self, period: float) -> list[CodedWarning]:
        if (times := period / self.model._signal.duration) <= _FAR:
            return []
        message = (
            f"{tables.duration_text(period)} is {times:,.0f} times the record. The answer assumes "
            "that its conditions last throughout; for changing ones use LongTermProcess or loads."
        )
        return [CodedWarning("extrapolation", message)]

    def _return_level(self, period: float) -> Estimate:
        crossings = self._crossings
        return Estimate.from_draws(crossings.level(return_score(period, crossings.mean_period)))

    def return_level(self, period: Any) -> Estimate:
        """The level that is upcrossed once per period on average, with its interval."""
        announce(self._horizon_warnings(seconds(period)))
        return self._return_level(seconds(period))

    def _maximum(self, life: float, method: str) -> MaximumPrediction:
        if method not in passage.METHODS:
            raise unknown_name("method", method, passage.METHODS)
        found, maxima = (
            tuple(self._horizon_warnings(life)),
            ProcessMaxima(self._crossings, life, method),
        )
        return MaximumPrediction(life, tables.duration_text(life), found, maxima, 1.0)

    def maximum(self, life: Any, *, method: str = passage.DEFAULT) -> MaximumPrediction:
        """The distribution of the largest value in a period; for methods see `GaussianProcess`."""
        prediction = self._maximum(seconds(life, "life"), method)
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
            tuple(seconds(item, "return period") for item in periods),
            tuple(seconds(item, "life") for item in lives),
            tuple(map(float, loads)),
            tuple(checked_probability(float(item)) for item in probabilities),
        )

    def _row_likelihoods(self, terms: xr.Dataset) -> list[Any]:
        return [terms["bands"]]

    def _fits_poorly(self) -> bool:
        """Whether the bands that hold the energy miss by more than chance, and by a fifth."""
        grid, noise = self._grid, float(np.mean(self.posterior_draws.get("noise", 0.0)))
        expected = expected_bands(grid, self._densities(self._some(100)).mean(axis=0), noise)
        ratio = grid["observed_bands"] / expected / np.median(self.posterior_draws["band_level"])
        deviance = 2 * (ratio - 1 - np.log(ratio))
        energy = grid["observed_bands"] * grid["band_width"]
        beyond_chance = special.chdtrc(ratio.size, grid["dof"] @ deviance) < 1e-3
        return bool(beyond_chance and np.average(deviance - 1 / grid["dof"], weights=energy) > 0.04)

    def _checks(self) -> list[CodedWarning]:
        model, crossings = self.model, self._crossings
        (skewness, kurtosis), covariance = model._statistics
        found = list(model._signal.warnings)
        limits = np.maximum(3 * np.sqrt(np.diag(covariance)), [0.05, 0.1])
        lopsided = abs(skewness) > min(limits[0], 1.0)
        if crossings.hermite is None and (lopsided or kurtosis - 3 > min(limits[1], 2.0)):
            effect = "too low" if skewness > 0 or kurtosis - 3 > limits[1] else "wrong"
            message = (
                f"The record is not Gaussian (skewness {skewness:.2f}, kurtosis {kurtosis:.2f}), "
                f"so these maxima are likely {effect}. Give --transform hermite."
            )
            found.append(CodedWarning("non-gaussian", message))
        if crossings.hermite is not None and (
            np.mean(crossings.hermite.out_of_range) > 0.1 or kurtosis > 15
        ):
            message = "The tails are too heavy for a Hermite transformation. Use the loads command."
            found.append(CodedWarning("non-gaussian", message))
        if self._fits_poorly():
            message = (
                f"The {model._family} spectrum does not follow the periodogram. Look at its figure."
            )
            found.append(CodedWarning("poor-fit", message))
        period = float(np.median(crossings.mean_period))
        if (waves := model._signal.duration / period) < _FEW_WAVES:
            message = f"The record holds about {waves:.0f} waves, too few to check the model."
            found.append(CodedWarning("few-waves", message))
        if model._family == "flexible" and period < 6 * model._signal.step:
            message = (
                "There are under six samples per wave, so aliasing or noise may set the mean "
                "period. Sample faster, filter the noise, or fit a parametric --spectrum."
            )
            found.append(CodedWarning("undersampled", message))
        nuisance = ("noise", "roughness", "band_level")
        judged = [item for name, item in model.parameters.items() if name not in nuisance]
        return found + prior_warnings(judged, self.posterior_draws)
