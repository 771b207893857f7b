"""Bhattacharya's Bridge 1-791: his tables beside ours, and two Bayesian answers beside his."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from _common import DATA, Page, codes, results_page, with_interval
from matplotlib.figure import Figure

import bayes_extremes as bx
from bayes_extremes.loads import paper, read_record
from bayes_extremes.report import plot_paper_fits

type LoadFit = bx.loads.LoadFit | bx.loads.EmpiricalLoadFit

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


def empirical_fit(theta: float) -> bx.loads.EmpiricalLoadFit:
    priors = {"theta": theta, "cox_sigma": COX.sigma, "cox_tau_hours": COX.tau_hours}
    model = bx.EmpiricalLoadModel(TABLE, **ROLES, priors=priors)
    return model.fit(seed=SEED, draws=10_000, progress=False)


def empirical(page: Page, answer: paper.PaperAnswer) -> None:
    page.heading("Table 1 from the fitted model")
    page.text(
        "`EmpiricalLoadModel` samples the whole CDF at once, here with theta 1 as in Table 1. Each "
        "cell is the paper's value, then the mean of 40,000 draws. The model also infers the rate "
        "of events, and gives the daily maximum an interval."
    )
    fit, rows = empirical_fit(1.0), []
    day = fit.maximum("1d")
    for i, row in enumerate(answer.summary()["levels"]):
        cdf, beyond = fit.draws("cdf")[:, i], day.exceedance_probability(row["level"])
        rows.append(
            [
                f"{row['level']:.0f}",
                f"{TABLE_1['beta_mean'][i]:.4f} / {cdf.mean():.4f}",
                f"{TABLE_1['beta_cov'][i]:.5f} / {cdf.std() / cdf.mean():.5f}",
                f"{TABLE_1['maximum_independent'][i]:.3f} / {1 - beyond.mean:.3f}",
                f"{1 - beyond.upper:.3f} to {1 - beyond.lower:.3f}",
            ]
        )
    page.table(["Microstrain", "Beta mean", "C.o.v.", "Daily maximum", "Its 95 % interval"], rows)


def comparison_figure(page: Page, fits: Mapping[str, LoadFit], limit: float) -> None:
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    ax, days = figure.subplots(), np.geomspace(0.2, DAYS["75 years"], 40)
    for (name, fit), colour in zip(fits.items(), ("#D55E00", "#0072B2"), strict=True):
        levels = [fit.return_level(f"{period}d") for period in days]
        lower, median, upper = np.transpose([(x.lower, x.median, x.upper) for x in levels])
        ax.fill_between(days, lower, upper, color=colour, alpha=0.18, linewidth=0)
        ax.plot(days, median, color=colour, label=name)
    modes = [LINE.scaled(period, THETA).mode for period in days]
    ax.plot(days, modes, color="black", linestyle="--", label="Paper")
    ax.axhline(limit, color="grey", linestyle=":", label="End of the record")
    ax.set(xscale="log", yscale="log", xlabel="Return period (days)", ylabel="Microstrain")
    ax.set_yticks(ticks := [100, 300, 1000, 3000, 10_000, 30_000], map(str, ticks))
    ax.set_yticks([], minor=True)
    ax.legend(frameon=False)
    page.figure(figure, "return-levels", "Return levels by three methods, with 95 % intervals")


def bayesian(page: Page, answer: paper.PaperAnswer) -> None:
    page.heading("The paper, the empirical model and the averaged tail")
    page.text(
        "The empirical model has the paper's theta and Cox process. The averaged tail is the "
        "default `LoadModel`, and the last rows are single generalised Pareto tails; those take "
        "the events as independent. The last three columns are quantiles of the largest strain in "
        "75 years. All are in microstrain."
    )
    probabilities, rows, beta = np.array([0.05, 0.5, 0.95]), [], empirical_fit(THETA)
    for name, line in {"Paper, Gumbel": LINE, "Our Frechet line": answer.frechet}.items():
        day, life = (line.scaled(DAYS[span], THETA) for span in ("1 day", "75 years"))
        levels = [f"{maximum.quantile(np.exp(-1)):.0f}" for maximum in (day, life)]
        rows.append([name, *levels, *(f"{x:,.0f}" for x in life.quantile(probabilities))])
    fits: dict[str, LoadFit] = {"Empirical model": beta}
    for threshold in (None, 85, 100, 130):
        name = f"GPD above {threshold}" if threshold else "Averaged tail"
        model = bx.LoadModel(TABLE, **ROLES, threshold=threshold)
        fits[name] = model.fit(seed=SEED, progress=False)
    for name, fit in fits.items():
        levels = [with_interval(fit.return_level(period)) for period in ("1d", "75y")]
        quantiles = fit.maximum("75y").quantile(probabilities)
        rows.append([name, *levels, *(f"{x:,.0f}" for x in quantiles)])
    page.table(["Method", "1-day level", "75-year level", "5 %", "Median", "95 %"], rows)
    comparison_figure(page, dict(list(fits.items())[:2]), beta.record_limit)
    page.text(
        "Within the record the methods agree. Beyond it their medians stay close, and what differs "
        "is the uncertainty that each admits. The paper takes its Gumbel line as exact. The "
        "empirical model draws the line's slope, but still assumes a line. The averaged tail also "
        "doubts the form: it gives one answer where single tails differ many times over, and its "
        "interval spans them."
    )
    page.text(
        "The top of that interval comes from the form above 85, where most events crowd just past "
        "the trigger and make the tail look heavy. Steel yields long before such strains, which "
        "the counts cannot know. Eleven days cannot fix a 75-year load; the paper too calls its "
        "record an illustration."
    )
    forms = fits["Averaged tail"].answer(return_period="75y").summary()["forms"]
    page.table(
        ["Form of the averaged tail", "Weight", "75-year level"],
        [
            [f["name"], f"{f['weight']:.2f}", with_interval(bx.Estimate(**f["level"]))]
            for f in forms
        ],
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
        for section in (table_1, figure_4, table_2, empirical, bayesian):
            section(page, answer)


if __name__ == "__main__":
    main()
