"""Fit part of a measured data set, and score the rest."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import bayes_extremes as bx

BUNDLED = Path(bx.__file__).parent / "data"
SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
QUIET: dict[str, Any] = {"seed": 1, "progress": False}


def _column(path: Path, name: str) -> np.ndarray:
    return bx.tables.numbers(bx.read_table(path), name)


def _blocks(values: np.ndarray, size: int) -> np.ndarray:
    return values[: values.size // size * size].reshape(-1, size).max(axis=1)


def _chances() -> Iterator[tuple[str, str, np.ndarray]]:
    """For each held-out value, the predictive probability of a worse one."""
    strength, length = (
        _column(BUNDLED / "carbon_fibres.csv", n) for n in ("strength_GPa", "gauge_length_mm")
    )
    short = length < 50
    fit = bx.StrengthModel(strength=strength[short], length=length[short]).fit(**QUIET)
    yield (
        "Carbon fibres of 1 to 20 mm",
        "those of 50 mm",
        fit.predict(length=50).cdf(strength[~short]),
    )
    surge = _column(BUNDLED / "newlyn_surge.csv", "surge_m")
    fit = bx.LoadModel(surge[:1168], step="15h").fit(**QUIET)
    later = 1 - fit.maximum("1095h").cdf(_blocks(surge[1168:], 73))
    yield "Newlyn surges, two years", "the 46-day maxima of the other three", later
    if not SHARED.is_dir():
        print("Skipping the data that is not shipped: ../shared/data is absent.")
        return
    for name, file in [("Port Pirie", "port_pirie.csv"), ("New York", "battery_annual_max.csv")]:
        first, rest = np.array_split(_column(SHARED / file, "2"), 2)
        year = bx.LoadModel(first, per_year=1).fit(**QUIET).maximum("1y")
        yield f"{name} sea levels, first half", "the later annual maxima", 1 - year.cdf(rest)
    first, rest = np.array_split(_column(SHARED / "wafo_sea.csv", "2"), 2)
    for transform in ("none", "hermite"):
        minute = bx.ProcessModel(first, step=0.25, transform=transform).fit(**QUIET).maximum(60)
        fitted = f"A sea record, first half, transform {transform}"
        yield fitted, "the later one-minute maxima", 1 - minute.cdf(_blocks(rest, 240))


def held_out() -> list[list[object]]:
    """Half the values should be beyond the median, and a twentieth beyond the tail."""
    with warnings.catch_warnings(action="ignore", category=bx.AnalysisWarning):
        return [
            [
                fitted,
                scored,
                p.size,
                *(f"{np.sum(p < x)} ({np.mean(p < x):.0%})" for x in (0.5, 0.05)),
            ]
            for fitted, scored, p in _chances()
        ]


def lengths_left_out() -> list[list[str]]:
    """The log score of each length of fibre from the others, by the average and by each law."""
    strength, length = (
        _column(BUNDLED / "carbon_fibres.csv", n) for n in ("strength_GPa", "gauge_length_mm")
    )
    scores, step = {}, 1e-4
    with warnings.catch_warnings(action="ignore", category=bx.AnalysisWarning):
        for out in np.unique(length):
            kept, values = length != out, strength[length == out]
            fit = bx.StrengthModel(strength=strength[kept], length=length[kept]).fit(**QUIET)
            average = fit.predict(length=out)
            scores[f"{out:g}"] = [
                np.log((each.cdf(values + step) - each.cdf(values - step)) / (2 * step)).sum()
                for each in (average, *(alone for _, alone in average.details.by_form))
            ]
    scores["All"] = np.sum(list(scores.values()), axis=0).tolist()
    return [[name, *(f"{score:.1f}" for score in row)] for name, row in scores.items()]
