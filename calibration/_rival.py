"""The load cases in pyextremes, by maximum likelihood with its default 100 bootstrap samples."""

from typing import Any

import numpy as np
import pandas as pd
from _mechanisms import LIFE_YEARS, MECHANISMS

import bayes_extremes as bx

RIVALLED = [name for name in MECHANISMS if name.startswith(("series", "events", "maxima"))]
# By default it chooses by AIC, and mostly takes the tail as exponential, with a narrow interval.
SETTINGS = ("pyextremes, default", "pyextremes, GPD or GEV")


def _series(name: str, data: Any) -> pd.Series:
    """A case's data with the dates that pyextremes needs."""
    if name == "events":
        return pd.Series(data["load"], pd.Timestamp("1950") + pd.to_timedelta(data["time_h"], "h"))
    if isinstance(data, pd.Series):
        return data
    step = "365.2425D" if name.startswith("maxima") else "1D"
    return pd.Series(data, pd.date_range("1950", periods=data.size, freq=step))


def _levels(model: Any, period: float, life: float, seed: int) -> dict[str, float]:
    np.random.seed(seed)  # noqa: NPY002 (its bootstrap draws from the global generator)
    for count in (50, 100):  # more than 50 at once would start unseeded processes
        level, lower, upper = model.get_return_value(period, alpha=0.95, n_samples=count)
    rare = model.get_return_value(-life / np.log(0.95))[0]
    return {"median": level, "lower": lower, "upper": upper, "predictive": rare}


def pyextremes_run(name: str, data: Any, seed: int) -> dict[str, Any]:
    """Under each setting, the case's return level with its interval, and its life's 95 % load.

    It chooses no threshold or run length, so it is given those of our single GPD. It has no trend,
    so for that case it is given the record moved to its end by a least-squares line.
    """
    from pyextremes import EVA

    series, period, life = _series(name, data).rename("load"), LIFE_YEARS, LIFE_YEARS
    if name == "series-trend":
        days, life = np.arange(series.size) - series.size, 1
        series -= np.polyfit(days, series, 1)[0] * days
    if name.startswith("maxima"):
        model, family = EVA.from_extremes(series, "BM", block_size="365.2425D"), "genextreme"
    else:
        single = {"priors": {"xi": "Normal(0, 0.3)"}, "seasonal": False, "tail": "peaks"}
        chosen = bx.LoadModel(series, **single).data_summary()
        if name == "events":
            period = life = 1
        run = chosen["run_length"] * series.index.diff().mean()
        model, family = EVA(series), "genpareto"
        model.get_extremes("POT", threshold=chosen["threshold"], r=run)
    model.fit_model()
    default = with_shape = _levels(model, period, life, seed)
    if model.distribution.name != family:
        model.fit_model(distribution=family)
        with_shape = _levels(model, period, life, seed)
    return dict(zip(SETTINGS, (default, with_shape), strict=True))
