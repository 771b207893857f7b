"""Everything public is explained, and the examples in the docstrings run."""

import doctest
import importlib
import inspect
import re
from functools import cached_property
from pathlib import Path

import pytest

import bayes_extremes as bx

ROOT = Path(__file__).parents[2]
PACKAGES = [name for name in bx.__all__ if (ROOT / "bayes_extremes" / name).is_dir()]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "bayes_extremes").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


def public_objects(module):
    """Each public class, function, method and property of a package, under its name."""
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value):
            if module is not bx:
                yield from public_objects(value)
        elif inspect.isclass(value):
            yield name, value
            ours = [base for base in value.__mro__ if base.__module__.startswith("bayes_extremes")]
            for member in {key for base in ours for key in vars(base) if not key.startswith("_")}:
                attribute = getattr(value, member)
                if inspect.isroutine(attribute) or isinstance(attribute, property):
                    yield f"{name}.{member}", attribute
        elif inspect.isroutine(inspect.unwrap(value)):
            yield name, value


def arguments(value):
    """The names that a caller can pass."""
    if isinstance(value, property | cached_property):
        return set()
    if inspect.isclass(value) and hasattr(value, "dist"):
        return set()  # a PyMC distribution takes the arguments of its `dist`, which is checked
    try:
        names = inspect.signature(value).parameters
    except ValueError:  # an exception, with Python's own constructor
        return set()
    return {name for name in names if name not in ("self", "cls") and not name.startswith("_")}


def documented(docstring):
    """The names that a NumPy-style docstring describes as parameters or attributes."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.MULTILINE)
    names = set()
    for heading, body in zip(parts[::2], parts[1::2], strict=True):
        if heading in ("Parameters", "Other Parameters", "Attributes"):
            for entry in re.findall(r"^(\S[^:\n]*).*\n +\S", body, flags=re.MULTILINE):
                names |= set(re.findall(r"\w+", entry))
    return names


@pytest.mark.parametrize("package", ["bayes_extremes", *PACKAGES])
def test_public_docstrings_describe_every_parameter(package):
    faults = []
    for name, value in public_objects(getattr(bx, package, bx)):
        docstring = inspect.getdoc(value) or ""
        if not docstring or docstring.startswith(f"{name}("):  # the latter is a dataclass's own
            faults.append(f"{name} has no docstring")
        elif missing := arguments(value) - documented(docstring):
            faults.append(f"{name} does not describe {', '.join(sorted(missing))}")
    assert not faults, "\n".join(sorted(faults))


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_docstring_examples_run(module, tmp_path, monkeypatch):
    """Examples run as if from the root of a checkout, but write their files elsewhere."""
    for name in ("bayes_extremes", "models"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    results = doctest.testmod(importlib.import_module(module), optionflags=flags, verbose=False)
    assert results.attempted and not results.failed
