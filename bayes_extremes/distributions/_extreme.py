"""The generalised Pareto and generalised extreme value distributions."""

from typing import ClassVar

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.dist_math import check_icdf_parameters, check_icdf_value, check_parameters
from pymc.distributions.distribution import Continuous
from pymc.distributions.transforms import _default_transform
from pymc.logprob.transforms import Transform

from bayes_extremes.distributions._hazard import HazardRV, double, filled
from bayes_extremes.ops.internal import (
    DENSITY,
    EXTREME,
    FAILURE,
    NO_TABLE,
    PARETO,
    SURVIVAL,
    extreme_at_variate,
    extreme_log_probability,
    extreme_variate,
)
from bayes_extremes.ops.internal_graphs import KernelOp, Tensor

_RULE = "sigma > 0"
_log_probability = KernelOp(extreme_log_probability).elementwise
_at_variate = KernelOp(extreme_at_variate).elementwise
_variate = KernelOp(extreme_variate).elementwise


def _log(
    which: int,
    family: Tensor,
    x: Tensor,
    *params: Tensor,
    width: Tensor = 0.0,
    table: Tensor = NO_TABLE,
) -> Tensor:
    result = _log_probability(table, x, *params, family, which, width)
    return check_parameters(result, params[1] > 0, msg=_RULE)


def _quantile(
    variate: Tensor, probability: Tensor, mu: Tensor, sigma: Tensor, xi: Tensor
) -> Tensor:
    result = check_icdf_value(_at_variate(NO_TABLE, variate, mu, sigma, xi), probability)
    return check_icdf_parameters(result, sigma > 0, msg=_RULE)


def _fade_table(fade: Tensor) -> Tensor:
    """The kernels' table for a fade, which is one number however PyMC has broadcast it."""
    return pt.flatten(fade)[:1].reshape((1, 1))


def log_survival(family: int, x: Tensor, *params: Tensor, fade: Tensor) -> Tensor:
    """Log of the probability beyond ``x``, given mu, sigma and xi."""
    return _log(SURVIVAL, family, x, *params, table=_fade_table(fade))


class _Variate(Transform):
    """Sample the reduced variate, or its logarithm where that is positive.

    The support then follows the parameters, without a jump as xi passes zero.
    """

    name = "variate"
    ndim_supp = 0

    def __init__(self, *, positive: bool) -> None:
        self.positive = positive

    def backward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return _at_variate(NO_TABLE, pt.exp(value) if self.positive else value, *inputs[-3:])

    def forward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        variate = _variate(NO_TABLE, value, *inputs[-3:])
        return pt.log(variate) if self.positive else variate

    def log_jac_det(self, value: Tensor, *inputs: Tensor) -> Tensor:
        sigma, xi = inputs[-2:]
        return pt.log(sigma) + (xi * pt.exp(value) + value if self.positive else xi * value)


class GenParetoRV(HazardRV):
    name = "gen_pareto"
    extended_signature = "[rng],[size],(),(),()->[rng],()"
    _print_name = ("GenPareto", "\\operatorname{GenPareto}")

    @staticmethod
    def from_hazard(hazard: Tensor, *params: Tensor) -> Tensor:
        return _at_variate(NO_TABLE, hazard, *params)


class GenExtremeRV(HazardRV):
    name = "gen_extreme"
    extended_signature = "[rng],[size],(),(),()->[rng],()"
    _print_name = ("GenExtreme", "\\operatorname{GenExtreme}")

    @staticmethod
    def from_hazard(hazard: Tensor, *params: Tensor) -> Tensor:
        return _at_variate(NO_TABLE, -pt.log(hazard), *params)


_default_transform.register(GenParetoRV)(lambda op, rv: _Variate(positive=True))
_default_transform.register(GenExtremeRV)(lambda op, rv: _Variate(positive=False))


