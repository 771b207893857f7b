"""Months and directions, against the simulated process that made the record."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from recovery import holds, level_error
from scipy import optimize, stats

import bayes_extremes as bx

DAYS = pd.date_range("1990", "2009-12-31")
YEAR = pd.date_range("2001", "2001-12-31")


def daily(dates):
    """Independent values whose level and scatter are greatest in the middle of January."""
    winter = np.cos(2 * np.pi * (dates.day_of_year.to_numpy() - 15) / 365.25)
    return stats.gumbel_r(10 + 4 * winter, 2 + 0.7 * winter)


def true_level(dates, years):
    return optimize.brentq(lambda x: daily(dates).sf(x).sum() - 1 / years, 0, 100)


def holds_in_part(level, truth, scale):
    """A month or sector has 600 days, and the highest tenth of those alone give this error."""
    error = level_error(peaks=60, scale=scale, xi=0, per_period=60)
    return holds(SimpleNamespace(**level), truth, error=error)


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.fixture(scope="module")
def record():
    return pd.Series(daily(DAYS).rvs(random_state=1), DAYS)


@pytest.fixture(scope="module")
def by_month(record):
    return bx.LoadModel(record, by="month").fit(seed=1, progress=False)


def test_each_month_has_its_own_level(by_month):
    table = by_month.answer(return_period="20y").summary()["by"]
    assert [row["name"] for row in table][::6] == ["January", "July"]
    for month, row in enumerate(table, 1):
        level, truth = row["return_levels"][0]["level"], true_level(YEAR[YEAR.month == month], 20)
        scale = daily(YEAR[YEAR.month == month]).std().mean() * np.sqrt(6) / np.pi
        assert holds_in_part(level, truth, scale) and 3.3 * level["sd"] < 0.25 * truth


def test_the_months_add_up_to_the_year(by_month):
    starts = pd.date_range("2030-01-01", "2031-01-01", freq="MS")
    lives = [by_month.maximum(b - a, start=a) for a, b in pairwise(starts)]
    below = np.prod([np.exp(life.per_draw.log_cdf(30)) for life in lives], axis=0)
    assert below.mean() == pytest.approx(by_month.maximum("1y").cdf(30), rel=0.005)


@pytest.mark.parametrize("start", ["2001-01-05", "2001-06-20"])
def test_a_construction_stage_takes_its_date(by_month, start):
    life, stage = by_month.maximum("45d", start=start), pd.date_range(start, periods=45)
    for p in (0.5, 0.95):
        truth = optimize.brentq(lambda x, p=p: daily(stage).cdf(x).prod() - p, 0, 100)
        assert life.quantile(p) == pytest.approx(truth, rel=0.07)
    assert "no-start" not in codes(life) and "no-start" in codes(by_month.maximum("45d"))


def test_seasons_are_found_only_where_they_are(record):
    shuffled = pd.Series(np.random.default_rng(0).permutation(record), DAYS)
    parts = [bx.LoadModel(series).data_summary()["parts"] for series in (record, shuffled)]
    assert parts == ["month", None]


def test_a_seasonal_fit_is_saved_whole(by_month, tmp_path):
    by_month.save(tmp_path / "fit.nc")
    asked = {"return_period": "10y", "life": "30d", "start": "2031-02-01"}
    opened = bx.open_fit(tmp_path / "fit.nc")
    assert opened.answer(**asked).summary() == by_month.answer(**asked).summary()


def test_each_sector_has_its_own_level():
    rng = np.random.default_rng(3)

    def scale(degrees):
        return 3 + np.cos(np.radians(degrees - 240))

    direction = rng.uniform(0, 360, DAYS.size)
    series = pd.Series(scale(direction) * rng.exponential(size=DAYS.size), DAYS)
    fit = bx.LoadModel(series, direction=direction, by="direction").fit(seed=1, progress=False)
    summary = fit.answer(return_period="20y").summary()
    whole = summary["return_levels"][0]["level"]["median"]
    for sector, row in enumerate(summary["by"]):
        level, truth = (
            row["return_levels"][0]["level"],
            scale(30 * sector) * np.log(20 * 365.25 / 12),
        )
        assert holds_in_part(level, truth, scale(30 * sector)) and 3.3 * level["sd"] < 0.45 * truth
        assert level["median"] < whole


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "direction"}, "go together"),
        ({"by": "week"}, "Choose from"),
        ({"by": "month", "blocks": "calendar"}, "needs a series"),
        ({"by": "month", "seasonal": False}, "contradict"),
        ({"by": "month", "tail": "all"}, "peaks only"),
    ],
)
def test_what_cannot_be_told_apart_is_refused(record, options, message):
    with pytest.raises(bx.InputError, match=message):
        bx.LoadModel(record, **options)


def test_months_need_a_dated_year(record):
    with pytest.raises(bx.InputError, match="has no dates"):
        bx.LoadModel(record.to_numpy(), step="1d", by="month")
    with pytest.raises(bx.InputError, match="not seen every month"):
        bx.LoadModel(record[:200], by="month")
