"""Figures and method text of a load analysis."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import stats

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Estimate, spread_evenly
from bayes_extremes.loads.internal import (
    Alternative,
    Future,
    LoadAnswer,
    LoadFit,
    Tail,
    block_years,
    span_text,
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
from bayes_extremes.report._style import BLUE, GREY, ORANGE, Chart

_COLUMNS = 2000


def _load_label(fit: LoadFit) -> str:
    return style.axis_label(fit.model._record.name, fit.model._record.unit)


def _top_ranks(count: int) -> Any:
    """Ranks from the largest, 0: all of the first few hundred, and ever fewer of the rest."""
    return np.unique(np.geomspace(1, count, 2500).round().astype(int)) - 1


def plot_record(fit: LoadFit, ax: Axes | None = None) -> Axes:
    """The record against time, with its threshold, cluster peaks and unobserved stretches."""
    ax, record, tail = style.panel(ax), fit.model._record, fit.model._tail
    if record.hours is None:
        raise InputError("Counts per level have no times to plot. Use plot_return_levels.")
    hours, values = record.hours, record.sign * record.values
    when = style.time_axis(ax, record.start, float(record.spans[-1, 1]))
    if record.kind == "maxima":
        style.dots(ax, when(hours), values, markersize=5)
    else:
        edges = np.linspace(hours[0], hours[-1], _COLUMNS, endpoint=False)
        first = np.unique(np.searchsorted(hours, edges))
        low, high = np.minimum.reduceat(values, first), np.maximum.reduceat(values, first)
        if record.kind == "series" and first.size > hours.size / 2:  # join each to the next
            low[:-1], high[:-1] = np.minimum(low[:-1], high[1:]), np.maximum(high[:-1], low[1:])
        if record.kind == "events":
            base = record.sign * (record.trigger or 0.0)
            low, high = np.minimum(low, base), np.maximum(high, base)
        ax.vlines(when(hours[first]), low, high, color=GREY, linewidth=0.5, rasterized=True)
        peaks, ends = tail.clustering.peak_rows, np.array([0, -1])
        if tail.sequence.slope and record.covariate is not None:
            ends = np.unique(np.append(first, ends % hours.size))
        level = (tail.threshold or 0.0) + tail.sequence.slope * tail.sequence.covariate(ends)
        ax.plot(when(hours[ends]), record.sign * level, color=BLUE, lw=1, label="Threshold")
        style.dots(ax, when(hours[peaks]), values[peaks], color=ORANGE, label="Cluster peaks")
    gaps = np.column_stack([record.spans[:-1, 1], record.spans[1:, 0]])
    gaps = gaps[np.diff(gaps).ravel() > 0]
    for i, gap in enumerate(gaps[np.argsort(-np.diff(gaps).ravel())[:200]]):
        label = None if i else "Not observed"
        ax.axvspan(*when(gap), color="#F0E442", alpha=0.3, linewidth=0.3, zorder=0, label=label)
    ax.set_ylabel(_load_label(fit))
    if ax.get_legend_handles_labels()[0]:
        style.legend(ax, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    return ax


def _variates(fit: LoadFit, values: Array, covariate: Array) -> Array:
    """Values as reduced variates under the median parameters, which removes any trend."""
    return evaluate(extreme_variate, NO_TABLE, values, *_typical(fit, covariate))


def _typical(fit: LoadFit, covariate: Any) -> tuple[Any, Any, float]:
    found = {name: item.median for name, item in fit.parameters.items()}
    location = found.get("location", fit.model._tail.origin)
    scale = found["scale"] * np.exp(found.get("scale_trend", 0.0) * covariate)
    return location + found.get("location_trend", 0.0) * covariate, scale, found["xi"]


def _observed_levels(fit: LoadFit, future: Future) -> tuple[Array, Array]:
    """Empirical return periods in years, and their levels as stored."""
    tail, record = fit.model._tail, fit.model._record
    if record.counts is not None:
        beyond = np.cumsum(record.counts[tail.above][::-1])[::-1]
        edges = np.append(tail.origin, record.values[tail.above][:-1])
        return record.exposure_years / beyond[beyond > 0], edges[beyond > 0]
    rows = tail.clustering.peak_rows if tail.ordered else tail.above
    values = record.values[rows]
    if tail.sequence.trends and future.outlook is not None:
        variates = _variates(fit, values, tail.sequence.covariate(rows))
        values = evaluate(extreme_at_variate, NO_TABLE, variates, *_typical(fit, future.outlook[0]))
    ranks = _top_ranks(values.size)
    years = record.exposure_years if tail.ordered else block_years(tail) * values.size
    return years * (1 + 1 / values.size) / (ranks + 1), np.sort(values)[::-1][ranks]


def _return_levels(fit: LoadFit, ax: Axes, outlook: Any, longest: float) -> Axes:
    tail, sign = fit.model._tail, fit.model._record.sign
    some = spread_evenly(fit.draws("xi").size, 1000)
    draws = {name: values[some] for name, values in fit.posterior_draws.items()}
    future = Future(tail, draws, outlook)
    periods, levels = _observed_levels(fit, future)
    shortest = periods.min() if tail.threshold is not None else 1.05 * block_years(tail)
    years = np.geomspace(shortest, max(longest, 2 * periods.max()), 40)
    curves = sign * np.transpose([future.return_levels(item) for item in years])
    style.band(ax, years, curves, BLUE, label="Median and 95 % interval")
    if tail.ordered:
        independent = Future(tail, draws, outlook, independent=True)
        other = [sign * np.median(independent.return_levels(item)) for item in years]
        ax.plot(years, other, color=ORANGE, linestyle="--", linewidth=1, label="If independent")
    style.dots(ax, periods, sign * levels, color="black", label="Record")
    if curves.min() > 0 and np.quantile(curves[:, -1], 0.975) > 20 * levels.max():
        ax.set_yscale("log")
    ax.set(xlabel="Return period (years)", ylabel=_load_label(fit))
    style.log_x(ax)
    style.legend(ax)
    return ax


def plot_return_levels(fit: LoadFit, ax: Axes | None = None, *, up_to: Any = "100y") -> Axes:
    """Return level against period, with its 95 % band and the record's own extremes."""
    asked = fit.answer(return_period=[up_to])._asked
    return _return_levels(fit, style.panel(ax), asked.outlook, asked.periods[0])


