"""Log-Gaussian Cox arrivals with every hourly latent value sampled: the baseline for speed.

Usage: python plain_cox.py EVENTS.csv [SEED]
Prints one JSON line.
"""

import json
import sys

import arviz as az
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

events = pd.read_csv(sys.argv[1], parse_dates=["time"])
counts = events.set_index("time").resample("1h").size().to_numpy()
names = ["mu", "sigma", "tau"]

with pm.Model():
    mu = pm.Normal("mu", 0, 2)
    sigma = pm.HalfNormal("sigma", 1)
    tau = pm.LogNormal("tau", 2.5, 1.5)
    rho = pt.exp(-1 / tau)
    latent = pm.AR(
        "latent",
        rho=pt.stack([rho]),
        sigma=sigma * pt.sqrt(1 - rho**2),
        init_dist=pm.Normal.dist(0, sigma),
        shape=counts.size,
    )
    pm.Poisson("counts", pt.exp(mu + latent), observed=counts)
    seed = int(sys.argv[2]) if len(sys.argv) > 2 else 1
    idata = pm.sample(
        chains=4,
        cores=2,
        nuts_sampler="nutpie",
        progressbar=False,
        random_seed=seed,
        var_names=names,
    )

ess = az.ess(idata, var_names=names)
print(
    json.dumps(
        {
            "ess_bulk_min": min(float(value) for value in ess.data_vars.values()),
            "sampling_seconds": idata.posterior.attrs["sampling_time"],
            "means": {name: float(idata.posterior[name].mean()) for name in names},
        }
    )
)
