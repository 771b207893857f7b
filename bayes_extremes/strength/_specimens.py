"""The table of test results, checked."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, SupportsFloat

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array, Loading
from bayes_extremes.tables.internal import (
    column_or_array,
    in_row_order,
    positive_column,
    refuse_codes,
)

type LoadingColumn = str | Loading | Iterable[str | Loading]

FEW_SPECIMENS = 10  # fewer say nothing of the shape of their distribution
_ORIGINS = {"v": "volume", "volume": "volume", "s": "surface", "surface": "surface"}
_ORIGINS |= dict.fromkeys(("", "?", "-", "u", "unknown"), "")


@dataclass(frozen=True, eq=False)
class Specimens:
    """One row per specimen or, where ``count`` is given, per group of like specimens.

    A line has width 0, and specimens of one unstated size have length 1. In a group ``strength``
    is the mean, and ``sd`` is NaN where unknown. ``origin`` is where the fracture began:
    "volume", "surface", or empty if that is not known.
    """

    strength: Array
    length: Array
    width: Array
    loading: NDArray[np.str_]
    censored: NDArray[np.bool_]
    batch: NDArray[np.str_] | None = None
    count: Array | None = None
    sd: Array | None = None
    depth: Array | None = None
    origin: NDArray[np.str_] | None = None

    def __post_init__(self) -> None:
        for name, values in self.columns().items():
            frozen = np.array(values, dtype=str if name in ("loading", "batch", "origin") else None)
            frozen.flags.writeable = False
            object.__setattr__(self, name, frozen)

    def columns(self) -> dict[str, NDArray[np.generic]]:
        """The columns that are present."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: column for name, column in values.items() if column is not None}

    @property
    def weights(self) -> Array:
        """How many specimens each row stands for."""
        return np.ones(self.strength.size) if self.count is None else self.count

    @property
    def broken(self) -> int:
        """How many specimens broke."""
        return int(self.weights[~self.censored].sum())

    @property
    def has_width(self) -> bool:
        """Whether the specimens are faces and not lines."""
        return bool(self.width.any())

    @property
    def has_depth(self) -> bool:
        """Whether the specimens are bars, and not faces or lines."""
        return self.depth is not None

    @property
    def depths(self) -> Array:
        """Each row's depth, which is 0 for a face or a line."""
        return np.zeros(self.strength.size) if self.depth is None else self.depth

    @property
    def origins(self) -> NDArray[np.str_]:
        """Each row's origin of fracture, which is empty if none were given."""
        return np.full(self.strength.size, "") if self.origin is None else self.origin

    @cached_property
    def _batches(self) -> tuple[NDArray[np.intp], list[str]]:
        """Each row's batch number, and the labels. A lone batch cannot be told from the mean."""
        if self.batch is not None:
            codes, names = pd.factorize(self.batch)
            if len(names) > 1:
                return codes, [str(name) for name in names]
        return np.zeros(self.strength.size, dtype=np.intp), []

    @property
    def batch_index(self) -> NDArray[np.intp]:
        """Each row's place in `batch_labels`, or 0 where there are none."""
        return self._batches[0]

    @property
    def batch_labels(self) -> list[str]:
        """The names of the batches, if there are two or more."""
        return self._batches[1]

    @cached_property
    def kinds(self) -> NDArray[np.intp]:
        """For each row, a number shared by the rows of the same size and loading."""
        frame = pd.DataFrame(
            {"a": self.length, "b": self.width, "c": self.loading, "d": self.depths}
        )
        return np.asarray(frame.groupby(["a", "b", "c", "d"]).ngroup(), dtype=np.intp)


def positive_number(value: object, role: str) -> float:
    """One size or stress."""
    try:
        if isinstance(value, str | SupportsFloat) and 0 < float(value) < math.inf:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise InputError(f"The {role} is {value!r}, but it must be a positive number. Correct it.")


def _column_or_number(table: pd.DataFrame, spec: ArrayLike, role: str) -> Array:
    try:
        float(spec if np.ndim(spec) == 0 and isinstance(spec, str | SupportsFloat) else "")
    except (TypeError, ValueError):
        return positive_column(table, spec, role)
    if isinstance(spec, str) and spec in table.columns:
        raise InputError(
            f"The {role} {spec} could be a number or the column of that name. Write #{spec} for "
            f"the column, or {float(spec):.1f} for the number."
        )
    return np.full(len(table), positive_number(spec, role))


