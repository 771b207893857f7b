"""Figures and method text of a strength analysis."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray
from scipy import stats

from bayes_extremes.inference.internal import Fit, spread_evenly
from bayes_extremes.ops.internal import NORMAL, WEIBULL, Array
from bayes_extremes.report import _style as style
from bayes_extremes.report._style import BLUE, GREY, ORANGE, Chart
from bayes_extremes.strength import StrengthAnswer, StrengthPrediction
from bayes_extremes.strength.internal import AveragedPosterior, Member, Specimens, StrengthData

_PANELS = 6
_LINES = ("-", "--", ":", "-.")
_MARKERS = "osDv"


def _widths_along(specimens: Specimens, areas: Array) -> Array:
    """Widths that carry on the specimens' proportions; those of similar shapes, if in doubt."""
    if not specimens.has_width:
        return np.zeros(areas.size)
    x, y = np.log(specimens.length * specimens.width), np.log(specimens.width)
    slope = np.clip(np.polyfit(x, y, 1)[0], 0, 1) if np.ptp(x) > 0.1 else 0.5
    return np.exp(y.mean() + slope * (np.log(areas) - x.mean()))


def _specimen_marks(
    ax: Axes, specimens: Specimens, size: Array, rows: NDArray[np.bool_], marker: str
) -> None:
    if specimens.sd is not None:
        sd = np.nan_to_num(specimens.sd[rows])
        ax.errorbar(
            size[rows], specimens.strength[rows], sd, linestyle="none", color=GREY, marker=marker
        )
        return
    broke, held = rows & ~specimens.censored, rows & specimens.censored
    style.dots(ax, size[broke], specimens.strength[broke], marker=marker)
    if held.any():
        style.dots(
            ax, size[held], specimens.strength[held], marker="^", mew=1, mfc="none", markersize=6
        )


