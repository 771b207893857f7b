"""Whether pooled intervals hold the true 50-year level, when the sites share storms."""

import argparse
import os
import warnings
from unittest import mock

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from _storms import Stations
from _tables import markdown_table

import bayes_extremes as bx
from bayes_extremes.loads.network import _data, _results

SITES, YEARS, SCORED = 20, 5, 2
# The mean shape, the share of days with the region's weather, and whether that is allowed for.
# The ordinary days suggest a shape near -0.11, so the last cases test a prior that is wrong.
CASES = [
    (-0.08, 0.9, True),
    (0.0, 0.0, True),
    (0.0, 0.9, True),
    (0.1, 0.7, True),
    (0.1, 0.7, False),
    (0.25, 0.7, True),
]


def _replicate(xi: float, shared: float, allowed: bool, seed: int) -> list[list[float]]:
    """For some sites of one network, the truth and the pooled and the single estimate."""
    rng = np.random.default_rng(seed)
    stations = Stations.drawn(SITES, xi, rng)
    correlation = _data.shared_error if allowed else lambda *_: np.zeros(2)
    with mock.patch.object(_data, "shared_error", correlation):
        model = bx.NetworkModel(stations.record(YEARS, shared, rng))
    fit = model.fit(seed=seed, cores=1, progress=False)
    asked = _results.network_questions(model.data, return_period="50y")
    strays = np.mean([pooled.warning is not None for pooled in fit._pooled.values()])
    rows = []
    for pooled, true in zip(list(fit._pooled.values())[:SCORED], stations.level(50), strict=False):
        site = _results.site_result((pooled, asked, seed))
        estimates = [x / true for level in (*site.levels, *site.alone) for x in _ends(level)]
        rows.append([*estimates, strays, fit.diagnostics.converged])
    return rows


def _ends(level: bx.Estimate) -> tuple[float, float, float]:
    return level.lower, level.median, level.upper


def _cells(lower: np.ndarray, median: np.ndarray, upper: np.ndarray) -> list[str]:
    shares = np.mean((lower <= 1) & (upper >= 1)), np.mean(upper < 1)
    sizes = np.median(upper - lower), np.sqrt(np.mean(np.log(median) ** 2))
    return [f"{100 * share:.0f} %" for share in (*shares, *sizes)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=40, help="simulated for each case")
    count = parser.parse_args().networks
    warnings.simplefilter("ignore", bx.AnalysisWarning)
    rows = []
    for xi, shared, allowed in CASES:
        runs = np.vstack([_replicate(xi, shared, allowed, seed) for seed in range(count)]).T
        storms = f"{shared:.0%}".replace("%", " %") + ", ignored" * (not allowed)
        rows.append([xi, storms, *_cells(*runs[:3]), *_cells(*runs[3:6])])
        print(f"{rows[-1]}: {runs[6].mean():.1%} named, {1 - runs[7].mean():.1%} unconverged")
    measures = ["Coverage", "Unsafe misses", "Width", "Error"]
    print(
        markdown_table(
            ["Shape", "Shared days", *measures, *(f"{x}, alone" for x in measures)], rows
        )
    )


if __name__ == "__main__":
    main()
