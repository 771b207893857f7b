"""Marks at crossings against what simulated records show there."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from bayes_extremes.errors import InputError
from bayes_extremes.processes import (
    GaussianProcess,
    Spectrum,
    local_maximum_exceedance,
    local_maximum_rate,
    response_covariance,
    slamming_rate,
    slamming_stress_rate,
    slepian_marks,
    slepian_path,
    upcrossing_slope,
)

SEA = Spectrum.jonswap(7, 11, 2.385, omega_max=3)
STEP, DURATION, DELAY = 0.1, 4e5, 25
JOINT = response_covariance(SEA, lambda w: 1, lambda w: 2 * np.exp(-1j * w * DELAY * STEP))


@pytest.fixture(scope="module")
def record():
    return SEA.simulate(DURATION, STEP, seed=1)


def at_crossings(x, level, direction, shifts=(0,)):
    """The slope at each crossing, and the record so many samples later."""
    turn = np.diff((x > level).astype(int))
    i = np.flatnonzero({"up": turn > 0, "down": turn < 0, "both": turn != 0}[direction])
    i = i[(i > 200) & (i < x.size - 200)]
    part, j = (level - x[i]) / (x[i + 1] - x[i]), i[:, None] + np.array(shifts)
    return (x[i + 1] - x[i]) / STEP, x[j] + part[:, None] * (x[j + 1] - x[j])


@pytest.mark.parametrize("level", [0, 3])
def test_slope_is_rayleigh_at_any_level(record, level):
    slopes, _ = at_crossings(record, level, "up")
    assert stats.kstest(slopes, upcrossing_slope(SEA).cdf).statistic < 0.02


def test_local_maxima(record):
    tops = record[1:-1][(record[1:-1] > record[:-2]) & (record[1:-1] > record[2:])] + 10
    sea, levels = GaussianProcess(SEA, 10), np.array([8, 9, 10, 11, 13, 15])
    seen = (tops[:, None] > levels).mean(axis=0)
    assert_allclose(local_maximum_exceedance(sea, levels), seen, atol=0.007)
    assert local_maximum_rate(sea) == pytest.approx(tops.size / DURATION, rel=0.01)
    assert local_maximum_rate(sea, 25) == pytest.approx(sea.upcrossing_rate(25), rel=1e-6, abs=0)


def test_local_maxima_of_one_line_are_rayleigh():
    line = Spectrum.tabulated([1, 1 + 1e-9], [1e9, 1e9], unit="rad/s")
    assert_allclose(local_maximum_exceedance(line, [-1, 0, 2]), [1, 1, np.exp(-2)], rtol=1e-5)


@pytest.mark.parametrize("direction", ["up", "down", "both"])
def test_slepian_path_is_the_record_around_its_crossings(record, direction):
    shifts = np.array([-40, -10, 0, 5, 20, 60, 150])
    _, seen = at_crossings(record + 5, 7, direction, shifts)
    model = slepian_path(GaussianProcess(SEA, 5), 7, shifts * STEP, direction=direction)
    drawn = model.sample(50_000, seed=2)
    assert_allclose(model.mean, seen.mean(axis=0), atol=0.05)
    assert_allclose(model.covariance, np.cov(seen.T), atol=0.12)
    assert_allclose(drawn[:, 2], 7, atol=1e-6)
    for k in (0, 1, 3, 4, 5, 6):
        assert stats.ks_2samp(drawn[:, k], seen[:, k]).statistic < 0.02


def test_sampled_paths_on_a_fine_grid_have_the_stated_spread():
    model = slepian_path(SEA, 4, np.linspace(-20, 20, 201))
    assert_allclose(model.sample(20_000, seed=4).std(axis=0), model.std, rtol=0.02, atol=1e-3)


def test_slepian_marks_of_a_delayed_response(record):
    slopes, delayed = at_crossings(record, 2, "down", [-DELAY])
    seen = np.c_[slopes, 2 * delayed + 30]
    model = slepian_marks(JOINT, 2, mean=[0, 0, 30], direction="down")
    assert_allclose(model.mean, seen.mean(axis=0), atol=0.06)
    assert_allclose(model.covariance, np.cov(seen.T), rtol=0.06)
    assert_array_equal(model.sample(5, seed=1), model.sample(5, seed=1))


def test_samples_keep_marks_of_very_different_units():
    units = np.array([1, 1, 1e9, 1e-6])
    joint = (np.eye(4) + 0.5 * np.eye(4)[[0, 1, 3, 2]] * [0, 0, 1, 1]) * np.outer(units, units)
    drawn = slepian_marks(joint, 1).sample(20_000, seed=3)
    assert_allclose(drawn.std(axis=0)[1:], units[2:], rtol=0.02)


def test_slams_and_their_stress(record):
    slopes, delayed = at_crossings(record, 2, "down", [-DELAY])
    stress = (2 * delayed[:, 0] - 1.5 * slopes**2)[slopes < -1]
    rate, levels = slamming_rate(SEA, 2, 1), np.array([-8, -4, -1])
    assert rate == pytest.approx(stress.size / DURATION, rel=0.025)
    below = slamming_stress_rate(JOINT, 2, 1, whipping=-1.5, below=levels)
    above = slamming_stress_rate(JOINT, 2, 1, whipping=-1.5, above=levels)
    assert_allclose(below / rate, (stress[:, None] < levels).mean(axis=0), atol=0.012)
    assert_allclose(below + above, rate, rtol=1e-8)


def test_rare_slam_stress_keeps_its_digits():
    joint = [[1, 0, 0.3], [0, 1, 0.4], [0.3, 0.4, 1]]

    def integrand(r):
        reached = mpmath.ncdf((-60 - 0.6 + 0.4 * r + r**2) / mpmath.sqrt(0.75))
        return r * mpmath.exp(-(r**2) / 2) * reached

    expected = mpmath.quad(integrand, np.arange(1, 15, 0.2).tolist()) * np.exp(-2) / (2 * np.pi)
    found = slamming_stress_rate(joint, 2, 1, whipping=-1, below=-60)
    assert found == pytest.approx(float(expected), rel=1e-6, abs=0)


def test_slam_stress_that_the_motion_fixes():
    joint = [[1, 0, 1], [0, 1, 0], [1, 0, 1]]  # the stress is the draft plus the speed squared
    found = slamming_stress_rate(joint, 2, whipping=1, above=9)
    assert found == pytest.approx(np.exp(-2 - 7 / 2) / (2 * np.pi), rel=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: local_maximum_rate(Spectrum.oscillator(0.01)), "Moment 4 .* diverges"),
        (lambda: upcrossing_slope([1, 2]), "Gaussian processes only"),
        (lambda: slepian_path(SEA, 1, [0, 1], direction="upward"), "direction"),
        (lambda: slepian_path(SEA, 1, []), "one list"),
        (lambda: slepian_marks([[1, 0, 0.8], [0, 1, 0.8], [0.8, 0.8, 1]], 0), "semidefinite"),
        (lambda: slepian_marks([[1, 0.5], [0.5, 1]], 0), "its own slope"),
        (lambda: slepian_marks(JOINT, 0, mean=3), "3 means"),
        (lambda: slepian_marks(JOINT, 0).sample(0), "at least 1"),
        (lambda: slamming_rate(SEA, 2, -1), "positive number"),
        (lambda: slamming_stress_rate(JOINT, 2, whipping=1), "either above"),
        (lambda: slamming_stress_rate(np.eye(2), 2, whipping=1, above=0), "3 by 3"),
        (lambda: response_covariance(Spectrum.jonswap(7, 11), lambda w: w), "diverges"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
