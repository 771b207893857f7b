"""ArviZ's groups with one row per excess, where the sampler saw only counts in narrow classes.

A row of the graph then stands for many excesses. ArviZ knows nothing of weights, so its checks
would count each class once, and its leave-one-out score would leave out whole classes.
"""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from bayes_extremes.errors import InputError
from bayes_extremes.loads.tail import Tail
from bayes_extremes.ops.internal import (
    DENSITY,
    NO_TABLE,
    PARETO,
    Array,
    evaluate,
    extreme_at_variate,
    extreme_log_probability,
)

_MOST_NUMBERS = 100_000_000  # 800 MB for one group


def in_classes(tail: Tail) -> bool:
    """Whether the excesses were so many that they were fitted as counts in classes."""
    return tail.fitted is not tail.sample


def _observes(idata: xr.DataTree, values: Array) -> bool:
    observed = idata.children.get("observed_data")
    return observed is not None and np.array_equal(observed.to_dataset().get("load", ()), values)


def with_each_excess(tail: Tail, idata: xr.DataTree) -> xr.DataTree:
    """The same groups, but with the excesses themselves observed in place of class centres."""
    if not in_classes(tail) or not _observes(idata, tail.fitted.values):
        return idata
    excesses, idata = tail.sample.values, idata.copy()
    idata["observed_data"] = xr.DataTree(
        xr.Dataset({"load": ("row", excesses.copy())}, {"row": np.arange(excesses.size)})
    )
    return idata


def check_pointwise(tail: Tail, idata: xr.DataTree) -> None:
    """Raise `InputError` unless a group with one number per draw and value can be given."""
    if tail.record.counts is not None:
        raise InputError(
            "Counts per level have no single values to leave out or to predict, so ArviZ's checks "
            "would mislead. Judge the fit by its warnings and by plot_quantiles."
        )
    if not in_classes(tail):
        return
    if not _observes(idata, tail.sample.values):
        raise InputError(
            "The observed data were changed, but each of their rows stands for a class of many "
            "excesses. Make a new LoadModel of the changed record."
        )
    draws, excesses = idata["posterior"]["xi"].size, tail.sample.values.size
    if draws * excesses > _MOST_NUMBERS:
        raise InputError(
            f"{excesses:,} excesses under {draws:,} draws would take "
            f"{8e-9 * draws * excesses:,.1f} GB. Fit with fewer draws or a more extreme "
            "threshold, or judge the fit by plot_quantiles."
        )


def _scale_and_shape(draws: xr.Dataset) -> list[Array]:
    return [draws[name].to_numpy()[..., None] for name in ("scale", "xi")]


def _group(values: Array, draws: xr.Dataset) -> xr.Dataset:
    labels = {"chain": draws["chain"], "draw": draws["draw"], "row": np.arange(values.shape[-1])}
    return xr.Dataset({"load": (tuple(labels), values)}, labels)


def log_likelihoods(tail: Tail, posterior: xr.Dataset) -> xr.Dataset:
    """Each excess's term in the likelihood that was sampled.

    That is the probability of its class. For a value that is not rounded it is divided by the
    class's width, so that it is a density and compares with that of a fit without classes.
    """
    centres, width = tail.fitted.values, tail.fitted.width[0]
    scale, xi = _scale_and_shape(posterior)
    by_class = evaluate(
        extreme_log_probability, NO_TABLE, centres, 0.0, scale, xi, PARETO, DENSITY, width
    )
    if not tail.sample.width[0]:
        by_class = by_class - np.log(width)
    classes = np.unique(np.floor(tail.sample.values / width), return_inverse=True)[1]
    return _group(by_class[..., classes], posterior)


def predicted_excesses(tail: Tail, draws: xr.Dataset, seed: Sequence[int]) -> xr.Dataset:
    """As many new excesses as were observed, under each draw of the prior or the posterior."""
    scale, xi = _scale_and_shape(draws)
    values = np.random.default_rng(seed).exponential(size=(*xi.shape[:2], tail.sample.values.size))
    for draw in np.ndindex(xi.shape[:2]):  # One at a time, since the kernel also returns slopes.
        values[draw] = evaluate(
            extreme_at_variate, NO_TABLE, values[draw], 0.0, scale[draw], xi[draw]
        )
    return _group(values, draws)
