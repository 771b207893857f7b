"""The tail of a record: threshold, clusters and likelihood. Its PyMC graph is in `graph`.

This is not public: any release may change it.
"""

from bayes_extremes.loads.tail._clusters import intervals_estimate, kgaps_estimate
from bayes_extremes.loads.tail._inputs import tail_inputs, tail_parameters
from bayes_extremes.loads.tail._sample import gev_estimate, gpd_estimate
from bayes_extremes.loads.tail._sequence import Sequence
from bayes_extremes.loads.tail._tail import Tail
from bayes_extremes.loads.tail._threshold import choose_tail, other_run_lengths, other_thresholds

__all__ = [
    "Sequence",
    "Tail",
    "choose_tail",
    "gev_estimate",
    "gpd_estimate",
    "intervals_estimate",
    "kgaps_estimate",
    "other_run_lengths",
    "other_thresholds",
    "tail_inputs",
    "tail_parameters",
]
