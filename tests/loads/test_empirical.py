"""The Beta-updated CDF as a fitted model: against the paper, closed forms and simulated records."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from arviz_stats import summary
from recovery import brackets
from scipy import signal, stats

import bayes_extremes as bx
from bayes_extremes.loads import kgaps_estimate, simulate_arrivals, simulate_marks

STARTER = Path(__file__).parents[2] / "models" / "empirical.toml"
LEVELS = np.array([100, 115, 130, 145, 160, 175, 190, 205, 255])
BELOW = np.array([438, 489, 506, 515, 520, 526, 528, 531, 533])
# Bhattacharya's Table 1 and his Cox process, as printed.
MEANS = np.array([0.8209, 0.9160, 0.9478, 0.9646, 0.9739, 0.9851, 0.9888, 0.9944, 0.9981])
COVS = np.array([0.02016, 0.01306, 0.01013, 0.00827, 0.00707, 0.00531, 0.00459, 0.00324, 0.00187])
DAILY = [0.00823, 0.06200, 0.14751, 0.24984, 0.35286, 0.53316, 0.61584, 0.78115, 0.92133]
COX = {"cox_sigma": 0.56, "cox_tau_hours": 19.4}


def counted(levels=LEVELS, below=BELOW, **options):
    reading = {"value": levels, "count": below, "cumulative": True, "trigger": 85}
    return bx.EmpiricalLoadModel(**reading, duration="11d", **options)


def fitted(model, **settings):
    fit = model.fit(seed=1, progress=False, **settings)
    assert fit.diagnostics.converged
    return fit


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.fixture(scope="module")
def bridge():
    """Theta 1, as in Table 1, and the paper's mean rate of 1.99 events an hour."""
    return fitted(counted(priors=COX | {"events_per_year": "LogNormal(9.7668, 0.001)"}), draws=4000)


@pytest.fixture(scope="module")
def daily():
    """Twenty simulated years of exponential values with theta 0.4."""
    return simulate_marks(7305, theta=0.4, scale=1, xi=0, seed=0)


@pytest.fixture(scope="module")
def series(daily):
    return fitted(bx.EmpiricalLoadModel(daily, step="1d"))


def test_table_1(bridge):
    cdf = bridge.draws("cdf")
    error = 4 * COVS / np.sqrt(bridge.diagnostics.ess_bulk_min) + 5e-5
    assert np.all(np.abs(cdf.mean(axis=0) - MEANS) < error)
    np.testing.assert_allclose(cdf.std(axis=0) / cdf.mean(axis=0), COVS, rtol=0.05)
    assert np.all(np.diff(cdf, axis=1) >= 0)
    # The paper simulates this column, and the number of events is taken as gamma here.
    np.testing.assert_allclose(bridge.maximum("1d").cdf(LEVELS), DAILY, atol=0.015)


def test_theta_thins_the_counts_and_an_empty_class_stays_empty():
    levels, below = [100, 115, 130, 145, 160, 175], np.array([438, 439, 439, 530, 533, 533])
    fit = fitted(counted(levels, below, priors=COX | {"theta": 0.2}))
    assert fit.record_limit == 160
    for draws, k in zip(fit.draws("cdf").T, below[:-1], strict=True):
        beta = stats.beta(0.2 * (k + 1) + 1, 0.2 * (533 - k) + 1)
        assert stats.kstest(draws[::4], beta.cdf).pvalue > 0.001
    np.testing.assert_array_equal(fit.draws("cdf")[:, 1], fit.draws("cdf")[:, 2])
    assert "no-sequence" not in codes(fit)


def test_the_cdf_is_drawn_once_for_a_life(series, daily):
    """The largest of a life as long as the record is a new record half the time."""
    assert series.record_limit == daily.max()
    for years in (1, 20, 100):
        chance = series.maximum(f"{years}y").exceedance_probability(daily.max()).mean
        assert chance == pytest.approx(years / (years + 20), rel=0.06)


