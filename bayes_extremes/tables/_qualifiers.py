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
from bayes_extremes.tables._units import split_unit, unit_column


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
_GHCN_QUALITY: Scheme = {"[A-Z]": ("having failed a quality check", Treatment.LEAVE_OUT)}
_GSOD_RAIN: Scheme = {
    "^I$": ("not reported, though written as 0", Treatment.LEAVE_OUT),
    "^[ABCEH]$": ("the total of less than a day", Treatment.DOUBT),
}
_METEO_FRANCE: Scheme = {"^2$": ("doubtful", Treatment.DOUBT)}
_CANADA: Scheme = {
    "^[AF]$": ("the total of several days", Treatment.DOUBT),
    "^[CL]$": ("an unknown amount, though written as 0", Treatment.LEAVE_OUT),
}
_CANADIAN_RIVERS: Scheme = {
    "^A$": ("from part of a day", Treatment.MENTION),
    "^B$": ("changed by ice", Treatment.MENTION),
    "^E$": ("estimated", Treatment.MENTION),
}
_AUSTRALIA: Scheme = {
    "^W$": ("wrong", Treatment.LEAVE_OUT),
    "^[SI]$": ("suspect", Treatment.DOUBT),
}
_ECAD: Scheme = {"^1$": ("suspect", Treatment.DOUBT), "^9$": ("missing", Treatment.LEAVE_OUT)}
_ACCUMULATED: Scheme = {r"^([2-9]|\d\d+)$": ("the total of several days", Treatment.DOUBT)}
_REJECTED: Scheme = {"(?i)^(1|y|yes|t|true|rejected)$": ("rejected", Treatment.LEAVE_OUT)}
_BAD = "(?i)(?<![a-z])(?<!not.)(bad|fail(ed)?|rejected|invalid|erroneous)(?![a-z])"
_WORDS: Scheme = {
    "(?i)suspect|doubtful|questionable": ("suspect", Treatment.DOUBT),
    "(?i)^e$|estimated": ("estimated", Treatment.MENTION),
}
_OWN: Scheme = _WORDS | {_BAD: ("bad", Treatment.LEAVE_OUT)}  # of a flag that names its value
_QUALITY = r"(flags?|qc|qc[ _]?flag|quality([ _]?(flag|code))?|qualifiers?)"


def _national_schemes(table: pd.DataFrame, value: Hashable) -> dict[str, Scheme]:
    """Flags whose columns' names mean something only in a publisher's own layout."""
    names, key = [plain_name(name) for name in table.columns], plain_name(value)
    layout = declared(table).get("layout", "")
    if key == "data_value":
        return {"q_flag": _GHCN_QUALITY}
    if key == "value":
        return {"sym": _CANADIAN_RIVERS}
    if layout.startswith("Météo-France") or "num_poste" in names:
        return {f"q{key}": _METEO_FRANCE}
    following = "".join(names[names.index(key) + 1 :][:1]) if key in names else ""
    if layout.startswith("Environment Canada") and following.endswith("_flag"):
        return {following: _OWN | _CANADA}
    australian = layout.startswith("Bureau of") and re.match("quality_of_|.*_quality$", following)
    return {following: _OWN | _AUSTRALIA} if australian else {}


def _schemes(table: pd.DataFrame, value: Hashable) -> list[tuple[Hashable, Scheme]]:
    """The columns that qualify a column of values, each with the meaning of its flags."""
    key = plain_name(value)
    exact = {
        f"{key}_cd": _USGS_STAGE if key == "gage_ht" else _USGS_SERIES,
        f"{key}_attributes": _GHCN | _GSOD_RAIN,
        f"q_{key}": _ECAD,
        "period_over_which_rainfall_was_measured_(days)": _ACCUMULATED,
    }
    if key in ("peak_va", "gage_ht"):
        exact["peak_cd"] = _USGS_PEAK if key == "peak_va" else _UNSYSTEMATIC
    exact |= _national_schemes(table, value)
    if named := declared(table).get("flags", {}).get(str(value)):
        exact[plain_name(named)] = _OWN
    stems = "|".join(re.escape(folded(stem)) for stem in (value, split_unit(value)[0]))
    schemes = []
    for name in table.columns[~table.columns.duplicated(keep=False)]:
        if plain_name(name) in exact:
            schemes.append((name, exact[plain_name(name)]))
        elif folded(name) == "rejected":
            schemes.append((name, _REJECTED))
        elif re.fullmatch(f"({stems})[ _]{_QUALITY}|{_QUALITY}[ _]({stems})", folded(name)):
            schemes.append((name, _OWN))
        elif re.fullmatch(_QUALITY, folded(name)):  # It may be about another column.
            schemes.append((name, _WORDS | {_BAD: ("bad", Treatment.DOUBT)}))
    return [(name, scheme) for name, scheme in schemes if name != value]


def flag_columns(table: pd.DataFrame, value: Hashable) -> list[Hashable]:
    """The columns that qualify a column of values, and must stay beside it."""
    since = ["year_last_pk"] * (value == "peak_va" and "year_last_pk" in table.columns)
    unit = [name for name in [unit_column(value, table)] if name is not None]
    return [*(name for name, _ in _schemes(table, value)), *since, *unit]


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
