"""Bhattacharya's method against his printed numbers and against simulation."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, signal, stats

import bayes_extremes as bx
from bayes_extremes.loads import paper
from bayes_extremes.loads._simulate import simulate_arrivals, simulate_marks
from bayes_extremes.loads.record._record import Record

pytestmark = pytest.mark.filterwarnings("ignore::bayes_extremes.AnalysisWarning")

LEVELS = np.array([100, 115, 130, 145, 160, 175, 190, 205, 255.0])
BELOW = np.array([438, 489, 506, 515, 520, 526, 528, 531, 533])
COX = paper.Cox(0.53, 0.56, 19.4)
# Table 1, by column.
POINT = [0.8202, 0.9157, 0.9476, 0.9644, 0.9738, 0.9850, 0.9888, 0.9944, 0.9981]
MEAN = [0.8209, 0.9160, 0.9478, 0.9646, 0.9739, 0.9851, 0.9888, 0.9944, 0.9981]
COV = [0.02016, 0.01306, 0.01013, 0.00827, 0.00707, 0.00531, 0.00459, 0.00324, 0.00187]
DAILY = [0.00823, 0.06200, 0.14751, 0.24984, 0.35286, 0.53316, 0.61584, 0.78115, 0.92133]
# Table 2's means for 1 day and 1, 2, 10, 50 and 75 years, by theta.
TABLE_2 = {
    1.0: [178.0, 407.7, 434.5, 496.6, 558.7, 574.4],
    0.93: [177.0, 404.1, 430.8, 492.8, 554.7, 570.3],
    0.75: [168.7, 395.9, 422.6, 484.6, 546.6, 562.2],
    0.5: [153.3, 380.1, 406.7, 468.6, 530.5, 546.1],
}


def codes(answer):
    return [item.code for item in answer.warnings]


def series_record(values):
    hours = np.arange(values.size, dtype=float)
    return Record("series", values, hours, np.array([[0.0, values.size]]), step_hours=1.0)


@pytest.fixture(scope="module")
def bridge(bundled):
    level, below = pd.read_csv(bundled / "bridge_1_791_counts.csv").to_numpy(float).T
    spans = np.array([[0.0, 11 * 24]])
    return Record("counts", level[1:], None, spans, trigger=level[0], counts=np.diff(below))


@pytest.fixture(scope="module")
def events():
    hours = simulate_arrivals(mu=0.53, sigma=0.56, tau_hours=19.4, hours=8766, seed=0)
    marks = simulate_marks(hours.size, theta=0.75, scale=14, xi=0, threshold=85, seed=0)
    return Record("events", marks, hours, np.array([[0.0, 8766]]), trigger=85.0)


def test_table_1(bridge):
    answer = paper.analyse(bridge, theta=0.93, cox=(0.53, 0.56, 19.4), seed=0)
    table = pd.DataFrame(answer.summary()["levels"])
    assert_allclose(table["level"], LEVELS)
    assert_allclose(table["point_estimate"], POINT, atol=5e-5)
    assert_allclose(table["beta_mean"], MEAN, atol=5e-5)
    assert_allclose(table["beta_cov"], COV, atol=5e-6)
    # The printed column has the noise of 10,000 draws, and ours about 0.001.
    assert_allclose(table["maximum_independent"], DAILY, atol=0.01)
    simulated = [0.006, 0.055, 0.141, 0.247, 0.345, 0.531, 0.618, 0.781, 0.920]
    assert_allclose(table["maximum_independent"], simulated, atol=0.005)
    assert answer.summary()["maxima"][-1]["load"]["mean"] == pytest.approx(570.3, rel=0.015)
    assert codes(answer)[0] == "no-interval" and "extrapolation" in codes(answer)
    assert "no-sequence" not in codes(answer)


def test_figure_4_and_table_2():
    line = paper.fit_gumbel(LEVELS, DAILY)
    assert (round(line.alpha, 4), round(line.mode, 1)) == (0.0260, 157.6)
    assert line.r_squared > paper.fit_frechet(LEVELS, DAILY).r_squared
    printed, days = paper.Gumbel(0.0260, 157.4), [1, *(365 * np.array([1, 2, 10, 50, 75]))]
    for theta, means in TABLE_2.items():
        assert_allclose([printed.scaled(r, theta).mean() for r in days], means, atol=2)
    assert printed.sd() / printed.scaled(days[-1]).mean() == pytest.approx(0.0862, abs=3e-4)


def test_frechet_fit_and_scaling():
    law = stats.invweibull(4.0, scale=150)
    fit = paper.fit_frechet(LEVELS, law.cdf(LEVELS))
    assert_allclose([fit.shape, fit.scale, fit.r_squared], [4, 150, 1])
    assert law.cdf(fit.scaled(100, 0.5).quantile(0.3)) ** 50 == pytest.approx(0.3)


@pytest.mark.parametrize("theta", [1.0, 0.4])
def test_the_graph_has_the_beta_posterior(theta):
    model = paper.beta_model(BELOW, 533, theta)
    logp = model.compile_logp(jacobian=False, mode="FAST_COMPILE")
    closed = stats.beta(*paper.beta_parameters(BELOW, 533, theta))
    points = closed.rvs((6, 9), random_state=0)
    ours = [logp({"cdf_interval__": np.log(p / (1 - p))}) for p in points]
    assert np.ptp(ours - closed.logpdf(points).sum(axis=1)) < 1e-8


@pytest.mark.parametrize(("a", "b", "m"), [(440, 96, 48), (535, 1, 48), (1e7, 300, 1e5)])
def test_maximum_cdf_is_the_integral(a, b, m):
    tail = stats.beta(b, a)

    def average(rate):
        return integrate.quad(lambda q: np.exp(-rate * q) * tail.pdf(q), 0, tail.isf(1e-14))[0]

    assert paper.maximum_cdf(a, b, m, 0.5) == pytest.approx(average(m) ** 0.5, rel=1e-6)
    inside = paper.maximum_cdf(a, b, m, 0.5, theta_inside=True)
    assert inside == pytest.approx(average(m / 2), rel=1e-6)


def test_cox_moments():
    assert COX.mean(1) == pytest.approx(1.99, abs=0.005)
    assert COX.variance(1e-4) / 1e-8 == pytest.approx(1.45, abs=0.01)
    assert COX.variance(24) == pytest.approx(577, abs=2)
    draws = COX.simulate_measure(24, size=100_000, seed=0)
    assert_allclose([draws.mean(), draws.var()], [COX.mean(24), 549], rtol=0.025)
    assert COX.simulate_measure(8766, seed=0).mean() == pytest.approx(COX.mean(8766), rel=0.002)


def test_moment_fit_recovers_the_process_across_outages():
    total = 20 * 8766
    hours = simulate_arrivals(mu=0.53, sigma=0.56, tau_hours=19.4, hours=total, seed=0)
    spans = np.arange(0, total - 500, 500)[:, None] + [0, 400]
    fit = paper.fit_cox(*paper.measure_moments(hours[hours % 500 < 400], spans))
    assert_allclose([fit.mu, fit.sigma], [0.53, 0.56], atol=0.03)
    assert fit.tau_hours == pytest.approx(19.4, rel=0.2)
    regular = paper.fit_cox(*paper.measure_moments(np.arange(0.25, 1000, 0.5), (0, 1000)))
    assert_allclose([regular.mean(1), regular.sigma], [2, 0])


def test_interarrival_test_holds_its_level_and_rejects_cox(events):
    waits = np.random.default_rng(0).exponential(3, (1000, 200))
    rejected = np.mean([paper.interarrival_test(row).p_value < 0.05 for row in waits])
    assert 0.03 < rejected < 0.075
    assert paper.interarrival_test(np.diff(events.hours)).p_value < 1e-6


@pytest.mark.parametrize(("phi", "run_length"), [(0.0, 1), (0.5, 2), (2 / 3, 4)])
def test_scale_of_fluctuation_of_an_autoregression(phi, run_length):
    series = signal.lfilter([1], [1, -phi], np.random.default_rng(0).normal(size=600_000))
    series[[1000, 5000, 5001]] = np.nan
    lag = np.arange(1, 40)
    exact = 1 + 2 * np.sum((1 - lag / 40) * phi**lag)
    assert paper.scale_of_fluctuation(series, 40)[-1] == pytest.approx(exact, rel=0.03)
    assert paper.run_length_estimate(series) == run_length


def test_estimators_count_clusters():
    series = [5, 5, 0, 5, 0, 0, 5, np.nan, 5, 0]
    assert [paper.runs_estimate(series, 1, k) for k in (1, 2, 3)] == [4 / 5, 3 / 5, 2 / 5]
    assert paper.blocks_estimate(series, 1, 4) == 3 / 5
    marks = simulate_marks(400_000, theta=0.5, scale=1, xi=0, seed=0)
    assert paper.runs_estimate(marks, 5.0) == pytest.approx(0.5, abs=0.03)
    assert paper.blocks_estimate(marks, 5.5, 40) == pytest.approx(0.5, abs=0.04)


def test_extrapolation_recovers_its_curve():
    q = np.geomspace(0.01, 0.2, 16)
    fit = paper.extrapolate_theta(q, 0.93 - 1.2 * q**0.8)
    assert_allclose([fit.theta, fit.factor, fit.power], [0.93, -1.2, 0.8])
    assert paper.extrapolate_theta(q, np.minimum(1.05 - 2 * q, 1)).theta == 1


def test_events_end_to_end(events, tmp_path):
    answer = paper.analyse(events, life="1y", return_period=["1y"], seed=0)
    summary = json.loads(answer.to_json())
    assert answer.theta == pytest.approx(0.75, abs=0.08)
    assert answer.cox.sigma == pytest.approx(0.56, abs=0.1)
    mode = 85 + 14 * np.log(0.75 * COX.mean(8766))
    assert summary["return_levels"][0]["load"] == pytest.approx(mode, abs=20)
    assert summary == paper.analyse(events, life="1y", return_period="1y", seed=0).summary()
    bx.write_report(answer, tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text("utf-8").count("<img") == 3

    # Time that nobody observed changes nothing.
    spans = np.array([[0.0, 4000], [9000, 13766]])
    broken = replace(events, hours=events.hours + 5000 * (events.hours > 4000), spans=spans)
    other = paper.analyse(broken, life=(), return_period="1y", seed=0).summary()
    assert other["return_levels"] == [pytest.approx(summary["return_levels"][0], rel=0.002)]


def test_series_minima_and_seasons():
    record = series_record(np.random.default_rng(0).gumbel(size=50_000))
    answer = paper.analyse(record, life="30d")
    high = answer.summary()["maxima"][0]["load"]
    assert answer.cox is None
    assert high["mean"] == pytest.approx(np.log(720) + np.euler_gamma, abs=0.4)
    low = paper.analyse(replace(record, minima=True), life="30d").summary()["maxima"][0]["load"]
    assert_allclose(
        [low["mean"], low["quantiles"]["0.05"]], [-high["mean"], -high["quantiles"]["0.95"]]
    )
    seasonal = paper.analyse(replace(record, hours_per_year=720.0), life="1y").summary()
    assert seasonal["maxima"][0]["load"]["mean"] == pytest.approx(high["mean"])


def test_counts_say_what_is_assumed(bridge):
    with pytest.warns(bx.AnalysisWarning, match="no-sequence"):
        answer = paper.analyse(bridge)
    assert answer.theta == 1 and answer.cox.sigma == 0
    assert answer.cox.mean(11 * 24) == pytest.approx(533)
    assert "per hour" in str(paper.analyse(bridge, cox=(3.7, 0.56, 19.4)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"theta": 1.2}, "at most 1"),
        ({"cox": (0.5, 0.5)}, "three numbers"),
        ({"cox": (0.5, 0.5, -1)}, "positive tau_hours"),
        ({"levels": [100, 120, 130]}, "no count at 120"),
        ({"levels": [100, 130]}, "at least three"),
        ({"run_length": 2}, "no order"),
        ({"life": "75"}, "unit"),
    ],
)
def test_bad_options(bridge, options, message):
    with pytest.raises(bx.InputError, match=message):
        paper.analyse(bridge, **options)


def test_bad_records(events):
    for record, options, message in [
        (replace(events, kind="maxima"), {}, "block maxima"),
        (series_record(np.arange(50.0)), {}, "Give theta"),
        (series_record(np.arange(500.0)), {"cox": COX}, "no random arrivals"),
        (events, {"run_length": 0}, "1 or more"),
        (events, {"levels": [100, 150, 900, 1000]}, "outside the record"),
    ]:
        with pytest.raises(bx.InputError, match=message):
            paper.analyse(record, **options)
