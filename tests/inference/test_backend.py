"""The sampling back end, on small models whose posteriors are known."""

import copy
import json
import os
import stat
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import bayes_extremes as bx
from bayes_extremes.inference.backend import _cache, _programs
from bayes_extremes.inference.internal import Fit, Model, Parameter

FAMILIES = {
    "Normal(mu=1, sigma=2)": stats.norm(1, 2),
    "LogNormal(mu=0, sigma=0.5)": stats.lognorm(0.5),
    "HalfNormal(sigma=2)": stats.halfnorm(scale=2),
    "TruncatedNormal(mu=0, sigma=0.2, upper=0.1)": stats.truncnorm(-np.inf, 0.5, 0, 0.2),
    "TruncatedNormal(mu=1, sigma=2, lower=2)": stats.truncnorm(0.5, np.inf, 1, 2),
    "TruncatedNormal(mu=0, sigma=1, lower=40, upper=41)": stats.truncnorm(40, 41),
    "StudentT(nu=5, mu=1, sigma=2)": stats.t(5, 1, 2),
    "HalfCauchy(beta=2)": stats.halfcauchy(scale=2),
    "Exponential(lam=3)": stats.expon(scale=1 / 3),
    "Gamma(alpha=2, beta=3)": stats.gamma(2, scale=1 / 3),
    "Beta(alpha=2, beta=3)": stats.beta(2, 3),
    "Uniform(lower=-3, upper=2)": stats.uniform(-3, 5),
}


class SmallFit(Fit):
    def answer(self):
        raise NotImplementedError


class SmallModel(Model):
    """One parameter for each prior. The first is measured, each time with a standard error of 2."""

    kind, _fit_class = "small", SmallFit

    def __init__(self, priors=("Normal(mu=1, sigma=2)",), measured=3.0):
        self.data = priors, measured
        self._set_priors(None)

    def _default_parameters(self):
        return [Parameter(f"p{i}", "", bx.Prior.parse(p)) for i, p in enumerate(self.data[0])]

    def _inputs(self):
        return xr.Dataset({"observed_y": ("row", np.atleast_1d(self.data[1]))})

    def _add_variables(self, graph):
        import pymc as pm

        from bayes_extremes.inference.internal_graphs import free_parameter

        first, *_ = [free_parameter(parameter) for parameter in self.parameters.values()]
        pm.Normal("y", first, 2.0, observed=graph["observed_y"], dims="row")

    def stored(self):
        return xr.Dataset(), {}

    facts = data_summary = _load = None


POSTERIOR = stats.norm(2, np.sqrt(2))  # of the first parameter, by conjugacy


def assert_follows(draws, distribution):
    # With 1,000 effective draws, a distance of 0.06 has a probability of about 0.001.
    assert stats.kstest(draws, distribution.cdf).statistic < 0.06


def codes(fit):
    return [warning.code for warning in fit.warnings]


