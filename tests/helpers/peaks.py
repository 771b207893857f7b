"""Peaks of stress under which a field law has an exact answer."""

import numpy as np
from scipy import stats


def separable(sides, count):
    """Axes, and a stress whose lognormal level is a sum of one term for each.

    In sigmas and correlation lengths, the term is (size x)² / 2 about a "peak", size x down a
    "fall" from a face, and 0 over an "even" length of that size.
    """
    shapes = {
        "peak": lambda size: np.linspace(-2.4, 2.4, 2 * count + 1) / size,
        "fall": lambda size: 4 * np.linspace(0, 1, count + 1) ** 2 / size,
        "even": lambda size: np.linspace(0, size, 25),
    }

    def stress(*places):
        terms = zip(sides, places, strict=True)
        rises = [{"peak": (k * x) ** 2 / 2, "fall": k * x, "even": 0}[by] for (by, k), x in terms]
        return np.exp(-0.15 * sum(rises))

    return [shapes[kind](size) for kind, size in sides], stress


def euler_characteristic(sides, level):
    """The expected Euler characteristic of the region that fails under a `separable` stress.

    Counting critical points makes each axis a factor in the Laplace transform over the level.
    """
    s = level + 1j * np.linspace(-12, 12, 2001)
    factors = {
        "peak": lambda size: np.sqrt(1 + s / size**2),
        "fall": lambda size: stats.norm.cdf(size) + stats.norm.pdf(size) / size + 0 * s,
        "even": lambda size: 1 + size * s / np.sqrt(2 * np.pi),
    }
    transform = np.prod([factors[kind](size) for kind, size in sides], axis=0) / s
    return np.trapezoid(transform * np.exp(s * s / 2 - s * level), s.imag).real / (2 * np.pi)
