"""The likelihood of binned log-Gaussian Cox arrivals, with the latent path integrated out.

The path is Markov, so its precision Q is tridiagonal and every step is a pass along the bins.
Systems in Q + W, where W holds the expected counts, are solved as a Kalman smoother would. That
never forms Q, which is huge and nearly singular when sigma is small or tau long.

A table has one column per bin. Its rows are the count, the hours observed, the distance to the
next bin in bin widths, and then the bin's mean of each cycle term.
"""

import math

import numpy as np

from bayes_extremes.ops._compile import Array, kernel

COUNT, EXPOSURE, DISTANCE, TERMS = range(4)

# Rows of the work space. One block is much cheaper to allocate than many.
_RHO, _SHOCK, _PATH, _PULL, _MEAN, _KEEP, _FILTERED, _GAIN, _VARIANCE = range(9)
_SPARE, _ROWS = 9, 14
_LONGEST_STEP, _TOLERANCE, _ITERATIONS = 4.0, 1e-3, 200


@kernel
def _bin_variance(sigma: float, decay: float) -> tuple[float, float, float]:
    """The variance of a bin's log intensity, and its slopes in sigma and in decay = width / tau.

    With correlation exp(-decay) between bins, this gives long sums of bins the variance that
    they have in continuous time. It is sigma^2 for narrow bins, and less for wide ones.
    """
    total, by_sigma, by_decay, term = 0.0, 0.0, 0.0, 1.0
    for k in range(1, 400):
        term *= sigma * sigma / k
        half = k * decay / 2
        tanh = math.tanh(half)
        share = tanh / half
        total += term * share
        by_sigma += term * share * 2 * k / sigma
        by_decay += term * (1 - tanh * tanh - share) / decay
        if term < 1e-16 * total:
            break
    return math.log1p(total), by_sigma / (1 + total), by_decay / (1 + total)


@kernel
def _small_exp(x: float) -> float:
    """exp(x) to 1e-13 for |x| up to 4, in a form that the compiler can vectorise."""
    t = x / 64
    high = 1 / 120 + t * (1 / 720 + t * (1 / 5040 + t * (1 / 40320)))
    less_one = t * (1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * high))))
    for _ in range(6):
        less_one *= less_one + 2
    return 1 + less_one


@kernel
def _factor(work: Array, mean: Array, variance: float) -> float:
    """Factor Q + W, and return log det(I + W / Q).

    The predicted variance is carried as a fraction, so that no pass waits for a division.
    """
    rho, shock = work[_RHO], work[_SHOCK]
    keep, filtered, gain = work[_KEEP], work[_FILTERED], work[_GAIN]
    top, bottom, log_determinant = variance, 1.0, 0.0
    for i in range(mean.size):
        grown = bottom + mean[i] * top
        inverse = 1 / grown
        keep[i], filtered[i] = bottom * inverse, top * inverse
        following = rho[i] * rho[i] * top + shock[i] * grown
        gain[i] = rho[i] * top / following
        top, bottom = following, grown
        if bottom > 1e100:
            log_determinant += math.log(bottom)
            top, bottom = top * inverse, 1.0
    return log_determinant + math.log(bottom)


@kernel
def _solve(work: Array, right: Array, out: Array) -> None:
    """out = right / (Q + W)."""
    rho, keep, filtered, gain = work[_RHO], work[_KEEP], work[_FILTERED], work[_GAIN]
    carried = 0.0
    for i in range(out.size):
        own = filtered[i] * right[i]
        out[i] = (keep[i] * carried + own) * (1 - gain[i] * rho[i])
        carried = rho[i] * keep[i] * carried + rho[i] * own
    carried = 0.0
    for i in range(out.size - 1, -1, -1):
        carried = out[i] + gain[i] * carried
        out[i] = carried


@kernel
def _newton(work: Array, counts: Array, variance: float) -> bool:
    """Climb from a flat path to the mode. ``pull`` is Q times the path."""
    path, pull, mean = work[_PATH], work[_PULL], work[_MEAN]
    slope, step, grown = work[_SPARE], work[_SPARE + 1], work[_SPARE + 2]
    n = counts.size
    # With this curvature the first step is nearly log(count / mean), where Newton's overshoots.
    weight = work[_SPARE + 3]
    for i in range(n):
        weight[i] = (counts[i] + mean[i]) / 2
    for iteration in range(_ITERATIONS):
        for i in range(n):
            slope[i] = counts[i] - mean[i] - pull[i]
        _factor(work, weight, variance)
        _solve(work, slope, step)
        longest, rise, bend = 0.0, 0.0, 0.0
        for i in range(n):
            longest = max(longest, abs(step[i]))
            rise += slope[i] * step[i]
            bend += weight[i] * step[i] * step[i]
        if not math.isfinite(rise):
            return False
        share = min(1.0, _LONGEST_STEP / longest)
        while True:
            for i in range(n):
                grown[i] = mean[i] * _small_exp(share * step[i])
            if share * longest < 1:  # so short a Newton step always climbs
                break
            gained = share * rise - share * share * (rise - bend) / 2
            for i in range(n):
                gained -= grown[i] - mean[i] * (1 + share * step[i])
            if gained > 0.1 * share * rise:
                break
            share /= 2
        for i in range(n):
            path[i] += share * step[i]
        for i in range(n):
            pull[i] += share * (slope[i] - weight[i] * step[i])
        for i in range(n):
            mean[i] = grown[i]
        weight = mean
        if iteration and longest < _TOLERANCE:  # the error left is the square of this
            return True
    return False


