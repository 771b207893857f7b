"""The fractiles and one-sided bounds that an answer is asked for."""

from collections.abc import Iterable
from dataclasses import dataclass

from bayes_extremes import _limits
from bayes_extremes.errors import unknown_name
from bayes_extremes.inference.internal import checked_probability, listed

_BASES = {"A": 0.01, "B": 0.10}
_BASIS_CONFIDENCE = 0.95


@dataclass(frozen=True)
class Fractile:
    """The strength that a share of members fall below; with a confidence, its lower bound too."""

    probability: float
    confidence: float | None = None
    basis: str | None = None

    @property
    def label(self) -> str:
        """The fractile in words."""
        share = f"{100 * self.probability:g} %"
        return f"{self.basis} basis, {share}" if self.basis else share


def checked_fractiles(
    fractile: float | Iterable[float], confidence: float | None, basis: str | Iterable[str]
) -> tuple[Fractile, ...]:
    """The fractiles, then the basis values. A confidence alone is that of the 5 % fractile."""
    shares = [checked_probability(float(share)) for share in listed(fractile)]
    if confidence is not None:
        confidence, shares = checked_probability(confidence), shares or [0.05]
    fractiles = [Fractile(share, confidence) for share in shares]
    for name in (str(name).strip().upper() for name in listed(basis)):
        if name not in _BASES:
            raise unknown_name("basis", name, _BASES)
        fractiles.append(Fractile(_BASES[name], _BASIS_CONFIDENCE, name))
    _limits.few_questions(fractiles)
    return tuple(fractiles)
