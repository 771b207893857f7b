"""How far Ditlevsen's closed form is from the strengths of simulated Gaussian fields.

Prints the tables of docs/distributions.md and writes docs/figures/field-accuracy.png.
"""

from pathlib import Path

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from matplotlib.figure import Figure
from scipy import optimize, stats

from bayes_extremes import FieldStrength
from bayes_extremes.strength import simulate_strengths

FIGURE = Path(__file__).resolve().parents[1] / "docs" / "figures" / "field-accuracy.png"
MATERIAL = {"mu": 874.0, "sigma": 108.0, "gamma": 1.0}  # Ditlevsen's concrete, in psi and inches
TAIL = np.array([0.05, 0.01, 0.001])
SEED = 1
# Name: (length, width, depth, loading, number of fields)
CASES = {
    "Line, 2": (2, 0, 0, "uniform", 200_000),
    "Line, 10": (10, 0, 0, "uniform", 200_000),
    "Line, 100": (100, 0, 0, "uniform", 100_000),
    "Square, 2": (2, 2, 0, "uniform", 200_000),
    "Square, 6": (6, 6, 0, "uniform", 200_000),
    "Square, 18": (18, 18, 0, "uniform", 50_000),
    "Cube, 6": (6, 6, 6, "uniform", 20_000),
    "Centre-point, 18 × 6": (18, 6, 0, "centre-point", 100_000),
    "Centre-point, 27 × 9": (27, 9, 0, "centre-point", 50_000),
}
# Fit the closed form to the first regions' strengths, then predict the last one's.
EXTRAPOLATIONS = [
    ("Line, 2", "Line, 10", "Line, 100"),
    ("Square, 2", "Square, 6", "Square, 18"),
]


def closed_form(loading):
    """Compile the CDF and quantile function, each of (points, length, width, depth)."""
    points, length, width, depth = inputs = [pt.dvector(), *pt.dscalars(3)]
    solid = {"depth": depth} if loading == "uniform" else {}
    law = FieldStrength.dist(**MATERIAL, length=length, width=width, loading=loading, **solid)
    outputs = pt.exp(pm.logcdf(law, points)), pm.icdf(law, points)
    return [pm.compile(inputs, output, on_unused_input="ignore") for output in outputs]


def draw(ax, name, strengths, probabilities):
    """Both distributions on normal probability paper, which spreads out the tails."""
    count = strengths.size
    scores = np.linspace(stats.norm.ppf(10 / count), 3.0, 36)
    ranks = (stats.norm.cdf(scores) * count).astype(int)
    ax.plot(strengths[ranks], scores, "o", ms=3.5, color="#D55E00", label="Simulated fields")
    ax.plot(strengths[ranks], stats.norm.ppf(probabilities[ranks]), label="Closed form")
    ticks = [0.001, 0.05, 0.5, 0.95, 0.999]
    ax.set_yticks(stats.norm.ppf(ticks), [f"{100 * tick:g}" for tick in ticks])
    ax.set_title(name, fontsize="medium")
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.25)


def extrapolate(samples):
    """Print what the approximation does to a prediction, given practically unlimited tests."""
    logs, x, length, width = inputs = [*pt.dvectors(2), *pt.dscalars(2)]
    fitted = {name: value * pt.exp(logs[i]) for i, (name, value) in enumerate(MATERIAL.items())}
    law = FieldStrength.dist(**fitted, length=length, width=width)
    cost = -pm.logp(law, x).mean()
    score = pm.compile(inputs, pt.join(0, cost[None], pt.grad(cost, logs)))
    quantile = pm.compile(inputs, pm.icdf(law, x))

    def objective(point, tested):
        total = sum(score(point, samples[name], *CASES[name][:2]) for name in tested)
        return total[0], total[1:]

    print(
        "\n| Tested | Fitted mu | sigma | gamma | Predicted | Error of 5 % point "
        "| Below its 5 % point | 1 % | 0.1 % |\n" + "|---" * 9 + "|"
    )
    for *tested, target in EXTRAPOLATIONS:
        best = optimize.minimize(objective, np.zeros(3), (tested,), jac=True).x
        mu, sigma, gamma = np.exp(best) * list(MATERIAL.values())
        cells = [" and ".join(tested), f"{mu:.0f}", f"{sigma:.1f}", f"{gamma:.2f}", target]
        print_row(cells + tail_errors(quantile(best, TAIL, *CASES[target][:2]), samples[target]))


def tail_errors(points, strengths):
    """The 5 % point's error in sigmas, and the share of sorted strengths below each point."""
    error = (points[0] - np.quantile(strengths, TAIL[0])) / MATERIAL["sigma"]
    below = np.searchsorted(strengths, points) / strengths.size
    return [f"{error:+z.3f}", *(f"{100 * share:.2f} %" for share in below)]


def print_row(cells):
    print("|", " | ".join(cells), "|", flush=True)


def main():
    forms = {loading: closed_form(loading) for loading in ("uniform", "centre-point")}
    figure = Figure(figsize=(9, 7.5), layout="constrained")
    samples = {}
    axes = figure.subplots(3, 3, sharey=True).ravel()
    print(
        "| Region | Fields | Kolmogorov distance | Error of mean | Error of 5 % point "
        "| Below its 5 % point | 1 % | 0.1 % |\n" + "|---" * 8 + "|"
    )
    for ax, (name, (*sides, loading, count)) in zip(axes, CASES.items(), strict=True):
        region = dict(zip(("length", "width", "depth"), sides, strict=True))
        strengths = samples[name] = np.sort(
            simulate_strengths(**MATERIAL, **region, loading=loading, size=count, seed=SEED)
        )
        cdf, quantile = forms[loading]
        probabilities, points = cdf(strengths, *sides), quantile(TAIL, *sides)
        distance = stats.kstest(probabilities, "uniform").statistic
        mean = quantile((np.arange(4000) + 0.5) / 4000, *sides).mean()
        error = (mean - strengths.mean()) / MATERIAL["sigma"]
        cells = [name, f"{count:,}", f"{distance:.3f}", f"{error:+.3f}"]
        print_row(cells + tail_errors(points, strengths))
        draw(ax, name, strengths, probabilities)
    axes[0].legend(frameon=False, fontsize="small")
    figure.suptitle("Closed form against simulated fields (sides in correlation lengths)")
    figure.supxlabel("Strength (psi), for mu 874 and sigma 108", fontsize="medium")
    figure.supylabel("Probability of failure (%)", fontsize="medium")
    FIGURE.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(FIGURE, dpi=110)
    extrapolate(samples)


if __name__ == "__main__":
    main()
