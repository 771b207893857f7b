"""The tables and rank plots of the calibration."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from _held_out import held_out
from _mechanisms import MECHANISMS
from _replicate import NAMES, random
from matplotlib.figure import Figure
from scipy import stats

HERE = Path(__file__).resolve().parent
BINS = 10
type Rows = list[dict[str, Any]]


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def _truth(name: str, store: Path) -> np.ndarray:
    if not (path := store / f"{name}.npy").exists():
        np.save(path, np.sort(MECHANISMS[name].truth(random(f"truth of {name}", 0))))
    return np.load(path)


def _scores(name: str, rows: Rows, store: Path) -> list[str]:
    case, truth = MECHANISMS[name], _truth(name, store)
    found = pd.DataFrame([row for row in rows if "refused" not in row])
    target, best = np.quantile(truth, [case.share, case.tail])
    below = np.searchsorted(truth, found["predictive"]) / truth.size
    unsafe = found["lower"] > target if case.tail < 0.5 else found["upper"] < target
    covered = round(100 * np.mean((found["lower"] <= target) & (target <= found["upper"])), 1)

    def loss(level: float) -> float:
        return np.mean((truth - level) * (case.tail - (truth < level)))

    return [
        f"{covered}" if 92 <= covered <= 98 else f"**{covered}**",
        f"{100 * unsafe.mean():.1f}",
        f"{np.median(found['upper'] - found['lower']) / truth.std():.2f}",
        f"{100 * np.mean(below if case.tail < 0.5 else 1 - below):.1f}",
        f"{np.mean([loss(level) for level in found['predictive']]) / loss(best):.2f}",
    ]


def _counts(rows: Rows) -> list[int]:
    unconverged = sum(row.get("converged") is False for row in rows)
    return [len(rows), sum("refused" in row for row in rows), unconverged]


def _warned(rows: Rows) -> str:
    codes = Counter(code for row in rows for code in row.get("warnings", ()))
    shares = {code: round(100 * count / len(rows)) for code, count in codes.most_common()}
    return ", ".join(f"`{code}` {share}" for code, share in shares.items() if share >= 5)


def _ranks(found: dict[str, Rows]) -> str:
    """Draw the rank plots, and give their table."""
    cases = {name: rows for name, rows in found.items() if name.startswith("prior-")}
    figure, lines = Figure(figsize=(10, 1.45 * len(cases)), layout="constrained"), []
    grid = figure.add_gridspec(len(cases), 5)
    for i, (name, rows) in enumerate(cases.items()):
        ranks, tests = pd.DataFrame([row["ranks"] for row in rows if "ranks" in row]), []
        for j, (parameter, values) in enumerate(ranks.items()):
            ax = figure.add_subplot(grid[i, j], xticks=[], xlim=(0, 1))
            counts, *_ = ax.hist(values, BINS, (0, 1), color="#0072B2")
            ax.axhspan(*stats.binom.interval(0.99, len(values), 1 / BINS), color="0.5", alpha=0.3)
            ax.set_title(f"{name.removeprefix('prior-')}: {parameter}", fontsize=9)
            ax.tick_params(labelsize=7)
            tests.append((stats.chisquare(counts).pvalue, parameter))
        inside = 100 * ((ranks > 0.025) & (ranks < 0.975)).mean()
        worst = "{:.2g} (`{}`)".format(*min(tests))
        cover = f"{inside.min():.1f} to {inside.max():.1f}"
        lines.append([name.removeprefix("prior-"), *_counts(rows), cover, worst])
    figure.savefig(HERE / "ranks.png", dpi=90)
    header = ["Model", "Runs", "Refused", "Unconverged", "Coverage, %", "Least p of uniform ranks"]
    return _table(header, lines)


def write_results(found: dict[str, Rows], store: Path) -> None:
    """Print what there is, and rewrite results.md once every case has been run."""
    scores = ["Coverage, %", "Unsafe misses, %", "Width", "Predictive passed, %", "Quantile loss"]
    own = [
        [
            case.about,
            *_counts(found[name]),
            *_scores(name, found[name], store),
            _warned(found[name]),
        ]
        for name, case in MECHANISMS.items()
        if name in found
    ]
    rivals = [
        [MECHANISMS[name].about, tool, len(theirs), *_scores(name, rows[: len(theirs)], store)]
        for name in MECHANISMS
        if name in found and (theirs := found.get(f"pyextremes-{name}"))
        for tool, rows in [("bayes-extremes", found[name]), ("pyextremes", theirs)]
    ]
    blocks = [
        "# Calibration results",
        "Written by `make calibrate`. [The manual](../docs/validation.md) explains the columns.",
        "## Simulated data from the true mechanism",
        _table(["Data", "Runs", "Refused", "Unconverged", *scores, "Warnings, % of runs"], own),
        "## The same simulated data in pyextremes",
        _table(["Data", "Tool", "Runs", *scores], rivals),
    ]
    if any(name.startswith("prior-") for name in found):
        blocks += ["## Simulated data from a prior", _ranks(found)]
        blocks += ["![The truth's rank among the draws, with a 99 % band](ranks.png)"]
    if complete := len(found) == len(NAMES):
        header = [
            "Fitted on",
            "Scored on",
            "Values",
            "Beyond the predictive median",
            "Beyond its 5 % tail",
        ]
        blocks += ["## Measured data, held out", _table(header, held_out())]
    print(text := "\n\n".join(blocks))
    if complete:
        (HERE / "results.md").write_text(text + "\n", encoding="utf-8")