@kernel
def _find_mode(work: Array, point: Array, table: Array, variance: float) -> float:
    """Fill the work space at the mode. Return Laplace's approximation, or -inf without a mode."""
    counts, exposure, distance = table[COUNT], table[EXPOSURE], table[DISTANCE]
    rho, shock, path, pull, mean = work[_RHO], work[_SHOCK], work[_PATH], work[_PULL], work[_MEAN]
    n, decay, value = counts.size, point[2], 0.0
    level = point[0] + (point[1] ** 2 - variance) / 2
    near, near_shock, rate = math.exp(-decay), -variance * math.expm1(-2 * decay), math.exp(level)
    for i in range(n):
        rho[i], shock[i], path[i], pull[i] = near, near_shock, 0.0, 0.0
        mean[i] = rate * exposure[i]
        if distance[i] != 1:
            rho[i] = math.exp(-decay * distance[i])
            shock[i] = -variance * math.expm1(-2 * decay * distance[i])
    rho[-1], shock[-1] = 0.0, variance
    if point.size > 3:
        cycle = work[_SPARE]
        cycle[:] = 0.0
        for k in range(point.size - 3):
            term, coefficient = table[TERMS + k], point[3 + k]
            for i in range(n):
                cycle[i] += coefficient * term[i]
        for i in range(n):
            mean[i] *= math.exp(cycle[i])
            value += counts[i] * cycle[i]
    if not _newton(work, counts, variance):
        return -math.inf
    for i in range(n):
        value += counts[i] * (level + path[i]) - mean[i] - path[i] * pull[i] / 2
    value -= _factor(work, mean, variance) / 2
    filtered, gain, spread = work[_FILTERED], work[_GAIN], work[_VARIANCE]
    carried = 0.0
    for i in range(n - 1, -1, -1):
        carried = filtered[i] * (1 - gain[i] * rho[i]) + gain[i] * gain[i] * carried
        spread[i] = carried
    return value


@kernel
def _next_order(work: Array) -> float:
    """The next term of Laplace's expansion, which sparse counts need. With S = 1 / (Q + W):

        sum_ij w_i w_j (S_ii S_ij S_jj / 8 + S_ij^3 / 12) - sum_i w_i S_ii^2 / 8

    S_ij is S_jj times the gains from i to j, so the double sums are running sums. The first
    three spare rows receive the slopes in w, in each bin's own share of S_ii, and in the gains.
    """
    mean, gain, spread = work[_MEAN], work[_GAIN], work[_VARIANCE]
    by_mean, by_spread, by_gain = work[_SPARE], work[_SPARE + 1], work[_SPARE + 2]
    linear, cubic = work[_SPARE + 3], work[_SPARE + 4]
    n, a, b = mean.size, 0.0, 0.0
    for i in range(n):
        linear[i], cubic[i] = a, b
        a = gain[i] * (a + mean[i] * spread[i])
        b = gain[i] * gain[i] * gain[i] * (b + mean[i])
    value, by_a, by_b = 0.0, 0.0, 0.0
    for i in range(n - 1, -1, -1):
        w, s, g, a, b = mean[i], spread[i], gain[i], linear[i], cubic[i]
        u, sixth = w * s, s * s * s * (1 / 6)
        value += u * s * (u + 2 * a - 1) / 8 + w * sixth * (w / 2 + b)
        by_u = s * (u + a) / 4 + g * by_a
        by_mean[i] = sixth * (w + b) - s * s / 8 + g * g * g * by_b + by_u * s
        by_spread[i] = u * ((u + 2 * a) / 8 + (s * (w + 2 * b) - 1) / 4) + by_u * w
        by_gain[i] = (a + u) * by_a + 3 * g * g * (b + w) * by_b
        by_a, by_b = u * s / 4 + g * by_a, w * sixth + g * g * g * by_b
    for i in range(n - 1):
        by_gain[i] += 2 * gain[i] * spread[i + 1] * by_spread[i]
        by_spread[i + 1] += gain[i] * gain[i] * by_spread[i]
    return value


