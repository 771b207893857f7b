"""The average over laws, against each law fitted alone and against SciPy's distributions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import bayes_extremes as bx
from bayes_extremes.ops.internal import DENSITY, MARGINALS, NORMAL
from bayes_extremes.reliability import Distribution, ReliabilityModel
from bayes_extremes.strength._distribution import Strengths
from bayes_extremes.strength._mixture import Mixture

LAWS = ["normal field", "lognormal field", "Weibull"]


def at_a_point(form, mu, sigma, batch_sd=0.0):
    """A field without extent has the plain normal or lognormal distribution."""
    mu, sigma, zero, batch_sd = np.broadcast_arrays(np.array(mu, float), sigma, 0.0, batch_sd)
    join = mu / 2 if form == NORMAL else None
    return Strengths(mu, sigma, zero, zero, batch_sd, -1.0, form, np.zeros((1, 5)), zero, join)


class PositiveNormal(stats.rv_continuous):
    """Of sd 1. Below half the mean, the normal density at the level falls as a power of x."""

    def _cdf(self, x, mean):
        half = mean / 2
        level = np.sqrt(half**2 - 2 * half**2 * np.log(np.minimum(x / half, 1)))
        return stats.norm.cdf(np.where(x < half, -level, x - mean))


@pytest.mark.parametrize(("sigma", "batch_sd"), [(1.0, 0.0), (0.8, 0.6)])
def test_a_mixture_is_that_of_a_positive_normal_and_a_lognormal(sigma, batch_sd):
    laws = [
        at_a_point(NORMAL, [3, 9], sigma, batch_sd),
        at_a_point(MARGINALS["lognormal"], [1], 0.3),
    ]
    mixture = Mixture.of(laws).take(np.array([2, 1, 0]))
    exact = [stats.lognorm(0.3, scale=np.e), *(PositiveNormal(a=0)(m) for m in (9, 3))]
    means = [integrate.quad(law.sf, 0, 20)[0] for law in exact]
    assert_allclose(mixture.means(), means, rtol=1e-4)
    assert_allclose(np.exp(mixture.log_tail(0.5)), [law.cdf(0.5) for law in exact], rtol=1e-4)
    for p in (1e-4, 0.05, 0.9):
        assert_allclose(mixture.quantiles(p), [law.ppf(p) for law in exact], rtol=1e-3)
        stress = mixture.predictive_quantile(p)
        assert np.mean([law.cdf(stress) for law in exact]) == pytest.approx(p, rel=1e-3)
    members = mixture.take(np.full(5000, 2)).sample(np.random.default_rng(0))
    assert stats.kstest(members, exact[2].cdf).pvalue > 0.001


@pytest.mark.parametrize("p", [1e-9, 0.05, 0.5, 0.999])
@pytest.mark.parametrize("steps", [0, 7])  # without secant steps, bracketing takes over
def test_quantiles_keep_their_digits_where_the_sets_differ_widely(monkeypatch, p, steps):
    monkeypatch.setattr("bayes_extremes.strength._distribution._SECANT_STEPS", steps)
    rng = np.random.default_rng(1)
    mu, sigma, batch_sd = rng.standard_t(3, 250), *rng.lognormal(-1, 0.7, (2, 250))
    mixture = Mixture.of([at_a_point(MARGINALS["lognormal"], mu, sigma, batch_sd)])
    exact = stats.lognorm(np.hypot(sigma, batch_sd), scale=np.exp(mu))
    assert_allclose(mixture.quantiles(p), exact.ppf(p), rtol=1e-5)
    reached = exact.cdf(mixture.predictive_quantile(p)).mean()
    assert stats.norm.ppf(reached) == pytest.approx(stats.norm.ppf(p), abs=1e-5)


def test_the_positive_tail_has_the_density_of_its_distribution():
    stress, exact = np.array([0.1, 1.0, 2.0]), PositiveNormal(a=0)(3)
    density = (exact.cdf(stress + 1e-6) - exact.cdf(stress - 1e-6)) / 2e-6
    logs = at_a_point(NORMAL, [3], 1.0).log_probability(stress, 0.0, DENSITY)
    assert_allclose(np.exp(logs), density, rtol=1e-5)


def test_each_form_is_its_law_fitted_alone_and_the_average_spans_them(fibres):
    assert [form.name for form in fibres.forms] == LAWS
    assert min(form.weight for form in fibres.forms) > 0.02
    average = fibres.predict(length=300)
    for form, within in average.details.by_form:
        model = fibres.model.with_law(form.data.law, marginal=form.data.marginal)
        alone = model.fit(seed=1, progress=False)
        # The normal field in an average differs from the plain one below half of mu.
        length, share = (10, 0.5) if form.name == "normal field" else (300, 0.05)
        expected = alone.predict(length=length).characteristic(share)
        ours = dict(fibres.predict(length=length).details.by_form)[form].characteristic(share)
        assert abs(ours.median - expected.median) < 0.4 * expected.sd
        span = average.characteristic()
        assert span.lower < within.characteristic().median < span.upper
    weighted = sum(form.weight * within.cdf(1.5) for form, within in average.details.by_form)
    assert average.cdf(1.5) == pytest.approx(weighted, rel=0.02)


@pytest.mark.parametrize("law", LAWS[1:])
def test_plenty_of_data_pick_out_the_true_law(law):
    rng, length = np.random.default_rng(0), np.repeat([2.0, 50.0], 200)
    values = 5 * length ** (-1 / 4) * rng.weibull(4, 400)
    if law != "Weibull":
        field = {"mu": 1.5, "sigma": 0.3, "gamma": 1, "marginal": "lognormal", "size": 200}
        values = np.ravel(
            [bx.strength.simulate_strengths(**field, length=x, seed=rng) for x in (2, 50)]
        )
    fit = bx.StrengthModel(strength=values, length=length).fit(seed=1, progress=False)
    assert max(fit.forms, key=lambda form: form.weight).name == law


def test_negative_strength_decides_no_probability(fibres, normal_fibres):
    average, normal = fibres.predict(length=300), normal_fibres.predict(length=300)
    assert normal.quantile(1e-6) < 0 < average.quantile(1e-6)
    assert average.cdf(0.0) == 0 and not average.warnings
    # A normal field merely cut off at zero would gain only tenfold from a tenth of the load.
    assert average.cdf(0.03) < 1e-4 * average.cdf(0.3) < 1e-4 * normal.cdf(0.0)
    assert not fibres.answer(predict=[{"length": 100}]).warnings


@pytest.mark.parametrize(
    ("options", "law"),
    [
        ({"law": "field"}, "normal field"),
        ({"marginal": "lognormal"}, "lognormal field"),
        ({"law": "weibull"}, "Weibull"),
        ({"priors": {"mu": "Normal(5, 9)"}}, "normal field"),
    ],
)
def test_a_named_law_or_its_prior_gives_that_law_alone(options, law):
    model = bx.StrengthModel(strength=[5, 6, 7, 9, 8], length=3, **options)
    forms = model.fit(seed=1, progress=False).summary()["forms"]
    assert forms == [{"name": law, "weight": 1.0}]


def test_a_saved_average_gives_the_same_answer(fibres, tmp_path):
    fibres.save(tmp_path / "fit.nc")
    asked = {"predict": [{"length": 100}], "basis": "B"}
    summary = bx.open_fit(tmp_path / "fit.nc").answer(**asked).summary()
    assert summary == fibres.answer(**asked).summary()
    assert [form["name"] for form in summary["predictions"][0]["forms"]] == LAWS


def test_reliability_uses_the_average_and_shows_each_law(fibres):
    member, load = fibres.predict(length=100), Distribution("normal", 0.5, 0.0)
    summary = ReliabilityModel(resistance=member, load=load, per="1y").assess("1y").summary()
    assert summary["results"][0]["failure_probability"] == pytest.approx(member.cdf(0.5), rel=0.02)
    for row, (_, alone) in zip(summary["resistance_forms"], member.details.by_form, strict=True):
        assert row["failure_probability"] == pytest.approx(alone.cdf(0.5), rel=0.05)
