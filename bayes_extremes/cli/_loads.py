"""The ``loads`` command."""

from dataclasses import dataclass
from typing import Literal

from cyclopts import Parameter

from bayes_extremes.cli._flags import (
    AskWithTrend,
    Clock,
    File,
    Output,
    Reading,
    Sampling,
    given,
    priors,
)


@Parameter(name="*", group="Record")
@dataclass(frozen=True, kw_only=True)
class _Record:
    """What the file holds, and when anyone was looking."""

    time: str | None = None
    "Column of times, or DATE,HOUR for two."
    step: str | None = None
    "Time between values, such as 15h."
    per_year: float | None = None
    "Values per year."
    kind: Literal["series", "events", "maxima"] | None = None
    "Detected unless given."
    minima: bool = False
    "Low values are the severe ones."
    trigger: float | None = None
    "For events, the level below which none was recorded."
    blocks: str | None = None
    "Cut to annual maxima: calendar, water, or the month that starts the year."
    min_coverage: float | None = None
    "Leave out a block with less than this share observed; 0.8 unless given."
    season: str | None = None
    "The months that count, such as nov-mar."
    outage: list[str] | None = None
    "START/END of a time when nothing was recorded. Repeatable."
    duration: str | None = None
    "How long events or counts were observed for."
    count: str | None = None
    "Column of counts; --value then holds each class's upper level."
    cumulative: Literal["yes", "no"] | None = None
    "Whether each count includes those below it."
    missing: list[float] | None = None
    "A code for a missing value, such as -9999. Repeatable."
    resolution: float | None = None
    "The step to which values are rounded; detected unless given."
    covariate: str | None = None
    "Column on which a trend depends, in place of time."


@Parameter(name="*", group="Model")
@dataclass(frozen=True, kw_only=True)
class _Options:
    """The model."""

    threshold: float | None = None
    "Where the tail begins; chosen unless given."
    run_length: int | None = None
    "Values below the threshold that end a cluster; chosen unless given."
    tail: Literal["peaks", "all"] | None = None
    "Fit cluster peaks, or all exceedances by an adjusted likelihood."
    trend: Literal["location", "scale", "both"] | None = None
    "A linear trend."
    cycles: str | None = None
    "Cycles in the arrivals of events: daily, weekly or daily,weekly."
    method: Literal["bayes", "paper"] = "bayes"
    "paper is Bhattacharya's own method, which gives no interval."


def loads(
    file: File,
    /,
    *,
    value: str,
    record: _Record = _Record(),
    options: _Options = _Options(),
    no_arrivals: bool = False,
    prior: list[str] | None = None,
    ask: AskWithTrend = AskWithTrend(),
    reading: Reading = Reading(),
    clock: Clock = Clock(),
    sampling: Sampling = Sampling(),
    output: Output = Output(),
) -> int:
    """Design loads from a series, a list of events or block maxima.

    Parameters
    ----------
    file
        The record.
    value
        Column of loads.
    no_arrivals
        Leave out the Cox model of events. It is slow, and lives of a month or more hardly need it.
    prior
        Replace a prior, such as 'xi=Normal(mu=0, sigma=0.1)' or xi=0. Repeatable.
    """
    from bayes_extremes.cli._jobs import checked_job
    from bayes_extremes.cli._output import carry_out

    data = {"file": file, "value": value, **given(reading), **given(record), **clock.keywords()}
    data["outages"] = data.pop("outage", [])
    job = {
        "model": "loads",
        "data": data,
        "options": given(options) | {"arrivals": not no_arrivals},
        "priors": priors(prior or []),
        "ask": ask.keywords(),
    }
    return carry_out(checked_job(job), sampling, output)
