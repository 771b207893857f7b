"""The folder of compiled models. It holds code that is run, so it is private to its user."""

import io
import os
import stat
import tempfile
import warnings
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import platformdirs

from bayes_extremes.errors import InputError
from bayes_extremes.inference._files import write_files


def _user() -> int | None:
    """The user's number, or None on Windows, whose profile folders are private already."""
    return os.geteuid() if hasattr(os, "geteuid") else None


def _is_private(status: os.stat_result) -> bool:
    return _user() is None or (status.st_uid == _user() and not status.st_mode & 0o077)


def _private_folder(parent: Path, name: str) -> Path | None:
    """Make the user's own folder in ``parent``. Return None if it is not theirs alone to write."""
    folder = parent / (name if _user() is None else f"{name}-{_user()}")
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.lstat()
        if stat.S_ISDIR(status.st_mode) and _is_private(status) and os.access(folder, os.W_OK):
            return folder
    return None


def cache_folder() -> Path | None:
    """Return the folder of compiled models, or None if there is no safe place for one.

    It lies in ``BAYES_EXTREMES_CACHE`` or the user's cache folder, and failing that among the
    temporary files. It is safe to delete.
    """
    chosen = os.environ.get("BAYES_EXTREMES_CACHE")
    parent = Path(chosen) if chosen else platformdirs.user_cache_path("bayes-extremes")
    if folder := _private_folder(parent, "compiled"):
        return folder
    if chosen:
        warnings.warn(
            f"BAYES_EXTREMES_CACHE is not used, since {chosen} cannot hold a folder that only you "
            "can open. Choose another place, or delete the folder 'compiled-...' in it.",
            stacklevel=1,
        )
    with suppress(OSError):
        return _private_folder(Path(tempfile.gettempdir()), "bayes-extremes")
    return None


def read_entry(key: str) -> dict[str, bytes] | None:
    """Return the parts stored under a key, unless they are absent, damaged or open to others."""
    if (folder := cache_folder()) is None:
        return None
    # A damaged archive can raise nearly anything, and compiling again mends all of it.
    with suppress(Exception), (folder / f"{key}.zip").open("rb") as file:
        if _is_private(os.fstat(file.fileno())):
            with zipfile.ZipFile(file) as archive:
                return {name: archive.read(name) for name in archive.namelist()}
    return None


def write_entry(key: str, parts: Mapping[str, bytes]) -> None:
    """Store parts with their checksums. A cache that cannot be written costs only time."""
    if (folder := cache_folder()) is None:
        return
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    with suppress(InputError, OSError):
        write_files({folder / f"{key}.zip": content.getvalue()})
        (folder / f"{key}.zip").chmod(0o600)
