"""Fields against contours and points counted on simulated surfaces."""

import math

import contourpy
import numpy as np
import pytest
from scipy import integrate, ndimage, optimize, stats

from bayes_extremes.errors import InputError
from bayes_extremes.inference._warnings import AnalysisWarning
from bayes_extremes.processes import DirectionalSpectrum, GaussianField, Spectrum

WAVES = Spectrum.jonswap(7, 11, omega_max=1.5)
SEA = DirectionalSpectrum(WAVES, spreading=8, direction=0.6, depth=30)
FIELD = GaussianField.from_spectrum(SEA)
STEP = 2.5
PLAIN = {(0, 0): 1, (2, 0): 1, (1, 1): 0, (0, 2): 1}


def derivative(surface, axis, step):
    return ndimage.correlate1d(surface, np.array([1, -8, 0, 8, -1]) / (12 * step), axis)


def on_contour(surface, level, *others):
    """Each piece's length in cells, and the other fields at its middle."""
    lines = contourpy.contour_generator(z=surface).lines(level)
    lengths = np.concatenate([np.hypot(*np.diff(line, axis=0).T) for line in lines])
    middles = np.concatenate([(line[1:] + line[:-1]) / 2 for line in lines]).T[::-1]
    return lengths, *(ndimage.map_coordinates(other, middles, mode="nearest") for other in others)


def specular_points(wx, wy):
    """Zeros of the gradient, linear on triangles: the numbers of all, and of maxima."""
    g, found, maxima = wx + 1j * wy, 0, 0
    for grid, sign in ((g, 1), (g[::-1, ::-1], -1)):
        a, b, c = grid[:-1, :-1], grid[:-1, 1:], grid[1:, :-1]
        turns = sum(np.sign((p.conj() * q).imag) for p, q in ((a, b), (b, c), (c, a)))
        found += np.sum(np.abs(turns) == 3)
        maxima += np.sum((turns == 3) & (sign * ((b - a).real + (c - a).imag) < 0))
    return found, maxima


@pytest.fixture(scope="module")
def sea():
    """W, Wx, Wy and Wt on a square of 3.7 km."""
    axis = np.arange(1500) * STEP
    before, after = SEA.simulate(axis, axis, [-0.01, 0.01], seed=1)
    w = (before + after) / 2
    fields = w, derivative(w, 1, STEP), derivative(w, 0, STEP), (after - before) / 0.02
    return [field[2:-2, 2:-2] for field in fields]


def area(surface, step):
    return ((len(surface) - 1) * step) ** 2


def counted_cdf(values, lengths, points):
    return [lengths[values <= point].sum() / lengths.sum() for point in points]


def test_reference_values_and_scaling():
    field = GaussianField.isotropic(1)
    assert field.contour_length(0) == pytest.approx(0.5)
    assert field.maxima_density() == pytest.approx(0.09189, abs=5e-6)
    scaled = GaussianField.isotropic(3, std=2, mean=5)
    assert scaled.contour_length([5, 7]) == pytest.approx([1.5, 1.5 * math.exp(-0.5)])
    assert scaled.maxima_density() == pytest.approx(9 * field.maxima_density())


def test_isotropic_field_against_smoothed_noise():
    width = 5  # a Gaussian filter of this width gives gamma = 1 / (width sqrt 2)
    w = ndimage.gaussian_filter(
        np.random.default_rng(1).normal(size=(2000, 2000)), width, mode="wrap"
    )
    field = GaussianField.isotropic(1 / (width * 2**0.5), std=1 / (2 * width * math.pi**0.5))
    length = on_contour(w, 0)[0].sum()
    assert field.contour_length(0) == pytest.approx(length / area(w, 1), rel=0.015)
    maxima = specular_points(derivative(w, 1, 1), derivative(w, 0, 1))[1]
    assert field.maxima_density() == pytest.approx(maxima / area(w, 1), rel=0.03)


@pytest.mark.parametrize("depth", [0.5, 30, 4000])
def test_dispersion_relation(depth):
    omega = np.logspace(-4, 2, 300)
    sea = DirectionalSpectrum(WAVES, spreading=1, depth=depth)
    k = sea.wave_number(omega)
    assert 9.81 * k * np.tanh(k * depth) == pytest.approx(omega**2, rel=1e-12, abs=0)
    assert sea.wave_number(0) == 0


@pytest.mark.parametrize("spreading", [0, 0.7, 8, 300])
@pytest.mark.parametrize(("x", "y", "t"), [(0, 0, 0), (1, 0, 1), (1, 1, 0), (1, 3, 0), (0, 0, 2)])
def test_moments_against_quadrature(spreading, x, y, t):
    sea = DirectionalSpectrum(WAVES, spreading=spreading, direction=0.6, depth=30)
    omega, angle = np.linspace(0.1, 1.5, 401), 0.6 + np.linspace(-np.pi, np.pi, 2001)[:, None]
    k = np.array(
        [optimize.brentq(lambda k, w: 9.81 * k * np.tanh(30 * k) - w**2, 0, 1, w) for w in omega]
    )
    terms = (k * np.cos(angle)) ** x * (k * np.sin(angle)) ** y * omega**t
    expected = integrate.simpson(
        integrate.simpson(terms * sea.density(omega, angle), x=omega), x=angle[:, 0]
    )
    assert sea.moment(x, y, t) == pytest.approx(expected, rel=1e-4, abs=1e-14)


