"""Loads that are combined in time, against closed forms, quadrature and simulated lives."""

import json
from pathlib import Path

import numpy as np
import pytest
from members import gumbel, gumbel_draws, probability
from numpy.testing import assert_allclose
from scipy import special, stats

import bayes_extremes as bx
from bayes_extremes.processes import Spectrum
from bayes_extremes.reliability import Distribution, ReliabilityModel, VariableLoad, eimer

STARTER = Path(__file__).parents[2] / "models" / "several_loads.toml"
TWO_LOADS = """
model = "reliability"
life = ["1y", "7y", "50y"]
dead_load = { distribution = "normal", mean = 30, sd = 3 }
resistance = { distribution = "lognormal", mean = 100, sd = 10 }
[[load]]
distribution = "gumbel"
mean = 15
sd = 5
per = "5y"
[[load]]
distribution = "gumbel"
mean = 8
sd = 4
per = "1y"
"""
YEAR = 365.25 * 86400


def lognormal(mean, sd):
    variance = np.log1p((sd / mean) ** 2)
    return stats.lognorm(np.sqrt(variance), scale=mean * np.exp(-variance / 2))


def nodes(distribution, count=81):
    scores = np.linspace(-8, 8, count)
    return distribution.isf(special.ndtr(-scores)), special.softmax(-(scores**2) / 2)


def assert_near_simulation(computed, failed, above=0.0):
    """Within 3.5 standard errors, or by the share ``above`` more on the safe side."""
    share = failed.mean()
    error = 3.5 * np.sqrt(share * (1 - share) / failed.size)
    assert share - error < computed < share * (1 + above) + error


def test_two_held_loads_follow_ferry_borges_and_castanheta(command, tmp_path):
    (r, r_weights), (d, d_weights) = nodes(lognormal(100, 10)), nodes(stats.norm(30, 3), 41)
    slow, slow_weights = nodes(gumbel(15, 5), 161)
    yearly = gumbel(8, 4).logcdf(r[:, None, None] - d[:, None] - slow)
    one, two, five = (np.exp(years * yearly) @ slow_weights for years in (1, 2, 5))
    expected = [r_weights @ (1 - stands) @ d_weights for stands in (one, five * two, five**10)]
    (tmp_path / "m.toml").write_text(TWO_LOADS)
    status, out, _ = command("run", tmp_path / "m.toml", "--json")
    summary = json.loads(out)
    assert status == 0 and not summary["warnings"]
    assert_allclose([x["failure_probability"] for x in summary["results"]], expected, rtol=3e-3)


@pytest.mark.parametrize("sds", [(8, 3, 4, 2), (0, 5, 0.01, 2), (6, 0, 0, 0)], ids=str)
def test_a_sum_of_normal_loads_keeps_the_digits_of_one_in_a_billion(sds):
    resistance = Distribution("normal", 70 + 6 * np.linalg.norm(sds), sds[0])
    loads = [
        VariableLoad(Distribution("normal", 20 / factor, sd / factor), per="1y", factor=factor)
        for sd, factor in zip(sds[1:], (1, 2, 0.1), strict=True)
    ]
    computed = probability("1y", resistance=resistance, load=loads, dead_load=10)
    assert computed[0] == pytest.approx(special.ndtr(-6), rel=0.01)


HELD = {40: gumbel(18, 6), 4: gumbel(8, 4), 1: stats.gamma(2, scale=2)}  # by quarters held


@pytest.fixture(scope="module")
def quarters_stood():
    """For each loss of strength, how long 100,000 simulated members stand under those loads."""
    rng, count = np.random.default_rng(1), 100_000
    strength, dead = lognormal(100, 10).rvs(count, rng), rng.normal(20, 3, count)
    values, stood = {}, {loss: np.zeros(count, dtype=np.int16) for loss in (0, 0.006)}
    for quarter in range(4 * 37):
        values |= {n: gumbel_draws(HELD[n], count, rng) for n in (40, 4) if quarter % n == 0}
        stress = dead + sum(values.values()) + 2 * rng.standard_exponential((2, count)).sum(axis=0)
        for loss, so_far in stood.items():
            so_far += (so_far == quarter) & (strength * (1 - loss * (quarter + 1) / 4) > stress)
    return stood


@pytest.mark.parametrize(("loss", "survived"), [(0, 0), (0, 12), (0.006, 0), (0.006, 12)])
def test_simulated_lives_under_three_held_loads(quarters_stood, loss, survived):
    stood = quarters_stood[loss] - 4 * survived
    computed = probability(
        "25y",
        resistance=lognormal(100, 10),
        dead_load=stats.norm(20, 3),
        load=[VariableLoad(x, per=f"{n / 4}y") for n, x in reversed(HELD.items())],
        loss_per_year=loss,
        survived=f"{survived}y" if survived else None,
    )
    assert_near_simulation(computed[0], stood[stood >= 0] < 4 * 25)


