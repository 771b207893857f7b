"""Simulated networks whose sites share storms, with return levels that are known exactly."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

_TAIL_SHARE = 0.05  # of the days; beyond it the loads are exactly GPD


@dataclass(frozen=True)
class Stations:
    """Daily loads that are independent in time, with a Weibull body and a GPD tail."""

    size: np.ndarray
    xi: np.ndarray
    spread: np.ndarray

    @classmethod
    def drawn(cls, count: int, xi: float, rng: np.random.Generator) -> "Stations":
        """Sites that differ by 20 % in size, 0.03 in shape and 10 % in relative scale."""
        size, spread = rng.lognormal(0, [[0.2], [0.1]], (2, count))
        return cls(20 * size, rng.normal(xi, 0.03, count), 0.14 * spread)

    def load(self, exceedance: np.ndarray | float) -> np.ndarray:
        """The load at each site that a day exceeds with this probability."""
        t = np.log(_TAIL_SHARE / exceedance)
        body = (np.log(exceedance) / np.log(_TAIL_SHARE)) ** 0.45
        return self.size * np.where(t > 0, 1 + self.spread * t * special.exprel(self.xi * t), body)

    def level(self, years: float) -> np.ndarray:
        """Each site's true return level."""
        return self.load(1 / (365.25 * years))

    def record(self, years: float, shared: float, rng: np.random.Generator) -> pd.DataFrame:
        """A column for each site. On this share of the days, a site has the region's weather."""
        days, count = round(365.25 * years), self.size.size
        regional = 0.98 * rng.standard_normal((days, 1)) + 0.199 * rng.standard_normal(
            (days, count)
        )
        own = rng.standard_normal((days, count))
        weather = np.where(rng.random((days, count)) < shared, regional, own)
        dates = pd.date_range("2021-01-01", periods=days, name="date")
        names = [f"S{i + 1}" for i in range(count)]
        return pd.DataFrame(self.load(special.ndtr(-weather)), dates, names)
