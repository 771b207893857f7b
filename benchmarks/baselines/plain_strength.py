"""The field model as a careful user would first write it in PyMC: the baseline for speed.

Usage: python plain_strength.py bayes_extremes/data/simulated_beams.csv [SEED]
Prints one JSON line. Time the whole process from outside for the end-to-end figure.
"""

import json
import sys

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

beams = pd.read_csv(sys.argv[1])
mix, mixes = pd.factorize(beams["mix"])
root = np.sqrt(2 * np.pi)

with pm.Model():
    mu = pm.Normal("mu", 900, 300)
    sigma = pm.LogNormal("sigma", np.log(100), 1)
    gamma = pm.LogNormal("gamma", 0, 1)
    batch_sd = pm.HalfNormal("batch_sd", 100)
    batch = batch_sd * pm.Normal("batch", shape=len(mixes))
    u = (mu + batch[mix] - beams["rupture_psi"].to_numpy()) / sigma
    side = gamma * beams["width_in"].to_numpy() / root
    log_phi = pm.logcdf(pm.Normal.dist(), u)
    h = pt.exp(-u * u / 2 - np.log(root) - log_phi)
    h1 = -h * (u + h)
    h2 = -h1 * (u + h) - h * (1 + h1)
    log_cdf = log_phi - 2 * side * h + side**2 * h1
    pm.Potential("rupture", log_cdf + pt.log(h - 2 * side * h1 + side**2 * h2) - pt.log(sigma))
    seed = int(sys.argv[2]) if len(sys.argv) > 2 else 1
    idata = pm.sample(chains=4, cores=2, nuts_sampler="nutpie", progressbar=False, random_seed=seed)

ess = az.ess(idata, var_names=["mu", "sigma", "gamma", "batch_sd"])
print(
    json.dumps(
        {
            "ess_bulk_min": min(float(value) for value in ess.data_vars.values()),
            "sampling_seconds": idata.posterior.attrs["sampling_time"],
            "divergences": int(idata.sample_stats["diverging"].sum()),
        }
    )
)
