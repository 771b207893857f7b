"""What the values say about the instrument: its rounding, and its way of writing a trace."""

from dataclasses import replace

import numpy as np

from bayes_extremes.errors import InputError
from bayes_extremes.loads.record._exposure import counted
from bayes_extremes.loads.record._options import checked_number
from bayes_extremes.loads.record._record import Record
from bayes_extremes.ops.internal import Array

_SAMPLE = 200_000


def find_resolution(values: Array) -> float:
    """The step of the grid on which the values lie, or 0 if there is none that matters.

    The grid may have any origin, and may have been converted from other units and rounded again.
    """
    sample = values[:: max(1, values.size // _SAMPLE)]
    levels = np.unique(sample)
    if levels.size < 3:
        return 0.0
    noise = 2e-7 * np.abs(levels).max()  # Single precision.
    heights, printed = levels - levels[0], 0.0
    for power in np.floor(np.log10(heights[-1])) - np.arange(7):
        unit = 10.0**power
        steps = np.round(heights / unit)
        if unit > 10 * noise and np.abs(heights - steps * unit).max() <= noise:
            printed = float(f"{unit * np.gcd.reduce(steps.astype(np.int64)):.12g}")
            break
    gaps = np.diff(levels)
    gaps = gaps[gaps > noise]
    if gaps.size >= 10 and levels.size < 0.8 * sample.size:
        grid = np.quantile(gaps, 0.25, method="lower")
        grid = gaps[np.abs(gaps - grid) < 0.4 * grid].mean()
        multiples = np.maximum(np.round(gaps / grid), 1)
        fits = np.abs(gaps - multiples * grid) <= printed + 0.01 * grid * np.minimum(multiples, 10)
        if grid > 3.5 * printed and fits[multiples <= 5].mean() >= 0.95:
            return float(f"{grid:.5g}")
    return printed if printed > 1e-4 * levels.std() else 0.0


def zero_traces(values: Array, notes: list[str]) -> None:
    """Set to 0, in place, the tiny numbers that stand for a trace of rain or snow."""
    sizes = np.abs(values)
    nonzero = np.isfinite(sizes) & (sizes > 0)
    if not nonzero.any():
        return
    trace = nonzero & (sizes < 1e-9 * min(1.0, sizes.max(where=nonzero, initial=0)))
    # A trace may also be one value far below the step of all others, such as 0.001 among tenths.
    least = sizes.min(where=nonzero & ~trace, initial=np.inf)
    others = nonzero & (sizes > least)
    if least < 0.11 * sizes.min(where=others, initial=np.inf):
        rest = sizes[others]
        if rest.size >= 30 and least < 0.11 * find_resolution(np.append(0.0, rest)):
            trace |= sizes == least
    if trace.any():
        notes.append(f"Read {counted(trace.sum(), 'trace')}, such as {sizes[trace][0]:g}, as 0.")
        values[trace] = 0.0


def with_rounding(record: Record, given: float | None, notes: list[str]) -> Record:
    """Add the resolution and, for events, the trigger that follows from it."""
    finite = np.isfinite(record.values)  # Calm rows have no value yet.
    values = record.values if finite.all() else record.values[finite]
    if not values.size or np.ptp(values) == 0:
        every = f"{record.sign * values[0] + 0:g}" if values.size else "blank"
        raise InputError(
            f"Every value is {every}, so the record has no extremes. Check the column given to "
            "--value."
        )
    if given is not None:
        resolution = checked_number(given, "--resolution", 0.0)
    elif resolution := find_resolution(values):
        notes.append(f"The values are rounded to {resolution:g}; --resolution overrides this.")
    trigger = record.trigger
    if record.kind == "events" and trigger is None:
        trigger = float(values.min() - resolution / 2)
        notes.append(f"Took the trigger as {record.sign * trigger:g}, from the least severe event.")
    return replace(record, resolution=resolution, trigger=trigger)
