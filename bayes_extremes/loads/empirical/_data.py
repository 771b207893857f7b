"""What the empirical model takes from a record: counts between levels, and where to see theta."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.loads._choices import Options, sequence_of
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._types import Mask
from bayes_extremes.loads.record import Record
from bayes_extremes.loads.tail import Tail, usual_share, with_run_length
from bayes_extremes.ops.internal import Array

_FEWEST_LOADS = 20
_FEWEST_LEVELS = 3
_LINE_SHARE = 0.2  # the paper's lowest level leaves 18 % of the loads above it
_THETA_EXCEEDANCES = (10, 30)  # in a very short record, and at least in any other
_SEVEREST_CLUSTERS = (10, 20, 40)


@dataclass(frozen=True, eq=False)
class Classes:
    """Rising ``levels``, as stored, and the ``counts`` of the loads that they separate.

    The first count is of loads up to the first level, and the last of those beyond the last level.
    """

    levels: Array
    counts: Array

    @classmethod
    def of(cls, record: Record, levels: Array | None = None) -> Self:
        """Count the record's loads between the levels, which are chosen unless given."""
        levels = _chosen_levels(record) if levels is None else levels
        classes = np.searchsorted(levels, record.values)
        return cls(levels, np.bincount(classes, record.counts, levels.size + 1).astype(float))

    @property
    def beyond(self) -> Array:
        """The number of loads beyond each level."""
        return self.counts.sum() - np.cumsum(self.counts)[:-1]

    @property
    def on_line(self) -> Mask:
        """The levels that the Gumbel line is fitted to: the severest fifth, or less of many loads.

        They always include three that have different counts beyond them.
        """
        total = self.counts.sum()
        most = min(_LINE_SHARE * total, 5 * math.sqrt(total))
        return self.beyond <= max(most, np.unique(self.beyond)[_FEWEST_LEVELS - 1])


def _chosen_levels(record: Record) -> Array:
    """A table's own levels; or else the loads that 0, 1, 2, 3, 4, 6, 8, 11... others exceed."""
    if record.counts is not None:
        levels = record.values[: np.flatnonzero(record.counts)[-1] + 1]
        return levels[np.isfinite(levels)]
    falling = np.sort(record.values)[::-1]
    ranks = np.round(2 ** np.arange(0, math.log2(falling.size - 1), 0.5)).astype(int)
    return np.unique(falling[[0, *ranks, -1]])


def _check_record(record: Record) -> None:
    """Raise `InputError` unless the record holds enough loads, and nothing that would go unused."""
    unusable = {
        "block maxima": record.kind == "maxima",
        "historical loads": record.history is not None,
        "a covariate": record.covariate is not None,
        "directions": record.direction is not None,
    }
    for what, present in unusable.items():
        if present:
            raise InputError(
                f"The empirical method counts every load of a steady record, and cannot use "
                f"{what}. Use the default method."
            )
    if record.observations < _FEWEST_LOADS:
        raise InputError(
            f"There are only {record.observations} loads, and the empirical method needs "
            f"{_FEWEST_LOADS}. Give a longer record."
        )
    if np.unique(Classes.of(record).beyond).size < _FEWEST_LEVELS:
        raise InputError(
            f"The empirical method needs {_FEWEST_LEVELS} levels with loads between them. Give "
            "values that are less coarsely rounded, or a table with more levels."
        )


def _usual_threshold(record: Record) -> float:
    """The level beyond which theta is inferred, unless clusters shrink further out.

    It leaves half of a usual tail: the more exceedances there are, the more of them meet by
    chance, which lowers theta and with it the design load.
    """
    total = record.observations
    wanted = max(usual_share(total) / 2 * total, np.clip(total / 10, *_THETA_EXCEEDANCES))
    least = np.sort(record.values)[-round(wanted)]
    below = record.values[record.values < least]
    return float(below.max() if below.size else least)


def _where_clusters_shrink(tail: Tail) -> Tail | None:
    """A higher threshold, if its exceedances form far more clusters than this theta allows."""
    peaks, theta = np.sort(tail.record.values[tail.peak_rows])[::-1], tail.gaps.theta
    for count in _SEVEREST_CLUSTERS:
        higher = replace(tail, threshold=float(peaks[min(count, peaks.size - 1)]))
        if higher.shortfall() or higher.clusters < 1.3 * theta * higher.exceedances:
            continue
        if special.bdtrc(higher.clusters - 1, higher.exceedances, theta) < 0.02:
            return higher
    return None


def _clustering(record: Record, run_length: int | None) -> Tail:
    """The exceedances from which theta is inferred."""
    sequence = sequence_of(record)
    if record.counts is not None:
        return Tail(sequence, record.trigger)
    threshold = _usual_threshold(record)
    tail = with_run_length(Tail(sequence, threshold, peaks=True), run_length)
    if not record.timed:
        return tail
    if reason := tail.shortfall():
        raise InputError(
            f"The extremal index cannot be inferred: the level {record.sign * threshold:g} leaves "
            f"{reason}. Give a longer record, or a shorter --run-length."
        )
    return _where_clusters_shrink(tail) or tail


def shrinking_warnings(tail: Tail) -> list[CodedWarning]:
    """Warn if theta had to be inferred from the severest loads alone."""
    record, threshold = tail.record, tail.threshold
    if not tail.ordered or threshold is None or threshold <= _usual_threshold(record):
        return []
    message = (
        f"Clusters shrink as the level rises, so theta is inferred from the {tail.exceedances} "
        f"loads beyond {record.sign * threshold:g} alone. Results short of that level are too "
        "severe, and those far beyond it may be too mild. The default method counts the clusters."
    )
    return [CodedWarning("theta-rises", message)]


def empirical_data(record: Record, options: Options) -> LoadData:
    """Check the record and the options. The data's ``tail`` serves for theta alone."""
    _check_record(record)
    options.check(record)
    given = options.run_length
    tail = _clustering(record, None if given is None else int(given))
    chosen = ("run_length",) if given is None and tail.ordered else ()
    return LoadData(tail, options.cycles, options.arrivals, options.covariate_name, chosen)
