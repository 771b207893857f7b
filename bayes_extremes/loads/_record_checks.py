"""Checking a fit against its record: single values that stand out, and each year's extreme."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import (
    CodedWarning,
    Estimate,
    Fit,
    FittedForm,
    number,
    spread_evenly,
)
from bayes_extremes.loads._checks import span_text
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._future import Future, Outlook, block_years
from bayes_extremes.loads._prediction import predict_level
from bayes_extremes.loads._questions import checked_outlook
from bayes_extremes.loads._types import Indices
from bayes_extremes.loads.record import HOURS_PER_YEAR, hours_between
from bayes_extremes.loads.tail import Tail, covers_the_year, is_dated, unevenly_seen
from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import reading_text, standing_out

_IMPROBABLE = 0.005
_INFLUENTIAL = 0.15  # of the level's height above the record's median
_REFIT_DRAWS = 1000
_LEAST_YEARS = 3


@dataclass(frozen=True, eq=False)
class Suspects:
    """Values that stand out, with the fit of the record without them."""

    rows: Indices
    forms: Sequence[FittedForm[LoadData]]
    warning: CodedWarning


def _candidates(data: LoadData) -> Iterator[tuple[Indices, bool]]:
    """Rows worth a refit, and whether they are the largest. A low maximum can be a slip too."""
    tail = data.forms[0] if data.forms else data.tail
    rows = tail.clustering.peak_rows if tail.ordered else tail.above
    values = tail.sequence.values
    if (high := rows[standing_out(values[rows])]).size:
        yield high, True
    if tail.threshold is None and (low := standing_out(-values)).size:
        yield low, False


def _chance(future: Future, data: LoadData, rows: Indices, high: bool) -> float:
    """The predictive probability that a record so long has as many values as extreme as these."""
    sequence, record = data.tail.sequence, data.record
    row = rows[-1]
    level = record.values[row] - sequence.slope * sequence.covariate(rows[-1:])[0]
    if high:
        outlook = future.outlook
        if sequence.parts:
            outlook = replace(outlook, part=int(sequence.part[row]))
        maxima = replace(future, outlook=outlook).steady_maxima(record.exposure_years)
        # Any of the parts might have had such a value.
        expected = -maxima.log_cdf(level) * (len(sequence.parts.offset) if sequence.parts else 1)
    else:
        below = np.exp(future.steady_maxima(block_years(data.tail)).log_cdf(level))
        expected = record.values.size * below
    return float(special.gammainc(rows.size, expected).mean())


def _suspect_message(
    data: LoadData, rows: Indices, chance: float, years: float, levels: Sequence[Estimate]
) -> str:
    record, one = data.record, rows.size == 1
    spread = float(np.ptp(record.values))
    named = " and ".join(
        f"{reading_text(record.sign * record.values[row], spread)} in {record.row_text(row)}"
        for row in rows.tolist()
    )
    text = f"The value{'s' * (not one)} {named} "
    if chance < _IMPROBABLE:
        odds = number(chance, 1) if chance > 1e-6 else "under 1e-06"
        text += (
            f"may be {'a slip' if one else 'slips'}, or of another kind of event: the rest of the "
            f"record gives that a probability of {odds}. "
        )
    else:
        text += f"move{'s' * one} the design load markedly. "
    them = "it" if one else "them"
    return text + (
        f"The level for {span_text(years)} is {number(levels[0].median)} with {them}, and "
        f"{levels[1]} without. All other results include {them}: check the source, and blank "
        "only what is wrong."
    )


def find_suspects(fit: Fit[LoadData]) -> Suspects | None:
    """Values that look like slips or move the design load by themselves, if there are any."""
    data, record = fit.model.data, fit.model.data.record
    if record.counts is not None:
        return None
    now = checked_outlook(data.tail, None, None)
    years = 50.0 if record.exposure_years >= 0.9 else 10 * record.exposure_years
    years = max(years, 2 * block_years(data.tail)) if data.tail.threshold is None else years
    for rows, high in _candidates(data):
        rest = data.without(rows)
        if (rest.forms or [rest.tail])[0].shortfall() or not (average := fit.model.average(rest)):
            continue
        try:
            forms = average.fit(fit.seed, _REFIT_DRAWS)
        except InputError:  # the rest is impossible under the user's priors
            continue
        chance = _chance(Future.of(forms, Outlook((0.0, 0.0))), data, rows, high)
        levels = [predict_level(Future.of(each, now), years) for each in (fit.forms, forms)]
        height = abs(levels[1].median - record.sign * np.median(record.values))
        if chance < _IMPROBABLE or abs(levels[0].median - levels[1].median) > _INFLUENTIAL * height:
            message = _suspect_message(data, rows, chance, years, levels)
            return Suspects(rows, forms, CodedWarning("suspect-value", message))
    return None


def _annual_extremes(tail: Tail) -> Array:
    """The largest value, freed of the trend, of each year from the start that was 90 % observed."""
    record, sequence = tail.record, tail.sequence
    assert record.hours is not None
    edges = np.arange(0, record.spans[-1, 1] + HOURS_PER_YEAR, HOURS_PER_YEAR)
    whole = hours_between(record.spans, edges) >= 0.9 * record.hours_per_year
    largest = np.full(edges.size, -np.inf)
    values = record.values - sequence.slope * sequence.covariate(slice(None))
    np.maximum.at(largest, (record.hours // HOURS_PER_YEAR).astype(np.intp), values)
    return largest[:-1][whole & np.isfinite(largest[:-1])]


def annual_warnings(forms: Sequence[FittedForm[LoadData]]) -> list[CodedWarning]:
    """Warn if the record's own annual extremes are improbably severe, or mild, under the fit."""
    tail = forms[0].data.tail
    if not tail.ordered or not tail.record.timed or "scale_trend" in tail.sequence.trends:
        return []
    if (extremes := _annual_extremes(tail)).size < _LEAST_YEARS:
        return []
    year = Future.of(forms, Outlook((0.0, 0.0))).thinned(200).steady_maxima(1.0)
    some = np.sort(extremes)[spread_evenly(extremes.size, 200)]
    log_below = np.array([year.log_cdf(level) for level in some])
    # Fisher's combination of each year's probability, in either direction.
    beyond = -np.log(np.maximum(-np.expm1(log_below), 1e-3 / some.size)).sum(axis=0)
    short = -np.maximum(log_below, np.log(0.1 / some.size)).sum(axis=0)
    severe, mild = (special.gammaincc(some.size, total).mean() for total in (beyond, short))
    if min(severe, mild) > _IMPROBABLE:
        return []
    level = year.predictive_level(0.1)
    message = (
        f"The record's own annual extremes are {'more severe' if severe < mild else 'milder'} "
        f"than the fit makes likely: {np.sum(extremes > level)} of {extremes.size} years exceed "
        f"its 10-year load, {number(tail.record.sign * level)}. "
    )
    message += "The answer may be unsafe. " if severe < mild else "The answer may be too severe. "
    message += "Look at the return-level figure, and compare a fit with --blocks."
    return [CodedWarning("annual-extremes", message)]


def season_warnings(tail: Tail) -> list[CodedWarning]:
    """Warn if some months were often lost, and the model does not allow for that."""
    parts = tail.sequence.parts
    if (parts and parts.by == "month") or not is_dated(tail.record):
        return []
    if tail.record.exposure_years < 0.9 or not unevenly_seen(tail.record):
        return []
    message = (
        "Some months were observed far less than others, and this model does not allow for that. "
        "If they are the severe ones the answer is too low. Fit whole years, or"
    )
    message += " use the default model." if covers_the_year(tail.record) else " give --season."
    return [CodedWarning("uneven-seasons", message)]
