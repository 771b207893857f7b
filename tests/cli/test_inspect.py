"""``inspect``, and the reading flags that every command shares. Nothing is fitted."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest
import xarray as xr


@pytest.fixture
def inspect(command):
    def inspect(*arguments):
        status, out, _ = command("inspect", *arguments, "--json")
        assert status == 0
        return json.loads(out)

    return inspect


@pytest.fixture
def gusts(tmp_path):
    """Simulated gusts with a code, a word, a slip and ten days without rows."""
    days = pd.date_range("2001-01-01", periods=1000)
    cells = np.round(np.random.default_rng(1).gumbel(12, 3, 1000), 1).astype(object)
    cells[[10, 11, 20, 30]] = -9999, -9999, "M", 190
    table = pd.DataFrame({"date": days, "gust (m/s)": cells}).drop(range(500, 510))
    table.to_csv(tmp_path / "my wind.csv", index=False)
    return tmp_path / "my wind.csv"


def test_a_record_with_faults(inspect, command, gusts):
    summary = inspect(gusts)
    assert [(x["name"], x["holds"], x["unit"]) for x in summary["columns"]] == [
        ("date", "dates", None),
        ("gust (m/s)", "numbers", "m/s"),
    ]
    suspects = {x["cell"]: (x["reason"], x["count"]) for x in summary["suspects"]}
    assert suspects == {"M": ("text", 1), "-9999": ("code", 2), "190": ("outlier", 1)}
    assert summary["time"]["last"] == "2003-09-27" and summary["problem"] is None
    assert summary["gaps"]["longest"][0] == {"from": "2002-05-16", "seconds": 864_000}
    flags = ["--value", "gust (m/s)", "--time", "date", "--missing=-9999", "--missing", "M"]
    assert shlex.split(summary["command"]) == ["bayes-extremes", "loads", str(gusts), *flags]
    assert inspect(gusts, "--missing", "-9999", "--missing", "M")["command"] == summary["command"]
    text = command("inspect", gusts)[1]
    assert f"  {summary['command']}\n" in text and "line 32 of my wind.csv" in text


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("carbon_fibres.csv", "strength --strength strength_GPa --length gauge_length_mm"),
        ("simulated_sn.csv", "sn --range range_MPa --cycles cycles --runout runout"),
        ("simulated_sea.csv", "process --value elevation_m --time time_s"),
    ],
)
def test_the_command_suits_the_table(inspect, bundled, name, expected):
    summary = inspect(bundled / name)
    _, analysis, _, *flags = shlex.split(summary["command"])
    assert (" ".join([analysis, *flags]), summary["problem"]) == (expected, None)


def test_what_is_still_needed_is_said(inspect, command, tmp_path):
    (tmp_path / "a.csv").write_text("hs\n3.1\n4.5\n2.2\n")
    assert "no time scale" in inspect(tmp_path / "a.csv")["problem"]
    (tmp_path / "b.csv").write_text("name\nAda\nBo\n")
    assert inspect(tmp_path / "b.csv")["command"] is None
    status, _, error = command("inspect", tmp_path / "absent.csv")
    assert status == 2 and "no file" in error


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_a_model_file_as_it_is_pasted_and_saved(command, tmp_path, encoding):
    (tmp_path / "a.csv").write_text("stress\n0\n5\n-2\n3\n")
    model, text = (
        tmp_path / "a.toml",
        '```toml\r\nmodel =\u00a0"Rainflow"  # Brücke\r\n[data]\r\nfile = "{}"\r\n```',
    )
    model.write_bytes(text.format("a.csv").encode(encoding))
    assert json.loads(command("run", model, "--json")[1])["largest_range"] == 7
    model.write_bytes(text.format("C:\\data\\a.csv").encode("utf-8"))
    assert "forward slashes" in command("run", model)[2]
    model.write_bytes(text.format("Brücke.csv").encode("cp1252"))
    assert "not UTF-8" in command("run", model)[2]


def test_sites_feed_a_network_a_batch_or_one_run(inspect, command, tmp_path):
    stress = np.random.default_rng(1).normal(size=(300, 2)) * [1, 100]
    coordinates = {"time": pd.date_range("2020", periods=300), "gauge": ["a", "b"]}
    xr.DataArray(stress, coordinates, name="stress").to_netcdf(tmp_path / "a.nc", engine="scipy")
    assert " network " in inspect(tmp_path / "a.nc")["command"]
    assert " loads " in inspect(tmp_path / "a.nc", "--where", "gauge=b")["command"]
    model = tmp_path / "count.toml"
    model.write_text('model = "rainflow"\n[data]\nfile = "a.nc"\nmissing = -9999\n')
    largest = json.loads(command("run", model, "--where", "gauge=b", "--json")[1])["largest_range"]
    assert largest == pytest.approx(np.ptp(stress[:, 1]))
    flags = ("--group", "gauge", "--workers", 1, "--out", tmp_path / "out", "--json")
    items = json.loads(command("batch", model, "--where", "gauge=a", *flags)[1])["items"]
    assert [(item["name"], item["status"]) for item in items] == [("a", "done")]


def test_a_strain_record_gets_a_life_command_that_runs(inspect, command, bundled):
    words = shlex.split(inspect(bundled / "simulated_strains.csv")["life_command"])
    assert words[1] == "life" and words[-4:] == ["--modulus", "210GPa", "--curve", "en1993:71"]
    status, out, _ = command(*words[1:])
    assert status == 0 and "The design life is" in out
    assert inspect(bundled / "simulated_sea.csv")["life_command"] is None


def test_a_slip_is_found_by_the_rule_of_the_fit(inspect, tmp_path):
    """The other values are the quantiles of a Gumbel distribution, and reach 37."""
    values = 12 - 2.8 * np.log(-np.log((np.arange(3650) + 0.5) / 3650))
    values = np.random.default_rng(1).permutation(np.append(values, 59.0123456))
    days = pd.date_range("2001-01-01", periods=values.size).strftime("%Y%m%d")
    pd.DataFrame({"JOUR": days, "gust": values}).to_csv(tmp_path / "wind.csv", index=False)
    summary = inspect(tmp_path / "wind.csv")
    assert [(x["cell"], x["reason"]) for x in summary["suspects"]] == [("59.01", "outlier")]
    assert summary["time"]["first"] == "2001-01-01"
