"""Figures and method text of a strength analysis."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import stats

from bayes_extremes.inference.internal import spread_evenly
from bayes_extremes.ops import _strength as k
from bayes_extremes.ops.internal import Array
from bayes_extremes.report import _style as style
from bayes_extremes.report._style import BLUE, GREY, ORANGE, Chart
from bayes_extremes.strength._answer import StrengthAnswer
from bayes_extremes.strength._fit import StrengthFit
from bayes_extremes.strength._prediction import StrengthPrediction
from bayes_extremes.strength._specimens import Specimens

_PANELS = 6
_LINES = ("-", "--", ":", "-.")
_MARKERS = "osDv"


def _some_draws(fit: StrengthFit, count: int) -> Any:
    return spread_evenly(fit.diagnostics.chains * fit.diagnostics.draws, count)


def _widths_along(data: Specimens, areas: Array) -> Array:
    """Widths that carry on the specimens' proportions; those of similar shapes, if in doubt."""
    if not data.has_width:
        return np.zeros(areas.size)
    x, y = np.log(data.length * data.width), np.log(data.width)
    slope = np.clip(np.polyfit(x, y, 1)[0], 0, 1) if np.ptp(x) > 0.1 else 0.5
    return np.exp(y.mean() + slope * (np.log(areas) - x.mean()))


def _specimen_marks(ax: Axes, data: Specimens, size: Array, rows: Any, **look: Any) -> None:
    if data.sd is not None:
        sd = np.nan_to_num(data.sd[rows])
        ax.errorbar(size[rows], data.strength[rows], sd, linestyle="none", color=GREY, **look)
        return
    broke, held = rows & ~data.censored, rows & data.censored
    style.dots(ax, size[broke], data.strength[broke], **look)
    if held.any():
        style.dots(ax, size[held], data.strength[held], marker="^", mew=1, mfc="none", markersize=6)


def plot_size_effect(
    fit: StrengthFit, ax: Axes | None = None, *, predictions: Sequence[StrengthPrediction] = ()
) -> Axes:
    """Median and characteristic strength against size, with 95 % bands, over the specimens."""
    ax, data, options = style.panel(ax), fit.model._specimens, fit.model._options
    size = data.length * (data.width if data.has_width else 1)
    asked = [item.length * (item.width or 1) for item in predictions]
    grid = np.geomspace(min([size.min(), *asked]) / 1.5, max([size.max() * 2, *asked]) * 1.5, 14)
    widths, draws = _widths_along(data, grid), _some_draws(fit, 400)
    names, counts = np.unique(data.loading, return_counts=True)
    common = names[np.argsort(-counts, kind="stable")][: len(_LINES)].tolist()
    for loading, line, marker in zip(common, _LINES, _MARKERS, strict=False):
        members = [
            fit._predict({"length": x / (w or 1), "width": w, "loading": loading}, draws)
            for x, w in zip(grid, widths, strict=True)
        ]
        for p, colour, name in [(0.5, BLUE, "Median"), (0.05, ORANGE, "Characteristic (5 %)")]:
            curves = np.transpose([member._strengths.quantiles(p) for member in members])
            label = name if loading == common[0] else None
            style.band(ax, grid, curves, colour, linestyle=line, label=label)
        _specimen_marks(ax, data, size, data.loading == loading, marker=marker)
        label = "Tests, " + style.plain(loading[:30])
        ax.plot([], [], marker=marker, markersize=4, color=GREY, label=label,
                linestyle=line if len(common) > 1 else "none")  # fmt: skip
    _specimen_marks(ax, data, size, ~np.isin(data.loading, common), marker="*")
    for i, (x, item) in enumerate(zip(asked, predictions, strict=True)):
        found = item.characteristic()
        reach = [[found.median - found.lower], [found.upper - found.median]]
        label = None if i else "Characteristic, as predicted"
        ax.errorbar(x, found.median, reach, fmt="D", color="black", capsize=3, label=label)
    unit = options["size_unit"]
    name, unit = ("Length × width", unit and f"{unit}²") if data.has_width else ("Length", unit)
    ax.set_xlabel(style.axis_label(name, unit))
    ax.set_ylabel(style.axis_label("Strength", options["strength_unit"]))
    style.log_x(ax)
    style.legend(ax, loc="upper right")
    return ax


