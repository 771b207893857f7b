"""A short-crested sea: a frequency spectrum spread over directions."""

import math
from dataclasses import KW_ONLY, dataclass
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning, announce
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Seed, Values, as_given, positive
from bayes_extremes.processes.spectra import MOST_SAMPLES, Spectrum
from bayes_extremes.processes.waves import wave_number

_GOLDEN = (math.sqrt(5) - 1) / 2
_BLOCK = 512


def checked_orders(orders: object) -> tuple[int, int, int]:
    """The orders of a moment in x, y and t; that in t may be left out."""
    if not (
        isinstance(orders, tuple)
        and len(orders) in (2, 3)
        and all(isinstance(order, Integral) and int(order) >= 0 for order in orders)
    ):
        raise InputError(
            f"{orders!r} names no moment. Give its orders in x, y and t as whole numbers from "
            "zero up, such as (2, 0, 0)."
        )
    x, y, t = (*orders, 0)[:3]
    return int(x), int(y), int(t)


def _axis(values: ArrayLike, name: str) -> Array:
    points = np.asarray(values)
    if points.dtype.kind not in "iuf" or points.ndim > 1 or not np.isfinite(points).all():
        raise InputError(f"{name} must be a finite number or a list of them: one axis of the grid.")
    return points.astype(float)


@dataclass(frozen=True)
class DirectionalSpectrum:
    """A sea of waves cos(kx x + ky y - omega t), in metres and seconds.

    Energy is spread over directions as cos(angle / 2)^(2 s).

    Parameters
    ----------
    spectrum
        The frequency spectrum of the surface at a point.
    spreading
        The exponent s: 0 for all directions alike, and infinite for a long-crested sea.
    direction
        The mean direction in which the waves go, in radians from the x axis towards y.
    depth
        The water depth, in metres.

    Raises
    ------
    InputError
        If the spreading is negative, the direction is beyond 2 pi, or the depth is not positive.
    """

    spectrum: Spectrum
    _: KW_ONLY
    spreading: float
    direction: float = 0.0
    depth: float = math.inf

    def __post_init__(self) -> None:
        if not isinstance(self.spectrum, Spectrum):
            raise InputError("A directional spectrum takes a Spectrum, such as Spectrum.jonswap.")
        if not (isinstance(self.spreading, Real) and self.spreading >= 0):
            raise InputError(f"spreading is {self.spreading!r}. Give the exponent s, zero or more.")
        if not (isinstance(self.direction, Real) and abs(self.direction) <= 2 * math.pi):
            raise InputError(
                f"direction is {self.direction!r}. Give it in radians, between -2 pi and 2 pi."
            )
        if self.depth != math.inf:
            positive(self.depth, "depth")

    def wave_number(self, omega: ArrayLike) -> Values:
        """Solve the dispersion relation omega^2 = g k tanh(k depth).

        Parameters
        ----------
        omega
            Angular frequencies, in rad/s.

        Returns
        -------
        float or ndarray
            The wave number k, in rad/m.
        """
        return as_given(wave_number(omega, self.depth))

    def density(self, omega: ArrayLike, direction: ArrayLike) -> Values:
        """Evaluate the directional spectral density.

        Parameters
        ----------
        omega
            Angular frequencies, in rad/s.
        direction
            The direction in which the waves go, in radians from the x axis towards y.

        Returns
        -------
        float or ndarray
            The variance per rad/s and per radian of direction.

        Raises
        ------
        InputError
            If the sea is long-crested.
        """
        if self.spreading == math.inf:
            raise InputError("A long-crested sea has no density in direction. Use its spectrum's.")
        shape = np.cos((np.asarray(direction) - self.direction) / 2) ** 2
        spread = shape**self.spreading / (2 * special.beta(self.spreading + 0.5, 0.5))
        return as_given(self.spectrum.density(omega) * spread)

    def moment(self, x: int, y: int, t: int = 0) -> float:
        """Integrate the density times kx^x ky^y omega^t.

        Parameters
        ----------
        x, y, t
            The orders of the moment in the two wave numbers and in the angular frequency.

        Returns
        -------
        float
            The moment. One that diverges is infinite, with a warning.

        Raises
        ------
        InputError
            If an order is not a whole number from zero up.
        """
        orders = checked_orders((x, y, t))
        if (value := _moment(self, *orders)) == math.inf:
            announce([CodedWarning("divergent-moment", _divergence(self, *orders))])
        return value

    def _waves(self, count: int, seed: Seed) -> tuple[Array, Array, Array, Array]:
        """Frequency, direction, amplitude and phase of one random wave in each band.

        Bands hold equal shares of the square root of S, so the short waves that make slopes and
        curvatures get more of them than their energy would earn.
        """
        rng = np.random.default_rng(seed)
        cells, below = self.spectrum.details.cells, self.spectrum.details.cumulative_variance
        share = np.append(0.0, np.cumsum(np.sqrt(np.diff(below) * np.diff(cells))))
        edges = np.interp(np.linspace(0, share[-1], count + 1), share, below)
        energy = np.diff(edges)
        omega = np.interp(edges[:-1] + energy * rng.random(count), below, cells)
        # Steps of the golden ratio cover the directions evenly within any run of bands.
        quantile = (rng.random() + _GOLDEN * np.arange(count)) % 1
        angle, shape = np.full(count, float(self.direction)), self.spreading + 0.5
        if shape < math.inf:
            angle += 2 * np.arcsin(2 * special.betaincinv(shape, shape, quantile) - 1)
        amplitude = self.spectrum.std * np.sqrt(2 * energy / below[-1])
        return omega, angle, amplitude, rng.uniform(0, 2 * np.pi, count)

    def simulate(
        self,
        x: ArrayLike,
        y: ArrayLike,
        t: ArrayLike = 0.0,
        *,
        waves: int = 4096,
        seed: Seed = None,
    ) -> Array:
        """Simulate the surface on a grid.

        It is a sum of random waves, so it is nearly Gaussian and does not repeat. One seed is one
        sea, whatever the grid.

        Parameters
        ----------
        x, y
            The axes of the grid, in metres.
        t
            The times, in seconds.
        waves
            The number of waves in the sum, at least 100.
        seed
            The seed or generator of the random numbers. The same seed gives the same result.

        Returns
        -------
        ndarray
            The elevation in metres, indexed [t, y, x]. An axis given as one number is dropped.

        Raises
        ------
        InputError
            If an axis is not finite, there are too few waves, or the grid has over 200 million
            points.
        """
        xs, ys, ts = _axis(x, "x"), _axis(y, "y"), _axis(t, "t")
        if not isinstance(waves, Integral) or waves < 100:
            raise InputError(f"waves is {waves!r}. A Gaussian sea needs a whole 100 or more.")
        if ts.size * ys.size * xs.size > MOST_SAMPLES:
            raise InputError("That is over 200 million samples. Simulate it in parts, by one seed.")
        omega, angle, amplitude, phase = self._waves(waves, seed)
        k = self.wave_number(omega)
        kx, ky = k * np.cos(angle), k * np.sin(angle)
        row_t, row_y = np.repeat(ts, ys.size)[:, None], np.tile(ys.ravel(), ts.size)[:, None]
        surface = np.empty((row_t.size, xs.size))
        for left in range(0, xs.size, _BLOCK):
            along = kx[:, None] * xs.ravel()[left : left + _BLOCK] + phase[:, None]
            cosine, sine = amplitude[:, None] * np.cos(along), amplitude[:, None] * np.sin(along)
            for top in range(0, row_t.size, _BLOCK):
                rows = slice(top, top + _BLOCK)
                across = ky * row_y[rows] - omega * row_t[rows]
                surface[rows, left : left + _BLOCK] = (
                    np.cos(across) @ cosine - np.sin(across) @ sine
                )
        return surface.reshape(ts.shape + ys.shape + xs.shape)


