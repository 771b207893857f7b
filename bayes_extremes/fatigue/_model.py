"""`SNModel`: fatigue tests, the form of the curve, and priors."""

import math
import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from bayes_extremes import tables
from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.fatigue._curve import as_range, goodman
from bayes_extremes.fatigue._fit import SNFit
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
    column_name,
    column_or_array,
    column_unit,
    positive_column,
    refuse_codes,
)

_CURVES = ("basquin", "two-slope", "limit")
_LEAST = 4


def _cycles_per_unit(column: str | None) -> float:
    """1,000 for a column of kilocycles, and so on."""
    name = re.sub(r"[\s_-]", "", column or "").lower()
    sizes = {
        1e3: r"kilocyc|(^|life|[(\[])kcyc|thousand",
        1e6: r"megacyc|(^|life|[(\[])mcyc|million",
    }
    return next((size for size, words in sizes.items() if re.search(words, name)), 1.0)


def _check_enough(stress: Array, runout: Any, curve: str) -> None:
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
    if broken.size < _LEAST:
        raise InputError(
            f"Only {broken.size} specimens broke, and a fit needs {_LEAST}. Add tests."
        )
    if curve == "two-slope" and np.unique(stress).size < 3:
        raise InputError("Two slopes need three or more stress levels. Use --curve basquin.")
    if curve == "limit" and not runout.any():
        raise InputError("A fatigue limit shows only in run-outs. Give --runout, or use basquin.")


