"""`LoadData`: a record with the model's options, checked and settled."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import Parameter, labelled
from bayes_extremes.loads.arrivals import Arrivals
from bayes_extremes.loads.record import Record, from_stored, record_facts, to_stored
from bayes_extremes.loads.tail import Sequence, Tail, choose_tail, tail_inputs, tail_parameters

_TAILS = {"peaks": True, "all": False}
_TRENDS = {
    "location": ("location_trend",),
    "scale": ("scale_trend",),
    "both": ("location_trend", "scale_trend"),
}


_MEANINGLESS = {
    "series": ["cycles"],
    "events": [],
    "counts": ["cycles", "run_length", "tail"],
    "maxima": ["cycles", "run_length", "tail", "threshold"],
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The model's options as the user gave them. `LoadModel` explains each."""

    threshold: float | None
    run_length: int | None
    tail: str | None
    trend: str | None
    cycles: tuple[str, ...]
    arrivals: bool
    covariate_name: str

    def check(self, record: Record) -> None:
        """Raise `InputError` unless each option is valid, and applies to this kind of record."""
        for name in _MEANINGLESS[record.kind]:
            if getattr(self, name) is not None and (name != "cycles" or self.cycles):
                raise InputError(
                    f"The record is read as {record.kind}, for which --{name.replace('_', '-')} "
                    "has no meaning. Leave it out, or give another --kind."
                )
        if self.tail is not None and self.tail not in list(_TAILS):
            raise unknown_name("tail", self.tail, _TAILS)
        if self.threshold is not None and not math.isfinite(self.threshold):
            raise InputError(
                "The threshold must be a finite number. Leave it out to have one chosen."
            )
        if (k := self.run_length) is not None and not (k >= 1 and k == int(k)):
            raise InputError(f"The run length is {k}. Give a whole number of values, 1 or more.")
        if self.cycles and not self.arrivals:
            raise InputError(
                "Cycles belong to the arrival model. Leave one of the two options out."
            )
        if record.covariate is not None and not np.ptp(record.covariate):
            raise InputError("The covariate never changes, so it can show no trend. Leave it out.")


def _trends(record: Record, trend: str | None) -> tuple[str, ...]:
    """The names of the trend's parameters."""
    if trend is None:
        return () if record.covariate is None else _TRENDS["location"]
    if trend not in _TRENDS:
        raise unknown_name("trend", trend, _TRENDS)
    if record.kind == "counts":
        raise InputError("Counts per level carry no times, so they show no trend. Leave it out.")
    # A growing scale also lifts the level that a threshold stands for.
    return _TRENDS["both" if trend == "scale" and record.kind != "maxima" else trend]


