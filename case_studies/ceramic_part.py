"""From simulated ceramic bend bars to the risk map of a plate with a hole."""

import meshio
import numpy as np
from _common import DATA, codes, results_page, with_interval
from matplotlib.figure import Figure

import bayes_extremes as bx
from bayes_extremes.report import plot_risk_map

COLUMNS = {"strength": "strength_MPa", "length": "span_mm", "width": "width_mm"}
COLUMNS |= {"depth": "depth_mm", "loading": "four-point:0.5"}
RADIUS, HALF_SIDE, THICKNESS = 10.0, 30.0, 5.0  # mm
TENSION = 60.0  # MPa
SEED = 1


def plate(rings: int) -> bx.StressField:
    """A square cut from a wide plate, with Kirsch's stresses in place of a solver's."""
    angle, share = np.meshgrid(
        np.arange(4 * rings) * np.pi / (2 * rings), np.linspace(0, 1, rings + 1)
    )
    edge = HALF_SIDE / np.maximum(np.abs(np.cos(angle)), np.abs(np.sin(angle)))
    r, t = (RADIUS * (edge / RADIUS) ** share).ravel(), angle.ravel()
    a = (RADIUS / r) ** 2
    xx = 1 - a * (1.5 * np.cos(2 * t) + np.cos(4 * t)) + 1.5 * a**2 * np.cos(4 * t)
    yy = -a * (0.5 * np.cos(2 * t) - np.cos(4 * t)) - 1.5 * a**2 * np.cos(4 * t)
    xy = -a * (0.5 * np.sin(2 * t) + np.sin(4 * t)) + 1.5 * a**2 * np.sin(4 * t)
    index = np.arange(r.size).reshape(angle.shape)
    turned = np.roll(index, -1, axis=1)
    cells = np.column_stack([x.ravel() for x in (index[:-1], index[1:], turned[1:], turned[:-1])])
    points = np.column_stack([r * np.cos(t), r * np.sin(t)])
    stress = TENSION * np.column_stack([xx, yy, xy])
    mesh = meshio.Mesh(points, [("quad", cells)], point_data={"stress": stress})
    return bx.StressField.from_mesh(mesh, components="xx/yy/xy", thickness=THICKNESS)


def results(prediction: bx.strength.StrengthPrediction) -> list[str]:
    part = prediction.part
    probability = part.failure_probability
    return [
        f"{prediction.quantile(0.05):.0f}",
        f"{probability.mean:.2g} ({probability.lower:.1g} to {probability.upper:.1g})",
        with_interval(part.effective_volume or part.effective_area),
        codes(prediction.warnings),
    ]


def main() -> None:
    choices = {
        "Default, volume": {"flaws": "volume"},
        "Weibull, volume": {"flaws": "volume", "law": "weibull"},
        "Weibull, surface": {"flaws": "surface", "law": "weibull"},
    }
    with results_page("ceramic_part", "From bend bars to a part's risk map") as page:
        table = DATA / "simulated_ceramic_bars.csv"
        fits = {
            name: bx.StrengthModel(table, **COLUMNS, **options).fit(seed=SEED, progress=False)
            for name, options in choices.items()
        }
        page.text(
            "Thirty simulated bars of 40 × 4 × 3 mm broke in quarter-point bending. They follow "
            "Weibull's law with a modulus of 10."
        )
        page.checks(fits)

        page.heading("A bar ten times as large")
        page.text("The 5 % strength in MPa. The truth is for flaws in the volume.")
        rows: list[list[object]] = [["Truth", 149, 103]]
        for name, fit in fits.items():
            bars = [
                fit.predict(length=400, width=40, depth=30, loading=loading)
                for loading in (COLUMNS["loading"], "uniform")
            ]
            rows.append([name, *(with_interval(bar.characteristic()) for bar in bars)])
        page.table(["Fit", "In bending", "In tension"], rows)

        page.heading("A plate with a hole")
        page.text(
            f"The plate is {THICKNESS:g} mm thick, its hole {2 * RADIUS:g} mm across. A tension "
            f"of {TENSION:g} MPa, from left to right in the figure, gives three times that at the "
            "hole. The probability is the predictive one at that load."
        )
        field = plate(48)
        header = [
            "Predictive 5 % strength (MPa)",
            "Probability",
            "Effective mm³ or mm²",
            "Warnings",
        ]
        predictions = {name: fit.predict(field=field) for name, fit in fits.items()}
        page.table(["Fit", *header], [[name, *results(x)] for name, x in predictions.items()])
        figure = Figure(figsize=(6, 4.5), layout="constrained")
        plot_risk_map(predictions["Default, volume"], figure.add_subplot())
        page.figure(figure, "risk", "The risk lies at the top and bottom of the hole")

        page.heading("How fine a mesh?")
        page.text("Weibull's law with flaws in the volume, on coarser and finer meshes.")
        fields = [plate(rings) for rings in (4, 8, 16, 96)]
        fit = fits["Weibull, volume"]
        page.table(["Cells", *header], [[x.cells, *results(fit.predict(field=x))] for x in fields])


if __name__ == "__main__":
    main()
