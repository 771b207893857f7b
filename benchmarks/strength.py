"""The strength model's sampling against a plain PyMC model, and its memory on 10,000 specimens.

Usage: python benchmarks/strength.py [speed | command | memory]. A missed target exits with 1.
"""

import argparse
import json
import sys
import tempfile
import time
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
from _common import measure_command, print_header, print_row, run_baseline, verdict

import bayes_extremes as bx
from bayes_extremes.strength import simulate_strengths

BEAMS = Path(str(files("bayes_extremes") / "data" / "simulated_beams.csv"))
COLUMNS = {"strength": "rupture_psi", "length": "span_in", "width": "width_in", "batch": "mix"}
BASELINE = "plain_strength.py"
SEEDS = range(1, 6)


def rate(run: dict) -> float:
    return run["ess_bulk_min"] / run["sampling_seconds"]


def speed() -> bool:
    """Smallest bulk ESS per second of tuning and sampling. Neither side counts compilation."""
    model = bx.StrengthModel(BEAMS, **COLUMNS, loading="third-point")
    ours, ratios = [], []
    print_header("Seed", "Model", "Divergences", "R-hat", "Bulk ESS", "Seconds", "ESS/s", "Ratio")

    def show(seed: int, name: str, run: dict, ratio: str = "") -> None:
        rhat = f"{run['rhat_max']:.4f}" if "rhat_max" in run else "not given"
        numbers = f"{run['ess_bulk_min']:.0f}", f"{run['sampling_seconds']:.2f}", f"{rate(run):.1f}"
        print_row(seed, name, run["divergences"], rhat, *numbers, ratio)

    for seed in SEEDS:
        ours.append(run := model.fit(seed=seed, progress=False).diagnostics.as_dict())
        show(seed, "plain", plain := run_baseline(BASELINE, BEAMS, seed))
        ratios.append(rate(run) / rate(plain))
        name = "ours" if run["attempts"] == 1 else "ours, both attempts timed"
        show(seed, name, run, f"{ratios[-1]:.1f}")
    print()
    sound = all(run["divergences"] == 0 and run["rhat_max"] <= 1.01 for run in ours)
    met = verdict("no divergences and R-hat at most 1.01 for every seed", sound)
    found = f"median {np.median(ratios):.1f}, least {min(ratios):.1f}"
    met &= verdict(f"a ratio of at least 10 for every seed ({found})", min(ratios) >= 10)
    return met


def many_beams(mixes: int = 100, each: int = 25, seed: int = 1) -> pd.DataFrame:
    """Simulated beams of Ditlevsen's concrete: ``each`` of four sizes from every mix."""
    rng, parts = np.random.default_rng(seed), []
    for mix, mu in enumerate(rng.normal(874, 69, mixes)):
        for width in (6, 9, 12, 18):
            beam = {"length": 3 * width, "width": width, "loading": "third-point"}
            strength = simulate_strengths(mu=mu, sigma=108, gamma=1, **beam, size=each, seed=rng)
            parts.append(pd.DataFrame({**beam, "strength": strength, "batch": mix}))
    return pd.concat(parts).rename(columns=COLUMNS)


def command() -> bool:
    """Whole processes on simulated beams that neither has seen, with both caches warm."""
    flags = [f"--{flag}={value}" for flag, value in COLUMNS.items()] + ["--loading=third-point"]
    flags += ["--predict=width=24,length=72,loading=third-point", "--seed=1", "--json"]
    measure_command("strength", BEAMS, *flags)
    run_baseline(BASELINE, BEAMS)
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in (2, 3, 4):
            path = Path(folder) / "beams.csv"
            many_beams(5, 5, seed).to_csv(path, index=False)
            ours, start = measure_command("strength", path, *flags).seconds, time.perf_counter()
            run_baseline(BASELINE, path)
            ratios.append(ours / (plain := time.perf_counter() - start))
            print(f"Ours, with a prediction, {ours:.1f} s; plain, without one, {plain:.1f} s")
    return verdict(f"at most half the plain time (worst {max(ratios):.2f})", max(ratios) <= 0.5)


def memory() -> bool:
    """The whole command with its report, and an empty model cache so that compilation counts."""
    beams = many_beams()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        beams.to_csv(folder / "beams.csv", index=False)
        flags = COLUMNS | {"loading": "third-point", "seed": 1, "out": folder / "out"}
        flags["predict"] = "width=24,length=72,loading=third-point"
        usage = measure_command(
            "strength",
            folder / "beams.csv",
            *(f"--{flag}={value}" for flag, value in flags.items()),
            environment={"BAYES_EXTREMES_CACHE": str(folder / "cache")},
        )
        checks = json.loads((folder / "out" / "summary.json").read_text("utf-8"))["diagnostics"]
    print(
        f"{len(beams):,} simulated beams in {beams['mix'].nunique()} mixes: {usage.seconds:.0f} s "
        f"in all, {checks['sampling_seconds']:.0f} s of sampling, R-hat {checks['rhat_max']:.4f}, "
        f"{checks['divergences']} divergences"
    )
    found = f"{usage.peak_bytes / 1e6:.0f} MB"
    return verdict(f"peak memory under 1 GB ({found})", usage.peak_bytes < 1e9)


def main() -> int:
    parts = {"speed": speed, "command": command, "memory": memory}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, help="run only this part")
    chosen = parser.parse_args().part
    results = [run() for name, run in parts.items() if chosen in (None, name)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
