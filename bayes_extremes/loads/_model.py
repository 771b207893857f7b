"""`LoadModel`: a record, options and priors."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import Model, Parameter, PriorLike, labelled
from bayes_extremes.loads._fit import LoadFit
from bayes_extremes.loads.arrivals import Arrivals
from bayes_extremes.loads.record import Record, from_stored, read_record, record_facts, to_stored
from bayes_extremes.loads.tail import Sequence, Tail, choose_tail, tail_inputs, tail_parameters

_TAILS = {"peaks": True, "all": False}
_TRENDS = {
    "location": ("location_trend",),
    "scale": ("scale_trend",),
    "both": ("location_trend", "scale_trend"),
}


def _trends(record: Record, trend: str | None) -> tuple[str, ...]:
    if trend is None:
        return () if record.covariate is None else _TRENDS["location"]
    if trend not in _TRENDS:
        raise unknown_name("trend", trend, _TRENDS)
    if record.kind == "counts":
        raise InputError("Counts per level carry no times, so they show no trend. Leave it out.")
    # A growing scale also lifts the level that a threshold stands for.
    return _TRENDS["both" if trend == "scale" and record.kind != "maxima" else trend]


def _check_options(record: Record, given: Mapping[str, Any]) -> None:
    unused = {
        "series": ["cycles"],
        "events": [],
        "counts": ["cycles", "run_length", "tail"],
        "maxima": ["cycles", "run_length", "tail", "threshold"],
    }
    for name in unused[record.kind]:
        if given[name] not in (None, []):
            raise InputError(
                f"The record is read as {record.kind}, for which --{name.replace('_', '-')} has no "
                "meaning. Leave it out, or give another --kind."
            )
    if given["tail"] not in (None, *_TAILS):
        raise unknown_name("tail", given["tail"], _TAILS)
    if given["threshold"] is not None and not math.isfinite(given["threshold"]):
        raise InputError("The threshold must be a finite number. Leave it out to have one chosen.")
    if (k := given["run_length"]) is not None and not (k >= 1 and k == int(k)):
        raise InputError(f"The run length is {k}. Give a whole number of values, 1 or more.")
    if given["cycles"] and not given["arrivals"]:
        raise InputError("Cycles belong to the arrival model. Leave one of the two options out.")
    if record.covariate is not None and not np.ptp(record.covariate):
        raise InputError("The covariate never changes, so it can show no trend. Leave it out.")


class LoadModel(Model[Any, LoadFit]):
    """The largest load in a period, from a regular series, a list of events or block maxima.

    Parameters
    ----------
    table, value
        A DataFrame, mapping or path with the name of the load's column; or a Series or array.
    time, step, per_year
        The time scale: a column of times, a step such as ``"15h"``, or values per year.
    kind
        ``"series"``, ``"events"`` or ``"maxima"``; detected unless given.
    threshold
        Where the tail begins; chosen unless given.
    run_length
        How many values below the threshold end a cluster; chosen unless given.
    tail
        Fit the cluster ``"peaks"``, or ``"all"`` exceedances by an adjusted likelihood. Unless
        given it is the peaks, where at most a quarter of the values exceed the threshold.
    trend
        ``"location"``, ``"scale"`` or ``"both"``: linear in time, or in ``covariate``.
    cycles
        ``"daily"``, ``"weekly"`` or both, in the arrivals of events.
    arrivals
        False leaves out the Cox model of events. Lives of a month or more hardly need it.
    priors
        Replacements by name, such as ``{"xi": 0}`` for an exponential tail.
    **reading
        More about the record: ``minima``, ``covariate``, ``trigger``, ``outages``, ``season``,
        ``blocks``, ``missing``, ``count`` and others. See the manual's page on load records.
    """

    kind = "loads"
    _fit_class = LoadFit

    def __init__(
        self,
        table: Any = None,
        *,
        value: Any = None,
        time: Any = None,
        step: Any = None,
        per_year: float | None = None,
        kind: str | None = None,
        threshold: float | None = None,
        run_length: int | None = None,
        tail: str | None = None,
        trend: str | None = None,
        cycles: str | Iterable[str] = (),
        arrivals: bool = True,
        priors: Mapping[str, PriorLike] | None = None,
        **reading: Any,
    ) -> None:
        record = read_record(
            table, value=value, time=time, step=step, per_year=per_year, kind=kind, **reading
        )
        cycles = cycles.replace(",", " ").split() if isinstance(cycles, str) else list(cycles)
        given = {"threshold": threshold, "run_length": run_length, "tail": tail}
        self._options: dict[str, Any] = {"cycles": cycles, "arrivals": bool(arrivals)}
        _check_options(record, given | self._options)
        covariate = reading.get("covariate")
        self._options["covariate"] = covariate if isinstance(covariate, str) else "the covariate"
        self._options["chosen"] = [name for name, item in given.items() if item is None]
        self._tail = choose_tail(
            Sequence(record, _trends(record, trend)),
            None if threshold is None else record.sign * float(threshold),
            None if run_length is None else int(run_length),
            None if tail is None else _TAILS[tail],
        )
        self._set_priors(priors)

    @property
    def _record(self) -> Record:
        return self._tail.record

    @cached_property
    def _arrivals(self) -> Arrivals | None:
        wanted = self._record.kind == "events" and self._options["arrivals"]
        return Arrivals.of(self._record, tuple(self._options["cycles"])) if wanted else None

    @property
    def _trend_variable(self) -> str:
        return "year" if self._record.covariate is None else f"unit of {self._options['covariate']}"

    def _default_parameters(self) -> list[Parameter]:
        arrivals = self._arrivals.parameters() if self._arrivals else []
        return tail_parameters(self._tail, self._trend_variable) + arrivals

    def _inputs(self) -> xr.Dataset:
        found = tail_inputs(self._tail) | (self._arrivals.inputs() if self._arrivals else {})
        return xr.Dataset(found, {"row": np.arange(self._tail.fitted.values.size)})

    def _add_variables(self, graph: Any) -> None:
        from bayes_extremes.loads._graph import add_variables

        add_variables(self, graph)

    def data_summary(self) -> dict[str, Any]:
        record, tail = self._record, self._tail
        found = {
            "kind": record.kind,
            "minima": record.minima,
            "observations": record.observations,
            "exceedances": tail.exceedances,
            "threshold": None if tail.threshold is None else record.sign * tail.threshold,
            "exposure_years": record.exposure_years,
            "resolution": record.resolution,
            "unit": record.unit,
            "source": record.source,
            "notes": record.notes,
        }
        if tail.ordered:
            found |= {
                "tail": "peaks" if tail.peaks else "all",
                "run_length": tail.run_length,
                "clusters": tail.clustering.starts.size,
                "cluster_threshold": record.sign * (tail.clustering.threshold or 0.0),
                "theta_intervals": tail.intervals_theta,
            }
        return found | {"chosen": self._options["chosen"] if tail.threshold is not None else []}

    def facts(self) -> dict[str, str]:
        record, tail, facts = self._record, self._tail, record_facts(self._record)

        def chosen(name: str) -> str:
            return " (chosen)" * (name in self._options["chosen"])

        if tail.threshold is not None:
            level = f"{record.sign * tail.threshold:.6g}{chosen('threshold')}"
            facts[labelled("threshold", record.unit)] = f"{level}, passed {tail.exceedances} times"
        if tail.ordered:
            own = tail.clustering
            where = "" if own is tail else f" beyond {record.sign * (own.threshold or 0.0):.6g}"
            facts["clusters"] = (
                f"{own.starts.size}{where} at run length {tail.run_length}{chosen('run_length')}; "
                f"theta by the intervals estimator {tail.intervals_theta:.3g}"
            )
            facts["tail"] = "GPD of " + (
                "cluster peaks" if tail.peaks else "all exceedances, adjusted"
            )
        if trends := tail.sequence.trends:
            what = " and ".join(name.removesuffix("_trend") for name in trends)
            middle = "the middle of the record"
            if record.covariate is not None:
                middle = f"its mean, {tail.sequence.reference:.4g}"
            facts["trend"] = f"in {what}, per {self._trend_variable}; parameters hold at {middle}"
        return facts

    def stored(self) -> tuple[xr.Dataset, dict[str, Any]]:
        data, record = to_stored(self._record)
        tail, sequence = self._tail, self._tail.sequence
        chosen = {"threshold": tail.threshold, "run_length": tail.run_length, "peaks": tail.peaks}
        trend = {"trends": sequence.trends, "slope": sequence.slope}
        return data, self._options | {"record": record, "tail": chosen, "trend": trend}

    def _load(self, data: xr.Dataset, options: dict[str, Any]) -> None:
        self._options = dict(options)
        record, trend = from_stored(data, self._options.pop("record")), self._options.pop("trend")
        sequence = Sequence(record, tuple(trend["trends"]), trend["slope"])
        self._tail = Tail(sequence, **self._options.pop("tail"))
