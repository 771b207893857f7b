"""A publisher's flags on single values: rejected, historic, estimated and the like."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayes_extremes.tables._columns import cell_labels, folded
from bayes_extremes.tables._declared import declared
from bayes_extremes.tables._publishers import plain_name
from bayes_extremes.tables._units import split_unit


class Treatment(Enum):
    """What a flag does to its value."""

    LEAVE_OUT = auto()
    HISTORIC = auto()  # known because it was severe, and so not an ordinary observation
    DOUBT = auto()  # kept, with a warning
    MENTION = auto()  # kept, with a note


@dataclass(frozen=True, eq=False)
class Flagged:
    """The rows that carry one flag. ``meaning`` follows "flagged as"."""

    meaning: str
    treatment: Treatment
    rows: NDArray[np.bool_]


type Scheme = dict[str, tuple[str, Treatment]]  # by a pattern that is searched for in the flag

_UNSYSTEMATIC: Scheme = {
    "7": ("historic", Treatment.HISTORIC),
    "O": ("outside the systematic record", Treatment.LEAVE_OUT),
    "3": ("caused by a dam failure", Treatment.LEAVE_OUT),
}
_USGS_PEAK: Scheme = _UNSYSTEMATIC | {
    "8": ("lower than the true peak", Treatment.DOUBT),
    "4": ("higher than the true peak", Treatment.DOUBT),
    "1": ("a daily mean and not a peak", Treatment.DOUBT),
    "6": ("changed by regulation or diversion", Treatment.DOUBT),
    "C": ("changed by urbanisation or other works", Treatment.DOUBT),
    "5": ("perhaps changed by regulation or diversion", Treatment.MENTION),
    "2": ("estimated", Treatment.MENTION),
    "9": ("due to snowmelt, a hurricane or a jam", Treatment.MENTION),
    "A": ("of uncertain year", Treatment.MENTION),
}
_USGS_STAGE: Scheme = {
    "2": ("not the year's highest", Treatment.DOUBT),
    "[36]": ("measured at another site or datum", Treatment.DOUBT),
    "4": ("higher than the true stage", Treatment.DOUBT),
    "1": ("changed by backwater", Treatment.MENTION),
    "5": ("estimated", Treatment.MENTION),
}
_USGS_SERIES: Scheme = {
    ">": ("lower than the true value", Treatment.DOUBT),
    "<": ("higher than the true value", Treatment.DOUBT),
    r"\b[eE]\b": ("estimated", Treatment.MENTION),
    r"\bP\b": ("provisional", Treatment.MENTION),
}
# GHCN flags the measurement, its quality and its source. The second is blank if all is well.
_GHCN: Scheme = {"^[^,]*,[A-Z],": ("having failed a quality check", Treatment.LEAVE_OUT)}
_ECAD: Scheme = {"^1$": ("suspect", Treatment.DOUBT), "^9$": ("missing", Treatment.LEAVE_OUT)}
_ACCUMULATED: Scheme = {r"^([2-9]|\d\d+)$": ("the total of several days", Treatment.DOUBT)}
_REJECTED: Scheme = {"(?i)^(1|y|yes|t|true|rejected)$": ("rejected", Treatment.LEAVE_OUT)}
_BAD = "(?i)(?<![a-z])(?<!not.)(bad|fail(ed)?|rejected|invalid|erroneous)(?![a-z])"
_WORDS: Scheme = {
    "(?i)suspect|doubtful|questionable": ("suspect", Treatment.DOUBT),
    "(?i)^e$|estimated": ("estimated", Treatment.MENTION),
}
_QUALITY = r"(flags?|qc|qc[ _]?flag|quality([ _]?(flag|code))?|qualifiers?)"


def _schemes(table: pd.DataFrame, value: Hashable) -> list[tuple[Hashable, Scheme]]:
    """The columns that qualify a column of values, each with the meaning of its flags."""
    own = _WORDS | {_BAD: ("bad", Treatment.LEAVE_OUT)}
    key = plain_name(value)
    exact = {
        f"{key}_cd": _USGS_STAGE if key == "gage_ht" else _USGS_SERIES,
        f"{key}_attributes": _GHCN,
        f"q_{key}": _ECAD,
        "period_over_which_rainfall_was_measured_(days)": _ACCUMULATED,
    }
    if key in ("peak_va", "gage_ht"):
        exact["peak_cd"] = _USGS_PEAK if key == "peak_va" else _UNSYSTEMATIC
    if named := declared(table).get("flags", {}).get(str(value)):
        exact[plain_name(named)] = own
    stems = "|".join(re.escape(folded(stem)) for stem in (value, split_unit(value)[0]))
    schemes = []
    for name in table.columns[~table.columns.duplicated(keep=False)]:
        if plain_name(name) in exact:
            schemes.append((name, exact[plain_name(name)]))
        elif folded(name) == "rejected":
            schemes.append((name, _REJECTED))
        elif re.fullmatch(f"({stems})[ _]{_QUALITY}|{_QUALITY}[ _]({stems})", folded(name)):
            schemes.append((name, own))
        elif re.fullmatch(_QUALITY, folded(name)):  # It may be about another column.
            schemes.append((name, _WORDS | {_BAD: ("bad", Treatment.DOUBT)}))
    return [(name, scheme) for name, scheme in schemes if name != value]


def flag_columns(table: pd.DataFrame, value: Hashable) -> list[Hashable]:
    """The columns that qualify a column of values, and must stay beside it."""
    since = ["year_last_pk"] * (value == "peak_va" and "year_last_pk" in table.columns)
    return [*(name for name, _ in _schemes(table, value)), *since]


def flagged(table: pd.DataFrame, value: Hashable) -> list[Flagged]:
    """Each known flag that some row of a column of values carries."""
    groups = []
    for name, scheme in _schemes(table, value):
        codes, texts = cell_labels(table[name])
        for pattern, (meaning, treatment) in scheme.items():
            rows = np.array([*(bool(re.search(pattern, text)) for text in texts), False])[codes]
            if declared(table).get("keep_flagged"):
                treatment = Treatment.MENTION
            if rows.any():
                groups.append(Flagged(meaning, treatment, rows))
    return groups
