"""Rainflow counting."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.fatigue._cycles import Cycles
from bayes_extremes.inference.internal import CodedWarning, announce, number
from bayes_extremes.ops.internal import Array, kernel
from bayes_extremes.processes.internal import Signal, samples, short_holes

type Residue = Literal["half", "repeat", "full", "discard"]
# Cycles as columns of the `_TYPES`: range, mean, start, end and rising.
type _Columns = list[np.ndarray]
RESIDUES = ("half", "repeat", "full", "discard")
_BLOCK = 2048
_TYPES = (np.float64, np.float64, np.int64, np.int64, np.bool_)


@kernel
def _close(
    values: Array,
    ties: bool,
    out: tuple[np.ndarray, ...],
    heights: Array,
    places: NDArray[np.int64],
) -> tuple[int, int]:
    """Write the closed cycles to ``out``, and leave the residue's indices in ``places[3:]``.

    A height is a peak's value, or minus a valley's, so that one comparison serves both and no
    difference is rounded. Without ``ties`` a cycle as large as the range before it stays open,
    which gives exactly the half cycles of ASTM E1049. Returns the two counts.
    """
    ranges, means, starts, ends, rising = out
    turns = np.empty(_BLOCK + 1, np.int64)
    heights[:3] = a = b = c = np.nan  # the last three heights on the stack
    closed, top, before = 0, 2, values[0]
    first = 1
    while first < values.size and values[first] == before:
        first += 1
    if first == values.size:
        return 0, 0
    was_up = values[first] > before
    sign = -1.0 if was_up else 1.0
    turns[0], count = 0, 1
    for block in range(first, values.size, _BLOCK):
        stop = min(block + _BLOCK, values.size)
        for i in range(block, stop):  # no branch here: turns are too irregular to predict
            now = values[np.uint64(i)]
            up = (now > before) | (was_up & (now == before))
            turns[np.uint64(count)] = i - 1
            count += up != was_up
            before, was_up = now, up
        if stop == values.size:
            turns[count] = stop - 1
            count += 1
        for k in range(count):
            place = turns[np.uint64(k)]
            height = sign * values[np.uint64(place)]
            while height >= b and (c < a or (ties and c == a)):
                row = np.uint64(closed)
                ranges[row], means[row], rising[row] = b + c, sign * (b - c) / 2, sign < 0
                starts[row], ends[row] = places[np.uint64(top - 1)], places[np.uint64(top)]
                closed, top = closed + 1, top - 2
                a, b, c = heights[np.uint64(top - 2)], heights[np.uint64(top - 1)], a
            top += 1
            heights[np.uint64(top)], places[np.uint64(top)] = height, place
            a, b, c, sign = b, c, height, -sign
        count = 0
    return closed, top - 2


def _closed(values: Array, ties: bool) -> tuple[_Columns, NDArray[np.int64]]:
    """The closed cycles as columns, and the indices of the residue."""
    out = tuple(np.empty(values.size // 2, kind) for kind in _TYPES)
    heights, places = np.empty(values.size + 3), np.empty(values.size + 3, np.int64)
    closed, left = _close(values, ties, out, heights, places)
    for column in out:
        column.resize(closed, refcheck=False)
    return list(out), places[3 : 3 + left].copy() if left else np.zeros(1, np.int64)


def _of_residue(values: Array, places: NDArray[np.int64], rule: str) -> tuple[_Columns, float]:
    """The cycles of what stayed open at the end of a stretch, and the count of each."""
    if rule == "repeat":  # from the highest peak round to itself, every cycle closes
        order = np.roll(np.arange(values.size), -values.argmax())
        order = np.concatenate([order[:1], order, order[:1]])
        columns, _ = _closed(np.append(-np.inf, values[order[1:]]), False)
        columns[2:4] = [places[order[column]] for column in columns[2:4]]
        return columns, 1.0
    steps, means = np.diff(values), (values[1:] + values[:-1]) / 2
    columns = [np.abs(steps), means, places[:-1], places[1:], steps > 0]
    if rule == "discard":
        columns = [column[:0] for column in columns]
    return columns, 1.0 if rule == "full" else 0.5


def _pieces(chunks: Iterable[ArrayLike]) -> Iterator[tuple[int, Array]]:
    """Runs of samples without a gap, each with its index in the whole signal."""
    offset = 0
    for chunk in chunks:
        plain = type(chunk) is np.ndarray and chunk.dtype == float and chunk.ndim == 1
        values = np.ascontiguousarray(chunk) if plain else samples(chunk)
        edges = [0, values.size] if values.size else []
        with np.errstate(invalid="ignore"):
            if not math.isfinite(np.einsum("i->", values)):
                gap = np.isnan(samples(values))
                edges = np.flatnonzero(np.diff(gap, prepend=True, append=True)).tolist()
        for start, stop in list(pairwise(edges))[::2]:
            yield offset + start, values[start:stop]
        offset += values.size


def _parts(
    pieces: Iterable[tuple[int, Array]], rule: str, joins: Callable[[int, int], bool]
) -> Iterator[tuple[_Columns, float]]:
    """The cycles of each run of samples and of each residue, with what each of them counts for.

    ``joins(start, stop)`` says whether cycles go on across the hole between those indices.
    """
    held, places, expected = np.empty(0), np.empty(0, np.int64), 0
    for offset, values in pieces:
        if offset != expected and held.size and not joins(expected, offset):
            yield _of_residue(held, places, rule)
            held = held[:0]
        expected, index = offset + values.size, None
        if held.size:
            index, values = np.append(places, np.arange(offset, expected)), np.append(held, values)
        columns, rest = _closed(values, rule != "half")
        if index is not None:
            columns[2:4], places = [index[column] for column in columns[2:4]], index[rest]
        else:
            columns[2:4] = [column + offset if offset else column for column in columns[2:4]]
            places = rest + offset
        held = values[rest]
        yield columns, 1.0
    if not held.size:
        raise InputError("The signal has no samples. Give at least one number.")
    yield _of_residue(held, places, rule)


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    """Concatenate in place: the first part of a long signal is nearly all of it."""
    first, size = parts[0], parts[0].size
    if not first.flags.owndata:
        return np.concatenate(parts)
    first.resize(sum(part.size for part in parts), refcheck=False)
    np.concatenate(parts[1:], out=first[size:])
    return first


def _counted(
    pieces: Iterable[tuple[int, Array]],
    residue: str,
    hysteresis: float,
    joins: Callable[[int, int], bool],
) -> Cycles:
    if residue not in RESIDUES:
        raise unknown_name("residue rule", residue, RESIDUES)
    if not 0 <= hysteresis < math.inf:
        raise InputError(f"The hysteresis is {hysteresis}. Give a range that is not negative.")
    parts = list(_parts(pieces, residue, joins))
    count = np.repeat([each for _, each in parts], [columns[0].size for columns, _ in parts])
    ranges, means, start, end, rising = (
        _joined([columns[i] for columns, _ in parts]) for i in range(len(_TYPES))
    )
    keep = ranges >= hysteresis if hysteresis else slice(None)
    kept = (ranges[keep], means[keep], count[keep], start[keep], end[keep], rising[keep])
    return Cycles(*kept, float(count.sum() - kept[2].sum()) if hysteresis else 0.0)


def _hole_warnings(
    missing: Array, short: NDArray[np.bool_], place: Callable[[int], str]
) -> list[CodedWarning]:
    """``place(i)`` says where hole ``i`` begins."""
    warnings = []
    if count := int(short.sum()):
        message = (
            f"Cycles were counted across {count:,} short hole{'s' * (count > 1)}, of "
            f"{missing[short].sum():,.0f} sample{'s' * bool(missing[short].sum() > 1)} in all, the "
            f"first after {place(int(short.argmax()))}. A peak that fell in one is missed. "
            "If the holes come with high loads, take the damage as too low."
        )
        warnings.append(CodedWarning("holes", message))
    if count := int((~short).sum()):
        message = (
            f"{count:,} gap{'s split' if count > 1 else ' splits'} the record, the first after "
            f"{place(int(short.argmin()))}. A cycle that spans a gap is missed, so the damage may "
            "be too low. If the gauge kept its zero, raise --longest-hole to count across it."
        )
        warnings.append(CodedWarning("gaps", message))
    return warnings


def _checked_hole(longest_hole: int) -> int:
    if not longest_hole >= 0:
        raise InputError(f"longest_hole is {longest_hole}. Give a number of samples, or 0.")
    return longest_hole


def count_signal(
    signal: Signal,
    residue: Residue = "half",
    hysteresis: float = 0.0,
    longest_hole: int | None = None,
) -> Cycles:
    """The cycles of a checked record, with its duration, unit and warnings.

    Their indices are those of ``signal.with_gaps()``.
    """
    missing, inner = signal.missing, signal.breaks[1:-1]
    if longest_hole is None:
        short = short_holes(signal.values, signal.breaks, missing)
    else:
        short = missing <= _checked_hole(longest_hole)
    joined = set((inner + np.arange(inner.size))[short].tolist())
    cycles = _counted(
        _pieces([signal.with_gaps()]), residue, hysteresis, lambda start, _: start in joined
    )
    warnings = _hole_warnings(missing, short, lambda i: signal.place(int(inner[i]) - 1))
    # A count assumes nothing of the signal, so a changing mean or scatter is no fault.
    for warning in signal.warnings:
        if warning.code == "spikes" and signal.spikes.size:
            unit = f" {signal.unit}" * bool(signal.unit)
            rest = np.ptp(np.delete(signal.values, signal.spikes))
            effect = f" Without them the largest range is {number(rest, 3)}{unit}."
            warnings.append(replace(warning, message=warning.message + effect))
        elif warning.code not in ("gaps", "drift", "unsteady"):
            warnings.append(warning)
    span = float(signal.duration + missing[short].sum() * signal.step)
    return replace(
        cycles,
        duration_seconds=None if math.isnan(span) else span,
        unit=signal.unit,
        warnings=tuple(warnings),
    )


def _short_in(pieces: list[tuple[int, Array]]) -> set[int]:
    """The indices at which the short holes between these runs of samples end."""
    if len(pieces) < 2:
        return set()
    starts, sizes = np.array([(offset, values.size) for offset, values in pieces]).T
    values, breaks = np.concatenate([run for _, run in pieces]), np.append(0, np.cumsum(sizes))
    return set(starts[1:][short_holes(values, breaks, np.diff(starts) - sizes[:-1])].tolist())


def rainflow(
    signal: ArrayLike | Iterator[ArrayLike],
    *,
    residue: Residue = "half",
    hysteresis: float = 0.0,
    longest_hole: int | None = None,
) -> Cycles:
    """Count the cycles of a signal; by default as ASTM E1049 does.

    `count_record` also reads a file's times and unit, and looks for spikes.

    Parameters
    ----------
    signal : array_like or iterator of array_like
        Samples, or an iterator over chunks of them, which gives the same result. A NaN is a missing
        sample. A plateau turns at its last sample.
    residue : str, default "half"
        What becomes of the ranges that never close. ``"half"``: half cycles. ``"repeat"``: closed
        as if the signal repeated. ``"full"``: whole cycles, on the safe side. ``"discard"``: left
        out, though they include the largest.
    hysteresis : float, default 0
        Leave out cycles with a smaller range, in the signal's unit. The others do not change.
    longest_hole : int, optional
        Cycles go on across holes of at most so many missing samples. A longer hole is a gap, whose
        two sides are counted apart. By default that is ten samples or one mean period, unless the
        signal jumps there. Chunks are never seen whole, so for them the default is 0.

    Returns
    -------
    Cycles
        One entry per cycle or half cycle.

    Raises
    ------
    InputError
        If the signal is empty, not one series or infinite anywhere, or an option is invalid.

    Warns
    -----
    AnalysisWarning
        If samples are missing.

    Examples
    --------
    >>> from bayes_extremes.fatigue import rainflow
    >>> rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    Cycles(1 full, 6 half, largest range 9)
    """
    in_chunks, short_ends, holes = isinstance(signal, Iterator), set[int](), []
    pieces: Iterable[tuple[int, Array]] = _pieces(
        signal if isinstance(signal, Iterator) else [signal]
    )
    if longest_hole is None and not in_chunks:
        short_ends = _short_in(pieces := list(pieces))
    longest = _checked_hole(longest_hole or 0)

    def joins(start: int, stop: int) -> bool:
        holes.append((start, stop - start, short := stop in short_ends or stop - start <= longest))
        return short

    cycles = _counted(pieces, residue, hysteresis, joins)
    starts, missing, short = np.reshape(holes, (-1, 3)).T
    announce(warnings := _hole_warnings(missing, short > 0, lambda i: f"sample {starts[i]}"))
    return replace(cycles, warnings=tuple(warnings))
