"""From draws of the CDF to return levels and the largest load of a life, with their warnings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.inference.internal import (
    SECONDS_PER_YEAR,
    CodedWarning,
    Estimate,
    MaximumPrediction,
    number,
)
from bayes_extremes.loads._checks import horizon_warnings, span_text
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._extremes import PeakMaxima
from bayes_extremes.loads._types import Draws
from bayes_extremes.loads.empirical._data import Classes
from bayes_extremes.loads.empirical._inputs import count_variance
from bayes_extremes.loads.record import HOURS_PER_YEAR
from bayes_extremes.loads.tail import covers_the_year, shows_seasons
from bayes_extremes.ops.internal import Array

_RAREST_SHOWN = 0.01  # the tables give a life's quantiles up to 99 %


@dataclass(frozen=True, eq=False)
class EmpiricalMaxima(PeakMaxima):
    """Of ``count`` peaks, the share exp(-t) exceeds a level whose reduced variate is t.

    ``variates`` has a row for each draw and a column for each of the ``knots``, and is straight
    between them. Beyond the last, the level rises by the draw's ``scale`` for each unit of t.
    """

    knots: Array
    variates: Array
    scale: Array
    count: Array
    variance: Array

    def expected_above(self, level: ArrayLike) -> Array:
        x, draw = self._per_draw(level), np.arange(self.size)
        place = np.interp(x, self.knots, np.arange(self.knots.size))
        i = np.minimum(place.astype(int), self.knots.size - 2)
        low, high = self.variates[draw, i], self.variates[draw, i + 1]
        continued = np.maximum(x - self.knots[-1], 0.0) / self.scale
        return self.count * np.exp(-(low + (place - i) * (high - low) + continued))

    def level_for(self, expected: ArrayLike) -> Array:
        t, draw = self._per_draw(np.log(self.count) - np.log(expected)), np.arange(self.size)
        i = np.clip((self.variates < t[:, None]).sum(axis=1) - 1, 0, self.knots.size - 2)
        low, high = self.variates[draw, i], self.variates[draw, i + 1]
        share = (np.clip(t, low, high) - low) / np.maximum(high - low, 1e-300)
        level = np.interp(i + share, np.arange(self.knots.size), self.knots)
        continued = self.knots[-1] + self.scale * (t - self.variates[:, -1])
        return np.where(t > self.variates[:, -1], continued, level)

    @property
    def size(self) -> int:
        return self.scale.size

    @property
    def unit(self) -> float:
        return float(np.median(self.scale))

    @property
    def floor(self) -> float:
        return float(self.knots[0])


@dataclass(frozen=True, eq=False)
class EmpiricalPosterior:
    """The draws of an empirical fit, with the data and the classes that they belong to."""

    data: LoadData
    classes: Classes
    draws: Draws

    @property
    def limit(self) -> float:
        """The last level that the record shows, in the user's sign."""
        return float(self.data.record.sign * self.classes.levels[-1])

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Levels and their variates. All events of a table of counts exceed its trigger."""
        record, levels, survival = self.data.record, self.classes.levels, self.draws["survival"]
        if record.kind == "series":
            return levels, -np.log(-np.log1p(-survival))
        if record.counts is None or record.trigger is None:
            return levels, -np.log(survival)
        return np.append(record.trigger, levels), np.insert(-np.log(survival), 0, 0.0, axis=1)

    def maxima(self, years: float, *, life: bool) -> EmpiricalMaxima:
        """The peaks of a life, or of a return period, which counts only the clusters that begin."""
        record, theta = self.data.record, self.draws["theta"]
        variance = count_variance(self.data, self.draws, years * HOURS_PER_YEAR) if life else 0.0
        if years < 1:  # less than a year is taken to lie in the season
            years = min(years * HOURS_PER_YEAR / record.hours_per_year, 1.0)
        if record.kind == "series":  # a cluster may be under way when a life starts
            count = theta * years * record.observations / record.exposure_years
            count = count + (1 - theta) * life
        else:
            count = theta * years * self.draws["events_per_year"]
        variance = np.maximum(np.broadcast_to(variance, count.shape), 1e-100)
        return EmpiricalMaxima(*self._table, self.draws["gumbel_scale"], count, variance)

    def return_levels(self, years: float) -> Array:
        """Each draw's return level, in the user's sign."""
        return self.data.record.sign * self.maxima(years, life=False).level_for(1.0)

    def level(self, years: float) -> Estimate:
        """The return level."""
        return Estimate.from_draws(self.return_levels(years))

    def maximum(self, years: float) -> MaximumPrediction:
        """The largest load in a life."""
        warnings = tuple(self.warnings(years, life=True))
        maxima, sign = self.maxima(years, life=True), self.data.record.sign
        return MaximumPrediction(years * SECONDS_PER_YEAR, span_text(years), warnings, maxima, sign)

    def beyond_record(self, years: float, *, life: bool) -> float:
        """The probability that a life's largest load, or a return level, lies beyond `limit`."""
        maxima, last = self.maxima(years, life=life), self.classes.levels[-1]
        return float(np.mean(maxima.exceedance(last) if life else maxima.expected_above(last) > 1))

    def continuation_warning(self, cause: str) -> CodedWarning:
        """Say that results leave the record, for the reason given, and what they rest on there."""
        message = (
            f"The record's levels end at {self.limit:g}, and {cause}. Results beyond it come "
            "from the Gumbel line, which is an assumed tail: their intervals leave out that the "
            "true tail may be heavier. For design there, use the default method."
        )
        return CodedWarning("beyond-record", message)

    def warnings(self, years: float, *, life: bool) -> list[CodedWarning]:
        """Warnings about a life or a return period."""
        record, span, warnings = self.data.record, span_text(years), []
        if (chance := self.beyond_record(years, life=life)) > _RAREST_SHOWN:
            what = f"a life of {span} exceeds" if life else f"the level for {span} lies beyond"
            odds = "almost surely" if chance > 0.99 else f"with probability {number(chance, 2)}"
            warnings.append(self.continuation_warning(f"{what} that {odds}"))
        # With five events, under 1 % of lives have none.
        fewest = 5 if life and record.kind != "series" else 1
        if np.median(self.maxima(years, life=life).count) < fewest:
            message = (
                f"In {span} there may well be no load as severe as the mildest recorded. Such "
                "results are given as that load. "
                "Ask for a longer period."
            )
            warnings.append(CodedWarning("below-threshold", message))
        if life and years < 0.99 and self._has_seasons:
            message = (
                f"The loads have seasons, and {span} is taken as an average time of year. For the "
                "severe season, give --season, or use the default method with --start."
            )
            warnings.append(CodedWarning("seasons-pooled", message))
        return warnings + horizon_warnings(record, years)

    @cached_property
    def _has_seasons(self) -> bool:
        record, tail = self.data.record, self.data.tail
        return covers_the_year(record) and shows_seasons(record, record.values, tail.peak_rows)
