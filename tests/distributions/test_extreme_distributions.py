"""GenPareto and GenExtreme in users' own PyMC models."""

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

import bayes_extremes as bx
from bayes_extremes.distributions._extreme import RoundedExtreme
from bayes_extremes.ops._extreme import EXTREME, PARETO

PYTHON = Mode(linker="py", optimizer="fast_compile")
SCIPY = {
    bx.GenPareto: lambda mu, sigma, xi: stats.genpareto(xi, mu, sigma),
    bx.GenExtreme: lambda mu, sigma, xi: stats.genextreme(-xi, mu, sigma),
}
XI = np.array([-0.4, 0.0, 0.3])
both = pytest.mark.parametrize("law", SCIPY, ids=lambda law: law.__name__)


def run(*outputs):
    return pytensor.function([], list(outputs), mode=PYTHON)()


@both
def test_agrees_with_scipy(law):
    ours, theirs = law.dist(mu=1, sigma=2, xi=XI), SCIPY[law](1, 2, XI)
    x, p = np.array([[-7.0], [0.5], [1.2], [5.9], [30]]), np.array([[0], [0.01], [0.9], [1]])
    found = run(
        *(f(ours, x) for f in (pm.logp, pm.logcdf, pm.logccdf)),
        pm.icdf(ours, p),
        support_point(ours),
    )
    expected = theirs.logpdf(x), theirs.logcdf(x), theirs.logsf(x), theirs.ppf(p), theirs.median()
    for one, other in zip(found, expected, strict=True):
        assert_allclose(one, other, rtol=1e-9, atol=1e-14)
    draws = pm.draw(law.dist(1, 2, XI, size=(3000, 3)), random_seed=0, mode=PYTHON)
    assert stats.kstest(theirs.cdf(draws).ravel(), "uniform").pvalue > 0.001
    with pytest.raises(ParameterValueError):
        run(pm.logp(law.dist(0, -1, 0), 1.0))


def test_gradient_in_xi_at_zero():
    xi = pt.dscalar()
    slope = pt.grad(pm.logp(bx.GenPareto.dist(0, 1, xi), 3.0), xi)
    assert slope.eval({xi: 0.0}, mode=PYTHON) == pytest.approx(3**2 / 2 - 3)


@both
def test_a_free_variable_is_sampled_as_its_variate(law):
    with pm.Model() as model:
        law("x", mu=1, sigma=2, xi=XI)
    logp = model.compile_logp(sum=False, mode=PYTHON)
    standard = stats.gumbel_l if law is bx.GenPareto else stats.gumbel_r
    for t in (-3.0, 0.2, 2.5):
        assert_allclose(logp({"x_variate__": np.full(3, t)})[0], standard.logpdf(t))
    transform, inputs = model.rvs_to_transforms[model["x"]], model["x"].owner.inputs
    there = transform.backward(pt.as_tensor(np.full(3, 0.7)), *inputs)
    assert_allclose(run(transform.forward(there, *inputs))[0], 0.7)


@pytest.mark.parametrize(("family", "law"), [(PARETO, bx.GenPareto), (EXTREME, bx.GenExtreme)])
def test_rounded_and_weighted(family, law):
    x, weight, theirs = np.array([0.8, 3, 6.2, 9]), np.array([1, 2.5, 3, 0]), SCIPY[law](1, 2, -0.4)
    (found,) = run(pm.logp(RoundedExtreme.dist(1, 2, -0.4, family, 1.0, weight, 0.0), x))
    mass = theirs.cdf(x + 0.5) - theirs.cdf(x - 0.5)
    assert_allclose(found, [*(weight[:3] * np.log(mass[:3])), 0])
    rv = RoundedExtreme.dist(1, 2, -0.4, family, 1.0, np.ones(2000), 0.0)
    assert stats.kstest(pm.draw(rv, random_seed=0, mode=PYTHON), theirs.cdf).pvalue > 0.001


@pytest.mark.parametrize(
    "prior",
    [lambda s: pm.HalfNormal.dist(s), lambda s: pm.Weibull.dist(2, s)],
    ids=["plain", "symbolic"],
)
@pytest.mark.parametrize(("xi", "mu", "wall"), [(-0.5, 1, 2), (0.5, 4, 1), (0.5, 1, 0)])
def test_covering_scale_keeps_the_prior_beyond_the_wall(prior, xi, mu, wall):
    with pm.Model() as model:
        spread = pm.Normal("spread")
        scale = bx.covering_scale("s", prior(spread), xi=xi, observed=[2, np.nan, 5], mu=mu)
    logp, line = model.compile_logp(scale, mode=PYTHON), np.linspace(-15, 4, 150)
    density = np.exp([logp({"spread": 3.0, "s_raw__": z}) for z in line])
    beyond = 1 - np.exp(run(pm.logcdf(prior(3.0), wall))[0])
    assert integrate.trapezoid(density, line) == pytest.approx(beyond, rel=1e-5)


def test_covering_scale_refuses_what_it_cannot_cover():
    with pm.Model():
        with pytest.raises(bx.InputError, match="as a distribution"):
            bx.covering_scale("s", 2.0, xi=0.1, observed=[1.0])
        with pytest.raises(bx.InputError, match="one number"):
            bx.covering_scale("s", pm.HalfNormal.dist(), xi=XI, observed=[1.0])


def test_a_bounded_tail_samples_without_divergences():
    excess = stats.genpareto(-0.4, scale=2).rvs(200, random_state=0)
    with pm.Model():
        xi = pm.Normal("xi", 0, 0.3)
        sigma = bx.covering_scale("sigma", pm.LogNormal.dist(0, 1), xi=xi, observed=excess)
        bx.GenPareto("excess", sigma=sigma, xi=xi, observed=excess)
        fit = pm.sample(nuts_sampler="nutpie", chains=4, random_seed=0, progressbar=False)
    assert not fit.sample_stats["diverging"].any()

    grid = np.meshgrid(np.linspace(-0.9, 0.1, 150), np.linspace(1, 4, 150))
    log = stats.genpareto(grid[0], scale=grid[1]).logpdf(excess[:, None, None]).sum(0)
    log += stats.norm(0, 0.3).logpdf(grid[0]) + stats.lognorm(1).logpdf(grid[1])
    for name, values in zip(("xi", "sigma"), grid, strict=True):
        draws = fit.posterior[name].values
        mean = np.average(values, weights=np.exp(log - log.max()))
        assert draws.mean() == pytest.approx(mean, abs=0.15 * draws.std())
