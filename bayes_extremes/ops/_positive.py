"""A normal field whose lower tail stays above zero strength.

On Weibull paper a normal field is steepest at half its mean. Below that it flattens, only because
it is heading for negative strength. Here it goes on at that steepest slope instead: below
``join``, which is half the mean, the square of the level grows linearly in -log(stress), so the
hazard is close to a power of the stress. That takes no further parameter. A ``join`` of 0 stands
for the plain normal field elsewhere, and must not be passed here.

The functions take arrays. `IN_KERNELS` has them compiled, for other kernels to call on numbers.
"""

import numpy as np

from bayes_extremes.ops._compile import Array, kernel


def normal_equivalent[T: (float, Array)](stress: T, join: T) -> T:
    """The strength of the plain normal field that has the same level as this positive stress."""
    low = np.minimum(stress, join)
    return stress - low + join * (2.0 - np.sqrt(1.0 + 2.0 * (np.log(join) - np.log(low))))


def positive_strength[T: (float, Array)](equivalent: T, join: T) -> T:
    """The inverse of `normal_equivalent`."""
    power = 0.5 - 0.5 * (2.0 - np.minimum(equivalent, join) / join) ** 2
    return np.maximum(equivalent - join, 0.0) + join * np.exp(power)


def tangent_stress[T: (float, Array)](equivalent: T, join: T) -> T:
    """The derivative of `normal_equivalent` in log stress, which above the join is the stress."""
    return np.maximum(equivalent, join) / (2.0 - np.minimum(equivalent, join) / join)


IN_KERNELS = kernel(normal_equivalent), kernel(positive_strength), kernel(tangent_stress)
