"""The families of spectra that `ProcessModel` fits.

``xp`` is NumPy or ``pytensor.tensor``, and ``data`` holds the graph's inputs in that form, so the
likelihood, its approximation and the predictions share these formulas. A *shape* is a spectrum up
to a factor, at the frequencies ``data["omega"]``: one row per fold about the Nyquist frequency.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np
from scipy import optimize

from bayes_extremes.inference.internal import (
    POSITIVE,
    Parameter,
    Prior,
    chain_steps,
    normal_approximation,
    with_gradient,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.spectra import _shapes
from bayes_extremes.processes.spectra._periodogram import Periodogram

if TYPE_CHECKING:
    from bayes_extremes.ops.internal_graphs import Tensor

FAMILIES = ("flexible", "jonswap", "pierson-moskowitz", "oscillator")
_FOLDS = 5  # folds about the Nyquist frequency that alias into the periodogram
_KNOTS = 40  # the most that a flexible spectrum has

# Values by name: NumPy arrays for predictions, and PyTensor variables in the graph.
type Inputs = Mapping[str, Tensor]


def shape(xp: ModuleType, family: str, data: Inputs, draw: Inputs) -> Tensor:
    """The shape under one set of parameters."""
    if family == "flexible":
        return xp.exp((data["basis"] * draw["wiggle"]).sum(axis=-1))[None, :]
    peak = 2 * np.pi / draw["peak_period_seconds"]
    if family == "oscillator":
        return _shapes.oscillator(data["omega"], peak, draw["damping"])
    return _shapes.jonswap(xp, data["omega"], peak, draw.get("peak_enhancement", 1.0))


def moment(data: Inputs, values: Tensor, order: float) -> Tensor:
    """A moment of a shape, relative to its variance."""
    parts = values * data["omega_step"]
    return (parts * data["omega"] ** order).sum() / parts.sum()


def expected_bands(data: Inputs, values: Tensor, noise: Tensor) -> Tensor:
    """The bands' expected densities at unit variance: folded by sampling, then leaked."""
    folded = (values * data["folds"][:, None]).sum(axis=0) / (values * data["omega_step"]).sum()
    return (data["leakage"] * folded).sum(axis=1) + noise / data["nyquist"] + data["model_floor"]


def shape_parameters(family: str, bands: Periodogram) -> list[Parameter]:
    """The parameters of the shape, with priors about the periodogram's peak."""
    if family == "flexible":
        prior = Prior("HalfNormal", sigma=2.0)
        return [Parameter("roughness", "sd of the bends of the log spectrum", prior, POSITIVE)]
    smooth = np.convolve(bands.density, np.ones(5) / 5, "same")
    period = Prior("LogNormal", mu=math.log(2 * np.pi / bands.omega[smooth.argmax()]), sigma=0.7)
    what = "natural period" if family == "oscillator" else "period at the spectrum's peak"
    parameters = [Parameter("peak_period_seconds", what, period, POSITIVE)]
    if family == "jonswap":
        prior = Prior("LogNormal", mu=math.log(2.5), sigma=0.8)
        parameters.append(Parameter("peak_enhancement", "JONSWAP's gamma", prior, POSITIVE))
    if family == "oscillator":
        prior = Prior("LogNormal", mu=math.log(0.05), sigma=1.5)
        parameters.append(Parameter("damping", "damping ratio", prior, POSITIVE))
    prior = Prior("LogNormal", mu=math.log(1e-4), sigma=3.0)
    return [
        *parameters,
        Parameter("noise", "variance of white noise, over std squared", prior, POSITIVE),
    ]


def _profile(data: Inputs, expected: Array) -> float:
    """The Whittle log-likelihood with the level at its best."""
    dof = data["dof"]
    return -dof @ np.log(expected) - dof.sum() * np.log(dof @ (data["observed_bands"] / expected))


