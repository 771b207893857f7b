"""Code curves, mean stress, units and the life command, against sums worked by hand."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import bayes_extremes as bx
from bayes_extremes.fatigue import (
    Cycles,
    SNCurve,
    assess_life,
    fatigue_life,
    miner_damage,
    oscillation_damage,
    rainflow,
)
from bayes_extremes.processes import GaussianProcess, Spectrum, count_oscillations

CASES = Path(__file__).parents[1] / "data" / "fatigue"
YEAR = 365.25 * 86400
LINE = SNCurve.basquin(slope=3, cycles=2e6, range=100, unit="MPa")
SAW = np.tile([0.0, 50, 100, 50], 50)[:197]  # 49 cycles of range 100 about a mean of 50


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.fixture
def life(command, tmp_path):
    """The command's summary for a table, or its message."""

    def run(table, flags):
        pd.DataFrame(table).to_csv(tmp_path / "load.csv", index=False)
        status, out, error = command("life", tmp_path / "load.csv", *flags.split(), "--json")
        return error if status else json.loads(out)

    return run


@pytest.fixture(scope="module")
def corrected(tmp_path_factory):
    """The saved fit of tests at a mean of 200 MPa, moved to zero mean."""
    columns = {"range": "range_MPa", "cycles": "cycles", "mean": "mean_MPa"}
    path = tmp_path_factory.mktemp("curve") / "fit.nc"
    bx.SNModel(CASES / "sn_mean.csv", **columns, ultimate=500).fit(seed=1).save(path)
    return path


def test_the_code_curves_have_their_published_values():
    category = SNCurve.named("en1993:71")
    ranges = [category.median_range(cycles) for cycles in (2e6, 5e6, 1e8)]
    assert ranges == pytest.approx([71, 0.737 * 71, 0.549 * 0.737 * 71], rel=1e-3)
    assert category.median_life(range=28) == np.inf
    assert SNCurve.named("en1993:80:shear").median_range(1e8) == pytest.approx(0.457 * 80, rel=1e-3)
    for name, first, second in [("D", 12.164, 15.606), ("f", 11.855, 15.091)]:
        lives = SNCurve.named(f"dnv:{name}").median_life(range=[100, 10])
        assert np.log10(lives) == pytest.approx([first - 6, second - 5])


def test_each_dnv_curve_has_its_knee_and_its_tabulated_limit():
    limits = {"B1": 106.97, "B2": 93.59, "C": 73.10, "C1": 65.50, "C2": 58.48, "D": 52.63}
    limits |= {"E": 46.78, "F": 41.52, "F1": 36.84, "F3": 32.75, "G": 29.24, "W1": 26.32}
    for name, limit in (limits | {"W2": 23.39, "W3": 21.05}).items():
        for environment, knee in [("air", 1e7), ("seawater", 1e6)]:
            curve = SNCurve.named(f"dnv:{name}:{environment}")
            assert curve.median_range(1e7) == pytest.approx(limit, rel=1e-3)
            assert curve.median_life(range=curve.knee_range) == pytest.approx(knee, rel=0.015)


def test_two_slopes_can_be_given_by_the_intercept():
    knee = {"slope": 3, "second_slope": 5, "knee_cycles": 1e7}
    for point in ({"log_a": 12.164}, {"cycles": 10**12.164, "range": 1}):
        lives = SNCurve.basquin(**knee, **point).median_life(range=[100, 10])
        assert np.log10(lives) == pytest.approx([6.164, 10.606], abs=1e-3)
    with pytest.raises(bx.InputError, match="above its knee"):
        SNCurve.basquin(**knee, cycles=1e8, range=33)


