"""The tables and rank plots of the calibration."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from _held_out import held_out, lengths_left_out
from _mechanisms import LAWS, MECHANISMS
from _priors import CASES
from _replicate import random
from _rival import RIVALLED, SETTINGS
from _tables import markdown_table, previous_rows
from _threshold_study import STUDIES
from matplotlib.figure import Figure
from scipy import stats

HERE = Path(__file__).resolve().parent
BINS = 10
OURS = "bayes-extremes"
type Rows = list[dict[str, Any]]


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


def _errors(name: str, rows: Rows, store: Path) -> list[str]:
    """The relative error of the estimated 5 % fractile, by the average and by the true law."""
    runs = pd.DataFrame([row for row in rows if "refused" not in row])
    truth = np.quantile(_truth(name, store), LAWS[name].share)
    average, alone = (100 * (runs[key] / truth - 1) for key in ("median", "true_law"))
    sizes = [f"{errors.abs().mean():.1f} ± {errors.abs().sem():.1f}" for errors in (average, alone)]
    return [LAWS[name].about, sizes[0], f"{average.mean():+.1f}", sizes[1]]


def _against_one_form(name: str, rows: Rows, store: Path) -> list[str]:
    """The simplest form's coverage of the same data sets, and the ratio of the median widths."""
    case, runs = MECHANISMS[name], pd.DataFrame([row for row in rows if "refused" not in row])
    target = np.quantile(_truth(name, store), case.share)
    lower, upper = np.transpose(runs["one_form"].tolist())
    ratio = np.median(runs["upper"] - runs["lower"]) / np.median(upper - lower)
    covered, unsafe = np.mean((lower <= target) & (target <= upper)), np.mean(lower > target)
    return [case.about, f"{100 * covered:.1f}", f"{100 * unsafe:.1f}", f"{ratio:.2f}"]


def _beside_pyextremes(name: str, runs: dict[str, Rows], store: Path) -> list[list[object]]:
    """A row for each tool, from the data sets that both were run on."""
    ours, theirs = runs.get(name, []), runs.get(f"pyextremes-{name}", [])
    both = {row["number"] for row in ours} & {row["number"] for row in theirs}
    tools = {OURS: [row for row in ours if row["number"] in both]}
    tools |= {tool: [row[tool] for row in theirs if row["number"] in both] for tool in SETTINGS}
    return [
        [MECHANISMS[name].about, tool, len(rows), *_scores(name, rows, store)]
        for tool, rows in tools.items()
        if rows
    ]


def _counts(rows: Rows) -> list[int]:
    unconverged = sum(row.get("converged") is False for row in rows)
    return [len(rows), sum("refused" in row for row in rows), unconverged]


def _warned(rows: Rows) -> str:
    codes = Counter(code for row in rows for code in row.get("warnings", ()))
    shares = {code: round(100 * count / len(rows)) for code, count in codes.most_common()}
    return ", ".join(f"`{code}` {share}" for code, share in shares.items() if share >= 5)


def _study(name: str, rows: Rows) -> list[object]:
    study, runs = STUDIES[name], pd.DataFrame([row for row in rows if "refused" not in row])
    error = np.sqrt(np.mean((runs["median"] - study.truth) ** 2))
    covered = 100 * np.mean((runs["lower"] <= study.truth) & (study.truth <= runs["upper"]))
    return [study.about, *_counts(rows), f"{error:.3g}", study.published or "", f"{covered:.1f}"]


def _ranks(found: dict[str, Rows]) -> list[list[object]]:
    """Give the rows of the table of ranks, and draw the plots if every case was run."""
    cases = {name: rows for name, rows in found.items() if name in CASES}
    if not cases:
        return []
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
    if len(cases) == len(CASES):
        figure.savefig(HERE / "ranks.png", dpi=90)
    return lines


def write_results(found: dict[str, Rows], store: Path) -> None:
    """Rewrite results.md. A case that has not been run here keeps the row that it has there."""
    page = HERE / "results.md"
    before = page.read_text(encoding="utf-8")
    scores = ["Coverage, %", "Unsafe misses, %", "Width", "Predictive passed, %", "Quantile loss"]
    runs = ["Runs", "Refused", "Unconverged"]

    def section(
        title: str,
        header: list[str],
        keys: Sequence[tuple[str, ...]],
        new: Sequence[Sequence[object]],
    ) -> str:
        """A table with a row for each of ``keys``, which are its first cells."""
        rows = {tuple(row[: len(keys[0])]): row for row in [*previous_rows(before, title), *new]}
        return f"## {title}\n\n" + markdown_table(
            header, [rows[key] for key in keys if key in rows]
        )

    ours = {name: case.about for name, case in MECHANISMS.items() if name in found}
    own = [
        [about, *_counts(found[name]), *_scores(name, found[name], store), _warned(found[name])]
        for name, about in ours.items()
    ]
    blocks = [
        "# Calibration results",
        "Written by `make calibrate`. [The manual](../docs/validation.md) explains the columns.",
        section(
            "Simulated data from the true mechanism",
            ["Data", *runs, *scores, "Warnings, % of runs"],
            [(case.about,) for case in MECHANISMS.values()],
            own,
        ),
        section(
            "Error of the averaged 5 % strength under each true law",
            ["Data", "Mean absolute error, %", "Bias, %", "Error of the true law alone, %"],
            [(case.about,) for case in LAWS.values()],
            [_errors(name, found[name], store) for name in LAWS if name in found],
        ),
        section(
            "The same fatigue tests under the lognormal line alone",
            ["Data", "Coverage, %", "Unsafe misses, %", "The average's width over the line's"],
            [(case.about,) for case in MECHANISMS.values() if case.one_form],
            [_against_one_form(k, found[k], store) for k in ours if MECHANISMS[k].one_form],
        ),
        section(
            "The same simulated data in pyextremes",
            ["Data", "Tool", "Runs", *scores],
            [(MECHANISMS[name].about, tool) for name in RIVALLED for tool in (OURS, *SETTINGS)],
            [row for name in RIVALLED for row in _beside_pyextremes(name, found, store)],
        ),
        section(
            "Simulated data of Murphy, Tawn and Varty",
            ["Data", *runs, "Root mean square error", "That of their method", "Coverage, %"],
            [(study.about,) for study in STUDIES.values()],
            [_study(name, found[name]) for name in STUDIES if name in found],
        ),
        section(
            "Simulated data from a prior",
            ["Model", *runs, "Coverage, %", "Least p of uniform ranks"],
            [(name.removeprefix("prior-"),) for name in CASES],
            _ranks(found),
        ),
        "![The truth's rank among the draws, with a 99 % band](ranks.png)",
        "## Measured data, held out",
        markdown_table(
            [
                "Fitted on",
                "Scored on",
                "Values",
                "Beyond the predictive median",
                "Beyond its 5 % tail",
            ],
            held_out(),
        ),
        "## Carbon fibres, each length left out",
        "The log predictive density of the fibres left out, in GPa. Higher is better.",
        markdown_table(
            ["Length, mm", "Average", "Normal field", "Lognormal field", "Weibull"],
            lengths_left_out(),
        ),
    ]
    print(text := "\n\n".join(blocks))
    page.write_text(text + "\n", encoding="utf-8")
