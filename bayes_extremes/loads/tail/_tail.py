"""What a record says about its tail, once a threshold and a run length are chosen."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Prior
from bayes_extremes.loads._types import Indices
from bayes_extremes.loads.record import Record
from bayes_extremes.loads.tail._clusters import (
    Gaps,
    cluster_peaks,
    cluster_starts,
    count_gaps,
    inner_gaps,
    theta_from_intervals,
)
from bayes_extremes.loads.tail._parts import HARMONICS, PARTS, exposure, shares_of_year
from bayes_extremes.loads.tail._sample import XI_PRIOR, Sample, sandwich
from bayes_extremes.loads.tail._sequence import Sequence
from bayes_extremes.ops.internal import EXTREME, PARETO, Array

MIN_EXCEEDANCES = 10
MIN_CLUSTERS = 5
MIN_MAXIMA = 5
_BODY_ROWS = 60


def usual_share(count: int) -> float:
    """The share of a record that may be called its tail. It falls as the record grows."""
    return min(0.1, 5 / math.sqrt(count))


@dataclass(frozen=True, eq=False)
class Tail:
    """A threshold analysis, or with ``threshold`` None, that of block maxima.

    With ``peaks`` the GPD describes the largest value of each cluster; otherwise every
    exceedance, through a likelihood that is adjusted for their dependence. A positive ``fade``
    gives a tail of Weibull type instead, whose shape fades to 0 as the level rises. ``odds``
    is its prior weight against the other family at the same threshold.
    """

    sequence: Sequence
    threshold: float | None = None
    run_length: int = 1
    peaks: bool = False
    fade: float = 0.0
    xi_prior: Prior = XI_PRIOR
    scale_prior: Prior | None = None  # from other records
    odds: float = 1.0

    @property
    def name(self) -> str:
        """The family and the threshold, in words."""
        if self.threshold is None:
            return "Weibull-type maxima" if self.fade else "GEV"
        side = "below" if self.record.minima else "above"
        family = "Weibull-type tail" if self.fade else "GPD"
        return f"{family} {side} {self.record.sign * self.threshold:.5g}"

    @property
    def record(self) -> Record:
        """The record analysed."""
        return self.sequence.record

    @property
    def ordered(self) -> bool:
        """Whether there are exceedances in sequence, from which clusters can be seen."""
        return self.record.kind in ("series", "events")

    @cached_property
    def above(self) -> Indices:
        """The rows that exceed the threshold."""
        return np.flatnonzero(
            self.sequence.values > (-np.inf if self.threshold is None else self.threshold)
        )

    @property
    def exceedances(self) -> int:
        """How many observations exceed the threshold."""
        counts = self.record.counts
        return self.above.size if counts is None else int(counts[self.above].sum())

    @property
    def share(self) -> float:
        """The share of the observations that exceed the threshold."""
        return self.exceedances / self.record.observations

    @cached_property
    def starts(self) -> Indices:
        """The exceedances that begin a cluster."""
        return cluster_starts(self.sequence.places(self.above, self.run_length), self.run_length)

    @cached_property
    def peak_rows(self) -> Indices:
        """The row of each cluster's largest value."""
        if self.sequence.window is not None:
            return np.intersect1d(self.sequence.peaks, self.above, assume_unique=True)
        return self.above[cluster_peaks(self.sequence.values[self.above], self.starts)]

    @cached_property
    def clustering(self) -> "Tail":
        """Where clusters are counted: here, unless the threshold is too low for them to part."""
        record = self.record
        crowded = self.share > (0.5 if record.kind == "series" else 0.1)
        if self.peaks or self.sequence.mostly_apart or not crowded:
            return self
        share = min(
            max(usual_share(record.observations), 20 / record.observations), 0.3, self.share
        )
        higher = replace(self, threshold=float(np.quantile(self.sequence.values, 1 - share)))
        return higher if higher.exceedances >= 2 else self

    @cached_property
    def _gap_breaks(self) -> Indices:
        """Theta's estimators split at every hole, as published, unless that leaves only scraps."""
        breaks = np.unique(self.record.breaks)
        scraps = np.diff(breaks).mean() < 30 * self.run_length
        return self.sequence.breaks(self.run_length) if scraps else breaks

    @cached_property
    def gaps(self) -> Gaps:
        """The likelihood of theta."""
        above, breaks = (
            self.sequence.spaced(rows, self.run_length)
            for rows in (self.clustering.above, self._gap_breaks)
        )
        return count_gaps(above, breaks, self.run_length)

    @property
    def intervals_theta(self) -> float:
        """Theta by the intervals estimator, as a check."""
        gaps = inner_gaps(self.clustering.above, self.sequence.breaks(self.run_length))
        return theta_from_intervals(gaps)

    @property
    def rows(self) -> Indices:
        """The rows that the tail is fitted to."""
        return self.peak_rows if self.peaks else self.above

    @property
    def count(self) -> int:
        """The number of peaks or exceedances whose rate is inferred."""
        return self.rows.size if self.peaks else self.exceedances

    @property
    def clusters(self) -> int:
        """The number of independent extremes."""
        return self.clustering.peak_rows.size if self.ordered else self.exceedances

    @cached_property
    def part_shares(self) -> Array:
        """The share of a year's peaks or exceedances that falls in each month or sector."""
        if (parts := self.sequence.parts) is None:
            return np.ones(1)
        counts = np.bincount(self.sequence.part[self.rows], minlength=PARTS)
        return shares_of_year(counts, *exposure(self.record, parts.by))

    @cached_property
    def years_seen(self) -> tuple[float, float]:
        """The years that `count` stands for, and how much uneven seasons raise the rate's variance.

        A month counts by its share of the peaks, so a lost winter takes away more than its length.
        """
        if (parts := self.sequence.parts) is None:
            return self.record.exposure_years, 1.0
        seen, year = exposure(self.record, parts.by)
        shares, years = self.part_shares[year > 0], seen[year > 0] / year[year > 0]
        return float(shares @ years), float(shares @ years * (shares @ (1 / years)))

    @property
    def _on_grid(self) -> bool:
        """Whether the values still lie on the instrument's steps."""
        parts = self.sequence.parts
        return not (self.sequence.slope or (parts and any(parts.offset)))

    @cached_property
    def origin(self) -> float:
        """Where the GPD begins. A rounded value above the threshold stands for a whole step."""
        if self.threshold is None:
            return 0.0
        step, least = self.record.resolution, self.sequence.values[self.above].min()
        if not step or not self._on_grid or not self.ordered:
            return self.threshold
        return float(least - step * (math.floor((least - self.threshold) / step - 1e-6) + 0.5))

    def _body_of(self, values: Array, expected_share: float) -> Array:
        """Levels below the origin and their variates, from the shares of sorted values above."""
        record, own_share = self.record, float(np.mean(values > (self.threshold or 0.0)))
        if record.counts is not None:
            levels = np.append(record.trigger or 0.0, record.values[:-1])
            shares = np.cumsum(record.counts[::-1])[::-1] / record.observations
            own_share = self.share
        else:
            shares = np.geomspace(1 - 0.5 / values.size, own_share or 0.5 / values.size, _BODY_ROWS)
            places = (1 - shares) * (values.size - 1)
            below, above = values[np.floor(places).astype(int)], values[np.ceil(places).astype(int)]
            levels = below + (places % 1) * (above - below)
        keep = (levels < self.origin) & (shares > own_share)
        rates = np.append(shares[keep], [own_share, expected_share])
        rates = -np.log1p(-np.minimum(rates, 1 - 1e-9)) if record.kind == "series" else rates
        ratios = 1 + (rates[:-1] - rates[-2]) / rates[-1]
        levels = np.append(levels[keep] - self.origin, 0.0)
        levels, last = np.unique(levels[::-1], return_index=True)
        table = np.array([levels, -np.log(ratios[::-1][last])])
        return np.pad(table, [(0, 0), (max(_BODY_ROWS + 1 - levels.size, 0), 0)], mode="edge")

    @cached_property
    def body(self) -> Array:
        """What stands in for the tail below its origin: levels and their variates, for each part.

        The levels are relative to the origin. Block maxima need none.
        """
        if self.threshold is None:
            return np.empty((2, 1, 0))
        ordered = self.sequence.sorted_parts
        if (parts := self.sequence.parts) is None:
            return self._body_of(ordered[0], self.share)[:, None]
        seen, year = exposure(self.record, parts.by)
        tables = []
        for i, (own, stretch) in enumerate(zip(ordered, parts.stretch, strict=True)):
            years = seen[i] / (year[i] or 1.0) / self.years_seen[0]
            expected = self.exceedances * self.part_shares[i] * years / max(own.size, 1)
            table = self._body_of(
                own if own.size else np.sort(self.sequence.values), expected or self.share
            )
            tables.append(table * [[stretch], [1.0]])
        return np.stack(tables, axis=1)

    @cached_property
    def sample(self) -> Sample:
        """The data of the GPD or GEV."""
        return replace(self._observations(), fade=self.fade, xi_prior=self.xi_prior)

    def _observations(self) -> Sample:
        record, sequence = self.record, self.sequence
        values = sequence.values[self.rows] - self.origin
        if record.counts is not None:
            lower = np.append(0.0, values[:-1])
            upper = np.minimum(values, 1e6 * lower[-1]) if np.isinf(values[-1]) else values
            seen = record.counts[self.rows] > 0
            columns = ((lower + upper) / 2, upper - lower, record.counts[self.rows], 0 * lower)
            centre, width, weight, covariate = (column[seen] for column in columns)
            return Sample(PARETO, centre, width, weight, covariate)
        family = EXTREME if self.threshold is None else PARETO
        trends = tuple(t for t in sequence.trends if family == EXTREME or t == "scale_trend")
        # As exact values, equal maxima would give a GEV of no width an endless likelihood.
        tied = family == EXTREME and np.unique(values).size < values.size
        coarse = (tied or record.resolution > 0.1 * values.std()) and self._on_grid
        covariate = sequence.covariate(self.rows)
        return Sample.of(
            family, values, record.resolution * coarse, covariate=covariate, trends=trends
        )

    @cached_property
    def fitted(self) -> Sample:
        """What the likelihood sees: `sample`, in classes if it has very many values."""
        return self.sample if self.sequence.parts else self.sample.compressed()

    @cached_property
    def _blocks(self) -> tuple[Indices, int]:
        """Each fitted row's block, of some that are equally long and nearly independent."""
        count = int(np.clip(self.clusters // 3, 8, 60))
        if (years := self.record.exposure_years) >= 7.5:
            count = min(count, round(years))  # whole years, so that seasons cancel
        return np.minimum(self.sequence.progress(self.rows) * count, count - 1).astype(int), count

    @cached_property
    def dispersion(self) -> float:
        """The variance of `count` over its mean, from its scatter between blocks."""
        if not self.ordered or not self.record.timed:
            return 1.0
        counts = np.bincount(self._blocks[0], minlength=self._blocks[1])
        least = 1.0
        if not self.peaks and self.clustering is self:
            sizes = np.diff(self.starts, append=self.above.size)
            least = sizes @ sizes / sizes.sum()
        return float(max(counts.var(ddof=1) / counts.mean(), least))

    @cached_property
    def adjustment(self) -> tuple[Array, Array, Array] | None:
        """For all exceedances: the point of best fit, and the naive and the true information."""
        if self.peaks or not self.ordered:
            return None
        best = self.fitted.best
        point = self.fitted.constrained(self.fitted.mode[0]) if best is None else best
        # The last element is relative to a first guess at the scale, and classes have their own.
        sample_point = (
            point + np.log(self.fitted.spread / self.sample.spread) * np.eye(point.size)[-1]
        )
        if not np.isfinite(self.sample.log_likelihood(sample_point)[0]):
            sample_point = self.sample.constrained(self.sample.mode[0])
        naive, true = sandwich(self.sample, sample_point, self._blocks[0], floor=1.0)
        if best is None:  # no regular maximum to adjust about: temper all directions alike
            true = naive / np.linalg.eigvals(np.linalg.solve(true, naive)).real.max()
        return point, naive, true

    @property
    def inflation(self) -> float:
        """The largest factor by which dependence raises a variance."""
        if self.adjustment is None:
            return 1.0
        _, naive, true = self.adjustment
        return float(np.linalg.eigvals(np.linalg.solve(true, naive)).real.max())

    @cached_property
    def approximation(self) -> tuple[Array, Array]:
        """A normal approximation to the posterior of the unconstrained parameters."""
        mode, covariance = self.fitted.mode
        if self.adjustment is not None:
            _, naive, true = self.adjustment
            back = np.linalg.inv(self.fitted.constraint_slopes(mode))
            covariance = covariance + back @ (np.linalg.inv(true) - np.linalg.inv(naive)) @ back.T
        return mode, covariance

    @property
    def rate_name(self) -> str:
        """The rate that belongs to the fitted rows."""
        return "clusters_per_year" if self.peaks else "exceedances_per_year"

    def approximate_draws(self, count: int = 200) -> dict[str, Array]:
        """Draws of the approximation, without sampling: for comparing many thresholds."""
        mode, covariance = self.approximation
        z = np.random.default_rng(0).standard_normal((count // 2, mode.size + 1))
        z = np.concatenate([z, -z]) / np.sqrt(np.mean(z**2, axis=0))
        vectors = mode + z[:, 1:] @ np.linalg.cholesky(covariance).T
        draws = self.fitted.parameters(
            np.array([self.fitted.constrained(vector) for vector in vectors])
        )
        rate = self.count / self.years_seen[0]
        rate *= np.exp(z[:, 0] * math.sqrt(self.dispersion / self.count))
        theta = np.full(count, self.gaps.theta if self.ordered else 1.0)
        exceedances = rate / theta if self.peaks else rate
        draws |= {"theta": theta, "clusters_per_year": theta * exceedances}
        draws["part_effects"] = np.zeros((count, HARMONICS.shape[1]))
        return draws | {"location_trend": np.full(count, self.sequence.slope)}

    def shortfall(self) -> str | None:
        """Why there is too little to fit, if so."""
        least, what = (
            (MIN_MAXIMA, "block maxima")
            if self.threshold is None
            else (MIN_EXCEEDANCES, "values beyond it")
        )
        if self.exceedances < least:
            return f"only {self.exceedances} {what}, and a fit needs {least}"
        if self.ordered and (clusters := self.clusters) < MIN_CLUSTERS:
            return f"only {clusters} clusters at run length {self.run_length}, not {MIN_CLUSTERS}"
        if np.unique(self.sample.values).size < 3:
            return "fewer than 3 different values to fit"
        return None

    def checked(self) -> "Tail":
        """Return this tail, or raise `InputError` unless there are enough exceedances to fit."""
        record = self.record
        if self.threshold is None:
            if reason := self.shortfall():
                raise InputError(f"There are {reason}. Give a longer record, or the full series.")
            return self
        shown, move = record.sign * self.threshold, ("Raise", "Lower")[:: int(record.sign)]
        if record.trigger is not None and self.below_trigger:
            raise InputError(
                f"The threshold {shown:g} reaches past the trigger, "
                f"{record.sign * record.trigger:g}. {move[0]} it, or give --trigger."
            )
        if reason := self.shortfall():
            raise InputError(
                f"The threshold {shown:g} leaves {reason}. {move[1]} --threshold, leave it out, or "
                "give a longer record."
            )
        return self

    @property
    def below_trigger(self) -> bool:
        """Whether the threshold reaches, anywhere along a trend, where nothing was recorded."""
        if self.threshold is None or self.record.trigger is None:
            return False
        lowest = self.threshold + min(self.sequence.slope * self.sequence.climate[[0, -1]])
        if parts := self.sequence.parts:
            lowest = float(np.min(parts.offset + lowest * np.array(parts.stretch))) + 1e-9 * abs(
                lowest
            )
        return bool(lowest < self.record.trigger - self._trigger_slack)

    @property
    def _trigger_slack(self) -> float:
        """A trigger read off the least event lies a little above the true one."""
        values = self.record.values
        if self.record.kind != "events":
            return 0.0
        return float(np.ptp(np.sort(values)[:6])) + self.record.resolution
