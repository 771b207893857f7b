"""SciPy's distributions as inputs, and predictions as SciPy's distributions."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

import bayes_extremes as bx
from bayes_extremes.reliability import Distribution, ReliabilityModel, native_distribution


def test_the_two_reference_problems():
    normal = ReliabilityModel(resistance=stats.norm(4, 1), load=stats.norm(2, 1), per="1y")
    bar = ReliabilityModel(
        resistance=Distribution("lognormal", 300, 30),
        load=native_distribution("normal", location=75_000, scale=5000),
        per="1y",
        factor=1 / (100 * np.pi),
    )
    computed = [model.assess("1y").failure_probability[0] for model in (normal, bar)]
    assert_allclose(computed, [0.0786496, 0.0291982], rtol=1e-3)


@pytest.mark.parametrize(
    ("name", "parameters", "cdf_at_5"),
    [
        ("lognormal", {"log_mean": 1, "log_sd": 0.5}, special.ndtr((np.log(5) - 1) / 0.5)),
        ("gumbel", {"location": 3, "scale": 2}, np.exp(-np.exp(-1))),
        ("gev", {"location": 3, "scale": 2, "xi": 0.2}, np.exp(-(1.2**-5))),
        ("weibull", {"shape": 3, "scale": 2, "location": 2}, 1 - np.exp(-(1.5**3))),
        ("gamma", {"shape": 2, "scale": 5}, 1 - 2 / np.e),
        ("exponential", {"scale": 2.5}, 1 - np.exp(-2)),
        ("uniform", {"lower": 4, "upper": 8}, 0.25),
    ],
)
def test_native_parameters_have_their_usual_meaning(name, parameters, cdf_at_5):
    assert native_distribution(name, **parameters).cdf(5) == pytest.approx(cdf_at_5)


@pytest.mark.parametrize(
    ("resistance", "load"),
    [
        (stats.t(4, 100, 4), stats.gumbel_r(30, 3)),
        (stats.uniform(50, 60), stats.genextreme(0.2, 40, 5)),
        (stats.weibull_min(3, 70, 40), stats.genextreme(-0.6, 10, 0.1)),
    ],
    ids=["heavy resistance", "both bounded", "load without a variance"],
)
def test_bounded_and_heavy_tails_agree_with_quadrature(resistance, load):
    def failing(score):
        return stats.norm.pdf(score) * load.sf(resistance.ppf(special.ndtr(score)))

    expected = integrate.quad(failing, -8, 6, epsabs=0, epsrel=1e-4, points=[-4, -2])[0]
    answer = ReliabilityModel(resistance=resistance, load=load, per="1y").assess("1y")
    assert answer.failure_probability[0] == pytest.approx(expected, rel=0.01)


@pytest.fixture(scope="module")
def predictions(fibres, surge):
    return fibres.predict(length=50), surge.maximum("50y")


@pytest.fixture(scope="module")
def frozen(predictions):
    return [prediction.to_scipy() for prediction in predictions]


def test_predictions_keep_their_values_in_scipys_form(predictions, frozen):
    shares = np.array([1e-9, 1e-4, 0.05, 0.5, 0.99])
    for prediction, distribution in zip(predictions, frozen, strict=True):
        assert_allclose(prediction.cdf(distribution.ppf(shares)), shares, rtol=0.01)
        assert_allclose(distribution.cdf(distribution.ppf(shares)), shares, rtol=1e-3)
        assert distribution.mean() == pytest.approx(prediction.mean(), rel=2e-3)
        values = np.linspace(*distribution.ppf([0.05, 0.9]), 400)
        assert np.trapezoid(distribution.pdf(values), values) == pytest.approx(0.85, rel=1e-3)
        assert pickle.loads(pickle.dumps(distribution)).median() == distribution.median()
    assert frozen[1].sf(predictions[1].design_load(1e-9)) == pytest.approx(1e-9, rel=0.01)


def test_the_least_load_of_a_life_in_scipys_form():
    lows = stats.gumbel_l(-10, 2).rvs(60, random_state=1)
    least = bx.LoadModel(lows, per_year=1, minima=True).fit(seed=1).maximum("20y")
    shares = [1e-6, 0.1, 0.9]
    assert_allclose(least.cdf(least.to_scipy().ppf(shares)), shares, rtol=0.01)


def test_pystra_solves_a_nonlinear_limit_state_of_two_predictions(predictions, frozen):
    pystra = pytest.importorskip("pystra")
    variables = pystra.StochasticModel()
    for name, distribution in zip(["strength", "surge"], frozen, strict=True):
        variables.add_variable(pystra.ScipyDist(name, distribution))
    limit_state = pystra.LimitState(lambda strength, surge: strength - 0.8 * surge**2)
    result = pystra.FORM(variables, limit_state).run()
    strength, surge = predictions

    def distance(level):
        return np.hypot(*special.ndtri([surge.cdf(level), strength.cdf(0.8 * level**2)]))

    nearest = optimize.minimize_scalar(distance, bounds=(1, 2), options={"xatol": 1e-3})
    assert result.beta == pytest.approx(nearest.fun, abs=0.005)
