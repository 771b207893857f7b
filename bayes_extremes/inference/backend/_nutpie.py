"""nutpie without ArviZ, whose import takes longer than most fits do."""

import importlib
import sys
from types import ModuleType
from typing import Any

import numpy as np
import pyarrow as pa
import xarray as xr


class _WhenUsed(ModuleType):
    """Stands in for a module until something is asked of it."""

    def __getattr__(self, name: str) -> object:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


def _import_nutpie() -> ModuleType:
    stand_in = _WhenUsed("arviz")
    sys.modules.setdefault("arviz", stand_in)
    try:
        return importlib.import_module("nutpie")
    finally:
        if sys.modules.get("arviz") is stand_in:
            del sys.modules["arviz"]


nutpie = _import_nutpie()


def _dataset(chains: list[pa.RecordBatch], names: list[str]) -> xr.Dataset:
    variables = {}
    for name in names:
        about = chains[0].schema.field(name).metadata or {}
        dims, shape = (
            about.get(key, b"").decode().replace(",", " ").split() for key in (b"dims", b"shape")
        )
        columns = [chain[name].flatten() if shape else chain[name] for chain in chains]
        values = np.array([column.to_numpy(zero_copy_only=False) for column in columns])
        variables[name] = (
            ("chain", "draw", *dims),
            values.reshape(len(chains), -1, *map(int, shape)),
        )
    data = xr.Dataset(variables)
    return data.assign_coords({dim: np.arange(size) for dim, size in data.sizes.items()})


def groups_of(raw_trace: Any, names: list[str], tune: int) -> tuple[xr.Dataset, xr.Dataset]:
    """Read these variables, and the statistics that every draw has, from nutpie's Arrow trace."""
    draws, stats = (
        [pa.record_batch(chain).slice(tune) for chain in part]
        for part in raw_trace.get_arrow_trace()
    )
    always = [
        field.name
        for field in stats[0].schema
        if pa.types.is_primitive(field.type)
        and not any(chain[field.name].null_count for chain in stats)
    ]
    library = {"inference_library": "nutpie", "inference_library_version": nutpie.__version__}
    kept = [name for name in always if name not in ("chain", "draw")]
    return _dataset(draws, names), _dataset(stats, kept).assign_attrs(library)
