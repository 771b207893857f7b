"""The tails that a default fit averages over: a ladder of thresholds, two families, their priors.

The manual's page on averaged tails gives the reasons for the numbers here.
"""

import math
from dataclasses import replace

import numpy as np

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Prior
from bayes_extremes.loads.record import Record
from bayes_extremes.loads.tail._parts import By, fit_parts, part_of_rows
from bayes_extremes.loads.tail._peaks import choose_window
from bayes_extremes.loads.tail._sequence import Sequence
from bayes_extremes.loads.tail._tail import MIN_EXCEEDANCES, Tail
from bayes_extremes.loads.tail._threshold import class_edges
from bayes_extremes.ops.internal import Array

_RUNGS = 5
_WEIBULL_RUNGS = 2  # the highest
_FADE = 0.25
_MAXIMA_FADE = 0.15
_ENOUGH_PEAKS = 25

_BODY_SHARES = np.array([0.75, 0.25, 0.03])
_XI_OF_EXPONENTIAL_BODY = -0.025
_XI_PER_EXPONENT = 0.2
_EXPONENTS = (0.0, 1.25)
_XI_SCALE = 0.065


def body_exponent(record: Record) -> float:
    """The power of -log P(X > x) with which the record's ordinary values rise.

    It is 1 for an exponential distribution, about 0.6 for wind and 0.2 for temperatures. It is
    drawn towards 1 where the values are few.
    """
    values = record.values[record.values > record.values.min()]
    low, middle, high = np.quantile(values, 1 - _BODY_SHARES)
    if record.counts is not None or not low < middle < high:
        return 1.0
    exponents = np.linspace(-0.99, 3.01, 81)
    powers = (-np.log(_BODY_SHARES))[:, None] ** exponents
    ratios = (powers[2] - powers[1]) / (powers[1] - powers[0])
    exponent = np.interp((high - middle) / (middle - low), ratios, exponents)
    return float(1 + (exponent - 1) * values.size / (values.size + 50))


def _xi_priors(record: Record) -> tuple[Prior, Prior]:
    """For the GPD, narrow with heavy tails; and for the Weibull-type tail, wide."""
    exponent = np.clip(body_exponent(record), *_EXPONENTS) if record.counts is None else 1.0
    centre = round(float(_XI_OF_EXPONENTIAL_BODY + _XI_PER_EXPONENT * (exponent - 1)), 3)
    return (
        Prior("StudentT", nu=4, mu=centre, sigma=_XI_SCALE),
        Prior("StudentT", nu=30, mu=round(centre + 0.15, 3), sigma=0.25),
    )


def with_peaks(sequence: Sequence, window: int | None) -> Sequence:
    """With the window given, or with the one that the values' correlation calls for."""
    if window is not None:
        return replace(sequence, window=window)
    window = choose_window(sequence.record, sequence.values, sequence.padded(1))
    sequence = replace(sequence, window=window)
    while window > 1 and sequence.peaks.size < _ENOUGH_PEAKS:
        window = window * 2 // 3
        sequence = replace(sequence, window=window)
    return sequence


def _counts_kept(peaks: int) -> tuple[float, float]:
    """How many peaks exceed the lowest threshold, and the highest."""
    fewest = min(float(np.clip(1.2 * math.sqrt(peaks), MIN_EXCEEDANCES, 250)), peaks)
    return max(min(0.8 * peaks, 40 * math.sqrt(peaks), 4000), fewest), fewest


def _level_keeping(peaks: Array, count: float, floor: float) -> float:
    """A level between two of the sorted peaks that at least so many exceed."""
    least = peaks[-min(round(count), peaks.size)]
    below = peaks[peaks < least]
    return float((below[-1] + least) / 2 if below.size else floor)


def _peak_ladder(sequence: Sequence, by: By | None) -> list[Tail]:
    record, peaks = sequence.record, np.sort(sequence.values[sequence.peaks])
    if np.unique(peaks).size < 3:
        return []
    below = sequence.values[sequence.values < peaks[0]]
    floor = (below.max() + peaks[0]) / 2 if below.size else peaks[0] - 1e-3 * peaks.std()
    most, fewest = _counts_kept(peaks.size)
    if by is not None:
        part = part_of_rows(record, by)[sequence.peaks]
        parts, floor = fit_parts(
            by, sequence.values[sequence.peaks], part, most / peaks.size, floor
        )
        sequence = replace(sequence, parts=parts)
        peaks = np.sort(sequence.values[sequence.peaks])
        peaks = peaks[peaks > floor]
        most = peaks.size
    counts = np.geomspace(most, min(fewest, most), _RUNGS)
    levels = {_level_keeping(peaks, count, floor) for count in counts}
    return [Tail(sequence, level, max(sequence.window or 1, 1), True) for level in sorted(levels)]


def _class_ladder(sequence: Sequence) -> list[Tail]:
    tails = [Tail(sequence, edge) for edge in class_edges(sequence.record).tolist()]
    tails = [tail for tail in tails if tail.exceedances and tail.shortfall() is None]
    if not tails:
        return []
    kept = np.log([tail.exceedances for tail in tails])
    wanted = np.linspace(kept[0], math.log(_counts_kept(tails[0].exceedances)[1]), _RUNGS)
    return [tails[i] for i in np.unique(np.abs(kept - wanted[:, None]).argmin(axis=1))]


def _under_history(rungs: list[Tail]) -> list[Tail]:
    """Historical loads say nothing of a tail that begins beyond their level."""
    if not rungs or (history := rungs[0].record.history) is None:
        return rungs
    return [tail for tail in rungs if tail.origin <= history.level] or rungs[:1]


def ladder(sequence: Sequence, by: By | None) -> tuple[Tail, tuple[Tail, ...]]:
    """The tail whose parameters are shown, and all that are averaged, from the lowest threshold.

    A series or list of events must have its window already.
    """
    if sequence.record.kind == "maxima":
        gev = Tail(sequence, xi_prior=Prior("StudentT", nu=4, mu=0.01, sigma=0.08)).checked()
        return gev, (gev, replace(gev, fade=_MAXIMA_FADE))
    tails = (
        _peak_ladder(sequence, by) if sequence.record.counts is None else _class_ladder(sequence)
    )
    rungs = _under_history([t for t in tails if not t.below_trigger and t.shortfall() is None])
    if not rungs:
        reason = (tails and tails[0].shortfall()) or "too few different peaks"
        raise InputError(
            f"No threshold can be fitted: the best leaves {reason}. Give a longer record or, if "
            "these are block maxima, --kind maxima."
        )
    narrow, wide = _xi_priors(sequence.record)
    paretos = [replace(tail, xi_prior=narrow) for tail in rungs]
    weibulls = [replace(tail, fade=_FADE, xi_prior=wide) for tail in rungs[-_WEIBULL_RUNGS:]]
    forms = sorted([*paretos, *weibulls], key=lambda tail: tail.threshold or 0.0)
    return paretos[len(paretos) // 2], tuple(forms)
