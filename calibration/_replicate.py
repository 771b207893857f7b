"""One replication of one case. Its seed comes from its name and number alone."""

import time
import warnings
import zlib
from typing import Any

import numpy as np
from _mechanisms import LAWS, MECHANISMS
from _priors import CASES
from _rival import RIVALLED, pyextremes_run
from _threshold_study import STUDIES

import bayes_extremes as bx

RIVALS = {f"pyextremes-{name}": name for name in RIVALLED}
NAMES = [*CASES, *MECHANISMS, *STUDIES, *RIVALS]


def usual_runs(name: str) -> int:
    """Fatigue tests are quick to fit. Weibull lives are covered least, so they get the most."""
    return 1000 if name == "sn-weibull" else 400 if name.startswith("sn") else 200


def random(name: str, number: int) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(name.encode()), number])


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
        if case := RIVALS.get(name):
            outcome = pyextremes_run(case, MECHANISMS[case].data(random(case, number)), number)
        else:
            outcome = _ours(name, number)
    except bx.InputError as error:
        outcome = {"refused": str(error)}
    return {"name": name, "number": number, "seconds": time.perf_counter() - start, **outcome}
