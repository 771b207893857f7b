"""Rank-normalised R-hat and effective sample sizes (Vehtari and others, 2021).

ArviZ gives the same numbers, but importing it would double the time of a command. Arrays are
(variable, chain, draw).
"""

import math

import numpy as np
from scipy import special

from bayes_extremes.ops.internal import Array


def _halves(values: Array) -> Array:
    half = values.shape[2] // 2
    return np.concatenate([values[..., :half], values[..., -half:]], axis=1)


def _normal_scores(values: Array) -> Array:
    scores = []
    for variable in values:
        _, place, ties = np.unique(variable, return_inverse=True, return_counts=True)
        ranks = np.cumsum(ties) - (ties - 1) / 2
        scores.append(special.ndtri((ranks - 3 / 8) / (variable.size + 1 / 4))[place])
    return np.reshape(scores, values.shape)


def _variances(values: Array) -> tuple[Array, Array]:
    """Within a chain, and over all of them."""
    within = values.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (1 - 1 / values.shape[2]) + values.mean(axis=2).var(axis=1, ddof=1)


def _effective_size(values: Array) -> Array:
    """Correlations are summed in pairs while those stay positive, and made to fall (Geyer)."""
    _, chains, draws = values.shape
    within, total = (variance[:, None] for variance in _variances(values))
    waves = np.fft.rfft(values - values.mean(axis=2, keepdims=True), 2 * draws)
    covariance = np.fft.irfft((np.abs(waves) ** 2).mean(axis=1))[:, :draws] / draws
    correlation = 1 - (within - covariance) / total
    correlation[:, 0] = 1.0
    count = max((draws - 1) // 2, 1)
    pairs = correlation[:, : 2 * count].reshape(-1, count, 2).sum(axis=2)
    stop = np.minimum(np.cumprod(pairs > 0, axis=1).sum(axis=1), count - 1)
    kept = np.minimum.accumulate(pairs, axis=1) * (np.arange(count) < stop[:, None])
    rows = np.arange(len(values))
    last = correlation[rows, 2 * stop]
    time = 2 * kept.sum(axis=1) - 1 + last * ((last > 0) | (pairs[rows, stop] >= 0))
    sizes = chains * draws / np.maximum(time, 1 / math.log10(chains * draws))
    return np.where(total[:, 0] == 0, chains * draws, sizes)


def mixing(values: Array) -> tuple[float, float, float]:
    """The largest R-hat, and the least effective sample size in the bulk and in the tails."""
    halves = _halves(values)
    scores = _normal_scores(halves)
    folded = _normal_scores(np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True)))
    ends = np.quantile(values, [0.05, 0.95], axis=(1, 2), keepdims=True)
    with np.errstate(invalid="ignore", divide="ignore"):
        ratios = [total / within for within, total in map(_variances, (scores, folded))]
        tails = [_effective_size((halves <= end).astype(float)) for end in ends]
        bulk = _effective_size(scores)
    return float(np.sqrt(np.max(ratios))), float(bulk.min()), float(np.min(tails))
