"""Counted cycles, and what is made from them without an S-N curve."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_extremes.errors import unknown_name
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import positive

_MATRICES = ("range-mean", "from-to")


@dataclass(frozen=True, eq=False, repr=False)
class Cycles:
    """Counted cycles, from `rainflow`: one entry per cycle, unbinned.

    Attributes
    ----------
    range, mean : ndarray
        Each cycle's range and mean, in the unit of the signal.
    count : ndarray
        1, or 0.5 for a half cycle.
    start, end : ndarray of int
        The indices of its two turning points in the signal.
    rising : ndarray of bool
        Whether the first of them is the lower.
    filtered : float
        How many cycles were left out for being smaller than the hysteresis.
    """

    range: Array
    mean: Array
    count: Array
    start: NDArray[np.int64]
    end: NDArray[np.int64]
    rising: NDArray[np.bool_]
    filtered: float = 0.0

    def __len__(self) -> int:
        return self.range.size

    def __repr__(self) -> str:
        full, largest = int((self.count == 1).sum()), self.range.max(initial=0.0)
        return f"Cycles({full:,} full, {len(self) - full:,} half, largest range {largest:.6g})"

    @property
    def amplitude(self) -> Array:
        """Half the range."""
        return self.range / 2

    def matrix(
        self, bins: int | ArrayLike = 32, kind: Literal["range-mean", "from-to"] = "range-mean"
    ) -> tuple[Array, Array, Array]:
        """Count the cycles in a two-way table.

        Parameters
        ----------
        bins : int or array_like, default 32
            A number of bins, or edges for both axes, or a pair of them. Given edges are extended
            where needed, so that every cycle is in the matrix.
        kind : {"range-mean", "from-to"}, default "range-mean"
            What the rows and the columns are.

        Returns
        -------
        counts : ndarray
            The cycles in each cell.
        row_edges, column_edges : ndarray
            The edges of the bins, in the unit of the signal.

        Raises
        ------
        InputError
            If the kind is unknown.
        """
        if kind not in _MATRICES:
            raise unknown_name("kind of matrix", kind, _MATRICES)
        axes = [self.range, self.mean]
        if kind == "from-to":
            step = np.where(self.rising, self.amplitude, -self.amplitude)
            axes = [self.mean - step, self.mean + step]
        given: Any = bins
        pair = given if not np.isscalar(bins) and np.ndim(given[0]) else (given, given)
        edges = []
        for values, wanted in zip(axes, pair, strict=True):
            inner = np.histogram_bin_edges(np.ravel(axes) if kind == "from-to" else values, wanted)
            ends = values.min(initial=inner[0]), values.max(initial=inner[-1])
            edges.append(np.union1d(inner, ends))
        counts, rows, columns = np.histogram2d(axes[0], axes[1], edges, weights=self.count)
        return counts, rows, columns

    def equivalent_range(self, slope: float, cycles: float | None = None) -> float:
        """The constant range that does the same damage as these cycles.

        Parameters
        ----------
        slope : float
            The slope of the S-N curve.
        cycles : float, optional
            The number of constant cycles; by default, as many as were counted.

        Returns
        -------
        float
            The range in the unit of the signal, or 0 if there are no cycles.

        Raises
        ------
        InputError
            If an argument is not positive.
        """
        slope = positive(slope, "The slope")
        if not len(self):
            return 0.0
        total = self.count.sum() if cycles is None else positive(cycles, "cycles")
        top = self.range.max()
        return float(top * (self.count @ (self.range / top) ** slope / total) ** (1 / slope))
