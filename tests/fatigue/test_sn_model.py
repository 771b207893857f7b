"""Named S-N curves against published values, closed forms and simulated tests."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from recovery import holds, sharp, standard_errors
from scipy import integrate, special, stats

import bayes_extremes as bx
from bayes_extremes.fatigue import SNCurve, goodman
from bayes_extremes.fatigue._form_lives import FormLives
from bayes_extremes.ops._extreme import NO_TABLE
from bayes_extremes.ops._fatigue_test import fatigue_log_likelihood
from bayes_extremes.ops._random_limit import random_limit_log_likelihood

STRESS = np.repeat([60.0, 70, 80, 90, 110, 140, 180, 240], 20)


def fitted(*table, curve="basquin", **options):
    fit = bx.SNModel(*table, curve=curve, **options).fit(seed=1, progress=False)
    assert fit.diagnostics.converged
    return fit


def log_likelihoods(cycles, median, sd, runout=False):
    life = stats.norm(np.log(median), sd)
    return np.where(runout, life.logsf(np.log(cycles)), life.logpdf(np.log(cycles)))


def lives(seed, median, sd=0.3):
    return median * np.exp(np.random.default_rng(seed).normal(0, sd, STRESS.size))


@pytest.mark.parametrize("runout", [0, 1])
@pytest.mark.parametrize("above", [-2.0, 0.5, 40.0])
def test_kernel_matches_scipy_with_its_gradient(runout, above):
    def plain(y, mean, sd, above):
        life = stats.lognorm(sd, scale=np.exp(mean))
        if runout:
            return np.log(stats.norm.sf(above) + stats.norm.cdf(above) * life.sf(np.exp(y)))
        return stats.norm.logcdf(above) + life.logpdf(np.exp(y))

    point = np.array([14.0, 12.5, 0.4, above])
    value, jacobian = fatigue_log_likelihood(np.append(point, runout)[:, None], NO_TABLE)
    slopes = [(plain(*point + h) - plain(*point - h)) / 2e-6 for h in 1e-6 * np.eye(4)]
    assert value[0] == pytest.approx(plain(*point), rel=1e-10)
    assert_allclose(jacobian[:4, 0], slopes, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("runout", [0, 1])
@pytest.mark.parametrize(
    "point",
    [
        (-0.3, 0.03, -1.3, 0.06),
        (-0.3, 0.03, -0.9, 0.06),
        (-0.1, 0.1, -3.0, 0.01),
        (-0.5, 0.005, -1.5, 0.2),
        (0.05, 0.05, -4.0, 0.1),
    ],
)
def test_the_random_limit_kernel_matches_quadrature_with_its_gradient(point, runout):
    def plain(limit_mean, limit_sd, excess_mean, excess_sd):
        def integrand(v):
            left = np.log1p(-np.exp(limit_mean + limit_sd * v))
            excess = stats.norm.sf if runout else stats.norm.pdf
            return stats.norm.pdf(v) * excess(left, excess_mean, excess_sd)

        top = -limit_mean / limit_sd
        grid = np.linspace(-12, min(top - 1e-12, 12), 20_001)
        return np.log(integrate.simpson(integrand(grid), x=grid) + runout * stats.norm.sf(top))

    value, jacobian = random_limit_log_likelihood(np.append(point, runout)[:, None], NO_TABLE)
    slopes = [(plain(*point + h) - plain(*point - h)) / 2e-6 for h in 1e-6 * np.eye(4)]
    assert value[0] == pytest.approx(plain(*point), abs=1e-5)
    assert_allclose(jacobian[:4, 0], slopes, rtol=1e-3, atol=1e-4)


def test_a_code_curve_has_eurocodes_limits():
    curve = SNCurve.basquin(
        slope=3, cycles=2e6, range=71, knee_cycles=5e6, second_slope=5, cutoff_cycles=1e8
    )
    assert (curve.knee_range / 71, curve.cutoff_range / 71) == pytest.approx(
        (0.737, 0.405), abs=5e-4
    )
    assert_allclose(curve.median_life(range=[142, 28]), [2.5e5, np.inf])
    assert curve.median_life(amplitude=20) == pytest.approx(5e6 * (0.7368 * 71 / 40) ** 5, rel=1e-3)
    with pytest.raises(bx.InputError, match="amplitude or a range"):
        curve.median_life()


def test_goodman_gives_no_credit_for_compression():
    assert goodman([100, 100], [250, -250], 500).tolist() == [200, 100]
    with pytest.raises(bx.InputError, match="ultimate"):
        goodman(100, 600, 500)


def test_design_life_is_the_classical_prediction_limit():
    cycles = lives(1, 2e6 * (STRESS / 100) ** -4)
    fit, line = (
        fitted(range=STRESS, cycles=cycles),
        stats.linregress(np.log(STRESS), np.log(cycles)),
    )
    x, n = np.log(STRESS), STRESS.size
    sd = np.std(np.log(cycles) - line.intercept - line.slope * x, ddof=2)
    spread = sd * np.sqrt(1 + 1 / n + (np.log(100) - x.mean()) ** 2 / (n * x.var()))
    expected = np.exp(line.intercept + line.slope * np.log(100) + stats.t.ppf(0.05, n - 2) * spread)
    assert (
        fit.design_life(range=100)
        == fit.design_life(amplitude=50)
        == pytest.approx(expected, rel=0.01)
    )
    assert fit.strength(fit.life(range=100).median).median == pytest.approx(100, rel=0.002)
    assert not fit.warnings
    halved = fitted(amplitude=STRESS / 2, cycles=cycles)
    assert np.median(halved.curve.median_life(range=100)) == pytest.approx(
        fit.life(range=100).median, rel=0.005
    )


def test_heavy_censoring_does_not_bend_the_line():
    cycles = lives(2, 2e6 * (STRESS / 100) ** -4, 0.5)
    fit = fitted(range=STRESS, cycles=np.minimum(cycles, 2e6), runout=cycles > 2e6)

    def terms(slope, sd, millions):
        median = 1e6 * millions * (STRESS / 100) ** -slope
        return log_likelihoods(np.minimum(cycles, 2e6), median, sd, cycles > 2e6)

    slope_error, sd_error, _ = standard_errors(terms, [4, 0.5, 2])
    assert holds(fit.parameters["slope"], 4, error=slope_error)
    assert holds(fit.parameters["log_life_sd"], 0.5, error=sd_error)


def test_a_second_slope_is_needed_and_recovered():
    cycles = lives(3, 2e6 * (STRESS / 100) ** np.where(STRESS < 100, -9, -3))
    assert "poor-fit" in [item.code for item in fitted(range=STRESS, cycles=cycles).warnings]
    fit = fitted(range=STRESS, cycles=cycles, curve="two-slope")

    def terms(slope, second_slope, knee, millions, sd):
        median = 1e6 * millions * (STRESS / knee) ** -np.where(knee > STRESS, second_slope, slope)
        return log_likelihoods(cycles, median, sd)

    truth = {"slope": 3, "second_slope": 9, "knee": 100}
    errors = standard_errors(terms, [*truth.values(), 2, 0.3])
    for (name, true), error in zip(truth.items(), errors[:3], strict=True):
        assert holds(fit.parameters[name], true, error=error)
    assert np.median(fit.curve.median_life(range=65)) == pytest.approx(fit.life(range=65).median)


def test_a_fatigue_limit_is_recovered():
    cycles = lives(4, 2e5 * (STRESS / 100) ** -4)
    out = lives(5, 80, 0.1) > STRESS
    fit = fitted(range=STRESS, cycles=np.where(out, 1e7, cycles), runout=out, curve="limit")
    limit_error, low_limit_error = standard_errors(  # of a probit fit to which specimens broke
        lambda limit, sd: stats.norm.logcdf(np.log(STRESS / limit) / np.where(out, -sd, sd)),
        [80, 0.1],
        lambda limit, sd: [limit, limit * np.exp(-1.645 * sd)],
    )
    slope_error = 0.3 / np.log(STRESS[~out]).std() / np.sqrt(np.sum(~out))
    assert holds(fit.parameters["limit"], 80, error=limit_error)
    assert holds(fit.parameters["slope"], 4, error=slope_error)
    assert fit.life(range=70).median == fit.design_life(range=50) == np.inf
    assert holds(fit.strength(1e8, probability=0.05), 80 * np.exp(-0.1645), error=low_limit_error)


@pytest.mark.shared
def test_the_laminate_panel_sits_on_maximum_likelihood(shared_data):
    columns = {"amplitude": "stress_MPa", "cycles": "life_kilocycles", "runout": "runout"}
    fit = fitted(shared_data / "sn_laminate_panel.csv", **columns)
    estimates = [fit.parameters["slope"], fit.parameters["log_life_sd"], fit.life(amplitude=300)]
    stress, kilocycles, runout = (
        pd.read_csv(shared_data / "sn_laminate_panel.csv")[x] for x in columns.values()
    )

    def terms(slope, sd, millions):
        return log_likelihoods(kilocycles, 1e3 * millions * (stress / 300) ** -slope, sd, runout)

    errors = standard_errors(terms, [16.05, 0.5225, 2.461]) * [1, 1, 1e6]
    for estimate, published, error in zip(estimates, [16.05, 0.5225, 2.461e6], errors, strict=True):
        assert estimate.median == pytest.approx(published, abs=0.25 * estimate.sd)
        assert sharp(estimate.sd, error)


@pytest.mark.shared
def test_the_random_limit_is_pascual_and_meekers(shared_data):
    columns = {"amplitude": "stress_MPa", "cycles": "life_kilocycles", "runout": "runout"}
    model = bx.SNModel(shared_data / "sn_laminate_panel.csv", **columns, curve="random-limit")
    published = {"slope": 5.1, "log_life_sd": 0.289, "limit": np.exp(5.366), "log_limit_sd": 0.031}
    published["reference_cycles"] = 1000 * np.exp(30.272) * (380 - published["limit"]) ** -5.1
    broken = model.data.cycles[~model.data.runout]  # their density is that of log life
    exact = FormLives.of(model.data, {name: np.array([x]) for name, x in published.items()})
    terms = exact.log_likelihoods()
    assert terms.sum() + np.log(broken).sum() == pytest.approx(-86.221, abs=0.05)
    fit = model.fit(seed=1, draws=500, chains=2, tune=400, target_accept=0.85, progress=False)
    data, limits = model.data, np.linspace(-6, 6, 601)[:, None]

    def by_quadrature(intercept, slope, sd, limit, limit_sd):
        excess = np.maximum(data.stress - limit * np.exp(limit_sd * limits), 1e-9)
        given = log_likelihoods(data.cycles, np.exp(intercept) * excess**-slope, sd, data.runout)
        return special.logsumexp(given - limits**2 / 2, axis=0)

    truth = {"intercept": 30.272 + np.log(1000)} | published
    del truth["reference_cycles"]
    errors = standard_errors(by_quadrature, list(truth.values()))
    for (name, value), error in zip(truth.items(), errors, strict=True):
        estimate = fit.parameters[name]
        assert estimate.lower < value < estimate.upper and sharp(estimate.sd, error)
    at_the_top = fit.parameters["reference_cycles"]
    assert at_the_top.lower < published["reference_cycles"] < at_the_top.upper
    assert sharp(at_the_top.sd / at_the_top.median, 0.289 / np.sqrt(25))
    for stress, kilocycles in {270: 6136, 280: 2963, 300: 884, 340: 144, 380: 38}.items():
        life = fit.life(amplitude=stress, probability=0.05)
        assert np.exp(exact.log_lives(stress, 0.05)) == pytest.approx(1000 * kilocycles, rel=0.02)
        assert life.median == pytest.approx(1000 * kilocycles, abs=0.75 * life.sd)
        # The 25 tests at this stress alone, with the straight line's scatter, give this error.
        assert sharp(life.sd / life.median, 0.5225 * np.sqrt((1 + 1.645**2 / 2) / 25))
    assert fit.life(amplitude=150).median == np.inf > fit.curve.median_life(amplitude=150).max()


def test_the_model_file_writes_a_fit_that_reopens(command, tmp_path):
    status, out, _ = command(
        "run", Path(__file__).parents[2] / "models/sn.toml", "--json", "--out", tmp_path
    )
    summary, opened = json.loads(out), bx.open_fit(tmp_path / "fit.nc")
    assert status == 0 and {"slope", "log_life_sd"} <= set(summary["parameters"])
    assert opened.design_life(range=100) == summary["lives"][0]["design_cycles"]


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("100,1e7,1\n90,1e7,1\n", ["--range", "s"], "Every test is a run-out"),
        ("100,1e5,0\n100,2e5,0\n" * 3, ["--range", "s"], "one stress level"),
        ("100,1e5,0\n90,2e5,0\n" * 3, [], "amplitude or a range"),
        ("100,1e5,0\n90,0,0\n" * 3, ["--amplitude", "s"], "row 2"),
    ],
)
def test_bad_input_gets_one_message(command, tmp_path, rows, flags, message):
    (tmp_path / "t.csv").write_text("s,n,out\n" + rows)
    status, _, err = command("sn", tmp_path / "t.csv", "--cycles", "n", "--runout", "out", *flags)
    assert status == 2 and message in err and err.count("\n") == 1


@pytest.mark.parametrize(("law", "warned"), [(stats.gumbel_l, True), (stats.norm, False)])
def test_weibull_lives_are_warned_of(law, warned):
    stress = np.tile([100.0, 200.0], 60)
    cycles = 1e12 / stress**3 * np.exp(law.rvs(0, 0.4, 120, random_state=1))
    fit = fitted(range=stress, cycles=cycles)
    assert ("early-failures" in [item.code for item in fit.warnings]) == warned
