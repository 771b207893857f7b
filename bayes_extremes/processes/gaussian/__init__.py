"""Crossings and maxima of Gaussian processes, and of their Hermite transformations."""

from bayes_extremes.processes.gaussian._barriers import barrier_exceedance, joint_exceedance
from bayes_extremes.processes.gaussian._crossings import Crossings, ProcessMaxima
from bayes_extremes.processes.gaussian._first_passage import (
    DEFAULT_METHOD,
    METHODS,
    bisect,
    solve_level,
)
from bayes_extremes.processes.gaussian._hermite import Hermite, shape_statistics
from bayes_extremes.processes.gaussian._long_term import LongTermProcess
from bayes_extremes.processes.gaussian._marks import (
    SlepianModel,
    checked_covariance,
    local_maximum_exceedance,
    local_maximum_rate,
    response_covariance,
    slepian_marks,
    slepian_path,
    upcrossing_slope,
)
from bayes_extremes.processes.gaussian._process import GaussianProcess, as_gaussian, return_score
from bayes_extremes.processes.gaussian._states import CrossingProcess, as_crossing

__all__ = [
    "DEFAULT_METHOD",
    "METHODS",
    "CrossingProcess",
    "Crossings",
    "GaussianProcess",
    "Hermite",
    "LongTermProcess",
    "ProcessMaxima",
    "SlepianModel",
    "as_crossing",
    "as_gaussian",
    "barrier_exceedance",
    "bisect",
    "checked_covariance",
    "joint_exceedance",
    "local_maximum_exceedance",
    "local_maximum_rate",
    "response_covariance",
    "return_score",
    "shape_statistics",
    "slepian_marks",
    "slepian_path",
    "solve_level",
    "upcrossing_slope",
]
