"""The weight of each law in the average, from how well it predicts specimens left out.

Marginal likelihoods would depend on the laws' vague priors, which cannot be matched to each other.
Leave-one-out scores do not. Their own sampling error is averaged over, as in the pseudo-BMA+ of
Yao, Vehtari, Simpson and Gelman (2018), so a law keeps weight until the data rule it out.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from bayes_extremes.inference.internal import FittedForm
from bayes_extremes.ops.internal import DENSITY, NORMAL, SURVIVAL, Array
from bayes_extremes.strength._data import StrengthData
from bayes_extremes.strength._distribution import Strengths, normal_nodes
from bayes_extremes.strength._posterior import StrengthPosterior
from bayes_extremes.strength._specimens import FEW_SPECIMENS, Specimens

_MOST_TERMS = 400_000  # with many rows each sways the fit little, and few draws are needed
_LEAST_DRAWS = 40
_REPLICATES = 4000


def _group_likelihoods(specimens: Specimens, strengths: Strengths) -> Array:
    """A normal mean and a gamma variance for each group: near enough to the graph's for weights."""
    scores, weights = normal_nodes(12)
    values = strengths.in_batch(scores[:, None, None])
    mean, n = np.tensordot(weights, values, 1), specimens.weights
    m2, m4 = (np.tensordot(weights, (values - mean) ** power, 1) for power in (2, 4))
    of_mean = -0.5 * (n * (specimens.strength - mean) ** 2 / m2 + np.log(m2 / n))
    shape = n * m2**2 / (m4 - m2**2 * (n - 3) / np.maximum(n - 1, 1))
    scaled = shape * np.square(specimens.sd if specimens.sd is not None else np.nan) / m2
    return of_mean + np.nan_to_num(shape * np.log(scaled) - scaled - special.gammaln(shape))


def _log_likelihoods(posterior: StrengthPosterior) -> Array:
    """One row for each draw, and one column for each row of the data."""
    specimens = posterior.data.specimens
    strengths = posterior.of_specimens(slice(None), np.arange(posterior.size)[:, None])
    if specimens.count is not None:
        return _group_likelihoods(specimens, strengths)
    which = np.where(specimens.censored, SURVIVAL, DENSITY)
    return strengths.log_probability(specimens.strength, 0.0, which)


def _left_out_scores(posterior: StrengthPosterior) -> Array:
    """Each row's log predictive density given the others, by truncated importance sampling.

    The normal field is scored with the positive tail that it predicts with, so it loses weight if
    the weakest specimens contradict that tail.
    """
    count = max(_MOST_TERMS // posterior.data.specimens.strength.size, _LEAST_DRAWS)
    posterior = posterior.take(posterior.some_draws(count))
    logs = _log_likelihoods(posterior)
    ratios = np.minimum(-logs, special.logsumexp(-logs, axis=0) - np.log(posterior.size) / 2)
    if posterior.data.form == NORMAL:
        logs = _log_likelihoods(replace(posterior, positive=True))
    return special.logsumexp(ratios + logs, axis=0) - special.logsumexp(ratios, axis=0)


def law_weights(forms: Sequence[FittedForm[StrengthData]]) -> Array:
    """Weights that add up to 1. They are equal where too few specimens broke to give scores."""
    specimens = forms[0].data.specimens
    if specimens.broken < FEW_SPECIMENS or specimens.strength.size < 3:
        return np.full(len(forms), 1 / len(forms))
    scores = np.array([_left_out_scores(StrengthPosterior(x.data, x.draws)) for x in forms])
    totals = np.random.default_rng(0).multivariate_normal(
        scores.sum(axis=1), scores.shape[1] * np.cov(scores), _REPLICATES
    )
    return special.softmax(totals, axis=1).mean(axis=0)
