import numpy as np
import pymc as pm
import pytest

import bayes_extremes as bx
from bayes_extremes import Prior

EVERY_FAMILY = [
    "Normal(mu=1, sigma=2)",
    "LogNormal(-0.5, 2)",
    "HalfNormal(sigma=2)",
    "TruncatedNormal(mu=1, sigma=2, lower=-0.2)",
    "TruncatedNormal(mu=1, sigma=2, upper=3)",
    "StudentT(nu=3, mu=1, sigma=2)",
    "HalfCauchy(beta=2)",
    "Exponential(lam=3)",
    "Gamma(alpha=2, beta=3)",
    "Beta(alpha=2, beta=3)",
    "Uniform(lower=-3, upper=2)",
]


@pytest.mark.parametrize("text", EVERY_FAMILY)
def test_a_prior_means_what_it_means_in_pymc(text):
    prior = Prior.parse(text)
    theirs = getattr(pm, prior.distribution).dist(**dict(prior.arguments))
    expected = pm.logp(theirs, 0.4).eval(mode="FAST_COMPILE")
    assert prior.to_scipy().logpdf(0.4) == pytest.approx(expected, rel=1e-6)
    assert prior.support == pytest.approx(prior.to_scipy().support())
    assert Prior.parse(prior.as_dict()) == Prior.parse(str(prior)) == prior
    assert np.isfinite(prior.graph_numbers()).all()


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ({"gama": 1}, "Did you mean 'gamma'"),
        ({"gamma": "LogNorm(mu=0, sigma=1)"}, "Did you mean 'LogNormal'"),
        ({"gamma": "LogNormal(mu=0, sd=1)"}, "takes mu, sigma"),
        ({"gamma": "LogNormal(0, 1, 2)"}, "Cannot read"),
        ({"gamma": "LogNormal(mu=0, sigma=-1)"}, "must be positive"),
        ({"gamma": "Normal(mu=1, sigma=1)"}, "outside its range"),
        ({"gamma": 0}, "outside its range"),
        ({"mu": "Uniform(3, 1)"}, "below upper"),
        ({"mu": "Normal(mu=len('a'), sigma=1)"}, "Cannot read"),
    ],
)
def test_bad_priors_are_refused(priors, message):
    with pytest.raises(bx.InputError, match=message):
        bx.StrengthModel(strength=[5, 6, 7, 9, 8], length=3, priors=priors)


@pytest.mark.parametrize("text", ["Gamma(0.001, 0.001)", "Beta(0.001, 0.001)"])
def test_a_very_vague_prior_still_has_a_coordinate(text):
    assert np.isfinite(Prior.parse(text).graph_numbers()).all()


@pytest.mark.parametrize("text", ["Normal(1, 2)", "LogNormal(1, 2)", "HalfNormal(2)", "Beta(2, 3)"])
def test_the_quick_quantiles_are_scipys(text):
    prior, shares = Prior.parse(text), np.array([0.01, 0.3, 0.9])
    assert prior.quantiles(shares) == pytest.approx(prior.to_scipy().ppf(shares))
    assert prior.cdf(prior.to_scipy().ppf(shares)) == pytest.approx(shares)
