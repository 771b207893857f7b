"""Eight simulated stations that share storms, from a table to pooled design loads."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from _common import DATA, results_page, with_interval
from matplotlib.figure import Figure

import bayes_extremes as bx

sys.path.append(str(Path(__file__).parents[1] / "calibration"))
from _storms import Stations

NAMES = ["Airfield", "Bridge", "Cape", "Dam", "Estuary", "Forest", "Gorge", "Harbour"]
QUIET = {"seed": 1, "progress": False}


def simulated() -> tuple[pd.DataFrame, Stations]:
    """The bundled table, and the stations that it came from."""
    rng = np.random.default_rng(1)
    stations = Stations.drawn(len(NAMES), -0.05, rng)
    table = stations.record(4, 0.6, rng).round(1).set_axis(NAMES, axis=1)
    table.loc[:"2023-12-31", "Bridge"] = np.nan
    table.loc["2022-02-01":"2022-07-31", "Dam"] = np.nan
    table.loc[:"2022-12-31", "Gorge"] = np.nan
    return table, stations


def main() -> None:
    table, stations = simulated()
    true = dict(zip(NAMES, stations.level(50), strict=True))
    with results_page("network", "A simulated network of gusts") as page:
        page.text(
            "The table `simulated_gusts.csv` holds up to four years of **simulated** daily gusts, "
            "in m/s, at eight stations that have the same weather on many days. The bridge has one "
            "year. Because the gusts are simulated, the true 50-year levels are known."
        )
        fit = bx.NetworkModel(DATA / "simulated_gusts.csv", time="date").fit(**QUIET)
        answer = fit.answer(return_period="50y", life="50y", probability=0.1)
        rows = [
            [
                name,
                f"{site.years:.1f}",
                f"{true[name]:.1f}",
                with_interval(site.alone[0], 1),
                with_interval(site.levels[0], 1),
                f"{site.maxima[0]['design_loads'][0]['load']:.1f}",
            ]
            for name, site in answer.details.sites.items()
        ]
        design = "Pooled load exceeded in 50 years with 10 %"
        page.table(["Station", "Years", "True level", "Alone", "Pooled", design], rows)
        page.text(f"Because they share storms, {fit.facts()['shared storms']}.")
        figure = Figure((8, 4.2), layout="constrained")
        bx.report.plot_sites(answer, figure.add_subplot())
        page.figure(figure, "sites", "Each station's 50-year level, alone and pooled")

        page.heading("The bridge as a new site")
        page.text(
            "Here the other seven stations are fitted first, and that fit gives the prior for the "
            "bridge's one year. The last row uses only the knowledge that the load is wind."
        )
        others = bx.NetworkModel(table.drop(columns="Bridge")).fit(**QUIET)
        record = table["Bridge"].dropna()
        fits = {
            "Alone": bx.LoadModel(record).fit(**QUIET),
            "`network=`": bx.LoadModel(record, network=others).fit(**QUIET),
            '`hazard="wind"`': bx.LoadModel(record, hazard="wind").fit(**QUIET),
        }
        levels = [[name, with_interval(x.return_level("50y"), 1)] for name, x in fits.items()]
        page.table(["Prior", f"50-year level; the truth is {true['Bridge']:.1f}"], levels)
        page.checks({"Network": fit, **fits})


if __name__ == "__main__":
    main()
