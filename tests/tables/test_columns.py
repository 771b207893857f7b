import numpy as np
import pandas as pd
import pytest

from bayes_extremes.errors import InputError
from bayes_extremes.tables import as_table, find_column, flags, labels, numbers, split_unit


def column(*cells, name="x"):
    return as_table({name: list(cells)})


def test_find_column():
    table = as_table({"Span ": [1], "f": [2], "F": [3], "1": [4]})
    found = [find_column(table, name) for name in ("span", "F", "1", "2", 3)]
    assert found == ["Span ", "F", "1", "f", "F"]
    with pytest.raises(InputError, match="Span , f, F, 1"):
        find_column(table, "width")
    with pytest.raises(InputError, match="several"):
        find_column(table, " f")


def test_the_argument_is_never_changed():
    original = pd.DataFrame({"x": [1.0, 2.0]})
    numbers(original, "x")[0] = 9
    table = as_table(original)
    table.iloc[1, 0] = 9
    table.attrs["notes"] = []
    assert original["x"].tolist() == [1, 2]
    assert original.attrs == {}


def test_unequal_columns():
    with pytest.raises(InputError, match="a has 2, b has 1"):
        as_table({"a": [1, 2], "b": [1]})


@pytest.mark.parametrize("cell", ["abc", "1_000", "1.2.3", "5 MPa", np.inf, "1e999", None, "n/a"])
def test_numbers_names_the_row(cell):
    with pytest.raises(InputError, match="'x', row 2"):
        numbers(column(1.5, cell), "x")


def test_mixed_decimal_marks_are_refused():
    with pytest.raises(InputError, match="row 3.*'2,5'"):
        numbers(column("1.5", "1.7", "2,5"), "x")


def test_missing_values_on_request():
    values = numbers(column(" −2.5", "NA", None, "-", 3), "x", allow_missing=True)
    np.testing.assert_array_equal(values, [-2.5, np.nan, np.nan, np.nan, 3])


@pytest.mark.parametrize(("group", "mark"), [(",", "."), (".", ","), (" ", ","), ("'", ".")])
def test_random_grouped_numbers(group, mark):
    values = (np.random.default_rng(1).normal(size=200) * np.logspace(0, 9, 200)).round(2)
    texts = [f"{value:,.2f}".translate(str.maketrans(",.", group + mark)) for value in values]
    np.testing.assert_array_equal(numbers(column(*texts), "x"), values)


def test_labels():
    assert labels(column(" Oak", "OAK ", 1.0, 2.5), "x").tolist() == ["Oak", "Oak", "1", "2.5"]
    with pytest.raises(InputError, match="row 2.*missing"):
        labels(column("a", " "), "x")


def test_flags():
    assert flags(column(1.0, True, "Yes", "Run-out", "survived", "censored"), "x").all()
    assert not flags(column(0, False, "NO", "Failure", "broke", "failed"), "x").any()
    for cell in (2, -1, "perhaps"):
        with pytest.raises(InputError, match="row 2"):
            flags(column(1, cell), "x")
    with pytest.raises(InputError, match="wrong way round"):
        flags(column(1, 0, name="failed"), "failed")


@pytest.mark.parametrize(
    "cells",
    [
        ("right-censored", "exact"),
        ("Censored", "Event observed"),
        ("alive", "dead"),
        ("S", "F"),
        ("Suspension", "Failure"),
        ("no event", "event"),
        ("did not fail", "not censored"),
    ],
)
def test_labels_of_survival_analysis(cells):
    assert flags(column(*cells, name="status"), "status").tolist() == [True, False]


@pytest.mark.parametrize("name", ["status", "event_observed", "death", "delta"])
def test_an_event_indicator_needs_the_survivors_label(name):
    table = column(1, 0, 1, name=name)
    with pytest.raises(InputError, match=f"'{name}=0'"):
        flags(table, name)
    assert flags(table, f"{name}=0").tolist() == [False, True, False]


def test_censoring_that_is_not_modelled_is_refused():
    with pytest.raises(InputError, match="row 2.*not modelled"):
        flags(column("failed", "left-censored"), "x")
    with pytest.raises(InputError, match="holds 0, 1, 2"):
        flags(column(0, 1, 2), "x=0")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("rupture_psi", ("rupture", "psi")),
        ("gauge_length_mm", ("gauge_length", "mm")),
        ("Stress S [Mpa]", ("Stress S", "MPa")),
        ("load (kN)", ("load", "kN")),
        ("speed_km_h", ("speed", "km/h")),
        ("f_N_per_mm2", ("f", "N/mm2")),
        ("length in mm", ("length", "mm")),
        ("span_in", ("span", "in")),
        ("Cycles N [-]", ("Cycles N", None)),
        ("stress_ratio", ("stress_ratio", None)),
        ("strength_min", ("strength_min", None)),
        ("strength (dry)", ("strength (dry)", None)),
        ("m", ("m", None)),
        ("tmin_C", ("tmin", "degC")),
        ("Max Temp (F)", ("Max Temp", "degF")),
        ("site_C", ("site_C", None)),
        ("water_level_m_NAVD88", ("water_level_NAVD88", "m")),
        ("stage ft above MLLW", ("stage above MLLW", "ft")),
        ("WS_ms_Max", ("WS_Max", "m/s")),
        ("H_s_max", ("H_s_max", None)),
        ("window_ms", ("window", "ms")),
        ("gust_kn", ("gust", "knots")),
        ("wind_kN", ("wind", "kN")),
        ("wind_load_kn", ("wind_load", "kN")),
        ("flow_m3s", ("flow", "m3/s")),
        ("Rainfall amount (millimetres)", ("Rainfall amount", "mm")),
        ("Gust, m/s (LGR S/N: 12)", ("Gust, m/s (LGR S/N: 12)", "m/s")),
    ],
)
def test_split_unit(name, expected):
    assert split_unit(name) == expected
