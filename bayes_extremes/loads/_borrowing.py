"""Priors for one record's tails, from what other records show of their shape and spread."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning, Prior
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._extremes import Extremes, Stretches
from bayes_extremes.loads.tail import VARIATES, Largest, Tail, shape_and_spread, usable_rates
from bayes_extremes.ops.internal import Array

# A site may not belong with the others. It then strays by these sds, in shape and in log spread.
STRAY_SHARE = 0.05
STRAY_SD = {"shape": 0.35, "spread": 0.8}

_FREEDOM = 30
CONTRADICTION = 3.0  # in standard errors
# The peaks beyond a lower level are more, but may have another shape, and often a lighter one.
_LOWER_LEVEL = 4.0
HEAVIER_SLACK, _LIGHTER_SLACK = 0.1, 0.2
LITTLE_DATA = CodedWarning(
    "little-data",
    "The record has too few extremes to show its own tail, so that rests on the other sites. Only "
    "its level comes from its own few values: treat the answer as rough.",
)


class _Use(NamedTuple):
    """How the tails take up what others lend.

    Only the highest ``thresholds`` are kept, since others tell what the low ones would, and without
    their bias. Each family's shape is the lent one plus a rise, because measured tails are a little
    heavier beyond a short record than within it.
    """

    thresholds: int
    pareto_rise: float
    weibull_rise: float
    weibull_odds: float


_WITH_SPREAD = _Use(1, 0.025, 0.15, 0.15)
# Here nothing holds up a scale that came out low by chance, so the shape must allow for that.
_SHAPE_ONLY = _Use(2, 0.0, 0.05, 3.5)


class Belief(NamedTuple):
    """A normal distribution."""

    mean: float
    sd: float


@dataclass(frozen=True)
class TailPrior:
    """What other records say of a site's tail, from `NetworkFit.prior`. `LoadModel` takes it.

    Attributes
    ----------
    source
        Where it comes from, in words.
    rate
        The peaks per year beyond which it holds; None for a hazard, where it holds at any level.
    shape
        The mean and sd of the tail's shape, which for one GPD or GEV is xi.
    spread
        The mean and sd of the log of the tail's spread, in the load's unit, at a site of typical
        height. None if only the shape is known.
    height
        The mean and sd, over the sites, of the log of the height that the spread follows.
    height_power
        The mean and sd of the power of the height with which the spread grows.
    maxima, minima
        Whether the other records were of block maxima, and whether small values were severe.
    unit
        Their unit, if it is known.
    """

    source: str
    rate: float | None
    shape: Belief
    spread: Belief | None = None
    height: Belief | None = None
    height_power: Belief | None = None
    maxima: bool = False
    minima: bool = False
    unit: str | None = None

    def spread_at(self, height: float) -> Belief | None:
        """Give the log spread at one site.

        Parameters
        ----------
        height
            The site's height, in the load's unit, or NaN if its record does not show it.

        Returns
        -------
        tuple or None
            The mean and sd, unless only the shape is known.
        """
        if self.spread is None or self.height is None or self.height_power is None:
            return self.spread
        (mean, sd), (power, power_sd) = self.spread, self.height_power
        if math.isnan(height):
            return Belief(mean, math.hypot(sd, math.hypot(power, power_sd) * self.height.sd))
        offset = math.log(height) - self.height.mean
        return Belief(mean + power * offset, math.hypot(sd, power_sd * offset))


class HasPrior(Protocol):
    """A fitted network."""

    def prior(self) -> TailPrior: ...


def lent(
    what: str, centre: ArrayLike, variance: ArrayLike, own: Belief, shared: ArrayLike = 0.0,
    shared_sd: float = 0.0,
) -> tuple[Belief, float]:  # fmt: skip
    """The prior that others lend to a site, and the probability that it does not belong with them.

    ``centre`` and ``variance`` describe the sites that belong, under each posterior draw. ``own``
    is the site's estimate. The part ``shared`` of its error is that of the other sites too, with
    the prior sd ``shared_sd``. The result is the posterior divided by the site's own likelihood, so
    that neither its record nor the storms that it shares count twice when it is fitted again.
    """
    miss, noise = np.atleast_1d(own.mean - np.add(centre, shared)), own.sd**2 - shared_sd**2
    between = np.atleast_1d(variance) + np.array([[0.0], [STRAY_SD[what] ** 2]])
    log_odds = np.log([[1 - STRAY_SHARE], [STRAY_SHARE]])
    log_odds = log_odds - (np.log(between + noise) + miss**2 / (between + noise)) / 2
    weights, trust = special.softmax(log_odds, axis=0) / miss.size, between / (between + noise)
    stray = float(weights[1].sum())
    if what == "shape":  # the tail of Weibull type allows for any site's chance of another shape
        weights[1] *= 1 - STRAY_SHARE / max(stray, STRAY_SHARE)
        weights /= weights.sum()
    means = np.add(centre, trust * miss)
    mean = float(np.sum(weights * means))
    posterior = np.sum(weights * (trust * noise + (means - mean) ** 2))
    prior = 1 / max(1 / posterior - 1 / own.sd**2, 0.1 / own.sd**2)
    belief = Belief(mean + prior * (mean - own.mean) / own.sd**2, math.sqrt(prior))
    return belief, stray


def own_shape(data: LoadData, rate: float, near: float, *, lower: bool = False) -> Belief | None:
    """The record's estimate of its shape at a rate or, with ``lower``, at a lower level."""
    sequence = data.tail.sequence
    rate = min(_LOWER_LEVEL * rate, usable_rates(sequence)[1]) if lower else rate
    if not (largest := Largest.of(sequence, rate)).enough:
        return None
    (shape, _), (error, _) = largest.estimates(float(np.clip(near, -0.6, 0.6)))
    return Belief(float(shape), float(error))