@pytest.mark.parametrize(
    ("options", "equivalent"),
    [
        ({"ultimate": 500}, 100 / 0.9),
        ({"ultimate": 500, "mean_stress": 200}, 200),
        ({"ultimate": 500, "factor": -1}, 100),
        ({"correction": "swt"}, 2 * (100 * 50) ** 0.5),
        ({"walker_exponent": 0.7}, 2 * 100**0.3 * 50**0.7),
        ({"correction": "swt", "factor": -1}, 0),
    ],
)
def test_each_correction_for_mean_stress(options, equivalent):
    expected = 49 * (equivalent / 100) ** 3 / 2e6
    assert miner_damage(LINE, rainflow(SAW), **options) == pytest.approx(expected)


def test_a_corrected_curve_corrects_every_load(corrected):
    fit, cycles = bx.open_fit(corrected), rainflow([150, 250, 150])
    tested = pd.read_csv(CASES / "sn_mean.csv").query("range_MPa == 100").cycles.median()
    for curve in (fit, fit.curve):
        assert 1 / np.median(miner_damage(curve, cycles)) == pytest.approx(tested, rel=0.25)
    through = oscillation_damage(
        fit, lambda *ends: count_oscillations([150, 250, 150], *ends), np.arange(145.5, 255)
    )
    assert 1 / np.median(through) == pytest.approx(tested, rel=0.25)
    spectrum = Spectrum.jonswap(hs=100, tp=5, omega_max=5)
    stated = fatigue_life(fit, spectrum, mean_stress=200)
    assert stated.years() == fatigue_life(fit, GaussianProcess(spectrum, 200)).years()
    assert "mean-stress" in codes(fatigue_life(fit, spectrum))
    assert "mean-stress" not in codes(stated)
    with pytest.raises(bx.InputError, match="moved to zero mean by Goodman"):
        miner_damage(fit, cycles, correction="swt")


def test_a_model_file_hands_the_correction_on(command):
    """The record repeats the lowest tests' cycle, so least squares give the chance to outlast it.

    That is 0.0002. The averaged curve's priors and its other forms allow a few times as much.
    """
    tests = pd.read_csv(CASES / "sn_mean.csv")
    x, y = np.log(tests.range_MPa / 100), np.log(tests.cycles)
    line = stats.linregress(x, y)
    spread = np.hypot(np.std(y - line.slope * x, ddof=2), line.intercept_stderr)
    outlasts = stats.t(len(tests) - 2, line.intercept, spread).sf(np.log(30 * 86400))
    status, out, _ = command("run", CASES / "mean_life.toml", "--json")
    assert status == 0 and 1 - outlasts == pytest.approx(0.9998, abs=5e-5)
    assert 0.5 < (1 - json.loads(out)["results"][0]["failure_probability"]) / outlasts < 4


def test_histograms_and_several_records_add_up(corrected):
    bins = Cycles.from_histogram(amplitude=[25, 50, 100], count=[8000, 0, 10], duration="1y")
    assert miner_damage(LINE, [bins, rainflow(SAW)]) == pytest.approx((1080 + 49) / 2e6)
    assert fatigue_life(LINE, bins).years().lower == pytest.approx(2e6 / 1080)
    both = fatigue_life(LINE, [bins, rainflow(SAW)], duration=["1y", "3y"], repeats=True)
    assert both.years().median == pytest.approx(4 * 2e6 / 1129)
    fit, by_hand = bx.open_fit(corrected), Cycles([50, 100, 200], 0, [8000, 0, 10])
    expected = bins.count @ (1 / fit.curve.median_life(range=bins.range[:, None]))
    assert miner_damage(fit, by_hand) == pytest.approx(expected)


