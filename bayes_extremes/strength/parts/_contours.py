"""What the turning of a part's contours of stress adds to the hazard of a field law.

The hazard is the expected Euler characteristic of the region where the field exceeds its level.
Written as an integral over critical points and integrated by parts, it is Ditlevsen's equation 12
and these further terms, in the level's slope z and with E(z) = sqrt(pi / 2) erf(z / sqrt 2):

- The angle through which a contour turns counts with the weight q = 1 - E / z.
- The solid angle through which it turns counts with the weight r = E - 2 (1 - exp(-z² / 2)) / z.

Both vanish on a gentle slope. On a steep one, a closed contour makes a whole turn, so that a very
sharp spot fails as often as its most stressed point. A contour turns within cells and faces, and
also where it meets a face or an edge at a slant, by the angle that would make it meet squarely.

The slope z is the stress's slope times a steepness that differs from draw to draw. So the turns are
gathered on a ladder of slopes, and then weighted for each of a ladder of steepnesses.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import special

from bayes_extremes.ops.internal import LADDER_STEP, Array, contour_curvatures, gather_by_rung
from bayes_extremes.strength.parts._mesh import LINE, QUAD, Block, Mesh, Singles

_RUNGS = 80  # which span a factor of seven million
_GENTLE = 0.05  # a slope z below which turns add nothing
_LARGE_BLOCK = 200_000  # cells; in a finer mesh, one point to a cell follows the contours
_FAN_NODES, _FAN_WEIGHTS = np.polynomial.legendre.leggauss(5)
# The kinds of turn: an angle on a surface, an angle along a length of contour, and a solid angle.
_ON_SURFACE, _IN_VOLUME, _SOLID = range(3)


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("...k,...k->...", first, second)


def _fan(along: Array, across: Array) -> list[tuple[Array, Array, Array]]:
    """A quadrature for a gradient that turns from (along, 0) to (along, across).

    Each point has the gradient's length, the cosine of its angle, and its share of the signed turn.
    """
    end = np.arcsinh(across / np.maximum(along, 1e-4 * np.abs(across) + 1e-300))
    stretches = [np.cosh(end * (node + 1) / 2) for node in _FAN_NODES]
    return [
        (along * stretch, 1 / stretch, end * weight / (2 * stretch))
        for stretch, weight in zip(stretches, _FAN_WEIGHTS, strict=True)
    ]


class Contours:
    """The turns of the contours in a solid, or on its surface alone, summed by knot and slope.

    ``sizes`` and ``stresses`` are those of the quadrature points, with a row for each piece.
    """

    def __init__(self, mesh: Mesh, stress: Array, knots: tuple[float, int], *, volume: bool):
        self._mesh, self._step, self._volume = mesh, knots[0], volume
        self._sums = np.zeros((3, knots[1], _RUNGS))
        # At the nodes, and pointing the way that the stress falls and the level rises.
        self._gradients = mesh.node_means(
            block.shape.gradients(mesh.places, block.cells, -stress[:, None])[:, 0]
            for block in mesh.blocks
        )
        self._steepest = float(np.sqrt(_dot(self._gradients, self._gradients).max())) or 1.0

    def _add(
        self, kind: int, stresses: Singles, turns: Array | Singles, slopes: Array | Singles
    ) -> None:
        """``turns`` are sizes times the angle that a contour turns in them, times the slope."""
        with np.errstate(divide="ignore"):
            rungs = _RUNGS - 1 + np.log(slopes / self._steepest) / LADDER_STEP
        weights, places = (np.asarray(x, dtype=np.float32).ravel() for x in (turns, rungs))
        gather_by_rung(self._sums[kind], stresses.ravel(), weights, places, self._step)

    def add_cells(self, block: Block, sizes: Singles, stresses: Singles) -> None:
        """Add the turns within solid cells."""
        functions, cells = block.shape.functions, block.cells
        if len(cells) > _LARGE_BLOCK:
            mean = np.full((len(functions), 1), 1 / len(functions), dtype=np.float32)
            sizes, stresses = len(functions) * (sizes @ mean), stresses @ mean
            functions = functions.mean(axis=0, keepdims=True)
        tense = stresses.max(axis=1) > 0
        cells, sizes, stresses = cells[tense], sizes[tense], stresses[tense]
        hessians = block.shape.gradients(self._mesh.places, cells, self._gradients)
        slopes, sums, products = contour_curvatures(cells, self._gradients, hessians, functions)
        self._add(_IN_VOLUME, stresses, sizes * sums, slopes)
        self._add(_SOLID, stresses, sizes * products, slopes)

    def add_faces(self, sizes: Singles, stresses: Singles) -> None:
        """Add the turns within the skin's faces and, for a solid, those on meeting them."""
        mesh, faces = self._mesh, self._mesh.skin.cells
        gradients, normals = QUAD.functions @ self._gradients[faces], mesh.normals(faces)[:, None]
        contours = np.cross(normals, gradients)
        slopes = np.sqrt(_dot(contours, contours))
        contours /= np.maximum(slopes, 1e-100)[..., None]
        hessians = QUAD.gradients(mesh.places, faces, self._gradients)
        turns = sizes * _dot(contours @ hessians, contours)
        self._add(_ON_SURFACE, stresses, turns / (1 + self._volume), slopes)
        if self._volume:
            for slope, cosine, angle in _fan(slopes, -_dot(gradients, normals)):
                self._add(_IN_VOLUME, stresses, sizes * slopes * angle, slope)
                self._add(_SOLID, stresses, turns * cosine * angle, slope)

    def add_edges(self, chosen: NDArray[np.bool_], sizes: Singles, stresses: Singles) -> None:
        """Add the turns on meeting these edges of the outline, from each of their faces."""
        outline = self._mesh.outline
        gradients = LINE.functions @ self._gradients[outline.edges.cells[chosen]]
        for side in range(2):
            counts = ~outline.free[chosen, None] | (side == 0)  # A free edge has one face.
            normals, along = outline.normals[side, chosen, None], outline.along[side, chosen, None]
            slopes = np.abs(_dot(gradients, along))
            across, drops = _dot(gradients, np.cross(normals, along)), counts * sizes * slopes
            for slope, _, angle in _fan(slopes, across):
                self._add(_ON_SURFACE, stresses, drops * angle / (1 + self._volume), slope)
            if not self._volume:
                continue
            # The gradient sweeps a triangle: along the edge, within the face, and its whole self.
            for reach, _, around in _fan(np.abs(across), -_dot(gradients, normals)):
                for slope, cosine, angle in _fan(slopes, reach):
                    solid_angle = np.sign(across) * around * np.sqrt(1 - cosine**2) * angle
                    self._add(_SOLID, stresses, drops * solid_angle, slope)

    def columns(self) -> Array:
        """The last columns of the table of `ops._part`, with a row for each knot."""
        rungs = np.arange(_RUNGS)
        z = _GENTLE * np.exp(LADDER_STEP * (np.add.outer(rungs, rungs) - rungs[-1]))
        integral = np.sqrt(np.pi / 2) * special.erf(z / np.sqrt(2))
        q = (z > _GENTLE) * (1 - integral / z) / np.sqrt(2 * np.pi)
        r = (z > _GENTLE) * (integral + 2 * np.expm1(-z * z / 2) / z) / (2 * np.pi)
        on_surface, in_volume, solid = self._sums
        least = np.full(len(solid), _GENTLE / self._steepest)
        return np.column_stack([least, on_surface @ q + solid @ r, in_volume @ q])
