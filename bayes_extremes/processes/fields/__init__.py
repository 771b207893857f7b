"""Short-crested seas and Gaussian fields in the plane."""

from bayes_extremes.processes.fields._directional import DirectionalSpectrum
from bayes_extremes.processes.fields._field import GaussianField

__all__ = ["DirectionalSpectrum", "GaussianField"]
