"""Damage and life against closed forms, counted simulations and FLife."""

import json
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import bayes_extremes as bx
from bayes_extremes.fatigue import SNCurve, fatigue_life, miner_damage, oscillation_damage, rainflow
from bayes_extremes.processes import GaussianProcess, QuadraticProcess, Spectrum, count_oscillations

SEA = Spectrum.jonswap(hs=7, tp=11, omega_max=3)
TWO_PEAKS = Spectrum.tabulated([0.5, 1, 1.5, 5, 6, 7], [0, 4, 0, 0, 0.6, 0], unit="Hz")
CODE = {"slope": 3, "cycles": 2e6, "range": 71, "knee_cycles": 5e6, "second_slope": 5}


def line(slope, **more):
    return SNCurve.basquin(slope=slope, cycles=1, range=1, **more)


def rate(*arguments, **options):
    return fatigue_life(*arguments, **options).damage(1).mean


@pytest.fixture(scope="module")
def tests(bundled):
    columns = {"range": "range_MPa", "cycles": "cycles", "runout": "runout"}
    return bx.SNModel(bundled / "simulated_sn.csv", **columns).fit(seed=1)


def test_miners_sum_and_the_random_critical_damage():
    cycles = rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    total = 0.5 * 27 + 1.5 * 64 + 0.5 * 216 + 512 + 0.5 * 729
    assert miner_damage(line(3), cycles, factor=2) == pytest.approx(8 * total)
    assert miner_damage(line(3), rainflow([0, 4, 0]), ultimate=10) == pytest.approx((4 / 0.8) ** 3)
    scatter = {"critical_damage": 0.3, "critical_damage_log_sd": 0.4, "active_share": 0.5}
    life = fatigue_life(
        line(3, log_life_sd=0.3), cycles, duration=f"{total}y", repeats=True, **scatter
    )
    assert life.years().upper == pytest.approx(0.6)
    assert life.design_years(0.05) == pytest.approx(0.6 * np.exp(-0.5 * 1.644854), rel=1e-5)
    assert life.failure_probability("1y").mean == pytest.approx(special.ndtr(-np.log(0.6) / 0.5))


@pytest.mark.parametrize("slope", [1, 3, 16, 40])
def test_the_narrow_band_bound_is_equation_3_13(slope):
    exact = (2 * np.sqrt(2) * SEA.std) ** slope * special.gamma(1 + slope / 2) / SEA.mean_period
    assert rate(line(slope), SEA, method="narrow-band") == pytest.approx(exact, rel=1e-6)
    rates, levels = GaussianProcess(SEA, mean=2.0).upcrossing_rate, np.linspace(-22, 26, 2001)
    assert rate(line(slope), rates, levels=levels) == pytest.approx(exact, rel=2e-3)


def test_a_cut_off_far_in_the_tail_keeps_its_digits():
    curve = line(3, cutoff_cycles=(10 * SEA.std) ** -3.0)
    share = special.gammaincc(2.5, 25 / 2)
    expected = share * rate(line(3), SEA, method="narrow-band")
    assert rate(curve, SEA, method="narrow-band") == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("spectrum", [SEA, TWO_PEAKS], ids=["sea", "two peaks"])
@pytest.mark.parametrize("curve", [line(3), line(5), SNCurve.basquin(**CODE, cutoff_cycles=1e8)])
def test_spectral_methods_follow_rainflow(spectrum, curve):
    span, factor = 20_000 * spectrum.mean_period, 20 / spectrum.std
    cycles = rainflow(spectrum.simulate(span, spectrum.mean_period / 50, seed=1))
    counted = miner_damage(curve, cycles, factor=factor) / span
    for method in ("tovo-benasciutti", "dirlik"):
        assert rate(curve, spectrum, method=method, factor=factor) == pytest.approx(
            counted, rel=0.15
        )
    assert rate(curve, spectrum, method="narrow-band", factor=factor) > 0.97 * counted


def test_spectral_methods_are_those_of_flife():
    # FLife 2.3, get_life(C=2**-5, k=5), on this spectrum at 8,001 frequencies.
    lives = [5.04215e-05, 8.65048e-05, 8.74646e-05]
    found = [
        1 / rate(line(5), TWO_PEAKS, method=m)
        for m in ("narrow-band", "dirlik", "tovo-benasciutti")
    ]
    assert_allclose(found, lives, rtol=1e-3)


