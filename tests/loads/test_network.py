"""Pooled sites, and priors from other records. All the networks here are simulated."""

import json

import numpy as np
import pandas as pd
import pytest
from recovery import brackets, gumbel_error, level_error
from scipy import stats

import bayes_extremes as bx
from bayes_extremes.loads import read_record
from bayes_extremes.loads._borrowing import Belief, lent
from bayes_extremes.loads.tail import Largest, Sequence

QUIET = {"seed": 1, "progress": False}
DATES = pd.date_range("2020-01-01", periods=1461, name="date")


def pareto(xi, sites, seed, days=DATES.size):
    """Independent days, whose return level is that of SciPy's GPD."""
    values = stats.genpareto.rvs(xi, 10, 2, (days, sites), random_state=seed)
    dates = pd.date_range("2020-01-01", periods=days, name="date")
    return pd.DataFrame(values, dates, [f"S{i}" for i in range(sites)])


def true_level(xi, years=50):
    return stats.genpareto.isf(1 / (365.25 * years), xi, 10, 2)


def codes(result):
    return {warning.code: warning.message for warning in result.warnings}


@pytest.fixture(scope="module")
def table():
    table = pareto(0.0, 10, seed=1)
    table["Heavy"] = pareto(0.7, 1, seed=2)["S0"]
    table["Brief"] = pareto(0.0, 1, seed=3)["S0"].iloc[:9]
    table["Empty"] = np.nan
    return table


@pytest.fixture(scope="module")
def fit(table):
    return bx.NetworkModel(table).fit(**QUIET)


@pytest.fixture(scope="module")
def answer(fit):
    return fit.answer(return_period="50y", life="50y", probability=0.1)


@pytest.mark.parametrize("kind", ["series", "maxima"])
def test_estimates_from_few_values_have_no_bias_and_the_stated_error(kind):
    rng, xi, rows = np.random.default_rng(0), 0.15, []
    for _ in range(300):
        if kind == "maxima":
            record = read_record(stats.genextreme.rvs(-xi, 20, 2, 12, random_state=rng), per_year=1)
        else:
            record = read_record(
                stats.genpareto.rvs(xi, 10, 2, 100, random_state=rng), per_year=100
            )
        rows.append(Largest.of(Sequence(record, window=0), 20).estimates(xi))
    estimates, errors = np.swapaxes(rows, 0, 1)
    scale = 2 if kind == "maxima" else 2 * 5**xi  # at the level that a fifth of the values exceed
    true = [xi, np.log(scale * np.expm1(2 * xi) / (2 * xi))]
    assert (np.abs(estimates.mean(axis=0) - true) < 3 * errors[0] / np.sqrt(300)).all()
    assert estimates.std(axis=0) == pytest.approx(errors[0], rel=0.15)


def test_the_lent_prior_gives_the_exact_posterior_under_a_shared_error(monkeypatch):
    """The oracle conditions the joint normal distribution of a site and all the estimates."""
    monkeypatch.setattr("bayes_extremes.loads._borrowing.STRAY_SHARE", 1e-12)
    estimates, between, shared, noise = np.array([0.3, 0.1, -0.05, 0.2]), 0.1, 0.12, 0.15
    joint = 1 + shared**2 + (between**2 + noise**2) * np.eye(4)  # the mean's prior sd is 1
    with_site = 1 + between**2 * np.eye(4)[0]
    gain = np.linalg.solve(joint, with_site)
    loadings = np.array([np.ones(4), np.full(4, shared)])
    gains = loadings @ np.linalg.inv(joint)
    rng = np.random.default_rng(0)
    draws = rng.multivariate_normal(gains @ estimates, np.eye(2) - gains @ loadings.T, 200_000).T
    own = Belief(estimates[0], np.hypot(shared, noise))
    prior, _ = lent("shape", draws[0], between**2, own, shared * draws[1], shared)
    variance = 1 / (prior.sd**-2 + own.sd**-2)
    assert variance == pytest.approx(1 + between**2 - gain @ with_site, rel=0.01)
    mean = variance * (prior.mean / prior.sd**2 + own.mean / own.sd**2)
    assert mean == pytest.approx(gain @ estimates, abs=0.002)


def test_pooling_narrows_the_intervals_about_the_truth(fit, answer):
    assert fit.diagnostics.converged
    levels = [site["return_levels"][0] for site in answer.summary()["sites"][:10]]
    error = level_error(peaks=1000, scale=2, xi=0, per_period=1250)  # 25 a year at each site
    assert sum(brackets(x["level"], true_level(0), error=error) for x in levels) >= 9
    width = {
        k: np.mean([x[k]["upper"] - x[k]["lower"] for x in levels]) for k in ("level", "alone")
    }
    assert width["level"] < width["alone"]


