"""Priors for the shape of a tail, by hazard, from long measured records.

``calibration/estimate_hazards.py`` makes these numbers, and the manual's page on networks gives
the method and the sources.
"""

from collections.abc import Collection
from typing import NamedTuple

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.loads._borrowing import Belief, HasPrior, TailPrior


class _Hazard(NamedTuple):
    shape: float
    sd: float
    sites: int
    networks: int


_HAZARDS = {
    "wind": _Hazard(-0.056, 0.071, 47, 3),
    "rain": _Hazard(0.070, 0.071, 66, 2),
    "snow": _Hazard(0.021, 0.088, 30, 1),
    "flow": _Hazard(0.026, 0.105, 93, 2),
    "waves": _Hazard(0.092, 0.120, 2, 1),
    "surge": _Hazard(0.070, 0.120, 2, 1),
    "temperature": _Hazard(-0.203, 0.082, 22, 2),
}
FEW_SITES = 5


def hazard_prior(name: str, minima: bool) -> TailPrior:
    """The prior for one kind of load. Only temperatures were measured for their minima too."""
    if name not in _HAZARDS:
        raise unknown_name("hazard", name, _HAZARDS)
    if minima and name != "temperature":
        raise InputError(f"The prior for {name} is of large values only. Leave out --hazard.")
    shape, sd, sites, networks = _HAZARDS[name]
    source = f"{name} at {sites} measured sites in {networks} network{'s' * (networks > 1)}"
    source += " (few records, so it is kept wide)" * (sites < FEW_SITES)
    return TailPrior(source, None, Belief(shape, sd))


def chosen_prior(
    hazard: str | None, network: TailPrior | HasPrior | None, minima: bool, own: Collection[str]
) -> TailPrior | None:
    """The prior from other records that the user asked for. ``own`` names their own priors."""
    given = {"--hazard": hazard, "--network": network, "a prior on xi": "xi" in own or None}
    if len(sources := [name for name, value in given.items() if value is not None]) > 1:
        raise InputError(f"{' and '.join(sources)} each set the tail's prior. Give one of them.")
    if hazard is not None:
        return hazard_prior(hazard, minima)
    if network is None or isinstance(network, TailPrior):
        return network
    if not hasattr(network, "prior"):
        raise InputError(
            f"The network cannot be a {type(network).__name__}. Give the fit of a NetworkModel; "
            "open_fit opens a saved one."
        )
    return network.prior()
