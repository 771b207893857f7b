"""ArviZ's groups hold single excesses, also where the sampler saw only classes of them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import bayes_extremes as bx

THRESHOLD = 1.0


@pytest.fixture(scope="module")
def excesses():
    return stats.genpareto(0.1, scale=10).rvs(5200, random_state=1)


def fitted(excesses, **options):
    """Each simulated excess is a cluster of its own."""
    series = np.zeros(5 * excesses.size)
    series[::5] = THRESHOLD + excesses
    model = bx.LoadModel(series, per_year=365, threshold=THRESHOLD, run_length=1, **options)
    return model.fit(seed=1, draws=100, chains=2, progress=False)


@pytest.fixture(scope="module")
def fit(excesses):
    return fitted(excesses)


def test_the_excesses_are_observed_though_classes_are_sampled(fit, excesses, tmp_path):
    assert fit.idata["constant_data"]["weight"].size < excesses.size / 5
    fit.save(tmp_path / "fit.nc")
    for each in (fit, bx.open_fit(tmp_path / "fit.nc")):
        assert_allclose(each.idata["observed_data"]["load"], excesses, atol=1e-12)


def test_loo_leaves_out_one_excess_at_a_time(fit, excesses):
    xi, scale = (fit.draws(name)[:, None] for name in ("xi", "scale"))
    exact = stats.genpareto.logpdf(excesses, xi, scale=scale)
    terms = fit.with_log_likelihood().idata["log_likelihood"]["load"].to_numpy()
    # A class is a hundredth of the scale wide, over half of which the log density falls by 0.006.
    assert_allclose(terms.reshape(exact.shape), exact, atol=0.01)
    score = fit.loo()
    assert score.elpd_i.size == excesses.size
    # In a regular model, leaving one out costs about 1 for each parameter.
    assert score.elpd == pytest.approx(exact.sum(axis=1).max() - 2, abs=1.5)


def test_rounded_excesses_have_the_probability_of_their_step(excesses):
    centres = 2 * np.floor(excesses / 2) + 1
    fit = fitted(centres, resolution=2)
    assert_array_equal(fit.idata["observed_data"]["load"], centres)
    tail = stats.genpareto(fit.draws("xi")[0], scale=fit.draws("scale")[0])
    terms = fit.with_log_likelihood().idata["log_likelihood"]["load"][0, 0]
    assert_allclose(terms, np.log(tail.sf(centres - 1) - tail.sf(centres + 1)), rtol=1e-8)


def test_predictive_draws_are_distributed_as_the_excesses_are(fit, excesses):
    idata = fit.with_predictive().idata
    predicted = idata["posterior_predictive"]["load"]
    assert predicted.sizes["row"] == idata["prior_predictive"]["load"].sizes["row"] == excesses.size
    assert stats.ks_2samp(predicted.values.ravel()[::7], excesses).pvalue > 0.01


def test_a_group_too_large_to_hold_is_refused(fit, monkeypatch):
    monkeypatch.setattr("bayes_extremes.loads._pointwise._MOST_NUMBERS", 1_000_000)
    with pytest.raises(bx.InputError, match="5,200 excesses under 200 draws.*fewer draws"):
        fit.loo()


def test_counts_per_level_are_refused():
    table = {"level": [10, 20, 30, 40, 50], "count": [400, 150, 60, 20, 8]}
    options = {"count": "count", "cumulative": False, "trigger": 0, "duration": "1y"}
    fit = bx.LoadModel(table, value="level", threshold=0, **options).fit(seed=1, progress=False)
    for method in (fit.loo, fit.with_log_likelihood, fit.with_predictive):
        with pytest.raises(bx.InputError, match="no single values"):
            method()
