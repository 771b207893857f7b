"""The classical estimators against published values and simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bayes_extremes import loads
from bayes_extremes.loads.tail._clusters import choose_run_length, cluster_peaks, cluster_starts


@pytest.fixture
def januaries(shared_data):
    """The gusts with a NaN between years, and each value's year."""
    gusts = pd.read_csv(shared_data / "cheeseboro_gusts.csv").gust_mph.to_numpy().reshape(10, 744)
    return np.c_[gusts, np.full(10, np.nan)].ravel(), np.repeat(np.arange(10), 745)


def test_kgaps_on_newlyn_matches_exdex(bundled):
    surge = pd.read_csv(bundled / "newlyn_surge.csv").surge_m
    assert loads.kgaps_estimate(surge, 0.084, 2) == pytest.approx((0.1758, 0.0092), abs=6e-5)


@pytest.mark.shared
def test_kgaps_on_cheeseboro_matches_exdex(januaries):
    assert loads.kgaps_estimate(januaries[0], 45, 3) == pytest.approx((0.2405, 0.0234), abs=6e-5)


@pytest.mark.shared
def test_gpd_on_cheeseboro_matches_lite(januaries):
    gusts, year = januaries
    naive, adjusted = loads.gpd_estimate(gusts, 45), loads.gpd_estimate(gusts, 45, groups=year)
    assert naive.parameters == pytest.approx({"scale": 9.274, "xi": -0.094}, abs=1e-3)
    assert naive.standard_errors == pytest.approx({"scale": 0.86, "xi": 0.061}, rel=0.01)
    assert adjusted.standard_errors == pytest.approx({"scale": 2.07, "xi": 0.084}, rel=0.01)


@pytest.mark.shared
def test_gev_matches_ismev_and_pyextremes(shared_data):
    pirie, battery = (
        loads.gev_estimate(pd.read_csv(shared_data / name).iloc[:, 1]).parameters
        for name in ("port_pirie.csv", "battery_annual_max.csv")
    )
    assert pirie == pytest.approx({"location": 3.8747, "scale": 0.1980, "xi": -0.0501}, abs=1e-4)
    found = stats.genextreme(-battery["xi"], battery["location"], battery["scale"])
    assert found.isf([0.5, 0.1, 0.01]) == pytest.approx([1.409, 1.803, 2.671], abs=1e-3)


@pytest.mark.parametrize("xi", [-0.35, 0.0, 0.6])
def test_gpd_estimate_is_at_least_as_good_as_scipys(xi):
    x = stats.genpareto(xi, scale=3e5).rvs(300, random_state=1)
    shape, _, scale = stats.genpareto.fit(x / 1e5, floc=0)
    found = loads.gpd_estimate(x, 0.0)
    assert found.parameters["xi"] == pytest.approx(shape, abs=1e-3)
    assert found.log_likelihood >= stats.genpareto.logpdf(x, shape, 0, 1e5 * scale).sum() - 1e-6


@pytest.mark.parametrize("theta", [0.3, 0.6, 1.0])
def test_both_estimators_recover_theta(theta):
    x = loads.simulate_marks(400_000, theta=theta, scale=1, xi=0, threshold=0, seed=1)
    threshold = np.quantile(x, 0.99)
    assert loads.kgaps_estimate(x, threshold)[0] == pytest.approx(theta, abs=0.025)
    assert loads.intervals_estimate(x, threshold) == pytest.approx(theta, abs=0.06)


@pytest.mark.parametrize("seed", range(5))
def test_peaks_match_a_plain_loop(seed):
    x, k = np.random.default_rng(seed).integers(0, 10, 200), seed + 1
    expected, below = [], k
    for value in x:
        if value > 6:
            expected += [value] if below >= k else [max(expected.pop(), value)]
        below = 0 if value > 6 else below + 1
    above = np.flatnonzero(x > 6)
    assert x[above][cluster_peaks(x[above], cluster_starts(above, k))].tolist() == expected


def test_run_length_spans_the_gaps_within_storms():
    rng = np.random.default_rng(0)
    storms = np.sort(rng.choice(200_000, 150, replace=False))
    places = np.unique(storms[:, None] + np.cumsum(rng.integers(1, 13, (150, 5)), axis=1))
    assert 12 <= choose_run_length(places, 200_000) <= 30
    assert choose_run_length(storms, 200_000) <= 2
