"""Bhattacharya's Bridge 1-791: his tables beside ours, and the Bayesian answer beside his."""

import numpy as np
import pandas as pd
from _common import DATA, Page, codes, results_page, with_interval
from matplotlib.figure import Figure

import bayes_extremes as bx
from bayes_extremes.loads import paper, read_record
from bayes_extremes.report import plot_paper_fits

TABLE = DATA / "bridge_1_791_counts.csv"
ROLES = {
    "value": "level_microstrain",
    "count": "events_at_or_below",
    "cumulative": True,
    "duration": "11d",
}
SEED = 1

# As printed in the paper.
THETA, COX, LINE = 0.93, paper.Cox(0.53, 0.56, 19.4), paper.Gumbel(0.0260, 157.4)
TABLE_1 = {
    "point_estimate": [0.8202, 0.9157, 0.9476, 0.9644, 0.9738, 0.9850, 0.9888, 0.9944, 0.9981],
    "beta_mean": [0.8209, 0.9160, 0.9478, 0.9646, 0.9739, 0.9851, 0.9888, 0.9944, 0.9981],
    "beta_cov": [0.02016, 0.01306, 0.01013, 0.00827, 0.00707, 0.00531, 0.00459, 0.00324, 0.00187],
    "maximum_independent": [
        0.00823, 0.06200, 0.14751, 0.24984, 0.35286, 0.53316, 0.61584, 0.78115, 0.92133,
    ],
}  # fmt: skip
DAYS = {"1 day": 1, "1 year": 365.25} | {f"{n} years": 365.25 * n for n in (2, 10, 50, 75)}
MEANS = {
    1.0: [178.0, 407.7, 434.5, 496.6, 558.7, 574.4],
    0.93: [177.0, 404.1, 430.8, 492.8, 554.7, 570.3],
    0.75: [168.7, 395.9, 422.6, 484.6, 546.6, 562.2],
    0.5: [153.3, 380.1, 406.7, 468.6, 530.5, 546.1],
}
COVS = {
    1.0: [0.275, 0.121, 0.114, 0.0997, 0.0886, 0.0862],
    0.93: [0.279, 0.122, 0.115, 0.100, 0.0890, 0.0866],
    0.75: [0.293, 0.125, 0.117, 0.102, 0.0904, 0.0879],
    0.5: [0.322, 0.130, 0.121, 0.105, 0.0930, 0.0903],
}


def table_1(page: Page, answer: paper.PaperAnswer) -> None:
    ours = pd.DataFrame(answer.summary()["levels"])
    page.heading("Table 1")
    page.text("Each cell is the paper's value, then ours. Both simulate the last column.")
    rows = [
        [f"{level:.0f}"]
        + [
            f"{printed[i]:.{digits}f} / {ours[name][i]:.{digits}f}"
            for (name, printed), digits in zip(TABLE_1.items(), (4, 4, 5, 3), strict=True)
        ]
        for i, level in enumerate(ours["level"])
    ]
    page.table(["Microstrain", "Point estimate", "Beta mean", "C.o.v.", "Daily maximum"], rows)


def figure_4(page: Page, answer: paper.PaperAnswer) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    plot_paper_fits(answer, figure.subplots(1, 2))
    page.heading("Figure 4")
    page.figure(figure, "figure-4", "The daily maximum on Gumbel and Frechet paper")
    levels = [row["level"] for row in answer.summary()["levels"]]
    lines = {
        "As printed": LINE,
        "Through the printed column": paper.fit_gumbel(levels, TABLE_1["maximum_independent"]),
        "Through our column": answer.gumbel,
    }
    rows = [[name, f"{line.alpha:.4f}", f"{line.mode:.1f}"] for name, line in lines.items()]
    page.table(["Gumbel line", "alpha", "Mode"], rows)


def table_2(page: Page, answer: paper.PaperAnswer) -> None:
    page.heading("Table 2")
    page.text(
        "The mean and c.o.v. of the largest strain: as printed, by equation 43 from the printed "
        "line, and from our own line."
    )
    rows = []
    for theta in MEANS:
        for (life, days), mean, cov in zip(DAYS.items(), MEANS[theta], COVS[theta], strict=True):
            laws = (line.scaled(days, theta) for line in (LINE, answer.gumbel))
            cells = [f"{law.mean():.1f}, {law.sd() / law.mean():.4f}" for law in laws]
            rows.append([theta, life, f"{mean:.1f}, {cov:#.3g}", *cells])
    page.table(["theta", "Life", "Printed", "From the printed line", "From our line"], rows)


def bayesian(page: Page, answer: paper.PaperAnswer) -> None:
    page.heading("The Bayesian answer beside the paper's")
    page.text(
        "A generalised Pareto tail is fitted to the same counts above three thresholds. Counts "
        "show no clusters, so these fits take the events as independent. The last three columns "
        "are quantiles of the largest strain in 75 years, in microstrain."
    )
    probabilities, rows, fits = np.array([0.05, 0.5, 0.95]), [], {}
    for name, line in {"Paper, Gumbel": LINE, "Our Frechet line": answer.frechet}.items():
        law = line.scaled(DAYS["75 years"], THETA)
        level = f"{law.quantile(np.exp(-1)):.0f}"
        rows.append([name, "", level, *(f"{x:,.0f}" for x in law.quantile(probabilities))])
    for threshold in (85, 100, 130):
        name = f"Above {threshold}"
        fit = fits[name] = bx.LoadModel(TABLE, **ROLES, threshold=threshold).fit(
            seed=SEED, progress=False
        )
        estimates = with_interval(fit.parameters["xi"], 2), with_interval(fit.return_level("75y"))
        quantiles = fit.maximum("75y").quantile(probabilities)
        rows.append([name, *estimates, *(f"{x:,.0f}" for x in quantiles)])
    page.table(["Method", "xi", "75-year level", "5 %", "Median", "95 %"], rows)
    page.text(
        "The paper's narrow spread comes from taking the Gumbel line as exact. Once the shape of "
        "the tail is estimated, the answer depends on the threshold and its interval is wide. "
        "Eleven days cannot fix a 75-year load; the paper too calls its record an illustration."
    )
    page.table(
        ["Fit", "Sampling", "Warnings for 75 years"],
        [[name, f.diagnostics, codes(f.answer(life=["75y"]).warnings)] for name, f in fits.items()],
    )


def main() -> None:
    with results_page("bridge", "Bridge 1-791") as page:
        page.text(
            "The record is 533 peak strains from 11 days. Only their counts at nine levels are "
            "published, so theta and the Cox process are the paper's own estimates."
        )
        answer = paper.analyse(read_record(TABLE, **ROLES), theta=THETA, cox=COX, seed=SEED)
        for section in (table_1, figure_4, table_2, bayesian):
            section(page, answer)


if __name__ == "__main__":
    main()
