"""Ditlevsen's equations 8 and 9 against quadrature, closed forms and simulation."""

import math

import numpy as np
import pytest
from scipy import integrate, signal, stats
from scipy.stats import norm

from bayes_extremes.errors import InputError
from bayes_extremes.processes import GaussianProcess, Spectrum, barrier_exceedance, joint_exceedance

BROAD = GaussianProcess(Spectrum.oscillator(0.4))


def joint(levels, period, matrix, **more):
    return joint_exceedance(levels, period, covariance=matrix, derivative_covariance=matrix, **more)


def single(z, period):
    return -np.expm1(norm.logcdf(z) - period / (2 * np.pi) * np.exp(-z * z / 2) / norm.cdf(z))


@pytest.mark.parametrize("z", [-1, 3, 9])
def test_a_level_barrier_however_given(z):
    process, level = GaussianProcess(Spectrum.oscillator(0.4, std=2), 5), 5 + 2 * z
    for barrier in (level, [level] * 3, lambda t: level):
        assert barrier_exceedance(process, barrier, 7) / single(z, 7) == pytest.approx(1)


def test_a_waving_barrier_against_quadrature_and_simulation():
    def barrier(t):
        return 3.5 + math.sin(t)

    def hazard(t):
        slope = math.cos(t)
        overtaking = norm.pdf(slope) - slope * norm.sf(slope)
        return overtaking * norm.pdf(barrier(t)) / norm.cdf(barrier(t))

    found = barrier_exceedance(BROAD, barrier, 60)
    exact = 1 - norm.cdf(3.5) * np.exp(-integrate.quad(hazard, 0, 60, limit=200)[0])
    assert found == pytest.approx(exact, rel=1e-4)
    records = BROAD.simulate(60, 0.1, size=8000, seed=1)
    passed = (records > 3.5 + np.sin(np.arange(600) * 0.1)).any(axis=1)
    assert found == pytest.approx(passed.mean(), abs=0.015)


def test_steps():
    down = barrier_exceedance(BROAD, [9, 9, 3, 3], times=[0, 50, 50, 60])
    up = barrier_exceedance(BROAD, [3, 3, 9, 9], times=[0, 10, 10, 60])
    function = barrier_exceedance(BROAD, lambda t: np.where(t < 50, 9, 3), 60)
    assert [down, up] == pytest.approx([single(3, 10)] * 2)
    assert function == pytest.approx(single(3, 10), rel=2e-3)


def test_fifty_years_of_tide():
    def tide(t):
        return 8 + np.sin(2 * np.pi * t / 43_200)

    once = barrier_exceedance(BROAD, tide, "12h")
    assert barrier_exceedance(BROAD, tide, "50y") == pytest.approx(
        1 - (1 - once) ** 36_525, rel=2e-3
    )


@pytest.mark.parametrize("z", [-0.5, 2, 8])
def test_independent_processes_and_copies(z):
    alone = single(z, 3)
    assert joint(z, 3, [[1]]) / alone == pytest.approx(1)
    assert joint(z, 3, np.eye(3)) / -np.expm1(3 * np.log1p(-alone)) == pytest.approx(1)
    assert joint(z, 3, np.ones((3, 3))) / alone == pytest.approx(1)


def test_a_two_sided_limit():
    safe = 1 - 2 * norm.sf(3)
    exact = 1 - safe * np.exp(-100 / np.pi * np.exp(-4.5) / safe)
    assert joint([7, 5], 100, [[4, -4], [-4, 4]], mean=[1, -1]) == pytest.approx(exact)


def test_correlated_processes_against_equation_9_and_simulation():
    matrix, z = np.array([[1, 0.8], [0.8, 1]]), np.array([2.9, 3.1])
    safe = stats.multivariate_normal.cdf(z, cov=matrix)
    rate = np.exp(-(z**2) / 2) @ norm.cdf((z[::-1] - 0.8 * z) / 0.6) / (2 * np.pi)
    found = joint(z, 60, matrix)
    assert found == pytest.approx(1 - safe * np.exp(-60 * rate / safe), rel=1e-3)
    x, y = (BROAD.simulate(60, 0.1, size=6000, seed=seed) for seed in (1, 2))
    passed = ((x > z[0]) | (0.8 * x + 0.6 * y > z[1])).any(axis=1)
    assert found == pytest.approx(passed.mean(), abs=0.02)


def test_processes_out_of_phase_leave_at_the_counted_rate():
    sea, lag = Spectrum.jonswap(4, 6, omega_max=3), 0.6
    wave = signal.hilbert(sea.simulate(2e5, 0.1, seed=1))
    inside = (wave.real < 1.2) & ((wave * np.exp(1j * lag)).real < 1.5)
    matrix, turn = np.array([[1, np.cos(lag)], [np.cos(lag), 1]]), np.sin(lag) * sea.moment(1)
    early, late = (
        joint_exceedance(
            [1.2, 1.5],
            period,
            covariance=matrix,
            derivative_covariance=matrix * sea.moment(2),
            cross_covariance=[[0, -turn], [turn, 0]],
        )
        for period in (1e-9, 1)
    )
    assert early == pytest.approx(1 - inside.mean(), rel=0.02)
    rate = np.log((1 - early) / (1 - late)) * (1 - early)
    assert rate == pytest.approx(np.sum(inside[:-1] & ~inside[1:]) / 2e5, rel=0.02)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: barrier_exceedance(BROAD, [3, 3]), "period"),
        (lambda: barrier_exceedance(BROAD, [3, np.nan], 5), "missing"),
        (lambda: barrier_exceedance(BROAD, [3, 3], times=[1, 0]), "backwards"),
        (lambda: barrier_exceedance(BROAD, [3, 3], times=[0, 1, 2]), "one time"),
        (lambda: joint(3, 5, [[1, 1.1], [1.1, 1]]), "No processes"),
        (lambda: joint(3, 5, [[1, 0.1], [0.2, 1]]), "symmetric"),
        (lambda: joint(3, 5, [[1, 0], [0, 0]]), "positive variance"),
        (lambda: joint([3, 3, 3], 5, np.eye(2)), "each of 2"),
        (lambda: joint(3, 5, np.eye(2), cross_covariance=[[0, 2], [-2, 0]]), "No processes"),
        (lambda: joint(3, 5, np.eye(2), cross_covariance=np.eye(2) / 2), "Stationary"),
        (
            lambda: joint_exceedance(
                3, 5, covariance=np.ones((2, 2)), derivative_covariance=np.eye(2)
            ),
            "No processes",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
