"""Whole commands with their reports, against the same commands of the first release.

Usage: python benchmarks/release.py [CASE ...] [--repeats N]. A missed target exits with 1.
The targets are judged by processor time, which other work on the machine disturbs least.
"""

import argparse
import compileall
import io
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from _common import (
    Usage,
    empty_caches,
    measure_command,
    print_header,
    print_row,
    simulated_events,
    verdict,
)

RELEASE = "629caa2"
ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "bayes_extremes" / "data"
FIRST_RUN = 1.5


@dataclass(frozen=True)
class Case:
    """A command, and the largest ratio allowed to its warm time. A bare file name is simulated."""

    command: str
    file: Path | str
    flags: str
    warm: float = 1.0
    first_run_counts: bool = False


CASES = {
    "fibres": Case(
        "strength",
        DATA / "carbon_fibres.csv",
        "--strength strength_GPa --length gauge_length_mm --predict length=100",
        first_run_counts=True,
    ),
    "beams": Case(
        "strength",
        DATA / "simulated_beams.csv",
        "--strength rupture_psi --length span_in --width width_in --batch mix "
        "--loading third-point --predict width=24,length=72,loading=third-point",
    ),
    "surges": Case(
        "loads", DATA / "newlyn_surge.csv", "--value surge_m --step 15h", first_run_counts=True
    ),
    "seasons": Case("loads", "gusts.csv", "--value gust --time date"),
    "events": Case("loads", "events.csv", "--value peak_microstrain --time time", warm=1 / 3),
}


def seasonal_gusts() -> pd.DataFrame:
    """Thirty simulated years of daily gusts, which are stronger in winter."""
    days = pd.date_range("1990", "2019-12-31")
    season = 1 + 0.25 * np.cos(2 * np.pi * days.day_of_year.to_numpy() / 365.25)
    gusts = 12 * season * np.random.default_rng(1).weibull(2, days.size)
    return pd.DataFrame({"date": days, "gust": gusts.round(1)})


def unpack_release(folder: Path) -> Path:
    """Put the release's source in a folder, or exit with the reason why that cannot be done."""
    try:
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
        reason = archive.stderr.decode(errors="replace").strip() if archive.returncode else None
    except OSError as error:
        reason = str(error)
    if reason is not None:
        sys.exit(
            f"Cannot get commit {RELEASE} ({reason}). Install git, and run this in a clone that "
            "has the whole history: git fetch --unshallow."
        )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def run(case: Case, source: Path, folder: Path) -> Usage:
    """Run one side's command. Each side has caches of its own for each command."""
    caches = empty_caches(folder / "caches" / f"{source.name}-{case.command}")
    arguments = [folder / case.file, *case.flags.split(), "--seed", 1, "--out", folder / "out"]
    return measure_command(case.command, *arguments, environment=caches, source=source)


def compare(name: str, release: Usage, now: Usage, limit: float) -> tuple[str, bool]:
    ratio = now.processor_seconds / release.processor_seconds
    times = (f"{side.processor_seconds:.1f} s" for side in (release, now))
    print_row(name, *times, f"{ratio:.2f}", f"{now.seconds / release.seconds:.2f}")
    return f"{name}: at most {limit:.2f} of the release's time ({ratio:.2f})", ratio <= limit


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)}; by default all")
    parser.add_argument("--repeats", type=int, default=2, help="warm runs; the quickest counts")
    asked = parser.parse_args()
    if set(asked.cases) - set(CASES) or asked.repeats < 1:
        parser.error(f"Choose cases from {', '.join(CASES)}, and at least one repeat.")
    results = []
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        sides = unpack_release(folder / RELEASE), ROOT
        for side in sides:  # as pip does when it installs
            compileall.compile_dir(side / "bayes_extremes", quiet=1)
        seasonal_gusts().to_csv(folder / "gusts.csv", index=False)
        simulated_events(1).to_csv(folder / "events.csv", index=False)
        print_header("Run", "Release", "Now", "Ratio", "Ratio of wall time")
        for name, case in CASES.items():
            if asked.cases and name not in asked.cases:
                continue
            first = [run(case, side, folder) for side in sides]
            if case.first_run_counts:
                results.append(compare(f"{name}, first run", *first, FIRST_RUN))
            warm = [[run(case, side, folder) for side in sides] for _ in range(asked.repeats)]
            release, now = (
                min(runs, key=lambda used: used.processor_seconds)
                for runs in zip(*warm, strict=True)
            )
            results.append(compare(f"{name}, warm", release, now, case.warm))
    print()
    met = [verdict(*result) for result in results]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
