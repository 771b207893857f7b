"""The writer of ``fit.nc``, against xarray's own."""

import io

import numpy as np
import pandas as pd
import xarray as xr

from bayes_extremes.inference._netcdf import netcdf_bytes


def opened(content):
    with xr.open_datatree(io.BytesIO(content), engine="h5netcdf") as tree:
        return tree.load()


def test_a_tree_reads_back_as_if_xarray_had_written_it():
    arrays = {
        "grid": (("batch", "bare"), [[1.5, np.nan, np.inf], [0, 1, 2]], {"unit": "µm"}),
        "flag": ("batch", [True, False]),
        "label": ("bare", np.array(["", "Zürich", "b"], dtype=object)),
        "time": ("bare", pd.date_range("1850", periods=3, freq="7h")),
        "large": 2**63 - 1,
        "word": "one",
        "nothing": ("empty", np.zeros(0)),
        "no_words": ("empty", np.zeros(0, dtype=str)),
        "shared": ("batch", [1, 2]),
        "other": ("shared", np.arange(4, dtype=np.uint8)),
    }
    coords = {"batch": ["north", "süd"], "height": ("batch", [10.0, 20.0])}
    attrs = {"seed": 2**62, "share": np.nan, "name": "ξ", "blank": "", "several": [1.0, 2.0]}
    groups = {"a": xr.Dataset(arrays, coords, attrs), "b": xr.Dataset({"x": ("bare", [1.0])})}
    tree = xr.DataTree.from_dict({"/": xr.Dataset(attrs={"format": 2}), **groups})
    ours, theirs = opened(netcdf_bytes(tree)), opened(bytes(tree.to_netcdf(engine="h5netcdf")))
    xr.testing.assert_identical(ours, theirs)
    assert ours["a"].to_dataset().dtypes == theirs["a"].to_dataset().dtypes
    xr.testing.assert_identical(opened(netcdf_bytes(ours)), theirs)
    assert not any(array.encoding for array in tree["a"].variables.values())
