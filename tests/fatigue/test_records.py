"""Holes and spikes in a record, and how its warnings reach what is built on it."""

import numpy as np
import pandas as pd
import pytest

import bayes_extremes as bx
from bayes_extremes.fatigue import count_record, fatigue_life, miner_damage, rainflow
from bayes_extremes.processes import Spectrum

TIME = np.arange(2001) / 100
WAVES = pd.DataFrame({"time_s": TIME, "stress_MPa": 30 * np.cos(0.8 * np.pi * TIME)})  # 8 cycles
SEA = Spectrum.jonswap(hs=3, tp=8, omega_max=3).simulate(300, 0.5, seed=1)
COLUMNS = {"value": "stress_MPa", "time": "time_s"}


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("width", [1, 4, 15])
@pytest.mark.parametrize("lost", ["values", "rows", "array"])
def test_short_holes_break_no_cycle(lost, width):
    hole = (np.arange(TIME.size) - 30) % 100 < width
    table = WAVES.assign(stress_MPa=WAVES.stress_MPa.mask(hole))
    with pytest.warns(bx.AnalysisWarning, match="20 short holes"):
        if lost == "array":
            cycles = rainflow(table.stress_MPa)
        else:
            cycles = count_record(table.dropna() if lost == "rows" else table, **COLUMNS).cycles
            assert cycles.duration_seconds == pytest.approx(20.01)
    assert cycles.count @ cycles.range**3 == pytest.approx(8 * 60**3, rel=1e-3)
    assert codes(cycles) == ["holes"]


def test_a_long_gap_or_a_new_zero_is_not_joined():
    stress = WAVES.stress_MPa.to_numpy()
    zeroed = np.r_[stress, np.nan, stress + 500]
    paused = np.r_[stress, np.full(1000, np.nan), stress + 10]
    for signal in (zeroed, paused):
        for cycles in (rainflow(signal), count_record(signal).cycles):
            assert cycles.range.max() == pytest.approx(60) and codes(cycles) == ["gaps"]
    assert rainflow(paused, longest_hole=1000).range.max() == pytest.approx(70)
    assert rainflow(iter([zeroed[:9], zeroed[9:]]), longest_hole=1).range.max() == 560


@pytest.mark.parametrize(
    "rows", [[300], [300, 301], [300, 301, 302], [0], [0, 1], [599], [598, 599], [300, 301, 599]]
)
@pytest.mark.parametrize("height", [15.0, -8.0])
def test_spikes_are_seen_wherever_they_lie(rows, height):
    spiked = SEA.copy()
    spiked[rows] = height
    (warning,) = count_record(spiked, step=0.5).warnings
    assert warning.code == "spikes" and warning.message.startswith(f"{len(rows)} sample")
    assert f"largest range is {np.ptp(np.delete(SEA, rows)):.2f}" in warning.message


def test_the_peaks_under_lorries_are_no_spikes(bundled):
    for gauge in ("midspan_microstrain", "support_microstrain"):
        assert not count_record(bundled / "simulated_strains.csv", value=gauge).warnings


def test_a_records_warning_reaches_every_answer_built_on_it():
    with pytest.warns(bx.AnalysisWarning, match="spike"):
        cycles = count_record(np.append(20 * SEA, 300), step=0.5).cycles
    with pytest.warns(bx.AnalysisWarning, match="spike"):
        miner_damage("dnv:D", cycles)
    life = fatigue_life("dnv:D", cycles)
    assert "spikes" in codes(life)
    assert {"spikes", "no-scatter"} <= set(codes(bx.ReliabilityModel(fatigue=life).assess("1y")))


def test_a_pair_of_numbers_is_the_shape_of_the_matrix():
    cycles = rainflow(SEA)
    assert cycles.matrix((4, 6))[0].shape == (4, 6)
    assert cycles.matrix((4, [-9, 0, 9]))[0].shape == (4, 2)
    assert cycles.matrix([-9.0, 9.0])[0].tolist() == [[cycles.count.sum()]]
