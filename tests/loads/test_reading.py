"""Records whose kind and exposure are known by construction."""

import json
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from bayes_extremes.errors import InputError
from bayes_extremes.loads.record._reading import read_record
from bayes_extremes.loads.record._record import (
    from_stored,
    hours_at,
    record_facts,
    time_text,
    to_stored,
)


def noise(size):
    return np.random.default_rng(0).normal(size=size)


def series(first="2020-01-01", periods=1000, freq="h"):
    return pd.Series(noise(periods), pd.date_range(first, periods=periods, freq=freq))


def events(size=400, days=100):
    seconds = np.sort(np.random.default_rng(1).integers(0, days * 86400, size))
    when = pd.Timestamp("2020-01-01") + pd.to_timedelta(seconds - seconds[0], "s")
    return pd.Series(10 + np.abs(noise(size)), when)


def observed(record):
    return np.diff(record.spans).sum()


def codes(record):
    return [item.code for item in record.warnings]


def test_blank_and_absent_halves_are_not_exposure():
    data = series()
    data.iloc[200:700] = np.nan
    for record in (
        read_record(data),
        read_record(data.dropna()),
        read_record(data.values, step="1h"),
    ):
        assert record.kind == "series"
        assert record.spans.tolist() == [[0, 200], [700, 1000]]
        assert record.breaks.tolist() == [0, 200, 500]


@pytest.mark.parametrize(("minima", "kept"), [(False, 7.0), (True, 6.0)])
def test_repeated_time_keeps_the_most_severe(minima, kept):
    data = series()
    extra = pd.Series([np.nan, 7.0, -6.0], [data.index[5]] * 3)
    record = read_record(pd.concat([data, extra]).sample(frac=1, random_state=0), minima=minima)
    assert record.values[5] == kept
    assert (record.sign * record.values[6:] == data.values[6:]).all()
    assert "3 rows with a repeated time" in " ".join(record.notes)


def test_jitter_and_months():
    data = series()
    data.index += pd.to_timedelta(np.random.default_rng(2).integers(-90, 90, 1000), "s")
    record = read_record(data)
    assert (record.step_hours, record.spans.tolist()) == (1, [[0, 1000]])
    for freq in ("MS", "ME"):
        monthly = series(periods=120, freq=freq)
        assert read_record(monthly).exposure_years == 10
        assert read_record(monthly, season="nov-feb").exposure_years == pytest.approx(10)
        yearly = read_record(monthly, blocks="calendar", min_coverage=1)
        assert (yearly.values == monthly.values.reshape(10, 12).max(axis=1)).all()


def test_changed_step_is_refused_until_one_is_named():
    data = pd.concat([series(periods=100), series("2020-01-05 04:00", 6000, "10min")])
    with pytest.raises(InputError, match="step changes.*--step"):
        read_record(data)
    record = read_record(data, step="1h")
    assert (record.values == data.resample("h").max().values).all()


def test_hours_over_a_trigger_are_not_taken_for_a_series():
    data = series(periods=20_000).rolling(30).mean()
    with pytest.raises(InputError, match="--kind events"):
        read_record(data[data > 0.2])


def test_seasons():
    data = series("2000-07-01", 3652, "D")
    winter = data[data.index.month.isin([12, 1])]
    found, declared = read_record(winter), read_record(data, season="dec-jan")
    assert (codes(found), codes(declared)) == (["seasonal-record"], [])
    assert found.exposure_years == declared.exposure_years == 10
    assert (declared.values == winter.values).all()
    assert read_record(winter, per_year=62).exposure_years == 10
    assert read_record(winter, season="jan-dec").exposure_years == 620 / 365.25
    untimed = read_record(winter.values, step="1d", per_year=62)
    assert (untimed.exposure_years, len(untimed.spans)) == (10, 10)


def test_seasonal_events():
    data = events(20_000, 3652)
    record = read_record(data[data.index.month == 1])
    assert codes(record) == ["seasonal-record"]
    assert record.exposure_years == pytest.approx(10, rel=0.005)


@pytest.mark.parametrize(
    ("blocks", "rule"), [("calendar", "YS"), ("water", "YS-OCT"), ("Jul", "YS-JUL")]
)
def test_blocks_follow_the_calendar(blocks, rule):
    data = series("2000-05-10", 4000, "D")
    years = data.resample(rule)
    expected = years.max()[years.count() >= 0.8 * 365.25]
    record = read_record(data, blocks=blocks)
    assert (record.values == expected.values).all()
    assert (record.kind, record.start) == ("maxima", expected.index[0])
    assert record.exposure_years == expected.size


def test_maxima():
    record = read_record({"year": [1000, 1001, 1004, 2000], "x": noise(4)}, value="x", time="year")
    assert (record.kind, record.exposure_years) == ("maxima", 4)
    assert (record.hours / 8766).tolist() == [0.5, 1.5, 4.5, 1000.5]
    assert hours_at(record, 2000) == pytest.approx(8766_000, abs=200)
    assert read_record(noise(30), per_year=1).kind == "maxima"
    assert codes(read_record(noise(30), kind="maxima")) == ["assumed-annual"]
    assert read_record(noise(36), kind="maxima", step="1mo").exposure_years == 3
    assert read_record(events(60, 60 * 365)).kind == "events"


def test_event_exposure_is_unbiased():
    rng = np.random.default_rng(3)
    hours = [
        observed(read_record(noise(5), time=t, time_unit="h", kind="events"))
        for t in rng.exponential(size=(300, 5)).cumsum(axis=1)
    ]
    assert np.mean(hours) == pytest.approx(5, abs=0.45)  # Three standard errors; uncorrected, 4.


