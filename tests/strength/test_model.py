"""The strength model's posterior, against likelihoods and integrals written out independently."""

import numpy as np
import pandas as pd
import pymc as pm
import pytest
from numpy.testing import assert_allclose
from recovery import brackets, sharp, standard_errors
from scipy import optimize, special, stats

import bayes_extremes as bx
from bayes_extremes.strength import simulate_strengths
from bayes_extremes.strength.internal import Member, StrengthPosterior

PYTHON = "FAST_COMPILE"


def plain_logs(x, mu, sigma, a, b=0.0):
    """Log survival and log density of strength, from equation 11 as printed."""
    u = (mu - x) / sigma
    a, b = a / np.sqrt(2 * np.pi), b / np.sqrt(2 * np.pi)
    h = np.exp(stats.norm.logpdf(u) - special.log_ndtr(u))
    h1 = -h * (u + h)
    h2 = -h1 * (u + h) - h * (1 + h1)
    survival = special.log_ndtr(u) - (a + b) * h + a * b * h1
    return survival, survival + np.log((h - (a + b) * h1 + a * b * h2) / sigma)


def log_priors(model, values):
    return sum(prior.to_scipy().logpdf(values[name]) for name, prior in model.priors.items())


def test_specimens_of_a_few_correlation_lengths_are_warned_of(fibres):
    model = bx.StrengthModel(
        strength=fibres.model.data.specimens.strength[:20],
        length=np.tile([1, 3], 10),
        priors={"gamma": "LogNormal(0, 0.1)"},
    )
    assert "small-specimens" in [item.code for item in model.fit(seed=1, progress=False).warnings]
    assert "small-specimens" not in [item.code for item in fibres.warnings]


def test_posterior_means_match_importance_sampling(fibres, bundled):
    length, x = pd.read_csv(bundled / "carbon_fibres.csv").to_numpy().T
    seen = np.column_stack(
        [fibres.draws("mu"), *np.log([fibres.draws("sigma"), fibres.draws("gamma")])]
    )
    proposal = stats.multivariate_t(seen.mean(axis=0), 2 * np.cov(seen.T), df=4, seed=0)
    points = proposal.rvs(20_000)
    values = {"mu": points[:, 0], "sigma": np.exp(points[:, 1]), "gamma": np.exp(points[:, 2])}
    mu, sigma, gamma = (values[name][:, None] for name in ("mu", "sigma", "gamma"))
    with np.errstate(all="ignore"):
        logs = plain_logs(x, mu, sigma, gamma * length)[1].sum(axis=1)
    logs += log_priors(fibres.model, values) + points[:, 1:].sum(axis=1) - proposal.logpdf(points)
    weights = special.softmax(np.nan_to_num(logs, nan=-np.inf))
    mean = weights @ points
    sd = np.sqrt(weights @ (points - mean) ** 2)
    assert np.abs((seen.mean(axis=0) - mean) / sd).max() < 0.12  # four Monte Carlo errors
    assert_allclose(seen.std(axis=0), sd, rtol=0.1)


@pytest.mark.parametrize(
    "priors",
    [{}, {"mu": "Uniform(0, 30)", "sigma": "TruncatedNormal(mu=1, sigma=2, lower=0.2)"}],
    ids=["default", "bounded"],
)
def test_coordinates_leave_the_posterior_unchanged(priors):
    """The graph's density is the plain hierarchical one times the Jacobian of its coordinates."""
    rng = np.random.default_rng(0)
    x, length, width = rng.uniform(8, 12, 12), rng.uniform(2, 9, 12), rng.uniform(1, 3, 12)
    batch, held = np.arange(12) % 3, np.arange(12) % 4 == 0
    model = bx.StrengthModel(
        strength=x, length=length, width=width, batch=batch, censored=held, priors=priors
    )
    graph, names = model.pymc, ["mu", "sigma", "gamma", "batch_sd", "batch_effect"]
    outputs = [graph.logp(), *graph.replace_rvs_by_values([graph[name] for name in names])]
    function = graph.compile_fn(outputs, inputs=graph.value_vars, mode=PYTHON)

    def at(z):
        point = {f"{name}_raw__": z[i] for i, name in enumerate(names[:4])}
        return np.hstack(function(point | {"batch_effect_raw__": z[4:]}))

    for z in rng.normal(size=(3, 7)):
        logp, mu, sigma, gamma, batch_sd, *effects = at(z)
        jacobian = [(at(z + step) - at(z - step))[1:] / 2e-6 for step in 1e-6 * np.eye(7)]
        logs = plain_logs(x, mu + np.take(effects, batch), sigma, gamma * length, gamma * width)
        expected = np.where(held, *logs).sum() + stats.norm.logpdf(effects, 0, batch_sd).sum()
        expected += log_priors(model, dict(zip(names, (mu, sigma, gamma, batch_sd), strict=False)))
        assert logp == pytest.approx(expected + np.linalg.slogdet(jacobian)[1], abs=1e-5)


