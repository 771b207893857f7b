"""Posterior summaries."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.inference._digits import by_decimals
from bayes_extremes.ops.internal import Array

if TYPE_CHECKING:
    from scipy.stats.distributions import rv_frozen

PREDICTIVE_PROBABILITIES = (0.01, 0.05, 0.5, 0.95, 0.99)


@dataclass(frozen=True)
class Estimate:
    """What the posterior says of one uncertain quantity, in that quantity's unit.

    Attributes
    ----------
    mean, sd, median
        The posterior's mean, standard deviation and median.
    lower, upper
        The ends of the equal-tailed 95 % interval.

    Examples
    --------
    >>> import bayes_extremes as bx
    >>> print(bx.Estimate.from_draws(range(1001)))
    500 (95 % interval 25 to 975)
    """

    mean: float
    sd: float
    median: float
    lower: float
    upper: float

    @classmethod
    def from_draws(cls, draws: ArrayLike) -> "Estimate":
        """Summarise posterior draws.

        Parameters
        ----------
        draws
            Draws of one quantity, in an array of any shape.

        Returns
        -------
        Estimate
            Their summary.
        """
        values = np.ravel(np.asarray(draws, dtype=float))
        finite = np.isfinite(values).all()
        lower, median, upper = np.quantile(
            values, [0.025, 0.5, 0.975], method="linear" if finite else "nearest"
        ).tolist()
        with np.errstate(invalid="ignore", over="ignore"):
            return cls(float(values.mean()), float(values.std()), median, lower, upper)

    def as_dict(self) -> dict[str, float]:
        """Give the estimate for programs.

        Returns
        -------
        dict of str to float
            The five numbers under their names in ``summary.json``.
        """
        return asdict(self)

    @property
    def interval(self) -> str:
        """The interval in words."""
        return by_decimals([self]).interval(self)

    def __str__(self) -> str:
        return by_decimals([self]).in_words(self)


def predictive_summary(mean: float | None, quantile: Callable[[float], object]) -> dict[str, Any]:
    """A predictive distribution in the form of ``summary.json``."""
    return {"mean": mean, "quantiles": {str(p): quantile(p) for p in PREDICTIVE_PROBABILITIES}}


def predictive_for_scipy(
    score: Callable[[float], float], quantile: Callable[[float], float]
) -> "rv_frozen":
    """A predictive distribution in SciPy's form, from its normal score at each value."""
    from bayes_extremes.inference._tabulated import tabulated  # scipy.stats is slow to import

    low, centre, high = map(quantile, (0.16, 0.5, 0.84))
    if not high > low:
        raise InputError(
            f"The prediction is nearly always {centre:g}, so it is not a continuous distribution. "
            "Ask for a longer life."
        )
    return tabulated(score, centre, (high - low) / 2)


def checked_probability(probability: float) -> float:
    """Refuse what is not strictly between 0 and 1, such as a percentage."""
    if not 0 < probability < 1:
        raise InputError(
            f"A probability must lie between 0 and 1, not {probability}. Write 5 % as 0.05."
        )
    return float(probability)


@overload
def for_each(function: Callable[[float], float], values: float) -> float: ...
@overload
def for_each(function: Callable[[float], float], values: Sequence[float] | Array) -> Array: ...
@overload
def for_each(function: Callable[[float], float], values: ArrayLike) -> float | Array: ...
def for_each(function: Callable[[float], float], values: ArrayLike) -> float | Array:
    """Apply a scalar function: a float for a number, an array for an array."""
    given = np.asarray(values, dtype=float)
    results = np.array([function(value) for value in given.ravel().tolist()]).reshape(given.shape)
    return results if given.ndim else float(results)


def spread_evenly(total: int, count: int) -> NDArray[np.intp]:
    """Indices of at most ``count`` draws, spread over all chains."""
    return np.linspace(0, total - 1, min(count, total)).astype(int)


def read_only(values: ArrayLike, dtype: DTypeLike = float) -> Array:
    """A copy that cannot be written to."""
    array = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array
