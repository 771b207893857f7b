"""Figures and method text of a strength analysis."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Fit, spread_evenly
from bayes_extremes.ops.internal import NORMAL, WEIBULL, Array
from bayes_extremes.report import _style as style
from bayes_extremes.report._parts import flaw_method, part_charts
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
    """Median strength and its 5 % fractile against size, with 95 % bands, over the specimens.

    Parameters
    ----------
    fit : StrengthFit
        The fit to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    predictions : sequence of StrengthPrediction, optional
        Members whose 5 % fractiles are marked.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If the specimens were fitted without a size.
    """
    if not fit.model.data.sized:
        raise InputError("These specimens have no size, so no size effect. Give their length.")
    ax, data, specimens = style.panel(ax), fit.model.data, fit.model.data.specimens
    size = specimens.length * (specimens.width if specimens.has_width else 1)
    predictions = [prediction for prediction in predictions if not prediction.part]
    aspect = float(np.median(fit.model.data.geometry.aspect))
    asked = [prediction.length * (prediction.width or 1) for prediction in predictions]
    grid = np.geomspace(min([size.min(), *asked]) / 1.5, max([size.max() * 2, *asked]) * 1.5, 14)
    widths, posterior = _widths_along(specimens, grid), AveragedPosterior.of(fit).thinned(400)
    names, counts = np.unique(specimens.loading, return_counts=True)
    common = names[np.argsort(-counts, kind="stable")][: len(_LINES)].tolist()
    for loading, line, marker in zip(common, _LINES, _MARKERS, strict=False):
        members = [
            posterior.of_member(Member(x / (w or 1), w, loading, data.own_batch, depth=aspect * w))
            for x, w in zip(grid, widths, strict=True)
        ]
        for p, colour, name in [(0.5, BLUE, "Median"), (0.05, ORANGE, "Estimated 5 % fractile")]:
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
        label = None if i else "That fractile of a member asked about"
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
        sides = [specimens.length[rows], specimens.width[rows], specimens.depths[rows]]
        sides = [side for side in sides if side.any()]
        text = " × ".join(f"{s.min():g}" + f"–{s.max():g}" * bool(np.ptp(s)) for s in sides)
        loadings = set(specimens.loading[rows].tolist())
        loading = loadings.pop()[:24] if len(loadings) == 1 else "mixed"
        unit = fit.model.data.size_unit or ""
        title = f"{text} {unit}".strip() + f", {loading}" if fit.model.data.sized else "All tests"
        title += f" (n = {specimens.weights[rows].sum():.0f})"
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
    if specimens.broken < 10:  # the fitted curve reaches well beyond a few tests
        margin = max(margin, np.ptp(specimens.strength), 0.2 * specimens.strength.mean())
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
            levels, shares = style.kaplan_meier(values, held)
            at, steps = np.append(x[0], levels), np.append(0, shares)
            ax.step(at, steps, where="post", color="black", linewidth=1, label="tests")
        ax.set_title(title, fontsize="small")
        ax.set_xlabel(style.axis_label("Strength", fit.model.data.strength_unit))
    panels[0].set_ylabel("Share broken")
    style.legend(panels[0], loc="upper left")
    return panels


def _plot_laws(prediction: StrengthPrediction, ax: Axes) -> None:
    """One member's 5 % strength under each law, with its weight, and under their average."""
    ax, by_form = style.panel(ax), prediction.details.by_form
    names = [f"{form.name} ({100 * form.weight:.0f} %)" for form, _ in by_form]
    for row, each in enumerate([*(alone for _, alone in by_form), prediction]):
        estimate, colour = each.characteristic(), BLUE if row < len(names) else ORANGE
        reach = [[estimate.median - estimate.lower], [estimate.upper - estimate.median]]
        label = None if row else "Estimated fractile, with its 95 % interval"
        ax.errorbar(estimate.median, -row, xerr=reach, fmt="o", ms=5, color=colour, label=label)
        ax.plot(each.quantile(0.05), -row, "k|", ms=14, label=None if row else "Predictive")
    ax.set_yticks(-np.arange(len(names) + 1), [*names, "Average"])
    ax.set_ylim(-len(names) - 0.5, 1.3)
    ax.set_xlabel(style.axis_label("5 % strength", prediction.details.unit))
    style.legend(ax, loc="upper left", ncols=2)


