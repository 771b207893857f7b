"""`StrengthModel`: test results, options and priors."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from bayes_extremes import tables
from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import POSITIVE, Model, Parameter, Prior, PriorLike, labelled
from bayes_extremes.ops import _strength as k
from bayes_extremes.ops.internal import Array, Loading
from bayes_extremes.strength._distribution import Geometry
from bayes_extremes.strength._fit import StrengthFit
from bayes_extremes.strength._inputs import graph_inputs
from bayes_extremes.strength._specimens import Specimens, read_specimens
from bayes_extremes.tables.internal import column_unit

_LAWS = ("field", "weibull")


def _span(values: Array) -> str:
    return f"{values.min():g}" + (f" to {values.max():g}" if np.ptp(values) else "")


class StrengthModel(Model[Any, StrengthFit]):
    """Strength against size: mu + batch effect - sigma * the maximum of a Gaussian field.

    Each of the following is a column name of ``table`` or an array; with arrays alone the table
    can be left out. Sizes, the loading and the count can also be one value for all rows.

    Parameters
    ----------
    table
        A DataFrame, a mapping of arrays, or the path of a file.
    strength
        Peak stress at failure, or the proof stress of a censored specimen, or a group's mean.
    length, width
        Span or gauge length, and width of the stressed face, in one unit. No width means a line.
    loading
        A `Loading` or its name.
    batch
        Labels of the mixes, heats or lots whose specimens share a random shift of strength.
    censored
        True where the specimen survived.
    count, sd
        For group summaries, the number of specimens in each row and their standard deviation.
    marginal
        The field's distribution at a point, ``"normal"`` or ``"lognormal"``.
    law
        ``"field"``, or ``"weibull"`` for the classical weakest link on the same data.
    whole_span
        Count the outer thirds under third-point loading too.
    priors
        Replacements by name, such as ``{"gamma": "LogNormal(mu=0, sigma=0.5)"}``.
    """

    kind = "strength"
    _fit_class = StrengthFit

    def __init__(
        self,
        table: Any = None,
        *,
        strength: Any,
        length: Any,
        width: Any = None,
        loading: Any = "uniform",
        batch: Any = None,
        censored: Any = None,
        count: Any = None,
        sd: Any = None,
        marginal: str = "normal",
        law: str = "field",
        whole_span: bool = False,
        priors: Mapping[str, PriorLike] | None = None,
    ) -> None:
        if marginal not in k.MARGINALS:
            raise unknown_name("marginal", marginal, k.MARGINALS)
        if law not in _LAWS:
            raise unknown_name("law", law, _LAWS)
        if table is None and isinstance(strength, str):
            raise InputError(f"There is no table to hold the column {strength!r}. Pass one first.")
        frame = tables.as_table({"strength": np.ravel(strength)} if table is None else table)
        roles = {"strength": strength, "length": length, "width": width, "loading": loading}
        roles |= {"batch": batch, "censored": censored, "count": count, "sd": sd}
        self._specimens = read_specimens(frame, roles)
        length_unit, width_unit = column_unit(frame, length), column_unit(frame, width)
        if length_unit and width_unit and length_unit.lower() != width_unit.lower():
            raise InputError(
                f"The length is in {length_unit} and the width in {width_unit}. Convert one, so "
                "that both have the same unit."
            )
        self._options: dict[str, Any] = {
            "law": law,
            "marginal": marginal,
            "whole_span": bool(whole_span),
            "strength_unit": column_unit(frame, strength),
            "size_unit": length_unit or width_unit,
            "columns": {role: name for role, name in roles.items() if isinstance(name, str)},
            "source": frame.attrs.get("source"),
            "notes": list(frame.attrs.get("notes", [])),
        }
        self._set_priors(priors)

    def with_law(self, law: str, *, marginal: str = "normal") -> "StrengthModel":
        """A rival on the same data, with its own default priors, to pass to `compare`."""
        for what, name, valid in [("law", law, _LAWS), ("marginal", marginal, k.MARGINALS)]:
            if name not in valid:
                raise unknown_name(what, name, valid)
        data, options = self.stored()
        return self.restore(data, options | {"law": law, "marginal": marginal}, {})

    @property
    def _law(self) -> int:
        weibull = self._options["law"] == "weibull"
        return k.WEIBULL if weibull else k.MARGINALS[self._options["marginal"]]

    @property
    def _name(self) -> str:
        return "Weibull" if self._law == k.WEIBULL else f"{self._options['marginal']} field"

    def _geometry_of(self, length: Array, width: Array, loadings: Any) -> Geometry:
        whole_span = self._options["whole_span"]
        known = {name: Loading.named(name, whole_span=whole_span) for name in set(loadings)}
        return Geometry.of(length, width, [known[name] for name in loadings], self._law)

    @cached_property
    def _geometry(self) -> Geometry:
        data = self._specimens
        return self._geometry_of(data.length, data.width, data.loading.tolist())

    @cached_property
    def _reference_size(self) -> float:
        """The typical specimen's highly stressed length or area."""
        sizes = np.log(self._geometry.effective_size)
        return math.exp(np.average(sizes, weights=self._specimens.weights))

    @cached_property
    def _response(self) -> Array:
        strength = self._specimens.strength
        return strength if self._law == k.NORMAL else np.log(strength)

    @cached_property
    def _scatter(self) -> float:
        """The sd of the response over all specimens, which sets the scale of the priors."""
        data, y = self._specimens, self._response
        variance = np.cov(y, aweights=data.weights, ddof=0) if y.size > 1 else 0.0
        if data.sd is not None and (known := np.isfinite(data.sd)).any():
            sd = data.sd if self._law == k.NORMAL else data.sd / data.strength
            variance += np.average(sd[known] ** 2, weights=data.weights[known])
        elif data.count is not None:
            variance *= 2  # means alone hide the scatter within groups; guess that it is as large
        return math.sqrt(variance)

    def _default_parameters(self) -> list[Parameter]:
        data, sd = self._specimens, self._scatter
        mean = float(np.average(self._response, weights=data.weights))
        stress_unit, size_unit = self._options["strength_unit"], self._options["size_unit"]
        unit, what = (stress_unit, "strength") if self._law == k.NORMAL else (None, "log strength")
        if self._law == k.WEIBULL:
            size = "area" if data.has_width else "length"
            at_size = f"Weibull scale at an evenly stressed {size} of"
            shape = Prior("LogNormal", mu=math.log(1.3 / sd), sigma=1.25)
            scale = Prior("LogNormal", mu=mean, sigma=5 * sd)
            reference = f"{self._reference_size:.4g}"
            found = [
                Parameter("shape", "Weibull modulus", shape, POSITIVE),
                Parameter("scale", f"{at_size} {reference}", scale, POSITIVE, stress_unit),
                Parameter("unit_scale", f"{at_size} 1", None, POSITIVE, stress_unit),
            ]
        else:
            side = self._reference_size ** (0.5 if data.has_width else 1.0)
            mu = Prior("Normal", mu=mean + 3 * sd, sigma=10 * sd)
            sigma = Prior("LogNormal", mu=math.log(1.5 * sd), sigma=1.25)
            gamma = Prior("LogNormal", mu=math.log(10 / side), sigma=1.5)
            per_size = size_unit and f"1/{size_unit}"
            found = [
                Parameter("mu", f"mean {what} at a point", mu, unit=unit),
                Parameter("sigma", f"sd of {what} at a point", sigma, POSITIVE, unit),
                Parameter("gamma", "inverse correlation length", gamma, POSITIVE, per_size),
            ]
        if data.batches[1]:
            prior = Prior("HalfNormal", sigma=1.5 * sd)
            found.append(
                Parameter("batch_sd", f"sd of {what} between batches", prior, POSITIVE, unit)
            )
        return found

    def _inputs(self) -> xr.Dataset:
        return graph_inputs(self)

    def _add_variables(self, graph: Any) -> None:
        from bayes_extremes.strength._graph import add_variables

        add_variables(self, graph)

    def data_summary(self) -> dict[str, Any]:
        data = self._specimens
        return {
            "specimens": int(data.weights.sum()),
            "rows": data.strength.size,
            "censored": int(data.censored.sum()),
            "batches": len(data.batches[1]),
            "sizes": int(data.kinds.max()) + 1,
            **self._options,
        }

    def facts(self) -> dict[str, str]:
        data, options = self._specimens, self._options
        count = f"{int(data.weights.sum())}"
        count += f" in {data.strength.size} groups" if data.count is not None else ""
        count += f", {data.censored.sum()} censored" if data.censored.any() else ""
        count += f", {len(data.batches[1])} batches" if data.batches[1] else ""
        loadings = ", ".join(dict.fromkeys(data.loading.tolist()))
        if "third-point" in data.loading:
            part = "the whole span" if options["whole_span"] else "the middle third"
            loadings = loadings.replace("third-point", f"third-point (counting {part})")
        facts = {
            "file": options["source"],
            "specimens": count,
            labelled("strength", options["strength_unit"]): _span(data.strength),
            labelled("length", options["size_unit"]): _span(data.length),
            labelled("width", options["size_unit"]): data.has_width and _span(data.width),
            "loading": loadings,
            "law": self._name,
            "reading": " ".join(options["notes"]),
        }
        return {name: text for name, text in facts.items() if text}

    def stored(self) -> tuple[xr.Dataset, dict[str, Any]]:
        columns = self._specimens.columns()
        return xr.Dataset({name: ("row", item) for name, item in columns.items()}), self._options

    def _load(self, data: xr.Dataset, options: dict[str, Any]) -> None:
        self._specimens = Specimens(**{str(name): item.values for name, item in data.items()})
        self._options = options
