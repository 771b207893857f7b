"""Two field laws and Weibull's on Bader and Priest's carbon fibres."""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
from _common import DATA, Page, codes, results_page, with_interval
from matplotlib.figure import Figure
from scipy import optimize, stats

import bayes_extremes as bx
from bayes_extremes.report import plot_size_effect
from bayes_extremes.strength import StrengthFit

LENGTHS = (50, 300, 1000, 10_000)  # mm
SEED = 1


def field_likelihood(strength: np.ndarray, length: np.ndarray, marginal: str):
    """The log-likelihood as a function of mu, sigma and gamma."""
    point = pt.dvector()
    named = {"mu": point[0], "sigma": point[1], "gamma": point[2]}
    law = bx.FieldStrength.dist(**named, length=length, marginal=marginal)
    return pm.compile([point], pm.logp(law, strength).sum())


def parameters(page: Page, fits: dict[str, StrengthFit], fibres: pd.DataFrame) -> None:
    strength, length = (fibres[key].to_numpy(float) for key in ("strength_GPa", "gauge_length_mm"))

    def weibull(point: np.ndarray) -> float:
        shape, scale = point
        return stats.weibull_min.logpdf(strength, shape, scale=scale / length ** (1 / shape)).sum()

    field = ("mu", "sigma", "gamma")
    laws = {
        "Normal field": (field, field_likelihood(strength, length, "normal")),
        "Lognormal field": (field, field_likelihood(strength, length, "lognormal")),
        "Weibull": (("shape", "unit_scale"), weibull),
    }
    rows = []
    for name, (keys, likelihood) in laws.items():
        estimates = [fits[name].parameters[key] for key in keys]
        best = optimize.minimize(
            lambda logs, f=likelihood: -float(f(np.exp(logs))),
            np.log([item.median for item in estimates]),
            method="Nelder-Mead",
            options={"xatol": 1e-7, "fatol": 1e-9, "maxiter": 5000},
        )
        if not best.success:
            raise RuntimeError(f"{name}: {best.message}")
        for key, item, value in zip(keys, estimates, np.exp(best.x), strict=True):
            law, top = (name, f"{-best.fun:.2f}") if key == keys[0] else ("", "")
            rows.append([law, key, with_interval(item, 3), f"{value:.3f}", top])
    page.heading("Parameters")
    page.text(
        "Units are GPa and mm. The lognormal field's mu and sigma belong to log strength, and "
        "`unit_scale` is Weibull's scale at 1 mm."
    )
    page.table(["Law", "Parameter", "Posterior", "Maximum likelihood", "Log-likelihood"], rows)
    page.checks(fits)


def comparison(page: Page, fits: dict[str, StrengthFit]) -> None:
    page.heading("Leave-one-out comparison")
    page.text(
        "A loss under about two of its standard errors does not tell two laws apart. The score "
        "judges the tested lengths only."
    )
    page.table(
        ["Law", "elpd", "Against the best", "Its standard error", "Unreliable rows"],
        [
            [x.Index, f"{x.elpd:.1f}", f"{x.elpd_diff:.1f}", f"{x.dse:.1f}", x.unreliable]
            for x in bx.compare(fits).itertuples()
        ],
    )


def predictions(page: Page, fits: dict[str, StrengthFit]) -> None:
    found = {name: [fit.predict(length=x) for x in LENGTHS] for name, fit in fits.items()}
    rows = []
    for length, *members in zip(LENGTHS, *found.values(), strict=True):
        cells = [with_interval(item.characteristic(), 2) for item in members]
        rows.append([f"{length:,}", *cells, codes(w for item in members for w in item.warnings)])
    page.heading("Longer fibres")
    page.text(
        "The characteristic (5 %) strength in GPa. Each interval takes its law as true, so the "
        "spread between the columns is a further uncertainty."
    )
    page.table(["Length (mm)", *fits, "Warnings"], rows)
    figure = Figure(figsize=(11, 4), layout="constrained")
    for ax, (name, fit) in zip(figure.subplots(1, 3, sharey=True), fits.items(), strict=True):
        plot_size_effect(fit, ax, predictions=found[name][1:]).set_title(name)
        ax.label_outer()
    page.figure(figure, "size-effect", "Strength against length under the three laws")


def main() -> None:
    fibres = pd.read_csv(DATA / "carbon_fibres.csv")
    model = bx.StrengthModel(fibres, strength="strength_GPa", length="gauge_length_mm")
    models = {
        "Normal field": model.with_law("field"),
        "Lognormal field": model.with_law("field", marginal="lognormal"),
        "Weibull": model.with_law("weibull"),
    }
    with results_page("fibres", "Carbon fibres: field against Weibull") as page:
        page.text(
            f"Bader and Priest (1982) broke these {len(fibres)} single fibres at gauge lengths of "
            "1, 10, 20 and 50 mm. The values come from secondary transcriptions: see the "
            "[credit and its caveats](../../bayes_extremes/data/README.md)."
        )
        fits = {name: item.fit(seed=SEED, progress=False) for name, item in models.items()}
        comparison(page, fits)
        parameters(page, fits, fibres)
        predictions(page, fits)


if __name__ == "__main__":
    main()
