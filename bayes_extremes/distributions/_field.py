"""The maximum of a Gaussian field, and the weakest-link strength that follows from it."""

from collections.abc import Sequence

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.dist_math import check_icdf_parameters, check_icdf_value, check_parameters
from pymc.distributions.distribution import Continuous
from pymc.distributions.transforms import _default_transform
from pymc.logprob.transforms import LogTransform
from pymc.pytensorf import constant_fold

from bayes_extremes.distributions._hazard import HazardRV, double, filled
from bayes_extremes.errors import unknown_name
from bayes_extremes.ops.internal import (
    DENSITY,
    FAILURE,
    MARGINALS,
    NO_PROFILES,
    NORMAL,
    SURVIVAL,
    UNIFORM,
    Loading,
    profile_table,
    require_uniform,
)
from bayes_extremes.ops.internal_graphs import Tensor, at_hazard, log_probability

_RULE = "sigma > 0, gamma >= 0 and sizes >= 0"


def _extents(sizes: Sequence[Tensor], gammas: Sequence[Tensor]) -> list[Tensor]:
    """Each size times its direction's gamma, negative if either is; the first gamma is default."""
    extents = []
    for given_size, given_gamma in zip(sizes, gammas, strict=True):
        size = double(given_size)
        gamma = double(gammas[0] if given_gamma is None else given_gamma)
        extents.append(pt.switch((size < 0) | (gamma < 0), -1.0, gamma * size))
    return extents


def _valid(sigma: Tensor, length: Tensor, width: Tensor, depth: Tensor) -> list[Tensor]:
    return [sigma > 0, length >= 0, width >= 0, depth >= 0]


def _log_strength(which: int, value: Tensor, *params: Tensor) -> Tensor:
    *rows, table = params
    result = log_probability(table, value, *rows, which)
    return check_parameters(result, *_valid(*rows[1:5]), msg=_RULE)


def _strength_at(hazard: Tensor, *params: Tensor) -> Tensor:
    return at_hazard(params[-1], hazard, *params[:-1])


def _checked_quantile(result: Tensor, probability: Tensor, *params: Tensor) -> Tensor:
    result = check_icdf_value(result, probability)
    return check_icdf_parameters(result, *_valid(*params[1:5]), msg=_RULE)


def _as_strength(mu: Tensor, *rest: Tensor) -> tuple[Tensor, ...]:
    """The parameters of the strength whose negative is this maximum."""
    return (-mu, *rest, UNIFORM, NORMAL, NO_PROFILES)


class FieldMaxRV(HazardRV):
    name = "field_max"
    extended_signature = "[rng],[size],(),(),(),(),()->[rng],()"
    _print_name = ("FieldMax", "\\operatorname{FieldMax}")

    @staticmethod
    def from_hazard(hazard: Tensor, *params: Tensor) -> Tensor:
        return -_strength_at(hazard, *_as_strength(*params))


class FieldMax(Continuous):
    r"""Maximum of a smooth, homogeneous Gaussian field over a line, a rectangle or a box.

    With :math:`u = (x - \mu)/\sigma` and :math:`L_i = \gamma_i s_i / \sqrt{2\pi}` for side
    :math:`s_i`, Ditlevsen's approximation (equations 8 and 11) is

    .. math:: \log F(x) = \prod_i (1 - L_i \, d/du) \log \Phi(u), \qquad x \in \mathbb{R}.

    Parameters
    ----------
    mu, sigma
        Mean and standard deviation of the field at a point.
    gamma
        Inverse correlation length: the square root of minus the correlation's curvature at 0.
    length, width, depth
        Sides of the region, in the unit of 1 / gamma. Leave out the depth for a rectangle, and
        the width too for a line.
    gamma_width, gamma_depth
        For an anisotropic field, gamma in those directions.
    """

    rv_type = FieldMaxRV
    rv_op = FieldMaxRV.rv_op

    @classmethod
    def dist(
        cls,
        mu: Tensor = 0.0,
        sigma: Tensor = 1.0,
        *,
        gamma: Tensor,
        length: Tensor,
        width: Tensor = 0.0,
        depth: Tensor = 0.0,
        gamma_width: Tensor = None,
        gamma_depth: Tensor = None,
        **kwargs: object,
    ) -> Tensor:
        """Make a variable that belongs to no model, as for ``pm.logp`` or ``pm.Censored``.

        Parameters
        ----------
        mu, sigma, gamma, length, width, depth, gamma_width, gamma_depth
            As `FieldMax` describes them.
        **kwargs
            PyMC's options, such as ``shape``.

        Returns
        -------
        TensorVariable
            The random variable.
        """
        extents = _extents((length, width, depth), (gamma, gamma_width, gamma_depth))
        return super().dist([double(mu), double(sigma), *extents], **kwargs)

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
        return filled(size, FieldMaxRV.from_hazard(np.log(2), *params))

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
        return _log_strength(DENSITY, -value, *_as_strength(*params))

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
        return _log_strength(SURVIVAL, -value, *_as_strength(*params))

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
        return _log_strength(FAILURE, -value, *_as_strength(*params))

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
        result = FieldMaxRV.from_hazard(-pt.log(double(value)), *params)
        return _checked_quantile(result, value, *params)


