"""Predicted maxima as tables and as JSON."""

from collections.abc import Sequence
from typing import Any

from bayes_extremes.inference._display import Table, labelled
from bayes_extremes.inference._estimates import number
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


def maximum_tables(
    lives: Sequence[Sequence[MaximumPrediction]],
    loads: Sequence[float],
    probabilities: Sequence[float],
    unit: str | None,
    conditions: str = "",
) -> list[Table]:
    """Each of ``lives`` is a prediction and perhaps, second, the same under independence."""
    word, side = ("Least", 0.0) if lives and lives[0][0].sign < 0 else ("Largest", 1.0)
    severe = [abs(side - p) for p in (0.05, 0.01)]
    spread, design, exceeded = [], [], []
    for both in lives:
        prediction, life = both[0], both[0].life_text
        values = [
            prediction.mean(),
            *prediction.quantile([0.5, *severe]),
            *(x.design_load(0.05) for x in both[1:]),
        ]
        spread.append([life, *map(number, values)])
        for p in probabilities:
            first, *rest = (number(x.design_load(p)) for x in both)
            design.append([life, f"{p:g}", first, str(prediction.level(p)), *rest])
        for load in loads:
            estimate, *others = (x.exceedance_probability(load) for x in both)
            interval = f"{number(estimate.lower, 2)} to {number(estimate.upper, 2)}"
            cells = [number(estimate.mean, 2), interval, *(number(x.mean, 2) for x in others)]
            exceeded.append([life, f"{load:g}", *cells])
    high, higher = (f"{100 * p:.0f} %" for p in severe)
    note = "These predictive values include the uncertainty of the parameters."
    note += conditions
    candidates = [
        (
            f"{word} load in a life",
            ["Mean", "Median", high, higher, f"{high} if independent"],
            spread,
            note,
        ),
        ("Design load", ["Probability", "Predictive", "Level", "If independent"], design, ""),
        (
            "Probability of passing a load",
            ["Load", "Predictive", "95 % interval", "If independent"],
            exceeded,
            "",
        ),
    ]
    return [
        Table(labelled(title, unit), ["Life", *columns][: len(rows[0])], rows, text)
        for title, columns, rows, text in candidates
        if rows
    ]
