"""The load model's options, and the tails that follow from them and from the record."""

import math
from dataclasses import dataclass, replace

import numpy as np

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.loads.record import Record
from bayes_extremes.loads.tail import (
    By,
    Parts,
    Sequence,
    Tail,
    choose_tail,
    covers_the_year,
    is_dated,
    ladder,
    levelled,
    shows_seasons,
    unevenly_seen,
    with_peaks,
)

_APART_HOURS = 72.0
# A prior on one of these means something at one threshold only.
_FORM_PRIORS = {"xi", "scale", "clusters_per_year", "exceedances_per_year"}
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
    seasonal: bool | None
    by: str | None
    priors: tuple[str, ...]  # the names of those that were replaced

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
    if record.kind == "counts" or (not record.timed and record.covariate is None):
        what = "Counts per level" if record.timed else "These peaks"
        raise InputError(f"{what} carry no times, so they show no trend. Leave it out.")
    # A growing scale also lifts the level that a threshold stands for.
    return _TRENDS["both" if trend == "scale" and record.kind != "maxima" else trend]


def _check_parts(record: Record, options: Options) -> None:
    """Raise `InputError` unless the record can be told apart by month or direction, as asked."""
    if options.by not in (None, "month", "direction"):
        raise unknown_name("--by", options.by, ["month", "direction"])
    if (options.by == "direction") != (record.direction is not None):
        raise InputError("--by direction and --direction go together. Give both, or neither.")
    asked = f"--by {options.by}" if options.by else "--seasonal" if options.seasonal else None
    if asked is None:
        return
    if record.kind in ("maxima", "counts"):
        raise InputError(f"{asked} needs a series or a list of events. Give one, or leave it out.")
    if options.by and options.seasonal is not None and options.seasonal != (options.by == "month"):
        raise InputError(f"{asked} and --seasonal contradict each other. Leave out --seasonal.")
    if record.history:
        raise InputError(f"Historical loads have no month or direction. Leave out them or {asked}.")
    if options.by != "direction" and not covers_the_year(record):
        lack = "has not seen every month" if is_dated(record) else "has no dates"
        raise InputError(
            f"The record {lack}, so {asked} cannot be done. Give a dated year or more."
        )


def _parts(sequence: Sequence, options: Options) -> By | None:
    """Months are told apart where the peaks have seasons, or some months were often lost."""
    record = sequence.record
    if options.by or options.seasonal:
        return "direction" if options.by == "direction" else "month"
    if options.seasonal is False or record.history or not covers_the_year(record):
        return None
    if unevenly_seen(record):
        return "month"
    seasonal = sequence.window is not None and shows_seasons(
        record, sequence.values, sequence.peaks
    )
    return "month" if seasonal else None


def sequence_of(record: Record, trends: tuple[str, ...] = ()) -> Sequence:
    """The record as a sequence. Events that are far apart, or have no times, share no cluster."""
    apart = (_APART_HOURS if record.timed else -1.0) if record.kind == "events" else None
    return Sequence(record, trends, apart_hours=apart)


def _single_tail(
    sequence: Sequence, options: Options, threshold: float | None, run_length: int | None
) -> Tail:
    """The one GPD or GEV that the options name, with seasons where they are needed."""
    record, by = sequence.record, None
    # The likelihood of all exceedances is adjusted about one best fit, which has no seasons.
    if options.tail != "all":
        by = _parts(sequence, options)
    elif options.by or options.seasonal:
        raise InputError(
            "Seasons and directions are modelled for peaks only. Leave out --tail all."
        )
    dated_series = record.kind == "series" and covers_the_year(record)
    if run_length is None and dated_series and (by or threshold is not None):
        # The waits between exceedances of a steady threshold would make each winter one cluster.
        run_length = with_peaks(sequence, None, by_year=False).window or 1
    peaks = True if by else None if options.tail is None else _TAILS[options.tail]
    return choose_tail(
        replace(sequence, parts=by and Parts.alike(by)), threshold, run_length, peaks
    )


def choose_forms(record: Record, options: Options) -> tuple[Tail, tuple[Tail, ...]]:
    """The tail whose parameters are shown, and those to average; none if the options name one."""
    options.check(record)
    _check_parts(record, options)
    trends = _trends(record, options.trend)
    if trends and record.history:
        raise InputError(
            "A trend cannot be carried back to historical loads. Leave out one of the two."
        )
    threshold = None if options.threshold is None else record.sign * float(options.threshold)
    run_length = None if options.run_length is None else int(options.run_length)
    sequence = levelled(sequence_of(record, trends), threshold)
    naming = {"xi"} if record.kind == "maxima" else _FORM_PRIORS
    if threshold is None and options.tail is None and not naming & set(options.priors):
        if record.kind in ("series", "events"):
            sequence = with_peaks(sequence, run_length, by_year=options.by is None)
        return ladder(sequence, _parts(sequence, options))
    return _single_tail(sequence, options, threshold, run_length), ()
