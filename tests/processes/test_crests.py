"""Counted crossings and crests against plain counting, simulation and Rychlik's examples."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from bayes_extremes.errors import InputError
from bayes_extremes.processes import (
    GaussianProcess,
    Spectrum,
    count_oscillations,
    count_upcrossings,
    crest_exceedance,
    crest_height,
    measure_crests,
    oscillation_bound,
    oscillation_intensity,
    simulate_crests,
)

SEA = Spectrum.jonswap(7, 11, 2.385, omega_max=3)


@pytest.fixture(scope="module")
def crests():
    return simulate_crests(SEA, 100_000, seed=1)


@pytest.mark.parametrize("seed", range(5))
def test_counts_agree_with_plain_counting_through_ties_and_gaps(seed):
    random = np.random.default_rng(seed)
    x = np.where(random.random(500) < 0.05, np.nan, random.integers(-4, 5, 500))
    levels = random.integers(-10, 11, (3, 4)) / 2
    expected = ((x[:-1] <= levels[..., None]) & (x[1:] > levels[..., None])).sum(axis=-1)
    assert_array_equal(count_upcrossings(x, levels), expected)
    for low in levels.ravel():
        word = "".join(np.select([np.isnan(x), x < low, x > low + 2], ["-", "L", "H"], ""))
        assert count_oscillations(x, low, low + 2) == word.count("LH")
        assert word.count("LH") <= count_upcrossings(x, low + np.arange(3)).min()


def test_a_gap_is_neither_crossed_nor_timed():
    x = np.ma.masked_equal([-2, 2, -2, 99, 2, -2, 0, 2], 99)
    assert count_upcrossings(x, 1) == 2
    assert oscillation_intensity(x, "2s", -1, 1) == pytest.approx(2 / 10)


def test_only_whole_crests_are_measured():
    x = [1, -1, 1, 3, -1, 2, np.nan, 2, -2, 2, -2, 1]
    found = measure_crests(x, 2.0, still_water=0)
    assert_allclose([found.height, found.period], [[3, 2], [4.5, 2]])


def test_the_bound_holds_and_closes_in_for_high_levels():
    x = SEA.simulate(3e5, 0.2, seed=2)
    lower, upper = np.array([-1, -3, 0, -0.5]), np.array([1, 3, 3.5, 4])
    ratio = oscillation_intensity(x, 0.2, lower, upper) / oscillation_bound(SEA, lower, upper)
    assert (ratio[:2] < 1).all()
    assert_allclose(ratio[2:], 1, atol=0.06)


def test_the_bound_sees_a_dip_inside_the_interval():
    two_states = SimpleNamespace(upcrossing_rate=lambda u: 0.1 + u**2)
    assert oscillation_bound(two_states, -1, 1) == pytest.approx(0.1)


@pytest.mark.parametrize("mean", [0, 40])
def test_rayleigh_bound_of_example_14(mean):
    found = crest_exceedance(GaussianProcess(SEA, mean), [-1, 0, 1, 2, 3])
    assert_allclose(found, [1, 1, 0.849, 0.521, 0.230], atol=6e-4)


def test_crests_of_a_skewed_sea_follow_its_own_crossing_rate():
    linear = GaussianProcess(SEA)
    skewed = SimpleNamespace(upcrossing_rate=lambda u: linear.upcrossing_rate(np.log1p(u / 9) * 9))
    record = 9 * np.expm1(SEA.simulate(5e5, 0.15, seed=4) / 9)
    share, error = measure_crests(record, 0.15, still_water=0).exceedance([5, 7])
    assert (np.abs(crest_exceedance(skewed, [5, 7], still_water=0) - share) < 3 * error).all()
    assert (crest_exceedance(SEA, [5, 7]) < share / 2).all()


def test_example_9_without_its_misprint():
    share = crest_exceedance(Spectrum.jonswap(10, 13), 10)
    assert share == pytest.approx(np.exp(-8))
    assert (round(100 * share, 3), round(360 * share, 2)) == (0.034, 0.12)


def test_ten_day_crest_of_example_10():
    assert crest_height(SEA, SEA.mean_period / 864_000) == pytest.approx(8.404, abs=1e-3)


@pytest.mark.parametrize("std", [1e-6, 1e8])
def test_crest_height_in_any_unit(std):
    found = crest_height(Spectrum.oscillator(0.1, std=std), np.exp([-0.5, -18]))
    assert_allclose(found, [std, 6 * std], rtol=1e-6)


def test_simulated_crests_of_example_14(crests):
    share, error = crests.exceedance([1, 2, 3])
    assert (np.abs(share - [0.811, 0.518, 0.232]) < 3 * error + 0.002).all()
    assert_allclose(share, [0.806, 0.510, 0.228], atol=0.012)
    assert (error < 0.003).all()
    assert crests.period.mean() == pytest.approx(8.488 / 2, rel=0.005)


def test_period_densities_nest_and_integrate_to_the_exceedance(crests):
    edges = np.linspace(0, 30, 61)
    curves = np.array([crests.period_density(edges, above=h).value for h in range(4)])
    assert (np.diff(curves, axis=0) <= 0).all()
    assert_allclose(curves.sum(axis=1) / 2, crests.exceedance(range(4)).value)


def test_stated_error_is_the_scatter_between_seeds():
    narrow = Spectrum.oscillator(0.03, omega_max=3)
    runs = np.array([simulate_crests(narrow, 3000, seed=s).exceedance(1.5) for s in range(60)])
    assert runs[:, 0].std(ddof=1) == pytest.approx(runs[:, 1].mean(), rel=0.3)


def test_a_rough_process_gets_a_finer_step_and_a_seed_repeats():
    rough = Spectrum.oscillator(0.4)
    found = simulate_crests(rough, 4000, seed=3)
    # Its correlation is 1 - t^2 / 2 + damping |t|^3 / 3 near zero.
    assert found.missed == pytest.approx(0.4 * found.step / 3, rel=0.05)
    assert found.missed < 0.002
    assert len(found) == pytest.approx(4000, rel=0.03)
    assert_array_equal(found.height, simulate_crests(rough, 4000, seed=3).height)


def test_an_unseen_height_is_not_called_impossible(crests):
    assert crests.exceedance(50) == (0, 1 / len(crests))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: count_upcrossings([0, np.inf], 0), "Sample 2 is infinite"),
        (lambda: count_upcrossings(np.ones((3, 2)), 0), "one series"),
        (lambda: count_upcrossings(["a"], 0), "hold numbers"),
        (lambda: count_upcrossings([0, 1], np.nan), "none missing"),
        (lambda: count_oscillations([0, 1], 1, 0), "lower one first"),
        (lambda: oscillation_intensity([0, np.nan, 1], 1, 0, 1), "two samples in a row"),
        (lambda: crest_exceedance(np.ones(3), 1), "no upcrossing_rate"),
        (lambda: crest_exceedance(SEA, 1, still_water=1e3), "never crosses"),
        (lambda: crest_height(SEA, 5), "between 0 and 1"),
        (lambda: measure_crests([], 1), "no samples"),
        (lambda: measure_crests([0, 1, 0], 1).exceedance(1), "too few"),
        (lambda: simulate_crests(SEA, 10), "at least 1000"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
