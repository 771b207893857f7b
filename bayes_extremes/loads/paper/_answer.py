"""The results of the paper's method."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    Digits,
    Estimate,
    Table,
    by_decimals,
    labelled,
    level_words,
    number,
    predictive_summary,
    sentence,
)
from bayes_extremes.loads._checks import horizon_warnings, span_text
from bayes_extremes.loads.paper._arrivals import Cox
from bayes_extremes.loads.paper._details import PaperDetails
from bayes_extremes.loads.paper._maximum import Frechet, Gumbel
from bayes_extremes.loads.paper._steps import observed_hours
from bayes_extremes.loads.record import record_facts
from bayes_extremes.ops.internal import Array

type _Cell = str | float | None
type _Rows = list[dict[str, _Cell]]


def _rows(**columns: Array) -> _Rows:
    """Named columns as a list of rows."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _table(
    title: str, columns: list[str], rows: _Rows, note: str = "", *, fine: bool = False
) -> Table:
    """Each column's numbers share their decimal places, and ``fine`` probabilities get four."""
    styles = {
        key: by_decimals(
            [x for row in rows if not isinstance(x := row[key], str)],
            3 + (fine and key not in ("level", "beta_cov")),
        )
        for key in (rows[0] if rows else ())
    }
    cells = [[x if isinstance(x, str) else styles[k](x) for k, x in row.items()] for row in rows]
    return Table(title, columns, cells, note)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PaperAnswer(Answer):
    """The results of Bhattacharya's method, from `analyse`.

    Print it, take its `summary`, or pass it to `write_report`.

    Attributes
    ----------
    theta
        The extremal index, estimated or given.
    cox
        The arrivals of the loads; None for a regular series.
    base_hours
        The base period in hours: a day, unless the record is sparse or short.
    gumbel, frechet
        The distributions fitted to the largest load of the base period under independence. For
        minima they describe the negative of the load. ``frechet`` is None for minima, and unless
        every level is positive.
    seed
        The seed that repeats the analysis.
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
    _details: PaperDetails

    @property
    def details(self) -> PaperDetails:
        """What the report draws, besides the tables.

        Returns
        -------
        object
            The report's working data. They are not public: any release may change them.
        """
        return self._details

    def _base_periods(self, years: float) -> float:
        """How many base periods so many years hold."""
        return years * self.details.record.hours_per_year / self.base_hours

    def _gumbel_for(self, years: float, theta: float | None = None) -> Gumbel:
        """The distribution of the largest load in so many years, by equation 43."""
        return self.gumbel.scaled(self._base_periods(years), theta or self.theta)

    def _frechet_median(self, years: float) -> float | None:
        if self.frechet is None:
            return None
        return float(self.frechet.scaled(self._base_periods(years), self.theta).quantile(0.5))

    def _load_summary(self, gumbel: Gumbel) -> Mapping[str, object]:
        sign, flip = self.details.record.sign, self.details.record.minima
        return predictive_summary(
            sign * gumbel.mean(), lambda p: sign * gumbel.quantile(1 - p if flip else p)
        )

    def _assumption_warnings(self) -> list[CodedWarning]:
        warnings, record = [], self.details.record
        assumed = {"theta": "be independent", "cox": "arrive at a steady rate"}
        lacking = [name for name in assumed if name not in self.details.given]
        if record.kind == "counts" and lacking:
            message = (
                "Counts per level show no clusters and no changes of rate, so the events are "
                f"taken to {' and '.join(assumed[name] for name in lacking)}. Give "
                f"{' and '.join(lacking)} if you know better."
            )
            warnings.append(CodedWarning("no-sequence", message))
        observed_rate = record.observations / observed_hours(record)
        if (
            self.cox
            and "cox" in self.details.given
            and not 2 / 3 < self.cox.mean(1.0) / observed_rate < 1.5
        ):
            message = (
                f"The given cox has {number(self.cox.mean(1.0), 3)} events an hour, but the "
                f"record has {number(observed_rate, 3)}. Check that mu is for a rate per hour."
            )
            warnings.append(CodedWarning("poor-fit", message))
        return warnings

    def _own_warnings(self) -> list[CodedWarning]:
        message = (
            "This method gives no interval, and understates the uncertainty of long lives: it "
            "takes one fitted Gumbel line as exact. For design, use the default Bayesian method."
        )
        warnings = [CodedWarning("no-interval", message), *self.details.record.warnings]
        warnings += self._assumption_warnings()
        asked = sorted([*self.details.lives, *self.details.periods])
        if not asked:
            return warnings
        if self.frechet and self.frechet.r_squared > self.gumbel.r_squared:
            message = (
                f"Frechet's law fits better than Gumbel's. Its median for {span_text(asked[-1])} "
                f"is {self._digits(self._frechet_median(asked[-1]))}, not "
                f"{self._digits(self._gumbel_for(asked[-1]).quantile(0.5))}. Use the default "
                "Bayesian method, which lets the tail be that heavy."
            )
            warnings.append(CodedWarning("poor-fit", message))
        if self._gumbel_for(asked[0]).mode < self.details.marginal.levels[0]:
            message = (
                f"The load for {span_text(asked[0])} is milder than any level that the line was "
                "fitted to. Do not use it: ask for a longer period."
            )
            warnings.append(CodedWarning("below-threshold", message))
        return warnings + [
            CodedWarning(warning.code, warning.message.replace("The interval", "The answer"))
            for warning in horizon_warnings(self.details.record, asked[-1])
        ]

    @property
    def headline(self) -> str:
        """The longest period's return level and the longest life's load, in one sentence."""
        record, clauses = self.details.record, []
        if years := max(self.details.periods, default=None):
            level = record.sign * self._gumbel_for(years).mode
            clauses.append(
                f"{level_words(record.minima)} once in "
                f"{span_text(years)} is {self._digits.amount(level, record.unit)}"
            )
        if years := max(self.details.lives, default=None):
            load = record.sign * float(self._gumbel_for(years).quantile(0.95))
            clauses.append(
                f"the chance of {'falling below' if record.minima else 'exceeding'} "
                f"{self._digits.amount(load, record.unit)} in {span_text(years)} is 5 %"
            )
        return sentence(clauses, record.unit)

    @property
    def _digits(self) -> Digits:
        """For the loads, with enough places to show their scatter."""
        asked, sd = (*self.details.lives, *self.details.periods), self.gumbel.sd()
        modes = [self._gumbel_for(years).mode for years in asked]
        return by_decimals(Estimate(x, sd, x, x - 2 * sd, x + 2 * sd) for x in modes)

    def facts(self) -> dict[str, str]:
        """Describe the record in words.

        Returns
        -------
        dict
            A line of text for each label.
        """
        return record_facts(self.details.record) | {"seed": str(self.seed)}

    def _level_rows(self) -> _Rows:
        table = self.details.marginal
        return _rows(
            level=self.details.record.sign * table.levels,
            point_estimate=table.point,
            beta_mean=table.mean,
            beta_cov=table.cov,
            maximum_independent=table.maximum,
            maximum=table.clustered,
            maximum_theta_inside=table.theta_inside,
        )

    def _threshold_rows(self) -> _Rows:
        if (dependence := self.details.dependence) is None:
            return []
        return _rows(
            threshold=self.details.record.sign * dependence.thresholds,
            exceedance_probability=dependence.exceedance,
            runs=dependence.runs,
            blocks=dependence.blocks,
        )

    def _test_rows(self) -> _Rows:
        """The threshold of the test on all events is None."""
        return [
            {
                "threshold": self.details.record.sign * u if math.isfinite(u) else None,
                **asdict(test),
            }
            for u, test in self.details.tests.items()
        ]

    def _results(self) -> dict[str, Any]:
        record, dependence, moments = (
            self.details.record,
            self.details.dependence,
            self.details.moments,
        )
        facts = ("kind", "minima", "observations", "exposure_years", "unit", "source", "notes")
        return {
            "seed": self.seed,
            "data": {name: getattr(record, name) for name in facts},
            "maxima": [
                {
                    "life_years": years,
                    "load": self._load_summary(self._gumbel_for(years)),
                    "sd": self.gumbel.sd(),
                    "independent": {"load": self._load_summary(self._gumbel_for(years, 1.0))},
                    "frechet_median": self._frechet_median(years),
                }
                for years in self.details.lives
            ],
            "return_levels": [
                {"period_years": years, "load": record.sign * self._gumbel_for(years).mode}
                for years in self.details.periods
            ],
            "given": self.details.given,
            "theta": self.theta,
            "run_length": dependence and dependence.run_length,
            "scale_of_fluctuation": dependence and dependence.scale,
            "theta_fit": dependence and dependence.fit and asdict(dependence.fit),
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
        """Lay out what was asked for.

        Returns
        -------
        list of Table
            The largest load of each life and the return levels, in the load's unit.
        """
        record, sign = self.details.record, self.details.record.sign
        word, severe = ("Least", "5 %") if record.minima else ("Largest", "95 %")
        columns = ["Life", "Mean", "Sd", "Median", severe, "Mean if independent"]
        columns += ["Frechet's median"] * (self.frechet is not None)
        lives = []
        for years in self.details.lives:
            gumbel = self._gumbel_for(years)
            values = [sign * gumbel.mean(), gumbel.sd(), *sign * gumbel.quantile([0.5, 0.95])]
            values += [sign * self._gumbel_for(years, 1.0).mean(), self._frechet_median(years)]
            lives.append([span_text(years), *map(self._digits, values)][: len(columns)])
        levels = [
            [span_text(y), self._digits(sign * self._gumbel_for(y).mode)]
            for y in self.details.periods
        ]
        tables = [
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
                "On average one cluster goes beyond the level in each such period.",
            ),
        ]
        return [table for table in tables if table.rows]

    def _estimates(self) -> Table:
        def source(name: str, equation: str) -> str:
            unseen = self.details.record.kind == "counts"
            return "given" if name in self.details.given else "assumed" if unseen else equation

        rows = [["Extremal index theta", number(self.theta, 3), source("theta", "equation 38")]]
        if dependence := self.details.dependence:
            rows.append(
                ["Scale of fluctuation (values)", number(dependence.scale, 3), "equation 17"]
            )
            rows.append(["Run length", str(dependence.run_length), "the paper's r less one"])
        for name, value in asdict(self.cox).items() if self.cox else ():
            if name == "mu" or (self.cox and self.cox.sigma):
                rows.append([f"Arrivals: {name}", number(value, 3), source("cox", "40 and 41")])
        for distribution in (self.gumbel, self.frechet):
            for name, value in asdict(distribution).items() if distribution else ():
                label = f"{type(distribution).__name__}: {name.replace('_', ' ')}"
                rows.append([label, number(value), f"line for {self.details.base_text}"])
        note = "The line is fitted to the negative of the load." * self.details.record.minima
        return Table("Parameters", ["Parameter", "Value", "Source"], rows, note)

    def parameter_tables(self) -> list[Table]:
        """Lay out the steps of the method.

        Returns
        -------
        list of Table
            The estimates, the paper's Table 1, the extremal index by threshold, and the tests of
            Poisson arrivals.
        """
        tests = [
            row
            | {"threshold": "all events" if row["threshold"] is None else row["threshold"]}
            | {"degrees_of_freedom": str(row["degrees_of_freedom"])}
            for row in self._test_rows()
        ]
        tables = [
            self._estimates(),
            _table(
                labelled("Probability of staying within each level", self.details.record.unit),
                ["Level", "Point", "Beta mean", "C.o.v.", "Eq. 34", "Eq. 35", "Theta inside"],
                self._level_rows(),
                f"The first three are for one load, and the last three for "
                f"{self.details.base_text}.",
                fine=True,
            ),
            _table(
                "Extremal index by threshold",
                ["Threshold", "Share beyond it", "Runs", "Blocks"],
                self._threshold_rows(),
                f"A block is {self.details.dependence.block} values."
                if self.details.dependence
                else "",
            ),
            _table(
                "Are the times between events exponential?",
                ["Threshold", "Chi-squared", "Degrees of freedom", "p"],
                tests,
                "A small p speaks against Poisson arrivals.",
            ),
        ]
        return [table for table in tables if table.rows]
