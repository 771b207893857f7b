"""The results of a load analysis by the Beta-updated CDF."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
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
    probability_digits,
)
from bayes_extremes.loads._checks import span_text
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._questions import Questions
from bayes_extremes.loads.empirical._prediction import EmpiricalPosterior


def _probability_column(estimates: Sequence[Estimate]) -> list[str]:
    write = probability_digits(estimates)
    return [f"{write(x.mean)} ({write.interval(x)})" for x in estimates]


@dataclass(frozen=True, eq=False, repr=False)
class EmpiricalLoadAnswer(Answer):
    """The results of the Beta-updated CDF, from `EmpiricalLoadFit.answer`.

    Print it, take its `summary`, or pass it to `write_report`.

    Attributes
    ----------
    fit
        The `EmpiricalLoadFit` behind it.
    """

    kind = "loads_empirical"
    title = "Loads from a record's own distribution"

    fit: Fit[LoadData]
    _posterior: EmpiricalPosterior
    _asked: Questions

    @property
    def details(self) -> tuple[EmpiricalPosterior, Questions]:
        """What the report draws, besides the tables.

        Returns
        -------
        object
            The report's working data. They are not public: any release may change them.
        """
        return self._posterior, self._asked

    @cached_property
    def _maxima(self) -> list[MaximumPrediction]:
        return [self._posterior.maximum(years) for years in self._asked.lives]

    @cached_property
    def _question_warnings(self) -> list[CodedWarning]:
        posterior, asked, sign = self._posterior, self._asked, self.fit.model.data.record.sign
        dated = [(y, w) for y in asked.periods for w in posterior.warnings(y, life=False)]
        dated += [(life.life_years, w) for life in self._maxima for w in life.warnings]
        loads = [*asked.loads]
        for life in self._maxima:
            for p in asked.probabilities:
                loads += [life.design_load(p), life.level(p).lower, life.level(p).upper]
        if any(sign * load > sign * posterior.limit for load in loads):
            dated.append((0.0, posterior.continuation_warning("a load asked for lies beyond that")))
        # One of each kind is enough: that of the longest period it applies to.
        return list({w.code: w for _, w in sorted(dated, key=lambda pair: pair[0])}.values())

    def _own_warnings(self) -> list[CodedWarning]:
        return self._question_warnings

    @property
    def headline(self) -> str:
        """The longest period's return level and the longest life's design load, in one sentence."""
        asked, record = self._asked, self.fit.model.data.record
        years = max(asked.periods, default=None)
        return maximum_headline(
            (span_text(years), self._posterior.level(years)) if years else None,
            self._maxima,
            asked.loads,
            asked.probabilities,
            record.unit,
            minima=record.minima,
        )

    def _results(self) -> dict[str, Any]:
        posterior, asked = self._posterior, self._asked
        levels = (self.fit.model.data.record.sign * posterior.classes.levels).tolist()
        return {
            "continuation": {"name": "Gumbel line", "beyond": posterior.limit},
            "levels": [
                {
                    "level": level,
                    "loads_beyond": int(posterior.classes.beyond[i]),
                    "cdf": Estimate.from_draws(posterior.draws["cdf"][:, i]),
                }
                for i, level in enumerate(levels)
            ],
            "return_levels": [
                {
                    "period_years": years,
                    "level": posterior.level(years),
                    "beyond_record": posterior.beyond_record(years, life=False),
                }
                for years in asked.periods
            ],
            "maxima": [
                {
                    "life_years": life.life_years,
                    **maximum_summary(life, asked.loads, asked.probabilities),
                    "beyond_record": life.exceedance_probability(posterior.limit).mean,
                    "levels": [
                        {"load": level, "probability": life.exceedance_probability(level)}
                        for level in levels
                    ],
                }
                for life in self._maxima
            ],
        }

    def _record_table(self) -> Table:
        record, classes = self.fit.model.data.record, self._posterior.classes
        shown = classes.on_line
        levels = (record.sign * classes.levels[shown]).tolist()
        survival = self._posterior.draws["survival"].T[shown]
        cells = [
            [f"{level:g}" for level in levels],
            [f"{beyond:,.0f}" for beyond in classes.beyond[shown]],
            _probability_column([Estimate.from_draws(draws) for draws in survival]),
            *(
                _probability_column([life.exceedance_probability(level) for level in levels])
                for life in self._maxima
            ),
        ]
        rows = [list(row) for row in zip(*cells, strict=True)]
        columns = [labelled("Level", record.unit), "Loads beyond", "One load"]
        columns += [f"Life of {life.life_text}" for life in self._maxima]
        note = "Predictive probabilities, with 95 % intervals. They assume no tail."
        return Table("Probability of exceeding the record's levels", columns, rows, note)

    def _level_table(self) -> Table:
        posterior, rows = self._posterior, []
        levels = [posterior.level(years) for years in self._asked.periods]
        write = by_decimals(levels)
        for years, level in zip(self._asked.periods, levels, strict=True):
            chance = posterior.beyond_record(years, life=False)
            source = "record" if chance < 0.025 else "both" if chance < 0.5 else "Gumbel line"
            rows.append([span_text(years), *write.cells(level), source])
        title = labelled("Return levels", self.fit.model.data.record.unit)
        note = "On average one cluster exceeds the level in each such period."
        return Table(title, ["Return period", "Level", "95 % interval", "Rests on"], rows, note)

    def tables(self) -> list[Table]:
        """Lay out the results.

        Returns
        -------
        list of Table
            What the record itself shows, then the return levels and the largest load of each
            life. Their notes say where the Gumbel line takes over.
        """
        asked, unit = self._asked, self.fit.model.data.record.unit
        lives = [[life] for life in self._maxima]
        tables = [self._level_table()] if asked.periods else []
        tables += maximum_tables(lives, asked.loads, asked.probabilities, unit)
        label = f"Beyond {self._posterior.limit:g}, loads rest on the Gumbel line."
        noted = [replace(table, note=f"{table.note} {label}".strip()) for table in tables]
        return [self._record_table(), *noted]
