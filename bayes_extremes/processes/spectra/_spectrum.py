"""One-sided spectral densities in rad/s: moments, covariance and simulation."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning, announce
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Duration, Seed, Values, as_given, positive, seconds
from bayes_extremes.processes.spectra import _shapes
from bayes_extremes.processes.spectra._periodogram import Periodogram
from bayes_extremes.processes.spectra._quadrature import FrequencyFunction, Quadrature
from bayes_extremes.processes.spectra._signal import read_signal
from bayes_extremes.processes.spectra._simulation import simulated_records
from bayes_extremes.processes.spectra._table import checked_table

_DECADES = 6


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum:
    """A one-sided spectral density in rad/s, whose integral is the variance.

    Make one with a class method. Times are in seconds. Adding two spectra gives that of the sum of
    two independent processes. A property that needs a divergent moment raises `InputError`.

    Attributes
    ----------
    name
        How the spectrum was made, for its repr.
    omega_max
        The angular frequency, in rad/s, above which the density is zero. It may be infinite.

    Examples
    --------
    >>> sea = Spectrum.jonswap(hs=7, tp=11, omega_max=3)
    >>> round(4 * sea.std, 6)
    7.0
    """

    name: str
    omega_max: float
    _function: FrequencyFunction
    _grid: Array

    def __post_init__(self) -> None:
        self.details.check_density()

    def __repr__(self) -> str:
        return f"Spectrum.{self.name}"

    @classmethod
    def from_function(
        cls, density: FrequencyFunction, *, near: float = 1.0, omega_max: float | None = None
    ) -> "Spectrum":
        """Make a spectrum from a formula.

        Parameters
        ----------
        density
            A function from an array of angular frequencies to the variance per rad/s.
        near
            An angular frequency, in rad/s, within a factor of 1,000 of where the energy lies.
        omega_max
            The angular frequency, in rad/s, above which the density is zero. By default it is not
            cut.

        Returns
        -------
        Spectrum

        Raises
        ------
        InputError
            If the density is negative, complex, not finite, or zero everywhere.
        """
        return cls._shaped("from_function(...)", density, positive(near, "near"), omega_max)

    @classmethod
    def _shaped(
        cls, name: str, density: FrequencyFunction, near: float, omega_max: float | None
    ) -> "Spectrum":
        top = math.inf if omega_max in (None, math.inf) else positive(omega_max, "omega_max")
        grid = near * np.logspace(-_DECADES, _DECADES, 80 * _DECADES + 1)
        grid = np.append(grid[grid < top], top) if top < math.inf else grid
        return cls(name, top, density, np.append(0.0, grid))

    @classmethod
    def jonswap(
        cls, hs: float, tp: float, gamma: float = 3.3, omega_max: float | None = None
    ) -> "Spectrum":
        """Make the JONSWAP spectrum of a wind sea.

        Parameters
        ----------
        hs
            The significant wave height, four standard deviations, after any cut.
        tp
            The peak period, in seconds.
        gamma
            The peak enhancement factor.
        omega_max
            The angular frequency, in rad/s, above which the density is zero. By default it is not
            cut.

        Returns
        -------
        Spectrum

        Raises
        ------
        InputError
            If an argument is not a positive number.
        """
        peak, gamma = 2 * math.pi / positive(tp, "tp"), positive(gamma, "gamma")
        name = f"jonswap(hs={hs}, tp={tp}, gamma={gamma}, omega_max={omega_max})"
        shape = cls._shaped(name, lambda w: _shapes.jonswap(np, w, peak, gamma), peak, omega_max)
        return scaled_to_std(shape, positive(hs, "hs") / 4)

    @classmethod
    def pierson_moskowitz(cls, hs: float, tp: float, omega_max: float | None = None) -> "Spectrum":
        """Make the spectrum of a fully developed sea, which is `jonswap` with ``gamma=1``.

        Parameters
        ----------
        hs
            The significant wave height, four standard deviations, after any cut.
        tp
            The peak period, in seconds.
        omega_max
            The angular frequency, in rad/s, above which the density is zero. By default it is not
            cut.

        Returns
        -------
        Spectrum
        """
        return cls.jonswap(hs, tp, 1.0, omega_max)

    @classmethod
    def oscillator(
        cls, damping: float, *, omega: float = 1.0, std: float = 1.0, omega_max: float | None = None
    ) -> "Spectrum":
        """Make the spectrum of an oscillator under white noise (Rychlik's equation 1.21).

        Parameters
        ----------
        damping
            The damping ratio, as a share of critical damping.
        omega
            The natural angular frequency, in rad/s.
        std
            The standard deviation of the displacement, after any cut.
        omega_max
            The angular frequency, in rad/s, above which the density is zero. By default it is not
            cut.

        Returns
        -------
        Spectrum

        Raises
        ------
        InputError
            If an argument is not a positive number.
        """
        omega, damping = positive(omega, "omega"), positive(damping, "The damping ratio")
        name = f"oscillator({damping}, omega={omega}, std={std}, omega_max={omega_max})"
        shape = cls._shaped(name, lambda w: _shapes.oscillator(w, omega, damping), omega, omega_max)
        return scaled_to_std(shape, positive(std, "std"))

    @classmethod
    def tabulated(
        cls, frequency: ArrayLike, density: ArrayLike, *, unit: Literal["Hz", "rad/s"]
    ) -> "Spectrum":
        """Make a spectrum that is linear between given points, and zero outside them.

        Parameters
        ----------
        frequency
            Two or more rising frequencies, from zero or above.
        density
            The one-sided density at each, as variance per ``unit``.
        unit
            The unit of frequency, ``"Hz"`` or ``"rad/s"``.

        Returns
        -------
        Spectrum

        Raises
        ------
        InputError
            If the frequencies do not rise, or a density is negative or not finite.
        """
        omega, values = checked_table(frequency, density, unit)
        name, grid = f"tabulated({omega.size} points)", np.union1d(0.0, omega)
        return cls(name, float(omega[-1]), lambda w: np.interp(w, omega, values, 0, 0), grid)

    @classmethod
    def from_record(cls, values: ArrayLike, step: Duration) -> "Spectrum":
        """Estimate a spectrum as the band-averaged periodogram, scaled to the record's variance.

        It ends at the Nyquist frequency, so its high moments depend on the sampling rate.
        `ProcessModel` gives the same with its uncertainty.

        Parameters
        ----------
        values
            Evenly spaced samples. A NaN is a gap.
        step
            The time between samples, such as ``"0.25s"``, or a number of seconds.

        Returns
        -------
        Spectrum

        Raises
        ------
        InputError
            If the record is constant, or its unbroken stretches are too short.
        """
        signal = read_signal(values, step=seconds(step, "step"))
        announce(signal.warnings)
        bands = Periodogram.of(signal)
        omega, density = np.r_[0, bands.omega, bands.nyquist], np.pad(bands.density, 1, "edge")
        return scaled_to_std(cls.tabulated(omega, density, unit="rad/s"), signal.std)

    def through(self, transfer: FrequencyFunction) -> "Spectrum":
        """Return the spectrum of a linear system's response to this process.

        Parameters
        ----------
        transfer
            A function from angular frequencies, in rad/s, to the real or complex gain.

        Returns
        -------
        Spectrum
        """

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
        """Evaluate the spectral density.

        Parameters
        ----------
        omega
            Angular frequencies, in rad/s.

        Returns
        -------
        float or ndarray
            The variance per rad/s.
        """
        return as_given(self.details.density(omega))

    def moment(self, order: float) -> float:
        """Integrate the density times a power of the angular frequency.

        Parameters
        ----------
        order
            The power. It need not be whole.

        Returns
        -------
        float
            The moment. One that diverges is infinite, with a warning.
        """
        if (value := self.details.moment(order)) == math.inf:
            announce([CodedWarning("divergent-moment", self.details.divergence_message(order))])
        return value

    @cached_property
    def std(self) -> float:
        """The standard deviation; a quarter of the significant wave height."""
        return math.sqrt(self.details.finite_moments(0)[0])

    @cached_property
    def mean_period(self) -> float:
        """The mean time between upcrossings of the mean, Tz, in seconds."""
        return 2 * math.pi * self.std / math.sqrt(self.details.finite_moments(2)[0])

    @cached_property
    def peak_omega(self) -> float:
        """The angular frequency at which the density is highest, in rad/s."""
        return self.details.peak_omega()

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

    def covariance(self, lag: ArrayLike, derivative: int = 0) -> Values:
        """Compute the covariance function, or one of its derivatives.

        Parameters
        ----------
        lag
            Time lags, in seconds.
        derivative
            The order of the derivative with respect to the lag, from 0 to 4.

        Returns
        -------
        float or ndarray

        Raises
        ------
        InputError
            If the derivative needs a moment that diverges.
        """
        if derivative not in range(5):
            raise InputError(f"derivative is {derivative!r}. Give 0, 1, 2, 3 or 4.")
        return as_given(self.details.covariance(lag, derivative))

    def simulate(
        self, duration: Duration, step: Duration, *, size: int | None = None, seed: Seed = None
    ) -> Array:
        """Simulate a Gaussian process of mean zero with this spectrum.

        Energy above the Nyquist frequency is folded down, as sampling folds it.

        Parameters
        ----------
        duration
            The length of each record, such as ``"20min"``, or a number of seconds.
        step
            The time between samples, such as ``"0.25s"``, or a number of seconds.
        size
            The number of independent records. By default there is one.
        seed
            The seed or generator of the random numbers. The same seed gives the same result.

        Returns
        -------
        ndarray
            The samples, with one record in each row if ``size`` is given.

        Raises
        ------
        InputError
            If that would take over 200 million samples.
        """
        return simulated_records(self.details, duration, step, size, seed)


def scaled_to_std(spectrum: Spectrum, std: float) -> Spectrum:
    """Return the spectrum of the same shape that has this standard deviation."""
    factor, shape = std**2 / spectrum.moment(0), spectrum.details
    return Spectrum(
        spectrum.name,
        spectrum.omega_max,
        lambda w: factor * np.asarray(shape.function(w)),
        shape.edges,
    )