def test_events_with_outages_copies_and_blanks():
    data = events()
    record = read_record(data, duration="100d", outages="2020-02-01/2020-02-10")
    assert observed(record) == pytest.approx(90 * 24)
    assert record.values.size == 400 - data["2020-02-01":"2020-02-10"].size
    between = f"{data.index[10]}/{data.index[11]}"
    assert read_record(data, outages=[between]).breaks.tolist() == [0, 11, 400]
    assert read_record(pd.concat([data, data[:3], data[:2] + 1])).values.size == 402
    data.iloc[100:300] = np.nan
    assert observed(read_record(data)) == pytest.approx(50 * 24, rel=0.15)


def test_outage_in_local_time():
    data = series().tz_localize("UTC").tz_convert("America/New_York")
    record = read_record(data, outages=["2020-01-01T10:00Z/2020-01-01 07:00"])
    assert record.spans.tolist() == [[0, 10], [12, 1000]]


@pytest.mark.parametrize(
    ("grid", "decimals"), [(0.5, 1), (0.001, 3), (0.44704, 2), (1.852, 1), (0.3048, 9), (25, 0)]
)
def test_resolution(grid, decimals):
    values = np.round(np.round(30 + 8 * noise(3000)) * grid, decimals)
    assert read_record(values, step="1h").resolution == pytest.approx(grid, rel=0.01)
    assert read_record(noise(3000) * grid, step="1h").resolution == 0


def test_default_trigger():
    assert read_record(events().round(1)).trigger == pytest.approx(9.95)
    assert read_record(-events().round(1), minima=True).trigger == pytest.approx(9.95)


@pytest.mark.parametrize("code", [-9999, 999.9, -99, 9.96921e36])
def test_codes(code):
    data = series()
    data.iloc[[3, 9]] = code
    with pytest.raises(InputError, match="2 rows.*--missing"):
        read_record(data)
    assert observed(read_record(data, missing=[code])) == 998


@pytest.mark.parametrize(
    ("levels", "counts", "options"),
    [
        ([1, 2, 3, 4], [0, 9, 13, 14], {}),
        ([1, 2, 3, 4], [14, 5, 1, 0], {"cumulative": True}),
        ([2, 3, 4], [9, 4, 1], {"cumulative": False, "trigger": 1}),
        ([-1, -2, -3, -4], [14, 5, 1, 0], {"cumulative": True, "minima": True}),
    ],
)
def test_counts(levels, counts, options):
    record = read_record(value=levels, count=counts, duration="2d", **options)
    assert (record.values.tolist(), record.counts.tolist()) == ([2, 3, 4], [9, 4, 1])
    assert (record.trigger, observed(record)) == (1, 48)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (np.ones(50), {"step": "1h"}, "Every value is 1"),
        (noise(50), {}, "no time scale.*--step"),
        (noise(50), {"step": 10}, "no unit"),
        (noise(50), {"step": "1d", "season": "jan"}, "needs dates"),
        (series(), {"step": "1min"}, "1 hour apart"),
        (series(), {"blocks": "calendar"}, "--min-coverage"),
        (series(), {"outages": ["2020-02-01/2020-01-01"]}, "ends before"),
        (series(), {"kind": "event"}, "Did you mean"),
        (events(), {"duration": "10d"}, "more than the duration"),
        (events(30, 20_000), {"blocks": "calendar"}, "No event came"),
        ([1, 2, 3], {"count": [9, 4, 1], "duration": "1d"}, "--cumulative"),
        ([1, 2, 3], {"count": [9, 4, 1]}, "--duration"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(InputError, match=message):
        read_record(data, **options)


def test_round_trip(tmp_path):
    records = [
        read_record(events(), covariate=noise(400), minima=True),
        read_record(noise(30), kind="maxima"),
        read_record([1, 2, 3], count=[9, 4, 1], cumulative=True, duration="1d"),
    ]
    for index, record in enumerate(records):
        data, rest = to_stored(record)
        data.to_netcdf(path := tmp_path / f"{index}.nc", engine="h5netcdf")
        back = from_stored(xr.load_dataset(path), json.loads(json.dumps(rest)))
        for item in fields(record):
            np.testing.assert_equal(getattr(back, item.name), getattr(record, item.name))
        assert record_facts(back) == record_facts(record)


def test_times_read_back():
    for record in (read_record(series()), read_record(noise(100), step="1h")):
        assert hours_at(record, time_text(record, 12.5)) == 12.5
    with pytest.raises(InputError, match="no dates"):
        hours_at(record, 2030)


@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "time", "value", "kind", "years"),
    [
        ("battery_annual_max", "1", "2", "maxima", 94),
        ("port_pirie", "1", "2", "maxima", 65),
        ("cheeseboro_gusts", "1,2", "3", "series", 7398 / 744),
        ("newlyn_surge", "1", "2", "series", 2894 * 15 / 8766),
        ("wafo_sea", "1", "2", "series", 9524 / 4 / 3600 / 8766),
        ("earthquakes_japan", "1", "2", "events", 82),
        ("simulated_bridge_year", "1", "2", "events", 1),
    ],
)
def test_public_records(shared_data, name, time, value, kind, years):
    record = read_record(shared_data / f"{name}.csv", time=time, value=value)
    assert record_facts(record)["kind"].removeprefix("block ").startswith(kind)
    assert record.exposure_years == pytest.approx(years, rel=1e-3)
