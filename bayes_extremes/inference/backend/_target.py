"""Handing a compiled program and one data set to nutpie."""

from collections.abc import Callable
from types import SimpleNamespace

import pandas as pd

from bayes_extremes.inference.backend._machine_code import Density
from bayes_extremes.inference.backend._nutpie import groups_of, nutpie
from bayes_extremes.inference.backend._programs import program_for
from bayes_extremes.inference.backend._running import Draws, Recipe, Run, run_to_end


def sample_compiled(recipe: Recipe, run: Run, tell: Callable[[str], None]) -> Draws:
    """Sample a recipe with its stored program, which is compiled first if it is new."""
    program = program_for(recipe, tell)
    density, sizes = Density(program, recipe.inputs), recipe.inputs.sizes
    target = nutpie.compile_pymc.CompiledPyMCModel(
        dims=density.dims,
        compiled_logp_func=SimpleNamespace(address=program.log_density),
        compiled_expand_func=SimpleNamespace(address=program.expand),
        initial_point_func=density.start,
        shared_data=density.arrays,
        shared_var_keys={},
        user_data=density.header,
        n_expanded=density.size,
        shape_info=(list(density.shapes), None, list(density.shapes.values())),
        logp_func=None,
        expand_func=None,
        _n_dim=density.dimensions,
        _shapes=density.shapes,
        _coords={d: pd.RangeIndex(sizes[d]) for dims in density.dims.values() for d in dims},
    )
    trace, seconds = run_to_end(nutpie, target, run, return_raw_trace=True)
    names = [name for name, _ in program.layout.derived]
    return Draws(*groups_of(trace, names, run.tune), seconds)


def compiled_density(recipe: Recipe, tell: Callable[[str], None]) -> Density:
    """The recipe's log-density, by its stored program, which is compiled first if it is new."""
    return Density(program_for(recipe, tell), recipe.inputs)
