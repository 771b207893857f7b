"""The load model against published posteriors, closed forms and known truths."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from recovery import holds, level_error, sharp, spectral_errors, standard_errors
from scipy import integrate, optimize, special, stats

import bayes_extremes as bx
from bayes_extremes.loads import simulate_marks

# A textbook analysis of `daily` takes the clusters in its highest 2 %, about three in a year.
PEAKS, PEAK_SCALE = 0.4 * 0.02 * 60 * 365, 10 * 0.02**-0.1
XI_ERROR, THETA_ERROR = 1.1 / np.sqrt(PEAKS), 0.4 * np.sqrt(0.6 / PEAKS)


def fitted(*table, **options):
    return bx.LoadModel(*table, **options).fit(seed=1, progress=False)


def codes(result):
    return {item.code for item in result.warnings}


@pytest.fixture(scope="module")
def daily():
    """Sixty simulated years of daily values with theta 0.4 and GPD(10, 0.1) margins."""
    return simulate_marks(60 * 365, theta=0.4, scale=10, xi=0.1, threshold=0, seed=3)


def true_level(expected_per_year):
    return stats.genpareto(0.1, scale=10).isf(expected_per_year / (0.4 * 365))


def error_of_level(expected_per_year, peaks=PEAKS):
    return level_error(
        peaks=peaks, scale=PEAK_SCALE, xi=0.1, per_period=PEAKS / 60 / expected_per_year
    )


def holds_level(estimate, expected_per_year, peaks=PEAKS):
    return holds(
        estimate, true_level(expected_per_year), error=error_of_level(expected_per_year, peaks)
    )


@pytest.mark.parametrize("tail", ["peaks", "all"])
def test_theta_counts_once(daily, tail):
    fit = fitted(daily, per_year=365, tail=tail)
    assert fit.diagnostics.converged and not fit.warnings
    assert holds(fit.parameters["theta"], 0.4, error=THETA_ERROR)
    assert holds(fit.parameters["xi"], 0.1, error=XI_ERROR)
    for years in (1, 5, 100):
        assert holds_level(fit.return_level(f"{years}y"), 1 / years)
    # The one-year level is sharp enough to tell theta from 1 and from theta squared.
    level = fit.return_level("1y")
    assert all(abs(level.median - true_level(rate)) > 3.3 * level.sd for rate in (0.4, 1 / 0.4))
    assert holds_level(fit.return_level("1y", independent=True), 0.4)
    seen = np.median(daily.reshape(60, 365).max(axis=1))
    assert holds(fit.maximum("1y").level(0.5), seen, error=error_of_level(np.log(2)))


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
        estimate, weights = fit.parameters[name], special.softmax(logs)
        mean = (weights * grid).sum()
        assert estimate.mean == pytest.approx(mean, abs=0.1 * estimate.sd)
        assert estimate.sd == pytest.approx(np.sqrt((weights * (grid - mean) ** 2).sum()), rel=0.15)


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
    assert holds_level(fit.return_level("2y"), 0.5, peaks=PEAKS / 2)
    rate = 365 * fit.model.data.tail.share
    # Thirty years are left, and geometric clusters raise a count's variance by (2 - theta) / theta.
    assert holds(fit.parameters["exceedances_per_year"], rate, error=np.sqrt(4 * rate / 30))


def test_coarse_rounding_does_not_bias_the_fit(daily):
    fit = fitted(np.round(daily / 15) * 15, per_year=365)
    assert fit.diagnostics.converged and "poor-fit" not in codes(fit)
    assert holds_level(fit.return_level("1y"), 1)
    assert holds(fit.parameters["xi"], 0.1, error=XI_ERROR)


def test_a_trend_is_noticed_recovered_and_carried_forward(daily):
    years = np.arange(daily.size) / 365
    rising = daily + 0.5 * years
    assert "unmodelled-trend" in codes(fitted(rising, per_year=365))
    fit = fitted(rising, per_year=365, trend="location")
    slope_error = PEAK_SCALE / np.sqrt(PEAKS) / years.std()  # that of the threshold's own slope
    assert fit.diagnostics.converged
    assert holds(fit.parameters["location_trend"], 0.5, error=slope_error)
    for start, year in [(None, 60), ("100y", 100)]:
        error = np.hypot(error_of_level(0.5), (year - 30) * slope_error)
        assert holds(fit.return_level("2y", start=start), true_level(0.5) + year / 2, error=error)
    future = simulate_marks(400 * 7300, theta=0.4, scale=10, xi=0.1, threshold=0, seed=4)
    maxima = (future.reshape(400, 7300) + 0.5 * (60 + np.arange(7300) / 365)).max(axis=1)
    life = fit.maximum("20y")
    error = np.hypot(error_of_level(np.log(2) / 20), 40 * slope_error)
    assert holds(life.level(0.5), np.median(maxima), error=error)
    assert "trend-extrapolated" in codes(life)


def test_a_covariate_in_location_and_scale_of_maxima():
    rng = np.random.default_rng(1)
    c = rng.uniform(10, 14, 300)

    def gev(c, xi, slope, growth, location, scale):
        return stats.genextreme(-xi, location + slope * c, scale * np.exp(growth * (c - 12)))

    def quantities(*given):
        path = gev(np.linspace(10.1, 13.9, 20), *given).cdf(108).prod()
        return [*given[:3], gev(14, *given).isf(0.05), gev(c, *given).sf(100).mean(), 1 - path]

    truth = [-0.15, 3, 0.2, 50, 4]
    maxima = gev(c, *truth).rvs(random_state=rng)
    fit = fitted(maxima, per_year=1, covariate=c, trend="both")
    assert fit.diagnostics.converged
    estimates = [
        *(fit.parameters[name] for name in ("xi", "location_trend", "scale_trend")),
        fit.return_level("20y", covariate=14),
        fit.maximum("1y").exceedance_probability(100),
        fit.maximum("20y", covariate=(10, 14)).exceedance_probability(108),
    ]
    errors = standard_errors(lambda *given: gev(c, *given).logpdf(maxima), truth, quantities)
    for estimate, true, error in zip(estimates, quantities(*truth), errors, strict=True):
        assert holds(estimate, true, error=error)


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
    maxima = pd.read_csv(shared_data / "battery_annual_max.csv")[columns["value"]].dropna()
    errors = standard_errors(
        lambda *given: stats.genextreme.logpdf(maxima, *given),
        stats.genextreme.fit(maxima),
        lambda *given: stats.genextreme.isf([0.5, 0.1, 0.01], *given),
    )
    for years, published, error in zip([2, 10, 100], [1.409, 1.803, 2.671], errors, strict=True):
        level = fit.return_level(f"{years}y")
        assert level.median == pytest.approx(published, abs=0.3 * level.sd)
        assert sharp(level.sd, error)
    with pytest.raises(bx.InputError, match="longer than a block"):
        fit.return_level("1y")


@pytest.mark.shared
def test_the_simulated_year_is_recovered(shared_data):
    table = shared_data / "simulated_bridge_year.csv"
    fit = fitted(table, value="peak_microstrain", time="time", threshold=85)
    hours, per_hour = 8766, np.exp(0.53 + 0.56**2 / 2)
    clusters, omega = 0.75 * per_hour * hours, 2 * np.pi * np.arange(1, hours // 2) / hours

    def log_counts(sigma, tau):  # the spectrum of the log intensity, and Poisson noise
        return 2 * sigma**2 * tau / (1 + (omega * tau) ** 2) + 1 / per_hour

    sigma_error, tau_error = spectral_errors(log_counts, [0.56, 19.4])
    for name, value, error in [
        ("scale", 14, 14 * np.sqrt(2 * 1.05 / clusters)),
        ("xi", 0.05, 1.05 / np.sqrt(clusters)),
        ("theta", 0.75, 0.75 * np.sqrt(0.25 / (0.02 * clusters))),  # from the highest 2 %
        ("cox_mu", 0.53, np.sqrt(log_counts(0.56, 19.4)[0] / hours)),
        ("cox_sigma", 0.56, sigma_error),
        ("cox_tau_hours", 19.4, tau_error),
    ]:
        assert holds(fit.parameters[name], value, error=error), name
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
    # A cycle's error comes from the spectrum of the log intensity, with its Poisson noise.
    spectrum = 2 * 0.3**2 * 20 / (1 + (20 * 2 * np.pi / 24) ** 2) + 336 / hours.size
    for name, true, error in [
        ("cox_daily_cos1", 0.8, np.sqrt(2 * spectrum / 336)),
        ("cox_daily_sin1", 0, np.sqrt(2 * spectrum / 336)),
        ("cox_mu", 0.7, 0.3),  # two weeks cannot fix tau, so they may be one draw of the intensity
    ]:
        assert sharp(fit.parameters[name].sd, error), name
        assert fit.parameters[name].mean == pytest.approx(true, abs=3 * fit.parameters[name].sd)
    assert fit.parameters["cox_daily_cos1"].sd < 0.15
