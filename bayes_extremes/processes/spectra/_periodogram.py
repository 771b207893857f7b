"""A record's periodogram in bands, and what a given spectrum would make of it."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import fft, ndimage

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Indices
from bayes_extremes.processes.spectra._signal import Signal

SHORTEST = 32
_BANDS = 120


def _taper(count: int, samples_per_wave: float) -> Array:
    """A cosine over the first and last twentieth, or four waves: it stops leakage.

    A shorter one lets each stretch's two ends, which are few numbers, fill all the empty bands.
    """
    ramp = max(count / 20, min(count / 2, max(4 * samples_per_wave, 16)))
    inside = np.minimum(np.arange(count), np.arange(count)[::-1]) + 0.5
    return np.sin(np.pi / 2 * np.minimum(inside / ramp, 1.0)) ** 2


def _pieces(signal: Signal, samples_per_wave: float) -> list[tuple[int, int]]:
    """The stretches, cut where they are far longer than a spectrum needs."""
    lengths = np.sort(np.diff(signal.breaks))
    usual = lengths[np.searchsorted(np.cumsum(lengths), lengths.sum() / 2)]
    if usual < 2 * SHORTEST:
        raise InputError(
            f"Most of the record lies in unbroken stretches of {usual} samples or fewer, too short "
            f"for a spectrum. Give stretches of {2 * SHORTEST} or more."
        )
    most = min(4 * usual, int(np.clip(200 * samples_per_wave, 2**15, 2**19)))
    return [
        piece
        for start, stop in pairwise(signal.breaks.tolist())
        if stop - start >= SHORTEST
        for piece in pairwise(
            np.linspace(start, stop, 2 + (stop - start - 1) // most).astype(int).tolist()
        )
    ]


def _band_edges(power: Array, first: int, least: float) -> Indices:
    """Narrow bands at peaks and at low frequencies, but none under ``least`` ordinates wide."""
    smooth = ndimage.uniform_filter1d(power, int(8 * least) | 1, mode="mirror")[first:]
    smooth, place = np.maximum(smooth, 0.0), np.arange(first, power.size)
    parts = [(0.3, smooth), (0.25, np.sqrt(smooth)), (0.3, 1 / place), (0.15, np.ones(place.size))]
    need = np.minimum(_BANDS * sum(share * part / part.sum() for share, part in parts), 1 / least)
    total = np.cumsum(need)
    inner = np.searchsorted(total, np.linspace(0, total[-1], int(total[-1]) + 1)[1:-1])
    return np.unique(np.r_[first, first + 1 + inner, power.size])


@dataclass(frozen=True, eq=False)
class Periodogram:
    """The tapered periodogram, averaged over pieces and over bands of frequency.

    Band ``b`` holds the FFT ordinates from ``edges[b]`` up to the next edge. Its ``density`` is
    about gamma distributed with shape ``dof``. The *cells* on which a spectrum is given are the
    bands and, first, the lowest frequencies, which taking out the mean has spoilt.
    """

    nyquist: float
    edges: Indices
    density: Array
    dof: Array
    window: Array
    unused: int

    @classmethod
    def of(cls, signal: Signal) -> "Periodogram":
        """Compute the periodogram of a record, from pieces of which none spans a gap."""
        if not signal.std:
            raise InputError("Every sample is the same, so there is no spectrum. Check --value.")
        steepness = np.diff(signal.values[:1_000_000]).std() / signal.std
        samples_per_wave = float(2 * np.pi / (steepness or np.inf))
        pieces = _pieces(signal, samples_per_wave)
        counts = Counter(stop - start for start, stop in pieces)
        tapers, longest = {count: _taper(count, samples_per_wave) for count in counts}, max(counts)
        length = 2 * fft.next_fast_len(max(longest, 512))
        power = np.zeros(length // 2 + 1)
        for start, stop in pieces:
            centred = signal.values[start:stop] - signal.mean
            power += np.abs(fft.rfft(centred * tapers[stop - start], length)) ** 2
        window = np.zeros(length)
        for count, times in counts.items():
            window += times * np.abs(fft.fft(tapers[count], length)) ** 2
        second, fourth = (
            sum(t * np.sum(tapers[n] ** p) for n, t in counts.items()) for p in (2, 4)
        )
        used = sum(count * times for count, times in counts.items())
        edges = _band_edges(power, 1 + int(length / used), max(2 * length / used, 1.0))
        widths = np.diff(edges)
        density = np.add.reduceat(power, edges[:-1]) / widths * signal.step / (np.pi * second)
        dof, unused = widths * second**2 / fourth / length, signal.values.size - used
        return cls(np.pi / signal.step, edges, density, dof, window / window.sum(), unused)

    @cached_property
    def cell_edges(self) -> Array:
        """The edges of the cells, in rad/s."""
        return (
            np.clip((np.append(0, self.edges) - 0.5) / (self.window.size / 2), 0, 1) * self.nyquist
        )

    @property
    def cells(self) -> Array:
        """The middles of the cells, in rad/s."""
        return (self.cell_edges[1:] + self.cell_edges[:-1]) / 2

    @property
    def omega(self) -> Array:
        """The middles of the bands, in rad/s."""
        return self.cells[1:]

    @cached_property
    def leakage(self) -> Array:
        """The matrix that takes a spectrum's cells to the bands' expected densities.

        It is exact for the tapers and pieces used, which makes the Whittle likelihood debiased.
        """
        length, transform = self.window.size, fft.rfft(self.window)
        rows = []
        for low, high in pairwise(self.edges.tolist()):
            band = np.zeros(length)
            band[low:high] = 1 / (high - low)
            spread = fft.irfft(fft.rfft(band) * transform, length)
            spread[1 : length // 2] += spread[: length // 2 : -1]  # negative frequencies
            rows.append(np.add.reduceat(spread[: length // 2 + 1], np.append(0, self.edges[:-1])))
        return np.maximum(rows, 0.0)

    @cached_property
    def floor(self) -> Array:
        """A density too small to matter, added so that no fit strains after an empty band."""
        energy = self.density * np.diff(self.cell_edges)[1:]
        typical = np.sqrt(energy @ self.omega**2 / energy.sum())
        shape = 1 / (1 + (self.omega / typical) ** 4)
        return 1e-4 * energy.sum() / typical * shape + 1e-13 * self.density.max()
