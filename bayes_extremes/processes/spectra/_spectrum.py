"""One-sided spectral densities in rad/s: moments, covariance and simulation."""

import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import CodedWarning, announce
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Values, as_given, positive, seconds
from bayes_extremes.processes.spectra import _shapes
from bayes_extremes.processes.spectra._periodogram import Periodogram
from bayes_extremes.processes.spectra._quadrature import FrequencyFunction, Quadrature, gauss_rule
from bayes_extremes.processes.spectra._signal import read_signal

FREQUENCY_UNITS = {"rad/s": 1.0, "Hz": 2 * math.pi}
_DECADES = 6
MOST_SAMPLES = 200_000_000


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


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum:
    """A one-sided spectral density in rad/s: its integral from 0 to ``omega_max`` is the variance.

    Make one with a class method. Times are in seconds.
    """

    name: str
    omega_max: float
    _function: FrequencyFunction
    _grid: Array

    def __post_init__(self) -> None:
        values = self.details.density(gauss_rule(self._grid)[0])
        if np.iscomplexobj(values):
            raise InputError("The spectral density is complex. Give a complex gain to `through`.")
        if not np.isfinite(values).all() or values.min() < 0:
            raise InputError("A spectral density must be finite and never negative. Correct it.")
        if not values.any():
            raise InputError("The spectral density is zero everywhere. Check its frequencies.")

    def __repr__(self) -> str:
        return f"Spectrum.{self.name}"

    @classmethod
    def from_function(
        cls, density: FrequencyFunction, *, near: float = 1.0, omega_max: float | None = None
    ) -> "Spectrum":
        """From a function of rad/s, whose energy lies within a factor of 1,000 of ``near``."""
        return cls._shaped("from_function(...)", density, positive(near, "near"), omega_max)

    @classmethod
    def _shaped(cls, name: str, density: Any, near: float, omega_max: float | None) -> "Spectrum":
        top = math.inf if omega_max in (None, math.inf) else positive(omega_max, "omega_max")
        grid = near * np.logspace(-_DECADES, _DECADES, 80 * _DECADES + 1)
        grid = np.append(grid[grid < top], top) if top < math.inf else grid
        return cls(name, top, density, np.append(0.0, grid))

    @classmethod
    def jonswap(
        cls, hs: float, tp: float, gamma: float = 3.3, omega_max: float | None = None
    ) -> "Spectrum":
        """A wind sea of significant height ``hs`` (after any cut) and peak period ``tp``."""
        peak, gamma = 2 * math.pi / positive(tp, "tp"), positive(gamma, "gamma")
        name = f"jonswap(hs={hs}, tp={tp}, gamma={gamma}, omega_max={omega_max})"
        shape = cls._shaped(name, lambda w: _shapes.jonswap(np, w, peak, gamma), peak, omega_max)
        return scaled_to_std(shape, positive(hs, "hs") / 4)

    @classmethod
    def pierson_moskowitz(cls, hs: float, tp: float, omega_max: float | None = None) -> "Spectrum":
        """A fully developed sea."""
        return cls.jonswap(hs, tp, 1.0, omega_max)

    @classmethod
    def oscillator(
        cls, damping: float, *, omega: float = 1.0, std: float = 1.0, omega_max: float | None = None
    ) -> "Spectrum":
        """An oscillator of natural frequency ``omega`` under white noise (equation 1.21)."""
        omega, damping = positive(omega, "omega"), positive(damping, "The damping ratio")
        name = f"oscillator({damping}, omega={omega}, std={std}, omega_max={omega_max})"
        shape = cls._shaped(name, lambda w: _shapes.oscillator(w, omega, damping), omega, omega_max)
        return scaled_to_std(shape, positive(std, "std"))

    @classmethod
    def tabulated(
        cls, frequency: ArrayLike, density: ArrayLike, *, unit: Literal["Hz", "rad/s"]
    ) -> "Spectrum":
        """Linear between the points and zero outside them. ``density`` is per ``unit`` too."""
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
        name, grid = f"tabulated({omega.size} points)", np.union1d(0.0, omega)
        return cls(name, float(omega[-1]), lambda w: np.interp(w, omega, values, 0, 0), grid)

    @classmethod
    def from_record(cls, values: ArrayLike, step: Any) -> "Spectrum":
        """The band-averaged periodogram, scaled to the record's variance. A NaN is a gap.

        It ends at the Nyquist frequency, so its high moments depend on the sampling rate.
        `ProcessModel` gives the same with its uncertainty.
        """
        signal = read_signal(values, step=seconds(step, "step"))
        announce(signal.warnings)
        bands = Periodogram.of(signal)
        omega, density = np.r_[0, bands.omega, bands.nyquist], np.pad(bands.density, 1, "edge")
        return scaled_to_std(cls.tabulated(omega, density, unit="rad/s"), signal.std)

    def through(self, transfer: FrequencyFunction) -> "Spectrum":
        """The response of a linear system; ``transfer`` maps rad/s to its (complex) gain."""

        def response(omega: Array) -> Array:
            return np.abs(transfer(omega)) ** 2 * np.asarray(self._function(omega))

        # However coarse a table is, a resonance must not fall between its nodes.
        fine = self.details.edges[-1] * np.logspace(-4, 0, 400)
        grid = (
            self.details.edges
            if self.omega_max == math.inf
            else np.union1d(self.details.edges, fine)
        )
        return Spectrum(f"{self.name}.through(...)", self.omega_max, response, grid)

    def __add__(self, other: "Spectrum") -> "Spectrum":
        """The sum of two independent processes, such as wind sea and swell."""
        top, grid = (
            max(self.omega_max, other.omega_max),
            np.union1d(self.details.edges, other.details.edges),
        )
        name = f"{self.name} + {other!r}"
        return Spectrum(name, top, lambda w: self.density(w) + other.density(w), grid)

    @cached_property
    def details(self) -> Quadrature:
        """The panels on which the package integrates the density. Any release may change them."""
        return Quadrature(repr(self), self.omega_max, self._function, self._grid)

    def density(self, omega: ArrayLike) -> Values:
        """S at these angular frequencies."""
        return as_given(self.details.density(omega))

    def moment(self, order: float) -> float:
        """The integral of omega^order S. One that diverges is infinite, with a warning."""
        if (value := self.details.moment(order)) == math.inf:
            announce([CodedWarning("divergent-moment", self.details.divergence_message(order))])
        return value

    @cached_property
    def std(self) -> float:
        """The standard deviation; a quarter of the significant wave height."""
        return math.sqrt(self.details.finite_moments(0)[0])

    @cached_property
    def mean_period(self) -> float:
        """The mean time between upcrossings of the mean, Tz."""
        return 2 * math.pi * self.std / math.sqrt(self.details.finite_moments(2)[0])

    @cached_property
    def peak_omega(self) -> float:
        """Where the density is highest."""
        omega = self.details.cells
        for _ in range(3):  # never at zero itself, where a gain may be infinite
            best = int(np.argmax(self.density(np.maximum(omega, self.details.cells[1] * 1e-6))))
            omega = np.linspace(omega[max(best - 1, 0)], omega[min(best + 1, omega.size - 1)], 201)
        return float(omega[100])

    @cached_property
    def groupiness(self) -> float:
        """alpha_1 = m1 / sqrt(m0 m2): near 1 for a narrow band."""
        m0, m1, m2 = self.details.finite_moments(0, 1, 2)
        return min(m1 / math.sqrt(m0 * m2), 1.0)

    @cached_property
    def irregularity(self) -> float:
        """alpha_2 = m2 / sqrt(m0 m4): upcrossings of the mean per local maximum."""
        m0, m2, m4 = self.details.finite_moments(0, 2, 4)
        return min(m2 / math.sqrt(m0 * m4), 1.0)

    @property
    def bandwidth(self) -> float:
        """Vanmarcke's q = sqrt(1 - alpha_1^2)."""
        return math.sqrt(1 - self.groupiness**2)

    def covariance(self, lag: ArrayLike, derivative: int = 0) -> Any:
        """The covariance at these lags in seconds, or its first to fourth derivative."""
        if derivative not in range(5):
            raise InputError(f"derivative is {derivative!r}. Give 0, 1, 2, 3 or 4.")
        self.details.finite_moments(derivative + derivative % 2)
        parts = self.details.panel_moments(self.details.cells, derivative)
        kept = parts > 1e-14 * parts.sum()
        half, parts = np.diff(self.details.cells)[kept] / 2, parts[kept]
        middle, lags = self.details.cells[:-1][kept] + half, np.asarray(lag, dtype=float)
        found = [
            np.cos(middle * t + derivative * np.pi / 2) * np.sinc(half * t / np.pi) @ parts
            for t in np.array_split(lags.reshape(-1, 1), 1 + lags.size // 200)
        ]
        return as_given(np.concatenate(found).reshape(lags.shape))

    def simulate(
        self, duration: Any, step: Any, *, size: int | None = None, seed: Any = None
    ) -> Array:
        """Samples of a Gaussian process of mean zero; ``size`` independent records as rows.

        Energy above the Nyquist frequency is folded down, as sampling folds it.
        """
        if size is not None and not (isinstance(size, Integral) and size > 0):
            raise InputError(f"size is {size!r}. Give a whole number of records, at least 1.")
        dt, variance = seconds(step, "step"), self.std**2
        count = max(round(seconds(duration, "duration") / dt), 1)
        memory = (
            np.pi
            * np.sum(np.diff(self.details.cumulative_variance) ** 2 / np.diff(self.details.cells))
            / variance**2
        )
        length = 2 * fft.next_fast_len(int(count + min(40 * memory / dt, 1e6 + count)) // 2 + 1)
        if length * (size or 1) > MOST_SAMPLES:
            raise InputError("That is over 200 million samples. Simulate it in parts.")
        nyquist = np.pi / dt
        edges = np.clip((np.arange(length // 2 + 2) - 0.5) * 2 * nyquist / length, 0, nyquist)
        lines = np.diff(self.details.variance_below(edges))
        for fold in range(1, 8):
            if self.details.variance_below((2 * fold - 1) * nyquist) < (1 - 1e-9) * variance:
                above, below = (
                    self.details.variance_below(2 * fold * nyquist + s * edges) for s in (1, -1)
                )
                lines += np.diff(above - below)
        lines += max(variance - lines.sum(), 0.0) * np.diff(edges) / nyquist
        amplitude = np.sqrt(np.maximum(lines, 0.0)) * length / 2
        amplitude[[0, -1]] *= 2  # only the real part of these two counts
        noise = np.random.default_rng(seed).standard_normal((size or 1, 2 * lines.size))
        records = fft.irfft(noise.view(complex) * amplitude, length)[:, :count]
        return records[0] if size is None else records


def scaled_to_std(spectrum: Spectrum, std: float) -> Spectrum:
    """Return the spectrum of the same shape that has this standard deviation."""
    factor, shape = std**2 / spectrum.moment(0), spectrum.details
    return Spectrum(
        spectrum.name,
        spectrum.omega_max,
        lambda w: factor * np.asarray(shape.function(w)),
        shape.edges,
    )
