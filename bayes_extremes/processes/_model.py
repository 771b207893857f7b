"""`ProcessModel`: a sampled record, a family of spectra, and priors."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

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
from bayes_extremes.processes._data import TRANSFORMS, ProcessData
from bayes_extremes.processes._fit import ProcessFit
from bayes_extremes.processes.spectra import FAMILIES, Signal, read_signal, spectral_inputs


class ProcessModel(Model[ProcessData, ProcessFit]):
    """Crossing rates and maxima of a continuous load, from the spectrum of a sampled record.

    Parameters
    ----------
    table, value
        A DataFrame, mapping or path with the name of the load's column; or a Series or array.
    time, step
        A column of times, or the step: ``"0.25s"``, or a number of seconds.
    spectrum
        ``"flexible"``, ``"jonswap"``, ``"pierson-moskowitz"`` or ``"oscillator"``.
    transform
        ``"hermite"`` for a skewed or heavy-tailed record. Otherwise the process is Gaussian.
    detrend
        Take out a straight drift first.
    priors
        Replacements by name.
    **reading
        ``missing``, codes for no reading, and the options of `tables.times`.
    """

    kind = "process"
    _fit_class = ProcessFit

    def __init__(
        self,
        table: Any = None,
        *,
        value: Any = None,
        time: Any = None,
        step: Any = None,
        spectrum: str = "flexible",
        transform: str | None = None,
        detrend: bool = False,
        priors: Mapping[str, PriorLike] | None = None,
        **reading: Any,
    ) -> None:
        if spectrum not in FAMILIES:
            raise unknown_name("spectrum", spectrum, FAMILIES)
        if (transform := transform or "none") not in TRANSFORMS:
            raise unknown_name("transform", transform, TRANSFORMS)
        signal = read_signal(table, value=value, time=time, step=step, detrend=detrend, **reading)
        self.data = ProcessData(signal, spectrum, transform)
        self._set_priors(priors)

    def _default_parameters(self) -> list[Parameter]:
        shape, signal = self.data.shape_parameters, self.data.signal
        std = Prior("LogNormal", mu=math.log(signal.std), sigma=1.5)
        level = Prior("LogNormal", mu=0.0, sigma=3.0)
        found = [
            Parameter("std", "standard deviation", std, POSITIVE, signal.unit),
            Parameter("mean_period_seconds", "mean time between upcrossings, Tz", None, POSITIVE),
            Parameter("bandwidth", "Vanmarcke's q; near 0 a narrow band", None, POSITIVE),
            *shape,
            Parameter("band_level", "periodogram over fitted spectrum; near 1", level, POSITIVE),
        ]
        if self.data.transform == "hermite":
            found.append(Parameter("skewness", "0 for a Gaussian", Prior("Normal", mu=0, sigma=2)))
            found.append(Parameter("kurtosis", "3 for a Gaussian", Prior("Normal", mu=3, sigma=10)))
        return found

    def _inputs(self) -> xr.Dataset:
        variance = self.data.signal.std**2
        found = spectral_inputs(self.data.family, self.data.periodogram, variance)
        # Heavy tails make a variance harder to pin down than a Gaussian's.
        found["variance_inflation"] = max(1.0, (self.data.shape_statistics[0][1] - 1) / 2)
        if self.data.transform == "hermite":
            found |= chain_steps("moment_steps", *self.data.shape_statistics)
        coords = {"band": np.arange(self.data.periodogram.density.size)}
        return xr.Dataset(found | {"observed_variance": variance}, coords)

    def _structure(self) -> Hashable:
        return self.data.family

    def _add_variables(self, graph: Any) -> None:
        from bayes_extremes.processes._graph import add_variables

        add_variables(self.data, self.parameters, graph)

    def data_summary(self) -> dict[str, Any]:
        skewness, kurtosis = self.data.shape_statistics[0]
        found = {"skewness": skewness, "kurtosis": kurtosis, "unused": self.data.periodogram.unused}
        return (
            self.data.signal.summary()
            | found
            | {"spectrum": self.data.family, "transform": self.data.transform}
        )

    def facts(self) -> dict[str, str]:
        skewness, kurtosis = self.data.shape_statistics[0]
        kind = (
            "Hermite transformation of a Gaussian"
            if self.data.transform == "hermite"
            else "Gaussian"
        )
        facts = self.data.signal.facts() | {
            "shape": f"skewness {skewness:.2f}, kurtosis {kurtosis:.2f}"
        }
        if unused := self.data.periodogram.unused:
            facts["not in the spectrum"] = f"{unused:,} samples, in stretches too short for it"
        return facts | {"model": f"{kind}, {self.data.family} spectrum"}

    def stored(self) -> tuple[xr.Dataset, dict[str, Any]]:
        data, about = self.data.signal.stored()
        return data, {
            "signal": about,
            "spectrum": self.data.family,
            "transform": self.data.transform,
        }

    def _load(self, data: xr.Dataset, options: dict[str, Any]) -> None:
        signal = Signal.restored(data, options["signal"])
        self.data = ProcessData(signal, options["spectrum"], options["transform"])
