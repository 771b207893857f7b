"""The Cox likelihood against a forward filter on a grid, which makes no Laplace approximation."""

import numpy as np
import pytest
from scipy import signal, stats

from bayes_extremes.ops._cox import cox_log_likelihood, sample_expected_counts

GRID = np.linspace(-7, 7, 501)


def likelihood(point, table):
    values, jacobian = cox_log_likelihood(np.array(point, dtype=float)[:, None].copy(), table)
    return values[0], jacobian[:, 0]


def filtered(point, table):
    """The exact log-likelihood of a rate that is constant in each bin, and the last bin's rate."""
    mu, sigma, decay, *coefficients = point
    kernels = {}
    for distance in np.unique(table[2]):
        rho = np.exp(-decay * distance)
        density = stats.norm.pdf(GRID, rho * GRID[:, None], np.sqrt(1 - rho**2))
        kernels[distance] = density / density.sum(axis=1, keepdims=True)
    belief, total = stats.norm.pdf(GRID) * (GRID[1] - GRID[0]), 0.0
    for count, exposure, distance, *terms in table.T:
        log_rate = mu + np.dot(coefficients, terms) + sigma * GRID
        joint = belief * np.exp(count * log_rate - exposure * np.exp(log_rate))
        total += np.log(joint.sum())
        belief = joint / joint.sum() @ kernels[distance]
    return total, joint @ np.exp(log_rate) / joint.sum()


def simulated(point, bins=300, seed=0, gaps=False):
    random, (mu, sigma, decay, *coefficients) = np.random.default_rng(seed), point
    distance = random.choice([1, 2, 40], bins, p=[0.9, 0.05, 0.05]) if gaps else np.ones(bins, int)
    exposure = np.where(distance > 1, random.uniform(0.01, 1, bins), 1.0)
    at, rho = 500 + np.cumsum(distance) - distance, np.exp(-decay)
    path = signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], random.standard_normal(at[-1] + 1))[at]
    terms = np.cos(np.outer(1 + np.arange(len(coefficients)), at) / 4)
    counts = random.poisson(exposure * np.exp(mu + sigma * path + coefficients @ terms))
    return np.array([counts, exposure, distance, *terms], dtype=float)


CASES = {
    "bridge": ([0.53, 0.56, 0.05], False),
    "dense": ([3.0, 0.5, 0.02], False),
    "sparse": ([-2.0, 1.0, 0.05], False),
    "gaps": ([0.0, 0.7, 0.05], True),
    "cycles": ([0.0, 0.5, 0.05, 0.8, -0.4], True),
}


@pytest.mark.parametrize("case", CASES)
def test_value_agrees_with_the_grid_filter(case):
    point, gaps = CASES[case]
    table = simulated(point, gaps=gaps)
    assert likelihood(point, table)[0] == pytest.approx(filtered(point, table)[0], abs=0.03)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("factor", [(1, 1), (2, 60), (0.01, 1), (1, 1e-4)])
def test_gradient_agrees_with_differences(case, factor):
    point, gaps = CASES[case]
    table, point = simulated(point, gaps=gaps), np.array(point)
    point[1:3] *= factor
    sizes = np.array([1, *point[1:3], *np.ones(point.size - 3)])
    steps = np.diag(1e-4 * sizes)
    slopes = [(likelihood(point + h, table)[0] - likelihood(point - h, table)[0]) for h in steps]
    found = likelihood(point, table)[1] * sizes
    np.testing.assert_allclose(found, np.array(slopes) / 2e-4, rtol=1e-4, atol=1e-4)


def test_vanishing_sigma_is_poisson():
    table = simulated([0.3, 0.5, 0.05], gaps=True)
    poisson = 0.3 * table[0].sum() - np.exp(0.3) * table[1].sum()
    for decay in (1e-9, 1.0, 1e6):
        assert likelihood([0.3, 1e-9, decay], table)[0] == pytest.approx(poisson, abs=1e-8)


def test_newton_finds_the_mode_from_far_away():
    table = simulated([0.5, 0.5, 0.05])
    table[0, 100] = 1e6
    random = np.random.default_rng(1)
    for point in random.uniform([-20, -8, -12], [20, 1.5, 6], (200, 3)):
        value, gradient = likelihood([point[0], *np.exp(point[1:])], table)
        assert np.isfinite([value, *gradient]).all()


@pytest.mark.parametrize("point", [[800, 1, 1], [0, np.nan, 1], [0, -1, 1], [0, 1, 0], [0, 99, 1]])
def test_impossible_points_have_no_likelihood(point):
    assert likelihood(point, simulated([0.5, 0.5, 0.05]))[0] == -np.inf


def test_sampled_paths_have_the_exact_mean():
    point, random = np.array([-1.0, 0.8, 0.05]), np.random.default_rng(2)
    table = simulated(point, bins=60)
    last = [sample_expected_counts(point, table, z)[-1] for z in random.normal(size=(20000, 60))]
    assert np.mean(last) == pytest.approx(filtered(point, table)[1], rel=0.02)
