"""Spectra against closed forms, quadrature and their own simulated records."""

import numpy as np
import pytest
from scipy import integrate, special

from bayes_extremes import AnalysisWarning
from bayes_extremes.errors import InputError
from bayes_extremes.processes import Spectrum

SEA = Spectrum.jonswap(7, 11, 2.385, omega_max=3)


def oscillator_covariance(damping, lag):
    damped = np.sqrt(1 - damping**2)
    return np.exp(-damping * lag) * (np.cos(damped * lag) + damping / damped * np.sin(damped * lag))


def test_the_lectures_sea():
    assert SEA.std == pytest.approx(7 / 4)
    assert SEA.mean_period == pytest.approx(8.488, abs=5e-4)
    assert SEA.peak_omega == pytest.approx(2 * np.pi / 11, rel=1e-6)


@pytest.mark.parametrize("order", [-1, 0, 1, 2, 3, 3.5])
def test_pierson_moskowitz_moments(order):
    exact = (1.25**0.25 * 2 * np.pi / 9) ** order * special.gamma(1 - order / 4)
    assert Spectrum.pierson_moskowitz(4, 9).moment(order) == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize("damping", [1e-5, 0.01, 0.4, 0.9])
@pytest.mark.parametrize("omega", [1e-3, 1, 700])
def test_oscillator_works_though_its_fourth_moment_diverges(damping, omega):
    spectrum = Spectrum.oscillator(damping, omega=omega, std=3)
    assert spectrum.std == pytest.approx(3)
    assert spectrum.mean_period == pytest.approx(2 * np.pi / omega, rel=1e-8)
    exact = 2 / np.pi * np.arccos(damping) / np.sqrt(1 - damping**2)
    assert spectrum.groupiness == pytest.approx(exact, rel=1e-8)
    with pytest.raises(InputError, match="Moment 4"):
        _ = spectrum.irregularity


@pytest.mark.parametrize(
    ("spectrum", "order"),
    [
        (Spectrum.jonswap(7, 11), 4),
        (Spectrum.oscillator(0.1), 3),
        (Spectrum.oscillator(0.1), -1),
        (Spectrum.from_function(lambda w: 1 / (1 + w**2)), 2),
        (SEA + Spectrum.oscillator(0.1), 4),
    ],
)
def test_divergent_moments_are_reported(spectrum, order):
    with pytest.warns(AnalysisWarning, match="diverges"):
        assert spectrum.moment(order) == np.inf


@pytest.mark.parametrize("delay", np.linspace(0.5, 3, 12))
def test_a_rippled_tail_neither_hides_nor_feigns_divergence(delay):
    difference = Spectrum.jonswap(7, 11).through(lambda w: 1 - np.exp(-1j * delay * w))
    assert difference.moment(4) == np.inf
    assert difference.moment(3) < np.inf


def test_a_table_in_hertz():
    flat = Spectrum.tabulated([1, 3], [2, 2], unit="Hz")
    assert flat.std == pytest.approx(2)
    assert flat.mean_period == pytest.approx(np.sqrt(3 / 13))
    assert flat.density([1, 4 * np.pi, 30]) == pytest.approx([0, 1 / np.pi, 0])


def test_a_resonance_between_the_points_of_a_table():
    noise = Spectrum.tabulated([0, 500], [1, 1], unit="rad/s")
    response = noise.through(lambda w: 1 / (1 - w**2 + 0.002j * w))
    assert response.moment(0) == pytest.approx(np.pi / 0.004, rel=1e-7)


def test_a_gain_that_is_infinite_at_rest():
    drift = Spectrum.pierson_moskowitz(4, 2 * np.pi).through(lambda w: 1 / w**2)
    assert drift.peak_omega == pytest.approx((5 / 9) ** 0.25, rel=1e-6)


@pytest.mark.parametrize("order", [0, 2, 4])
def test_sea_and_swell_against_quadrature(order):
    both = SEA + Spectrum.jonswap(2, 18, 7, omega_max=1)
    exact = integrate.quad(lambda w: w**order * both.density(w), 0, 3, points=[0.35, 0.57, 1])[0]
    assert both.moment(order) == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("damping", [0.01, 0.4])
def test_covariance(damping):
    lags, spectrum = np.linspace(0, 60, 77), Spectrum.oscillator(damping)
    assert spectrum.covariance(lags) == pytest.approx(
        oscillator_covariance(damping, lags), abs=1e-4
    )
    damped = np.sqrt(1 - damping**2)
    slope = -np.exp(-damping * lags) * np.sin(damped * lags) / damped
    assert spectrum.covariance(lags, 1) == pytest.approx(slope, abs=1e-4)
    assert spectrum.covariance(0, 2) == pytest.approx(-1, abs=1e-4)


@pytest.mark.parametrize(("damping", "step"), [(0.02, 1.0), (0.4, 0.3), (0.1, 5.0)])
def test_short_and_aliased_records_have_the_right_covariance(damping, step):
    records = Spectrum.oscillator(damping).simulate(20 * step, step, size=5000, seed=1)
    found = np.mean(records[:, :1] * records, axis=0)
    assert found == pytest.approx(oscillator_covariance(damping, np.arange(20) * step), abs=0.08)


def test_simulation_is_seeded_and_survives_grids_that_nearly_coincide():
    both = Spectrum.oscillator(0.3, omega=0.7) + Spectrum.oscillator(0.3, omega=7)
    record = both.simulate("3h", 0.1, seed=2)
    assert record.shape == (108_000,)
    assert record.var() == pytest.approx(2, rel=0.06)
    assert np.array_equal(record, both.simulate("3h", 0.1, seed=2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Spectrum.tabulated([1, 2], [1, -1], unit="Hz"), "row 2"),
        (lambda: Spectrum.tabulated([2, 1], [1, 1], unit="Hz"), "rise"),
        (lambda: Spectrum.tabulated([1, 2], [1, 1], unit="rpm"), "rad/s"),
        (lambda: Spectrum.tabulated([1, 2], [0, 0], unit="Hz"), "zero everywhere"),
        (lambda: Spectrum.from_function(np.cos), "never negative"),
        (lambda: Spectrum.from_function(lambda w: 1 / (1 + 1j * w)), "complex"),
        (lambda: Spectrum.jonswap(-1, 10), "hs"),
        (lambda: Spectrum.oscillator(0), "damping"),
        (lambda: SEA.simulate(10, 1, size=0), "size"),
        (lambda: SEA.simulate("50y", 0.1), "in parts"),
        (lambda: SEA.covariance(1, -1), "derivative"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
