"""Bins, cycles, count variance, silences and simulators of the Cox arrivals, without sampling."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from bayes_extremes.errors import InputError
from bayes_extremes.loads._simulate import simulate_arrivals, simulate_marks
from bayes_extremes.loads.arrivals._arrivals import Arrivals
from bayes_extremes.loads.arrivals._cox_mode import cox_mode
from bayes_extremes.loads.record._record import Record

BRIDGE = {"mu": 0.53, "sigma": 0.56, "tau_hours": 19.4}


def arrivals(hours, spans=None, cycles=(), start=None):
    spans = np.array([[hours[0], hours[-1]]] if spans is None else spans, dtype=float)
    return Arrivals.of(Record("events", np.ones(len(hours)), hours, spans, start=start), cycles)


def draws(**values):
    return {f"cox_{name}": np.array([value]) for name, value in (BRIDGE | values).items()}


def silences(hours, spans=None, cycles=()):
    model = arrivals(hours, spans, cycles)
    given = {item.name: np.zeros(1) for item in model.parameters()} | draws()
    return model.warnings(given, lambda hour: f"{hour:.0f}h")


def assert_recovered(model, *coefficients, mu, sigma, tau_hours):
    mode, covariance = cox_mode(model.bins)
    truth = [mu, np.log(sigma), np.log(tau_hours), *coefficients]
    assert np.abs((mode - truth) / np.sqrt(np.diag(covariance))).max() < 3.3
    assert covariance[1, 1] < 0.15**2


@pytest.mark.parametrize(
    ("events", "hours", "width"),
    [(17_400, 8766, 1), (174_000, 87_660, 1), (500, 4, 1 / 64), (100, 8766, 32)],
)
def test_bins_suit_the_record(events, hours, width):
    times = np.sort(np.random.default_rng(0).uniform(0, hours, events))
    assert arrivals(times, [[0, hours]]).width == width


def test_a_thousand_years_need_little():
    assert arrivals(np.array([0, 8766e3])).bins.index.size < 10
    seasons = arrivals(np.array([0.5, 1.5, 8766e3 + 1]), [[0, 2], [8766e3, 8766e3 + 2]])
    assert seasons.bins.index.size < 20


def test_bins_keep_every_event_and_hour():
    times = np.array([0, 0.2, 2.4, 2.75, 900.5, 1000])
    bins = arrivals(times, [[0, 2.5], [2.75, 3], [900.5, 1000]]).bins
    assert bins.table[:2].sum(axis=1) == pytest.approx([6, 102.25])
    assert bins.table[:2, 0] == pytest.approx([4, 2.75])
    assert bins.table[2, 0] == 900.5 // bins.width


def test_bare_dates_are_counted_by_the_day():
    days = 24 * (simulate_arrivals(**BRIDGE, hours=2000, seed=1) // 24)
    assert arrivals(days).width == 24
    assert not silences(days)
    with pytest.raises(InputError, match="nearest 24 h"):
        arrivals(days, cycles=["daily"])


@pytest.mark.parametrize(("cycle", "cause"), [("weekly", "needs 14 days"), ("lunar", "daily")])
def test_impossible_cycles_are_refused(cycle, cause):
    with pytest.raises(InputError, match=cause):
        arrivals(simulate_arrivals(**BRIDGE, hours=200, seed=1), cycles=[cycle])


@pytest.mark.shared
def test_the_simulated_bridge_year_is_recovered(shared_data):
    times = pd.read_csv(shared_data / "simulated_bridge_year.csv", parse_dates=["time"]).time
    hours = (times - times[0]).dt.total_seconds().to_numpy() / 3600
    assert_recovered(arrivals(hours), **BRIDGE)
    assert not silences(hours)


@pytest.mark.parametrize(("mu", "sigma", "tau"), [(-3, 1, 30), (2, 0.6, 3)])
def test_the_continuous_process_is_recovered(mu, sigma, tau):
    truth = {"mu": mu, "sigma": sigma, "tau_hours": tau}
    assert_recovered(arrivals(simulate_arrivals(**truth, hours=1000 * tau, seed=2)), **truth)


def test_cycles_follow_the_clock_across_a_gap():
    hours = simulate_arrivals(**BRIDGE | {"mu": 2.0}, hours=5000, seed=3)
    clock = 2 * np.pi * (hours + 2 * 24 + 6)
    chance = np.exp(0.8 * np.cos(clock / 24) + 0.4 * np.sin(clock / 168) - 1.2)
    kept = (np.random.default_rng(3).random(hours.size) < chance) & (abs(hours - 2000) > 300.3)
    spans, wednesday = [[0, 1699.7], [2300.3, 5000]], pd.Timestamp("2024-01-03 06:00")
    model = arrivals(hours[kept], spans, ["weekly", "daily"], wednesday)
    assert_recovered(model, 0.8, *[0] * 6, 0.4, *[0] * 4, **BRIDGE | {"mu": 0.8})


@pytest.mark.parametrize("hours", [1e-3, 24, 8766e3])
@pytest.mark.parametrize("sigma", [0.56, 2.5])
def test_count_variance_is_the_integral_of_the_covariance(hours, sigma):
    def covariance(lag):
        return 2 * (1 - lag / hours) * np.expm1(sigma**2 * np.exp(-lag / 19.4)) / hours

    found = arrivals(np.arange(9.0)).count_variance(draws(sigma=sigma), hours)
    assert found == pytest.approx(integrate.quad(covariance, 0, min(hours, 900))[0], rel=1e-6)


def test_count_variance_with_a_cycle():
    model = arrivals(np.arange(99.0), cycles=["daily"])
    given = {item.name: np.zeros(1) for item in model.parameters()} | draws(daily_cos1=1.0)
    t = (np.arange(600) + 0.5) / 20
    shapes = np.exp(np.cos(2 * np.pi * (t + np.arange(24)[:, None]) / 24)) / np.i0(1.0)
    moments = np.exp(0.56**2 * np.exp(-abs(t - t[:, None]) / 19.4)) * (shapes.T @ shapes) / 24
    assert model.count_variance(given, 30) == pytest.approx(moments.mean() - 1, rel=2e-3)


def test_intensity_follows_the_counts():
    model = arrivals(simulate_arrivals(**BRIDGE, hours=8000, seed=4))
    hours, rates = model.intensity(draws(), 500)
    assert rates.shape == (200, hours.size) == (200, 500)
    assert rates.mean() == pytest.approx(model.hours.size / 8000, rel=0.01)
    assert np.corrcoef(rates.mean(axis=0), model.observed_rates(500))[0, 1] > 0.95


@pytest.mark.parametrize(("total", "low", "high"), [(8766, 3000, 3048), (700, 100, 500)])
def test_an_outage_is_found_unless_declared(total, low, high):
    hours = simulate_arrivals(**BRIDGE, hours=total, seed=5)
    before, after = hours[hours < low], hours[hours > high]
    (found,) = silences(np.append(before, after))
    assert found.code == "silence"
    assert f"--outage {before[-1]:.0f}h/{after[0]:.0f}h" in found.message
    assert not silences(np.append(before, after), [[0, low], [high, total]])


def test_many_outages_do_not_hide_each_other():
    hours = simulate_arrivals(**BRIDGE, hours=8000, seed=6)
    found = silences(hours[hours % 400 < 300], [[0, 7900]])
    assert len(found) == 4
    assert "too long: 16," in found[-1].message


@pytest.mark.parametrize("cycles", [(), ("daily", "weekly")])
def test_nights_and_weekends_are_no_silence(cycles):
    hours = simulate_arrivals(mu=3, sigma=0.2, tau_hours=10, hours=1000, seed=7)
    hours = hours[(hours % 24 > 6.5) & (hours % 168 < 120)]
    assert not silences(hours, cycles=cycles)
    assert len(silences(hours[abs(hours - 220) > 9], cycles=cycles)) == 1


@pytest.mark.parametrize(("mu", "sigma"), [(0.5, 0), (0.53, 0.56), (-1, 1.5), (-4, 0.5)])
def test_ordinary_lulls_are_no_silence(mu, sigma):
    for seed in range(5):
        hours = simulate_arrivals(mu=mu, sigma=sigma, tau_hours=20, hours=2000, seed=seed)
        assert not silences(hours)


def test_simulated_counts_have_the_moments_of_the_process():
    days = np.bincount((simulate_arrivals(**BRIDGE, hours=480_000, seed=8) // 24).astype(int))
    mean = 24 * np.exp(0.53 + 0.56**2 / 2)
    assert days.mean() == pytest.approx(mean, rel=0.02)
    assert days.var() - mean == pytest.approx(549, rel=0.08)  # from an independent simulation


@pytest.mark.parametrize(("theta", "xi"), [(0.3, 0.1), (0.75, 0.0), (1.0, -0.2)])
def test_simulated_marks_have_their_margin_and_extremal_index(theta, xi):
    marks = simulate_marks(1_000_000, theta=theta, scale=14, xi=xi, threshold=85, seed=9)
    assert stats.kstest(marks[::50], stats.genpareto(xi, 85, 14).cdf).pvalue > 1e-3
    high = marks > np.quantile(marks, 0.99)
    assert 1 - high[1:][high[:-1]].mean() == pytest.approx(theta, abs=0.025)


def test_simulators_refuse_bad_input():
    with pytest.raises(InputError, match="logarithm"):
        simulate_arrivals(mu=50, sigma=1, tau_hours=1, hours=10)
    with pytest.raises(InputError, match="theta 0"):
        simulate_marks(10, theta=0, scale=1, xi=0)