def test_heavy_peaks_are_not_held_down_by_a_light_body():
    days = stats.uniform.rvs(size=(DATES.size, 10), random_state=11)
    loads = np.where(days < 0.05, stats.genpareto.isf(days / 0.05, 0.3, 10, 1), 10.5 - 10 * days)
    fit = bx.NetworkModel(pd.DataFrame(loads, DATES)).fit(**QUIET)
    assert brackets(fit.parameters["shape_mean"], 0.3, error=1.3 / np.sqrt(np.sum(days < 0.05)))


def test_copies_of_one_site_are_worth_one_site():
    apart = pareto(0.0, 10, seed=4)
    copies = 0.01 * apart.add(100 * apart["S0"], axis=0)
    worth = [bx.NetworkModel(x).data_summary()["independent_sites"] for x in (apart, copies)]
    assert min(worth[0].values()) > 5 and max(worth[1].values()) < 1.2


def test_odd_sites_are_named_and_kept(fit, answer):
    found = codes(answer)
    assert [
        found[code].split(":")[0] for code in ("does-not-belong", "little-data", "no-data")
    ] == [
        "Heavy",
        "Brief",
        "Empty",
    ]
    sites = {site["name"]: site["return_levels"] for site in answer.summary()["sites"]}
    assert sites["Heavy"][0]["level"]["median"] > 10 * true_level(0) and sites["Empty"] == []
    assert sites["Brief"][0]["level"]["median"] == pytest.approx(true_level(0), rel=0.25)
    assert sites["Brief"][0]["alone"] is None
    assert "little-data" in codes(fit.site("Brief").answer())
    with pytest.raises(bx.InputError, match="Unknown site 'S11'.*Choose from: S0, S1"):
        fit.site("S11")


def test_a_site_is_a_load_fit_and_survives_saving(fit, answer, tmp_path):
    level = fit.site("S3").return_level("50y")
    assert level.as_dict() == answer.summary()["sites"][3]["return_levels"][0]["level"]
    fit.save(tmp_path / "network.nc")
    fit.site("S3").save(tmp_path / "site.nc")
    assert bx.open_fit(tmp_path / "network.nc").site("S3").return_level("50y") == level
    assert bx.open_fit(tmp_path / "site.nc").return_level("50y") == level
    bx.write_report(answer, tmp_path / "report.html")
    assert "Sites, alone and pooled" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_site_enters_a_reliability_file(fit, command, tmp_path):
    fit.save(tmp_path / "network.nc")
    text = 'model = "reliability"\nlife = ["50y"]\n[load]\nfit = "network.nc"\nfactor = 1\n{}\n'
    text += '[resistance]\ndistribution = "normal"\nmean = 34\nsd = 0.001\n'
    (path := tmp_path / "model.toml").write_text(text.format('site = "S3"'))
    (result,) = json.loads(command("run", path, "--json")[1])["results"]
    expected = fit.site("S3").maximum("50y").exceedance_probability(34).mean
    assert result["failure_probability"] == pytest.approx(expected, rel=0.03)
    path.write_text(text.format(""))
    assert "site = " in command("run", path)[2]


def test_a_saved_network_is_the_prior_of_a_new_site(fit, command, tmp_path):
    fit.save(tmp_path / "network.nc")
    pareto(0.0, 1, seed=5, days=366).to_csv(tmp_path / "new.csv")
    flags = ["loads", tmp_path / "new.csv", "--value", "S0", "--time", "date", "--seed", 1]
    summary = json.loads(command(*flags, "--network", tmp_path / "network.nc", "--json")[1])
    level = summary["return_levels"][1]["level"]
    assert level["lower"] < true_level(0) < level["upper"] < 1.5 * true_level(0)
    assert summary["priors"]["scale"]["sigma"] < 0.3
    status, _, error = command(*flags, "--network", tmp_path / "network.nc", "--at", "height=3")
    assert status == 2 and "no site covariates" in error
    in_other_units = bx.LoadModel(100 * pareto(0.0, 1, seed=5)["S0"], network=fit)
    assert in_other_units.priors["scale"].quantiles(0.5) > 100


