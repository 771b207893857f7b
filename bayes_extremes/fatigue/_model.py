"""`SNModel`: fatigue tests, the form of the curve, and priors."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_extremes import tables
from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.fatigue import _forms
from bayes_extremes.fatigue._checks import check_enough
from bayes_extremes.fatigue._curve import as_range
from bayes_extremes.fatigue._data import (
    AVERAGED_CURVES,
    COLUMN_NAMES,
    EXTENT_NAMES,
    NAMED_CURVES,
    SNData,
)
from bayes_extremes.fatigue._fit import SNFit
from bayes_extremes.fatigue._form_lives import FormLives
from bayes_extremes.fatigue._mean_stress import goodman
from bayes_extremes.fatigue._ridges import ridge_inputs
from bayes_extremes.inference.internal import (
    ArrayDensity,
    Average,
    Model,
    Parameter,
    PriorLike,
    chain_steps,
    labelled,
    normal_approximation,
    with_gradient,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import (
    Column,
    TableLike,
    column_name,
    column_or_array,
    column_unit,
    count_multiplier,
    outcome_named,
    positive_column,
    refuse_codes,
    rows_for,
)

if TYPE_CHECKING:
    import pymc as pm

_DRAWS = 4000  # of the average: as many as a named curve has


def _cycles(frame: pd.DataFrame, column: Column) -> tuple[Array, list[str]]:
    """The lives in cycles, and a note if the column counts them in thousands or the like."""
    name = column_name(frame, column) or ""
    if re.match(r"(log(10)?|ln|lg)(?![a-z])", name.strip(), re.IGNORECASE):
        raise InputError(
            f"The column {name!r} seems to hold logarithms. Give the cycles themselves."
        )
    size = count_multiplier(name, frame)
    notes = [f"Read the lives in units of {size:,.0f} cycles."] * (size > 1)
    return size * positive_column(frame, column, "number of cycles"), notes


def _unused_flags(frame: pd.DataFrame) -> str | None:
    """A column that seems to say which specimens broke; if possible, one that marks run-outs."""
    names = []
    for name, cells in frame.items():
        kinds = cells.astype(str).unique()
        if kinds.size == 2 and (outcome_named(name) is not None or any(map(outcome_named, kinds))):
            names.append(str(name))
    return max(names, key=lambda name: bool(outcome_named(name)), default=None)


def _check_form(curve: str | None, scatter: str | None) -> None:
    if curve is not None and curve not in NAMED_CURVES:
        raise unknown_name("curve", curve, NAMED_CURVES)
    if scatter not in (None, "lognormal", "weibull"):
        raise unknown_name("scatter", scatter, ["lognormal", "weibull"])
    if (scatter and curve is None) or (scatter == "weibull" and curve not in AVERAGED_CURVES):
        raise InputError(
            f"--scatter {scatter} needs --curve, as one of {', '.join(AVERAGED_CURVES)}. Name one, "
            "or leave out both to average over the forms."
        )


class SNModel(Model[SNData, SNFit]):
    """Fatigue life against stress, averaged over straight and curved forms and two distributions.

    Parameters
    ----------
    table : DataFrame, mapping or path, optional
        One row per test. The following are names of its columns, or arrays.
    amplitude, range : str or array_like
        The stress, in any unit. Give one of the two; the parameters are in that measure.
    cycles : str or array_like
        Cycles at which each test ended. A header such as ``kilocycles`` or ``N [10^6]`` is heeded.
    runout : str or array_like, optional
        True where the specimen had not broken.
    mean : str or array_like, optional
        Each test's mean stress, for Goodman's correction.
    ultimate : float, optional
        The ultimate strength for that correction, in the unit of the stress.
    curve : str, optional
        Fit only this curve. Those of the average are the line ``"basquin"``, ``"widening"``,
        ``"curved"``, ``"curved-widening"`` and ``"levelling"``. The others are ``"two-slope"``,
        flatter below a knee; ``"limit"``, a line that ends at each specimen's own fatigue limit;
        and ``"random-limit"``, Pascual and Meeker's curve, which bends towards such a limit.
    scatter : {"lognormal", "weibull"}, optional
        The distribution of life about a named curve. It is lognormal unless given, and can be
        Weibull for the curves of the average.
    priors : mapping, optional
        Replacements by name; ``{"slope": 3}`` fixes the slope. With any prior on the slope, only
        the straight forms are averaged.

    Raises
    ------
    InputError
        If a column is missing or holds an impossible value, fewer than four specimens broke, the
        run-outs are marked the wrong way round, or the tests have too few stress levels or run-outs
        for the form of the curve.

    Examples
    --------
    Simulated tests, whose true slope is 3:

    >>> from importlib.resources import files
    >>> from bayes_extremes import SNModel
    >>> tests = files("bayes_extremes") / "data" / "simulated_sn.csv"
    >>> model = SNModel(tests, range="range_MPa", cycles="cycles", runout="runout")
    >>> fit = model.fit(seed=1, progress=False)
    >>> round(fit.parameters["slope"].median)
    3
    >>> fit.design_life(range=120) < fit.life(range=120).median
    True
    """

    kind = "sn"
    _fit_class = SNFit

    def __init__(
        self,
        table: TableLike | None = None,
        *,
        cycles: Column,
        amplitude: Column | None = None,
        range: Column | None = None,
        runout: Column | None = None,
        mean: Column | None = None,
        ultimate: float | None = None,
        curve: str | None = None,
        scatter: str | None = None,
        priors: Mapping[str, PriorLike] | None = None,
    ) -> None:
        as_range(*(None if given is None else 1.0 for given in (amplitude, range)))
        _check_form(curve, scatter)
        if (mean is None) != (ultimate is None):
            raise InputError(
                "Goodman's correction needs both mean and ultimate. Give both or none."
            )
        if table is None and isinstance(cycles, str):
            raise InputError(f"There is no table to hold the column {cycles!r}. Pass one first.")
        roles = {"cycles": cycles, "amplitude": amplitude, "range": range, "runout": runout}
        roles["mean"] = mean
        frame = rows_for("cycles", roles) if table is None else tables.as_table(table)
        measure, column = ("amplitude", amplitude) if range is None else ("range", range)
        assert column is not None  # as_range has checked that one of the two is given
        stress = positive_column(frame, column, measure)
        refuse_codes(stress, f"The {measure}", "Remove those rows")
        lives, notes = _cycles(frame, cycles)
        survived = np.zeros(len(frame), dtype=bool)
        if runout is not None:
            survived = column_or_array(frame, runout, tables.flags, "runout")
        if mean is not None and ultimate is not None:
            means = column_or_array(frame, mean, tables.numbers, "mean")
            stress = np.asarray(goodman(stress, means, ultimate))
        self.data = SNData(
            stress,
            lives,
            survived,
            curve=curve or "basquin",
            measure=measure,
            ultimate=ultimate,
            unit=column_unit(frame, column),
            source=frame.attrs.get("source"),
            notes=[*frame.attrs.get("notes", []), *notes],
            averaged=curve is None,
            straight="slope" in (priors or {}),
            weibull=scatter == "weibull",
            unused_flags=_unused_flags(frame) if runout is None else None,
        )
        check_enough(self.data)
        self._set_priors(priors)

    def _default_parameters(self) -> list[Parameter]:
        return _forms.default_parameters(self.data)

    def average(self, data: SNData | None = None) -> Average[SNData] | None:
        """Give the forms that `fit` averages over.

        Parameters
        ----------
        data
            Other data, in place of the model's own.

        Returns
        -------
        object or None
            The forms and the rule for their weights, which are not public; None for a named curve.
        """
        data = data or self.data
        if not data.averaged:
            return None
        forms, start = [], _forms.least_squares(data)
        for each in _forms.averaged_forms(data):
            form = self._form_of(each.form_name, each, self.priors)
            priors = {name: value.prior for name, value in form.parameters.items() if value.prior}
            density = ArrayDensity(priors, partial(_forms.log_likelihood, each), start)
            forms.append(replace(form, density=density))
        return Average(tuple(forms), _forms.form_weights, least_total=_DRAWS)

    def _inputs(self) -> xr.Dataset:
        defaults = {each.name: each.prior for each in self._default_parameters() if each.prior}
        centre, spread = np.array([[v for _, v in p.arguments] for p in defaults.values()]).T

        def log_posterior(logs: Array) -> float:
            """Under the default priors. The sampler's scales are set from it."""
            values = dict(zip(defaults, np.exp(logs), strict=True))
            rows = FormLives.of(self.data, values).log_likelihoods()
            return float(rows.sum() - np.sum(((logs - centre) / spread) ** 2) / 2)

        longest = self.data.cycles[self.data.runout].max(initial=0.0)
        # For predictive checks, a test that broke would have stopped where the run-outs did.
        stop = np.where(
            self.data.runout,
            self.data.cycles,
            np.where(self.data.cycles < longest, longest, np.inf),
        )
        rows = {"observed_cycles": self.data.cycles, "stress": self.data.stress, "stopped_at": stop}
        mode, covariance = normal_approximation(with_gradient(log_posterior), centre)
        inputs = chain_steps("steps", mode, covariance)
        if self.data.curve == "random-limit":
            at_mode = dict(zip(defaults, np.exp(mode), strict=True))
            inputs = ridge_inputs(at_mode, covariance, self.data.reference_stress)
        inputs |= dict(zip(EXTENT_NAMES, self.data.extent, strict=True))
        inputs |= {name: ("row", values) for name, values in rows.items()}
        return xr.Dataset(inputs, {"row": np.arange(stop.size)})

    def _structure(self) -> str:
        return self.data.form_name

    def _add_variables(self, graph: "pm.Model") -> None:
        from bayes_extremes.fatigue._graph import add_variables

        add_variables(self.parameters, self.data, graph)

    def data_summary(self) -> dict[str, Any]:
        """The ``data`` of ``summary.json``.

        Returns
        -------
        dict
            Counts of tests and run-outs, the reference stress, and the options.
        """
        counts = {"tests": self.data.stress.size, "runouts": int(self.data.runout.sum())}
        return {**counts, "reference_stress": self.data.reference_stress, **self.data.options()}

    def facts(self) -> dict[str, str]:
        """The data and options, in words.

        Returns
        -------
        dict of str to str
            One line of text under each heading, as printing the model shows them.
        """
        data, stress = self.data, self.data.stress
        facts = {
            "file": data.source,
            "tests": f"{stress.size}, of which {self.data.runout.sum()} ran out",
            labelled(f"stress {data.measure}", data.unit): f"{stress.min():g} to {stress.max():g}",
            "cycles": f"{self.data.cycles.min():,.10g} to {self.data.cycles.max():,.10g}",
            "mean stress": data.ultimate
            and f"Goodman, ultimate {data.ultimate:g}; every stress and life here is at zero mean",
            "curve": "averaged over forms; the priors and parameters are the lognormal line's"
            if data.averaged
            else data.form_name,
            "below the tests": data.continuation,
            "reading": " ".join(data.notes),
        }
        return {name: text for name, text in facts.items() if text}

    def stored(self) -> tuple[xr.Dataset, dict[str, Any]]:
        """What a saved fit keeps of the model.

        Returns
        -------
        xarray.Dataset
            The tests' columns.
        dict
            The options, which JSON can hold.
        """
        columns = {name: ("row", getattr(self.data, name)) for name in COLUMN_NAMES}
        return xr.Dataset(columns), self.data.options()

    def _load(self, data: xr.Dataset, options: dict[str, Any]) -> None:
        stress, cycles, runout = (data[name].values for name in COLUMN_NAMES)
        self.data = SNData(stress, cycles, runout, **options)
