"""Simulation-based calibration: draw parameters from a prior, data from them, and fit.

The default priors follow the data's scale, so they cannot be drawn from. Each case here fixes its
own, and returns the model with the parameters that made its data.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, special, stats

import bayes_extremes as bx
from bayes_extremes.loads import simulate_arrivals
from bayes_extremes.processes import Spectrum

type Case = tuple[Any, dict[str, float]]
TAIL = {"xi": "Normal(0, 0.15)", "scale": "LogNormal(0, 0.5)"}


def _drawn(priors: dict[str, str], rng: np.random.Generator) -> dict[str, float]:
    return {k: float(bx.Prior.parse(v).to_scipy().rvs(random_state=rng)) for k, v in priors.items()}


def _line_maximum(probability: float, extent: float) -> float:
    """The inverse of Ditlevsen's equation 8, written out apart from the package's kernels."""

    def miss(u: float) -> float:
        log_phi = special.log_ndtr(u)
        return log_phi - extent * np.exp(-u * u / 2 - log_phi) / (2 * np.pi) - np.log(probability)

    return optimize.brentq(miss, -10, 12)


def strength(rng: np.random.Generator) -> Case:
    priors = {"mu": "Normal(900, 50)", "sigma": "LogNormal(4.3, 0.3)", "gamma": "LogNormal(0, 0.7)"}
    true = _drawn(priors := priors | {"batch_sd": "HalfNormal(40)"}, rng)
    length, batch = np.tile([5.0, 40.0], 20), np.repeat(np.arange(5), 8)
    maxima = np.array([_line_maximum(rng.random(), true["gamma"] * side) for side in length])
    values = rng.normal(true["mu"], true["batch_sd"], 5)[batch] - true["sigma"] * maxima
    return bx.StrengthModel(strength=values, length=length, batch=batch, priors=priors), true


def series(rng: np.random.Generator) -> Case:
    """Clusters begin at random, last a geometric time, and have one GPD peak each."""
    priors = TAIL | {"theta": "Beta(4, 3)", "clusters_per_year": "LogNormal(1.8, 0.3)"}
    true, values = _drawn(priors, rng), -rng.random(10 * 8766)
    for start in rng.integers(values.size, size=rng.poisson(10 * true["clusters_per_year"])):
        cluster = values[start : start + rng.geometric(true["theta"])]
        peak = stats.genpareto.rvs(true["xi"], scale=true["scale"], random_state=rng)
        cluster[:] = peak * np.append(1, rng.random(cluster.size - 1))
    return bx.LoadModel(values, step="1h", threshold=0, run_length=1, priors=priors), true


def events(rng: np.random.Generator) -> Case:
    cox = {
        "mu": "Normal(0.5, 0.3)",
        "sigma": "LogNormal(-0.6, 0.3)",
        "tau_hours": "LogNormal(2.5, 0.5)",
    }
    arrivals, true = _drawn(cox, rng), _drawn(TAIL, rng)
    hours = simulate_arrivals(**arrivals, hours=264, seed=rng)
    marks = stats.genpareto.rvs(true["xi"], scale=true["scale"], size=hours.size, random_state=rng)
    table = {"time_h": hours, "load": np.where(rng.random(hours.size) < 0.15, marks, -marks)}
    priors = TAIL | {f"cox_{name}": prior for name, prior in cox.items()}
    options = {"kind": "events", "duration": "264h", "threshold": 0, "run_length": 1}
    model = bx.LoadModel(table, value="load", time="time_h", **options, tail="all", priors=priors)
    return model, true | {f"cox_{name}": value for name, value in arrivals.items()}


def maxima(rng: np.random.Generator) -> Case:
    true = _drawn(priors := TAIL | {"location": "Normal(10, 2)"}, rng)
    values = stats.genextreme.rvs(
        -true["xi"], true["location"], true["scale"], 30, random_state=rng
    )
    return bx.LoadModel(values, per_year=1, priors=priors), true


def process(rng: np.random.Generator) -> Case:
    priors = {"std": "LogNormal(0, 0.5)", "peak_period_seconds": "LogNormal(1.8, 0.2)"}
    priors |= {"damping": "LogNormal(-2.5, 0.5)", "noise": "LogNormal(-6, 1)"}
    true = _drawn(priors, rng)
    omega = 2 * np.pi / true["peak_period_seconds"]
    values = Spectrum.oscillator(true["damping"], omega=omega).simulate(1200, 0.5, seed=rng)
    values = true["std"] * rng.normal(values, true["noise"] ** 0.5)
    return bx.ProcessModel(values, step=0.5, spectrum="oscillator", priors=priors), true


def sn(rng: np.random.Generator) -> Case:
    priors = {"slope": "LogNormal(1.5, 0.5)", "log_life_sd": "LogNormal(-0.7, 0.5)"}
    true = _drawn(priors := priors | {"reference_cycles": "LogNormal(13, 1)"}, rng)
    stress = np.repeat([50.0, 100.0, 200.0], 4)
    lives = true["reference_cycles"] * (stress / 100) ** -true["slope"]
    cycles = rng.lognormal(np.log(lives), true["log_life_sd"])
    return bx.SNModel(range=stress, cycles=cycles, curve="basquin", priors=priors), true


CASES: dict[str, Callable[[np.random.Generator], Case]] = {
    f"prior-{case.__name__}": case for case in (strength, series, events, maxima, process, sn)
}