def test_the_command_pools_a_long_table_of_maxima_with_a_covariate(command, tmp_path):
    rng, heights = np.random.default_rng(6), np.linspace(10, 100, 12)
    scales = 2 * np.exp(0.01 * heights)
    rows = [
        (f"T{i}", 2000 + year, height, rng.gumbel(100 - 0.58 * scale, scale))
        for i, (height, scale) in enumerate(zip(heights, scales, strict=True))
        for year in range(3 if i == 0 else 20 + i)
    ]
    pd.DataFrame(rows, columns=["tower", "year", "height", "gust"]).to_csv(tmp_path / "t.csv")
    flags = ["loads", tmp_path / "t.csv", "--site", "tower", "--value", "gust", "--time", "year"]
    flags += ["--site-covariate", "height", "--seed", 1, "--return-period", "50y", "--json"]
    summary = json.loads(command(*flags)[1])
    slope = summary["covariates"][0]["spread"]
    years = np.array([3, *range(21, 32)])
    error = 0.78 / np.sqrt(years.sum() * np.cov(heights, fweights=years))  # of a Gumbel log scale
    assert slope["lower"] > 0 and brackets(slope, 0.01, error=error)
    true = stats.gumbel_r.isf(0.02, 100 - 0.58 * scales, scales)
    levels = [site["return_levels"][0]["level"] for site in summary["sites"]]
    sites = zip(levels, true, scales * gumbel_error(np.log(50), years), strict=True)
    assert sum(brackets(level, truth, error=error) for level, truth, error in sites) >= 10
    assert json.loads(command(*flags, "--workers", 2)[1])["sites"] == summary["sites"]
    assert "Pooled sites have no threshold" in command(*flags, "--threshold", 3)[2]


def test_events_at_irregular_times_are_pooled():
    rng = np.random.default_rng(7)
    hours = pd.to_timedelta(np.sort(rng.uniform(0, 3 * 8766, 900)), "h").round("s")
    events = {"when": pd.Timestamp("2020") + hours, "gauge": rng.choice(list("ABC"), 900)}
    events["strain"] = 85 + rng.exponential(14, 900)
    fit = bx.NetworkModel(events, site="gauge", time="when", trigger=85).fit(**QUIET)
    level = fit.answer(return_period="10y").details.sites["A"].levels[0]
    error = level_error(peaks=300, scale=14, xi=0, per_period=1000)
    assert brackets(level, 85 + 14 * np.log(1000), error=error)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda x: x[["S0"]], {}, "only one site, S0"),
        (lambda x: x.assign(S2=1000 * x.S2), {}, "at S2 are about 1.* times larger.*Convert"),
        (lambda x: x.set_axis(["A (mm)", "B (mm)", "C (mm)", "D (in)"], axis=1), {}, "in at D"),
        (lambda x: x.assign(S1=x.S1.mask(x.S1 > 22, -9999)), {}, "Site S1: .*-9999"),
        (lambda x: x, {"hazard": "hail"}, "Choose from: wind, rain, snow, flow, waves, surge, t"),
        (lambda x: x, {"value": "S0"}, "needs --site"),
        (lambda x: x, {"site_covariates": {"span": {"S0": 1, "S1": 2}}}, "known for S2 and S3"),
    ],
)
def test_bad_networks_are_refused(change, options, message):
    with pytest.raises(bx.InputError, match=message):
        bx.NetworkModel(change(pareto(0.0, 4, seed=8)), **options)


def test_a_likely_change_of_unit_is_warned_of():
    table = pareto(0.0, 4, seed=8)
    (warning,) = bx.NetworkModel(table.assign(S2=3.6 * table.S2)).data.warnings
    assert warning.code == "different-units" and "S2" in warning.message


def test_a_hazard_moves_the_prior_and_says_where_it_is_from():
    record = pareto(0.0, 1, seed=9)["S0"]
    wind, rain, waves = (bx.LoadModel(record, hazard=name) for name in ("wind", "rain", "waves"))
    assert wind.priors["xi"].quantiles(0.5) < rain.priors["xi"].quantiles(0.5)
    assert "from wind at 47 measured sites" in str(wind) and "few records" in str(waves)
    with pytest.raises(bx.InputError, match="Give one of them"):
        bx.LoadModel(record, hazard="wind", priors={"xi": 0})
    with pytest.raises(bx.InputError, match="large values only"):
        bx.LoadModel(record, hazard="flow", minima=True)


def test_a_record_that_contradicts_its_hazard_wins():
    fit = bx.LoadModel(pareto(0.4, 1, seed=10, days=3653)["S0"], hazard="wind").fit(**QUIET)
    level = fit.return_level("50y")
    assert "much heavier" in codes(fit)["prior-conflict"]
    error = level_error(peaks=365, scale=2 * 10**0.4, xi=0.4, per_period=1826)  # the top tenth
    assert brackets(level, true_level(0.4), error=error)


def test_a_dask_cluster_gives_the_same(table, fit, answer):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        shared = {"scheduler": cluster.scheduler_address}
        assert bx.NetworkModel(table, **shared).data_summary() == fit.model.data_summary()
        again = fit.answer(return_period="50y", life="50y", probability=0.1, **shared)
    assert again.summary() == answer.summary()