def _parametric(family: str, bands: Periodogram, data: Inputs) -> dict[str, object]:
    parameters = shape_parameters(family, bands)
    names = [parameter.name for parameter in parameters]
    centre, spread = np.array(
        [parameter.prior.graph_numbers()[:2] for parameter in parameters if parameter.prior]
    ).T
    size = data["dof"].sum()

    def log_posterior(logs: Array) -> float:
        draw = dict(zip(names, np.exp(logs), strict=True))
        expected = expected_bands(data, shape(np, family, data, draw), draw["noise"])
        return _profile(data, expected) - np.sum(((logs - centre) / spread) ** 2) / 2

    def loss(logs: Array) -> float:
        return -log_posterior(logs) / size

    rough = optimize.minimize(loss, np.asarray(centre), method="Nelder-Mead").x
    return chain_steps("shape_steps", *normal_approximation(with_gradient(log_posterior), rough))


def _flexible(bands: Periodogram, data: Inputs) -> dict[str, object]:
    """A log spectrum that is straight between knots, with independent normal bends.

    The bends are rotated so that the data, too, see them as independent. ``wiggle_seen`` and
    ``wiggle_noise`` then say what the data show of each.
    """
    cells, dof, observed = bands.cells.size, data["dof"], data["observed_bands"]
    knots = np.linspace(0, cells - 1, int(np.clip(cells // 3, 4, _KNOTS)))
    place = np.arange(cells)[:, None]
    basis = np.column_stack([3 * place, np.abs(place - knots[1:-1]) / 2]) / knots[1]
    basis -= basis.mean(axis=0)
    design = np.column_stack([np.ones(cells), basis])
    start = np.log(np.append(observed[0], observed))
    penalty = np.diag(np.r_[0.0, np.ones(basis.shape[1])])
    point = np.linalg.solve(design.T @ design + 1e-3 * penalty, design.T @ start)
    variance = 0.25
    for _ in range(40):  # Fisher scoring, with the roughness by expectation-maximisation
        values = np.exp(design @ point)
        expected = data["leakage"] @ values
        slopes = data["leakage"] * values @ design / expected[:, None]
        information, score = slopes.T * dof @ slopes, slopes.T @ (dof * (observed / expected - 1))
        covariance = np.linalg.inv(information + penalty / variance)
        step = covariance @ (score - penalty @ point / variance)
        point += step / max(1.0, np.abs(design @ step).max())
        variance = max(np.mean(point[1:] ** 2 + np.diag(covariance)[1:]), 1e-4)
    shared = information[1:, 0] / information[0, 0]
    precision, rotation = np.linalg.eigh(information[1:, 1:] - np.outer(shared, information[0, 1:]))
    precision = np.maximum(precision, 1e-3)
    seen = rotation.T @ point[1:] * (1 + 1 / (variance * precision))
    return {
        "basis": (("cell", "wiggle_number"), basis @ rotation),
        "wiggle_seen": ("wiggle_number", seen),
        "wiggle_noise": ("wiggle_number", precision**-0.5),
        "log_roughness": math.log(variance) / 2,
    }


def spectral_inputs(family: str, bands: Periodogram, variance: float) -> dict[str, object]:
    """Return the graph's inputs for an ``xr.Dataset``, the periodogram over the variance."""
    cells, widths, nyquist = bands.cells, np.diff(bands.cell_edges), bands.nyquist
    omega, steps = cells[None, :], widths[None, :]
    if family != "flexible":
        # Energy beyond the last fold is too little to alias, but it counts towards the moments.
        far = _FOLDS * nyquist * np.geomspace(1, 1e4, cells.size + 1)
        folds = [2 * nyquist * ((i + 1) // 2) + cells * (-1) ** i for i in range(_FOLDS)]
        omega = np.array([*folds, np.sqrt(far[1:] * far[:-1])])
        steps = np.array([*[widths] * _FOLDS, np.diff(far)])
    floor = bands.floor / variance
    inputs = {
        "observed_bands": ("band", bands.density / variance + floor),
        "dof": ("band", bands.dof),
        "band_width": ("band", widths[1:]),
        "model_floor": ("band", floor * (family != "flexible")),
        "leakage": (("band", "cell"), bands.leakage),
        "omega": (("fold", "cell"), omega),
        "omega_step": (("fold", "cell"), steps),
        "folds": ("fold", 1.0 * (np.arange(len(omega)) < _FOLDS)),
        "nyquist": ((), nyquist),
    }
    data = {name: values for name, (_, values) in inputs.items()}
    return inputs | (
        _flexible(bands, data) if family == "flexible" else _parametric(family, bands, data)
    )
