"""Running a batch's items on local processes or on Dask."""

import json
import sys
import tempfile
import warnings
from collections import deque
from collections.abc import Iterator
from concurrent import futures
from contextlib import suppress
from pathlib import Path

import threadpoolctl

from bayes_extremes._workers import Submit, pool
from bayes_extremes.cli._batch_items import STAMP, Item, Plan, Task
from bayes_extremes.cli._jobs import checked_job
from bayes_extremes.cli._output import result_files
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import AnalysisWarning, write_files
from bayes_extremes.report.internal import Outcome


def run_task(task: Task) -> dict[str, bytes]:
    """What a worker does. It keeps each compiled model for its later tasks."""
    warnings.simplefilter("ignore", AnalysisWarning)  # the summary lists them
    with tempfile.TemporaryDirectory() as folder, threadpoolctl.threadpool_limits(1):
        path = Path(folder) / task.file_name
        content = task.content | {"data": task.content["data"] | {"file": path}}
        for key, shared in task.shared.items():
            (copy := Path(folder) / f".{key}").write_bytes(shared)
            content["options"] = content["options"] | {key: str(copy)}
        if isinstance(task.data, bytes):
            path.write_bytes(task.data)
            job = checked_job(content)
        else:
            job = checked_job(content, rows=task.data)
        return result_files(job.run(task.settings | {"cores": 1, "progress": False}), task.writes)


def _finished(plan: Plan, item: Item, stamp: str) -> Outcome | None:
    """The item's stored results, if they are whole and for these very inputs."""
    folder = plan.folder(item)
    with suppress(OSError, ValueError):
        stored_stamp, *names = (folder / STAMP).read_text(encoding="utf-8").split() or [""]
        if stored_stamp == stamp and all((folder / name).is_file() for name in names):
            summary = json.loads((folder / "summary.json").read_bytes())
            return Outcome(
                item.name, summary, folder.relative_to(plan.out).as_posix(), tuple(names)
            )
    return None


def _failure(item: Item, error: BaseException) -> Outcome:
    if isinstance(error, futures.BrokenExecutor):
        return Outcome(item.name, error="Its process died. It may have run out of memory.")
    cause = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return Outcome(item.name, error=f"{cause}{error}")


def _outcomes(
    plan: Plan, submit: Submit[Task, dict[str, bytes]], window: int
) -> Iterator[tuple[Outcome, bool]]:
    """Each item's outcome as it comes, and whether it was done before.

    At most ``window`` items' data are held at once. When a process dies, the items under way are
    suspects, and each runs again alone.
    """
    waiting, suspects = deque(plan.items), deque[Item]()
    running: dict[futures.Future[dict[str, bytes]], tuple[Item, str, bool]] = {}
    while waiting or suspects or running:
        room = 1 if suspects or any(alone for *_, alone in running.values()) else window
        if len(running) < room and (queue := suspects or waiting):
            item = queue.popleft()
            try:
                stamp = (task := plan.task(item)).stamp
            except InputError as error:
                yield _failure(item, error), False
                continue
            if earlier := _finished(plan, item, stamp):
                yield earlier, True
            else:
                running[submit(task)] = item, stamp, queue is suspects
            continue
        for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
            item, stamp, alone = running.pop(future)
            fault = futures.CancelledError("lost") if future.cancelled() else future.exception()
            if isinstance(fault, futures.BrokenExecutor) and not alone:
                suspects.append(item)
            elif fault:
                yield _failure(item, fault), False
            else:
                files = future.result()
                files[STAMP] = "\n".join([stamp, *files, ""]).encode()
                write_files({plan.folder(item) / name: data for name, data in files.items()})
                yield _finished(plan, item, stamp) or _failure(item, OSError("unreadable")), False


def run_all(plan: Plan, workers: int | None, scheduler: str | None) -> list[Outcome]:
    """Run what is not done yet. Each item is stored as it ends, and a bad one stops no other."""
    outcomes: dict[str, Outcome] = {}
    with pool(run_task, workers, scheduler) as (submit, window):
        for outcome, resumed in _outcomes(plan, submit, window):
            outcomes[outcome.name] = outcome
            news = outcome.error or outcome.status + " before" * resumed
            print(f"[{len(outcomes)}/{len(plan.items)}] {outcome.name}: {news}", file=sys.stderr)
    return [outcomes[item.name] for item in plan.items]
