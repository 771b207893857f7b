"""A part reduced to weighted points, and those gathered at knots of relative stress.

After this step the cost of a prediction does not depend on the number of cells.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array, gather, knots, scatter
from bayes_extremes.strength.parts._contours import Contours
from bayes_extremes.strength.parts._mesh import LINE, Block, Indices, Mesh, Singles

# The step and number of the knots. Both sets reach below 2 % of the peak stress.
# Sharing a point between two knots overstates its hazard, by about 0.5 % and 0.002 %.
FIELD_KNOTS = (0.025, 81)
WEIBULL_KNOTS = (0.002, 1500)


@dataclass(frozen=True, eq=False)
class Points:
    """Quadrature points, with a row for each piece and a column for each of its points.

    ``stresses`` has a first axis for the principal stresses, each relative to the peak. ``slopes``
    are those of the largest along the piece, and ``owners`` the pieces' cells.
    """

    sizes: Singles
    stresses: Singles
    slopes: Singles
    owners: Indices

    @classmethod
    def single(cls, sizes: Array, stresses: Array, owners: Indices) -> "Points":
        """One point to a piece, with no slope."""
        column = sizes.astype(np.float32)[:, None]
        return cls(column, stresses.T.astype(np.float32)[..., None], np.zeros_like(column), owners)

    def times(self, factors: float | Array | Singles) -> "Points":
        """The same with each piece's size multiplied."""
        return replace(self, sizes=self.sizes * np.reshape(factors, (-1, 1)).astype(np.float32))

    def gathered(self, grid: tuple[float, int], principal: int = 0) -> Array:
        """The sums of `gather` for one of the principal stresses."""
        stresses = self.stresses[principal].ravel()
        return gather(stresses, self.sizes.ravel(), self.slopes.ravel(), *grid)

    def spread(self, at_knots: Array, grid: tuple[float, int], principal: int = 0) -> Array:
        """Each piece's total of a quantity that is given per unit size at the knots."""
        top = np.abs(at_knots).max() or 1.0  # keeps the values within single precision
        values = scatter(self.stresses[principal].ravel(), at_knots / top, grid[0])
        return top * np.einsum(
            "ij,ij->i", values.reshape(self.sizes.shape), self.sizes, dtype=float
        )


@dataclass(frozen=True, eq=False)
class Stressed:
    """A mesh with relative principal stresses at its nodes and, if given there, its cells."""

    mesh: Mesh
    at_nodes: Array
    in_cells: Array | None

    @classmethod
    def of_cells(cls, mesh: Mesh, in_cells: Array) -> "Stressed":
        """The nodes take the mean of their cells, which serves only to find the slopes."""
        largest = (in_cells[block.owners, :1] for block in mesh.blocks)
        return cls(mesh, mesh.node_means(largest), in_cells)

    def points(self, block: Block) -> Points:
        """The quadrature points of cells, faces or edges."""
        largest = np.ascontiguousarray(self.at_nodes[:, 0])
        sizes, slopes = block.shape.measure(self.mesh.places, block.cells, largest)
        if self.in_cells is not None:
            own = self.in_cells[block.owners].T.astype(np.float32)
            return Points(sizes, np.repeat(own[..., None], sizes.shape[1], 2), slopes, block.owners)
        functions = block.shape.functions.T.astype(np.float32)
        stresses = np.empty((self.at_nodes.shape[1], *sizes.shape), dtype=np.float32)
        for values, target in zip(self.at_nodes.T.astype(np.float32), stresses, strict=True):
            np.matmul(values[block.cells], functions, out=target)
        return Points(sizes, stresses, slopes, block.owners)

    @cached_property
    def cells(self) -> tuple[Points, ...]:
        """The points of the cells themselves, which must all have a positive size."""
        points = tuple(map(self.points, self.mesh.blocks))
        wrong = np.concatenate([each.owners[each.sizes.min(axis=1) <= 0] for each in points])
        if wrong.size:
            raise InputError(
                f"{wrong.size} cells of the mesh are inverted or collapsed, first the one at index "
                f"{wrong[0]}. Mend the mesh, or check the order of each cell's nodes."
            )
        return points

    @cached_property
    def skin(self) -> Points:
        """The points of the surface."""
        return self.points(self.mesh.skin)

    def terms(self, *, volume: bool) -> tuple[tuple[Points, ...], ...]:
        """The corners, edges, faces and volume of the solid or of its surface alone."""
        outline = self.mesh.outline
        at_corners = self.at_nodes[outline.nodes]
        if self.in_cells is not None:
            at_corners = self.in_cells[outline.node_owners]
        corners = Points.single(outline.turns, at_corners, outline.node_owners)
        weights = outline.bends if volume else outline.free / 2
        counts = np.abs(weights) > 1e-9  # most edges lie within a flat face
        lines = Block(LINE, outline.edges.cells[counts], outline.edges.owners[counts])
        edges = self.points(lines).times(weights[counts])
        if not volume:
            return (corners,), (edges,), (self.skin,), ()
        return (corners.times(0.5),), (edges,), (self.skin.times(0.5),), self.cells

    def turns(self, *, volume: bool) -> Array:
        """The columns of the field table for the turning contours of the solid or its surface."""
        mesh, outline = self.mesh, self.mesh.outline
        contours = Contours(mesh, self.at_nodes[:, 0], FIELD_KNOTS, volume=volume)
        for block, points in zip(mesh.blocks, self.cells, strict=True) if volume else ():
            contours.add_cells(block, points.sizes, points.stresses[0])
        contours.add_faces(self.skin.sizes, self.skin.stresses[0])
        bent = outline.free | (np.abs(outline.bends) > 1e-9)
        edges = self.points(Block(LINE, outline.edges.cells[bent], outline.edges.owners[bent]))
        contours.add_edges(bent, edges.sizes, edges.stresses[0])
        return contours.columns()

    def steps(self) -> Array:
        """For each cell, the range of the largest relative stress over its nodes."""
        steps = np.zeros(self.mesh.count)
        largest = self.at_nodes[:, 0].astype(np.float32)
        for block in self.mesh.blocks:
            steps[block.owners] = np.ptp(largest[block.cells.T], axis=0)
        # A node on the surface has the mean of the cells on one side only, which halves the range.
        if self.in_cells is not None and self.mesh.is_solid:
            steps[self.mesh.skin.owners] *= 2
        return steps