def plot_size_effect(
    fit: Fit[StrengthData],
    ax: Axes | None = None,
    *,
    predictions: Sequence[StrengthPrediction] = (),
) -> Axes:
    """Median and characteristic strength against size, with 95 % bands, over the specimens.

    Parameters
    ----------
    fit : StrengthFit
        The fit to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    predictions : sequence of StrengthPrediction, optional
        Members whose characteristic values are marked.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    ax, data, specimens = style.panel(ax), fit.model.data, fit.model.data.specimens
    size = specimens.length * (specimens.width if specimens.has_width else 1)
    asked = [prediction.length * (prediction.width or 1) for prediction in predictions]
    grid = np.geomspace(min([size.min(), *asked]) / 1.5, max([size.max() * 2, *asked]) * 1.5, 14)
    widths, posterior = _widths_along(specimens, grid), AveragedPosterior.of(fit).thinned(400)
    names, counts = np.unique(specimens.loading, return_counts=True)
    common = names[np.argsort(-counts, kind="stable")][: len(_LINES)].tolist()
    for loading, line, marker in zip(common, _LINES, _MARKERS, strict=False):
        members = [
            posterior.of_member(Member(x / (w or 1), w, loading))
            for x, w in zip(grid, widths, strict=True)
        ]
        for p, colour, name in [(0.5, BLUE, "Median"), (0.05, ORANGE, "Characteristic (5 %)")]:
            curves = np.transpose([member.quantiles(p) for member in members])
            label = name if loading == common[0] else None
            style.band(ax, grid, curves, colour, linestyle=line, label=label)
        _specimen_marks(ax, specimens, size, specimens.loading == loading, marker=marker)
        label = "Tests, " + style.plain(loading[:30])
        ax.plot([], [], marker=marker, markersize=4, color=GREY, label=label,
                linestyle=line if len(common) > 1 else "none")  # fmt: skip
    _specimen_marks(ax, specimens, size, ~np.isin(specimens.loading, common), marker="*")
    for i, (x, prediction) in enumerate(zip(asked, predictions, strict=True)):
        estimate = prediction.characteristic()
        reach = [[estimate.median - estimate.lower], [estimate.upper - estimate.median]]
        label = None if i else "Characteristic, as predicted"
        ax.errorbar(x, estimate.median, reach, fmt="D", color="black", capsize=3, label=label)
    unit = data.size_unit
    name, unit = (
        ("Length × width", unit and f"{unit}²") if specimens.has_width else ("Length", unit)
    )
    ax.set_xlabel(style.axis_label(name, unit))
    ax.set_ylabel(style.axis_label("Strength", data.strength_unit))
    style.log_x(ax)
    style.legend(ax, loc="upper right")
    return ax


def _groups(fit: Fit[StrengthData]) -> list[tuple[str, NDArray[np.intp]]]:
    """A title and the rows of each panel: one per size and loading, or classes of them."""
    specimens, size = fit.model.data.specimens, fit.model.data.geometry.effective_size
    if specimens.kinds.max() < 2 * _PANELS:
        groups = [
            np.flatnonzero(specimens.kinds == kind) for kind in range(specimens.kinds.max() + 1)
        ]
    else:
        groups = np.array_split(np.argsort(size, kind="stable"), _PANELS)
    titled = []
    for rows in groups:
        sides = [specimens.length[rows], specimens.width[rows]][: 1 + specimens.has_width]
        text = " × ".join(f"{s.min():g}" + f"–{s.max():g}" * bool(np.ptp(s)) for s in sides)
        loadings = set(specimens.loading[rows].tolist())
        loading = loadings.pop()[:24] if len(loadings) == 1 else "mixed"
        unit = fit.model.data.size_unit or ""
        title = f"{text} {unit}".strip() + f", {loading} (n = {specimens.weights[rows].sum():.0f})"
        titled.append((style.plain(title), rows))
    return titled


def plot_strength_distributions(
    fit: Fit[StrengthData], axes: Sequence[Axes] | None = None
) -> list[Axes]:
    """The fitted distribution against the empirical one, one panel per size and loading.

    Parameters
    ----------
    fit : StrengthFit
        The fit to draw. More than twelve sizes and loadings are gathered into six panels.
    axes : sequence of matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    list of matplotlib.axes.Axes
        The panels drawn on.

    Raises
    ------
    InputError
        If there are fewer axes than panels.
    """
    specimens, posterior = fit.model.data.specimens, AveragedPosterior.of(fit).thinned(150)
    groups = _groups(fit)
    panels = style.panels(axes, len(groups))
    margin = (
        0.1 * np.ptp(specimens.strength)
        if specimens.count is None
        else 0.4 * specimens.strength.mean()
    )
    x = np.linspace(
        max(specimens.strength.min() - margin, 0), specimens.strength.max() + margin, 60
    )
    for ax, (title, rows) in zip(panels, groups, strict=True):
        some = rows[
            spread_evenly(
                rows.size, 60 if specimens.batch_labels or np.ptp(specimens.kinds[rows]) else 1
            )
        ]
        curves = np.transpose([posterior.specimen_cdf(some, value).mean(axis=1) for value in x])
        style.band(ax, x, curves, BLUE, label="fitted")
        values, held = specimens.strength[rows], specimens.censored[rows]
        if specimens.sd is not None:
            sd, half = np.nan_to_num(specimens.sd[rows]), np.full(rows.size, 0.5)
            ax.errorbar(values, half, xerr=sd, fmt="o", color=GREY, label="mean, sd")
        else:
            seen = stats.ecdf(stats.CensoredData.right_censored(values, held)).cdf
            steps = np.append(0, seen.probabilities)
            at = np.append(x[0], seen.quantiles)
            ax.step(at, steps, where="post", color="black", linewidth=1, label="tests")
        ax.set_title(title, fontsize="small")
        ax.set_xlabel(style.axis_label("Strength", fit.model.data.strength_unit))
    panels[0].set_ylabel("Share broken")
    style.legend(panels[0], loc="upper left")
    return panels


def charts(answer: StrengthAnswer) -> list[Chart]:
    """The figures of the report."""
    fit, specimens = answer.fit, answer.fit.model.data.specimens
    size = "Lines are posterior medians and bands are 95 % intervals"
    size += ", for a new batch." if specimens.batch_labels else "."
    size += (
        " The curves keep the specimens' proportions and loading, so a member of another shape or "
        "loading lies off them."
    )
    size += " Open triangles survived their load." * bool(specimens.censored.any())
    size += " Bars on the tests are one sd." * (specimens.sd is not None)
    spread = (
        "The band is the 95 % interval of the fitted curve, not of the steps, which scatter more."
    )
    spread += " The steps allow for survivors (Kaplan and Meier)." * bool(specimens.censored.any())
    return [
        Chart(
            "Size effect",
            size,
            lambda ax: plot_size_effect(fit, ax, predictions=answer.predictions),
        ),
        Chart(
            "Fitted and observed distributions",
            spread,
            lambda axes: plot_strength_distributions(fit, axes),
            len(_groups(fit)),
        ),
    ]


def method(answer: StrengthAnswer) -> list[str]:
    """How the numbers were found."""
    data = answer.fit.model.data
    if data.form == WEIBULL:
        text = (
            "A member breaks at its weakest point, after Weibull: it survives a stress x with "
            "probability exp(−V (x / scale)^shape). V is its length or area relative to the "
            "reference size, weighted by the stress along the span."
        )
    else:
        what = "Local strength" if data.form == NORMAL else "The logarithm of local strength"
        text = (
            f"{what} is a smooth Gaussian field with mean mu, standard deviation sigma and "
            "correlation length 1 / gamma. A member breaks where stress first exceeds it. The "
            "probability of that is Ditlevsen's approximation (his equations 11 and 12), which is "
            "best for members many correlation lengths in size. Fitted to specimens of only a few, "
            "it can put a larger member's characteristic value about 0.1 sigma too high."
        )
    if data.specimens.batch_labels:
        text += " Each batch shifts the level by a normal amount with standard deviation batch_sd."
    return [
        text,
        "The posterior is sampled with the No-U-Turn sampler. Probabilities are computed for each "
        "draw and then averaged. Intervals cover the uncertainty of the parameters. They do not "
        "cover a wrong law, or a member that is made, aged or loaded unlike the specimens.",
    ]
