"""One-sided spectral densities in rad/s: moments, covariance and simulation."""

import math
from collections.abc import Callable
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
from bayes_extremes.processes import _shapes
from bayes_extremes.processes._arguments import as_given, positive, seconds

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_UNITS = {"rad/s": 1.0, "Hz": 2 * math.pi}
_DECADES = 6
_OCTAVE = np.geomspace(1, 2, 4096)
_SLOWEST_DECAY = 0.05  # a moment whose tail falls by a smaller power counts as divergent
_MOST_SAMPLES = 200_000_000


def _gauss(edges: Array) -> tuple[Array, Array]:
    """Nodes and weights, one row per panel."""
    half = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + half * (1 + _NODES), half * _WEIGHTS


def _split(edges: Array, parts: int) -> Array:
    places = np.arange((edges.size - 1) * parts + 1) / parts
    return np.interp(places, np.arange(edges.size), edges)


def rising_frequencies(frequency: ArrayLike, unit: str) -> Array:
    """The frequencies of a one-sided table, in rad/s."""
    if unit not in _UNITS:
        raise unknown_name("frequency unit", unit, _UNITS)
    omega = np.array(frequency, dtype=float) * _UNITS[unit]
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
    _function: Callable[[Array], Any]
    _grid: Array

    def __post_init__(self) -> None:
        values = self.density(_gauss(self._grid)[0])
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
        cls, density: Callable[[Array], Any], *, near: float = 1.0, omega_max: float | None = None
    ) -> "Spectrum":
        """From a function of rad/s, whose energy lies within a factor of 1,000 of ``near``."""
        return cls._shaped("from_function(...)", density, positive(near, "near"), omega_max)

    @classmethod
    def _shaped(cls, name: str, density: Any, near: float, omega_max: float | None) -> "Spectrum":
        top = math.inf if omega_max in (None, math.inf) else positive(omega_max, "omega_max")
        grid = near * np.logspace(-_DECADES, _DECADES, 80 * _DECADES + 1)
        grid = np.append(grid[grid < top], top) if top < math.inf else grid
        return cls(name, top, density, np.append(0.0, grid))

    def _with_std(self, std: float) -> "Spectrum":
        factor = std**2 / self.moment(0)
        return Spectrum(
            self.name, self.omega_max, lambda w: factor * self._function(w), self._edges
        )

    @classmethod
    def jonswap(
        cls, hs: float, tp: float, gamma: float = 3.3, omega_max: float | None = None
    ) -> "Spectrum":
        """A wind sea of significant height ``hs`` (after any cut) and peak period ``tp``."""
        peak, gamma = 2 * math.pi / positive(tp, "tp"), positive(gamma, "gamma")
        name = f"jonswap(hs={hs}, tp={tp}, gamma={gamma}, omega_max={omega_max})"
        shape = cls._shaped(name, lambda w: _shapes.jonswap(np, w, peak, gamma), peak, omega_max)
        return shape._with_std(positive(hs, "hs") / 4)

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
        return shape._with_std(positive(std, "std"))

    @classmethod
    def tabulated(
        cls, frequency: ArrayLike, density: ArrayLike, *, unit: Literal["Hz", "rad/s"]
    ) -> "Spectrum":
        """Linear between the points and zero outside them. ``density`` is per ``unit`` too."""
        omega = rising_frequencies(frequency, unit)
        values = np.array(density, dtype=float) / _UNITS[unit]
        if values.shape != omega.shape:
            raise InputError("A spectrum needs two or more frequencies, each with one density.")
        if (wrong := ~(values >= 0) | np.isinf(values)).any():
            row = int(wrong.argmax())
            raise InputError(
                f"The spectral density in row {row + 1} is {values[row] * _UNITS[unit]:g}, but it "
                "must be finite and never negative. Correct it; decibels need converting."
            )
        name, grid = f"tabulated({omega.size} points)", np.union1d(0.0, omega)
        return cls(name, float(omega[-1]), lambda w: np.interp(w, omega, values, 0, 0), grid)

    @classmethod
    def from_record(cls, values: ArrayLike, step: Any) -> "Spectrum":
        """The band-averaged periodogram, scaled to the record's variance. A NaN is a gap.

        It ends at the Nyquist frequency, so its high moments depend on the sampling rate.
        `ProcessModel` gives the same with its uncertainty.
        """
        from bayes_extremes.processes._periodogram import Periodogram
        from bayes_extremes.processes._signal import read_signal

        signal = read_signal(values, step=seconds(step, "step"))
        announce(signal.warnings)
        bands = Periodogram.of(signal)
        omega, density = np.r_[0, bands.omega, bands.nyquist], np.pad(bands.density, 1, "edge")
        return cls.tabulated(omega, density, unit="rad/s")._with_std(signal.std)

    def through(self, transfer: Callable[[Array], Any]) -> "Spectrum":
        """The response of a linear system; ``transfer`` maps rad/s to its (complex) gain."""

        def response(omega: Array) -> Array:
            return np.abs(transfer(omega)) ** 2 * self._function(omega)

        # However coarse a table is, a resonance must not fall between its nodes.
        fine = self._edges[-1] * np.logspace(-4, 0, 400)
        grid = self._edges if self.omega_max == math.inf else np.union1d(self._edges, fine)
        return Spectrum(f"{self.name}.through(...)", self.omega_max, response, grid)

    def __add__(self, other: "Spectrum") -> "Spectrum":
        """The sum of two independent processes, such as wind sea and swell."""
        top, grid = max(self.omega_max, other.omega_max), np.union1d(self._edges, other._edges)
        name = f"{self.name} + {other!r}"
        return Spectrum(name, top, lambda w: self.density(w) + other.density(w), grid)

    def density(self, omega: ArrayLike) -> Any:
        """S at these angular frequencies."""
        w = np.asarray(omega, dtype=float)
        with np.errstate(over="ignore", under="ignore"):
            inside = self._function(np.clip(w, 0, self.omega_max))
        return as_given(np.where((w >= 0) & (w <= self.omega_max), inside, 0.0))

    def _panel_moments(self, edges: Array, order: float) -> Array:
        nodes, weights = _gauss(edges)
        return np.sum(weights * nodes**order * self.density(nodes), axis=1)

    @cached_property
    def _edges(self) -> Array:
        """Panels, halved until Gauss's rule resolves every peak."""
        edges = self._grid
        for _ in range(30):
            halves = self._panel_moments(_split(edges, 2), 0).reshape(-1, 2).sum(axis=1)
            error = np.abs(halves - self._panel_moments(edges, 0))
            rough = error > 1e-10 * halves + 1e-13 * halves.sum()
            if not rough.any() or edges.size > 20_000:
                break
            edges = np.union1d(edges, _split(edges, 2)[1::2][rough])
        return edges

    def _power_law(self, omega: float, ratio: float) -> float:
        """The exponent of S between omega and ratio times it; NaN where S vanishes."""
        # Means over an octave, so that a transfer function's ripples do not pass for a trend.
        near, far = self.density(np.outer([omega, omega * ratio], _OCTAVE)).mean(axis=1)
        return math.log(far / near) / math.log(ratio) if near > 0 and far > 0 else math.nan

    def _moment(self, order: float) -> float:
        edges = self._edges
        total = float(self._panel_moments(edges, order).sum())
        if order + 1 + self._power_law(edges[1] * 1e-3, 0.1) < 1e-3:
            return math.inf
        if self.omega_max == math.inf:
            power = order + 1 + self._power_law(edges[-1], 10.0)
            if power > -_SLOWEST_DECAY:
                return math.inf
            if power < 0:
                total -= self.density(edges[-1]) * edges[-1] ** (order + 1) / power
        return float(total)

    def moment(self, order: float) -> float:
        """The integral of omega^order S. One that diverges is infinite, with a warning."""
        if (value := self._moment(order)) == math.inf:
            announce([CodedWarning("divergent-moment", self._divergence(order))])
        return value

    def _divergence(self, order: float) -> str:
        return (
            f"Moment {order:g} of {self!r} diverges. Cut the spectrum, with omega_max or a filter, "
            "where the structure stops responding; the result will depend on that cut."
        )

    def _finite(self, *orders: float) -> list[float]:
        """Moments that a formula needs."""
        values = [self._moment(order) for order in orders]
        if math.inf in values:
            raise InputError(self._divergence(orders[values.index(math.inf)]))
        return values

    @cached_property
    def std(self) -> float:
        """The standard deviation; a quarter of the significant wave height."""
        return math.sqrt(self._finite(0)[0])

    @cached_property
    def mean_period(self) -> float:
        """The mean time between upcrossings of the mean, Tz."""
        return 2 * math.pi * self.std / math.sqrt(self._finite(2)[0])

    @cached_property
    def peak_omega(self) -> float:
        """Where the density is highest."""
        omega = self._cells
        for _ in range(3):  # never at zero itself, where a gain may be infinite
            best = int(np.argmax(self.density(np.maximum(omega, self._cells[1] * 1e-6))))
            omega = np.linspace(omega[max(best - 1, 0)], omega[min(best + 1, omega.size - 1)], 201)
        return float(omega[100])

    @cached_property
    def groupiness(self) -> float:
        """alpha_1 = m1 / sqrt(m0 m2): near 1 for a narrow band."""
        m0, m1, m2 = self._finite(0, 1, 2)
        return min(m1 / math.sqrt(m0 * m2), 1.0)

    @cached_property
    def irregularity(self) -> float:
        """alpha_2 = m2 / sqrt(m0 m4): upcrossings of the mean per local maximum."""
        m0, m2, m4 = self._finite(0, 2, 4)
        return min(m2 / math.sqrt(m0 * m4), 1.0)

    @property
    def bandwidth(self) -> float:
        """Vanmarcke's q = sqrt(1 - alpha_1^2)."""
        return math.sqrt(1 - self.groupiness**2)

    @cached_property
    def _cells(self) -> Array:
        return np.unique(_split(self._edges, 16 if self._edges.size < 2000 else 2))

    def _below(self, omega: ArrayLike) -> Array:
        """The variance below each frequency."""
        return np.interp(np.asarray(omega, dtype=float), self._cells, self._cumulative)

    @cached_property
    def _cumulative(self) -> Array:
        return np.append(0.0, np.cumsum(self._panel_moments(self._cells, 0)))

    def covariance(self, lag: ArrayLike, derivative: int = 0) -> Any:
        """The covariance at these lags in seconds, or its first to fourth derivative."""
        if derivative not in range(5):
            raise InputError(f"derivative is {derivative!r}. Give 0, 1, 2, 3 or 4.")
        self._finite(derivative + derivative % 2)
        parts = self._panel_moments(self._cells, derivative)
        kept = parts > 1e-14 * parts.sum()
        half, parts = np.diff(self._cells)[kept] / 2, parts[kept]
        middle, lags = self._cells[:-1][kept] + half, np.asarray(lag, dtype=float)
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
        memory = np.pi * np.sum(np.diff(self._cumulative) ** 2 / np.diff(self._cells)) / variance**2
        length = 2 * fft.next_fast_len(int(count + min(40 * memory / dt, 1e6 + count)) // 2 + 1)
        if length * (size or 1) > _MOST_SAMPLES:
            raise InputError("That is over 200 million samples. Simulate it in parts.")
        nyquist = np.pi / dt
        edges = np.clip((np.arange(length // 2 + 2) - 0.5) * 2 * nyquist / length, 0, nyquist)
        lines = np.diff(self._below(edges))
        for fold in range(1, 8):
            if self._below((2 * fold - 1) * nyquist) < (1 - 1e-9) * variance:
                above, below = (self._below(2 * fold * nyquist + s * edges) for s in (1, -1))
                lines += np.diff(above - below)
        lines += max(variance - lines.sum(), 0.0) * np.diff(edges) / nyquist
        amplitude = np.sqrt(np.maximum(lines, 0.0)) * length / 2
        amplitude[[0, -1]] *= 2  # only the real part of these two counts
        noise = np.random.default_rng(seed).standard_normal((size or 1, 2 * lines.size))
        records = fft.irfft(noise.view(complex) * amplitude, length)[:, :count]
        return records[0] if size is None else records
