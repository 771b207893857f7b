"""The results of a load analysis."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    Estimate,
    Fit,
    MaximumPrediction,
    Table,
    by_decimals,
    labelled,
    maximum_headline,
    maximum_summary,
    maximum_tables,
)
from bayes_extremes.loads._checks import span_text
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._details import LoadDetails
from bayes_extremes.loads._future import Future
from bayes_extremes.loads._prediction import period_warnings, predict_level, predict_maximum
from bayes_extremes.loads._questions import Questions
from bayes_extremes.loads._record_checks import Suspects
from bayes_extremes.loads.record import HOURS_PER_YEAR, time_text


@dataclass(frozen=True, eq=False, repr=False)
class LoadAnswer(Answer):
    """The results of a load analysis, from `LoadFit.answer`.

    Print it, take its `summary`, or pass it to `write_report`.

    Attributes
    ----------
    fit
        The `LoadFit` behind it.
    """

    kind = "loads"
    title = "Design loads from a record"

    fit: Fit[LoadData]
    _asked: Questions
    _suspects: Suspects | None = None

    @cached_property
    def details(self) -> LoadDetails:
        """What the report draws, besides the tables.

        Returns
        -------
        object
            The report's working data. They are not public: any release may change them.
        """
        return LoadDetails(
            self.fit.model.data, self.fit.posterior_draws, self.fit.forms, self._asked
        )

    def _both[T](self, predict: Callable[[Future, float], T], years: float) -> tuple[T, T | None]:
        """Predict with clustering and, where the record can show a difference, without."""
        clustered = predict(self.details.future(), years)
        if "theta" not in self.fit.model.priors or self.fit.draws("theta").min() == 1:
            return clustered, None
        return clustered, predict(self.details.future(independent=True), years)

    @cached_property
    def _levels(self) -> list[tuple[Estimate, Estimate | None]]:
        return [self._both(predict_level, years) for years in self._asked.periods]

    def _maximum(self, future: Future, years: float) -> MaximumPrediction:
        arrivals = self.fit.model.data.arrivals
        return predict_maximum(future, years, arrivals, self.fit.posterior_draws)

    @cached_property
    def _without_suspects(self) -> tuple[list[Estimate], list[MaximumPrediction]]:
        """The return levels and each life's largest load, had the suspect values not been read."""
        if self._suspects is None:
            return [], []
        future = Future.of(self._suspects.forms, self._asked.outlook)
        levels = [predict_level(future, years) for years in self._asked.periods]
        return levels, [self._maximum(future, years) for years in self._asked.lives]

    @cached_property
    def _maxima(self) -> list[tuple[MaximumPrediction, MaximumPrediction | None]]:
        return [self._both(self._maximum, years) for years in self._asked.lives]

    @cached_property
    def _question_warnings(self) -> list[CodedWarning]:
        future = self.details.future()
        dated = [(y, w) for y in self._asked.periods for w in period_warnings(future, y)]
        dated += [(item.life_years, w) for item, _ in self._maxima for w in item.warnings]
        # One of each kind is enough: that of the longest period it applies to.
        latest = {warning.code: warning for _, warning in sorted(dated, key=lambda pair: pair[0])}
        return [*latest.values(), *self.details.sensitivity_warnings()]

    def _own_warnings(self) -> list[CodedWarning]:
        return self._question_warnings + self._sign_warnings()

    def _sign_warnings(self) -> list[CodedWarning]:
        record = self.fit.model.data.record
        if not record.minima or record.values.max() >= 0:
            return []
        lows = [x.lower for x, _ in self._levels] + [x.design_load(0.01) for x, _ in self._maxima]
        if min(lows, default=0.0) >= 0:
            return []
        message = (
            "Every value is positive, but some results reach below zero. If the quantity cannot, "
            "as a river's flow cannot, fit its logarithm instead."
        )
        return [CodedWarning("below-zero", message)]

    @cached_property
    def headline(self) -> str:
        """The longest period's return level and the longest life's design load, in one sentence."""
        asked, record = self._asked, self.fit.model.data.record
        levels = {
            years: level for years, (level, _) in zip(asked.periods, self._levels, strict=True)
        }
        season = "within the season observed" * (record.hours_per_year < HOURS_PER_YEAR)
        return maximum_headline(
            (span_text(max(levels)), levels[max(levels)]) if levels else None,
            [clustered for clustered, _ in self._maxima],
            asked.loads,
            asked.probabilities,
            record.unit,
            minima=record.minima,
            opening="".join(f"{text}, " for text in (season, self._outlook) if text),
        )

    def _optional_results(self) -> dict[str, object]:
        def levels(periods: Sequence[float], estimates: Sequence[Estimate]) -> list[object]:
            return [
                {"period_years": y, "level": x} for y, x in zip(periods, estimates, strict=True)
            ]

        results: dict[str, object] = {}
        if by_part := self.details.by_part:
            periods = self.details.part_periods
            results["by"] = [
                {"name": name, "return_levels": levels(periods, own)}
                for name, own in by_part.items()
            ]
        if self._suspects:
            record, rows = self.fit.model.data.record, self._suspects.rows.tolist()
            estimates, maxima = self._without_suspects
            results["without_suspects"] = {
                "values": [
                    {"value": record.sign * record.values[i], "place": record.row_text(i)}
                    for i in rows
                ],
                "return_levels": levels(self._asked.periods, estimates),
                "maxima": [{"life_years": x.life_years, "load": x.summary()} for x in maxima],
            }
        return results

    def _results(self) -> dict[str, Any]:
        asked, sign = self._asked, self.fit.model.data.record.sign

        about = partial(maximum_summary, loads=asked.loads, probabilities=asked.probabilities)
        return self._optional_results() | {
            "forms": [
                {
                    "name": form.name,
                    "weight": form.weight,
                    "period_years": self.details.longest,
                    "level": own.level,
                }
                for form, own in zip(self.fit.forms, self.details.by_form, strict=True)
            ],
            "return_levels": [
                {
                    "period_years": years,
                    "level": level,
                    "independent": {"level": independent or level},
                }
                for years, (level, independent) in zip(asked.periods, self._levels, strict=True)
            ],
            "maxima": [
                {
                    "life_years": item.life_years,
                    **clustered,
                    "independent": about(independent) if independent else clustered,
                }
                for item, independent in self._maxima
                for clustered in [about(item)]
            ],
            "sensitivity": [
                {
                    "threshold": sign * (item.tail.threshold or 0.0),
                    "run_length": item.tail.run_length,
                    "period_years": self.details.longest,
                    "level": item.level,
                }
                for item in self.details.by_threshold + self.details.by_run_length
            ],
        }

    @property
    def _outlook(self) -> str:
        """The conditions for which the results hold, as the start of a sentence; often none."""
        tail, outlook = self.fit.model.data.tail, self._asked.outlook.covariate

        if not tail.sequence.trends:
            start = self._asked.outlook.start_hours
            return (
                ""
                if start is None
                else f"from {time_text(tail.record, start)}".removesuffix(" 00:00:00")
            )
        if outlook is None:
            return "with the covariate varying as in the record"
        first, last = (tail.sequence.reference + end for end in outlook)
        if tail.record.covariate is None:
            start_text = time_text(tail.record, first * HOURS_PER_YEAR)
            return f"with the trend carried on from {re.sub(r' [0-9:.]{8,}$', '', start_text)}"
        if last == first:
            return f"with the covariate at {first:g}"
        return f"with the covariate going from {first:g} to {last:g}"

    def _conditions(self) -> str:
        return f" This holds {self._outlook}." * bool(self._outlook)

    def _level_table(self) -> Table:
        record, write = self.fit.model.data.record, by_decimals(x for x, _ in self._levels)
        rows = [
            [span_text(years), *write.cells(level), *([write(other.median)] if other else [])]
            for years, (level, other) in zip(self._asked.periods, self._levels, strict=True)
        ]
        columns = ["Return period", "Level", "95 % interval", "If independent"][: len(rows[0])]
        what = "block's extreme" if record.kind == "maxima" else "cluster"
        passes = "falls below" if record.minima else "exceeds"
        note = f"On average one {what} {passes} the level in each such period.{self._conditions()}"
        if "If independent" in columns:
            note += " The last column ignores that extremes cluster, and is only for comparison."
        data = self.fit.model.data
        if len(self.fit.forms) == 1 and "threshold" in data.chosen and data.tail.ordered:
            note += " The interval leaves out the choice of threshold, so it is a little narrow."
        return Table(labelled("Return levels", record.unit), columns, rows, note)

    def _part_table(self) -> Table:
        data, periods = self.fit.model.data, self.details.part_periods
        by_part = self.details.by_part
        write = by_decimals(level for levels in by_part.values() for level in levels)
        rows = [[name, *map(write.bracketed, levels)] for name, levels in by_part.items()]
        note = (
            "Each level, with its 95 % interval, is exceeded once in the period within that "
            f"{data.by} alone. All together are exceeded more often, so the whole is more severe."
        )
        columns = [str(data.by).title(), *map(span_text, periods)]
        return Table(labelled(f"Return levels by {data.by}", data.record.unit), columns, rows, note)

    def _suspect_table(self) -> Table:
        levels, maxima = self._without_suspects
        write = by_decimals([*levels, *(life.design_load(0.05) for life in maxima)])
        rows = [
            [f"Level, {span_text(years)}", write.in_words(level), write(full.median)]
            for years, level, (full, _) in zip(
                self._asked.periods, levels, self._levels, strict=True
            )
        ]
        rows += [
            [
                f"Life of {life.life_text}, exceeded with 5 %",
                *(write(x.design_load(0.05)) for x in (life, full)),
            ]
            for life, (full, _) in zip(maxima, self._maxima, strict=True)
        ]
        title = labelled("Without the suspect values", self.fit.model.data.record.unit)
        return Table(title, ["Result", "Without", "With"], rows)

    def parameter_tables(self) -> list[Table]:
        """Lay out what lies behind the results.

        Returns
        -------
        list of Table
            Each form's weight and own answer, if there are several, and then the parameters.
        """
        if len(self.fit.forms) == 1:
            return super().parameter_tables()
        write = by_decimals(own.level for own in self.details.by_form)
        rows = [
            [
                form.name,
                f"{own.tail.count:,}",
                f"{100 * form.weight:.0f} %",
                f"{own.xi.median:z.2f}",
                *write.cells(own.level),
            ]
            for form, own in zip(self.fit.forms, self.details.by_form, strict=True)
        ]
        level = labelled(
            f"Level, {span_text(self.details.longest)}", self.fit.model.data.record.unit
        )
        columns = ["Form", "Values", "Weight", "xi", level, "95 % interval"]
        return [Table("Forms averaged", columns, rows), *super().parameter_tables()]

    def tables(self) -> list[Table]:
        """Lay out the results.

        Returns
        -------
        list of Table
            The return levels and the largest load of each life, in the load's unit.
        """
        asked, unit = self._asked, self.fit.model.data.record.unit
        lives = [
            [clustered, independent] if independent else [clustered]
            for clustered, independent in self._maxima
        ]
        maxima = maximum_tables(lives, asked.loads, asked.probabilities, unit, self._conditions())
        tables = ([self._level_table()] if self._levels else []) + maxima
        tables += [self._part_table()] if self.details.by_part else []
        return tables + ([self._suspect_table()] if self._suspects else [])
