"""Ditlevsen's study of concrete beams: his table, estimate and figure, and two posteriors."""

import numpy as np
import pymc as pm
from _common import DATA, Page, codes, results_page, with_interval
from matplotlib.figure import Figure
from scipy import special

import bayes_extremes as bx
from bayes_extremes.strength import mean_field_maximum, moment_estimate, simulate_strengths

# From the paper, in inches and psi. Each span is three widths.
WIDTHS = np.array([6.0, 9.0, 12.0, 18.0])
OBSERVED = np.array([650.0, 592.0, 572.0, 550.0])
CORRECTED = np.array([640.0, 600.0, 575.0, 542.0])
MATERIAL = {"mu": 874.0, "sigma": 108.0, "gamma": 1.0}
BATCH_SD = 69.0
DIGITS = {"mu": 0, "sigma": 0, "gamma": 2, "batch_sd": 0}
SEED = 1
SIMULATED = 10_000


def beam(width: float, loading: str = "third-point") -> dict:
    return {"length": 3 * width, "width": width, "loading": loading}


def published_table(page: Page) -> None:
    maxima = mean_field_maximum(gamma=MATERIAL["gamma"], length=WIDTHS, width=WIDTHS)
    rows = [
        ("Paper: observed mean (psi)", OBSERVED, 0),
        ("Paper: corrected mean (psi)", CORRECTED, 0),
        ("Ours: mean at the paper's parameters", MATERIAL["mu"] - MATERIAL["sigma"] * maxima, 1),
        ("Ours: corrected mean, gamma 1", moment_estimate(WIDTHS, OBSERVED, 1).corrected_means, 1),
        ("Ours: mean field maximum f, gamma 1", maxima, 4),
    ]
    page.heading("The paper's table")
    page.text(
        "Lindner and Sprague (1955) broke square beams of four widths under third-point loading. "
        "Ditlevsen gives their mean rupture stresses; the single results are not available."
    )
    page.table(
        ["Width (in)", *(f"{width:g}" for width in WIDTHS)],
        [[name, *(f"{x:.{digits}f}" for x in values)] for name, values, digits in rows],
    )


def moments(page: Page) -> None:
    def ratios(values: np.ndarray) -> str:
        return ", ".join(f"{x:.3f}" for x in (values[2:] - values[0]) / (values[1] - values[0]))

    rows = [["Paper", *(f"{value:g}" for value in MATERIAL.values()), ""]]
    for name, means, gamma in [
        ("Observed means, gamma at the least ratios", OBSERVED, None),
        ("Observed means, gamma 1", OBSERVED, 1.0),
        ("The paper's corrected means, gamma 1", CORRECTED, 1.0),
    ]:
        found = moment_estimate(WIDTHS, means, gamma)
        cells = [f"{found.mu:.0f}", f"{found.sigma:.1f}", f"{found.gamma:.2f}"]
        rows.append([name, *cells, ratios(found.corrected_means)])
    page.heading("Its moment estimate")
    page.text(
        f"The observed ratios of equation 13 are {ratios(OBSERVED)}, too small for any gamma. So "
        "the paper takes gamma where the model's ratios are least, and corrects the means. That "
        "minimum is flat, and the paper does not state the weights of its corrections. "
        "`moment_estimate` weights them equally, so it comes near the printed values only."
    )
    page.table(["Estimate", "mu (psi)", "sigma (psi)", "gamma (1/in)", "Model's ratios"], rows)


