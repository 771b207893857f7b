"""From the network's posterior to the priors of each site, and of a new one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.loads._borrowing import (
    LITTLE_DATA,
    Belief,
    TailPrior,
    borrowing,
    lent,
    with_warnings,
)
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._types import Draws
from bayes_extremes.loads.network._data import NetworkData
from bayes_extremes.ops.internal import Array

_OTHER_SHAPE = CodedWarning(
    "does-not-belong",
    "The shape of the tail is unlike that of the other sites, so the record is fitted alone. Check "
    "it, and whether its loads have another cause.",
)
_OTHER_SPREAD = CodedWarning(
    "does-not-belong",
    "The extremes scatter unlike those of the other sites, so little but the tail's shape is taken "
    "from them. Check the record and its unit, or give a site covariate.",
)


def _belief(centre: Array, variance: Array | float = 0.0) -> Belief:
    return Belief(float(centre.mean()), math.sqrt(centre.var() + np.mean(variance)))


@dataclass(frozen=True, eq=False)
class Pooled:
    """One site's data as it would be fitted ``alone``, and the prior that the others lend it.

    ``stray`` is the probability that it does not belong with them.
    """

    alone: LoadData
    prior: TailPrior
    stray: float
    warning: CodedWarning | None

    def data(self) -> LoadData:
        """The site's data with the network's priors, unless its record contradicts them."""
        prior = self.prior
        data = with_warnings(self.alone, self.warning) if self.warning else self.alone
        if self.warning == _OTHER_SHAPE:
            return data
        assert prior.rate is not None
        return borrowing(data, prior.source, prior.rate, prior.shape, prior.spread)


@dataclass(frozen=True, eq=False)
class Pooling:
    """A network with draws of its posterior."""

    network: NetworkData
    draws: Draws

    def _centre(self, layer: str, covariates: Mapping[str, float]) -> Array:
        """Each draw's mean for sites of typical height that have these covariates."""
        mean = self.draws[f"{layer}_mean"]
        if not self.network.covariates:
            return mean
        return mean + self.draws[f"{layer}_slopes"] @ self.network.standardised(covariates)

    def new_site(self, covariates: Mapping[str, float]) -> TailPrior:
        """The prior for a site that had no part in the fit."""
        network, evidence = self.network, self.network.evidence
        for name in covariates.keys() - network.covariates.keys():
            if not network.covariates:
                raise InputError(f"The network has no site covariates. Leave out {name}.")
            raise unknown_name("site covariate", name, network.covariates)
        for name, values in network.covariates.items():
            if not math.isfinite(covariates.get(name, math.nan)):
                raise InputError(
                    f"The network needs the new site's {name}. Give it, as in --at "
                    f"{name}={values.mean():.3g}, or fit.prior({{{name!r}: {values.mean():.3g}}})."
                )
        shape, spread = (
            _belief(self._centre(layer, covariates), self.draws[f"{layer}_sd"] ** 2)
            for layer in evidence.layers
        )
        relative = bool(np.nan_to_num(evidence.log_height).any())
        return TailPrior(
            f"a network of {len(network.sites):,} sites",
            evidence.rate,
            shape,
            spread,
            evidence.height if relative else None,
            _belief(self.draws["height_power"]),
            network.record.kind == "maxima",
            network.record.minima,
            network.unit,
        )

    def site(self, name: str) -> Pooled:
        """What the others lend to one of the network's own sites."""
        network, evidence = self.network, self.network.evidence
        i = list(network.sites).index(name)
        covariates = {key: values[i] for key, values in network.covariates.items()}
        prior = self.new_site(covariates)
        beliefs = {"shape": prior.shape, "spread": prior.spread_at(np.exp(evidence.log_height[i]))}
        stray = dict.fromkeys(beliefs, 0.0)
        for what, layer in evidence.layers.items():
            if not layer.lends[i]:
                continue
            centre, variance = self._centre(what, covariates), self.draws[f"{what}_sd"] ** 2
            shared = layer.shared[i] * self.draws[f"{what}_shared_error"]
            if what == "spread":
                offset = evidence.log_height[i] - evidence.height.mean
                centre = centre + self.draws["height_power"] * offset
            own = Belief(layer.estimate[i], layer.error[i])
            beliefs[what], stray[what] = lent(what, centre, variance, own, shared, layer.shared[i])
        prior = replace(prior, **beliefs)  # type: ignore[arg-type]
        data, warning = network.sites[name], None
        if data.tail.shortfall() or not evidence.layers["shape"].lends[i]:
            warning = LITTLE_DATA
        elif stray["shape"] > 0.5 or name in network.other_shapes:
            warning = _OTHER_SHAPE
        elif stray["spread"] > 0.5:
            warning = _OTHER_SPREAD
        return Pooled(data, prior, 1 - (1 - stray["shape"]) * (1 - stray["spread"]), warning)