class SNModel(Model[Any, SNFit]):
    """Fatigue life against stress: Basquin's line with lognormal scatter.

    Parameters
    ----------
    table
        A DataFrame, mapping or path. The following are its columns, or arrays.
    amplitude, range
        The stress. Give one of the two; the parameters are in that measure.
    cycles
        Cycles at which each test ended. A column named for kilocycles or megacycles is converted.
    runout
        True where the specimen had not broken.
    mean, ultimate
        Each test's mean stress, and the ultimate strength, for Goodman's correction.
    curve
        ``"basquin"``; ``"two-slope"``, flatter below a knee; or ``"limit"``, in which each
        specimen has a lognormal fatigue limit.
    priors
        Replacements by name; ``{"slope": 3}`` fixes the slope.
    """

    kind = "sn"
    _fit_class = SNFit

    def __init__(
        self,
        table: Any = None,
        *,
        cycles: Any,
        amplitude: Any = None,
        range: Any = None,
        runout: Any = None,
        mean: Any = None,
        ultimate: float | None = None,
        curve: str = "basquin",
        priors: Mapping[str, PriorLike] | None = None,
    ) -> None:
        as_range(*(None if item is None else 1.0 for item in (amplitude, range)))
        if curve not in _CURVES:
            raise unknown_name("curve", curve, _CURVES)
        if (mean is None) != (ultimate is None):
            raise InputError(
                "Goodman's correction needs both mean and ultimate. Give both or none."
            )
        if table is None and isinstance(cycles, str):
            raise InputError(f"There is no table to hold the column {cycles!r}. Pass one first.")
        frame = tables.as_table({"cycles": np.ravel(cycles)} if table is None else table)
        measure, column = ("amplitude", amplitude) if range is None else ("range", range)
        self._stress = positive_column(frame, column, measure)
        refuse_codes(self._stress, f"The {measure}", "Remove those rows")
        size, notes = _cycles_per_unit(column_name(frame, cycles)), frame.attrs.get("notes", [])
        self._cycles = size * positive_column(frame, cycles, "number of cycles")
        self._runout = np.zeros(len(frame), dtype=bool)
        if runout is not None:
            self._runout = column_or_array(frame, runout, tables.flags, "runout")
        if ultimate is not None:
            means = column_or_array(frame, mean, tables.numbers, "mean")
            self._stress = goodman(self._stress, means, ultimate)
        _check_enough(self._stress, self._runout, curve)
        self._options: dict[str, Any] = {
            "curve": curve,
            "measure": measure,
            "ultimate": ultimate,
            "unit": column_unit(frame, column),
            "source": frame.attrs.get("source"),
            "notes": [*notes, *[f"Read the lives in units of {size:,.0f} cycles."] * (size > 1)],
        }
        self._set_priors(priors)

    @property
    def _to_range(self) -> float:
        return 1.0 if self._options["measure"] == "range" else 2.0

    @cached_property
    def _reference(self) -> float:
        """The typical stress of a broken specimen."""
        return float(np.exp(np.log(self._stress[~self._runout]).mean()))

    def _default_parameters(self) -> list[Parameter]:
        unit, x, y = self._options["unit"], np.log(self._stress), np.log(self._cycles)

        def positive(
            name: str, meaning: str, median: float, sd: float, unit: Any = None
        ) -> Parameter:
            prior = Prior("LogNormal", mu=math.log(median), sigma=sd)
            return Parameter(name, meaning, prior, POSITIVE, unit)

        found = [
            positive("log_life_sd", "sd of the natural log of life", 0.5, 1.0),
            positive("slope", "Basquin's exponent: life goes as stress^-slope", 7.0, 1.25),
            positive(
                "reference_cycles",
                f"the line's median life at {self._reference:.4g}",
                math.exp(y[~self._runout].mean()),
                4.0,
            ),
        ]
        if self._options["curve"] == "two-slope":
            middle, spread = math.exp(x.min() + 0.4 * np.ptp(x)), float(np.ptp(x)) / 4
            found.append(positive("slope_increase", "by how much the slope grows", 4.0, 1.0))
            found.append(positive("knee", "the stress below which it does", middle, spread, unit))
            found.append(Parameter("second_slope", "the slope below the knee", None, POSITIVE))
        if self._options["curve"] == "limit":
            typical = math.exp(x[self._runout].mean())
            found.append(positive("log_limit_sd", "sd of the log fatigue limit", 0.05, 0.75))
            found.append(positive("limit", "median fatigue limit", typical, 0.25, unit))
        return found

    def _log_posterior(self, logs: Array) -> float:
        """Under the default priors, which is near enough for choosing coordinates."""
        defaults = {item.name: item.prior for item in self._default_parameters() if item.prior}
        centre, spread = np.array([[v for _, v in p.arguments] for p in defaults.values()]).T
        terms = life_terms(
            np, dict(zip(defaults, np.exp(logs), strict=True)), self._stress, self._reference
        )
        rows = evaluate(
            fatigue_log_likelihood, NO_TABLE, np.log(self._cycles), *terms, self._runout
        )
        return float(rows.sum() - np.sum(((logs - centre) / spread) ** 2) / 2)

    def _inputs(self) -> xr.Dataset:
        start = [item.prior.arguments[0][1] for item in self._default_parameters() if item.prior]
        longest = self._cycles[self._runout].max(initial=0.0)
        # For predictive checks, a test that broke would have stopped where the run-outs did.
        stop = np.where(
            self._runout, self._cycles, np.where(self._cycles < longest, longest, np.inf)
        )
        rows = {"observed_cycles": self._cycles, "stress": self._stress, "stopped_at": stop}
        found = chain_steps(
            "steps", *normal_approximation(with_gradient(self._log_posterior), start)
        )
        found |= {name: ("row", values) for name, values in rows.items()}
        return xr.Dataset(
            found | {"reference_stress": self._reference}, {"row": np.arange(stop.size)}
        )

    def _add_variables(self, graph: Any) -> None:
        from bayes_extremes.fatigue._graph import add_variables

        add_variables(self, graph)

    def data_summary(self) -> dict[str, Any]:
        counts = {"tests": self._stress.size, "runouts": int(self._runout.sum())}
        return {**counts, "reference_stress": self._reference, **self._options}

    def facts(self) -> dict[str, str]:
        options, stress = self._options, self._stress
        facts = {
            "file": options["source"],
            "tests": f"{stress.size}, of which {self._runout.sum()} ran out",
            labelled(
                f"stress {options['measure']}", options["unit"]
            ): f"{stress.min():g} to {stress.max():g}",
            "cycles": f"{self._cycles.min():g} to {self._cycles.max():g}",
            "mean stress": options["ultimate"] and f"Goodman, ultimate {options['ultimate']:g}",
            "curve": options["curve"],
            "reading": " ".join(options["notes"]),
        }
        return {name: text for name, text in facts.items() if text}

    def stored(self) -> tuple[xr.Dataset, dict[str, Any]]:
        rows = {"stress": self._stress, "cycles": self._cycles, "runout": self._runout}
        return xr.Dataset({name: ("row", values) for name, values in rows.items()}), self._options

    def _load(self, data: xr.Dataset, options: dict[str, Any]) -> None:
        self._stress, self._cycles, self._runout = (
            data[n].values for n in ("stress", "cycles", "runout")
        )
        self._options = options
