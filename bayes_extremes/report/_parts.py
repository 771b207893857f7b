"""Figures of where a part is likely to break."""

import itertools
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import spread_evenly
from bayes_extremes.ops.internal import Array
from bayes_extremes.report import _style as style
from bayes_extremes.report._style import BLUE, Chart
from bayes_extremes.strength import PartRisk, StrengthAnswer, StrengthPrediction

_RANGE = 1e-3  # the least risk that is coloured, relative to the greatest


def _view(places: Array, normals: Array, risk: Array) -> Array:
    """Right, up and towards the eye: mainly along the thinnest side, facing the most risk."""
    sides = np.ptp(places, axis=0)
    longest, middle, thinnest = np.eye(3)[np.argsort(-sides, kind="stable")]
    tilt = 0.0 if sides.min() < 0.1 * np.median(sides) else 1.0
    eyes = [
        a * thinnest + tilt * (0.6 * b * middle + 0.35 * c * longest)
        for a, b, c in itertools.product([1, -1], repeat=3)
    ]
    eye = max(eyes, key=lambda eye: round(float(risk @ (normals @ eye > 1e-9) / risk.sum()), 2))
    eye = eye / np.linalg.norm(eye)
    right = longest - (longest @ eye) * eye
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(eye, right), eye])


def _draw_mesh(part: PartRisk, ax: Axes) -> None:
    stressed = part.field.details.main.stressed
    assert stressed is not None
    mesh = stressed.mesh
    faces, owners, normals = mesh.skin.cells, mesh.skin.owners, mesh.normals(mesh.skin.cells)
    view = _view(mesh.places, normals, part.risk_shares[owners] + 1e-300)
    facing, corners = normals @ view[2], (mesh.places @ view.T)[faces]
    order = np.argsort(corners[..., 2].mean(axis=1))
    order = order[facing[order] > 1e-9] if mesh.is_solid else order
    risk = np.maximum(part.risk_density[owners[order]] / part.risk_density.max(), _RANGE)
    polygons = list(corners[order, :, :2])
    colours = PolyCollection(polygons, array=risk, cmap="YlOrRd", norm=LogNorm(_RANGE, 1))
    shades = PolyCollection(polygons, linewidths=0.3, rasterized=True)
    painted = colours.to_rgba(risk)
    painted[:, :3] *= 0.75 + 0.2 * np.abs(facing[order, None])
    shades.set(facecolor=painted, edgecolor=painted)
    ax.add_collection(shades)
    ax.autoscale_view()
    ax.set_aspect("equal")
    ax.set_axis_off()
    ax.figure.colorbar(
        colours, ax=ax, shrink=0.8, label="Density of risk, relative to the greatest"
    )


def _draw_concentration(part: PartRisk, ax: Axes) -> None:
    shares = 100 * np.cumsum(np.sort(part.risk_shares)[::-1])
    counts = np.union1d(
        np.geomspace(1, shares.size, 200).astype(int), spread_evenly(shares.size, 50) + 1
    )
    ax.plot(counts, shares[counts - 1], color=BLUE, marker="." if shares.size < 50 else None)
    ax.set(
        xlabel="Number of cells, the riskiest first", ylabel="Share of the risk (%)", ylim=(0, 102)
    )
    style.log_x(ax)


def plot_risk_map(prediction: StrengthPrediction, ax: Axes | None = None) -> Axes:
    """Where a part is likely to break: its surface, coloured by the risk in the cells beneath.

    A field from a table has no shape, so the figure shows how few cells carry the risk.

    Parameters
    ----------
    prediction : StrengthPrediction
        The prediction for a stress field.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If the prediction is not for a stress field.
    """
    if (part := prediction.part) is None:
        raise InputError("A risk map needs a stress field. Predict with field=.")
    ax = style.panel(ax)
    (_draw_mesh if part.field.details.main.stressed else _draw_concentration)(part, ax)
    return ax


def part_charts(answer: StrengthAnswer) -> list[Chart]:
    """One figure for each stress field."""
    charts = []
    for prediction in answer.predictions:
        if part := prediction.part:
            caption = (
                f"At a peak stress of {part.stress:g}, {part.critical_cells} of the "
                f"{part.field.cells} cells carry half the risk."
            )
            if part.field.details.main.stressed:
                caption += (
                    " Risk inside the part or on its far side is not seen: open the VTU file."
                )
            charts.append(
                Chart(f"Risk in {part.field.name}", caption, partial(plot_risk_map, prediction))
            )
    return charts


def flaw_method(answer: StrengthAnswer) -> list[str]:
    """How a depth and a stress field enter the numbers."""
    data, texts = answer.fit.model.data, []
    if data.specimens.has_depth:
        texts.append(
            f"The flaws lie {data.flaws_in_words}. Any loading but uniform is bending: the stress "
            "falls through the depth, the whole span counts, and the compressed half does not."
        )
    if any(prediction.part for prediction in answer.predictions):
        texts.append(
            "In a part, Weibull's law counts each tensile principal stress as acting on its own. A "
            "field law compares the largest with the local strength, by equation 12 over its "
            "volume, faces, edges and corners. All stresses grow in proportion to the load."
        )
    return texts
