"""The field simulator against exact theory, and the closed form against the simulator."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from bayes_extremes.errors import InputError
from bayes_extremes.ops import Loading
from bayes_extremes.ops import _strength as k
from bayes_extremes.ops._compile import evaluate
from bayes_extremes.ops._loading import profile_table
from bayes_extremes.strength import _simulate
from bayes_extremes.strength._simulate import _smoother, simulate_field, simulate_strengths

CONCRETE = {"mu": 874, "sigma": 108, "gamma": 1}


def closed_cdf(x, mu, sigma, gamma, length, width=0, depth=0, loading="uniform", marginal="normal"):
    law = k.MARGINALS[marginal]
    table, first, share = profile_table([Loading.named(loading)], law)
    rows = (x, mu, sigma, gamma * length * share, gamma * width, gamma * depth, first, law)
    return np.exp(evaluate(k.strength_log_probability, table, *rows, k.FAILURE))


def test_smoothing_gives_the_correlation():
    places = np.linspace(0, 14, 150)
    matrix = _smoother(places)
    expected = np.exp(-(np.subtract.outer(places, places) ** 2) / 2)
    assert_allclose(matrix @ matrix.T, expected, atol=1e-5)


def test_anisotropic_box():
    sides = {"length": 1, "width": 2, "depth": 1}
    field = simulate_field(
        gamma=2, gamma_width=0.5, gamma_depth=1.5, **sides, step=0.5, size=4000, seed=0
    )
    assert field.shape == (4000, 5, 3, 4)
    distance_squared = (np.indices(field.shape[1:]) ** 2).sum(axis=0) / 4
    covariance = (field * field[:, :1, :1, :1]).mean(axis=0)
    assert_allclose(covariance, np.exp(-distance_squared / 2), atol=4 * np.sqrt(2 / 4000))
    assert stats.kstest(field[:, -1, -1, -1], "norm").pvalue > 0.001


def test_a_long_line_crosses_at_rices_rate():
    field = simulate_field(gamma=2, length=2500, size=20, seed=0)
    crossings = ((field[:, :-1] < 1) & (field[:, 1:] >= 1)).sum()
    expected = 20 * 5000 * np.exp(-0.5) / (2 * np.pi)
    assert crossings == pytest.approx(expected, abs=4 * np.sqrt(expected))


def test_grid_bias_is_as_stated():
    fine = simulate_field(gamma=1, length=6, width=6, step=0.025, size=300, seed=0)
    top = fine.max(axis=(1, 2))
    loss = top - fine[:, ::4, ::4].max(axis=(1, 2))
    assert loss.mean() == pytest.approx(2 * top.mean() / 2400, rel=0.3)


def test_draws_follow_the_seed_and_not_the_chunks(monkeypatch):
    beam = CONCRETE | {"length": 5, "width": 2, "loading": "centre-point", "size": 7}
    first = simulate_strengths(**beam, seed=3)
    assert (first != simulate_strengths(**beam, seed=4)).all()
    monkeypatch.setattr(_simulate, "_CHUNK_POINTS", 1)
    assert_allclose(simulate_strengths(**beam, seed=3), first, rtol=1e-12)


@pytest.mark.parametrize("loading", ["uniform", "centre-point"])
def test_a_perfectly_correlated_member_has_the_marginal_strength(loading):
    member = {"mu": 1, "sigma": 0.3, "gamma": 0, "length": 4, "width": 1, "loading": loading}
    strengths = simulate_strengths(**member, marginal="lognormal", size=3000, seed=0)
    assert stats.kstest(np.log(strengths), stats.norm(1, 0.3).cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("member", "mean"),
    [
        ({"length": 18, "width": 6, "loading": "third-point"}, 874 - 108 * 2.21),
        ({"length": 9, "width": 9}, 874 - 108 * 2.56),
        ({"length": 18, "width": 6, "loading": "centre-point"}, 719),
        ({"length": 27, "width": 9, "loading": "centre-point"}, 679),
    ],
)
def test_means_match_an_independent_simulation(member, mean):
    strengths = simulate_strengths(**CONCRETE, **member, size=4000, seed=0)
    # The reference is itself good to about 0.01 sigma.
    assert strengths.mean() == pytest.approx(mean, abs=3 * np.hypot(stats.sem(strengths), 1.08))


@pytest.mark.parametrize(
    "member",
    [
        {"length": 10},
        {"length": 2, "width": 2},
        {"length": 18, "width": 18},
        {"length": 18, "width": 6, "loading": "centre-point"},
        {"length": 30, "loading": "profile:0@0/1@0.2/0.5@1"},
        {"length": 20, "loading": "centre-point", "mu": 200},
        {"length": 20, "loading": "four-point:0.3", "mu": 1, "sigma": 0.3, "marginal": "lognormal"},
    ],
)
def test_closed_form_is_near_simulated_fields(member):
    member, count = CONCRETE | member, 4000
    shares = closed_cdf(simulate_strengths(**member, size=count, seed=0), **member)
    # The approximation's own distance, up to 0.06, plus the 0.1 % point of the sampling error.
    assert stats.kstest(shares, "uniform").statistic < 0.06 + 1.95 / np.sqrt(count)
    assert (shares < 0.05).mean() == pytest.approx(0.05, abs=4 * np.sqrt(0.05 * 0.95 / count))


def test_closed_form_over_a_cube():
    cube, count = {"mu": 0, "sigma": 1, "gamma": 1, "length": 6, "width": 6, "depth": 6}, 1500
    p = np.array([0.05, 0.5, 0.95, 0.99])
    maxima = np.quantile(-simulate_strengths(**cube, size=count, seed=0), p)
    error = 1 - closed_cdf(-maxima, **cube) - [0.066, 0.497, 0.948, 0.986]
    assert (np.abs(error) < 4 * np.sqrt(p * (1 - p) / count)).all()


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"sigma": 0}, "sigma 0"),
        ({"mu": np.nan}, "mu nan"),
        ({"length": -1}, "length -1"),
        ({"gamma": np.inf}, "gamma inf"),
        ({"size": 2.5}, "whole number"),
        ({"marginal": "weibull"}, "Unknown marginal"),
        ({"loading": "torsion"}, "Unknown loading"),
        ({"loading": "centre-point", "depth": 1}, "uniform loading"),
        ({"length": 1e4, "width": 1e4}, "smaller region"),
    ],
)
def test_bad_input(bad, message):
    with pytest.raises(InputError, match=message):
        simulate_strengths(**CONCRETE | {"length": 3, "size": 5} | bad)