@dataclass(frozen=True, eq=False)
class Body:
    """Where one population of flaws lies: a volume if ``dimension`` is 3, and else a surface.

    ``bulk`` are its own points. Without ``stressed`` it came as a table, and has no shape.
    """

    dimension: int
    bulk: tuple[Points, ...]
    stressed: Stressed | None
    copies: int
    cells: int

    @cached_property
    def size(self) -> float:
        """Its volume or area."""
        return self.copies * float(sum(points.sizes.sum(dtype=float) for points in self.bulk))

    def cell_sizes(self) -> Array:
        """Each cell's volume, or its share of the surface."""
        sizes = [np.bincount(x.owners, x.sizes.sum(axis=1), self.cells) for x in self.bulk]
        return np.sum(sizes, axis=0)

    @cached_property
    def _weibull_sizes(self) -> Array:
        """By the principle of independent action, every tensile principal stress counts."""
        return self.copies * np.sum(
            [
                points.gathered(WEIBULL_KNOTS, principal)[:, 0]
                for points in self.bulk
                for principal in range(len(points.stresses))
            ],
            axis=0,
        )

    def _powers(self, moduli: Array) -> Array:
        return np.exp(np.multiply.outer(moduli, np.log(knots(*WEIBULL_KNOTS))))

    def effective_size(self, moduli: Array) -> Array:
        """Weibull's effective volume or area: the integral of (stress / peak)^modulus."""
        chunks = np.array_split(moduli, 1 + moduli.size // 2000)
        return np.concatenate([self._powers(chunk) @ self._weibull_sizes for chunk in chunks])

    def weibull_risk(self, moduli: Array, weights: Array) -> Array:
        """Each cell's share of the hazard, summed over the moduli with these weights."""
        density = self.copies * (weights / self.effective_size(moduli)) @ self._powers(moduli)
        risk = np.zeros(self.cells)
        for points in self.bulk:
            for principal in range(len(points.stresses)):
                pieces = points.spread(density, WEIBULL_KNOTS, principal)
                risk += np.bincount(points.owners, pieces, self.cells)
        return risk

    @cached_property
    def _terms(self) -> tuple[tuple[Points, ...], ...]:
        if self.stressed:
            return self.stressed.terms(volume=self.dimension == 3)
        return tuple(self.bulk if j == self.dimension else () for j in range(4))

    @cached_property
    def _sums(self) -> Array:
        """The points' sums, with axes for the knots, the terms and the columns."""
        sums = np.zeros((FIELD_KNOTS[1], 4, 4))
        for j, term in enumerate(self._terms):
            for points in term:
                sums[:, j] += points.gathered(FIELD_KNOTS)
        if self.stressed is None:  # take what lies above each stress as a cube or a square
            side = np.cumsum(sums[:, self.dimension, 0]) ** (1 / self.dimension)
            for j in range(self.dimension):
                size = self.dimension * side**j if j else 1.0 * (side > 0)
                sums[:, j, 0] = np.diff(size, prepend=0)
        return sums

    @cached_property
    def field_table(self) -> Array:
        """The table that the kernels of `ops._part` read.

        A knot's slopes become one slope on a share of its size, with the same mean and mean square.
        """

        def ratio(above: Array, below: Array) -> Array:
            return np.divide(above, below, out=np.zeros_like(above), where=below > 0)

        size, magnitude, first, second = np.moveaxis(self._sums, 2, 0)
        slope = ratio(second, first)
        by_term = np.stack([self.copies * size, ratio(first, slope * magnitude), slope], 2)
        columns = [knots(*FIELD_KNOTS), by_term.reshape(FIELD_KNOTS[1], -1)]
        if self.stressed:
            turns = self.stressed.turns(volume=self.dimension == 3)
            columns += [turns[:, 0], self.copies * turns[:, 1:]]
        return np.column_stack(columns)[self._occupied]

    @property
    def _occupied(self) -> NDArray[np.bool_]:
        return self._sums.any(axis=(1, 2))

    def field_risk(self, shares: Array) -> Array:
        """Each cell's share of the hazard, from the shares of the table's knots and terms.

        Corners and edges may count negatively, so theirs goes to the faces at the same stress.
        What turning contours add at a stress that no face has goes to the volume.
        """
        by_knot = np.zeros((FIELD_KNOTS[1], 4))
        by_knot[self._occupied] = shares
        risk = np.zeros(self.cells)
        lowest = 2 if self.stressed else self.dimension
        by_knot[:, lowest] = by_knot[:, : lowest + 1].sum(axis=1)
        if lowest < self.dimension:
            buried = self._sums[:, 2, 0] == 0
            by_knot[buried, 3] += by_knot[buried, 2]
        for j in range(lowest, 4):
            size = self._sums[:, j, 0]
            density = np.maximum(by_knot[:, j], 0) / np.where(size > 0, size, np.inf)
            for points in self._terms[j]:
                risk += np.bincount(points.owners, points.spread(density, FIELD_KNOTS), self.cells)
        return risk * (shares.sum() / (risk.sum() or 1.0))
