"""Figures and method text of a fatigue assessment."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from bayes_extremes.fatigue import LifeAnswer
from bayes_extremes.inference.internal import SECONDS_PER_YEAR, spread_evenly
from bayes_extremes.ops.internal import Array
from bayes_extremes.report import _style as style
from bayes_extremes.report._process import draw_signal
from bayes_extremes.report._style import BLUE, GREY, ORANGE, Chart

_MOST_CHANNELS = 40


def _log_lives(answer: LifeAnswer, ranges: Array, draws: int) -> Array:
    """The log of the life at each range, with a row for each of some draws of the curve."""
    curve = answer.details.curve
    some = curve.details.take(spread_evenly(np.size(curve.slope), draws)[:, None])
    return np.atleast_2d(some.details.log_median(ranges))


def _yearly_cycles(answer: LifeAnswer) -> tuple[Array, Array]:
    """A year's cycles in narrow bins, from the largest range down."""
    cycles = answer.details.channels[0].stress_cycles(1.0)
    keep = (cycles.range > 0) & (cycles.count > 1e-9)
    ranges, counts = cycles.range[keep], cycles.count[keep]
    _, place = np.unique(np.round(-np.log(ranges) / 0.01), return_inverse=True)
    totals = np.bincount(place, counts)
    return np.bincount(place, counts * ranges) / totals, totals


