"""What `processes` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.processes._answer import ProcessAnswer
from bayes_extremes.processes._arguments import (
    Duration,
    Durations,
    Values,
    as_given,
    numbers,
    positive,
    samples,
    seconds,
    share_of_time,
)
from bayes_extremes.processes._data import ProcessData
from bayes_extremes.processes._fit import ProcessFit
from bayes_extremes.processes._model import ProcessModel
from bayes_extremes.processes._posterior import ProcessPosterior
from bayes_extremes.processes.gaussian import GaussianProcess, ProcessMaxima, bisect, solve_level
from bayes_extremes.processes.quadratic import QuadraticProcess
from bayes_extremes.processes.spectra import (
    FREQUENCY_UNITS,
    Signal,
    Spectrum,
    gauss_rule,
    read_signal,
    rising_frequencies,
    short_holes,
)
from bayes_extremes.processes.waves import count_upcrossings

__all__ = [
    "FREQUENCY_UNITS",
    "Duration",
    "Durations",
    "GaussianProcess",
    "ProcessAnswer",
    "ProcessData",
    "ProcessFit",
    "ProcessMaxima",
    "ProcessModel",
    "ProcessPosterior",
    "QuadraticProcess",
    "Signal",
    "Spectrum",
    "Values",
    "as_given",
    "bisect",
    "count_upcrossings",
    "gauss_rule",
    "numbers",
    "positive",
    "read_signal",
    "rising_frequencies",
    "samples",
    "seconds",
    "share_of_time",
    "short_holes",
    "solve_level",
]
