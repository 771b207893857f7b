"""The load model with Cox arrivals against a model that samples every hourly value."""

import sys
import tempfile
import warnings
from pathlib import Path

import pandas as pd
from _common import print_header, print_row, run_baseline, simulated_events, verdict

import bayes_extremes as bx


def report(name: str, ess: float, seconds: float) -> tuple[float, float]:
    print_row(name, f"{ess:.0f}", f"{seconds:.1f}", f"{ess / seconds:.1f}")
    return ess / seconds, seconds


def ours(name: str, table: pd.DataFrame) -> tuple[float, float]:
    """Effective draws per second of the whole model, tail included, and the seconds."""
    model = bx.LoadModel(table, value="peak_microstrain", time="time")
    with warnings.catch_warnings(action="ignore", category=bx.AnalysisWarning):
        found = model.fit(seed=1, progress=False).diagnostics
    if not found.converged:
        raise RuntimeError(f"{name} did not converge: {found}")
    return report(name, found.ess_bulk_min, found.sampling_seconds)


def speed() -> bool:
    print_header("Simulated bridge year", "ESS", "Seconds", "ESS per second")
    rate, _ = ours("ours", year := simulated_events(1))
    with tempfile.TemporaryDirectory() as folder:
        year.to_csv(path := Path(folder) / "events.csv", index=False)
        plain = run_baseline("plain_cox.py", path)
    ratio = rate / report("plain", plain["ess_bulk_min"], plain["sampling_seconds"])[0]
    return verdict(f"20 times the plain model's ESS per second ({ratio:.0f})", ratio >= 20)


def scaling() -> bool:
    print_header("Simulated record", "ESS", "Seconds", "ESS per second")
    one, ten = ours("one year", simulated_events(1))[1], ours("ten years", simulated_events(10))[1]
    return verdict(f"ten years cost at most 12 times one ({ten / one:.1f})", ten <= 12 * one)


if __name__ == "__main__":
    parts = {"speed": speed, "scaling": scaling}
    met = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(met))
