"""The tails that a default fit averages over: a ladder of thresholds, two families, their priors.

The manual's page on averaged tails gives the reasons for the numbers here.
"""

import math
from dataclasses import replace

import numpy as np

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Prior
from bayes_extremes.loads.record import HOURS_PER_YEAR
from bayes_extremes.loads.tail._clusters import cluster_starts
from bayes_extremes.loads.tail._parts import By, Parts, fit_parts, part_of_rows
from bayes_extremes.loads.tail._peaks import choose_window
from bayes_extremes.loads.tail._sequence import Sequence
from bayes_extremes.loads.tail._tail import MIN_CLUSTERS, MIN_EXCEEDANCES, Tail
from bayes_extremes.loads.tail._threshold import class_edges
from bayes_extremes.ops.internal import Array

_RUNGS = 5
_WEIBULL_RUNGS = 2  # the highest
_FADE = 0.25
_MAXIMA_FADE = 0.15
_ENOUGH_PEAKS = 25
_MOST_IN_PARTS = 1200  # each month or sector adds work, and more peaks add next to nothing
_YEARLY_PEAKS = 1.5
_SLOW_HOURS = 7 * 24.0
_MOST_SPELLS = 1.6  # in a year, of the most severe quarter of the values

_BODY_SHARES = np.array([0.75, 0.25, 0.03])
_XI_OF_EXPONENTIAL_BODY = -0.04
_XI_PER_EXPONENT = 0.24
_EXPONENTS = (0.7, 1.3)
_XI_SCALE = 0.055
_MAXIMA_XI = Prior("StudentT", nu=4, mu=0.01, sigma=0.08)
# The rarest storms may be of another kind, of which the ordinary values say nothing.
_WEIBULL_XI, _WEIBULL_ODDS = Prior("StudentT", nu=30, mu=0.26, sigma=0.19), 2.0


def body_exponent(sequence: Sequence) -> float:
    """The power of -log P(X > x) with which the ordinary values rise, once freed of seasons.

    It is 1 for an exponential distribution, about 0.7 for wind and 0.3 for temperatures, and it is
    drawn towards 1 where the values are few. A load that is often absent, such as rain or snow,
    has a heavier tail than its other values suggest, so the share of such times is added.
    """
    record = sequence.record
    if record.counts is not None:
        return 1.0
    present = record.values > record.values.min()
    values = sequence.values[present]
    low, middle, high = np.quantile(values, 1 - _BODY_SHARES)
    exponents = np.linspace(-0.99, 3.01, 81)
    powers = (-np.log(_BODY_SHARES))[:, None] ** exponents
    ratios = (powers[2] - powers[1]) / (powers[1] - powers[0])
    exponent = np.interp((high - middle) / (middle - low), ratios, exponents) if middle > low else 1
    # Values that were merely too small to be recorded are not absent.
    absent = 1 - present.mean() if record.trigger is None else 0.0
    return float(1 + (exponent - 1) * values.size / (values.size + 50) + absent)


def _pareto_prior(sequence: Sequence) -> Prior:
    """The GPD's prior on xi: narrow, with heavy tails, about what the ordinary values suggest."""
    exponent = np.clip(body_exponent(sequence), *_EXPONENTS)
    centre = round(float(_XI_OF_EXPONENTIAL_BODY + _XI_PER_EXPONENT * (exponent - 1)), 3)
    return Prior("StudentT", nu=4, mu=centre, sigma=_XI_SCALE)


def _weibull_type(tail: Tail) -> Tail:
    return replace(tail, fade=_FADE, xi_prior=_WEIBULL_XI, odds=_WEIBULL_ODDS)


def with_peaks(sequence: Sequence, window: int | None, *, by_year: bool) -> Sequence:
    """With the window given, or with the one that the values' correlation calls for.

    ``by_year`` allows a window so long that a year has one peak.
    """
    if window is not None:
        return replace(sequence, window=window)
    if not sequence.record.timed:
        return replace(sequence, window=0)
    window = choose_window(sequence.record, sequence.values, sequence.padded(1))
    sequence = replace(sequence, window=window)
    if by_year and (yearly := _once_a_year(sequence)):
        return yearly
    while window > 1 and sequence.peaks.size < _ENOUGH_PEAKS:
        window = window * 2 // 3
        sequence = replace(sequence, window=window)
    return sequence


