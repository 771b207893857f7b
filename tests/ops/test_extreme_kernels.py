"""The generalised Pareto and extreme value kernels against 60-digit arithmetic."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from bayes_extremes.ops._compile import evaluate
from bayes_extremes.ops._extreme import (
    EXTREME,
    NO_TABLE,
    PARETO,
    extreme_at_variate,
    extreme_log_probability,
    extreme_variate,
)
from bayes_extremes.ops._strength import DENSITY, FAILURE, SURVIVAL

SHAPES = [-0.9, -0.4, -3e-3, -1e-9, 0.0, 1e-300, 1e-5, 0.011, 0.5, 2.0]
QUESTIONS = [(SURVIVAL, 0), (FAILURE, 0), (DENSITY, 0), (DENSITY, 1e-9), (DENSITY, 0.5)]


def call(kernel, *rows):
    arguments = np.array(np.broadcast_arrays(*rows), dtype=float).reshape(len(rows), -1)
    return kernel(arguments, NO_TABLE)


def variate(x, mu, sigma, xi):
    z = (x - mu) / sigma
    if 1 + xi * z <= 0:
        return mp.sign(z) * mp.inf
    return z if xi == 0 else mp.log1p(xi * z) / xi


def level(t, mu, sigma, xi):
    return mu + sigma * (t if xi == 0 else mp.expm1(xi * t) / xi)


def exact(family, which, width):
    def cdf(*point):
        t = variate(*point)
        return -mp.expm1(-max(t, 0)) if family == PARETO else mp.exp(-mp.exp(-t))

    def function(x, mu, sigma, xi):
        if which != DENSITY:
            return mp.log(abs((which == SURVIVAL) - cdf(x, mu, sigma, xi)))
        if width:
            return mp.log(cdf(x + width / 2, mu, sigma, xi) - cdf(x - width / 2, mu, sigma, xi))
        t = variate(x, mu, sigma, xi)
        return -mp.log(sigma) - (1 + xi) * t - (family == EXTREME) * mp.exp(-t)

    return function


def check(kernel, function, point, *rest):
    values, jacobian = call(kernel, *point, *rest)
    with mp.workdps(60):
        at, h = np.array([mp.mpf(item) for item in point]), mp.mpf("1e-20")
        slopes = [(function(*at + h * e) - function(*at - h * e)) / (2 * h) for e in np.eye(4)]
        assert_allclose(values, float(function(*at)), rtol=1e-9, atol=1e-12)
    assert_allclose(jacobian[:4, 0], np.array(slopes, dtype=float), rtol=1e-8, atol=1e-11)


@pytest.mark.parametrize("xi", SHAPES)
def test_values_and_gradients(xi):
    for t in (-2.0, 0.01, 1.5, 9.0):
        x = float(level(t, 0.3, 1.7, xi))
        check(extreme_at_variate, level, (t, 0.3, 1.7, xi))
        check(extreme_variate, variate, (x, 0.3, 1.7, xi))
        for family in (PARETO, EXTREME)[t < 0 :]:
            for question in QUESTIONS:
                function = exact(family, *question)
                check(extreme_log_probability, function, (x, 0.3, 1.7, xi), family, *question)


@pytest.mark.parametrize("family", [PARETO, EXTREME])
@pytest.mark.parametrize("xi", [-0.5, 0.0, 0.5])
def test_outside_the_support(family, xi):
    x = [-np.inf, -2.5 if xi > 0 else -np.inf, 2.5 if xi < 0 else np.inf, np.inf]
    for which, width in QUESTIONS:
        values, jacobian = call(extreme_log_probability, x, 0, 1, xi, family, which, width)
        expected = {SURVIVAL: [1, 1, 0, 0], FAILURE: [0, 0, 1, 1], DENSITY: [0] * 4}[which]
        assert np.exp(values).tolist() == expected
        assert not jacobian.any()
    assert call(extreme_variate, x, 0, 1, xi)[0].tolist() == [-np.inf] * 2 + [np.inf] * 2


@pytest.mark.parametrize("family", [PARETO, EXTREME])
def test_rounded_values_sum_to_one(family):
    values, _ = call(extreme_log_probability, np.arange(-20, 9), 0.2, 2, -0.4, family, DENSITY, 1)
    assert np.exp(values).sum() == pytest.approx(1, abs=1e-13)


def test_far_tails_stay_finite():
    assert call(extreme_log_probability, 2000, 0, 1, 0, EXTREME, SURVIVAL, 0)[0] == -2000
    far = call(extreme_log_probability, -20, 0, 1, 0, EXTREME, FAILURE, 0)[0]
    assert_allclose(far, -np.exp(20))


def test_end_points_and_invalid_arguments():
    values, jacobian = call(extreme_at_variate, [np.inf, -np.inf, np.inf], 1, 2, [-0.5, 0.5, 0])
    assert values.tolist() == [5, -3, np.inf] and np.isfinite(jacobian).all()
    bad = call(
        extreme_log_probability, [np.nan, 1, 1], 0, [1, 0, 1], 0, PARETO, DENSITY, [0, 0, -1]
    )
    assert np.isnan(bad[0]).all()


@pytest.mark.parametrize("power", [0.7, 2.0])
def test_a_fading_tail_is_a_weibull_distribution_beyond_a_threshold(power):
    weibull, fade = stats.weibull_min(power), 0.25
    threshold = weibull.isf(np.exp(-1 / fade))
    scale, xi = weibull.sf(threshold) / weibull.pdf(threshold), fade * (1 / power - 1)
    x, table = threshold * np.array([1.05, 1.5, 3.0]), np.array([[fade]])

    def logs(which, width=0.0, shift=(0.0, 0.0, 0.0, 0.0)):
        rows = np.array(np.broadcast_arrays(x, threshold, scale, xi, PARETO, which, width))
        rows[:4] += np.array(shift)[:, None]
        return extreme_log_probability(rows, table)

    assert logs(SURVIVAL)[0] == pytest.approx(weibull.logsf(x) + 1 / fade)
    assert logs(DENSITY)[0] == pytest.approx(weibull.logpdf(x) + 1 / fade)
    variates = evaluate(extreme_variate, table, x, threshold, scale, xi)
    assert evaluate(extreme_at_variate, table, variates, threshold, scale, xi) == pytest.approx(x)
    for width in (0.0, 0.1):
        for i, step in enumerate(1e-6 * np.eye(4)):
            slope = (logs(DENSITY, width, step)[0] - logs(DENSITY, width, -step)[0]) / 2e-6
            assert logs(DENSITY, width)[1][i] == pytest.approx(slope, rel=1e-5, abs=1e-7)
