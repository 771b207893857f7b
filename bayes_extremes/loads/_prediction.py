"""Return levels and the largest load of a life, in the user's sign and with their warnings."""

import numpy as np

from bayes_extremes.inference.internal import (
    SECONDS_PER_YEAR,
    CodedWarning,
    Estimate,
    Maxima,
    MaximumPrediction,
)
from bayes_extremes.loads._checks import horizon_warnings, span_text
from bayes_extremes.loads._future import Future
from bayes_extremes.loads._types import Draws
from bayes_extremes.loads.arrivals import Arrivals
from bayes_extremes.loads.record import HOURS_PER_YEAR


def period_warnings(
    future: Future, years: float, extremes: Maxima | None = None
) -> list[CodedWarning]:
    """Warnings about a return period or, given its ``extremes``, about a life."""
    tail = future.tail
    warnings = horizon_warnings(tail.record, years, extremes is None or extremes.has_mean)
    count = np.median(future.counts(years, life=extremes is not None))
    # Five peaks put the 1 % quantile of a life's maximum above the threshold.
    if tail.threshold is not None and count < (1 if extremes is None else 5):
        message = (
            f"In {span_text(years)} the load may well stay short of the threshold. Values "
            "there come from the observed shares of the record, and are rough. "
            "Ask for a longer period."
        )
        warnings.append(CodedWarning("below-threshold", message))
    if tail.threshold is None and count < 0.99:
        message = (
            f"{span_text(years)} is shorter than a block, so its maximum is a rough guess. "
            "Ask for a longer life."
        )
        warnings.append(CodedWarning("below-threshold", message))
    parts = tail.sequence.parts
    if (
        extremes
        and years < 0.99
        and parts
        and parts.by == "month"
        and future.outlook.start_hours is None
    ):
        message = (
            f"The loads have seasons, and {span_text(years)} is taken as an average time of year. "
            "In the severe season the load is higher: give the date with --start."
        )
        warnings.append(CodedWarning("no-start", message))
    if nodes := future.covariate(0.0 if extremes is None else years):
        low, high = tail.sequence.climate[[0, -1]]
        if max(nodes[0].max() - high, low - nodes[0].min()) > 0.25 * (high - low):
            message = (
                "The trend is carried on in a straight line well past the record. "
                "Compare with a fit without it, or give a projection as --covariate."
            )
            warnings.append(CodedWarning("trend-extrapolated", message))
    return warnings


def predict_level(future: Future, years: float) -> Estimate:
    """The return level of a period of so many years."""
    return Estimate.from_draws(future.tail.record.sign * future.return_levels(years))


def predict_maximum(
    future: Future, years: float, arrivals: Arrivals | None, draws: Draws
) -> MaximumPrediction:
    """The largest load in a life, with any scatter that ``arrivals`` add under their ``draws``."""
    variance = arrivals.count_variance(draws, years * HOURS_PER_YEAR) if arrivals else 0.0
    extremes = future.maxima(years, variance)
    warnings = tuple(period_warnings(future, years, extremes))
    return MaximumPrediction(
        years * SECONDS_PER_YEAR, span_text(years), warnings, extremes, future.tail.record.sign
    )