def charts(answer: StrengthAnswer) -> list[Chart]:
    """The figures of the report."""
    fit, specimens = answer.fit, answer.fit.model.data.specimens
    size = "Lines are posterior medians and bands are 95 % intervals"
    own_batch = fit.model.data.own_batch
    batch = f"batch {own_batch}" if own_batch else "a new batch"
    size += f", for {batch}." if specimens.batch_labels else "."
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
    figures = part_charts(answer)
    if fit.model.data.sized:
        figures.append(
            Chart(
                "Size effect",
                size,
                lambda ax: plot_size_effect(fit, ax, predictions=answer.predictions),
            )
        )
    if len(fit.forms) > 1 and answer.predictions:
        first = answer.predictions[0]
        caption = f"Each law's answer and weight for the member: {first.details.member.label}."
        figures.append(
            Chart(
                "The laws averaged over",
                caption,
                partial(_plot_laws, first),
                rows=len(fit.forms) + 2,
            )
        )
    distributions = Chart(
        "Fitted and observed distributions",
        spread,
        lambda axes: plot_strength_distributions(fit, axes),
        len(_groups(fit)),
    )
    return [*figures, distributions]


def _size_laws(data: StrengthData) -> list[str]:
    """A paragraph on the field and one on Weibull's law, for those that were fitted."""
    what = "Local strength" if data.form == NORMAL else "The logarithm of local strength"
    field = (
        f"{'Local strength, or its logarithm,' if data.averaged else what} is a smooth Gaussian "
        "field with mean mu, standard deviation sigma and correlation length 1 / gamma. A member "
        "breaks where stress first exceeds it. The probability of that is Ditlevsen's "
        "approximation (his equations 11 and 12), which is best for members many correlation "
        "lengths in size. Fitted to specimens of only a few, it can put a larger member's 5 % "
        "fractile about 0.1 sigma too high."
    )
    weibull = (
        "After Weibull, a member breaks at its weakest point: it survives a stress x with "
        "probability exp(−V (x / scale)^shape). V is its size relative to the "
        "reference size, weighted by the stress along the span."
    )
    if data.averaged:
        return [field, weibull]
    return [weibull if data.form == WEIBULL else field]


def method(answer: StrengthAnswer) -> list[str]:
    """How the numbers were found."""
    data = answer.fit.model.data
    law = "normal, lognormal or Weibull" if data.averaged else data.form_name
    one_size = f"The specimens are of one size, and their strength is {law}."
    paragraphs = _size_laws(data) if data.sized else [one_size]
    if data.specimens.batch_labels:
        paragraphs[-1] += (
            " Each batch shifts the level by a normal amount with standard deviation batch_sd."
        )
    sampling, uncovered = "The posterior is sampled with the No-U-Turn sampler.", "a wrong law"
    if len(answer.fit.forms) > 1:
        uncovered = "a law unlike all three"
        sampling = (
            "Every result averages over the three laws, weighted by how well each predicts "
            "specimens left out. Below half its mean, the normal law's tail goes on as a power of "
            "the stress, so no strength is negative. That law is sampled with the No-U-Turn "
            "sampler, and the others by importance sampling where that is efficient."
        )
    return [
        *paragraphs,
        *flaw_method(answer),
        f"{sampling} Probabilities are computed for each draw and then averaged. Intervals cover "
        f"what the tests leave unknown. They do not cover {uncovered}, or a member that is made, "
        "aged or loaded unlike the specimens.",
    ]
