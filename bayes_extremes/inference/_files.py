"""Writing files so that a failure loses nothing, and the versions that they are stamped with."""

import os
import secrets
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from bayes_extremes.errors import InputError

_PACKAGES = ("bayes-extremes", "pymc", "pytensor", "nutpie", "numba", "numpy", "scipy")


@cache
def versions() -> dict[str, str]:
    """The installed versions of whatever the numbers depend on."""
    return {name: version(name) for name in _PACKAGES}


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back until the block ends."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    before = signal.signal(signal.SIGINT, lambda number, _: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
        if held:
            signal.raise_signal(signal.SIGINT)


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write all of them or none: no earlier file is replaced until every new one is on the disk."""
    scratch = {path: path.with_name(f".{path.name}.{secrets.token_hex(4)}.part") for path in files}
    try:
        for path, content in files.items():
            if path.is_dir():
                raise InputError(f"{path} is a folder. Give another name for the file.")
            path.parent.mkdir(parents=True, exist_ok=True)
            with scratch[path].open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        with _uninterrupted():
            for path in files:
                scratch[path].replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Free some space, or choose another "
            "place."
        ) from error
    finally:
        for part in scratch.values():
            with suppress(OSError):
                part.unlink()
