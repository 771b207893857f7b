"""Second-order responses to a Gaussian process: sea waves, and an oscillator in the wind."""

import math
from numbers import Integral

import numpy as np

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning, announce
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import positive
from bayes_extremes.processes.quadratic._process import QuadraticProcess, standard_form
from bayes_extremes.processes.quadratic._squares import hilbert_pair
from bayes_extremes.processes.spectra import Spectrum
from bayes_extremes.processes.waves import GRAVITY, wave_number

_PARTS = 6  # of a band, over which the oscillator's gain is averaged


def _count(bands: object) -> int:
    if not (isinstance(bands, Integral) and 8 <= int(bands) <= 1000):
        raise InputError(f"bands is {bands!r}, but it must be a whole number from 8 to 1,000.")
    return int(bands)


def _shares(spectrum: Spectrum, importance: Array, power: float) -> Array:
    """Each cell's share of the bands, when their density follows a power of ``importance``."""
    width = np.diff(spectrum.details.cells)
    shares = width * (importance / width) ** power
    return shares / shares.sum()


def _bands(spectrum: Spectrum, shares: Array, count: int) -> tuple[Array, Array]:
    """The root-mean-square frequency and the variance of bands of equal share."""
    cells, total = spectrum.details.cells, np.append(0.0, np.cumsum(shares))
    edges = np.interp(np.linspace(1e-9, 1 - 1e-9, count + 1) * total[-1], total, cells)
    fine = np.union1d(edges, cells[(cells > edges[0]) & (cells < edges[-1])])
    starts = np.searchsorted(fine, edges[:-1])
    m0, m2 = (np.add.reduceat(spectrum.details.panel_moments(fine, k), starts) for k in (0, 2))
    return np.sqrt(np.divide(m2, m0, out=edges[1:] ** 2, where=m0 > 0)), m0


def _volterra(
    mean: float, omega: Array, variance: Array, linear: Array, sums: Array, differences: Array
) -> QuadraticProcess:
    """The standard form of a response to independent complex waves c_i that turn at omega_i.

    The response is Re(sum linear_i c_i + sum sum (sums_ij c_i c_j + differences_ij c_i conj(c_j))),
    and ``variance`` is that of each wave's real part.
    """
    std = np.sqrt(variance)
    p, q = sums * np.outer(std, std), differences * np.outer(std, std)
    gamma, axes = np.linalg.eigh(
        np.block([[(q + p).real, (q - p).imag], [-(q + p).imag, (q - p).real]])
    )
    s12 = axes.T @ np.kron([[0, 1], [-1, 0]], np.diag(omega)) @ axes
    beta = np.r_[std * linear.real, -std * linear.imag] @ axes
    return QuadraticProcess(mean=mean, beta=beta, gamma=gamma, s12=s12, s22=s12.T @ s12)


def stokes_waves(spectrum: Spectrum, *, gravity: float = GRAVITY) -> QuadraticProcess:
    """Make a narrow-band deep sea, X + omega_p^2 (X^2 - Xhat^2) / 2g (Rychlik's equation 2.12).

    Parameters
    ----------
    spectrum
        The spectrum of the linear waves X, whose heights are in metres.
    gravity
        The acceleration of gravity, in m/s².

    Returns
    -------
    QuadraticProcess
        The surface elevation, in metres.

    Raises
    ------
    InputError
        If the spectrum's second moment diverges.
    """
    (s12, s22), std = hilbert_pair(spectrum), spectrum.std
    gamma = (spectrum.peak_omega * std) ** 2 / (2 * positive(gravity, "gravity"))
    return QuadraticProcess(
        beta=np.array([std, 0]), gamma=np.array([gamma, -gamma]), s12=s12, s22=s22
    )


