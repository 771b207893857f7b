"""Sampling in independent parts, and the time that a fit's runs and forms share."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import bayes_extremes as bx
from bayes_extremes.inference import _importance
from bayes_extremes.inference._budget import Budget
from bayes_extremes.inference._forms import Average, Form
from bayes_extremes.inference._parts import MetropolisSampler, SideBySide
from bayes_extremes.inference.backend import Draws, Run

RUN = Run(4000, 400, 0.85, 4, 2, 1, False, 900.0)


class Route:
    """A graph of one variable with a known distribution. It counts the calls of its own sampler."""

    dimensions = 1

    def __init__(self, distribution, name="x"):
        self.distribution, self.name, self.calls = distribution, name, 0

    def evaluator(self):
        return self

    def at(self, points):
        log_density = self.distribution.logpdf
        slope = (log_density(points + 1e-6) - log_density(points - 1e-6)) / 2e-6
        return log_density(points[:, 0]), slope, {self.name: points[:, 0]}

    def sample(self, run):
        self.calls += 1
        dims, zeros = ("chain", "draw"), np.zeros((run.chains, run.draws))
        diverging = xr.Dataset({"diverging": (dims, zeros == 0)})
        return Draws(xr.Dataset({self.name: (dims, zeros)}), diverging, 1.0)


def test_metropolis_chains_follow_a_skewed_posterior_and_parts_are_independent():
    skewed = stats.loggamma(2.0)
    routes = [Route(skewed, "x"), Route(skewed, "y")]
    posterior = SideBySide([MetropolisSampler(route) for route in routes]).sample(RUN).posterior
    x, y = posterior["x"].values.ravel(), posterior["y"].values.ravel()
    assert [route.calls for route in routes] == [0, 0] and x.size == 16_000
    # With 6,000 effective draws, each of these bounds is passed about once in a thousand.
    assert stats.kstest(x, skewed.cdf).statistic < 0.025
    assert abs(np.corrcoef(x, y)[0, 1]) < 0.043


def test_an_awkward_part_goes_to_the_other_sampler_whose_divergences_count():
    routes = [Route(stats.norm()), Route(stats.t(0.1), "y")]
    draws = SideBySide([MetropolisSampler(route) for route in routes]).sample(RUN)
    assert [route.calls for route in routes] == [0, 1]
    assert draws.sample_stats["diverging"].all()


def test_forms_share_one_time_limit(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(_importance, "time", type("Clock", (), {"perf_counter": lambda: clock[0]}))

    class Slow(Route):
        def at(self, points):
            clock[0] += len(points)
            return super().at(points)

    def fit(count, budget):
        forms = (Form("slow", None, {}, None, Slow(stats.norm())),) * count
        return Average(forms, lambda _: np.full(count, 1 / count)).fit(1, 100, budget=budget)

    fit(1, one := Budget(1000))
    assert one.spent == clock[0] > 400
    with pytest.raises(bx.InputError, match="did not finish in 1000 s"):
        fit(3, Budget(1000))
