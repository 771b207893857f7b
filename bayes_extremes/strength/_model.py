"""`StrengthModel`: test results, options and priors."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Average, Model, Parameter, Prior, PriorLike, labelled
from bayes_extremes.ops.internal import Array
from bayes_extremes.strength._data import FORMS, StrengthData, check_flaws, check_form
from bayes_extremes.strength._fit import StrengthFit
from bayes_extremes.strength._grades import GRADES
from bayes_extremes.strength._inputs import graph_inputs
from bayes_extremes.strength._knowledge import after_earlier, check_knowledge
from bayes_extremes.strength._priors import default_parameters
from bayes_extremes.strength._specimens import LoadingColumn, Specimens, read_specimens
from bayes_extremes.strength._weights import law_weights
from bayes_extremes.tables.internal import TableLike, column_unit, rows_for

if TYPE_CHECKING:
    import pymc as pm

_DRAWS_OF_ONE_SIZE = 6000  # a few specimens leave long tails, and these draws cost little


def _span(values: Array) -> str:
    return f"{values.min():g}" + (f" to {values.max():g}" if np.ptp(values) else "")


def _model_of(earlier: object) -> "StrengthModel | None":
    if earlier is None:
        return None
    if not isinstance(model := getattr(earlier, "model", None), StrengthModel):
        raise InputError(
            f"earlier is a {type(earlier).__name__}. Give a strength fit, new or from open_fit."
        )
    return model


class StrengthModel(Model[StrengthData, StrengthFit]):
    """Strength against size, averaged over a normal field, a lognormal field and Weibull's law.

    Under a field, strength or its log is mu + batch effect - sigma * the field's maximum.

    Each of the following is a column name of ``table`` or an array; with arrays alone the table
    can be left out. Sizes, the loading and the count can also be one value for all rows.

    Parameters
    ----------
    table : DataFrame, mapping or path, optional
        The test results, one row per specimen or group.
    strength : str or array_like
        Peak stress at failure, or the proof stress of a censored specimen, or a group's mean.
        Results are in its unit.
    length, width : str, float or array_like, optional
        Span or gauge length, and width of the stressed face, in one unit. No width means a line.
        No length means specimens of one size, and predictions for that size alone.
    depth : str, float or array_like, optional
        The section's other side, in that unit. Any loading but uniform then bends the whole span,
        and the stress falls through the depth.
    flaws : {"volume", "surface", "both"}, optional
        Where fracture begins; needed with a depth. Both are competing Weibull populations.
    origin : str or array_like, optional
        For both: volume or surface where the origin of fracture is known, and otherwise empty.
    loading : str, Loading or array_like, default "uniform"
        A `Loading` or its name.
    batch : str or array_like, optional
        Labels of the mixes, heats or lots whose specimens share a random shift of strength.
    censored : str or array_like, optional
        True where the specimen survived.
    count, sd : str or array_like, optional
        For group summaries, the number of specimens in each row and their standard deviation.
    marginal : str, optional
        Fit only the field with this distribution at a point, ``"normal"`` or ``"lognormal"``.
    law : str, optional
        Fit only ``"field"``, which is normal unless ``marginal`` says otherwise, or ``"weibull"``.
    whole_span : bool, default False
        Count the outer thirds under third-point loading too.
    cov : float, optional
        For one size, the coefficient of variation if it is known beforehand, such as 0.1.
    grade : str, optional
        For one size, the JCSS's lognormal prior for ready-mixed concrete in MPa: ``"C15"``,
        ``"C25"``, ``"C35"`` or ``"C45"``.
    earlier : StrengthFit, optional
        A fit of earlier tests, as the prior. These specimens are then one new batch, which
        predictions are for. Its law and priors carry over, unless others are named.
    priors : mapping, optional
        Replacements by name, such as ``{"gamma": "LogNormal(mu=0, sigma=0.5)"}``. One for gamma
        serves both fields. Any other belongs to one law, which is then fitted alone.

    Raises
    ------
    InputError
        If a column is missing or holds an impossible value, the length and width differ in
        unit, too few specimens broke, or an option or a prior is unknown. A fit needs five, or
        three of one size, or one with ``cov``, ``grade``, ``earlier`` or a prior on the scatter.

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
        length: ArrayLike | None = None,
        width: ArrayLike | None = None,
        depth: ArrayLike | None = None,
        flaws: str | None = None,
        origin: ArrayLike | None = None,
        loading: LoadingColumn = "uniform",
        batch: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        count: ArrayLike | None = None,
        sd: ArrayLike | None = None,
        marginal: str | None = None,
        law: str | None = None,
        whole_span: bool = False,
        cov: float | None = None,
        grade: str | None = None,
        earlier: StrengthFit | None = None,
        priors: Mapping[str, PriorLike] | None = None,
    ) -> None:
        priors, before = dict(priors or {}), _model_of(earlier)
        if before is not None and (law, marginal, cov, grade) == (None,) * 4:
            cov, grade = before.data.cov, before.data.grade
            priors = {**before._own_priors(), **priors}  # noqa: SLF001 (of this same class)
            if not before.data.averaged:
                law, marginal = before.data.law, before.data.marginal
        if flaws == "both" and (law, marginal) == (None, None):
            law = "weibull"
        averaged = (law, marginal, grade) == (None,) * 3 and priors.keys() <= {"gamma"}
        law = "field" if law is None else law
        marginal = ("lognormal" if grade else "normal") if marginal is None else marginal
        check_form(law, marginal)
        if table is None and isinstance(strength, str):
            raise InputError(f"There is no table to hold the column {strength!r}. Pass one first.")
        roles: dict[str, object] = {
            "strength": strength,
            "length": length,
            "width": width,
            "loading": loading,
        }
        roles |= {"batch": batch, "censored": censored, "count": count, "sd": sd}
        roles |= {"depth": depth, "origin": origin}
        frame = rows_for("strength", roles) if table is None else tables.as_table(table)
        specimens = read_specimens(frame, roles)
        check_flaws(specimens, flaws, law)
        length_unit, width_unit = column_unit(frame, length), column_unit(frame, width)
        for side, unit in {"width": width_unit, "depth": column_unit(frame, depth)}.items():
            if length_unit and unit and length_unit.lower() != unit.lower():
                raise InputError(
                    f"The length is in {length_unit} and the {side} in {unit}. Convert one, so "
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
            averaged=averaged,
            sized=length is not None,
            cov=None if cov is None else float(cov),
            grade=None if grade is None else str(grade).strip().upper(),
            flaws=flaws,
        )
        if before is not None:
            self.data = after_earlier(self.data, before.data)
        check_knowledge(self.data, priors)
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
            If either name is unknown, or the specimens need a prior that the rival lacks.
        """
        check_form(law, marginal)
        data = self.data.under(law, marginal)
        check_flaws(data.specimens, data.flaws, law)
        check_knowledge(data, ())
        return self.restore(self.stored()[0], data.options(), {})

    def _default_parameters(self) -> list[Parameter]:
        return default_parameters(self.data)

    def _own_priors(self) -> dict[str, Prior]:
        """The priors that replace a default."""
        defaults = {parameter.name: parameter.prior for parameter in self._default_parameters()}
        return {name: prior for name, prior in self.priors.items() if prior != defaults[name]}

    def average(self, data: StrengthData | None = None) -> Average[StrengthData] | None:
        """Give the laws that `fit` averages over.

        Parameters
        ----------
        data
            Other data, in place of the model's own.

        Returns
        -------
        object or None
            The forms and the rule for their weights, which are not public; None for one law.
        """
        data = data or self.data
        if not data.averaged:
            return None
        gamma = {name: prior for name, prior in self.priors.items() if name == "gamma"}
        forms = tuple(
            self._form_of(each.form_name, each, gamma if each.law == "field" else {})
            for each in (data.under(*form) for form in FORMS)
        )
        total = 0 if data.sized else _DRAWS_OF_ONE_SIZE
        return Average(forms, law_weights, by_prediction=True, least_total=total)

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
            part = (
                "the whole span" if data.whole_span or specimens.has_depth else "the middle third"
            )
            loadings = loadings.replace("third-point", f"third-point (counting {part})")
        facts = {
            "file": data.source,
            "specimens": count,
            labelled("strength", data.strength_unit): _span(specimens.strength),
            labelled("length", data.size_unit): data.sized and _span(specimens.length),
            labelled("width", data.size_unit): specimens.has_width and _span(specimens.width),
            labelled("depth", data.size_unit): specimens.has_depth and _span(specimens.depths),
            "flaws": data.flaws and data.flaws_in_words,
            "loading": data.sized and loadings,
            "law": f"averaged over three; the priors and parameters are the {data.form_name} law's"
            if data.averaged
            else data.form_name,
            "known cov": data.cov and f"{data.cov:g}",
            "JCSS prior": data.grade and f"{data.grade}: {GRADES[data.grade]}",
            "earlier fit": data.own_batch
            and f"its {np.sum(specimens.batch != data.own_batch)} specimens are counted above; "
            f"the others are batch {data.own_batch}",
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
