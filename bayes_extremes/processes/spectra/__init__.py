"""Spectral densities, sampled records and their periodograms."""

from bayes_extremes.processes.spectra._families import (
    FAMILIES,
    expected_bands,
    moment,
    shape,
    shape_parameters,
    spectral_inputs,
)
from bayes_extremes.processes.spectra._periodogram import Periodogram
from bayes_extremes.processes.spectra._quadrature import gauss_rule
from bayes_extremes.processes.spectra._signal import Signal, read_signal
from bayes_extremes.processes.spectra._spectrum import (
    FREQUENCY_UNITS,
    MOST_SAMPLES,
    Spectrum,
    rising_frequencies,
    scaled_to_std,
)

__all__ = [
    "FAMILIES",
    "FREQUENCY_UNITS",
    "MOST_SAMPLES",
    "Periodogram",
    "Signal",
    "Spectrum",
    "expected_bands",
    "gauss_rule",
    "moment",
    "read_signal",
    "rising_frequencies",
    "scaled_to_std",
    "shape",
    "shape_parameters",
    "spectral_inputs",
]
