"""Figures and method text of a load analysis."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Fit
from bayes_extremes.loads.internal import (
    HOURS_PER_YEAR,
    Future,
    Indices,
    LoadAnswer,
    LoadData,
    Outlook,
    block_years,
    checked_questions,
)
from bayes_extremes.ops.internal import (
    NO_TABLE,
    Array,
    evaluate,
    extreme_at_variate,
    extreme_variate,
)
from bayes_extremes.report import _style as style
from bayes_extremes.report._arrivals import plot_intensity
from bayes_extremes.report._load_forms import method_of_average, plot_forms, plot_parts
from bayes_extremes.report._load_sensitivity import plot_sensitivity, sensitivity_panels
from bayes_extremes.report._style import BLUE, GREEN, GREY, ORANGE, Chart
from bayes_extremes.tables.internal import Duration

_COLUMNS = 2000


def _load_label(fit: Fit[LoadData]) -> str:
    return style.axis_label(fit.model.data.record.name, fit.model.data.record.unit)


def _top_ranks(count: int) -> Indices:
    """Ranks from the largest, 0: all of the first few hundred, and ever fewer of the rest."""
    return np.unique(np.geomspace(1, count, 2500).round().astype(int)) - 1


def plot_record(fit: Fit[LoadData], ax: Axes | None = None) -> Axes:
    """The record against time, with its threshold, cluster peaks and unobserved stretches.

    Parameters
    ----------
    fit
        A `LoadFit`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        For counts per level, which have no times.
    """
    ax, record, tail = style.panel(ax), fit.model.data.record, fit.model.data.tail
    if record.hours is None:
        raise InputError("Counts per level have no times to plot. Use plot_return_levels.")
    hours, values = record.hours, record.sign * record.values
    when = style.time_axis(ax, record.start, float(record.spans[-1, 1]))
    if record.kind == "maxima":
        style.dots(ax, when(hours), values, markersize=5)
        if tail.sequence.trends:
            typical = _typical(fit, tail.sequence.covariate(slice(None)))
            middle = np.full(hours.size, -np.log(np.log(2)))
            median = record.sign * evaluate(extreme_at_variate, NO_TABLE, middle, *typical)
            ax.plot(when(hours), median, color=BLUE, lw=1, label="Fitted median")
    else:
        edges = np.linspace(hours[0], hours[-1], _COLUMNS, endpoint=False)
        first = np.unique(np.searchsorted(hours, edges))
        low, high = np.minimum.reduceat(values, first), np.maximum.reduceat(values, first)
        if record.kind == "series" and first.size > hours.size / 2:  # join each to the next
            low[:-1], high[:-1] = np.minimum(low[:-1], high[1:]), np.maximum(high[:-1], low[1:])
        if record.kind == "events":
            base = record.sign * (record.trigger or 0.0)
            low, high = np.minimum(low, base), np.maximum(high, base)
        # One line with breaks is much quicker to draw than as many lines.
        strokes = np.column_stack([low, high, np.full(low.size, np.nan)]).ravel()
        x = np.repeat(when(hours[first]), 3)
        ax.plot(x, strokes, color=GREY, linewidth=0.5, solid_capstyle="butt")
        peaks, ends = tail.clustering.peak_rows, np.array([0, -1])
        if tail.sequence.slope and record.covariate is not None:
            ends = np.unique(np.append(first, ends % hours.size))
        level = np.array(tail.threshold or 0.0)
        if (parts := tail.sequence.parts) and parts.by == "month":
            ends = first
            level = (parts.offset + level * parts.stretch)[tail.sequence.part[ends]]
        level = level + tail.sequence.slope * tail.sequence.covariate(ends)
        ax.plot(when(hours[ends]), record.sign * level, color=BLUE, lw=1, label="Threshold")
        style.dots(ax, when(hours[peaks]), values[peaks], color=ORANGE, label="Cluster peaks")
    if history := record.history:
        ax.axhline(record.sign * history.level, color=GREY, ls="--", lw=1, label="Historic level")
        if history.values:
            known = record.sign * np.array(history.values)
            edge = when(np.full(known.size, record.spans[0, 0]))
            style.dots(
                ax, edge, known, marker="<", markersize=6, color=GREEN, label="Earlier loads"
            )
    gaps = np.column_stack([record.spans[:-1, 1], record.spans[1:, 0]])
    gaps = gaps[np.diff(gaps).ravel() > 0]
    for i, gap in enumerate(gaps[np.argsort(-np.diff(gaps).ravel())[:200]]):
        label = None if i else "Not observed"
        ax.axvspan(*when(gap), color="#F0E442", alpha=0.3, linewidth=0.3, zorder=0, label=label)
    ax.set_ylabel(_load_label(fit))
    if ax.get_legend_handles_labels()[0]:
        style.legend(ax, ncols=5, loc="lower left", bbox_to_anchor=(0, 1))
    return ax


def _variates(fit: Fit[LoadData], values: Array, covariate: Array) -> Array:
    """Values as reduced variates under the median parameters, which removes any trend."""
    return evaluate(extreme_variate, NO_TABLE, values, *_typical(fit, covariate))


def _typical(
    fit: Fit[LoadData], covariate: Array | float
) -> tuple[Array | float, Array | float, float]:
    """The location, scale and xi at these values of the covariate, under the median parameters."""
    medians = {name: estimate.median for name, estimate in fit.parameters.items()}
    location = medians.get("location", fit.model.data.tail.origin)
    scale = medians["scale"] * np.exp(medians.get("scale_trend", 0.0) * covariate)
    return location + medians.get("location_trend", 0.0) * covariate, scale, medians["xi"]


def _observed_levels(fit: Fit[LoadData], future: Future) -> tuple[Array, Array]:
    """Empirical return periods in years, and their levels as stored."""
    tail, record = fit.model.data.tail, fit.model.data.record
    if record.counts is not None:
        beyond = np.cumsum(record.counts[tail.above][::-1])[::-1]
        edges = np.append(tail.origin, record.values[tail.above][:-1])
        return record.exposure_years / beyond[beyond > 0], edges[beyond > 0]
    rows = tail.clustering.peak_rows if tail.ordered else tail.above
    count, ends = rows.size, future.outlook.covariate
    if tail.sequence.window is not None:  # the largest of all seasons, whatever their thresholds
        rows = tail.sequence.peaks
    values = record.values[rows]
    if tail.sequence.trends and ends is not None:
        if tail.sequence.window is None:
            variates = _variates(fit, values, tail.sequence.covariate(rows))
            values = evaluate(extreme_at_variate, NO_TABLE, variates, *_typical(fit, ends[0]))
        else:  # many of these peaks lie outside the shown tail
            values = values + tail.sequence.slope * (ends[0] - tail.sequence.covariate(rows))
    ranks = _top_ranks(count)
    years = tail.years_seen[0] if tail.ordered else block_years(tail) * count
    periods, levels = years * (1 + 1 / count) / (ranks + 1), np.sort(values)[::-1][ranks]
    if history := record.history:
        # Beyond the historical level, the record's years and the historical ones count alike.
        known = np.sort(np.append(values[values > history.level], history.values))[::-1]
        long = (years + history.years) / np.arange(1, known.size + 1)
        short = levels <= history.level
        return np.append(long, periods[short]), np.append(known, levels[short])
    return periods, levels


def _return_levels(fit: Fit[LoadData], ax: Axes, outlook: Outlook, longest: float) -> Axes:
    tail, sign = fit.model.data.tail, fit.model.data.record.sign
    future = Future.of(fit.forms, outlook).thinned(600)
    periods, levels = _observed_levels(fit, future)
    shortest = periods.min() if tail.threshold is not None else 1.05 * block_years(tail)
    if fit.model.data.record.hours_per_year < HOURS_PER_YEAR:  # a year is one season
        shortest = max(shortest, 1.0)
        kept = periods >= min(1.0, periods.max())
        periods, levels = periods[kept], levels[kept]
    years = np.geomspace(shortest, max(longest, 2 * periods.max()), 40)
    curves = sign * future.return_curves(years)
    style.band(ax, years, curves, BLUE, label="Median and 95 % interval")
    if tail.ordered:
        independent = replace(future.thinned(200), independent=True)
        other = sign * np.median(independent.return_curves(years), axis=0)
        ax.plot(years, other, color=ORANGE, linestyle="--", linewidth=1, label="If independent")
    style.dots(ax, periods, sign * levels, color="black", label="Record")
    if curves.min() > 0 and np.quantile(curves[:, -1], 0.975) > 20 * levels.max():
        ax.set_yscale("log")
    ax.set(xlabel="Return period (years)", ylabel=_load_label(fit))
    style.log_x(ax)
    style.legend(ax)
    return ax


def plot_return_levels(
    fit: Fit[LoadData], ax: Axes | None = None, *, up_to: Duration = "100y"
) -> Axes:
    """Return level against period, with its 95 % band and the record's own extremes.

    Parameters
    ----------
    fit
        A `LoadFit`.
    ax
        The axes to draw on; by default those of a new figure.
    up_to
        The longest return period to draw, with its unit. The curve always reaches twice the
        record's own longest.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If ``up_to`` is not a duration, or is no longer than a block of maxima.
    """
    asked = checked_questions(fit.model, return_period=[up_to])
    return _return_levels(fit, style.panel(ax), asked.outlook, asked.periods[0])


def plot_quantiles(fit: Fit[LoadData], ax: Axes | None = None) -> Axes:
    """The QQ plot of the fitted values, with the band that 95 % of independent samples keep to.

    Parameters
    ----------
    fit
        A `LoadFit`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    ax, tail, sign = style.panel(ax), fit.model.data.tail, fit.model.data.record.sign
    sample, typical = tail.sample, _typical(fit, 0.0)

    def level(beyond: Array | float) -> Array:
        t = -np.log(beyond) if tail.threshold is not None else -np.log(-np.log1p(-beyond))
        return sign * evaluate(extreme_at_variate, NO_TABLE, t, *typical)

    count = tail.count
    if tail.record.counts is not None:
        ranks = np.cumsum(sample.weight[::-1]).astype(np.intp) - 1
        seen = (tail.origin + sample.values - sample.width / 2)[::-1]
    else:
        seen, ranks = tail.record.values[tail.rows], _top_ranks(count)
        if tail.sequence.parts:
            seen = tail.sequence.values[tail.rows]
        elif tail.sequence.trends:
            variates = _variates(fit, seen, sample.covariate)
            seen = evaluate(extreme_at_variate, NO_TABLE, variates, *typical)
        seen = np.sort(seen)[::-1][ranks]
    order = special.betaincinv(ranks + 1, count - ranks, [[0.025], [0.5], [0.975]])
    high, expected, low = map(level, order)
    ax.fill_between(expected, low, high, color=BLUE, alpha=0.18, lw=0)
    ax.plot(expected, expected, color=BLUE, linewidth=1)
    style.dots(ax, expected, sign * seen, color="black")
    unit = tail.record.unit
    ax.set(xlabel=style.axis_label("Fitted", unit), ylabel=style.axis_label("Observed", unit))
    return ax


