"""Finding the program for a graph: in memory, in the cache, or by compiling it.

Importing PyMC, rewriting a graph and compiling it take far longer than sampling does. The code
depends only on a model's structure, since data and sizes are passed in. So it is stored once,
and later fits load it without importing PyMC at all.
"""

import functools
import hashlib
import json
import threading
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

import llvmlite.binding as llvm

from bayes_extremes.inference._files import versions
from bayes_extremes.inference.backend._cache import read_entry, write_entry
from bayes_extremes.inference.backend._machine_code import (
    Density,
    Layout,
    Program,
    UnusableCode,
    load,
    processor,
)
from bayes_extremes.inference.backend._pymc import double_precision
from bayes_extremes.inference.backend._running import Recipe

_ROOT = Path(__file__).parents[2]
_SHARED_SOURCES = (_ROOT / "ops", _ROOT / "distributions", _ROOT / "inference")
_loaded: dict[str, Program] = {}
_compiling = threading.Lock()  # a Dask worker may have several threads


@functools.cache
def _environment(source: Path) -> str:
    """A fingerprint of all that could change the code: sources, libraries and processor."""
    digest = hashlib.sha256(repr((versions(), llvm.llvm_version_info, processor())).encode())
    for place in (*_SHARED_SOURCES, source):
        for path in [place] if place.is_file() else sorted(place.rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _key(recipe: Recipe) -> str:
    inputs = [(name, array.dims, array.dtype.kind) for name, array in recipe.inputs.items()]
    text = f"{recipe.structure}{inputs}{_environment(recipe.source)}"
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _stored(key: str) -> Program | None:
    parts = read_entry(key) or {}
    try:
        return load(Layout(**json.loads(parts["layout.json"])), parts["code.o"])
    except (KeyError, ValueError, TypeError, UnusableCode):
        return None


def _compiled(key: str, recipe: Recipe) -> Program:
    """Compile the graph, and store the code only once it has agreed with PyMC."""
    with double_precision():
        from bayes_extremes.inference.backend._check import check
        from bayes_extremes.inference.backend._translate import formulas_of, translate

        graph = recipe.build()
        formulas = formulas_of(graph)
        layout, code = translate(graph, formulas)
        program = load(layout, code)
        check(formulas, Density(program, recipe.inputs))
    write_entry(key, {"layout.json": json.dumps(asdict(layout)).encode(), "code.o": code})
    return program


def program_for(recipe: Recipe, tell: Callable[[str], None]) -> Program:
    """Return the recipe's program. Only if it is new is the graph built, and the user told."""
    key = _key(recipe)
    with _compiling:
        if (program := _loaded.get(key) or _stored(key)) is None:
            tell("Compiling this kind of model. That is done once.")
            program = _compiled(key, recipe)
        _loaded[key] = program
    return program
