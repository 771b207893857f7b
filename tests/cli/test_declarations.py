"""Each option is declared once, in ``cli``. Constructors, starters and reports are held to that."""

import importlib
import inspect
import re
import tomllib
from pathlib import Path
from typing import get_args
from unittest.mock import Mock

import pytest

import bayes_extremes as bx
from bayes_extremes._kinds import ANSWERS, KINDS, MODELS, SAVED_MODELS, SavedFit
from bayes_extremes.cli import _analysis
from bayes_extremes.cli._flags import options_of
from bayes_extremes.cli._job import TableJob
from bayes_extremes.cli._jobs import checked_job, job_class, model_file_content
from bayes_extremes.cli._reliability_job import _Load
from bayes_extremes.cli._sections import DataFile, Sampler, Section

STARTERS = Path(__file__).parents[2] / "models"
COMMANDS = [kind for kind in KINDS if issubclass(job_class(kind), TableJob)]


def starter(kind):
    path = STARTERS / f"{kind}.toml"
    return checked_job(model_file_content(path), path)


def keywords(function):
    """The default of each argument but the table. A ``**`` argument counts as one of its own."""
    parameters = inspect.signature(function).parameters
    return {name: p.default for name, p in parameters.items() if name not in ("self", "table")}


def comparable(default):
    """Python says "nothing" with None or an empty tuple, and a model file with other values."""
    return None if default in ((), [], {}, "none") else default


@pytest.mark.parametrize("kind", MODELS)
def test_the_constructor_takes_the_declared_options_with_the_same_defaults(kind):
    job, constructor = starter(kind), keywords(MODELS[kind]())
    assert set(job.arguments()) == set(constructor)
    declared = type(job.data).model_fields | type(job.options).model_fields
    for name, field in declared.items():
        if name in constructor and not field.is_required():
            assert comparable(field.default) == comparable(constructor[name]), name


@pytest.mark.parametrize("kind", MODELS)
def test_a_fit_answers_the_declared_questions(kind):
    fit = MODELS[kind]()._fit_class
    # The command works these two out itself: from --compare, and from what the tests measured.
    declared = set(job_class(kind).questions.model_fields) - {"stress"}
    assert declared == set(keywords(fit.answer)) - {"rivals"}


def test_counting_and_sampling_take_the_declared_options():
    inspect.signature(bx.fatigue.count_record).bind(None, **starter("rainflow").arguments())
    assert set(Sampler.model_fields) == set(keywords(bx.LoadModel.fit)) - {"cores", "progress"}


def test_every_registered_kind_is_whole():
    models = [model() for model in SAVED_MODELS.values()]
    assert set(get_args(SavedFit.__value__)) == {model._fit_class for model in models}
    assert [model.kind for model in models] == list(SAVED_MODELS)
    assert [starter(kind).model for kind in KINDS] == list(KINDS)
    assert [name for name, kind in KINDS.items() if kind.summary] == COMMANDS
    for kind in ANSWERS:
        report = importlib.import_module(f"bayes_extremes.report._{kind}")
        assert callable(report.charts) and callable(report.method)


@pytest.mark.parametrize("kind", COMMANDS)
def test_a_starter_shows_every_option_and_no_unknown_key(kind):
    text = (STARTERS / f"{kind}.toml").read_text(encoding="utf-8")
    shown = tomllib.loads(re.sub(r"^# (\w+ = )", r"\1", text, flags=re.MULTILINE))
    job = checked_job(shown)
    assert set(shown["options"]) == set(type(job.options).model_fields)


@pytest.mark.parametrize("kind", COMMANDS)
def test_every_flag_has_help_and_a_name_of_its_own(kind):
    options = list(options_of(job_class(kind)))
    assert [option.flag for option in options if not option.help] == []
    assert len({option.flag for option in options}) == len(options)


@pytest.fixture
def job_from_flags(command, monkeypatch):
    def parse(*arguments):
        jobs = []
        monkeypatch.setattr(_analysis, "carry_out", lambda job, *_: jobs.append(job))
        _, _, error = command(*arguments)
        return jobs[0] if jobs else error

    return parse


def test_flags_and_a_model_file_give_the_same_job(job_from_flags):
    flags = "--value x --month-first --outage a/b --outage c/d --missing -99 --cumulative no"
    flags += " --minima --no-arrivals --cycles daily --covariate t --covariate-value 2 --prior xi=0"
    text = """
        model = "loads"
        options = { arrivals = false, cycles = "daily" }
        priors = { xi = "0" }
        ask = { covariate = [2] }
        sampler = { seed = 3 }
        [data]
        file = "-"
        value = "x"
        day_first = false
        outages = ["a/b", "c/d"]
        missing = [-99]
        cumulative = false
        minima = true
        covariate = "t"
    """
    job = job_from_flags("loads", "-", *flags.split(), "--seed", 3)
    assert job.model_dump() == checked_job(tomllib.loads(text)).model_dump()
    both = job_from_flags("loads", "-", "--value", "x", "--day-first", "--month-first")
    assert "contradict" in both


def test_a_new_field_is_a_flag_at_once():
    class Options(Section):
        storm_hours: float = 3.0
        "How long a storm lasts."

    class Storms(TableJob):
        data: DataFile
        options: Options = Options()

    (option,) = [option for option in options_of(Storms) if option.key[0] == "options"]
    assert (option.flag, option.annotation, option.default) == ("--storm-hours", float, 3.0)
    assert option.help == "How long a storm lasts."


def test_a_reliability_file_can_give_every_argument_of_its_model(monkeypatch):
    """Its keys are spread over several tables, so the call that they make is what is compared."""
    expected, passed = keywords(bx.ReliabilityModel), {}

    def record(**arguments):
        passed.update(arguments)
        return Mock()

    monkeypatch.setattr(bx.reliability, "ReliabilityModel", record)
    starter("reliability").run({})
    of_a_load = set(keywords(bx.reliability.VariableLoad)) - {"load"}
    assert set(passed) == set(expected) - of_a_load
    assert of_a_load <= set(_Load.model_fields)


def test_predict_and_new_refuse_what_the_kind_does_not_have(command):
    saved = Path(__file__).parents[1] / "data" / "stored" / "sn.nc"
    status, _, error = command("predict", saved, "--probability", 0.1, "--probability", 0.2)
    assert status == 2 and "Give --probability once" in error
    status, _, error = command("new", "load")
    assert status == 2 and "Did you mean 'loads'?" in error