def plot_damage(answer: LifeAnswer, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """A year's cycles beside the S-N curve, and the stress ranges that do the damage.

    Parameters
    ----------
    answer : LifeAnswer
        From `assess_life`. The figure is of the channel that fails first.
    axes : sequence of matplotlib.axes.Axes, optional
        Two axes to draw on; by default those of a new figure.

    Returns
    -------
    list of matplotlib.axes.Axes
        The two panels.

    Raises
    ------
    InputError
        If there are fewer than two axes.
    """
    (left, right), details = style.panels(axes, 2), answer.details
    ranges, counts = _yearly_cycles(answer)
    exceeded, label = np.cumsum(counts), style.axis_label("Stress range", details.unit)
    top = ranges[exceeded >= min(0.01, exceeded[-1])][0] if ranges.size else 1.0
    strong = max(2 * top, float(np.median(details.curve.median_range(1e6))))
    grid = np.geomspace(top / 20, strong, 300)
    low, middle, high = np.quantile(
        np.exp(np.minimum(_log_lives(answer, grid, 400), 60)), [0.025, 0.5, 0.975], axis=0
    )
    left.fill_betweenx(grid, low, high, color=ORANGE, alpha=0.18, linewidth=0)
    left.plot(middle, grid, color=ORANGE, label="S-N curve")
    steps = (np.append(1e-9, exceeded), np.append(ranges, 1e-9))
    left.step(*steps, where="post", color=BLUE, label="Load in a year")
    first = exceeded[ranges <= top][0] if ranges.size else 1.0
    left.set(xscale="log", yscale="log", xlabel="Cycles", ylabel=label)
    left.set(xlim=(min(first / 3, 1e4), max(1e9, 3 * counts.sum())), ylim=grid[[0, -1]])
    left.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    left.yaxis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
    style.legend(left, loc="lower left")

    damage = counts * np.median(np.exp(-_log_lives(answer, ranges, 100)), axis=0)
    shares = 100 * np.cumsum(damage[::-1]) / (damage.sum() or 1)
    right.step(np.append(0, ranges[::-1]), np.append(0, shares), where="post", color=BLUE)
    right.set(xlabel=label, ylabel="Cumulative damage (%)")
    right.set(xlim=(0, 1.05 * top), ylim=(0, 102))
    if details.tested:
        right.axvspan(*details.tested, color=GREY, alpha=0.12, linewidth=0, label="Tested ranges")
        right.set_xlim(0, 1.05 * max(top, 1.2 * details.tested[0]))
        style.legend(right, loc="upper left")
    return [left, right]


def _in_time(answer: LifeAnswer, ax: Axes) -> None:
    details, ax = answer.details, style.panel(ax)
    marks = [1.5 * answer.life.years().median, *details.lives, details.age or 0.0]
    years = np.linspace(0, 1.1 * max(marks), 2)
    rates = details.critical_damage * SECONDS_PER_YEAR * np.exp(-answer.life.details.log_median)
    label = "Median and 95 % interval" if np.ptp(rates) else "Miner's sum"
    style.band(ax, years, np.outer(rates, years), BLUE, label=label)
    ax.axhline(details.critical_damage, color=ORANGE, label="End of the life")
    if details.age is not None:
        ax.axvline(details.age, color=GREY, linestyle=":", label="Now")
    ax.set(xlabel="Years in service", ylabel="Miner's sum", xlim=years)
    ax.set_ylim(0, 1.6 * details.critical_damage)
    style.legend(ax, loc="lower right")


def _ranking(answer: LifeAnswer, ax: Axes) -> None:
    lives = {name: life.years() for name, life in answer.channels.items()}
    shown = [(name, x) for name, x in lives.items() if np.isfinite(x.upper)][:_MOST_CHANNELS]
    ax, places = style.panel(ax), range(len(shown))
    ax.figure.set_figheight(1.2 + 0.22 * len(shown))  # type: ignore[union-attr]
    ax.hlines(places, [x.lower for _, x in shown], [x.upper for _, x in shown], color=BLUE)
    style.dots(ax, [x.median for _, x in shown], places, color=BLUE, alpha=1, markersize=6)
    ax.set_yticks(places, [style.plain(name[:40]) for name, _ in shown])
    ax.set(xlabel="Life (years)", ylim=(len(shown) - 0.3, -0.7))
    style.log_x(ax)


def charts(answer: LifeAnswer) -> list[Chart]:
    """The figures of the report."""
    channels, figures = answer.details.channels, []
    if np.isfinite(answer.life.years().upper):
        caption = "The load is taken to stay as it is for the whole life."
        figures.append(Chart("Damage in time", caption, lambda ax: _in_time(answer, ax)))
        if len(channels) > 1:
            caption = "Lines are 95 % intervals. A channel that takes no damage is not drawn."
            figures.append(Chart("Channels", caption, lambda ax: _ranking(answer, ax)))
    if channels[0].stress_cycles().range.any():
        caption = "Where the right-hand curve is steep, the ranges do most of the damage."
        if answer.details.tested:
            caption += " Damage outside the tested ranges rests on how the S-N curve is continued."
        figures.append(Chart("What does the damage", caption, lambda x: plot_damage(answer, x), 2))
    worst = channels[0].parts[int(channels[0].damage_shares.argmax())].record
    if signal := worst.signal:
        title = "The record" + f" that does most damage: {worst.name}" * (
            len(channels[0].parts) > 1
        )
        caption = "Look for spikes and drift, and ask whether this is typical of the service."
        figures.append(Chart(title, caption, lambda ax: draw_signal(signal, ax)))
    return figures


def method(answer: LifeAnswer) -> list[str]:
    """How the numbers were found."""
    details, part = answer.details, answer.details.channels[0].parts[0]
    cycles = {
        "record": "Cycles are counted by the rainflow method, without binning.",
        "histogram": "Every cycle of a bin is taken at that bin's range.",
        "spectrum": "The stress is taken as Gaussian, and its cycles follow from the spectrum by "
        f"the {str(part.loading.options.get('method', 'tovo-benasciutti')).title()} method.",
    }[str(details.data["kind"])]
    sources = ["the uncertainty of the fitted curve"] * details.curve.details.has_draws
    if np.ndim(part.rate.resampled):
        sources.append(
            "how the damage varies between twenty parts of the record, by the Bayesian bootstrap"
        )
    interval = "The load and the curve are both taken as exact, so there is no interval."
    if sources:
        interval = f"The intervals cover {', and '.join(sources)}."
    paragraphs = [
        f"{cycles} Each does a damage of one over its life on the S-N curve, and the damages add "
        "up in any order (Palmgren and Miner). A range is twice an amplitude.",
        f"{interval} Nothing here allows for loads that the data missed, for a load that grows or "
        "was once different, or for a crack that is already there.",
    ]
    if details.basis.design:
        paragraphs.append(
            "The curve's constants come from a secondary transcription of the code. No partial "
            "factor and no correction for thickness is applied beyond the factor on the stress "
            "that is listed below."
        )
    return paragraphs
