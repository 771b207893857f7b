"""What the values say about the instrument: its codes for no reading, and its rounding."""

import re

import numpy as np

from bayes_extremes.errors import InputError
from bayes_extremes.ops._compile import Array

_CODE = re.compile(r"9{2,}(\.9+)?|9{3,}0+|9\.9{2,}|8{4,}|7{4,}|3276[78]|65535|214748364[78]")
_SAMPLE = 200_000


def _is_code(value: float) -> bool:
    return abs(value) >= 1e20 or bool(_CODE.fullmatch(f"{abs(value):.10g}"))


def refuse_codes(values: Array, name: str) -> None:
    """Refuse a value such as -9999 far from the rest: it would pass for a load, or for exposure."""
    rest = values[~np.isnan(values)]
    codes: list[float] = []
    for pick in (np.max, np.min):
        while rest.size and len(codes) < 8 and _is_code(code := float(pick(rest))):
            codes.append(code)
            rest = rest[rest != code]
    if not codes or rest.size < 3:
        return
    low, high = rest.min(), rest.max()
    for code in codes:
        gap, count = max(code - high, low - code), int((values == code).sum())
        needed = 3.0 if abs(code) < 99.5 else 1.0 if count < 3 else 0.25
        if gap > needed * (high - low) or (code <= -99 and low >= 0):
            raise InputError(
                f"{name} has {code:.10g} in {count:,} row{'s' * (count > 1)}, far from the other "
                f"values ({low:g} to {high:g}), like a code for no reading. Give "
                f"--missing={code:.10g}; if it is a real value, change its last digit."
            )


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
