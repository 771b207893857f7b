"""Writing a tree of datasets as netCDF-4, which is HDF5 with a few conventions.

xarray encodes the values, and h5netcdf reads the result. But writing through h5netcdf takes several
milliseconds for each variable, and a fit has over a hundred.
"""

import io
import itertools
from collections.abc import Hashable, Iterator, Mapping

import h5py
import numpy as np
import xarray as xr
from xarray import conventions
from xarray.backends.locks import HDF5_LOCK

_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable."
_NOT_A_COORDINATE = "_nc4_non_coord_"  # before a variable that only shares a dimension's name


def _storable(value: object) -> np.ndarray:
    array = np.asarray(value)
    return array.astype(h5py.string_dtype()) if array.dtype.kind in "UO" else array


def _set_attributes(item: h5py.HLObject, attributes: Mapping[Hashable, object]) -> None:
    for name, value in attributes.items():
        array = _storable(value)
        item.attrs[name] = array if isinstance(value, str) else np.atleast_1d(array)


def _write_group(group: h5py.Group, dataset: xr.Dataset, numbers: Iterator[int]) -> None:
    """Write one dataset. Its dimensions take the next ``numbers``, which are unique in the file."""
    variables, attributes = conventions.encode_dataset_coordinates(dataset)
    for variable in variables.values():  # these are copies; NaN needs no marking as missing
        variable.encoding = {"_FillValue": None}
    variables, attributes = conventions.cf_encoder(variables, attributes)
    _set_attributes(group, attributes)
    number_of = dict(zip(dataset.sizes, numbers, strict=False))
    scales, others = {}, []
    for name, variable in variables.items():
        is_scale = variable.dims == (name,)
        stored_name = _NOT_A_COORDINATE * (name in number_of and not is_scale) + name
        stored = group.create_dataset(stored_name, data=_storable(variable.values))
        _set_attributes(stored, variable.attrs)
        if variable.dims:
            places = [number_of[dim] for dim in variable.dims]
            stored.attrs["_Netcdf4Coordinates"] = np.array(places, np.int32)
        if is_scale:
            stored.make_scale(name)
            scales[name] = stored
        else:
            others.append((stored, variable.dims))
    for dim, size in dataset.sizes.items():
        if dim not in scales:
            scales[dim] = group.create_dataset(dim, (size,), ">f4")
            scales[dim].make_scale(f"{_BARE_DIMENSION}{size:10}")
        scales[dim].attrs["_Netcdf4Dimid"] = np.int32(number_of[dim])
    for stored, dims in others:
        for axis, dim in enumerate(dims):
            stored.dims[axis].attach_scale(scales[dim])


def netcdf_bytes(tree: xr.DataTree) -> bytes:
    """The content of a netCDF-4 file that has one group for each node."""
    content, numbers = io.BytesIO(), itertools.count()
    with HDF5_LOCK, h5py.File(content, "w", track_order=True) as file:
        for node in tree.subtree:
            group = file if node is tree else file.create_group(node.path, track_order=True)
            _write_group(group, node.to_dataset(inherit=False), numbers)
    return content.getvalue()
