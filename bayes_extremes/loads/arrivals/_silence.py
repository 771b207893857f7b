"""Stretches without events that are too long for the arrivals seen in the rest of the record."""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from bayes_extremes.loads.arrivals._bins import bin_width, clock_tick, count_in_bins
from bayes_extremes.loads.arrivals._cox_mode import cox_mode
from bayes_extremes.ops.internal import Array, cox_log_likelihood, evaluate

# A silence is reported if fewer than this many as long are expected in the whole record.
RARITY = 1e-3
_CELL_HOURS = 0.1
_VOID_BINS = 64
_FEWEST_EVENTS = 10
# Evenly spread normal scores of three parameters, by Roberts's sequence, whose steps are powers of
# the root of x^4 = x + 1. Sobol's would serve too, but scipy.stats is slow to import.
_SCORES = special.ndtri((0.5 + np.outer(1.2207440846 ** -np.arange(1, 4), np.arange(1, 257))) % 1)


def _busy_time(hours: Array, spans: Array, period: float | None) -> Callable[[Array], Array]:
    """A clock that runs as fast as events usually come at that time of the day or week."""
    if period is None:
        return lambda t: t
    edges = np.linspace(0, period, round(period / _CELL_HOURS) + 1)
    turns, rest = np.divmod(spans, period)
    begun, ended = (np.searchsorted(np.sort(end), edges[1:] - _CELL_HOURS / 2) for end in rest.T)
    visits = np.diff(turns).sum() + begun - ended
    rate = np.histogram(hours % period, edges)[0] / np.maximum(visits, 1)
    passed = np.append(0, np.cumsum(rate + 1e-6 * rate.mean()))
    return lambda t: period * (t // period + np.interp(t % period, edges, passed / passed[-1]))


def _is_rare(length: float, points: Array, exposure: float) -> bool:
    """Gaps longer than t begin at the rate -dP/dt, where P is the chance of no event in t."""
    mu, sigma, tau = points[0], np.exp(points[1]), np.exp(points[2])
    widths = length / _VOID_BINS * np.array([1.0, 1.02])
    tables = (np.tile([[0.0], [width], [1.0]], _VOID_BINS) for width in widths)
    log_void, longer = (
        evaluate(cox_log_likelihood, table, mu, sigma, width / tau)
        for table, width in zip(tables, widths, strict=True)
    )
    usable = np.isfinite(log_void) & np.isfinite(longer)
    hazard = np.abs(log_void[usable] - longer[usable]) / (0.02 * length)
    log_rate = special.logsumexp(log_void[usable], b=hazard / mu.size) if usable.any() else -np.inf
    return bool(log_rate + math.log(exposure) < math.log(RARITY))


def find_silences(hours: Array, spans: Array, period: float | None, start: Array) -> Array:
    """Rows (from, to), longest first. ``start`` is a guess at mu, log sigma and log tau.

    Every gap that a Poisson process could not explain is set aside, and the Cox model is fitted
    to the rest. Gaps that it explains are put back, and so on until none is.
    """
    if hours.size < _FEWEST_EVENTS:
        return np.empty((0, 2))
    tick, busy = clock_tick(hours), _busy_time(hours, spans, period)
    boundaries = np.sort(np.concatenate([hours, spans.ravel()]))
    gaps = np.column_stack([boundaries[:-1], boundaries[1:]])
    gaps = gaps[np.searchsorted(spans.ravel(), gaps.mean(axis=1)) % 2 == 1]
    empty = np.column_stack([np.minimum(gaps[:, 0] + tick, gaps[:, 1]), gaps[:, 1]])
    # A night is no less ordinary for coming an hour early, as it does under daylight saving.
    lengths = np.min([np.diff(busy(empty + shift))[:, 0] for shift in (-1, 0, 1)], axis=0)
    events, observed = busy(hours), busy(spans)
    exposure = float(np.diff(observed).sum())
    order = np.argsort(lengths)
    # The mean gap comes from the shorter nine tenths, which outages cannot stretch.
    typical = max(np.quantile(lengths, 0.9) / math.log(10), tick)
    suspects = order[lengths[order] > typical * math.log(hours.size / RARITY)]
    while suspects.size:
        cuts = busy(empty[suspects]).ravel()
        rest = np.sort(np.concatenate([observed.ravel(), cuts])).reshape(-1, 2)
        if np.diff(rest).sum() <= 1e-9 * exposure:
            return np.empty((0, 2))
        width = max(bin_width(events, rest), tick)
        start, covariance = cox_mode(count_in_bins(events, rest, width), start)
        points = start[:, None] + np.linalg.cholesky(covariance) @ _SCORES
        rare = partial(_is_rare, points=points, exposure=exposure)
        if not (explained := bisect_left(lengths[suspects].tolist(), True, key=rare)):
            break
        suspects = suspects[explained:]
    return gaps[suspects[np.argsort(-np.diff(gaps[suspects])[:, 0], kind="stable")]]
