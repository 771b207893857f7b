"""One batch of 100 simulated stations, against a separate command for each."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from _common import measure_command, verdict

STATIONS = 100
TIMED = 20  # the stations are alike, so these stand for all the separate commands
MODEL = 'model = "loads"\n[data]\nfile = "{}"\nvalue = "gust"\nstep = "1d"\n[sampler]\nseed = 1\n'


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for i in range(STATIONS):
            gusts = np.random.default_rng(i).gumbel(15, 3, 3650).round(2)
            pd.DataFrame({"gust": gusts}).to_csv(folder / f"{i}.csv", index=False)
            (folder / f"{i}.toml").write_text(MODEL.format(f"{i}.csv"))
        measure_command("run", folder / "0.toml")  # compiles, if need be
        batch = measure_command(
            "batch", folder / "0.toml", folder / "*.csv", "--out", folder / "out"
        )
        # Like the batch, these draw no report and save no fit.
        each = [measure_command("run", folder / f"{i}.toml", "--json") for i in range(TIMED)]
        apart = STATIONS / TIMED * sum(used.seconds for used in each)
    print(f"Batch {batch.seconds:.0f} s; separate commands {apart:.0f} s")
    ratio = apart / batch.seconds
    return 0 if verdict(f"at least 5 times faster ({ratio:.1f})", ratio >= 5) else 1


if __name__ == "__main__":
    sys.exit(main())
