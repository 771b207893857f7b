"""Kernels that pass once over the cells of a mesh, so that no later step has to."""

import math

import numpy as np
from numpy.typing import NDArray

from bayes_extremes.ops._compile import Array, kernel

type Indices = NDArray[np.int64]
type Singles = NDArray[np.float32]


@kernel
def principal_stresses(tensors: Array) -> Array:
    """The eigenvalues, largest first, of symmetric tensors given as xx, yy, zz, xy, yz, xz."""
    values = np.empty((len(tensors), 3))
    for i in range(len(tensors)):
        mean = (tensors[i, 0] + tensors[i, 1] + tensors[i, 2]) / 3.0
        a, b, c = tensors[i, 0] - mean, tensors[i, 1] - mean, tensors[i, 2] - mean
        xy, yz, xz = tensors[i, 3], tensors[i, 4], tensors[i, 5]
        radius = math.sqrt((a * a + b * b + c * c + 2.0 * (xy * xy + yz * yz + xz * xz)) / 6.0)
        determinant = a * (b * c - yz * yz) - xy * (xy * c - yz * xz) + xz * (xy * yz - b * xz)
        cosine = determinant / (2.0 * radius**3) if radius > 0.0 else 0.0
        angle = math.acos(min(max(cosine, -1.0), 1.0)) / 3.0
        values[i, 0] = mean + 2.0 * radius * math.cos(angle)
        values[i, 2] = mean + 2.0 * radius * math.cos(angle + 2.0 * math.pi / 3.0)
        values[i, 1] = 3.0 * mean - values[i, 0] - values[i, 2]
    return values


@kernel
def quadrature_points(
    places: Array, cells: Indices, values: Array, derivatives: Array, weights: Array
) -> tuple[Singles, Singles]:
    """The size that each quadrature point of each cell stands for, and the slope there.

    ``derivatives[point, node, axis]`` are those of the shape functions, along one, two or three
    axes. A solid's size has the sign of its orientation. The slope is the length of the gradient
    within the cell, of values given at the nodes.
    """
    points, nodes, axes = derivatives.shape
    sizes = np.empty((len(cells), points), dtype=np.float32)
    slopes = np.empty((len(cells), points), dtype=np.float32)
    corner, t = np.empty((nodes, 4)), np.zeros((3, 4))
    for i in range(len(cells)):
        for n in range(nodes):
            node = cells[i, n]
            corner[n, 0], corner[n, 1] = places[node, 0], places[node, 1]
            corner[n, 2], corner[n, 3] = places[node, 2], values[node]
        for q in range(points):
            for axis in range(axes):  # the tangent along this axis, and the values' derivative
                x = y = z = v = 0.0
                for n in range(nodes):
                    d = derivatives[q, n, axis]
                    x, y = x + d * corner[n, 0], y + d * corner[n, 1]
                    z, v = z + d * corner[n, 2], v + d * corner[n, 3]
                t[axis, 0], t[axis, 1], t[axis, 2], t[axis, 3] = x, y, z, v
            size = rise = 0.0
            for k in range(3):
                m, n = (k + 1) % 3, (k + 2) % 3
                normal = t[0, m] * t[1, n] - t[0, n] * t[1, m]
                if axes == 3:
                    size += normal * t[2, k]
                    first = t[1, m] * t[2, n] - t[1, n] * t[2, m]
                    second = t[2, m] * t[0, n] - t[2, n] * t[0, m]
                    rise += (t[0, 3] * first + t[1, 3] * second + t[2, 3] * normal) ** 2
                elif axes == 2:
                    size += normal**2
                    rise += (t[0, 3] * t[1, k] - t[1, 3] * t[0, k]) ** 2
                else:
                    size, rise = size + t[0, k] ** 2, t[0, 3] ** 2
            size = size if axes == 3 else math.sqrt(size)
            sizes[i, q] = weights[q] * size
            slopes[i, q] = math.sqrt(rise) / abs(size) if size != 0.0 else 0.0
    return sizes, slopes


@kernel
def centre_gradients(places: Array, cells: Indices, values: Array, derivatives: Array) -> Array:
    """The gradient of each column of nodal values, with axes for cell, column and direction.

    ``derivatives[node, axis]`` are those of the shape functions at the centre of a face or a solid.
    """
    (nodes, axes), columns = derivatives.shape, values.shape[1]
    gradients = np.zeros((len(cells), columns, 3))
    t, dual = np.empty((3, 3 + columns)), np.empty((3, 3))
    for i in range(len(cells)):
        t[:] = 0.0  # each axis has its tangent, and then the values' derivatives
        for n in range(nodes):
            node = cells[i, n]
            for axis in range(axes):
                d = derivatives[n, axis]
                for k in range(3):
                    t[axis, k] += d * places[node, k]
                for k in range(columns):
                    t[axis, 3 + k] += d * values[node, k]
        for axis in (2, 0, 1):
            a, b = (axis + 1) % 3, (axis + 2) % 3
            for k in range(3):
                m, n = (k + 1) % 3, (k + 2) % 3
                dual[axis, k] = t[a, m] * t[b, n] - t[a, n] * t[b, m]
                if axis == axes:  # a face's normal stands in for the third tangent
                    t[2, k] = dual[2, k]
        size = dual[2, 0] * t[2, 0] + dual[2, 1] * t[2, 1] + dual[2, 2] * t[2, 2]
        for column in range(columns if size != 0.0 else 0):
            for k in range(3):
                for axis in range(axes):
                    gradients[i, column, k] += dual[axis, k] * t[axis, 3 + column] / size
    return gradients