@dataclass(frozen=True, eq=False)
class LoadData:
    """All that the graph, the fit and the answer know of a load model.

    Attributes
    ----------
    tail
        The record with its trend, threshold and run length.
    cycles
        The cycles in the arrivals of events.
    with_arrivals
        Whether events are to have a model of their arrivals.
    covariate_name
        What to call the covariate, if there is one.
    chosen
        The options that the user left to be chosen from the record.
    """

    tail: Tail
    cycles: tuple[str, ...]
    with_arrivals: bool
    covariate_name: str
    chosen: tuple[str, ...]

    @classmethod
    def of(cls, record: Record, options: Options) -> Self:
        """Check the options against the record, and choose those that were left open."""
        options.check(record)
        tail = choose_tail(
            Sequence(record, _trends(record, options.trend)),
            None if options.threshold is None else record.sign * float(options.threshold),
            None if options.run_length is None else int(options.run_length),
            None if options.tail is None else _TAILS[options.tail],
        )
        choices = ("threshold", "run_length", "tail")
        chosen = tuple(name for name in choices if getattr(options, name) is None)
        return cls(tail, options.cycles, options.arrivals, options.covariate_name, chosen)

    @property
    def record(self) -> Record:
        """The cleaned record."""
        return self.tail.record

    @cached_property
    def arrivals(self) -> Arrivals | None:
        """The Cox model of the events' times, if there is one."""
        wanted = self.record.kind == "events" and self.with_arrivals
        return Arrivals.of(self.record, self.cycles) if wanted else None

    @property
    def trend_variable(self) -> str:
        """What a trend is measured per."""
        return "year" if self.record.covariate is None else f"unit of {self.covariate_name}"

    def default_parameters(self) -> list[Parameter]:
        """The parameters, with priors scaled to the record."""
        arrivals = self.arrivals.parameters() if self.arrivals else []
        return tail_parameters(self.tail, self.trend_variable) + arrivals

    def graph_inputs(self) -> xr.Dataset:
        """Every number and dimension that the graph uses."""
        inputs = tail_inputs(self.tail) | (self.arrivals.inputs() if self.arrivals else {})
        return xr.Dataset(inputs, {"row": np.arange(self.tail.fitted.values.size)})

    def summary(self) -> dict[str, object]:
        """The ``data`` of ``summary.json``."""
        record, tail = self.record, self.tail
        summary: dict[str, object] = {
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
            summary |= {
                "tail": "peaks" if tail.peaks else "all",
                "run_length": tail.run_length,
                "clusters": tail.clustering.starts.size,
                "cluster_threshold": record.sign * (tail.clustering.threshold or 0.0),
                "theta_intervals": tail.intervals_theta,
            }
        return summary | {"chosen": list(self.chosen) if tail.threshold is not None else []}

    def facts(self) -> dict[str, str]:
        """The record and options, in words."""
        record, tail, facts = self.record, self.tail, record_facts(self.record)

        def mark(name: str) -> str:
            return " (chosen)" * (name in self.chosen)

        if tail.threshold is not None:
            level = f"{record.sign * tail.threshold:.6g}{mark('threshold')}"
            facts[labelled("threshold", record.unit)] = f"{level}, passed {tail.exceedances} times"
        if tail.ordered:
            clustering = tail.clustering
            where = (
                ""
                if clustering is tail
                else f" beyond {record.sign * (clustering.threshold or 0.0):.6g}"
            )
            facts["clusters"] = (
                f"{clustering.starts.size}{where} at run length {tail.run_length}"
                f"{mark('run_length')}; theta by the intervals estimator {tail.intervals_theta:.3g}"
            )
            facts["tail"] = "GPD of " + (
                "cluster peaks" if tail.peaks else "all exceedances, adjusted"
            )
        if trends := tail.sequence.trends:
            what = " and ".join(name.removesuffix("_trend") for name in trends)
            middle = "the middle of the record"
            if record.covariate is not None:
                middle = f"its mean, {tail.sequence.reference:.4g}"
            facts["trend"] = f"in {what}, per {self.trend_variable}; parameters hold at {middle}"
        return facts

    def stored(self) -> tuple[xr.Dataset, dict[str, object]]:
        """The record's arrays, and the rest in a form that JSON holds."""
        arrays, record = to_stored(self.record)
        tail, sequence = self.tail, self.tail.sequence
        return arrays, {
            "cycles": list(self.cycles),
            "arrivals": self.with_arrivals,
            "covariate": self.covariate_name,
            "chosen": list(self.chosen),
            "record": record,
            "tail": {
                "threshold": tail.threshold,
                "run_length": tail.run_length,
                "peaks": tail.peaks,
            },
            "trend": {"trends": sequence.trends, "slope": sequence.slope},
        }

    @classmethod
    def restore(cls, arrays: xr.Dataset, stored: Mapping[str, Any]) -> Self:
        """The inverse of `stored`."""
        record, trend = from_stored(arrays, stored["record"]), stored["trend"]
        tail = Tail(Sequence(record, tuple(trend["trends"]), trend["slope"]), **stored["tail"])
        cycles, chosen = tuple(stored["cycles"]), tuple(stored["chosen"])
        return cls(tail, cycles, stored["arrivals"], stored["covariate"], chosen)