@pytest.mark.parametrize("depth", [20, math.inf])
def test_divergent_moments_are_reported(depth):
    uncut = DirectionalSpectrum(Spectrum.jonswap(7, 11), spreading=8, depth=depth)
    with pytest.warns(AnalysisWarning, match="divergent-moment"):
        assert uncut.moment(2, 0) == math.inf
    assert 0 < uncut.moment(1, 0, 1) < math.inf
    with pytest.raises(InputError, match="omega_max"):
        GaussianField.from_spectrum(uncut).contour_length(0)


def test_simulated_sea_has_its_moments_and_travels_forwards(sea):
    w, wx, wy, wt = sea
    pairs = {(0, 0, 0): w * w, (2, 0, 0): wx * wx, (1, 1, 0): wx * wy, (0, 2, 0): wy * wy}
    pairs |= {(1, 0, 1): -wx * wt, (0, 1, 1): -wy * wt, (0, 0, 2): wt * wt}
    for orders, product in pairs.items():
        assert SEA.moment(*orders) == pytest.approx(product.mean(), rel=0.06)
    assert SEA.moment(1, 0, 1) > 0
    assert abs(stats.kurtosis(w.ravel())) < 0.15


def test_one_seed_is_one_sea():
    whole = SEA.simulate(np.arange(600), [0, 5], [0, 1, 2], seed=3)
    assert whole.shape == (3, 2, 600)
    assert SEA.simulate(550, 5, [1, 2], seed=3) == pytest.approx(whole[1:, 1, 550])
    assert SEA.simulate(550, 5, 1, seed=4) != pytest.approx(whole[1, 1, 550])


def test_contour_length_of_the_sea():
    axis = np.arange(900) * 4.0  # one such sea scatters by 2 %, so eight are averaged
    seas = [SEA.simulate(axis, axis, seed=seed) for seed in range(8)]
    for level in (0, 2):
        counted = np.mean([on_contour(w, level)[0].sum() * 4 / area(w, 4) for w in seas])
        assert FIELD.contour_length(level) == pytest.approx(counted, rel=0.03)


@pytest.mark.parametrize("level", [0, 2])
def test_contours_of_the_sea(sea, level):
    lengths, wx, wy, wt = on_contour(sea[0], level, *sea[1:])
    slope, angle = np.hypot(wx, wy), np.arctan2(wy, wx)
    speed, slopes, speeds = -wt / slope, np.linspace(0, 0.3, 13), np.linspace(-25, 25, 21)
    assert FIELD.contour_slope_cdf(slopes) == pytest.approx(
        counted_cdf(slope, lengths, slopes), abs=0.02
    )
    assert FIELD.contour_speed_cdf(speeds) == pytest.approx(
        counted_cdf(speed, lengths, speeds), abs=0.02
    )
    angles = np.linspace(-np.pi, np.pi, 201)
    cdf = integrate.cumulative_trapezoid(FIELD.contour_direction_density(angles), angles)
    assert cdf == pytest.approx(counted_cdf(angle, lengths, angles[1:]), abs=0.02)
    near = lengths * (np.abs(angle - 0.9) < 0.1)
    given = FIELD.contour_speed_cdf(speeds, direction=0.9)
    assert given == pytest.approx(counted_cdf(speed, near, speeds), abs=0.03)
    given = FIELD.contour_slope_cdf(slopes, direction=0.9)
    assert given == pytest.approx(counted_cdf(slope, near, slopes), abs=0.03)
    # The mark is 1 + W / 2 + Wt + 10 Wy.
    m = SEA.moment
    covariance = [m(0, 0) / 2, 10 * m(1, 1) - m(1, 0, 1), 10 * m(0, 2) - m(0, 1, 1)]
    std = math.sqrt(m(0, 0) / 4 + m(0, 0, 2) + 100 * m(0, 2) - 20 * m(0, 1, 1))
    values = np.linspace(-2, 5, 15)
    cdf = FIELD.contour_mark_cdf(values, level, covariance=covariance, std=std, mean=1)
    assert cdf == pytest.approx(
        counted_cdf(1 + level / 2 + wt + 10 * wy, lengths, values), abs=0.02
    )


def test_specular_points_and_maxima_of_the_sea(sea):
    w, wx, wy, _ = sea
    maxima = specular_points(wx, wy)[1]
    assert FIELD.maxima_density() == pytest.approx(maxima / area(w, STEP), rel=0.04)
    for x, y in [(0, 0), (0.06, 0.04), (0.04, -0.03)]:
        counted = specular_points(wx - x, wy - y)[0] / area(w, STEP)
        assert FIELD.specular_density(x, y) == pytest.approx(counted, rel=0.04)


