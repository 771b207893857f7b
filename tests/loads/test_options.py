"""`LoadModel` offers, explains and heeds every option of `read_record`."""

import inspect
import re

import pytest

from bayes_extremes.loads import LoadModel, read_record

READING = inspect.signature(read_record).parameters


def test_the_model_takes_every_reading_option_with_the_same_default():
    offered = inspect.signature(LoadModel).parameters
    assert {name: offered.get(name) for name in READING} == dict(READING)


@pytest.mark.parametrize("function", [LoadModel, read_record])
def test_every_option_is_explained(function):
    section = inspect.getdoc(function).split("----------\n")[1].split("\n\n")[0]
    assert re.findall(r"^\w+", section, re.M) == list(inspect.signature(function).parameters)


def test_every_reading_option_reaches_the_reader(monkeypatch):
    def reader(table, **options):
        raise LookupError({"table": table, **options})

    monkeypatch.setattr("bayes_extremes.loads._model.read_record", reader)
    given = {name: object() for name in READING}
    with pytest.raises(LookupError) as stopped:
        LoadModel(**given)
    assert stopped.value.args[0] == given
