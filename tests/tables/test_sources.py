"""Parquet, standard input and loggers' files, and seeded tables saved in many ways at once."""

import io
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from bayes_extremes import InputError, tables
from bayes_extremes.tables import _files

TOA5 = """"TOA5","Pier 3","CR1000","1234","CR1000.Std.32","CPU:bridge.CR1","567","Fast"
"TIMESTAMP","RECORD","Strain_Max"
"TS","RN","microstrain"
"","","Max"
"2024-03-01 00:00:00",0,12.5
"2024-03-01 00:00:00.5",1,"NAN"
"2024-03-01 00:00:01",2,-3
"""


def test_a_loggers_header_and_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TOA5.encode("utf-16"))))
    table = tables.read_table("-")
    assert_array_equal(tables.numbers(table, "strain_max", allow_missing=True), [12.5, np.nan, -3])
    assert_array_equal(tables.times(table, "timestamp").seconds, [0, 0.5, 1])
    assert table.attrs["units"]["Strain_Max"] == "microstrain" and table.index[0] == 5


def test_parquet_keeps_types_gaps_and_a_time_index(tmp_path):
    when = pd.date_range("2024-03-31", periods=4, freq="h", tz="Europe/Berlin", name="time")
    columns = {
        "x": np.float32([0.1, np.nan, 3, 4]),
        "n": pd.array([1, None, 3, 4], dtype="Int64"),
        "mix": pd.Categorical(["01", "1", "01", "1"]),
        "runout": [True, False, False, True],
    }
    pd.DataFrame(columns, index=when).to_parquet(tmp_path / "a.bin")
    table = tables.read_table(tmp_path / "a.bin")
    assert_array_equal(table[["x", "n"]], [[0.1, 1], [np.nan, np.nan], [3, 3], [4, 4]])
    assert tables.labels(table, "mix").tolist() == ["01", "1", "01", "1"]
    assert tables.flags(table, "runout").tolist() == columns["runout"]
    assert_array_equal(tables.times(table, "time").seconds, 3600 * np.arange(4))
    (tmp_path / "cut").write_bytes((tmp_path / "a.bin").read_bytes()[:-20])
    with pytest.raises(InputError, match="damaged Parquet"):
        tables.read_table(tmp_path / "cut")


def test_parquet_with_bytes_long_labels_and_an_index_of_years(tmp_path):
    gauges = [2**60 + 1, 2**60 + 2, 2**60 + 1]
    columns = {"image": [b"\xff\xfe"] * 3, "gauge": gauges, "x": [1.5, 2, 3]}
    pd.DataFrame(columns, index=range(1990, 1993)).to_parquet(tmp_path / "a.parquet")
    table = tables.read_table(tmp_path / "a.parquet")
    assert tables.labels(table, "gauge").tolist() == list(map(str, gauges))
    assert table["year"].tolist() == [1990, 1991, 1992] and "image" in table.attrs["notes"][0]
    assert tables.read_table(tmp_path / "a.parquet", where={"gauge": gauges[1]})["x"].tolist() == [
        2
    ]


def test_a_long_file_shows_progress_on_standard_error(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(_files, "_LONG_ROWS", 3)
    (tmp_path / "a.csv").write_text("x\n1\n2\n3\n")
    tables.read_table(tmp_path / "a.csv")
    out, err = capsys.readouterr()
    assert not out and "Reading 3 rows of a.csv" in err


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    cents=st.lists(st.none() | st.integers(-(10**8), 10**8), min_size=2, max_size=30),
    style=st.sampled_from([",.", ";,", ";,.", "\t, ", "\t.,", "|.'"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    preamble=st.sampled_from([[], ["Pier 3, east"], ["# gauge 7", "", "Operator: none", ""]]),
    blank=st.sampled_from(["", "NA", "n/a", "NaN", "#N/A", "null"]),
    clock=st.sampled_from(["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%Y-%m-%dT%H:%M:%S+01:00"]),
    units=st.booleans(),
    end=st.sampled_from(["\n", "\r\n", "\n\n"]),
)
def test_any_mix_of_habits_reads_as_the_clean_table(
    tmp_path_factory, cents, style, encoding, preamble, blank, clock, units, end
):
    values = np.array([123_456, *cents], dtype=float) / 100
    marks = {ord("."): style[1], ord(","): style[2:]}
    cells = [blank if np.isnan(x) else f"{x:,.2f}".translate(marks) for x in values]
    when = pd.date_range("2024-02-28", periods=len(cells), freq="5h").strftime(clock)
    rows = [(" Time", "STRAIN "), *[("", "µm/m")] * units, *zip(when, cells, strict=True)]
    path = tmp_path_factory.getbasetemp() / "habits.csv"
    path.write_bytes(end.join([*preamble, *map(style[0].join, rows)]).encode(encoding))
    table = tables.read_table(path)
    assert_allclose(tables.numbers(table, "strain", allow_missing=True), values)
    assert_array_equal(tables.times(table, "time").seconds, 18_000 * np.arange(len(cells)))


def test_a_pasted_table_with_dashes_for_units_and_an_error_for_a_label(tmp_path):
    (tmp_path / "a.csv").write_text("```csv\nMix,Peak Load\n-,-\na,1\n#REF!,2\nb,3\n```\n")
    table = tables.read_table(tmp_path / "a.csv")
    assert tables.numbers(table, "peak_load").tolist() == [1, 2, 3]
    with pytest.raises(InputError, match="line 5.*spreadsheet's error"):
        tables.labels(table, "mix")
