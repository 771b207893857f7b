"""The load model's tail fit against pyextremes' MCMC, and its memory on a very long series."""

import json
import sys
import tempfile
import time
from pathlib import Path

import arviz as az
import numpy as np
import pandas as pd
from _common import measure_command, print_header, print_row, verdict

import bayes_extremes as bx
from bayes_extremes.loads import simulate_marks

SURGE = Path(bx.__file__).parent / "data" / "newlyn_surge.csv"
THRESHOLD = 0.3


def pyextremes_rate(series: pd.Series, table: bool = False) -> tuple[int, float, float]:
    """Its default run: peaks, effective draws after a burn-in of a fifth, and seconds."""
    from pyextremes import EVA

    model = EVA(series)
    model.get_extremes(method="POT", threshold=THRESHOLD, r="30h")
    start = time.perf_counter()
    model.fit_model(model="Emcee", distribution="genpareto")
    if table:
        model.get_summary(return_period=[10, 50, 100], alpha=0.95)
    seconds = time.perf_counter() - start
    walkers = model.model.trace[:, model.model.trace.shape[1] // 5 :]
    ess = min(float(az.ess(walkers[:, :, i])) for i in range(walkers.shape[2]))
    return len(model.extremes), ess, seconds


def speed() -> bool:
    surge = pd.read_csv(SURGE).surge_m
    surge.index = pd.date_range("1971", periods=surge.size, freq="15h")
    model = bx.LoadModel(surge, threshold=THRESHOLD, run_length=2)
    fit = model.fit(seed=1, progress=False)
    ours = fit.answer().summary()["data"]["clusters"], fit.diagnostics.ess_bulk_min
    rows = {"ours": (*ours, fit.diagnostics.sampling_seconds), "pyextremes": pyextremes_rate(surge)}
    print_header("Newlyn surges", "Peaks", "ESS", "Seconds")
    for name, (peaks, ess, seconds) in rows.items():
        print_row(name, peaks, f"{ess:.0f}", f"{seconds:.2f}")
    ratio = np.divide(*(ess / seconds for _, ess, seconds in rows.values()))
    return verdict(f"20 times pyextremes' ESS per second ({ratio:.0f})", ratio >= 20)


def command() -> bool:
    """Our whole warm command, imports included, against pyextremes' fit and table alone."""
    surge = pd.read_csv(SURGE).surge_m[100:]  # data that no earlier run has seen
    surge.index = pd.date_range("1971", periods=surge.size, freq="15h")
    flags = ["--value", "surge_m", "--step", "15h", "--threshold", THRESHOLD, "--run-length", 2]
    with tempfile.TemporaryDirectory() as folder:
        surge.to_csv(path := Path(folder) / "surge.csv", index=False)
        measure_command("loads", SURGE, *flags, "--json")
        used = measure_command("loads", path, *flags, "--seed", 1, "--json")
    ess = json.loads(used.output)["diagnostics"]["ess_bulk_min"]
    _, their_ess, seconds = pyextremes_rate(surge, table=True)
    print(f"Ours {used.seconds:.1f} s, ESS {ess:.0f}; pyextremes {seconds:.1f} s, {their_ess:.0f}")
    found = f"{used.seconds / seconds:.2f} of the time, {ess / their_ess:.1f} times the draws"
    return verdict(
        f"less time and more draws ({found})", used.seconds < seconds and ess > their_ess
    )


def memory() -> bool:
    values = simulate_marks(10_000_000, theta=0.5, scale=10, xi=0.05, threshold=0, seed=1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.csv"
        pd.DataFrame({"load": values.round(3)}).to_csv(path, index=False)
        used = measure_command("loads", path, "--value", "load", "--step", "1min", "--out", folder)
    found = f"{used.peak_bytes / 1e6:.0f} MB, {used.seconds:.0f} s"
    return verdict(f"10 million values and a report in 2 GB ({found})", used.peak_bytes < 2e9)


if __name__ == "__main__":
    parts = {"speed": speed, "command": command, "memory": memory}
    met = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(met))
