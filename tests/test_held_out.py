"""Fit part of a measured data set, and check the predictions against the rest."""

import numpy as np
import pandas as pd
from scipy import stats

import bayes_extremes as bx


def test_short_fibres_predict_the_long_ones(bundled):
    table = pd.read_csv(bundled / "carbon_fibres.csv")
    short, long = (rows for _, rows in table.groupby(table["gauge_length_mm"] == 50))
    fit = bx.StrengthModel(short, strength="strength_GPa", length="gauge_length_mm").fit(seed=1)
    weaker = fit.predict(length=50).cdf(long["strength_GPa"])
    assert stats.binomtest(int(np.sum(weaker < 0.5)), len(long)).pvalue > 0.01
    assert np.sum(weaker < 0.05) <= stats.binom.ppf(0.99, len(long), 0.05)
    # Without the size effect the same check fails, so it can tell.
    assert np.mean(fit.predict(length=10).cdf(long["strength_GPa"]) < 0.5) > 0.8


def test_two_years_of_surges_predict_the_other_three(bundled):
    surge = pd.read_csv(bundled / "newlyn_surge.csv")["surge_m"].to_numpy()
    later = surge[1168 : 1168 + 11 * 146].reshape(11, 146).max(axis=1)
    season = bx.LoadModel(surge[:1168], step="15h").fit(seed=1).maximum(f"{146 * 15}h")
    assert stats.kstest(season.cdf(later), "uniform").pvalue > 0.01
