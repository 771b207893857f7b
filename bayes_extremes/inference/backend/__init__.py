"""Sampling a PyMC graph with nutpie, by a fast route and a public one.

The fast route compiles a graph once, checks the code against PyMC, and keeps it for later runs.
It rests on private interfaces of nutpie, Numba and PyTensor, which no other part of `inference`
uses. Whenever it fails, nutpie's public route takes over.
"""

from bayes_extremes.inference.backend._pymc import double_precision
from bayes_extremes.inference.backend._routes import FastSampler, PublicSampler, Sampler
from bayes_extremes.inference.backend._running import (
    NO_START,
    Draws,
    Evaluator,
    OutOfTime,
    Recipe,
    Run,
)

__all__ = [
    "NO_START",
    "Draws",
    "Evaluator",
    "FastSampler",
    "OutOfTime",
    "PublicSampler",
    "Recipe",
    "Run",
    "Sampler",
    "double_precision",
]
