"""The numbers that the strength model's graph takes."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from scipy import special

from bayes_extremes.ops.internal import Array

if TYPE_CHECKING:
    from bayes_extremes.strength._model import StrengthModel

_SIZE_CLASSES = 6


def _sketch(model: "StrengthModel") -> dict[str, Any]:
    """The data reduced to batch means and a few size classes, to centre the coordinates on.

    Each class has two nodes, the field maximum's quantiles at one sd either side of its median.
    """
    data, size = model._specimens, model._geometry.effective_size
    codes, weights = data.batches[0], data.weights * np.where(data.censored, 0.5, 1.0)
    distinct, classes = np.unique(size, return_inverse=True)
    if distinct.size > _SIZE_CLASSES:
        edges = np.quantile(size, np.arange(1, _SIZE_CLASSES) / _SIZE_CLASSES)
        classes = np.unique(np.searchsorted(edges, size), return_inverse=True)[1]
    cells = np.zeros((codes.max() + 1, classes.max() + 1))
    np.add.at(cells, (codes, classes), weights)
    counts, class_counts = cells.sum(axis=1), cells.sum(axis=0)

    def at_nodes(values: Array) -> Array:
        return np.repeat(np.exp(np.bincount(classes, weights * np.log(values)) / class_counts), 2)

    def batch_mean(values: Array) -> Array:
        return np.bincount(codes, weights * values) / counts

    sides = np.tile([-1.0, 1.0], class_counts.size)
    widths = at_nodes(data.width) if data.has_width else np.zeros(sides.size)
    return {
        "node_length": ("node", at_nodes(size) / np.where(widths > 0, widths, 1.0)),
        "node_width": ("node", widths),
        "node_probability": ("node", special.ndtr(sides)),
        "node_contrast": ("node", sides * np.repeat(class_counts / counts.sum() / 2, 2)),
        "batch_mix": (("batch", "node"), np.repeat(cells / counts[:, None] / 2, 2, axis=1)),
        "batch_count": ("batch", counts),
        "batch_mean": ("batch", batch_mean(model._response)),
        "batch_log_size": ("batch", batch_mean(np.log(size / model._reference_size))),
        "log_scatter": np.log(model._scatter),
    }


def graph_inputs(model: "StrengthModel") -> xr.Dataset:
    """The rows as the kernels take them, and their sketch."""
    data, geometry = model._specimens, model._geometry
    codes, labels = data.batches
    coords = {"row": np.arange(data.strength.size), "batch": labels or ["all"]}
    found = {
        "observed_strength": ("row", data.strength),
        "length": ("row", geometry.length),
        "width": ("row", geometry.width),
        "relative_size": ("row", geometry.size / model._reference_size),
        "reference_size": model._reference_size,
        "batch_index": ("row", codes),
        "law": float(model._law),
        "profile": ("row", geometry.profile),
        "profile_table": (("knot", "knot_number"), geometry.table),
    }
    if data.censored.any():
        found["proof_stress"] = ("row", np.where(data.censored, data.strength, np.inf))
    if data.sd is not None:
        found["count"] = ("row", data.weights)
        if (known := np.flatnonzero(np.isfinite(data.sd))).size:
            coords["row_with_sd"] = known
            found["sd_index"] = ("row_with_sd", known)
            found["observed_variance"] = ("row_with_sd", data.sd[known] ** 2)
    return xr.Dataset(found | _sketch(model), coords)
