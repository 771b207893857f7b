"""The tutorials' simulated records, and the figures of the tutorials and the README.

A tutorial's figure is made by running the Python on its page, so that the two cannot differ.
"""

import re
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
from _common import DATA
from scipy import signal, stats

import bayes_extremes as bx

DOCS = Path(__file__).resolve().parents[1] / "docs"


def simulated_strains(seed: int = 1) -> pd.DataFrame:
    """Half an hour at 5 Hz of two gauges on an invented bridge, which 75 lorries cross."""
    rng, time = np.random.default_rng(seed), np.arange(9000) / 5
    arrivals, peaks = rng.uniform(5, 1790, 75), rng.lognormal(np.log(150), 0.35, 75)
    since = time[:, None] - arrivals
    ringing = 0.08 * np.exp(-np.abs(since) / 2) * np.sin(2 * np.pi * 0.9 * since) * (since > 0)

    def bump(delay: float) -> np.ndarray:
        return np.exp(-(((since - delay) / 0.8) ** 2))

    midspan = (bump(0) - 0.2 * bump(2) + ringing) @ peaks
    support = (-0.7 * bump(0.3) - 0.6 * bump(1.7) + ringing / 2) @ peaks
    gauges = {"midspan_microstrain": midspan, "support_microstrain": support}
    noisy = {
        name: np.rint(x + rng.normal(0, 1, time.size)).astype(int) for name, x in gauges.items()
    }
    return pd.DataFrame({"time_s": time, **noisy})


def simulated_gusts(day_of_year: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each day's largest gust in m/s: Weibull, strongest in January, and alike on nearby days."""
    weather = signal.lfilter([np.sqrt(1 - 0.5**2)], [1, -0.5], rng.normal(size=day_of_year.size))
    scale = 7.5 * (1 + 0.22 * np.cos(2 * np.pi * (day_of_year - 15) / 365.25))
    return 4 + scale * (-stats.norm.logsf(weather)) ** (1 / 1.7)


def simulated_station(seed: int = 1) -> pd.DataFrame:
    """Twelve years in the columns of the DWD's daily files, with a lost winter and one slip."""
    rng, days = np.random.default_rng(seed), pd.date_range("2012-01-01", "2023-12-31")
    gust = simulated_gusts(days.dayofyear.to_numpy(), rng)
    mean = gust / rng.lognormal(np.log(2.6), 0.12, days.size)
    table = pd.DataFrame({"FX": gust, "FM": mean}, index=days).round(1)
    table.loc["2017-11-06":"2018-03-20"] = -999
    table.loc["2015-07-14", "FX"] += 50
    table.insert(0, "MESS_DATUM", days.strftime("%Y%m%d"))
    table.insert(0, "STATIONS_ID", 0)
    return table.round(1).assign(eor="eor")


def true_gust(return_years: int = 50, years: int = 20_000) -> float:
    """The gust that the simulated station's climate exceeds in one year of so many."""
    gusts = simulated_gusts(np.tile(np.arange(1, 366), years), np.random.default_rng(0))
    return float(np.quantile(gusts.reshape(years, -1).max(axis=1), 1 - 1 / return_years))


def write_records() -> None:
    simulated_strains().to_csv(DATA / "simulated_strains.csv", index=False, lineterminator="\n")
    label = "# Simulated: an invented station, in the layout of the Deutscher Wetterdienst\n"
    rows = simulated_station().to_csv(sep=";", index=False, lineterminator="\n")
    (DATA / "simulated_station.csv").write_text(label + rows, encoding="utf-8", newline="\n")


def draw_tutorial(page: Path) -> None:
    """Run a page's Python in a scratch folder, and keep the figure that bears the page's name."""
    code = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(DATA, "bayes_extremes/data")
        exec("\n".join(code), {})
        shutil.copy(f"{page.stem}.png", DOCS / "figures")


def draw_fibres() -> None:
    fibres = DATA / "carbon_fibres.csv"
    fit = bx.StrengthModel(fibres, strength="strength_GPa", length="gauge_length_mm").fit(seed=1)
    ax = bx.report.plot_size_effect(fit, predictions=[fit.predict(length=100)])
    ax.figure.savefig(DOCS / "figures" / "size-effect.png", dpi=110)


def main() -> None:
    write_records()
    print(f"The simulated station's true 50-year gust is {true_gust():.1f} m/s.")
    for page in sorted((DOCS / "tutorials").glob("*.md")):
        draw_tutorial(page)
    draw_fibres()


if __name__ == "__main__":
    main()