class _WithShape(Continuous):
    rv_type: ClassVar[type[HazardRV] | None] = None

    @classmethod
    def dist(
        cls, mu: Tensor = 0.0, sigma: Tensor = 1.0, xi: Tensor = 0.0, **kwargs: object
    ) -> Tensor:
        """Make a variable that belongs to no model, as for ``pm.logp`` or ``pm.Censored``.

        Parameters
        ----------
        mu, sigma, xi
            Location, scale and shape, as the class describes them.
        **kwargs
            PyMC's options, such as ``shape``.

        Returns
        -------
        TensorVariable
            The random variable.
        """
        return super().dist([double(mu), double(sigma), double(xi)], **kwargs)


class GenPareto(_WithShape):
    r"""Generalised Pareto distribution: that of values above a high threshold.

    .. math:: P(X > x) = \left(1 + \xi \frac{x - \mu}{\sigma}\right)^{-1/\xi}, \qquad x \ge \mu.

    Parameters
    ----------
    mu, sigma
        Threshold and scale, in the unit of the values.
    xi
        Shape. Positive is a heavy tail, zero the exponential, and negative a tail that ends at
        ``mu - sigma / xi``. It is SciPy's ``c``. See `covering_scale` for fitting it.

    Examples
    --------
    >>> import bayes_extremes as bx
    >>> import pymc as pm
    >>> excess = bx.GenPareto.dist(mu=0, sigma=2, xi=0.5)
    >>> round(float(pm.icdf(excess, 0.75).eval(mode="FAST_COMPILE")), 6)
    4.0
    """

    rv_type = GenParetoRV
    rv_op = GenParetoRV.rv_op

    def support_point(rv: Tensor, size: Tensor, *params: Tensor) -> Tensor:
        """Give the median, as PyMC's starting value.

        Parameters
        ----------
        rv, size
            The variable and its size.
        *params
            The distribution's parameters, which PyMC supplies.

        Returns
        -------
        TensorVariable
            The median, in that size.
        """
        return filled(size, GenParetoRV.from_hazard(np.log(2), *params))

    def logp(value: Tensor, *params: Tensor) -> Tensor:
        """Give the log-density. Call it through ``pm.logp``.

        Parameters
        ----------
        value
            Where to evaluate it.
        *params
            The distribution's parameters, which PyMC supplies.

        Returns
        -------
        TensorVariable
            One logarithm for each value.
        """
        return _log(DENSITY, PARETO, value, *params)

    def logcdf(value: Tensor, *params: Tensor) -> Tensor:
        """Give the log-probability of at most a value. Call it through ``pm.logcdf``.

        Parameters
        ----------
        value
            Where to evaluate it.
        *params
            The distribution's parameters, which PyMC supplies.

        Returns
        -------
        TensorVariable
            One logarithm for each value.
        """
        return _log(FAILURE, PARETO, value, *params)

    def logccdf(value: Tensor, *params: Tensor) -> Tensor:
        """Give the log-probability of exceeding a value. Call it through ``pm.logccdf``.

        Parameters
        ----------
        value
            Where to evaluate it.
        *params
            The distribution's parameters, which PyMC supplies.

        Returns
        -------
        TensorVariable
            One logarithm for each value.
        """
        return _log(SURVIVAL, PARETO, value, *params)

    def icdf(value: Tensor, *params: Tensor) -> Tensor:
        """Give quantiles. Call it through ``pm.icdf``.

        Parameters
        ----------
        value
            Probabilities from 0 to 1.
        *params
            The distribution's parameters, which PyMC supplies.

        Returns
        -------
        TensorVariable
            One quantile for each probability.
        """
        return _quantile(-pt.log1p(-double(value)), value, *params)


