"""Graph functions for the maximum of a Gaussian field, and the ops behind them."""

import pytensor.tensor as pt

from bayes_extremes.ops import _strength as k
from bayes_extremes.ops._kernel_op import KernelOp, Tensor

log_probability = KernelOp(k.strength_log_probability).elementwise
at_hazard = KernelOp(k.strength_at_hazard).elementwise


def _standard(which: int, u: Tensor, *extents: Tensor) -> Tensor:
    return log_probability(k.NO_PROFILES, 0.0, u, 1.0, *extents, k.UNIFORM, k.NORMAL, which)


def field_max_logcdf(u: Tensor, length: Tensor, width: Tensor = 0.0, depth: Tensor = 0.0) -> Tensor:
    """Log-CDF of a standard Gaussian field's maximum over a line, rectangle or box.

    This is Ditlevsen's equation 11.

    Parameters
    ----------
    u
        The level, in standard deviations above the field's mean.
    length, width, depth
        The region's extents, which have no unit: each side times that direction's gamma, the
        standard deviation of the field's slope. Arguments broadcast, and each has a gradient.

    Returns
    -------
    TensorVariable
        log P(maximum <= u), or NaN for a negative extent.
    """
    return _standard(k.SURVIVAL, u, length, width, depth)


def field_max_logsf(u: Tensor, length: Tensor, width: Tensor = 0.0, depth: Tensor = 0.0) -> Tensor:
    """Log of the probability that a standard Gaussian field's maximum exceeds a level.

    Parameters
    ----------
    u
        The level, in standard deviations above the field's mean.
    length, width, depth
        The region's extents, which have no unit: each side times that direction's gamma, the
        standard deviation of the field's slope. Arguments broadcast, and each has a gradient.

    Returns
    -------
    TensorVariable
        log P(maximum > u), or NaN for a negative extent.
    """
    return _standard(k.FAILURE, u, length, width, depth)


def field_max_logpdf(u: Tensor, length: Tensor, width: Tensor = 0.0, depth: Tensor = 0.0) -> Tensor:
    """Log-density of a standard Gaussian field's maximum.

    Parameters
    ----------
    u
        The level, in standard deviations above the field's mean.
    length, width, depth
        The region's extents, which have no unit: each side times that direction's gamma, the
        standard deviation of the field's slope. Arguments broadcast, and each has a gradient.

    Returns
    -------
    TensorVariable
        The log-density at ``u``, or NaN for a negative extent.
    """
    return _standard(k.DENSITY, u, length, width, depth)


def field_max_quantile(
    probability: Tensor, length: Tensor, width: Tensor = 0.0, depth: Tensor = 0.0
) -> Tensor:
    """Quantile of a standard Gaussian field's maximum.

    Parameters
    ----------
    probability
        The probability that the maximum stays below the level.
    length, width, depth
        The region's extents, which have no unit: each side times that direction's gamma, the
        standard deviation of the field's slope. Arguments broadcast, and each has a gradient.

    Returns
    -------
    TensorVariable
        The level, in standard deviations above the field's mean.
    """
    hazard = -pt.log(pt.cast(pt.as_tensor(probability), "float64"))
    return -at_hazard(k.NO_PROFILES, hazard, 0.0, 1.0, length, width, depth, k.UNIFORM, k.NORMAL)
