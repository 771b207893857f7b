"""`SNModel`: fatigue tests, the form of the curve, and priors."""

import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from bayes_extremes import tables
from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.fatigue._curve import as_range
from bayes_extremes.fatigue._data import COLUMN_NAMES, SNData
from bayes_extremes.fatigue._fit import SNFit
from bayes_extremes.fatigue._mean_stress import goodman
from bayes_extremes.fatigue._terms import life_terms
from bayes_extremes.inference.internal import (
    POSITIVE,
    Model,
    Parameter,
    Prior,
    PriorLike,
    chain_steps,
    labelled,
    normal_approximation,
    with_gradient,
)
from bayes_extremes.ops.internal import NO_TABLE, Array, evaluate, fatigue_log_likelihood
from bayes_extremes.tables.internal import (
    Column,
    TableLike,
    column_name,
    column_or_array,
    column_unit,
    positive_column,
    refuse_codes,
    rows_for,
)

if TYPE_CHECKING:
    import pymc as pm

_CURVES = ("basquin", "two-slope", "limit")
_FEWEST_BROKEN = 4


def _cycles_per_unit(column: str | None) -> float:
    """1,000 for a column of kilocycles, and so on."""
    name = re.sub(r"[\s_-]", "", column or "").lower()
    sizes = {
        1e3: r"kilocyc|(^|life|[(\[])kcyc|thousand",
        1e6: r"megacyc|(^|life|[(\[])mcyc|million",
    }
    return next((size for size, words in sizes.items() if re.search(words, name)), 1.0)


def _check_enough(stress: Array, runout: NDArray[np.bool_], curve: str) -> None:
    """Raise `InputError` unless the tests can fix a curve of this form."""
    broken = stress[~runout]
    if not broken.size:
        raise InputError(
            "Every test is a run-out, so no life was measured. Test at a higher stress, or check "
            "that 1 in the run-out column means that the specimen survived."
        )
    if np.ptp(np.log(broken)) < 0.01:
        raise InputError(
            "Specimens broke at one stress level only, which gives no slope. Test at a second "
            "level."
        )
    if broken.size < _FEWEST_BROKEN:
        raise InputError(
            f"Only {broken.size} specimens broke, and a fit needs {_FEWEST_BROKEN}. Add tests."
        )
    if curve == "two-slope" and np.unique(stress).size < 3:
        raise InputError("Two slopes need three or more stress levels. Use --curve basquin.")
    if curve == "limit" and not runout.any():
        raise InputError("A fatigue limit shows only in run-outs. Give --runout, or use basquin.")


