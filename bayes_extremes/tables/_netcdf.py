"""A netCDF file or an xarray object as a long table: a row for each time at each site."""

import math
import re
import shlex
import sys
import warnings
from collections import Counter
from collections.abc import Hashable, Mapping
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.tables._calendars import decode_objects, decode_since
from bayes_extremes.tables._columns import cell_labels, folded
from bayes_extremes.tables._declared import Declared, declare
from bayes_extremes.tables._files import check_shape
from bayes_extremes.tables._selection import rows_where
from bayes_extremes.tables._spelling import counted
from bayes_extremes.tables._units import cf_unit

if TYPE_CHECKING:
    import xarray as xr

NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_DEFAULT_FILL = 9.9692099683868690e36  # what netCDF leaves where nothing was written
_TIME_NAMES = ("time", "valid_time", "date", "datetime", "year", "water_year", "t")


def is_xarray(data: object) -> bool:
    """Whether this is a Dataset or a DataArray. It cannot be unless xarray has been imported."""
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(data, xarray.Dataset | xarray.DataArray)


def netcdf_table(
    path: Path, variable: str | None, where: Mapping[str, object] | None, group: str | int | None
) -> pd.DataFrame:
    """Read a netCDF file. Only the sites that ``where`` asks for are loaded."""
    import xarray as xr

    with path.open("rb") as file:
        mark = file.read(4)
    if mark == b"CDF\x05":
        raise InputError(
            f"{path.name} is in netCDF's 64-bit data format, CDF-5, which is not read. Convert it "
            f"with nccopy -k nc4 {shlex.quote(path.name)} converted.nc, or in Python open it with "
            "xarray and the netCDF4 package and give the Dataset."
        )
    raw: dict[str, Any] = {"decode_times": False, "decode_timedelta": False}
    try:
        with warnings.catch_warnings(), ExitStack() as stack:
            warnings.simplefilter("ignore", xr.SerializationWarning)  # several fill values
            if mark.startswith(b"CDF"):
                opened = {"/": xr.open_dataset(path, engine="scipy", **raw)}
            else:
                opened = xr.open_groups(path, engine="h5netcdf", **raw)
            groups = {name: stack.enter_context(each) for name, each in opened.items()}
            if "bayes_extremes_format" in groups["/"].attrs:
                raise InputError(f"{path.name} is a saved fit. Ask it with `predict`.")
            dataset, notes = _chosen_group(groups, group, variable, path.name)
            table = xarray_table(dataset, variable, where, path.name)
            table.attrs["notes"] = notes + table.attrs["notes"]
            return table
    except InputError:
        raise
    except (OSError, ValueError, TypeError, KeyError, IndexError):
        raise InputError(
            f"{path.name} is damaged, or is neither netCDF 4 nor classic netCDF. Download it "
            "again, or convert it with nccopy -k nc4."
        ) from None


def _chosen_group(
    groups: "Mapping[str, xr.Dataset]", wanted: str | int | None, variable: str | None, source: str
) -> tuple["xr.Dataset", list[str]]:
    """The group that was asked for or that holds the data, with its parents' axes, and a note."""
    filled = [k for k, group in groups.items() if any(x.dims for x in group.data_vars.values())]
    if wanted is not None:
        chosen = [k for k in groups if folded(k).strip("/") == folded(wanted).strip("/")]
        if not chosen:
            raise unknown_name("group", wanted, groups)
    else:
        chosen = [k for k in filled if folded(variable) in map(folded, groups[k].data_vars)]
        dated = [k for k in filled if any(map(_is_dated, groups[k].variables.values()))]
        chosen = chosen or (dated if dated == ["/"] else filled) or ["/"]
    if len(chosen) > 1:
        raise InputError(
            f"{source} has data in the groups {', '.join(chosen)}. Choose one with --sheet."
        )
    dataset = groups[name := chosen[0]]
    for parent in PurePosixPath(name).parents:
        dataset = dataset.assign_coords(
            {
                key: item
                for key, item in groups[str(parent)].variables.items()
                if key not in dataset.variables and item.sizes.items() <= dataset.sizes.items()
            }
        )
    return dataset, [f"Read the group {name}; --sheet chooses another."] * (len(groups) > 1)