def test_prior_draws_follow_the_printed_priors(beams):
    graph, priors = beams.model.pymc, beams.model.priors
    draws = pm.draw([graph[name] for name in priors], 500, random_seed=1, mode=PYTHON)
    for (name, prior), values in zip(priors.items(), draws, strict=True):
        assert stats.kstest(values, prior.to_scipy().cdf).pvalue > 0.001
        assert f"{name} " in str(beams.model) and str(prior) in str(beams.model)


@pytest.mark.parametrize(
    ("law", "marginal", "names", "published", "log_likelihood"),
    [
        ("field", "normal", ["mu", "sigma", "gamma"], [4.541, 0.952, 1.549], -222.37),
        ("field", "lognormal", ["mu", "sigma", "gamma"], [1.499, 0.312, 0.977], -227.56),
        ("weibull", "normal", ["shape", "unit_scale"], [5.588, 4.778], -227.74),
    ],
)
def test_fibres_match_maximum_likelihood(
    fibres, bundled, law, marginal, names, published, log_likelihood
):
    fit = fibres.model.with_law(law, marginal=marginal).fit(seed=2, progress=False)
    totals = fit.with_log_likelihood().idata["log_likelihood"]["strength"].sum("row")
    assert fit.diagnostics.converged
    if marginal == "lognormal":
        # That estimate is a local maximum: past a dip near gamma 7 the likelihood rises again.
        totals = totals.where(fit.idata["posterior"]["gamma"] < 7)
    assert log_likelihood - 0.05 < totals.max() < log_likelihood + 0.006
    for name, value in zip(names, published, strict=True):
        estimate = fit.parameters[name]
        assert abs(estimate.median - value) < 0.5 * estimate.sd
        if name in fit.model.priors:
            low, high = fit.model.priors[name].to_scipy().ppf([0.025, 0.975])
            assert estimate.upper - estimate.lower < high - low
    if law == "weibull":
        length, x = pd.read_csv(bundled / "carbon_fibres.csv").to_numpy().T
        errors = standard_errors(
            lambda shape, scale: stats.weibull_min.logpdf(
                x, shape, 0, scale / length ** (1 / shape)
            ),
            published,
        )
        assert all(map(sharp, (fit.parameters[name].sd for name in names), errors))
    assert fit.loo().elpd == pytest.approx(log_likelihood - len(names), abs=1.0)


@pytest.mark.parametrize("seed", range(1, 6))
def test_simulated_beams_converge_and_are_recovered(beams, bundled, seed):
    fit = beams.model.with_law("field").fit(seed=seed, progress=False)
    assert fit.diagnostics.converged and fit.diagnostics.attempts == 1
    assert not fit.warnings
    table = pd.read_csv(bundled / "simulated_beams.csv")
    x, mixes = table["rupture_psi"], table["mix"].nunique()
    x = (x - x.groupby(table["mix"]).transform("mean") + x.mean()).to_numpy()
    sides = table[["span_in", "width_in"]].to_numpy().T / [[3], [1]]
    truth = {"mu": 874, "sigma": 108, "gamma": 1, "batch_sd": 69}
    errors = standard_errors(lambda *p: plain_logs(x, *p[:2], *p[2] * sides)[1], [874, 108, 1])
    for name, error in zip(truth, [*errors, 69 / np.sqrt(2 * (mixes - 1))], strict=True):
        assert brackets(fit.parameters[name], truth[name], error=error), name


