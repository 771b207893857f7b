import json
import subprocess
import sys
from pathlib import Path

import pytest

import bayes_extremes as bx

MODELS = Path(__file__).parents[2] / "models"
FIBRES = ["--strength", "strength_GPa", "--length", "gauge_length_mm"]
GOOD = "s,l,how\n5,1,uniform\n6,1,uniform\n4,2,uniform\n5.5,2,uniform\n3,4,uniform\n"


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from bayes_extremes.cli import main\n"
        "main(['strength', '--help']); main(['--help'])\n"
        "assert not {'pymc', 'pytensor', 'numpy', 'pandas'} & set(sys.modules)"
    )
    assert "--predict" in subprocess.check_output([sys.executable, "-c", script], text=True)


def test_json_and_files_hold_the_same_answer_as_python(command, bundled, fibres, tmp_path):
    asked = ["--predict", "length=100,stress=1.5", "--predict", "length=30,loading=center-point"]
    flags = [*FIBRES, *asked, "--seed", 1, "--json", "--out", tmp_path / "new"]
    status, out, _ = command("strength", bundled / "carbon_fibres.csv", *flags)
    summary = json.loads(out, parse_constant=pytest.fail)
    assert status == 0 and summary == json.loads((tmp_path / "new/summary.json").read_text())
    assert (summary["format"], summary["data"]["specimens"]) == (1, 255)
    assert set(summary["parameters"]) == {"mu", "sigma", "gamma"}
    assert summary["diagnostics"]["converged"] is True
    first, expected = summary["predictions"][0], fibres.predict(length=100)
    assert list(first["strength"]["quantiles"]) == ["0.01", "0.05", "0.5", "0.95", "0.99"]
    assert first["characteristic"] == expected.characteristic().as_dict()
    assert first["failure_probability"]["mean"] == pytest.approx(expected.cdf(1.5))
    assert bx.open_fit(tmp_path / "new/fit.nc").parameters == fibres.parameters
    assert (tmp_path / "new/report.html").stat().st_size > 10_000


def test_compare_ranks_the_three_laws(command, bundled):
    flags = [*FIBRES, "--law", "weibull", "--compare", "--seed", 1, "--json"]
    laws = json.loads(command("strength", bundled / "carbon_fibres.csv", *flags)[1])["comparison"]
    assert len(laws) == 3 and laws[0]["law"] == "normal field"


def test_an_unconverged_run_writes_results_and_exits_3(command, bundled, tmp_path):
    flags = [*FIBRES, "--draws", 15, "--seed", 1, "--out", tmp_path]
    status, out, _ = command("strength", bundled / "carbon_fibres.csv", *flags)
    assert status == 3 and "not-converged" in out
    assert "not-converged" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_model_file_runs_from_any_folder(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, _ = command("run", MODELS / "strength.toml", "--json", "--seed", 7)
    summary = json.loads(out)
    assert (status, summary["seed"], summary["predictions"][1]["batch"]) == (0, 7, "3")
    assert summary["priors"]["gamma"] == {"distribution": "LogNormal", "mu": 0, "sigma": 1}


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (GOOD, ["--batch", "lot"], "s, l, how"),
        (GOOD.replace("4,2", "broken,2"), [], "row 3"),
        (GOOD.replace("4,2", "4,0"), [], "length in row 3"),
        (GOOD.replace("4,2", "-9999,2"), [], "strength in row 3"),
        (GOOD, ["--width", "0"], "positive"),
        (GOOD, ["--loading", "thirdpoint"], "Did you mean 'third-point'"),
        (GOOD.replace("3,4,uniform", "3,4,torsion"), ["--loading", "how"], "row 5"),
        ("s,l\n5,1\n6,2\n", [], "Too few specimens"),
        ("s,l\n" + "5,1\n" * 6, [], "no scatter"),
        (GOOD, ["--predict", "span=3"], "Unknown key 'span'"),
        (GOOD, ["--predict", "length=3,width=2"], "cannot have a width"),
        (GOOD, ["--predict", "100"], "length=72"),
        (GOOD, ["--predict", "length=long"], "number"),
        (GOOD, ["--marginal", "gamma"], "lognormal"),
        (GOOD, ["--seed=-1"], "seed"),
        (GOOD, ["--sd", "l"], "Give count"),
    ],
)
def test_bad_input_gets_one_message(command, tmp_path, text, flags, message):
    (tmp_path / "t.csv").write_text(text)
    status, out, err = command(
        "strength", tmp_path / "t.csv", "--strength", "s", "--length", "l", *flags
    )
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err.replace("'s', 'l', 'how'", "s, l, how")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('model = "strength"', 'model = "strenght"', "Did you mean 'strength'"),
        ('model = "strength"', 'model = "strength"\nformat = 2', "newer"),
        ("# marginal =", "marginl =", "Did you mean 'marginal'"),
        ('strength = "rupture_psi"', "", "data.strength is missing"),
        ("seed = 1", "seed = ", "not valid TOML"),
        ("seed = 1", 'seed = "one"', "sampler.seed"),
    ],
)
def test_bad_model_files_get_one_message(command, tmp_path, old, new, message):
    (tmp_path / "m.toml").write_text((MODELS / "strength.toml").read_text().replace(old, new))
    status, _, err = command("run", tmp_path / "m.toml")
    assert status == 2 and message in err


def test_out_never_overwrites_the_input(command, tmp_path):
    (tmp_path / "summary.json").write_text(GOOD)
    flags = ["--strength", "s", "--length", "l", "--out", tmp_path]
    status, _, err = command("strength", tmp_path / "summary.json", *flags)
    assert status == 2 and "overwrite" in err and (tmp_path / "summary.json").read_text() == GOOD
