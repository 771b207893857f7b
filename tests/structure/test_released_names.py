"""Every name, argument and flag that was released still works.

``released_names.json`` maps each dotted name to its arguments, as (name, kind, whether required),
and lists each flag after its command. A release may add to that file, but never remove from it.
"""

import inspect
import json
import re
from functools import reduce
from pathlib import Path

import pytest

import bayes_extremes as bx

RELEASED = json.loads((Path(__file__).parents[1] / "data/stored/released_names.json").read_bytes())
FLAGS = [name.split() for name in RELEASED if " " in name]


def offered(owner, name):
    """The public member of a module or class; None for an attribute that only instances have."""
    if inspect.ismodule(owner) and name not in owner.__all__:
        raise AttributeError(f"{name} is not in __all__")
    if inspect.isclass(owner) and any(name in inspect.get_annotations(b) for b in owner.__mro__):
        return getattr(owner, name, None)
    return getattr(owner, name)


def check_calls(function, released):
    """Raise TypeError unless the shortest and the fullest released calls still bind alike."""
    signature = inspect.signature(function)
    ours = [item for name, item in signature.parameters.items() if not name.startswith("_")]
    signature = signature.replace(parameters=ours)
    named = [argument for argument in released if not argument[1].startswith("VAR_")]
    for passed in (named, [argument for argument in named if argument[2]]):
        by_place = [name for name, kind, _ in passed if kind != "KEYWORD_ONLY"]
        keywords = {name: name for name, kind, _ in passed if kind == "KEYWORD_ONLY"}
        bound = signature.bind(*by_place, **keywords).arguments
        if moved := [name for name in by_place if bound.get(name) != name]:
            raise TypeError(f"{moved} moved or were renamed")


def test_released_names_take_their_released_arguments():
    broken = []
    for name in sorted(name for name in RELEASED if " " not in name):
        try:
            value = reduce(offered, name.split(".")[1:], bx)
            if RELEASED[name]:
                check_calls(value, RELEASED[name])
        except (AttributeError, TypeError) as error:
            broken.append(f"{name}: {error}")
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize("name", sorted({name for name, _ in FLAGS}))
def test_released_flags_are_still_offered(command, monkeypatch, name):
    monkeypatch.setenv("COLUMNS", "400")
    status, text, _ = command(name, "--help")
    released = {flag for owner, flag in FLAGS if owner == name}
    assert status == 0 and released <= set(re.findall(r"--[a-z-]+", text))


@pytest.mark.parametrize(
    "changed", [lambda a: 0, lambda b, a=0: 0, lambda a, b: 0, lambda a, b=0, *, c: 0]
)
def test_a_changed_signature_is_noticed(changed):
    released = [["a", "POSITIONAL_OR_KEYWORD", True], ["b", "POSITIONAL_OR_KEYWORD", False]]
    check_calls(lambda a, b=0, c=0: 0, released)
    with pytest.raises(TypeError):
        check_calls(changed, released)
