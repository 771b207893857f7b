"""A Series is paired with rows by its index, and a header may scale or reverse its column."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import bayes_extremes as bx
from bayes_extremes.tables import as_table, flags
from bayes_extremes.tables.internal import count_multiplier

ROWS = pd.DataFrame({"x": np.linspace(100.0, 200.0, 12), "n": np.geomspace(1e6, 1e4, 12)})
SHUFFLED = ROWS.sample(frac=1, random_state=1)


@pytest.mark.parametrize(
    "build",
    [
        lambda: bx.SNModel(SHUFFLED, range=ROWS["x"], cycles="n"),
        lambda: bx.SNModel(ROWS, range="x", cycles=SHUFFLED["n"]),
        lambda: bx.SNModel(range=ROWS["x"], cycles=SHUFFLED["n"]),
        lambda: bx.SNModel({"x": SHUFFLED["x"], "n": ROWS["n"]}, range="x", cycles="n"),
        lambda: bx.SNModel(range=SHUFFLED["x"], cycles=SHUFFLED["n"].to_numpy()),
        lambda: bx.SNModel(range=SHUFFLED["x"].to_numpy(), cycles=SHUFFLED["n"]),
        lambda: bx.SNModel({"n": SHUFFLED["n"].to_numpy()}, range=SHUFFLED["x"], cycles="n"),
        lambda: bx.SNModel(SHUFFLED.reset_index(), range="x", cycles=SHUFFLED["n"].to_numpy()),
    ],
)
def test_each_life_keeps_its_stress(build):
    data = build().data
    assert_array_equal(data.cycles[np.argsort(data.stress)], ROWS["n"])


def test_strengths_keep_their_sizes_and_loadings():
    loading = pd.Series(["uniform"] * 6 + ["centre-point"] * 6)
    model = bx.StrengthModel(SHUFFLED, strength="x", length=ROWS["n"], loading=loading)
    assert_array_equal(model.data.specimens.length, SHUFFLED["n"])
    assert_array_equal(model.data.specimens.loading, loading[SHUFFLED.index])


def test_a_record_keeps_its_times():
    noise = np.random.default_rng(1).gumbel(size=40)
    table = pd.DataFrame({"year": np.arange(1960, 2000), "peak": noise})
    mixed = table.sample(frac=1, random_state=1)
    for model in (
        bx.LoadModel(table, value=mixed["peak"], time="year", kind="maxima"),
        bx.LoadModel(mixed["peak"].to_numpy(), time=mixed["year"], kind="maxima"),
    ):
        assert_array_equal(model.data.record.values, noise)


def test_a_series_of_other_rows_is_refused():
    with pytest.raises(bx.InputError, match="index of range does not match"):
        bx.SNModel(ROWS[:8].set_axis(range(1, 9)), range=ROWS["x"][4:], cycles="n")


@pytest.mark.parametrize(
    ("size", "names"),
    [
        (1e3, "N [10^3]; N (10³); N x 10^-3; N/1000; N (x1,000); life_kilocycles; N [kcyc]; N_1e3"),
        (1e6, "N [10^6 cycles]; Nf ×10⁶; N (1E+06); Life (Mcycles); N in millions; N [Mio.]"),
        (1, "N; cycles; N [-]; life1; N_10; cycles at 1000 MPa; block_cycles; sample3; N (R=0.1)"),
    ],
)
def test_a_header_may_give_a_multiplier(size, names):
    table = as_table({name: [1] for name in names.split("; ")})
    assert {name: count_multiplier(name, table) for name in table} == dict.fromkeys(table, size)


@pytest.mark.parametrize("name", ["failure_flag", "IsBroken", "Fractured (1/0)", "not survived"])
def test_a_column_in_which_1_means_broken_is_refused(name):
    with pytest.raises(bx.InputError, match="wrong way round"):
        flags(as_table({name: [1, 0]}), name)


@pytest.mark.parametrize("name", ["run-out flag", "not_failed", "no failure"])
def test_a_column_in_which_1_means_survived_is_read(name):
    assert flags(as_table({name: [1, 0]}), name).tolist() == [True, False]
