"""The hazard of a Gaussian field over a body of any shape, under an uneven stress.

Equation 11 is a sum over a box's corners, edges, faces and volume, which is term j = 0 to 3:

    H = sum_j (gamma / sqrt(2 pi))^j size_j (-1)^(j+1) D^j log Phi(u)

Any body has such sizes, its intrinsic volumes. Where the level u varies, equation 12 multiplies
the integrand by the gain E|N + z| / E|N|, with z the level's slope over gamma and N standard
normal. Here each term takes the slope along its own edge, face or volume, which is equation 12
itself on a rectangle whose stress varies along one side.

That is the expected Euler characteristic of the failed region if the contours of stress are
straight and meet the boundary squarely. Where they turn, as round a notch or a spot, terms 1 and 2
gain a size that depends on the level's steepness. `strength.parts._contours` tabulates it.

The body comes as a table with a row for each knot of relative stress, from the peak down. The
kernels' rows are (peak stress, mu, sigma, gamma, normal, join), with ``join`` as in `_positive`.
"""

import math

import numpy as np

from bayes_extremes.ops._compile import Array, kernel
from bayes_extremes.ops._normal import ROOT_TWO, ROOT_TWO_PI, log_cdf_derivatives
from bayes_extremes.ops._positive import IN_KERNELS

normal_equivalent, positive_strength, tangent_stress = IN_KERNELS

# After the relative stress, each term has three columns: its size at this knot, the share of that
# on a slope, and that slope of the relative stress. Then comes the least steepness at which turning
# contours count, and what they add to term 1 and to term 2 at each of a ladder of steepnesses.
_TERMS, _COLUMNS, _TURNS = 1, 3, 13
LADDER_STEP = 0.2  # in log steepness
_NEGLIGIBLE = 70.0  # a rise in the square of the level that leaves no hazard
_PEAK_LEVEL, _PEAK_VALUE = 1.0023693422683706, 0.2957188191931231  # of the third derivative


@kernel
def _gain(z: float) -> float:
    return math.exp(-0.5 * z * z) + 0.5 * ROOT_TWO_PI * z * math.erf(z / ROOT_TWO)


@kernel
def _size_with_gain(table: Array, row: int, column: int, steepness: float) -> float:
    """A term's size at one knot. ``steepness`` turns a slope of the table into z."""
    size, sloping = table[row, column], table[row, column + 1]
    if size != 0.0 and sloping > 0.0:
        size *= 1.0 + sloping * (_gain(steepness * table[row, column + 2]) - 1.0)
    return size


@kernel
def _size_of_turns(table: Array, row: int, term: int, steepness: float) -> float:
    """What turning contours add to the size of term 1 or 2 at one knot."""
    rungs = (table.shape[1] - _TURNS - 1) // 2
    if rungs <= 0 or not steepness > table[row, _TURNS]:
        return 0.0
    place = min(math.log(steepness / table[row, _TURNS]) / LADDER_STEP, rungs - 1.0)
    below = min(int(place), rungs - 2)
    column, share = _TURNS + 1 + (term - 1) * rungs + below, place - below
    return steepness * ((1.0 - share) * table[row, column] + share * table[row, column + 1])


