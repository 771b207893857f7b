"""What the benchmarks share: running a baseline, and measuring a command."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from bayes_extremes.loads import simulate_arrivals, simulate_marks

BASELINES = Path(__file__).resolve().parent / "baselines"
# A child's peak starts at its parent's size, so a small process stands between the two.
_METER = """
import resource, subprocess, sys
status = subprocess.run(sys.argv[1:]).returncode
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_maxrss, used.ru_utime + used.ru_stime)
sys.exit(status)
"""


@dataclass(frozen=True)
class Usage:
    peak_bytes: int
    seconds: float
    processor_seconds: float
    output: str


def _lines(
    arguments: Sequence[object], environment: Mapping[str, str], folder: Path | None = None
) -> list[str]:
    command, variables = [sys.executable, *map(str, arguments)], {**os.environ, **environment}
    done = subprocess.run(command, capture_output=True, text=True, env=variables, cwd=folder)
    if done.returncode:
        raise RuntimeError(f"A measured run ended with status {done.returncode}:\n{done.stderr}")
    return done.stdout.splitlines()


def run_baseline(script: str, *arguments: object) -> dict[str, Any]:
    """Run a baseline in a process of its own, and return the JSON line that it prints."""
    return json.loads(_lines([BASELINES / script, *arguments], {})[-1])


def measure_command(
    *arguments: object, environment: Mapping[str, str] | None = None, source: Path | None = None
) -> Usage:
    """The peak resident memory and the times of ``bayes-extremes ARGUMENTS``.

    ``source`` is a folder whose ``bayes_extremes`` is run, in place of the installed one.
    """
    command = [sys.executable, "-m", "bayes_extremes", *arguments]
    variables = {**(environment or {}), **({"PYTHONPATH": str(source)} if source else {})}
    start = time.perf_counter()
    *output, used = _lines(["-c", _METER, *command], variables, source)
    peak, processor_seconds = used.split()
    size = int(peak) * (1 if sys.platform == "darwin" else 1024)
    return Usage(size, time.perf_counter() - start, float(processor_seconds), "\n".join(output))


def empty_caches(folder: Path) -> dict[str, str]:
    """The environment that keeps all compiled code in one folder, which starts empty."""
    return {
        "BAYES_EXTREMES_CACHE": str(folder),
        "NUMBA_CACHE_DIR": str(folder / "numba"),
        "PYTENSOR_FLAGS": f"base_compiledir={folder / 'pytensor'}",
    }


def simulated_events(years: int) -> pd.DataFrame:
    """Simulated peak strains of a bridge, about 17,000 a year, with Cox arrivals."""
    hours = simulate_arrivals(mu=0.53, sigma=0.56, tau_hours=19.4, hours=8766 * years, seed=1)
    marks = simulate_marks(hours.size, theta=0.75, scale=14, xi=0.05, threshold=85, seed=2)
    times = pd.Timestamp("2024") + pd.to_timedelta(hours, unit="h")
    return pd.DataFrame({"time": times, "peak_microstrain": marks})


def print_row(*cells: object) -> None:
    """One row of a Markdown table, as soon as it is known."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*names: str) -> None:
    print_row(*names)
    print_row(*["---"] * len(names))


def verdict(target: str, met: bool) -> bool:
    print(f"{'Met' if met else 'MISSED'}: {target}", flush=True)
    return met
