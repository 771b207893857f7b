"""The command that would most likely analyse a table, judged by its columns."""

import re
import shlex
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.tables.internal import (
    ColumnSurvey,
    count_multiplier,
    declared,
    flag_columns,
    is_spread,
    outcome_named,
    row_times,
)

type Options = dict[str, str | bool | list[str]]  # by their keys in a model file

_SAMPLED = 5.0  # seconds; with a shorter step, a record shows single waves or cycles
_MANY = 8  # columns of numbers that are more likely sites than quantities
# The likeliest load first.
_LOADS = (
    r"wvht|\bhs\b|wave.?height|peak|gust|\bgst\b|\bfx[xi]?\b",
    r"discharge|flow|00060|rain|pre?ci?p|snow|surge|load|weight|stress|strain|elev|level|max|highest",
    r"wind|speed|wspd|value",
)
_NOT_VALUES = (
    r"\b(id|no|nr|num|number|index|record|code|flag|qc|qn|cd|stn|stations?|site|lat|lon)\b"
)
_SITES = r"\b(stations?|stn|site|gauge|gage|buoy)( (id|no|name|number))?$"


@dataclass
class Suggestion:
    """A command with its options, and what its user should check first.

    ``for_life`` holds the further options with which ``life`` would take a stress or strain record.
    """

    command: str
    options: Options
    remarks: list[str] = field(default_factory=list)
    for_life: Options | None = None

    def text(self, file: str, reading: Sequence[str]) -> str:
        """The command as it is typed. ``reading`` holds the flags that were given already."""
        return shlex.join(["bayes-extremes", self.command, file, *flags_of(self.options), *reading])


def flags_of(options: Options) -> list[str]:
    """Options as the words of a command."""
    words = []
    for key, given in options.items():
        flag = "--" + key.replace("_", "-")
        for value in given if isinstance(given, list) else [given]:
            if isinstance(value, bool):
                words.append(flag if value else "--month-first")
            else:
                words += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
    return words


def _named(columns: Sequence[ColumnSurvey], *patterns: str) -> str | None:
    """The first column whose name fits the first of these patterns that fits any."""
    for pattern in patterns:
        for column in columns:
            if re.search(pattern, re.sub(r"[\W_]+", " ", str(column.name)).strip(), re.I):
                return str(column.name)
    return None


def _present(**options: str | None) -> Options:
    return {key: value for key, value in options.items() if value is not None}


def _survivors(table: pd.DataFrame, columns: Sequence[ColumnSurvey]) -> str | None:
    """The column that says which specimens survived, by its name or by its words."""
    for column in sorted(columns, key=lambda column: outcome_named(column.name) is not True):
        if column.distinct == 2 and (
            outcome_named(column.name) is not None or column.holds == "labels"
        ):
            for name in (
                str(column.name),
                *[f"{column.name}=0"] * (outcome_named(column.name) is False),
            ):
                try:
                    tables.flags(table, name)
                except InputError:
                    continue
                return name
    return None


def _tests(table: pd.DataFrame, columns: Sequence[ColumnSurvey], timed: bool) -> Suggestion | None:
    """The command for a table of fatigue or strength tests, if the names say that it is one."""
    numeric = [column for column in columns if column.holds == "numbers"]
    survivors = _survivors(table, columns)
    counts = [str(x.name) for x in numeric if count_multiplier(x.name, table) > 1]
    cycles = _named(numeric, r"cycles|\blife\b", r"^nf?$") or next(iter(counts), None)
    others = [column for column in numeric if column.name != cycles]
    if cycles and (stress := _named(others, r"range|amplitude", r"stress|strain|^s\b|load")):
        measure = "amplitude" if "amplitude" in stress.lower() else "range"
        doubt = f"If {stress} holds amplitudes and not ranges, give --amplitude instead."
        options = _present(**{measure: stress}, cycles=cycles, runout=survivors)
        return Suggestion("sn", options, [doubt] * (measure not in stress.lower()))
    strength = _named(numeric, r"strength|rupture|\b(fc|fy|fu|mor|uts)\b")
    if strength is None or (timed and _named(numeric, r"wind|current|signal")):
        return None
    options = _present(
        strength=strength,
        length=(length := _named(numeric, r"\bspan\b", r"length")),
        width=length and _named(numeric, r"width"),
        batch=_named(columns, r"\b(batch|mix|lot|heat)\b"),
        censored=survivors,
    )
    loading = "The loading is taken as uniform. For bending tests, give --loading."
    return Suggestion("strength", options, [loading] * bool(length))


def _time_options(
    table: pd.DataFrame, time: str, given: Options, remarks: list[str]
) -> float | None:
    """Add to ``given`` what these times need in order to be read. Return their usual step."""
    guesses: list[tuple[Options, str]] = [
        ({}, ""),
        (
            {"day_first": True},
            "The dates were taken to have the day first; else give --month-first.",
        ),
        ({"time_unit": "year"}, ""),
        (
            {"time_unit": "s"},
            "The times were taken as seconds. If they are not, change --time-unit.",
        ),
    ]
    for guess, remark in guesses:
        own = {
            k: v for k, v in (guess | given).items() if k in ("day_first", "time_unit", "time_zone")
        }
        try:
            clock = row_times(table, time, **own)  # type: ignore[arg-type]
        except InputError:
            continue
        if guess == {"time_unit": "year"} and not (clock.start and 1600 < clock.start.year < 2100):
            continue
        given |= own
        remarks += [remark] * bool(remark)
        steps = np.diff(np.unique(clock.seconds))
        step = float(np.median(steps)) if steps.size else None
        return step if step and np.mean(np.abs(steps / step - 1) < 0.3) > 0.8 else None
    return None


