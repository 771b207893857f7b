"""The tail of a record: threshold, clusters and likelihood. Its PyMC graph is in `graph`.

This is not public: any release may change it.
"""

from bayes_extremes.loads.tail._clusters import intervals_estimate, kgaps_estimate
from bayes_extremes.loads.tail._inputs import part_basis, tail_inputs, tail_parameters
from bayes_extremes.loads.tail._ladder import ladder, with_peaks
from bayes_extremes.loads.tail._parts import (
    MONTH_HOURS,
    PARTS,
    By,
    Parts,
    covers_the_year,
    exposure,
    hours_by_month,
    is_dated,
    shows_seasons,
    unevenly_seen,
)
from bayes_extremes.loads.tail._sample import gev_estimate, gpd_estimate
from bayes_extremes.loads.tail._sequence import Sequence
from bayes_extremes.loads.tail._tail import Tail
from bayes_extremes.loads.tail._threshold import (
    choose_tail,
    levelled,
    other_run_lengths,
    other_thresholds,
)
from bayes_extremes.loads.tail._weights import tail_weights

__all__ = [
    "MONTH_HOURS",
    "PARTS",
    "By",
    "Parts",
    "Sequence",
    "Tail",
    "choose_tail",
    "covers_the_year",
    "exposure",
    "gev_estimate",
    "gpd_estimate",
    "hours_by_month",
    "intervals_estimate",
    "is_dated",
    "kgaps_estimate",
    "ladder",
    "levelled",
    "other_run_lengths",
    "other_thresholds",
    "part_basis",
    "shows_seasons",
    "tail_inputs",
    "tail_parameters",
    "tail_weights",
    "unevenly_seen",
    "with_peaks",
]
