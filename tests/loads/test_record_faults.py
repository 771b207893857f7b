"""Tables that would mislead if they were read as they stand. All the data are simulated."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from bayes_extremes import read_table
from bayes_extremes.cli._jobs import checked_job
from bayes_extremes.errors import InputError
from bayes_extremes.loads.record import History, from_stored, read_record, to_stored

FLOODS = {1850: 2900.0, 1889: 2700.0, 1913: 3100.0}


def gusts(days=3652, seed=0):
    values = (12 + 3 * np.random.default_rng(seed).gumbel(size=days)).round(1)
    return pd.Series(values, pd.date_range("2001-01-01", periods=days), name="gust")


def peaks(early=FLOODS):
    gauged = 1100 + 300 * np.random.default_rng(1).gumbel(size=30).clip(max=4)
    table = pd.Series(early | dict(zip(range(1990, 2020), gauged.round(), strict=True)))
    return table.rename_axis("year")


def codes(record):
    return [warning.code for warning in record.warnings]


def saved(table, folder):
    table.to_csv(path := folder / "record.csv", index=False)
    return path


def test_a_value_keeps_its_line_through_sorting_gaps_blocks_and_saving(tmp_path):
    data = gusts()
    data["2005-02-09"], data["2003-03-01":"2003-03-20"] = 90.0, np.nan
    table = data.rename_axis("date").reset_index().sample(frac=1, random_state=0)
    line = 2 + int(np.nanargmax(table["gust"]))
    for blocks, when in [(None, "2005-02-09"), ("calendar", "2005")]:
        record = read_record(saved(table, tmp_path), value="gust", time="date", blocks=blocks)
        arrays, rest = to_stored(record)
        arrays.to_netcdf(path := tmp_path / f"{blocks}.nc", engine="h5netcdf")
        back = from_stored(xr.load_dataset(path), json.loads(json.dumps(rest)))
        assert back.row_text(back.values.argmax()) == f"line {line} ({when})"
    assert read_record([1, np.nan, 3, 2], step="1h").row_text(1) == "row 3"


def test_early_severe_values_warn_and_ordinary_ones_do_not():
    (warning,) = read_record(peaks()).warnings
    assert warning.code == "historic-values" and "--historic-level" in warning.message
    assert codes(read_record(-peaks(), minima=True)) == ["historic-values"]
    assert codes(read_record(peaks({1850: 900.0, 1889: 2700.0}))) == []
    assert codes(read_record(peaks(), record_start=1850)) == []


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("kind", ["maxima", "series", "events"])
def test_history_leaves_the_continuous_record_as_it_was(kind, sign):
    later = {
        "maxima": gusts().resample("YS").max(),
        "series": gusts(),
        "events": gusts()[(gusts() > 22) | (gusts().index == "2001-01-01")],
    }[kind]
    early = pd.Series([70.0, 66.0], pd.to_datetime(["1901-01-01", "1953-02-01"]))
    table, options = sign * pd.concat([early, later]), {"minima": sign < 0}
    assert "historic-values" in codes(read_record(table, **options))
    record = read_record(table, historic_level=sign * 60, historic_start=1881, **options)
    alone = read_record(sign * later, **options)
    assert (record.kind, record.start, codes(record)) == (kind, alone.start, [])
    assert record.values.tolist() == alone.values.tolist()
    assert record.exposure_years == pytest.approx(alone.exposure_years)
    assert record.history == History(60, pytest.approx(120, abs=0.01), (70, 66))
    assert from_stored(*to_stored(record)).history == record.history


def test_the_default_historical_period_is_unbiased():
    rng, years = np.random.default_rng(2), []
    for _ in range(100):
        early = dict.fromkeys(rng.choice(np.arange(1790, 1990), 3, replace=False).tolist(), 3000.0)
        record = read_record(peaks(early), historic_level=2500, record_start=1990)
        years.append(record.history.years)
    assert np.mean(years) == pytest.approx(200, abs=16)  # Three standard errors; uncorrected, 150.


def test_history_that_is_not_in_the_table():
    record = read_record(peaks({}), historic_level=2500, historic_start=1900)
    assert record.history == History(2500, pytest.approx(90, abs=0.01), ())
    options = {"historic_level": 2500, "historic": [3000], "historic_start": "80y"}
    record = read_record(peaks({}).to_numpy(), per_year=1, **options)
    assert record.history == History(2500, 80, (3000,))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"historic_level": 2800}, "2700 is short of the historic level"),
        ({"historic_level": 2500, "historic_start": 1860}, "value at 1850"),
        ({"historic_level": 2500, "historic_start": 1995}, "not before the continuous"),
        ({"historic_level": 2500, "historic": [4000]}, "--historic-start"),
        ({"historic_level": 2500, "record_start": 2030}, "--record-start"),
        ({"historic_level": 500}, "probably missed"),
        ({"historic_start": 1800}, "--historic-level"),
        ({"record_start": 1990}, "3 values before --record-start"),
    ],
)
def test_contradictory_history_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        read_record(peaks(), **options)


def test_a_level_that_the_record_often_exceeds_is_doubted():
    level = np.sort(peaks({}))[-7]
    assert codes(read_record(peaks(), historic_level=level)) == ["historic-conflict"]


@pytest.mark.parametrize("lost", [0, 0.3])
def test_hourly_values_on_ten_minute_rows(lost):
    hourly = pd.Series(gusts(900).values, pd.date_range("2019-01-01 00:30", periods=900, freq="h"))
    hourly = hourly[np.random.default_rng(3).random(900) >= lost]
    rows = hourly.reindex(pd.date_range("2019-01-01", periods=5400, freq="10min"))
    for record in (read_record(rows), read_record(rows.values, step="10min")):
        assert (record.step_hours, np.diff(record.spans).sum()) == (1, hourly.size)
        assert record.values.tolist() == hourly.tolist()
    record = read_record(rows, outages="2019-01-03/2019-01-04")
    assert record.start == hourly.index[0]
    assert record.values.size == hourly.size - hourly["2019-01-03":"2019-01-04"].size


def test_a_partly_coarser_series_warns_and_random_blanks_do_not():
    data = gusts()
    assert codes(read_record(data.mask((data.index.year < 2005) & (np.arange(3652) % 4 > 0)))) == [
        "changed-step"
    ]
    record = read_record(data.mask(np.random.default_rng(4).random(3652) < 0.7))
    assert (record.step_hours, codes(record)) == (24, [])


@pytest.mark.parametrize("sign", [1, -1])
def test_blank_as_calm(sign):
    data, options = sign * gusts().mask(gusts() < 15), {"minima": sign < 0}
    assert codes(read_record(data, **options)) == ["blank-may-be-calm"]
    assert codes(read_record(data, trigger=sign * 15, **options)) == ["blank-may-be-calm"]
    assert codes(read_record(data, blank="missing", **options)) == []
    events = read_record(data, blank="calm", kind="events", **options)
    assert events.values.size == data.count()
    assert events.exposure_years == pytest.approx(10, rel=0.002)
    data.iloc[100:152] = -9999
    record = read_record(data, blank="calm", missing=-9999, **options)
    assert (np.diff(record.spans).sum(), codes(record)) == (3600 * 24, [])
    assert (record.resolution, record.trigger) == (0.1, pytest.approx(14.95))
    assert record.values[record.values < 15].tolist() == [14.9] * data.isna().sum()


def test_a_wholly_calm_year_has_no_maximum():
    data = gusts().mask((gusts() < 15) | (gusts().index.year == 2004))
    with pytest.raises(InputError, match="calm was recorded in 1 block"):
        read_record(data, blank="calm", blocks="calendar")


def stations(name="station", labels="ABC"):
    parts = {label: gusts(400, seed) for seed, label in enumerate(labels)}
    return pd.concat(parts, names=[name, "date"]).reset_index()


@pytest.mark.parametrize(("name", "labels"), [("station", "ABC"), ("id", (44, 73))])
def test_several_sites_are_refused_until_one_is_chosen(name, labels, tmp_path):
    path = saved(stations(name, labels), tmp_path)
    with pytest.raises(InputError, match=f"--where {name}={labels[0]} .* --site {name}"):
        read_record(path, value="gust", time="date")
    record = read_record(read_table(path, where={name: labels[1]}), value="gust", time="date")
    assert record.values.tolist() == gusts(400, 1).tolist()
    assert record.row_text(0) == "line 402 (2001-01-01)"


def test_sites_without_a_label_or_without_shared_times():
    table = stations()
    with pytest.raises(InputError, match="--where.*--site"):
        read_record(table[["date", "gust"]], value="gust", time="date")
    table["date"] = pd.date_range("2001-01-01", periods=1200)
    assert codes(read_record(table, value="gust", time="date")) == ["several-sites"]
    assert codes(read_record(pd.concat([gusts(), gusts()]))) == []


def test_where_in_a_command_and_in_a_model_file(command, tmp_path):
    path = saved(stations(), tmp_path)
    status, _, error = command("rainflow", path, "--value", "gust", "--where", "station=D")
    assert status == 2 and "A, B, C" in error
    text = (
        f"model = 'loads'\n[data]\nfile = '{path}'\nvalue = 'gust'\ntime = 'date'\n"
        "where = { station = 'c' }\nhistoric_level = 60\nhistoric_start = 1951"
    )
    job = checked_job(tomllib.loads(text))
    record = read_record(job.data.read(), **job.roles())
    assert record.values.tolist() == gusts(400, 2).tolist()
    assert record.history.years == pytest.approx(50, abs=0.01)


def test_peaks_of_water_years():
    days = np.random.default_rng(5).integers(0, 180, 30)
    dates = pd.date_range("1980-10-01", periods=30, freq="YS-OCT") + pd.to_timedelta(days, "D")
    table = {"date": dates, "year": dates.year, "peak": peaks({}).to_numpy()}
    with pytest.raises(InputError, match="8 values would be lost.*--time date"):
        read_record(table, value="peak", time="year")
    assert read_record(table, value="peak", time="year", blocks="calendar").values.size == 22
    undated = read_record({"year": table["year"], "peak": table["peak"]}, time="year")
    assert undated.values.tolist() == table["peak"].tolist() and codes(undated) == [
        "repeated-times"
    ]
    record = read_record(table, value="peak", time="date")
    assert (record.kind, record.values.size, codes(record)) == ("maxima", 30, [])


def test_peaks_without_times():
    values = gusts(120).to_numpy()
    for record in (
        read_record(values, duration="40y"),
        read_record(np.sort(values)[::-1], duration="40y"),
        read_record(np.sort(values), per_year=3),
    ):
        assert (record.kind, record.timed, record.values.size) == ("events", False, 120)
        assert record.exposure_years == pytest.approx(40)
    assert read_record(values, duration="40y", kind="series").step_hours == 8766 / 3
    assert read_record(gusts().rolling(5).mean().values, duration="10y").kind == "series"
    assert codes(read_record(values, duration="120y")) == ["assumed-annual"]
    with pytest.raises(InputError, match="--blocks does not apply"):
        read_record(values, duration="40y", blocks="calendar")


@pytest.mark.parametrize("trace", [1e-16, 0.001, "T"])
def test_traces_are_zero(trace):
    depth = (gusts() - 18).clip(lower=0).round()
    written = depth.astype(object).mask((depth == 0) & (depth.index.day == 1), trace)
    record = read_record(written)
    assert (record.resolution, record.values.tolist()) == (1, depth.tolist())
    assert "trace" in " ".join(record.notes)


def test_small_values_are_not_traces():
    for values in (gusts().to_numpy() * 1e-12, np.random.default_rng(6).lognormal(0, 3, 1000)):
        assert read_record(values, step="1h").values.tolist() == values.tolist()


def test_directions_as_degrees_points_and_codes():
    written = ["N", "nne", "South-West", "360", "12.5°", "990", "VRB", "W.", "NA", "90"]
    values = np.arange(40.0)
    record = read_record(values, step="1h", direction=written + ["E"] * 30)
    assert record.direction[:10].tolist() == [0, 22.5, 225, 0, 12.5, 12.5, 270, 270, 270, 90]
    assert codes(record) == [] and "3 values with a missing" in " ".join(record.notes)
    record = read_record(values, step="1h", direction=[99] * 39 + [990], missing=99.0)
    assert (record.direction.tolist(), codes(record)) == ([99] * 40, ["unknown-direction"])
    assert codes(read_record(values, step="1h", direction=values % 36)) == ["direction-unit"]
    for last, message in [
        ([400], "row 40.*not a direction"),
        (["NO"], "point of the compass"),
        ([999] * 6, "6 of the 10"),
    ]:
        with pytest.raises(InputError, match=message):
            read_record(values, step="1h", direction=[90] * (40 - len(last)) + last)


def test_a_maximum_keeps_its_direction():
    data = gusts()
    direction = pd.Series(np.arange(3652.0) % 360, data.index)
    record = read_record(data, direction=direction, blocks="calendar")
    assert record.direction.tolist() == direction[data.groupby(data.index.year).idxmax()].tolist()
