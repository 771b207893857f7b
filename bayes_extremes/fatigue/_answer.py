"""The results of an S-N analysis."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    Estimate,
    Table,
    labelled,
    number,
)

if TYPE_CHECKING:
    from bayes_extremes.fatigue._fit import SNFit


@dataclass(frozen=True, eq=False, repr=False)
class SNAnswer(Answer):
    """From `SNFit.answer`."""

    kind = "sn"
    title = "S-N curve from fatigue tests"

    fit: "SNFit"
    _stresses: tuple[float, ...]
    _cycles: tuple[float, ...]
    _probability: float

    def _pair(self, draws: Any, at: float) -> dict[str, Any]:
        shares = {"median": 0.5, "characteristic": self._probability}
        return {name: Estimate.from_draws(draws(at, p)) for name, p in shares.items()}

    @cached_property
    def _found(self) -> dict[str, Any]:
        fit, measure, p = self.fit, self.fit.model._options["measure"], self._probability
        return {
            "probability": p,
            "lives": [
                {measure: x, **self._pair(fit._lives, x), "design_cycles": fit._design_life(x, p)}
                for x in self._stresses
            ],
            "strengths": [{"cycles": n, **self._pair(fit._strengths, n)} for n in self._cycles],
        }

    def _results(self) -> dict[str, Any]:
        return self._found

    def _own_warnings(self) -> list[CodedWarning]:
        tested = self.fit.model._stress
        lives = zip(self._stresses, self._found["lives"], strict=True)
        asked = [row["median"].median for x, row in lives if not tested.min() <= x <= tested.max()]
        return [w for cycles in [*asked, *self._cycles] for w in self.fit._reach_warnings(cycles)][
            :1
        ]

    def tables(self) -> list[Table]:
        options, share = self.fit.model._options, f"{100 * self._probability:g} %"
        measure = options["measure"]

        def cells(row: dict[str, Any]) -> list[str]:
            low = row["characteristic"]
            return [number(row["median"].median), number(low.median), low.interval]

        columns = ["Median", f"{share} broken", "95 % interval"]
        lives = Table(
            "Life (cycles)",
            [labelled(measure.capitalize(), options["unit"]), *columns, f"Predictive {share}"],
            [
                [f"{r[measure]:.5g}", *cells(r), number(r["design_cycles"])]
                for r in self._found["lives"]
            ],
            "The predictive life includes the uncertainty of the parameters: design with it.",
        )
        strengths = Table(
            labelled(f"Fatigue strength, as a stress {measure}", options["unit"]),
            ["Cycles", *columns],
            [[f"{row['cycles']:.4g}", *cells(row)] for row in self._found["strengths"]],
        )
        return [table for table in (lives, strengths) if table.rows]
