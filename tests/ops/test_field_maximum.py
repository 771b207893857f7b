"""The maximum over a line, rectangle and box, against high-precision arithmetic."""

import functools
import math
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

from bayes_extremes.ops import _field
from bayes_extremes.ops import _strength as k
from bayes_extremes.ops._compile import evaluate

REFERENCE = Path(__file__).parents[1] / "data" / "field_max_reference.csv"
WHICH = {"logcdf": k.SURVIVAL, "logsf": k.FAILURE, "logpdf": k.DENSITY}
# Both sides of every point at which the kernels change their formula.
LEVELS = [-30, -12, -5.001, -4.999, -2, 0, 1, 1.01, 2.5, 6, 8, 24.99, 25.01, 37]
BODIES = {
    "point": (0, 0, 0),
    "line": (5, 0, 0),
    "rectangle": (2, 20, 0),
    "box": (3, 6, 9),
    "large box": (20, 30, 50),
}


def maximum(name, u, *extents):
    rows = (0.0, u, 1.0, *extents, k.UNIFORM, k.NORMAL, WHICH[name])
    return evaluate(k.strength_log_probability, k.NO_PROFILES, *rows)


def quantile(probability, *extents):
    rows = (-np.log(probability), 0.0, 1.0, *extents, k.UNIFORM, k.NORMAL)
    return -evaluate(k.strength_at_hazard, k.NO_PROFILES, *rows)


def log_phi(u):
    return mp.log1p(-mp.ncdf(-u)) if u > 0 else mp.log(mp.ncdf(u))


@functools.cache
def derivatives(u):
    return list(mp.diffs(log_phi, u, 4))


@functools.cache
def peak():
    level = mp.findroot(lambda u: mp.diff(log_phi, u, 4), 1)
    return level, mp.diff(log_phi, level, 3)


def exact(name, u, *extents):
    """prod(1 - L D) log Phi, with the volume term of a large box damped below its peak."""
    a, b, c = (extent / mp.sqrt(2 * mp.pi) for extent in extents)
    weights = [1, -(a + b + c), a * b + a * c + b * c, -a * b * c]
    shift = 0
    if u < peak()[0] and min(extents) > 0 and -weights[3] > 1.4 * weights[2]:
        shift = (weights[3] + 1.4 * weights[2]) * peak()[1]
        weights[3] = -1.4 * weights[2]
    log_cdf = shift + mp.fdot(weights, derivatives(u)[:4])
    if name == "logpdf":
        return log_cdf + mp.log(mp.fdot(weights, derivatives(u)[1:]))
    if name == "logsf":
        return mp.log1p(-mp.exp(log_cdf)) if log_cdf < -1 else mp.log(-mp.expm1(log_cdf))
    return log_cdf


@pytest.mark.parametrize("name", WHICH)
def test_reference_table(name):
    table = np.genfromtxt(REFERENCE, delimiter=",", names=True)
    assert table.size == 70
    found = maximum(name, table["u"], table["extent_1"], table["extent_2"], 0.0)
    assert_allclose(found, table[name], rtol=1e-9, atol=0)


@pytest.mark.parametrize("name", WHICH)
@pytest.mark.parametrize("body", BODIES)
def test_values_and_gradients_from_minus_30_to_37(name, body):
    for u in LEVELS:
        rows = np.array([0, u, 1, *BODIES[body], k.UNIFORM, k.NORMAL, WHICH[name]], float)
        value, jacobian = k.strength_log_probability(rows.reshape(-1, 1), k.NO_PROFILES)
        with mp.workdps(50):
            point = np.array([mp.mpf(item) for item in (u, *BODIES[body])])
            step = mp.mpf(10) ** -20
            expected = float(exact(name, *point))
            gradient = [
                float((exact(name, *(point + move)) - exact(name, *(point - move))) / (2 * step))
                for move in np.eye(4, dtype=int).astype(object) * step
            ]
        assert np.isfinite(jacobian).all()
        assert_allclose(value, expected, rtol=1e-9, atol=1e-300, err_msg=f"u = {u}")
        # The log-density of a point has slope 0 at u = 0, where only an absolute error makes sense.
        floor = 1e-14 if (name, u) == ("logpdf", 0) else 1e-300
        found = jacobian[[1, 3, 4, 5], 0]
        assert_allclose(found, gradient, rtol=1e-8, atol=floor, err_msg=f"u = {u}")


@pytest.mark.parametrize("side", [0.1, 6, 10.5, 10.6, 20, 1000])
def test_a_cube_has_a_proper_distribution(side):
    u = np.linspace(-30, 12, 8401)
    assert (np.diff(maximum("logcdf", u, side, side, side)) > 0).all()
    density = np.exp(maximum("logpdf", u, side, side, side))
    assert integrate.simpson(density, x=u) == pytest.approx(1, abs=1e-9)


def test_random_boxes_are_monotone_and_damped_only_below_1e_minus_19():
    sides = np.exp(np.random.default_rng(0).uniform(-2, 8, (3, 400, 1)))
    u = np.linspace(-30, 10, 401)
    assert (np.diff(maximum("logcdf", u, *sides)) > 0).all()
    assert np.isfinite(maximum("logpdf", u, *sides)).all()
    smallest_damped = 3 * _field._CAP * math.sqrt(2 * math.pi)
    assert maximum("logcdf", _field._PEAK_LEVEL, *[smallest_damped] * 3) < math.log(1e-19)


@pytest.mark.parametrize(
    ("side", "mean", "sd"),
    [(6, 2.1806, 0.6218), (9, 2.5370, 0.5365), (12, 2.7693, 0.4891), (18, 3.0698, 0.4376)],
)
def test_moments_over_ditlevsens_squares(side, mean, sd):
    u = np.linspace(-8, 10, 3601)
    density = np.exp(maximum("logpdf", u, side, side, 0))
    first, second = (integrate.simpson(u**power * density, x=u) for power in (1, 2))
    assert_allclose([first, math.sqrt(second - first**2)], [mean, sd], atol=5e-5)


@pytest.mark.parametrize("body", BODIES)
def test_quantiles_invert_the_cdf(body):
    p = np.array([1e-300, 1e-30, 1e-6, 0.05, 0.5, 0.99, 1 - 1e-12])
    found = maximum("logcdf", quantile(p, *BODIES[body]), *BODIES[body])
    assert_allclose(found, np.log(p), rtol=1e-10)


def test_infinite_levels():
    u = np.array([-np.inf, np.inf])
    assert maximum("logcdf", u, 3, 2, 1).tolist() == [-np.inf, 0]
    assert maximum("logsf", u, 3, 2, 1).tolist() == [0, -np.inf]
    assert maximum("logpdf", u, 3, 2, 1).tolist() == [-np.inf, -np.inf]
