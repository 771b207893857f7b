"""The direction of each load, from degrees or points of the compass."""

import re
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.loads._types import Indices, Mask
from bayes_extremes.loads.record._exposure import counted
from bayes_extremes.loads.record._record import Record
from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import (
    Column,
    MissingCodes,
    cell_labels,
    column_or_array,
    is_missing,
    missing_codes,
    refuse_rows,
)

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_WORDS = {point: 22.5 * index for index, point in enumerate(_POINTS.split())}
_WORDS |= dict.fromkeys(["vrb", "var", "variable", "v", "calm", "clm", "c"], np.nan)
_CODES = (990, 999, 999.9, 9999, -999, -9999)
_IN_TENS = re.compile(r"(10'?s|tens)( of)? deg", re.I)  # as in Canada, where 0 is calm and 36 north
_NEAR_STEPS = 3


def _initials(text: str) -> str:
    """Shorten "North-East" to "ne"."""
    return re.sub(r"(?<=[nesw])(orth|ast|outh|est)|[\s.-]", "", text.casefold())


def read_directions(frame: pd.DataFrame, spec: Column, missing: MissingCodes) -> Array:
    """Degrees from 0 up to 360; NaN where the direction is blank, variable or a code."""
    declared_words, declared_codes = missing_codes(missing)
    words = _WORDS | dict.fromkeys(map(_initials, declared_words), np.nan)

    def read(table: pd.DataFrame, name: Hashable) -> Array:
        name = tables.find_column(table, name)
        named, points, rest = np.zeros(len(table), dtype=bool), np.zeros(len(table)), table
        if table[name].dtype.kind not in "fiu":
            codes, texts = cell_labels(table[name])
            named = np.array([*(_initials(text) in words for text in texts), False])[codes]
            points = np.array([*(words.get(_initials(text), 0.0) for text in texts), 0.0])[codes]
            word = np.array([*(text[:1].isalpha() for text in texts), False])[codes]
            blank = np.array([*(is_missing(text) for text in texts), True])[codes]
            problem = "{} is not a point of the compass, such as N or SSW. Correct it."
            refuse_rows(table, name, word & ~named & ~blank, problem)
            cells = np.array([*(text.rstrip("° ") for text in texts), None], dtype=object)[codes]
            rest = table.copy(deep=False)
            rest[name] = pd.Series(cells, table.index).mask(named)
        degrees = np.where(named, points, tables.numbers(rest, name, allow_missing=True))
        # A code declared for the loads, such as 99, may well be a true direction.
        unknown = [*_CODES, *(code for code in declared_codes if not 0 <= code <= 360)]
        degrees[np.isin(degrees, unknown)] = np.nan
        if _IN_TENS.search(str(name)) and not (degrees > 36).any():
            degrees = np.where(named, degrees, np.where(degrees == 0, np.nan, 10 * degrees))
        lowest = 0 if (degrees > 180).any() else -180
        problem = (
            "{} is not a direction from 0 to 360 degrees. Correct it, or give it to --missing."
        )
        refuse_rows(table, name, (degrees < lowest) | (degrees > 360), problem)
        return np.round(degrees, 9) % 360

    return column_or_array(frame, spec, read, "direction")


def _nearest(places: Array, known: Mask) -> Indices:
    """For each of the sorted places, the position of the nearest that is known."""
    positions = np.flatnonzero(known)
    midpoints = (places[positions[1:]] + places[positions[:-1]]) / 2
    return positions[np.searchsorted(midpoints, places)]


def with_every_direction(record: Record, notes: list[str]) -> Record:
    """Give a direction to each value that lacks one, since leaving it out would lower the loads.

    In a series it is that of a value a few steps away. Failing that, it is that of the value
    nearest in size, so that the unknown are shared among the sectors as the known are.
    """
    if record.direction is None:
        return record
    assert record.hours is not None
    direction, known = record.direction.copy(), ~np.isnan(record.direction)
    by_size = np.argsort(record.values, kind="stable")
    severe = by_size[-max(10, by_size.size // 100) :]
    if record.trigger is not None:
        severe = severe[record.values[severe] >= record.trigger]
    lacking = severe[~known[severe]]
    if 2 * lacking.size > severe.size:
        raise InputError(
            f"The direction is missing or variable for {lacking.size:,} of the {severe.size:,} "
            "most severe values. Fill it in, or leave out --direction."
        )
    warnings = []
    if np.count_nonzero(known) >= 30 and direction[known].max() <= 36:
        message = (
            f"No direction is above {direction[known].max():g}, and they were read as degrees. If "
            "they are tens of degrees, radians or numbers of sectors, convert them."
        )
        warnings.append(CodedWarning("direction-unit", message))
    if not known.all():
        donor = np.empty_like(by_size)
        donor[by_size] = by_size[_nearest(np.arange(by_size.size, dtype=float), known[by_size])]
        source = "the value nearest in size"
        if record.kind == "series" and record.step_hours:
            neighbour = _nearest(record.hours, known)
            steps = np.abs(record.hours[neighbour] - record.hours) / record.step_hours
            donor = np.where(steps < _NEAR_STEPS + 0.5, neighbour, donor)
            source = f"a value within {_NEAR_STEPS} steps, or else of {source}"
        direction = direction[donor]
        notes.append(
            f"Gave {counted(np.count_nonzero(~known), 'value')} with a missing or variable "
            f"direction that of {source}."
        )
    if lacking.size > 0.1 * severe.size or not known[severe[-10:]].all():
        message = (
            f"The direction is missing or variable for {lacking.size:,} of the {severe.size:,} "
            f"most severe values, such as {record.row_text(int(lacking[-1]))}, and was borrowed "
            "from other values. Fill it in before relying on the loads of one sector."
        )
        warnings.append(CodedWarning("unknown-direction", message))
    return replace(record, direction=direction, warnings=record.warnings + tuple(warnings))
