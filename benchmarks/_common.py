"""What the benchmarks share: running a baseline, and measuring a command's memory."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BASELINES = Path(__file__).resolve().parents[2] / "shared" / "baselines"
# A child's peak starts at its parent's size, so a small process stands between the two.
_METER = """
import resource, subprocess, sys
status = subprocess.run(sys.argv[1:]).returncode
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


@dataclass(frozen=True)
class Usage:
    peak_bytes: int
    seconds: float
    output: str


def _lines(arguments: Sequence[object], environment: Mapping[str, str]) -> list[str]:
    command, variables = [sys.executable, *map(str, arguments)], {**os.environ, **environment}
    done = subprocess.run(command, capture_output=True, text=True, env=variables)
    if done.returncode:
        raise RuntimeError(f"A measured run ended with status {done.returncode}:\n{done.stderr}")
    return done.stdout.splitlines()


def has_baseline(script: str) -> bool:
    """Whether a baseline is there to run. If not, say why its comparison is skipped."""
    if not (found := (BASELINES / script).is_file()):
        print(f"Skipping the comparison: ../shared/baselines/{script} is absent.")
    return found


def run_baseline(script: str, *arguments: object) -> dict[str, Any]:
    """Run a baseline in a process of its own, and return the JSON line that it prints."""
    return json.loads(_lines([BASELINES / script, *arguments], {})[-1])


def measure_command(*arguments: object, environment: Mapping[str, str] | None = None) -> Usage:
    """The peak resident memory and wall time of ``bayes-extremes ARGUMENTS``."""
    command = [sys.executable, "-m", "bayes_extremes", *arguments]
    start = time.perf_counter()
    *output, peak = _lines(["-c", _METER, *command], environment or {})
    size = int(peak) * (1 if sys.platform == "darwin" else 1024)
    return Usage(size, time.perf_counter() - start, "\n".join(output))


def print_row(*cells: object) -> None:
    """One row of a Markdown table, as soon as it is known."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*names: str) -> None:
    print_row(*names)
    print_row(*["---"] * len(names))


def verdict(target: str, met: bool) -> bool:
    print(f"{'Met' if met else 'MISSED'}: {target}", flush=True)
    return met
