"""Pooling 100 and 1,000 simulated stations, against the batch that fits 100 apart."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from _common import measure_command, verdict

DAYS = 3650
MODEL = 'model = "loads"\n[data]\nfile = "100.csv"\nvalue = "gust"\ntime = "date"\n'
POOLED = ("--site", "station", "--value", "gust", "--time", "date", "--seed", 1, "--json")


def write_stations(count: int, folder: Path) -> Path:
    rng, dates = np.random.default_rng(count), pd.date_range("2010-01-01", periods=DAYS)
    gusts = rng.gumbel(15, 3, (count, DAYS)) * rng.lognormal(0, 0.2, (count, 1))
    rows = pd.MultiIndex.from_product([range(count), dates], names=["station", "date"])
    pd.DataFrame({"gust": gusts.ravel().round(2)}, rows).to_csv(path := folder / f"{count}.csv")
    return path


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        few, hundred, thousand = (write_stations(count, folder) for count in (3, 100, 1000))
        (folder / "model.toml").write_text(MODEL)
        measure_command("loads", few, *POOLED)  # compiles, if need be
        apart = measure_command(
            "batch", folder / "model.toml", "--group", "station", "--out", folder / "out"
        )
        small, large = (measure_command("loads", table, *POOLED) for table in (hundred, thousand))
    print(f"Batch of 100 {apart.seconds:.0f} s; pooled {small.seconds:.0f} s")
    print(f"1,000 pooled {large.seconds:.0f} s")
    share, growth = small.seconds / apart.seconds, large.seconds / small.seconds
    verdicts = [
        verdict(f"100 sites in no more time than the batch ({share:.2f})", share <= 1),
        verdict(f"1,000 in at most 12 times that ({growth:.1f})", growth <= 12),
        verdict(f"under 2 GB ({large.peak_bytes / 1e6:.0f} MB)", large.peak_bytes < 2e9),
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
