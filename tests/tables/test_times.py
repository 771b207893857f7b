"""Times and durations, against values worked out by hand or with the standard library."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from bayes_extremes import tables
from bayes_extremes.errors import InputError


def read(cells, name="time", **options):
    return tables.times(pd.DataFrame({name: cells}), name, **options)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("0.25s", 0.25),
        ("10min", 600),
        ("15 Hours", 54_000),
        ("1h 30min", 5400),
        ("2w", 1_209_600),
        ("1e3y", 31_557_600_000),
        ("75-year", 2_366_820_000),
        (timedelta(days=1), 86_400),
        (np.timedelta64(250, "ms"), 0.25),
    ],
)
def test_duration(text, seconds):
    assert tables.duration(text) == seconds


@pytest.mark.parametrize(
    ("text", "message"),
    [(75, "75y"), ("10m", "10min or 10mo"), ("0s", "zero"), ("-1d", "zero"), ("3 ages", "10min")],
)
def test_bad_duration(text, message):
    with pytest.raises(InputError, match=f"The life .*{message}"):
        tables.duration(text, what="life")


def test_duration_text():
    texts = map(tables.duration_text, [0.25, 3600, 950_400, 31_557_600_000])
    assert list(texts) == ["0.25 s", "1 hour", "11 days", "1,000 years"]


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y/%m/%d %H:%M",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M",
        "%d.%m.%Y %H:%M",
        "%m/%d/%y %I:%M:%S %p",
        "%d-%b-%Y %H:%M",
        "%a, %B %d, %Y %I:%M %p",
        "%Y-%m-%dT%H:%M:%SZ",
    ],
)
def test_spellings(form):
    minutes = np.append(0, np.random.default_rng(1).integers(0, 10**7, 200))
    start = datetime(1999, 2, 3)
    found = read([(start + timedelta(minutes=int(m))).strftime(form) for m in minutes])
    assert found.start == start
    assert (found.seconds == minutes * 60).all()


def test_fractions_and_centuries():
    found = read(["1021-01-01 00:00:00", "2021-01-01 00:00:00.25"])
    assert found.seconds[1] == (datetime(2021, 1, 1) - datetime(1021, 1, 1)).days * 86400 + 0.25


def test_day_or_month_first():
    cells = ["01/02/2024", "01/03/2024"]
    with pytest.raises(InputError, match="--day-first or --month-first"):
        read(cells)
    assert read(cells, day_first=True).seconds[1] == 29 * 86400
    assert read(cells, day_first=False).seconds[1] == 86400


@pytest.mark.parametrize("first", ["2023-03-26", "2023-10-29"])
def test_daylight_saving(first):
    aware = pd.date_range(first, periods=30, freq="10min", tz="Europe/Berlin")
    naive = aware.tz_localize(None)
    for found in (read(aware), read(aware.astype(str)), read(naive, time_zone="Europe/Berlin")):
        assert found.start == pd.Timestamp(first)
        assert (np.diff(found.seconds) == 600).all()
        assert "offset" in found.notes[-1]


@pytest.mark.parametrize(
    ("name", "cells", "unit", "start", "seconds"),
    [
        ("year", [1923, 1924], None, "1923", 365 * 86400),
        ("timestamp", [1.7e12, 1.7e12 + 250], None, "2023-11-14 22:13:20", 0.25),
        ("t", [1.7e9, 1.7e9 + 1], "unix", "2023-11-14 22:13:20", 1),
        ("date", [45292, 45292.5], None, "2024", 43200),
        ("period_15h", [1, 3], None, None, 108_000),
        ("Time (min)", [5, 6], None, None, 60),
        ("t", [5, 6], "d", None, 86400),
        ("t", ["00:00:01", "00:01:01.5"], None, None, 60.5),
    ],
)
def test_numbers(name, cells, unit, start, seconds):
    found = read(cells, name, time_unit=unit)
    assert found.start == (start and pd.Timestamp(start))
    assert found.seconds.tolist() == [0, seconds]


@pytest.mark.parametrize(
    "columns",
    [
        {"date": ["2024-02-29"] * 2, "hour": [1, 24]},
        {"date": ["29.02.2024"] * 2, "time": ["00:00", "11:00 PM"]},
        {"year": [2024] * 2, "month": [2, 2], "day": [29, 29], "hour": [0, 23]},
        {"year": [2024] * 2, "doy": [60, 60], "hhmm": [0, 2300]},
    ],
)
def test_several_columns(columns):
    found = tables.times(pd.DataFrame(columns), ",".join(columns))
    assert found.start == pd.Timestamp("2024-02-29")
    assert found.seconds.tolist() == [0, 23 * 3600]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ([1, 2], {}, "--time-unit"),
        (["2024-01-01", None], {}, "row 2: the time is missing"),
        (["2024-01-01", "2024-02-30"], {}, "row 2: '2024-02-30' is not a date"),
        (["2024-01-01", "now"], {}, "row 2"),
        (["0.0 s", "0.5 s"], {}, "'0.0 s' has a unit.*--time-unit"),
        (["13/01/2024", "01/13/2024"], {}, "row 2"),
        (["2024-01-01 00:00Z", "2024-01-01 01:00"], {}, "row 2.*no offset"),
        (["23:00", "01:00"], {}, "Name the date"),
        (["2023-03-26 02:30"], {"time_zone": "Europe/Berlin"}, "skip"),
        (["2023-03-26"], {"time_zone": "Berlin"}, "Unknown time zone"),
    ],
)
def test_refusals(cells, options, message):
    with pytest.raises(InputError, match=message):
        read(cells, **options)


@pytest.mark.parametrize("ending", ["\n", "Total,5\n"])
def test_long_file(tmp_path, ending):
    when = pd.date_range("2024-01-01", periods=60_000, freq="250ms")
    path = tmp_path / "long.csv"
    path.write_text(pd.DataFrame({"time": when, "x": 1.5}).to_csv(index=False) + ending)
    table = tables.read_table(path)
    assert (table["time"].dtype.kind == "M") == (ending == "\n")
    assert (tables.times(table, "time").seconds == np.arange(60_000) / 4).all()
