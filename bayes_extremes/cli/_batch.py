"""The ``batch`` command."""

import json
import sys
from pathlib import Path

from bayes_extremes.cli._flags import Output, with_sampling_flags
from bayes_extremes.cli._output import NOT_CONVERGED, console, show_tables
from bayes_extremes.errors import InputError


@with_sampling_flags
def batch(
    model_file: Path,
    /,
    *files: Path,
    group: str | None = None,
    where: list[str] | None = None,
    fits: bool = False,
    reports: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    output: Output = Output(),
    **sampling: float,
) -> int:
    """Run one model file over many files, or over the groups of a table. A rerun resumes.

    Parameters
    ----------
    model_file
        The analysis.
    files
        Files, folders or patterns, each in place of the model file's own data.
    group
        Column that names each row's bridge, gauge or station.
    where
        Keep only the rows in which a column holds a value, such as sensor=A. Repeatable.
    fits
        Save each item's fit.nc too, for later questions.
    reports
        Write each item's report.html too, which takes longer than its fit.
    workers
        Processes on this machine; one per core unless given.
    scheduler
        Address of a Dask scheduler to run on instead.
    """
    from bayes_extremes._workers import check_workers
    from bayes_extremes.cli import _batch_items, _batch_run
    from bayes_extremes.inference.internal import write_files
    from bayes_extremes.report.internal import Comparison

    if output.out is None:
        raise InputError("A batch keeps its results in a folder. Give --out.")
    check_workers(workers, scheduler)
    left_out = ["fit.nc"] * (not fits) + ["report.html"] * (not reports)
    plan = _batch_items.plan(model_file, files, group, where, sampling, left_out, output.out)
    comparison = Comparison(model_file.name, _batch_run.run_all(plan, workers, scheduler))
    texts = {
        "index.html": comparison.page(),
        "comparison.csv": comparison.csv(),
        "summary.json": json.dumps(comparison.summary(), indent=2, allow_nan=False) + "\n",
    }
    write_files({output.out / name: texts[name].encode() for name in _batch_items.FILES})
    print(f"Wrote {', '.join(texts)} in {output.out}", file=sys.stderr)
    if output.json:
        sys.stdout.write(texts["summary.json"])
    else:
        console().print(comparison.headline)
        show_tables([comparison.table(most=2)])
    statuses = [item.status for item in comparison.items]
    if failed := statuses.count("failed"):
        raise InputError(f"{failed} of {len(statuses)} items failed. Mend them, and run it again.")
    return NOT_CONVERGED if "not-converged" in statuses else 0
