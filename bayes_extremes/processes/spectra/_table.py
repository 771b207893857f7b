"""Checks of a spectrum that is given as a table, in Hz or in rad/s."""

import math

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.ops.internal import Array

FREQUENCY_UNITS = {"rad/s": 1.0, "Hz": 2 * math.pi}


def rising_frequencies(frequency: ArrayLike, unit: str) -> Array:
    """The frequencies of a one-sided table, in rad/s."""
    if unit not in FREQUENCY_UNITS:
        raise unknown_name("frequency unit", unit, FREQUENCY_UNITS)
    omega = np.array(frequency, dtype=float) * FREQUENCY_UNITS[unit]
    if omega.ndim != 1 or omega.size < 2:
        raise InputError("A spectrum needs two or more frequencies, each with one density.")
    if not (omega[0] >= 0 and (np.diff(omega) > 0).all() and omega[-1] < np.inf):
        raise InputError("Frequencies must rise from zero or above. Give one side, sorted.")
    return omega


def checked_table(frequency: ArrayLike, density: ArrayLike, unit: str) -> tuple[Array, Array]:
    """Return the frequencies in rad/s, and the densities per rad/s."""
    omega = rising_frequencies(frequency, unit)
    values = np.array(density, dtype=float) / FREQUENCY_UNITS[unit]
    if values.shape != omega.shape:
        raise InputError("A spectrum needs two or more frequencies, each with one density.")
    if (wrong := ~(values >= 0) | np.isinf(values)).any():
        row = int(wrong.argmax())
        raise InputError(
            f"The spectral density in row {row + 1} is {values[row] * FREQUENCY_UNITS[unit]:g},"
            " but it must be finite and never negative. Correct it; "
            "decibels need converting."
        )
    return omega, values
