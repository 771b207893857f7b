"""The formulas of the averaged S-N forms, for NumPy and for PyTensor."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bayes_extremes.ops.internal_graphs import Tensor


@dataclass(frozen=True, eq=False)
class Bending:
    """Life about a line that may bend. With x the log of stress over the ``reference`` stress:

    - ``flattening`` bends the median, whose exponent is ``slope * exp(-k x)``;
    - ``scatter_growth`` makes the sd of log life ``log_life_sd * exp(-g x)``;
    - ``levelling`` puts the scatter in fatigue strength, as Meeker and others (2022) do. The curve
      is straight in ``-cycles ** -c`` in place of log cycles, so it levels off at a fatigue limit.

    Each applies if it is among the ``values``, which give its change over the tested stresses,
    from ``low`` to ``high``, or over their ``log_life_span``. ``xp`` is NumPy or
    ``pytensor.tensor``.
    """

    xp: ModuleType
    values: Mapping[str, "Tensor"]
    reference: "Tensor"
    low: "Tensor"
    high: "Tensor"
    log_life_span: "Tensor"

    def _rate(self, name: str) -> "Tensor":
        """k, g or c."""
        span = self.log_life_span if name == "levelling" else self.xp.log(self.high / self.low)
        return self.values[name] / span

    def _fall_and_sd(self, stress: "Tensor") -> tuple["Tensor", "Tensor"]:
        """The median's fall from the reference, and the sd, in log life or its transform."""
        xp = self.xp
        x, sd = xp.log(stress / self.reference), self.values["log_life_sd"]
        if "scatter_growth" in self.values:
            held = xp.log(xp.clip(stress, self.low, self.high) / self.reference)
            sd = sd * xp.exp(-self._rate("scatter_growth") * held)
        if "flattening" in self.values:
            x = -xp.expm1(-self._rate("flattening") * x) / self._rate("flattening")
        return self.values["slope"] * x, sd

    def scores(self, stress: "Tensor", log_cycles: "Tensor") -> tuple["Tensor", "Tensor"]:
        """The scores of these lives, and the log of their derivative in log life."""
        xp, (fall, sd) = self.xp, self._fall_and_sd(stress)
        life, log_slope = log_cycles - xp.log(self.values["reference_cycles"]), -xp.log(sd)
        if "levelling" in self.values:
            bent = xp.minimum(-self._rate("levelling") * life, 300.0)
            life, log_slope = -xp.expm1(bent) / self._rate("levelling"), log_slope + bent
        return (life + fall) / sd, log_slope

    def log_life(self, stress: "Tensor", score: "Tensor") -> "Tensor":
        """The log of the life that has this score; infinite if such a specimen never breaks."""
        xp, (fall, sd) = self.xp, self._fall_and_sd(stress)
        life = sd * score - fall
        if "levelling" in self.values:
            rate = self._rate("levelling")
            life = -xp.log1p(-xp.minimum(rate * life, 1.0)) / rate
        return xp.log(self.values["reference_cycles"]) + life

    @property
    def steepest_slope(self) -> "Tensor":
        """The exponent of the median life at the highest stress."""
        slope, x = self.values["slope"], self.xp.log(self.high / self.reference)
        if "flattening" in self.values:
            return slope * self.xp.exp(-self._rate("flattening") * x)
        if "levelling" in self.values:
            return slope / (1 + self._rate("levelling") * slope * x)
        return slope
