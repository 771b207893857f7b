"""Design points and partial factors, against closed forms and a general solver."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

from bayes_extremes.reliability import Distribution, ReliabilityModel, VariableLoad

STARTER = Path(__file__).parents[2] / "models" / "several_loads.toml"


def listed(values):
    return list(values.values())


def test_a_linear_normal_margin_has_its_exact_design_point():
    means, sds = np.array([100.0, 20, 25, 15]), np.array([8.0, 2, 5, 3])
    resistance, dead, *live = (stats.norm(*pair) for pair in zip(means, sds, strict=True))
    loads = [VariableLoad(x, per="1y") for x in live]
    model = ReliabilityModel(resistance=resistance, dead_load=dead, load=loads)
    point = model.assess("1y").design_point
    index, alphas = 40 / np.linalg.norm(sds), sds * [1, -1, -1, -1] / np.linalg.norm(sds)
    assert point.first_order_index == pytest.approx(index, abs=0.002)
    assert_allclose(listed(point.sensitivity_factors), alphas, atol=0.005)
    assert_allclose(listed(point.values), means - index * alphas * sds, atol=0.1)
    scores = np.array([-1.645, 0, 2.054, 2.054])
    assert_allclose(listed(point.characteristic_values), means + scores * sds, atol=0.01)


@pytest.mark.parametrize("loss", [0.0, 0.005])
def test_the_design_point_is_the_nearest_point_of_failure(loss):
    strength, dead, live = stats.lognorm(0.1, scale=110), stats.norm(20, 3), stats.gumbel_r(30, 4)
    left = 1 - loss * (np.arange(500) + 0.5) / 10

    def load_score(u):
        margins = strength.ppf(special.ndtr(u[0])) * left - dead.ppf(special.ndtr(u[1]))
        return -special.ndtri(-np.expm1(live.logcdf(margins).sum() / 10))

    nearest = optimize.minimize(lambda u: u @ u + load_score(u) ** 2, [-1.0, 0.5])
    scores, index = np.append(nearest.x, load_score(nearest.x)), np.sqrt(nearest.fun)
    member = {"resistance": strength, "dead_load": dead, "load": live, "per": "1y"}
    point = ReliabilityModel(**member, loss_per_year=loss).assess("50y").design_point
    assert point.first_order_index == pytest.approx(index, abs=0.002)
    assert_allclose(listed(point.sensitivity_factors), -scores / index, atol=0.005)


def test_a_member_sized_by_the_partial_factors_has_the_target_index():
    member = {
        "dead_load": Distribution("normal", 30, 3),
        "model_uncertainty": Distribution("lognormal", 1, 0.05),
        "loss_per_year": 0.002,
        "load": [
            VariableLoad(Distribution("gumbel", 15, 5), per="5y", name="floor", characteristic=20),
            VariableLoad(stats.gumbel_r(3, 1.5), per="1y", factor=2, name="snow"),
        ],
    }
    first = ReliabilityModel(resistance=stats.lognorm(0.1, scale=90), **member)
    factors = first.assess("50y", target_index=3.8).partial_factors
    loads = {"dead load": 30, "floor": 20, "snow": 2 * stats.gumbel_r(3, 1.5).ppf(0.98)}
    effect = sum(factors[name] * value for name, value in loads.items())
    needed = effect * factors["resistance"] * factors["model uncertainty"] / 0.9
    sized = stats.lognorm(0.1, scale=needed * np.exp(1.645 * 0.1))
    answer = ReliabilityModel(resistance=sized, **member).assess("50y")
    assert answer.reliability_index[0] == pytest.approx(3.8, abs=0.005)
    assert answer.partial_factors is None


def test_a_member_that_cannot_fail_has_no_design_point():
    answer = ReliabilityModel(resistance=100, load=stats.uniform(0, 50), per="1y").assess("1y")
    assert answer.design_point is None and answer.summary()["design_point"] is None
    assert "too small to resolve" in answer.headline


def test_the_starter_gives_its_factors_in_terminal_summary_and_report(command, tmp_path):
    status, out, _ = command("run", STARTER, "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    variables = summary["target"]["design_point"]["variables"]
    names = ["resistance", "model uncertainty", "dead load", "floor", "snow", "wind"]
    assert status == 0 and [x["name"] for x in variables] == names
    assert sum(x["sensitivity_factor"] ** 2 for x in variables) == pytest.approx(1)
    resistance, factor, *loads = (x["design_value"] for x in variables)
    assert resistance * factor == pytest.approx(sum(loads), rel=1e-4)
    index = summary["results"][1]["reliability_index"]
    for text in (out, (tmp_path / "report.html").read_text()):
        assert f"a reliability index of {index:.2f}" in text.partition("Failure within a life")[0]
        assert f"{variables[2]['partial_factor']:.2f}" in text and "independent" in text
