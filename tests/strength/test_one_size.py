"""A few specimens of one size, against the codes' tables and closed forms. All are simulated."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import bayes_extremes as bx
from bayes_extremes.report._comparison import Comparison, Outcome
from bayes_extremes.strength.internal import Member, StrengthPosterior, code_values

CORES = [34.1, 38.6, 36.2, 31.9, 40.3, 35.5]
QUIET = {"seed": 1, "progress": False}


@pytest.fixture
def cores(command, tmp_path):
    """Run the command on the first few cores."""

    def run(count, *flags):
        (tmp_path / "cores.csv").write_text("\n".join(map(str, ["fc_MPa", *CORES[:count]])))
        return command("strength", tmp_path / "cores.csv", "--strength=fc_MPa", "--seed=1", *flags)

    return run


def by_code(code, count, **options):
    model = bx.StrengthModel(strength=np.linspace(30, 40, count), **options)
    return code_values(model.data, code)


def test_the_factors_are_those_of_the_codes_tables():
    for count, k in {3: 3.37, 5: 2.33, 10: 1.92, 30: 1.73}.items():
        assert by_code("en1990", count).k_characteristic == pytest.approx(k, abs=0.006)
    for count, k in {1: 2.31, 3: 1.89, 10: 1.72}.items():  # the table takes 1.64 for 1.645
        assert by_code("en1990", count, cov=0.1).k_characteristic == pytest.approx(k, abs=0.02)
    for count, k in {5: 7.85, 10: 4.51, 30: 3.44}.items():
        assert by_code("en1990", count).k_design == pytest.approx(k, abs=0.015)
    for count, k in {3: 3.15, 5: 2.46, 10: 2.10, 30: 1.87}.items():
        assert by_code("en14358", count).k_characteristic == pytest.approx(k, abs=0.006)


def test_en14358_takes_a_log_sd_of_at_least_five_per_cent():
    model = bx.StrengthModel(strength=[39.9, 40.0, 40.1])
    expected = 40 * np.exp(-3.15 * 0.05)
    assert code_values(model.data, "en14358").characteristic == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("count", "marginal", "expected"),
    [(3, "normal", 28.7), (3, "lognormal", 29.4), (6, "normal", 29.5), (6, "lognormal", 30.0)],
)
def test_our_predictive_quantile_is_the_eurocodes_value(cores, count, marginal, expected):
    status, out, _ = cores(count, "--code", "en1990", "--marginal", marginal, "--json")
    summary = json.loads(out)
    (prediction,) = summary["predictions"]
    assert status == 0 and prediction["length"] is None
    assert summary["code"]["characteristic"] == pytest.approx(expected, abs=0.05)
    assert prediction["strength"]["quantiles"]["0.05"] == pytest.approx(expected, rel=0.02)
    assert ("code-range" in out) == (count == 3)


def test_the_number_to_design_with_comes_first(cores, command, tmp_path):
    status, out, _ = cores(3, "--out", tmp_path)
    assert status == 0 and out.index("Design with") < out.index("Estimated") < out.index("Weibull")
    assert "Characteristic" not in out and "Size effect" not in (
        tmp_path / "report.html"
    ).read_text(encoding="utf-8")
    _, out, _ = command("predict", tmp_path / "fit.nc", "--code", "en1990")
    assert "characteristic strength is 29.4 MPa" in out.splitlines()[1]
    assert out.index("By the code") < out.index("Predictive 5 %")
    assert "Design with" not in out


def test_a_batch_table_does_not_call_the_estimate_characteristic(cores):
    summary = json.loads(cores(3, "--json")[1])
    comparison = Comparison("cores.toml", [Outcome("slab", summary)])
    shown = ["predictive 5 % strength, as tested (MPa)", "estimated 5 % fractile, as tested (MPa)"]
    assert list(comparison.table(most=2).columns[1:3]) == shown
    assert "characteristic strength, as tested" in comparison.csv()


def test_a_made_up_length_leaves_the_codes_value(cores):
    summary = json.loads(cores(6, "--length", 300, "--code", "en1990", "--json")[1])
    assert summary["code"]["characteristic"] == pytest.approx(30.0, abs=0.05)


def test_basis_values_are_the_classical_tolerance_limits():
    x = np.random.default_rng(0).normal(100, 5, 10)
    fit = bx.StrengthModel(strength=x, marginal="normal").fit(**QUIET, draws=4000)
    answer = fit.answer(fractile=0.05, confidence=0.75, basis="A,B")
    bounds = [row["lower_bound"] for row in answer.summary()["predictions"][0]["fractiles"]]
    factors = (x.mean() - np.array(bounds)) / x.std(ddof=1)
    assert factors == pytest.approx([2.104, 3.981, 2.355], rel=0.03)  # Owen's tables, n = 10
    assert "A basis, 1 %" in str(answer)


def test_one_specimen_with_a_known_scatter():
    fit = bx.StrengthModel(strength=[40], cov=0.1, marginal="lognormal").fit(**QUIET)
    expected = 40 * np.exp(-1.645 * np.sqrt(2 * np.log(1.01)))
    assert fit.predict().quantile(0.05) == pytest.approx(expected, rel=0.01)
    assert fit.answer(code="en1990").summary()["code"]["characteristic"] == pytest.approx(
        expected, rel=1e-4
    )


@pytest.mark.parametrize("count", [1, 6])
def test_a_grade_gives_the_jcss_conjugate_update(count):
    y = np.log(CORES[:count])
    n, freedom = 3 + count, 10 + count
    mean = (3 * 3.65 + y.sum()) / n
    squares = 10 * 0.12**2 + 3 * 3.65**2 + (y**2).sum() - n * mean**2
    exact = stats.t(freedom, mean, np.sqrt(squares / freedom * (1 + 1 / n)))
    fit = bx.StrengthModel(strength=CORES[:count], grade="c25").fit(**QUIET)
    shares = [0.01, 0.05, 0.5]
    assert fit.predict().quantile(shares) == pytest.approx(np.exp(exact.ppf(shares)), rel=0.01)
    assert [warning.code for warning in fit.warnings] == ["few-specimens"]


def test_tests_that_contradict_the_grade_are_warned_of():
    with pytest.warns(bx.AnalysisWarning, match="far from the 54 MPa expected of C45"):
        bx.StrengthModel(strength=CORES, grade="C45").fit(**QUIET)


def test_an_earlier_fit_is_the_prior_for_a_new_batch(beams, command, tmp_path):
    member = {"width": 6, "length": 18, "loading": "third-point"}
    before = beams.predict(**member)
    weak = before.quantile(0.1)
    beams.save(tmp_path / "earlier.nc")
    (tmp_path / "new.csv").write_text(f"rupture_psi\n{weak}\n{weak}\n")
    flags = ["--strength=rupture_psi", "--width=6", "--length=18", "--loading=third-point"]
    flags += ["--earlier", tmp_path / "earlier.nc", "--marginal=normal", "--seed=1", "--json"]
    flags += ["--predict", "width=6,length=18,loading=third-point"]
    (after,) = json.loads(command("strength", tmp_path / "new.csv", *flags)[1])["predictions"]
    # Bayes's rule by hand: the earlier draws, each with a new batch, weighted by the new tests.
    prior = StrengthPosterior.of(beams).of_member(Member(**member))
    shifts = prior.batch_sd * np.random.default_rng(0).standard_normal(prior.mu.size)
    batches = replace(prior, mu=prior.mu + shifts, batch_sd=0 * shifts)
    density = np.exp(batches.log_tail(weak + 0.5)) - np.exp(batches.log_tail(weak - 0.5))
    expected = np.average(batches.means(), weights=density**2)
    assert after["batch"] == "new" and expected < before.mean() - 50
    assert after["strength"]["mean"] == pytest.approx(expected, abs=5)  # four Monte Carlo errors
    with pytest.raises(bx.InputError, match="was given length and width"):
        bx.StrengthModel(strength=[600], earlier=beams)
    with pytest.raises(bx.InputError, match="Convert them"):
        bx.StrengthModel(strength=[4.1], **member, earlier=beams)


@pytest.mark.parametrize(
    ("count", "flags", "message"),
    [
        (2, [], "give a known cov"),
        (3, ["--length", 300], "leave out the length"),
        (3, ["--width", 150], "needs a length"),
        (3, ["--predict", "length=300"], "without a size"),
        (3, ["--cov", 10], "Write 10 % as 0.1"),
        (3, ["--cov", 0.1, "--grade", "C25"], "Keep one"),
        (6, ["--cov", 0.1, "--length", 300], "one size"),
        (3, ["--grade", "C30"], "Unknown grade"),
        (3, ["--grade", "C25", "--law", "weibull"], "lognormal"),
        (1, ["--grade", "C25", "--code", "en1990"], "at least three"),
        (6, ["--length", "fc_MPa", "--code", "en1990"], "one size and loading"),
        (3, ["--fractile", 5], "Write 5 % as 0.05"),
        (3, ["--basis", "S"], "Unknown basis"),
        (3, ["--earlier", "absent.nc"], "no file"),
    ],
)
def test_bad_input_gets_one_message(cores, count, flags, message):
    status, out, err = cores(count, *flags)
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err