class SNModel(Model[SNData, SNFit]):
    """Fatigue life against stress: Basquin's line with lognormal scatter.

    Parameters
    ----------
    table : DataFrame, mapping or path, optional
        One row per test. The following are names of its columns, or arrays.
    amplitude, range : str or array_like
        The stress, in any unit. Give one of the two; the parameters are in that measure.
    cycles : str or array_like
        Cycles at which each test ended. A column named for kilocycles or megacycles is converted.
    runout : str or array_like, optional
        True where the specimen had not broken.
    mean : str or array_like, optional
        Each test's mean stress, for Goodman's correction.
    ultimate : float, optional
        The ultimate strength for that correction, in the unit of the stress.
    curve : str, default "basquin"
        ``"basquin"``; ``"two-slope"``, flatter below a knee; or ``"limit"``, in which each
        specimen has a lognormal fatigue limit.
    priors : mapping, optional
        Replacements by name; ``{"slope": 3}`` fixes the slope.

    Raises
    ------
    InputError
        If a column is missing or holds an impossible value, fewer than four specimens broke, or
        the tests have too few stress levels or run-outs for the form of the curve.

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
        curve: str = "basquin",
        priors: Mapping[str, PriorLike] | None = None,
    ) -> None:
        as_range(*(None if given is None else 1.0 for given in (amplitude, range)))
        if curve not in _CURVES:
            raise unknown_name("curve", curve, _CURVES)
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
        size, notes = _cycles_per_unit(column_name(frame, cycles)), frame.attrs.get("notes", [])
        lives = size * positive_column(frame, cycles, "number of cycles")
        survived = np.zeros(len(frame), dtype=bool)
        if runout is not None:
            survived = column_or_array(frame, runout, tables.flags, "runout")
        if mean is not None and ultimate is not None:
            means = column_or_array(frame, mean, tables.numbers, "mean")
            stress = np.asarray(goodman(stress, means, ultimate))
        _check_enough(stress, survived, curve)
        self.data = SNData(
            stress,
            lives,
            survived,
            curve=curve,
            measure=measure,
            ultimate=ultimate,
            unit=column_unit(frame, column),
            source=frame.attrs.get("source"),
            notes=[*notes, *[f"Read the lives in units of {size:,.0f} cycles."] * (size > 1)],
        )
        self._set_priors(priors)

    def _default_parameters(self) -> list[Parameter]:
        unit, log_stress, log_cycles = (
            self.data.unit,
            np.log(self.data.stress),
            np.log(self.data.cycles),
        )

        def positive(
            name: str, meaning: str, median: float, sd: float, unit: str | None = None
        ) -> Parameter:
            prior = Prior("LogNormal", mu=math.log(median), sigma=sd)
            return Parameter(name, meaning, prior, POSITIVE, unit)

        parameters = [
            positive("log_life_sd", "sd of the natural log of life", 0.5, 1.0),
            positive("slope", "Basquin's exponent: life goes as stress^-slope", 7.0, 1.25),
            positive(
                "reference_cycles",
                f"the line's median life at {self.data.reference_stress:.4g}",
                math.exp(log_cycles[~self.data.runout].mean()),
                4.0,
            ),
        ]
        if self.data.curve == "two-slope":
            middle, spread = (
                math.exp(log_stress.min() + 0.4 * np.ptp(log_stress)),
                float(np.ptp(log_stress)) / 4,
            )
            parameters.append(positive("slope_increase", "by how much the slope grows", 4.0, 1.0))
            parameters.append(
                positive("knee", "the stress below which it does", middle, spread, unit)
            )
            parameters.append(Parameter("second_slope", "the slope below the knee", None, POSITIVE))
        if self.data.curve == "limit":
            typical = math.exp(log_stress[self.data.runout].mean())
            parameters.append(positive("log_limit_sd", "sd of the log fatigue limit", 0.05, 0.75))
            parameters.append(positive("limit", "median fatigue limit", typical, 0.25, unit))
        return parameters

    def _log_posterior(self, logs: Array) -> float:
        """The log posterior under the default priors, from which the sampler's scales are set."""
        defaults = {each.name: each.prior for each in self._default_parameters() if each.prior}
        centre, spread = np.array([[v for _, v in p.arguments] for p in defaults.values()]).T
        terms = life_terms(
            np,
            dict(zip(defaults, np.exp(logs), strict=True)),
            self.data.stress,
            self.data.reference_stress,
        )
        rows = evaluate(
            fatigue_log_likelihood, NO_TABLE, np.log(self.data.cycles), *terms, self.data.runout
        )
        return float(rows.sum() - np.sum(((logs - centre) / spread) ** 2) / 2)

    def _inputs(self) -> xr.Dataset:
        start = [
            parameter.prior.arguments[0][1]
            for parameter in self._default_parameters()
            if parameter.prior
        ]
        longest = self.data.cycles[self.data.runout].max(initial=0.0)
        # For predictive checks, a test that broke would have stopped where the run-outs did.
        stop = np.where(
            self.data.runout,
            self.data.cycles,
            np.where(self.data.cycles < longest, longest, np.inf),
        )
        rows = {"observed_cycles": self.data.cycles, "stress": self.data.stress, "stopped_at": stop}
        inputs = chain_steps(
            "steps", *normal_approximation(with_gradient(self._log_posterior), start)
        )
        inputs |= {name: ("row", values) for name, values in rows.items()}
        return xr.Dataset(
            inputs | {"reference_stress": self.data.reference_stress}, {"row": np.arange(stop.size)}
        )

    def _add_variables(self, graph: "pm.Model") -> None:
        from bayes_extremes.fatigue._graph import add_variables

        add_variables(self.parameters, graph)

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
            "cycles": f"{self.data.cycles.min():g} to {self.data.cycles.max():g}",
            "mean stress": data.ultimate and f"Goodman, ultimate {data.ultimate:g}",
            "curve": data.curve,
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
