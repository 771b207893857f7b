"""The hazard of a Gaussian field over a body of any shape, under an uneven stress.

Equation 11 is a sum over a box's corners, edges, faces and volume, which is term j = 0 to 3:

    H = sum_j (gamma / sqrt(2 pi))^j size_j (-1)^(j+1) D^j log Phi(u)

Any body has such sizes, its intrinsic volumes. Where the level u varies, equation 12 multiplies
the integrand by E|N + z| / E|N|, with z the level's slope over gamma and N standard normal. Here
each term takes the slope along its own edge, face or volume, which is equation 12 itself on a
rectangle whose stress varies along one side.

The body comes as a table with a row for each knot of relative stress, from the peak down.
"""

import math

import numpy as np

from bayes_extremes.ops._compile import Array, kernel
from bayes_extremes.ops._normal import ROOT_TWO, ROOT_TWO_PI, log_cdf_derivatives

# After the relative stress and its drop in level per unit steepness, each term has three columns:
# its size at this knot, the share of that on a slope, and that slope of the drop.
_STRESS, _DROP, _TERMS = 0, 1, 2
_NEGLIGIBLE = 70.0  # a rise in the square of the level that leaves no hazard
_PEAK_LEVEL, _PEAK_VALUE = 1.0023693422683706, 0.2957188191931231  # of the third derivative


@kernel
def _fill_terms(
    terms: Array, level: float, steepness: float, gamma: float, table: Array
) -> tuple[float, float]:
    """Write the hazard of each knot and term. Return the log of their unit, and the peak's own.

    As in `box_hazard`, the volume term of a large body may not fall as the load rises.
    """
    scale, at_peak = log_cdf_derivatives(level)[:2]
    limit = max(level, 0.0) ** 2 + _NEGLIGIBLE
    unit = gamma / ROOT_TWO_PI
    large = level < _PEAK_LEVEL and (
        unit * table[:, _TERMS + 9].sum() > 1.4 * table[:, _TERMS + 6].sum()
    )
    terms[:] = 0.0
    for row in range(len(table)):
        u = level + steepness * table[row, _DROP]
        if u > 0.0 and u * u > limit:
            break
        c, g0, g1, g2, g3, _, _ = log_cdf_derivatives(u)
        densities = (-g0, g1, -g2, _PEAK_VALUE if large and u < _PEAK_LEVEL else g3)
        factor = 1.0 if c == scale else math.exp(c - scale)
        for j in range(4):
            column = _TERMS + 3 * j
            size, sloping = table[row, column], table[row, column + 1]
            if size != 0.0 and sloping > 0.0:
                z = steepness * table[row, column + 2] / gamma
                gain = math.exp(-0.5 * z * z) + 0.5 * ROOT_TWO_PI * z * math.erf(z / ROOT_TWO)
                size *= 1.0 + sloping * (gain - 1.0)
            terms[row, j] = factor * size * densities[j]
            factor *= unit
    return scale, -at_peak


@kernel
def _log_hazard(
    terms: Array, level: float, mu: float, sigma: float, gamma: float, normal: bool, table: Array
) -> float:
    """A body is at least as likely to fail as its most stressed point."""
    steepness = max(mu / sigma - level, 0.0) if normal else 1.0 / sigma
    scale, at_peak = _fill_terms(terms, level, steepness, gamma, table)
    return scale + math.log(max(terms.sum(), at_peak))


@kernel
def part_log_hazard(arguments: Array, table: Array) -> tuple[Array, Array]:
    """log H for the rows (peak stress, mu, sigma, gamma, normal). No gradient is given."""
    values, terms = np.empty(arguments.shape[1]), np.empty((len(table), 4))
    for j in range(values.size):
        x, mu, sigma, gamma, normal = arguments[:, j]
        y = x if normal else (-math.inf if x <= 0.0 else math.log(x))
        level = (mu - y) / sigma
        if abs(level) < 1e30:
            values[j] = _log_hazard(terms, level, mu, sigma, gamma, normal > 0.0, table)
        else:
            values[j] = -level * math.inf
    return values, terms


@kernel
def part_at_hazard(arguments: Array, table: Array) -> tuple[Array, Array]:
    """The peak stress at which H is the first row. The other rows are as in `part_log_hazard`."""
    values, terms = np.empty(arguments.shape[1]), np.empty((len(table), 4))
    level = 3.0  # each search starts from the last one's answer
    for j in range(values.size):
        target, mu, sigma, gamma, normal = arguments[:, j]
        if not 0.0 < target < math.inf:
            values[j] = math.inf if target > 0.0 else (-math.inf if normal else 0.0)
            continue
        low, high, before, last, slope = -math.inf, math.inf, 0.0, 0.0, -max(level, 1.0)
        for turn in range(200):  # the secant method on log H, kept inside a bracket
            excess = _log_hazard(terms, level, mu, sigma, gamma, normal > 0.0, table)
            excess -= math.log(target)
            if turn:
                slope = min((excess - last) / (level - before), -1e-3)
            before, last, step = level, excess, -excess / slope
            if not abs(step) > 1e-7:
                level += step
                break
            low, high = (level, high) if excess > 0.0 else (low, level)
            reach = max(2.0, abs(level))
            level += min(max(step, -reach), reach)
            if not low < level < high:
                level = 0.5 * (low + high)
        values[j] = mu - sigma * level if normal else math.exp(mu - sigma * level)
        level = level if math.isfinite(level) else 3.0
    return values, terms


@kernel
def part_hazard_shares(arguments: Array, table: Array) -> Array:
    """The share of the hazard at each knot and in each term, summed with the last row's weights.

    The rows before it are as in `part_log_hazard`.
    """
    shares, terms = np.zeros((len(table), 4)), np.empty((len(table), 4))
    for j in range(arguments.shape[1]):
        x, mu, sigma, gamma, normal, weight = arguments[:, j]
        level = (mu - (x if normal else math.log(x))) / sigma
        _fill_terms(terms, level, x / sigma if normal else 1.0 / sigma, gamma, table)
        total = terms.sum()
        if total > 0.0:
            for row in range(len(table)):
                for term in range(4):
                    shares[row, term] += weight * (terms[row, term] / total)
    return shares