def test_the_train_lasts_a_century_on_category_71(command, tmp_path):
    flags = "--value stress_MPa --time time_s --curve en1993:71 --active-share 0.004"
    status, out, _ = command("life", CASES / "train.csv", *flags.split(), "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    years = summary["life_years"]
    assert status == 0 and years["median"] == pytest.approx(100.7, abs=0.05)
    assert summary["damage"]["median"] == pytest.approx(20 / (0.004 * YEAR * 100.7), rel=1e-3)
    assert years["lower"] < 70 and [x["code"] for x in summary["warnings"]] == ["few-cycles"]
    assert "The design life is 100 years" in out
    assert "The design life is 100 years" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("per_year", "expected"), [(500, ["5.00e-04", "2.50e-02"]), (10_000, ["0.0100", "0.500"])]
)
def test_miners_sums_are_written_alike(per_year, expected):
    table, columns = {"range_MPa": [100], "n": [2]}, {"range": "range_MPa", "count": "n"}
    shown = assess_life(table, curve=LINE, **columns, per_year=per_year, life="50y").tables()[0]
    assert [row[1] for row in shown.rows[1:]] == expected
    assert "Miner's sum of the record is 1.00e-06." in shown.note


@pytest.mark.parametrize(
    ("column", "size", "flags"),
    [
        ("stress_MPa", 1, ""),
        ("stress [N/mm²]", 1, ""),
        ("stress_ksi", 1 / 6.894757, ""),
        ("stress_Pa", 1e6, ""),
        ("gauge [µε]", 5, "--modulus 200GPa"),
        ("strain_ue", 5, "--modulus 200000"),
        ("strain", 5e-6, "--modulus 200GPa --unit strain"),
        ("force_kN", 0.1, "--factor 5 --scf 2"),
    ],
)
def test_every_unit_gives_the_same_life(life, column, size, flags):
    summary = life({column: size * SAW}, f"--value 1 --per-year 100 --curve dnv:D {flags}")
    assert summary["life_years"]["median"] == pytest.approx(10**6.164 / 4900, rel=1e-6)
    assert not summary["warnings"]


@pytest.mark.parametrize(
    ("column", "flags", "message"),
    [
        ("gauge_microstrain", "--step 1s", "Give --modulus"),
        ("gauge_microstrain", "--step 1s --modulus 210", "210GPa"),
        ("strain", "--step 1s --modulus 210GPa", "--unit microstrain"),
        ("force_kN", "--step 1s", "MPa per kN"),
        ("stress_MPa", "", "time that these cycles take"),
        ("stress_MPa", "--step 1s --count 1", "Give one kind"),
        ("stress_MPa", "--step 1s --share 30", "30 % as 0.3"),
        ("stress_MPa", "--step 1s --per-year 9 --active-share 0.5", "Give one"),
        ("stress_MPa", "--step 1s --mean-stress 50", "--correction"),
    ],
)
def test_what_cannot_be_matched_is_refused(life, column, flags, message):
    assert message in life({column: SAW}, f"--value 1 --curve en1993:71 {flags}")


def test_a_doubtful_unit_is_warned_of(life):
    for column, flags in [("stress_ksi", "--factor 1.3"), ("stress", "--scf 1000")]:
        summary = life({column: SAW}, f"--value 1 --per-year 1 --curve dnv:D {flags}")
        assert [warning["code"] for warning in summary["warnings"]] == ["units"]


def test_channels_are_ranked_and_records_weighted(life):
    table = pd.concat(
        pd.DataFrame({"site": site, "state": state, "g1": size * SAW, "g2": 2 * size * SAW})
        for site, state, size in [("A", "calm", 0.5), ("A", "storm", 1), ("B", "storm", 9)]
    )
    flags = "--value g* --step 1s --record state --where site=A --repeats --life 20y --age 1h"
    flags += " --curve slope=3,log_a=12 --share storm=0.2 --share calm=0.8 --equivalent-cycles 1e7"
    summary = life(table, flags)
    yearly = YEAR / 197 * 49 * (0.8 * 100**3 + 0.2 * 200**3)
    assert [channel["name"] for channel in summary["channels"]] == ["g2", "g1"]
    lives = [channel["life_years"]["median"] for channel in summary["channels"]]
    assert lives == pytest.approx([1e12 / yearly, 8e12 / yearly])
    assert summary["remaining_years"]["median"] == pytest.approx(lives[0] - 3600 / YEAR)
    assert [row["damage_share"] for row in summary["records"]] == pytest.approx([1 / 3, 2 / 3])
    recorded, _, in_service, _ = summary["equivalent"]
    assert 1e7 * recorded["range"] ** 3 == pytest.approx(49 * (100**3 + 200**3))
    assert 1e7 * in_service["range"] ** 3 == pytest.approx(20 * yearly)


