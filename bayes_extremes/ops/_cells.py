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
def scatter(stresses: Singles, at_knots: Array, step: float) -> Singles:
    """The reverse of `gather`: values at the knots, interpolated to the points in tension."""
    values = np.zeros(stresses.size, dtype=np.float32)
    for i in range(stresses.size):
        if stresses[i] > 0.0:
            above, share = _between(stresses[i], step, at_knots.size)
            values[i] = (1.0 - share) * at_knots[above] + share * at_knots[above + 1]
    return values