def _angular_moment(sea: DirectionalSpectrum, x: int, y: int) -> float:
    """The mean of cos^x sin^y. Gauss-Gegenbauer's rule in sin(angle / 2) is exact for it."""
    s, n = min(sea.spreading, 1e100), np.arange(2, x + y + 2)
    steps = np.r_[1 / (2 + 2 * s), n * (n + 2 * s - 1) / (4 * (n + s) * (n + s - 1))]
    nodes, vectors = linalg.eigh_tridiagonal(np.zeros(steps.size + 1), np.sqrt(steps))
    angle = sea.direction + 2 * np.arcsin(nodes)
    return float(vectors[0] ** 2 @ (np.cos(angle) ** x * np.sin(angle) ** y))


def _moment(sea: DirectionalSpectrum, x: int, y: int, t: int) -> float:
    weighted = sea.spectrum.through(lambda omega: sea.wave_number(omega) ** ((x + y) / 2))
    radial = weighted.details.moment(t)
    return radial if radial == math.inf else radial * _angular_moment(sea, x, y)


def _divergence(sea: DirectionalSpectrum, x: int, y: int, t: int) -> str:
    order = 2 * (x + y) + t  # short waves are in deep water, where k grows as omega^2
    return (
        f"The sea's moment {(x, y, t)} in x, y and t needs moment {order} in frequency. "
        + sea.spectrum.details.divergence_message(order)
    )


def finite_moment(sea: DirectionalSpectrum, x: int, y: int, t: int) -> float:
    if (value := _moment(sea, x, y, t)) == math.inf:
        raise InputError(_divergence(sea, x, y, t))
    return value
