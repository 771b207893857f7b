"""Spectral densities, sampled records and their periodograms."""

from bayes_extremes.processes.spectra._families import (
    FAMILIES,
    expected_bands,
    moment,
    shape,
    shape_parameters,
    spectral_inputs,
)
from bayes_extremes.processes.spectra._faults import short_holes
from bayes_extremes.processes.spectra._periodogram import Periodogram
from bayes_extremes.processes.spectra._quadrature import FrequencyFunction, gauss_rule
from bayes_extremes.processes.spectra._signal import Signal, read_signal
from bayes_extremes.processes.spectra._simulation import MOST_SAMPLES
from bayes_extremes.processes.spectra._spectrum import Spectrum, scaled_to_std
from bayes_extremes.processes.spectra._table import FREQUENCY_UNITS, rising_frequencies

__all__ = [
    "FAMILIES",
    "FREQUENCY_UNITS",
    "MOST_SAMPLES",
    "FrequencyFunction",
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
    "short_holes",
    "spectral_inputs",
]