@kernel
def _through_factor(work: Array, distance: Array, variance: float) -> tuple[float, float]:
    """Carry the slopes of `_next_order` and of the determinant back through `_factor`.

    Return those in variance and decay, and leave those in log w in the first spare row.
    """
    rho, shock, mean = work[_RHO], work[_SHOCK], work[_MEAN]
    keep, filtered = work[_KEEP], work[_FILTERED]
    by_mean, by_spread, by_gain = work[_SPARE], work[_SPARE + 1], work[_SPARE + 2]
    by_predicted, by_log_variance, by_decay = 0.0, 0.0, 0.0
    for i in range(mean.size - 1, -1, -1):
        f, r, q = filtered[i], rho[i], shock[i]
        inverse = 1 / (r * r * f + q)
        direct = (by_gain[i] * r + by_spread[i] * q) * inverse
        by_next = by_predicted - direct * f * inverse
        by_filtered = direct + r * r * by_next
        by_rho = f * (by_gain[i] * inverse + 2 * r * by_next)
        by_shock = by_spread[i] * f * inverse + by_next
        by_log_variance += by_shock * q
        by_decay -= (by_rho - 2 * variance * r * by_shock) * distance[i] * r
        by_predicted = keep[i] * (by_filtered * keep[i] - mean[i] / 2)
        by_mean[i] = mean[i] * (by_mean[i] - f * (by_filtered * f + 0.5))
    return by_log_variance / variance + by_predicted, by_decay


@kernel
def _through_mode(work: Array, distance: Array, variance: float) -> tuple[float, float]:
    """The slopes in variance and decay of the density at the mode, and of the mode's movement.

    The first spare row is left with the whole slope in each bin's log intensity.
    """
    rho, path, pull, mean = work[_RHO], work[_PATH], work[_PULL], work[_MEAN]
    by_level, moved = work[_SPARE], work[_SPARE + 1]
    _solve(work, by_level, moved)
    by_log_variance, by_decay = 0.0, 0.0
    pulls, weights, far_pulls, far_weights = 0.0, 0.0, 0.0, 0.0
    for i in range(mean.size):
        weight = pull[i] / 2 + by_level[i] - mean[i] * moved[i]
        by_level[i] = weight + pull[i] / 2
        by_log_variance += weight * path[i]
        by_decay -= weight * far_pulls + pull[i] * far_weights
        pulls, weights = rho[i] * (pulls + pull[i]), rho[i] * (weights + weight)
        far_pulls = rho[i] * far_pulls + distance[i] * pulls
        far_weights = rho[i] * far_weights + distance[i] * weights
    return by_log_variance / variance, by_decay * variance


@kernel
def cox_log_likelihood(arguments: Array, table: Array) -> tuple[Array, Array]:
    """A row kernel of mu, sigma, bin width over tau, and the cycles' coefficients.

    Bhattacharya's equation 39. The constant sum of log(exposure^count / count!) is left out.
    """
    values, jacobian = np.full(arguments.shape[1], -np.inf), np.zeros(arguments.shape)
    work = np.empty((_ROWS, table.shape[1]))
    for j in range(values.size):
        point = arguments[:, j].copy()
        sigma = point[1]
        variance, variance_by_sigma, variance_by_decay = _bin_variance(sigma, point[2])
        if not (sigma > 0 and point[2] > 0 and 0 < variance < math.inf):
            continue
        value = _find_mode(work, point, table, variance)
        if not math.isfinite(value):
            continue
        values[j] = value + _next_order(work)
        first = _through_factor(work, table[DISTANCE], variance)
        second = _through_mode(work, table[DISTANCE], variance)
        by_level = work[_SPARE]
        by_mu = by_level.sum()
        by_variance = first[0] + second[0] - by_mu / 2
        jacobian[0, j] = by_mu
        jacobian[1, j] = by_mu * sigma + by_variance * variance_by_sigma
        jacobian[2, j] = first[1] + second[1] + by_variance * variance_by_decay
        for k in range(point.size - 3):
            term, total = table[TERMS + k], 0.0
            for i in range(term.size):
                total += term[i] * by_level[i]
            jacobian[3 + k, j] = total
    return values, jacobian


@kernel
def sample_expected_counts(point: Array, table: Array, noise: Array) -> Array:
    """One posterior path of each bin's expected count, from one standard normal per bin.

    The path is Gaussian about the mode, moved to the posterior mean to next order.
    """
    work, out = np.empty((_ROWS, noise.size)), np.full(noise.size, np.nan)
    if math.isfinite(_find_mode(work, point, table, _bin_variance(point[1], point[2])[0])):
        rho, mean, filtered, gain = work[_RHO], work[_MEAN], work[_FILTERED], work[_GAIN]
        _solve(work, mean * work[_VARIANCE], out)
        carried = 0.0
        for i in range(noise.size - 1, -1, -1):
            own = max(filtered[i] * (1 - gain[i] * rho[i]), 0.0)
            carried = gain[i] * carried + math.sqrt(own) * noise[i]
            out[i] = mean[i] * math.exp(carried - out[i] / 2)
    return out