def xarray_table(
    data: "xr.Dataset | xr.DataArray",
    variable: str | None = None,
    where: Mapping[str, object] | None = None,
    source: str | None = None,
) -> pd.DataFrame:
    """The variables that share the dimensions of ``variable``, or else the commonest ones."""
    import xarray as xr

    if isinstance(data, xr.DataArray):
        data = data.to_dataset(name="value" if data.name is None else data.name)
    notes: list[str] = []
    dataset = _without_ragged_arrays(data)
    dims = _row_dimensions(dataset, variable, source)
    dataset = dataset.squeeze([d for d, n in dataset.sizes.items() if n == 1 and d not in dims])
    time = _time_variable(dataset, dims)
    along = dataset[time].dims[-1:] if time else dims[-1:] if len(dims) == 1 else ()
    across = [dim for dim in dims if dim not in along]
    dataset = dataset.assign_coords(
        {dim: np.arange(1, dataset.sizes[dim] + 1) for dim in across if dim not in dataset.coords}
    )
    dataset = _at_sites(dataset, across, where or {}, notes)
    sizes = {dim: dataset.sizes[dim] for dim in (*across, *along)}
    names = [name for name, item in dataset.variables.items() if set(item.dims) <= set(dims)]
    asked = {folded(name) for name in where or ()}
    names = [name for name in names if dataset[name].dims or folded(name) in asked]
    names.sort(key=lambda name: (name != time, name in dataset.data_vars))
    check_shape(math.prod(sizes.values()), len(names), source or "The dataset")
    columns = {}
    for name in names:
        cells = xr.Variable(dataset[name].dims, _cells(dataset[name], notes))
        columns[str(name)] = cells.set_dims(sizes).transpose(*sizes).to_numpy().ravel()
    table = pd.DataFrame(columns).infer_objects()
    bounds = _bounds(dataset)
    if others := [str(k) for k, x in dataset.items() if x.dims and k not in {*names, *bounds}]:
        notes.append(f"Left out {', '.join(others)}, whose dimensions are others.")
    facts = _roles(table, dataset, dims, across, time)
    if time and (padding := table[str(time)].isna().to_numpy()).any():
        measured = [str(k) for k in names if set(dataset[k].dims) == set(dims)]
        padding = padding & table[measured].isna().all(axis=1).to_numpy()
        notes.append(f"Skipped {counted(int(padding.sum()), 'row')} with no time and no value.")
        table = table[~padding].reset_index(drop=True)
    units = {str(k): cf_unit(str(dataset[k].attrs.get("units", ""))) for k in names}
    table.attrs = {"notes": notes, "units": {k: unit for k, unit in units.items() if unit}}
    if source:
        table.attrs["source"], facts["layout"] = source, "netCDF"
    declare(table, **facts)
    return table


def _bounds(dataset: "xr.Dataset") -> set[Hashable]:
    """The variables that only hold the ends of each step or cell."""
    named = {item.attrs.get("bounds") for item in dataset.variables.values()}
    return {k for k in dataset.variables if k in named or re.search("_(bnds|bounds)$", str(k))}


def _without_ragged_arrays(dataset: "xr.Dataset") -> "xr.Dataset":
    """Where CF stores the sites' records end to end, give each observation its site's variables."""
    import xarray as xr

    for name, item in dataset.variables.items():
        if (rows := item.attrs.get("sample_dimension")) in dataset.dims:
            sites, owner = item.dims[0], np.repeat(np.arange(item.size), item.values.astype(int))
        elif (sites := item.attrs.get("instance_dimension")) in dataset.dims:
            rows, owner = item.dims[0], item.values.astype(int)
        else:
            continue
        if sites not in dataset.coords:
            dataset = dataset.assign_coords({sites: np.arange(1, dataset.sizes[sites] + 1)})
        label = _site_label(dataset, sites)
        dataset = dataset.drop_vars([name]).isel({sites: xr.Variable([rows], owner)})
        return dataset.set_coords(label).assign_attrs(site_variable=label)
    return dataset