def test_simulated_lives_with_periods_that_are_out_of_step():
    rng, count = np.random.default_rng(1), 200_000
    slow, fast = gumbel(15, 5).rvs((4, count), rng), gumbel(8, 4).rvs((11, count), rng)
    shift, lives = rng.uniform(0, 2, count), np.arange(count)
    # Each slow value meets the fast ones of its first, middle and last moments, and those between.
    sums = [
        slow[period] + fast[((5 * period + year + shift) // 2).astype(int), lives]
        for period in range(4)
        for year in (0, 2, 4, 5)
    ]
    loads = [VariableLoad(gumbel(15, 5), per="5y"), VariableLoad(gumbel(8, 4), per="2y")]
    assert_near_simulation(probability("20y", resistance=48, load=loads)[0], np.max(sums, 0) > 48)


@pytest.mark.parametrize("loss", [0.004, -0.004])
def test_a_load_held_for_the_whole_life_meets_a_changing_resistance(loss):
    (r, r_weights), (held, weights) = nodes(lognormal(100, 10)), nodes(gumbel(25, 6))
    left = 1 - loss * (np.arange(200) + 0.5) / 4
    stands = gumbel(8, 4).logcdf(r[:, None, None] * left - held[:, None]).sum(axis=2) / 4
    loads = [
        VariableLoad(gumbel(25, 6), per="50y"),
        VariableLoad(gumbel(8, 4), per="1y", duration="1h"),
    ]
    changing = {"remaining_strength": lambda age: 1 - loss * age}
    computed = probability("50y", resistance=lognormal(100, 10), load=loads, **changing)
    assert computed[0] == pytest.approx(-r_weights @ np.expm1(stands) @ weights, rel=0.02)


@pytest.mark.parametrize(("survived", "codes"), [("12y", ["not-renewed"]), ("10y", [])])
def test_a_life_without_a_renewal_is_warned_of(survived, codes):
    loads = [VariableLoad(gumbel(15, 5), per="5y"), VariableLoad(gumbel(8, 4), per="1y")]
    answer = ReliabilityModel(resistance=60, load=loads, survived=survived).assess("1y")
    assert [warning.code for warning in answer.warnings] == codes


def test_the_life_at_a_target_can_end_at_a_renewal():
    """Each period fails with 0.001, so the third takes the member past 0.0025 as it begins."""
    loads = [VariableLoad(stats.norm(0, 1), per="7y"), VariableLoad(1, per="1y")]
    model = ReliabilityModel(resistance=1 - special.ndtri(0.001), load=loads)
    answer = model.assess("50y", target_index=-special.ndtri(0.0025))
    assert answer.life_at_target == pytest.approx(14, abs=0.01)


def pulses(per_year, heights, years):
    def rate(level):
        return per_year * heights.sf(level) / YEAR

    load = eimer.MaximumLoad.from_crossings(rate, mean=-1.0, sd=heights.std())
    return VariableLoad(load, duration=f"{years}y")


def test_rare_pulses_coincide_at_wens_rate():
    """Neither alone can reach 30, so failures come at the rate of coincidence."""
    heights = stats.norm(12, 1)
    loads = [pulses(2, heights, 1e-4), pulses(5, heights, 3e-4)]
    answer = ReliabilityModel(resistance=30, load=loads).assess("50y")
    expected = 50 * 2 * 5 * (1e-4 + 3e-4) * special.ndtr(-6 / np.sqrt(2))
    assert answer.failure_probability[0] == pytest.approx(expected, rel=0.01)
    assert [warning.code for warning in answer.warnings] == ["assumed-independent"]
    assert_allclose(list(answer.design_point.values.values()), [30, 15, 15], atol=0.5)


@pytest.mark.parametrize("held_years", [5.0, 0.05])
def test_simulated_lives_under_pulses_and_a_held_load(held_years):
    rng, count, life = np.random.default_rng(1), 20_000, 5.0
    trains = [(2.0, stats.expon(5, 3), 0.1), (4.0, stats.expon(4, 2), 0.04)]
    starts = [np.cumsum(rng.exponential(1 / x[0], (count, 50)), axis=1) - 0.2 for x in trains]
    heights = [x[1].rvs((count, 50), rng) for x in trains]
    renewals = np.arange(0, life, held_years)
    held = gumbel_draws(gumbel(10, 2), (count, renewals.size), rng)
    # The sum can rise only where a pulse begins or the held load is renewed.
    times = np.sort(np.hstack([*starts, np.tile(renewals, (count, 1))]), axis=1)
    within = (times >= 0) & (times < life)
    lives, times = np.nonzero(within)[0], times[within]
    total = held[lives, np.searchsorted(renewals, times, side="right") - 1]
    times += 100 * lives  # one life after another, on one axis of time
    for start, height, (_, _, length) in zip(starts, heights, trains, strict=True):
        begins, highest = (start + 100 * np.arange(count)[:, None]).ravel(), np.zeros(times.size)
        moments, pulse = np.arange(times.size), np.searchsorted(begins, times, side="right") - 1
        while moments.size:  # back through the pulses that still act
            acting = (pulse >= 0) & (times[moments] < begins[pulse] + length)
            moments, pulse = moments[acting], pulse[acting]
            highest[moments] = np.maximum(highest[moments], height.ravel()[pulse])
            pulse -= 1
        total += highest
    failed = np.bincount(lives, total > 36) > 0
    loads = [*(pulses(*x) for x in trains), VariableLoad(gumbel(10, 2), per=f"{held_years}y")]
    assert_near_simulation(probability("5y", resistance=36, load=loads)[0], failed, above=0.05)


def test_a_fits_parameters_are_drawn_once_for_a_life(surge):
    """With the other load held for the whole life, it adds to the fit's own maximum."""
    values, weights = nodes(stats.norm(40, 15), 41)
    expected = weights @ (1 - surge.maximum("50y").cdf((190 - values) / 100))
    loads = [
        VariableLoad(surge, factor=100, name="surge"),
        VariableLoad(stats.norm(40, 15), per="50y"),
    ]
    answer = ReliabilityModel(resistance=190, load=loads).assess("50y")
    assert answer.failure_probability[0] == pytest.approx(expected, rel=0.02)
    estimate, life = answer.estimates[0], surge.maximum("50y").per_draw
    assert estimate.lower < expected / 10 and estimate.upper > 3 * expected
    by_draw = weights @ [life.exceedance((190 - value) / 100) for value in values]
    below = np.mean(by_draw[:, None] < [estimate.lower, estimate.upper], axis=0)
    # Of the mildest draws one in 20 is used, as in a sample of 200; of the most severe, one in two.
    assert np.all(np.abs(below - [0.025, 0.975]) < np.sqrt(0.025 * 0.975 / np.array([200, 2000])))
    assert any(warning.message.startswith("surge: ") for warning in answer.warnings)
    characteristic = answer.design_point.characteristic_values["surge"]
    assert characteristic == pytest.approx(100 * surge.maximum("1y").quantile(0.98), rel=0.01)


def test_two_processes_meet_as_the_process_that_is_their_sum():
    """Two equal Gaussian processes add up to one with the same period and twice the variance."""
    sea = Spectrum.jonswap(hs=4, tp=8, gamma=1, omega_max=3)
    record = sea.simulate(100_000, 0.5, seed=1)
    fit = bx.ProcessModel(record, step=0.5, transform="none").fit(seed=1, progress=False)
    level = 5 * np.sqrt(2) * record.std()
    computed = probability("1h", resistance=level, load=[VariableLoad(fit, factor=1)] * 2)
    rice = 3600 / sea.mean_period * np.exp(-(5**2) / 2)
    assert computed[0] == pytest.approx(rice, rel=0.05)


def test_a_short_pulse_meets_a_series_at_its_recorded_values(surge):
    heights, record = stats.norm(3, 0.1), surge.model.data.record.values
    loads = [VariableLoad(surge, factor=1), pulses(1, heights, 1e-7)]
    expected = -np.expm1(-0.1 * heights.sf(3.2 - record).mean())
    assert probability("0.1y", resistance=3.2, load=loads)[0] == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('per = "5y"', "", "In floor: A named load is a maximum over some period"),
        ('"snow"', '"floor"', "'floor' is already in use"),
        ('"8h"', '"2y"', "In wind: A peak cannot last 2 years"),
        ('"8h"', '"8"', "no unit"),
        ("factor = 12", "factor = -12", "In snow: The factor"),
        ("factor = 12", "between = 1", "Give their duration"),
        ("factor = 12", "factr = 12", "In load.2: Unknown key 'factr'. Did you mean 'factor'"),
        ("scale = 0.25", "sd = 0.25", "[load 2] needs a fit, or distribution, mean and sd"),
        ("scale = 0.25", "shape = 2", "gumbel distribution are location and scale"),
        ("scale = 0.25", "scale = 0", "Give a number above 0"),
        ("# between = 0", "between = 500", "above its peaks"),
        (", sd = 3 }", " }", "[dead_load] needs distribution, mean and sd"),
    ],
)
def test_bad_model_files_get_one_message(command, tmp_path, old, new, message):
    (tmp_path / "m.toml").write_text(STARTER.read_text().replace(old, new, 1))
    status, _, err = command("run", tmp_path / "m.toml")
    assert status == 2 and message in err and err.count("\n") == 1


def test_bad_lists_of_loads_are_refused():
    held = VariableLoad(gumbel(8, 4), per="1y")
    untimed = VariableLoad(eimer.MaximumLoad.from_blocks(gumbel(8, 4), per="1y"))
    for changes, message in [
        ({"load": [gumbel(8, 4), held]}, "each as a VariableLoad"),
        ({"load": []}, "each as a VariableLoad"),
        ({"load": [held, held], "factor": 2}, "factor belongs to one load"),
        ({"load": [held, untimed]}, "In load 2: .* duration ="),
        ({"load": stats.poisson(3), "per": "1y"}, "discrete"),
        ({"load": stats.norm(3, -1), "per": "1y"}, "cannot take"),
        ({"load": held, "dead_load": stats.norm}, "frozen SciPy"),
    ]:
        with pytest.raises(bx.InputError, match=message):
            ReliabilityModel(resistance=100, **changes)
