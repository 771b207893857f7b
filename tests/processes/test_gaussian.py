"""Gaussian crossings and maxima, in one state and in many."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate, stats

from bayes_extremes.errors import InputError
from bayes_extremes.processes import (
    GaussianProcess,
    LongTermProcess,
    Spectrum,
    envelope,
    stokes_waves,
)
from bayes_extremes.processes.gaussian._first_passage import METHODS

BROAD, NARROW = (GaussianProcess(Spectrum.oscillator(damping)) for damping in (0.4, 0.01))
SEA = GaussianProcess(Spectrum.jonswap(7, 11, 2.385, omega_max=3))


def test_the_lectures_numbers():
    assert 1e5 * BROAD.upcrossing_rate(3) == pytest.approx(176.8, abs=0.05)
    assert NARROW.return_period(3) == pytest.approx(565.6, abs=0.05)
    assert SEA.return_level("10d") == pytest.approx(8.404, abs=5e-4)
    assert NARROW.spectrum.groupiness == pytest.approx(0.994, abs=5e-4)
    assert BROAD.spectrum.groupiness == pytest.approx(0.805, abs=5e-4)


def test_counted_crossings():
    process = GaussianProcess(SEA.spectrum, mean=10)
    record = process.simulate("3d", 0.2, seed=1)
    for level in (8, 10, 13):
        counted = np.sum((record[:-1] < level) & (record[1:] >= level))
        assert counted == pytest.approx(259_200 * process.upcrossing_rate(level), rel=0.03)


def test_expected_maximum_by_equations_1_18_and_1_19():
    exact = integrate.quad(lambda u: -np.expm1(-1000 * np.exp(-u * u / 2)), 0, 10)[0]
    period, mode = 2000 * np.pi, np.sqrt(2 * np.log(1000))
    assert BROAD.expected_maximum(period, "poisson") == pytest.approx(exact)
    assert BROAD.expected_maximum(period, "gumbel") == pytest.approx(mode + np.euler_gamma / mode)


def test_small_probabilities_keep_their_digits():
    crossings = 100 / (2 * np.pi) * np.exp(-50)
    for method in ("rice-bound", "ditlevsen"):
        found = BROAD.exceedance_probability(10, 100, method)
        assert found / (crossings + stats.norm.sf(10)) == pytest.approx(1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("process", [BROAD, NARROW, GaussianProcess(SEA.spectrum, -40)])
def test_each_method_is_a_distribution(process, method):
    levels = np.r_[-np.inf, np.linspace(-60, 20, 4001), np.inf]
    for period in (20, "1y"):
        cdf = process.maximum_cdf(levels, period, method)
        assert (cdf[0], cdf[-1]) == (0, 1)
        assert (np.diff(cdf) >= 0).all()
    periods = ["1h", "50y"]
    for probability in (0.5, 1e-9):
        design = process.design_level(probability, periods, method)
        found = process.exceedance_probability(design, periods, method)
        assert found / probability == pytest.approx([1, 1])


def test_a_broad_band_against_simulation():
    maxima = BROAD.simulate(100, 0.1, size=4000, seed=1).max(axis=1)
    assert BROAD.expected_maximum(100) == pytest.approx(maxima.mean(), rel=0.01)
    assert BROAD.design_level(0.1, 100) == pytest.approx(np.quantile(maxima, 0.9), rel=0.02)
    assert np.mean(maxima > 2.5) < BROAD.exceedance_probability(2.5, 100, "rice-bound")


def test_in_a_narrow_band_the_default_is_safe_and_the_closest():
    maxima = NARROW.simulate(1000, 0.2, size=1500, seed=1).max(axis=1)
    others = min(NARROW.expected_maximum(1000, method) for method in METHODS[1:])
    assert maxima.mean() < NARROW.expected_maximum(1000) < others
    assert np.quantile(maxima, 0.9) < NARROW.design_level(0.1, 1000)


def test_a_resonance_in_a_sea_against_simulation():
    sea = Spectrum.jonswap(4, 2 * np.pi)
    process = GaussianProcess(sea.through(lambda w: 1 / (1 - w**2 + 0.04j * w)))
    maxima = process.simulate(1000, 0.2, size=1500, seed=1).max(axis=1)
    assert process.expected_maximum(1000) == pytest.approx(maxima.mean(), rel=0.02)
    assert process.design_level(0.1, 1000) == pytest.approx(np.quantile(maxima, 0.9), rel=0.03)


@pytest.mark.parametrize("method", [m for m in METHODS if m != "gumbel"])
def test_splitting_a_state_changes_nothing(method):
    split = LongTermProcess([SEA, SEA.spectrum, SEA, BROAD], [5, 2, 1e-9, 0])
    for period in (30, "1y"):
        assert split.design_level(0.01, period, method) == pytest.approx(
            SEA.design_level(0.01, period, method)
        )
    assert split.expected_maximum("3h", method) == pytest.approx(SEA.expected_maximum("3h", method))
    assert split.return_level(["1h", "10d"]) == pytest.approx(SEA.return_level(["1h", "10d"]))


def test_long_term_against_simulation():
    gusty = GaussianProcess(Spectrum.oscillator(0.4, std=1.3), mean=-0.5)
    parts = [p.simulate(t, 0.15, size=1500, seed=t) for p, t in ((BROAD, 600), (gusty, 200))]
    maxima, both = np.hstack(parts).max(axis=1), LongTermProcess([BROAD, gusty], [3, 1])
    assert both.expected_maximum(800) == pytest.approx(maxima.mean(), rel=0.02)
    assert both.design_level(0.1, 800) == pytest.approx(np.quantile(maxima, 0.9), rel=0.02)


def test_a_rare_storm_counts_for_its_share_only():
    storm = GaussianProcess(Spectrum.oscillator(0.4, std=10))
    both = LongTermProcess([BROAD, storm], [1, 1e-9])
    expected = 1e-9 * (1e7 / (2 * np.pi) * np.exp(-2) / stats.norm.cdf(2))
    assert both.exceedance_probability(20, 1e7, "ditlevsen") == pytest.approx(expected, rel=1e-3)


def test_a_state_known_only_by_its_crossings():
    bare = LongTermProcess([SimpleNamespace(upcrossing_rate=SEA.upcrossing_rate)], [1])
    assert bare.return_level("10d") == pytest.approx(8.404, abs=5e-4)
    assert bare.expected_maximum("3h") == pytest.approx(SEA.expected_maximum("3h", "poisson"))
    with pytest.raises(InputError, match="no method"):
        bare.maximum_cdf(5, "3h", "vanmarcke")


@pytest.mark.parametrize("make", [stokes_waves, envelope])
def test_a_quadratic_state_keeps_its_own_maximum(make):
    process = make(SEA.spectrum)
    halves = LongTermProcess([process, process], [1, 1])
    assert halves.design_level(0.01, "3h") == pytest.approx(process.design_level(0.01, "3h"))
    assert halves.return_level("10d") == pytest.approx(process.return_level("10d"))


def test_sea_states_from_a_file(tmp_path):
    path = tmp_path / "scatter.csv"
    path.write_text("Hs [m];Tp [s];hours\n0,5;5;900\n7;11;100\n")
    columns = {"frequency": "hours", "hs": "Hs [m]", "tp": "Tp [s]", "gamma": 2.385, "omega_max": 3}
    seas = LongTermProcess.from_table(path, **columns)
    assert seas.frequencies == pytest.approx([0.9, 0.1])
    assert seas.return_level("100d") == pytest.approx(8.404, abs=5e-4)
    twice = LongTermProcess.from_table(path, **columns, response=lambda s: s.through(lambda w: 2))
    assert twice.return_level("100d") == pytest.approx(16.808, abs=1e-3)
    path.write_text("Hs [m];Tp [s];hours\n0,5;5;900\n7;11;-1\n")
    with pytest.raises(InputError, match="line 3"):
        LongTermProcess.from_table(path, **columns)


def test_wind_states_return_the_highest_level():
    table = {"f": [99, 1], "u": [5, 30], "s": [1, 2], "T [min]": [0.5, 0.5]}
    wind = LongTermProcess.from_table(
        table, frequency="f", mean="u", std="s", mean_period="T [min]"
    )
    assert wind.return_level(3e6) == pytest.approx(30 + 2 * np.sqrt(2 * np.log(1000)))
    assert wind.maximum_cdf(wind.return_level(3e6), 3e6) == pytest.approx(np.exp(-1), rel=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SEA.return_level(1), "longer"),
        (lambda: SEA.design_level(5, "3h"), "between 0 and 1"),
        (lambda: SEA.maximum_cdf(5, "3h", "davenport"), "vanmarcke"),
        (lambda: SEA.maximum_cdf(5, -1), "period"),
        (lambda: SEA.maximum_cdf(5, 1, "gumbel"), "many waves"),
        (lambda: LongTermProcess([SEA, SEA], [2, -1]), "never negative"),
        (lambda: LongTermProcess([SEA], [1, 1]), "one frequency"),
        (lambda: LongTermProcess([3], [1]), "upcrossing_rate"),
        (lambda: LongTermProcess([SEA], [1]).return_level(1), "longer"),
        (lambda: LongTermProcess.from_table({"a": [1]}, frequency="a", hs="a"), "hs and tp"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
