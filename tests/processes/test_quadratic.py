"""Quadratic processes against closed forms, the lectures, and simulation of each process."""

import numpy as np
import pytest
from scipy import fft, integrate, optimize, signal, stats

from bayes_extremes.errors import InputError
from bayes_extremes.inference._warnings import AnalysisWarning
from bayes_extremes.processes import (
    GaussianProcess,
    QuadraticProcess,
    Spectrum,
    envelope,
    second_order_sea,
    stokes_waves,
    sum_of_squares,
    von_mises_squared,
    wind_loaded_oscillator,
)
from bayes_extremes.processes.quadratic._crossings import METHODS
from bayes_extremes.processes.quadratic._responses import sea_kernel

G = 9.81
SEA = Spectrum.jonswap(7, 11, 2.385, 3)
STEP = 0.1


def analytic(spectrum, seed, samples=2**21):
    """A periodic record plus i times its Hilbert transform, from random phases."""
    omega = 2 * np.pi * fft.fftfreq(samples, STEP)
    phase = np.exp(2j * np.pi * np.random.default_rng(seed).random(samples))
    return fft.ifft(np.sqrt(2 * spectrum.density(omega) * omega[1]) * phase, norm="forward")


def assert_counted(process, records, step, levels, method="integration"):
    """Within four standard errors, taken from 32 parts, and 1 % for the sampling step."""
    parts = np.reshape(records, (32, -1))
    for level in levels:
        rates = np.mean((parts[:, :-1] < level) & (parts[:, 1:] >= level), axis=1) / step
        allowed = 4 * stats.sem(rates) + 0.01 * rates.mean()
        assert allowed < 0.3 * rates.mean()
        assert process.upcrossing_rate(level, method) == pytest.approx(rates.mean(), abs=allowed)


def random_process(rng, n):
    turn, root = rng.normal(size=(2, n, n))
    s12 = (turn - turn.T) / 2
    beta, gamma = rng.normal(size=n), 0.4 * rng.normal(size=n)
    return QuadraticProcess(
        mean=1, beta=beta, gamma=gamma, s12=s12, s22=s12.T @ s12 + root @ root.T
    )


def test_mgf_matches_quadrature_over_the_joint_normal_law():
    p = random_process(np.random.default_rng(0), 2)
    nodes, weights = np.polynomial.hermite_e.hermegauss(24)
    index = np.indices([24] * 4).reshape(4, -1)
    joint = np.linalg.cholesky(np.block([[np.eye(2), p.s12], [p.s12.T, p.s22]])) @ nodes[index]
    z, slope, weight = joint[:2].T, joint[2:].T, (weights / weights.sum())[index].prod(axis=0)
    x = p.mean + z @ p.beta + (z**2 - 1) @ p.gamma
    dx = np.sum((p.beta + 2 * p.gamma * z) * slope, axis=1)
    for s, t in [(0.2, 0.15), (0.2, -0.15), (-0.3, 0.1), (0, 0)]:
        assert p.mgf(s, t) == pytest.approx(weight @ np.exp(s * x + t * dx), rel=1e-7)


def test_mgf_of_the_envelope_is_equation_2_8():
    m0, m1, m2 = (SEA.moment(k) for k in range(3))
    s, t = np.array([-1, 0.05, 0.2]), 0.1
    expected = 1 / (1 - 2 * m0 * s - 4 * t**2 * (m0 * m2 - m1**2))
    assert envelope(SEA).squared.mgf(s, t) == pytest.approx([*expected[:2], np.inf])


@pytest.mark.parametrize(("method", "error"), [("saddle-point", 1e-6), ("integration", 1e-4)])
def test_gaussian_and_envelope_rates_are_exact(method, error):
    m0, m1, m2 = (SEA.moment(k) for k in range(3))
    process = QuadraticProcess(mean=2, beta=[m0**0.5], gamma=[0], s12=[[0]], s22=[[m2 / m0]])
    u = np.array([[-30, -3, 2], [2.001, 9, 40]])
    rice = np.sqrt(m2 / m0) / (2 * np.pi) * np.exp(-((u - 2) ** 2) / (2 * m0))
    np.testing.assert_allclose(process.upcrossing_rate(u, method), rice, rtol=error)
    u = np.array([0.001, 0.5, 1.75, 5, 30])
    rate = np.sqrt((m2 - m1**2 / m0) / (2 * np.pi)) * u / m0 * np.exp(-(u**2) / (2 * m0))
    np.testing.assert_allclose(envelope(SEA).upcrossing_rate(u, method), rate, rtol=error)


