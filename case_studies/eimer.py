"""Eimer's theory with illustrative numbers: the paper gives none."""

from dataclasses import replace

import numpy as np
from _common import results_page
from matplotlib.figure import Figure
from scipy import stats

from bayes_extremes.reliability import Distribution, ReliabilityModel, eimer

DAILY = stats.gumbel_r(30, 3)
YEARS, DAMAGE_PER_YEAR, LIVES = 50, 0.005, 200_000


def simulated(model: ReliabilityModel) -> str:
    """The share of whole lives that fail, month by month."""
    rng, strength = np.random.default_rng(1), model.resistance
    initial, standing = rng.normal(strength.mean, strength.sd, LIVES), np.ones(LIVES, dtype=bool)
    for month in range(12 * YEARS):
        left = model.remaining_strength((month + 0.5) / 12) if model.remaining_strength else 1
        standing &= initial * left > rng.gumbel(30 + 3 * np.log(365.25 / 12), 3, LIVES)
    failed = 1 - standing.mean()
    return f"{failed:.2g} ± {2 * np.sqrt(failed * (1 - failed) / LIVES):.1g}"


def main() -> None:
    curves = {
        "grains": eimer.grain_strength(Distribution("weibull", 100, 25)),
        "Wöhler curve": eimer.wohler_strength(lambda n: 250 * n**-0.1, 1e-8, static=100),
    }
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    damage, years = np.linspace(0, 1, 500), np.arange(2, YEARS + 1, 2)
    for name, curve in curves.items():
        left.plot(damage, curve(damage), label=name)
    base = ReliabilityModel(
        resistance=Distribution("normal", 100, 10),
        load=eimer.MaximumLoad.from_blocks(DAILY, per="1d"),
    )
    models = {
        f"Random, falling by the {name}": replace(
            base, remaining_strength=eimer.falling_strength(curve, DAMAGE_PER_YEAR)
        )
        for name, curve in curves.items()
    }
    models["Known, falling by the grains (2.8)"] = replace(
        next(iter(models.values())), resistance=Distribution("normal", 100, 0)
    )
    models["Random, constant (1.9)"] = base
    with results_page("eimer", "Eimer's safety in time") as page:
        page.text(
            "All numbers are illustrative. Daily maxima are Gumbel with mode 30 and scale 3; "
            f"strength starts at 100, with an sd of 10 if random; damage grows {DAMAGE_PER_YEAR} "
            "a year. Leaving out the scatter of strength, as 2.8 does, understates the risk."
        )
        rows = []
        for name, model in models.items():
            answer = model.assess([f"{year}y" for year in years])
            right.semilogy(years, answer.hazard_per_year, label=name)
            rows.append([name, f"{answer.failure_probability[-1]:.3g}", simulated(model)])
        page.table(["Strength", f"Failure in {YEARS} years", f"{LIVES:,} simulated lives"], rows)
        left.set(xlabel="Damage", ylabel="Residual strength")
        right.set(xlabel="Years", ylabel="Hazard, per year")
        for ax in (left, right):
            ax.legend(frameon=False, fontsize="small")
        page.figure(figure, "curves", "Residual strength, and the hazard that follows")


if __name__ == "__main__":
    main()
