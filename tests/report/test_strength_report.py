import base64
import re

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import bayes_extremes as bx
from bayes_extremes import report


def test_page_is_self_contained_and_puts_the_answer_first(fibres, tmp_path):
    answer = fibres.answer(predict=[{"length": 5000}])
    bx.write_report(answer, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    order = [
        "The characteristic strength of the member (5000 mm, uniform) is",
        "extrapolation",
        "Predicted strength (GPa)",
        "Each law alone",
        "Size effect",
        "The laws averaged over",
        "Inputs",
        "Diagnostics",
    ]
    places = [page.index(text) for text in order]
    assert places == sorted(places)
    assert "<details>" in page and "The sampler converged" in page
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)', page))
    images = [base64.b64decode(data) for data in re.findall(r'base64,([^"]*)', page)]
    assert len(images) == 5 and all(b"<svg" in image for image in images)


def test_users_text_stays_text(tmp_path):
    name, rng = r"<b>s</b> [$\bad{$]", np.random.default_rng(0)
    table = pd.DataFrame({name: rng.normal(50, 4, 30), "l": rng.uniform(5, 50, 30)})
    table["lot"] = ["<script>alert(1)</script>", "b"] * 15
    fit = bx.StrengthModel(table, strength=name, length="l", batch="lot").fit(
        seed=1, progress=False
    )
    bx.write_report(fit.answer(predict=[{"length": 9, "batch": table.lot[0]}]), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page


def test_figures_draw_on_the_callers_axes_with_units(beams):
    ax = Figure().add_subplot()
    assert report.plot_size_effect(beams, ax) is ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Length × width (in²)", "Strength (psi)")
    median, characteristic = (line.get_ydata() for line in ax.lines[:2])
    assert (np.diff(median) < 0).all() and (characteristic < median).all()
    panels = report.plot_strength_distributions(beams, Figure().subplots(2, 2))
    assert panels[0].get_title() == "18 × 6 in, third-point (n = 25)"
    labels = [ax.get_xlabel() for ax in report.plot_priors(beams, Figure().subplots(4))]
    assert labels == ["mu (psi)", "sigma (psi)", "gamma (1/in)", "batch_sd (psi)"]