def test_gaussian_maximum_agrees_with_the_gaussian_process():
    ours = QuadraticProcess(
        beta=[SEA.std], gamma=[0], s12=[[0]], s22=[[SEA.moment(2) / SEA.std**2]]
    )
    other, periods = GaussianProcess(SEA), [20, "3h"]
    assert ours.return_level(periods) == pytest.approx(other.return_level(periods))
    for name, first in [
        ("design_level", [1e-9]),
        ("design_level", [0.9]),
        ("expected_maximum", []),
        ("maximum_cdf", [[0.0, 7.0]]),
        ("exceedance_probability", [18.0]),
    ]:
        expected = getattr(other, name)(*first, periods, "ditlevsen")
        np.testing.assert_allclose(getattr(ours, name)(*first, periods), expected, rtol=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_support(method):
    levels = [-np.inf, -1, 0, 1e9, np.inf, np.nan]
    for process in (envelope(SEA), envelope(SEA).squared):
        np.testing.assert_array_equal(process.upcrossing_rate(levels, method), [0] * 5 + [np.nan])
        np.testing.assert_array_equal(
            process.maximum_cdf(levels, "1h", method), [0, 0, 0, 1, 1, np.nan]
        )
    capped = QuadraticProcess(beta=[1], gamma=[-0.25], s12=[[0]], s22=[[1]])  # at most 1.25
    roots = 2 + np.array([-1, 1]) * np.sqrt(5 - 4 * 1.2)
    rate = np.exp(-(roots**2) / 2).sum() / (2 * np.pi)
    assert capped.upcrossing_rate([1.2, 1.3], method) == pytest.approx([rate, 0], rel=0.03)
    assert capped.return_level("1y", method) == pytest.approx(1.25)
    assert capped.expected_maximum("1y", method) == pytest.approx(1.25)


def test_wave_groups_match_simulation():
    z, groups = analytic(SEA, 1), envelope(SEA)
    assert_counted(groups, np.abs(z), STEP, [0.7, 1.75, 4.5], "saddle-point")
    spells = [STEP * a.sum() / np.sum(a[1:] & ~a[:-1]) for a in (abs(z) > 1.75, z.real > 1.75)]
    assert groups.group_length == pytest.approx(spells[0], rel=0.03)
    assert groups.waves_per_group == pytest.approx(spells[0] / spells[1], rel=0.03)
    assert groups.waves_per_group * SEA.bandwidth == pytest.approx(1.525, abs=5e-4)


def test_stokes_waves():
    z, waves = analytic(SEA, 2), stokes_waves(SEA)
    assert_counted(waves, (z + (2 * np.pi / 11) ** 2 * z**2 / (2 * G)).real, STEP, [-4, 0, 3, 5.5])
    levels = np.linspace(-9, 15, 13)
    accurate = waves.upcrossing_rate(levels, "integration")
    np.testing.assert_allclose(waves.upcrossing_rate(levels), accurate, rtol=0.1)


def test_integration_matches_the_line_integral_along_a_level_curve():
    """For two terms, Rice's formula is an integral around an ellipse."""
    s12, s22 = np.array([[0, 0.8], [-0.8, 0]]), np.array([[1, 0.3], [0.3, 2]])
    beta, gamma = np.array([1, -0.5]), np.array([1, 0.3])
    process = QuadraticProcess(beta=beta, gamma=gamma, s12=s12, s22=s22)
    angle = np.linspace(0, 2 * np.pi, 500, endpoint=False)
    for level in [-1.5, 0, 3, 40]:
        radius = np.sqrt((level + gamma.sum() + np.sum(beta**2 / (4 * gamma))) / gamma)
        z = radius * np.c_[np.cos(angle), np.sin(angle)] - beta / (2 * gamma)
        gradient = beta + 2 * gamma * z
        mean = np.sum(z @ s12 * gradient, axis=1)
        std = np.sqrt(np.sum(gradient @ (s22 - s12.T @ s12) * gradient, axis=1))
        rising = std * stats.norm.pdf(mean / std) + mean * stats.norm.cdf(mean / std)
        rate = np.mean(rising * stats.norm.pdf(z).prod(axis=1)) * np.pi / np.sqrt(gamma.prod())
        np.testing.assert_allclose(process.upcrossing_rate(level, "integration"), rate, rtol=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_rates_of_any_process_add_up_to_its_mean_rise(seed):
    rng = np.random.default_rng(seed)
    p = random_process(rng, n := seed + 2)
    law = np.block([[np.eye(n), p.s12], [p.s12.T, p.s22]])
    z, slope = np.hsplit(rng.multivariate_normal(np.zeros(2 * n), law, 200_000), 2)
    rise = np.abs(np.sum((p.beta + 2 * p.gamma * z) * slope, axis=1)).mean() / 2
    levels = p.mean + p.std * np.linspace(-12, 12, 801)
    assert integrate.trapezoid(p.upcrossing_rate(levels), levels) == pytest.approx(rise, rel=0.05)
    assert p.return_period(p.return_level("1d")) == pytest.approx(86400, rel=1e-5)
    assert p.exceedance_probability(p.design_level(0.01, "1h"), "1h") == pytest.approx(0.01, 1e-5)


def test_ten_day_crest_of_the_lectures():
    assert second_order_sea(SEA).return_level("10d") == pytest.approx(9.80, abs=0.005)
    assert second_order_sea(SEA, 5000).return_level("10d") == pytest.approx(9.80, abs=0.005)
    uncut = second_order_sea(Spectrum.jonswap(7, 11, 2.385), omega_max=3)
    assert uncut.return_level("10d") == pytest.approx(9.80, abs=0.005)


def test_finite_depth_kernel_has_the_classical_limits():
    depth, omega = 20.0, np.array([0.6])
    k = optimize.brentq(lambda k: G * k * np.tanh(k * depth) - 0.36, 1e-3, 1)
    stokes = k / 4 * np.cosh(k * depth) * (2 + np.cosh(2 * k * depth)) / np.sinh(k * depth) ** 3
    assert sea_kernel(omega, omega, depth, G) == pytest.approx(stokes)
    n = 0.5 + k * depth / np.sinh(2 * k * depth)  # Longuet-Higgins and Stewart's set-down
    set_down = -G / 2 * (2 * n - 0.5) / (G * depth - (n * 0.6 / k) ** 2)
    assert sea_kernel(omega, -omega, depth, G) == pytest.approx(set_down, rel=1e-4)


@pytest.mark.parametrize("depth", [None, 25.0])
def test_second_order_sea_matches_a_sum_over_all_pairs_of_waves(depth):
    lines, samples, rng = np.arange(24, 246), 4096, np.random.default_rng(3)
    omega = lines * 2 * np.pi / (samples * 0.125)
    sums, differences = (sea_kernel(omega[:, None], w, depth, G) for w in (omega, -omega))
    np.fill_diagonal(differences, 0)
    std, records = np.sqrt(SEA.density(omega) * (omega[1] - omega[0])), []
    for _ in range(512):
        c = std * (rng.normal(size=lines.size) + 1j * rng.normal(size=lines.size))
        total = np.zeros(samples, complex)
        total[lines] = c
        np.add.at(total, (lines[:, None] + lines).ravel(), (sums * np.outer(c, c)).ravel())
        beats = differences * np.outer(c, c.conj())
        np.add.at(total, (lines[:, None] - lines).ravel(), beats.ravel())
        records.append(fft.ifft(total, norm="forward").real)
    sea = second_order_sea(SEA, depth, bands=32)
    assert_counted(sea, records, 0.125, [-4, 0, 3, 6])
    assert sea.skewness == pytest.approx(stats.skew(np.ravel(records)), abs=0.015)


@pytest.mark.parametrize("speed", [0.0, 6.0])
def test_wind_loaded_oscillator_matches_its_differential_equation(speed):
    gusts = Spectrum.from_function(lambda w: 20 / (1 + 4 * w) ** (5 / 3), omega_max=8)
    force = 0.6 * (speed + analytic(gusts, 4).real) ** 2
    system = signal.cont2discrete(([1 / 50], [1, 2 * 0.05 * 1.5, 1.5**2]), STEP, "foh")
    x = signal.lfilter(system[0][0], system[1], np.r_[force[-2000:], force])[2000:]
    settings = {
        "mean_speed": speed,
        "omega": 1.5,
        "damping": 0.05,
        "drag": 0.6,
        "mass": 50,
        "bands": 48,
    }
    process = wind_loaded_oscillator(gusts, **settings)
    assert (process.mean, process.std) == pytest.approx((x.mean(), x.std()), rel=0.02)
    assert_counted(process, x, STEP, x.mean() + x.std() * np.array([-2, 0, 2, 3.5]))
    moving = wind_loaded_oscillator(gusts, static=False, **settings)
    assert process.mean - moving.mean == pytest.approx(0.6 * speed**2 / (50 * 1.5**2))


def test_singular_stresses_with_a_lag_and_a_mean():
    broad = Spectrum.oscillator(0.4, omega_max=4)
    z, other = analytic(SEA, 5), analytic(broad, 6).real
    m0, m1, m2 = (SEA.moment(k) for k in range(3))
    moments = np.diag([m0, m0, 1]), np.diag([m2, m2, broad.moment(2)])
    moments += (np.array([[0, m1, 0], [-m1, 0, 0], [0, 0, 0]]),)
    mix, mean = np.random.default_rng(7).normal(size=(6, 3)), np.array([3, 0, -1, 0, 1, 0])
    y = mix @ [z.real, z.imag, other] + mean[:, None]
    matrices = [mix @ m @ mix.T for m in moments]
    squares = np.sum(y**2, axis=0)
    levels = np.quantile(squares[::50], [0.05, 0.5, 0.99])
    assert_counted(sum_of_squares(*matrices, mean=mean), squares, STEP, levels)

    stress = np.sqrt(np.sum((y[:3] - y[[1, 2, 0]]) ** 2 / 2 + 3 * y[3:] ** 2, axis=0))
    process = von_mises_squared(*matrices, mean=mean).square_root()
    assert_counted(process, stress, STEP, np.quantile(stress[::50], [0.05, 0.5, 0.99]))
    largest = stress.reshape(256, -1).max(axis=1)
    assert process.expected_maximum(8192 * STEP) == pytest.approx(largest.mean(), rel=0.03)


def test_proportional_plane_stress_is_the_size_of_one_gaussian():
    shape = np.outer([2, -1, 0.5], [2, -1, 0.5])
    stress, u = von_mises_squared(shape, 9 * shape).square_root(), np.array([0.1, 3, 12])
    variance = 4 + 1 + 2 + 3 * 0.25
    rate = 3 / np.pi * np.exp(-(u**2) / (2 * variance))
    np.testing.assert_allclose(stress.upcrossing_rate(u), rate, rtol=1e-6)


def test_waves_too_short_for_the_theory_get_a_warning():
    with pytest.warns(AnalysisWarning, match="beyond-second-order"):
        second_order_sea(Spectrum.jonswap(7, 11, omega_max=12))


def changed(**changes):
    given = {"beta": [1, 0], "gamma": [0.1, 0.2], "s12": [[0, 1], [-1, 0]], "s22": 2 * np.eye(2)}
    return QuadraticProcess(**given | changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: changed(s22=0.5 * np.eye(2)), "impossible"),
        (lambda: changed(s12=[[0, 1], [1, 0]]), "stationary"),
        (lambda: changed(s22=[[2, 1], [0, 2]]), "symmetric"),
        (lambda: changed(gamma=[1]), "shape"),
        (lambda: changed(mean=np.nan), "not finite"),
        (lambda: changed(beta=[0, 0], gamma=[0, 0]), "constant"),
        (lambda: changed(beta=[0, 0], gamma=[1, 1], s22=np.eye(2)), "never changes"),
        (lambda: changed().upcrossing_rate(1, "exact"), "saddle-point"),
        (lambda: changed().return_level(0.1), "longer"),
        (lambda: changed().design_level(5, "1h"), "probability"),
        (lambda: changed().square_root(), "negative"),
        (lambda: second_order_sea(Spectrum.jonswap(7, 11)), "omega_max"),
        (lambda: second_order_sea(Spectrum.oscillator(0.1, omega_max=3), 30), "omega_min"),
        (lambda: second_order_sea(SEA, -30), "depth"),
        (lambda: second_order_sea(SEA, omega_min=4), "No waves"),
        (lambda: sum_of_squares([[1, 2], [2, 1]], np.eye(2)), "impossible"),
        (lambda: sum_of_squares(np.ones((2, 2)), np.eye(2)), "no variance"),
        (lambda: von_mises_squared(np.eye(4), np.eye(4)), "4 rows"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
