"""What all figures share: colours, axes, bands, and labels that stay plain text."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from numpy.typing import ArrayLike

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import labelled
from bayes_extremes.ops.internal import Array

# Okabe and Ito's colours, which survive colour blindness and grey print.
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#555555"
WIDTH = 8.0


@dataclass(frozen=True)
class Chart:
    """A figure of a report: ``draw`` receives one axes, or a list when ``panels`` is given.

    A figure of one estimate under another gives their number as ``rows``, which sets its height.
    """

    title: str
    caption: str
    draw: Callable[[Any], object]
    panels: int | None = None
    rows: int | None = None


def plain(text: str) -> str:
    """Keep Matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


def axis_label(name: str, unit: str | None) -> str:
    """A label with its unit."""
    return plain(labelled(name, unit))


def _tidy(ax: Axes) -> Axes:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.25, linewidth=0.5)
    return ax


def lay_out(figure: Figure, count: int) -> list[Axes]:
    """Size a figure for so many panels, and add them."""
    columns = count if count <= 3 else (2 if count == 4 else 3)
    rows = math.ceil(count / columns)
    figure.set_size_inches(WIDTH, 3.8 if count == 1 else 2.5 * rows + 0.4)
    figure.set_layout_engine("constrained", hspace=0.08, wspace=0.04)
    return [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def panels(axes: Sequence[Axes] | None, count: int) -> list[Axes]:
    """The caller's axes, or those of a new figure."""
    if axes is None:
        from matplotlib import pyplot

        axes = lay_out(pyplot.figure(), count)
    given = list(np.ravel(np.asarray(axes, dtype=object)))
    if len(given) < count:
        raise InputError(f"This figure has {count} panels. Pass that many axes, or none.")
    return [_tidy(ax) for ax in given[:count]]


def panel(ax: Axes | None) -> Axes:
    """The caller's axes, or that of a new figure."""
    return panels(None if ax is None else [ax], 1)[0]


def band(ax: Axes, x: ArrayLike, draws: ArrayLike, colour: str, **line: Any) -> None:
    """The median and 95 % band of curves; ``draws`` has one column per ``x``."""
    lower, median, upper = np.quantile(np.asarray(draws), [0.025, 0.5, 0.975], axis=0)
    ax.fill_between(x, lower, upper, color=colour, alpha=0.18, linewidth=0)
    ax.plot(x, median, color=colour, **line)


def dots(ax: Axes, x: ArrayLike, y: ArrayLike, **style: Any) -> None:
    """Data points. Many are drawn as one image, to keep the page small."""
    style = {"marker": "o", "markersize": 3.5, "color": GREY, "alpha": 0.6, "mew": 0, **style}
    ax.plot(x, y, linestyle="none", rasterized=np.size(x) > 1000, **style)


def kaplan_meier(values: Array, censored: ArrayLike) -> tuple[Array, Array]:
    """The distinct values, and the estimated share that fails at or below each.

    ``scipy.stats.ecdf`` gives the same, but takes longer to import than a figure does to draw.
    """
    levels, place, counts = np.unique(values, return_inverse=True, return_counts=True)
    failures, at_risk = np.bincount(place, np.logical_not(censored)), np.cumsum(counts[::-1])[::-1]
    return levels, 1 - np.cumprod(1 - failures / at_risk)


def log_x(ax: Axes) -> None:
    """A logarithmic x axis with ordinary numbers on it. Call it after drawing."""
    ax.set_xscale("log")
    decades = float(np.ptp(np.log10(ax.get_xlim())))
    crowded = decades > (1.5 if ax.get_position().width < 0.4 else 3.5)
    ax.xaxis.set_major_locator(LogLocator(subs=(1,) if crowded else (1, 2, 5)))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())


def time_axis(ax: Axes, start: pd.Timestamp | None, hours: float) -> Callable[[ArrayLike], Array]:
    """Label the x axis for a record this long; return the map from its hours to that axis."""
    if start is not None and 1 < start.year < 9000 - hours / 8766:
        ax.xaxis_date()
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ax.xaxis.get_major_locator()))
        return lambda x: dates.date2num(start.to_datetime64()) + np.asarray(x) / 24
    units = {"years": 8766.0, "days": 24.0, "hours": 1.0, "minutes": 1 / 60, "seconds": 1 / 3600}
    name = next((name for name, size in units.items() if hours > 3 * size), "seconds")
    ax.set_xlabel(f"Time since the start ({name})")
    return lambda x: np.asarray(x) / units[name]


def legend(ax: Axes, **options: Any) -> None:
    """A small, quiet legend."""
    ax.legend(**{"frameon": False, "fontsize": "small"} | options)
