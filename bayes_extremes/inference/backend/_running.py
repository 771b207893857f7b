"""What both routes share: the description of a run, and waiting for it to end."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import xarray as xr

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array

if TYPE_CHECKING:
    import pymc as pm
    from nutpie.sample import CompiledModel

NO_START = (
    "The sampler found no place to start. The data may be impossible under the priors: "
    "check the units, or widen the priors."
)
_PATIENCE_SECONDS = 30


class OutOfTime(Exception):
    """A run was stopped because it had used up its time."""


@dataclass(frozen=True)
class Recipe:
    """A graph that need not be built yet, with the numbers that it is to be sampled for.

    Attributes
    ----------
    inputs
        Every number and dimension of the graph.
    structure
        Text that differs whenever the graph does, beyond the names and dimensions of its inputs.
    source
        The subject's folder or file, whose code defines the graph.
    build
        Builds the graph, with the inputs as ``pm.Data``.
    """

    inputs: xr.Dataset
    structure: str
    source: Path
    build: Callable[[], "pm.Model"]


@dataclass(frozen=True)
class Run:
    """The settings of one run, under the names of ``nutpie.sample``, and its seconds."""

    draws: int
    tune: int
    target_accept: float
    chains: int
    cores: int | None
    seed: int
    progress_bar: bool
    seconds: float


class Draws(NamedTuple):
    """ArviZ's groups of these names, without the tuning, and the time taken without compiling."""

    posterior: xr.Dataset
    sample_stats: xr.Dataset
    seconds: float


class Evaluator(Protocol):
    """A graph's log-density on the unconstrained scale, which has so many ``dimensions``."""

    dimensions: int

    def at(self, points: Array) -> tuple[Array, Array, dict[str, Array]]:
        """The log-density, its gradient and the graph's variables, for each row of ``points``.

        The log-density is minus infinity wherever it cannot be evaluated.
        """


def run_to_end(
    nutpie: ModuleType, target: "CompiledModel", run: Run, **options: bool
) -> tuple[Any, float]:
    """Return what ``nutpie.sample`` gives and the seconds taken; leave no chain running on failure.

    nutpie reports the first chain's failure while the others run on in threads that cannot be
    joined. If Python exits meanwhile, they crash the process. They hold references to ``target``,
    so they have ended when those are gone.
    """
    references = sys.getrefcount(target) + 1  # the one more is that of ``running``
    start = time.perf_counter()
    settings = {name: value for name, value in asdict(run).items() if name != "seconds"}
    running = nutpie.sample(target, **settings, **options, blocking=False)
    try:
        return running.wait(timeout=run.seconds), time.perf_counter() - start
    except BaseException as error:
        with suppress(Exception):
            running.cancel()  # after Ctrl-C too: half a run is no result
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while sys.getrefcount(target) > references and time.monotonic() < deadline:
            time.sleep(0.005)
            with suppress(Exception):
                _ = running.is_finished  # nutpie gives references back only when it is called
        if isinstance(error, TimeoutError):
            raise OutOfTime from error
        if isinstance(error, RuntimeError) and "initial" in str(error).lower():
            raise InputError(NO_START) from error
        raise
