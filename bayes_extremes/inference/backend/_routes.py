"""The two routes to nutpie, and the change from the fast one to the public one."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np

from bayes_extremes.errors import InputError
from bayes_extremes.inference.backend._pymc import double_precision
from bayes_extremes.inference.backend._running import (
    Draws,
    Evaluator,
    OutOfTime,
    Recipe,
    Run,
    run_to_end,
)
from bayes_extremes.ops.internal import Array

if TYPE_CHECKING:
    import pymc as pm
    from nutpie.sample import CompiledModel


class Sampler(Protocol):
    """Draws from one graph's posterior, as often as it is asked to."""

    def sample(self, run: Run) -> Draws:
        """Run the chains once. Raise `InputError` if they find no place to start."""


class _PublicDensity:
    """An `Evaluator` through PyMC's documented functions."""

    def __init__(self, graph: "pm.Model") -> None:
        with double_precision():
            reported, start = [*graph.free_RVs, *graph.deterministics], graph.initial_point()
            outputs = [graph.logp(), graph.dlogp(), *graph.replace_rvs_by_values(reported)]
            self._function = graph.compile_fn(
                outputs, inputs=graph.value_vars, on_unused_input="ignore"
            )
        self._names = [variable.name for variable in reported]
        self._shapes = {free.name: start[free.name].shape for free in graph.value_vars}
        self._ends = np.cumsum([start[name].size for name in self._shapes])
        self.dimensions = int(self._ends[-1])
        self._running = threading.Lock()  # PyTensor's function has one place for its arguments

    def at(self, points: Array) -> tuple[Array, Array, dict[str, Array]]:
        rows = []
        for point in points:
            parts = zip(self._shapes.items(), np.split(point, self._ends[:-1]), strict=True)
            with self._running:
                rows.append(self._function({name: x.reshape(shape) for (name, shape), x in parts}))
        log_density, gradient, *variables = map(np.array, zip(*rows, strict=True))
        usable = np.where(np.isfinite(log_density), log_density, -np.inf)
        return usable, gradient, dict(zip(self._names, variables, strict=True))


class PublicSampler:
    """Samples any PyMC model through nutpie's documented functions, compiling it anew."""

    def __init__(self, graph: "pm.Model") -> None:
        self._graph = graph

    @cached_property
    def _target(self) -> "CompiledModel":
        import nutpie

        with double_precision():
            return nutpie.compile_pymc_model(self._graph, freeze_model=True)

    def sample(self, run: Run) -> Draws:
        """Run the chains once. Raise `InputError` if they find no place to start."""
        import nutpie

        tree, seconds = run_to_end(nutpie, self._target, run, save_warmup=False)
        names = [variable.name for variable in self._graph.unobserved_RVs]
        stats = tree["sample_stats"].to_dataset()
        numeric = [k for k, v in stats.items() if v.ndim == 2 and v.dtype.kind in "biuf"]
        return Draws(tree["posterior"].to_dataset()[names].drop_attrs(), stats[numeric], seconds)


class FastSampler:
    """Samples a recipe with stored machine code, or by the public route if that fails.

    ``tell`` receives news for the user. After a failure the posterior's attribute ``fallback``
    holds the reason.
    """

    def __init__(self, recipe: Recipe, tell: Callable[[str], None]) -> None:
        self._recipe, self._tell = recipe, tell
        self._fallback: PublicSampler | None = None
        self._reason = ""

    def sample(self, run: Run) -> Draws:
        """Run the chains once. Raise `InputError` if they find no place to start."""
        if self._fallback is None:
            try:
                # Imported here, since a private interface that has moved fails on import.
                from bayes_extremes.inference.backend._target import sample_compiled

                return sample_compiled(self._recipe, run, self._tell)
            except (InputError, MemoryError, OutOfTime):
                raise
            except Exception as error:
                first_line = str(error).strip().partition("\n")[0]
                self._reason = f"{type(error).__name__}: {first_line[:200]}"
            self._tell("The fast sampler failed. Compiling for nutpie's public route instead.")
            self._fallback = PublicSampler(self._recipe.build())
        posterior, stats, seconds = self._fallback.sample(run)
        return Draws(posterior.assign_attrs(fallback=self._reason), stats, seconds)

    def evaluator(self) -> Evaluator:
        """The graph's log-density, for samplers other than nutpie."""
        try:
            from bayes_extremes.inference.backend._target import compiled_density

            return compiled_density(self._recipe, self._tell)
        except (InputError, MemoryError):
            raise
        except Exception:  # `sample` meets the same failure, and reports it
            return _PublicDensity(self._recipe.build())
