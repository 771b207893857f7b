"""The posterior of a form so small that NumPy evaluates it faster than a graph would compile."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from scipy import special

from bayes_extremes.inference._priors import Prior
from bayes_extremes.ops.internal import Array

_STEP = 1e-4
_FARTHEST_START = 3.0


def _value_at(prior: Prior, scores: Array) -> Array:
    """The values that have these normal scores under the prior."""
    arguments = dict(prior.arguments)
    if prior.distribution == "LogNormal":  # exact, however far out the data put the parameter
        return np.exp(arguments["mu"] + arguments["sigma"] * scores)
    return prior.quantiles(special.ndtr(scores))


class ArrayDensity:
    """An `Evaluator` for importance sampling, of scalar parameters with these priors.

    ``log_likelihood`` takes a vector of values for each parameter. The coordinates are the normal
    scores under the priors, less those of ``start``, a rough estimate of some of the parameters.
    """

    def __init__(
        self,
        priors: Mapping[str, Prior],
        log_likelihood: Callable[[Mapping[str, Array]], Array],
        start: Mapping[str, float],
    ) -> None:
        self._priors, self._log_likelihood = priors, log_likelihood
        self._free = [name for name, prior in priors.items() if not prior.fixed]
        shares = [priors[name].cdf(start[name]) if name in start else 0.5 for name in self._free]
        self._origin = np.clip(special.ndtri(np.array(shares)), -_FARTHEST_START, _FARTHEST_START)
        self.dimensions = len(self._free)

    def _log_density(self, points: Array) -> tuple[Array, dict[str, Array]]:
        scores = points + self._origin
        columns = dict(zip(self._free, scores.T, strict=True))
        with np.errstate(all="ignore"):
            values = {
                name: np.full(len(points), prior.support[0])
                if prior.fixed
                else _value_at(prior, columns[name])
                for name, prior in self._priors.items()
            }
            logs = self._log_likelihood(values) - (scores**2 + math.log(math.tau)).sum(axis=1) / 2
        return np.where(np.isfinite(logs), logs, -np.inf), values

    def at(self, points: Array) -> tuple[Array, Array, dict[str, Array]]:
        """The log-density, its gradient at the first point, and the parameters.

        Only the search for the mode needs a gradient, and it asks for one point at a time.
        """
        count, steps = len(points), _STEP * np.eye(self.dimensions)
        logs, values = self._log_density(np.vstack([points, points[0] + steps, points[0] - steps]))
        ahead, behind = np.split(logs[count:], 2)
        with np.errstate(invalid="ignore"):
            gradient = (ahead - behind)[None] / (2 * _STEP)
        return logs[:count], gradient, {name: each[:count] for name, each in values.items()}
