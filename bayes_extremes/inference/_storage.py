"""The ``fit.nc`` format, and writing files so that a failure loses nothing."""

import json
import os
import secrets
import signal
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from bayes_extremes.errors import InputError

FIT_FORMAT = 1
_PACKAGES = ("bayes-extremes", "pymc", "pytensor", "nutpie", "numba", "numpy", "scipy")
_INPUTS = "model_data"
_writing = threading.Lock()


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


def fit_bytes(model: Any, idata: Any) -> bytes:
    """ArviZ's groups, the data as one more group, and the rest as JSON attributes.

    They are built in memory, because HDF5 does not recover cleanly from a write that fails.
    """
    data, options = model.stored()
    tree = idata.copy()
    tree[_INPUTS] = data
    tree.attrs = {
        "bayes_extremes_format": FIT_FORMAT,
        "model": model.kind,
        "options": json.dumps(options),
        "priors": json.dumps({name: prior.as_dict() for name, prior in model.priors.items()}),
        "versions": idata.attrs.get("versions") or json.dumps(versions()),
    }
    with _writing, ExitStack() as stack:
        if "distributed" in sys.modules:  # xarray would ask the cluster to lock this memory
            stack.enter_context(sys.modules["dask"].config.set(scheduler="synchronous"))
        return bytes(tree.to_netcdf(engine="h5netcdf"))


def read_fit(path: str | os.PathLike[str], model_classes: Mapping[str, Any]) -> Any:
    """Open a stored fit. ``model_classes`` maps each kind to a function that gives its class."""
    import xarray as xr

    if not Path(path).is_file():
        raise InputError(f"There is no file {path}. Give the path of a saved fit, such as fit.nc.")
    damaged = f"{path} is not a saved fit, or it is damaged. Copy it again, or repeat the fit."
    try:
        with xr.open_datatree(path, engine="h5netcdf") as opened:
            tree = opened.load()
        stored_format, kind = int(tree.attrs["bayes_extremes_format"]), tree.attrs["model"]
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise InputError(damaged) from error
    if stored_format > FIT_FORMAT or kind not in model_classes:
        raise InputError(
            f"{path} was saved by a newer release (a {kind} fit in format {stored_format}; this "
            f"one reads up to format {FIT_FORMAT}). Upgrade bayes-extremes to open it."
        )
    try:
        options, priors = (json.loads(tree.attrs[name]) for name in ("options", "priors"))
        model = model_classes[kind]().restore(tree[_INPUTS].to_dataset(), options, priors)
        idata = tree.drop_nodes(_INPUTS)
        idata.attrs = {"versions": tree.attrs["versions"]}
        return model.restore_fit(idata)
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(damaged) from error
