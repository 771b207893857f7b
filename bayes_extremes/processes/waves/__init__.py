"""Single waves: counted crossings, crests, slams and the dispersion relation."""

from bayes_extremes.processes.waves._counting import (
    count_oscillations,
    count_upcrossings,
    oscillation_intensity,
)
from bayes_extremes.processes.waves._crests import (
    CrestEstimate,
    Crests,
    crest_exceedance,
    crest_height,
    measure_crests,
    oscillation_bound,
    simulate_crests,
)
from bayes_extremes.processes.waves._dispersion import GRAVITY, wave_number
from bayes_extremes.processes.waves._slamming import slamming_rate, slamming_stress_rate

__all__ = [
    "GRAVITY",
    "CrestEstimate",
    "Crests",
    "count_oscillations",
    "count_upcrossings",
    "crest_exceedance",
    "crest_height",
    "measure_crests",
    "oscillation_bound",
    "oscillation_intensity",
    "simulate_crests",
    "slamming_rate",
    "slamming_stress_rate",
    "wave_number",
]
