"""The opening sentence gives the numbers of ``summary.json``, rounded and with their unit."""

from pathlib import Path

import bayes_extremes as bx
from bayes_extremes.report.internal import Comparison, Outcome

STORED = Path(__file__).parents[1] / "data/stored"


def test_loads_answer_the_most_specific_question(surge):
    answer = surge.answer(return_period=["100y", "10y"], life=["50y", "1y"], probability=[0.1])
    summary = answer.summary()
    level, design = summary["return_levels"][0]["level"], summary["maxima"][0]["design_loads"][0]
    assert answer.headline == (
        "The level exceeded once in 100 years is {median:.2f} m (95 % interval {lower:.2f} to "
        "{upper:.2f}); the chance of exceeding {load:.2f} m in 50 years is 10 %."
    ).format(**level, load=design["load"])
    assert str(answer).startswith(answer.headline)
    answer = surge.answer(life="50y", load=[1.2])
    chance = answer.summary()["maxima"][0]["exceedance"][0]["probability"]["mean"]
    assert answer.headline == f"The chance of exceeding 1.2 m in 50 years is {100 * chance:.0f} %."


def test_strength_names_the_weakest_member(fibres):
    answer = fibres.answer(predict=[{"length": 20}, {"length": 100}])
    strength = answer.summary()["predictions"][1]["strength"]["quantiles"]["0.05"]
    assert f"weakest of the 2 members (100 mm, uniform) is {strength:.2f} GPa" in answer.headline


def test_sn_gives_the_predictive_life_at_the_lowest_stress():
    answer = bx.open_fit(STORED / "sn.nc").answer(range=[160, 100])
    cycles = float(f"{answer.summary()['lives'][1]['design_cycles']:.2g}")
    assert f"of 100 MPa, the life to design with is {cycles:,.0f} cycles" in answer.headline


def test_a_batch_gives_the_range_of_its_first_result():
    def item(name, median):
        level = {"median": median, "lower": median - 2.04, "upper": median + 5}
        levels = [{"period_years": 50, "level": level}]
        return Outcome(name, {"warnings": [], "data": {"unit": "m/s"}, "return_levels": levels})

    batch = Comparison("wind.toml", [item("a", 41.234), item("b", 9.87), Outcome("c", error="No.")])
    assert batch.headline == (
        "2 of 3 items finished; the return level (50 years) runs from 9.9 m/s at b to 41.2 m/s "
        "at a."
    )
    assert [row[1] for row in batch.table(1).rows] == [
        "41.2 (39.2 to 46.2)",
        "9.9 (7.8 to 14.9)",
        "",
    ]
