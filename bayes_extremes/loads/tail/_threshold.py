"""Choosing a single GPD's threshold and run length, and the alternatives to check them against."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import anderson_darling
from bayes_extremes.loads.record import Record
from bayes_extremes.loads.tail._clusters import choose_run_length
from bayes_extremes.loads.tail._sequence import Sequence
from bayes_extremes.loads.tail._tail import Tail, usual_share

_ENOUGH = 30
_STEP = 0.7
# The upper 10 % point of the Anderson-Darling distance for a fitted GPD with xi near 0.
_MISFIT = 0.8
# Beyond this share of exceedances, clusters run together and their peaks mean little.
_CROWDED = 0.25


def _at_share(tail: Tail, share: float) -> Tail:
    record = tail.record
    if record.counts is None:
        level = np.quantile(tail.sequence.values, 1 - min(share, 1.0), method="lower")
    else:
        beyond = 1 - np.append(0, np.cumsum(record.counts)[:-1]) / record.observations
        level = class_edges(record)[np.argmin(np.abs(np.log((beyond + 1e-300) / share)))]
    return replace(tail, threshold=float(level))


def class_edges(record: Record) -> np.ndarray:
    """The lower edge of each class of counts."""
    return np.append(record.trigger or 0.0, record.values[:-1])


def _usable(tails: Iterable[Tail]) -> list[Tail]:
    """Those that can be fitted, each once."""
    distinct = {(tail.threshold, tail.run_length, tail.peaks): tail for tail in tails}
    return [tail for tail in distinct.values() if tail.shortfall() is None]


def with_run_length(tail: Tail, given: int | None) -> Tail:
    """With the run length given, or with the one that the gaps between exceedances call for."""
    if given is None and tail.ordered and tail.exceedances:
        places = tail.sequence.places(tail.clustering.above, 1)
        given = choose_run_length(places, tail.record.observations)
    return replace(tail, run_length=given or 1)


def _holds(tail: Tail, higher: list[Tail]) -> bool:
    """Whether the GPD fits here, and xi differs at no higher threshold by more than chance."""
    sample = tail.sample
    mode, covariance = sample.mode
    ranks = sample.ranks(sample.parameters(sample.constrained(mode)))
    if tail.ordered and anderson_darling(ranks) > _MISFIT:
        return False
    return all(
        (other[0] - mode[0]) ** 2 <= 4 * max(spread[0, 0] - covariance[0, 0], 0.2 * spread[0, 0])
        for other, spread in (candidate.sample.mode for candidate in higher)
    )


def _automatic(tail: Tail, run_length: int | None) -> Tail:
    """The lowest of a ladder of thresholds at which the GPD holds for the cluster peaks."""
    tail = replace(tail, peaks=tail.ordered)
    share = usual_share(tail.record.observations)
    lowest = with_run_length(_at_share(tail, share), run_length)
    while lowest.count < _ENOUGH and share < 0.5:
        share /= _STEP
        lower = with_run_length(_at_share(tail, share), run_length)
        lowest = lower if lower.count >= lowest.count else lowest
    ladder = [_at_share(lowest, lowest.share * _STEP**step) for step in range(1, 9) if lowest.share]
    ladder = _usable([lowest, *(item for item in ladder if item.count >= _ENOUGH)])
    if not ladder:
        raise InputError(
            f"No threshold can be fitted: the best leaves {lowest.shortfall()}. Give a longer "
            "record or, if these are block maxima, --kind maxima."
        )
    return next((t for i, t in enumerate(ladder) if _holds(t, ladder[i + 1 :])), ladder[-1])


def levelled(sequence: Sequence, threshold: float | None) -> Sequence:
    """With a first guess at the slope that a threshold must follow, if there is a trend."""
    record = sequence.record
    if not sequence.trends or record.kind == "maxima":
        return sequence
    share = usual_share(record.observations)
    if threshold is not None:
        share = float(np.clip(np.mean(record.values > threshold), share / 4, 0.5))
    return sequence.levelled(max(share, min(20 / record.observations, 0.5)))


def choose_tail(
    sequence: Sequence, threshold: float | None, run_length: int | None, peaks: bool | None
) -> Tail:
    """Settle what the user left open of a single GPD. ``threshold`` has the stored sign."""
    record = sequence.record
    if record.kind == "maxima":
        return Tail(sequence).checked()
    if threshold is not None and record.counts is not None:
        edges = class_edges(record)
        if not np.isclose(edges, threshold, rtol=1e-9, atol=0).any():
            listed = ", ".join(f"{record.sign * edge:g}" for edge in edges)
            raise InputError(f"With counts, the threshold must be one of the levels: {listed}.")
    tail = Tail(sequence, threshold)
    tail = _automatic(tail, run_length) if threshold is None else with_run_length(tail, run_length)
    if peaks is None:
        peaks = tail.ordered and (tail.share <= _CROWDED or sequence.mostly_apart)
    return replace(tail, peaks=peaks).checked()


def other_thresholds(tail: Tail) -> list[Tail]:
    """From twice the exceedances to a quarter of them, or as far as classes allow; in order."""
    if tail.threshold is None:
        return []
    if tail.record.counts is not None:
        others = [replace(tail, threshold=edge) for edge in class_edges(tail.record).tolist()]
    else:
        reach = 4 if tail.share <= _CROWDED else math.ceil(math.log(0.02 / tail.share, _STEP))
        shares = tail.share * _STEP ** np.arange(-2, reach + 1)
        most = 2 * _CROWDED if tail.peaks else 1.0
        others = [_at_share(tail, s) for s in shares.tolist() if s != tail.share and s < most]
    kept = [
        item for item in _usable(others) if item.count >= 15 and item.threshold != tail.threshold
    ]
    return sorted([*kept, tail], key=lambda item: item.threshold or 0.0)


def other_run_lengths(tail: Tail) -> list[Tail]:
    """From half the run length to four times it; in order."""
    if not tail.ordered:
        return []
    lengths = sorted({max(1, round(tail.run_length * factor)) for factor in (0.5, 1, 2, 4)})
    return _usable(tail if k == tail.run_length else _at_run_length(tail, k) for k in lengths)


def _at_run_length(tail: Tail, run_length: int) -> Tail:
    if tail.sequence.window is not None:
        tail = replace(tail, sequence=replace(tail.sequence, window=run_length))
    return replace(tail, run_length=run_length)
