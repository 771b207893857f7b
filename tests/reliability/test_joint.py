"""The joint answer against quadrature, closed forms and simulation of whole lives."""

import json
from pathlib import Path

import numpy as np
import pytest
from members import gumbel, gumbel_draws
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import bayes_extremes as bx
from bayes_extremes.fatigue import SNCurve, fatigue_life
from bayes_extremes.processes import Spectrum
from bayes_extremes.reliability import Distribution, ReliabilityModel, VariableLoad

MODELS = Path(__file__).parents[2] / "models"
MEMBER = {"resistance": Distribution("lognormal", 100, 10), "dead_load": 15}
MEMBER |= {"load": Distribution("gumbel", 35, 6), "per": "1y"}
GUMBEL = gumbel(35, 6)


def model(**changes):
    return ReliabilityModel(**MEMBER | changes)


def lognormal(mean, sd, z):
    variance = np.log1p((sd / mean) ** 2)
    return mean * np.exp(np.sqrt(variance) * z - variance / 2)


def test_published_probabilities(command):
    answer = model().assess(["50y", "1y"])
    assert_allclose(answer.failure_probability, [4.1531e-3, 8.5642e-5], rtol=2e-3)
    status, out, _ = command("run", MODELS / "reliability.toml", "--json")
    summary = json.loads(out)
    last = summary["results"][1]
    assert status == 0 and last["failure_probability"] == pytest.approx(3.7459e-2, rel=2e-3)
    assert last["reliability_index"] == pytest.approx(-special.ndtri(3.7459e-2), abs=1e-3)
    assert last["life_years"] == 50 and 0 < summary["numerical_error"] < 0.01


@pytest.mark.parametrize(
    "sds", [(10, 6, 3), (10, 0.1, 0), (0, 6, 3), (0.5, 1, 10), (8, 0, 0), (0, 5, 0)], ids=str
)
@pytest.mark.parametrize("index", [2.0, 6.0])
def test_normal_margins_are_right_down_to_one_in_a_billion(sds, index):
    mean = 50 + index * np.linalg.norm(sds)
    resistance, load, dead = (
        Distribution("normal", m, sd) for m, sd in zip((mean, 35, 15), sds, strict=True)
    )
    answer = model(resistance=resistance, load=load, dead_load=dead).assess("1y")
    assert answer.failure_probability[0] == pytest.approx(special.ndtr(-index), rel=0.01)


@pytest.mark.parametrize("sds", [(20, 0.1), (1, 0.15), (0, 0.1)])
def test_model_uncertainty_multiplies_the_resistance(sds):
    sd = np.sqrt(np.log1p((sds[0] / 200) ** 2) + np.log1p(sds[1] ** 2))

    def failing(z):
        return stats.norm.pdf(z) * -np.expm1(
            50 * GUMBEL.logcdf(200 * np.exp(sd * z - sd**2 / 2) - 15)
        )

    given = {
        "resistance": Distribution("lognormal", 200, sds[0]),
        "model_uncertainty": Distribution("lognormal", 1, sds[1]),
    }
    expected = integrate.quad(failing, -10, 4, epsabs=0, points=[-5, -3])[0]
    assert model(**given).assess("50y").failure_probability[0] == pytest.approx(expected, rel=0.01)


@pytest.fixture(scope="module")
def lives():
    """Strength, dead load and the quarters stood, of 300,000 simulated members that degrade."""
    rng, count = np.random.default_rng(1), 300_000
    strength = lognormal(100, 10, rng.normal(size=count)) * lognormal(
        1, 0.08, rng.normal(size=count)
    )
    dead, stood = rng.normal(15, 3, count), np.zeros(count, dtype=np.int16)
    for quarter in range(4 * 50):
        load = gumbel_draws(GUMBEL, count, rng) - GUMBEL.args[1] * np.log(4)
        stood += (stood == quarter) & (strength * (1 - 0.006 * (quarter + 0.5) / 4) > dead + load)
    return strength, dead, stood


