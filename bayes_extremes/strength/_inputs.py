"""The numbers that the strength model's graph takes."""

from dataclasses import astuple

import numpy as np
import xarray as xr
from scipy import special

from bayes_extremes.ops.internal import Array
from bayes_extremes.strength._data import StrengthData
from bayes_extremes.strength._grades import GRADES

_SIZE_CLASSES = 6


def _sketch(data: StrengthData) -> dict[str, object]:
    """The data reduced to batch means and a few size classes, to centre the sampler on.

    Each class has two nodes, the field maximum's quantiles at one sd either side of its median.
    """
    specimens, size = data.specimens, data.geometry.effective_size
    codes, weights = (
        specimens.batch_index,
        specimens.weights * np.where(specimens.censored, 0.5, 1.0),
    )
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
    widths = at_nodes(specimens.width) if specimens.has_width else np.zeros(sides.size)
    lengths, nodes = at_nodes(size) / np.where(widths > 0, widths, 1.0), {}
    if specimens.has_depth:
        depths = np.zeros(sides.size)
        if data.solid:
            depths = at_nodes(specimens.depths * np.where(data.geometry.profile < 0, 1, 1 / 18))
            lengths = lengths / depths
        nodes["node_depth"] = ("node", depths)
    return {
        **nodes,
        "node_length": ("node", lengths),
        "node_width": ("node", widths),
        "node_probability": ("node", special.ndtr(sides)),
        "node_contrast": ("node", sides * np.repeat(class_counts / counts.sum() / 2, 2)),
        "batch_mix": (("batch", "node"), np.repeat(cells / counts[:, None] / 2, 2, axis=1)),
        "batch_count": ("batch", counts),
        "batch_mean": ("batch", batch_mean(data.response)),
        "batch_log_size": ("batch", batch_mean(np.log(size / data.reference_size))),
        "log_scatter": np.log(data.scatter),
    }


def _surface_inputs(data: StrengthData) -> dict[str, object]:
    """The second population of flaws, and which of the two can have broken each specimen."""
    specimens, surface = data.specimens, data.on_surface
    origin = specimens.origins
    return {
        "surface_size": ("row", surface.geometry.size / surface.reference_size),
        "surface_profile": ("row", surface.geometry.profile),
        "surface_level": data.response.mean() + data.scatter,
        "from_volume": ("row", 1.0 * (~specimens.censored & (origin != "surface"))),
        "from_surface": ("row", 1.0 * (~specimens.censored & (origin != "volume"))),
    }


def graph_inputs(data: StrengthData) -> xr.Dataset:
    """The rows as the kernels take them, and the summary from `_sketch`."""
    specimens, geometry = data.specimens, data.geometry
    codes, labels = specimens.batch_index, specimens.batch_labels
    coords = {"row": np.arange(specimens.strength.size), "batch": labels or ["all"]}
    inputs: dict[str, object] = {
        "observed_strength": ("row", specimens.strength),
        "length": ("row", geometry.length),
        "width": ("row", geometry.width),
        "relative_size": ("row", geometry.size / data.reference_size),
        "reference_size": data.reference_size,
        "batch_index": ("row", codes),
        "law": float(data.form),
        "profile": ("row", geometry.profile),
        "profile_table": (("knot", "knot_number"), geometry.table),
    }
    if data.grade is not None:
        inputs["grade"] = ("grade_number", np.array(astuple(GRADES[data.grade])))
    if specimens.has_depth:
        inputs |= {"depth": ("row", geometry.depth), "aspect": ("row", geometry.aspect)}
    if data.flaws == "both":
        inputs |= _surface_inputs(data)
    elif specimens.censored.any():
        inputs["proof_stress"] = ("row", np.where(specimens.censored, specimens.strength, np.inf))
    if specimens.sd is not None:
        inputs["count"] = ("row", specimens.weights)
        if (known := np.flatnonzero(np.isfinite(specimens.sd))).size:
            coords["row_with_sd"] = known
            inputs["sd_index"] = ("row_with_sd", known)
            inputs["observed_variance"] = ("row_with_sd", specimens.sd[known] ** 2)
    return xr.Dataset(inputs | _sketch(data), coords)
