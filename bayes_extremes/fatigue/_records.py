"""Reading fatigue loads from tables: sampled records, histograms of cycles, or spectra."""

import fnmatch
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, cast

import numpy as np
import pandas as pd

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.fatigue._cycles import Cycles
from bayes_extremes.fatigue._rainflow import Residue, count_signal
from bayes_extremes.fatigue._stress import unit_in_name
from bayes_extremes.processes.internal import Duration, Signal, Spectrum, read_signal, seconds
from bayes_extremes.tables.internal import (
    TableLike,
    column_name,
    column_unit,
    count_multiplier,
    record_table,
)

_DENSITY_UNIT = re.compile(r"(?:^|[\s_(\[])\(?(N/mm[2²]|[^\W\d_]+)\)?(?:\^|\*\*)?[2²]")


@dataclass(frozen=True, eq=False)
class Record:
    """One channel of one record. ``signal`` holds its samples, if it had any."""

    name: str
    load: Cycles | Spectrum
    unit: str | None
    seconds: float | None
    signal: Signal | None = None


def named_tables(
    table: TableLike, also: Iterable[TableLike], record: str | None
) -> dict[str, pd.DataFrame]:
    """Each record's rows, under the name of its file or its label in the column ``record``."""
    given, frames = [table, *also], {}
    for place, each in enumerate(given, 1):
        plain = isinstance(each, np.ndarray | list | tuple)
        frame = record_table(each, None, None)[0] if plain else tables.as_table(each)
        stem = Path(frame.attrs.get("source") or f"record {place}").stem
        parts = [(stem, frame)]
        if record is not None:
            groups = frame.groupby(tables.labels(frame, record), sort=False)
            parts = [(f"{stem} " * (len(given) > 1) + str(label), rows) for label, rows in groups]
        for name, rows in parts:
            frames[f"{name} {place}" if name in frames else name] = rows
    return frames


def _channels(frame: pd.DataFrame, given: str | Sequence[str], taken: Iterable[str]) -> list[str]:
    """The columns that are named one by one, with commas, or by a pattern such as ``gauge*``."""
    columns, names = [str(column) for column in frame.columns], []
    others = {column_name(frame, name) for name in taken}
    for text in [given] if isinstance(given, str) else map(str, given):
        for name in [text] if column_name(frame, text) else map(str.strip, text.split(",")):
            is_pattern = "*" in name and name not in columns
            matches = fnmatch.filter(columns, name.replace("[", "[[]")) if is_pattern else []
            names += [x for x in matches if x not in others] or [column_name(frame, name) or name]
    return list(dict.fromkeys(names))


