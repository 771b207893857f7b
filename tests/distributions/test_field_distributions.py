"""FieldMax and FieldStrength in users' own PyMC models."""

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from numpy.testing import assert_allclose
from pymc.distributions.distribution import support_point
from pymc.logprob.utils import ParameterValueError
from pytensor.compile.mode import Mode
from scipy import integrate, stats

from bayes_extremes.distributions import FieldMax, FieldStrength
from bayes_extremes.errors import InputError

# Most graphs run uncompiled, which saves seconds each. The sampling test covers Numba.
PYTHON = Mode(linker="py", optimizer="fast_compile")
BEAM = {"gamma": 1.0, "length": 18.0, "width": 6.0}
MEMBERS = {
    "maximum": lambda **more: FieldMax.dist(3.0, 0.5, **BEAM, depth=2.0, **more),
    "normal": lambda **more: FieldStrength.dist(8.7, 1.1, **BEAM, loading="centre-point", **more),
    "lognormal": lambda **more: FieldStrength.dist(
        1.5, 0.3, **BEAM, loading="four-point:0.5", marginal="lognormal", **more
    ),
}


def run(*outputs):
    values = pytensor.function([], list(outputs), mode=PYTHON)()
    return values[0] if len(values) == 1 else values


def draw(rv, seed=0):
    return pm.draw(rv, random_seed=seed, mode=PYTHON)


def test_field_max_is_equation_11():
    x = np.array([1.0, 4.0, 9.0, 14.0])
    u, s, t = (x - 2) / 3, 0.5 * 8, 4 * 1.5
    h = stats.norm.pdf(u) / stats.norm.cdf(u)
    exponent = h / (2 * np.pi) * ((s + t) * np.sqrt(2 * np.pi) + (u + h) * s * t)
    rv = FieldMax.dist(2, 3, gamma=0.5, length=8, width=1.5, gamma_width=4)
    assert_allclose(run(pm.logcdf(rv, x)), stats.norm.logcdf(u) - exponent, rtol=1e-12)


def test_a_point_has_the_marginal_distribution():
    x = np.array([0.5, 3.0, 20.0])
    laws = {"normal": stats.norm(1.5, 0.3), "lognormal": stats.lognorm(0.3, scale=np.exp(1.5))}
    for marginal, law in laws.items():
        rv = FieldStrength.dist(1.5, 0.3, gamma=1, length=0, marginal=marginal)
        found = run(pm.logp(rv, x), pm.logcdf(rv, x), pm.logccdf(rv, x))
        assert_allclose(found, [law.logpdf(x), law.logcdf(x), law.logsf(x)], rtol=1e-10)


@pytest.mark.parametrize("name", MEMBERS)
def test_methods_and_draws_agree(name):
    rv = MEMBERS[name]()
    p = np.array([1e-200, 1e-9, 0.05, 0.5, 1 - 1e-9])
    x = run(pm.icdf(rv, p))
    assert_allclose(run(pm.logcdf(rv, x), pm.logccdf(rv, x)), [np.log(p), np.log1p(-p)], rtol=1e-9)
    grid = np.linspace(x[2], x[3], 201)
    assert integrate.simpson(np.exp(run(pm.logp(rv, grid))), x=grid) == pytest.approx(0.45)
    assert run(support_point(MEMBERS[name](shape=(2, 3)))) == pytest.approx(np.full((2, 3), x[3]))
    assert np.isnan(run(pm.icdf(rv, np.array([-0.1, 1.1])))).all()

    many = MEMBERS[name](size=4000)
    draws = draw(many)
    assert stats.kstest(np.exp(run(pm.logcdf(rv, draws))), "uniform").pvalue > 0.001
    assert (draws == draw(many)).all() and (draws != draw(many, seed=1)).all()


def test_shapes_dims_and_mixed_loadings():
    loadings = ["uniform", "third-point", "centre-point"]
    with pm.Model(coords={"batch": range(2), "beam": range(3)}):
        rv = FieldStrength("s", 874, 108, **BEAM, loading=loadings, dims=("batch", "beam"))
        top = FieldMax("m", np.zeros((4, 1)), gamma=1, length=[1, 2, 3])
    assert (draw(rv).shape, draw(top).shape) == ((2, 3), (4, 3))
    assert np.unique(draw(rv)).size == 6
    singles = [
        FieldStrength.dist(874, 108, **BEAM, depth=0),
        FieldStrength.dist(874, 108, gamma=1, length=6, width=6),
        FieldStrength.dist(874, 108, **BEAM, depth=0, loading="centre-point"),
    ]
    together = pm.logp(FieldStrength.dist(874, 108, **BEAM, loading=loadings), 600)
    assert_allclose(run(together), run(*(pm.logp(single, 600) for single in singles)))


def test_whole_span_counts_the_outer_thirds():
    rvs = [
        FieldStrength.dist(874, 108, **BEAM, loading="third-point"),
        FieldStrength.dist(874, 108, **BEAM, loading="third-point", whole_span=True),
        FieldStrength.dist(874, 108, **BEAM, loading="four-point:1/3"),
    ]
    middle, whole, general = run(*(pm.icdf(rv, 0.05) for rv in rvs))
    assert whole == pytest.approx(general) and whole < middle


