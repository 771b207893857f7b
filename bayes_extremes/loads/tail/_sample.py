"""The values that a GPD or GEV is fitted to, their likelihood, and its adjustment for clusters."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Prior, curvature, normal_approximation
from bayes_extremes.loads._types import Indices
from bayes_extremes.ops.internal import (
    DENSITY,
    EXTREME,
    FAILURE,
    PARETO,
    Array,
    evaluate,
    extreme_log_probability,
)

XI_PRIOR = Prior("Normal", mu=0, sigma=0.3)  # of a single GPD, whose form the user has named
_ROWS = 5000


@dataclass(frozen=True, eq=False)
class Sample:
    """Excesses over a threshold (`PARETO`) or block maxima (`EXTREME`).

    A value stands for an interval of ``width`` about it, and for ``weight`` observations.
    ``covariate`` is centred. ``trends`` are those of ``location_trend`` and ``scale_trend`` that
    the likelihood has. A positive ``fade`` makes the tail one of Weibull type.

    A *point* is a vector over `names` in units that make it of order 1, with the scale as its
    logarithm. In an *unconstrained* vector the scale is transformed by `covering_link` instead, so
    that every such vector keeps the data inside the support.
    """

    family: int
    values: Array
    width: Array
    weight: Array
    covariate: Array
    trends: tuple[str, ...] = ()
    fade: float = 0.0
    xi_prior: Prior = XI_PRIOR

    @classmethod
    def of(
        cls,
        family: int,
        values: Array,
        width: float = 0.0,
        *,
        covariate: Array | None = None,
        trends: tuple[str, ...] = (),
    ) -> "Sample":
        """Single observations."""
        ones = np.ones(values.size)
        return cls(
            family, values, width * ones, ones, 0 * ones if covariate is None else covariate, trends
        )

    @property
    def names(self) -> list[str]:
        """The parameters, in the order in which the graph adds them."""
        return ["xi", *self.trends, *["location"] * (self.family == EXTREME), "scale"]

    @property
    def table(self) -> Array:
        """What the kernels take besides their arguments."""
        return np.array([[self.fade]])

    @cached_property
    def level(self) -> float:
        """A first guess at the location."""
        return float(np.quantile(self.values, 0.37)) if self.family == EXTREME else 0.0

    @cached_property
    def spread(self) -> float:
        """A first guess at the scale, which a heavy tail does not upset."""
        if self.family == EXTREME:
            return float(np.mean(np.abs(self.values - np.median(self.values))))
        order = np.argsort(self.values)
        middle = np.searchsorted(np.cumsum(self.weight[order]), self.weight.sum() / 2)
        lower_edge = (self.values - self.width / 2)[order][middle]
        return float(min(self.values[order][middle], 4 * lower_edge or np.inf) / np.log(2))

    @cached_property
    def _units(self) -> tuple[Array, Array]:
        """A point is (parameters - shift) / unit."""
        per = 1 / (self.covariate.std() or 1.0)
        shift = {"location": self.level, "scale": np.log(self.spread)}
        unit = {"location": self.spread, "location_trend": self.spread * per, "scale_trend": per}
        return tuple(np.array([(shift.get(n, 0.0), unit.get(n, 1.0)) for n in self.names]).T)

    def in_user_units(self, point: Array, covariance: Array) -> tuple[Array, Array]:
        """A normal distribution of points, or of unconstrained vectors, in the data's units."""
        shift, unit = self._units
        return shift + unit * point, covariance * np.outer(unit, unit)

    def parameters(self, point: Array) -> dict[str, Array]:
        """The parameters by name, for one point or one per row."""
        shift, unit = self._units
        named = dict(zip(self.names, (shift + unit * point).T, strict=True))
        return named | {"scale": np.exp(named["scale"])}

    def _rows(self, parameters: dict[str, Array]) -> tuple[Array, Array]:
        c = self.covariate
        mu = parameters.get("location", 0.0) + parameters.get("location_trend", 0.0) * c
        return mu, parameters["scale"] * np.exp(parameters.get("scale_trend", 0.0) * c)

    def constrained(self, vector: Array) -> Array:
        """The point that an unconstrained vector stands for."""
        parameters = self.parameters(vector)
        mu, sigma = self._rows(parameters)
        high = np.max((self.values - self.width / 2 - mu) / sigma)
        low = np.min((self.values + self.width / 2 - mu) / sigma) if self.family == EXTREME else 0.0
        shape = parameters["xi"] + self.fade
        a, b = shape * max(high, 0.0), shape * min(low, 0.0)
        return np.append(vector[:-1], vector[-1] + np.log(np.hypot((a - b) / 2, 1) - (a + b) / 2))

    def scores(self, point: Array) -> tuple[Array, Array]:
        """Each row's log-likelihood, and its gradient with one column per row."""
        parameters = self.parameters(point)
        mu, sigma = self._rows(parameters)
        rows = (self.values, mu, sigma, parameters["xi"], self.family, DENSITY, self.width)
        logs, slopes = extreme_log_probability(
            np.array(np.broadcast_arrays(*rows), float), self.table
        )
        by_name = {"xi": slopes[3], "location": slopes[1], "scale": slopes[2] * sigma}
        by_name |= {f"{n}_trend": by_name[n] * self.covariate for n in ("location", "scale")}
        gradient = np.array([by_name[name] for name in self.names]) * self._units[1][:, None]
        return self.weight * logs, self.weight * gradient

    def log_likelihood(self, point: Array) -> tuple[float, Array]:
        """The sum over the rows, with its gradient."""
        logs, gradient = self.scores(point)
        return float(logs.sum()), gradient.sum(axis=1)

    def constraint_slopes(self, vector: Array) -> Array:
        """The Jacobian of `constrained`."""
        steps = 1e-6 * np.eye(vector.size)
        return (
            np.transpose(
                [self.constrained(vector + h) - self.constrained(vector - h) for h in steps]
            )
            / 2e-6
        )

    def _optimum(self, xi_centre: float, xi_sd: float, start: Array) -> tuple[Array, Array]:
        def log_density(vector: Array) -> tuple[float, Array]:
            value, gradient = self.log_likelihood(self.constrained(vector))
            gradient = gradient @ self.constraint_slopes(vector)
            gradient[0] -= (vector[0] - xi_centre) / xi_sd**2
            # With a prior on xi, a slight one on the scale keeps the mode off the support's edge.
            edge = 0.25 * (xi_sd < np.inf)
            gradient[-1] -= edge * vector[-1]
            return value - ((vector[0] - xi_centre) / xi_sd) ** 2 / 2 - edge * vector[
                -1
            ] ** 2 / 2, gradient

        return normal_approximation(log_density, start)

    @cached_property
    def mode(self) -> tuple[Array, Array]:
        """Unconstrained mode and covariance, under the default prior of xi and no adjustment."""
        low, centre, high = self.xi_prior.quantiles([0.00135, 0.5, 0.99865])
        return self._optimum(centre, round((high - low) / 6, 3), np.zeros(len(self.names)))

    @cached_property
    def best(self) -> Array | None:
        """The point of maximum likelihood, unless xi is so low that the maximum is irregular."""
        vector = self._optimum(0.0, np.inf, self.mode[0])[0]
        return self.constrained(vector) if vector[0] > -0.5 else None

    def ranks(self, parameters: dict[str, Array]) -> Array:
        """Each value's CDF under the parameters; rounded values spread over their interval."""
        place = (np.arange(1, self.values.size + 1) * (5**0.5 - 1) / 2) % 1
        rest = (*self._rows(parameters), parameters["xi"], self.family, FAILURE, 0.0)
        low, high = (
            np.exp(
                evaluate(
                    extreme_log_probability, self.table, self.values + side * self.width, *rest
                )
            )
            for side in (-0.5, 0.5)
        )
        return low + place * (high - low)

    def compressed(self) -> "Sample":
        """Very many excesses as counts in classes too narrow to lose information."""
        if self.values.size <= _ROWS or self.trends or self.family == EXTREME:
            return self
        width = self.width[0] or self.spread / 100
        classes, counts = np.unique(np.floor(self.values / width), return_counts=True)
        return replace(
            Sample.of(PARETO, (classes + 0.5) * width, width),
            weight=counts.astype(float),
            fade=self.fade,
            xi_prior=self.xi_prior,
        )


