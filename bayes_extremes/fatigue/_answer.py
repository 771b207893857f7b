"""The results of an S-N analysis."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from bayes_extremes.fatigue._data import SNData
from bayes_extremes.fatigue._posterior import SNPosterior
from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    Digits,
    Estimate,
    Fit,
    FittedForm,
    Table,
    by_decimals,
    by_figures,
    labelled,
    number,
    percent,
    sentence,
)
from bayes_extremes.ops.internal import Array


@dataclass(frozen=True)
class SNQuestions:
    """Stresses whose life is wanted, lives whose strength is, and the design curve's share."""

    stresses: tuple[float, ...]
    cycles: tuple[float, ...]
    probability: float


@dataclass(frozen=True)
class _Point:
    """The median and the design curve ``at`` one stress or one life."""

    at: float
    median: Estimate
    characteristic: Estimate

    def summary(self, name: str) -> dict[str, object]:
        return {name: self.at, "median": self.median, "characteristic": self.characteristic}

    def cells(self, write: Digits) -> list[str]:
        return [write(self.median.median), *write.cells(self.characteristic)]


@dataclass(frozen=True, eq=False, repr=False)
class SNAnswer(Answer):
    """The results of an S-N analysis, from `SNFit.answer`.

    Attributes
    ----------
    fit : SNFit
        The fit behind the results.
    """

    kind = "sn"
    title = "S-N curve from fatigue tests"

    fit: Fit[SNData]
    _asked: SNQuestions

    @property
    def details(self) -> SNQuestions:
        """What the report draws on. Its contents may change in any release."""
        return self._asked

    def _point(self, draws: Callable[[float, float], Array], at: float) -> _Point:
        median, low = (Estimate.from_draws(draws(at, p)) for p in (0.5, self._asked.probability))
        return _Point(at, median, low)

    @cached_property
    def _lives(self) -> list[tuple[_Point, float]]:
        """At each stress, the two curves and the predictive design life."""
        posterior, probability = SNPosterior.of(self.fit), self._asked.probability
        return [
            (self._point(posterior.lives, stress), posterior.design_life(stress, probability))
            for stress in self._asked.stresses
        ]

    @cached_property
    def _strengths(self) -> list[_Point]:
        posterior = SNPosterior.of(self.fit)
        return [self._point(posterior.strengths, cycles) for cycles in self._asked.cycles]

    @cached_property
    def _by_form(self) -> list[tuple[FittedForm[SNData], list[Estimate], list[Estimate]]]:
        """Each form's own design curve, at the stresses and at the lives that were asked for."""
        asked, results = self._asked, []
        for form in self.fit.forms if len(self.fit.forms) > 1 else ():
            alone = SNPosterior.alone(form)
            lives = [Estimate.from_draws(alone.lives(x, asked.probability)) for x in asked.stresses]
            strengths = [
                Estimate.from_draws(alone.strengths(x, asked.probability)) for x in asked.cycles
            ]
            results.append((form, lives, strengths))
        return results

    def _results(self) -> dict[str, object]:
        measure = self.fit.model.data.measure
        results: dict[str, object] = {
            "probability": self._asked.probability,
            "lives": [
                point.summary(measure) | {"design_cycles": design} for point, design in self._lives
            ],
            "strengths": [point.summary("cycles") for point in self._strengths],
        }
        if self._by_form:
            results["forms"] = [
                {"name": form.name, "weight": form.weight, "lives": lives, "strengths": strengths}
                for form, lives, strengths in self._by_form
            ]
        return results

    def _own_warnings(self) -> list[CodedWarning]:
        data = self.fit.model.data
        low, high = data.tested_range
        untested = [point.median.median for point, _ in self._lives if not low <= point.at <= high]
        lives = [*untested, *self._asked.cycles]
        return [warning for cycles in lives for warning in data.reach_warnings(cycles)][:1]

    @property
    def headline(self) -> str:
        """The strength at the longest life, or else the life at the lowest stress."""
        data, share = self.fit.model.data, percent(self._asked.probability)
        if self._strengths:
            point = max(self._strengths, key=lambda point: point.at)
            strength = self._stress_digits.in_words(point.characteristic, data.unit)
            text = f"the stress {data.measure} that breaks {share} of specimens within "
            return sentence([f"{text}{point.at:,.0f} cycles is {strength}"], data.unit)
        point, design = min(self._lives, key=lambda pair: pair[0].at)
        stress = f"{point.at:.5g} {data.unit or ''}".strip()
        if math.isinf(design):
            return f"At a stress {data.measure} of {stress}, under {share} of specimens ever break."
        return (
            f"At a stress {data.measure} of {stress}, the life to design with is "
            f"{number(design, 2)} cycles, within which {share} of specimens break."
        )

    @property
    def _stress_digits(self) -> Digits:
        return by_decimals(point.characteristic for point in self._strengths)

    def tables(self) -> list[Table]:
        """The results as the terminal and the report show them.

        Returns
        -------
        list of Table
            The lives and the fatigue strengths, where any were asked for, and each form's own.
        """
        data, share = self.fit.model.data, percent(self._asked.probability)
        cycles = by_figures(
            value
            for point, design in self._lives
            for value in (point.median.median, point.characteristic, design)
        )
        columns = ["Median", f"{share} broken", "95 % interval"]
        lives = Table(
            "Life (cycles)",
            [labelled(data.measure.capitalize(), data.unit), *columns, f"Predictive {share}"],
            [
                [f"{point.at:.5g}", *point.cells(cycles), cycles(design)]
                for point, design in self._lives
            ],
            "The predictive life includes the uncertainty of the parameters: design with it."
            + f" Beyond the tests: {data.continuation}."
            * (min(self._asked.stresses, default=math.inf) < data.tested_range[0]),
        )
        strengths = Table(
            labelled(f"Fatigue strength, as a stress {data.measure}", data.unit),
            ["Cycles", *columns],
            [[f"{point.at:,.0f}", *point.cells(self._stress_digits)] for point in self._strengths],
            f"Beyond the tests: {data.continuation}."
            * any(x.characteristic.median < data.tested_range[0] for x in self._strengths),
        )
        return [table for table in (lives, strengths, self._form_table(share)) if table.rows]

    def _form_table(self, share: str) -> Table:
        """The lowest and highest stress and the longest life: forms differ most at the ends."""
        stresses, cycles = self._asked.stresses, self._asked.cycles
        ends = sorted({stresses.index(pick(stresses)) for pick in (min, max)}) if stresses else []
        longest = [cycles.index(max(cycles))] if cycles else []
        columns = [f"Life at {stresses[i]:.5g}" for i in ends]
        columns += [f"Strength at {cycles[i]:,.0f}" for i in longest]
        write = by_figures(lives[i].median for _, lives, _ in self._by_form for i in ends)
        rows = [
            [form.name, f"{100 * form.weight:.0f} %"]
            + [write(lives[i].median) for i in ends]
            + [self._stress_digits(strengths[i].median) for i in longest]
            for form, lives, strengths in sorted(self._by_form, key=lambda row: -row[0].weight)
        ]
        note = "The results above average these forms by their weights."
        return Table(f"Each form alone, {share} broken", ["Form", "Weight", *columns], rows, note)
