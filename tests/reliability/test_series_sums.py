"""Sums of series against simulated lives: the rule alone, then with fits, then with seasons."""

import numpy as np
import pandas as pd
import pytest
from members import probability
from scipy import ndimage, signal, special, stats

import bayes_extremes as bx
from bayes_extremes.loads.internal import Course
from bayes_extremes.reliability import ReliabilityModel, VariableLoad
from bayes_extremes.reliability._combination import Combination
from bayes_extremes.reliability._fluctuation import of_series
from bayes_extremes.reliability._load_set import LoadSet
from bayes_extremes.reliability._sides import Load
from bayes_extremes.reliability._variable_load import CheckedLoad, Timing

DAYS = 1000 * 360


def persistent(correlation, count, rng):
    """A standard normal series with this correlation from one step to the next."""
    return signal.lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], rng.normal(size=count))


def with_exact_marginal(values):
    """The same order of values, but standard normal without any sampling error."""
    return special.ndtri((stats.rankdata(values) - 0.5) / values.size)


def known_series(values, days_held, days_apart):
    """A load without a fit: its rate of clusters is counted in the whole of a long series."""
    step, window = days_held / 360, 2 * days_apart // days_held + 1
    peaks = np.sort(values[values == ndimage.maximum_filter1d(values, window)])
    levels = np.linspace(values.min() - 1, values.max() + 1, 2000)
    rates = (peaks.size - np.searchsorted(peaks, levels, side="right")) / (values.size * step)
    logs = np.log(rates.clip(1e-300))[None]
    mean, high = (step * np.sum(values >= peaks[-n]) / n for n in (3000, 15))
    series = of_series(
        Course(step, mean, high, days_apart / 360, 1.0, peaks[-15], values, False), 1, values.min()
    )
    stresses = Load(levels, lambda *_: logs, np.zeros(1), np.nan, values.std() / 2)
    timing = Timing(series.span, False, series.least, series)
    return CheckedLoad(VariableLoad(object()), "series", stresses, timing, np.nan)


SUMS = {  # for each series: its values, the days for which each holds, and those between clusters
    "persistent": lambda make: [(make(0.9), 1, 10), (make(0.9), 1, 10)],
    "drift under noise": lambda make: [(make(0.97) + make(0) / 2, 1, 25), (make(0.6), 1, 3)],
    "one much smaller": lambda make: [(make(0.9), 1, 10), (make(0.3) / 5, 1, 2)],
    "skewed": lambda make: [(np.exp(0.7 * make(0.8)), 1, 5), (1.5 * make(0.3), 1, 2)],
    "three, on two steps": lambda make: [
        (make(0.7)[: DAYS // 4], 4, 12),
        (make(0.8), 1, 5),
        (np.exp(make(0.5) / 2), 1, 3),
    ],
}


@pytest.mark.parametrize("name", SUMS)
def test_the_rule_alone_is_just_on_the_safe_side_of_simulated_lives(name):
    """Counting every new rise of the sum as a peak would give up to 1.45 of the truth."""
    rng = np.random.default_rng(1)
    parts = SUMS[name](lambda correlation: persistent(correlation, DAYS, rng))
    daily = [np.repeat(values, held) for values, held, _ in parts]
    sums = (sum(np.roll(x, 7920 * i * turn) for i, x in enumerate(daily)) for turn in range(1, 21))
    years = np.concatenate([each.reshape(-1, 360).max(axis=1) for each in sums])
    shares = np.array([0.4, 0.1])
    levels = np.quantile(years, 1 - shares)
    loads = LoadSet.of(tuple(known_series(*part) for part in parts))
    combination = Combination(loads, levels.max(), (1.0,), None, 0.0, 0.2)
    hazard = combination.sums(loads.order, 1.0)(0.0, 1.0, 0.0).over(1.0, from_renewal=False)
    ratios = -np.expm1(-np.interp(levels, combination.levels[1:], hazard[0])) / shares
    error = 2 * np.sqrt((1 - shares) / shares / years.size)
    assert np.all((1 - error < ratios) & (ratios < 1.15)), ratios


def test_two_fitted_series_agree_with_lives_that_the_fit_has_not_seen():
    """The sum of two such series is one of the same kind, with twice the variance.

    The record has its exact marginal, whose sampling error would be a sixth of the probability.
    """
    rng = np.random.default_rng(1)
    record = with_exact_marginal(persistent(0.9, 40 * 365, rng))
    fit = bx.LoadModel(record, step="1d").fit(seed=1, progress=False)
    years = np.sqrt(2) * persistent(0.9, 8000 * 365, rng).reshape(-1, 365).max(axis=1)
    answer = ReliabilityModel(resistance=4, load=[VariableLoad(fit, factor=1)] * 2).assess("365d")
    assert 0.95 < answer.failure_probability[0] / np.mean(years > 4) < 1.2
    assert "seasons-aligned" not in [warning.code for warning in answer.warnings]


def test_far_beyond_the_record_a_slight_series_leaves_the_other_as_it_is(surge):
    loads = [VariableLoad(surge, factor=1), VariableLoad(surge, factor=1e-3)]
    alone = 1 - surge.maximum("10y").cdf(1.2)
    assert 0.98 < probability("10y", resistance=1.2, load=loads)[0] / alone < 1.1


@pytest.fixture(scope="module")
def winters():
    """Fits of one simulated load that is severe in winter, and 6,000 years' maxima of two such."""
    rng, days = np.random.default_rng(1), pd.date_range("1960", periods=60 * 365)
    winter = np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 15) / 365.25)

    def simulated(count):
        noise = signal.lfilter([0.8], [1, -0.6], rng.normal(size=(count, days.size)))
        return 10 + 1.5 * winter + (1 + 0.3 * winter) * noise

    record = simulated(1)[0]
    models = {
        "dated": bx.LoadModel(pd.Series(record, days)),
        "undated": bx.LoadModel(record[165:], step="1d"),  # it begins in June
    }
    fits = {name: model.fit(seed=1, progress=False) for name, model in models.items()}
    return fits, (simulated(100) + simulated(100)).reshape(-1, 365).max(axis=1)


@pytest.mark.parametrize("kinds", ["dated dated", "dated undated", "undated undated"])
def test_seasons_that_coincide_are_counted(winters, kinds):
    """Meetings spread over the year would give a third of the probability."""
    fits, years = winters
    loads = [VariableLoad(fits[kind], factor=1) for kind in kinds.split()]
    answer = ReliabilityModel(resistance=28.5, load=loads).assess("1y")
    assert 1 < answer.failure_probability[0] / np.mean(years > 28.5) < 1.5
    codes = [warning.code for warning in answer.warnings]
    assert ("seasons-aligned" in codes) == ("undated" in kinds)