def test_equation_3_12_gives_the_rainflow_damage():
    signal = TWO_PEAKS.simulate(200, 0.02, seed=2)
    found = oscillation_damage(
        line(3), partial(count_oscillations, signal), np.linspace(-8, 8, 161)
    )
    assert found == pytest.approx(miner_damage(line(3), rainflow(signal)), rel=0.01)


def test_the_crossing_bound_holds_for_a_quadratic_process():
    moment = SEA.moment(2) / SEA.moment(0)
    process = QuadraticProcess(mean=0.2, beta=[1.0], gamma=[0.2], s12=[[0.0]], s22=[[moment]])
    z = SEA.simulate(200_000, 0.2, seed=3) / SEA.std
    counted = miner_damage(line(3), rainflow(z + 0.2 * z**2)) / 200_000
    assert 1 < rate(line(3), process) / counted < 1.15


def test_a_records_interval_covers_the_long_run_damage():
    truth = miner_damage(line(3), rainflow(SEA.simulate(2e6, 0.5, seed=4))) / 2e6
    rates = [
        fatigue_life(line(3), rainflow(record), duration=10_000).damage(1)
        for record in SEA.simulate(10_000, 0.5, size=200, seed=5)
    ]
    assert 0.87 < np.mean([each.lower < truth < each.upper for each in rates]) < 0.99
    between_records = np.std([each.median for each in rates])
    widths = [each.upper - each.lower for each in rates]
    assert np.mean(widths) == pytest.approx(3.92 * between_records, rel=0.2)


def test_posteriors_of_curve_and_load_both_widen_the_life(tests, bundled):
    table = bx.read_table(bundled / "simulated_sea.csv")
    sea = bx.ProcessModel(table, value="elevation_m", time="time_s").fit(seed=1)
    cycles = rainflow(table["elevation_m"].astype(float))
    both, counted = (
        fatigue_life(tests, sea, factor=20),
        fatigue_life(tests, cycles, factor=20, duration=1800),
    )
    assert both.years().median == pytest.approx(counted.years().median, rel=0.15)
    known = fatigue_life(tests, sea.spectrum(), factor=20).years()
    assert both.years().upper / both.years().lower > known.upper / known.lower
    one = tests.curve.details.take(7)
    assert miner_damage(tests, cycles)[7] == pytest.approx(miner_damage(one, cycles), rel=1e-4)


def test_few_cycles_and_no_damage_are_warned_of():
    cycles = rainflow(SEA.simulate(1800, 0.5, seed=6))
    curves = {"few-cycles": line(16), "no-damage": line(3, cutoff_cycles=1e-9)}
    for code, curve in curves.items():
        life = fatigue_life(curve, cycles, duration=1800)
        assert [item.code for item in life.warnings] == [code]
    assert life.design_years() == life.years().median == np.inf
    assert bx.ReliabilityModel(fatigue=life).assess("50y").failure_probability[0] == 0


@pytest.mark.parametrize(
    ("load", "options", "message"),
    [
        (rainflow([0, 1]), {}, "time in which"),
        (rainflow([0, 1]), {"duration": 1, "method": "dirlik"}, "method has no meaning"),
        (Spectrum.oscillator(0.05), {}, "omega_max"),
        (np.ones(3), {}, "rainflow"),
        (GaussianProcess(SEA).upcrossing_rate, {"levels": np.linspace(-3, 3, 20)}, "wider levels"),
    ],
)
def test_bad_loads_are_refused(load, options, message):
    with pytest.raises(bx.InputError, match=message):
        fatigue_life(line(3), load, **options)


@pytest.mark.parametrize("method", ["rainflow", "dirlik"])
def test_a_model_file_gives_the_probability_of_fatigue(command, bundled, tmp_path, method):
    (tmp_path / "m.toml").write_text(
        f"""model = "reliability"
        life = "20y"
        [fatigue]
        curve = {{ slope = 3, cycles = 2e6, range = 71, log_life_sd = 0.5 }}
        [fatigue.load]
        model_file = '{bundled.parents[1]}/models/process.toml'
        factor = 3
        method = "{method}"
        """
    )
    status, out, _ = command("run", tmp_path / "m.toml", "--json")
    cycles = rainflow(bx.read_table(bundled / "simulated_sea.csv")["elevation_m"].astype(float))
    damage = cycles.count @ (3 * cycles.range / 71) ** 3 / 2e6 * 20 * 365.25 * 48
    index = json.loads(out)["results"][0]["index_estimate"]["median"]
    assert status == 0 and index == pytest.approx(-np.log(damage) / 0.5, abs=0.2)