@pytest.mark.parametrize("marginal", ["normal", "lognormal"])
def test_units_do_not_change_the_answer(fibres, bundled, marginal):
    length, x = pd.read_csv(bundled / "carbon_fibres.csv").to_numpy().T
    found = []
    for stress_unit, size_unit in [(1, 1), (145_038, 1 / 25.4)]:
        model = bx.StrengthModel(
            strength=x * stress_unit, length=length * size_unit, marginal=marginal
        )
        prediction = model.fit(seed=1, progress=False).predict(length=200 * size_unit)
        found.append(prediction.quantile(0.05) / stress_unit)
    assert found[0] == pytest.approx(found[1], rel=0.005)


def test_mixed_loadings_and_proof_tests_recover_a_simulated_member():
    truth = {"mu": 50, "sigma": 5, "gamma": 1.0}
    kinds = [(15, "uniform"), (120, "centre-point"), (60, "four-point:0.4"), (300, "uniform")]
    parts = [
        pd.DataFrame({"span": span, "how": how, "x": x})
        for seed, (span, how) in enumerate(kinds)
        for x in [simulate_strengths(**truth, length=span, loading=how, size=80, seed=seed)]
    ]
    table = pd.concat(parts).assign(held=lambda t: t.x > 43, x=lambda t: t.x.clip(upper=43))
    model = bx.StrengthModel(table, strength="x", length="span", loading="how", censored="held")
    fit = model.fit(seed=1, progress=False)
    members = simulate_strengths(**truth, length=600, size=4000, seed=9)
    # The 80 specimens of half the member's length are worth as much as 40 members.
    error = np.quantile(members.reshape(-1, 40), 0.05, axis=1).std()
    assert table.held.sum() > 40 and fit.diagnostics.converged and not fit.warnings
    estimate = fit.predict(length=600).characteristic()
    assert brackets(estimate, np.quantile(members, 0.05), error=error)


def test_group_summaries_agree_with_the_single_results(fibres, bundled):
    table = pd.read_csv(bundled / "carbon_fibres.csv")
    groups = (
        table.groupby("gauge_length_mm").strength_GPa.agg(["mean", "std", "size"]).reset_index()
    )
    model = bx.StrengthModel(
        groups, strength="mean", sd="std", count="size", length="gauge_length_mm"
    )
    fit = model.fit(seed=1, progress=False)
    ours, full = (item.predict(length=100).characteristic() for item in (fit, fibres))
    assert fit.diagnostics.converged and fit.answer().summary()["data"]["specimens"] == 255
    assert "group-summaries" in [item.code for item in fit.warnings]
    assert abs(ours.median - full.median) < full.sd
    assert ours.sd == pytest.approx(full.sd, rel=0.3)


def test_weibull_posterior_sits_on_scipys_estimate():
    x = stats.weibull_min(20, scale=300).rvs(400, random_state=1)
    fit = bx.StrengthModel(strength=x, length=1, law="weibull").fit(seed=1, progress=False)
    shape, _, scale = stats.weibull_min.fit(x, floc=0)
    assert fit.parameters["shape"].median == pytest.approx(shape, rel=0.01)
    expected = scale * (-np.log(0.95) / 30) ** (1 / shape)
    assert fit.predict(length=30).characteristic().median == pytest.approx(expected, rel=0.005)


def codes(fit):
    return {item.code for item in fit.warnings}


def test_one_size_says_that_gamma_rests_on_its_prior(bundled):
    table = pd.read_csv(bundled / "carbon_fibres.csv").query("gauge_length_mm == 20")
    model = bx.StrengthModel(table, strength="strength_GPa", length=20, batch=["a"] * len(table))
    with pytest.warns(bx.AnalysisWarning, match="gamma rests on its prior"):
        fit = model.fit(seed=1, progress=False)
    assert {"one-size", "one-batch"} <= codes(fit) and fit.diagnostics.converged


