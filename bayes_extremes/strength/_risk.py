"""`PartRisk`: how likely a part is to break under its analysed load, and where."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bayes_extremes.inference.internal import CodedWarning, Estimate, number, read_only, write_files
from bayes_extremes.ops.internal import SURVIVAL, WEIBULL, Array
from bayes_extremes.strength._bodies import CompetingStrengths, PartStrengths
from bayes_extremes.strength._data import Member
from bayes_extremes.strength._distribution import Strengths, hazard_at
from bayes_extremes.strength._mixture import Mixture
from bayes_extremes.strength._posterior import AveragedPosterior
from bayes_extremes.strength.parts import Body, StressField

_FEW_CELLS = 10
# The fall of log hazard across a cell beyond which the hazard is off by more than about a tenth:
# with stresses on the nodes, in the cells, and in cells of a solid whose surface holds the flaws.
_STEEP_NODES, _STEEP_CELLS, _STEEP_SKIN = 4.0, 1.5, 0.3
_SMALL, _LARGE = 0.1, 100.0  # a part's size over the specimens' that suggests another unit
_WEAK, _STRONG = 0.005, 20.0  # and its peak stress over their strength


def _moduli(strengths: Strengths) -> Array:
    """Weibull's modulus, or for a field the one that gives the same 5 % and 50 % quantiles."""
    if strengths.form == WEIBULL:
        return 1 / strengths.sigma
    scores = np.array([[-1.645], [0.0]])
    low, median = np.maximum(strengths.in_batch(scores), 1e-300)
    spread = np.clip(np.log(median) - np.log(low), 1e-3, 2.5)
    return np.diff(np.log(hazard_at(scores[:, 0]))) / spread