def charts(answer: LoadAnswer) -> list[Chart]:
    """The figures of the report."""
    fit, tail = answer.fit, answer.fit.model.data.tail
    moved = " The data are moved along the trend to match." * bool(tail.sequence.trends)
    figures = [
        Chart(
            "Return levels",
            f"The points are the record's own extremes; the largest few scatter widely.{moved}",
            lambda ax: _return_levels(
                fit, style.panel(ax), answer.details.asked.outlook, answer.details.longest
            ),
        )
    ]
    if len(fit.forms) > 1:
        caption = "Each form's own median and 95 % interval. The answer is their weighted average."
        draw = partial(plot_forms, answer)
        figures.append(Chart("Forms averaged", caption, draw, rows=len(fit.forms) + 1))
    if by := fit.model.data.by:
        caption = f"Medians and 95 % intervals of the level within each {by} alone."
        figures.append(Chart(f"By {by}", caption, lambda ax: plot_parts(answer, ax)))
    if tail.record.hours is not None and tail.record.timed:
        caption = "Only observed time counts towards the rates."
        if tail.record.kind == "maxima":
            caption = "Each point is one block's extreme."
        caption += " The threshold is the middle one of those averaged." * (
            len(fit.forms) > 1 and tail.ordered
        )
        caption += " The threshold is drawn for the most severe sector." * bool(
            tail.sequence.parts and tail.sequence.parts.by == "direction"
        )
        figures.append(Chart("The record", caption, lambda ax: plot_record(fit, ax)))
    caption = "If the tail fits, the points follow the line and mostly keep to the band."
    caption += f" This is one form, the {tail.name}." * (len(fit.forms) > 1)
    caption += " The values are moved to the most severe month or sector." * bool(
        tail.sequence.parts and any(tail.sequence.parts.offset)
    )
    caption += " Clustered values stray further." * (tail.adjustment is not None)
    figures.append(Chart("Fit of the tail", caption, lambda ax: plot_quantiles(fit, ax)))
    if tail.threshold is not None:
        caption = (
            "Single GPDs with 95 % intervals; that whose parameters are shown is orange. Beyond "
            "a sound threshold the mean excess is straight, and the other panels are level."
        )
        caption += " The panel of run lengths has quick refits: compare them with each other." * (
            len(fit.forms) > 1 and bool(answer.details.by_run_length)
        )
        title, count = "Sensitivity to threshold and run length", sensitivity_panels(answer)
        figures.append(Chart(title, caption, lambda axes: plot_sensitivity(answer, axes), count))
    if fit.model.data.arrivals is not None:
        caption = "The posterior of the rate at which events arrive, over their counts."
        figures.append(Chart("Arrival intensity", caption, lambda ax: plot_intensity(fit, ax)))
    return figures