def _contradiction(data: LoadData, expected: Belief) -> str | None:
    """Whether the record's tail is plainly "heavier" or "lighter" than expected."""
    rate = usable_rates(data.tail.sequence)[0]
    for lower in (False, True):
        if own := own_shape(data, rate, expected.mean, lower=lower):
            miss = own.mean - expected.mean
            slack = lower * (HEAVIER_SLACK if miss > 0 else _LIGHTER_SLACK)
            if abs(miss) > CONTRADICTION * math.hypot(own.sd, expected.sd, slack):
                return "heavier" if miss > 0 else "lighter"
    return None


def with_ordinary_values(shape: Belief, default: Belief) -> Belief:
    """A hazard's shape, joined with the default prior, which follows the ordinary values."""
    weight = shape.sd**2 / (shape.sd**2 + 2 * default.sd**2)  # the latter is a Student t
    mean = shape.mean + weight * (default.mean - shape.mean)
    return Belief(mean, shape.sd * math.sqrt(1 - weight))


def default_shape(data: LoadData) -> Belief:
    """The centre and scale of the record's own prior on xi."""
    arguments = dict(data.tail.xi_prior.arguments)
    return Belief(arguments["mu"], arguments["sigma"])


def _shape_and_spread(tail: Tail, rate: float, xi: Array, log_scale: Array) -> Array:
    """What one form's parameters imply for the whole year at ``rate``; a column for each pair."""
    if tail.threshold is None:
        own, used = rate, np.ones(1, bool)
    else:
        own, used = tail.count / tail.years_seen[0], tail.part_shares > 0
    parts = tail.sequence.parts
    offset, stretch = np.array([parts.offset, parts.stretch])[:, used] if parts else ([0.0], [1.0])
    count, no_body = VARIATES.size * xi.size, np.empty((used.sum(), 0))
    year = Stretches(
        tail.part_shares[used],
        np.tile(offset + tail.origin * np.asarray(stretch), (count, 1)),
        np.outer(np.exp(np.repeat(log_scale, VARIATES.size)), stretch),
        np.repeat(xi, VARIATES.size),
        float(tail.fade),
        no_body,
        no_body,
    )
    # A form is not followed far below its threshold, nor far beyond its record.
    near = float(np.clip(rate, own / 20, 2.5 * own))
    extremes = Extremes(year, np.full(count, own), np.zeros(count))
    levels = extremes.level_for(np.tile(near * np.exp(-VARIATES), xi.size))
    shape, spread = shape_and_spread(levels.reshape(xi.size, -1))
    return np.array([shape, spread - shape * math.log(rate / near)])


