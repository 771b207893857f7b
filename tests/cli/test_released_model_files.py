"""The model files of the first release still run, and give the answers that it gave.

``data/stored/models`` holds them, each with the summary that the release printed. They stand for
users' own files: never write them again.
"""

import json
import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).parents[1] / "data" / "stored" / "models"
# Another processor rounds differently, and so follows another chain from the same seed. With 400
# effective draws, two runs' medians differ by 0.09 posterior sd (one standard error); allow four.
MEDIANS_APART = 0.36


@pytest.fixture
def summaries(command, bundled, tmp_path):
    """Run a released model file from a copy of its folder; give today's summary and the old."""
    shutil.copytree(STORED, tmp_path / "models")
    shutil.copytree(bundled, tmp_path / "bayes_extremes" / "data")

    def run(name):
        status, out, _ = command("run", tmp_path / "models" / f"{name}.toml", "--json")
        assert status == 0
        return json.loads(out), json.loads((STORED / f"{name}.json").read_bytes())

    return run


def paired(now, released, path=""):
    """Each released value with today's. An estimate is taken whole, and new keys are allowed."""
    if isinstance(released, list):
        for place, pair in enumerate(zip(now, released, strict=True)):
            yield from paired(*pair, f"{path}/{place}")
    elif isinstance(released, dict) and not {"median", "sd"} <= released.keys():
        for key in released.keys() - {"warnings", "sensitivity", "diagnostics"}:
            yield from paired(now[key], released[key], f"{path}/{key}")
    else:
        yield path, now, released


def unchanged(released):
    """What today's value must equal: a number but for rounding, and anything else exactly."""
    if isinstance(released, dict):
        return {key: unchanged(value) for key, value in released.items()}
    return pytest.approx(released, rel=1e-6, abs=0) if isinstance(released, float) else released


@pytest.mark.parametrize("name", ["rainflow", "reliability"])
def test_a_file_that_samples_nothing_gives_the_same_numbers(summaries, name):
    for path, now, released in paired(*summaries(name)):
        assert now == unchanged(released), path


@pytest.mark.parametrize("name", ["strength", "loads_threshold", "process", "sn"])
def test_a_sampled_file_gives_the_same_data_priors_and_estimates(summaries, name):
    compared = 0
    for path, now, released in paired(*summaries(name)):
        if isinstance(released, dict):
            allowed = MEDIANS_APART * released["sd"]
            assert now["median"] == pytest.approx(released["median"], abs=allowed, rel=1e-6), path
            assert now["lower"] <= released["median"] <= now["upper"], path
            compared += 1
        elif path.startswith(("/data", "/priors")) or not isinstance(released, float):
            assert now == unchanged(released), path
    assert compared > 3


@pytest.mark.parametrize(("name", "key"), [("loads", "return_levels"), ("assessment", "results")])
def test_a_file_that_leaves_the_tail_to_the_default_answers_the_same_questions(
    summaries, name, key
):
    """The default tail may improve between releases, so these numbers are not held."""
    now, released = summaries(name)
    assert released.keys() <= now.keys() and len(now[key]) == len(released[key]) > 0
