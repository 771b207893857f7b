"""Margins that leave room for each panel's text.

Matplotlib's constrained layout finds the ticks of every axis a dozen times, which takes as long as
drawing them. Here they are chosen once, and their labels are measured once.
"""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator
from matplotlib.transforms import Affine2D, Bbox

from bayes_extremes.ops.internal import Array

# Lengths are in points. Sides come in the order left, bottom, right, top.
POINTS_PER_INCH = 72
_USUAL = np.array([42.0, 34.0, 4.0, 4.0])
_EDGE = 4.0
_BETWEEN = 10.0


def _place(figure: Figure, shape: tuple[int, int], margins: Array, right: float = 0.0) -> None:
    """Give each panel of a grid of so many columns and rows these margins.

    The last column has ``right`` as its margin at the edge, if that is more.
    """
    page, count = np.array(figure.bbox.size), np.array(shape)
    gap = margins[:2] + margins[2:] + _BETWEEN
    # Very long labels are cut off before they leave a panel no room at all.
    start = np.minimum(margins[:2] + _EDGE, 0.6 * page)
    stop = np.maximum(page - np.maximum(margins[2:], [right, 0.0]) - _EDGE, 0.8 * page)
    size = np.maximum((stop - start - (count - 1) * gap) / count, 1.0)
    figure.subplots_adjust(*(start / page), *(stop / page), *(gap / size))


def _fix_ticks(axis: Axis) -> None:
    """Keep the ticks that are in view now, so that none appears after the labels are measured."""
    low, high = sorted(axis.get_view_interval())
    logarithmic = axis.get_scale() == "log"
    low, high = low - 1e-10 * (low if logarithmic else high - low), high + 1e-10 * (high - low)

    def in_view(ticks: Sequence[float] | Array) -> FixedLocator:
        return FixedLocator([x for x in ticks if low <= x <= high])

    if isinstance(axis.get_minor_locator(), LogLocator):
        axis.set_minor_locator(in_view(axis.get_minorticklocs()))
    if isinstance(axis.get_major_locator(), MaxNLocator | LogLocator):
        axis.set_major_locator(in_view(axis.get_majorticklocs()))


def _overhang(ax: Axes, boxes: Sequence[Bbox | None]) -> Array:
    """How far these boxes reach beyond each side of the panel."""
    whole = Bbox.union([ax.bbox, *(box for box in boxes if box is not None)])
    return np.abs(np.subtract(whole.extents, ax.bbox.extents))


def _axis_margins(ax: Axes, side: int, renderer: RendererBase) -> Array:
    """Fix the ticks and the label at the left (0) or bottom (1), and give the room they need."""
    axis, middle = (ax.xaxis, (0.5, 0.0)) if side else (ax.yaxis, (0.0, 0.5))
    _fix_ticks(axis)
    axis.set_label_coords(*middle)
    # Below the panel, a factor such as 1e6 shares the label's line.
    hidden = [axis.label, *[axis.get_offset_text()] * bool(side and axis.label.get_text())]
    for text in hidden:
        text.set_visible(False)
    reach = _overhang(ax, [axis.get_tightbbox(renderer)])
    for text in hidden:
        text.set_visible(True)
    if axis.label.get_text():
        shift = -(reach[side] + axis.labelpad) * np.eye(2)[side]
        axis.set_label_coords(*middle, ax.transAxes + Affine2D().translate(*shift))
        reach[side] = _overhang(ax, [axis.label.get_window_extent(renderer)])[side]
    return reach


def _text_margins(ax: Axes, renderer: RendererBase) -> Array:
    """The room for a panel's title and notes, and for a legend that is placed outside it."""
    boxes = [text.get_window_extent(renderer) for text in ax.texts]
    if (legend := ax.get_legend()) and legend.get_bbox_to_anchor() is not ax.bbox:
        boxes.append(legend.get_window_extent(renderer))
    if not ax.get_title():
        return _overhang(ax, boxes)
    title = _overhang(ax, [ax.title.get_window_extent(renderer)])
    if (factor := ax.yaxis.get_offset_text()).get_text():  # such as 1e6: the title goes above it
        title[3] += _overhang(ax, [factor.get_window_extent(renderer)])[3]
    return np.maximum(title, _overhang(ax, boxes))


def fit_margins(figure: Figure, axes: Sequence[Axes]) -> None:
    """Make room for the text round the panels of `lay_out`, in a figure of one dot per point."""
    if len(figure.axes) > len(axes) and (engine := figure.get_layout_engine()):  # a colour bar
        engine.execute(figure)
    # With a layout engine in place, saving would draw the whole figure twice.
    figure.set_layout_engine(None)
    if len(figure.axes) == len(axes) and (grid := axes[0].get_gridspec()):
        shape, renderer = (grid.ncols, grid.nrows), RendererSVG(1, 1, io.StringIO())
        _place(figure, shape, _USUAL)
        # The labels at the left decide the width, and that decides the ticks at the bottom.
        needs = [_axis_margins(ax, 0, renderer) for ax in axes]
        _place(figure, shape, np.append(np.max(needs, axis=0)[0], _USUAL[1:]))
        needs += [_axis_margins(ax, 1, renderer) for ax in axes]
        # A wide title may reach over its neighbour's labels, but not over the edge.
        _, _, right, top = np.max([_text_margins(ax, renderer) for ax in axes], axis=0)
        _place(figure, shape, np.max([*needs, np.array([0.0, 0.0, 0.0, top])], axis=0), right)
