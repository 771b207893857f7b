"""The results of the paper's method."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    Table,
    labelled,
    number,
    predictive_summary,
)
from bayes_extremes.loads._checks import horizon_warnings, span_text
from bayes_extremes.loads.paper._arrivals import Cox, InterarrivalTest
from bayes_extremes.loads.paper._maximum import Frechet, Gumbel
from bayes_extremes.loads.paper._steps import Dependence, Marginal, observed_hours
from bayes_extremes.loads.record import HOURS_PER_YEAR, Record, record_facts
from bayes_extremes.ops.internal import Array

type _Rows = list[dict[str, Any]]


def _rows(**columns: Any) -> _Rows:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _table(title: str, columns: list[str], rows: _Rows, note: str = "") -> Table:
    cells = [[x if isinstance(x, str) else number(x) for x in row.values()] for row in rows]
    return Table(title, columns, cells, note)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PaperAnswer(Answer):
    """From `analyse`.

    ``gumbel`` and ``frechet`` describe the largest load in ``base_hours`` under independence.
    For minima they describe the negative of the load.
    """

    kind = "loads_paper"
    title = "Largest loads by Bhattacharya's method"
    fit = None

    theta: float
    cox: Cox | None
    base_hours: float
    gumbel: Gumbel
    frechet: Frechet | None
    seed: int
    _record: Record
    _lives: tuple[float, ...]
    _periods: tuple[float, ...]
    _given: tuple[str, ...]
    _dependence: Dependence | None
    _tests: dict[float, InterarrivalTest]
    _moments: tuple[Array, Array, Array] | None
    _marginal: Marginal

    @property
    def _base_text(self) -> str:
        return span_text(self.base_hours / HOURS_PER_YEAR)

    def _bases(self, years: float) -> float:
        """How many base periods so many years hold."""
        return years * self._record.hours_per_year / self.base_hours

    def _law(self, years: float, theta: float | None = None) -> Gumbel:
        return self.gumbel.scaled(self._bases(years), theta or self.theta)

    def _frechet_median(self, years: float) -> float | None:
        if self.frechet is None:
            return None
        return float(self.frechet.scaled(self._bases(years), self.theta).quantile(0.5))

    def _load(self, law: Gumbel) -> dict[str, Any]:
        sign, flip = self._record.sign, self._record.minima
        return predictive_summary(
            sign * law.mean(), lambda p: sign * law.quantile(1 - p if flip else p)
        )

    def _assumption_warnings(self) -> list[CodedWarning]:
        found, record = [], self._record
        assumed = {"theta": "be independent", "cox": "arrive at a steady rate"}
        lacking = [name for name in assumed if name not in self._given]
        if record.kind == "counts" and lacking:
            message = (
                "Counts per level show no clusters and no changes of rate, so the events are "
                f"taken to {' and '.join(assumed[name] for name in lacking)}. Give "
                f"{' and '.join(lacking)} if you know better."
            )
            found.append(CodedWarning("no-sequence", message))
        seen = record.observations / observed_hours(record)
        if self.cox and "cox" in self._given and not 2 / 3 < self.cox.mean(1.0) / seen < 1.5:
            message = (
                f"The given cox has {number(self.cox.mean(1.0), 3)} events an hour, but the "
                f"record has {number(seen, 3)}. Check that mu is for a rate per hour."
            )
            found.append(CodedWarning("poor-fit", message))
        return found

    def _own_warnings(self) -> list[CodedWarning]:
        message = (
            "This method gives no interval, and understates the uncertainty of long lives: it "
            "takes one fitted Gumbel line as exact. For design, use the default Bayesian method."
        )
        found = [CodedWarning("no-interval", message), *self._record.warnings]
        found += self._assumption_warnings()
        asked = sorted([*self._lives, *self._periods])
        if not asked:
            return found
        if self.frechet and self.frechet.r_squared > self.gumbel.r_squared:
            message = (
                f"Frechet's law fits better than Gumbel's. Its median for {span_text(asked[-1])} "
                f"is {number(self._frechet_median(asked[-1]))}, not "
                f"{number(self._law(asked[-1]).quantile(0.5))}."
            )
            found.append(CodedWarning("poor-fit", message))
        if self._law(asked[0]).mode < self._marginal.levels[0]:
            message = (
                f"The load for {span_text(asked[0])} is milder than any level that the line was "
                "fitted to. Do not use it: ask for a longer period."
            )
            found.append(CodedWarning("below-threshold", message))
        return found + [
            CodedWarning(item.code, item.message.replace("The interval", "The answer"))
            for item in horizon_warnings(self._record, asked[-1])
        ]

    def facts(self) -> dict[str, str]:
        return record_facts(self._record) | {"seed": str(self.seed)}

    def _level_rows(self) -> _Rows:
        table = self._marginal
        return _rows(
            level=self._record.sign * table.levels,
            point_estimate=table.point,
            beta_mean=table.mean,
            beta_cov=table.cov,
            maximum_independent=table.maximum,
            maximum=table.clustered,
            maximum_theta_inside=table.theta_inside,
        )

    def _threshold_rows(self) -> _Rows:
        if (found := self._dependence) is None:
            return []
        return _rows(
            threshold=self._record.sign * found.thresholds,
            exceedance_probability=found.exceedance,
            runs=found.runs,
            blocks=found.blocks,
        )

    def _test_rows(self) -> _Rows:
        """The threshold of the test on all events is None."""
        return [
            {"threshold": self._record.sign * u if math.isfinite(u) else None, **asdict(test)}
            for u, test in self._tests.items()
        ]

    def _results(self) -> dict[str, Any]:
        record, found, moments = self._record, self._dependence, self._moments
        facts = ("kind", "minima", "observations", "exposure_years", "unit", "source", "notes")
        return {
            "seed": self.seed,
            "data": {name: getattr(record, name) for name in facts},
            "maxima": [
                {
                    "life_years": years,
                    "load": self._load(self._law(years)),
                    "sd": self.gumbel.sd(),
                    "independent": {"load": self._load(self._law(years, 1.0))},
                    "frechet_median": self._frechet_median(years),
                }
                for years in self._lives
            ],
            "return_levels": [
                {"period_years": years, "load": record.sign * self._law(years).mode}
                for years in self._periods
            ],
            "given": self._given,
            "theta": self.theta,
            "run_length": found and found.run_length,
            "scale_of_fluctuation": found and found.scale,
            "theta_fit": found and found.fit and asdict(found.fit),
            "thresholds": self._threshold_rows(),
            "interarrival_tests": self._test_rows(),
            "cox": self.cox and asdict(self.cox),
            "measure_moments": (
                _rows(hours=moments[0], mean=moments[1], variance=moments[2]) if moments else []
            ),
            "base_hours": self.base_hours,
            "levels": self._level_rows(),
            "gumbel": asdict(self.gumbel),
            "frechet": self.frechet and asdict(self.frechet),
        }

    def tables(self) -> list[Table]:
        record, sign = self._record, self._record.sign
        word, severe = ("Least", "5 %") if record.minima else ("Largest", "95 %")
        columns = ["Life", "Mean", "Sd", "Median", severe, "Mean if independent"]
        columns += ["Frechet's median"] * (self.frechet is not None)
        lives = []
        for years in self._lives:
            law = self._law(years)
            values = [sign * law.mean(), law.sd(), *sign * law.quantile([0.5, 0.95])]
            values += [sign * self._law(years, 1.0).mean(), self._frechet_median(years)]
            lives.append([span_text(years), *map(number, values)][: len(columns)])
        levels = [[span_text(y), number(sign * self._law(y).mode)] for y in self._periods]
        found = [
            Table(
                labelled(f"{word} load in a life", record.unit),
                columns,
                lives,
                f"Gumbel's law, scaled by equation 43 with theta {number(self.theta, 3)}.",
            ),
            Table(
                labelled("Return levels", record.unit),
                ["Return period", "Level"],
                levels,
                "On average one cluster passes the level in each such period.",
            ),
        ]
        return [table for table in found if table.rows]

    def _estimates(self) -> Table:
        def source(name: str, equation: str) -> str:
            unseen = self._record.kind == "counts"
            return "given" if name in self._given else "assumed" if unseen else equation

        rows = [["Extremal index theta", number(self.theta, 3), source("theta", "equation 38")]]
        if found := self._dependence:
            rows.append(["Scale of fluctuation (values)", number(found.scale, 3), "equation 17"])
            rows.append(["Run length", str(found.run_length), "the paper's r less one"])
        for name, value in asdict(self.cox).items() if self.cox else ():
            if name == "mu" or (self.cox and self.cox.sigma):
                rows.append([f"Arrivals: {name}", number(value, 3), source("cox", "40 and 41")])
        for law in (self.gumbel, self.frechet):
            for name, value in asdict(law).items() if law else ():
                label = f"{type(law).__name__}: {name.replace('_', ' ')}"
                rows.append([label, number(value), f"line for {self._base_text}"])
        note = "The line is fitted to the negative of the load." * self._record.minima
        return Table("Parameters", ["Parameter", "Value", "Source"], rows, note)

    def parameter_tables(self) -> list[Table]:
        tests = [
            row
            | {"threshold": "all events" if row["threshold"] is None else row["threshold"]}
            | {"degrees_of_freedom": str(row["degrees_of_freedom"])}
            for row in self._test_rows()
        ]
        found = [
            self._estimates(),
            _table(
                labelled("Probability of not passing each level", self._record.unit),
                ["Level", "Point", "Beta mean", "C.o.v.", "Eq. 34", "Eq. 35", "Theta inside"],
                self._level_rows(),
                f"The first three are for one load, and the last three for {self._base_text}.",
            ),
            _table(
                "Extremal index by threshold",
                ["Threshold", "Share beyond it", "Runs", "Blocks"],
                self._threshold_rows(),
                f"A block is {self._dependence.block} values." if self._dependence else "",
            ),
            _table(
                "Are the times between events exponential?",
                ["Threshold", "Chi-squared", "Degrees of freedom", "p"],
                tests,
                "A small p speaks against Poisson arrivals.",
            ),
        ]
        return [table for table in found if table.rows]
