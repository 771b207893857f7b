"""The Cox posterior with the path integrated out, against sampling the whole path."""

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
from _common import results_page

import bayes_extremes as bx
from bayes_extremes.loads import simulate_arrivals, simulate_marks

NAMES = ("cox_mu", "cox_sigma", "cox_tau_hours")
CASES = {
    "dense": {"mu": 0.53, "sigma": 0.56, "tau_hours": 19.4, "hours": 400},
    "sparse": {"mu": -2.8, "sigma": 1.0, "tau_hours": 30.0, "hours": 1000},
}


def full_posterior(hours: np.ndarray, priors: dict) -> tuple[dict[str, np.ndarray], str]:
    """The same priors, with a latent value for every hour however few the events."""
    edges = np.append(np.arange(0, hours[-1], 1.0), hours[-1])
    counts = np.histogram(hours, edges)[0]
    with pm.Model():
        mu, sigma, tau = (
            getattr(pm, priors[name].distribution)(name, **dict(priors[name].arguments))
            for name in NAMES
        )
        # The AR(1) path from independent shocks, by doubling the reach of a running sum.
        shocks = pm.Normal("shocks", shape=counts.size)
        path = pt.concatenate([shocks[:1], shocks[1:] * pt.sqrt(-pt.expm1(-2 / tau))])
        for lag in (2**k for k in range(counts.size.bit_length())):
            path = path[lag:].inc(pt.exp(-lag / tau) * path[:-lag])
        pm.Poisson("counts", np.diff(edges) * pt.exp(mu + sigma * path), observed=counts)
        options = {"nuts_sampler": "nutpie", "progressbar": False, "var_names": list(NAMES)}
        idata = pm.sample(2000, chains=4, target_accept=0.98, random_seed=1, **options)
    draws = {name: idata.posterior[name].values for name in NAMES}
    ess = min(float(az.ess(values)) for values in draws.values())
    divergences = int(idata.sample_stats["diverging"].sum())
    return draws, f"at least {ess:.0f} effective draws, {divergences} divergences"


def compare(name: str, truth: float, ours: np.ndarray, full: np.ndarray) -> list[str]:
    line = (lambda x: x) if name == "cox_mu" else np.log
    shift = (line(ours).mean() - line(full).mean()) / line(full).std()
    ratio = line(ours).std() / line(full).std()
    quantiles = (np.quantile(x, [0.5, 0.025, 0.975]) for x in (ours, full))
    intervals = ["{:.2f} ({:.2f} to {:.2f})".format(*row) for row in quantiles]
    return [f"`{name}`", f"{truth:g}", *intervals, f"{shift:+.2f}", f"{ratio:.2f}"]


def main() -> None:
    with results_page("cox_accuracy", "Cox arrivals against the full latent model") as page:
        page.text(
            "Both records are simulated. The shift is the difference of the posterior means in "
            "posterior standard deviations, of the logarithm for sigma and tau. Monte Carlo error "
            "alone gives about 0.03."
        )
        for case, truth in CASES.items():
            hours = simulate_arrivals(**truth, seed=1)
            hours -= hours[0]
            loads = simulate_marks(hours.size, theta=1, scale=14, xi=0.05, threshold=85, seed=2)
            times = pd.Timestamp("2024") + pd.to_timedelta(hours, unit="h")
            table = pd.DataFrame({"time": times, "load": loads})
            model = bx.LoadModel(table, value="load", time="time", threshold=85)
            fit = model.fit(seed=1, draws=2000, progress=False)
            full, checks = full_posterior(hours, dict(model.priors))
            page.heading(f"{case.capitalize()}: {hours.size} events in {hours[-1]:.0f} hours")
            rows = [
                compare(name, truth[name[4:]], fit.idata["posterior"][name].values, full[name])
                for name in NAMES
            ]
            page.table(["Parameter", "True", "Integrated", "Full", "Shift", "Ratio of sd"], rows)
            page.text(f"Integrated: {fit.diagnostics}. Full: {checks}.")


if __name__ == "__main__":
    main()