@pytest.mark.parametrize("family", [FieldMax, FieldStrength])
@pytest.mark.parametrize(
    "bad", [{"sigma": -1}, {"gamma": -1}, {"width": -1}, {"gamma": -1, "length": -1, "width": 0}]
)
def test_invalid_parameters(family, bad):
    rv = family.dist(**{"mu": 5, "sigma": 1} | BEAM | bad)
    for method in (pm.logp, pm.icdf):
        with pytest.raises(ParameterValueError, match="sigma > 0"):
            run(method(rv, 0.5))
    assert np.isnan(draw(rv))


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"marginal": "log-normal"}, "Did you mean 'lognormal'"),
        ({"loading": ["uniform", "torsion"]}, "Unknown loading 'torsion'"),
        ({"loading": "centre-point", "depth": 2}, "needs uniform loading"),
        ({"loading": "third-point", "depth": 2}, "needs uniform loading"),
    ],
)
def test_bad_options(bad, message):
    with pytest.raises(InputError, match=message):
        FieldStrength.dist(5, 1, **BEAM, **bad)


@pytest.mark.parametrize("marginal", ["normal", "lognormal"])
def test_censoring_with_infinite_bounds_and_far_in_the_tail(marginal):
    mu = pt.dscalar()
    rv = FieldStrength.dist(mu, 0.3, **BEAM, loading="centre-point", marginal=marginal)
    x = np.array([2.0, 2.5, 400.0, 0.1])
    lower = np.array([-np.inf, -np.inf, -np.inf, 0.1])
    upper = np.array([np.inf, 2.5, 400.0, np.inf])
    found = pm.logp(pm.Censored.dist(rv, lower=lower, upper=upper), x)
    parts = [pm.logp(rv, x[0]), pm.logccdf(rv, x[1]), pm.logccdf(rv, x[2]), pm.logcdf(rv, x[3])]
    outputs = [pt.join(0, row, pt.grad(row.sum(), mu)[None]) for row in (found, pt.stack(parts))]
    censored, expected = pytensor.function([mu], outputs, mode=PYTHON)(2.6)
    assert np.isfinite(censored).all()
    assert_allclose(censored, expected, rtol=1e-12)


@pytest.mark.parametrize("name", MEMBERS)
def test_truncation(name):
    rv = MEMBERS[name]()
    lower, middle, upper = run(pm.icdf(rv, np.array([0.2, 0.45, 0.7])))
    cut = pm.Truncated.dist(rv, lower=lower, upper=upper, size=2000)
    assert_allclose(run(pm.logp(cut, middle)), run(pm.logp(rv, middle)) + np.log(2))
    shares = np.exp(run(pm.logcdf(rv, draw(cut))))
    assert stats.kstest(shares, stats.uniform(0.2, 0.5).cdf).pvalue > 0.001


def test_only_a_lognormal_strength_is_sampled_in_logs():
    with pm.Model() as model:
        FieldStrength("a", 1.5, 0.3, **BEAM)
        FieldStrength("b", 1.5, 0.3, **BEAM, marginal="lognormal")
        FieldStrength("c", 1.5, 0.3, **BEAM, marginal="lognormal", shape=3)
        FieldMax("d", **BEAM)
    assert [value.name for value in model.value_vars] == ["a", "b_log__", "c_log__", "d"]


def test_sampling_and_prediction():
    """One model for all uses, since compiling it is what takes the time."""
    proof = 7.6
    strengths = np.minimum(draw(MEMBERS["normal"](size=150)), proof)
    maxima = draw(MEMBERS["maximum"](size=50))
    with pm.Model():
        mu, level = pm.Normal("mu", 8, 3), pm.Normal("level", 0, 5)
        sigma = pm.LogNormal("sigma", 0, 0.5)
        beam = FieldStrength.dist(mu, sigma, **BEAM, loading="centre-point")
        pm.Censored("strength", beam, upper=proof, observed=strengths)
        FieldMax("peak", level, 0.5, **BEAM, depth=2.0, observed=maxima)
        FieldStrength("free", 1.5, 0.3, **BEAM, loading="four-point:0.5", marginal="lognormal")
        options = {"random_seed": 0, "progressbar": False}
        fit = pm.sample(500, tune=300, chains=2, cores=1, nuts_sampler="nutpie", **options)
        predicted = pm.sample_posterior_predictive(fit, compile_kwargs={"mode": PYTHON}, **options)
    assert not fit.sample_stats["diverging"].any()
    for name, truth in {"mu": 8.7, "sigma": 1.1, "level": 3.0}.items():
        values = fit.posterior[name].values
        assert abs(values.mean() - truth) < 3.5 * values.std() < 0.5 * truth
    shares = np.exp(run(pm.logcdf(MEMBERS["lognormal"](), fit.posterior["free"].values.ravel())))
    assert stats.kstest(shares[::5], "uniform").pvalue > 0.001
    replicas = predicted.posterior_predictive
    assert replicas["strength"].shape == (2, 500, 150)
    assert replicas["strength"].max() == proof
    assert float(replicas["strength"].mean()) == pytest.approx(strengths.mean(), abs=0.05)
    assert float(replicas["peak"].mean()) == pytest.approx(maxima.mean(), abs=0.05)