def _groups(fit: StrengthFit) -> list[tuple[str, Any]]:
    """A title and the rows of each panel: one per size and loading, or classes of them."""
    data, size = fit.model._specimens, fit.model._geometry.effective_size
    if data.kinds.max() < 2 * _PANELS:
        groups = [np.flatnonzero(data.kinds == kind) for kind in range(data.kinds.max() + 1)]
    else:
        groups = np.array_split(np.argsort(size, kind="stable"), _PANELS)
    found = []
    for rows in groups:
        sides = [data.length[rows], data.width[rows]][: 1 + data.has_width]
        text = " × ".join(f"{s.min():g}" + f"–{s.max():g}" * bool(np.ptp(s)) for s in sides)
        loadings = set(data.loading[rows].tolist())
        loading = loadings.pop()[:24] if len(loadings) == 1 else "mixed"
        unit = fit.model._options["size_unit"] or ""
        title = f"{text} {unit}".strip() + f", {loading} (n = {data.weights[rows].sum():.0f})"
        found.append((style.plain(title), rows))
    return found


def plot_strength_distributions(fit: StrengthFit, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """The fitted distribution against the empirical one, one panel per size and loading."""
    data, groups, draws = fit.model._specimens, _groups(fit), _some_draws(fit, 150)[:, None]
    found = style.panels(axes, len(groups))
    margin = 0.1 * np.ptp(data.strength) if data.count is None else 0.4 * data.strength.mean()
    x = np.linspace(max(data.strength.min() - margin, 0), data.strength.max() + margin, 60)
    for ax, (title, rows) in zip(found, groups, strict=True):
        some = rows[
            spread_evenly(rows.size, 60 if data.batches[1] or np.ptp(data.kinds[rows]) else 1)
        ]
        strengths = fit._tested(some, draws)
        curves = np.transpose([np.exp(strengths.log_tail(value)).mean(axis=1) for value in x])
        style.band(ax, x, curves, BLUE, label="fitted")
        values, held = data.strength[rows], data.censored[rows]
        if data.sd is not None:
            sd, half = np.nan_to_num(data.sd[rows]), np.full(rows.size, 0.5)
            ax.errorbar(values, half, xerr=sd, fmt="o", color=GREY, label="mean, sd")
        else:
            seen = stats.ecdf(stats.CensoredData.right_censored(values, held)).cdf
            steps = np.append(0, seen.probabilities)
            at = np.append(x[0], seen.quantiles)
            ax.step(at, steps, where="post", color="black", linewidth=1, label="tests")
        ax.set_title(title, fontsize="small")
        ax.set_xlabel(style.axis_label("Strength", fit.model._options["strength_unit"]))
    found[0].set_ylabel("Share broken")
    style.legend(found[0], loc="upper left")
    return found


def charts(answer: StrengthAnswer) -> list[Chart]:
    """The figures of the report."""
    fit, data = answer.fit, answer.fit.model._specimens
    size = "Lines are posterior medians and bands are 95 % intervals"
    size += ", for a new batch." if data.batches[1] else "."
    size += (
        " The curves keep the specimens' proportions and loading, so a member of another shape or "
        "loading lies off them."
    )
    size += " Open triangles survived their load." * bool(data.censored.any())
    size += " Bars on the tests are one sd." * (data.sd is not None)
    spread = (
        "The band is the 95 % interval of the fitted curve, not of the steps, which scatter more."
    )
    spread += " The steps allow for survivors (Kaplan and Meier)." * bool(data.censored.any())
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
    model = answer.fit.model
    if model._law == k.WEIBULL:
        law = (
            "A member breaks at its weakest point, after Weibull: it survives a stress x with "
            "probability exp(−V (x / scale)^shape). V is its length or area relative to the "
            "reference size, weighted by the stress along the span."
        )
    else:
        what = "Local strength" if model._law == k.NORMAL else "The logarithm of local strength"
        law = (
            f"{what} is a smooth Gaussian field with mean mu, standard deviation sigma and "
            "correlation length 1 / gamma. A member breaks where stress first exceeds it. The "
            "probability of that is Ditlevsen's approximation (his equations 11 and 12), which is "
            "best for members many correlation lengths in size. Fitted to specimens of only a few, "
            "it can put a larger member's characteristic value about 0.1 sigma too high."
        )
    if model._specimens.batches[1]:
        law += " Each batch shifts the level by a normal amount with standard deviation batch_sd."
    return [
        law,
        "The posterior is sampled with the No-U-Turn sampler. Probabilities are computed for each "
        "draw and then averaged. Intervals cover the uncertainty of the parameters. They do not "
        "cover a wrong law, or a member that is made, aged or loaded unlike the specimens.",
    ]
