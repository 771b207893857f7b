"""A model's log-density as machine code, and the cache that keeps it between runs.

Importing PyMC, rewriting a graph and compiling it take far longer than sampling does. The code
depends only on a model's structure, since data and sizes are passed in. So it is stored once,
and later fits load it without importing PyMC at all.
"""

import contextlib
import functools
import hashlib
import io
import json
import os
import threading
import zipfile
from collections.abc import Callable, Hashable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import platformdirs

from bayes_extremes.errors import InputError
from bayes_extremes.inference._storage import versions, write_files

type Variables = list[tuple[str, list[str]]]


@dataclass(frozen=True)
class Layout:
    """What the code reads and writes; see `translate` for its arguments.

    ``inputs`` are names with dtypes. ``free`` and ``derived`` are names with dimensions.
    ``imports`` are the symbols that the process must supply.
    """

    entry: str
    inputs: list[tuple[str, str]]
    free: Variables
    derived: Variables
    imports: list[str]
    portable: bool


@dataclass(frozen=True)
class Program:
    """Loaded code. ``engine`` owns the memory behind ``address``."""

    layout: Layout
    address: int
    engine: Any


def cache_folder() -> Path:
    """Where compiled models are kept. It is safe to delete."""
    chosen = os.environ.get("BAYES_EXTREMES_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("bayes-extremes")


def _processor() -> tuple[str, str]:
    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def target_machine() -> Any:
    """LLVM's code generator for this processor."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu, features, jit=True)


@functools.cache
def _environment(packages: tuple[str, ...]) -> str:
    """A fingerprint of all that could change the code: sources, libraries and processor."""
    root = Path(__file__).parents[1]
    sources = sorted(path for package in packages for path in (root / package).rglob("*.py"))
    digest = hashlib.sha256(repr((versions(), llvm.llvm_version_info, _processor())).encode())
    for path in sources:
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _load(layout: Layout, code: bytes) -> Program:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return Program(layout, engine.get_function_address(layout.entry), engine)


def _read(path: Path) -> Program | None:
    """The stored program, unless it is absent, fails its checksum or lacks a symbol."""
    try:
        with zipfile.ZipFile(path) as archive:
            layout, code = Layout(**json.loads(archive.read("layout.json"))), archive.read("code.o")
    except (OSError, zipfile.BadZipFile, KeyError, ValueError, TypeError):
        return None
    return _load(layout, code) if all(map(llvm.address_of_symbol, layout.imports)) else None


def _write(path: Path, layout: Layout, code: bytes) -> None:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("layout.json", json.dumps(asdict(layout)))
        archive.writestr("code.o", code)
    with contextlib.suppress(InputError):  # a cache that cannot be written costs only time
        write_files({path: content.getvalue()})


_loaded: dict[str, Program] = {}
_compiling = threading.Lock()  # a Dask worker may have several threads


def program_for(
    structure: Hashable,
    packages: Iterable[str],
    graph: Callable[[], Any],
    notify: Callable[[], Any],
) -> Program:
    """The program of this structure. Only if it is new is ``notify`` called and ``graph`` built.

    ``packages`` are those parts of this project whose source defines the graph. Numba must have
    run something already, so that its runtime is there to link against.
    """
    key = hashlib.sha256(f"{structure!r}{_environment(tuple(packages))}".encode()).hexdigest()[:32]
    with _compiling:
        if key in _loaded:
            return _loaded[key]
        path = cache_folder() / f"{key}.zip"
        if (program := _read(path)) is None:
            from bayes_extremes.inference._translate import translate

            notify()
            layout, code = translate(graph())
            if layout.portable:
                _write(path, layout, code)
            program = _load(layout, code)
        _loaded[key] = program
    return _loaded[key]