def _loadings(table: pd.DataFrame, spec: LoadingColumn) -> list[str]:
    """The name of each row's loading, from one loading, a column or a list."""
    if isinstance(spec, str | Loading):
        try:
            if spec not in table.columns:
                return [Loading.named(spec).name] * len(table)
        except InputError as error:
            try:
                tables.find_column(table, str(spec).removeprefix("#"))
            except InputError:
                columns = ", ".join(map(str, table.columns))
                raise InputError(f"{error} Or name a column: {columns}.") from None
        column: str | list[str] = str(spec)
    else:
        ordered = in_row_order(spec, table.index, "loading")
        column = [each.name if isinstance(each, Loading) else each for each in ordered]
    given = column_or_array(table, column, tables.labels, "loading").tolist()
    names = {}
    for text in dict.fromkeys(given):
        try:
            names[text] = Loading.named(text).name
        except InputError as error:
            raise InputError(f"In {tables.row_name(table, given.index(text))}: {error}") from None
    return [names[text] for text in given]


def _origins(table: pd.DataFrame, spec: ArrayLike) -> NDArray[np.str_]:
    """Each row's origin of fracture, from a column or an array."""
    given = table[tables.find_column(table, spec)] if isinstance(spec, str) else spec
    given = in_row_order(given, table.index, "origin")
    texts = pd.Series(np.ravel(np.asarray(given, dtype=object))).fillna("").astype(str).tolist()
    if len(texts) != len(table):
        raise InputError(f"There are {len(texts)} origins for {len(table)} rows. Give one each.")
    for row, text in enumerate(texts):
        if text.strip().lower() not in _ORIGINS:
            raise InputError(
                f"In {tables.row_name(table, row)}, the origin of fracture is {text!r}. Write "
                "volume or surface, or leave it empty if it is not known."
            )
    return np.array([_ORIGINS[text.strip().lower()] for text in texts])


def _groups(table: pd.DataFrame, count: ArrayLike, sd: ArrayLike | None) -> tuple[Array, Array]:
    """Each group's number of specimens, and their sd or NaN."""
    counts = _column_or_number(table, count, "count")
    sds = np.full(len(table), np.nan)
    if sd is not None:
        sds = column_or_array(table, sd, lambda *a: tables.numbers(*a, allow_missing=True), "sd")
    for wrong, problem in [
        (counts % 1 != 0, "the count is not a whole number. Correct it"),
        (sds <= 0, "the sd is not positive. Correct it, or leave it empty"),
        ((counts == 1) & (sds > 0), "one specimen has no sd. Leave it empty"),
    ]:
        if wrong.any():
            raise InputError(f"In {tables.row_name(table, int(wrong.argmax()))}, {problem}.")
    return counts, sds


def check_enough(
    specimens: Specimens, least: int, remedy: str, *, scatter_known: bool = False
) -> None:
    """Raise `InputError` unless enough specimens broke, and they show some scatter."""
    if specimens.broken < least:
        hint = " Censored means that it survived." if specimens.censored.any() else ""
        raise InputError(
            f"Too few specimens: {specimens.broken} broke, and a fit needs at least {least}. "
            f"{remedy}{hint}"
        )
    if scatter_known or (specimens.sd is not None and np.isfinite(specimens.sd).any()):
        return
    if specimens.sd is not None and specimens.sd.size < 3:
        raise InputError("Too few groups to show any scatter. Give their sds, or three or more.")
    if np.ptp(specimens.strength[~specimens.censored]) == 0:
        raise InputError("Every strength is the same, so there is no scatter. Check the column.")


def read_specimens(table: pd.DataFrame, spec: Mapping[str, Any]) -> Specimens:
    """Take the columns, arrays or numbers that ``spec`` gives for each role."""
    count = sd = batch = None
    if spec["count"] is not None:
        if spec["censored"] is not None:
            raise InputError("Group means cannot be censored. Give the single results instead.")
        count, sd = _groups(table, spec["count"], spec["sd"])
    elif spec["sd"] is not None:
        raise InputError("A group's sd needs its number of specimens. Give count too.")
    strength = positive_column(table, spec["strength"], "strength")
    refuse_codes(strength, "The strength", "Remove those rows")
    width, censored = np.zeros(len(table)), np.zeros(len(table), dtype=bool)
    if spec["width"] is not None and not (np.isscalar(spec["width"]) and spec["width"] == 0):
        width = _column_or_number(table, spec["width"], "width")
    if spec["censored"] is not None:
        censored = column_or_array(table, spec["censored"], tables.flags, "censored")
    if spec["batch"] is not None:
        batch = column_or_array(table, spec["batch"], tables.labels, "batch")
    length = np.ones(len(table))
    if spec["length"] is not None:
        length = _column_or_number(table, spec["length"], "length")
    loading = np.array(_loadings(table, spec["loading"]), dtype=str)
    if spec["length"] is None and (width.any() or (loading != "uniform").any()):
        raise InputError(
            "A width or loading needs a length. Give it or, for specimens of one size, leave them "
            "all out."
        )
    depth = None if spec["depth"] is None else _column_or_number(table, spec["depth"], "depth")
    origin = None if spec["origin"] is None else _origins(table, spec["origin"])
    return Specimens(strength, length, width, loading, censored, batch, count, sd, depth, origin)
