"""The cases of Murphy, Tawn and Varty (2024): independent values, and one far quantile of them.

The target is the value exceeded with probability 1 / (100 n), for n values.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

import bayes_extremes as bx


@dataclass(frozen=True)
class Study:
    """``body`` values from U(0.5, 1) and ``size`` from ``tail``; their method's error."""

    about: str
    tail: Any
    size: int
    body: int = 0
    published: float | None = None

    @property
    def truth(self) -> float:
        return float(self.tail.isf(1 / (100 * self.size)))

    def model(self, rng: np.random.Generator) -> bx.LoadModel:
        """The values in random order, as one year of record."""
        values = np.append(rng.uniform(0.5, 1, self.body), self.tail.rvs(self.size, rng))
        return bx.LoadModel(rng.permutation(values), per_year=values.size)


STUDIES = {
    "study-1": Study(
        "200 uniform, 1,000 GPD, xi 0.1", stats.genpareto(0.1, 1, 0.5), 1000, 200, 2.447
    ),
    "study-2": Study("80 uniform, 400 GPD, xi 0.1", stats.genpareto(0.1, 1, 0.5), 400, 80, 3.119),
    "study-3": Study(
        "400 uniform, 2,000 GPD, xi -0.05", stats.genpareto(-0.05, 1, 0.5), 2000, 400, 0.483
    ),
    "study-normal": Study("2,000 normal", stats.norm(), 2000, published=0.703),
    "study-heavy": Study("2,000 GPD, xi 0.3", stats.genpareto(0.3), 2000),
    "study-bounded": Study("2,000 GPD, xi -0.3", stats.genpareto(-0.3), 2000),
}
