"""Rainflow counting against the standard, Rychlik's definition and the rainflow package."""

import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import rainflow as package
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from bayes_extremes import InputError
from bayes_extremes.fatigue import rainflow

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
RULES = ["half", "repeat", "full", "discard"]
coarse = st.lists(st.integers(-4, 4).map(float), min_size=1, max_size=60)
seeded = settings(derandomize=True, deadline=None, max_examples=300)


def rows(cycles):
    return sorted(
        zip(cycles.range, cycles.mean, cycles.count, cycles.start, cycles.end, strict=True)
    )


def totals(cycles):
    found = Counter()
    for size, mean, count, *_ in rows(cycles):
        found[size, mean] += count
    return found


def test_the_astm_example():
    cycles = rainflow(ASTM)
    found = pd.Series(cycles.count).groupby(cycles.range).sum().to_dict()
    assert found == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
    assert sorted(rainflow(ASTM, residue="repeat").range) == [3, 4, 7, 9]
    assert rainflow(ASTM, residue="discard").range.tolist() == [4]
    assert rainflow(ASTM, residue="full").count.tolist() == [1] * 7


@pytest.mark.shared
def test_the_measured_sea(shared_data):
    cycles = rainflow(pd.read_csv(shared_data / "wafo_sea.csv").iloc[:, -1])
    assert [(cycles.count == 1).sum(), (cycles.count == 0.5).sum()] == [1079, 13]
    assert cycles.range.max() == pytest.approx(3.63, abs=1e-6)
    assert cycles.count @ cycles.range**3 == pytest.approx(1617.157, abs=1e-3)


@seeded
@given(coarse.filter(lambda x: len(x) > 2 and x[-1] != x[-2]))
def test_each_cycle_is_that_of_the_rainflow_package(signal):
    assert rows(rainflow(signal)) == sorted(package.extract_cycles(signal))


def test_a_long_signal_is_that_of_the_package():
    signal = np.random.default_rng(1).normal(size=30_000).cumsum().round(1)
    assert_allclose(rows(rainflow(signal)), sorted(package.extract_cycles(signal)), atol=1e-12)


def test_theorem_2_gives_the_cycles_of_a_repeating_signal():
    block = np.random.default_rng(2).normal(size=300)
    x, expected = np.tile(block, 3), []
    for i in range(300, 600):
        if x[i - 1] < x[i] > x[i + 1]:
            lows = [side[: np.argmax(side >= x[i])].min() for side in (x[i - 1 :: -1], x[i + 1 :])]
            expected.append(x[i] - max(lows))
    assert_allclose(np.sort(rainflow(block, residue="repeat").range), np.sort(expected))


@seeded
@given(st.lists(coarse | st.just([np.nan]) | st.just([]), min_size=1), st.sampled_from(RULES))
def test_chunks_give_the_same_as_one_pass(chunks, rule):
    chunks.append([1.0])
    whole = np.concatenate(chunks)
    cycles = rainflow(iter(chunks), residue=rule)
    assert rows(cycles) == rows(rainflow(whole, residue=rule))
    assert_array_equal(
        whole[cycles.end] - whole[cycles.start], np.where(cycles.rising, 1, -1) * cycles.range
    )


@seeded
@given(coarse, coarse)
def test_nothing_is_counted_across_a_gap(first, second):
    expected = totals(rainflow(first)) + totals(rainflow(second))
    assert totals(rainflow([*first, np.nan, np.nan, *second])) == expected


@seeded
@given(coarse)
def test_the_cycles_travel_as_far_as_the_signal(signal):
    cycles = rainflow(signal)
    assert 2 * cycles.count @ cycles.range == np.abs(np.diff(signal)).sum()
    for kind in ("range-mean", "from-to"):
        assert cycles.matrix([0, 1, 2], kind)[0].sum() == cycles.count.sum()


@pytest.mark.parametrize(
    ("signal", "expected"),
    [
        ([1], []),
        ([2, 2, 2], []),
        ([0, 3], [3]),
        ([0, 1, 1, 2, 5], [5]),
        ([0, 0, 2, 2, 1, 1], [2, 1]),
    ],
)
def test_short_flat_and_monotone_signals(signal, expected):
    cycles = rainflow(signal)
    assert cycles.range.tolist() == expected and (cycles.count == 0.5).all()


def test_hysteresis_takes_the_noise_off_a_sine():
    noise = np.random.default_rng(3).uniform(-0.02, 0.02, 10_001)
    cycles = rainflow(np.cos(np.linspace(0, 20 * np.pi, 10_001)) + noise, hysteresis=0.1)
    assert cycles.count.sum() == 10 and cycles.filtered > 1000
    assert cycles.equivalent_range(5) == pytest.approx(2.04, abs=0.01)


def test_the_from_to_matrix_keeps_direction():
    counts, *_ = rainflow([0, 2]).matrix([-1, 1, 3], "from-to")
    assert counts.tolist() == [[0, 0.5], [0, 0]]


@pytest.mark.parametrize(
    ("signal", "options", "message"),
    [
        (np.array([0, np.inf, 1]), {}, "Sample 2 is infinite"),
        ([[0, 1], [1, 0]], {}, "one series"),
        ([np.nan], {}, "no samples"),
        (ASTM, {"residue": "halve"}, "Did you mean 'half'"),
        (ASTM, {"hysteresis": -1}, "not negative"),
    ],
)
def test_bad_signals_are_refused(signal, options, message):
    with pytest.raises(InputError, match=message):
        rainflow(signal, **options)


@pytest.mark.parametrize(("flags", "last"), [([], 13), (["--step", "2s"], 24)])
def test_the_command_places_cycles_across_a_gap(command, tmp_path, flags, last):
    pd.DataFrame({"n": range(13), "s": [*ASTM, None, None, 0, 1]}).to_csv(
        tmp_path / "a.csv", index=False
    )
    status, *_ = command("rainflow", tmp_path / "a.csv", "--value", "s", "--out", tmp_path, *flags)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert status == 0 and [summary["full_cycles"], summary["half_cycles"]] == [1, 7]
    assert pd.read_csv(tmp_path / "cycles.csv").iloc[-1, -1] == last
    assert "gaps" in (tmp_path / "report.html").read_text()