def plot_quantiles(fit: LoadFit, ax: Axes | None = None) -> Axes:
    """The QQ plot of the fitted values, with the band that 95 % of independent samples keep to."""
    ax, tail, sign = style.panel(ax), fit.model._tail, fit.model._record.sign
    sample, typical = tail.sample, _typical(fit, 0.0)

    def level(beyond: Any) -> Array:
        t = -np.log(beyond) if tail.threshold is not None else -np.log(-np.log1p(-beyond))
        return sign * evaluate(extreme_at_variate, NO_TABLE, t, *typical)

    count = tail.count
    if tail.record.counts is not None:
        ranks = np.cumsum(sample.weight[::-1]) - 1
        seen = (tail.origin + sample.values - sample.width / 2)[::-1]
    else:
        seen, ranks = tail.record.values[tail.rows], _top_ranks(count)
        if tail.sequence.trends:
            variates = _variates(fit, seen, sample.covariate)
            seen = evaluate(extreme_at_variate, NO_TABLE, variates, *typical)
        seen = np.sort(seen)[::-1][ranks]
    order = stats.beta(ranks + 1, count - ranks)
    expected = level(order.median())
    high, low = map(level, order.interval(0.95))
    ax.fill_between(expected, low, high, color=BLUE, alpha=0.18, lw=0)
    ax.plot(expected, expected, color=BLUE, linewidth=1)
    style.dots(ax, expected, sign * seen, color="black")
    unit = tail.record.unit
    ax.set(xlabel=style.axis_label("Fitted", unit), ylabel=style.axis_label("Observed", unit))
    return ax


def _mean_excess(tail: Tail) -> Estimate:
    sample = tail.sample
    closed = sample.width < 1e3 * sample.spread
    values = np.where(closed, sample.values, sample.values - sample.width / 2)
    mean = np.average(values, weights=sample.weight)
    variance = np.average((values - mean) ** 2, weights=sample.weight)
    sd = np.sqrt(variance * tail.inflation / tail.count)
    return Estimate(mean, sd, mean, mean - 1.96 * sd, mean + 1.96 * sd)