class GenExtreme(_WithShape):
    r"""Generalised extreme value distribution: that of block maxima.

    .. math:: \log P(X \le x) = -\left(1 + \xi \frac{x - \mu}{\sigma}\right)^{-1/\xi}.

    Parameters
    ----------
    mu, sigma
        Location and scale, in the unit of the values.
    xi
        Shape. Positive is a heavy tail, zero is the Gumbel, and negative a tail that ends at
        ``mu - sigma / xi``. It is minus SciPy's ``c``. See `covering_scale` for fitting it.
    """

    rv_type = GenExtremeRV
    rv_op = GenExtremeRV.rv_op

    def support_point(rv: Tensor, size: Tensor, *params: Tensor) -> Tensor:
        """Give the median, as PyMC's starting value.

        Parameters
        ----------
        rv, size
            The variable and its size.
        *params
            The distribution's parameters, which PyMC supplies.

        Returns
        -------
        TensorVariable
            The median, in that size.
        """
        return filled(size, GenExtremeRV.from_hazard(np.log(2), *params))

    def logp(value: Tensor, *params: Tensor) -> Tensor:
        """Give the log-density. Call it through ``pm.logp``.

        Parameters
        ----------
        value
            Where to evaluate it.
        *params
            The distribution's parameters, which PyMC supplies.

        Returns
        -------
        TensorVariable
            One logarithm for each value.
        """
        return _log(DENSITY, EXTREME, value, *params)

    def logcdf(value: Tensor, *params: Tensor) -> Tensor:
        """Give the log-probability of at most a value. Call it through ``pm.logcdf``.

        Parameters
        ----------
        value
            Where to evaluate it.
        *params
            The distribution's parameters, which PyMC supplies.

        Returns
        -------
        TensorVariable
            One logarithm for each value.
        """
        return _log(FAILURE, EXTREME, value, *params)

    def logccdf(value: Tensor, *params: Tensor) -> Tensor:
        """Give the log-probability of exceeding a value. Call it through ``pm.logccdf``.

        Parameters
        ----------
        value
            Where to evaluate it.
        *params
            The distribution's parameters, which PyMC supplies.

        Returns
        -------
        TensorVariable
            One logarithm for each value.
        """
        return _log(SURVIVAL, EXTREME, value, *params)

    def icdf(value: Tensor, *params: Tensor) -> Tensor:
        """Give quantiles. Call it through ``pm.icdf``.

        Parameters
        ----------
        value
            Probabilities from 0 to 1.
        *params
            The distribution's parameters, which PyMC supplies.

        Returns
        -------
        TensorVariable
            One quantile for each probability.
        """
        return _quantile(-pt.log(-pt.log(double(value))), value, *params)


class RoundedExtremeRV(HazardRV):
    name = "rounded_extreme"
    extended_signature = "[rng],[size],(),(),(),(),(),(),()->[rng],()"
    _print_name = ("RoundedExtreme", "\\operatorname{RoundedExtreme}")

    @staticmethod
    def from_hazard(hazard: Tensor, *params: Tensor) -> Tensor:
        variate = pt.switch(pt.eq(params[3], PARETO), hazard, -pt.log(hazard))
        return _at_variate(_fade_table(params[6]), variate, *params[:3])


class RoundedExtreme(Continuous):
    """Either distribution as a likelihood: ``(mu, sigma, xi, family, width, weight, fade)``.

    Each value is known to within its width, and counts ``weight`` times. Draws are not rounded.
    """

    rv_type = RoundedExtremeRV
    rv_op = RoundedExtremeRV.rv_op

    @classmethod
    def dist(cls, *params: Tensor, **kwargs: object) -> Tensor:
        return super().dist([double(param) for param in params], **kwargs)

    def support_point(rv: Tensor, size: Tensor, *params: Tensor) -> Tensor:
        return filled(size, RoundedExtremeRV.from_hazard(np.log(2), *params))

    def logp(value: Tensor, *params: Tensor) -> Tensor:
        *shape_parameters, family, width, weight, fade = params
        one = _log(DENSITY, family, value, *shape_parameters, width=width, table=_fade_table(fade))
        return pt.switch(pt.eq(weight, 0), 0.0, weight * one)