def _values(
    table: pd.DataFrame, columns: Sequence[ColumnSurvey], time: Sequence[Hashable]
) -> list[ColumnSurvey]:
    """The columns that could be a record's values."""
    numeric = [x for x in columns if x.holds == "numbers" and x.name not in time and x.distinct > 1]
    flags = {name for column in numeric[:50] for name in flag_columns(table, column.name)}
    numeric = [column for column in numeric if column.name not in flags]
    unlikely = _NOT_VALUES + r"|^(year|month|day|hour)$|\b(w?dir|direction|predicted)\b"
    return [column for column in numeric if not _named([column], unlikely)] or numeric


def _most_varied(table: pd.DataFrame, candidates: Sequence[ColumnSurvey]) -> Hashable:
    """The first column that takes many values and does not merely count the rows."""
    varying = [x for x in candidates if not table[x.name].is_monotonic_increasing] or candidates
    most = max(column.distinct for column in varying)
    return next(column.name for column in varying if 2 * column.distinct >= most)


def _life_options(column: ColumnSurvey) -> Options:
    """An example of what ``life`` needs besides the record, which no file can tell."""
    strain = "strain" in (column.unit or "") or (column.unit or "").endswith("m/m")
    unit = None
    if not column.unit:
        strain = not _named([column], "stress")
        unit = "microstrain" if strain else "MPa"
    return _present(unit=unit, modulus="210GPa" if strain else None, curve="en1993:71")


def suggestion(
    table: pd.DataFrame, columns: Sequence[ColumnSurvey], time: Sequence[Hashable], given: Options
) -> Suggestion | None:
    """The likeliest command, with the options ``given``; None if no column holds numbers."""
    facts, options, remarks = declared(table), dict(given), list[str]()
    if not given and (tests := _tests(table, columns, bool(time))):
        return tests
    if "value" not in given and is_spread(table):
        return Suggestion("loads", _with_codes(options, _values(table, columns, time)))
    if not (candidates := _values(table, columns, time)):
        return None
    sure = options.pop("value", None) or facts.get("value")
    value = str(sure or _named(candidates, *_LOADS) or _most_varied(table, candidates))
    options = {"value": value} | _present(time=",".join(map(str, time)) or None) | options
    chosen = [x for x in columns if x.name == tables.find_column(table, value)]
    if not sure and (others := [str(x.name) for x in candidates if x.name != value]):
        listed = ", ".join(others[:12]) + ", ..." * (len(others) > 12)
        remarks.append(f"--value is a guess. The other columns of numbers are {listed}.")
    step = tables.duration(given["step"]) if "step" in given else None
    if time:
        step = _time_options(table, str(options["time"]), options, remarks) or step
    labels = [column for column in columns if 1 < column.distinct <= len(table) / 3]
    site = facts.get("site") or _named(labels, _SITES)
    command, for_life = "loads", None
    if site and table[site].nunique() > 1:
        command, options["site"] = "network", site
        remarks.append(f"For one site alone, use loads with --where {site}=LABEL.")
    elif step and step < _SAMPLED:
        stresses = _named(chosen, "stress|strain|dms") or chosen[0].unit in ("MPa", "microstrain")
        command = "rainflow" if stresses else "process"
        for_life = _life_options(chosen[0]) if stresses else None
        remarks.append("rainflow counts a record's cycles, and process gives its largest values.")
    elif not sure and len(candidates) > 2 and len({x.unit for x in candidates}) == 1:
        if (
            time
            and len(candidates) >= _MANY
            and all(x.name in time or x in candidates for x in columns)
        ):
            del options["value"]
            remark = "Each column is taken for a site. For one alone, use loads with --value."
            return Suggestion("network", _with_codes(options, candidates), [*remarks[1:], remark])
        remarks.append("If each column is a site, use network, without --value.")
    if command in ("loads", "network") and _named(chosen, r"\b(tmin|tn|min|minimum|lowest)\b"):
        options["minima"] = True
    if not time and "step" not in given:
        remarks.append(
            "No time was found. If these are tests of strength, use strength --strength."
        )
    return Suggestion(command, _with_codes(options, chosen), remarks, for_life)


def _with_codes(options: Options, columns: Sequence[ColumnSurvey]) -> Options:
    """Add the numbers and the short words that seem to stand for no reading."""
    suspects = [suspect for column in columns for suspect in column.suspects]
    words = [
        x.cell for x in suspects if x.reason == "text" and re.fullmatch(r"[^\d#,]{1,4}", x.cell)
    ]
    codes = [*options.get("missing", []), *(x.cell for x in suspects if x.reason == "code"), *words]  # type: ignore[misc]
    return options | {"missing": list(dict.fromkeys(codes))} if codes else options
