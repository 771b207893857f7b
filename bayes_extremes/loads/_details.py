"""What lies behind an answer's tables: its questions, and refits that test its choices."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayes_extremes.inference.internal import CodedWarning, Estimate, FittedForm, number
from bayes_extremes.loads._checks import span_text
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._future import Future, TailDraws
from bayes_extremes.loads._prediction import predict_level
from bayes_extremes.loads._questions import Questions
from bayes_extremes.loads._types import Draws
from bayes_extremes.loads.tail import Tail, other_run_lengths, other_thresholds


@dataclass(frozen=True)
class Alternative:
    """A fit at one threshold and run length, and the longest period's level under it."""

    tail: Tail
    xi: Estimate
    modified_scale: Estimate
    level: Estimate


@dataclass(frozen=True, eq=False)
class LoadDetails:
    """What the report draws of a `LoadAnswer`. Refits are made when first needed."""

    data: LoadData
    draws: Draws
    forms: tuple[FittedForm[LoadData], ...]
    asked: Questions

    def future(self, *, independent: bool = False) -> Future:
        """The posterior's predictions under the conditions asked for."""
        return Future.of(self.forms, self.asked.outlook, independent)

    @property
    def longest(self) -> float:
        """The longest period or life asked for, in years. With seasons it is a year at least."""
        least = 1.0 if self.data.tail.sequence.parts else 0.0
        return max(max((*self.asked.periods, *self.asked.lives), default=100.0), least)

    def _refit(self, tail: Tail) -> Alternative:
        draws = tail.approximate_draws()
        if not tail.ordered:
            draws["clusters_per_year"] *= self.draws["theta"].mean()
        return self._alternative(tail, draws)

    def _alternative(self, tail: Tail, draws: Draws) -> Alternative:
        future = Future((TailDraws(tail, draws),), self.asked.outlook)
        modified = draws["scale"] - draws["xi"] * (tail.origin - self.data.tail.origin)
        level = predict_level(future, self.longest)
        return Alternative(
            tail, Estimate.from_draws(draws["xi"]), Estimate.from_draws(modified), level
        )

    @cached_property
    def by_form(self) -> list[Alternative]:
        """Each form's own answer."""
        return [self._alternative(form.data.tail, form.draws) for form in self.forms]

    @cached_property
    def by_part(self) -> dict[str, list[Estimate]]:
        """If they were asked for, each month's or sector's level for each return period."""
        tail, future = self.data.tail, self.future()
        if self.data.by is None or tail.sequence.parts is None:
            return {}
        return {
            name: [
                predict_level(replace(future, outlook=replace(future.outlook, part=i)), years)
                for years in self.part_periods
            ]
            for i, name in enumerate(tail.sequence.parts.names)
            if tail.part_shares[i]
        }

    @property
    def part_periods(self) -> tuple[float, ...]:
        """The return periods of `by_part`, in years."""
        return self.asked.periods or (50.0,)

    @cached_property
    def by_threshold(self) -> list[Alternative]:
        """Refits at other thresholds and at the fit's own, in order."""
        if len(self.forms) > 1:
            return [form for form in self.by_form if not form.tail.fade]
        return list(map(self._refit, other_thresholds(self.data.tail)))

    @cached_property
    def by_run_length(self) -> list[Alternative]:
        """Refits at other run lengths and at the fit's own, in order."""
        return list(map(self._refit, other_run_lengths(self.data.tail)))

    def _moves_too_far(self, level: Estimate, medians: list[float]) -> bool:
        """Whether the range exceeds the interval: as a difference, or as a ratio of excesses.

        A heavy tail's interval is so lopsided that no fall could exceed its width.
        """
        tail = self.data.tail
        origin = min((refit.tail.origin for refit in self.by_threshold), default=tail.origin)
        ends, moved = (
            tail.record.sign * np.array(x) for x in ([level.lower, level.upper], medians)
        )
        scales = [(ends, moved)]
        if min(ends.min(), moved.min()) > origin:
            scales.append((np.log(ends - origin), np.log(moved - origin)))
        return any(np.ptp(spread) > np.ptp(interval) for interval, spread in scales)

    def sensitivity_warnings(self) -> list[CodedWarning]:
        """Warn where the threshold or the run length moves the level by more than its interval."""
        warnings = []
        for what, others in [
            ("threshold", self.by_threshold if len(self.forms) == 1 else []),
            ("run length", self.by_run_length),
        ]:
            level = next((refit.level for refit in others if refit.tail is self.data.tail), None)
            medians = [refit.level.median for refit in others]
            if level is not None and self._moves_too_far(level, medians):
                message = (
                    f"The level for {span_text(self.longest)} moves from {number(min(medians))} "
                    f"to {number(max(medians))} with the {what}, more than its interval. The "
                    "interval is too narrow: look at the sensitivity figure in the report."
                )
                warnings.append(CodedWarning("sensitive", message))
        return warnings
