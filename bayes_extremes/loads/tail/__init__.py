"""The tail of a record: threshold, clusters and likelihood. Its PyMC graph is in `graph`.

This is not public: any release may change it.
"""

from bayes_extremes.loads.tail._clusters import intervals_estimate, kgaps_estimate
from bayes_extremes.loads.tail._inputs import (
    effective_exposure,
    gap_numbers,
    part_basis,
    tail_inputs,
    tail_parameters,
    theta_parameter,
)
from bayes_extremes.loads.tail._ladder import ladder, scant_forms, with_peaks
from bayes_extremes.loads.tail._moments import (
    VARIATES,
    Largest,
    common_shape,
    shape_and_spread,
    shared_error,
    usable_rates,
)
from bayes_extremes.loads.tail._parts import (
    MONTH_HOURS,
    PARTS,
    By,
    Parts,
    covers_the_year,
    exposure,
    hours_by_month,
    is_dated,
    part_of_rows,
    shows_seasons,
    unevenly_seen,
)
from bayes_extremes.loads.tail._sample import gev_estimate, gpd_estimate
from bayes_extremes.loads.tail._sequence import Sequence
from bayes_extremes.loads.tail._tail import Tail, usual_share
from bayes_extremes.loads.tail._threshold import (
    choose_tail,
    levelled,
    other_run_lengths,
    other_thresholds,
    with_run_length,
)
from bayes_extremes.loads.tail._weights import tail_weights

__all__ = [
    "MONTH_HOURS",
    "PARTS",
    "VARIATES",
    "By",
    "Largest",
    "Parts",
    "Sequence",
    "Tail",
    "choose_tail",
    "common_shape",
    "covers_the_year",
    "effective_exposure",
    "exposure",
    "gap_numbers",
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
    "part_of_rows",
    "scant_forms",
    "shape_and_spread",
    "shared_error",
    "shows_seasons",
    "tail_inputs",
    "tail_parameters",
    "tail_weights",
    "theta_parameter",
    "unevenly_seen",
    "usable_rates",
    "usual_share",
    "with_peaks",
    "with_run_length",
]
