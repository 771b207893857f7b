"""The figure of a load record's arrival rate."""

import numpy as np
from matplotlib.axes import Axes

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Fit
from bayes_extremes.loads.internal import LoadData
from bayes_extremes.report._style import BLUE, band, dots, legend, panel, time_axis

_POINTS = 400


def plot_intensity(fit: Fit[LoadData], ax: Axes | None = None) -> Axes:
    """The posterior rate of events through the record, over the counts. Gaps are left blank.

    Parameters
    ----------
    fit
        A `LoadFit` of events.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If the fit has no model of arrivals.
    """
    arrivals, record = fit.model.data.arrivals, fit.model.data.record
    if arrivals is None:
        raise InputError("This fit has no arrival model. Fit a list of events, with arrivals.")
    ax = panel(ax)
    hours, rates = arrivals.intensity(fit.posterior_draws, _POINTS)
    width = arrivals.width * arrivals.pooling(_POINTS)
    place = time_axis(ax, record.start, float(record.spans[-1, 1]))
    observed = arrivals.observed_rates(_POINTS)
    per = f"{width:.3g} h" if width < 72 else f"{width / 24:,.1f} days"
    dots(ax, place(hours), observed, markersize=2.5, label=f"Counted per {per}")
    gaps = record.spans.ravel()[1:-1].reshape(-1, 2)
    breaks = np.searchsorted(hours, gaps[np.diff(gaps)[:, 0] >= width / 2].mean(axis=1))
    x, curves = np.insert(place(hours), breaks, np.nan), np.insert(rates, breaks, 0.0, axis=1)
    band(ax, x, curves, BLUE, linewidth=1, label="Posterior median and 95 % band")
    ax.set_ylabel("Events per hour")
    # A bin that was barely observed can show any rate, and must not set the scale.
    top = max(np.quantile(observed, 0.995), np.quantile(rates, 0.975, axis=0).max())
    ax.set_ylim(-0.02 * top, 1.2 * top)
    legend(ax, loc="upper right", ncols=2)
    return ax