def test_further_files_and_a_histogram_in_thousands(life, tmp_path):
    table = {"amplitude_MPa": [50, 100], "n [10^3]": [2, 0.5]}
    pd.DataFrame(table).iloc[:1].to_csv(tmp_path / "light.csv", index=False)
    flags = f"--amplitude 1 --count 2 --also {tmp_path / 'light.csv'} --per-year load=1,light=3"
    summary = life(table, f"{flags} --curve en1993:100")
    assert summary["life_years"]["median"] == pytest.approx(2e6 / (6000 + 3 * 2000))


def test_a_spectrum_gives_the_narrow_band_damage(tmp_path):
    table = {"frequency_Hz": [1.0, 3.0], "psd [ksi^2/Hz]": [2.0, 2.0]}
    columns = {"frequency": "frequency_Hz", "density": "psd [ksi^2/Hz]"}
    answer = assess_life(table, curve=LINE, **columns, method="narrow-band", slope=3)
    cubes = YEAR * (13 / 3) ** 0.5 * (2**1.5 * 2 * 6.894757) ** 3 * special.gamma(2.5)
    assert answer.life.years().median == pytest.approx(2e12 / cubes, rel=1e-5)
    assert 2e6 * answer.summary()["equivalent"][0]["range"] ** 3 == pytest.approx(cubes, rel=1e-5)
    bx.write_report(answer, tmp_path / "report.html")


def test_a_batch_takes_a_fitted_curve_with_it(command, corrected, tmp_path):
    (tmp_path / "curve.nc").write_bytes(corrected.read_bytes())
    (tmp_path / "m.toml").write_text(
        """model = "life"
        data = { file = "-", value = "stress_MPa", time = "time_s" }
        options = { curve = "curve.nc" }"""
    )
    record = CASES / "mean200.csv"
    assert command("batch", tmp_path / "m.toml", record, "--out", tmp_path / "out")[0] == 0
    row = pd.read_csv(tmp_path / "out" / "comparison.csv").iloc[0]
    # The record has a cycle a second, at the stress and mean of tests that lasted about a million.
    assert row["life in years"] == pytest.approx(1e6 / YEAR, rel=0.3)
    assert row["predictive life in years"] < row["life in years"]


@pytest.mark.parametrize(
    "fatigue",
    [
        'model_file = "life.toml"',
        'curve = CURVE\nload = { file = "a.csv", value = "s_MPa", step = "1s", repeats = true }',
        'curve = CURVE\nload = { model_file = "count.toml", factor = 1 }',
    ],
)
def test_a_reliability_model_takes_counted_cycles(command, tmp_path, fatigue):
    curve = "{ slope = 3, log_a = 12, log_life_sd = 0.5 }"
    data = 'data = { file = "a.csv", value = "s_MPa", step = "1s" }\n'
    pd.DataFrame({"s_MPa": np.tile(SAW[:4], 2000)}).to_csv(tmp_path / "a.csv", index=False)
    (tmp_path / "life.toml").write_text(f'model = "life"\n{data}options.curve = {curve}')
    (tmp_path / "count.toml").write_text(f'model = "rainflow"\n{data}')
    (tmp_path / "m.toml").write_text(
        f'model = "reliability"\nlife = "1e6s"\n[fatigue]\n{fatigue.replace("CURVE", curve)}'
    )
    status, out, _ = command("run", tmp_path / "m.toml", "--json")
    index = json.loads(out)["results"][0]["reliability_index"]
    assert status == 0 and index == pytest.approx(np.log(4) / 0.5, abs=0.005)
