"""Principal stresses from whatever a solver wrote, and from the columns of a table."""

import re

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array, principal_stresses

_AXES = ("xx", "yy", "zz", "xy", "yz", "xz")  # the order of VTK
_SAME = {"yx": "xy", "zy": "yz", "zx": "xz"}
_STRESS = r"(?:stress|sigma|s)[ _]?"
_UNIT = r"(?:[ _]*[(\[].*|[ _]+[a-z].*)?"
_ROUNDING = 1e-7  # of the largest stress; the eigenvalues are no more accurate than this


def _tensors(values: Array, components: str) -> Array:
    names = [_SAME.get(name, name) for name in re.split(r"[/, ]+", components.strip().lower())]
    if len(set(names) & set(_AXES)) != len(names) or len(names) != values.shape[1]:
        raise InputError(
            f"The components {components!r} do not name the {values.shape[1]} numbers of each "
            "stress. Give 'principal', or their order, such as xx/yy/zz/xy/xz/yz or xx/yy/xy."
        )
    tensors = np.zeros((len(values), 6))
    tensors[:, [_AXES.index(name) for name in names]] = values
    return tensors


def _symmetric(values: Array) -> Array:
    """Six components from the four or nine of a whole matrix."""
    side = 2 if values.shape[1] == 4 else 3
    matrix = np.zeros((len(values), 3, 3))
    matrix[:, :side, :side] = values.reshape(-1, side, side)
    upper, lower = matrix[:, [0, 1, 0], [1, 2, 2]], matrix[:, [1, 2, 2], [0, 1, 0]]
    if np.abs(upper - lower).max() > 1e-4 * np.abs(values).max():
        raise InputError(
            f"The {values.shape[1]} numbers of each stress are not a symmetric matrix. Give the "
            "Cauchy stress, or name the components in order, such as components=xx/yy/zz/xy."
        )
    return np.column_stack([matrix[:, [0, 1, 2], [0, 1, 2]], upper])


def as_principal(stress: ArrayLike, components: str | None, *, plane: bool) -> tuple[Array, str]:
    """The principal stresses that are tensile anywhere, largest first, and how they were read.

    In a ``plane`` model three numbers may as well be xx, yy and xy, so they must be in order.
    """
    try:
        values = np.array(stress, dtype=float, ndmin=1)
        values = values.reshape(len(values), -1)
    except (TypeError, ValueError):
        raise InputError("The stresses are not an array of numbers. Check them.") from None
    if (blank := ~np.isfinite(values).all(axis=1)).any():
        raise InputError(
            f"The stress is missing or infinite at {blank.sum()} places, first at index "
            f"{blank.argmax()}. Export the stress of the whole part."
        )
    count = values.shape[1]
    if components not in (None, "principal"):
        values, reading = principal_stresses(_tensors(values, str(components))), str(components)
    elif count <= 3:
        steps = np.diff(values, axis=1)
        if plane and count == 3 and not components and steps.min() < 0 < steps.max():
            raise InputError(
                "Each stress has three numbers, which are not in order of size. Say what they are: "
                "components=xx/yy/xy or components=principal."
            )
        values, reading = np.sort(values, axis=1)[:, ::-1], "principal stresses"
    elif count == 6 and not components:
        values, reading = principal_stresses(values), "/".join(_AXES)
    elif count in (4, 9) and not components:
        values, reading = principal_stresses(_symmetric(values)), "whole tensors"
    else:
        raise InputError(
            f"Each stress has {count} numbers. Give one to three principal stresses, the six "
            "components of a tensor, or the whole tensor."
        )
    tensile = values.max(axis=0) > _ROUNDING * np.abs(values).max()
    if not tensile[0]:
        raise InputError(
            "The field has no tension anywhere, and only tension breaks a part in this model. "
            "Check that tension is positive, and that this is the loaded step."
        )
    return np.ascontiguousarray(values[:, tensile]), reading


def _column(table: pd.DataFrame, pattern: str) -> str | None:
    """The one column whose name is this pattern and perhaps a unit."""
    names = [str(name) for name in table.columns if re.fullmatch(pattern + _UNIT, str(name), re.I)]
    if len(names) > 1:
        raise InputError(f"The columns {', '.join(names)} could mean the same. Keep one of them.")
    return names[0] if names else None


def table_columns(table: pd.DataFrame, name: str | None) -> tuple[Array, str, dict[str, Array]]:
    """A table's stresses, their components, and its volumes and areas by those names."""
    present = ", ".join(map(str, table.columns))
    sizes = {kind: column for kind in ("volume", "area") if (column := _column(table, kind))}
    if not sizes:
        raise InputError(
            f"The stress table has no column 'volume' or 'area', only {present}. Add the size of "
            "each cell, or give the mesh itself."
        )
    axes = {axis: column for axis in (*_AXES, *_SAME) if (column := _column(table, _STRESS + axis))}
    if name:
        columns, components = [name], "principal"
    elif axes:
        columns, components = list(axes.values()), "/".join(axes)
    else:
        columns = [column for i in "123" if (column := _column(table, _STRESS + i))]
        columns, components = columns or [_column(table, "stress") or ""], "principal"
    if not columns[0]:
        raise InputError(
            f"The stress table has no column 'stress', only {present}. Name the column, or call "
            "principal stresses s1, s2, s3 and a tensor's components sxx, syy, szz, sxy, syz, sxz."
        )
    stress = np.column_stack([tables.numbers(table, column) for column in columns])
    return stress, components, {kind: tables.numbers(table, each) for kind, each in sizes.items()}