def run_script(body, before="", **environment):
    model = f"import runpy\nSmallModel = runpy.run_path({__file__!r})['SmallModel']"
    command = [sys.executable, "-c", "\n".join([before, model, body])]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("BAYES_EXTREMES_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(_programs, "_loaded", {})
    return _cache.cache_folder()


def test_every_prior_family_is_sampled_by_the_fast_route():
    assert {text.partition("(")[0] for text in FAMILIES} | {"Fixed"} == set(
        sys.modules[bx.Prior.__module__]._FAMILIES
    )
    fit = SmallModel([*FAMILIES, 1.5]).fit(seed=1, progress=False)
    assert "sampler-fallback" not in codes(fit)
    for i, distribution in enumerate([POSTERIOR, *list(FAMILIES.values())[1:]]):
        assert_follows(fit.draws(f"p{i}"), distribution)
    assert set(fit.draws(f"p{len(FAMILIES)}")) == {1.5}


def test_wrong_code_is_not_stored_and_the_public_route_takes_over(empty_cache, monkeypatch, capsys):
    from bayes_extremes.inference.backend import _translate

    simplified = _translate._simplified

    def wrong_gradient(inputs, outputs):
        return simplified(inputs, [outputs[0], 1.001 * outputs[1], *outputs[2:]])

    monkeypatch.setattr(_translate, "_simplified", wrong_gradient)
    with pytest.warns(bx.AnalysisWarning, match="sampler-fallback.*differs from PyMC's"):
        fit = SmallModel().fit(seed=1)
    assert "public route" in capsys.readouterr().err
    assert not list(empty_cache.iterdir()) and not _programs._loaded
    assert_follows(fit.draws("p0"), POSTERIOR)
    fit.save(empty_cache / "fit.nc")
    with xr.open_datatree(empty_cache / "fit.nc") as tree:
        assert "sampler-fallback" in codes(fit.model.restore_fit(tree.load()))


def test_a_private_interface_that_has_changed_leads_to_the_public_route(monkeypatch):
    monkeypatch.setitem(sys.modules, "bayes_extremes.inference.backend._target", None)
    with pytest.warns(bx.AnalysisWarning, match="sampler-fallback.*ModuleNotFoundError"):
        fit = SmallModel().fit(seed=1, progress=False)
    assert_follows(fit.draws("p0"), POSTERIOR)


def test_set_data_is_heeded_by_a_copy_and_leaves_earlier_fits_alone():
    import pymc as pm

    values = np.linspace(-2, 2, 9)
    original = SmallModel(measured=values)
    earlier = original.fit(seed=1, progress=False)
    with original.pymc as graph:
        pm.Normal("extra", graph["p0"], 2.0, observed=5.0)
        pm.set_data({"observed_y": values + 5})
    model = copy.deepcopy(original)
    pm.set_data({"observed_y": values - 50}, model=original.pymc)
    fit = model.fit(seed=1, progress=False)
    assert_follows(fit.draws("p0"), stats.norm(51 / 11, 2 / np.sqrt(11)))
    assert fit.idata["observed_data"]["y"].values.tolist() == (values + 5).tolist()
    for result, data in [(earlier, values), (fit, values + 5)]:
        densities = stats.norm(result.draws("p0")[:, None], 2).pdf(data)
        assert result.loo().elpd == pytest.approx(
            -np.log(np.mean(1 / densities, 0)).sum(), abs=0.05
        )
    assert "extra" in model.pymc_for(fit.idata).named_vars
    del model.pymc
    assert model.pymc_for(fit.idata)["observed_y"].get_value().tolist() == (values + 5).tolist()


def test_a_failed_start_leaves_no_chain_running():
    script = """
import time
from bayes_extremes import InputError
from bayes_extremes.inference.backend._machine_code import Density
SmallModel().fit(seed=1, progress=False)
start, calls = Density.start, []
Density.start = lambda *arguments: calls.append(1) or start(*arguments)
try:
    SmallModel(measured=1e200).fit(seed=1, chains=16, cores=2, progress=False)
except InputError as error:
    before = len(calls)
    time.sleep(0.1)
    print(len(calls) - before, error)
"""
    result = run_script(script)
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith("0 The sampler found no place to start")


def test_single_precision_and_an_unwritable_home_change_nothing(tmp_path):
    (tmp_path / "file").touch()
    nowhere = str(tmp_path / "file" / "home")  # not even the superuser can make this
    result = run_script(
        "print(SmallModel(measured=3.1).fit(seed=1, progress=False).draws('p0').tolist())",
        # Numba finds no place beside the source, as in a read-only installation.
        before="from numba.core.caching import CacheImpl, InTreeCacheLocator\n"
        "CacheImpl._locator_classes.remove(InTreeCacheLocator)",
        PYTENSOR_FLAGS="floatX=float32",
        HOME=nowhere,
        XDG_CACHE_HOME=nowhere,
        BAYES_EXTREMES_CACHE="",
        TMPDIR=str(tmp_path),
    )
    assert result.returncode == 0, result.stderr
    expected = SmallModel(measured=3.1).fit(seed=1, progress=False).draws("p0")
    assert json.loads(result.stdout) == expected.tolist()
    assert len(list(tmp_path.glob("bayes-extremes*/*.zip"))) == 1


def test_a_damaged_entry_is_not_read(empty_cache):
    _cache.write_entry("key", {"code.o": bytes(1000)})
    stored = (empty_cache / "key.zip").read_bytes()
    assert _cache.read_entry("key") == {"code.o": bytes(1000)}
    for content in (stored[:500], stored[:500] + b"\1" + stored[501:]):
        (empty_cache / "key.zip").write_bytes(content)
        assert _cache.read_entry("key") is None


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_the_cache_is_private_and_is_not_used_once_it_is_open(empty_cache, tmp_path, monkeypatch):
    _cache.write_entry("key", {"code.o": b"code"})
    entry = empty_cache / "key.zip"
    assert [stat.S_IMODE(path.stat().st_mode) for path in (empty_cache, entry)] == [0o700, 0o600]
    entry.chmod(0o666)
    assert _cache.read_entry("key") is None
    empty_cache.chmod(0o777)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.warns(UserWarning, match="BAYES_EXTREMES_CACHE is not used"):
        assert _cache.cache_folder().parent == tmp_path
