"""The results of an S-N analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from bayes_extremes.fatigue._data import SNData
from bayes_extremes.fatigue._posterior import SNPosterior
from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    Estimate,
    Fit,
    Table,
    labelled,
    number,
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

    def cells(self) -> list[str]:
        low = self.characteristic
        return [number(self.median.median), number(low.median), low.interval]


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

    def _results(self) -> dict[str, object]:
        measure = self.fit.model.data.measure
        return {
            "probability": self._asked.probability,
            "lives": [
                point.summary(measure) | {"design_cycles": design} for point, design in self._lives
            ],
            "strengths": [point.summary("cycles") for point in self._strengths],
        }

    def _own_warnings(self) -> list[CodedWarning]:
        data = self.fit.model.data
        low, high = data.stress.min(), data.stress.max()
        untested = [point.median.median for point, _ in self._lives if not low <= point.at <= high]
        lives = [*untested, *self._asked.cycles]
        return [warning for cycles in lives for warning in data.reach_warnings(cycles)][:1]

    def tables(self) -> list[Table]:
        """The results as the terminal and the report show them.

        Returns
        -------
        list of Table
            The lives and the fatigue strengths, where any were asked for.
        """
        data, share = self.fit.model.data, f"{100 * self._asked.probability:g} %"
        columns = ["Median", f"{share} broken", "95 % interval"]
        lives = Table(
            "Life (cycles)",
            [labelled(data.measure.capitalize(), data.unit), *columns, f"Predictive {share}"],
            [[f"{point.at:.5g}", *point.cells(), number(design)] for point, design in self._lives],
            "The predictive life includes the uncertainty of the parameters: design with it.",
        )
        strengths = Table(
            labelled(f"Fatigue strength, as a stress {data.measure}", data.unit),
            ["Cycles", *columns],
            [[f"{point.at:.4g}", *point.cells()] for point in self._strengths],
        )
        return [table for table in (lives, strengths) if table.rows]
