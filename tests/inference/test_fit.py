"""The shared core, through the strength model."""

import copy
import dataclasses
import json
import os
import pickle
import subprocess
import sys

import arviz as az
import h5py
import numpy as np
import pymc as pm
import pytest
import xarray as xr
from numpy.testing import assert_array_equal
from scipy import signal

import bayes_extremes as bx
from bayes_extremes.inference._mixing import mixing


def test_a_seed_repeats_the_draws_whatever_ran_between(fibres):
    bx.StrengthModel(strength=[5, 6, 7, 9, 8], length=3).fit(seed=4, progress=False)
    again = fibres.model.fit(seed=1, cores=1, progress=False)
    assert_array_equal(again.draws("gamma"), fibres.draws("gamma"))
    unseeded = fibres.model.fit(progress=False)
    assert not np.array_equal(unseeded.draws("gamma"), fibres.draws("gamma"))
    repeated = fibres.model.fit(seed=unseeded.seed, progress=False)
    assert_array_equal(repeated.draws("gamma"), unseeded.draws("gamma"))


def test_a_later_process_gets_the_same_draws_without_importing_pymc(fibres, bundled):
    script = (
        "import sys, bayes_extremes as bx\n"
        "model = bx.StrengthModel(sys.argv[1], strength='strength_GPa', length='gauge_length_mm')\n"
        "print(model.fit(seed=1).draws('mu').sum(), 'pymc' in sys.modules)"
    )
    arguments = [sys.executable, "-c", script, bundled / "carbon_fibres.csv"]
    total, imported = subprocess.check_output(arguments, text=True).split()
    assert float(total) == fibres.draws("mu").sum() and imported == "False"


@pytest.mark.parametrize("draws", [4, 9, 50, 701])
@pytest.mark.parametrize("memory", [-0.6, 0.0, 0.5, 0.99])
def test_mixing_is_that_of_arviz_for_short_slow_and_tied_chains(draws, memory):
    noise = np.random.default_rng(draws).normal(size=(5, 3, draws))
    for chains in signal.lfilter([1], [1, -memory], noise).round(2):
        tail = az.ess(chains, method="tail", prob=(0.05, 0.95))
        assert mixing(chains[None]) == pytest.approx(
            np.array([az.rhat(chains), az.ess(chains), tail])
        )


def test_diagnostics_agree_with_arviz(beams):
    assert beams.diagnostics.rhat_max == pytest.approx(
        max(float(item.max()) for item in az.rhat(beams.idata).data_vars.values())
    )
    summary = az.summary(beams.idata, round_to="none")
    assert beams.diagnostics.ess_bulk_min == pytest.approx(summary["ess_bulk"].min())
    assert beams.parameters["mu"].mean == pytest.approx(summary.loc["mu", "mean"])


def test_groups_on_request_leave_the_fit_unchanged(normal_fibres):
    fibres = normal_fibres  # the groups describe that law alone
    full = fibres.with_log_likelihood().with_predictive()
    assert not {"log_likelihood", "prior"} & set(fibres.idata.children)
    assert az.loo(full.idata).elpd == pytest.approx(fibres.loo().elpd)
    simulated = full.idata["posterior_predictive"]["strength"].mean()
    lengths, counts = np.unique(full.idata["constant_data"]["length"], return_counts=True)
    expected = np.average([fibres.predict(length=item).mean() for item in lengths], weights=counts)
    assert float(simulated) == pytest.approx(expected, abs=0.002)
    assert az.plot_ppc_dist(full.idata, num_samples=3).viz["figure"].item().axes
    with pytest.raises(dataclasses.FrozenInstanceError):
        fibres.idata = None
    with pytest.raises(ValueError, match="read-only"):
        fibres.draws("mu")[0] = 0


def test_changes_to_the_pymc_model_are_heeded_and_reported(bundled):
    """Through the S-N model, whose graph is the quickest to compile by nutpie's public route."""
    columns = {"range": "range_MPa", "cycles": "cycles", "runout": "runout"}
    model = bx.SNModel(bundled / "simulated_sn.csv", **columns)
    with model.pymc as graph:
        pm.Normal("measured", graph["slope"], 0.01, observed=3.5)
    fit = model.fit(seed=1, progress=False)
    assert fit.parameters["slope"].median == pytest.approx(3.5, abs=0.01)
    assert "changed-model" in [item.code for item in fit.warnings]


