"""Warnings about a load fit, and about what is asked of it."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from bayes_extremes import tables
from bayes_extremes.inference.internal import (
    CodedWarning,
    Estimate,
    FittedForm,
    anderson_darling,
    number,
    spread_evenly,
)
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._types import Draws
from bayes_extremes.loads.record import HOURS_PER_YEAR, Record
from bayes_extremes.loads.tail import Tail

_FEW = 20
_FAR = 10
_MISFIT = 2.0


def _fits_poorly(tail: Tail, draws: Draws) -> bool:
    sample = tail.sample
    if tail.record.counts is not None:
        logs = sample.scores(sample.constrained(sample.mode[0]))[0]
        deviance = 2 * (sample.weight @ np.log(sample.weight / sample.weight.sum()) - logs.sum())
        return bool(special.chdtrc(max(tail.rows.size - 2, 1), deviance) < 0.001)
    some = spread_evenly(draws["xi"].size, int(np.clip(1e6 // sample.values.size, 3, 40)))
    ranks = sample.ranks({name: draws[name][some, None] for name in sample.names})
    return anderson_darling(ranks) > _MISFIT * tail.inflation


def _drifts(tail: Tail) -> bool:
    """Whether the fitted values grow or shrink with time, or come ever faster or slower."""
    if tail.sequence.trends or tail.record.counts is not None or not tail.record.timed:
        return False
    when = tail.sequence.progress(tail.rows)
    ranks = np.argsort(
        np.argsort(tail.sample.values + 1e-9 * tail.sample.spread * np.sin(1e3 * when))
    )
    size = np.corrcoef(when, ranks)[0, 1] * math.sqrt(when.size / tail.inflation)
    rate = (when.mean() - 0.5) * math.sqrt(12 * when.size / tail.dispersion) * tail.ordered
    return bool(max(abs(size), abs(rate)) > 3)


def _theta_disagrees(tail: Tail, theta: Estimate) -> bool:
    check = tail.intervals_theta if tail.ordered else math.nan
    return check < min(theta.lower, theta.median / 2) or check > max(theta.upper, 2 * theta.median)


def fit_warnings(
    tail: Tail, draws: Draws, forms: Sequence[FittedForm[LoadData]]
) -> list[CodedWarning]:
    """Warnings about the record, and about how well the forms fit it."""
    warnings = list(tail.record.warnings)
    independent = forms[0].data.tail.clusters
    if independent < _FEW:
        message = (
            f"With {independent} independent extremes, the tail rests largely on its prior. "
            "Use a longer record, or add what similar records show with --hazard or --network."
        )
        warnings.append(CodedWarning("few-extremes", message))
    if sum(form.weight for form in forms if _fits_poorly(form.data.tail, form.draws)) > 0.75:
        message = "The fitted tail does not describe the data well. Look at the QQ plot"
        message += ", and try a more extreme threshold." if tail.threshold is not None else "."
        warnings.append(CodedWarning("poor-fit", message))
    return warnings + sequence_warnings(tail, draws if len(forms) == 1 else {})


def sequence_warnings(tail: Tail, draws: Draws) -> list[CodedWarning]:
    """Warnings about the order of the loads: a drift, a doubtful theta, or no order at all."""
    warnings = []
    if _drifts(tail):
        message = (
            "The extremes change through the record, but the model takes them as steady. Look at "
            "the record, and try --trend location."
        )
        warnings.append(CodedWarning("unmodelled-trend", message))
    if "theta" in draws and draws["theta"].std() > 0:
        theta = Estimate.from_draws(draws["theta"])
        if _theta_disagrees(tail, theta):
            message = (
                f"theta is {number(theta.median, 2)} at run length {tail.run_length}, but the "
                f"intervals estimator gives {number(tail.intervals_theta, 2)}. Storms or seasons "
                "may outlast the run length: see how the load moves with it."
            )
            warnings.append(CodedWarning("theta-unsure", message))
    if tail.record.counts is not None:
        message = (
            "Counts per level show no clusters and no changes of rate, so the events are taken as "
            "independent, and the intervals are too narrow if they are not. "
            "Fit the events with their times if you have them."
        )
        warnings.append(CodedWarning("no-sequence", message))
    return warnings


def span_text(years: float) -> str:
    """A period in words."""
    return tables.duration_text(years * HOURS_PER_YEAR * 3600)


def horizon_warnings(
    record: Record, years: float, xi_allows_mean: bool = True
) -> list[CodedWarning]:
    """Warnings about extrapolating the record to a period of so many years."""
    warnings, observed = [], record.exposure_years
    if years > _FAR * observed:
        message = (
            f"{span_text(years)} is {years / observed:,.0f} times the "
            f"{span_text(observed)} observed. "
        )
        message += (
            "This record cannot fix that load: the answer rests on the assumed tail, and on "
            "nothing changing. Monitor for longer."
            if years > _FAR**2 * observed
            else "The interval assumes that the tail holds that far, and that nothing changes. "
            "Check the result against a longer record nearby."
        )
        warnings.append(CodedWarning("extrapolation", message))
    if observed < 0.9 and years >= 1:
        message = (
            f"The record covers {span_text(observed)}, so it has not seen every season. "
            "Record a whole year, or check that it includes the severe season."
        )
        warnings.append(CodedWarning("short-record", message))
    if not xi_allows_mean:
        message = (
            "xi may reach 1, where the largest load has no mean. None is given: use the quantiles."
        )
        warnings.append(CodedWarning("no-mean", message))
    return warnings
