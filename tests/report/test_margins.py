"""A report's figures leave room for their text, as Matplotlib itself measures it."""

import io
from itertools import combinations

import pytest
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure

from bayes_extremes.report._margins import POINTS_PER_INCH, fit_margins
from bayes_extremes.report._style import lay_out, legend


def named_rows(ax):
    ax.plot([0, 25_000], [0, 1], label="A line")
    ax.set_yticks([0, 1], ["A rather long name of one form (12 %)", "Average"])
    legend(ax, loc="lower left", bbox_to_anchor=(0, 1))


def slanted_names(ax):
    ax.set_xticks([0, 1], ["A station with a long name"] * 2, rotation=45, ha="right")


def large_numbers(ax):
    ax.plot([0, 25_000], [-1e8, 3e8])
    ax.set(title="Level, 100 years (microstrain)", xlabel="Threshold", ylabel="Level")


@pytest.mark.parametrize(
    ("draw", "count"), [(named_rows, 1), (slanted_names, 1), (large_numbers, 5)]
)
def test_no_text_is_cut_off_and_no_panels_overlap(draw, count):
    figure = Figure(dpi=POINTS_PER_INCH)
    axes = lay_out(figure, count)
    for ax in axes:
        draw(ax)
    fit_margins(figure, axes)
    renderer = RendererSVG(1, 1, io.StringIO())
    boxes = [ax.get_tightbbox(renderer, for_layout_only=True) for ax in axes]
    titles = [ax.title.get_window_extent(renderer) for ax in axes]
    for box in boxes + titles:
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)
    for group in (boxes, titles):
        assert not any(first.overlaps(second) for first, second in combinations(group, 2))
    assert sum(box.width * box.height for box in boxes) > 0.7 * figure.bbox.size.prod()
