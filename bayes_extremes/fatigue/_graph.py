"""The S-N model's PyMC graph."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayes_extremes.fatigue import _ridges
from bayes_extremes.fatigue._bending import Bending
from bayes_extremes.fatigue._data import EXTENT_NAMES, SNData
from bayes_extremes.fatigue._scatter import EXTREME_MEDIAN, EXTREME_SD
from bayes_extremes.fatigue._terms import life_terms, random_limit_intercept, random_limit_log_terms
from bayes_extremes.inference.internal import Parameter
from bayes_extremes.inference.internal_graphs import Chain
from bayes_extremes.ops.internal import (
    NO_TABLE,
    fatigue_log_likelihood,
    random_limit_log_likelihood,
)
from bayes_extremes.ops.internal_graphs import KernelOp, Link, Tensor

_log_likelihood = KernelOp(fatigue_log_likelihood).elementwise
_random_limit = partial(KernelOp(random_limit_log_likelihood).elementwise, NO_TABLE)


class _Lives(NamedTuple):
    """The distribution of the tests' lives. Both functions take the ``inputs`` in their order."""

    inputs: list[Tensor]
    draw: Callable[..., Tensor]
    logp: Callable[..., Tensor]


def _lives_with_knee_or_limit(values: Mapping[str, Tensor], graph: pm.Model) -> _Lives:
    def logp(cycles: Tensor, mean: Tensor, sd: Tensor, above: Tensor, stop: Tensor) -> Tensor:
        return _log_likelihood(NO_TABLE, pt.log(cycles), mean, sd, above, cycles >= stop)

    def draw(mean: Tensor, sd: Tensor, above: Tensor, stop: Tensor, size: Tensor) -> Tensor:
        can_break = pm.Normal.dist(size=size) < above
        lives = pt.switch(can_break, pm.LogNormal.dist(mean, sd, size=size), np.inf)
        return pt.minimum(lives, stop)

    terms = life_terms(pt, values, graph["stress"], graph["reference_stress"])
    return _Lives([*terms, graph["stopped_at"]], draw, logp)


def _lives_with_random_limit(values: Mapping[str, Tensor], graph: pm.Model) -> _Lives:
    names = list(values)

    def logp(
        cycles: Tensor, stress: Tensor, stop: Tensor, highest: Tensor, *numbers: Tensor
    ) -> Tensor:
        given, runout = dict(zip(names, numbers, strict=True)), cycles >= stop
        return random_limit_log_terms(
            pt, _random_limit, given, highest, stress, pt.log(cycles), runout
        )

    def draw(stress: Tensor, stop: Tensor, highest: Tensor, *rest: Tensor) -> Tensor:
        given, size = dict(zip(names, rest[:-1], strict=True)), rest[-1]
        limit = pm.LogNormal.dist(pt.log(given["limit"]), given["log_limit_sd"], size=size)
        log_excess = pt.log(pt.maximum(stress - limit, 0.0))
        mean = random_limit_intercept(pt, given, highest) - given["slope"] * log_excess
        return pt.minimum(pt.exp(mean + given["log_life_sd"] * pm.Normal.dist(size=size)), stop)

    inputs = [graph[name] for name in ("stress", "stopped_at", "highest_stress")]
    return _Lives([*inputs, *values.values()], draw, logp)


def _score(weibull: bool, size: Tensor = None) -> Tensor:
    """A log life less its median, in standard deviations. For Weibull lives it is negated."""
    if weibull:
        return pm.Gumbel.dist(EXTREME_MEDIAN / EXTREME_SD, 1 / EXTREME_SD, size=size)
    return pm.Normal.dist(size=size)


def _bending_lives(values: Mapping[str, Tensor], weibull: bool, graph: pm.Model) -> _Lives:
    """Those under one of the forms that are averaged."""
    names, sign = list(values), -1 if weibull else 1

    def bending(numbers: tuple[Tensor, ...]) -> Bending:
        return Bending(pt, dict(zip(names, numbers[4:], strict=True)), *numbers[:4])

    def logp(cycles: Tensor, stress: Tensor, stop: Tensor, *numbers: Tensor) -> Tensor:
        score, log_slope = bending(numbers).scores(stress, pt.log(cycles))
        broke = pm.logp(_score(weibull), sign * score) + log_slope - pt.log(cycles)
        return pt.switch(cycles >= stop, pm.logcdf(_score(weibull), -score), broke)

    def draw(stress: Tensor, stop: Tensor, *rest: Tensor) -> Tensor:
        log_life = bending(rest[:-1]).log_life(stress, sign * _score(weibull, rest[-1]))
        return pt.minimum(pt.exp(log_life), stop)

    inputs = [graph[name] for name in ("stress", "stopped_at", *EXTENT_NAMES)]
    return _Lives([*inputs, *values.values()], draw, logp)


def _ridge_links(limit: Tensor, graph: pm.Model) -> dict[str, Link]:
    """The maps from the coordinates of `_ridges` to a random limit's slope and two sds."""

    def sd(t: Tensor, scale: Tensor, turn: Tensor) -> Tensor:
        return scale * turn * pt.sqrt(pt.softplus(2 * (t - pt.log(turn))))

    def coordinate(value: Tensor, scale: Tensor, turn: Tensor) -> Tensor:
        return _ridges.variance_coordinate(pt, value / scale, turn)

    def log_slope(t: Tensor, scale: Tensor, turn: Tensor) -> Tensor:
        stretch = (scale * turn) ** 2 / sd(t, scale, turn)
        return pt.log(stretch) - pt.softplus(2 * (pt.log(turn) - t))

    scales = _ridges.scales(pt, limit, graph["limit_at_mode"], graph["reference_stress"])
    slope = Link(
        lambda t, scale: scale * pt.exp(t),
        lambda value, scale: pt.log(value / scale),
        lambda t, scale: t + pt.log(scale),
        (scales["slope"],),
    )
    return {"slope": slope} | {
        name: Link(sd, coordinate, log_slope, (scales[name], graph[f"{name}_at_mode"]))
        for name in _ridges.SDS
    }


def add_variables(parameters: Mapping[str, Parameter], data: SNData, graph: pm.Model) -> None:
    """Lives, each censored where its test was, or would have been, stopped.

    Only the form is taken from ``data``: the numbers are the graph's inputs.
    """
    chain = Chain(graph["steps"])
    values: dict[str, Tensor] = {}
    links: dict[str, Link] = {}
    for name, parameter in parameters.items():
        if parameter.prior:
            values[name] = chain.add(parameter, links.get(name))
        if name == "limit" and data.curve == "random-limit":
            links = _ridge_links(values["limit"], graph)
    if data.curve == "two-slope":
        pm.Deterministic("second_slope", values["slope"] + values["slope_increase"])
    if data.bending:
        lives = _bending_lives(values, data.weibull, graph)
    elif data.curve == "random-limit":
        pm.Deterministic("intercept", random_limit_intercept(pt, values, graph["highest_stress"]))
        lives = _lives_with_random_limit(values, graph)
    else:
        lives = _lives_with_knee_or_limit(values, graph)
    observed = graph["observed_cycles"]
    pm.CustomDist(
        "cycles", *lives.inputs, dist=lives.draw, logp=lives.logp, observed=observed, dims="row"
    )
