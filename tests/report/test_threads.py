"""Figures drawn in several threads at once."""

import threading
from concurrent.futures import ThreadPoolExecutor

import matplotlib

from bayes_extremes.report._page import _image
from bayes_extremes.report._style import Chart


def test_threads_draw_the_same_figure_and_restore_the_settings():
    before, overlap = matplotlib.rcParams["font.size"], threading.Event()

    def draw(ax):
        overlap.wait(0.02)  # lets another thread in, if anything does
        ax.plot([0, 1])

    chart = Chart("Line", "", draw)
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(_image, [chart] * 4)) == {_image(chart)}
    assert matplotlib.rcParams["font.size"] == before