def _row_dimensions(
    dataset: "xr.Dataset", variable: str | None, source: str | None
) -> tuple[Hashable, ...]:
    """The dimensions whose every combination is a row. One of length 1 makes no rows."""
    bounds = _bounds(dataset)
    shapes = {k: x.dims for k, x in dataset.items() if x.dims and k not in bounds}
    if not shapes or not any(dataset[name].size for name in shapes):
        raise InputError(
            f"{source or 'The dataset'} holds no arrays. Check that it is the right one."
        )
    wanted = [name for name in shapes if folded(name) == folded(variable)]
    timed = [k for k in shapes if _time_variable(dataset, shapes[k]) not in (None, k)]
    votes = Counter(shapes[name] for name in wanted or timed or shapes)
    dims = max(votes, key=lambda dims: (votes[dims], len(dims)))
    time = _time_variable(dataset, dims)
    kept = dataset[time].dims if time else ()
    return tuple(dim for dim in dims if dataset.sizes[dim] > 1 or dim in kept) or dims


def _is_dated(item: "xr.Variable") -> bool:
    if item.dtype.kind == "O":
        return bool(item.size) and hasattr(item.values.flat[0], "calendar")
    return item.dtype.kind == "M" or " since " in str(item.attrs.get("units", "")).lower()


def _time_variable(dataset: "xr.Dataset", dims: tuple[Hashable, ...]) -> Hashable | None:
    """The variable that holds the time along one of these dimensions."""
    ranks = {
        name: (item.size > 1, _is_dated(item), folded(name) in _TIME_NAMES, name in dims)
        for name, item in dataset.variables.items()
        if item.dims and set(item.dims) <= set(dims)
        if _is_dated(item) or folded(name) in _TIME_NAMES[: None if name in dims else -1]
    }
    return max(ranks, key=ranks.__getitem__, default=None)


def _at_sites(
    dataset: "xr.Dataset", across: list[Hashable], where: Mapping[str, object], notes: list[str]
) -> "xr.Dataset":
    """Select sites before anything is loaded, since a whole grid may not fit in memory."""
    for given, value in where.items() if isinstance(where, Mapping) else ():
        for name, item in dataset.variables.items():
            if folded(name) == folded(given) and item.ndim == 1 and item.dims[0] in across:
                labels = pd.DataFrame({str(name): _cells(dataset[name], [])})
                chosen = rows_where(labels, {given: value}).index.to_numpy()
                notes.append(f"Loaded {chosen.size:,} of the {item.size:,} values of {name}.")
                dataset = dataset.isel({item.dims[0]: chosen})
                break
    return dataset


def _cells(array: "xr.DataArray", notes: list[str]) -> np.ndarray:
    """A variable's values as a table holds them: dates, text, or numbers with NaN for none."""
    values, attrs = array.to_numpy(), array.attrs
    if values.dtype.kind == "O" and _is_dated(array.variable):
        return decode_objects(values, notes)
    if values.dtype.kind in "SUO":
        texts = [x.decode(errors="replace") if isinstance(x, bytes) else x for x in values.flat]
        trimmed = [x.strip(" \0") or None if isinstance(x, str) else x for x in texts]
        return np.array(trimmed, dtype=object).reshape(values.shape)
    if values.dtype.kind not in "fiu":
        return values
    if _is_dated(array.variable):
        return decode_since(values, attrs["units"], attrs.get("calendar", "standard"), notes)
    meanings, codes = str(attrs.get("flag_meanings", "")).split(), attrs.get("flag_values", ())
    if meanings and len(meanings) == np.size(codes) and not isinstance(codes, str):
        words = pd.Series(values.ravel()).map(dict(zip(np.ravel(codes), meanings, strict=True)))
        return words.to_numpy(dtype=object).reshape(values.shape)
    if values.dtype.kind in "iu" and values.size and np.abs(values).max() >= 2**53:
        return values
    return _numbers(array, values, notes)


