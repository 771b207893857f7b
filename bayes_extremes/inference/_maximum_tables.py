"""Predicted maxima as a sentence, as tables and as JSON."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from bayes_extremes.inference._digits import Digits, by_decimals, by_figures, percent
from bayes_extremes.inference._display import Table, labelled, sentence
from bayes_extremes.inference._estimates import Estimate
from bayes_extremes.inference._maxima import MaximumPrediction


def maximum_summary(
    prediction: MaximumPrediction, loads: Sequence[float], probabilities: Sequence[float]
) -> dict[str, Any]:
    """One life's entry in ``summary.json``."""
    return {
        "load": prediction.summary(),
        "exceedance": [
            {"load": x, "probability": prediction.exceedance_probability(x)} for x in loads
        ],
        "design_loads": [
            {"probability": p, "load": prediction.design_load(p), "level": prediction.level(p)}
            for p in probabilities
        ],
    }


def level_words(minima: bool) -> str:
    """How a sentence names a return level, up to "once in"."""
    return "the low reached" if minima else "the level exceeded"


def maximum_headline(
    level: tuple[str, Estimate] | None,
    lives: Sequence[MaximumPrediction],
    loads: Sequence[float],
    probabilities: Sequence[float],
    unit: str | None,
    *,
    minima: bool = False,
    opening: str = "",
) -> str:
    """A period's return ``level``, and the most specific question about the longest life."""
    clauses, passing = [], "falling below" if minima else "exceeding"
    life = max(lives, key=lambda each: each.life_seconds, default=None)
    probability = min(probabilities, default=0.05)
    design = life.design_load(probability) if life else None
    write = by_decimals([level[1] if level else None, design])
    if level:
        period, estimate = level
        clauses.append(
            f"{level_words(minima)} once in {period} is {write.in_words(estimate, unit)}"
        )
    if life:
        chance, load = percent(probability), write.amount(design, unit)
        if loads and not probabilities:
            asked = min(loads) if minima else max(loads)
            share = life.exceedance_probability(asked).mean
            chance = "under 0.0001 %" if share < 1e-6 else f"{100 * float(f'{share:.2g}'):g} %"
            chance = "over 99 %" if share > 0.99 else chance
            load = f"{asked:g} {unit or ''}".strip()
        clauses.append(f"the chance of {passing} {load} in {life.life_text} is {chance}")
    return sentence([opening + "; ".join(clauses)] if clauses else [], unit)


def probability_digits(estimates: Iterable[Estimate]) -> Digits:
    """For a table of predictive probabilities, which are means, and their intervals."""
    return by_figures(value for x in estimates for value in (x.mean, x.lower, x.upper))


def _spread_table(lives: Sequence[Sequence[MaximumPrediction]], conditions: str) -> Table:
    minima = lives[0][0].sign < 0
    values = [
        [
            first.mean(),
            *map(first.design_load, (0.5, 0.05, 0.01)),
            *(x.design_load(0.05) for x in rest),
        ]
        for first, *rest in lives
    ]
    write = by_decimals(value for row in values for value in row[1:3])
    rows = [[both[0].life_text, *map(write, row)] for both, row in zip(lives, values, strict=True)]
    high, higher = ("5 %", "1 %") if minima else ("95 %", "99 %")
    columns = ["Life", "Mean", "Median", high, higher, f"{high} if independent"]
    note = (
        f"The {high} value is {'reached' if minima else 'exceeded'} in one such life in twenty. "
        "These predictive values include the uncertainty of the parameters."
    )
    title = f"{'Least' if minima else 'Largest'} load in a life"
    return Table(title, columns, rows, note + conditions)


def _design_table(
    lives: Sequence[Sequence[MaximumPrediction]], probabilities: Sequence[float]
) -> Table:
    results = [
        (both[0].life_text, p, both[0].level(p), [x.design_load(p) for x in both])
        for both in lives
        for p in probabilities
    ]
    write = by_decimals(x for _, _, level, design in results for x in (level, design[0]))
    rows = [
        [life, f"{p:g}", write(first), *write.cells(level), *map(write, rest)]
        for life, p, level, (first, *rest) in results
    ]
    columns = ["Life", "Probability", "Predictive", "Estimated", "95 % interval", "If independent"]
    note = "Design with the predictive load. The estimate leaves out the parameters' uncertainty."
    return Table("Design load", columns, rows, note)


def _exceedance_table(
    lives: Sequence[Sequence[MaximumPrediction]], loads: Sequence[float]
) -> Table:
    results = [
        (both[0].life_text, load, [x.exceedance_probability(load) for x in both])
        for both in lives
        for load in loads
    ]
    write = probability_digits(x for *_, estimates in results for x in estimates)
    rows = [
        [
            life,
            f"{load:g}",
            write(first.mean),
            write.interval(first),
            *(write(x.mean) for x in rest),
        ]
        for life, load, (first, *rest) in results
    ]
    passing = "falling below" if lives[0][0].sign < 0 else "exceeding"
    columns = ["Life", "Load", "Predictive", "95 % interval", "If independent"]
    return Table(f"Probability of {passing} a load", columns, rows)


def maximum_tables(
    lives: Sequence[Sequence[MaximumPrediction]],
    loads: Sequence[float],
    probabilities: Sequence[float],
    unit: str | None,
    conditions: str = "",
) -> list[Table]:
    """Each of ``lives`` is a prediction and perhaps, second, the same under independence."""
    if not lives:
        return []
    tables = [_spread_table(lives, conditions), _design_table(lives, probabilities)]
    shown = [replace(table, title=labelled(table.title, unit)) for table in tables]
    exceedance = _exceedance_table(lives, loads)
    columns = [labelled(name, unit) if name == "Load" else name for name in exceedance.columns]
    return [
        replace(table, columns=table.columns[: len(table.rows[0])])
        for table in (*shown, replace(exceedance, columns=columns))
        if table.rows
    ]