def figure_one(page: Page) -> None:
    stress = np.linspace(300, 1000, 141)
    scores, weights = special.roots_hermitenorm(41)  # the middle node is the average batch
    right = [beam(width, name) for name in ("third-point", "centre-point") for width in WIDTHS[:2]]
    beams = [*map(beam, WIDTHS), *right]
    columns = {key: [item[key] for item in beams] for key in beams[0]}
    material = MATERIAL | {"mu": MATERIAL["mu"] + BATCH_SD * scores[:, None, None]}
    law = bx.FieldStrength.dist(**material, **columns, shape=(scores.size, stress.size, len(beams)))
    in_batch = np.exp(pm.logcdf(law, stress[:, None]).eval())
    overall = np.average(in_batch, axis=0, weights=weights)

    figure = Figure(figsize=(10, 5.2), layout="constrained")
    grid = figure.subplots(2, 4, sharex=True, sharey=True)
    for i, (ax, item) in enumerate(zip([*grid[:, :2].flat, *grid[:, 2:].flat], beams, strict=True)):
        ax.plot(stress, overall[:, i], color="#0072B2", label=f"Batch sd {BATCH_SD:g} psi")
        series = "I" if i < WIDTHS.size else "II"
        if series == "II":
            ax.plot(stress, in_batch[scores.size // 2, :, i], "--", c="#D55E00", label="Batch sd 0")
        ax.set_title(f"Series {series}: {item['width']:g} in, {item['loading']}", fontsize="medium")
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(alpha=0.25)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.supxlabel("Rupture stress (psi)", fontsize="medium")
    figure.supylabel("Probability of rupture", fontsize="medium")
    page.heading("The curves of its Figure 1")
    page.text(
        "These use the paper's parameters, and lack its data points. The centre-point curves keep "
        "a factor that the paper's equation 14 drops."
    )
    page.figure(figure, "figure-1", "Distributions of rupture stress for eight kinds of beam")


def posterior_from_means(page: Page) -> None:
    cases = {f"{count} beams a size": (count, None) for count in (5, 25, 100)}
    for median in (0.2, 5.0):
        prior = {"gamma": bx.Prior("LogNormal", mu=float(np.log(median)), sigma=0.5)}
        cases[f"25 beams, gamma's prior near {median:g}"] = (25, prior)
    fits, rows = {}, []
    for name, (count, priors) in cases.items():
        model = bx.StrengthModel(
            strength=OBSERVED, **beam(WIDTHS), count=count, law="field", priors=priors
        )
        fit = fits[name] = model.fit(seed=SEED, progress=False)
        cells = [with_interval(fit.parameters[key], DIGITS[key]) for key in MATERIAL]
        rows.append([name, *cells, with_interval(fit.predict(**beam(24)).characteristic())])
    page.heading("A posterior from the published means")
    page.text(
        "The paper gives neither counts nor standard deviations, so **the counts below are "
        "assumed**. Priors are the defaults, except that the last two rows hold gamma within a "
        "factor of about 2.7 of the value named. The beams were cast in sets of four from one mix, "
        "so the mixes shift all four means alike and cannot be seen in them. The results therefore "
        "hold for the average of the tested mixes: the last column is too high for a new mix, and "
        "is no design value."
    )
    header = ["Assumption", "mu (psi)", "sigma (psi)", "gamma (1/in)", "5 % point, 24 in (psi)"]
    page.table(header, rows)
    page.text(
        "Four means hardly fix gamma: it follows its prior, and mu follows gamma. The default "
        f"prior, `{next(iter(fits.values())).model.priors['gamma']}`, is scaled to the beams' size "
        "and happens to centre near the paper's value, so agreement with it confirms nothing."
    )
    page.checks(fits)


def recovery(page: Page) -> None:
    columns = {"strength": "rupture_psi", "length": "span_in", "width": "width_in", "batch": "mix"}
    model = bx.StrengthModel(
        DATA / "simulated_beams.csv", **columns, loading="third-point", law="field"
    )
    fit = model.fit(seed=SEED, progress=False)

    def judged(truth: float, estimate: bx.Estimate, digits: int = 0) -> list[str]:
        inside = "yes" if estimate.lower <= truth <= estimate.upper else "**no**"
        return [f"{truth:.{digits}f}", with_interval(estimate, digits), inside]

    page.heading("Recovery on simulated beams")
    page.text(
        "`simulated_beams.csv` holds 100 **simulated** beams from 25 mixes, made from Gaussian "
        "fields with the paper's parameters. They are not Lindner and Sprague's results."
    )
    truths = MATERIAL | {"batch_sd": BATCH_SD}
    page.table(
        ["Parameter", "Truth", "Posterior", "Inside"],
        [[name, *judged(x, fit.parameters[name], DIGITS[name])] for name, x in truths.items()],
    )
    rng, rows = np.random.default_rng(SEED), []
    for item in [beam(6), beam(18), beam(36), beam(6, "centre-point"), beam(9, "centre-point")]:
        # Mixes at equal steps of probability add less noise than random ones.
        shifts = BATCH_SD * special.ndtri((np.arange(SIMULATED // 50) + 0.5) / (SIMULATED // 50))
        mixes = [MATERIAL | {"mu": MATERIAL["mu"] + shift} for shift in shifts]
        truth = np.ravel([simulate_strengths(**mix, **item, size=50, seed=rng) for mix in mixes])
        found = fit.predict(**item)
        means = [f"{truth.mean():.0f}", f"{found.mean():.0f}"]
        below = f"{100 * np.mean(truth < found.quantile(0.05)):.1f} %"
        cells = [*judged(np.quantile(truth, 0.05), found.characteristic()), below]
        name = f"{item['width']:g} in, {item['loading']}"
        rows.append([name, *means, *cells, codes(found.warnings)])
    page.text(
        f"Each prediction, in psi and for a new mix, is judged against {SIMULATED:,} more beams "
        "from `simulate_strengths`, which uses no closed form. The fit saw neither the 36 in width "
        "nor centre-point loading. All rows share one data set, so their errors go together: they "
        "are not a test of coverage."
    )
    header = ["Beam", "True mean", "Predicted", "True 5 % point", "Posterior", "Inside"]
    page.table([*header, "Below the predictive 5 % point", "Warnings"], rows)
    page.checks({"Simulated beams": fit})


def main() -> None:
    with results_page("concrete", "Ditlevsen's concrete beams") as page:
        for section in (published_table, moments, figure_one, posterior_from_means, recovery):
            section(page)


if __name__ == "__main__":
    main()
