"""Stored fits, starters, limits, and results that are never half written."""

import errno
import json
import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bayes_extremes as bx
from bayes_extremes.inference._display import Table, as_html

STORED = Path(__file__).parents[1] / "data" / "stored"
ASKED = {
    "strength": ["--predict", "width=24,length=72,loading=third-point"],
    "loads": ["--return-period", "50y", "--life", "1y"],
    "maxima": ["--return-period", "50y"],
    "seasons": ["--return-period", "50y", "--life", "30d", "--start", "2030-01-10"],  # format 2
    "process": ["--life", "3h"],
    "sn": ["--at-stress", 100, "--at-cycles", 2e6],
}


def leaves(value, path=""):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for key, item in items for k, v in leaves(item, f"{path}/{key}").items()}
    return {path: value}


@pytest.mark.parametrize("name", ASKED)
def test_stored_fits_give_their_answers_again(command, name):
    """The stored files stand for users' own. Never write them again: migrate instead."""
    stored = json.loads((STORED / f"{name}.json").read_text(encoding="utf-8"))
    _, out, _ = command("predict", STORED / f"{name}.nc", *ASKED[name], "--json")
    # Advice may improve between releases; the data, priors and results may not change.
    expected = leaves({k: v for k, v in stored.items() if k not in ("warnings", "sensitivity")})
    found = leaves(json.loads(out))
    for key, value in expected.items():
        assert found[key] == (pytest.approx(value, rel=1e-5) if type(value) is float else value), (
            key
        )


def test_predict_writes_a_report_beside_its_fit_and_refuses_foreign_flags(command, tmp_path):
    fit = Path(shutil.copy(STORED / "sn.nc", tmp_path / "fit.nc"))
    command("predict", fit, "--out", tmp_path)
    assert (tmp_path / "report.html").exists() and fit.read_bytes() == (
        STORED / "sn.nc"
    ).read_bytes()
    status, _, err = command("predict", fit, "--life", "1y")
    assert status == 2 and "--at-stress" in err


@pytest.mark.parametrize(
    "model", ["strength", "loads", "process", "sn", "rainflow", "life", "reliability"]
)
def test_a_starter_runs_and_overwrites_nothing(command, tmp_path, model):
    assert command("new", model, tmp_path / "m.toml")[0] == 0
    assert command("run", tmp_path / "m.toml", "--json")[0] == 0
    assert "exists already" in command("new", model, tmp_path / "m.toml")[2]


@pytest.fixture
def recount(command, tmp_path):
    """Count a signal into a folder that holds an earlier count; give the files that changed."""

    def files():
        return {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}

    def run(text):
        (tmp_path / "a.csv").write_text(text)
        return command("rainflow", tmp_path / "a.csv", "--value", "x", "--out", tmp_path / "out")

    run("x\n0\n1\n0\n")
    before = files()
    return lambda: (run("x\n0\n2\n0\n")[0], {k for k, v in files().items() if v != before.get(k)})


@pytest.mark.parametrize(
    ("fault", "status"), [(OSError(errno.ENOSPC, "No space"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_fault_at_the_last_file_keeps_all_earlier_results(recount, monkeypatch, fault, status):
    faults = iter([None, None, fault])

    def fsync(_):
        if error := next(faults):
            raise error

    monkeypatch.setattr(os, "fsync", fsync)
    assert recount() == (status, set())


def test_ctrl_c_between_two_files_still_leaves_a_matching_set(recount, monkeypatch, request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    replace = os.replace
    monkeypatch.setattr(os, "replace", lambda *a: (replace(*a), signal.raise_signal(signal.SIGINT)))
    assert recount() == (130, {"cycles.csv", "report.html", "summary.json"})


def test_limits_are_refused_with_their_cause(command, tmp_path):
    def refusal(*arguments):
        status, _, err = command(*arguments)
        assert status == 2 and err.count("\n") == 1
        return err

    path = tmp_path / "a.csv"
    with path.open("wb") as file:
        file.truncate(5_000_000_000)  # sparse: it takes no room
    assert "limit is 4,000,000,000" in refusal("rainflow", path, "--value", 1)
    assert "not the data" in refusal("run", path)
    pd.DataFrame(np.eye(3, 10_001)).add_prefix("c").to_csv(path, index=False)
    assert "10,001 columns" in refusal("rainflow", path, "--value", 1)
    assert "201 questions" in refusal("predict", STORED / "process.nc", "--life", "1h," * 201)
    path.write_text("time_s,x\n0,1\n1,2\n1e15,3\n")
    assert "times span" in refusal("loads", path, "--value", "x", "--time", "time_s")
    with pytest.raises(bx.InputError, match="draws in all"):
        bx.open_fit(STORED / "sn.nc").model.fit(draws=500_000)


def test_events_a_thousand_years_apart_take_no_hourly_grid():
    rng = np.random.default_rng(1)
    hours = np.append(np.sort(rng.uniform(0, 5000, 200)), 1000 * 8766)
    table = {"time_h": hours, "x": rng.exponential(size=201)}
    model = bx.LoadModel(table, value="x", time="time_h", kind="events")
    assert model._all_inputs.nbytes < 1e6


def test_a_code_is_not_taken_for_a_strength():
    with pytest.raises(bx.InputError, match="code for no reading"):
        bx.StrengthModel({"s": [3.1, 2.9, 3.4, 999.9, 3.0]}, strength="s", length=1)


def test_notebooks_get_tables_in_which_text_stays_text():
    table = {"s": [3.1, 2.9, 3.4, 3.0, 2.7]}
    page = bx.StrengthModel(table, strength="s", length=1)._repr_html_()
    assert ">gamma</td>" in page and "<script" not in as_html([Table("<script>", ["<script>"], [])])
    fit = bx.open_fit(STORED / "sn.nc")
    assert ">slope</td>" in fit._repr_html_() and "Predictive 5 %" in fit.answer()._repr_html_()


@pytest.mark.parametrize("name", ["loads", "process"])
def test_questions_from_an_iterator_are_all_answered(name):
    fit = bx.open_fit(STORED / f"{name}.nc")
    found = fit.answer(life=iter(["1y", "2y"]), return_period=iter(["9y"])).summary()
    assert [len(found["maxima"]), len(found["return_levels"])] == [2, 1]


def test_changing_idata_does_not_alter_a_fitted_spectrum():
    fit, untouched = (bx.open_fit(STORED / "process.nc") for _ in range(2))
    fit.idata["constant_data"]["omega"].values[:] *= 2
    assert fit.spectrum().mean_period == untouched.spectrum().mean_period
