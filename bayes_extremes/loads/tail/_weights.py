"""The weight of each tail in the average, from how well it explains the same observations.

Those are all the peaks above the lowest threshold. A form with a higher threshold does not describe
the peaks below it, so it is credited with the best that can be done for them: each band between
two thresholds gets a rate and a shape of its own, and is charged for that freedom.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import special

from bayes_extremes.loads._types import Draws
from bayes_extremes.loads.tail._inputs import effective_exposure, part_basis
from bayes_extremes.loads.tail._tail import Tail
from bayes_extremes.ops.internal import Array, evaluate, extreme_variate

_BAND_CHARGE = 6.0
_TEMPER = 0.5  # no form is exactly true, so thresholds are not held to the full evidence
# A bias that shows only beyond the record leaves no evidence. The highest thresholds, which have
# the least of it, therefore keep these weights whatever the evidence says.
_RESERVED = np.array([0.03, 0.08, 0.19])


def _log_band(tail: Tail, higher: Tail, draws: Draws) -> float:
    """The log-likelihood of the peaks below the higher threshold, and of the rest exceeding it."""
    sample = tail.sample
    if tail.record.counts is not None:
        below = sample.weight[sample.values < higher.origin - tail.origin]
        counts = np.append(below, higher.exceedances)
        return float(counts @ np.log(counts / counts.sum()))
    means = {name: values.mean(axis=0) for name, values in draws.items()}
    scale = means["scale"] * np.exp(means.get("scale_trend", 0.0) * sample.covariate)
    if tail.sequence.parts:
        effects = part_basis(tail) @ means["part_effects"]
        scale = scale * np.exp(effects[tail.sequence.part[tail.rows]])
    inside = ~np.isin(tail.rows, higher.rows)
    reached = np.where(inside, sample.values, higher.origin - tail.origin)
    xi = max(float(means["xi"]), -0.9 / float(np.max(reached / scale)))
    t = evaluate(extreme_variate, sample.table, reached, 0.0, scale, xi)
    log_hazards, count = -(np.log(scale) + xi * t)[inside].sum(), int(inside.sum())
    return float(log_hazards + special.xlogy(count, count / float(t.sum())) - count)


def _log_sizes(tail: Tail, log_evidence: float) -> float:
    """The evidence of the peaks' sizes alone, as a density, without that of their number."""
    count, years = effective_exposure(tail)
    sample = tail.fitted
    if tail.record.counts is None and sample.width.any():
        log_evidence -= float(sample.weight @ np.log(sample.width))
    return float(log_evidence - special.gammaln(count) + count * np.log(years))


def tail_weights(tails: Sequence[Tail], log_evidence: Array, draws: Sequence[Draws]) -> Array:
    """Weigh the forms of `ladder`, given the log marginal likelihood and the draws of each."""
    log_evidence = log_evidence + np.log([tail.odds for tail in tails])
    if tails[0].threshold is None:
        return special.softmax(log_evidence)
    _, first, rung = np.unique([t.origin for t in tails], return_index=True, return_inverse=True)
    steps = pairwise(first)
    bands = [_log_band(tails[i], tails[j], draws[i]) - _BAND_CHARGE for i, j in steps]
    scores = np.array(list(map(_log_sizes, tails, log_evidence)))
    by_rung = np.array([special.logsumexp(scores[rung == i]) for i in range(first.size)])
    reserved = np.append(np.zeros(first.size), _RESERVED)[-first.size :]
    tempered = _TEMPER * (by_rung + np.cumsum([0.0, *bands]))
    weights = reserved + (1 - reserved.sum()) * special.softmax(tempered)
    return weights[rung] * np.exp(scores - by_rung[rung])