@kernel
def contour_curvatures(
    cells: Indices, gradients: Array, hessians: Array, functions: Array
) -> tuple[Singles, Singles, Singles]:
    """At each point of each solid cell, the slope and two curvatures of the contour through it.

    These are the sum and the product of its principal curvatures, each times the slope.
    ``gradients`` are at the nodes, and ``hessians`` in the cells.
    """
    shape = (len(cells), len(functions))
    slopes, sums = np.zeros(shape, dtype=np.float32), np.zeros(shape, dtype=np.float32)
    products = np.zeros(shape, dtype=np.float32)
    for i in range(len(cells)):
        h = hessians[i]
        a, b, c = h[0, 0], h[1, 1], h[2, 2]
        xy, yz, xz = (h[0, 1] + h[1, 0]) / 2, (h[1, 2] + h[2, 1]) / 2, (h[0, 2] + h[2, 0]) / 2
        for q in range(len(functions)):
            x = y = z = 0.0
            for n in range(cells.shape[1]):
                node, f = cells[i, n], functions[q, n]
                x, y = x + f * gradients[node, 0], y + f * gradients[node, 1]
                z += f * gradients[node, 2]
            square = x * x + y * y + z * z
            if square > 1e-40:  # a gentler slope would overflow single precision
                along = a * x * x + b * y * y + c * z * z
                along += 2.0 * (xy * x * y + yz * y * z + xz * x * z)
                minors = (b * c - yz * yz) * x * x + (a * c - xz * xz) * y * y
                minors += (a * b - xy * xy) * z * z + 2.0 * (yz * xz - xy * c) * x * y
                minors += 2.0 * ((xy * xz - yz * a) * y * z + (xy * yz - xz * b) * x * z)
                slope = math.sqrt(square)
                slopes[i, q], sums[i, q] = slope, a + b + c - along / square
                products[i, q] = minors / (square * slope)
    return slopes, sums, products


@kernel
def face_keys(cells: Indices, faces: Indices, labels: Indices) -> Indices:
    """For each face of each cell, the sum of its nodes' random labels; 0 if it has no area."""
    keys = np.zeros((len(cells), len(faces)), dtype=np.int64)
    for i in range(len(cells)):
        for f in range(len(faces)):
            key = count = 0
            for n in range(4):
                node = cells[i, faces[f, n]]
                if node != cells[i, faces[f, n - 1]]:
                    key, count = key + labels[node], count + 1
            keys[i, f] = key if count > 2 else 0
    return keys


@kernel
def _between(stress: float, step: float, count: int) -> tuple[int, float]:
    """The knot above a relative stress, and the share that goes to the one below. See `knots`."""
    place = math.sqrt(-math.log(min(stress, 1.0))) / step
    above = min(int(place), count - 2)
    return above, min(place - above, 1.0)


def knots(step: float, count: int) -> Array:
    """Relative stresses from 1 down, closest at the peak: sqrt(-log stress) has equal steps."""
    return np.exp(-((step * np.arange(count)) ** 2))


@kernel
def gather(stresses: Singles, sizes: Singles, slopes: Singles, step: float, count: int) -> Array:
    """Share the points in tension between the knots next to their relative stress.

    The columns are the sums of size, of its magnitude, and of that times the slope and its square.
    """
    sums = np.zeros((count, 4))
    for i in range(stresses.size):
        if stresses[i] > 0.0:
            above, share = _between(stresses[i], step, count)
            size, slope = float(sizes[i]), float(slopes[i])
            for row, part in ((above, 1.0 - share), (above + 1, share)):
                sums[row, 0] += part * size
                sums[row, 1] += part * abs(size)
                sums[row, 2] += part * abs(size) * slope
                sums[row, 3] += part * abs(size) * slope * slope
    return sums


@kernel
def gather_by_rung(
    sums: Array, stresses: Singles, weights: Singles, rungs: Singles, step: float
) -> None:
    """Add the points in tension to ``sums``, which has a row for each knot.

    A point is shared between the two columns next to its rung; one below the first is left out.
    """
    for i in range(stresses.size):
        if stresses[i] > 0.0 and rungs[i] > 0.0:
            above, share = _between(stresses[i], step, len(sums))
            column = min(int(rungs[i]), sums.shape[1] - 2)
            higher = min(rungs[i] - column, 1.0)
            for row, part in ((above, 1.0 - share), (above + 1, share)):
                sums[row, column] += part * weights[i] * (1.0 - higher)
                sums[row, column + 1] += part * weights[i] * higher


@kernel
def scatter(stresses: Singles, at_knots: Array, step: float) -> Singles:
    """The reverse of `gather`: values at the knots, interpolated to the points in tension."""
    values = np.zeros(stresses.size, dtype=np.float32)
    for i in range(stresses.size):
        if stresses[i] > 0.0:
            above, share = _between(stresses[i], step, at_knots.size)
            values[i] = (1.0 - share) * at_knots[above] + share * at_knots[above + 1]
    return values