@pytest.mark.parametrize(("survived", "proof"), [(0, None), (20, None), (20, 55)])
def test_whole_simulated_lives_agree_under_degradation_and_updating(lives, survived, proof):
    strength, dead, stood = lives
    standing = stood >= 4 * survived
    standing &= proof is None or strength * (1 - 0.006 * survived) > dead + proof
    expected, before = np.mean(stood[standing] < 4 * (survived + 30)), standing.sum()
    found = model(
        dead_load=Distribution("normal", 15, 3),
        model_uncertainty=Distribution("lognormal", 1, 0.08),
        loss_per_year=0.006,
        survived=f"{survived}y" if survived else None,
        proof_load=proof,
    ).assess("30y")
    assert found.failure_probability[0] == pytest.approx(
        expected, abs=3.5 * np.sqrt(expected / before)
    )


def test_target_life_resistance_and_hazard_are_consistent():
    answer = model(loss_per_year=0.004).assess("50y", target_index=3.0)
    table = [("25y", 0.9)]
    at_life = model(remaining_strength=table).assess(f"{answer.life_at_target}y")
    stronger = Distribution("lognormal", *np.multiply([100, 10], answer.resistance_factor))
    enough = model(resistance=stronger, remaining_strength=lambda age: 1 - 0.004 * age).assess(
        "50y"
    )
    assert_allclose([at_life.reliability_index[0], enough.reliability_index[0]], 3.0, atol=0.003)
    next_year = model(loss_per_year=0.004, survived="49.5y").assess("1y").failure_probability[0]
    assert answer.summary()["results"][0]["hazard_per_year"] == pytest.approx(next_year, rel=0.03)


@pytest.fixture(scope="module")
def panel(beams):
    return beams.predict(width=24, length=72, loading="third-point")


def paired_probabilities(panel, surge):
    """The probability of failure under each draw of the surges and a random one of the strength."""
    edges, life = np.arange(190, 900, 20.0), surge.maximum("50y").per_draw
    below = np.exp([life.log_cdf((level - 150) / 150) for level in edges[1:-1]])
    strengths, rng = panel.details.strengths, np.random.default_rng(1)
    strengths = strengths.take(np.sort(rng.choice(strengths.size, 300, replace=False)))
    broken = np.exp([strengths.log_tail(level + 10) for level in edges[:-1]])
    partners = rng.integers(300, size=life.size)
    return (np.diff(below, axis=0, prepend=0, append=1) * broken[:, partners]).sum(axis=0)


def test_fitted_inputs_agree_with_their_predictive_draws(panel, surge):
    answer = ReliabilityModel(resistance=panel, load=surge, factor=150, dead_load=150).assess("50y")
    loads = 150 + 150 * surge.maximum("50y").sample(400_000, seed=2)
    levels = np.arange(220, 720, 20.0)  # sampling the strength too would add 1.3 % of noise
    expected = np.exp(np.interp(loads, levels, np.log(panel.cdf(levels)))).mean()
    assert answer.failure_probability[0] == pytest.approx(expected, rel=0.03)
    estimate = answer.estimates[0]
    assert estimate.lower < answer.failure_probability[0] < estimate.upper
    ends = np.quantile(paired_probabilities(panel, surge), [0.025, 0.975])
    assert_allclose(special.ndtri([estimate.lower, estimate.upper]), special.ndtri(ends), atol=0.2)
    assert next(iter(answer.importance)) == "load"
    assert any(item.message.startswith("Load: ") for item in answer.warnings)
    fixed = ReliabilityModel(resistance=panel, load=100, per="1y").assess("1y")
    assert fixed.failure_probability[0] == pytest.approx(panel.cdf(100), rel=0.05)
    own = ReliabilityModel(resistance=panel, load=350, per="1y").assess("1y").estimates[0]
    assert own.median == pytest.approx(panel.failure_probability(350).median, rel=0.05)


