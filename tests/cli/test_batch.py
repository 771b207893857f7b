"""Batches, on local processes and on a Dask cluster bound to 127.0.0.1."""

import json
import os
import signal
import threading
import time
from multiprocessing import active_children

import numpy as np
import pandas as pd
import pytest

NAMES = ["=1+1", "<b>$x$", "../up", "flat", *(f"s{i}" for i in range(8))]
MODEL = """model = "loads"
[data]
file = "stations.csv"
value = "gust"
per_year = 1
[ask]
return_period = ["50y"]
"""


@pytest.fixture
def model(tmp_path):
    """Simulated annual maxima. One station's are all equal, which cannot be fitted."""
    table = pd.DataFrame({"station": np.repeat(NAMES, 40)})
    table["gust"] = np.random.default_rng(1).gumbel(30, 4, len(table)).round(3)
    table.loc[table["station"] == "flat", "gust"] = 5.0
    table.to_csv(tmp_path / "stations.csv", index=False)
    (tmp_path / "m.toml").write_text(MODEL)
    return tmp_path / "m.toml"


def run(command, model, out, *flags):
    status, text, err = command(
        "batch", model, "--out", model.parent / out, "--json", "--fits", *flags
    )
    return status, {item["name"]: item for item in json.loads(text)["items"]}, err


def when_one_is_done(folder, act):
    """Do something in the middle of a run; the list given back then holds the count done."""
    seen = []

    def watch():
        deadline = time.monotonic() + 200
        while time.monotonic() < deadline and not (done := list(folder.glob("items/*/done.txt"))):
            time.sleep(0.01)
        seen.append(len(done))
        act()

    threading.Thread(target=watch, daemon=True).start()
    return seen


def test_groups_survive_a_bad_item_a_dead_process_and_a_rerun(command, model, tmp_path):
    status, items, _ = run(command, model, "one", "--group", "station", "--workers", 1)
    assert status == 2 and list(items) == NAMES
    assert [name for name in NAMES if items[name]["status"] != "done"] == ["flat"]
    assert len(list(tmp_path.glob("one/items/*/fit.nc"))) == 11
    assert pd.read_csv(tmp_path / "one/comparison.csv")["item"][0] == "'=1+1"
    assert "<b>" not in (tmp_path / "one/index.html").read_text(encoding="utf-8")

    seen = when_one_is_done(tmp_path / "two", lambda: active_children()[0].kill())
    assert run(command, model, "two", "--group", "station", "--workers", 2)[1] == items
    assert 0 < seen[0] < 11

    table = pd.read_csv(tmp_path / "stations.csv")
    table.loc[table["station"].isin(["flat", "s0"]), "gust"] += np.linspace(0, 8, 80) ** 2 / 9
    table.to_csv(tmp_path / "stations.csv", index=False)
    _, again, err = run(command, model, "two", "--group", "station")
    assert err.count("done before") == 10 and again["flat"]["status"] != "failed"
    assert again["s0"] != items["s0"] and again["s1"] == items["s1"]


def test_files_give_what_separate_commands_give(command, model, tmp_path):
    for name, rows in list(pd.read_csv(tmp_path / "stations.csv").groupby("station"))[-2:]:
        (tmp_path / "in" / name).mkdir(parents=True)
        rows.to_csv(tmp_path / "in" / name / "a.csv", index=False)
    status, items, _ = run(
        command, model, "out", tmp_path / "in/*/a.csv", "absent.csv", "--reports"
    )
    first, _, absent = items.values()
    flags = ["--value", "gust", "--per-year", 1, "--return-period", "50y", "--seed", 1, "--json"]
    alone = json.loads(command("loads", first["name"], *flags)[1])["return_levels"][0]["level"]
    assert first["results"]["return level, 50 years"] == pytest.approx(alone)
    assert status == 2 and "no file" in absent["error"]
    assert (tmp_path / "out" / first["folder"] / "report.html").exists()


def test_a_cluster_that_loses_a_worker_gives_the_same(command, model, tmp_path):
    from distributed import LocalCluster

    expected = run(command, model, "local", "--group", "station")[1]
    quiet = {"dashboard_address": None, "worker_dashboard_address": None}
    with LocalCluster(host="127.0.0.1", n_workers=2, threads_per_worker=1, **quiet) as cluster:
        victim = cluster.workers[0].pid
        seen = when_one_is_done(tmp_path / "dask", lambda: os.kill(victim, signal.SIGKILL))
        flags = ["--group", "station", "--scheduler", cluster.scheduler_address]
        assert run(command, model, "dask", *flags)[1] == expected
        assert 0 < seen[0] < 11 and cluster.workers[0].pid != victim


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "give --group"),
        (["--group", "staton"], "Did you mean 'station'"),
        (["--group", "station", "--draws", 1], "draws is 1"),
        (["--group", "station", "--workers", 0], "--workers"),
    ],
)
def test_a_shared_mistake_gets_one_message(command, model, tmp_path, flags, message):
    status, _, err = command("batch", model, "--out", tmp_path / "out", *flags)
    assert status == 2 and message in err and err.count("\n") == 1