def sea_kernel(w1: Array, w2: Array, depth: float | None, g: float) -> Array:
    """The bound wave at w1 + w2 per product of amplitudes; a negative w2 gives the difference."""
    if depth is None:
        return np.where(w2 > 0, w1**2 + w2**2, -np.abs(w1**2 - w2**2)) / (4 * g)
    w2 = np.where(w1 == -w2, w2 * (1 + 1e-6), w2)  # the set-down under a group is a limit
    k1, k2 = (np.sign(w) * wave_number(w, depth, g) for w in (w1, w2))
    w, k, product = w1 + w2, k1 + k2, w1 * w2
    local, slopes = (w * w - product) / (2 * g), g * k1 * k2 / product
    forcing = slopes - local + g * (w1 * k2**2 + w2 * k1**2) / (2 * product * w)
    return (forcing / (1 - g * k * np.tanh(k * depth) / w**2) - slopes / 2 + local) / 2


def second_order_sea(
    spectrum: Spectrum,
    depth: float | None = None,
    *,
    omega_min: float | None = None,
    omega_max: float | None = None,
    bands: int = 40,
    gravity: float = GRAVITY,
) -> QuadraticProcess:
    """Make a long-crested sea with its bound waves.

    It warns when the bound waves are too large for second-order theory.

    Parameters
    ----------
    spectrum
        The spectrum of the linear waves, whose heights are in metres.
    depth
        The water depth, in metres. By default the water is deep.
    omega_min
        The angular frequency, in rad/s, below which waves stay linear.
    omega_max
        The angular frequency, in rad/s, above which waves stay linear.
    bands
        The number of waves into which the spectrum is divided, from 8 to 1,000.
    gravity
        The acceleration of gravity, in m/s².

    Returns
    -------
    QuadraticProcess
        The surface elevation above the mean level, in metres.

    Raises
    ------
    InputError
        If moment 6 diverges and there is no ``omega_max``, or if in finite depth moment -4 diverges
        and there is no ``omega_min``.
    """
    g, count = positive(gravity, "gravity"), _count(bands)
    depth = None if depth in (None, math.inf) else positive(depth, "depth")
    low = 0.0 if omega_min is None else positive(omega_min, "omega_min")
    high = math.inf if omega_max is None else positive(omega_max, "omega_max")
    m0, m2 = spectrum.details.finite_moments(0, 2)
    if high == math.inf and spectrum.details.moment(6) == math.inf:
        raise InputError(
            f"Moment 6 of {spectrum!r} diverges, so its second-order sea has no crossing rate. "
            f"Give omega_max, such as {5 * spectrum.peak_omega:.2g} rad/s (five times the peak)."
        )
    if depth is not None and not low and spectrum.details.moment(-4) == math.inf:
        raise InputError(
            f"{spectrum!r} has energy down to zero frequency, where bound waves in finite depth "
            "grow without limit. Give omega_min, such as half the peak frequency."
        )
    inner = spectrum
    if low or high < math.inf:
        if not np.diff(spectrum.details.variance_below([low, high]))[0] > 0:
            raise InputError("No waves lie between omega_min and omega_max. Widen them.")
        inner = spectrum.through(lambda w: (w >= low) & (w <= high))
    energy, cells = inner.details.panel_moments(inner.details.cells, 0), inner.details.cells
    slope = energy * cells[1:] ** 4
    shares = _shares(inner, energy / energy.sum() + slope / slope.sum(), 1 / 3)
    omega, variance = _bands(inner, shares, count)
    sums, differences = (sea_kernel(omega[:, None], w, depth, g) for w in (omega, -omega))
    rest0, rest2 = m0 - variance.sum(), m2 - variance @ omega**2
    if inner is not spectrum and rest0 > 1e-12 * m0 and rest2 > 1e-12 * m2:
        omega, variance = np.append(omega, math.sqrt(rest2 / rest0)), np.append(variance, rest0)
        sums, differences = np.pad(sums, (0, 1)), np.pad(differences, (0, 1))
    sea = _volterra(0.0, omega, variance, np.ones_like(omega), sums, differences)
    added = max(sea.std**2 / m0, standard_form(sea)[0].slope_variance(np.zeros(1))[0] / m2) - 1
    if added > 0.25:
        message = (
            f"The bound waves add {added:.0%} to the variance of the surface or of its velocity, "
            "too much for second-order theory. Lower omega_max; or the water is too shallow."
        )
        announce([CodedWarning("beyond-second-order", message)])
    return sea