def test_a_factor_of_one_between_two_units_is_warned_of(panel, surge):
    for factor in (1, 150):
        model = ReliabilityModel(resistance=panel, load=surge, factor=factor)
        messages = " ".join(warning.message for warning in model.data.input_warnings(1.0))
        assert ("in m and the strength in psi" in messages) == (factor == 1)


def test_an_answer_from_a_few_draws_is_warned_of(surge):
    answer = ReliabilityModel(
        resistance=Distribution("lognormal", 12, 0.3), load=surge, factor=1
    ).assess("1y")
    assert "few-draws" in [item.code for item in answer.warnings]


def test_a_trend_and_a_process_act_as_their_own_maxima_do(bundled):
    years = np.arange(80)
    rising = bx.LoadModel(
        GUMBEL.rvs(80, random_state=1) + 0.2 * years, per_year=1, trend="location"
    )
    sea = bx.ProcessModel(bundled / "simulated_sea.csv", value="elevation_m", time="time_s")
    for fit, level in [(rising.fit(seed=1), 90.0), (sea.fit(seed=1), 11.0)]:
        answer = ReliabilityModel(resistance=2 * level, load=fit, factor=2).assess("30y")
        assert answer.failure_probability[0] == pytest.approx(
            fit.maximum("30y").exceedance_probability(level).mean, rel=0.06
        )
        loads = [VariableLoad(fit, factor=2), VariableLoad(5, per="10y")]
        beside = ReliabilityModel(resistance=2 * level + 5, load=loads).assess("30y")
        assert_allclose(beside.failure_probability, answer.failure_probability, rtol=0.02)


def test_fatigue_is_a_second_way_to_fail():
    curve = SNCurve.basquin(slope=3, cycles=2e6, range=71, log_life_sd=0.5)
    life = fatigue_life(curve, Spectrum.oscillator(0.05, std=2.8), method="narrow-band")
    rate = (2 * np.sqrt(2) * 2.8) ** 3 * special.gamma(2.5) / (2 * np.pi * 2e6 * 71**3)
    alone = special.ndtr(np.log(rate * 50 * 365.25 * 86400) / 0.5)
    assert ReliabilityModel(fatigue=life).assess("50y").failure_probability[0] == pytest.approx(
        alone, rel=0.01
    )
    assert ReliabilityModel(fatigue=life).facts()["fatigue"] == "the only way to fail"
    both = model(fatigue=life).assess("50y").failure_probability[0]
    assert both == pytest.approx(1 - (1 - alone) * (1 - 4.1531e-3), rel=0.01)


def test_raw_files_lead_to_an_index_and_a_report(command, tmp_path):
    status, out, _ = command("run", MODELS / "assessment.toml", "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert status == 0 and "Where the uncertainty comes from" in out
    assert (
        summary["results"][0]["reliability_index"] > summary["results"][1]["reliability_index"] > 1
    )
    assert summary["numerical_error"] < 0.01 and (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("loss_per_year =", "los_per_year =", "Did you mean 'loss_per_year'"),
        ('["1y", "50y"]', "[1, 50]", "no unit"),
        ('per = "1y"', "", "per ="),
        ('"lognormal"   #', '"lognormel"   #', "Did you mean 'lognormal'"),
        (
            'distribution = "gumbel"\nmean = 35\nsd = 6\nper = "1y"',
            'fit = "f.nc"',
            "needs a loads or network or process fit",
        ),
        ("sd = 10", 'sd = 10\nfit = "f.nc"', "cannot go with a fit"),
        ("dead_load = 15", "dead_load = 15\nproof_load = 900", "could not have survived"),
    ],
)
def test_bad_model_files_get_one_message(command, request, tmp_path, old, new, message):
    if "f.nc" in new:
        request.getfixturevalue("beams").save(tmp_path / "f.nc")
    (tmp_path / "m.toml").write_text((MODELS / "reliability.toml").read_text().replace(old, new, 1))
    status, _, err = command("run", tmp_path / "m.toml")
    assert status == 2 and message in err and err.count("\n") == 1
