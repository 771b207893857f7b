"""`NetworkData`: each site's record, and what it says of the tail that the sites share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import POSITIVE, CodedWarning, Parameter, Prior, labelled
from bayes_extremes.loads._borrowing import (
    CONTRADICTION,
    HEAVIER_SLACK,
    Belief,
    TailPrior,
    default_shape,
    own_shape,
    with_ordinary_values,
)
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._types import GraphInputs, Mask
from bayes_extremes.loads.network._sites import named
from bayes_extremes.loads.record import Record
from bayes_extremes.loads.tail import Largest, common_shape, shared_error, usable_rates
from bayes_extremes.ops.internal import Array

LAYERS = ("shape", "spread")
SLOPE_SD = {"shape": 0.05, "spread": 0.3}  # prior sds of the effect of one sd of a covariate
# The shape within the records is not quite that beyond them, however many the sites are.
_UNSEEN_SHAPE = 0.06
# One site's default prior on xi allows for its own departure from the mean too.
_MEAN_SHARE = 0.35
_SDS_PER_EXCESS = 3.0  # so wide that the prior no longer holds the estimate down
_MOST_CORRELATION = 0.95


@dataclass(frozen=True, eq=False)
class Layer:
    """Every site's estimate of one quantity. It is NaN where the site has too little data.

    ``shared`` is the sd of the part of the ``error`` that all sites have in common.
    """

    estimate: Array
    error: Array
    shared: Array

    @property
    def lends(self) -> Mask:
        """Which sites have an estimate."""
        return np.isfinite(self.estimate)


@dataclass(frozen=True, eq=False)
class Evidence:
    """The sites' estimates at one common ``rate``, and the mean correlation of their errors."""

    rate: float
    layers: dict[str, Layer]
    correlation: Array
    log_height: Array  # NaN where it is unknown

    @classmethod
    def of(cls, sites: Mapping[str, LoadData]) -> Self:
        """Summarise the records."""
        sequences = [data.tail.sequence for data in sites.values()]
        sound = [data.tail.sequence for data in sites.values() if not data.tail.shortfall()]
        best, most = np.array([usable_rates(sequence) for sequence in sound or sequences]).T
        rate = float(min(np.median(best), np.quantile(most, 0.1)))
        samples = [Largest.of(sequence, rate) for sequence in sequences]
        enough = np.array([sample.enough for sample in samples])
        if not enough.any():
            raise InputError("No site has enough extremes to lend to others. Give longer records.")
        used = [sample for sample in samples if sample.enough]
        near, (estimates, errors) = common_shape(used), np.full((2, len(samples), 2), np.nan)
        estimates[enough], errors[enough] = np.swapaxes([x.estimates(near) for x in used], 0, 1)
        correlation = shared_error(used, errors[enough]) if len(used) > 1 else np.zeros(2)
        correlation = np.clip(correlation, 0.0, _MOST_CORRELATION)
        heights = np.log([sample.height for sample in samples])
        if np.isfinite(heights[enough]).mean() < 0.5:  # as for maxima on both sides of zero
            heights[:] = 0.0
        estimates[np.isnan(heights), 1] = np.nan
        unseen = [_UNSEEN_SHAPE, 0.0]
        shared, errors = np.hypot(errors * np.sqrt(correlation), unseen), np.hypot(errors, unseen)
        layers = {
            k: Layer(estimates[:, i], errors[:, i], shared[:, i]) for i, k in enumerate(LAYERS)
        }
        return cls(rate, layers, correlation, heights)

    @cached_property
    def height(self) -> Belief:
        """The mean and sd of the sites' log heights."""
        known = self.log_height[self.layers["spread"].lends]
        return Belief(float(known.mean()), float(known.std(ddof=1)) if known.size > 1 else 1.0)