def test_a_series_gives_theta_and_the_true_levels(series):
    theta = series.parameters["theta"]
    assert theta.lower < 0.4 < theta.upper and theta.upper - theta.lower < 0.2
    for years in (0.25, 1, 200):
        # That of the count of clusters above the level in 20 years, or of the record's largest.
        error = min(np.sqrt(years / 20), np.pi / np.sqrt(6))
        assert brackets(series.return_level(f"{years}y"), np.log(0.4 * 365.25 * years), error=error)
    assert codes(series) == set()


def test_the_gumbel_line_takes_over_past_the_record_and_says_so(bridge):
    slopes = np.polyfit(LEVELS, -np.log(bridge.draws("survival")).T, 1)[0]
    np.testing.assert_allclose(bridge.draws("gumbel_scale"), 1 / slopes)
    life = bridge.maximum("75y")
    peaks = 75 * bridge.draws("events_per_year") * bridge.draws("survival")[:, -1]
    expected = 1 - np.exp(-peaks * np.exp(-slopes * (600 - 255)))
    assert life.exceedance_probability(600).mean == pytest.approx(expected.mean(), rel=1e-3)
    assert "beyond-record" in codes(life)
    assert "beyond-record" not in codes(bridge.answer(life="2h", load=[200]))
    assert "beyond-record" in codes(bridge.answer(life="2h", load=[300]))
    assert "beyond-record" in codes(bridge.answer(life="2h", probability=[1e-4]))
    results = bridge.answer(return_period="1d,75y")
    assert [row[-1] for row in results.tables()[1].rows] == ["record", "Gumbel line"]


@pytest.mark.parametrize("life", ["6h", "75y"])
def test_levels_and_probabilities_are_inverses(bridge, life):
    maxima = bridge.maximum(life).per_draw
    for probability in (0.5, 0.05, 1e-9):
        np.testing.assert_allclose(maxima.exceedance(maxima.levels(probability)), probability)


def test_minima_and_units_change_nothing_else(series, daily):
    fit = fitted(bx.EmpiricalLoadModel(-1000 * daily, step="1d", minima=True))
    assert fit.record_limit == -1000 * daily.max()
    mirrored = -fit.maximum("1y").quantile(0.1) / 1000
    assert mirrored == pytest.approx(series.maximum("1y").quantile(0.9), rel=0.01)


def test_events_have_cox_arrivals(tmp_path):
    hours = simulate_arrivals(mu=0.53, sigma=0.56, tau_hours=19.4, hours=720, seed=0)
    loads = 85 + simulate_marks(hours.size, theta=0.6, scale=14, xi=0, seed=0)
    fit = fitted(
        bx.EmpiricalLoadModel({"time_h": hours, "load": loads}, value="load", time="time_h")
    )
    truth = {"theta": 0.6, "cox_mu": 0.53, "events_per_year": 1.99 * 8766, "gumbel_scale": 14}
    # The record holds so many independent stretches of intensity, and about 30 daily maxima.
    stretches = 720 / (2 * 19.4)
    shares = {"theta": np.sqrt(0.4 / (0.1 * hours.size)), "gumbel_scale": 1 / np.sqrt(30)}
    shares |= {"cox_mu": 0.56 / 0.53 / np.sqrt(stretches), "cox_sigma": 0.5 / np.sqrt(stretches)}
    shares["events_per_year"] = 0.56 / np.sqrt(stretches)
    shares["cox_tau_hours"] = np.sqrt(2 / stretches)  # as a variance from so many values
    for name, value in (truth | COX).items():
        assert brackets(fit.parameters[name], value, error=shares[name] * value), name
    level = 85 + 14 * np.log(0.6 * 1.99 * 24)  # which about 30 clusters exceed
    assert brackets(fit.return_level("1d"), level, error=14 / np.sqrt(30))
    bx.write_report(fit, tmp_path / "report.html")
    assert "Arrival intensity" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_clusters_that_shrink_with_the_level_give_theta_at_the_top():
    gaussian = signal.lfilter([1], [1, -0.95], np.random.default_rng(0).normal(size=30_000))
    fit = fitted(bx.EmpiricalLoadModel(gaussian, step="1h", run_length=20))
    assert "theta-rises" in codes(fit)
    assert fit.parameters["theta"].median > 1.3 * kgaps_estimate(gaussian, 7.0, 20)[0]


