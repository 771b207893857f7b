"""Noticing what a user has changed in the PyMC model that they were handed."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np
import xarray as xr

from bayes_extremes.errors import InputError
from bayes_extremes.inference.backend import double_precision

if TYPE_CHECKING:
    import pymc as pm

CHANGED = "changed_variables"  # the posterior's attribute that lists the edits
_ROLES = ("free_RVs", "observed_RVs", "potentials", "deterministics", "data_vars")


def _roles(graph: "pm.Model") -> dict[str, str]:
    """Describe each variable's part in the graph, its transform and its starting value."""
    transforms, starts = graph.rvs_to_transforms, graph.rvs_to_initial_values
    return {
        variable.name: repr((role, type(transforms.get(variable)), starts.get(variable)))
        for role in _ROLES
        for variable in getattr(graph, role)
    }


@dataclass(frozen=True)
class EditableGraph:
    """A PyMC model, with the inputs and the variables that it had when it was handed out."""

    graph: "pm.Model"
    original_inputs: xr.Dataset
    original_roles: dict[str, str]

    @classmethod
    def watch(cls, graph: "pm.Model", inputs: xr.Dataset) -> Self:
        """Start from a graph that was just built from these inputs."""
        return cls(graph, inputs, _roles(graph))

    def changes(self) -> list[str]:
        """Return the names of the variables that were added, altered or set to other data."""
        altered = {name for name, _ in _roles(self.graph).items() ^ self.original_roles.items()}
        reset = {
            str(name)
            for name, array in self.original_inputs.items()
            if not np.array_equal(self.graph[name].get_value(), array.values, equal_nan=True)
        }
        return sorted(altered | reset)

    def inputs(self) -> xr.Dataset:
        """Return the inputs as they are now. Raise `InputError` if their sizes do not match."""
        graph, original = self.graph, self.original_inputs
        arrays = {name: (array.dims, graph[name].get_value()) for name, array in original.items()}
        try:
            return xr.Dataset(arrays, {dim: list(graph.coords[dim]) for dim in original.coords})
        except ValueError as error:
            raise InputError(
                f"The data set in model.pymc do not match in size ({error}). Build a new model "
                "from the new data instead."
            ) from None

    def copy(self) -> Self:
        """Return a copy that later edits of either do not reach."""
        with double_precision():
            return replace(self, graph=self.graph.copy())