@dataclass(frozen=True, eq=False)
class NetworkData:
    """All that the graph, the fit and the answer know of a network.

    Attributes
    ----------
    names
        Every site, in the table's order.
    sites
        The data of each, as it would be fitted alone. A site with next to no values has none.
    covariates
        Each covariate's value at those sites.
    hazard
        The prior for the shape that the sites share, if a hazard was named.
    warnings
        What to know of the reading.
    """

    names: tuple[str, ...]
    sites: dict[str, LoadData]
    covariates: dict[str, Array]
    hazard: TailPrior | None = None
    warnings: tuple[CodedWarning, ...] = ()

    @cached_property
    def evidence(self) -> Evidence:
        """What the graph sees of the records."""
        return Evidence.of(self.sites)

    @cached_property
    def other_shapes(self) -> set[str]:
        """The sites whose peaks beyond a lower level, being more, plainly have another shape."""
        rate, near = self.evidence.rate, float(np.nanmedian(self.evidence.layers["shape"].estimate))
        shapes = {k: own_shape(data, rate, near, lower=True) for k, data in self.sites.items()}
        if len(known := {name: shape for name, shape in shapes.items() if shape}) < 3:
            return set()
        usual = np.median([shape.mean for shape in known.values()])
        return {
            name
            for name, (mean, sd) in known.items()
            if abs(mean - usual) > CONTRADICTION * math.hypot(sd, HEAVIER_SLACK)
        }

    @property
    def record(self) -> Record:
        """One of the records. All have the same sign and kind."""
        return next(iter(self.sites.values())).record

    @property
    def unit(self) -> str | None:
        """The loads' unit, if any site names it."""
        return next((data.record.unit for data in self.sites.values() if data.record.unit), None)

    def standardised(self, covariates: Mapping[str, Any]) -> Array:
        """Covariates in sds from the sites' mean, along the last axis."""
        columns = [(covariates[k] - x.mean()) / x.std() for k, x in self.covariates.items()]
        return np.stack(columns, axis=-1) if columns else np.empty(0)

    def _shape_prior(self) -> Prior:
        """Narrow, unless the peaks are heavier than it expects: holding those down is unsafe."""
        default = Belief(*np.mean([default_shape(x) for x in self.sites.values()], axis=0).tolist())
        centre, sd = with_ordinary_values(self.hazard.shape, default) if self.hazard else default
        layer = self.evidence.layers["shape"]
        estimates, variances = layer.estimate[layer.lends], layer.error[layer.lends] ** 2
        # An estimate from few values has a long upper tail, so part of its excess is discounted.
        excess = np.average(estimates, weights=1 / variances) - centre - 3 * np.median(variances)
        sigma = max(_MEAN_SHARE * sd, _SDS_PER_EXCESS * float(excess))
        return Prior("StudentT", nu=4, mu=round(centre, 3), sigma=round(sigma, 3))

    def default_parameters(self) -> list[Parameter]:
        """The parameters, with priors that follow the records."""
        typical = float(np.nanmedian(self.evidence.layers["spread"].estimate))
        return [
            Parameter(
                "shape_mean",
                "the sites' mean shape; above 0 a heavy tail",
                self._shape_prior(),
            ),
            Parameter(
                "shape_sd",
                "sd of the shape between sites",
                Prior("LogNormal", mu=math.log(0.03), sigma=0.6),
                POSITIVE,
            ),
            Parameter(
                "spread_mean",
                "log of the tail's spread at a site of typical height",
                Prior("Normal", mu=typical, sigma=3.0),
            ),
            Parameter(
                "spread_sd",
                "sd of the log spread between sites of one height",
                Prior("LogNormal", mu=math.log(0.12), sigma=0.9),
                POSITIVE,
            ),
            Parameter(
                "height_power",
                "power of a site's height with which its spread grows",
                Prior("Normal", mu=0.3, sigma=0.3),
            ),
        ]

    def graph_inputs(self) -> xr.Dataset:
        """Every number and dimension that the graph uses."""
        inputs: GraphInputs = {}
        labels: dict[str, object] = {"covariate": list(self.covariates)} if self.covariates else {}
        for name, layer in self.evidence.layers.items():
            dim, lends = f"{name}_site", layer.lends
            labels[dim] = np.array(list(self.sites), dtype=object)[lends]
            inputs[f"observed_{name}"] = (dim, layer.estimate[lends])
            inputs[f"{name}_shared"] = (dim, layer.shared[lends])
            inputs[f"{name}_noise"] = (dim, np.sqrt(layer.error**2 - layer.shared**2)[lends])
            if self.covariates:
                design = self.standardised(self.covariates)[lends]
                inputs[f"{name}_design"] = ((dim, "covariate"), design)
        heights = self.evidence.log_height[self.evidence.layers["spread"].lends]
        inputs["log_height"] = ("spread_site", heights - self.evidence.height.mean)
        return xr.Dataset(inputs, labels)

    @property
    def independent_sites(self) -> Array:
        """The number of independent sites that these are worth, for shape and for spread."""
        count = self.evidence.layers["shape"].lends.sum()
        return count / (1 + (count - 1) * self.evidence.correlation)

    def summary(self) -> dict[str, object]:
        """The ``data`` of ``summary.json``."""
        records = [data.record for data in self.sites.values()]
        return {
            "kind": self.record.kind,
            "minima": self.record.minima,
            "sites": len(self.names),
            "observations": sum(record.observations for record in records),
            "exposure_years": sum(record.exposure_years for record in records),
            "peaks_per_year": self.evidence.rate,
            "error_correlation": dict(zip(LAYERS, self.evidence.correlation, strict=True)),
            "independent_sites": dict(zip(LAYERS, self.independent_sites, strict=True)),
            "covariates": list(self.covariates),
            "unit": self.unit,
            "source": self.record.source,
        }

    def facts(self) -> dict[str, str]:
        """The sites and options, in words."""
        record, (for_shape, for_spread) = self.record, self.independent_sites
        years = [data.record.exposure_years for data in self.sites.values()]
        values = [record.sign * data.record.values for data in self.sites.values()]
        low, high = min(x.min() for x in values), max(x.max() for x in values)
        compared = f"at and beyond the level of {self.evidence.rate:.3g} peaks a year"
        facts = {
            "file": record.source,
            "sites": f"{len(self.names):,}: {named(self.names)}",
            "kind": record.kind + "; small values are severe" * record.minima,
            labelled("loads", self.unit): f"{low:g} to {high:g}",
            "observed": f"{min(years):.3g} to {max(years):.3g} years a site",
            "compared": None if record.kind == "maxima" else compared,
            "shared storms": f"the sites are worth {for_shape:.3g} independent ones for the "
            f"shape, and {for_spread:.3g} for the spread",
            "covariates": ", ".join(self.covariates),
            "prior": self.hazard and f"from {self.hazard.source}",
            "reading": " ".join(self._notes()),
        }
        return {name: text for name, text in facts.items() if text}

    def _notes(self) -> list[str]:
        """What was noted of every site's reading, and which sites lost values to a flag."""
        notes = {name: data.record.notes for name, data in self.sites.items()}
        shared = [note for note in self.record.notes if all(note in own for own in notes.values())]
        flagged = [k for k, own in notes.items() if any("--keep-flagged" in note for note in own)]
        lost = f"Left out the values that their publisher rejects, at {named(flagged or [''])}."
        return shared + [lost] * bool(flagged)

    def stored(self) -> tuple[xr.Dataset, dict[str, object]]:
        """The records' arrays end to end, and the rest in a form that JSON holds."""
        datasets, options = zip(*(data.stored() for data in self.sites.values()), strict=True)
        dims = {str(k): array.dims for dataset in datasets for k, array in dataset.items()}
        arrays = {k: (dims[k], np.concatenate([x[k].values for x in datasets])) for k in dims}
        return xr.Dataset(arrays), {
            "names": self.names,
            "sites": dict(zip(self.sites, options, strict=True)),
            "sizes": [[dataset.sizes["row"], dataset.sizes["span"]] for dataset in datasets],
            "covariates": {name: values.tolist() for name, values in self.covariates.items()},
            "hazard": self.hazard and [self.hazard.source, self.hazard.rate, self.hazard.shape],
            "warnings": [[warning.code, warning.message] for warning in self.warnings],
        }

    @classmethod
    def restore(cls, arrays: xr.Dataset, stored: Mapping[str, Any]) -> Self:
        """The inverse of `stored`."""
        ends, sites = np.cumsum([[0, 0], *stored["sizes"]], axis=0), {}
        for i, (name, options) in enumerate(stored["sites"].items()):
            own = arrays.isel(row=slice(*ends[i : i + 2, 0]), span=slice(*ends[i : i + 2, 1]))
            sites[name] = LoadData.restore(own, options)
        hazard = stored["hazard"]
        return cls(
            tuple(stored["names"]),
            sites,
            {name: np.array(values) for name, values in stored["covariates"].items()},
            hazard and TailPrior(hazard[0], hazard[1], Belief(*hazard[2])),
            tuple(CodedWarning(*warning) for warning in stored["warnings"]),
        )
