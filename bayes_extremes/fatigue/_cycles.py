"""Counted cycles, and what is made from them without an S-N curve."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.fatigue._curve import as_range
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Duration, positive, seconds

_MATRICES = ("range-mean", "from-to")


@dataclass(frozen=True, eq=False, repr=False)
class Cycles:
    """Counted cycles: one entry per cycle from `rainflow`, or one per bin `from_histogram`.

    Attributes
    ----------
    range, mean : ndarray
        Each cycle's range and mean, in the unit of the signal.
    count : ndarray
        1, or 0.5 for a half cycle; in a histogram, any number.
    start, end : ndarray of int
        The indices of its two turning points in the signal.
    rising : ndarray of bool
        Whether the first of them is the lower.
    filtered : float
        How many cycles were left out for being smaller than the hysteresis.
    duration_seconds : float or None
        The time in which they were counted, if that is known.
    unit : str or None
        The unit of the signal, if that is known.
    warnings : tuple
        What to know about the record. Every life worked out from these cycles repeats them.
    """

    range: Array
    mean: Array
    count: Array
    start: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    end: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    rising: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, np.bool_))
    filtered: float = 0.0
    duration_seconds: float | None = None
    unit: str | None = None
    warnings: tuple[CodedWarning, ...] = ()

    def __post_init__(self) -> None:
        try:
            columns = np.broadcast_arrays(
                *(
                    np.array(x, float, copy=None, ndmin=1)
                    for x in (self.range, self.mean, self.count)
                )
            )
        except (TypeError, ValueError):
            columns = ()
        if not columns or columns[0].ndim != 1:
            raise InputError(
                "Cycles need a number for each range, mean and count. Give flat lists."
            )
        for name, values in zip(("range", "mean", "count"), columns, strict=True):
            object.__setattr__(self, name, values)
        for name, kind in (("start", np.int64), ("end", np.int64), ("rising", np.bool_)):
            places = getattr(self, name)
            known = np.shape(places) == self.range.shape
            object.__setattr__(
                self, name, np.asarray(places, kind) if known else np.zeros(len(self), kind)
            )

    @classmethod
    def from_histogram(
        cls,
        *,
        count: ArrayLike,
        range: ArrayLike | None = None,
        amplitude: ArrayLike | None = None,
        mean: ArrayLike = 0.0,
        duration: Duration | None = None,
        unit: str | None = None,
    ) -> "Cycles":
        """Cycles that were counted elsewhere, or that a code prescribes.

        Parameters
        ----------
        count : array_like
            The number of cycles in each bin.
        range, amplitude : array_like
            The size of each bin's cycles. Give one of the two. A bin's upper edge is on the safe
            side.
        mean : array_like, default 0
            The mean of each bin's cycles, for a mean-stress correction.
        duration : str, timedelta or float, optional
            The time in which they occur, such as ``"1y"``, or seconds.
        unit : str, optional
            The unit of the sizes, such as ``"MPa"``.

        Returns
        -------
        Cycles
            One entry per bin that holds cycles. They have no place in time.

        Raises
        ------
        InputError
            If a size or a count is negative or missing, or their numbers differ.

        Examples
        --------
        >>> from bayes_extremes.fatigue import Cycles, SNCurve, miner_damage
        >>> cycles = Cycles.from_histogram(range=[71, 142], count=[1e6, 1e5])
        >>> round(miner_damage(SNCurve.named("en1993:71"), cycles), 3)
        0.9
        """
        bins = cls(as_range(amplitude, range), np.asarray(mean), np.asarray(count))
        if not (np.isfinite([bins.mean, bins.count]).all() and (bins.count >= 0).all()):
            raise InputError("A count or a mean is missing, or a count is negative. Correct it.")
        keep = bins.count > 0
        span = None if duration is None else seconds(duration, "duration")
        return cls(
            bins.range[keep], bins.mean[keep], bins.count[keep], duration_seconds=span, unit=unit
        )

    def __len__(self) -> int:
        return self.range.size

    def __repr__(self) -> str:
        full, largest = int((self.count == 1).sum()), self.range.max(initial=0.0)
        counts = f"{full:,} full, {len(self) - full:,} half"
        if not np.isin(self.count, (0.5, 1)).all():
            counts = f"{self.count.sum():,.6g} in {len(self):,} bins"
        lines = [f"Cycles({counts}, largest range {largest:.6g})"]
        return "\n".join([*lines, *(f"Warning {warning}" for warning in self.warnings)])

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
            A number of bins or a list of edges, for both axes; or a pair of either, for the rows
            and the columns. Given edges are extended so that every cycle is in the matrix.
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
            If the kind is unknown, or the bins are neither counts nor rising edges.
        """
        if kind not in _MATRICES:
            raise unknown_name("kind of matrix", kind, _MATRICES)
        axes = [self.range, self.mean]
        if kind == "from-to":
            step = np.where(self.rising, self.amplitude, -self.amplitude)
            axes = [self.mean - step, self.mean + step]
        given: Any = bins
        pair = given if hasattr(given, "__len__") and len(given) == 2 else (given, given)
        if not all(np.iterable(x) or (isinstance(x, int | np.integer) and x > 0) for x in pair):
            pair = (given, given)  # the two edges of one bin
        edges = []
        for values, wanted in zip(axes, pair, strict=True):
            spanned = np.ravel(axes) if kind == "from-to" else values
            try:
                inner = np.histogram_bin_edges(spanned, wanted)
            except (TypeError, ValueError):
                raise InputError("Give bins as a whole number above 0, or rising edges.") from None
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
        if not (self.range * self.count).any():
            return 0.0
        total = self.count.sum() if cycles is None else positive(cycles, "cycles")
        top = self.range.max()
        return float(top * (self.count @ (self.range / top) ** slope / total) ** (1 / slope))
