"""One stationary state of a long-term process, and its part in the maximum."""

import inspect
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes._arguments import Values
from bayes_extremes.processes.gaussian import _first_passage as passage
from bayes_extremes.processes.gaussian._process import GaussianProcess
from bayes_extremes.processes.spectra import Spectrum

_INSTANT = 1e-30  # seconds: a period so short that only the starting value counts


class CrossingProcess(Protocol):
    """Anything that has an upcrossing rate."""

    def upcrossing_rate(self, level: Array, /) -> Values:
        """Return the upcrossings per second of each level."""


@dataclass(frozen=True)
class GaussianState:
    """A Gaussian process of unknown bandwidth, so that clumps cannot be allowed for."""

    mean: float
    std: float
    mean_period: float

    def upcrossing_rate(self, level: Array) -> Array:
        return np.exp(-(((level - self.mean) / self.std) ** 2) / 2) / self.mean_period

    def exceedance_probability(
        self, level: Array, period: Values, method: str = "ditlevsen"
    ) -> Values:
        if method in ("vanmarcke", "envelope"):
            raise InputError(f"Method {method!r} needs each state's spectrum. Use 'ditlevsen'.")
        z = (level - self.mean) / self.std
        return -np.expm1(passage.log_cdf(z, period / self.mean_period, 1.0, method))


@dataclass(frozen=True)
class State:
    """A process, its share of the time, a much-crossed level and the scale of its variation."""

    process: CrossingProcess
    share: float
    centre: float
    scale: float

    @classmethod
    def of(cls, process: CrossingProcess, share: float) -> "State":
        source = process.spectrum if isinstance(process, GaussianProcess) else process
        centre, scale = getattr(process, "mean", 0.0), getattr(source, "std", None)
        if scale is None or not hasattr(process, "mean"):
            offsets = np.geomspace(1e-9, 1e12, 4000)
            levels = centre + np.r_[-offsets[::-1], 0.0, offsets]
            rates = np.asarray(process.upcrossing_rate(levels))
            if not rates.max() > 0:
                raise InputError(f"No level is crossed by {process!r}. Give it a mean and a std.")
            centre = levels[rates.argmax()]
            scale = levels[min(np.flatnonzero(rates > rates.max() / 2)[-1] + 1, 8000)] - centre
        return cls(process, share, float(centre), float(scale))

    def log_cdf(self, level: Array, period: Values, method: str | None) -> Array:
        """This state's term: its crossings in its share of the period, and of the start."""
        exceedance = getattr(self.process, "exceedance_probability", None)
        chooses = exceedance and method and "method" in inspect.signature(exceedance).parameters
        if not chooses and method not in (None, "poisson"):
            raise InputError(f"{self.process!r} has no method {method!r}. Leave the method out.")
        if exceedance is None or (method and not chooses):
            crossings = self.share * period * np.asarray(self.process.upcrossing_rate(level))
            return np.where(level < self.centre, -np.inf, -crossings)
        options = {"method": method} if chooses else {}
        whole, start = (
            exceedance(level, time, **options) for time in (self.share * period, _INSTANT)
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            if method == "rice-bound":  # these add as probabilities; see `LongTermProcess._log_cdf`
                return np.where(whole < 1, (1 - self.share) * start - whole, -np.inf)
            term = np.log1p(-whole) - (1 - self.share) * np.log1p(-start)
        return np.where(whole < 1, term, -np.inf)


def as_crossing(process: CrossingProcess | Spectrum) -> CrossingProcess:
    """Return the process itself, or the Gaussian one of mean zero with this spectrum."""
    if isinstance(process, Spectrum):
        return GaussianProcess(process)
    if not hasattr(process, "upcrossing_rate"):
        raise InputError(
            f"A {type(process).__name__} has no upcrossing_rate. Give a process or a Spectrum; "
            "for samples use oscillation_intensity or measure_crests."
        )
    return process
