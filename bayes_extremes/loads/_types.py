"""Names for the types that the whole subject shares."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import Duration

type Indices = NDArray[np.intp]
type Mask = NDArray[np.bool_]
type Draws = Mapping[str, Array]

# The inputs of a graph, as `xarray.Dataset` takes them: a number, or dimensions with an array.
type GraphInputs = dict[str, object]

type Durations = Duration | Iterable[Duration]
# A date, a year such as 2030.5 or, in a record without dates, the time since its start.
type TimeLike = str | float | date | np.datetime64 | timedelta | np.timedelta64
type Outage = str | Sequence[TimeLike]
type SeasonLike = str | int | Iterable[str | int]
