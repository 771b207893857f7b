"""Using PyMC whatever the user's PyTensor settings and home folder are like."""

import atexit
import importlib
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType

from bayes_extremes.inference.backend._cache import cache_folder

_FLAGS = "PYTENSOR_FLAGS"
_configuring = threading.RLock()  # PyTensor's settings belong to the whole process


def _spare_folder() -> Path:
    if folder := cache_folder():
        return folder / "pytensor"
    temporary = tempfile.mkdtemp(prefix="bayes-extremes-")
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    return Path(temporary)


def _lacks_a_folder() -> bool:
    """Whether PyTensor would write to its default folder in the home folder, and fail."""
    settings = os.environ.get(_FLAGS, "")
    for name in os.environ.get("PYTENSORRC", "~/.pytensorrc").split(os.pathsep):
        with suppress(OSError):
            settings += Path(os.path.expanduser(name)).read_text(errors="replace")
    if "base_compiledir" in settings or os.name == "nt":
        return False
    default = Path(os.path.expanduser("~/.pytensor"))
    with suppress(OSError):
        default.mkdir(parents=True, exist_ok=True)
    return not os.access(default, os.W_OK)


def _import_pytensor() -> ModuleType:
    """Import PyTensor, which reads its settings once, and give it a folder if it has none."""
    if "pytensor" in sys.modules or not _lacks_a_folder():
        return importlib.import_module("pytensor")
    flags = os.environ.get(_FLAGS, "")
    os.environ[_FLAGS] = f"{flags},base_compiledir='{_spare_folder()}'".lstrip(",")
    try:
        return importlib.import_module("pytensor")
    finally:
        os.environ[_FLAGS] = flags


@contextmanager
def double_precision() -> Iterator[None]:
    """Make PyMC importable, and have graphs built and compiled in float64 within the block.

    Small probabilities need the digits, and stored code must not depend on who compiled it.
    """
    with _configuring, _import_pytensor().config.change_flags(floatX="float64"):
        yield
