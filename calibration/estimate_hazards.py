"""Estimate the priors behind ``hazard=`` from long measured records, and print them.

Each network is fitted with `NetworkModel`, under a wide prior on its mean shape. A new site's shape
then differs from its hazard's mean by a network's departure and by its own.
"""

import argparse
import warnings
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from _tables import markdown_table

import bayes_extremes as bx
from bayes_extremes.loads._borrowing import Belief
from bayes_extremes.loads._hazards import FEW_SITES

RECORDS = Path(__file__).resolve().parents[2] / "shared" / "data" / "records"
HAZARDS = ("wind", "rain", "snow", "flow", "waves", "surge", "temperature")
_SEA_LEVELS = ("port_pirie.csv", "battery_annual_max.csv")
_LEAST_BETWEEN_NETWORKS = 0.04  # so few networks may agree by chance
_WIDE = 0.12


class Network(NamedTuple):
    name: str
    hazard: str
    sites: int
    mean: float
    error: float
    between_sites: float


def hazard_of(network: str) -> str:
    kind = network.removeprefix("maxima-").split("-")[0]
    return "temperature" if kind in ("heat", "cold") else kind


@cache
def _fitted(folder: Path, name: str, without: frozenset[str] = frozenset()) -> Network:
    if name == "maxima-surge":
        columns = (bx.tables.numbers(bx.read_table(folder.parent / x), "2") for x in _SEA_LEVELS)
        table = pd.DataFrame(dict(zip(_SEA_LEVELS, map(pd.Series, columns), strict=True)))
        reading = {"per_year": 1}
    else:
        table, reading = pd.read_parquet(folder / f"{name}.parquet").drop(columns=list(without)), {}
    model = bx.NetworkModel(table, priors={"shape_mean": "Normal(0, 0.2)"}, **reading)
    with warnings.catch_warnings(action="ignore", category=bx.AnalysisWarning):
        fit = model.fit(seed=1, cores=1, progress=False)
    assert fit.diagnostics.converged, name
    mean, between = fit.parameters["shape_mean"], np.sqrt(np.mean(fit.draws("shape_sd") ** 2))
    return Network(name, hazard_of(name), len(fit.sites), mean.mean, mean.sd, between)


def networks(folder: Path) -> list[Network]:
    names = [path.stem for path in sorted(folder.glob("*.parquet"))]
    return [_fitted(folder, name) for name in [*names, "maxima-surge"]]


def shape_prior(fitted: list[Network], hazard: str) -> Belief:
    """The shape at a new site of a new network. A hazard is drawn towards the others' mean."""
    groups = [[x.mean for x in fitted if x.hazard == name] for name in HAZARDS]
    groups = [np.array(group) for group in groups if group]
    within = sum(x.var() * x.size for x in groups) / sum(x.size - 1 for x in groups)
    chance = np.mean([x.error**2 for x in fitted])
    between_networks = max(within - chance, _LEAST_BETWEEN_NETWORKS**2)
    own, means = [x for x in fitted if x.hazard == hazard], [x.mean() for x in groups]
    centres = [np.mean(means), *(x.mean for x in own)]
    weights = 1 / np.array([np.var(means, ddof=1), *(between_networks + x.error**2 for x in own)])
    between_sites = np.mean([x.between_sites**2 for x in own or fitted])
    sd = np.sqrt(1 / weights.sum() + between_networks + between_sites)
    sd = max(sd, _WIDE * (sum(x.sites for x in own) < FEW_SITES))
    return Belief(float(np.average(centres, weights=weights)), float(sd))


def prior_without(folder: Path, network: str, site: str) -> bx.loads.TailPrior:
    """A site's prior without its whole network or, if its hazard has no other, without a third."""
    fitted, hazard = [x for x in networks(folder) if x.name != network], hazard_of(network)
    names = list(pd.read_parquet(folder / f"{network}.parquet").columns)
    if len(names) >= FEW_SITES and not any(x.hazard == hazard for x in fitted):
        fitted.append(_fitted(folder, network, frozenset(names[names.index(site) % 3 :: 3])))
    return bx.loads.TailPrior(hazard, None, shape_prior(fitted, hazard))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=Path, default=RECORDS)
    if not (folder := parser.parse_args().records).is_dir():
        parser.error(f"There are no records in {folder}. Name their folder with --records.")
    fitted = networks(folder)
    rows = [[x.name, x.sites, *(f"{value:.3f}" for value in x[3:])] for x in fitted]
    print(markdown_table(["Network", "Sites", "Mean shape", "Its sd", "Sd between sites"], rows))
    print("\nFor bayes_extremes/loads/_hazards.py:")
    for hazard in HAZARDS:
        (mean, sd), own = shape_prior(fitted, hazard), [x for x in fitted if x.hazard == hazard]
        sites = sum(x.sites for x in own)
        print(f'    "{hazard}": _Hazard({mean:.3f}, {sd:.3f}, {sites}, {len(own)}),')


if __name__ == "__main__":
    main()