def test_changes_that_cannot_be_heeded_are_refused(fibres):
    model = copy.copy(fibres.model)
    with pytest.raises(bx.InputError, match="cannot be replaced"):
        model.pymc = pm.do(model.pymc, {"gamma": 3.0})
    with model.pymc as graph:
        pm.Potential("extra", -graph["gamma"])
    with pytest.raises(bx.InputError, match=r"\(extra\) were lost"):
        pickle.loads(pickle.dumps(model)).fit()
    model.pymc["observed_strength"].set_value(np.ones(3))
    with pytest.raises(bx.InputError, match="do not match in size"):
        model.fit()


def test_a_short_run_is_reported_as_not_converged(fibres):
    with pytest.warns(bx.AnalysisWarning, match="not-converged"):
        fit = fibres.model.fit(seed=1, draws=20, progress=False)
    assert not fit.diagnostics.converged and fit.diagnostics.draws == 20


def test_a_replaced_prior_is_used_and_its_weight_reported(bundled):
    def fit(gamma):
        columns = {"strength": "strength_GPa", "length": "gauge_length_mm"}
        model = bx.StrengthModel(bundled / "carbon_fibres.csv", **columns, priors={"gamma": gamma})
        return model.fit(seed=1, progress=False)

    narrow, far = fit("LogNormal(mu=1, sigma=0.01)"), fit(bx.Prior("LogNormal", mu=-6, sigma=0.5))
    assert narrow.parameters["gamma"].median == pytest.approx(np.e, rel=0.005)
    assert "prior-dominated" in [item.code for item in narrow.warnings]
    assert "prior-conflict" in [item.code for item in far.warnings]


def test_comparison_agrees_with_arviz_and_refuses_other_data(fibres, beams):
    lognormal = fibres.model.with_law("field", marginal="lognormal").fit(seed=1, progress=False)
    fits = {"lognormal": lognormal, "normal": fibres}
    ours = bx.compare(fits)
    theirs = az.compare(
        {k: f.with_log_likelihood().idata for k, f in fits.items()}, round_to="none"
    )
    assert list(ours.index) == list(theirs.index) == ["normal", "lognormal"]
    assert ours["dse"].iloc[1] == pytest.approx(theirs["dse"].iloc[1], rel=0.01)
    with pytest.raises(bx.InputError, match="different data"):
        bx.compare({"fibres": fibres, "beams": beams})


def test_a_saved_fit_opens_whole(beams, tmp_path):
    beams.save(tmp_path / "fit.nc")
    opened, member = bx.open_fit(tmp_path / "fit.nc"), {"length": 9, "width": 9, "batch": 3}
    assert opened.answer(predict=[member]).summary() == beams.answer(predict=[member]).summary()
    assert str(opened.model) == str(beams.model)
    assert_array_equal(opened.model.fit(seed=1, progress=False).draws("mu"), beams.draws("mu"))
    with xr.open_datatree(tmp_path / "fit.nc") as tree:
        assert tree.attrs["bayes_extremes_format"] == 2
        assert json.loads(tree.attrs["versions"])["pymc"] == pm.__version__
    assert pickle.loads(pickle.dumps(beams)).parameters == beams.parameters


def test_a_failed_save_keeps_the_earlier_file(fibres, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "fit.nc").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(bx.InputError, match="No space"):
        fibres.save(tmp_path / "fit.nc")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_unreadable_fits_get_a_clear_message(fibres, tmp_path):
    path = tmp_path / "fit.nc"
    with pytest.raises(bx.InputError, match="no file"):
        bx.open_fit(path)
    fibres.save(path)
    with h5py.File(path, "r+") as file:
        file.attrs["bayes_extremes_format"] = 99
    with pytest.raises(bx.InputError, match="newer release"):
        bx.open_fit(path)
    path.write_bytes(path.read_bytes()[:20_000])
    with pytest.raises(bx.InputError, match="damaged"):
        bx.open_fit(path)
