"""Calibrate the models, and rewrite calibration/results.md.

Replications are kept in out/calibration, so a run resumes. After changing a model, delete its files
there. Cases that are not run keep their rows in the table.
"""

import argparse
import json
import multiprocessing
import os
from pathlib import Path
from typing import Any

STORE = Path(__file__).resolve().parents[1] / "out" / "calibration"


def stored(name: str) -> list[dict[str, Any]]:
    """Whole lines only: a run may have been stopped in the middle of one."""
    path = STORE / f"{name}.jsonl"
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    found = [json.loads(line.removesuffix(" ")) for line in lines if line.endswith("} ")]
    return sorted(found, key=lambda row: row["number"])


def main() -> None:
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from _replicate import NAMES, replicate, usual_runs
    from _results import write_results

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"all unless named: {', '.join(NAMES)}")
    parser.add_argument("--replications", type=int, help="for each case; 200 for most if not given")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    given = parser.parse_args()
    if unknown := set(given.cases) - set(NAMES):
        parser.error(f"There is no case {', '.join(unknown)}.")
    STORE.mkdir(parents=True, exist_ok=True)
    done = {name: {row["number"] for row in stored(name)} for name in given.cases or NAMES}
    wanted = {name: range(given.replications or usual_runs(name)) for name in done}
    tasks = [(name, i) for name in done for i in wanted[name] if i not in done[name]]
    with multiprocessing.get_context("spawn").Pool(given.workers) as pool:
        for count, row in enumerate(pool.imap_unordered(replicate, tasks), 1):
            with (STORE / f"{row['name']}.jsonl").open("a", encoding="utf-8") as file:
                file.write(f"\n{json.dumps(row)} ")
            if count % 100 == 0:
                print(f"{count} of {len(tasks)}: {row['name']}", flush=True)
    write_results({name: rows for name in NAMES if (rows := stored(name))}, STORE)


if __name__ == "__main__":
    main()
