"""`LoadData`: a record with the model's options, checked and settled."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning, Parameter, Prior, labelled
from bayes_extremes.loads._choices import Options, choose_forms, sequence_of
from bayes_extremes.loads._types import Indices
from bayes_extremes.loads.arrivals import Arrivals
from bayes_extremes.loads.record import Record, from_stored, record_facts, to_stored, without_rows
from bayes_extremes.loads.tail import (
    By,
    Parts,
    Sequence,
    Tail,
    scant_forms,
    tail_inputs,
    tail_parameters,
)
from bayes_extremes.tables.internal import reading_text


@dataclass(frozen=True, eq=False)
class LoadData:
    """All that the graph, the fit and the answer know of a load model.

    Attributes
    ----------
    tail
        The record with its trend, threshold and run length: the form whose parameters are shown.
    cycles
        The cycles in the arrivals of events.
    with_arrivals
        Whether events are to have a model of their arrivals.
    covariate_name
        What to call the covariate, if there is one.
    chosen
        The options that the user left to be chosen from the record.
    forms
        The tails that predictions average over; none if ``tail`` stands alone.
    by
        What the answer has a table by, if anything.
    shown
        In the data of one form of an average, the tail whose parameters the fit shows.
    prior_source, prior_warnings
        The other records that the tails' priors come from, if any, and what to know of that.
    """

    tail: Tail
    cycles: tuple[str, ...]
    with_arrivals: bool
    covariate_name: str
    chosen: tuple[str, ...]
    forms: tuple[Tail, ...] = ()
    by: By | None = None
    shown: Tail | None = None
    prior_source: str | None = None
    prior_warnings: tuple[CodedWarning, ...] = ()

    @classmethod
    def of(cls, record: Record, options: Options, *, scant: bool = False) -> Self:
        """Check the options against the record, and choose those that were left open.

        ``scant`` allows a record too short to be fitted alone, for which a network gives priors.
        """
        try:
            tail, forms = choose_forms(record, options)
        except InputError:
            options.check(record)
            named = options.threshold is not None or options.tail or options.trend or options.by
            if named or not scant or not (forms := scant_forms(sequence_of(record))):
                raise
            tail = forms[0]
        choices = ("threshold", "run_length", "tail")
        chosen = tuple(name for name in choices if getattr(options, name) is None)
        by = tail.sequence.parts.by if options.by and tail.sequence.parts else None
        return cls(
            tail, options.cycles, options.arrivals, options.covariate_name, chosen, forms, by
        )

    def of_form(self, tail: Tail) -> Self:
        """The data of one form. It leaves out the arrivals, which are the same under all."""
        return replace(self, tail=tail, with_arrivals=False, forms=(), shown=self.tail)

    def without(self, rows: Indices) -> Self:
        """The same choices for the record without these rows."""
        sequence = replace(self.tail.sequence, record=without_rows(self.record, rows))
        tail, *forms = (replace(form, sequence=sequence) for form in (self.tail, *self.forms))
        return replace(self, tail=tail, forms=tuple(f for f in forms if f.shortfall() is None))

    @property
    def record(self) -> Record:
        """The cleaned record."""
        return self.tail.record

    @cached_property
    def arrivals(self) -> Arrivals | None:
        """The Cox model of the events' times, if there is one."""
        wanted = self.record.kind == "events" and self.record.timed and self.with_arrivals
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
        inputs = tail_inputs(self.tail, self.shown) | (
            self.arrivals.inputs() if self.arrivals else {}
        )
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
                "clusters": tail.clusters,
                "parts": tail.sequence.parts and tail.sequence.parts.by,
                "cluster_threshold": record.sign * (tail.clustering.threshold or 0.0),
                "theta_intervals": tail.intervals_theta,
            }
        return summary | {"chosen": list(self.chosen) if tail.threshold is not None else []}

    def facts(self) -> dict[str, str]:
        """The record and options, in words."""
        record, tail, facts = self.record, self.tail, record_facts(self.record)
        spread = float(record.values.max() - record.values.min())

        def mark(name: str) -> str:
            return " (chosen)" * (name in self.chosen)

        if tail.threshold is not None:
            level = record.sign * tail.threshold
            text = (
                f"{reading_text(level, spread)} (chosen)" if mark("threshold") else f"{level:.6g}"
            )
            beyond = "with values below it" if record.minima else "exceeded"
            facts[labelled("threshold", record.unit)] = f"{text}, {beyond} {tail.exceedances} times"
        if tail.ordered:
            clustering = tail.clustering
            where = (
                ""
                if clustering is tail
                else f" beyond {reading_text(record.sign * (clustering.threshold or 0.0), spread)}"
            )
            facts["clusters"] = (
                f"{tail.clusters}{where} at run length {tail.run_length}"
                f"{mark('run_length')}; theta by the intervals estimator {tail.intervals_theta:.3g}"
            )
            facts["tail"] = "GPD of " + (
                "cluster peaks" if tail.peaks else "all exceedances, adjusted"
            )
        if self.forms:
            facts["tail"] = self._average_text()
        if self.prior_source:
            what = "xi and the scale" if tail.scale_prior else "xi"
            facts["prior"] = f"of {what}, from {self.prior_source}"
        if parts := tail.sequence.parts:
            facts["seasons" if parts.by == "month" else "directions"] = self._parts_text(parts)
        if trends := tail.sequence.trends:
            what = " and ".join(name.removesuffix("_trend") for name in trends)
            middle = "the middle of the record"
            if record.covariate is not None:
                middle = f"its mean, {tail.sequence.reference:.4g}"
            facts["trend"] = f"in {what}, per {self.trend_variable}; parameters hold at {middle}"
        return facts

    def _average_text(self) -> str:
        if self.tail.threshold is None:
            return "average of the GEV and of maxima of Weibull type"
        thresholds = len({tail.threshold for tail in self.forms})
        return (
            f"average of {len(self.forms)} forms, GPD and Weibull type, at {thresholds} "
            f"threshold{'s' * (thresholds > 1)}; the parameters are those of the {self.tail.name}"
        )

    @staticmethod
    def _parts_text(parts: Parts) -> str:
        what = "month" if parts.by == "month" else "sector of 30°"
        if not any(parts.offset):
            return f"rate and scale by {what}"
        severe = parts.names[int(np.argmin(np.abs(np.log(parts.stretch))))]
        return f"threshold, rate and scale by {what}; thresholds and parameters are for {severe}"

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
            "tail": _stored_tail(tail),
            "forms": list(map(_stored_tail, self.forms)),
            "by": self.by,
            "prior_source": self.prior_source,
            "prior_warnings": [[warning.code, warning.message] for warning in self.prior_warnings],
            "parts": sequence.parts and asdict(sequence.parts),
            "window": sequence.window,
            "apart_hours": sequence.apart_hours,
            "trend": {"trends": sequence.trends, "slope": sequence.slope},
        }

    @classmethod
    def restore(cls, arrays: xr.Dataset, stored: Mapping[str, Any]) -> Self:
        """The inverse of `stored`."""
        record, trend = from_stored(arrays, stored["record"]), stored["trend"]
        parts = stored.get("parts")  # format 1 has no parts, window or forms
        sequence = Sequence(
            record,
            tuple(trend["trends"]),
            trend["slope"],
            parts and _restored_parts(parts),
            stored.get("window"),
            stored.get("apart_hours"),
        )
        tail, *forms = (
            _restored_tail(sequence, form) for form in (stored["tail"], *stored.get("forms", ()))
        )
        return cls(
            tail,
            tuple(stored["cycles"]),
            stored["arrivals"],
            stored["covariate"],
            tuple(stored["chosen"]),
            tuple(forms),
            stored.get("by"),
            prior_source=stored.get("prior_source"),
            prior_warnings=tuple(CodedWarning(*item) for item in stored.get("prior_warnings", ())),
        )


def _stored_tail(tail: Tail) -> dict[str, object]:
    names = ("threshold", "run_length", "peaks", "fade", "odds")
    numbers = {name: getattr(tail, name) for name in names}
    priors = {"xi_prior": tail.xi_prior, "scale_prior": tail.scale_prior}
    return numbers | {name: prior.as_dict() for name, prior in priors.items() if prior}


def _restored_parts(stored: Mapping[str, Any]) -> Parts:
    tail_sd = stored.get("tail_sd", 0.09)  # what a fit that does not state it was made with
    return Parts(stored["by"], tuple(stored["offset"]), tuple(stored["stretch"]), tail_sd)


def _restored_tail(sequence: Sequence, stored: Mapping[str, Any]) -> Tail:
    priors = {name: Prior.parse(stored[name]) for name in stored if name.endswith("_prior")}
    return Tail(sequence, **{**stored, **priors})