@dataclass(frozen=True)
class Columns:
    """The arguments of `assess_life` that say what a table holds."""

    value: str | Sequence[str] | None = None
    range: str | None = None
    amplitude: str | None = None
    count: str | None = None
    mean: str | None = None
    density: str | Sequence[str] | None = None
    frequency: str | None = None
    frequency_unit: str | None = None
    duration: Duration | None = None
    unit: str | None = None
    record: str | None = None
    residue: Residue = "half"
    hysteresis: float = 0.0
    longest_hole: int | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        """A record, a histogram or a spectrum. What suits another kind is refused."""
        counting = {
            "residue": self.residue != "half",
            "hysteresis": self.hysteresis,
            "longest_hole": self.longest_hole,
        }
        arguments = {
            "histogram": {k: getattr(self, k) for k in ("range", "amplitude", "count", "mean")},
            "spectrum": {k: getattr(self, k) for k in ("density", "frequency", "frequency_unit")},
            "record": {"value": self.value, **self.reading, **counting},
        }
        used = {
            kind: "--" + name.replace("_", "-")
            for kind, values in arguments.items()
            for name, value in reversed(values.items())
            if (np.size(value) if np.ndim(value) else value)
        }
        if len(used) > 1:
            (first, one), (second, other), *_ = used.items()
            raise InputError(f"{one} is for a {first}, and {other} for a {second}. Give one kind.")
        return next(iter(used), "record")

    def _unit(self, frame: pd.DataFrame, column: str) -> str | None:
        name = column_name(frame, column) or ""
        if unit := self.unit or column_unit(frame, column) or unit_in_name(name):
            return unit
        if "strain" in name.casefold():
            raise InputError(
                f"Column {name!r} seems to hold strains, but names no unit. Give --unit "
                "microstrain, or --unit strain for plain ratios."
            )
        return None

    @property
    def _seconds(self) -> float | None:
        return None if self.duration is None else seconds(self.duration, "duration")

    def _signals(self, name: str, frame: pd.DataFrame) -> dict[str, Record]:
        if not self.value and frame.shape[1] > 1:
            raise InputError(
                "Name a record's column with --value, a histogram's with --range and --count, or "
                "a spectrum's with --frequency and --density. Choose from: "
                f"{', '.join(map(str, frame.columns))}."
            )
        taken = [x for x in (self.reading.get("time"), self.record) if isinstance(x, str)]
        records = {}
        for channel in _channels(frame, self.value, taken) if self.value else [""]:
            signal = read_signal(frame, value=channel or None, needs_time=False, **self.reading)
            signal = replace(signal, unit=self._unit(frame, channel or str(frame.columns[0])))
            cycles = count_signal(signal, self.residue, self.hysteresis, self.longest_hole)
            if cycles.duration_seconds and self.duration is not None:
                raise InputError(
                    "The record's times give its duration. Leave --duration out, and say how often "
                    "it occurs with --active-share or --per-year."
                )
            span = cycles.duration_seconds or self._seconds
            records[channel or signal.name] = Record(name, cycles, signal.unit, span, signal)
        return records

    def _histogram(self, name: str, frame: pd.DataFrame) -> dict[str, Record]:
        if not (size := self.range or self.amplitude) or self.count is None:
            raise InputError("A histogram needs --count, with --range or --amplitude. Give them.")
        given = {key: getattr(self, key) for key in ("range", "amplitude", "count", "mean")}
        columns = {key: tables.numbers(frame, column) for key, column in given.items() if column}
        columns["count"] *= count_multiplier(tables.find_column(frame, self.count), frame)
        unit = self._unit(frame, size)
        if self.mean and not self.unit and column_unit(frame, self.mean) not in (None, unit):
            raise InputError("The means and the ranges are in different units. Convert the means.")
        cycles = Cycles.from_histogram(**columns, duration=None, unit=unit)
        return {column_name(frame, size) or size: Record(name, cycles, unit, self._seconds)}

    def _spectra(self, name: str, frame: pd.DataFrame) -> dict[str, Record]:
        if not self.density or self.frequency is None:
            raise InputError("A spectrum needs --frequency and --density. Give both.")
        frequency = tables.numbers(frame, self.frequency)
        per = self.frequency_unit or column_unit(frame, self.frequency)
        if per is None:
            raise InputError("The frequencies name no unit. Give --frequency-unit Hz or rad/s.")
        records = {}
        for channel in _channels(frame, self.density, [self.frequency, self.record or ""]):
            density = tables.numbers(frame, channel)
            spectrum = Spectrum.tabulated(
                frequency, density, unit=cast('Literal["Hz", "rad/s"]', per)
            )
            squared = _DENSITY_UNIT.search(f"{channel} {column_unit(frame, channel) or ''}")
            unit = self.unit or (squared and unit_in_name(squared[1]))
            records[channel] = Record(name, spectrum, unit, self._seconds)
        return records

    def read(self, frames: Mapping[str, pd.DataFrame]) -> dict[str, list[Record]]:
        """Each channel's records, in the order of the tables."""
        readers = {"record": self._signals, "histogram": self._histogram, "spectrum": self._spectra}
        reader, channels = readers[self.kind], dict[str, list[Record]]()
        for name, frame in frames.items():
            try:
                records = reader(name, frame)
            except InputError as error:
                raise InputError(f"In {name}: " * (len(frames) > 1) + str(error)) from None
            # One channel may be headed differently in each file, as when it is given by number.
            if len(records) == len(channels) == 1:
                records = dict(zip(channels, records.values(), strict=True))
            if channels and records.keys() != channels.keys():
                raise InputError(f"{name} has other channels than the first record. Name each one.")
            for channel, record in records.items():
                channels.setdefault(channel, []).append(record)
        return channels
