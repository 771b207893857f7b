"""Awkward records, with every default. All are simulated, so the true levels are known."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import bayes_extremes as bx

CASES = Path(__file__).parents[1] / "data" / "loads"


def fitted(name, value, **options):
    model = bx.LoadModel(CASES / f"{name}.csv", value=value, **{"time": "date"} | options)
    fit = model.fit(seed=1, progress=False)
    assert "not-converged" not in codes(fit)
    return fit


def codes(result):
    return {warning.code for warning in result.warnings}


def covers(level, truth, width):
    """The 95 % interval holds the truth, and not by being wider than ``width``."""
    return level.lower <= truth <= level.upper and level.upper - level.lower < width


@pytest.mark.parametrize("name", ["cold_a", "cold_c"])
def test_a_winter_is_not_one_cluster(name):
    fit = fitted(name, "tmin_C", minima=True)
    for period, truth, width in [("1y", -18.2, 4), ("10y", -23.2, 8), ("50y", -25.9, 12)]:
        level = fit.return_level(period)
        assert abs(level.median - truth) < 2.5 * level.sd and level.upper - level.lower < width
    assert fit.model.data_summary()["clusters"] > 25 and not fit.warnings


def test_one_long_low_a_year():
    fit = fitted("river_low", "q", minima=True)
    assert fit.return_level("10y").median == pytest.approx(620, rel=0.1)
    assert "below-zero" in codes(fit.answer(return_period="10000y"))


@pytest.mark.shared
def test_a_frozen_river_as_published(shared_data):
    table = bx.read_table(shared_data / "as-saved" / "tanana_daily.csv")
    time, flow = table.columns
    fit = bx.LoadModel(table, value=flow, time=time, minima=True).fit(seed=1, progress=False)
    assert fit.return_level("10y").median == pytest.approx(table[flow].astype(float).min(), rel=0.1)


def test_lost_winters_widen_the_answer_and_do_not_lower_it():
    whole, lost = (fitted(f"winters_{name}", "gust").return_level("1y") for name in ("all", "lost"))
    assert lost.median == pytest.approx(21.6, rel=0.05) and lost.sd > 1.3 * whole.sd
    named = fitted("winters_lost", "gust", threshold=17)
    assert named.return_level("1y").median == pytest.approx(21.6, rel=0.05)
    assert "uneven-seasons" in codes(fitted("winters_lost", "gust", seasonal=False))


def test_a_slip_is_named_and_kept_and_the_answer_without_it_is_given():
    answer = fitted("wind_typo", "gust").answer(return_period="50y")
    (warning,) = [item for item in answer.warnings if item.code == "suspect-value"]
    assert "line 1502" in warning.message and "slip" in warning.message
    summary = answer.summary()
    assert summary["data"]["observations"] == 3652
    assert summary["return_levels"][0]["level"]["median"] > 50
    without = summary["without_suspects"]["return_levels"][0]["level"]
    assert without["median"] == pytest.approx(40, rel=0.06)


def test_a_low_slip_among_maxima_is_named():
    values = np.round(stats.gumbel_r(1000, 80).rvs(30, random_state=1))
    values[7] /= 10
    fit = bx.LoadModel(values, per_year=1).fit(seed=1, progress=False)
    assert any(w.code == "suspect-value" and "row 8" in w.message for w in fit.warnings)


def test_historical_floods_count_for_their_years():
    options = {"historic_level": 2500, "historic_start": 1800, "resolution": 0}
    fit = fitted("historic", "peak", time="year", **options)
    assert covers(fit.return_level("100y"), 2380, 900)
    # Stedinger and Cohn's likelihood on a grid, with SciPy's GEV.
    table = pd.read_csv(CASES / "historic.csv")
    grid = np.ix_(np.linspace(-0.5, 0.6, 45), np.linspace(700, 1400, 45), np.linspace(150, 700, 45))
    gev = stats.genextreme(-grid[0], *grid[1:])
    logs = sum(map(gev.logpdf, table.peak)) + (1990 - 1800 - 3) * gev.logcdf(2500)
    named = dict(zip(["xi", "location", "scale"], grid, strict=True))
    logs += sum(fit.model.priors[name].to_scipy().logpdf(axis) for name, axis in named.items())
    for name, axis in named.items():
        estimate = fit.parameters[name]
        expected = (special.softmax(logs) * axis).sum()
        assert estimate.mean == pytest.approx(expected, abs=0.15 * estimate.sd)


def test_quiet_years_before_a_series_lower_and_narrow_its_levels():
    values = np.random.default_rng(2).exponential(size=3 * 365)
    level = -np.log(1 / (365.25 * 50))  # the true 50-year level, exceeded twice in a century
    history = {"historic_level": level, "historic": [10.3, 11.2], "historic_start": "100y"}
    alone, informed = (
        bx.LoadModel(values, step="1d", **options).fit(seed=1, progress=False).return_level("50y")
        for options in ({}, history)
    )
    assert covers(informed, level, 0.6 * (alone.upper - alone.lower))


def test_calm_blanks_are_observed_time():
    fit = fitted("gust_blank", "gust", blank="calm")
    annual = pd.read_csv(CASES / "gust_blank.csv", parse_dates=["date"], index_col="date")
    typical = annual.gust.resample("YE").max().median()
    assert fit.maximum("1y").quantile(0.5) == pytest.approx(typical, rel=0.08)


def test_storms_months_apart_are_not_merged():
    named = bx.LoadModel(CASES / "storms.csv", value="hs", time="date", threshold=4.4)
    assert named.data_summary()["clusters"] >= named.data_summary()["exceedances"] - 2 > 50


def test_ranked_storms_are_independent_peaks():
    fit = fitted("storms_ranked", "hs", time=None, duration="40y")
    assert covers(fit.return_level("1y"), 4.88, 1) and covers(fit.return_level("100y"), 8.56, 5)
    assert not fit.warnings


def test_tied_maxima_converge_at_the_first_attempt():
    fit = fitted("hurricane_maxima", "mph", time="year")
    assert fit.diagnostics.attempts == 1 and covers(fit.return_level("50y"), 123, 200)
    at_the_top = [270, 278, 293, 300, 314, 360, 360, 360, 360, 360]
    fit = bx.LoadModel(np.array(at_the_top), per_year=1).fit(seed=1, progress=False)
    assert fit.diagnostics.converged and 360 < fit.return_level("50y").median < 500


@pytest.mark.parametrize("name", ["snow_trace_a", "snow_trace_b"])
def test_traces_of_snow_fit(name):
    largest = pd.read_csv(CASES / f"{name}.csv").snow.max()
    fit = fitted(name, "snow")
    years = fit.model.data_summary()["exposure_years"]
    assert fit.return_level(f"{years}y").median == pytest.approx(largest, rel=0.35)
