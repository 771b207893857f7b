"""The load model with Cox arrivals against a model that samples every hourly value."""

import sys
import warnings

import pandas as pd
from _common import BASELINES, has_baseline, print_header, print_row, run_baseline, verdict

import bayes_extremes as bx
from bayes_extremes.loads import simulate_arrivals, simulate_marks

YEAR = BASELINES.parent / "data" / "simulated_bridge_year.csv"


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


def simulated(years: int) -> pd.DataFrame:
    hours = simulate_arrivals(mu=0.53, sigma=0.56, tau_hours=19.4, hours=8766 * years, seed=1)
    marks = simulate_marks(hours.size, theta=0.75, scale=14, xi=0.05, threshold=85, seed=2)
    times = pd.Timestamp("2024") + pd.to_timedelta(hours, unit="h")
    return pd.DataFrame({"time": times, "peak_microstrain": marks})


def speed() -> bool:
    if not has_baseline("plain_cox.py"):
        return True
    print_header("Simulated bridge year", "ESS", "Seconds", "ESS per second")
    rate, _ = ours("ours", pd.read_csv(YEAR))
    plain = run_baseline("plain_cox.py", YEAR)
    ratio = rate / report("plain", plain["ess_bulk_min"], plain["sampling_seconds"])[0]
    return verdict(f"20 times the plain model's ESS per second ({ratio:.0f})", ratio >= 20)


def scaling() -> bool:
    print_header("Simulated record", "ESS", "Seconds", "ESS per second")
    one, ten = ours("one year", simulated(1))[1], ours("ten years", simulated(10))[1]
    return verdict(f"ten years cost at most 12 times one ({ten / one:.1f})", ten <= 12 * one)


if __name__ == "__main__":
    parts = {"speed": speed, "scaling": scaling}
    met = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(met))
