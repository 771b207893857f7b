"""Fatigue life from measured S-N data, under a simulated load."""

from collections.abc import Iterator
from pathlib import Path

from _common import codes, results_page, with_interval

import bayes_extremes as bx
from bayes_extremes import fatigue, report
from bayes_extremes.processes import Spectrum

TESTS = Path(__file__).resolve().parents[2] / "shared" / "data" / "sn_laminate_panel.csv"
METHODS = ("tovo-benasciutti", "dirlik", "narrow-band")
PUBLISHED = {270: 6136, 280: 2963, 300: 884, 340: 144, 380: 38}


def fitted(curve: str | None) -> fatigue.SNFit:
    columns = {"amplitude": "stress_MPa", "cycles": "life_kilocycles", "runout": "runout"}
    return bx.SNModel(TESTS, **columns, curve=curve).fit(seed=1)


def kilocycles(fit: fatigue.SNFit, stress: float) -> str:
    life = fit.life(amplitude=stress, probability=0.05)
    return f"{life.median / 1e3:.0f} ({life.lower / 1e3:.0f} to {life.upper / 1e3:.0f})"


def against_rainflow() -> Iterator[list[object]]:
    spectra = {
        "JONSWAP sea": Spectrum.jonswap(hs=7, tp=11, omega_max=3),
        "Flat": Spectrum.tabulated([0.01, 1], [1, 1], unit="Hz"),
        "Two peaks": Spectrum.tabulated([0.5, 1, 1.5, 5, 6, 7], [0, 4, 0, 0, 0.6, 0], unit="Hz"),
    }
    for name, spectrum in spectra.items():
        span = 100_000 * spectrum.mean_period
        cycles = fatigue.rainflow(spectrum.simulate(span, spectrum.mean_period / 50, seed=1))
        for slope in (3, 5, 8):
            curve = fatigue.SNCurve.basquin(slope=slope, cycles=1, range=1)
            lives = [fatigue.fatigue_life(curve, spectrum, method=item) for item in METHODS]
            counted = fatigue.miner_damage(curve, cycles)
            yield [name, slope, *(f"{life.damage(span).mean / counted:.2f}" for life in lives)]


def main() -> None:
    if not TESTS.exists():
        print("Skipped: ../shared/data/sn_laminate_panel.csv is absent.")
        return
    with results_page("fatigue_life", "Fatigue life of a laminate panel") as page:
        fit = fitted(None)
        page.text(
            "Shimokawa and Hamaguchi (1987) tested 125 panels, of which 10 ran out. Their stress "
            "is taken here as an amplitude."
        )
        line = fitted("basquin")
        found, life = line.parameters, line.life(amplitude=300)
        millions = f"{life.median / 1e6:.2f} ({life.lower / 1e6:.2f} to {life.upper / 1e6:.2f})"
        rows = [
            ["Slope", 16.05, with_interval(found["slope"], 2)],
            ["Sd of log life", 0.5225, with_interval(found["log_life_sd"], 3)],
            ["Million cycles at 300 MPa", 2.461, millions],
        ]
        page.table(["The lognormal line", "Maximum likelihood", "Posterior"], rows)
        page.text(
            f"The line misfits, and is warned of: {codes(line.warnings)}. These are the 5 % lives "
            "in kilocycles, beside those of Pascual and Meeker's (1999) random fatigue limit."
        )
        fits = {"Average": fit, "Random limit": fitted("random-limit"), "Line": line}
        rows = [
            [stress, published, *(kilocycles(each, stress) for each in fits.values())]
            for stress, published in PUBLISHED.items()
        ]
        page.table(["Stress, MPa", "Published", *fits], rows)
        page.figure(report.plot_sn_curve(fit).figure, "curve", "The tests and the averaged curve")
        page.heading("Under a random load")
        page.text(
            "The load is simulated: a narrow-band vibration at 1 Hz with an sd of 70 MPa. So steep "
            "a curve lets a few cycles do the damage, and a short record then misleads."
        )
        spectrum = Spectrum.oscillator(0.03, omega=6.283, std=70, omega_max=20)
        record = spectrum.simulate("100h", "0.025s", seed=1)
        hour = record[:144_000]
        process = bx.ProcessModel(hour, step="0.025s").fit(seed=1)
        loads = {
            "Rainflow, 1 hour": (fatigue.rainflow(hour), {"duration": "1h"}),
            "Rainflow, 100 hours": (fatigue.rainflow(record), {"duration": "100h"}),
            "Process fit of that hour": (process, {}),
        }
        for method in METHODS:
            loads[f"True spectrum, {method}"] = spectrum, {"method": method}
        rows = []
        for name, (load, options) in loads.items():
            life = fatigue.fatigue_life(fit, load, **options)
            design = f"{life.design_years():.1f}"
            rows.append([name, with_interval(life.years(), 1), design, codes(life.warnings)])
        page.table(["Load", "Median life, years", "Predictive 5 %", "Warnings"], rows)
        page.heading("Spectral damage over rainflow damage")
        page.text("From 100,000 simulated waves of each spectrum. Below 1 is unsafe.")
        page.table(["Spectrum", "Slope", *METHODS], against_rainflow())


if __name__ == "__main__":
    main()