def wind_loaded_oscillator(
    gusts: Spectrum,
    *,
    mean_speed: float,
    omega: float,
    damping: float,
    drag: float = 1.0,
    mass: float = 1.0,
    static: bool = True,
    bands: int = 128,
) -> QuadraticProcess:
    """Make an oscillator's response to the force drag (mean_speed + Y)^2 (Rychlik's Example 6).

    Parameters
    ----------
    gusts
        The spectrum of Y, the wind speed about its mean.
    mean_speed
        The mean wind speed, in the unit of Y.
    omega
        The natural angular frequency, in rad/s.
    damping
        The damping ratio, as a share of critical damping.
    drag
        The force per squared wind speed.
    mass
        The oscillator's mass, in units consistent with the force.
    static
        Whether to include the displacement under drag mean_speed^2. The lectures leave it out.
    bands
        The number of waves into which the spectrum is divided, from 8 to 1,000.

    Returns
    -------
    QuadraticProcess
        The displacement.

    Raises
    ------
    InputError
        If the mean speed is negative, or another number is not positive.
    """
    natural, damping = positive(omega, "omega"), positive(damping, "The damping ratio")
    speed = 0.0 if mean_speed == 0 else positive(mean_speed, "mean_speed")
    force, count = positive(drag, "drag") / positive(mass, "mass"), _count(bands)

    def gain(w: Array) -> Array:
        return force / (natural**2 - w**2 + 2j * damping * natural * w)

    mean = force / natural**2 * (gusts.std**2 + (speed**2 if static else 0.0))
    # Cells that resolve the resonance, as well as the gusts.
    grid = np.union1d(gusts.details.edges, gusts.through(gain).details.edges)
    gusts = Spectrum(gusts.name, gusts.omega_max, gusts.details.function, grid)
    cells, energy = gusts.details.cells, gusts.details.panel_moments(gusts.details.cells, 0)
    middle = (cells[1:] + cells[:-1]) / 2
    response = energy * np.abs(gain(middle)) ** 2 * (natural**2 + middle**2)
    beats = energy**2 / np.diff(cells)
    felt = sum(np.cumsum(part[::-1])[::-1] / part.sum() for part in (response, beats)) > 1e-4
    shares = _shares(gusts, response * felt, 1 / 3) + _shares(gusts, energy * felt, 1 / 2)
    fine, fine_variance = (a.reshape(count, -1) for a in _bands(gusts, shares, count * _PARTS))
    variance = fine_variance.sum(axis=1)
    weights = (fine_variance + 1e-300) / (fine_variance + 1e-300).sum(axis=1, keepdims=True)
    centre = np.sqrt(np.sum(weights * fine**2, axis=1))

    # A band may be wider than the resonance, so it takes its mean squared gain.
    def pairs(sign: int) -> Array:
        rows = [
            np.einsum(
                "a,ajb,jb->j", share, np.abs(gain(w[:, None, None] + sign * fine)) ** 2, weights
            )
            for w, share in zip(fine, weights, strict=True)
        ]
        return np.sqrt(rows) * np.exp(1j * np.angle(gain(centre[:, None] + sign * centre))) / 2

    size = np.sqrt(np.sum(weights * np.abs(gain(fine)) ** 2, axis=1))
    linear = 2 * speed * size * np.exp(1j * np.angle(gain(centre)))
    return _volterra(mean, centre, variance, linear, pairs(1), pairs(-1))