def test_seasons_are_pooled_and_that_is_said(daily):
    days = pd.date_range("2000", periods=daily.size)
    winter = days.month.isin([12, 1, 2])
    values = pd.Series(daily * (1 + winter), days)
    fit = fitted(bx.EmpiricalLoadModel(values))
    assert "seasons-pooled" in codes(fit.maximum("30d")) - codes(fit.answer(life="1y"))
    lost = values.mask(winter & (days.year % 2 == 0))
    assert "seasons-pooled" in codes(fitted(bx.EmpiricalLoadModel(lost)))


def test_arviz(series, daily):
    table = summary(series.idata, var_names=["theta", "cdf"])
    assert len(table) == 1 + series.idata["posterior"].sizes["level"]
    observed = series.idata["observed_data"]["count"]
    predicted = series.with_predictive().idata["posterior_predictive"]["count"]
    assert observed.sum() == daily.size
    # The prior adds weight to the two outer classes only.
    np.testing.assert_allclose(
        predicted.mean(["chain", "draw"])[1:-1], observed[1:-1], atol=0.2, rtol=0.03
    )
    with pytest.raises(bx.InputError, match="cannot be scored"):
        series.loo()


def test_the_model_file_saves_reports_and_predicts(command, tmp_path):
    status, text, _ = command("run", STARTER, "--out", tmp_path, "--json")
    results = json.loads(text)
    assert status == 0 and results["diagnostics"]["converged"]
    assert results["continuation"] == {"name": "Gumbel line", "beyond": 255}
    assert [row["loads_beyond"] for row in results["levels"]] == (533 - BELOW).tolist()
    assert "an assumed tail" in (tmp_path / "report.html").read_text(encoding="utf-8")
    saved = tmp_path / "fit.nc"
    again = json.loads(command("predict", saved, "--life", "1d", "--json")[1])
    assert again["maxima"][0]["load"] == results["maxima"][0]["load"]
    assert again["parameters"] == results["parameters"]
    status, _, error = command("predict", saved, "--start", "2030")
    assert status == 2 and "has no start" in error
    (tmp_path / "safety.toml").write_text(
        'model = "reliability"\nlife = "1y"\nload = { fit = "fit.nc" }\n'
        'resistance = { distribution = "normal", mean = 900, sd = 50 }'
    )
    status, _, error = command("run", tmp_path / "safety.toml")
    assert status == 2 and "shows no load beyond 255" in " ".join(error.split())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--step 15h --threshold 0.3", "has no threshold"),
        ("--step 15h --trend location", "has no trend"),
        ("--step 15h --start 2030", "has no start"),
        ("--step 15h --prior xi=0", "xi"),
        ("--step 15h --cycles daily", "no meaning"),
        ("--step 15h --run-length 900", "extremal index cannot"),
        ("--per-year 1", "block maxima"),
    ],
)
def test_bad_options_are_refused(command, bundled, flags, message):
    record = (bundled / "newlyn_surge.csv", "--value", "surge_m", "--method", "empirical")
    status, _, error = command("loads", *record, *flags.split())
    assert status == 2 and message in " ".join(error.split())


def test_too_little_is_refused(daily):
    with pytest.raises(bx.InputError, match="only 15 loads"):
        bx.EmpiricalLoadModel(daily[:15], step="1d")
    with pytest.raises(bx.InputError, match="3 levels"):
        counted([100, 115, 130], [400, 533, 533])
    with pytest.raises(bx.InputError, match="or for neither"):
        counted(priors={"cox_sigma": 0.5})