def sandwich(sample: Sample, point: Array, groups: Indices, *, floor: float) -> tuple[Array, Array]:
    """The information that independence claims, and what is left when only groups are independent.

    No direction is taken to be more than 1 / ``floor`` times as informative as under independence.
    """
    naive = curvature(sample.log_likelihood, point)
    totals = np.array([np.bincount(groups, row) for row in sample.scores(point)[1]])
    count = max(np.unique(groups).size, 2)
    inflation, vectors = linalg.eigh(totals @ totals.T * count / (count - 1), naive)
    root = naive @ vectors
    return naive, root / np.maximum(inflation, floor) @ root.T


@dataclass(frozen=True)
class MaximumLikelihood:
    """A classical fit, for comparison with other tools. ``xi > 0`` is a heavy tail."""

    parameters: dict[str, float]
    standard_errors: dict[str, float]
    log_likelihood: float


def _classical(family: int, given: Array, groups: Indices | None = None) -> MaximumLikelihood:
    if given.size < 5 or not np.isfinite(given).all() or not np.ptp(given):
        raise InputError("A fit needs five or more finite values that differ. Check the input.")
    sample = Sample.of(family, given)
    if (point := sample.best) is None:
        raise InputError("xi is below -0.5, where maximum likelihood fails. Use LoadModel.")
    information = curvature(sample.log_likelihood, point)
    if groups is not None:
        information = sandwich(sample, point, groups, floor=1e-12)[1]
    parameters = {name: float(value) for name, value in sample.parameters(point).items()}
    errors = np.sqrt(np.diag(sample.in_user_units(point, np.linalg.inv(information))[1]))
    errors[-1] *= parameters["scale"]
    named = dict(zip(sample.names, errors.tolist(), strict=True))
    return MaximumLikelihood(parameters, named, sample.log_likelihood(point)[0])


