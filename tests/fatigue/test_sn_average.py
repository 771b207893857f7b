"""The average over S-N forms, what is built on it, and tests that once misled it.

The files in ``data/fatigue`` are simulated.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from recovery import standard_errors
from scipy import special, stats

import bayes_extremes as bx
from bayes_extremes import report
from bayes_extremes.fatigue import fatigue_life, miner_damage, rainflow
from bayes_extremes.fatigue._form_lives import FormLives
from bayes_extremes.inference.internal import SECONDS_PER_YEAR

CASES = Path(__file__).parents[1] / "data" / "fatigue"
COLUMNS = {"range": "1", "cycles": "2"}
LEVELS = np.repeat([100.0, 130.0, 170.0, 220.0], 40)
SHARES = np.tile((np.arange(40) + 0.5) / 40, 4)


def fitted(*table, **options):
    return bx.SNModel(*table, **options).fit(seed=1, progress=False)


def codes(result):
    return [warning.code for warning in result.warnings]


def weight(fit, word):
    return sum(form.weight for form in fit.forms if word in form.name)


def covers(life, truth, *, log_error):
    """Whether the interval holds the truth, and is under 1.5 times as wide as theory has it."""
    return life.lower < truth < life.upper < life.lower * np.exp(1.5 * 3.92 * log_error)


def one_cycle_a_year(curve, stress):
    """A life whose years are cycles."""
    return fatigue_life(curve, rainflow([0, stress, 0]), duration=SECONDS_PER_YEAR, repeats=True)


@pytest.fixture(scope="module")
def widening():
    return fitted(CASES / "sn_scatter.csv", **COLUMNS)


@pytest.fixture(scope="module")
def weibull():
    """Lives of shape 2 and scale 1e6 at a range of 100, on a slope of 4."""
    return fitted(
        range=LEVELS, cycles=1e6 * (LEVELS / 100) ** -4 * stats.weibull_min(2).ppf(SHARES)
    )


@pytest.fixture(scope="module")
def limited():
    return fitted(CASES / "sn_limit.csv", **COLUMNS, runout="runout")


def test_each_forms_likelihood_is_the_density_of_its_quantiles(limited):
    for form in limited.forms:
        data = form.data
        lives = FormLives.of(data, form.draws).take(np.arange(3)[:, None])
        y = np.log(data.cycles)
        above, below = (lives.share_broken(data.stress, y + step) for step in (1e-5, -1e-5))
        expected = np.where(data.runout, 1 - above, (above - below) / 2e-5 / data.cycles)
        assert_allclose(np.exp(lives.log_likelihoods()), expected, rtol=1e-3, atol=1e-14)
        for stress in (150.0, 210.0, 300.0):
            assert_allclose(lives.share_broken(stress, lives.log_lives(stress, 0.01)), 0.01)


def test_the_lines_marginal_likelihood_matches_quadrature(widening):
    data, priors, line = widening.model.data, widening.model.priors, widening.forms[0]
    logs = [np.log(widening.draws(name)) for name in priors]
    axes = [each.mean() + each.std() * np.linspace(-6, 6, 25) for each in logs]
    values = sd, slope, cycles = [np.exp(grid) for grid in np.meshgrid(*axes)]
    total = sum(
        p.to_scipy().logpdf(x) + np.log(x) for p, x in zip(priors.values(), values, strict=True)
    )
    for stress, life in zip(data.stress / data.reference_stress, data.cycles, strict=True):
        total += stats.lognorm.logpdf(life, sd, scale=cycles * stress**-slope)
    expected = special.logsumexp(total) + sum(np.log(axis[1] - axis[0]) for axis in axes)
    assert line.log_evidence == pytest.approx(expected, abs=0.1)


def test_scatter_that_grows_is_fitted_and_a_line_is_warned_of(widening):
    life = widening.life(range=110, probability=0.05)
    lowest = pd.read_csv(CASES / "sn_scatter.csv").query("range_MPa == 110")["cycles"]
    # The tests at this stress alone would give their 5 % life with this error.
    error = np.log(lowest).std() * np.sqrt((1 + 1.645**2 / 2) / lowest.size)
    assert covers(life, 452_000, log_error=error)
    assert life.median == pytest.approx(452_000, rel=0.15)
    assert weight(widening, "growing scatter") > 0.9 and not widening.warnings
    line = fitted(CASES / "sn_scatter.csv", **COLUMNS, curve="basquin")
    assert len(line.forms) == 1 and codes(line) == ["poor-fit"]


def test_weibull_lives_stay_weibull_in_life_and_reliability(weibull):
    assert weight(weibull, "Weibull") > 0.99
    true = stats.weibull_min(2, scale=1e6 * 1.5**-4)
    life = one_cycle_a_year(weibull, 150)
    shares, residuals = np.array([0.001, 0.05, 0.5]), stats.gumbel_l(0, 0.5).ppf(SHARES)
    errors = standard_errors(
        lambda level, tilt, scale: stats.gumbel_l.logpdf(
            residuals, level + tilt * np.log(LEVELS / 150), scale
        ),
        [0.0, 0.0, 0.5],
        lambda level, _, scale: stats.gumbel_l.ppf(shares, level, scale),
    )
    for share, error in zip(shares, errors, strict=True):
        assert covers(life.years(share), true.ppf(share), log_error=error)
    answer = bx.ReliabilityModel(fatigue=life).assess(f"{true.ppf(0.01)}y")
    assert answer.failure_probability[0] == pytest.approx(0.01, rel=0.2)


@pytest.mark.parametrize("stress", [60, 110, 150, 200, 260])
def test_damage_at_one_amplitude_gives_the_fits_own_lives(widening, stress):
    life = one_cycle_a_year(widening, stress)
    for share in (0.05, 0.5):
        own = widening.life(range=stress, probability=share)
        assert life.years(share).median == pytest.approx(own.median, rel=0.01)
    assert life.design_years() == pytest.approx(widening.design_life(range=stress), rel=0.01)
    cycles = widening.life(range=stress).median
    assert widening.strength(cycles).median == pytest.approx(stress, rel=0.002)
    assert np.median(widening.curve.median_range(cycles)) == pytest.approx(stress, rel=0.002)


def test_below_the_tests_a_curve_that_levels_off_still_takes_damage(limited):
    assert weight(limited, "levelling") > 0.5
    small, half, top, above = (
        miner_damage(limited, rainflow([0, x, 0])) for x in (160, 80, 230, 460)
    )
    assert (half > 0).all()
    assert_allclose(small / half, above / top, rtol=1e-6)
    assert "goes straight on" in str(limited.answer(range=150))


def test_a_prior_on_the_slope_keeps_the_forms_straight():
    fit = fitted(CASES / "sn_scatter.csv", **COLUMNS, priors={"slope": 5})
    assert weight(fit, "straight") == pytest.approx(1) and (fit.curve.slope == 5).all()


def test_a_saved_average_gives_the_same_answers_with_each_forms_own(widening, tmp_path):
    widening.save(tmp_path / "fit.nc")
    both = (widening, bx.open_fit(tmp_path / "fit.nc"))
    first, again = (fit.answer(range=110, cycles=1e6).summary() for fit in both)
    assert first == again and sum(form["weight"] for form in first["forms"]) == pytest.approx(1)
    line = first["forms"][0]
    assert line["name"] == first["parameters_form"] == "straight, lognormal"
    assert line["lives"][0]["median"] == pytest.approx(788_000, rel=0.05)


def test_a_curve_carries_its_mean_stress_correction():
    table = pd.read_csv(CASES / "sn_scatter.csv").assign(mean=250.0)
    fit = fitted(table, **COLUMNS, mean="mean", ultimate=500)
    damage = miner_damage(fit.curve, rainflow([180, 320, 180]))
    assert 1 / np.median(damage) == pytest.approx(595_000, rel=0.1)  # the tests' median at 140


@pytest.mark.shared
def test_the_average_is_near_the_published_random_limit(shared_data):
    fit = fitted(shared_data / "sn_laminate_panel.csv", **COLUMNS, runout="runout")
    lives = [fit.life(range=x, probability=0.05).median for x in (270, 280, 300, 340, 380)]
    assert_allclose(lives, [6136e3, 2963e3, 884e3, 144e3, 38e3], rtol=0.12)
    assert not fit.warnings


@pytest.mark.shared
@pytest.mark.parametrize(("name", "runout"), [("laminate_panel", "runout"), ("concrete", None)])
def test_a_line_through_measured_tests_that_bend_is_warned_of(shared_data, name, runout):
    fit = fitted(shared_data / f"sn_{name}.csv", **COLUMNS, runout=runout, curve="basquin")
    assert "poor-fit" in codes(fit)


def test_run_outs_that_are_not_marked_are_warned_of():
    (warning,) = [
        warning.message
        for warning in fitted(CASES / "sn_flags.csv", **COLUMNS).warnings
        if warning.code == "runout-flags"
    ]
    assert "9 tests ended at exactly 2,000,000" in warning and "'runout' was not used" in warning


def test_run_outs_marked_the_wrong_way_round_are_refused():
    table = pd.read_csv(CASES / "sn_flags.csv")
    for column in ("failure_flag", table["failure_flag"].to_numpy()):
        with pytest.raises(bx.InputError, match="wrong way round"):
            bx.SNModel(table, **COLUMNS, runout=column)
    table.loc[1, "cycles"] = 5e6  # one run-out went on for longer
    assert "runout-flags" in codes(fitted(table, **COLUMNS, runout=table["runout"] == 0))


@pytest.mark.parametrize("curve", [None, "two-slope", "limit", "random-limit"])
def test_no_default_prior_follows_a_run_out_far_below_the_rest(curve):
    table = pd.read_csv(CASES / "sn_limit_low_runout.csv")
    tables = (table, table[table["amplitude_MPa"] > 20])
    models = [bx.SNModel(each, **COLUMNS, runout="runout", curve=curve) for each in tables]
    assert models[0].priors == models[1].priors
    assert models[0].data.tested_range == models[1].data.tested_range == (190, 225)


def test_the_axes_follow_the_tests():
    fit = fitted(CASES / "sn_limit.csv", **COLUMNS, runout="runout", curve="limit")
    low, high = report.plot_sn_curve(fit).get_ylim()
    assert 170 < low < 190 and 225 < high < 250


def test_a_multiplier_in_the_header_is_heeded_and_logarithms_are_refused(command):
    columns = ["--range", "range_MPa", "--cycles", 2, "--runout", "runout", "--seed", 1, "--json"]
    _, out, _ = command("sn", CASES / "sn_thousands.csv", *columns, "--at-stress", 200)
    assert json.loads(out)["lives"][0]["median"]["median"] == pytest.approx(183_000, rel=0.05)
    with pytest.raises(bx.InputError, match="logarithms"):
        bx.SNModel({"S": [100, 200], "log N": [6.1, 5.2]}, **COLUMNS)


@pytest.mark.parametrize(
    ("curve", "scatter", "name"),
    [
        ("curved-widening", "weibull", "curved with growing scatter, Weibull"),
        ("levelling", "lognormal", "levelling off with scatter in strength, lognormal"),
    ],
)
def test_a_form_fitted_alone_by_its_graph_is_the_averages_form(
    limited, curve, scatter, name, tmp_path
):
    alone = fitted(CASES / "sn_limit.csv", **COLUMNS, runout="runout", curve=curve, scatter=scatter)
    (form,) = [form for form in limited.forms if form.name == name]
    for parameter, draws in form.draws.items():
        chains = np.log(alone.draws(parameter))
        assert np.log(draws).mean() == pytest.approx(chains.mean(), abs=0.35 * chains.std())
    alone.save(tmp_path / "fit.nc")
    stress = limited.model.data.reference_stress
    assert bx.open_fit(tmp_path / "fit.nc").life(range=stress) == alone.life(range=stress)
    years = one_cycle_a_year(alone, stress).years(0.05).median
    assert years == pytest.approx(alone.life(range=stress, probability=0.05).median, rel=0.01)


def test_a_graph_draws_weibull_lives():
    import pymc as pm

    priors = {"slope": 4, "reference_cycles": 1e6, "log_life_sd": np.pi / np.sqrt(6) / 2}
    lives = 1e6 * (LEVELS / 100) ** -4 * stats.weibull_min(2).ppf(SHARES)
    model = bx.SNModel(
        range=LEVELS, cycles=lives, curve="basquin", scatter="weibull", priors=priors
    )
    drawn = pm.draw(model.pymc["cycles"], 20, random_seed=1)
    ratios = drawn / (1e6 * (LEVELS / model.data.reference_stress) ** -4)
    assert stats.kstest(ratios.ravel(), "weibull_min", (2, 0, np.log(2) ** -0.5)).pvalue > 0.001


@pytest.mark.parametrize("curve", [None, "limit"])
def test_weibull_scatter_needs_a_curve_that_has_it(curve):
    with pytest.raises(bx.InputError, match="needs --curve, as one of basquin"):
        bx.SNModel(CASES / "sn_limit.csv", **COLUMNS, curve=curve, scatter="weibull")