@pytest.mark.parametrize("seed", range(4))
def test_formulas_against_weighted_draws_for_any_moments(seed):
    rng = np.random.default_rng(seed)
    kx, ky = rng.normal(size=(2, 2)) @ rng.normal(size=(2, 4))
    orders = [(x, y) for x in range(5) for y in range(5) if x + y in (0, 2, 4)]
    field = GaussianField.from_moments({(x, y): np.sum(kx**x * ky**y) for x, y in orders})
    noise = rng.normal(size=(5, 400_000))
    wx, wy, wxx, wxy, wyy = np.array([kx, ky, kx * kx, kx * ky, ky * ky]) @ noise[:4]
    at_zero = stats.multivariate_normal(cov=np.cov(wx, wy)).pdf([0, 0])
    expected = at_zero * np.abs(wxx * wyy - wxy**2).mean()
    assert field.specular_density() == pytest.approx(expected, rel=0.015)
    for extra in (0, 1):
        values, std = np.linspace(-4, 4, 9), math.sqrt(kx @ kx + extra)
        cdf = field.contour_mark_cdf(values, 1, covariance=[0, kx @ kx, kx @ ky], std=std)
        assert cdf == pytest.approx(
            counted_cdf(wx + extra * noise[4], np.hypot(wx, wy), values), abs=0.005
        )


def test_joint_density_integrates_to_the_speed_distribution():
    speed, angle = np.linspace(3, 12, 301), np.linspace(-np.pi, np.pi, 401)
    joint = FIELD.contour_velocity_density(speed, angle[:, None])
    total = integrate.simpson(integrate.simpson(joint, x=speed), x=angle)
    assert total == pytest.approx(np.diff(FIELD.contour_speed_cdf([3, 12]))[0], rel=1e-5)


@pytest.mark.parametrize("direction", [0, 1, math.pi / 2])
def test_long_crests_give_rices_formula(direction):
    sea = DirectionalSpectrum(WAVES, spreading=math.inf, direction=direction)
    field, slope = GaussianField.from_spectrum(sea), math.sqrt(WAVES.moment(4)) / 9.81
    assert field.contour_length(0) == pytest.approx(slope / WAVES.std / math.pi)
    assert field.contour_slope_cdf(slope) == pytest.approx(stats.rayleigh.cdf(1), abs=1e-5)
    nearly = GaussianField.from_spectrum(DirectionalSpectrum(WAVES, spreading=1e6))
    assert field.contour_speed_cdf(9) == pytest.approx(nearly.contour_speed_cdf(9), abs=1e-4)
    crest = sea.simulate([0, -50 * math.sin(direction)], [0, 50 * math.cos(direction)], seed=1)
    assert crest[0, 0] == pytest.approx(crest[1, 1])
    with pytest.raises(InputError, match="long-crested"):
        field.maxima_density()


def test_a_rigid_field_moves_at_the_projection_of_its_velocity():
    field = GaussianField.from_moments(PLAIN | {(1, 0, 1): 2, (0, 1, 1): 0, (0, 0, 2): 4})
    assert field.contour_speed_cdf([-2.1, 1, 2.1]) == pytest.approx([0, 2 / 3, 1], abs=1e-3)
    assert field.contour_speed_cdf([1.99, 2.01], direction=0) == pytest.approx([0, 1])
    with pytest.raises(InputError, match="rigidly"):
        field.contour_velocity_density(1, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: DirectionalSpectrum(WAVES, spreading=-1), "spreading"),
        (lambda: DirectionalSpectrum(WAVES, spreading=1, direction=45), "radians"),
        (lambda: DirectionalSpectrum(WAVES, spreading=1, depth=0), "depth"),
        (lambda: SEA.moment(0.5, 0), "whole numbers"),
        (lambda: SEA.simulate(np.zeros((2, 2)), 0), "one axis"),
        (lambda: SEA.simulate(0, 0, waves=3), "100 or more"),
        (lambda: GaussianField.from_spectrum(WAVES), "DirectionalSpectrum"),
        (lambda: GaussianField.from_moments(PLAIN | {(1, 1): 1.1}), "impossible"),
        (lambda: GaussianField.from_moments(PLAIN | {(0, 2): -1}), "impossible"),
        (lambda: GaussianField.from_moments(PLAIN | {(0, 2, 0): 2}), "twice"),
        (lambda: GaussianField.from_moments(PLAIN).maxima_density(), r"\(4, 0, 0\)"),
        (lambda: GaussianField.isotropic(1).contour_speed_cdf(0), "does not move"),
        (lambda: FIELD.contour_mark_cdf(0, 0, covariance=[0, 1, 0], std=1), "impossible"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