def test_two_populations_are_a_poor_fit():
    x = np.random.default_rng(0).normal(np.tile([100, 140], 60), 5)
    fit = bx.StrengthModel(strength=x, length=np.repeat([10, 20], 60)).fit(seed=1, progress=False)
    assert "poor-fit" in codes(fit)


@pytest.mark.parametrize(("batches", "batch_sd"), [(2, 0.0), (3, 30.0), (40, 0.0)])
def test_batches_converge_whether_they_differ_or_not(batches, batch_sd):
    rng = np.random.default_rng(batches)
    batch, length = np.arange(120) % batches, rng.choice([10.0, 40.0], 120)
    x = 200 + rng.normal(0, batch_sd, batches)[batch] - 3 * np.log(length) - rng.gumbel(0, 3, 120)
    fit = bx.StrengthModel(strength=x, length=length, batch=batch).fit(seed=1, progress=False)
    assert fit.diagnostics.converged
    assert ("few-batches" in codes(fit)) == (batches < 5)


def test_predictions_match_quadrature_over_the_batch(beams):
    few = StrengthPosterior.of(beams).of_member(
        Member(72.0, 24.0, "third-point"), slice(0, 4000, 200)
    )
    mu, sigma, gamma, sd = (beams.draws(name)[::200, None] for name in beams.model.priors)
    z = np.linspace(-14, 14, 2801)

    def failure(x):
        survival = plain_logs(x, mu + sd * z, sigma, 24 * gamma, 24 * gamma)[0]
        return -np.expm1(survival) @ stats.norm.pdf(z) * (z[1] - z[0])

    for stress in (5.0, 200.0, 500.0, 800.0):
        assert_allclose(np.exp(few.log_tail(stress)), failure(stress), rtol=1e-5)
    assert failure(5.0).min() < 1e-9
    for p in (1e-7, 0.05, 0.5, 0.99):
        expected = optimize.brentq(lambda x, p=p: failure(x).mean() - p, -500, 1500)
        assert few.predictive_quantile(p) == pytest.approx(expected, abs=0.01)
    assert_allclose(failure(few.quantiles(0.05)[:, None]), 0.05, rtol=1e-4)


@pytest.mark.parametrize("loading", ["third-point", "centre-point"])
def test_predictive_summaries_match_predictive_draws(beams, loading):
    prediction = beams.predict(width=24, length=72, loading=loading)
    draws = prediction.sample(100_000, seed=1)
    assert prediction.mean() == pytest.approx(draws.mean(), abs=1.2)
    assert np.mean(draws < prediction.quantile(0.05)) == pytest.approx(0.05, abs=0.003)
    assert prediction.failure_probability(450).mean == pytest.approx(prediction.cdf(450))
    assert prediction.quantile(0.05) < prediction.characteristic().median


def test_a_tested_batch_is_shifted_and_narrower(beams, bundled):
    best = pd.read_csv(bundled / "simulated_beams.csv").groupby("mix").rupture_psi.mean().idxmax()
    new, known = (beams.predict(width=12, length=12, batch=batch) for batch in (None, best))
    assert known.mean() > new.mean() + 60
    assert np.ptp(known.quantile([0.05, 0.95])) < 0.8 * np.ptp(new.quantile([0.05, 0.95]))


def test_far_predictions_are_warned_of(normal_fibres):
    assert not normal_fibres.predict(length=2).warnings
    with pytest.warns(bx.AnalysisWarning):
        far = normal_fibres.predict(length=5000)
    assert {item.code for item in far.warnings} == {"negative-strength", "extrapolation"}


@pytest.mark.parametrize(
    ("member", "message"),
    [
        ({"length": 72}, "needs one"),
        ({"length": -1, "width": 2}, "positive"),
        ({"length": 72, "width": 24, "batch": "99"}, "Unknown batch"),
        ({"length": 72, "width": 24, "loading": "3rd"}, "Unknown loading"),
    ],
)
def test_bad_predictions_are_refused(beams, member, message):
    with pytest.raises(bx.InputError, match=message):
        beams.predict(**member)
