"""Simulated Gaussian fields, and the strengths of members made of them. No closed form is used.

The correlation exp(-(gamma r)^2 / 2) is a product over the axes, so a field is white noise
smoothed along one axis after another. Distances here are extents: gamma times a length.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.ops.internal import MARGINALS, Array, Loading, require_uniform

type Seed = int | np.random.Generator | None

# Noise this far apart, smoothed over this reach, gives the correlation to within 1e-5.
_NOISE_STEP, _REACH = 0.6, 3.6
_GRID_STEP = 0.1
_PROFILE_STEPS = 64
_DENSE_ENTRIES = 250_000
_CHUNK_POINTS = 1_000_000
_MOST_POINTS = 50_000_000


def _require(name: str, value: float, *, positive: bool = False) -> None:
    if not (math.isfinite(value) and (value > 0 if positive else value >= 0)):
        wanted = "a positive number" if positive else "zero or a positive number"
        raise InputError(f"Cannot simulate with {name} {value}. Give {wanted}.")


def _require_count(size: int) -> None:
    if not isinstance(size, int | np.integer) or size < 1:
        raise InputError(f"Cannot simulate {size!r} fields. Give a whole number from 1 as size.")


def _grids(extents: Sequence[float], step: float) -> list[Array]:
    """For each axis, equally spaced shares of its side from 0 to 1."""
    counts = [math.ceil(round(extent / step, 9)) + 1 for extent in extents]
    noise = [(extent + 2 * _REACH) / _NOISE_STEP if extent else 1 for extent in extents]
    points = math.prod(max(pair) for pair in zip(counts, noise, strict=True))
    if points > _MOST_POINTS:
        raise InputError(
            f"One field would need {points:.2g} grid points, and the limit is {_MOST_POINTS:.0g}. "
            "Simulate a smaller region, and check that gamma and the sizes share a unit."
        )
    return [np.linspace(0.0, 1.0, count) for count in counts]


def _smoother(places: Array) -> Array | sparse.csr_array:
    """The matrix that turns white noise into a unit process at these places, from 0 upwards."""
    if places.size == 1:
        return np.ones((1, 1))
    band = round(2 * _REACH / _NOISE_STEP) + 1
    columns = np.rint(places / _NOISE_STEP).astype(int)[:, None] + np.arange(band)
    weights = np.exp(-((columns * _NOISE_STEP - _REACH - places[:, None]) ** 2))
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    starts = band * np.arange(places.size + 1)
    matrix = sparse.csr_array((weights.ravel(), columns.ravel(), starts))
    return matrix.toarray() if math.prod(matrix.shape) <= _DENSE_ENTRIES else matrix


def _fields(places: Sequence[Array], size: int, seed: Seed) -> Iterator[Array]:
    """Yield ``size`` fields in chunks. The draws do not depend on how they are chunked."""
    rng = np.random.default_rng(seed)
    smoothers = [_smoother(axis) for axis in places]
    chunk = max(1, _CHUNK_POINTS // math.prod(max(matrix.shape) for matrix in smoothers))
    for start in range(0, size, chunk):
        count = min(chunk, size - start)
        field = rng.standard_normal((count, *(matrix.shape[1] for matrix in smoothers)))
        for matrix in smoothers:  # each pass smooths the first axis of space and puts it last
            field = np.moveaxis(field, 1, -1)
            smooth = field.reshape(-1, matrix.shape[1]) @ matrix.T
            field = smooth.reshape(*field.shape[:-1], -1)
        yield field


def simulate_field(
    *,
    gamma: float,
    length: float,
    width: float = 0.0,
    depth: float = 0.0,
    gamma_width: float | None = None,
    gamma_depth: float | None = None,
    step: float = _GRID_STEP,
    size: int = 1,
    seed: Seed = None,
) -> Array:
    """Simulate Gaussian fields of mean 0, variance 1 and correlation exp(-(gamma r)^2 / 2).

    Parameters
    ----------
    gamma : float
        The inverse correlation length, per unit of the sides.
    length, width, depth : float
        The sides of the region, in one unit. A width or depth of 0 is absent.
    gamma_width, gamma_depth : float, optional
        Other values of gamma along those sides, which make the field anisotropic.
    step : float, default 0.1
        The most that grid points are apart, in correlation lengths (1 / gamma). They are equally
        spaced from edge to edge.
    size : int, default 1
        The number of fields.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same fields.

    Returns
    -------
    ndarray
        One axis for the fields, one for the length, and one for each other side that is present.

    Raises
    ------
    InputError
        If an argument is negative, or one field would need more than 50 million points.

    Examples
    --------
    >>> from bayes_extremes.strength import simulate_field
    >>> simulate_field(gamma=1, length=2, width=1, size=3, seed=1).shape
    (3, 21, 11)
    """
    _require_count(size)
    _require("step", step, positive=True)
    extents = []
    for name, side, axis_gamma in (
        ("length", length, None),
        ("width", width, gamma_width),
        ("depth", depth, gamma_depth),
    ):
        _require(name, side)
        _require("gamma", rate := gamma if axis_gamma is None else axis_gamma)
        if side > 0 or name == "length":
            extents.append(rate * side)
    places = [extent * grid for extent, grid in zip(extents, _grids(extents, step), strict=True)]
    return np.concatenate(list(_fields(places, size, seed)))


def simulate_strengths(
    *,
    mu: float,
    sigma: float,
    gamma: float,
    length: float,
    width: float = 0.0,
    depth: float = 0.0,
    loading: str | Loading = "uniform",
    marginal: str = "normal",
    size: int,
    seed: Seed = None,
) -> Array:
    """Simulate the peak stresses at which ``size`` members break, each with a field of its own.

    The arguments are those of `FieldStrength`, whose closed form approximates these draws. A
    member breaks where the ratio of local strength to relative stress is least. If its local
    strength is negative anywhere, the least local strength is returned whatever the loading.

    The weakest point is sought on a grid of a tenth of a correlation length. That overstates a
    strength u sigmas below mu by about u / 2400 sigmas per dimension: 0.0025 sigma for a
    rectangle at u = 3.

    Parameters
    ----------
    mu, sigma : float
        The mean and standard deviation of strength at a point, or of its logarithm for the
        lognormal marginal.
    gamma : float
        The inverse correlation length, per unit of the sides.
    length, width, depth : float
        The member's sides, in one unit. A width or depth of 0 is absent.
    loading : str or Loading, default "uniform"
        How the stress varies along the span. A member with depth must be evenly stressed.
    marginal : {"normal", "lognormal"}, default "normal"
        The field's distribution at a point.
    size : int
        The number of members.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same strengths.

    Returns
    -------
    ndarray
        ``size`` strengths, in the unit of stress that ``mu`` implies.

    Raises
    ------
    InputError
        If an argument is out of range or unknown, or one field would be too large.
    """
    if marginal not in MARGINALS:
        raise unknown_name("marginal", marginal, MARGINALS)
    if not math.isfinite(mu):
        raise InputError(f"Cannot simulate with mu {mu}. Give a finite number.")
    _require_count(size)
    _require("sigma", sigma, positive=True)
    for name, value in (("gamma", gamma), ("length", length), ("width", width), ("depth", depth)):
        _require(name, value)
    profile = Loading.named(loading)
    if depth > 0:
        require_uniform([profile])

    extents = [gamma * length * profile.counted_share]
    extents += [gamma * side for side in (width, depth) if side > 0]
    grids = _grids(extents, _GRID_STEP)
    if not profile.is_even:
        along = np.linspace(0.0, 1.0, max(grids[0].size, _PROFILE_STEPS + 1))
        grids[0] = np.union1d(along, profile.positions)
    stress = np.interp(grids[0], profile.positions, profile.stresses)
    loaded = stress > 0

    strengths = []
    places = [extent * grid for extent, grid in zip(extents, grids, strict=True)]
    for field in _fields(places, size, seed):
        section = mu + sigma * field.reshape(len(field), stress.size, -1).min(axis=2)
        if marginal == "lognormal":
            section = np.exp(section)
        weakest = section.min(axis=1)
        breaking = (section[:, loaded] / stress[loaded]).min(axis=1)
        strengths.append(np.where(weakest < 0, weakest, breaking))
    return np.concatenate(strengths)
