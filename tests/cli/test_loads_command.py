import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bayes_extremes.loads import simulate_arrivals, simulate_marks

SURGE = ["--value", "surge_m", "--step", "15h"]


def test_summary_has_the_fixed_keys(command, bundled, surge, tmp_path):
    asked = ["--return-period", "10y,100y", "--life", "1d,75y", "--load", 1, "--probability", 0.1]
    flags = [*SURGE, *asked, "--seed", 1, "--json", "--out", tmp_path]
    status, out, _ = command("loads", bundled / "newlyn_surge.csv", *flags)
    summary = json.loads(out, parse_constant=pytest.fail)
    assert status == 0 and summary["data"]["observations"] == 2894
    assert summary["data"]["exposure_years"] == pytest.approx(2894 * 15 / 8766)
    assert {"xi", "scale", "theta", "exceedances_per_year"} <= set(summary["parameters"])
    assert summary["return_levels"][1]["level"] == surge.return_level("100y").as_dict()
    assert [item["life_years"] for item in summary["maxima"]] == pytest.approx([1 / 365.25, 75])
    life = summary["maxima"][1]
    assert life["design_loads"][0]["load"] < life["independent"]["design_loads"][0]["load"]
    assert "Sensitivity" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", ["bayes", "paper"])
def test_events_give_a_report(command, tmp_path, method):
    hours = simulate_arrivals(mu=0.5, sigma=0.5, tau_hours=20, hours=700, seed=1)
    strain = simulate_marks(hours.size, theta=0.8, scale=14, xi=0, threshold=85, seed=2)
    when = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.round(hours * 3600), "s")
    pd.DataFrame({"time": when, "peak": strain}).to_csv(tmp_path / "events.csv", index=False)
    flags = ["--value", "peak", "--time", "time", "--life", "1d", "--method", method, "--seed", 1]
    status, out, _ = command("loads", tmp_path / "events.csv", *flags, "--json", "--out", tmp_path)
    daily = pd.Series(strain).groupby(hours // 24).max()
    median = json.loads(out)["maxima"][0]["load"]["quantiles"]["0.5"]
    assert status == 0 and daily.quantile(0.25) < median < daily.quantile(0.75)
    assert "<img" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_model_file_runs(command):
    status, out, _ = command("run", Path(__file__).parents[2] / "models/loads.toml")
    assert status == 0 and "Design load (m)" in out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([*SURGE, "--threshold", 0.75], "Lower --threshold"),
        (["--value", "surge_m"], "--step"),
        (["--value", "surge_m", "--step", "15"], "unit"),
        ([*SURGE, "--life", "75"], "unit"),
        ([*SURGE, "--run-length", 0], "1 or more"),
        ([*SURGE, "--run-length", 2000], "clusters"),
        ([*SURGE, "--probability", 5], "0.05"),
        ([*SURGE, "--start", "2030"], "--trend"),
        ([*SURGE, "--cycles", "daily"], "no meaning"),
        ([*SURGE, "--method", "paper", "--trend", "location"], "no trend"),
    ],
)
def test_bad_input_gets_one_message(command, bundled, flags, message):
    status, out, err = command("loads", bundled / "newlyn_surge.csv", *flags)
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err


def test_a_constant_series_is_refused(command, tmp_path):
    (tmp_path / "flat.csv").write_text("x\n" + "3\n" * 500)
    status, _, err = command("loads", tmp_path / "flat.csv", "--value", "x", "--step", "1h")
    assert status == 2 and "Traceback" not in err
