"""How the process model's time and memory grow with the record."""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from _common import Usage, measure_command, print_header, print_row, verdict

from bayes_extremes.processes import Spectrum


def run(samples: int, folder: str) -> Usage:
    sea = Spectrum.jonswap(hs=7, tp=11).simulate(samples / 4, 0.25, seed=1)
    path = Path(folder) / "simulated.csv"
    pd.DataFrame({"elevation_m": sea.round(4)}).to_csv(path, index=False)
    flags = ["--value", "elevation_m", "--step", "0.25s", "--seed", 1, "--out", folder]
    return measure_command("process", path, *flags)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        run(10_000, folder)  # compiles, if need be
        one, ten = run(1_000_000, folder), run(10_000_000, folder)
    print_header("Samples", "Seconds, with the report", "Peak MB")
    for name, used in [("1 million", one), ("10 million", ten)]:
        print_row(name, f"{used.seconds:.1f}", f"{used.peak_bytes / 1e6:.0f}")
    ratio = ten.seconds / one.seconds
    fast = verdict(f"ten times the samples in at most 12 times the time ({ratio:.1f})", ratio <= 12)
    return 0 if verdict("under 2 GB", ten.peak_bytes < 2e9) and fast else 1


if __name__ == "__main__":
    sys.exit(main())