class WeakestLinkRV(HazardRV):
    name = "field_strength"
    extended_signature = "[rng],[size],(),(),(),(),(),(),(),(k,c)->[rng],()"
    _print_name = ("FieldStrength", "\\operatorname{FieldStrength}")
    from_hazard = staticmethod(_strength_at)


class WeakestLink(Continuous):
    """Weakest-link strength under any marginal, from the kernel's own rows and profile table."""

    rv_type = WeakestLinkRV
    rv_op = WeakestLinkRV.rv_op

    @classmethod
    def dist(cls, *params: Tensor, **kwargs: object) -> Tensor:
        return super().dist([double(param) for param in params], **kwargs)

    def support_point(rv: Tensor, size: Tensor, *params: Tensor) -> Tensor:
        return filled(size, _strength_at(np.log(2), *params))

    def logp(value: Tensor, *params: Tensor) -> Tensor:
        return _log_strength(DENSITY, value, *params)

    def logcdf(value: Tensor, *params: Tensor) -> Tensor:
        return _log_strength(FAILURE, value, *params)

    def logccdf(value: Tensor, *params: Tensor) -> Tensor:
        return _log_strength(SURVIVAL, value, *params)

    def icdf(value: Tensor, *params: Tensor) -> Tensor:
        return _checked_quantile(_strength_at(-pt.log1p(-double(value)), *params), value, *params)


@_default_transform.register(WeakestLinkRV)
def _positive_marginals_sample_in_logs(op: WeakestLinkRV, rv: Tensor) -> LogTransform | None:
    (marginal,) = constant_fold([rv.owner.inputs[-2]], raise_not_constant=False)
    positive = isinstance(marginal, np.ndarray) and np.all(marginal != NORMAL)
    return LogTransform() if positive else None


class FieldStrength(Continuous):
    r"""Peak stress at which a member breaks, when its local strength is a Gaussian field.

    Under uniform stress the strength is :math:`\mu - \sigma M`, with :math:`M` a standard
    `FieldMax`; its logarithm is, for the lognormal marginal. Where stress varies along the span
    the distribution is Ditlevsen's equation 12, or 14 and 15 for centre-point loading.
    The support is the real line for the normal marginal, and positive for the lognormal.

    Parameters
    ----------
    mu, sigma
        Mean and standard deviation of local strength, or of its logarithm.
    gamma, gamma_width, gamma_depth
        Inverse correlation lengths, as for `FieldMax`.
    length, width, depth
        Span, width of the stressed face and, for an evenly stressed volume, its depth.
    loading
        A `Loading` or its name, or a sequence of them along the last axis.
    marginal
        ``"normal"`` or ``"lognormal"``.
    whole_span
        Count the outer thirds under third-point loading too.
    """

    rv_type = WeakestLinkRV

    @classmethod
    def dist(
        cls,
        mu: Tensor,
        sigma: Tensor,
        *,
        gamma: Tensor,
        length: Tensor,
        width: Tensor = 0.0,
        depth: Tensor = None,
        loading: str | Loading | Sequence[str | Loading] = "uniform",
        marginal: str = "normal",
        whole_span: bool = False,
        gamma_width: Tensor = None,
        gamma_depth: Tensor = None,
        **kwargs: object,
    ) -> Tensor:
        """Make a variable that belongs to no model, as for ``pm.logp`` or ``pm.Censored``.

        Parameters
        ----------
        mu, sigma, gamma, length, width, depth, gamma_width, gamma_depth
            The field and the member, as `FieldStrength` describes them.
        loading, marginal, whole_span
            The options that `FieldStrength` describes.
        **kwargs
            PyMC's options, such as ``shape``.

        Returns
        -------
        TensorVariable
            The random variable.

        Raises
        ------
        InputError
            If the marginal or a loading is unknown, or a depth is given in bending.
        """
        if marginal not in MARGINALS:
            raise unknown_name("marginal", marginal, MARGINALS)
        marginal_code = MARGINALS[marginal]
        names = np.asarray(loading, dtype=object)
        loadings = [Loading.named(name, whole_span=whole_span) for name in names.ravel()]
        if depth is not None and not (np.isscalar(depth) and depth == 0):
            require_uniform(loadings)
        table, first, share = profile_table(loadings, marginal_code)
        sizes = (
            double(length) * share.reshape(names.shape),
            width,
            0.0 if depth is None else depth,
        )
        extents = _extents(sizes, (gamma, gamma_width, gamma_depth))
        return WeakestLink.dist(
            mu, sigma, *extents, first.reshape(names.shape), marginal_code, table, **kwargs
        )