@kernel
def _fill_terms(
    terms: Array, level: float, arguments: Array, j: int, table: Array
) -> tuple[float, float]:
    """Write the hazard of each knot and term. Return the log of their unit, and the peak's own.

    As in `box_hazard`, the volume term of a large body may not fall as the load rises.
    """
    mu, sigma, gamma = arguments[1, j], arguments[2, j], arguments[3, j]
    normal, join = arguments[4, j] > 0.0, arguments[5, j]
    equivalent = mu - sigma * level
    peak = positive_strength(equivalent, join) if join > 0.0 else max(equivalent, 0.0)
    scale, at_peak = log_cdf_derivatives(level)[:2]
    limit = max(level, 0.0) ** 2 + _NEGLIGIBLE
    unit = gamma / ROOT_TWO_PI
    large = level < _PEAK_LEVEL and (
        unit * table[:, _TERMS + 3 * _COLUMNS].sum() > 1.4 * table[:, _TERMS + 2 * _COLUMNS].sum()
    )
    terms[:] = 0.0
    for row in range(len(table)):
        relative = table[row, 0]
        if not normal:
            drop, rate = -math.log(relative), 1.0 / relative
        elif join > 0.0 and peak > 0.0:
            local = normal_equivalent(relative * peak, join)
            drop, rate = equivalent - local, tangent_stress(local, join) / relative
        else:
            drop, rate = peak * (1.0 - relative), peak
        u = level + drop / sigma
        if u > 0.0 and u * u > limit:
            break
        c, g0, g1, g2, g3, _, _ = log_cdf_derivatives(u)
        densities = (-g0, g1, -g2, _PEAK_VALUE if large and u < _PEAK_LEVEL else g3)
        factor = 1.0 if c == scale else math.exp(c - scale)
        steepness = rate / (sigma * gamma)
        for term in range(4):
            size = _size_with_gain(table, row, _TERMS + _COLUMNS * term, steepness)
            if 1 <= term <= 2:
                size += _size_of_turns(table, row, term, steepness)
            terms[row, term] = factor * size * densities[term]
            factor *= unit
    return scale, -at_peak


@kernel
def _log_hazard(terms: Array, level: float, arguments: Array, j: int, table: Array) -> float:
    """A body is at least as likely to fail as its most stressed point."""
    scale, at_peak = _fill_terms(terms, level, arguments, j, table)
    return scale + math.log(max(terms.sum(), at_peak))


@kernel
def _peak_level(arguments: Array, j: int) -> float:
    x, mu, sigma, join = arguments[0, j], arguments[1, j], arguments[2, j], arguments[5, j]
    if arguments[4, j] > 0.0 and join == 0.0:
        return (mu - x) / sigma
    if x <= 0.0:
        return math.inf
    return (mu - (normal_equivalent(x, join) if join > 0.0 else math.log(x))) / sigma


@kernel
def part_log_hazard(arguments: Array, table: Array) -> tuple[Array, Array]:
    """log H at the peak stress. No gradient is given."""
    values, terms = np.empty(arguments.shape[1]), np.empty((len(table), 4))
    for j in range(values.size):
        level = _peak_level(arguments, j)
        if abs(level) < 1e30:
            values[j] = _log_hazard(terms, level, arguments, j, table)
        else:
            values[j] = -level * math.inf
    return values, terms


@kernel
def part_at_hazard(arguments: Array, table: Array) -> tuple[Array, Array]:
    """The peak stress at which H is the first row."""
    values, terms = np.empty(arguments.shape[1]), np.empty((len(table), 4))
    level = 3.0  # each search starts from the last one's answer
    for j in range(values.size):
        target, mu, sigma, _, normal, join = arguments[:, j]
        if not 0.0 < target < math.inf:
            values[j] = math.inf if target > 0.0 else (-math.inf if normal and not join else 0.0)
            continue
        low, high, before, last, slope = -math.inf, math.inf, 0.0, 0.0, -max(level, 1.0)
        for turn in range(200):  # the secant method on log H, kept inside a bracket
            excess = _log_hazard(terms, level, arguments, j, table) - math.log(target)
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
        y = mu - sigma * level
        values[j] = positive_strength(y, join) if join > 0.0 else y if normal else math.exp(y)
        level = level if math.isfinite(level) else 3.0
    return values, terms


@kernel
def part_hazard_shares(arguments: Array, table: Array) -> Array:
    """The share of the hazard at each knot and in each term, summed with a last row of weights."""
    shares, terms = np.zeros((len(table), 4)), np.empty((len(table), 4))
    for j in range(arguments.shape[1]):
        _fill_terms(terms, _peak_level(arguments, j), arguments, j, table)
        total = terms.sum()
        if total > 0.0:
            for row in range(len(table)):
                for term in range(4):
                    shares[row, term] += arguments[6, j] * (terms[row, term] / total)
    return shares
