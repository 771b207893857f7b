"""The ``fit.nc`` format, and writing files so that a failure loses nothing."""

import json
import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from bayes_extremes.errors import InputError

FIT_FORMAT = 1
_PACKAGES = ("bayes-extremes", "pymc", "pytensor", "nutpie", "numba", "numpy", "scipy")
_INPUTS = "model_data"


def versions() -> dict[str, str]:
    """The installed versions of whatever the numbers depend on."""
    return {name: version(name) for name in _PACKAGES}


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a scratch file that takes the place of ``path`` only once it is whole."""
    target = Path(path)
    scratch = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror or error}. Free some space, or choose "
            "another place."
        ) from error
    finally:
        if scratch.exists():
            scratch.unlink()


def write_fit(path: str | os.PathLike[str], model: Any, idata: Any) -> None:
    """Store ArviZ's groups, the data as one more group, and the rest as JSON attributes."""
    data, options = model._stored()
    tree = idata.copy()
    tree[_INPUTS] = data
    tree.attrs = {
        "bayes_extremes_format": FIT_FORMAT,
        "model": model._kind,
        "options": json.dumps(options),
        "priors": json.dumps({name: prior.as_dict() for name, prior in model.priors.items()}),
        "versions": idata.attrs.get("versions") or json.dumps(versions()),
    }
    with replacing(path) as scratch:
        # Built in memory, because HDF5 does not recover cleanly from a write that fails.
        scratch.write_bytes(tree.to_netcdf(engine="h5netcdf"))


def read_fit(path: str | os.PathLike[str], model_classes: Mapping[str, Any]) -> Any:
    """Open a stored fit. ``model_classes`` maps each kind to a function that gives its class."""
    import xarray as xr

    from bayes_extremes.inference._diagnostics import diagnose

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
        model = model_classes[kind]()._restore(tree[_INPUTS].to_dataset(), options, priors)
        idata = tree.drop_nodes(_INPUTS)
        idata.attrs = {"versions": tree.attrs["versions"]}
        return model._fit_class(model, idata, diagnose(idata))
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(damaged) from error