def method(answer: LoadAnswer) -> list[str]:
    """How the numbers were found."""
    model, tail = answer.fit.model, answer.fit.model.data.tail
    if len(answer.fit.forms) > 1:
        text = method_of_average(answer)
    elif tail.threshold is None:
        text = "Block maxima follow a generalised extreme-value distribution."
    elif tail.peaks:
        text = (
            "The largest value of each cluster beyond the threshold follows a generalised Pareto "
            "distribution, and clusters come at the rate observed. The extremal index theta, from "
            "the K-gaps likelihood, tells how many exceedances that rate stands for."
        )
    else:
        text = "Values beyond the threshold follow a generalised Pareto distribution."
        text += tail.ordered * (
            " Its likelihood is widened for their dependence, after Chandler and Bate. Clusters "
            "come at theta times the rate of exceedances, with theta from the K-gaps likelihood."
        )
    if parts := tail.sequence.parts:
        what = "month" if parts.by == "month" else "sector of direction"
        text += (
            f" Each {what} has its own rate and scale, and counts by the time that it was observed."
        )
    if tail.record.history:
        text += " Historical loads enter with the knowledge that nothing else exceeded their level."
    if model.data.arrivals is not None:
        text += (
            " Events arrive as a log-Gaussian Cox process, after Bhattacharya, which makes their "
            "number in a life vary more than Poisson's."
        )
    return [
        text,
        "The parameters shown are sampled with the No-U-Turn sampler, and drawn once for a "
        "whole life. Intervals cover their uncertainty. They do not cover a tail that changes its "
        "form beyond the record, or loads that change in future. A year is 365.25 days.",
    ]
