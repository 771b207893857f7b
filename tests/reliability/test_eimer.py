"""Eimer's equations against their closed forms and against simulated lives."""

import numpy as np
import pytest
from members import gumbel_draws
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from bayes_extremes import InputError
from bayes_extremes.reliability import Distribution, ReliabilityModel, eimer
from bayes_extremes.reliability.eimer import MaximumLoad

DAILY, LEVELS = stats.gumbel_r(30, 3), np.array([45.0, 60.0, 130.0])


def wohler(cycles):
    return 100 * cycles**-0.1


def test_the_three_routes_to_the_maximum():
    blocks = MaximumLoad.from_blocks(DAILY, per="1d")
    assert_allclose(blocks.cdf(LEVELS, "100d"), DAILY.cdf(LEVELS) ** 100)
    assert_allclose(
        blocks.density(LEVELS, "100d"), 100 * DAILY.cdf(LEVELS) ** 99 * DAILY.pdf(LEVELS), rtol=1e-6
    )
    assert blocks.survival(LEVELS, per="1d") == pytest.approx(DAILY.cdf(LEVELS).prod())
    crossings = MaximumLoad.from_crossings(lambda g: np.exp(-g * g / 2), mean=0, sd=1)
    assert_allclose(crossings.cdf([-9, 4], "1h"), [0, np.exp(-3600 * np.exp(-8))])
    u = np.array([-1.0, 0.0, 3.0])
    limit = MaximumLoad.from_readings(stats.expon(), step="1h").density(np.log(240) + u, "10d")
    assert_allclose(limit, np.exp(-u - np.exp(-u)), rtol=1e-6)


def test_the_measures_of_safety_with_a_random_strength():
    strength = stats.norm(80, 8)

    def rate(r):
        return -365.25 * DAILY.logcdf(r)

    def mean(function):
        return integrate.quad(lambda r: strength.pdf(r) * function(r), 20, 140, epsabs=0)[0]

    load = MaximumLoad.from_blocks(DAILY, per="1d")
    answer = ReliabilityModel(resistance=Distribution("normal", 80, 8), load=load).assess("50y")
    safe, density = (
        mean(lambda r: np.exp(-50 * rate(r))),
        mean(lambda r: rate(r) * np.exp(-50 * rate(r))),
    )
    assert 1 - answer.reliability[0] == pytest.approx(1 - safe, rel=2e-3)
    assert_allclose(
        [answer.density_per_year[0], answer.hazard_per_year[0]],
        [density, density / safe],
        rtol=0.01,
    )


def test_the_damage_laws_have_their_closed_forms():
    swings = np.array([0.0, *[5, -5] * 10, 0])
    assert eimer.linear_damage(swings, 1e-3)[-1] == pytest.approx(4 * 10 * 1e-3 * 5)
    assert_allclose(
        eimer.damage_history(swings, lambda d, g: 1e-3), eimer.linear_damage(swings, 1e-3)
    )
    growing = eimer.damage_history(swings, lambda d, g: 1e-4 * (1 + d) * g**2)
    assert growing[-1] == pytest.approx(np.expm1(1e-4 * 40 * 125 / 3), rel=1e-6)
    # Kachanov's creep law, whose rate is infinite at failure, here at 10.5 s.
    creep = eimer.damage_in_time(np.full(14, 2.0), 1, lambda d, g, *_: g / 63 / (1 - d) ** 2)
    assert_allclose(creep, 1 - np.maximum(1 - np.arange(14) / 10.5, 0) ** (1 / 3), atol=1e-6)


def test_the_wohler_strength_gives_back_the_wohler_curve():
    strength = eimer.wohler_strength(wohler, 1e-6, static=120)
    for cycles in (100, 3000):
        damage = eimer.linear_damage(
            wohler(cycles) * np.tile([0, 1, 0, -1], 4000), 1e-6, strength=strength
        )
        assert np.argmax(damage == 1) / 4 == pytest.approx(cycles, abs=1)
    assert strength([0, 1]).tolist() == [120, 0]


def test_the_grain_model():
    damage = np.array([0, 0.1, 0.5, 0.99, 1])
    exact = 100 * (1 - damage) + 15 * stats.norm.pdf(special.ndtri(damage))
    assert_allclose(eimer.grain_strength(Distribution("normal", 100, 15))(damage), exact, atol=1e-4)


def test_falling_random_strength_agrees_with_simulated_lives():
    left = eimer.falling_strength(eimer.grain_strength(stats.weibull_min(4)), 0.008)
    grains, rng = (
        np.sort(stats.weibull_min(4).rvs(200_000, random_state=1)),
        np.random.default_rng(2),
    )
    strength, standing = rng.normal(75, 8, 200_000), True
    for quarter in range(160):
        share = grains[round(200_000 * 0.008 * (quarter + 0.5) / 4) :].sum() / grains.sum()
        standing &= strength * share > gumbel_draws(DAILY, 200_000, rng)
    load = MaximumLoad.from_blocks(DAILY, per="0.25y")
    model = ReliabilityModel(
        resistance=Distribution("normal", 75, 8), load=load, remaining_strength=left
    )
    assert model.assess("40y").reliability[0] == pytest.approx(standing.mean(), abs=0.0025)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MaximumLoad.from_blocks(DAILY, per=1), "no unit"),
        (lambda: eimer.damage_history([0, 1], lambda d, g: -1), "cannot be negative"),
        (lambda: eimer.linear_damage([0, np.nan], 1), "without gaps"),
        (lambda: eimer.wohler_strength(lambda n: n**-2.0, 1, static=9), "slope above 1"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
