"""Sharing work among local processes or a Dask cluster, for batches and for networks."""

import gc
import hashlib
import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from importlib import metadata, util
from pathlib import Path

import threadpoolctl

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import versions

type Submit[T, R] = Callable[[T], futures.Future[R]]
_CONNECT_SECONDS = 15


def same_installation() -> Callable[[], None]:
    """Return a check that raises `InputError` wherever the installation differs from this one.

    The functions are nested so that Dask sends their code, which an older worker would not have.
    """
    packages = list(versions())

    def installed() -> dict[str, str]:
        # Two installations from a repository can differ and still share a version number.
        spec, digest = util.find_spec("bayes_extremes"), hashlib.sha256()
        root = Path(str(spec and spec.origin)).parent
        for path in sorted(root.rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_text(encoding="utf-8").encode())
        numbers = {name: metadata.version(name) for name in packages}
        return numbers | {"bayes-extremes source": digest.hexdigest()[:8]}

    expected = installed()

    def check() -> None:
        differences = [
            f"{name} {version} (here {expected[name]})"
            for name, version in installed().items()
            if version != expected[name]
        ]
        if differences:
            raise InputError(
                f"A Dask worker has {', '.join(differences)}, so its results could differ. "
                "Install the same versions on every worker, and restart them."
            )

    return check


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the command, which ends workers
    gc.set_threshold(200_000)  # the libraries' objects are many, and never garbage


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _local[T, R](work: Callable[[T], R], workers: int) -> Iterator[tuple[Submit[T, R], int]]:
    """A pool that is started again if one of its processes dies."""
    pools: list[futures.ProcessPoolExecutor] = []
    context, others = multiprocessing.get_context("spawn"), set(multiprocessing.active_children())

    def submit(task: T) -> futures.Future[R]:
        with suppress(IndexError, futures.BrokenExecutor):
            return pools[-1].submit(work, task)
        pools.append(futures.ProcessPoolExecutor(workers, context, _prepare))
        return pools[-1].submit(work, task)

    try:
        yield submit, 2 * workers
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        for pool in pools:
            pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster[T, R](work: Callable[[T], R], address: str) -> Iterator[tuple[Submit[T, R], int]]:
    """Dask gives a lost worker's tasks to another by itself."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install 'bayes-extremes[dask]'.") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address, and that it runs."
        ) from None
    with client:
        if not (threads := sum(client.nthreads().values())):
            print("The scheduler has no workers yet. Waiting for one.", file=sys.stderr)
        check = same_installation()
        client.run(check)

        def run_checked(task: T) -> R:
            check()  # this worker may have joined since the batch began
            return work(task)

        executor = client.get_executor(pure=False)
        yield lambda task: executor.submit(run_checked, task), max(4 * threads, 32)


def check_workers(workers: int | None, scheduler: str | None) -> None:
    """Raise `InputError` unless at most one of the two is given, and is valid."""
    if workers is not None and (scheduler or not 1 <= workers <= 1024):
        raise InputError("Give --workers from 1 to 1024, or else --scheduler.")


def pool[T, R](
    work: Callable[[T], R], workers: int | None, scheduler: str | None
) -> AbstractContextManager[tuple[Submit[T, R], int]]:
    """A function that hands a task to ``work``, and how many tasks to keep under way.

    With neither ``workers`` nor ``scheduler`` there is a process for each core.
    """
    return _cluster(work, scheduler) if scheduler else _local(work, workers or cores())


def _on_one_thread[T, R](work: Callable[[T], R], task: T) -> R:
    with threadpoolctl.threadpool_limits(1):
        return work(task)


def mapped[T, R](
    work: Callable[[T], R], tasks: Iterable[T], workers: int | None, scheduler: str | None
) -> Iterator[R]:
    """The result of each task, in order. Unless asked, no other process is used."""
    if not scheduler and (workers or 1) == 1:
        yield from map(work, tasks)
        return
    running: deque[futures.Future[R]] = deque()
    with pool(partial(_on_one_thread, work), workers, scheduler) as (submit, window):
        try:
            for task in tasks:
                running.append(submit(task))
                if len(running) > 4 * window:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        except futures.BrokenExecutor:
            raise InputError(
                "A worker process died. If memory ran out, give fewer --workers. In a script, "
                "put the work under 'if __name__ == \"__main__\":'."
            ) from None