def _numbers(array: "xr.DataArray", values: np.ndarray, notes: list[str]) -> np.ndarray:
    """Floats, with NaN for fill values and for whatever lies outside the declared valid range."""
    attrs, stored = array.attrs, array.encoding
    invalid = np.isclose(values, _DEFAULT_FILL, rtol=1e-6)
    for key in {"_FillValue", "missing_value"} & attrs.keys():  # if xarray has not decoded them
        invalid |= np.isin(values, attrs[key])
    ends = attrs.get("valid_range", [attrs.get("valid_min"), attrs.get("valid_max")])
    scale, offset = stored.get("scale_factor", 1), stored.get("add_offset", 0)
    # A range stays in the attributes when arithmetic changes the values, but the encoding goes.
    for end, side in zip(np.ravel(ends), (-1, 1), strict=False) if "dtype" in stored else ():
        if isinstance(end, int | float | np.number):
            packed = isinstance(end, int | np.integer) and np.dtype(stored["dtype"]).kind in "iu"
            limit = float(end) * scale + offset if packed else float(end)
            invalid |= side * (values - limit) > 1e-6 * abs(limit)
    if values.dtype == np.float32:  # by way of text, so that 0.1 stays 0.1
        import pyarrow as pa

        widened = pa.array(values.ravel()).cast(pa.string()).cast(pa.float64())
        values = widened.to_numpy().reshape(values.shape)
    if invalid.any():
        notes.append(
            f"Read {counted(int(invalid.sum()), 'value')} of {array.name}, such as "
            f"{values[invalid][0]:g}, as missing: the file declares them invalid."
        )
    values = values * attrs.get("scale_factor", 1.0) + attrs.get("add_offset", 0.0)
    return np.where(invalid, np.nan, values)


def _site_label(dataset: "xr.Dataset", dim: Hashable) -> Hashable:
    """The variable that names the sites: CF's identifier, or else the dimension's own labels."""
    own = {name: item for name, item in dataset.variables.items() if item.dims == (dim,)}
    marked = [name for name, item in own.items() if item.attrs.get("cf_role") == "timeseries_id"]
    texts = [name for name, item in own.items() if item.dtype.kind in "SUO"]
    numbered = dataset[dim].dtype.kind in "iu" and dataset[dim].values.max() <= dataset.sizes[dim]
    for name in marked + texts * int(numbered):
        if pd.Index(own[name].values).is_unique:
            return name
    return dim


def _roles(
    table: pd.DataFrame,
    dataset: "xr.Dataset",
    dims: tuple[Hashable, ...],
    across: list[Hashable],
    time: Hashable | None,
) -> Declared:
    """Which columns are the time, the site, the value and its flags. A grid gains a site column."""
    facts: Declared = {"time": [str(time)]} if time else {}
    labels = [str(_site_label(dataset, dim)) for dim in across]
    if len(labels) > 1:
        site = "site" if "site" not in table else "_".join(labels)
        texts = [
            np.array([*t, ""], dtype=object)[c]
            for c, t in map(cell_labels, (table[k] for k in labels))
        ]
        table.insert(1, site, list(map("/".join, zip(*texts, strict=True))))
        facts["site"] = site
    elif site := next(iter(labels), dataset.attrs.get("site_variable", "")):
        facts["site"] = site
    measured = [k for k, x in dataset.items() if set(x.dims) == set(dims) and k != time]
    quality = [str(name) for name in measured if "flag_meanings" in dataset[name].attrs]
    facts["flags"] = {
        str(name): flag
        for name in measured
        for flag in reversed(str(dataset[name].attrs.get("ancillary_variables", "")).split())
        if flag in quality
    }
    values = [str(k) for k in measured if str(k) not in quality and table[str(k)].dtype.kind == "f"]
    if len(values) == 1:
        facts["value"] = values[0]
    return facts
