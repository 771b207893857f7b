"""The cells of a mesh: their shapes, their quadrature, and the skin of the body that they fill."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array, centre_gradients, face_keys, quadrature_points

type Indices = NDArray[np.int64]
type Singles = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Shape:
    """A reference cell. The axes of ``derivatives`` are quadrature point, node and direction."""

    functions: Array
    derivatives: Array
    weights: Array

    @classmethod
    def box(cls, corners: ArrayLike) -> "Shape":
        """A line, square or cube with these corners, under the two-point Gauss rule."""
        signs = 2.0 * np.asarray(corners) - 1
        axes = signs.shape[1]
        points = np.array(list(itertools.product([-1, 1], repeat=axes))) / np.sqrt(3)
        factors = (1 + points[:, None] * signs) / 2
        functions = factors.prod(axis=2)
        return cls(functions, functions[..., None] / factors * signs / 2, np.ones(2**axes))

    def measure(self, places: Array, cells: Indices, values: Array) -> tuple[Singles, Singles]:
        """The size that each quadrature point stands for, and the slope of nodal values there."""
        cells = np.ascontiguousarray(cells)
        return quadrature_points(places, cells, values, self.derivatives, self.weights)

    def gradients(self, places: Array, cells: Indices, values: Array) -> Array:
        """The gradient of each column of nodal values, at the centre of each face or solid."""
        cells, values = np.ascontiguousarray(cells), np.ascontiguousarray(values)
        return centre_gradients(places, cells, values, self.derivatives.mean(axis=0))


_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
LINE, QUAD = Shape.box([(0,), (1,)]), Shape.box(_SQUARE)
_HEXAHEDRON = Shape.box([(*corner, z) for z in (0, 1) for corner in _SQUARE])
_TETRAHEDRON = Shape(
    (5 - 5**0.5) / 20 + np.eye(4) / 5**0.5,
    np.tile(np.vstack([-np.ones(3), np.eye(3)]), (4, 1, 1)),
    np.full(4, 1 / 24),
)
# Each runs anticlockwise as seen from outside. A triangle repeats a node.
_FACES = {
    _HEXAHEDRON: [
        (0, 3, 2, 1),
        (4, 5, 6, 7),
        (0, 1, 5, 4),
        (1, 2, 6, 5),
        (2, 3, 7, 6),
        (3, 0, 4, 7),
    ],
    _TETRAHEDRON: [(0, 2, 1, 1), (0, 1, 3, 3), (1, 2, 3, 3), (2, 0, 3, 3)],
}
# meshio's names, without the node count of a curved cell, and the nodes that are the corners.
_KINDS = {
    "hexahedron": (_HEXAHEDRON, range(8)),
    "wedge": (_HEXAHEDRON, (0, 1, 2, 2, 3, 4, 5, 5)),
    "pyramid": (_HEXAHEDRON, (0, 1, 2, 3, 4, 4, 4, 4)),
    "tetra": (_TETRAHEDRON, range(4)),
    "quad": (QUAD, range(4)),
    "triangle": (QUAD, (0, 1, 2, 2)),
}
_MARKERS = ("vertex", "line")  # mesh generators write these to mark supports and loads


@dataclass(frozen=True, eq=False)
class Block:
    """Cells of one shape, as their corner nodes. ``owners`` number them among all the cells."""

    shape: Shape
    cells: Indices
    owners: Indices


def _block(kind: str, nodes: Indices, start: int, places: Array) -> Block:
    family = kind.rstrip("0123456789")
    if family not in _KINDS:
        raise InputError(
            f"The mesh has cells of type {kind}, which are not supported. Convert them to "
            f"{', '.join(_KINDS)}, or give a table of volumes and stresses."
        )
    shape, corners = _KINDS[family]
    if nodes.ndim != 2 or nodes.shape[1] <= max(corners):
        raise InputError(f"The {kind} cells have too few nodes. Check the type of the cells.")
    if nodes.min() < 0 or nodes.max() >= len(places):
        raise InputError(f"A {kind} cell names a node that the mesh lacks. Number them from 0.")
    cells = nodes[:, list(corners)]
    if family == "wedge" and shape.measure(places, cells, places[:, 0].copy())[0].max() < 0:
        cells = np.roll(cells, 4, axis=1)  # formats disagree on which way a wedge turns
    return Block(shape, cells, start + np.arange(len(cells)))


@dataclass(frozen=True, eq=False)
class Mesh:
    """The cells that fill a part. ``count`` includes those that only mark its faces or edges."""

    places: Array
    blocks: tuple[Block, ...]
    count: int

    @classmethod
    def of(cls, points: ArrayLike, cells: Iterable[tuple[str, Indices]]) -> "Mesh":
        """Keep the solid cells or, if there are none, the triangles and quadrilaterals."""
        given = np.asarray(points, dtype=float)
        if given.ndim != 2 or given.shape[1] not in (2, 3) or not np.isfinite(given).all():
            raise InputError("Each node of a mesh needs two or three coordinates. Check them.")
        places = np.zeros((len(given), 3))
        places[:, : given.shape[1]] = given
        blocks, count = [], 0
        for kind, nodes in cells:
            if len(nodes) and not kind.startswith(_MARKERS):
                blocks.append(_block(kind, nodes, count, places))
            count += len(nodes)
        if not blocks:
            raise InputError("The mesh has no cells with an area or a volume. Export the elements.")
        return cls(places, tuple([b for b in blocks if b.shape is not QUAD] or blocks), count)

    @property
    def is_solid(self) -> bool:
        """Whether the cells have a volume."""
        return self.blocks[0].shape is not QUAD

    def extruded(self, thickness: float) -> "Mesh":
        """A flat mesh as one layer of solid cells. Its nodes come twice, face after face."""
        flat = np.ptp(self.places, axis=0) <= 1e-9 * np.ptp(self.places)
        if self.is_solid or not flat.any():
            raise InputError(
                "A thickness is for a flat mesh in the plane of two axes, and this is not one. "
                "Leave it out."
            )
        axis, blocks = int(flat.argmax()), []
        for block in self.blocks:
            turned = (self.normals(block.cells)[:, axis] < 0)[:, None]
            base = np.where(turned, block.cells[:, ::-1], block.cells)
            blocks.append(
                Block(_HEXAHEDRON, np.hstack([base, base + len(self.places)]), block.owners)
            )
        places = np.vstack([self.places, self.places + thickness * np.eye(3)[axis]])
        return Mesh(places, tuple(blocks), self.count)

    def normals(self, faces: Indices) -> Array:
        """The faces' unit normals."""
        a, b, c, d = self.places[faces.T]
        normals = np.cross(c - a, d - b)
        return normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)

    def node_means(self, by_block: Iterable[Array]) -> Array:
        """For each node, the mean over its cells of each column of the blocks' values."""
        totals, count = [], np.zeros(len(self.places))
        for block, values in zip(self.blocks, by_block, strict=True):
            nodes, corners = block.cells.ravel(), block.cells.shape[1]
            totals.append([np.bincount(nodes, np.repeat(x, corners), count.size) for x in values.T])
            count += np.bincount(nodes, minlength=count.size)
        return np.ascontiguousarray((np.sum(totals, axis=0) / np.maximum(count, 1)).T)

    @cached_property
    def skin(self) -> Block:
        """The faces that belong to one cell only or, without solid cells, the cells themselves."""
        if not self.is_solid:
            cells, owners = zip(*((b.cells, b.owners) for b in self.blocks), strict=True)
            return Block(QUAD, np.vstack(cells), np.concatenate(owners))
        labels = np.random.default_rng(0).integers(1, 2**60, len(self.places))
        sides = [np.array(_FACES[block.shape]) for block in self.blocks]
        keys = [
            face_keys(np.ascontiguousarray(block.cells), faces, labels)
            for block, faces in zip(self.blocks, sides, strict=True)
        ]
        ordered = np.sort(np.concatenate([[0, 0], *(key.ravel() for key in keys), [2**62] * 2]))
        differs = ordered[1:] != ordered[:-1]
        lone = np.append(ordered[1:-1][differs[1:] & differs[:-1]], 2**62)
        if lone.size == 1:
            raise InputError(
                "The mesh has no surface, so its cells are repeated. Keep one of each."
            )
        faces, holders = [], []
        for block, side, key in zip(self.blocks, sides, keys, strict=True):
            cell, face = np.nonzero(lone[np.searchsorted(lone, key)] == key)
            faces.append(block.cells[cell[:, None], side[face]])
            holders.append(block.owners[cell])
        return Block(QUAD, np.vstack(faces), np.concatenate(holders))

    @cached_property
    def outline(self) -> "Outline":
        """The edges and corners of the skin."""
        faces, count = self.skin.cells, len(self.places)
        start, end = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
        real = start != end
        face, start, end = np.repeat(np.arange(len(faces)), 4)[real], start[real], end[real]
        along = self.places[end] - self.places[start]
        along /= np.maximum(np.linalg.norm(along, axis=1, keepdims=True), 1e-300)
        before = np.arange(face.size) - 1  # the previous edge of the same face
        first = np.flatnonzero(np.diff(face, prepend=-1))
        before[first] = np.append(first[1:], face.size) - 1
        angles = np.arccos(np.clip(-(along * along[before]).sum(axis=1), -1, 1))
        key = np.minimum(start, end) * count + np.maximum(start, end)
        order = np.argsort(key, kind="stable")
        _, at, shared = np.unique(key[order], return_index=True, return_counts=True)
        one, other = order[at], order[at + shared - 1]
        normals = self.normals(faces)
        a, b = normals[face[one]], normals[face[other]]
        bends = np.arctan2((np.cross(a, b) * along[one]).sum(axis=1), (a * b).sum(axis=1))
        edges, free = np.column_stack([start[one], end[one]]), shared == 1
        nodes, seen = np.unique(start, return_index=True)
        # Gauss and Bonnet: what the angles at a node lack of a full turn, or half a turn on a rim.
        turns = 1 - np.bincount(edges[free].ravel(), minlength=count) / 4
        turns -= np.bincount(start, angles, count) / (2 * np.pi)
        owners = self.skin.owners
        return Outline(
            Block(LINE, edges, owners[face[one]]),
            free,
            bends / (2 * np.pi),
            np.stack([a, b]),
            along[[one, other]],
            nodes,
            owners[face[seen]],
            turns[nodes],
        )


@dataclass(frozen=True, eq=False)
class Outline:
    """Edges are ``free`` or have ``bends``, and nodes have ``turns``, as shares of a turn.

    For each of an edge's two faces, ``normals`` has the face's, and ``along`` the direction in
    which the edge runs anticlockwise round it.
    """

    edges: Block
    free: NDArray[np.bool_]
    bends: Array
    normals: Array
    along: Array
    nodes: Indices
    node_owners: Indices
    turns: Array
