"""One replication of one case. Its seed comes from its name and number alone."""

import time
import warnings
import zlib
from typing import Any

import numpy as np
import pandas as pd
from _mechanisms import LAWS, LIFE_YEARS, MECHANISMS
from _priors import CASES
from _threshold_study import STUDIES

import bayes_extremes as bx

RIVALLED = ("series-0.3", "series-gaps", "series-short", "maxima", "maxima-few")
NAMES = [*CASES, *MECHANISMS, *STUDIES, *(f"pyextremes-{name}" for name in RIVALLED)]


def random(name: str, number: int) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(name.encode()), number])


def _pyextremes(name: str, number: int) -> dict[str, Any]:
    """Its defaults: maximum likelihood, the law by AIC, and 100 bootstrap samples.

    It chooses no threshold or run length, so it is given those of our single GPD.
    """
    from pyextremes import EVA

    values = MECHANISMS[name].data(random(name, number))
    if name.startswith("maxima"):
        years = pd.date_range("1950", periods=values.size, freq="365.2425D")
        model = EVA.from_extremes(
            pd.Series(values, years, name="load"), "BM", block_size="365.2425D"
        )
    else:
        chosen = bx.LoadModel(values, step="1d", priors={"xi": "Normal(0, 0.3)"}).data_summary()
        model = EVA(pd.Series(values, pd.date_range("1950", periods=values.size), name="load"))
        model.get_extremes("POT", threshold=chosen["threshold"], r=f"{24 * chosen['run_length']}h")
    model.fit_model()
    np.random.seed(number)  # noqa: NPY002 (its bootstrap draws from the global generator)
    for count in (50, 100):  # more than 50 at once would start unseeded processes
        level, lower, upper = model.get_return_value(LIFE_YEARS, alpha=0.95, n_samples=count)
    rare = model.get_return_value(-LIFE_YEARS / np.log(0.95))[0]
    return {"median": level, "lower": lower, "upper": upper, "predictive": rare}


def _ours(name: str, number: int) -> dict[str, Any]:
    rng = random(name, number)
    if name in CASES:
        model, true = CASES[name](rng)
    elif name in STUDIES:
        model, true = STUDIES[name].model(rng), {}
    else:
        model, true = MECHANISMS[name].model(MECHANISMS[name].data(rng)), {}
    chains = MECHANISMS[name].chains if name in MECHANISMS else 4
    fit = model.fit(seed=number, chains=chains, cores=1, progress=False)
    codes = sorted({item.code for item in fit.warnings})
    found = {"converged": "not-converged" not in codes, "attempts": fit.diagnostics.attempts}
    found["warnings"] = codes
    if true:
        return found | {"ranks": {k: float(np.mean(fit.draws(k) < x)) for k, x in true.items()}}
    estimate, predictive = (
        (fit.return_level("100y"), None) if name in STUDIES else MECHANISMS[name].ask(fit)
    )
    if name in LAWS:
        found["true_law"] = LAWS[name].true_law(fit)
    ends = {end: getattr(estimate, end) for end in ("median", "lower", "upper")}
    if name in MECHANISMS and (one_form := MECHANISMS[name].one_form):
        found["one_form"] = np.quantile(one_form(fit), [0.025, 0.975]).tolist()
    return found | ends | {"predictive": predictive}


def replicate(task: tuple[str, int]) -> dict[str, Any]:
    """A refusal is recorded and counted, never drawn again."""
    (name, number), start = task, time.perf_counter()
    warnings.simplefilter("ignore")
    try:
        rival = name.removeprefix("pyextremes-")
        found = _ours(name, number) if rival == name else _pyextremes(rival, number)
    except bx.InputError as error:
        found = {"refused": str(error)}
    return {"name": name, "number": number, "seconds": time.perf_counter() - start, **found}
