"""`StrengthModel`: test results, options and priors."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import POSITIVE, Model, Parameter, Prior, PriorLike, labelled
from bayes_extremes.ops.internal import NORMAL, WEIBULL, Array
from bayes_extremes.strength._data import StrengthData, check_form
from bayes_extremes.strength._fit import StrengthFit
from bayes_extremes.strength._inputs import graph_inputs
from bayes_extremes.strength._specimens import LoadingColumn, Specimens, read_specimens
from bayes_extremes.tables.internal import TableLike, column_unit

if TYPE_CHECKING:
    import pymc as pm


def _span(values: Array) -> str:
    return f"{values.min():g}" + (f" to {values.max():g}" if np.ptp(values) else "")


class StrengthModel(Model[StrengthData, StrengthFit]):
    """Strength against size: mu + batch effect - sigma * the maximum of a Gaussian field.

    Each of the following is a column name of ``table`` or an array; with arrays alone the table
    can be left out. Sizes, the loading and the count can also be one value for all rows.

    Parameters
    ----------
    table : DataFrame, mapping or path, optional
        The test results, one row per specimen or group.
    strength : str or array_like
        Peak stress at failure, or the proof stress of a censored specimen, or a group's mean.
        Results are in its unit.
    length, width : str, float or array_like
        Span or gauge length, and width of the stressed face, in one unit. No width means a line.
    loading : str, Loading or array_like, default "uniform"
        A `Loading` or its name.
    batch : str or array_like, optional
        Labels of the mixes, heats or lots whose specimens share a random shift of strength.
    censored : str or array_like, optional
        True where the specimen survived.
    count, sd : str or array_like, optional
        For group summaries, the number of specimens in each row and their standard deviation.
    marginal : str, default "normal"
        The field's distribution at a point, ``"normal"`` or ``"lognormal"``.
    law : str, default "field"
        ``"field"``, or ``"weibull"`` for the classical weakest link on the same data.
    whole_span : bool, default False
        Count the outer thirds under third-point loading too.
    priors : mapping, optional
        Replacements by name, such as ``{"gamma": "LogNormal(mu=0, sigma=0.5)"}``.

    Raises
    ------
    InputError
        If a column is missing or holds an impossible value, the length and width differ in
        unit, fewer than five specimens broke, or an option or a prior is unknown.

    Examples
    --------
    The strength of a 100 mm carbon fibre in GPa, from tests on shorter ones:

    >>> from importlib.resources import files
    >>> from bayes_extremes import StrengthModel
    >>> fibres = files("bayes_extremes") / "data" / "carbon_fibres.csv"
    >>> model = StrengthModel(fibres, strength="strength_GPa", length="gauge_length_mm")
    >>> fit = model.fit(seed=1, progress=False)
    >>> round(fit.predict(length=100).quantile(0.5))
    2
    """

    kind = "strength"
    _fit_class = StrengthFit

    def __init__(
        self,
        table: TableLike | None = None,
        *,
        strength: ArrayLike,
        length: ArrayLike,
        width: ArrayLike | None = None,
        loading: LoadingColumn = "uniform",
        batch: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        count: ArrayLike | None = None,
        sd: ArrayLike | None = None,
        marginal: str = "normal",
        law: str = "field",
        whole_span: bool = False,
        priors: Mapping[str, PriorLike] | None = None,
    ) -> None:
        check_form(law, marginal)
        if table is None and isinstance(strength, str):
            raise InputError(f"There is no table to hold the column {strength!r}. Pass one first.")
        frame = tables.as_table({"strength": np.ravel(strength)} if table is None else table)
        roles: dict[str, object] = {
            "strength": strength,
            "length": length,
            "width": width,
            "loading": loading,
        }
        roles |= {"batch": batch, "censored": censored, "count": count, "sd": sd}
        specimens = read_specimens(frame, roles)
        length_unit, width_unit = column_unit(frame, length), column_unit(frame, width)
        if length_unit and width_unit and length_unit.lower() != width_unit.lower():
            raise InputError(
                f"The length is in {length_unit} and the width in {width_unit}. Convert one, so "
                "that both have the same unit."
            )
        self.data = StrengthData(
            specimens,
            law=law,
            marginal=marginal,
            whole_span=bool(whole_span),
            strength_unit=column_unit(frame, strength),
            size_unit=length_unit or width_unit,
            columns={role: name for role, name in roles.items() if isinstance(name, str)},
            source=frame.attrs.get("source"),
            notes=list(frame.attrs.get("notes", [])),
        )
        self._set_priors(priors)

    def with_law(self, law: str, *, marginal: str = "normal") -> "StrengthModel":
        """A rival on the same data, with its own default priors, to pass to `compare`.

        Parameters
        ----------
        law : {"field", "weibull"}
            The rival's distribution of strength.
        marginal : {"normal", "lognormal"}, default "normal"
            For a field, its distribution at a point.

        Returns
        -------
        StrengthModel
            A new model, not yet fitted.

        Raises
        ------
        InputError
            If either name is unknown.
        """
        check_form(law, marginal)
        columns, options = self.stored()
        return self.restore(columns, options | {"law": law, "marginal": marginal}, {})

    def _default_parameters(self) -> list[Parameter]:
        specimens, sd = self.data.specimens, self.data.scatter
        mean = float(np.average(self.data.response, weights=specimens.weights))
        stress_unit, size_unit = self.data.strength_unit, self.data.size_unit
        unit, what = (
            (stress_unit, "strength") if self.data.form == NORMAL else (None, "log strength")
        )
        if self.data.form == WEIBULL:
            size = "area" if specimens.has_width else "length"
            at_size = f"Weibull scale at an evenly stressed {size} of"
            shape = Prior("LogNormal", mu=math.log(1.3 / sd), sigma=1.25)
            scale = Prior("LogNormal", mu=mean, sigma=5 * sd)
            reference = f"{self.data.reference_size:.4g}"
            parameters = [
                Parameter("shape", "Weibull modulus", shape, POSITIVE),
                Parameter("scale", f"{at_size} {reference}", scale, POSITIVE, stress_unit),
                Parameter("unit_scale", f"{at_size} 1", None, POSITIVE, stress_unit),
            ]
        else:
            side = self.data.reference_size ** (0.5 if specimens.has_width else 1.0)
            mu = Prior("Normal", mu=mean + 3 * sd, sigma=10 * sd)
            sigma = Prior("LogNormal", mu=math.log(1.5 * sd), sigma=1.25)
            gamma = Prior("LogNormal", mu=math.log(10 / side), sigma=1.5)
            per_size = size_unit and f"1/{size_unit}"
            parameters = [
                Parameter("mu", f"mean {what} at a point", mu, unit=unit),
                Parameter("sigma", f"sd of {what} at a point", sigma, POSITIVE, unit),
                Parameter("gamma", "inverse correlation length", gamma, POSITIVE, per_size),
            ]
        if specimens.batch_labels:
            prior = Prior("HalfNormal", sigma=1.5 * sd)
            parameters.append(
                Parameter("batch_sd", f"sd of {what} between batches", prior, POSITIVE, unit)
            )
        return parameters

    def _inputs(self) -> xr.Dataset:
        return graph_inputs(self.data)

    def _add_variables(self, graph: "pm.Model") -> None:
        from bayes_extremes.strength._graph import add_variables

        add_variables(self.data, self.parameters, graph)

    def data_summary(self) -> dict[str, Any]:
        """The ``data`` of ``summary.json``.

        Returns
        -------
        dict
            Counts of specimens, rows, survivors, batches and sizes, and the options.
        """
        specimens = self.data.specimens
        return {
            "specimens": int(specimens.weights.sum()),
            "rows": specimens.strength.size,
            "censored": int(specimens.censored.sum()),
            "batches": len(specimens.batch_labels),
            "sizes": int(specimens.kinds.max()) + 1,
            **self.data.options(),
        }

    def facts(self) -> dict[str, str]:
        """The data and options, in words.

        Returns
        -------
        dict of str to str
            One line of text under each heading, as printing the model shows them.
        """
        data, specimens = self.data, self.data.specimens
        count = f"{int(specimens.weights.sum())}"
        count += f" in {specimens.strength.size} groups" if specimens.count is not None else ""
        count += f", {specimens.censored.sum()} censored" if specimens.censored.any() else ""
        count += f", {len(specimens.batch_labels)} batches" if specimens.batch_labels else ""
        loadings = ", ".join(dict.fromkeys(specimens.loading.tolist()))
        if "third-point" in specimens.loading:
            part = "the whole span" if data.whole_span else "the middle third"
            loadings = loadings.replace("third-point", f"third-point (counting {part})")
        facts = {
            "file": data.source,
            "specimens": count,
            labelled("strength", data.strength_unit): _span(specimens.strength),
            labelled("length", data.size_unit): _span(specimens.length),
            labelled("width", data.size_unit): specimens.has_width and _span(specimens.width),
            "loading": loadings,
            "law": data.form_name,
            "reading": " ".join(data.notes),
        }
        return {name: text for name, text in facts.items() if text}

    def stored(self) -> tuple[xr.Dataset, dict[str, Any]]:
        """What a saved fit keeps of the model.

        Returns
        -------
        xarray.Dataset
            The specimens' columns.
        dict
            The options, which JSON can hold.
        """
        columns = self.data.specimens.columns()
        return xr.Dataset(
            {name: ("row", column) for name, column in columns.items()}
        ), self.data.options()

    def _load(self, data: xr.Dataset, options: dict[str, Any]) -> None:
        specimens = Specimens(**{str(name): column.values for name, column in data.items()})
        self.data = StrengthData(specimens, **options)
