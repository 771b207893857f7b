"""Crossings and maxima of quadratic forms of Gaussian processes."""

from bayes_extremes.processes.quadratic._process import QuadraticProcess, RootProcess
from bayes_extremes.processes.quadratic._responses import (
    second_order_sea,
    stokes_waves,
    wind_loaded_oscillator,
)
from bayes_extremes.processes.quadratic._squares import (
    Envelope,
    envelope,
    sum_of_squares,
    von_mises_squared,
)

__all__ = [
    "Envelope",
    "QuadraticProcess",
    "RootProcess",
    "envelope",
    "second_order_sea",
    "stokes_waves",
    "sum_of_squares",
    "von_mises_squared",
    "wind_loaded_oscillator",
]