def gpd_estimate(
    values: ArrayLike, threshold: float, *, groups: ArrayLike | None = None
) -> MaximumLikelihood:
    """Fit a GPD to all values above a threshold, by maximum likelihood.

    Parameters
    ----------
    values
        The loads, in any unit.
    threshold
        Where the GPD begins, in the same unit.
    groups
        A label for each value, such as its year. The standard errors then allow for dependence
        within groups.

    Returns
    -------
    MaximumLikelihood
        ``parameters`` and ``standard_errors`` by name (``xi`` and ``scale``), and the
        ``log_likelihood``. ``xi > 0`` is a heavy tail.

    Raises
    ------
    InputError
        If there are fewer than five values to fit, or xi is below -0.5, where maximum likelihood
        fails.
    """
    given = np.ravel(np.asarray(values, dtype=float))
    above = given > threshold
    codes = None if groups is None else np.unique(np.ravel(groups)[above], return_inverse=True)[1]
    return _classical(PARETO, given[above] - threshold, codes)


def gev_estimate(maxima: ArrayLike) -> MaximumLikelihood:
    """Fit a GEV to block maxima, by maximum likelihood.

    Parameters
    ----------
    maxima
        The largest load of each block, in any unit.

    Returns
    -------
    MaximumLikelihood
        ``parameters`` and ``standard_errors`` by name (``xi``, ``location`` and ``scale``), and the
        ``log_likelihood``. ``xi > 0`` is a heavy tail.

    Raises
    ------
    InputError
        If there are fewer than five values to fit, or xi is below -0.5, where maximum likelihood
        fails.
    """
    return _classical(EXTREME, np.ravel(np.asarray(maxima, dtype=float)))
