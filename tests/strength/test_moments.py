"""Ditlevsen's moment estimate, against his paper and independent quadrature."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from bayes_extremes import InputError
from bayes_extremes.strength import mean_field_maximum, moment_estimate

SIDES = np.array([6.0, 9.0, 12.0, 18.0])
OBSERVED = np.array([650.0, 592.0, 572.0, 550.0])
MAXIMA = np.array([2.1806, 2.5370, 2.7693, 3.0698])  # by independent quadrature


def squares(gamma, sides=SIDES):
    return mean_field_maximum(gamma=gamma, length=sides, width=sides)


def ratios(values):
    return (values[2:] - values[0]) / (values[1] - values[0])


def test_mean_maxima_and_strengths_of_the_papers_beams():
    assert_allclose(squares(1.0), MAXIMA, atol=5e-5)
    assert_allclose(874 - 108 * squares(1.0), [638.5, 600.0, 574.9, 542.5], atol=0.05)
    assert_allclose(ratios(squares(1.0)), [1.652, 2.495], atol=5e-4)


@pytest.mark.parametrize("extent", [0.0, 0.5, 10.0, 1e4])
def test_line_against_the_integral_of_equation_8(extent):
    def cdf(u):
        hazard = np.exp(stats.norm.logpdf(u) - stats.norm.logcdf(u))
        return stats.norm.cdf(u) * np.exp(-extent * hazard / np.sqrt(2 * np.pi))

    expected = integrate.quad(lambda u: 1 - cdf(u) - cdf(-u), 0, 12)[0]
    found = mean_field_maximum(gamma=2.0, length=extent / 2)
    assert isinstance(found, float)
    assert found == pytest.approx(expected, abs=1e-7)


def test_arguments_broadcast_and_a_depth_raises_the_maximum():
    found = mean_field_maximum(gamma=1, length=SIDES, width=SIDES, depth=[[0], [6]])
    assert_allclose(found[0], MAXIMA, atol=5e-5)
    assert (found[1] > found[0]).all()


def test_gamma_lies_at_the_flat_minimum_of_the_ratios():
    least = ratios(squares(moment_estimate(SIDES, OBSERVED).gamma))
    assert all(least.sum() <= ratios(squares(g)).sum() for g in np.geomspace(0.05, 50, 40))
    assert_allclose(least, [1.652, 2.495], rtol=1e-3)  # as at the paper's gamma of 1


def test_corrections_are_the_least_that_satisfy_equation_13():
    a, b = ratios(MAXIMA)
    equations = np.array([[a - 1, -a, 1, 0], [b - 1, -b, 0, 1]])
    expected = OBSERVED - np.linalg.pinv(equations) @ equations @ OBSERVED
    found = moment_estimate(SIDES, OBSERVED, gamma=1.0)
    assert_allclose(found.corrected_means, expected, atol=0.02)
    assert_allclose(found.mu - found.sigma * MAXIMA, expected, atol=0.02)
    # The paper's unstated weights move its means by up to 0.4 %.
    assert_allclose(found.corrected_means, [640, 600, 575, 542], rtol=0.005)


def test_exact_means_give_the_papers_parameters():
    found = moment_estimate(SIDES, [638.5, 600.0, 574.9, 542.5], gamma=1.0)
    assert (found.mu, found.sigma) == pytest.approx((874, 108), abs=0.3)


def test_units_and_order_do_not_matter():
    base, rng = moment_estimate(SIDES, OBSERVED), np.random.default_rng(0)
    for size, stress in 10 ** rng.uniform(-3, 3, (5, 2)):
        order = rng.permutation(4)
        found = moment_estimate(size * SIDES[order], stress * OBSERVED[order])
        scaled = [found.mu / stress, found.sigma / stress, found.gamma * size]
        assert_allclose(scaled, [base.mu, base.sigma, base.gamma], rtol=1e-4)
        assert_allclose(found.corrected_means / stress, base.corrected_means[order], rtol=1e-4)


@pytest.mark.parametrize(
    ("sides", "means", "gamma", "message"),
    [
        ([6, 9], [650, 592], None, "Too few sizes"),
        ([6, 9, 9], [650, 592, 590], None, "repeated"),
        ([6, 9, 12], [650, 592], None, "3 sides and 2 means"),
        ([0, 9, 12], [650, 592, 572], None, "as sides"),
        ([6, 9, 12], [650, "x", 572], None, "as means"),
        ([6, 9, 12], [650, 592, 572], -1, "gamma is -1"),
        ([6, 9, 12], [572, 592, 650], None, "do not fall"),
        ([6, 9, 12], [600, 600, 600], None, "do not fall"),
        (SIDES, [650, 620, 595, 560], None, "Give gamma"),
    ],
)
def test_bad_input(sides, means, gamma, message):
    with pytest.raises(InputError, match=message):
        moment_estimate(sides, means, gamma)
