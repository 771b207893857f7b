"""`ProcessModel`: a sampled record, a family of spectra, and priors."""

import math
from collections.abc import Hashable, Mapping
from functools import cached_property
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
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._families import FAMILIES, shape_parameters, spectral_inputs
from bayes_extremes.processes._fit import ProcessFit
from bayes_extremes.processes._hermite import shape_statistics
from bayes_extremes.processes._periodogram import Periodogram
from bayes_extremes.processes._signal import Signal, read_signal

_TRANSFORMS = ("none", "hermite")


class ProcessModel(Model[Any, ProcessFit]):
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
        if (transform := transform or "none") not in _TRANSFORMS:
            raise unknown_name("transform", transform, _TRANSFORMS)
        self._family, self._transform = spectrum, transform
        self._signal = read_signal(
            table, value=value, time=time, step=step, detrend=detrend, **reading
        )
        self._set_priors(priors)

    @cached_property
    def _bands(self) -> Periodogram:
        return Periodogram.of(self._signal)

    @cached_property
    def _shape(self) -> list[Parameter]:
        return shape_parameters(self._family, self._bands)

    @cached_property
    def _statistics(self) -> tuple[Array, Array]:
        return shape_statistics(self._signal.values)

    def _default_parameters(self) -> list[Parameter]:
        shape, signal = self._shape, self._signal
        std = Prior("LogNormal", mu=math.log(signal.std), sigma=1.5)
        level = Prior("LogNormal", mu=0.0, sigma=3.0)
        found = [
            Parameter("std", "standard deviation", std, POSITIVE, signal.unit),
            Parameter("mean_period_seconds", "mean time between upcrossings, Tz", None, POSITIVE),
            Parameter("bandwidth", "Vanmarcke's q; near 0 a narrow band", None, POSITIVE),
            *shape,
            Parameter("band_level", "periodogram over fitted spectrum; near 1", level, POSITIVE),
        ]
        if self._transform == "hermite":
            found.append(Parameter("skewness", "0 for a Gaussian", Prior("Normal", mu=0, sigma=2)))
            found.append(Parameter("kurtosis", "3 for a Gaussian", Prior("Normal", mu=3, sigma=10)))
        return found

    def _inputs(self) -> xr.Dataset:
        variance = self._signal.std**2
        found = spectral_inputs(self._family, self._bands, variance)
        # Heavy tails make a variance harder to pin down than a Gaussian's.
        found["variance_inflation"] = max(1.0, (self._statistics[0][1] - 1) / 2)
        if self._transform == "hermite":
            found |= chain_steps("moment_steps", *self._statistics)
        coords = {"band": np.arange(self._bands.density.size)}
        return xr.Dataset(found | {"observed_variance": variance}, coords)

    def _structure(self) -> Hashable:
        return self._family

    def _add_variables(self, graph: Any) -> None:
        from bayes_extremes.processes._graph import add_variables

        add_variables(self, graph)

    def data_summary(self) -> dict[str, Any]:
        skewness, kurtosis = self._statistics[0]
        found = {"skewness": skewness, "kurtosis": kurtosis, "unused": self._bands.unused}
        return (
            self._signal.summary()
            | found
            | {"spectrum": self._family, "transform": self._transform}
        )

    def facts(self) -> dict[str, str]:
        skewness, kurtosis = self._statistics[0]
        kind = (
            "Hermite transformation of a Gaussian" if self._transform == "hermite" else "Gaussian"
        )
        facts = self._signal.facts() | {
            "shape": f"skewness {skewness:.2f}, kurtosis {kurtosis:.2f}"
        }
        if unused := self._bands.unused:
            facts["not in the spectrum"] = f"{unused:,} samples, in stretches too short for it"
        return facts | {"model": f"{kind}, {self._family} spectrum"}

    def stored(self) -> tuple[xr.Dataset, dict[str, Any]]:
        data, about = self._signal.stored()
        return data, {"signal": about, "spectrum": self._family, "transform": self._transform}

    def _load(self, data: xr.Dataset, options: dict[str, Any]) -> None:
        self._signal = Signal.restored(data, options["signal"])
        self._family, self._transform = options["spectrum"], options["transform"]