def _estimates(ax: Axes, x: list[float], found: list[Estimate], own: list[bool]) -> None:
    for place, item, chosen in zip(x, found, own, strict=True):
        reach = [[item.median - item.lower], [item.upper - item.median]]
        ax.errorbar(place, item.median, reach, fmt="o", ms=4, color=ORANGE if chosen else BLUE)


def _sensitivity_panels(answer: LoadAnswer) -> int:
    return 4 + bool(answer._by_run_length)


def plot_sensitivity(answer: LoadAnswer, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Mean excess, stability of the parameters, and the level against threshold and run length."""
    tail, record = answer.fit.model._tail, answer.fit.model._record
    if tail.threshold is None:
        raise InputError("Block maxima have no threshold to vary. Use plot_quantiles.")
    found, level = style.panels(axes, _sensitivity_panels(answer)), span_text(answer._longest)
    others: list[Alternative] = answer._by_threshold
    x, own = (
        [record.sign * (i.tail.threshold or 0.0) for i in others],
        [i.tail is tail for i in others],
    )
    columns = [
        ("Mean excess", record.unit, [_mean_excess(item.tail) for item in others]),
        ("xi", None, [item.xi for item in others]),
        ("Scale at the chosen threshold", None, [item.modified_scale for item in others]),
        (f"Level, {level}", record.unit, [item.level for item in others]),
    ]
    for ax, (name, unit, estimates) in zip(found, columns, strict=False):
        _estimates(ax, x, estimates, own)
        ax.set_xlabel(style.axis_label("Threshold", record.unit))
        ax.set_title(style.axis_label(name, unit), fontsize="medium")
    levels = [item.level for item in others]
    if 0 < 30 * min(item.lower for item in levels) < max(item.upper for item in levels):
        found[3].set_yscale("log")
    if others := answer._by_run_length:
        lengths = [float(item.tail.run_length) for item in others]
        _estimates(found[4], lengths, [i.level for i in others], [i.tail is tail for i in others])
        found[4].set(xlabel="Run length", xticks=lengths)
        found[4].set_title(found[3].get_title(), fontsize="medium")
    return found


def charts(answer: LoadAnswer) -> list[Chart]:
    """The figures of the report."""
    fit, tail = answer.fit, answer.fit.model._tail
    moved = " The data are moved along the trend to match." * bool(tail.sequence.trends)
    found = [
        Chart(
            "Return levels",
            f"The points are the record's own extremes; the largest few scatter widely.{moved}",
            lambda ax: _return_levels(fit, style.panel(ax), answer._asked.outlook, answer._longest),
        )
    ]
    if tail.record.hours is not None:
        caption = "Only observed time counts towards the rates."
        found.append(Chart("The record", caption, lambda ax: plot_record(fit, ax)))
    caption = "If the tail fits, the points follow the line and mostly keep to the band."
    caption += " Clustered values stray further." * (tail.adjustment is not None)
    found.append(Chart("Fit of the tail", caption, lambda ax: plot_quantiles(fit, ax)))
    if tail.threshold is not None:
        caption = (
            "Quick approximate fits with 95 % intervals; the choice made is orange. Beyond a sound "
            "threshold the mean excess is straight, and the other panels are level."
        )
        title, count = "Sensitivity to threshold and run length", _sensitivity_panels(answer)
        found.append(Chart(title, caption, lambda axes: plot_sensitivity(answer, axes), count))
    if fit.model._arrivals is not None:
        caption = "The posterior of the rate at which events arrive, over their counts."
        found.append(Chart("Arrival intensity", caption, lambda ax: plot_intensity(fit, ax)))
    return found


def method(answer: LoadAnswer) -> list[str]:
    """How the numbers were found."""
    model, tail = answer.fit.model, answer.fit.model._tail
    if tail.threshold is None:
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
    if model._arrivals is not None:
        text += (
            " Events arrive as a log-Gaussian Cox process, after Bhattacharya, which makes their "
            "number in a life vary more than Poisson's."
        )
    return [
        text,
        "The posterior is sampled with the No-U-Turn sampler. The parameters are drawn once for a "
        "whole life. Intervals cover their uncertainty. They do not cover a tail that changes its "
        "form beyond the record, or loads that change in future. A year is 365.25 days.",
    ]
