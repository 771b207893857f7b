"""Figures and method text of a load analysis by the Beta-updated CDF."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from bayes_extremes.inference.internal import SECONDS_PER_YEAR
from bayes_extremes.loads.internal import EmpiricalLoadAnswer, span_text
from bayes_extremes.ops.internal import Array
from bayes_extremes.report import _style as style
from bayes_extremes.report._arrivals import plot_intensity
from bayes_extremes.report._loads import plot_record
from bayes_extremes.report._style import BLUE, GREY, ORANGE, Chart

_MOST_LIVES = 3
_YEAR_HOURS = SECONDS_PER_YEAR / 3600
_LINE = "Gumbel line: an assumed tail"


def _curve(ax: Axes, x: Array, draws: Array, *, continued: bool) -> None:
    if continued:
        style.band(ax, x, draws, ORANGE, linestyle="--", label=_LINE)
    else:
        style.band(ax, x, draws, BLUE, label="The record: median and 95 % interval")


def _return_levels(answer: EmpiricalLoadAnswer, ax: Axes) -> None:
    (posterior, asked), record, ax = answer.details, answer.fit.model.data.record, style.panel(ax)
    classes, theta = posterior.classes, np.median(posterior.draws["theta"])
    periods = record.exposure_years / (theta * classes.beyond[classes.on_line] + 1)
    # A period under a year is taken to lie in the record's season.
    periods = np.where(periods < 1, periods * record.hours_per_year / _YEAR_HOURS, periods)
    longest = max(*asked.periods, *asked.lives, 3 * record.exposure_years, 0.0)
    years = np.geomspace(periods[0], longest, 120)
    levels = np.transpose([posterior.return_levels(period) for period in years])
    # The median leaves the record at this period, and the two parts share its point.
    last = max(np.sum(record.sign * np.median(levels, axis=0) <= classes.levels[-1]) - 1, 0)
    _curve(ax, years[: last + 1], levels[:, : last + 1], continued=False)
    _curve(ax, years[last:], levels[:, last:], continued=True)
    ax.axhline(posterior.limit, color=GREY, linewidth=0.8, linestyle=":", label="End of the record")
    style.dots(ax, periods, record.sign * classes.levels[classes.on_line], color="black")
    ax.set(xlabel="Return period (years)", ylabel=style.axis_label(record.name, record.unit))
    style.log_x(ax)
    style.legend(ax)


def _life(answer: EmpiricalLoadAnswer, years: float, ax: Axes) -> None:
    posterior, record, ax = answer.details[0], answer.fit.model.data.record, style.panel(ax)
    maxima, last = posterior.maxima(years, life=True), posterior.classes.levels[-1]
    low, high = maxima.predictive_level(0.995), maxima.predictive_level(0.005)
    margin = 0.15 * (high - low)
    parts = {False: (max(min(low, last - margin), maxima.floor), last), True: (last, high)}
    for continued, (start, end) in parts.items():
        if start < end:
            levels = np.linspace(start, end, 150)
            chances = np.transpose([maxima.exceedance(level) for level in levels])
            _curve(ax, record.sign * levels, chances, continued=continued)
    ax.set(xlabel=style.axis_label(record.name, record.unit), ylabel="Probability of exceeding")
    style.legend(ax, ncols=2, loc="lower left", bbox_to_anchor=(0, 1))


def charts(answer: EmpiricalLoadAnswer) -> list[Chart]:
    """The figures of the report."""
    fit, record = answer.fit, answer.fit.model.data.record
    caption = (
        "The points are the record's levels. Whatever lies beyond the dotted line comes from the "
        "Gumbel line, which is doubtful if the points curve."
    )
    figures = [Chart("Return levels", caption, partial(_return_levels, answer))]
    caption = "The probability that the life exceeds each load, with its 95 % interval."
    figures += [
        Chart(f"A life of {span_text(years)}", caption, partial(_life, answer, years))
        for years in answer.details[1].lives[:_MOST_LIVES]
    ]
    if record.hours is not None and record.timed:
        caption = "The threshold serves only to infer the extremal index."
        figures.append(Chart("The record", caption, partial(plot_record, fit)))
    if fit.model.data.arrivals is not None:
        caption = "The posterior of the rate at which events arrive, over their counts."
        figures.append(Chart("Arrival intensity", caption, partial(plot_intensity, fit)))
    return figures


def method(answer: EmpiricalLoadAnswer) -> list[str]:
    """How the numbers were found."""
    model = answer.fit.model
    if model.data.record.kind == "series":
        arrivals = "A life holds a fixed number of values."
    else:
        process = "log-Gaussian Cox" if "cox_sigma" in model.parameters else "Poisson"
        arrivals = f"Events arrive as a {process} process."
    inferred = (
        model.data.tail.ordered and model.data.record.timed and not model.priors["theta"].fixed
    )
    return [
        "The loads are counted between levels, and the shares of those classes have a Dirichlet "
        "posterior. At each level the CDF then has the Beta posterior of Bhattacharya's equation "
        "33, and between levels it is straight on Gumbel paper. The extremal index theta "
        f"{'comes from the K-gaps likelihood' if inferred else 'is as its prior states'}. It "
        f"reduces both the record's effective count and the number of peaks in a life. {arrivals}",
        f"The record's levels end at {answer.details[0].limit:g}. From there each draw goes "
        "on with the slope of a Gumbel line through its own upper levels. Intervals there cover "
        "the uncertainty of that slope, but not a tail of another form.",
        "All parameters are sampled with the No-U-Turn sampler, and drawn once for a whole life. "
        "The loads are taken as steady, and a year is 365.25 days.",
    ]
