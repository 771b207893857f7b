"""Parametric spectral shapes, up to a factor. ``xp`` is NumPy or ``pytensor.tensor``."""

from __future__ import annotations

from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bayes_extremes.ops.internal_graphs import Tensor


def jonswap(xp: ModuleType, omega: Tensor, peak: Tensor, gamma: Tensor) -> Tensor:
    """JONSWAP about the angular frequency ``peak``; Pierson-Moskowitz when ``gamma`` is 1."""
    x = xp.maximum(omega / peak, 0.05)
    width = xp.where(x <= 1, 0.07, 0.09)
    enhancement = xp.log(gamma) * xp.exp(-((x - 1) ** 2) / (2 * width**2))
    return xp.exp(enhancement - 1.25 / x**4 - 5 * xp.log(x))


def oscillator(omega: Tensor, natural: Tensor, damping: Tensor) -> Tensor:
    """Displacement of a damped oscillator under white noise: Rychlik's equation 1.21."""
    x = (omega / natural) ** 2
    return 1 / ((1 - x) ** 2 + 4 * damping**2 * x)