@dataclass(frozen=True, eq=False, repr=False)
class PartRisk:
    """What a prediction says of a part beyond its strength: the ``part`` of a `StrengthPrediction`.

    Attributes
    ----------
    field : StressField
        The part.
    stress : float
        The peak stress at which it is judged: the field's own, unless another was asked for.
    """

    field: StressField
    stress: float
    _member: Member
    _posterior: AveragedPosterior
    _strengths: Mixture

    @cached_property
    def _log_failure(self) -> Array:
        return self._strengths.log_tail(self.stress)

    @property
    def failure_probability(self) -> Estimate:
        """The probability that the part breaks at `stress`. Its mean is the predictive."""
        return Estimate.from_draws(np.exp(self._log_failure))

    @cached_property
    def _bodies(self) -> list[Body]:
        return self._posterior.laws[0].data.bodies_of(self.field)

    def _populations(self, strengths: Strengths) -> list[tuple[Body, Strengths]]:
        each = strengths.populations() if isinstance(strengths, CompetingStrengths) else [strengths]
        return list(zip(self._bodies, each, strict=True))

    @cached_property
    def _moduli(self) -> dict[Body, Array]:
        laws = [
            dict(self._populations(law.of_member(self._member))) for law in self._posterior.laws
        ]
        return {body: np.concatenate([_moduli(law[body]) for law in laws]) for body in self._bodies}

    @cached_property
    def _effective(self) -> dict[int, Estimate]:
        return {
            body.dimension: Estimate.from_draws(body.effective_size(moduli))
            for body, moduli in self._moduli.items()
        }

    @property
    def effective_volume(self) -> Estimate | None:
        """The volume that is as strong in even tension; None if the flaws are on the surface.

        For a field law it is Weibull's, with the modulus that gives the part the same scatter.
        """
        return self._effective.get(3)

    @property
    def effective_area(self) -> Estimate | None:
        """The same for the surface; None if the flaws are in the volume only."""
        return self._effective.get(2)

    @cached_property
    def _map(self) -> tuple[Array, float]:
        """The cells' shares, and the share that field laws put on the boundary."""
        logs = np.maximum(self._log_failure, -1e300)
        weights = np.exp(logs - logs.max())
        ends = np.cumsum([law.size for law in self._posterior.laws])[:-1]
        risk, boundary = np.zeros(self.field.cells), 0.0
        for law, own in zip(self._posterior.laws, np.split(weights, ends), strict=True):
            strengths = law.of_member(self._member)
            # A part that is loaded past its strength breaks on the way there.
            stress = np.clip(strengths.in_batch(0.0), 1e-6 * self.stress, self.stress)
            if isinstance(strengths, PartStrengths):
                shares = strengths.hazard_shares(stress, own)
                risk += self._bodies[0].field_risk(shares)
                boundary += shares[:, : self._bodies[0].dimension].sum()
                continue
            populations = self._populations(strengths)
            hazards = [
                1e-300 - each.log_probability(stress, 0.0, SURVIVAL) for _, each in populations
            ]
            for (body, each), hazard in zip(populations, hazards, strict=True):
                risk += body.weibull_risk(1 / each.sigma, own * hazard / sum(hazards))
        return read_only(risk / risk.sum()), boundary / weights.sum()

    @property
    def risk_shares(self) -> Array:
        """For each cell, in the field's order, the probability that a fracture starts in it."""
        return self._map[0]

    @cached_property
    def _riskiest(self) -> NDArray[np.bool_]:
        """The fewest cells that carry half the risk, as a mask."""
        shares = np.sort(self.risk_shares)[::-1]
        return self.risk_shares >= shares[np.searchsorted(np.cumsum(shares), 0.5)]

    @property
    def critical_cells(self) -> int:
        """The least number of cells that carry half the risk."""
        return int(np.searchsorted(np.cumsum(np.sort(self.risk_shares)[::-1]), 0.5)) + 1

    @cached_property
    def risk_density(self) -> Array:
        """Each cell's share per unit of its size, which does not depend on the mesh."""
        sizes = self._bodies[0].cell_sizes()
        return read_only(self.risk_shares / np.where(sizes > 0, sizes, np.inf))

    def to_vtu(self) -> str:
        """Give the mesh with the cell fields ``risk_share`` and ``risk_density`` added.

        Returns
        -------
        str
            The text of a VTU file.

        Raises
        ------
        InputError
            If the field came from a table, or meshio is not installed.
        """
        fields = {"risk_share": self.risk_shares, "risk_density": self.risk_density}
        return self.field.details.vtu(fields)

    def write_vtu(self, path: str | os.PathLike[str]) -> None:
        """Write `to_vtu` to a file, for ParaView and the like.

        Parameters
        ----------
        path : str or path
            The file, which is replaced if it exists.

        Raises
        ------
        InputError
            As for `to_vtu`, or if the file cannot be written.
        """
        write_files({Path(path): self.to_vtu().encode()})

    def _mesh_warnings(self) -> list[CodedWarning]:
        body, name = self._bodies[-1], self.field.name
        sizes = self._bodies[0].cell_sizes()
        if self.critical_cells < _FEW_CELLS and sizes[self._riskiest].sum() < 0.25 * sizes.sum():
            message = (
                f"Half the risk of {name} lies in {self.critical_cells} of its {self.field.cells} "
                "cells. The mesh is too coarse there, or the stress is singular, as at a sharp "
                "corner or a point load. Refine it, and see whether the probability settles."
            )
            return [CodedWarning("coarse-mesh", message)]
        if (stressed := body.stressed) is None:
            return []
        limit, remedy = _STEEP_NODES, "Refine the mesh where the risk is"
        if stressed.in_cells is not None:
            limit = _STEEP_SKIN if stressed.mesh.is_solid and body.dimension == 2 else _STEEP_CELLS
            remedy += ", or export the stresses at the nodes"
        step = float(self.risk_shares @ stressed.steps())
        if step * np.median(self._moduli[body]) < limit:
            return []
        message = (
            f"Where the risk of {name} lies, the stress changes by {100 * step:.0f} % of its peak "
            f"across one cell, so the probability of failure may well be too low. {remedy}."
        )
        return [CodedWarning("coarse-mesh", message)]

    def _unit_warnings(self) -> list[CodedWarning]:
        data, body = self._posterior.laws[0].data, self._bodies[0]
        specimens, name = data.specimens, self.field.name
        tested = specimens.length * specimens.width
        if body.dimension == 3:
            tested = tested * specimens.depths
        ratio = (body.size / np.clip(body.size, tested.min(), tested.max())) ** (1 / body.dimension)
        load = self.field.peak / np.median(specimens.strength)
        warnings = []
        if not _SMALL < ratio < _LARGE:
            message = (
                f"From side to side, {name} is {number(ratio, 2)} times the size of the nearest "
                f"specimen. Its lengths were taken to be in {data.size_unit or 'their unit'}: "
                "check that, and convert the field if they are not."
            )
            warnings.append(CodedWarning("units", message))
        if not _WEAK < load < _STRONG and self.stress == self.field.peak:
            message = (
                f"The peak stress of {name} is {number(load, 2)} times the specimens' strength. It "
                f"was taken to be in {data.strength_unit or 'their unit'}: check that. The part's "
                "strength does not depend on it, but its probability of failure does."
            )
            warnings.append(CodedWarning("units", message))
        return warnings

    @cached_property
    def warnings(self) -> tuple[CodedWarning, ...]:
        """What to know about the mesh and its units."""
        warnings = self._unit_warnings() + self._mesh_warnings()
        if self._bodies[0].stressed is None and self._map[1] > 0.2:
            message = (
                f"A field law depends on the shape of the stressed region, which {self.field.name} "
                "does not give. It was taken to be compact, so a thin or bent part is somewhat "
                "weaker than predicted. Give the mesh, or use Weibull's law."
            )
            warnings.append(CodedWarning("unknown-shape", message))
        return tuple(warnings)

    def __repr__(self) -> str:
        probability = number(self.failure_probability.mean, 2)
        return f"<PartRisk of {self.field.name}: probability {probability} at {self.stress:g}>"
