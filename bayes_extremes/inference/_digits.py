"""How numbers are written for people: only the digits that mean something, alike in a column."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

_PLAIN = (1e-3, 1e10)  # outside this range a number takes an exponent
_MOST_FIGURES = 7


@runtime_checkable
class Uncertain(Protocol):
    """A value with its interval, as an `Estimate` is."""

    @property
    def median(self) -> float: ...
    @property
    def lower(self) -> float: ...
    @property
    def upper(self) -> float: ...


type Shown = Iterable[Uncertain | float | None]


def _magnitude(value: float, figures: int = _MOST_FIGURES) -> int:
    """The power of ten of the first digit, after rounding."""
    return int(f"{value:.{figures - 1}e}".partition("e")[2])


@dataclass(frozen=True)
class Digits:
    """One way to write numbers. Call it with a value.

    Attributes
    ----------
    figures
        How many significant figures are kept.
    decimals
        The decimal places that all values share, if they do. ``figures`` then limits only the
        digits before the point.
    exponent
        Whether every value takes an exponent.
    """

    figures: int = 3
    decimals: int | None = None
    exponent: bool = False

    def __call__(self, value: float | None) -> str:
        if value is None or not math.isfinite(value):
            return "none" if value is None or math.isnan(value) else f"{value}"
        if self.exponent or abs(value) >= _PLAIN[1]:
            return f"{value:.{self.figures - 1}e}" if value else "0"
        own = self.figures - 1 - _magnitude(value, self.figures) if value else 0
        decimals = own if self.decimals is None else self.decimals
        decimals = decimals if decimals > 0 else min(decimals, own)
        return f"{round(value, decimals):z,.{max(decimals, 0)}f}"

    def interval(self, estimate: Uncertain) -> str:
        """Such as "1.2 to 1.9"."""
        return f"{self(estimate.lower)} to {self(estimate.upper)}"

    def cells(self, estimate: Uncertain) -> list[str]:
        """The median and the interval, for two columns."""
        return [self(estimate.median), self.interval(estimate)]

    def bracketed(self, estimate: Uncertain) -> str:
        """Such as "1.5 (1.2 to 1.9)"."""
        return f"{self(estimate.median)} ({self.interval(estimate)})"

    def amount(self, value: float | None, unit: str | None) -> str:
        """A value with its unit, where that is known."""
        return f"{self(value)} {unit or ''}".strip()

    def in_words(self, estimate: Uncertain, unit: str | None = None) -> str:
        """Such as "1.5 m (95 % interval 1.2 to 1.9)"."""
        return f"{self.amount(estimate.median, unit)} (95 % interval {self.interval(estimate)})"


def _sizes(values: Iterable[float | None]) -> list[float]:
    return [abs(value) for value in values if value and math.isfinite(value)]


def by_figures(shown: Shown, figures: int = 2) -> Digits:
    """For lives and probabilities, which span powers of ten. All take an exponent, or none does."""
    ends = ((x.median, x.lower, x.upper) if isinstance(x, Uncertain) else (x,) for x in shown)
    sizes = _sizes(value for values in ends for value in values)
    least = _PLAIN[0] if max(sizes, default=0) < 0.1 else _PLAIN[0] / 100  # to avoid 1.8e-01
    plain = all(least <= float(f"{size:.{figures}g}") < _PLAIN[1] for size in sizes)
    return Digits(figures, exponent=not plain)


def by_decimals(shown: Shown, figures: int = 3) -> Digits:
    """For loads and strengths: the decimal places that give the largest so many ``figures``.

    More are kept where that would blur an interval, as of a level far above its datum, or,
    without intervals, leave the smallest value under two figures.
    """
    shown = list(shown)
    centres = [x.median if isinstance(x, Uncertain) else x for x in shown]
    widths = _sizes(x.upper - x.lower for x in shown if isinstance(x, Uncertain))
    if not (sizes := _sizes(centres) or widths):
        return Digits(figures)
    one_sign = len({x > 0 for x in centres if x}) == 1
    if one_sign and max(sizes) > 1000 * min(sizes):
        return by_figures(shown, figures)
    first = _magnitude(max(sizes), figures)
    steps = [width / 5 for width in widths if width > 1e-6 * max(sizes)]
    steps += [min(sizes) / 10] * (one_sign and not widths)
    decimals = max([figures - 1 - first, *(-_magnitude(step) for step in steps)])
    figures = min(first + 1 + decimals, _MOST_FIGURES)
    if not _PLAIN[0] <= max(sizes) < _PLAIN[1]:
        return Digits(figures, exponent=True)
    return Digits(max(figures, 3), figures - 1 - first)


def by_interval(estimate: Uncertain) -> Digits:
    """For one estimate alone, such as a parameter: to the second figure of its interval's width."""
    width, size = estimate.upper - estimate.lower, max(abs(estimate.lower), abs(estimate.upper))
    if not 1e-6 * size < width < math.inf:
        return by_figures([estimate], 4)
    if 0 < 10 * estimate.lower < estimate.upper or not _PLAIN[0] <= size < _PLAIN[1]:
        return by_figures([estimate], 2 if width > size / 2 else 3)
    return Digits(_MOST_FIGURES, -_magnitude(width / 10))


def number(value: float | None, digits: int = 4) -> str:
    """Write a value to ``digits`` significant figures, without an exponent where that is short."""
    style = by_figures([value], digits)
    return Digits(min(digits, 3), exponent=True)(value) if style.exponent else style(value)


def percent(share: float) -> str:
    """A probability that was asked for, such as "0.5 %"."""
    return f"{100 * share:g} %"