def _once_a_year(sequence: Sequence) -> Sequence | None:
    """With a window of months, if the load has one long extreme a year, as a frozen river has.

    The wiggles of such a record's other seasons say nothing of that extreme.
    """
    record, years = sequence.record, sequence.record.exposure_years
    if not record.step_hours or (sequence.window or 0) * record.step_hours < _SLOW_HOURS:
        return None
    severe = np.flatnonzero(sequence.values > np.quantile(sequence.values, 0.75))
    window = sequence.window or 1
    if cluster_starts(sequence.places(severe, window), window).size > _MOST_SPELLS * years:
        return None
    yearly = replace(sequence, window=round(0.4 * HOURS_PER_YEAR / record.step_hours))
    return yearly if yearly.peaks.size >= MIN_CLUSTERS else None


def _counts_kept(peaks: int) -> tuple[float, float]:
    """How many peaks exceed the lowest threshold, and the highest."""
    fewest = min(float(np.clip(1.2 * math.sqrt(peaks), MIN_EXCEEDANCES, 250)), peaks)
    return max(min(0.8 * peaks, 40 * math.sqrt(peaks), 4000), fewest), fewest


def _level_keeping(peaks: Array, count: float, floor: float) -> float:
    """A level between two of the sorted peaks that at least so many exceed."""
    least = peaks[-min(round(count), peaks.size)]
    below = peaks[peaks < least]
    return float(max((below[-1] + least) / 2, floor) if below.size else floor)


def _peak_ladder(sequence: Sequence, by: By | None) -> list[Tail]:
    record, peaks = sequence.record, np.sort(sequence.values[sequence.peaks])
    if np.unique(peaks).size < 3:
        return []
    below = sequence.values[sequence.values < peaks[0]]
    floor = (below.max() + peaks[0]) / 2 if below.size else peaks[0] - 1e-3 * peaks.std()
    if record.trigger is not None:  # the threshold must clear it at both ends of a trend
        floor = max(floor, record.trigger - min(sequence.slope * sequence.climate[[0, -1]]))
    most, fewest = _counts_kept(peaks.size)
    if by is not None and peaks.size < _YEARLY_PEAKS * record.exposure_years:
        sequence = replace(sequence, parts=Parts.alike(by))  # too few to compare the months by
    elif by is not None:
        part = part_of_rows(record, by)[sequence.peaks]
        share = min(most, _MOST_IN_PARTS) / peaks.size
        parts, floor = fit_parts(by, sequence.values[sequence.peaks], part, share, floor)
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
        gev = Tail(sequence, xi_prior=_MAXIMA_XI).checked()
        return gev, (gev, replace(gev, fade=_MAXIMA_FADE))
    tails = (
        _peak_ladder(sequence, by) if sequence.record.counts is None else _class_ladder(sequence)
    )
    rungs = _under_history([t for t in tails if not t.below_trigger and t.shortfall() is None])
    if not rungs:
        reason = (tails and tails[0].shortfall()) or "fewer than 3 different values"
        if not tails and sequence.window:
            reason += f" in {sequence.peaks.size} clusters at run length {sequence.window}"
        raise InputError(
            f"No threshold can be fitted: the best leaves {reason}. Give a longer record or, if "
            "these are block maxima, --kind maxima."
        )
    prior = _pareto_prior(rungs[0].sequence)
    paretos = [replace(tail, xi_prior=prior) for tail in rungs]
    weibulls = map(_weibull_type, rungs[-_WEIBULL_RUNGS:])
    forms = sorted([*paretos, *weibulls], key=lambda tail: tail.threshold or 0.0)
    return paretos[len(paretos) // 2], tuple(forms)


def scant_forms(sequence: Sequence) -> tuple[Tail, ...]:
    """The forms of a record that is too short for `ladder`, to be fitted only with others' priors.

    There are none if it is not so short, or has too few different values even for that.
    """
    record = sequence.record
    if record.counts is not None or np.unique(record.values).size < 2:
        return ()
    if record.kind == "maxima":
        gev = Tail(sequence, xi_prior=_MAXIMA_XI)
        return (gev, replace(gev, fade=_MAXIMA_FADE)) if gev.shortfall() else ()
    for window in (1, 0):
        sequence = replace(sequence, window=window)
        peaks = np.sort(sequence.values[sequence.peaks])
        if (distinct := np.unique(peaks)).size >= 3:
            level = _level_keeping(peaks, min(np.sum(peaks > distinct[0]), MIN_CLUSTERS), -np.inf)
            tail = Tail(sequence, level, 1, True, xi_prior=_pareto_prior(sequence))
            return (tail, _weibull_type(tail)) if peaks.size < _ENOUGH_PEAKS else ()
    return ()
