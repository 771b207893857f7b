"""`LoadFit`: return levels and the maximum's distribution from a fitted load model."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_extremes import _limits, tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import (
    SECONDS_PER_YEAR,
    CodedWarning,
    Estimate,
    Fit,
    MaximumPrediction,
    announce,
    checked_probability,
    listed,
)
from bayes_extremes.loads._answer import LoadAnswer, Questions
from bayes_extremes.loads._checks import fit_warnings, horizon_warnings, span_text
from bayes_extremes.loads._extremes import Extremes
from bayes_extremes.loads._future import Future, block_years
from bayes_extremes.loads.record import HOURS_PER_YEAR, hours_at, time_text
from bayes_extremes.loads.tail import Tail

if TYPE_CHECKING:
    from bayes_extremes.loads._model import LoadModel

_MOST_YEARS = 1e9


def _years(duration: Any, what: str) -> float:
    years = tables.duration(duration, what=what) / SECONDS_PER_YEAR
    if years > _MOST_YEARS:
        raise InputError(f"A {what} of {duration} is past all meaning. Check its unit.")
    return years


def _return_period(tail: Tail, duration: Any) -> float:
    years = _years(duration, "return period")
    if tail.threshold is None and years <= block_years(tail):
        raise InputError(
            f"With block maxima, a return period must be longer than a block, "
            f"{span_text(block_years(tail))}. Give a longer one, or ask for that --life."
        )
    return years


def _outlook(tail: Tail, start: Any, covariate: Any) -> tuple[float, float] | None:
    """The centred covariate at the start and at the end of a life; None for the record's climate.

    For a trend in time both are those of the start, and the life is added later.
    """
    record, sequence = tail.record, tail.sequence
    if covariate is not None and record.covariate is None:
        raise InputError("The model has no covariate. Leave its value out, or fit with one.")
    if start is not None and (not sequence.trends or record.covariate is not None):
        raise InputError("A start matters only with a trend in time. Leave it out, or add --trend.")
    if record.covariate is None:
        hours = record.spans[-1, 1] if start is None else hours_at(record, start)
        return (hours / HOURS_PER_YEAR - sequence.reference,) * 2
    if covariate is None:
        return None
    ends = np.ravel(np.asarray(covariate, dtype=float)) - sequence.reference
    if ends.size not in (1, 2) or not np.isfinite(ends).all():
        raise InputError("Give the covariate as one number, or two for the life's start and end.")
    return float(ends[0]), float(ends[-1])


def checked_questions(model: "LoadModel", **asked: Any) -> Questions:
    """Check the arguments of `LoadFit.answer`. It needs no fit, so it can fail early."""
    tail, periods, lives = model._tail, asked.get("return_period"), asked.get("life")
    loads = [float(item) for item in listed(asked.get("load", ()))]
    probabilities = [checked_probability(float(p)) for p in listed(asked.get("probability", ()))]
    if not all(map(math.isfinite, loads)):
        raise InputError("A load must be a finite number. Correct it.")
    if periods is None:
        periods = ["10y", "50y", "100y"] if lives is None else []
    if lives is None:
        lives = ["50y"] if loads or probabilities or asked.get("return_period") is None else []
    periods, lives = listed(periods), listed(lives)
    _limits.few_questions(periods, lives, loads, probabilities)
    return Questions(
        tuple(_return_period(tail, item) for item in periods),
        tuple(_years(item, "life") for item in lives),
        tuple(loads),
        tuple(probabilities),
        _outlook(tail, asked.get("start"), asked.get("covariate")),
    )


class LoadFit(Fit):
    """The posterior of a `LoadModel`.

    Durations carry a unit: ``"75y"``, ``"1d"``. With a trend in time, ``start`` says when the
    period begins, by default at the end of the record. With a covariate, ``covariate`` is its
    value, or its values at the start and end of a life; by default it varies as in the record.
    ``independent=True`` sets theta to 1, to show what clustering changes.
    """

    model: "LoadModel"

    def _future(self, outlook: tuple[float, float] | None, independent: bool = False) -> Future:
        return Future(self.model._tail, self.posterior_draws, outlook, independent)

    def _period_warnings(
        self, future: Future, years: float, extremes: Extremes | None
    ) -> list[CodedWarning]:
        tail = self.model._tail
        found = horizon_warnings(tail.record, years, extremes is None or extremes.has_mean)
        count = np.median(future.count(years) if extremes is None else extremes.count)
        # Five peaks put the 1 % quantile of a life's maximum above the threshold.
        if tail.threshold is not None and count < (1 if extremes is None else 5):
            message = (
                f"In {span_text(years)} the load may well stay short of the threshold. Values "
                "there come from the observed shares of the record, and are rough."
            )
            found.append(CodedWarning("below-threshold", message))
        if tail.threshold is None and count < 0.99:
            message = (
                f"{span_text(years)} is shorter than a block, so its maximum is a rough guess."
            )
            found.append(CodedWarning("below-threshold", message))
        if nodes := future.covariate(0.0 if extremes is None else years):
            low, high = tail.sequence.climate[[0, -1]]
            if max(nodes[0].max() - high, low - nodes[0].min()) > 0.25 * (high - low):
                message = "The trend is carried on in a straight line well past the record."
                found.append(CodedWarning("trend-extrapolated", message))
        return found

    def _return_level(self, future: Future, years: float) -> Estimate:
        return Estimate.from_draws(self.model._record.sign * future.return_levels(years))

    def return_level(
        self, period: Any, *, start: Any = None, covariate: Any = None, independent: bool = False
    ) -> Estimate:
        """The load that one cluster passes per ``period`` on average, with its interval.

        For block maxima it is the load that one block's maximum passes per ``period`` on average.
        With a trend it is that of the conditions at the start.
        """
        tail = self.model._tail
        future = self._future(_outlook(tail, start, covariate), independent)
        years = _return_period(tail, period)
        announce(self._period_warnings(future, years, None))
        return self._return_level(future, years)

    def _extremes(self, future: Future, years: float) -> Extremes:
        arrivals, hours = self.model._arrivals, years * HOURS_PER_YEAR
        return future.extremes(
            years, arrivals.count_variance(self.posterior_draws, hours) if arrivals else 0.0
        )

    def _maximum(self, future: Future, years: float) -> MaximumPrediction:
        extremes = self._extremes(future, years)
        found = tuple(self._period_warnings(future, years, extremes))
        return MaximumPrediction(
            years * SECONDS_PER_YEAR, span_text(years), found, extremes, self.model._record.sign
        )

    def maximum(
        self, life: Any, *, start: Any = None, covariate: Any = None, independent: bool = False
    ) -> MaximumPrediction:
        """The distribution of the largest load in a life; of the least, for a model of minima."""
        future = self._future(_outlook(self.model._tail, start, covariate), independent)
        prediction = self._maximum(future, _years(life, "life"))
        announce(prediction.warnings)
        return prediction

    def answer(
        self,
        *,
        return_period: Any = None,
        life: Any = None,
        load: Any = (),
        probability: Any = (),
        start: Any = None,
        covariate: Any = None,
    ) -> LoadAnswer:
        """The results as the command gives them. Each argument but the last two may be a list.

        For each life, ``load`` asks the probability that it is passed, and ``probability`` the
        design load. With nothing asked: 10, 50 and 100-year levels and a life of 50 years.
        """
        asked = {"return_period": return_period, "life": life, "load": load}
        asked |= {"probability": probability, "start": start, "covariate": covariate}
        return LoadAnswer(self, checked_questions(self.model, **asked))

    def _checks(self) -> list[CodedWarning]:
        found, arrivals = fit_warnings(self.model._tail, self.posterior_draws), self.model._arrivals
        if arrivals is not None:
            found += arrivals.warnings(self.posterior_draws, partial(time_text, self.model._record))
        return found + super()._checks()
