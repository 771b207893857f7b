"""`ProcessModel`: a sampled record, a family of spectra, and priors."""

import math
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from bayes_extremes.errors import unknown_name
from bayes_extremes.inference.internal import (
    POSITIVE,
    Model,
    Parameter,
    Prior,
    PriorLike,
    chain_steps,
)
from bayes_extremes.processes._arguments import Duration
from bayes_extremes.processes._data import TRANSFORMS, ProcessData
from bayes_extremes.processes._fit import ProcessFit
from bayes_extremes.processes._forms import GAUSSIAN_SHAPE, PRIOR_SDS, hermite_weight
from bayes_extremes.processes.spectra import FAMILIES, Signal, read_signal, spectral_inputs
from bayes_extremes.tables.internal import Column, MissingCodes, TableLike

if TYPE_CHECKING:
    import pymc as pm


class ProcessModel(Model[ProcessData, ProcessFit]):
    """Crossing rates and maxima of a continuous load, from the spectrum of a sampled record.

    Parameters
    ----------
    table
        A DataFrame, a mapping of columns or the path of a file; or the samples as a Series or
        array.
    value
        The name of the load's column, or the samples themselves.
    time
        The column of times, or the times themselves. Give this or ``step``.
    step
        The time between samples, such as ``"0.25s"``, or a number of seconds.
    spectrum
        The family of spectra: ``"flexible"``, ``"jonswap"``, ``"pierson-moskowitz"`` or
        ``"oscillator"``.
    transform
        ``"none"`` for a Gaussian process, or ``"hermite"`` for a skewed or heavy-tailed one. By
        default the fit averages over the two if the record calls for the second.
    detrend
        Whether to take out a straight drift first.
    priors
        Replacements for the default priors, by name. Print the model to see the names.
    missing
        Codes that stand for no reading, such as -9999. A missing value splits the record.
    day_first
        Whether a date such as 01/02/2024 begins with the day.
    time_unit
        What times that are plain numbers count, such as ``"s"``, ``"unix"`` or ``"excel"``.
    time_zone
        The zone of a clock that follows daylight saving, such as ``"Europe/Berlin"``.

    Raises
    ------
    InputError
        If the record has no time scale, is unevenly sampled, constant or too short, or a name is
        unknown.

    Examples
    --------
    The bundled record is a simulated sea.

    >>> record = "bayes_extremes/data/simulated_sea.csv"
    >>> model = ProcessModel(record, value="elevation_m", time="time_s")
    >>> storm = model.fit(seed=1, progress=False).maximum("3h")
    >>> bool(storm.quantile(0.5) < storm.design_load(0.01))
    True
    """

    kind = "process"
    _fit_class = ProcessFit

    def __init__(
        self,
        table: TableLike | None = None,
        *,
        value: Column | None = None,
        time: Column | None = None,
        step: Duration | None = None,
        spectrum: str = "flexible",
        transform: str | None = None,
        detrend: bool = False,
        priors: Mapping[str, PriorLike] | None = None,
        missing: MissingCodes = (),
        day_first: bool | None = None,
        time_unit: str | None = None,
        time_zone: str | None = None,
    ) -> None:
        if spectrum not in FAMILIES:
            raise unknown_name("spectrum", spectrum, FAMILIES)
        if (transform := transform or "auto") not in TRANSFORMS:
            raise unknown_name("transform", transform, TRANSFORMS)
        signal = read_signal(
            table,
            value=value,
            time=time,
            step=step,
            detrend=detrend,
            missing=missing,
            day_first=day_first,
            time_unit=time_unit,
            time_zone=time_zone,
        )
        self.data = ProcessData(signal, spectrum, transform)
        self._set_priors(priors)

    def _default_parameters(self) -> list[Parameter]:
        shape, signal = self.data.shape_parameters, self.data.signal
        std = Prior("LogNormal", mu=math.log(signal.std), sigma=1.5)
        level = Prior("LogNormal", mu=0.0, sigma=3.0)
        parameters = [
            Parameter("std", "standard deviation", std, POSITIVE, signal.unit),
            Parameter("mean_period_seconds", "mean time between upcrossings, Tz", None, POSITIVE),
            Parameter("bandwidth", "Vanmarcke's q; near 0 a narrow band", None, POSITIVE),
            *shape,
            Parameter("band_level", "periodogram over fitted spectrum; near 1", level, POSITIVE),
        ]
        if self.data.transform == "hermite":
            parameters += [
                Parameter(
                    name, f"{mu:g} for a Gaussian", Prior("Normal", mu=mu, sigma=PRIOR_SDS[name])
                )
                for name, mu in GAUSSIAN_SHAPE.items()
            ]
        return parameters

    def _inputs(self) -> xr.Dataset:
        variance = self.data.signal.std**2
        inputs = spectral_inputs(self.data.family, self.data.periodogram, variance)
        # Heavy tails make a variance harder to pin down than a Gaussian's.
        inputs["variance_inflation"] = max(1.0, (self.data.shape_statistics[0][1] - 1) / 2)
        if self.data.transform == "hermite":
            inputs |= chain_steps("moment_steps", *self.data.shape_statistics)
        coords = {"band": np.arange(self.data.periodogram.density.size)}
        return xr.Dataset(inputs | {"observed_variance": variance}, coords)

    def _structure(self) -> Hashable:
        return self.data.family

    def _add_variables(self, graph: "pm.Model") -> None:
        from bayes_extremes.processes._graph import add_variables

        add_variables(self.data, self.parameters, graph)

    def data_summary(self) -> dict[str, Any]:
        """Describe the record and the options for ``summary.json``.

        Returns
        -------
        dict
            The content of its ``data`` key.
        """
        skewness, kurtosis = self.data.shape_statistics[0]
        transform = "hermite" if hermite_weight(self.data) else "none"
        statistics = {
            "skewness": skewness,
            "kurtosis": kurtosis,
            "unused": self.data.periodogram.unused,
        }
        return (
            self.data.signal.summary()
            | statistics
            | {"spectrum": self.data.family, "transform": transform}
        )

    def facts(self) -> dict[str, str]:
        """Describe the record and the options in words.

        Returns
        -------
        dict
            One line of text under each heading.
        """
        skewness, kurtosis = self.data.shape_statistics[0]
        kind, weight = "Gaussian", hermite_weight(self.data)
        if weight:
            kind = "Hermite transformation of a Gaussian"
            kind += f" (weight {100 * weight:.0f} %)" * (self.data.transform == "auto")
        facts = self.data.signal.facts() | {
            "shape": f"skewness {skewness:.2f}, kurtosis {kurtosis:.2f}"
        }
        if unused := self.data.periodogram.unused:
            facts["not in the spectrum"] = f"{unused:,} samples, in stretches too short for it"
        return facts | {"model": f"{kind}, {self.data.family} spectrum"}

    def stored(self) -> tuple[xr.Dataset, dict[str, Any]]:
        """Return what a saved fit needs to rebuild this model.

        Returns
        -------
        tuple
            The record as a dataset, and the options in types that JSON can hold.
        """
        data, about = self.data.signal.stored()
        return data, {
            "signal": about,
            "spectrum": self.data.family,
            "transform": self.data.transform,
        }

    def _load(self, data: xr.Dataset, options: dict[str, Any]) -> None:
        signal = Signal.restored(data, options["signal"])
        self.data = ProcessData(signal, options["spectrum"], options["transform"])
