"""Whether the tests can tell flaws in the volume from flaws on the surface, and if that matters.

Both are judged by Weibull's law at its maximum likelihood, whatever the fit's own law.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.ops.internal import SURVIVAL, WEIBULL, Array, evaluate, strength_log_probability
from bayes_extremes.strength._data import Member, StrengthData
from bayes_extremes.strength._distribution import Geometry

_CLEAR = 3.0  # a difference of log-likelihood, which is odds of 20 to 1
_MATTERS = 0.05  # a relative difference of strength
_FEW_ORIGINS = 5
_PLACES = {"volume": "in the volume", "surface": "on the surface"}


def weibull_size(geometry: Geometry, modulus: float) -> Array:
    """The effective volume or area of bars, from a geometry that was made for Weibull's law."""
    rows = (1.0, 0.0, 1 / modulus, geometry.size, 0.0, geometry.aspect, geometry.profile)
    return -evaluate(strength_log_probability, geometry.table, *rows, WEIBULL, SURVIVAL)


@dataclass(frozen=True)
class _Estimate:
    """The hazard at a stress x is the effective size times exp(modulus log x - offset)."""

    data: StrengthData
    modulus: float
    offset: float
    log_likelihood: float

    @classmethod
    def of(cls, data: StrengthData, flaws: str) -> "_Estimate":
        data = replace(data, law="weibull", flaws=flaws)
        specimens = data.specimens
        logs, broke = np.log(specimens.strength), specimens.weights * ~specimens.censored
        batches = [specimens.batch_index == i for i in np.unique(specimens.batch_index[broke > 0])]

        def at(modulus: float) -> "_Estimate":
            hazards = np.log(weibull_size(data.geometry, modulus)) + modulus * logs
            counts = np.array([broke[rows].sum() for rows in batches])
            totals = [
                special.logsumexp(hazards[rows], b=specimens.weights[rows]) for rows in batches
            ]
            offsets = np.array(totals) - np.log(counts)
            value = broke @ (np.log(modulus) + hazards) - counts @ offsets
            return cls(data, modulus, float(np.average(offsets, weights=counts)), float(value))

        if specimens.count is not None:  # means hide the scatter, which the sds have given
            return replace(at(np.pi / np.sqrt(6) / data.scatter), log_likelihood=0.0)
        best = optimize.minimize_scalar(
            lambda x: -at(np.exp(x)).log_likelihood, bounds=(0, 5), method="bounded"
        )
        return at(float(np.exp(best.x)))

    def log_strength(self, member: Member) -> float | None:
        """The member's typical log strength, or None for a part that lacks this kind of size."""
        if member.field is None:
            size = weibull_size(self.data.geometry_of_member(member), self.modulus)
        elif body := member.field.details.bodies.get(str(self.data.flaws)):
            size = body.effective_size(np.array([self.modulus]))
        else:
            return None
        return float(self.offset - np.log(size[0])) / self.modulus


def origin_warnings(data: StrengthData) -> list[CodedWarning]:
    """Warn if too few origins of fracture are known to tell competing populations apart."""
    if data.flaws != "both":
        return []
    specimens = data.specimens
    origins = specimens.origins[~specimens.censored].tolist()
    counts = [origins.count(place) for place in _PLACES]
    message = (
        f"{counts[0]} fractures are known to begin in the volume and {counts[1]} on the surface. "
        "That is too few to fix both populations, so a member of another size rests on their "
        "priors. Record more origins."
    )
    return [CodedWarning("few-origins", message)] if min(counts) < _FEW_ORIGINS else []


def flaw_warnings(data: StrengthData, member: Member) -> list[CodedWarning]:
    """Warn if the other place of the flaws fits about as well or better, and changes the answer."""
    if member.field and data.flaws is None and "volume" in member.field.details.bodies:
        message = (
            f"The fit has no depth, so only the surface of {member.label} counts. If the flaws are "
            "in the volume, its strength can be much lower. Give the specimens' depth and flaws."
        )
        return [CodedWarning("flaw-type", message)]
    if not data.specimens.has_depth or data.flaws not in _PLACES:
        return []
    name = "surface" if data.flaws == "volume" else "volume"
    own, other = _Estimate.of(data, data.flaws), _Estimate.of(data, name)
    if (gain := other.log_likelihood - own.log_likelihood) < -_CLEAR:
        return []
    assumed, instead = own.log_strength(member), other.log_strength(member)
    if assumed is None or instead is None:
        effect = "may differ; give its mesh, or both volumes and areas, to see how much"
    elif abs(change := np.expm1(instead - assumed)) > _MATTERS:
        effect = f"would be about {100 * abs(change):.0f} % {'higher' if change > 0 else 'lower'}"
    else:
        return []
    if gain > _CLEAR:
        finding = (
            f"Flaws {_PLACES[name]} fit the tests clearly better than flaws {_PLACES[data.flaws]}"
        )
    else:
        finding = "The tests cannot tell flaws in the volume from flaws on the surface"
    message = (
        f"{finding}. With flaws {_PLACES[name]}, the strength at {member.label} {effect}. Find the "
        "origins of fracture, or test a second depth; until then design with the lower strength."
    )
    return [CodedWarning("flaw-type", message)]
