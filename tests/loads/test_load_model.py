"""The load model against published posteriors, closed forms and known truths."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

import bayes_extremes as bx
from bayes_extremes.loads import simulate_marks


def fitted(*table, **options):
    return bx.LoadModel(*table, **options).fit(seed=1, progress=False)


def codes(result):
    return {item.code for item in result.warnings}


def holds(estimate, truth):
    """Within about the 99.9 % interval, which a right model very rarely misses."""
    return abs(estimate.median - truth) < 3.3 * estimate.sd


@pytest.fixture(scope="module")
def daily():
    """Sixty simulated years of daily values with theta 0.4 and GPD(10, 0.1) margins."""
    return simulate_marks(60 * 365, theta=0.4, scale=10, xi=0.1, threshold=0, seed=3)


def true_level(expected_per_year):
    return stats.genpareto(0.1, scale=10).isf(expected_per_year / (0.4 * 365))


@pytest.mark.parametrize("tail", ["peaks", "all"])
def test_theta_counts_once(daily, tail):
    fit = fitted(daily, per_year=365, tail=tail)
    assert fit.diagnostics.converged and not fit.warnings
    assert holds(fit.parameters["theta"], 0.4) and holds(fit.parameters["xi"], 0.1)
    for years in (1, 5, 100):
        assert holds(fit.return_level(f"{years}y"), true_level(1 / years))
    # The one-year level is sharp enough to tell theta from 1 and from theta squared.
    assert not holds(fit.return_level("1y"), true_level(0.4))
    assert not holds(fit.return_level("1y"), true_level(1 / 0.4))
    assert holds(fit.return_level("1y", independent=True), true_level(0.4))
    assert holds(fit.maximum("1y").level(0.5), np.median(daily.reshape(60, 365).max(axis=1)))


def test_posterior_matches_a_grid_at_the_supports_edge():
    excess = stats.genpareto(-0.45, scale=2).rvs(40, random_state=2)
    series = np.zeros(4000)
    series[::100] = 1 + excess
    fit = fitted(series, step="1d", threshold=1.0, resolution=0)
    xi, scale = np.meshgrid(np.linspace(-1.3, 0.6, 500), np.linspace(0.5, 6, 500))
    logs = sum(stats.genpareto.logpdf(y, xi, 0, scale) for y in excess)
    logs += sum(fit.model.priors[k].to_scipy().logpdf(v) for k, v in [("xi", xi), ("scale", scale)])
    assert fit.diagnostics.divergences == 0 and fit.diagnostics.attempts == 1
    for name, grid in [("xi", xi), ("scale", scale)]:
        found = fit.parameters[name]
        assert found.mean == pytest.approx((special.softmax(logs) * grid).sum(), abs=0.1 * found.sd)


def test_predictions_match_scipy_draw_by_draw(bundled):
    surge = fitted(bundled / "newlyn_surge.csv", value="surge_m", step="15h", tail="peaks")
    xi, scale, rate = (surge.draws(name) for name in ("xi", "scale", "clusters_per_year"))
    data, theta = surge.answer().summary()["data"], surge.draws("theta")
    tail = stats.genpareto(xi, data["threshold"] + data["resolution"] / 2, scale)
    count = 50 * rate + (1 - theta) * data["exceedances"] / data["observations"]

    def passed(x):
        return -np.expm1(-count * tail.sf(x))

    life = surge.maximum("50y")
    assert surge.return_level("10y").upper == pytest.approx(
        np.quantile(tail.isf(0.1 / rate), 0.975)
    )
    assert life.exceedance_probability(1.2).mean == pytest.approx(passed(1.2).mean())
    for p in (0.5, 1e-4, 1e-9):
        expected = optimize.brentq(lambda x, p=p: np.log(passed(x).mean() / p), 0.5, 1e9)
        assert life.design_load(p) == pytest.approx(expected, rel=1e-6)
    mean = 0.4 + integrate.quad(lambda x: passed(x).mean(), 0.4, np.inf)[0]
    assert life.mean() == pytest.approx(mean, rel=1e-3)
    assert life.cdf(np.quantile(life.sample(40_000, seed=1), 0.9)) == pytest.approx(0.9, abs=0.006)


def test_short_lives_agree_with_the_record(surge, bundled):
    values = pd.read_csv(bundled / "newlyn_surge.csv").surge_m
    life = surge.maximum("120h")
    assert "below-threshold" in codes(life)
    seen = values.rolling(8).max().quantile([0.5, 0.95])
    assert_allclose(life.quantile([0.5, 0.95]), seen, atol=0.05)


def test_minima_mirror_maxima(surge, bundled):
    low = fitted(-pd.read_csv(bundled / "newlyn_surge.csv").surge_m, step="15h", minima=True)
    assert low.return_level("10y").lower == pytest.approx(-surge.return_level("10y").upper)
    ours, theirs = low.maximum("5y"), surge.maximum("5y")
    assert ours.quantile(0.05) == pytest.approx(-theirs.quantile(0.95))
    assert ours.cdf(-0.9) == pytest.approx(1 - theirs.cdf(0.9))
    assert ours.mean() == pytest.approx(-theirs.mean())


def test_units_do_not_change_the_answer(surge, bundled):
    other = fitted(1e4 + 1000 * pd.read_csv(bundled / "newlyn_surge.csv").surge_m, step="15h")
    level = (other.return_level("50y").median - 1e4) / 1000
    assert level == pytest.approx(surge.return_level("50y").median, rel=0.01)


@pytest.mark.parametrize("stretch", [1, 400])
def test_missing_values_do_not_lower_the_rate(daily, stretch):
    blank = np.random.default_rng(0).random(daily.size) < 0.5
    fit = fitted(np.where(blank[np.arange(daily.size) // stretch], np.nan, daily), per_year=365)
    assert holds(fit.return_level("2y"), true_level(0.5))
    assert holds(fit.parameters["exceedances_per_year"], 365 * fit.model.data.tail.share)


def test_coarse_rounding_does_not_bias_the_fit(daily):
    fit = fitted(np.round(daily / 15) * 15, per_year=365)
    assert fit.diagnostics.converged and "poor-fit" not in codes(fit)
    assert holds(fit.return_level("1y"), true_level(1)) and holds(fit.parameters["xi"], 0.1)


def test_a_trend_is_noticed_recovered_and_carried_forward(daily):
    years = np.arange(daily.size) / 365
    rising = daily + 0.5 * years
    assert "unmodelled-trend" in codes(fitted(rising, per_year=365))
    fit = fitted(rising, per_year=365, trend="location")
    assert fit.diagnostics.converged and holds(fit.parameters["location_trend"], 0.5)
    assert holds(fit.return_level("2y"), true_level(0.5) + 30)
    assert holds(fit.return_level("2y", start="100y"), true_level(0.5) + 50)
    future = simulate_marks(400 * 7300, theta=0.4, scale=10, xi=0.1, threshold=0, seed=4)
    maxima = (future.reshape(400, 7300) + 0.5 * (60 + np.arange(7300) / 365)).max(axis=1)
    life = fit.maximum("20y")
    assert holds(life.level(0.5), np.median(maxima)) and "trend-extrapolated" in codes(life)


def test_a_covariate_in_location_and_scale_of_maxima():
    rng = np.random.default_rng(1)
    c = rng.uniform(10, 14, 300)

    def law(c):
        return stats.genextreme(0.15, 50 + 3 * c, 4 * np.exp(0.2 * (c - 12)))

    fit = fitted(law(c).rvs(random_state=rng), per_year=1, covariate=c, trend="both")
    assert fit.diagnostics.converged and holds(fit.parameters["xi"], -0.15)
    assert holds(fit.parameters["location_trend"], 3) and holds(fit.parameters["scale_trend"], 0.2)
    assert holds(fit.return_level("20y", covariate=14), law(14).isf(0.05))
    assert holds(fit.maximum("1y").exceedance_probability(100), law(c).sf(100).mean())
    path = law(np.linspace(10.1, 13.9, 20)).cdf(108).prod()
    assert holds(fit.maximum("20y", covariate=(10, 14)).exceedance_probability(108), 1 - path)


def test_a_heavy_tail_has_no_mean():
    fit = fitted(stats.genextreme(-1.0).rvs(60, random_state=1), per_year=1)
    answer = fit.answer(life="10y")
    assert answer.summary()["maxima"][0]["load"]["mean"] is None and "no-mean" in codes(answer)


def test_eleven_days_cannot_fix_75_years(bundled):
    columns = {"value": "level_microstrain", "count": "events_at_or_below", "cumulative": True}
    fit = fitted(bundled / "bridge_1_791_counts.csv", **columns, duration="11d", threshold=130)
    answer = fit.answer(return_period="75y")
    assert {"extrapolation", "short-record", "sensitive", "no-sequence"} <= codes(answer)
    assert "cannot fix that load" in str(answer)


@pytest.mark.shared
def test_cheeseboro_matches_lite(shared_data):
    columns = {"value": "gust_mph", "time": "date,hour_of_day_1_to_24"}
    options = {"threshold": 45, "run_length": 3, "tail": "all", "resolution": 0}
    priors = {"xi": "Normal(mu=0, sigma=10)"}  # lite's prior is nearly flat
    fit = fitted(shared_data / "cheeseboro_gusts.csv", **columns, **options, priors=priors)
    # lite's likelihood of theta claims 2 - theta times the information that there is.
    theta = ("theta", 0.2425, 0.024 * np.sqrt(2 - 0.2425))
    for name, mean, sd in [("scale", 9.97, 2.37), ("xi", -0.073, 0.095), theta]:
        assert fit.parameters[name].mean == pytest.approx(mean, abs=0.25 * sd)
        assert fit.parameters[name].sd == pytest.approx(sd, rel=0.15)
    level = fit.return_level("100y")
    assert level.median == pytest.approx(88.6, rel=0.06) and level.lower == pytest.approx(
        75.9, rel=0.06
    )


@pytest.mark.shared
def test_annual_maxima_sit_on_maximum_likelihood(shared_data):
    columns = {"value": "water_level_m_NAVD88", "time": "time_GMT"}
    wide = {"xi": "Normal(mu=0, sigma=0.3)"}
    fit = fitted(shared_data / "battery_annual_max.csv", **columns, priors=wide)
    for years, published in [(2, 1.409), (10, 1.803), (100, 2.671)]:
        level = fit.return_level(f"{years}y")
        assert level.median == pytest.approx(published, abs=0.3 * level.sd)
    with pytest.raises(bx.InputError, match="longer than a block"):
        fit.return_level("1y")


@pytest.mark.shared
def test_the_simulated_year_is_recovered(shared_data):
    table = shared_data / "simulated_bridge_year.csv"
    fit = fitted(table, value="peak_microstrain", time="time", threshold=85)
    truth = {"scale": 14, "xi": 0.05, "theta": 0.75, "cox_mu": 0.53, "cox_sigma": 0.56}
    for name, value in (truth | {"cox_tau_hours": 19.4}).items():
        assert holds(fit.parameters[name], value), name
    assert fit.diagnostics.converged and not fit.warnings


def test_a_saved_fit_gives_the_same_answer(surge, tmp_path):
    surge.save(tmp_path / "fit.nc")
    assert bx.open_fit(tmp_path / "fit.nc").answer().summary() == surge.answer().summary()
    assert np.isfinite(surge.loo().elpd)


def test_a_daily_cycle_in_the_arrivals_is_recovered():
    rng = np.random.default_rng(1)
    hours = bx.loads.simulate_arrivals(mu=1.5, sigma=0.3, tau_hours=20, hours=336, seed=rng)
    hours = hours[rng.random(hours.size) < np.exp(0.8 * np.cos(2 * np.pi * hours / 24) - 0.8)]
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(hours, unit="h")
    model = bx.LoadModel(pd.Series(rng.exponential(size=hours.size), times), cycles="daily")
    fit = model.fit(seed=1, progress=False)
    assert fit.diagnostics.converged
    for name, true in [("cox_daily_cos1", 0.8), ("cox_daily_sin1", 0), ("cox_mu", 0.7)]:
        assert fit.parameters[name].mean == pytest.approx(true, abs=3 * fit.parameters[name].sd)
    assert fit.parameters["cox_daily_cos1"].sd < 0.15
