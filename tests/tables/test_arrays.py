"""netCDF files, xarray objects, calendars, and pandas objects of other shapes; simulated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from bayes_extremes import InputError, NetworkModel, ProcessModel, StrengthModel, fatigue, tables
from bayes_extremes.loads import read_record

GUSTS = np.round(np.random.default_rng(2).gumbel(12, 3, (1080, 3)), 1)


def stations(calendar="standard", units="days since 2001-01-01 00:00:00"):
    time = ("time", np.arange(1080.0), {"units": units, "calendar": calendar, "bounds": "ends"})
    return xr.Dataset(
        {
            "gust": (("time", "station"), GUSTS.astype("f4"), {"units": "m s-1"}),
            "ends": (("time", "two"), np.zeros((1080, 2))),
            "height": ("station", [10.0, 24.0, 15.0]),
        },
        {"time": time, "station": ["A", "B", "C"]},
    )


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_a_netcdf_file_of_stations(tmp_path, engine):
    dataset, path = stations(), tmp_path / "wind.nc"
    dataset["gust"][5, 1] = np.nan
    dataset.to_netcdf(path, engine=engine, encoding={"gust": {"_FillValue": -1.0}})
    with pytest.raises(InputError, match="3 sites.*--where station=A"):
        read_record(path)
    record = read_record(tables.read_table(path, where={"station": "b"}))
    assert_array_equal(record.values, np.delete(GUSTS[:, 1], 5))
    assert (record.unit, record.start, record.step_hours) == ("m/s", pd.Timestamp("2001"), 24)
    network = NetworkModel(path, site_covariates="height").data
    assert network.names == ("A", "B", "C") and network.covariates["height"].tolist() == [
        10,
        24,
        15,
    ]
    assert_array_equal(network.sites["C"].record.values, GUSTS[:, 2])
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(InputError, match="damaged"):
        tables.read_table(path)


@pytest.mark.parametrize(
    ("calendar", "length"), [("360_day", 360), ("noleap", 365), ("all_leap", 366)]
)
def test_a_model_year_is_one_year(calendar, length):
    site = stations(calendar, "days since 2003-01-01").sel(station="A")
    maxima = read_record(site, blocks="calendar")
    assert maxima.values.tolist() == [
        GUSTS[i * length : (i + 1) * length, 0].max() for i in range(3)
    ]
    assert read_record(site).exposure_years == pytest.approx(1080 / length, rel=1e-3)


@pytest.mark.parametrize(
    ("units", "count", "calendar", "expected"),
    [
        ("hours since 1-1-1 00:00:0.0", 17067072, "standard", "1948-01-01"),  # as NCEP counts
        ("days since 1582-10-04", 1, "gregorian", "1582-10-15"),
        ("days since 1850-1-1", 150 * 365 + 59, "noleap", "2000-03-01"),
        ("seconds since 1992-10-8 15:15:42.5 -6:00", 0, "standard", "1992-10-08 21:15:42.5"),
        ("months since 1960-01-01", 13, "360_day", "1961-02-01"),
    ],
)
def test_times_since_a_date(units, count, calendar, expected):
    time = ("time", [count], {"units": units, "calendar": calendar})
    assert tables.as_table(xr.DataArray([1.0], {"time": time}))["time"][0] == pd.Timestamp(expected)


@dataclass(frozen=True)
class ModelDate:
    """Stands in for a date of the cftime package, which is not a dependency."""

    year: int
    month: int
    day: int
    hour = minute = second = microsecond = 0
    calendar = "360_day"


def test_a_calendar_of_360_days_however_it_comes():
    parts = [(2001 + i // 360, i // 30 % 12 + 1, i % 30 + 1) for i in range(1080)]
    dates, gusts = np.array([ModelDate(*part) for part in parts]), GUSTS[:, 0]
    for record in (
        read_record(gusts, time=[f"{y}-{m:02}-{d:02}" for y, m, d in parts]),
        read_record(gusts, time=[y * 10000 + m * 100 + d for y, m, d in parts]),
        read_record(pd.DataFrame(parts, columns=["year", "month", "day"]).assign(gust=gusts)),
        read_record(pd.Series(gusts, dates)),
        read_record(xr.DataArray(gusts, {"time": dates})),
    ):
        assert (record.values.size, len(record.spans)) == (1080, 1)
        assert record.exposure_years == pytest.approx(3)
    with pytest.raises(InputError, match="row 2.*not a date"):
        read_record([1, 2, 3], time=["2001-02-27", "2001-02-30", "2001-03-01"])


def test_packed_values_flags_and_the_valid_range(tmp_path):
    about = {"valid_range": np.int16([0, 2000]), "ancillary_variables": "check", "units": "m"}
    meanings = {"flag_values": np.int8([1, 4]), "flag_meanings": "good_data bad_data"}
    dataset = xr.Dataset(
        {
            "hs": ("time", [1.0, 25.0, 2.0, 15.0, 3.0], about),
            "check": ("time", np.int8([1, 1, 1, 4, 1]), meanings),
            "energy": (("time", "frequency"), np.ones((5, 4))),
        },
        {"time": pd.date_range("2020", periods=5, freq="h")},
    )
    packing = {"hs": {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -32767}}
    dataset.to_netcdf(tmp_path / "a.nc", engine="h5netcdf", encoding=packing)
    record = read_record(tmp_path / "a.nc", value="hs")
    assert_allclose(record.values, [1, 2, 3])
    assert "Left out energy, whose dimensions are others." in record.notes


def test_a_file_of_one_cell_can_be_asked_for_that_cell(tmp_path):
    coordinates = {"time": pd.date_range("2001", periods=1080), "lat": np.float32([52.1])}
    xr.DataArray(GUSTS[:, :1], coordinates, name="gust").to_netcdf(
        tmp_path / "a.nc", engine="scipy"
    )
    assert len(tables.read_table(tmp_path / "a.nc", where={"lat": 52.1})) == 1080
    with pytest.raises(InputError, match="Choose from: 52.1"):
        tables.read_table(tmp_path / "a.nc", where={"lat": 50})


def test_a_grid_and_records_stored_end_to_end():
    time = pd.date_range("2001", periods=540)
    grid = xr.DataArray(
        GUSTS[:, :2].reshape(540, 2, 2), {"time": time, "lat": [50.0, 50.25], "lon": [3, 4]}
    )
    sites = NetworkModel(grid).data.sites
    assert_array_equal(sites["50.25/3"].record.values, GUSTS[1::2, 0])
    ragged = xr.Dataset(
        {
            "gust": ("obs", GUSTS[:900, 0]),
            "time": ("obs", time[:500].append(time[:400])),
            "size": ("station", [500, 400], {"sample_dimension": "obs"}),
            "name": ("station", [b"North", b"South"], {"cf_role": "timeseries_id"}),
        }
    )
    assert_array_equal(NetworkModel(ragged).data.sites["South"].record.values, GUSTS[500:900, 0])


def test_data_arrays_of_annual_maxima_and_of_a_signal():
    daily = xr.DataArray(GUSTS[:, 0], {"time": pd.date_range("2001", periods=1080)})
    record = read_record(daily.groupby("time.year").max())
    assert (record.kind, record.values[0], record.start.year) == (
        "maxima",
        GUSTS[:365, 0].max(),
        2001,
    )
    assert read_record(value=daily.values, time=daily.time).step_hours == 24
    signal = xr.DataArray(GUSTS[:, 0], {"t": ("t", np.arange(1080) / 4, {"units": "s"})})
    assert "one every 0.25 s" in ProcessModel(signal).facts()["samples"]


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(1990, 2010),
        pd.Index(np.arange(1990.0, 2010), name="water_year"),
        pd.Index([str(year) for year in range(1990, 2010)]),
        pd.Index([f"{year}-01-01" for year in range(1990, 2010)]),
        pd.period_range("1990", periods=20, freq="Y"),
    ],
)
def test_a_series_indexed_by_year(index):
    record = read_record(pd.Series(GUSTS[:20, 0], index).drop(index[4]))
    assert (record.kind, record.start.year, record.spans[-1, 1]) == ("maxima", 1990, 20 * 8766)


def test_a_slice_of_rows_is_not_taken_for_years_and_periods_are_times():
    assert read_record(pd.Series(GUSTS[:20, 0], range(1990, 2010)), step="1h").step_hours == 1
    months = pd.Series(GUSTS[:24, 0], pd.period_range("1990-01", periods=24, freq="M"))
    assert read_record(months).exposure_years == 2


def test_one_column_frames_and_whole_numbers_for_names():
    frame = pd.DataFrame({0: pd.date_range("2001", periods=50), 1: GUSTS[:50, 0], 2: GUSTS[:50, 1]})
    for record in (
        read_record(frame, value=1, time=0),
        read_record(frame[[0, 1]], time=0),
        read_record(frame, value=frame[[1]], time=frame[[0]]),
        read_record(frame[[1]], step="1d"),
        read_record(GUSTS[:50, :1], step="1d"),
    ):
        assert (record.values.tolist(), record.step_hours) == (GUSTS[:50, 0].tolist(), 24)
    assert_array_equal(fatigue.rainflow(frame[[1]]).range, fatigue.rainflow(GUSTS[:50, 0]).range)
    network = NetworkModel(frame.assign(remark="checked"), time=0)
    assert network.data.names == ("1", "2") and "text: remark" in network.facts()["reading"]
    for model in (StrengthModel(frame, strength=2), StrengthModel(strength=frame[[2]])):
        assert model.data_summary()["specimens"] == 50


@pytest.mark.parametrize(
    "style",
    [
        "%Y-%m-%d-%H",
        "%Y-%m-%d_%H",
        "%Y.%m.%d.%H",
        "%Y/%m/%d %H",
        "%Y-%m-%d-%H-%M",
        "%Y-%m-%d-%H:%M",
    ],
)
def test_an_hour_joined_to_its_date(style):
    when = pd.date_range("2020-01-01", periods=30, freq="h")
    clock = tables.times(pd.DataFrame({"t": when.strftime(style)}), "t")
    assert clock.start == when[0] and clock.seconds.tolist() == list(range(0, 30 * 3600, 3600))
