"""What the values say about the instrument: its rounding."""

import numpy as np

from bayes_extremes.ops.internal import Array

_SAMPLE = 200_000


def find_resolution(values: Array) -> float:
    """The step of the grid on which the values lie, or 0 if there is none that matters.

    The grid may have any origin, and may have been converted from other units and rounded again.
    """
    sample = values[:: max(1, values.size // _SAMPLE)]
    levels = np.unique(sample)
    if levels.size < 3:
        return 0.0
    noise = 2e-7 * np.abs(levels).max()  # Single precision.
    heights, printed = levels - levels[0], 0.0
    for power in np.floor(np.log10(heights[-1])) - np.arange(7):
        unit = 10.0**power
        steps = np.round(heights / unit)
        if unit > 10 * noise and np.abs(heights - steps * unit).max() <= noise:
            printed = float(f"{unit * np.gcd.reduce(steps.astype(np.int64)):.12g}")
            break
    gaps = np.diff(levels)
    gaps = gaps[gaps > noise]
    if gaps.size >= 10 and levels.size < 0.8 * sample.size:
        grid = np.quantile(gaps, 0.25, method="lower")
        grid = gaps[np.abs(gaps - grid) < 0.4 * grid].mean()
        multiples = np.maximum(np.round(gaps / grid), 1)
        fits = np.abs(gaps - multiples * grid) <= printed + 0.01 * grid * np.minimum(multiples, 10)
        if grid > 3.5 * printed and fits[multiples <= 5].mean() >= 0.95:
            return float(f"{grid:.5g}")
    return printed if printed > 1e-4 * levels.std() else 0.0