def _with_priors(tail: Tail, rate: float, shape: Belief, spread: Belief | None) -> Tail:
    """The form with the priors on xi and the scale that give it this shape and spread."""
    xi, log_scale, step = float(np.clip(shape.mean, -0.6, 0.9)), math.log(tail.sample.spread), 0.05
    for _ in range(2):
        xis, log_scales = np.array([[xi], [log_scale]]) + step * np.eye(3)[1:]
        implied = _shape_and_spread(tail, rate, xis, log_scales)
        slopes = (implied[:, 1:] - implied[:, :1]) / step
        per_xi, per_scale = np.maximum(np.diag(slopes), 0.3)
        moved = float(np.clip(xi + (shape.mean - implied[0, 0]) / per_xi, -0.6, 0.9)) - xi
        xi += moved
        if spread is not None:
            log_scale += (spread.mean - implied[1, 0] - slopes[1, 0] * moved) / per_scale
    xi_sd = min(shape.sd / per_xi, 0.4)
    tail = replace(tail, xi_prior=Prior("StudentT", nu=_FREEDOM, mu=xi, sigma=float(xi_sd)))
    if spread is None or (tail.ordered and not tail.peaks):
        return tail
    scale_sd = math.hypot(spread.sd, slopes[1, 0] * xi_sd) / per_scale
    return replace(tail, scale_prior=Prior("LogNormal", mu=float(log_scale), sigma=float(scale_sd)))


def borrowing(
    data: LoadData, source: str, rate: float, shape: Belief, spread: Belief | None
) -> LoadData:
    """The data with priors from other records, which hold beyond ``rate`` peaks a year."""
    use = _SHAPE_ONLY if spread is None else _WITH_SPREAD
    kept = sorted({tail.origin for tail in data.forms})[-use.thresholds :]

    def borrowed(tail: Tail) -> Tail:
        rise, odds = (use.weibull_rise, use.weibull_odds) if tail.fade else (use.pareto_rise, 1.0)
        raised = Belief(shape.mean + rise, shape.sd)
        return _with_priors(replace(tail, odds=odds), rate, raised, spread)

    forms = tuple(borrowed(tail) for tail in data.forms if tail.origin in kept)
    shown = forms[0] if forms else _with_priors(data.tail, rate, shape, spread)
    return replace(data, tail=shown, forms=forms, prior_source=source)


def with_warnings(data: LoadData, *warnings: CodedWarning) -> LoadData:
    """The data with more warnings about its priors."""
    return replace(data, prior_warnings=(*data.prior_warnings, *warnings))


def _check_alike(data: LoadData, prior: TailPrior) -> None:
    record = data.record
    if prior.spread is None:
        return
    if record.minima != prior.minima:
        raise InputError(
            "One of the record and the network is of minima, and the other is not. Give --minima "
            "for both or for neither."
        )
    if record.unit and prior.unit and record.unit != prior.unit:
        raise InputError(
            f"The record is in {record.unit} and the network in {prior.unit}. Convert the record."
        )


def with_prior(data: LoadData, prior: TailPrior) -> LoadData:
    """The data of a record that had no part in ``prior``. If it contradicts that, it wins."""
    _check_alike(data, prior)
    if data.tail.shortfall():
        data = with_warnings(data, LITTLE_DATA)
    elif side := _contradiction(data, prior.shape):
        message = (
            f"The record's tail is much {side} than that of {prior.source}, whose shape is "
            f"{prior.shape.mean:.2f} with sd {prior.shape.sd:.2f}. That prior was set aside, so "
            "the answer is the record's own. Check the record, and that the prior is of its kind."
        )
        return with_warnings(data, CodedWarning("prior-conflict", message))
    if prior.rate is None or prior.maxima != (data.record.kind == "maxima"):
        shape = (
            with_ordinary_values(prior.shape, default_shape(data))
            if prior.rate is None
            else prior.shape
        )
        return borrowing(data, prior.source, usable_rates(data.tail.sequence)[0], shape, None)
    largest = Largest.of(data.tail.sequence, prior.rate)
    if (spread := prior.spread_at(largest.height)) is not None and largest.enough:
        estimates, errors = largest.estimates(float(np.clip(prior.shape.mean, -0.6, 0.6)))
        spread, stray = lent("spread", spread.mean, spread.sd**2, Belief(estimates[1], errors[1]))
        if stray > 0.5:
            message = (
                f"The record's extremes scatter very differently from those of {prior.source}, so "
                "only the tail's shape was taken from there. Check the record's unit."
            )
            data, spread = with_warnings(data, CodedWarning("prior-conflict", message)), None
    return borrowing(data, prior.source, prior.rate, prior.shape, spread)
