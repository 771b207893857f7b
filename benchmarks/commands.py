"""Each command's time from start to report, and its growth at ten times the simulated data."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from _common import empty_caches, measure_command, print_header, print_row

from bayes_extremes.processes import Spectrum
from bayes_extremes.strength import simulate_strengths


def fibres(rows: int) -> dict[str, np.ndarray]:
    field = {"mu": 4.5, "sigma": 0.6, "gamma": 1.5, "size": rows // 2}
    values = [simulate_strengths(**field, length=side, seed=side) for side in (5, 50)]
    return {"x": np.concatenate(values), "length": np.repeat([5, 50], rows // 2)}


def gusts(rows: int) -> dict[str, np.ndarray]:
    return {"x": np.random.default_rng(1).gumbel(15, 3, rows)}


def sea(rows: int) -> dict[str, np.ndarray]:
    return {"x": Spectrum.jonswap(hs=7, tp=11).simulate(rows / 4, 0.25, seed=1)}


def lives(rows: int) -> dict[str, np.ndarray]:
    stress = np.tile([100, 200], rows // 2)
    return {"x": stress, "n": 1e12 / stress**3 * np.random.default_rng(1).lognormal(0, 0.4, rows)}


COMMANDS = {
    "strength": (fibres, 200, "--strength x --length length --predict length=100"),
    "loads": (gusts, 100_000, "--value x --step 1h"),
    "process": (sea, 100_000, "--value x --step 0.25s"),
    "sn": (lives, 50, "--range x --cycles n"),
    "rainflow": (sea, 100_000, "--value x"),
}


def main() -> None:
    seconds = ["Cold, with report", "Warm, with report", "Warm, JSON only"]
    print_header("Command", "Rows", *seconds, "Peak MB", "Ten times the rows: time", "memory")
    with tempfile.TemporaryDirectory() as folder:
        small, large, cache = (Path(folder) / name for name in ("a.csv", "b.csv", "cache"))
        empty = empty_caches(cache)
        report = ["--out", folder]
        for name, (data, rows, flags) in COMMANDS.items():
            pd.DataFrame(data(rows)).round(4).to_csv(small, index=False)
            pd.DataFrame(data(10 * rows)).round(4).to_csv(large, index=False)
            cold, warm, bare, ten = (
                measure_command(name, path, *flags.split(), "--seed", 1, *last, environment=empty)
                for path, last in [
                    (small, report),
                    (small, report),
                    (small, ["--json"]),
                    (large, report),
                ]
            )
            times = (f"{item.seconds:.1f} s" for item in (cold, warm, bare))
            growth = f"{ten.seconds / warm.seconds:.1f}", f"{ten.peak_bytes / warm.peak_bytes:.1f}"
            print_row(name, f"{rows:,}", *times, f"{warm.peak_bytes / 1e6:.0f}", *growth)


if __name__ == "__main__":
    main()
