"""An evenly sampled record, in stretches that are never joined."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning, by_decimals, labelled, number
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Duration, Indices, seconds
from bayes_extremes.processes.spectra._faults import spike_rows
from bayes_extremes.tables.internal import (
    Column,
    MissingCodes,
    TableLike,
    column_name,
    column_unit,
    readings,
    record_table,
    row_times,
)

_RESAMPLE = "Resample it to an even step, or give --step if only the clock is at fault."
_PARTS = 8


@dataclass(frozen=True, eq=False)
class Signal:
    """Finite samples ``step`` seconds apart.

    Stretch ``i`` is ``values[breaks[i]:breaks[i + 1]]`` and begins ``offsets[i]`` seconds after
    the first row. Where the record has no time scale, ``step`` is NaN and offsets are in rows.
    """

    values: Array
    step: float
    breaks: Indices
    offsets: Array
    name: str = "load"
    unit: str | None = None
    source: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[CodedWarning, ...] = ()

    @cached_property
    def mean(self) -> float:
        """The mean of all samples."""
        return float(self.values.mean())

    @cached_property
    def std(self) -> float:
        """The standard deviation of all samples."""
        return float(self.values.std())

    @property
    def duration(self) -> float:
        """The seconds observed."""
        return self.values.size * self.step

    @cached_property
    def spikes(self) -> Indices:
        """The samples that jump far out and straight back."""
        return spike_rows(self.values, self.breaks)

    @property
    def missing(self) -> Array:
        """How many samples are missing between each stretch and the next."""
        apart = np.diff(self.offsets) / (1.0 if np.isnan(self.step) else self.step)
        return np.maximum(np.round(apart) - np.diff(self.breaks)[:-1], 1)

    def with_gaps(self) -> Array:
        """The samples with one NaN between stretches."""
        inner = self.breaks[1:-1]
        return np.insert(self.values, inner, np.nan) if inner.size else self.values

    def _along(self, rows: Indices | int, step: float) -> Array:
        stretch = np.searchsorted(self.breaks, rows, side="right") - 1
        return self.offsets[stretch] + (rows - self.breaks[stretch]) * step

    def seconds_at(self, rows: Indices | int) -> Array:
        """The time of these samples."""
        return self._along(rows, self.step)

    def sample_at(self, rows: Indices | int) -> Array:
        """Number these samples from 1, missing ones included, in a record with no time scale."""
        return self._along(rows, 1.0) + 1

    def place(self, row: int) -> str:
        """Where a sample lies, for a message."""
        if np.isnan(self.step):
            return f"sample {self.sample_at(row):.0f}"
        return f"{self.seconds_at(row):.8g} s from the start"

    def facts(self) -> dict[str, str]:
        """The record in words."""
        timed = not np.isnan(self.step)
        count = f"{self.values.size:,}" + f", one every {self.step:.6g} s" * timed
        count += f", in {self.offsets.size:,} stretches" * (self.offsets.size > 1)
        low, high = self.values.min(), self.values.max()
        write = by_decimals([max(-low, high)], 4)
        facts = {
            "file": self.source,
            "samples": count,
            "observed": timed and tables.duration_text(self.duration),
            labelled(
                self.name, self.unit
            ): f"{write(low)} to {write(high)}, mean {write(self.mean)}",
            "reading": " ".join(self.notes),
        }
        return {name: text for name, text in facts.items() if text}

    def summary(self) -> dict[str, object]:
        """Describe the record for the ``data`` of ``summary.json``."""
        counts = {"observations": self.values.size, "stretches": self.offsets.size}
        timing = {"step_seconds": self.step, "duration_seconds": self.duration, "mean": self.mean}
        return {**counts, **timing, "unit": self.unit, "source": self.source, "notes": self.notes}

    def stored(self) -> tuple[xr.Dataset, dict[str, object]]:
        """Return the arrays, and the rest as JSON can hold it, for `restored` to read."""
        arrays = {
            name: (f"{name}_row", getattr(self, name)) for name in ("values", "breaks", "offsets")
        }
        about = {name: getattr(self, name) for name in ("step", "name", "unit", "source", "notes")}
        return xr.Dataset(arrays), about | {
            "warnings": [[w.code, w.message] for w in self.warnings]
        }

    @classmethod
    def restored(cls, data: xr.Dataset, about: Mapping[str, Any]) -> "Signal":
        """The signal that was stored."""
        fields: dict[str, Any] = {str(name): array.values for name, array in data.items()} | {
            **about
        }
        fields["warnings"] = tuple(CodedWarning(*pair) for pair in about["warnings"])
        fields["notes"] = tuple(about["notes"])
        return cls(**fields)


def _even_step(
    frame: pd.DataFrame, clock: Array, notes: list[str]
) -> tuple[float, NDArray[np.bool_]]:
    """The step of a clock that may jitter, and which rows follow a gap."""
    steps = np.diff(clock)
    if (steps <= 0).any():
        raise InputError(
            f"The time in {tables.row_name(frame, int(np.argmax(steps <= 0)) + 1)} does not follow "
            "the one before. Sort the rows or, if the clock is too coarse, give --step instead."
        )
    usual = float(np.median(steps))
    jumps = steps > 1.6 * usual
    step = float(steps[~jumps].mean())
    # Jitter is soon made up for: over many samples the clock keeps to its step.
    block = min(64, max(steps.size // 4, 1))
    paces = (
        np.where(jumps, step, steps)[: steps.size // block * block].reshape(-1, block).mean(axis=1)
    )
    off_grid = jumps & (steps < 8 * step) & (np.abs(steps / step - np.round(steps / step)) > 0.3)
    if np.mean((steps < 0.4 * step) | off_grid) > 0.01 or jumps.mean() > 0.2:
        raise InputError(
            f"The sampling is uneven: steps range from {steps.min():.4g} to {steps.max():.4g} s. "
            + _RESAMPLE
        )
    if (wrong := np.abs(paces / step - 1) > 0.03 + 1 / block).any():
        row = tables.row_name(frame, int(wrong.argmax()) * block)
        raise InputError(
            f"The sampling is uneven: near {row} the step is {paces[wrong][0]:.4g} s, against "
            f"{step:.4g} s on average. {_RESAMPLE}"
        )
    if (jitter := np.abs(steps[~jumps] - step).max()) > 1e-3 * step:
        notes.append(f"Took the clock's jitter, up to {jitter:.2g} s, as even steps.")
    return float(f"{step:.9g}"), np.append(False, jumps)


def _spikes(signal: Signal) -> list[CodedWarning]:
    rows, x = signal.spikes, signal.values
    if not rows.size:
        return []
    worst = np.sort(rows[np.argsort(-np.abs(x[rows] - signal.mean))[:5]])
    listed = "; ".join(f"{number(x[row])} at {signal.place(row)}" for row in worst.tolist())
    message = (
        f"{rows.size} sample{'s look' if rows.size > 1 else ' looks'} like a spike: {listed}. All "
        "were kept. If the instrument is at fault, blank them."
    )
    return [CodedWarning("spikes", message)]


def _drift(signal: Signal) -> list[CodedWarning]:
    """A mean or a scatter that changes through the record."""
    size = signal.values.size // _PARTS
    if size < 32:
        return []
    parts = signal.values[: size * _PARTS].reshape(_PARTS, size)
    means, sds = parts.mean(axis=1), np.array([part.std() for part in parts])
    warnings = []
    for code, values, changed, remedy in [
        ("drift", means, np.ptp(means) > np.median(sds), "If the sensor drifts, give --detrend."),
        ("unsteady", sds, sds.max() > 2.5 * sds.min(), "Analyse each steady part on its own."),
    ]:
        if changed:
            ends = sorted([int(values.argmin()), int(values.argmax())])
            first, last = (
                f"{number(values[i])} near {signal.place(i * size + size // 2)}" for i in ends
            )
            what = "mean" if code == "drift" else "standard deviation"
            warnings.append(CodedWarning(code, f"The {what} goes from {first} to {last}. {remedy}"))
    return warnings


def _detrended(signal: Signal) -> Signal:
    rows = np.arange(signal.values.size)
    t = rows.astype(float) if np.isnan(signal.step) else signal.seconds_at(rows)
    t -= t.mean()
    slope = float(t @ (signal.values - signal.mean) / (t @ t))
    note = f"Took out a straight drift of {number(slope * np.ptp(t))} over the record."
    return replace(signal, values=signal.values - slope * t, notes=(*signal.notes, note))


def read_signal(
    table: TableLike | None = None,
    *,
    value: Column | None = None,
    time: Column | None = None,
    step: Duration | None = None,
    missing: MissingCodes = (),
    day_first: bool | None = None,
    time_unit: str | None = None,
    time_zone: str | None = None,
    detrend: bool = False,
    needs_time: bool = True,
) -> Signal:
    """Read and check a sampled record. The arguments are those of `ProcessModel`.

    With ``needs_time=False`` the record may lack a time scale.
    """
    if time is not None and step is not None:
        raise InputError("--time and --step both give the time scale. Give one of them.")
    frame, value, time = record_table(table, value, time)
    notes = list(frame.attrs.get("notes", ()))
    values = readings(frame, value, "value", missing, notes)
    seen = ~np.isnan(values)
    if seen.sum() < 2:
        raise InputError("The record has fewer than two values. Check --value.")
    begins = seen & ~np.append(False, seen[:-1])
    if step is None and time is not None:
        when = row_times(frame, time, day_first=day_first, time_unit=time_unit, time_zone=time_zone)
        notes += when.notes
        dt, jumps = _even_step(frame, when.seconds, notes)
        begins |= seen & jumps
        offsets = when.seconds[begins]
    elif step is not None or not needs_time:
        dt = np.nan if step is None else seconds(step, "step")
        offsets = np.flatnonzero(begins) * (1.0 if step is None else dt)
    else:
        raise InputError("The record has no time scale. Give --time, or --step such as 0.25s.")
    if not seen.all():
        notes.append(f"Left out {(~seen).sum():,} missing values.")
    label = column_name(frame, value)
    signal = Signal(
        values if seen.all() else values[seen],
        dt,
        np.append(np.flatnonzero(begins[seen]), seen.sum()),
        offsets,
        tables.split_unit(label)[0] if label and not label.isdecimal() else "load",
        column_unit(frame, value),
        frame.attrs.get("source"),
        tuple(notes),
    )
    signal = _detrended(signal) if detrend else signal
    warnings = _spikes(signal) + _drift(signal)
    if (count := offsets.size - 1) > 0:
        message = (
            f"{count:,} gap{'s split' if count > 1 else ' splits'} the record, the first after "
            f"{signal.place(int(signal.breaks[1]) - 1)}. Nothing is joined or filled across a gap. "
            "Check that the gaps did not come with the highest loads."
        )
        warnings.append(CodedWarning("gaps", message))
    return replace(signal, warnings=tuple(warnings))
