"""The ``fit.nc`` format."""

import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from bayes_extremes.errors import InputError
from bayes_extremes.inference._files import versions
from bayes_extremes.inference._model import Model
from bayes_extremes.inference._warnings import Warned

FIT_FORMAT = 2
_INPUTS = "model_data"


def fit_bytes[D, F: Warned](model: Model[D, F], idata: xr.DataTree) -> bytes:
    """ArviZ's groups, the data as one more group, and the rest as JSON attributes.

    They are built in memory, because HDF5 does not recover cleanly from a write that fails.
    """
    from bayes_extremes.inference._netcdf import netcdf_bytes  # only saving needs h5py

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
    return netcdf_bytes(tree)


def read_fit(path: str | os.PathLike[str], model_classes: Mapping[str, Callable[[], Any]]) -> Any:
    """Open a stored fit. ``model_classes`` maps each kind to a function that gives its class."""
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
