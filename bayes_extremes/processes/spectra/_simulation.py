"""Records of a Gaussian process, simulated from its spectrum by the inverse FFT."""

import math
from numbers import Integral

import numpy as np
from scipy import fft

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Duration, Seed, seconds
from bayes_extremes.processes.spectra._quadrature import Quadrature

MOST_SAMPLES = 200_000_000


def simulated_records(
    spectrum: Quadrature, duration: Duration, step: Duration, size: int | None, seed: Seed
) -> Array:
    """Draw the records of `Spectrum.simulate`.

    An FFT's output repeats, so it is made longer than the record by many correlation times.
    """
    if size is not None and not (isinstance(size, Integral) and size > 0):
        raise InputError(f"size is {size!r}. Give a whole number of records, at least 1.")
    dt, variance = seconds(step, "step"), math.sqrt(spectrum.finite_moments(0)[0]) ** 2
    count = max(round(seconds(duration, "duration") / dt), 1)
    memory = (
        np.pi
        * np.sum(np.diff(spectrum.cumulative_variance) ** 2 / np.diff(spectrum.cells))
        / variance**2
    )
    length = 2 * fft.next_fast_len(int(count + min(40 * memory / dt, 1e6 + count)) // 2 + 1)
    if length * (size or 1) > MOST_SAMPLES:
        raise InputError("That is over 200 million samples. Simulate it in parts.")
    nyquist = np.pi / dt
    edges = np.clip((np.arange(length // 2 + 2) - 0.5) * 2 * nyquist / length, 0, nyquist)
    lines = np.diff(spectrum.variance_below(edges))
    for fold in range(1, 8):
        if spectrum.variance_below((2 * fold - 1) * nyquist) < (1 - 1e-9) * variance:
            above, below = (
                spectrum.variance_below(2 * fold * nyquist + s * edges) for s in (1, -1)
            )
            lines += np.diff(above - below)
    lines += max(variance - lines.sum(), 0.0) * np.diff(edges) / nyquist
    amplitude = np.sqrt(np.maximum(lines, 0.0)) * length / 2
    amplitude[[0, -1]] *= 2  # only the real part of these two counts
    noise = np.random.default_rng(seed).standard_normal((size or 1, 2 * lines.size))
    records = fft.irfft(noise.view(complex) * amplitude, length)[:, :count]
    return records[0] if size is None else records
