"""Strength under a stress profile, against quadrature, Ditlevsen's closed form and SciPy."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

from bayes_extremes.ops import Loading
from bayes_extremes.ops import _strength as k
from bayes_extremes.ops._compile import evaluate
from bayes_extremes.ops._loading import profile_table

ROOT = math.sqrt(2 * math.pi)
PROFILES = [
    "centre-point",
    "four-point:0.4",
    "profile:0@0/1@0.3/0@1",
    "profile:1/0",
    "profile:0.2/1/0/0/0.9/0.6",
    "profile:1/0.999/0.9995",
    "profile:1/0.99999999",
]
LOADINGS = ["uniform", *PROFILES]
# mu, sigma, length, width, depth
MEMBERS = {
    k.NORMAL: (874.0, 108.0, 18.0, 6.0, 0.0),
    k.LOGNORMAL: (1.5, 0.3, 18.0, 6.0, 0.0),
    k.WEIBULL: (1.5, 0.18, 18.0, 0.0, 0.0),
}


def call(kernel, loading, law, first_rows, *which):
    """Values and Jacobian of a kernel, for rows that broadcast to one dimension."""
    table, first, _ = profile_table([Loading.named(loading)], law)
    rows = np.broadcast_arrays(*first_rows, first, law, *which)
    return kernel(np.array(rows, dtype=float, order="C"), table)


def log_probability(which, x, loading, law, member=None):
    return call(k.strength_log_probability, loading, law, (x, *(member or MEMBERS[law])), which)[0]


def at_hazard(hazard, loading, law, member=None):
    return call(k.strength_at_hazard, loading, law, (hazard, *(member or MEMBERS[law])))[0]


def mills(u):
    return np.exp(-u * u / 2 - special.log_ndtr(u)) / ROOT


def equation_12(x, loading, law, member):
    """Minus the log of corrected equation 12, by quadrature along the span."""
    mu, sigma, length, width, _ = member
    profile = Loading.named(loading)
    t, s = length * np.array(profile.positions), np.maximum(profile.stresses, 1e-12)

    def level(stress):
        return (mu - (x * stress if law == k.NORMAL else math.log(x * stress))) / sigma

    def integrand(place, start, rise):
        stress = start + rise * place
        u, slope = level(stress), -rise / sigma * (x if law == k.NORMAL else 1 / stress)
        crossings = math.exp(-slope * slope / 2) / ROOT - slope * special.ndtr(-slope)
        return crossings * mills(u) * (1 + width * (mills(u) + u) / ROOT)

    total = -special.log_ndtr(level(s[0])) + width * mills(level(s[0])) / ROOT
    for span, start, rise in zip(np.diff(t), s[:-1], np.diff(s) / np.diff(t), strict=True):
        total += integrate.quad(integrand, 0, span, (start, rise), epsabs=0, epsrel=1e-11)[0]
    return total


@pytest.mark.parametrize("loading", LOADINGS)
@pytest.mark.parametrize("sides", [(18, 6), (0.5, 0), (300, 2)])
def test_normal_profiles_match_equation_12(loading, sides):
    member = (874.0, 108.0, *sides, 0.0)
    x = np.array([1.0, 30, 300, 600, 874, 1500])
    expected = [equation_12(item, loading, k.NORMAL, member) for item in x]
    assert_allclose(-log_probability(k.SURVIVAL, x, loading, k.NORMAL, member), expected, rtol=1e-9)


@pytest.mark.parametrize("loading", PROFILES[:5])
@pytest.mark.parametrize("sigma", [0.03, 0.3, 1.0])
def test_lognormal_chords_stay_within_a_twentieth_of_a_percent(loading, sigma):
    def excess(x, member, hazard):
        return math.log(equation_12(x, loading, k.LOGNORMAL, member) / hazard)

    for sides, hazard in itertools.product([(1, 0), (18, 6), (1000, 20)], [1e-6, 0.05, 3.0]):
        member = (1.5, sigma, *sides, 0.0)
        (x,) = at_hazard(hazard, loading, k.LOGNORMAL, member)
        truth = optimize.brentq(excess, 0.98 * x, 1.02 * x, (member, hazard), rtol=1e-6)
        assert x == pytest.approx(truth, rel=5e-4), (sides, hazard)


@pytest.mark.parametrize(("b", "mean"), [(6, 727.8), (9, 683.8)])
def test_centre_point_matches_equations_14_and_15(b, mean):
    x = np.linspace(0.5, 1600, 3200)
    xi, eta = (874 - x) / 108, 874 / 108
    z = 2 * (eta - xi) / (3 * b)
    a = 3 * b / (eta - xi) * stats.norm.pdf(z) - 2 * stats.norm.cdf(-z)
    expected = (1 + a) * (special.log_ndtr(xi) - b * mills(xi) / ROOT)
    expected -= a * (special.log_ndtr(eta) - b * mills(eta) / ROOT)
    found = log_probability(k.SURVIVAL, x, "centre-point", k.NORMAL, (874, 108, 3 * b, b, 0))
    assert_allclose(found, expected, rtol=1e-9)
    assert x[0] + integrate.simpson(np.exp(found), x=x) == pytest.approx(mean, abs=0.05)


@pytest.mark.parametrize("loading", LOADINGS)
@pytest.mark.parametrize("shape", [0.8, 5.6, 20])
def test_weibull_matches_scipy(loading, shape):
    profile = Loading.named(loading)
    share, _ = integrate.quad(
        lambda t: np.interp(t, profile.positions, profile.stresses) ** shape,
        *(0, 1),
        points=profile.positions,
        epsabs=1e-13,
        epsrel=1e-12,
    )
    law = stats.weibull_min(shape, scale=4.0 * (7 * share) ** (-1 / shape))
    x = np.array([0.01, 1, 3, 4, 40])
    member = (math.log(4), 1 / shape, 7, 0, 0)
    for which, expected in [
        (k.SURVIVAL, law.logsf(x)),
        (k.FAILURE, law.logcdf(x)),
        (k.DENSITY, math.log(shape) - np.log(x) + np.log(-law.logsf(x)) + law.logsf(x)),
    ]:
        found = log_probability(which, x, loading, k.WEIBULL, member)
        assert np.isfinite(found).all()
        assert_allclose(found, expected, rtol=1e-8)


def assert_gradient(kernel, loading, law, point, *which):
    """Compare the Jacobian with five-point differences, both in the logs of the arguments."""
    _, jacobian = call(kernel, loading, law, point, *which)
    assert np.isfinite(jacobian).all()
    for i in np.flatnonzero(point):
        moved = list(point)
        moved[i] = point[i] * (1 + 2e-5 * np.array([-2, -1, 1, 2]))
        values, _ = call(kernel, loading, law, moved, *which)
        expected = values @ [1, -8, 8, -1] / (12 * 2e-5)
        noise = 1e-8 * np.abs(values).max() + 1e-300
        assert jacobian[i, 0] * point[i] == pytest.approx(expected, rel=1e-6, abs=noise), (i, point)


@pytest.mark.parametrize("law", MEMBERS)
@pytest.mark.parametrize("loading", LOADINGS)
def test_gradients(law, loading):
    for hazard in [1e-200, 1e-11, 1e-4, 0.5, 4.0, 200.0]:
        (x,) = at_hazard(hazard, loading, law)
        assert_gradient(k.strength_at_hazard, loading, law, (hazard, *MEMBERS[law]))
        for which in (k.SURVIVAL, k.FAILURE, k.DENSITY):
            assert_gradient(k.strength_log_probability, loading, law, (x, *MEMBERS[law]), which)


@pytest.mark.parametrize("loading", PROFILES)
@pytest.mark.parametrize("level", [-30, -6, 24.9, 25.1, 37])
def test_profile_gradients_at_extreme_levels(loading, level):
    point = (50.0 - level, 50.0, 1.0, 18.0, 6.0, 0.0)
    for which in (k.FAILURE, k.DENSITY):
        assert_gradient(k.strength_log_probability, loading, k.NORMAL, point, which)


def test_quantile_gradient_of_a_box():
    for hazard in (1e-9, 0.7, 5000.0):
        assert_gradient(k.strength_at_hazard, "uniform", k.NORMAL, (hazard, 9, 2, 20, 30, 50))


@pytest.mark.parametrize("law", MEMBERS)
@pytest.mark.parametrize("loading", LOADINGS)
def test_density_integrates_to_the_cdf(law, loading):
    x = np.linspace(*at_hazard([1e-6, 12.0], loading, law), 2001)
    area = integrate.cumulative_simpson(np.exp(log_probability(k.DENSITY, x, loading, law)), x=x)
    cdf = np.exp(log_probability(k.FAILURE, x, loading, law))
    assert_allclose(area, cdf[1:] - cdf[0], atol=1e-8)


@pytest.mark.parametrize("law", MEMBERS)
@pytest.mark.parametrize("loading", LOADINGS)
def test_quantiles_of_random_members_round_trip(law, loading):
    rng = np.random.default_rng(0)
    hazard = np.concatenate([10 ** rng.uniform(-300, -12, 100), 10 ** rng.uniform(-12, 2.8, 400)])
    sigma, length, width = 10 ** rng.uniform([-2, -3, -3], [-0.3, 5, 3], (hazard.size, 3)).T
    member = (1.0, sigma, length, width, 0.0)
    x = at_hazard(hazard, loading, law, member)
    assert_allclose(-log_probability(k.SURVIVAL, x, loading, law, member), hazard, rtol=1e-8)


@pytest.mark.parametrize("loading", PROFILES)
def test_negative_strength_is_that_of_uniform_stress(loading):
    member = (2.0, 1.0, 8.0, 2.0, 0.0)
    x = np.array([-3, -1e-9, 0, 1e-9])
    found = log_probability(k.FAILURE, x, loading, k.NORMAL, member)
    assert_allclose(found, log_probability(k.FAILURE, x, "uniform", k.NORMAL, member), rtol=1e-8)


@pytest.mark.parametrize("law", [k.LOGNORMAL, k.WEIBULL])
def test_positive_laws_have_no_mass_at_or_below_zero(law):
    for which, expected in [(k.SURVIVAL, 0), (k.FAILURE, -np.inf), (k.DENSITY, -np.inf)]:
        assert (log_probability(which, [-1.0, 0.0], "centre-point", law) == expected).all()
    assert at_hazard([0, np.inf], "centre-point", law).tolist() == [0, np.inf]


@pytest.mark.parametrize("law", MEMBERS)
@pytest.mark.parametrize("loading", ["uniform", "centre-point"])
def test_invalid_arguments_give_nan(law, loading):
    for row, bad in [(0, np.nan), (1, np.nan), (2, -1), (2, 0), (2, np.nan), (3, -1), (4, -0.1)]:
        x, *member = (bad if i == row else good for i, good in enumerate((2.0, *MEMBERS[law])))
        assert np.isnan(log_probability(k.SURVIVAL, x, loading, law, member))
        assert np.isnan(at_hazard(x, loading, law, member))
    assert np.isnan(at_hazard(-0.5, loading, law))


@pytest.mark.parametrize("law", MEMBERS)
def test_loadings_share_a_table(law):
    names = [*LOADINGS, *reversed(LOADINGS)]
    table, first, _ = profile_table([Loading.named(name) for name in names], law)
    together = evaluate(k.strength_at_hazard, table, 0.3, *MEMBERS[law], first, law)
    assert together.tolist() == [at_hazard(0.3, name, law)[0] for name in names]
